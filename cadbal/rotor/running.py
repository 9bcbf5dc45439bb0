"""The loads of a rotor's machine at speed: on its bearings, in its shaft, and on the frame."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.engine import Cycle, Unbalances, unbalanced
from cadbal.dynamics.kinetics import Kinetics
from cadbal.dynamics.mechanism import MAIN, Mechanism
from cadbal.dynamics.running import RunningMachine
from cadbal.dynamics.shaft import bearing_influence, moment_influence
from cadbal.rotor.rotor import Rotor
from cadbal.units import centrifugal

_LEVER = 1e-2  # mm between the two forces that stand for a joint's couple


@dataclass(frozen=True, eq=False)
class Running:
    """A rotor's whole machine, with the `unbalances` that turn with the rotor itself."""

    rotor: Rotor
    machine: RunningMachine
    unbalances: Unbalances

    @cached_property
    def cycle(self) -> Cycle:
        """The cylinders alone, at the machine's angles."""
        assert self.machine.engine
        return Cycle(self.machine.engine, self.machine.rpm, self.machine.kinetics.angles)

    @property
    def orders(self) -> list[float]:
        """Those to list."""
        return self.machine.orders(self.rotor.engine.table.orders if self.rotor.engine else ())

    def with_mechanism(self, mechanism: Mechanism) -> "Running":
        """The same rotor in a machine whose other links have been changed."""
        return replace(self, machine=replace(self.machine, mechanism=mechanism))

    def on_shaft(self, kinetics: Kinetics) -> tuple[Array, Array]:
        """Positions (n) and forces (n, angles) of all that loads the rotor between its bearings."""
        loads = []
        for joint, own in list(zip(kinetics.mechanism.joints, kinetics.joints))[1:]:
            if way := (joint.second == MAIN) - (joint.first == MAIN):
                pair = way * own.couple / _LEVER
                loads += [(joint.position, way * own.force - pair), (joint.position + _LEVER, pair)]
        turning = centrifugal(np.exp(1j * np.radians(kinetics.angles)), kinetics.rpm)
        if kinetics.mechanism.links[MAIN] is self.machine.mechanism.links[MAIN]:
            loads += [(position, unbalance * turning) for position, unbalance in self.unbalances]
        positions, forces = zip(*loads, (0.0, 0 * turning))
        return np.array(positions), np.array(forces)

    def bearing_loads(self, kinetics: Kinetics) -> Array:
        """What the rotor puts on each main bearing (bearings, angles), in the frame's fixed directions."""
        positions, forces = self.on_shaft(kinetics)
        return bearing_influence(self.rotor.supports, positions) @ forces

    def bending(self, kinetics: Kinetics) -> Array:
        """The internal moment (stations, angles) in N·mm."""
        positions, forces = self.on_shaft(kinetics)
        return moment_influence(self.rotor.supports, np.array(self.rotor.stations), positions) @ forces


def run_machine(rotor: Rotor, rpm: float, unbalances: Unbalances | None = None) -> Running:
    """With the rotor's own unbalances, or those that its job implies, unless others are given."""
    engine = rotor.engine.engine if rotor.engine else None
    if unbalances is None:
        setup = rotor.engine if rotor.has_ideal_counterweights else None
        unbalances = setup.ideal_counterweights if setup else rotor.unbalances
    mechanism = engine.mechanism.joined(rotor.mechanism) if engine else rotor.mechanism
    about = engine.about if engine else float(rotor.moments.centre[2])
    return Running(rotor, RunningMachine(unbalanced(mechanism, unbalances), rpm, about, engine), unbalances)

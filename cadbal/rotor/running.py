"""The loads of a rotor at speed: on its bearings, in its shaft, and on the frame."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.engine import Cycle, Unbalances
from cadbal.dynamics.orders import Shaking
from cadbal.dynamics.shaft import bearing_influence, moment_influence
from cadbal.dynamics.slider_crank import Cylinder
from cadbal.rotor.rotor import Rotor
from cadbal.units import centrifugal


@dataclass(frozen=True, eq=False)
class Running:
    """An engine's cycle, with the unbalances that turn with its crank."""

    rotor: Rotor
    cycle: Cycle
    unbalances: Unbalances

    @property
    def cylinders(self) -> tuple[Cylinder, ...]:
        """In the job's order."""
        return self.cycle.engine.cylinders

    @cached_property
    def shaking(self) -> Shaking:
        """What reaches the frame, with the crank's own unbalances."""
        return self.cycle.shaking(self.unbalances)

    @cached_property
    def bearing_loads(self) -> Array:
        """What the crank puts on each main bearing (bearings, angles), in the frame's fixed directions."""
        positions, forces = self.cycle.on_shaft(self.unbalances)
        return bearing_influence(self.rotor.supports, positions) @ forces

    @cached_property
    def bending(self) -> Array:
        """The internal moment (stations, angles) in N·mm."""
        positions, forces = self.cycle.on_shaft(self.unbalances)
        return moment_influence(self.rotor.supports, np.array(self.rotor.stations), positions) @ forces


def run_engine(rotor: Rotor, rpm: float, at: Array | None = None) -> Running:
    """Over one working cycle, at each degree or at the shaft angles `at`."""
    assert rotor.engine
    engine = rotor.engine.engine
    ideal = engine.ideal_counterweights(rotor.engine.balance_factor) if rotor.has_ideal_counterweights else []
    return Running(rotor, Cycle(engine, rpm, at), ideal or rotor.unbalances)


def plain_shaking(rotor: Rotor, rpm: float) -> Shaking:
    """That of a rotor with no engine: its unbalance and couple, turning with it."""
    angles, about = np.arange(360.0), float(rotor.moments.centre[2])
    pull = centrifugal(np.exp(1j * np.radians(angles)), rpm)
    return Shaking(
        angles, rotor.moments.unbalance * pull, rotor.moments.couple(about) * pull, 0 * angles, about
    )

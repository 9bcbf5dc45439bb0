"""The loads of a rotor at speed: on its bearings, in its shaft, and on the frame."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.engine import Cycle, Unbalances
from cadbal.dynamics.orders import Shaking
from cadbal.dynamics.shaft import bearing_influence, moment_influence
from cadbal.dynamics.slider_crank import Cylinder
from cadbal.workflow.rotor import Rotor


@dataclass(frozen=True, eq=False)
class Running:
    """An engine's cycle, with the unbalances that turn with its crank."""

    rotor: Rotor
    cycle: Cycle
    unbalances: Unbalances

    @property
    def cylinders(self) -> tuple[Cylinder, ...]:
        return self.cycle.engine.cylinders

    @cached_property
    def shaking(self) -> Shaking:
        return self.cycle.shaking(self.unbalances)

    @cached_property
    def bearings(self) -> list[float]:
        return supports(self.rotor)

    @cached_property
    def bearing_loads(self) -> Array:
        """What the crank puts on each main bearing (bearings, angles), in the frame's fixed directions."""
        positions, forces = self.cycle.on_shaft(self.unbalances)
        return bearing_influence(self.bearings, positions) @ forces

    @cached_property
    def bending(self) -> Array:
        """The internal moment (stations, angles) in N·mm."""
        positions, forces = self.cycle.on_shaft(self.unbalances)
        return moment_influence(self.bearings, np.array(self.rotor.stations), positions) @ forces


def supports(rotor: Rotor) -> list[float]:
    """The bearings or else the two ends, where a pair of forces stands for the force and the couple."""
    if rotor.bearings:
        return list(rotor.bearings)
    places = [*rotor.stations, *(position for position, _ in rotor.unbalances)]
    low, high = min(places), max(places)
    return [low, high] if high - low > 1e-6 else [low - 50, high + 50]


def has_ideal_counterweights(rotor: Rotor) -> bool:
    """A job that states a balance factor, and nothing else of its crank, means a crank balanced to it."""
    engine = rotor.job.engine
    return bool(engine and engine.balance_factor is not None and not rotor.aligned and not rotor.masses)


def run_engine(rotor: Rotor, rpm: float, at: Array | None = None) -> Running:
    assert rotor.setup
    engine = rotor.setup.engine
    ideal = engine.ideal_counterweights(rotor.setup.balance_factor) if has_ideal_counterweights(rotor) else []
    return Running(rotor, Cycle(engine, rpm, at), ideal or rotor.unbalances)

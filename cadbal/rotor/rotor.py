"""A measured rotor: its part, axis, bearings, lumped masses and engine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cadbal.dynamics.mechanism import Mechanism
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.tolerance import Judgement, Tolerance, judge
from cadbal.geometry.axis import Axis

if TYPE_CHECKING:
    from cadbal.engine.setup import EngineSetup
    from cadbal.geometry.model import Body
    from cadbal.recognition.features import Features
    from cadbal.rotor.alignment import AlignedPart
    from cadbal.rotor.half_keys import Keys


@dataclass(frozen=True, eq=False)
class Rotor:
    """Moments are in the axis's frame. `aligned` is None for a job with no model."""

    axis: Axis
    tolerance: Tolerance
    aligned: AlignedPart | None = None
    engine: EngineSetup | None = None
    masses: Sequence[Moments] = ()
    mass_names: Sequence[str] = ()
    bearings: tuple[float, ...] = ()
    bearings_given: bool = False
    slab_count: int | None = None
    keys: Keys | None = None
    held_by: str | None = None
    is_on_bore: bool = False
    counterweights: Sequence[Moments] = ()  # that a crank with no model is taken to have
    accepted: Sequence[str] = ()  # the doubts that the job settles as they were taken
    mechanism: Mechanism = field(default_factory=Mechanism.shaft)  # the machine's links, but for the engine's
    carried: Sequence[Moments] = ()  # what those links amount to on the rotor's pins
    target: Moments = field(default_factory=Moments)  # the unbalance that it is meant to have

    @property
    def rpm(self) -> float | None:
        """The highest service speed."""
        return self.tolerance.rpm

    @property
    def features(self) -> Features | None:
        """What was recognised on the model, if there is one."""
        return self.aligned.features if self.aligned else None

    @property
    def bodies(self) -> list[Body]:
        """Those of the model that turn, in its own coordinates."""
        return self.aligned.part.bodies if self.aligned else []

    @property
    def half_keys(self) -> Sequence[Moments]:
        """What the key convention adds to the part as it is drawn."""
        return self.keys.masses if self.keys else ()

    @cached_property
    def crank(self) -> Moments:
        """All that turns with the shaft, but for the bobweights."""
        return Moments.total(
            [
                *([self.aligned.moments] if self.aligned else []),
                *self.half_keys,
                *self.counterweights,
                *self.masses,
            ]
        )

    @property
    def has_links(self) -> bool:
        """Whether anything moves beside the rotor itself."""
        return bool(self.engine) or len(self.mechanism.joints) > 1

    @property
    def bobweights(self) -> list[Moments]:
        """One for each cylinder, and then one for each other pin that carries links round."""
        return [*(self.engine.bobweights if self.engine else ()), *self.carried]

    @property
    def has_ideal_counterweights(self) -> bool:
        """A job that states a balance factor, and nothing else of its crank, means a crank balanced to it."""
        table = self.engine.table if self.engine else None
        if table is None or table.counterweighted is not None:
            return False
        # One balance shaft is only ever used with counterweights.
        stated = table.balance_factor is not None or any(len(own.places) == 1 for own in table.balance_shaft)
        return stated and not (self.aligned or self.masses or self.counterweights)

    @cached_property
    def moments(self) -> Moments:
        """What is judged: the crank with its bobweights, less any target."""
        return Moments.total([self.crank, *self.bobweights, self.target * -1])

    @cached_property
    def judgement(self) -> Judgement:
        """At the outer two bearings or, with none, on the static unbalance."""
        return judge(self.moments, self.bearings, self.tolerance)

    @property
    def slab_edges(self) -> list[float]:
        """From end to end: equal slabs if the job counts them, and otherwise the part's own steps."""
        assert self.features
        if self.slab_count:
            return np.linspace(self.features.start, self.features.end, self.slab_count + 1).tolist()
        return self.features.steps

    @cached_property
    def stations(self) -> list[float]:
        """Where the shaft's loads are gathered: its bearings, its cylinders, and the faces of its webs."""
        at = [*self.bearings, *([c.position for c in self.engine.engine.cylinders] if self.engine else [])]
        if features := self.features:
            at += [features.start, features.end, *(z for a, b in features.webs for z in (a, (a + b) / 2, b))]
        return np.unique(np.round(at, 6)).tolist()

    @cached_property
    def unbalances(self) -> list[tuple[float, complex]]:
        """The crank's unbalance as point vectors, equivalent to it between each pair of stations."""
        points = [
            (float(mass.centre[2]), mass.unbalance)
            for mass in (*self.masses, *self.half_keys, *self.counterweights)
        ]
        if self.aligned:
            ends = self.stations
            for slab, low, high in zip(self.aligned.slabs(ends[1:-1]), ends, ends[1:]):
                points += [(low, slab.share(low, high)), (high, slab.share(high, low))]
        return points

    @cached_property
    def supports(self) -> list[float]:
        """The bearings or else the two ends, where a pair of forces stands for the force and the couple."""
        if self.bearings:
            return list(self.bearings)
        positions = [*self.stations, *(position for position, _ in self.unbalances)]
        low, high = min(positions), max(positions)
        return [low, high] if high - low > 1e-6 else [low - 50, high + 50]

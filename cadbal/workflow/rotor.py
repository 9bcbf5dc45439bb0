"""From a request to a measured rotor: its part, axis, bearings, lumped masses and engine."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cadbal.dynamics.moments import Moments
from cadbal.dynamics.tolerance import Judgement, Tolerance, judge
from cadbal.errors import CadbalError
from cadbal.geometry.axis import NAMED_AXES, Axis
from cadbal.job.request import Request
from cadbal.job.schema import Job
from cadbal.notes import Notes
from cadbal.units import polar

if TYPE_CHECKING:
    from cadbal.recognition.features import Features
    from cadbal.workflow.engine_setup import EngineSetup
    from cadbal.workflow.placement import AlignedPart


@dataclass(frozen=True, eq=False)
class Rotor:
    """Moments are in the axis's frame. `aligned` is None for a job with no model."""

    job: Job
    aligned: AlignedPart | None = None
    bearings: tuple[float, ...] = ()
    masses: list[Moments] = field(default_factory=list)
    setup: EngineSetup | None = None

    @property
    def axis(self) -> Axis:
        return self.aligned.axis if self.aligned else given_axis(self.job) or NAMED_AXES["z"]

    @property
    def features(self) -> Features | None:
        return self.aligned.features if self.aligned else None

    @cached_property
    def crank(self) -> Moments:
        """All that turns with the shaft, but for the bobweights."""
        return Moments.total([*([self.aligned.moments] if self.aligned else []), *self.masses])

    @property
    def bobweights(self) -> list[Moments]:
        return self.setup.engine.bobweights(self.setup.balance_factor) if self.setup else []

    @cached_property
    def moments(self) -> Moments:
        return Moments.total([self.crank, *self.bobweights])

    @property
    def tolerance(self) -> Tolerance:
        table = self.job.rotor
        return Tolerance(table.rpm, table.grade, table.limit, table.standard == "api")

    @cached_property
    def judgement(self) -> Judgement:
        return judge(self.moments, self.bearings, self.tolerance)

    def speed(self, purpose: str) -> float:
        if self.job.rotor.rpm is None:
            raise CadbalError(f"{purpose} need a speed: give --rpm, or rpm under [rotor].")
        return self.job.rotor.rpm

    @cached_property
    def stations(self) -> list[float]:
        """Where the shaft's loads are gathered: its bearings, its cylinders, and the faces of its webs."""
        at = [*self.bearings, *([c.position for c in self.setup.engine.cylinders] if self.setup else [])]
        if self.features:
            at += [
                self.features.start,
                self.features.end,
                *(z for a, b in self.features.webs for z in (a, (a + b) / 2, b)),
            ]
        return np.unique(np.round(at, 6)).tolist()

    @cached_property
    def unbalances(self) -> list[tuple[float, complex]]:
        """The crank's unbalance as point vectors, equivalent to it between each pair of stations."""
        points = [(float(mass.centre[2]), mass.unbalance) for mass in self.masses]
        if self.aligned:
            ends = self.stations
            for slab, low, high in zip(self.aligned.slabs(ends[1:-1]), ends, ends[1:]):
                points += [(low, slab.share(low, high)), (high, slab.share(high, low))]
        return points


def given_axis(job: Job) -> Axis | None:
    table = job.rotor.axis
    return Axis.through(table.point, table.direction, table.zero) if table else None


def _lumped(job: Job) -> list[Moments]:
    found = []
    for number, table in enumerate(job.mass, 1):
        if table.mass is None or table.radius is None or table.angle is None or table.position is None:
            raise CadbalError(f'mass {number} has an unknown ("?"), which only `cadbal balance` solves for.')
        found.append(Moments.point(table.mass, polar(table.radius, table.angle), table.position))
    return found


def _bearings(rotor: Rotor, notes: Notes) -> tuple[float, ...]:
    given, features = rotor.job.rotor.bearings, rotor.features
    if given is not None:
        for at in given if features else ():
            if features and not features.start <= at <= features.end:
                notes.assume(
                    f"The bearing at {at:g} mm lies beyond the model, which spans {features.start:.6g} "
                    f"to {features.end:.6g} mm."
                )
        return tuple(sorted(given))
    found: list[float] = []
    if features:
        from cadbal.recognition.bearings import find_bearings

        found, how = find_bearings(features, float(rotor.crank.centre[2]))
        found = [round(at, 6) + 0.0 for at in found]
        if found:
            notes.assume(
                f"The bearings are at {', '.join(f'{at:.6g}' for at in found)} mm: {how}. Set them "
                "with --bearings."
            )
    if not found:
        notes.assume(
            "There are no bearings, so the static unbalance is judged and the couple only reported. "
            "Give --bearings to judge both."
        )
    return tuple(found)


def assemble(request: Request, aligned: AlignedPart | None, notes: Notes) -> Rotor:
    job = request.job
    if not (aligned or job.mass or job.engine):
        for key, command in (("field", "field"), ("locomotive", "balance"), ("linkage", "shake")):
            if getattr(job, key):
                raise CadbalError(
                    f"{request.name}: a job with a [{key}] table is run with `cadbal {command}`."
                )
        raise CadbalError(
            f"{request.name}: there is nothing to balance. Give a [model], [[mass]] entries or an [engine]."
        )
    rotor = Rotor(job, aligned, masses=_lumped(job))
    if job.engine:
        from cadbal.workflow.engine_setup import set_up_engine

        rotor = replace(rotor, setup=set_up_engine(job.engine, rotor.features, notes))
    elif aligned and not job.mass and any(pin.cylinder.shoulders == 2 for pin in aligned.features.pins):
        notes.warn(
            "This is a crankshaft, but there is no [engine], so no bobweights for its rods and "
            "pistons are counted."
        )
    if not aligned and rotor.tolerance.name and not rotor.tolerance.limit:
        notes.assume(
            "The tolerance is for the listed masses alone. Add the rest of the rotor as a [[mass]] at "
            "radius 0."
        )
    return replace(rotor, bearings=_bearings(rotor, notes))


def load_rotor(request: Request, notes: Notes) -> Rotor:
    if not request.has_model:
        return assemble(request, None, notes)
    from cadbal.workflow.bodies import load_part
    from cadbal.workflow.placement import place

    part = load_part(request.job.model, request.shape, notes)
    return assemble(request, place(part, given_axis(request.job), request.name, notes), notes)

"""How much a model's planes can correct, against what its made parts will need."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise, product

import numpy as np

from cadbal.arrays import Array
from cadbal.correction import thresholds
from cadbal.correction.method import METHODS
from cadbal.correction.solve.plan import CandidatePlane, strongest
from cadbal.correction.solve.shortfall import binding_limit
from cadbal.correction.solve.survey import survey
from cadbal.correction.solve.ways import ways_for
from cadbal.correction.space.anatomy import Anatomy
from cadbal.correction.space.workpiece import Workpiece
from cadbal.correction.spec import CorrectionSpec
from cadbal.dynamics.scatter import shares_in
from cadbal.notes import Notes
from cadbal.rotor.rotor import Rotor
from cadbal.rotor.scatter import Series

_CUTTING = ("drill", "mill")
_TRIAL_PARTS = 2000  # are enough to rank the planes
_NO_ROOM = 1e9  # times the room, for a correction where there is none


@dataclass(frozen=True, eq=False)
class Room:
    """A site for each plane, all by one way of correcting."""

    what: str
    planes: Sequence[CandidatePlane]

    @property
    def positions(self) -> list[float]:
        """Where the corrections act."""
        return [plane.site.position for plane in self.planes]

    @property
    def limits(self) -> list[str]:
        """What holds each plane at its worst angle."""
        return [binding_limit(own.plane, float(own.reaches.argmin()), own.site.limit) for own in self.planes]

    def lies_about(self, walls: Sequence[float]) -> bool:
        """Whether its planes lie apart, with some on each side of every wall."""
        at = sorted(self.positions)
        return bool((np.diff(at) > thresholds.SAME_POSITION).all()) and all(at[0] < z < at[-1] for z in walls)

    def usage(self, effects: Array) -> Array:
        """For each part and plane, the share of the room in its own direction that it needs."""
        needed = -shares_in(self.positions) @ effects
        degrees = np.round(np.angle(needed, deg=True)).astype(int) % 360
        there = np.array([plane.reaches[own] for plane, own in zip(self.planes, degrees)])
        return np.abs(needed) / np.maximum(there, np.abs(needed) / _NO_ROOM + 1e-300)

    def share_served(self, effects: Array) -> float:
        """Of these parts, those that it can correct in full."""
        return float((self.usage(effects) <= 1).all(0).mean())


def _specs(
    spec: CorrectionSpec, workpiece: Workpiece, rotor: Rotor
) -> Iterator[tuple[str, CorrectionSpec, bool]]:
    """The job's own method, or else each way, with whether it is only a last resort.

    A series is trimmed by cutting, so adding is that unless the part must not be cut.
    """
    if not any(plane.is_open for plane in spec.planes):
        yield " and ".join(dict.fromkeys(f"'{plane.method_name}'" for plane in spec.planes)), spec, False
        return
    ways = sorted(ways_for(workpiece, bool(rotor.bearings), True), key=lambda way: way.effort)
    may_cut = ways[0].method in _CUTTING
    for way in ways:
        if own := spec.using(way.method, way.choices, False):
            yield way.what, own, may_cut and way.method not in _CUTTING


def _choices(
    spec: CorrectionSpec, workpiece: Workpiece, series: Series
) -> Iterator[Sequence[CandidatePlane]]:
    """The job's planes; or else any two, and any one that leaves no couple to speak of."""
    offered = [
        [
            candidate
            for site in METHODS.load(plane.method_name).sites(workpiece, plane.settings, plane.position)
            if (candidate := CandidatePlane(site, plane)).capacity.any()
        ]
        for plane in spec.planes
    ]
    if spec.positions:
        yield from product(*(own[: 3 if len(offered) <= 2 else 1] for own in offered))
        return
    candidates, has_bearings = strongest(offered[0]), bool(series.rotor.bearings)
    for own in candidates:
        if not has_bearings or (series.pass_rate_after([own.site.position]) or 0) >= series.table.coverage:
            yield [own]
    yield from combinations(candidates if has_bearings else (), 2)


def _walls(room: Room, anatomy: Anatomy) -> Iterator[float]:
    """Midway between near planes that no air parts, so that each gets only the metal on its own side."""
    middles = anatomy.sections.middles
    for first, second in pairwise(sorted((own.site for own in room.planes), key=lambda site: site.position)):
        between = (middles > first.position) & (middles < second.position)
        ring = int(np.abs(anatomy.radii - min(first.radius, second.radius)).argmin())
        is_near = second.position - first.position < anatomy.features.radius
        if is_near and anatomy.cover[between, max(ring - 1, 0)].all():
            yield (first.position + second.position) / 2


def find_room(series: Series, spec: CorrectionSpec) -> Room | None:
    """The simplest way that has room for enough of the made parts, or else the one that comes nearest."""
    rotor, coverage = series.rotor, series.table.coverage
    assert rotor.features
    anatomy = Anatomy.of(rotor)
    workpiece = survey(rotor, anatomy, spec, Notes())
    few = replace(series, table=series.table.model_copy(update={"samples": _TRIAL_PARTS}))

    def cost(room: Room) -> tuple[float, float]:
        usage = room.usage(few.parts.effects).max(0)
        return float(np.quantile(usage, coverage)), float(np.mean(usage > 1))

    def roomiest(what: str, own: CorrectionSpec, within: Workpiece, walls: Sequence[float]) -> Room | None:
        rooms = (Room(what, planes) for planes in _choices(own, within, few))
        return min((room for room in rooms if room.lies_about(walls)), key=cost, default=None)

    found: list[Room] = []
    for what, own, is_last_resort in _specs(spec, workpiece, rotor):
        if is_last_resort and found:
            continue
        best = roomiest(what, own, workpiece, [])
        walls = list(_walls(best, anatomy)) if best else []
        if divided := workpiece.divided(walls):
            best = roomiest(what, own, divided, walls)
        if best and best.share_served(series.parts.effects) >= coverage:
            return best
        found += [best] if best else []
    return min(found, key=cost, default=None)

"""The joints that a rigid set of bodies could have with others, in a machine whose axes lie one way."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from cadbal.arrays import Array, groups
from cadbal.geometry.axis import Axis, across
from cadbal.recognition import thresholds
from cadbal.recognition.hinges import Hinge, Hinges

Unit = frozenset[int]  # bodies that cannot move against each other
NOTHING: Unit = frozenset()


@dataclass(frozen=True, eq=False)
class Coupling:
    """From a set of bodies to the `other`, which is nothing where only its own shape suggests the joint.

    It is a slide where it has a direction `along`, and otherwise a pin. `row` is the set's own barrel in it.
    """

    other: Unit
    at: complex
    position: float
    along: complex | None = None
    hinge: Hinge | None = None
    row: int | None = None
    is_one_sided: bool = False  # it only lies on a flat face


class Couplings:
    """Places are in the frame of `axis`, of which only the direction matters."""

    def __init__(self, hinges: Hinges, axis: Axis) -> None:
        self.hinges, self.axis = hinges, axis
        self.solids, self.touching, self.barrels = hinges.solids, hinges.touching, hinges.barrels
        labels, numbers = hinges.rigid_sets(axis.direction), np.array(self.solids.numbers)
        self.units = [frozenset(numbers[own].tolist()) for own in groups(labels[numbers])]
        self.unit_of = {number: unit for unit in self.units for number in unit}
        self.places, self.positions = axis.across(self.barrels.centre), axis.positions(self.barrels.centre)
        ways = self.barrels.direction @ axis.from_model[:3, :3].T
        self.is_parallel = np.abs(ways[:, 2]) > np.cos(thresholds.MATED_TILT)
        self.is_square, self.ways = np.abs(ways[:, 2]) < thresholds.MATED_TILT, across(ways)
        self._hinges_of: dict[int, list[Hinge]] = {}
        for hinge, members in hinges.members.items():
            for number in members:
                self._hinges_of.setdefault(number, []).append(hinge)
        self.pins, self.slides, self.tread = cache(self._pins), cache(self._slides), cache(self._tread)
        self.volume, self.centre, self.outline = (
            cache(self._volume),
            cache(self._centre),
            cache(self._outline),
        )
        self.on_line = cache(self._on_line)
        self.holds: dict[Hashable, float] = {}  # what it costs to part two bodies, which many readings ask
        self.rows = cache(lambda unit: np.flatnonzero(np.isin(self.barrels.body, list(unit))))

    def hinges_of(self, unit: Unit) -> list[Hinge]:
        """Whichever way they lie."""
        return list(dict.fromkeys(own for number in sorted(unit) for own in self._hinges_of.get(number, ())))

    def on(self, hinge: Hinge) -> list[Unit]:
        """The sets of bodies that it joins."""
        return list(dict.fromkeys(self.unit_of[number] for number in sorted(self.hinges.members[hinge])))

    def _volume(self, unit: Unit) -> float:
        """In mm³."""
        return sum(map(self.solids.volume, unit))

    def _centre(self, unit: Unit) -> complex:
        """Of its volume."""
        volumes = [self.solids.volume(number) for number in unit]
        return complex(np.average(self.axis.across(self.solids.centres[list(unit)]), weights=volumes))

    def _outline(self, unit: Unit) -> Array:
        """Points all over it, as x + iy."""
        return self.axis.across(np.concatenate([self.touching.surface(number).points for number in unit]))

    def eye(self, unit: Unit, hinge: Hinge) -> Coupling:
        """Where a set of bodies lies on one of its hinges."""
        own = np.intersect1d(hinge.rows, self.rows(unit))
        rows = own if len(own) else np.array([hinge.pin])
        lengths = self.barrels.length[rows]
        position = float(np.average(self.positions[rows], weights=lengths))
        return Coupling(NOTHING, self.places[hinge.pin], position, None, hinge, int(rows[lengths.argmax()]))

    def _pins(self, unit: Unit) -> list[Coupling]:
        eyes = {hinge: self.eye(unit, hinge) for hinge in self.hinges_of(unit) if self.is_parallel[hinge.pin]}
        return [
            replace(eye, other=other)
            for hinge, eye in eyes.items()
            for other in self.on(hinge)
            if not other & unit
        ]

    def _upright(self, unit: Unit, other: Unit) -> tuple[Array, Array, Array]:
        """The points at which two sets touch across the axis, with their normals and their areas."""
        touches = [touch for a in unit for b, touch in self.touching.of(a).items() if b in other]
        rows = [
            np.column_stack([own.points, own.normals, np.full(len(own.points), own.each)]) for own in touches
        ]
        table = np.concatenate([np.zeros((0, 7)), *rows])
        normals = across(table[:, 3:6] @ self.axis.from_model[:3, :3].T)
        kept = np.abs(normals) > thresholds.FACING
        return table[kept, :3], normals[kept] / np.abs(normals[kept]), table[kept, 6]

    def _is_blocked(self, unit: Unit, other: Unit, along: complex) -> bool:
        _, normals, areas = self._upright(unit, other)
        return bool(
            areas @ (np.abs((normals / along).real) > thresholds.FACING)
            > thresholds.MOST_ACROSS * areas.sum()
        )

    def _flat_slide(self, unit: Unit, other: Unit) -> Coupling | None:
        """Along the largest flat face by which two sets touch."""
        points, normals, areas = self._upright(unit, other)
        if len(points) < thresholds.FEWEST_POINTS:
            return None
        some = normals[:: 1 + len(normals) // 50]
        flat = areas @ (np.abs((normals[:, None] / some).imag) < thresholds.PARALLEL)
        middle = self.axis.local(points.mean(0))
        is_one_sided = np.ptp((normals / some[flat.argmax()]).real) < 1
        is_flat = flat.max() > areas.sum() / 2
        return (
            Coupling(
                other,
                complex(across(middle)),
                float(middle[2]),
                1j * some[flat.argmax()],
                is_one_sided=is_one_sided,
            )
            if is_flat
            else None
        )

    def _round_slides(self, unit: Unit) -> Iterator[Coupling]:
        for hinge in (own for own in self.hinges_of(unit) if self.is_square[own.pin] and own.is_drawn):
            for pair in sorted(hinge.fits, key=lambda pair: -self.barrels.radius[pair[0]]):
                for row, other in (pair, pair[::-1]):
                    if self.barrels.body[row] in unit and self.barrels.body[other] not in unit:
                        place = (
                            self.places[row],
                            float(self.positions[row]),
                            self.ways[row] / abs(self.ways[row]),
                        )
                        yield Coupling(self.unit_of[self.barrels.body[other]], *place, hinge, row)

    def _slides(self, unit: Unit) -> list[Coupling]:
        found: dict[Unit, Coupling | None] = dict.fromkeys(own.other for own in self.pins(unit))
        for own in self._round_slides(unit):
            found.setdefault(own.other, own)
        for other in dict.fromkeys(self.unit_of[b] for a in sorted(unit) for b in self.touching.of(a)):
            if not other & unit and found.get(other) is None:
                found[other] = self._flat_slide(unit, other)
        return [
            own
            for own in found.values()
            if own and own.along and not self._is_blocked(unit, own.other, own.along)
        ]

    def _tread(self, unit: Unit, at: complex) -> int | None:
        """The row of its outside, if it is a roller about this centre."""
        rows, barrels = self.rows(unit), self.barrels
        rows = rows[(self.on_line(at) & barrels.convex & (barrels.cover > thresholds.CLOSED_EYE))[rows]]
        row = max(rows.tolist(), key=lambda row: barrels.radius[row], default=None)
        is_round = (
            row is not None
            and np.abs(self.outline(unit) - at).max() < thresholds.SHOULDER_RISE * barrels.radius[row]
        )
        return row if is_round else None

    def _on_line(self, at: complex) -> Array:
        """Which rows lie along the axis's direction, through this point."""
        return self.is_parallel & (np.abs(self.places - at) < thresholds.IN_LINE * self.barrels.radius)

    def screwed_on(self, unit: Unit) -> Iterator[Unit]:
        """It alone, and then with what may be fixed to it across the axis, as a rod is to its two ends."""
        yield unit
        for _ in range(thresholds.MOST_IN_ROD - 1):
            fits = [
                self.barrels.body[list(pair)]
                for own in self.hinges_of(unit)
                if self.is_square[own.pin]
                for pair in own.fits
            ]
            more = unit.union(
                *(self.unit_of[number] for pair in fits if not unit.isdisjoint(pair) for number in pair)
            )
            if more == unit:
                return
            yield (unit := more)

    def skirt(self, unit: Unit, pin: Coupling, lean: complex) -> Coupling | None:
        """A piston is round across its pin, about a line that its rod can push it along."""
        rows, barrels = self.rows(unit), self.barrels
        rows = rows[self.is_square[rows] & barrels.convex[rows]]
        beside = np.hypot(
            ((pin.at - self.places[rows]) / self.ways[rows]).imag, pin.position - self.positions[rows]
        )
        rows = rows[
            (beside < barrels.radius[rows]) & (np.abs((lean / self.ways[rows]).real) > thresholds.ROD_LEAN)
        ]
        if not len(rows):
            return None
        row = int(rows[np.argmax((barrels.radius**2 * barrels.length * barrels.cover)[rows])])
        return Coupling(NOTHING, pin.at, pin.position, self.ways[row] / abs(self.ways[row]), row=row)

"""The shafts of an assembly: the lines about which something could turn, and how good each one is."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType

import numpy as np

from cadbal.arrays import cross, norm
from cadbal.dynamics.moments import Moments
from cadbal.geometry.axis import Axis
from cadbal.recognition import thresholds
from cadbal.recognition.arrangement import Arrangement, Side, find_shaft
from cadbal.recognition.joints import Hold
from cadbal.recognition.outline import Outline
from cadbal.recognition.pieces import Piece, pieces_about
from cadbal.recognition.sides import Sides
from cadbal.recognition.solids import Solids
from cadbal.recognition.supports import Support, find_supports


@dataclass(frozen=True, eq=False)
class Shaft:
    """One reading of the machine: what would turn about this axis, and what would hold it."""

    axis: Axis
    found: Sides
    supports: list[Support]
    bearing_parts: dict[int, str]

    @property
    def parts(self) -> Arrangement:
        """The pieces about this axis, and their joints."""
        return self.found.parts

    @property
    def body(self) -> int:
        """The body by which it is named: the shaft or, on a fixed axle, the largest that turns."""
        largest = max(
            self.turning or [self.parts.shaft],
            key=lambda i: (i == self.parts.shaft, self.parts.pieces[i].volume.mass),
        )
        return self.parts.pieces[largest].numbers[0]

    @cached_property
    def turning(self) -> list[int]:
        """The indices of the pieces that turn, as the model shows it."""
        return [i for i, side in self.found.evident.items() if side.turns and i not in self.bearing_parts]

    @cached_property
    def own(self) -> set[int]:
        """The indices of their bodies."""
        return {number for index in self.turning for number in self.parts.pieces[index].numbers}

    @property
    def in_bearings(self) -> set[int]:
        """The bodies that are parts of its bearings."""
        return {number for index in self.bearing_parts for number in self.parts.pieces[index].numbers}

    @cached_property
    def is_held_fast(self) -> bool:
        """Whether it is locked to what stands still or, with no bearing, lies against it."""
        sides, turning = self.found.evident, set(self.turning)
        across_cut = [
            joint
            for joint in self.parts.joints
            if (joint.inner in turning) != (joint.outer in turning)
            and not (sides[joint.inner].turns and sides[joint.outer].turns)
        ]
        firm = [j for j in across_cut if j.is_firm_lock]
        caught = {end for joint in firm for end in (joint.inner, joint.outer)} & turning
        # On a rotor that runs in two bearings, one small part that is drawn into the frame is a slip.
        is_slip = len(self.supports) > 1 and not self.is_bare and self.parts.shaft not in caught
        is_slip &= (
            self.parts.outline(caught).volume < thresholds.MOST_STRAY * self.parts.outline(turning).volume
        )
        locked = bool(caught) and not is_slip
        clamps = self._has_head and any(joint.grips for joint in across_cut)
        shaft = self.parts.pieces[self.parts.shaft]
        # A bladed wheel may be drawn flush with its casing, and a wheel on a motor lies against it.
        is_impeller = shaft.is_bladed and (
            (shaft.bore > 0 and shaft.offset < thresholds.CENTRED) or Outline([shaft]).is_round
        )
        is_plain = self.parts.shaft in turning and not is_impeller
        is_lid = self.parts.shaft not in turning and any(joint.hold is Hold.LOCK for joint in across_cut)
        is_lid &= not any(self.parts.pieces[index].is_bladed for index in turning)
        return (
            locked
            or clamps
            or is_lid
            or (is_plain and not self.supports and any(j.touches for j in across_cut))
        )

    @cached_property
    def is_bare(self) -> bool:
        """Whether it has no rolling bearing, and carries nothing much wider than itself."""
        reach = max((self.parts.pieces[index].reach for index in self.turning), default=0)
        return not self.parts.bearings and reach < thresholds.BARE_AXLE * self.parts.scale

    @property
    def _has_head(self) -> bool:
        """As a bolt has: it is bare, and thickest at one end."""
        shaft = self.parts.pieces[self.parts.shaft]
        end = (shaft.end - shaft.start) / 3
        between = shaft.sweep.reach_between(shaft.start + end, shaft.end - end)
        reach = max((self.parts.pieces[index].reach for index in self.turning), default=0)
        is_tight = any(joint.hold is Hold.FIT for joint in self.parts.joints_of(self.turning))
        has_nut = (
            is_tight
            and not self.parts.bearings
            and reach < thresholds.BARE_AXLE * min(shaft.reach, 2 * between)
        )
        return (self.is_bare or has_nut) and shaft.reach > thresholds.BOLT_HEAD * between

    @property
    def is_sound(self) -> bool:
        """Whether nothing speaks against its turning."""
        if self._is_tiny:
            return False
        return bool(self.parts.bearings) or not (self.is_held_fast or self.is_frame or self._is_adrift)

    @cached_property
    def _still(self) -> list[Piece]:
        return [self.parts.pieces[index] for index, side in self.found.evident.items() if not side.turns]

    @property
    def _is_tiny(self) -> bool:
        turning = sum(self.parts.pieces[index].volume.mass for index in self.turning)
        return turning < thresholds.LEAST_SHAFT * sum(piece.volume.mass for piece in self._still)

    @property
    def _is_adrift(self) -> bool:
        """A wheel that is off its axle; a bare bar that is square, or is in no seat and no hole."""
        shaft, wide = self.parts.pieces[self.parts.shaft], thresholds.THICKEST_BUSH * self.parts.scale

        def is_abreast(piece: Piece) -> bool:
            return piece.encircles and piece.start < shaft.end and shaft.start < piece.end

        if self.parts.shaft not in self.turning:
            touches = any(
                j.touches and self.parts.shaft in (j.inner, j.outer)
                for j in self.parts.joints_of(self.turning)
            )
            return not (
                self.supports or touches or any(is_abreast(self.parts.pieces[i]) for i in self.turning)
            )
        is_held = self.supports or any(is_abreast(piece) and piece.bore < wide for piece in self._still)
        return self.is_bare and bool(self._still) and not (is_held and Outline([shaft]).is_round)

    @cached_property
    def is_frame(self) -> bool:
        """Whether what would turn has no bearings and a foot to stand on, or is a tube with corners."""
        shaft = self.parts.pieces[self.parts.shaft]
        if (
            shaft.bore
            and shaft.roundness < thresholds.UNTURNED
            and not Outline([shaft]).is_round
            and not self.parts.bearings
        ):
            return self.found.evident[self.parts.shaft].turns
        outline = Outline([self.parts.pieces[index] for index in self.turning])
        is_plate = not shaft.bore and shaft.end - shaft.start < thresholds.LONG_JOURNAL * self.parts.scale
        is_turned = shaft.roundness > thresholds.TURNED / 2 and not is_plate
        if is_turned and outline.volume < thresholds.BULKY * shaft.volume.mass:
            return False
        return (
            not self.supports
            and outline.foot(min(self.parts.scale, outline.reach / thresholds.LONG_ARM)) is not None
        )

    @cached_property
    def score(self) -> float:
        """The size of what turns, weighted by the signs that it is meant to."""
        if not self.turning:
            return 0.0
        pieces = [self.parts.pieces[index] for index in self.turning]
        volume, reach = Moments.total(piece.volume for piece in pieces), max(piece.reach for piece in pieces)
        rolling = sum(support.kind == "rolling bearing" for support in self.supports)
        offset = abs(volume.unbalance) / volume.mass / reach
        factors = (
            (thresholds.ON_ROLLING_BEARINGS, rolling),
            (thresholds.ON_PLAIN_SEATS, not rolling and self.supports),
            (thresholds.CARRIES_A_WHEEL, reach > thresholds.BARE_AXLE * self.parts.scale),
            (thresholds.HELD_FAST, self.is_held_fast and not rolling),
            (thresholds.HELD_FAST, self.is_frame),
        )
        size = volume.polar_inertia**0.2 * thresholds.OFFSET_FLOOR / max(thresholds.OFFSET_FLOOR, offset)
        size *= (
            thresholds.UNTURNED + sum(piece.roundness * piece.volume.mass for piece in pieces) / volume.mass
        )
        return float(size * np.prod([factor for factor, applies in factors if applies]))


def read_about(
    solids: Solids,
    numbers: Sequence[int],
    axis: Axis,
    spindles: Collection[int],
    stated: Mapping[int, Side],
    shown: Mapping[int, Side] = MappingProxyType({}),
    rods: Sequence[tuple[float, float]] = (),
) -> Shaft | None:
    """None where nothing lies round the axis. The shaft is one of the `spindles`, if they allow it.

    A mechanism has `shown` the sides of some bodies.
    Nothing turns that passes the position and radius of `rods`.
    """
    pieces: list[Piece] = []
    for side in dict.fromkeys(stated.get(number) for number in numbers):
        pieces += pieces_about(solids.bodies, [n for n in numbers if stated.get(n) == side], axis)
    shaft = find_shaft(pieces, [i for i, piece in enumerate(pieces) if piece.numbers[0] in spindles])
    if shaft is None:
        return None
    own = {i: stated[piece.numbers[0]] for i, piece in enumerate(pieces) if piece.numbers[0] in stated}
    known = {
        index: Side(False, "it would strike a rod if it turned")
        for index, piece in enumerate(pieces)
        if any(piece.sweep.reach_between(at, at) > radius for at, radius in rods)
    }
    known |= {i: shown[n] for i, piece in enumerate(pieces) for n in piece.numbers if n in shown}
    found = Sides(
        Arrangement(pieces, shaft, {*own, *(i for i, side in known.items() if side.turns)}), known, own
    )
    return Shaft(axis, found, *find_supports(found))


def find_shafts(solids: Solids, numbers: Sequence[int], stated: Mapping[int, Side]) -> list[Shaft]:
    """Each line about which something could turn, the likeliest first. No body is on two of them."""
    readings: list[Shaft] = []
    for axis, spindles in likely_axes(solids, numbers):
        in_rings = {
            n
            for r in readings
            if r.is_sound
            for p in r.parts.pieces
            if len(p.numbers) > 2
            for n in p.numbers
            if n in r.own
        }
        if not spindles <= in_rings and (reading := read_about(solids, numbers, axis, spindles, stated)):
            readings.append(reading)
    sound = [reading for reading in readings if reading.is_sound]
    # A pin or a bolt that rides on a rotor is no shaft, however well it fits its hole.
    readings = [r for r in readings if not (r.is_bare and any(r.own < other.own for other in sound))]
    found: list[Shaft] = []
    for reading in sorted(
        readings, key=lambda reading: (-round(np.log(reading.score + 1e-300), 2), min(reading.own, default=0))
    ):
        if reading.own and not any(reading.own & other.own for other in found):
            found.append(reading)
    return found


def likely_axes(solids: Solids, numbers: Sequence[int]) -> list[tuple[Axis, set[int]]]:
    """The lines about which most bodies are round, the best first, each with those bodies."""
    rows = []
    for number in numbers:
        size = solids.original(number).moments.gyration
        rows += [
            (*axis.point, *axis.direction, area, size, number) for axis, area in solids.own_lines(number)
        ]
    if not rows:
        return []
    table = np.array(sorted(rows, key=lambda row: -row[6]))
    points, directions, (weights, sizes, bodies) = table[:, :3], table[:, 3:6], table[:, 6:].T
    left = np.ones(len(table), bool)
    found: list[tuple[float, Axis, set[int]]] = []
    while left.any() and len(found) < 20 * thresholds.MOST_AXES:
        first = int(left.argmax())
        same = left & (norm(cross(directions, directions[first])) < thresholds.MATED_TILT / 3)
        apart = norm(cross(points - points[first], directions[first]))
        same &= apart < thresholds.SAME_SHAFT * np.minimum(sizes, sizes[first])
        left &= ~same
        members = set(bodies[same].astype(int).tolist())
        found.append(
            (
                weights[same].sum() * len(members) ** 0.5,
                Axis.standard(points[first], directions[first]),
                members,
            )
        )
    found.sort(key=lambda line: -line[0])
    worthy = [
        line for line in found[: thresholds.MOST_AXES] if line[0] > thresholds.LEAST_EVIDENCE * found[0][0]
    ]
    return [(axis, members) for _, axis, members in worthy]

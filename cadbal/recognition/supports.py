"""Where an assembly holds its rotor: rolling bearings, bushes, and plain seats in a housing."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cadbal.arrays import merge_intervals
from cadbal.recognition import thresholds
from cadbal.recognition.joints import Hold, Joint
from cadbal.recognition.rolling import has_bearing_proportions, kind_of_ring
from cadbal.recognition.sides import Sides


@dataclass(frozen=True)
class Support:
    """A stretch of the axis on which the rotor is carried. `kind` is how messages name it."""

    start: float
    end: float
    radius: float
    kind: str

    @property
    def middle(self) -> float:
        """The position halfway along it."""
        return (self.start + self.end) / 2


def _fits(found: Sides) -> list[Joint]:
    """Those that could carry a shaft, which a brush cannot."""
    pieces = found.parts.pieces
    return [j for j in found.parts.joints if j.is_fit and pieces[j.outer].cover * 360 > thresholds.WIDEST_GAP]


def _is_ring(found: Sides, index: int) -> bool:
    piece = found.parts.pieces[index]
    turned = piece.roundness > thresholds.TURNED or _is_split_ring(found, index)
    turned |= piece.encircles and piece.offset < thresholds.CENTRED and has_bearing_proportions(piece.box)
    turned &= piece.bore < thresholds.WIDEST_SEAT * found.parts.scale
    return turned and index != found.parts.shaft and piece.is_short_ring


def _is_split_ring(found: Sides, index: int) -> bool:
    """Two like half shells."""
    piece = found.parts.pieces[index]
    whole = np.pi * piece.area * (piece.bore + piece.reach)
    return len(piece.bodies) == 2 and piece.volume.mass > thresholds.TURNED * whole


def _is_shell(found: Sides, index: int) -> bool:
    piece = found.parts.pieces[index]
    return _is_split_ring(found, index) and piece.reach < thresholds.THICKEST_SHELL * piece.bore


def _bushes(found: Sides) -> Iterator[tuple[int, str]]:
    """Rings that have one side of the machine in their bore, and the other round them."""
    sides, fits = found.sides, _fits(found)
    for index in (i for i in sides if i not in found.parts.settled and _is_ring(found, i)):
        within = {sides[j.inner].turns for j in fits if j.outer == index}
        beyond = {sides[j.outer].turns for j in fits if j.inner == index}
        locks = {joint.other(index) for joint in found.parts.joints_of([index]) if joint.hold is Hold.LOCK}
        keyed = found.parts.shaft in locks and (len(locks) > 1 or found.parts.hints[index] == "rotor")
        if keyed or sum(sides[other].turns for other in locks) > 1:
            continue  # a spacer that is keyed to the shaft, or drawn into its neighbours
        if within and beyond and not within & beyond:
            yield index, "it is a ring between the rotor and what stands still"
        elif True in within and not beyond and not locks and _is_shell(found, index):
            yield index, "it is two thin half shells on a journal"
        elif True in within and found.parts.hints[index] == "bearing":
            yield index, "it is a ring on the shaft, and its name says so"


def _closest(found: Sides, rings: dict[int, str]) -> dict[int, str]:
    """Beside two close bearings, a ring with much more play is a labyrinth or a spacer."""
    sides, fits = found.sides, _fits(found)
    running = [joint for joint in fits if sides[joint.inner].turns != sides[joint.outer].turns]
    play = {i: min((j.gap for j in running if i in (j.inner, j.outer)), default=0.0) for i in rings}
    closest = sorted([0.0] * len(found.parts.bearings) + list(play.values()))[:2]
    most = max(thresholds.LABYRINTH * max(closest, default=0), thresholds.TOUCHING * found.parts.scale)
    return {index: why for index, why in rings.items() if play[index] <= most}


def _twin_rings(found: Sides) -> Iterator[tuple[int, str]]:
    """Bearings that are drawn as plain rings, with no housing: two or more alike, and far apart."""
    pieces, fits = found.parts.pieces, _fits(found)
    rings = [
        index
        for index, side in found.sides.items()
        if side.turns
        and index not in found.parts.settled
        and _is_ring(found, index)
        and has_bearing_proportions(pieces[index].box)
        and found.parts.hints[index] != "rotor"
        and {j.inner for j in fits if index in (j.inner, j.outer)} == {found.parts.shaft}
    ]
    reach = max(pieces[i].reach for i, side in found.sides.items() if side.turns) if rings else 0.0
    twins = [
        pair
        for pair in combinations(rings, 2)
        if abs(pieces[pair[0]].volume.mass / pieces[pair[1]].volume.mass - 1) < thresholds.LIKE_BODIES
        and abs(pieces[pair[0]].start - pieces[pair[1]].start)
        > 2 * thresholds.BEARINGS_APART * pieces[pair[0]].reach
    ]
    if len(twins) == 1 and (len(found.parts.pieces) == 3 or pieces[twins[0][0]].reach < reach):
        yield from ((index, "it is one of two like rings with a bearing's proportions") for index in twins[0])


def _plain_seats(found: Sides, rings: set[int]) -> list[Support]:
    sides, seats = found.sides, []
    for joint in _fits(found):
        if {joint.inner, joint.outer} & rings or sides[joint.inner].turns == sides[joint.outer].turns:
            continue
        if joint.is_round and joint.radius < thresholds.WIDEST_SEAT * found.parts.scale:
            seats += [(*seat, joint.radius) for seat in joint.seats]
    if not seats:
        return []
    low, high, radii = np.array(seats).T
    merged = merge_intervals(low, high, thresholds.GROOVE_WIDTH * radii.min())
    plain = [Support(a, b, float(radii[(low >= a) & (high <= b)].min()), "plain seat") for a, b in merged]
    # Beside two journals, a much wider fit is a coupling's or a spacer's.
    widest = thresholds.HEAD * sorted(seat.radius for seat in plain)[:2][-1]
    return [seat for seat in plain if seat.radius < widest]


def _empty_seats(found: Sides) -> list[Support]:
    """Narrow holes in the frame on both sides of what the shaft carries, where the bearings are not drawn."""
    parts, seats = found.parts, []
    shaft, turning = (
        parts.pieces[parts.shaft],
        [parts.pieces[i] for i, side in found.sides.items() if side.turns],
    )
    for rings in (parts.pieces[i].sweep for i, side in found.sides.items() if not side.turns):
        for start, end, inner in zip(*(own[rings.whole] for own in (rings.low, rings.high, rings.inner))):
            radius = shaft.sweep.reach_between(start, end)
            if (
                radius < inner < radius / thresholds.BEARING_BORE[0]
                and inner < thresholds.WIDEST_SEAT * parts.scale
            ):
                seats.append((start, end))
    middle = (
        sum(piece.volume.matrix[2, 3] for piece in turning) / sum(piece.volume.mass for piece in turning)
        if turning
        else 0.0
    )
    merged = merge_intervals(*np.array(seats).reshape(-1, 2).T)
    is_between = len(merged) == 2 and merged[0][1] < middle < merged[1][0] and found.sides[parts.shaft].turns
    is_between &= any(piece.reach > thresholds.BARE_AXLE * parts.scale for piece in turning)
    return [Support(start, end, parts.scale, "empty seat") for start, end in merged if is_between]


def _without_seals(supports: list[Support]) -> list[Support]:
    """A narrow ring beyond two or more bearings only keeps the oil in."""
    widths = [support.end - support.start for support in supports]
    if len(widths) < 3:
        return supports
    wide = [i for i, width in enumerate(widths) if width > thresholds.SEAL_WIDTH * sorted(widths)[-2]]
    return [s for i, s in enumerate(supports) if wide[0] <= i <= wide[-1] or s.kind == "rolling bearing"]


def find_supports(found: Sides) -> tuple[list[Support], dict[int, str]]:
    """The supports in their order, and each piece that is part of a bearing with the reason."""
    parts = {part: bearing.how for bearing in found.parts.bearings for part in bearing.parts}
    turning = [found.parts.pieces[index] for index, side in found.sides.items() if side.turns]
    supports = [
        Support(*bearing.box[:3], bearing.kind)
        for bearing in found.parts.bearings
        # One that lies beyond the rotor's ends carries another shaft in line with it.
        if any(piece.start < bearing.box[1] and bearing.box[0] < piece.end for piece in turning)
    ]
    rings = dict(_bushes(found))
    plain, bushes = _plain_seats(found, set(rings)), _closest(found, rings)
    if not (supports or bushes or plain):
        bushes = dict(_twin_rings(found))
    # Beside rolling bearings, a close ring or cover is a seal, and carries nothing.
    if len(supports) < 2:
        boxes = [found.parts.pieces[index].box for index in bushes]
        supports += [Support(*box[:3], kind_of_ring(box)) for box in boxes]
        parts |= bushes
    if len(supports) < 2:
        supports += [
            p for p in plain if all(min(p.end, s.end) < max(p.start, s.start) - s.radius for s in supports)
        ]
    supports = supports or _empty_seats(found)
    distinct: list[Support] = []
    for support in sorted(supports, key=lambda support: support.middle):
        if not distinct or support.middle > distinct[-1].end:
            distinct.append(support)
    kept = _without_seals(distinct)
    seals = [support.start for support in distinct if support not in kept]
    return kept, {i: why for i, why in parts.items() if found.parts.pieces[i].start not in seals}

"""Rolling bearings, modelled in full, as two rings, or as one body with its balls."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.geometry.model import original
from cadbal.recognition import thresholds
from cadbal.recognition.pieces import Piece

Box = tuple[float, float, float, float]  # first and last position, least and greatest radius


@dataclass(frozen=True)
class RollingBearing:
    """`parts` are indices of pieces. A plain ring that does a bearing's work has another `kind`."""

    parts: tuple[int, ...]
    box: Box
    how: str
    kind: str = "rolling bearing"

    @property
    def middle(self) -> float:
        """The position at which it carries the shaft."""
        return (self.box[0] + self.box[1]) / 2


def _round_box(boxes: Sequence[Box]) -> Box:
    start, end, bore, reach = zip(*boxes)
    return min(start), max(end), min(bore), max(reach)


def _inside(pieces: Sequence[Piece], box: Box, slack: float) -> list[int]:
    return [
        index
        for index, piece in enumerate(pieces)
        if min(piece.start - box[0], box[1] - piece.end, piece.bore - box[2], box[3] - piece.reach) > -slack
    ]


def _shared_area(piece: Piece, box: Box, with_whole: bool = True) -> float:
    rings = piece.sweep
    along = np.minimum(rings.high, box[1]) - np.maximum(rings.low, box[0])
    out = np.minimum(rings.outer, box[3]) - np.maximum(rings.inner, box[2])
    return float(along.clip(0) @ (out.clip(0) * (with_whole | ~rings.whole)))


def has_bearing_proportions(box: Box) -> bool:
    """Whether bore, outside diameter and width are in the ratios of some series of rolling bearings."""
    start, end, bore, reach = box
    (least_bore, most_bore), (narrowest, widest) = thresholds.BEARING_BORE, thresholds.BEARING_WIDTH
    return least_bore < bore / reach < most_bore and narrowest < (end - start) / (reach - bore) < widest


def kind_of_ring(box: Box) -> str:
    """What a plain ring that carries a shaft is called."""
    return "bearing" if has_bearing_proportions(box) else "bush"


def _is_ball(piece: Piece) -> bool:
    volume = piece.bodies[0].shape.moments
    sphere = 0.4 * volume.mass * (3 * volume.mass / (4 * np.pi)) ** (2 / 3)
    return bool(np.abs(np.linalg.eigvalsh(volume.inertia) / sphere - 1).max() < thresholds.BALL_ROUNDNESS)


def _rolls(piece: Piece) -> bool:
    """Balls or rollers: like round bodies, spaced evenly about the axis."""
    if len(piece.bodies) < thresholds.FEWEST_BALLS or piece.offset > thresholds.LOPSIDED:
        return False
    shape = piece.bodies[0].shape
    spreads, ways = np.linalg.eigh(shape.moments.inertia)
    own_axis = ways[:, 2 * int(np.diff(spreads).argmax())]
    # A roller lies along the axis, or nearly, and a spoke across it.
    is_along = (
        np.ptp(spreads) < thresholds.BALL_ROUNDNESS * spreads[1]
        or abs(own_axis @ piece.axis.direction) > thresholds.ROD_LEAN
    )
    fill = piece.area / ((piece.end - piece.start) * (piece.reach - piece.bore))
    return _is_ball(piece) or (
        len(piece.bodies) >= thresholds.FEWEST_ROLLERS
        and np.diff(spreads).min() < thresholds.BALL_ROUNDNESS * spreads[1]
        and is_along
        and fill > thresholds.ROLLER_FILL
        and bool(original(shape)[0].round_faces)
    )


def _in_full(pieces: Sequence[Piece]) -> Iterator[RollingBearing]:
    for index, balls in ((index, piece) for index, piece in enumerate(pieces) if _rolls(piece)):
        start, end, bore, reach = balls.box
        size, middle, pitch = min(end - start, reach - bore), (start + end) / 2, (bore + reach) / 2
        gap, half = thresholds.RACE_GAP * size, size / 8
        cage = _inside(pieces, (start - size, end + size, bore, reach), thresholds.CAGE_SLACK * size / 2)
        cage = [i for i in cage if i == index or pieces[i].encircles or _rolls(pieces[i])]
        others = [i for i, piece in enumerate(pieces) if i not in cage and piece.encircles]
        whole = (end - start) * (reach - bore)
        if any(
            _shared_area(pieces[i], (middle - half, middle + half, pitch - half, pitch + half)) > half**2
            for i in others
        ):
            continue
        if any(
            _shared_area(pieces[i], (start, end, pitch - half, pitch + half), False) > half**2 for i in others
        ):
            continue  # studs or bolts, which pass through holes
        radial = (
            (middle - half, middle + half, bore - gap, pitch),
            (middle - half, middle + half, pitch, reach + gap),
        )
        axial = (
            (start - gap, middle, pitch - half, pitch + half),
            (middle, end + gap, pitch - half, pitch + half),
        )
        for sides in (radial, axial) if _is_ball(balls) else (radial,):
            races = [
                max(others, key=lambda i: _shared_area(pieces[i], side), default=index) for side in sides
            ]
            if races[0] == races[1] or not all(
                _shared_area(pieces[i], side) for i, side in zip(races, sides)
            ):
                continue
            if any(_shared_area(pieces[i], balls.box) > thresholds.MOST_BURIED * whole for i in races):
                continue
            most = thresholds.RACE_SIZE * size + end - start
            rings = [
                i
                for i in races
                if pieces[i].bore
                and max(pieces[i].end - pieces[i].start, pieces[i].reach - pieces[i].bore) < most
                and pieces[i].roundness > thresholds.TURNED
            ]
            box = _round_box([pieces[i].box for i in (index, *rings)])
            shields = _inside(pieces, box, thresholds.CAGE_SLACK * size)
            parts = {*cage, *rings, *(i for i in shields if box[0] < pieces[i].volume.centre[2] < box[1])}
            yield RollingBearing(
                tuple(sorted(parts)), box, f"{len(balls.bodies)} balls or rollers run between two races"
            )
            break


def _as_two_rings(pieces: Sequence[Piece]) -> Iterator[RollingBearing]:
    rings = [i for i, piece in enumerate(pieces) if piece.roundness > thresholds.TURNED and piece.bore > 0]
    for inner, outer in ((pieces[a], pieces[b]) for a in rings for b in rings):
        if not inner.reach < outer.bore:
            continue
        box = _round_box([inner.box, outer.box])
        shared, section = min(inner.end, outer.end) - max(inner.start, outer.start), box[3] - box[2]
        if (
            shared > thresholds.SAME_WIDTH * (box[1] - box[0])
            and thresholds.RING_GAP < (outer.bore - inner.reach) / section < 1 - 2 * thresholds.RING_GAP
            and has_bearing_proportions(box)
            and any(_shared_area(p, (*box[:2], (1 - thresholds.CLEARANCE) * box[2], box[2])) for p in pieces)
        ):
            parts = _inside(pieces, box, thresholds.RING_GAP * section)
            between = (*box[:2], inner.reach, outer.bore)
            if any(_shared_area(p, between) for i, p in enumerate(pieces) if p.encircles and i not in parts):
                continue
            if all(i in rings or not pieces[i].encircles for i in parts) and sum(
                pieces[i].area for i in parts
            ) < (1 - thresholds.RING_GAP / 2) * section * (box[1] - box[0]):
                yield RollingBearing(tuple(parts), box, "it is one of two rings with a bearing's proportions")


def _as_one_body(pieces: Sequence[Piece]) -> Iterator[RollingBearing]:
    """Two whole rings of one body, joined only by what stands between them."""
    for index, piece in enumerate(pieces):
        rings, middle = piece.sweep, (piece.start + piece.end) / 2
        if piece.bore and piece.offset < thresholds.CENTRED and has_bearing_proportions(piece.box):
            at = np.flatnonzero((rings.low <= middle) & (middle < rings.high))
            pattern = rings.whole[at[np.argsort(rings.inner[at])]].tolist()
            holds_ring = any(
                pieces[i].encircles
                for i in _inside(pieces, piece.box, thresholds.RING_GAP * piece.reach)
                if pieces[i].bore < piece.bore
            )
            if pattern == [True, False, True] and _has_balls(piece) and not holds_ring:
                yield RollingBearing((index,), piece.box, "it is two rings and their balls in one body")


def _has_balls(piece: Piece) -> bool:
    """Balls are widest in their middle, where a spoke or a hole is as wide all the way through."""
    rings = piece.sweep
    broken = np.flatnonzero(~rings.whole)
    heights = (rings.outer - rings.inner)[broken[np.argsort(rings.low[broken])]]
    if len(heights) < 3 or max(heights[0], heights[-1]) > thresholds.BALL_TAPER * heights.max():
        return False
    off_middle = abs(piece.volume.centre[2] - (piece.start + piece.end) / 2) / (piece.end - piece.start)
    return bool(
        off_middle < thresholds.CENTRED and np.ptp(rings.low[broken]) < thresholds.RACE_SIZE * heights.max()
    )


def find_rolling_bearings(pieces: Sequence[Piece]) -> list[RollingBearing]:
    """In their order along the axis. Two rows of balls in one ring are one bearing."""
    found: list[RollingBearing] = []
    for bearing in (*_in_full(pieces), *_as_two_rings(pieces), *_as_one_body(pieces)):
        twins = [other for other in found if set(other.parts) & set(bearing.parts)]
        if not twins:
            found.append(bearing)
        elif twins[0].how == bearing.how:
            parts, box = (
                tuple(sorted({*twins[0].parts, *bearing.parts})),
                _round_box([twins[0].box, bearing.box]),
            )
            found[found.index(twins[0])] = RollingBearing(parts, box, bearing.how)
    return sorted(found, key=lambda bearing: bearing.middle)

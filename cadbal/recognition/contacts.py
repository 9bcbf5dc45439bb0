"""How the pieces of an assembly hold each other, judged by the room that each takes in a turn.

Two bodies whose rooms overlap cannot turn past each other, as a key cannot in its hub. Two whose rooms
only touch may be a press fit or a bearing, and that is for the roles to settle.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.arrays import Array, merge_intervals
from cadbal.geometry.sweep import Sweep, sweep
from cadbal.recognition import thresholds
from cadbal.recognition.joints import Hold, Joint
from cadbal.recognition.pieces import Piece, skin_about


@dataclass(frozen=True, eq=False)
class _Contact:
    """Every ring of one piece against every ring of another. Overlaps are negative where there is a gap."""

    low: Array
    high: Array
    along: Array
    out: Array
    radius: Array
    first_inside: Array
    both_whole: Array
    one_whole: Array
    inner_whole: Array

    @classmethod
    def of(cls, a: Sweep, b: Sweep) -> "_Contact":
        low, high = np.maximum.outer(a.low, b.low), np.minimum.outer(a.high, b.high)
        inner, outer = np.maximum.outer(a.inner, b.inner), np.minimum.outer(a.outer, b.outer)
        inside = np.less.outer(a.inner + a.outer, b.inner + b.outer)
        return cls(
            low,
            high,
            high - low,
            outer - inner,
            outer,
            inside,
            np.logical_and.outer(a.whole, b.whole),
            np.logical_or.outer(a.whole, b.whole),
            np.where(inside, a.whole[:, None], b.whole),
        )

    def crossing(self, touch: float) -> Array:
        """The pairs of rings that could not turn past each other."""
        return (self.along > touch) & (self.out > thresholds.FACET_SLACK * self.radius) & ~self.both_whole

    def shared(self, touch: float) -> float:
        """The section of the room in which they cross."""
        return float((self.along * self.out)[self.crossing(touch)].sum())


def _cut_alike(first: Piece, second: Piece, *edges: Array) -> _Contact:
    """Sloping faces that clear each other can seem to meet, unless both are cut at the same places."""
    common = np.unique(np.concatenate(edges))
    return _Contact.of(*(sweep(skin_about(piece.bodies[0], piece.axis), common) for piece in (first, second)))


def _cross_in_earnest(first: Piece, second: Piece, contact: _Contact, touch: float) -> bool:
    crossing = contact.crossing(touch)
    again = _cut_alike(first, second, contact.low[crossing], contact.high[crossing])
    return again.shared(touch) > contact.shared(touch) / 4


def _abut_in_earnest(first: Piece, second: Piece, levels: Array, touch: float) -> bool:
    again = _cut_alike(first, second, levels - touch, levels, levels + touch)
    return bool(((again.along > -touch / 2) & (again.out > -2 * touch)).any())


def _is_belt(piece: Piece, radius: float) -> bool:
    """Whether it wraps round a pulley of this radius, and runs on to one side."""
    runs_on = piece.reach > thresholds.BELT_REACH * radius and piece.offset > thresholds.LOPSIDED
    width = piece.end - piece.start
    is_thin = (
        width < thresholds.BELT_REACH * radius
        and piece.volume.mass < thresholds.BELT_BULK * radius * piece.reach * width
    )
    return runs_on and is_thin and not piece.sweep.whole.any() and piece.wrap > thresholds.BELT_WRAP


def _dips_into_rim(wheel: Piece, other: Piece, depth: float, share: float) -> bool:
    root = (thresholds.BELT_ROOT if _is_belt(other, wheel.reach) else thresholds.TOOTH_ROOT) * wheel.reach
    from_outside = other.bore > root and other.reach > thresholds.STANDS_OUT * wheel.reach
    is_round = wheel.roundness > thresholds.TURNED / 2 or share < thresholds.FIRM_LOCK / 3
    is_hub = other.encircles and (
        other.offset < thresholds.LOPSIDED or other.sweep.whole.any()
    )  # on splines or flats
    return wheel.encircles and is_round and from_outside and depth > root and not is_hub


def _fit(a: int, b: int, contact: _Contact, close: Array, hold: Hold) -> Joint:
    weights = (contact.along * contact.radius**2)[close]
    inner, outer = (a, b) if weights @ contact.first_inside[close] > weights.sum() / 2 else (b, a)
    radius, gap = (float(weights @ x[close] / weights.sum()) for x in (contact.radius, -contact.out))
    seats = merge_intervals(contact.low[close], contact.high[close], thresholds.GROOVE_WIDTH * radius)
    strength = float(weights.sum()) if hold is Hold.FIT else -gap
    return Joint(
        inner,
        outer,
        hold,
        strength,
        radius,
        max(gap, 0.0),
        tuple(seats),
        bool(contact.one_whole[close].any()),
    )


def _between(pieces: Sequence[Piece], a: int, b: int, scale: float) -> Iterator[Joint]:
    """`scale` is the shaft's radius, by which gaps are judged."""
    first, second = pieces[a], pieces[b]
    contact = _Contact.of(first.sweep, second.sweep)
    along, out, radius = contact.along, contact.out, contact.radius
    touch = thresholds.TOUCHING * scale
    beside = along > touch
    crossing, share = contact.crossing(touch), contact.shared(touch) / min(first.area, second.area)
    is_wheel = any(piece.encircles and piece.offset < thresholds.CENTRED for piece in (first, second))
    if (
        is_wheel
        and thresholds.LEAST_LOCK < share < thresholds.FIRM_LOCK
        and not _cross_in_earnest(first, second, contact, touch)
    ):
        share, beside = 0.0, beside & ~crossing
    if share > thresholds.LEAST_LOCK:
        depth = float((radius - out)[crossing].min())
        at_rim = _dips_into_rim(first, second, depth, share) or _dips_into_rim(second, first, depth, share)
        # A shroud that follows the tips of blades crosses them a little, once both are cut into rings.
        grazes = first.encircles and second.encircles and share < thresholds.FIRM_LOCK / 3
        at_rim |= grazes and depth > thresholds.WIDEST_SEAT * scale
        yield Joint(a, b, Hold.RIM if at_rim else Hold.LOCK, share, depth)
        if at_rim or not (first.encircles and second.encircles):
            return
    play = np.minimum(thresholds.CLEARANCE * radius, thresholds.MOST_CLEARANCE * scale)
    if not all(piece.encircles or len(piece.bodies) > 1 for piece in (first, second)):
        play = 0 * play  # only what goes round can be centred with clearance
    fit, shortest = None, min(first.end - first.start, second.end - second.start, scale)
    for hold, gap in (
        (Hold.FIT, touch),
        (Hold.CLEARANCE, np.minimum(play, thresholds.SLIDING * scale)),
        (Hold.LOOSE, play),
    ):
        # A short stretch is only where a chamfer meets a corner.
        close = beside & (out > -gap)
        if along[close].sum() > thresholds.SHORTEST_FIT * shortest:
            fit = _fit(a, b, contact, close, hold)
            # A belt on its pulley holds nothing, and nor do blades whose tips are drawn against a casing.
            rubs = _is_belt(pieces[fit.outer], fit.radius) or not contact.inner_whole[close].any()
            rubs &= pieces[fit.inner].encircles and fit.radius > thresholds.WIDEST_SEAT * scale
            yield replace(fit, hold=Hold.RIM, strength=0.0) if rubs else fit
            if hold is not Hold.LOOSE:
                return
            break
    faces = (along > -thresholds.FLUSH * scale) & (out > touch)
    is_shroud = is_wheel and faces.any() and radius[faces].min() > thresholds.WIDEST_SEAT * scale
    if (
        is_shroud
        and max(along.shape) > thresholds.MOST_PLAIN_RINGS
        and not _abut_in_earnest(first, second, contact.low[faces], touch)
    ):
        faces[:] = False
    if faces.any():
        area = float((out * radius)[faces].sum()) * min(first.cover, second.cover)
        yield Joint(a, b, Hold.FACE, area, float(radius[faces].max()))
    if fit or faces.any():
        return
    gaps = np.hypot(np.minimum(along, 0), np.minimum(out, 0))
    least = float(gaps.min())
    yield Joint(a, b, Hold.NEAR, -least, float(radius.flat[gaps.argmin()]), least)


def _near_pairs(pieces: Sequence[Piece], scale: float) -> Iterator[tuple[int, int]]:
    """Far out, where all of a frame's parts share one room, a few partners for each are enough."""
    start, end, bore, reach = np.array([piece.box for piece in pieces]).T
    central = np.array([piece.encircles for piece in pieces])
    for index in range(len(pieces)):
        along = np.minimum(end, end[index]) - np.maximum(start, start[index])
        out = np.minimum(reach, reach[index]) - np.maximum(bore, bore[index])
        near = np.minimum(along, out) > -thresholds.NEAR * scale
        near[index] = False
        order = np.flatnonzero(near & ~central)
        order = order[np.argsort(-(along * out)[order], kind="stable")][: thresholds.MOST_PARTNERS]
        for other in (*np.flatnonzero(near & central), *order):
            yield min(index, int(other)), max(index, int(other))


def _with_sliding(pieces: Sequence[Piece], joints: list[Joint], scale: float) -> Iterator[Joint]:
    """A short ring in a bore may be a seal, a small pad a brush, and play on a wheel a wear ring."""
    tight = {joint for joint in joints if joint.hold in (Hold.FIT, Hold.CLEARANCE)}
    housed = {joint.inner for joint in tight if pieces[joint.inner].is_short_ring}
    for joint in joints:
        inner, outer = pieces[joint.inner], pieces[joint.outer]
        is_neck = (
            joint.hold is Hold.CLEARANCE and inner.reach > thresholds.BARE_AXLE * scale and inner.bore > 0
        )
        if (
            joint in tight
            and inner.cover > thresholds.CLOSED_EYE
            and (is_neck or joint.outer in housed or outer.wrap < thresholds.WIDEST_GAP)
        ):
            length = sum(end - start for start, end in joint.seats)
            length *= thresholds.WITH_PLAY if joint.gap > thresholds.EXACT * scale else 1
            joint = replace(joint, hold=Hold.SLIDE, strength=length * joint.radius * outer.cover)
        yield joint


def find_joints(pieces: Sequence[Piece], scale: float) -> list[Joint]:
    """`scale` is the shaft's radius."""
    pairs = sorted(set(_near_pairs(pieces, scale)))
    joints = [joint for a, b in pairs for joint in _between(pieces, a, b, scale)]
    return list(_with_sliding(pieces, joints, scale))

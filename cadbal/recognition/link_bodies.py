"""Which bodies ride on a link: those from which it is dearer to part it than to take them along."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array
from cadbal.geometry.axis import across
from cadbal.recognition import thresholds, weights
from cadbal.recognition.couplings import NOTHING, Couplings, Unit
from cadbal.recognition.cut import minimum_cut
from cadbal.recognition.hinges import Hinge
from cadbal.recognition.touching import Touch

_LINK, _REST = -1, -2


@dataclass(frozen=True)
class Freedom:
    """How a link moves against a neighbour: about a `centre`, or else `along` a line, between two `ends`."""

    centre: complex | None
    along: complex = 0j
    ends: tuple[float, float] = (-1.0, 1.0)
    is_orbit: bool = False  # it sets off along that line, and then curves away


def _blocked(found: Couplings, touch: Touch, moving: int, freedom: Freedom) -> Array:
    """How much each of a touch's points stands in the way, when one of its two bodies moves so."""
    places, normals = found.axis.across(touch.points), across(touch.normals @ found.axis.from_model[:3, :3].T)
    speeds = freedom.along + 0 * places if freedom.centre is None else 1j * (places - freedom.centre)
    closing = (speeds * normals.conj()).real * (1 if touch.sampled == moving else -1)
    closes_gap = (np.outer(freedom.ends, closing).max(0) > touch.gap) & (not freedom.is_orbit)
    # A piston that is drawn against its head only leaves it.
    leaves = (np.outer(freedom.ends, closing).max(0) < touch.gap) & (
        freedom.centre is None and not freedom.is_orbit
    )
    is_across = np.abs(closing) > thresholds.FACING * np.abs(speeds)
    return is_across * np.where(touch.is_tight, np.where(leaves, thresholds.WITH_PLAY, 1), closes_gap)


def lasts(found: Couplings, touch: Touch, moving: int, freedom: Freedom) -> bool:
    """Whether two bodies still touch at both ends of a slide."""
    way = found.axis.to_model[:3, :2] @ [freedom.along.real, freedom.along.imag]
    shifts = np.outer(freedom.ends, way) * (1 if touch.sampled == moving else -1)
    return found.touching.lasting(touch, shifts) > thresholds.LEAST_GUIDED


def _hold(found: Couplings, touch: Touch, moving: int, freedom: Freedom, with_rubbing: bool) -> float:
    """The area that is in the way. A face that only rubs counts for a little, unless it is a guide."""
    blocked = float(_blocked(found, touch, moving, freedom).sum() * touch.each)
    rubbing = touch.each * float(np.where(touch.is_tight, 1, thresholds.WITH_PLAY).sum())
    if not with_rubbing or freedom.is_orbit:
        return blocked
    is_slide = freedom.centre is None and blocked < thresholds.MOST_ACROSS * rubbing
    if is_slide:
        return 0.0 if lasts(found, touch, moving, freedom) else rubbing
    return blocked + weights.RUBBING * rubbing


def _is_free_on(found: Couplings, hinge: Hinge, freedom: Freedom) -> bool:
    if freedom.centre is not None:
        return bool(
            found.is_parallel[hinge.pin]
            and abs(found.places[hinge.pin] - freedom.centre)
            < thresholds.MATED_OFFSET * found.barrels.radius[hinge.pin]
        )
    return bool(
        found.is_square[hinge.pin]
        and abs((found.ways[hinge.pin] / freedom.along).imag) < thresholds.MATED_TILT
    )


def _holds(
    found: Couplings, number: int, freedoms: Sequence[Freedom], pinned: float, with_rubbing: bool
) -> Iterator[tuple[int, float]]:
    """Each body that this one would leave behind, with what that costs."""
    for other, touch in found.touching.of(number).items():
        if other not in found.unit_of[number]:
            if (key := (number, other, *freedoms, with_rubbing)) not in found.holds:
                found.holds[key] = min(_hold(found, touch, number, own, with_rubbing) for own in freedoms)
            yield other, found.holds[key]
    for hinge in found.hinges_of(frozenset([number])):
        if hinge.is_drawn and not any(_is_free_on(found, hinge, own) for own in freedoms):
            pairs = found.barrels.body[np.array(hinge.fits)]
            yield from ((other, pinned) for other in set(pairs[(pairs == number).any(1)].ravel().tolist()))


def _parted(
    found: Couplings, link: Unit, others: Unit, freedoms: Sequence[Freedom], free: Unit, with_rubbing: bool
) -> tuple[Unit, float]:
    area = sum(found.touching.surface(number).area for number in link)
    costs: dict[tuple[int, int], float] = defaultdict(float)
    waiting, seen = sorted(link), set(link)

    def node(number: int) -> int:
        return _LINK if number in link else _REST if number in others else min(found.unit_of[number])

    while waiting:
        number = waiting.pop()
        if with_rubbing and number not in link:
            costs[node(number), _REST] += weights.STAYS_PUT * found.touching.surface(number).area
        for other, cost in _holds(found, number, freedoms, weights.PINNED * area, with_rubbing):
            if cost and node(other) != node(number) and other not in free:
                costs[node(number), node(other)] += cost
                more = set() if other in others else found.unit_of[other] - seen - others
                seen |= more
                waiting += sorted(more)
    kept = minimum_cut(costs, _LINK, _REST)
    parting = sum(cost for (a, b), cost in costs.items() if a in kept and b not in kept)
    return frozenset(number for number in seen if node(number) in kept), parting / area


def riders(found: Couplings, link: Unit, others: Unit, freedoms: Sequence[Freedom]) -> Unit:
    """The link with all that rides on it. The `others` are known to be on other links, or on the frame."""
    return _parted(found, link, others, freedoms, NOTHING, with_rubbing=True)[0]


def locked_share(
    found: Couplings, link: Unit, others: Unit, freedoms: Sequence[Freedom], free: Unit
) -> float:
    """How much of a link's surface is in the way of the `others`. The `free` hold nothing."""
    return _parted(found, link, others, freedoms, free, with_rubbing=False)[1]

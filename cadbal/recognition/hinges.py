"""Hinges: bodies joined on one line by round fits, rolling bearings, or a pin that is not drawn."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from cadbal.arrays import Array, chunks, components, cross, dot, groups, norm
from cadbal.recognition import thresholds
from cadbal.recognition.solids import Barrels, Solids
from cadbal.recognition.touching import Touching


@dataclass(frozen=True, eq=False)
class Hinge:
    """`rows` are its barrels. `pin` is the innermost that is convex or, with none, one of the holes."""

    rows: Array
    pin: int
    fitted: frozenset[int]  # the bodies that have one of the rows
    rollers: frozenset[int]
    is_drawn: bool  # it has a pin
    fits: tuple[tuple[int, int], ...]  # the inner and the outer row of each


def _near_rows(barrels: Barrels) -> tuple[Array, Array]:
    """Pairs of parallel rows of different bodies, which are near enough to meet."""
    centres, reach = barrels.centre - barrels.centre.mean(0), barrels.length / 2 + barrels.radius
    squares, pairs = dot(centres, centres), [np.zeros((2, 0), int)]
    for part in chunks(len(centres), 512):
        is_near = (
            squares[part, None] + squares - 2 * centres[part] @ centres.T < (reach[part, None] + reach) ** 2
        )
        pairs.append(np.array(np.nonzero(is_near)) + np.array([[part.start], [0]]))
    a, b = np.concatenate(pairs, axis=1)
    kept = (barrels.body[a] != barrels.body[b]) & (
        barrels.radius[a] <= (1 + thresholds.THREAD_DEPTH) * barrels.radius[b]
    )
    kept &= ~barrels.convex[b] & (
        norm(cross(barrels.direction[a], barrels.direction[b])) < thresholds.MATED_TILT
    )
    return a[kept], b[kept]


def _rollers(solids: Solids, inner: int, outer: int) -> list[int]:
    """The bodies that lie all round the gap between two barrels."""
    barrels = solids.barrels
    local = barrels.axis(outer).local(solids.centres[solids.numbers])
    arms, gap = local[:, 0] + 1j * local[:, 1], barrels.radius[outer] - barrels.radius[inner]
    between = np.abs(np.abs(arms) - barrels.radius[inner] - gap / 2) < gap / 4
    between &= np.abs(local[:, 2]) < barrels.length[outer]
    volumes = np.array([solids.volume(solids.numbers[at]) for at in np.flatnonzero(between)])
    if len(volumes) < thresholds.FEWEST_BALLS:
        return []
    between[between] = np.isclose(volumes, np.median(volumes), thresholds.LIKE_BODIES)
    is_ring = (
        between.sum() >= thresholds.FEWEST_BALLS and abs(arms[between].mean()) < barrels.radius[inner] / 2
    )
    return np.array(solids.numbers)[between].tolist() if is_ring else []


def _joined_rows(solids: Solids) -> Iterator[tuple[int, int, list[int]]]:
    """Each inner and outer row that hold each other, with the rollers between them."""
    barrels = solids.barrels
    a, b = _near_rows(barrels)
    step, fill = barrels.centre[a] - barrels.centre[b], barrels.radius[a] / barrels.radius[b]
    apart = norm(cross(step, barrels.direction[b])) / barrels.radius[a]
    overlap = (barrels.length[a] + barrels.length[b]) / 2 - np.abs(dot(step, barrels.direction[b]))
    # A pin of the hole's own size may be placed badly. One that is smaller and off centre rolls round in it.
    in_line = apart < np.where(
        np.abs(fill - 1) < thresholds.CLEARANCE, thresholds.MATED_OFFSET, thresholds.IN_LINE
    )
    nested = (
        in_line
        & barrels.convex[a]
        & (
            overlap
            > thresholds.SHORTEST_FIT
            * np.minimum(barrels.radius[a], np.minimum(barrels.length[a], barrels.length[b]))
        )
    )
    is_snug, is_as_long = (
        fill > 1 - thresholds.THREAD_DEPTH,
        np.isclose(overlap, barrels.length[b], thresholds.CLEARANCE),
    )
    filled = set(b[nested & is_snug].tolist())
    for k in np.flatnonzero(nested & (fill > thresholds.BEARING_BORE[0])).tolist():
        rollers = _rollers(solids, a[k], b[k]) if fill[k] < 1 - thresholds.CLEARANCE else []
        is_two_rings = (
            is_as_long[k] and np.isclose(barrels.length[a[k]], barrels.length[b[k]]) and b[k] not in filled
        )
        if is_snug[k] or rollers or is_two_rings:
            filled.add(b[k])
            yield a[k], b[k], rollers
    empty = (
        in_line
        & ~barrels.convex[a]
        & (fill > 1 - 2 * thresholds.THREAD_DEPTH)
        & (overlap > -barrels.radius[a])
    )
    empty &= np.minimum(barrels.cover[a], barrels.cover[b]) > thresholds.CLOSED_EYE
    for k in np.flatnonzero(empty & (fill < 1 - thresholds.CLEARANCE)).tolist():
        # A ring's bore is no screw's hole.
        empty[k] = 2 * barrels.radius[b[k]] < solids.original(barrels.body[b[k]]).moments.gyration
    yield from (
        (p, q, [])
        for p, q in zip(a[empty].tolist(), b[empty].tolist())
        if p not in filled and q not in filled
    )


def _hinges(solids: Solids) -> list[Hinge]:
    barrels, joined = solids.barrels, list(_joined_rows(solids))
    pairs = [(a, b) for a, b, _ in joined]
    used = np.unique(np.array(pairs, int))
    for rows in (used[own] for own in groups(barrels.body[used])):
        step, along = barrels.centre[rows] - barrels.centre[rows, None], barrels.direction[rows, None]
        same = norm(cross(step, along + 0 * step)) < thresholds.IN_LINE * barrels.radius[rows, None]
        same &= np.abs(along[:, 0] @ along[:, 0].T) > np.cos(thresholds.MATED_TILT)
        pairs += zip(rows, rows[same.argmax(1)])
    labels, found = components(len(barrels.body), *np.array(pairs, int).reshape(-1, 2).T), []
    rollers: dict[int, set[int]] = {}
    fits: dict[int, list[tuple[int, int]]] = {}
    for a, b, between in joined:
        fits.setdefault(labels[a], []).append((a, b))
        rollers.setdefault(labels[a], set()).update(between)
    for rows in (used[own] for own in groups(labels[used])):
        pin = int(rows[np.lexsort((barrels.radius[rows], ~barrels.convex[rows]))[0]])
        bodies = frozenset(barrels.body[rows].tolist())
        found.append(
            Hinge(
                rows,
                pin,
                bodies,
                frozenset(rollers[labels[pin]]) - bodies,
                bool(barrels.convex[pin]),
                tuple(fits[labels[pin]]),
            )
        )
    return found


class Hinges:
    """All those of an assembly."""

    def __init__(self, touching: Touching) -> None:
        self.solids, self.touching = touching.solids, touching
        self.barrels = self.solids.barrels
        self.every = _hinges(self.solids) if len(self.barrels.body) else []
        self._of: dict[int, list[Hinge]] = {}
        for hinge in self.every:
            for number in hinge.fitted:
                self._of.setdefault(number, []).append(hinge)

    def of(self, number: int) -> list[Hinge]:
        """Those in which a body has a barrel."""
        return self._of.get(number, [])

    def direction(self, hinge: Hinge) -> Array:
        """Either way along it."""
        return self.barrels.direction[hinge.pin]

    def is_along(self, hinge: Hinge, direction: Array) -> bool:
        """Whether it is parallel to a direction."""
        return bool(abs(self.direction(hinge) @ direction) > np.cos(thresholds.MATED_TILT))

    def is_centred(self, number: int, row: int) -> bool:
        """Whether a body lies evenly round a row's line, as a pin, a bush or a wheel does."""
        offset = norm(
            cross(self.solids.centres[number] - self.barrels.centre[row], self.barrels.direction[row])
        )
        return bool(offset < thresholds.CENTRED_PIN * self.barrels.radius[row])

    def _standing_on(self, hinge: Hinge) -> set[int]:
        """The bodies on which its pin stands with no hole for it, as sketched models have it."""
        pin = int(self.barrels.body[hinge.pin])
        if not (hinge.is_drawn and self.is_centred(pin, hinge.pin)):
            return set()
        axis, radius = self.barrels.axis(hinge.pin), self.barrels.radius[hinge.pin]
        heights = axis.positions(self.solids.points(pin))
        ends = heights.min() - thresholds.TIGHT_GAP * radius, heights.max() + thresholds.TIGHT_GAP * radius
        return {number for end in ends for number in self.touching.holders(axis.place(radius / 2, end))}

    @cached_property
    def members(self) -> dict[Hinge, frozenset[int]]:
        """The bodies that each joins, without its rollers."""
        return {hinge: hinge.fitted | self._standing_on(hinge) for hinge in self.every}

    def rigid_sets(self, direction: Array) -> Array:
        """A label for each body. Two hinges make two sets one, unless they could slide along both."""
        drawn, labels = [hinge for hinge in self.every if hinge.is_drawn], np.arange(len(self.solids.bodies))
        while True:
            members = [set(labels[list(hinge.fitted)].tolist()) for hinge in drawn]
            counts, shared = (
                Counter(label for own in members for label in own),
                dict[tuple[int, int], list[Hinge]](),
            )
            for hinge, own in zip(drawn, members):
                for pair in combinations(sorted(label for label in own if counts[label] > 1), 2):
                    shared.setdefault(pair, []).append(hinge)
            pairs = [
                pair
                for pair, (first, *rest) in shared.items()
                if any(
                    self.is_along(first, direction) or not self.is_along(own, self.direction(first))
                    for own in rest
                )
            ]
            if not pairs:
                return labels
            labels = components(len(labels), *np.array(pairs).T)[labels]

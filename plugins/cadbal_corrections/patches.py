"""Finding the best patch of a flat face, shaped as part of a ring, for a weight or a pocket."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.sdk.corrections import COLUMN_DEGREES, COLUMNS, RINGS, Array, FaceMap, Steps, angle_of, column_of
from cadbal_corrections import thresholds

_RING_COUNTS = (2, 3, 4, 6, 8, 11, 15, 20, 27, 36, 46)
_HALF_COLUMNS = (2, 3, 5, 8, 11, 15, 22, 30, 37, 45)


def ring_unbalance(inner: Array | float, outer: Array | float, span: Array | float) -> Array:
    """∫ r dA over part of a ring, along its centre line."""
    return (np.power(outer, 3) - np.power(inner, 3)) * 2 / 3 * np.sin(np.radians(span) / 2)


@dataclass(frozen=True)
class Patch:
    """Part of a ring, between two radii and over `span` degrees."""

    inner: float
    outer: float
    span: float
    height: float


@dataclass(frozen=True, eq=False)
class Patches:
    """Every patch on a face, with the height that `heights` (rings, columns) allows over it."""

    face: FaceMap
    supported: Array
    heights: Array
    density: float
    radius_limit: float
    least_support: float
    stock_heights: tuple[float, ...] = ()
    least_width: float = 0.0
    least_length: float = 0.0
    most_span: float = 180.0

    @cached_property
    def _table(self) -> tuple[Array, Array, Array, Array, Array]:
        """Inner radius, outer radius and span (n); height and supported share (n, columns)."""
        edges = self.face.around.ring_edges
        reached = np.flatnonzero((self.supported & (self.heights > 0)).any(1))
        bands = [
            (last - count, last)
            for last in range(RINGS, 2, -1)
            for count in _RING_COUNTS
            if len(reached)
            and max(reached[0], 2) <= last - count <= reached[-1]
            and edges[last - 1] < self.radius_limit
        ]
        first, last = np.array(bands, int).reshape(-1, 2).T
        inner, outer = edges[first], np.minimum(edges[last], self.radius_limit)
        # The face's own edge, where a band only just passes it.
        outer = np.where(
            (outer > self.face.outer_radius) & (outer - edges[1] < self.face.outer_radius),
            self.face.outer_radius,
            outer,
        )
        lowest = np.array([self.heights[a:b].min(0) for a, b in bands], np.float32).reshape(-1, COLUMNS)
        support = np.array([self.supported[a:b].mean(0) for a, b in bands], np.float32).reshape(-1, COLUMNS)
        keep = (
            (lowest.max(1, initial=0) > 0)
            & (support.max(1, initial=0) >= self.least_support)
            & (outer - inner >= self.least_width)
        )
        inner, outer, lowest, support = inner[keep], outer[keep], lowest[keep], support[keep]
        rows, height, total = [], lowest, support
        for half in range(1, _HALF_COLUMNS[-1] + 1):
            height = np.minimum(height, np.minimum(np.roll(lowest, half, 1), np.roll(lowest, -half, 1)))
            total = total + np.roll(support, half, 1) + np.roll(support, -half, 1)
            if half in _HALF_COLUMNS:
                span, share = min(2 * half * COLUMN_DEGREES, self.most_span), total / (2 * half + 1)
                sound = (share >= self.least_support) & (inner * np.radians(span) >= self.least_length)[
                    :, None
                ]
                stout = thresholds.TALLEST * np.minimum(outer - inner, outer * np.radians(span))[:, None]
                usable = np.where(sound, self._usable(height, stout), 0)
                rows.append((inner, outer, np.full(len(inner), span), usable, share))
        inner, outer, spans, height, share = (np.concatenate(column) for column in zip(*rows))
        return inner, outer, spans, height, share

    def _usable(self, height: Array, most: Array) -> Array:
        """Less than the cloud's spacing is a wall; and a plate has to be of a stock thickness."""
        height = np.where(
            height > thresholds.THINNEST_GAP * self.face.around.cloud.spacing, np.minimum(height, most), 0
        )
        if not self.stock_heights:
            return height
        stock = np.r_[0.0, sorted(self.stock_heights)]
        return stock[np.searchsorted(stock, height + 1e-5, "right") - 1]

    @cached_property
    def _per_height(self) -> Array:
        inner, outer, span, _, _ = self._table
        return self.density * ring_unbalance(inner, outer, span)

    def capacity(self, angles: Array) -> Array:
        """The greatest unbalance of any patch, in kg·mm, that is centred on each angle."""
        return (
            thresholds.EXACT_CAPACITY
            * (self._per_height[:, None] * self._table[3]).max(0, initial=0)[column_of(angles)]
        )

    def _room(self, index: int, angle: float) -> float:
        return float(self._table[3][index, column_of(angle)])

    def _choose(self, size: float, angle: float) -> int | None:
        inner, outer, span, height, share = self._table
        room, seated = height[:, column_of(angle)], share[:, column_of(angle)]
        if not room.any():
            return None
        needed = size / self._per_height
        if not (fits := needed <= room).any():
            return int((self._per_height * room).argmax())
        if self.stock_heights:
            needed = np.maximum(needed, min(self.stock_heights))
        width = np.minimum(outer - inner, outer * np.radians(span))
        area = (outer**2 - inner**2) * np.radians(span) / 2
        # Light, wholly seated, with something in hand, and neither a tower nor a foil.
        shape = np.maximum(needed / (thresholds.TOWER * width) - 1, 0) + thresholds.FOIL_COST * np.maximum(
            np.log(thresholds.FOIL * width / needed), 0
        )
        slender = thresholds.SHAPE_COST * np.abs(
            np.log(outer * np.radians(span) / (outer - inner) / thresholds.BEST_LENGTH)
        )
        cost = (
            area
            * needed
            * (
                1
                + shape
                + slender
                + thresholds.OVERHANG_COST * (1 - seated)
                + (needed > thresholds.ROOM_IN_HAND * room)
            )
        )
        return int(np.where(fits, cost, np.inf).argmin())

    def fit(self, unbalance: complex, steps: Steps, previous: int | None) -> tuple[Patch, int] | None:
        """The rounded patch that comes nearest, and which one it is, to keep to on the next pass."""
        size, angle = abs(unbalance), angle_of(unbalance)
        if not size:
            return None
        index = previous
        if index is None or size > self._per_height[index] * self._room(index, angle):
            index = self._choose(size, angle)
        if index is None:
            return None
        inner, outer, widest = (
            steps.mm_up(self._table[0][index]),
            steps.mm_down(self._table[1][index]),
            self._table[2][index],
        )
        room = self._room(index, angle)
        if outer <= inner or not (self.stock_heights or steps.mm_down(room)):
            return None  # the workshop's steps are coarser than the patch
        needed = size / float(self.density * ring_unbalance(inner, outer, widest))
        if self.stock_heights:
            fitting = [h for h in self.stock_heights if h <= room + 1e-5]
            heights = np.array([min((h for h in fitting if h >= needed), default=max(fitting))])
        else:
            thinnest = min(thresholds.THINNEST_PLATE, thresholds.THINNEST_SHIM * (outer - inner))
            least = steps.mm_up(max(needed, thinnest))
            heights = np.minimum(least + steps.length * np.arange(3), steps.mm_down(room))
        # Many roundings of the radius and the height are tried, for one whose span comes out nearly whole.
        play = int(thresholds.INNER_PLAY * (outer - inner) / steps.length)
        inners = inner + steps.length * np.arange(min(30, play + 1))[:, None]
        half_turn = self.density * heights * ring_unbalance(inners, outer, 180)
        spans = (
            np.round(np.degrees(2 * np.arcsin(np.minimum(size / half_turn, 1))) / steps.angle) * steps.angle
        )
        narrowest = max(np.ceil(np.degrees(self.least_length / outer) / steps.angle), 1) * steps.angle
        spans = np.clip(spans, narrowest, np.floor(widest / steps.angle + 1e-6) * steps.angle)
        miss = np.abs(half_turn * np.sin(np.radians(spans) / 2) - size)
        i, j = np.unravel_index(miss.argmin(), miss.shape)
        return Patch(
            steps.mm(inners[i, 0]), outer, round(float(spans[i, j]), 9), round(float(heights[j]), 9)
        ), index

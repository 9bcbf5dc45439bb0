"""The rebuilds of one search, as plain numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from cadbal.arrays import Array
from cadbal.tuning import thresholds
from cadbal.tuning.response import Response
from cadbal.tuning.variables import Variable

Values = tuple[float, ...]
MASS, INERTIA, STATIC, MISSES = 0, 1, slice(3, 5), slice(5, None)  # where each stands in a reading's row


@dataclass(frozen=True, eq=False)
class Reading:
    """One rebuild. `shares` are the unbalance in each plane that is judged, over that plane's limit.

    `factor_miss` is the part of it that an engine's balance factor stands for. `axial` is the mass's first
    moment along the axis, about any fixed point. The limits are the first part's, and `tightness` is those
    over this part's own.
    """

    shares: Array
    unbalance: complex
    mass: float
    inertia: float
    axial: float
    factor_miss: float = 0.0
    tightness: Array | float = 1.0

    @cached_property
    def row(self) -> Array:
        """All of it, as real numbers."""
        first = [self.mass, self.inertia, self.axial, self.unbalance.real, self.unbalance.imag]
        return np.r_[first, self.shares.real, self.shares.imag, thresholds.FACTOR_FIRST * self.factor_miss]

    @property
    def usage(self) -> float:
        """1 at the limit."""
        return float(np.abs(self.shares * self.tightness).max())

    @property
    def miss(self) -> float:
        """What the search makes least."""
        return float(np.linalg.norm(self.row[MISSES]))

    def is_turned(self, other: "Reading") -> bool:
        """Whether the two differ only as if metal had been carried round the axis."""
        sizes = np.array([self.mass, self.inertia, np.sqrt(self.mass * self.inertia)])
        return bool((np.abs(other.row - self.row)[:3] < thresholds.UNCHANGED * sizes).all())


def shares_of(misses: Array) -> Array:
    """The size of each plane's, from a row's `MISSES`."""
    return np.hypot(*misses[:-1].reshape(2, -1))


@dataclass(eq=False)
class Trials:
    """`tried` has each rebuild's reading in turn, or why it failed. `drawn` is the design as it stands."""

    variables: Sequence[Variable]
    drawn: Values
    tried: dict[Values, Reading | str] = field(default_factory=dict)
    misleading: set[Values] = field(default_factory=set)  # a feature lay in another, or outside the part
    unwanted: set[Values] = field(default_factory=set)  # built only to show that a parameter does nothing

    @property
    def built(self) -> dict[Values, Reading]:
        """The rebuilds that worked."""
        return {values: found for values, found in self.tried.items() if isinstance(found, Reading)}

    @property
    def failed(self) -> list[Values]:
        """The others."""
        return [values for values, found in self.tried.items() if isinstance(found, str)]

    @property
    def allowed(self) -> dict[Values, Reading]:
        """Those that worked, and could be the answer."""
        within = (own for own in self.built.items() if np.abs(self.point(own[0]) - 0.5).max() < 0.5 + 1e-9)
        return {values: found for values, found in within if values not in self.unwanted}

    @property
    def nearest(self) -> Values:
        """The best balanced of those. Noise does not choose between equals: the earliest stands."""
        misses = {values: found.miss for values, found in self.allowed.items()}
        least = min(misses.values()) + thresholds.NO_EFFECT
        return next(values for values, miss in misses.items() if miss <= least)

    def values_of(self, reading: Reading) -> Values:
        """With which it was built."""
        return next(values for values, found in self.tried.items() if found is reading)

    def point(self, values: Values) -> Array:
        """Scaled to the ranges."""
        return np.array([variable.place(value) for variable, value in zip(self.variables, values)])

    def way(self, start: Values, end: Array) -> Array:
        """To a point. On a whole circle it is the shorter way round."""
        circles = np.array([360 / variable.degrees if variable.wraps else 1e9 for variable in self.variables])
        way = end - self.point(start)
        return way - circles * np.round(way / circles)

    def ways(self, start: Values, ends: Sequence[Values]) -> Array:
        """With a row for each end."""
        return np.reshape([self.way(start, self.point(end)) for end in ends], (-1, len(start)))

    def distance(self, values: Values, other: Values) -> float:
        """The greatest of the parameters' differences, each over its range."""
        return float(np.abs(self.way(values, self.point(other))).max())

    def nearest_failure(self, values: Values) -> Values | None:
        """None if every rebuild worked."""
        return min(self.failed, key=partial(self.distance, values), default=None)

    def barring(self, start: Values, goal: Values) -> Values | None:
        """A failure that lies nearer to the goal than the start does, and so may be in the way."""
        failed = self.nearest_failure(goal)
        return failed if failed and self.distance(failed, goal) < self.distance(start, goal) else None

    def response(self, centre: Values, wary: bool = False) -> Response:
        """About one of the rebuilds that worked."""
        used = [
            own for own in self.built.items() if own[0] not in self.misleading or centre in self.misleading
        ]
        points, rows = zip(*((self.point(values), found.row) for values, found in used))
        turns = np.array([np.radians(variable.degrees) * variable.turns for variable in self.variables])
        return Response(self.point(centre), self.built[centre].row, points, rows, turns, wary)

    def effects(self, values: Values) -> list[tuple[complex, float, Array]]:
        """For a unit of each parameter there: the static unbalance, the mass, and each plane's share."""
        slopes = self.response(values, wary=True).slopes
        slopes *= np.array([variable.is_free / variable.span for variable in self.variables])[:, None]
        return [(complex(*row[STATIC]), float(row[MASS]), shares_of(row[MISSES])) for row in slopes]

"""How a design responds to its parameters, as far as the rebuilds so far can tell."""

from collections.abc import Sequence

import numpy as np

from cadbal.arrays import Array
from cadbal.tuning import thresholds

_EXACT = 1e-8  # the error that is allowed to even the nearest rebuild
_OUT_OF_ROUND = 0.05  # of the roughness: a turn alone follows its sine and cosine nearly exactly


class Response:
    """A secant model about `centre`, which it meets exactly. Points are scaled to their ranges.

    Like Broyden's update it changes no more than the rebuilds demand, but it keeps them all, trusts the
    nearest most, and may bend. `turns` is the angle, in radians over its range, of each parameter that
    carries metal round the axis, and is 0 for the others. Such a one acts by its sine and cosine.
    A `wary` one trusts far rebuilds less, and is for the slopes that are reported.
    """

    def __init__(
        self,
        centre: Array,
        at_centre: Array,
        points: Sequence[Array],
        found: Sequence[Array],
        turns: Array,
        wary: bool = False,
    ) -> None:
        self.centre, self.at_centre = centre, at_centre
        expected = thresholds.WARY if wary else (thresholds.CURVATURE, thresholds.ROUGHNESS)
        self._curvature: float = expected[0]
        self._turns, self._turning = turns, turns != 0
        sizes = int(np.count_nonzero(turns == 0))
        first, second = np.triu_indices(2 * len(centre) - sizes)
        self._pairs = first[first < sizes], second[first < sizes]
        terms, offsets = (np.array([of(point) for point in points]) for of in (self._terms, self._offsets))
        whole, in_size = (np.linalg.norm(own, axis=1) for own in (offsets, offsets[:, :sizes]))
        error = expected[1] * whole**2 * (in_size + _OUT_OF_ROUND * whole) + _EXACT
        rows = np.vstack([terms / error[:, None], np.eye(terms.shape[1])])
        self._inverse = np.linalg.pinv(rows, 1e-14)
        self._factors = self._inverse[:, : len(terms)] @ ((np.array(found) - at_centre) / error[:, None])

    def _offsets(self, point: Array) -> Array:
        offsets = point - self.centre
        angles = (offsets * self._turns)[self._turning]
        return np.concatenate([offsets[~self._turning], np.sin(angles) / 2, (1 - np.cos(angles)) / 2])

    def _terms(self, point: Array) -> Array:
        offsets = self._offsets(point)
        bends = self._curvature * offsets[self._pairs[0]] * offsets[self._pairs[1]]
        return np.concatenate([offsets, bends])

    def __call__(self, point: Array) -> Array:
        """What a rebuild there should give."""
        return self.at_centre + self._terms(point) @ self._factors

    @property
    def slopes(self) -> Array:
        """At the centre, with a row for each parameter."""
        steps = 1e-5 * np.eye(len(self.centre))
        return np.array([self(self.centre + step) - self(self.centre - step) for step in steps]) / 2e-5

    @property
    def doubts(self) -> Array:
        """How little the rebuilds say of each slope: 0 where it is measured, and 1 where it is a guess."""
        doubts = np.empty(len(self.centre))
        doubts[np.argsort(self._turning, kind="stable")] = np.linalg.norm(
            self._inverse[: len(doubts)], axis=1
        )
        return doubts

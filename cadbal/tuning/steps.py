"""Where to rebuild next: Gauss–Newton on the response, within bounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

import numpy as np
from scipy.optimize import least_squares

from cadbal.arrays import Array
from cadbal.tuning import thresholds
from cadbal.tuning.variables import Variable

Field = Callable[[Array], Array]
_MOST_STARTS = 27


@dataclass(frozen=True, eq=False)
class Step:
    """A problem on the response alone, which costs no rebuild. `misses` are to be made zero.

    It stays between `low` and `high`. `slope` is the most that the misses change over one range.
    """

    misses: Field
    centre: Array
    low: Array
    high: Array
    slope: float

    def _solve(self, start: Array, pull: Field, weight: float) -> Array:
        point, free = np.clip(start, self.low, self.high), self.high - self.low > 1e-12

        def rows(values: Array) -> Array:
            point[free] = values - 1
            return np.concatenate([self.misses(point), weight * pull(point)])

        if free.any():  # shifted by 1, since the solver's first step is no longer than its start
            bounds = self.low[free] + 1, self.high[free] + 1
            point[free] = least_squares(rows, point[free] + 1, bounds=bounds, max_nfev=60).x - 1
        return point

    def size(self, point: Array) -> float:
        """Of the misses there."""
        return float(np.linalg.norm(self.misses(point)))

    @property
    def worth(self) -> float:
        """What a move across a whole range must gain."""
        return min(thresholds.WORTH, 1e-2 * self.slope)

    def holding(self, index: int, place: float) -> "Step":
        """With one parameter fixed."""
        low, high = self.low.copy(), self.high.copy()
        low[index] = high[index] = place
        return replace(self, low=low, high=high)

    def balanced(self, start: Array) -> Array:
        """The best point, and of several that are as good, the nearest to `start`."""
        return self._solve(start, lambda point: point - start, self.worth)

    def mended(self, start: Array) -> Array:
        """Like `balanced`, but a parameter stays where it is unless its own move is worth making."""
        start = np.clip(start, self.low, self.high)
        step, point = self, self.balanced(start)
        for index in np.argsort(-np.abs(point - start)):
            if abs(point[index] - start[index]) > thresholds.SLIGHT:
                other = (held := step.holding(index, start[index])).balanced(start)
                more = np.abs(other - start).sum() - np.abs(point - start).sum()
                if self.size(other) + self.worth * more < self.size(point):
                    step, point = held, other
        return point

    def best_turned(self, turning: Sequence[int]) -> Array:
        """The best from starts all round each of these parameters, since a circle has two sides."""
        starts, free = [self.centre], list(turning)
        for places in islice(product((1 / 6, 1 / 2, 5 / 6), repeat=len(free)), _MOST_STARTS):
            starts.append(start := self.centre.copy())
            start[free] = self.low[free] + (self.high - self.low)[free] * places
        found = [self.balanced(start) for start in starts]
        return min(
            found, key=lambda own: self.size(own) + thresholds.WORTH * np.linalg.norm(own - self.centre)
        )

    def cheapest(self, cost: Field) -> Array:
        """Of the balanced points, that with the least sum of squares of `cost`, which is of order 1."""
        point = self.centre
        for weight in self.slope * np.array([0.1, 0.02, 0.004]):  # a narrow valley is entered by degrees
            point = self._solve(point, cost, weight)
        return self.mended(point)

    def rounded(self, point: Array, variables: Sequence[Variable], coarseness: Array) -> list[float]:
        """Values that can be drawn. The coarsest is rounded first, so that the others make up for it."""
        step, values = self, [0.0] * len(variables)
        for index in np.argsort(-coarseness):
            tries = []
            for value in variables[index].around(point[index]):
                held = step.holding(index, variables[index].place(value))
                tries.append((value, held, held.mended(point)))
            # The nearer value stands, unless the other is clearly better.
            is_better = step.size(tries[-1][2]) < step.size(tries[0][2]) - thresholds.CLOSE_WITHIN[0]
            values[index], step, point = tries[-is_better]
        return values

"""What the rebuilds so far promise, as seen from one of them. Nothing here costs a rebuild."""

from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np

from cadbal.arrays import Array
from cadbal.job.tuning import Least
from cadbal.tuning import thresholds
from cadbal.tuning.steps import Step
from cadbal.tuning.trials import INERTIA, MASS, MISSES, Trials, Values, shares_of
from cadbal.tuning.walls import room_between

_TIE_BREAK = 0.03  # so that a parameter with no effect on the mass stays where it is


class Prediction:
    """No plan goes farther from `centre` than `reach`."""

    def __init__(self, trials: Trials, centre: Values, reach: float = 1) -> None:
        self._trials, self._centre, self._variables = trials, centre, trials.variables
        self._response = response = trials.response(centre)
        self._slopes = response.slopes
        self._steepness = np.linalg.norm(self._slopes[:, MISSES], axis=1)
        self._free = np.array([variable.is_free for variable in self._variables])
        low, high = np.array(
            [variable.within(at, reach) for variable, at in zip(self._variables, response.centre)]
        ).T
        self.step = Step(
            lambda point: response(point)[MISSES], response.centre, low, high, self._steepness.max()
        )

    @cached_property
    def _needs(self) -> Array:
        """How the parameters can move the misses, as orthonormal rows. Two that act alike give one."""
        slopes, steepness = self._slopes[self._free, MISSES], self._steepness[self._free]
        _, sizes, ways = np.linalg.svd(slopes, full_matrices=False)
        least = min(thresholds.WORTH, 1e-2 * sizes.max(initial=0))
        acts = steepness > least
        _, angles, unlike = np.linalg.svd(slopes[acts] / steepness[acts, None], full_matrices=False)
        ways, unlike = ways[sizes > least], unlike[angles > thresholds.ALIKE]
        return unlike if len(unlike) < len(ways) and self._is_within(unlike) else ways

    def _is_within(self, ways: Array) -> bool:
        """Whether moving the misses in these ways alone could all but cancel them."""
        misses = self._response.at_centre[MISSES]
        left = np.linalg.norm(misses - ways.T @ ways @ misses)
        return bool(left < thresholds.CLOSE_WITHIN[0] + thresholds.ALIKE * np.linalg.norm(misses))

    @property
    def has_spare(self) -> bool:
        """Whether some way of moving the parameters leaves the unbalance as it is."""
        return bool(len(self._needs) < self._free.sum())

    @property
    def doubts(self) -> Array:
        """Each slope's likely error over its own size. A slight one is easily lost beside a steep one."""
        doubts = self._trials.response(self._centre, wary=True).doubts
        return doubts * self._steepness.max() / (self._steepness + 1e-12)

    def hold(self, index: int) -> None:
        """Let no plan move this parameter."""
        self.step = self.step.holding(index, self.step.centre[index])

    def usage(self, values: Values) -> float:
        """What these should leave."""
        return float(shares_of(self.step.misses(self._trials.point(values))).max())

    def _cost(self, least: Least, point: Array) -> Array:
        change = self._trials.way(self._trials.drawn, point)
        if least == "change":
            return change
        column, here = MASS if least == "mass" else INERTIA, self._response.at_centre
        scale = np.abs(self._slopes[:, column]).sum() + 1e-6 * here[column]
        # Its square is the mass or the inertia, scaled, plus a constant.
        root = np.sqrt(max(2 + (self._response(point)[column] - here[column]) / scale, 1e-6))
        return np.r_[root, _TIE_BREAK * change]

    @property
    def _coarseness(self) -> Array:
        return self._steepness * [variable.step / variable.span for variable in self._variables]

    def _rounded(self, step: Step, point: Array) -> Values:
        rounded = step.rounded(point, self._variables, self._coarseness)
        return tuple(new if free else own for free, own, new in zip(self._free, self._centre, rounded))

    def _drawable(self, step: Step, point: Array) -> Values:
        """A default step gets more decimals where it alone would spoil the balance."""
        is_near, exact = (
            np.abs(point - step.centre).max() < thresholds.SETTLED,
            shares_of(step.misses(point)).max(),
        )
        may_refine = is_near and exact < thresholds.ROUNDED / 2
        while True:
            values, order = self._rounded(step, point), np.argsort(-self._coarseness)
            coarse = [self._variables[index] for index in order if self._variables[index].may_be_finer]
            if exact > 1 or shares_of(step.misses(self._trials.point(values))).max() <= thresholds.ROUNDED:
                return values
            if not (may_refine and coarse):
                return values if coarse else self._on_grid(step, values)
            coarse[0].refined += 1

    def _on_grid(self, step: Step, rounded: Values) -> Values:
        """Where the steps are coarse, values some way off may happen to fit better than the nearest."""
        width = int((thresholds.GRID_POINTS ** (1 / max(self._free.sum(), 1)) - 1) / 2)
        each = [
            variable.near(own, width) if variable.is_free else [own]
            for variable, own in zip(self._variables, rounded)
        ]

        def merit(values: Values) -> float:
            point = step.centre + self._trials.way(self._centre, self._trials.point(values))
            is_out = np.abs(point - np.clip(point, step.low, step.high)).max() > 1e-9 and values != rounded
            cost = thresholds.WORTH * self._trials.distance(rounded, values)
            return np.inf if is_out else max(self.usage(values), thresholds.ROUNDED) + cost

        return min(product(*each), key=merit)

    def levelled(self) -> Values:
        """With the worst plane as good as it can be."""

        def worst(point: Array) -> Array:
            shares = shares_of(self.step.misses(point)) + 1e-12
            return shares.max(keepdims=True) * np.linalg.norm(shares / shares.max(), thresholds.SHARPNESS)

        step = replace(self.step, misses=worst, slope=0.0)
        return self._rounded(step, step.balanced(step.centre))

    def plan(self, least: Least | None, near: float | None = None) -> Values:
        """The best values that can be drawn. With `near`, they stay short of those that have failed."""
        step, trials = self.step, self._trials
        if near is not None:
            built, failed = (trials.ways(self._centre, own) for own in (list(trials.built), trials.failed))
            low, high = step.centre + np.array(room_between(built, failed, near))
            step = replace(step, low=np.maximum(step.low, low), high=np.minimum(step.high, high))
        if self.has_spare and (least or self._is_within(self._needs)):
            # Among the balanced designs, the response's other misses are its own error, and bar the way.
            step = replace(step, misses=lambda own: self._needs.T @ self._needs @ self.step.misses(own))
        point = step.cheapest(lambda own: self._cost(least, own)) if least else step.mended(step.centre)
        return self._drawable(step, point)

    def turned(self) -> Values:
        """With the best angles for the sizes as they are."""
        step, turns = self.step, [variable.turns for variable in self._variables]
        low, high = (np.where(turns, end, step.centre) for end in (step.low, step.high))
        point = replace(step, low=low, high=high).best_turned(np.flatnonzero(turns).tolist())
        return tuple(
            d.around(at)[0] if d.turns else own for d, at, own in zip(self._variables, point, self._centre)
        )

    def past(self, values: Values, nudge: float) -> Values:
        """Farther on from the centre, by at least one step of the parameter that has moved most."""
        way = self._trials.way(self._centre, point := self._trials.point(values))
        lead = self._variables[int(np.abs(way).argmax())]
        point = point + max(nudge, lead.step / lead.span) * way / (np.abs(way).max() or 1)
        return tuple(variable.around(at)[0] for variable, at in zip(self._variables, point))

    def exact(self, beyond: bool) -> Values:
        """The best values, not rounded: within the ranges, or `beyond` the bounds that are in the way."""
        is_at = [
            variable.bound_at(value) is not None for variable, value in zip(self._variables, self._centre)
        ]
        at_bound = (np.abs(self.step.balanced(self.step.centre) - 0.5) > 0.499) | np.array(is_at)
        is_open = [not variable.may_turn or variable.degrees < 360 for variable in self._variables]
        more = (self._free & at_bound & is_open) * float(beyond)
        step = replace(self.step, low=self.step.low - more, high=self.step.high + more)
        return tuple(
            float(d.parameter.low + at * d.span) for d, at in zip(self._variables, step.balanced(step.centre))
        )

"""The search: which values to rebuild a design with, and which of them to keep."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from cadbal.job.tuning import Least
from cadbal.tuning import thresholds
from cadbal.tuning.prediction import Prediction
from cadbal.tuning.probing import Probing, Spent
from cadbal.tuning.trials import Reading, Trials, Values


class Search(Probing):
    """The descent, from the slopes that probing has found."""

    def __init__(
        self, trials: Trials, rebuild: Callable[[Values], Reading | str], least: Least = "change"
    ) -> None:
        super().__init__(trials, rebuild, least)
        self.ran_out, self._nudges, first = False, list(thresholds.NUDGES), next(iter(trials.built.values()))
        self._close = float(np.clip(thresholds.CLOSE * first.usage, *thresholds.CLOSE_WITHIN))

    def _price(self, values: Values) -> float:
        found, change = self._trials.built[values], self._trials.ways(self._trials.drawn, [values])[0]
        return {"change": float(change @ change), "mass": found.mass, "inertia": found.inertia}[self._least]

    def _next(self, prediction: Prediction, least: Least | None) -> Values:
        """After a failure it falls back. It then tries just past it, before it seeks the edge."""
        trials, wanted = self._trials, prediction.plan(least)
        if (failure := trials.nearest_failure(wanted)) is None:
            return wanted
        has_failed = list(trials.tried)[-1] in trials.failed
        is_hopeful = len(trials.failed) < thresholds.FEW_FAILURES or (self._nudges and not least)
        if is_hopeful and not has_failed and trials.distance(wanted, failure) > thresholds.NEAR_FAILURE:
            return wanted
        # Other parameters may do the work, with the one that is to blame kept to values that have worked.
        values = prediction.plan(least, np.inf)
        is_enough = not (least and is_hopeful) and prediction.usage(values) < thresholds.ROUNDED
        if is_enough and values not in trials.tried:
            return values
        if len(trials.failed) >= thresholds.FEW_FAILURES:
            del self._nudges[1:-1]  # it is hardly a chance failure
        values = prediction.plan(least, thresholds.NEAR_WALL)
        while self._nudges and not least and (values in trials.tried or not has_failed):
            if (past := prediction.past(wanted, self._nudges.pop(0))) not in trials.tried:
                return past
        return values

    def _descend(self) -> None:
        """Step until it is close enough, or the best values that can be drawn have been tried."""
        trials, reach, is_settled = self._trials, thresholds.FIRST_REACH, False
        spare: int | None = None  # the parameter that has led the way to less mass or inertia
        while True:
            here, prediction = self._here, Prediction(trials, self._centre, reach)
            has_time = len(trials.tried) < thresholds.FOR_SAVING * self.most
            is_saving = has_time and not is_settled and prediction.has_spare
            if not is_saving and here.usage <= self._close:
                return
            if spare is not None and not is_saving:
                prediction.hold(spare)  # out of balance it may seem to be needed, and would be taken back
            values = self._next(prediction, self._least if is_saving else None)
            length = trials.distance(self._centre, values)
            is_spent = values in trials.tried and trials.built.get(values, here).miss >= here.miss
            gain = here.miss - prediction.step.size(trials.point(values))
            is_spent |= not is_saving and here.usage <= 1 and gain < prediction.step.worth * length
            if is_saving and (is_spent or length < thresholds.SETTLED):
                is_settled = True
            elif is_spent and spare is not None:
                spare = None
            elif is_spent:
                return
            elif found := self._try(values):
                # A step along the balanced designs leaves them a little, and the next one comes back.
                is_cheaper = is_saving and self._price(values) < self._price(self._centre)
                if found.miss < here.miss + is_cheaper * thresholds.STRAY * prediction.step.slope * length:
                    if is_saving and self._least != "change":
                        spare = int(np.abs(trials.way(self._centre, trials.point(values))).argmax())
                    self._centre, reach = values, min(max(reach, 2 * length), 1)
                else:
                    reach = max(thresholds.SHORTER * length, thresholds.PROBES[0])

    def _level(self) -> None:
        """The least squares can leave one bearing just over its limit, and the other well under."""
        for _ in range(thresholds.LEVELLINGS):
            allowed = self._trials.allowed
            centre = min(allowed, key=lambda values: allowed[values].usage)
            prediction = Prediction(self._trials, centre)
            if (
                allowed[centre].usage <= 1
                or prediction.usage(values := prediction.levelled()) > thresholds.NEARLY
            ):
                return
            self._try(values)

    def _look_again(self) -> None:
        """Before it gives up, it measures the slopes afresh and looks at the far end of each range.

        An engine that cannot pass is at least to get its balance factor.
        """
        self._lead, tried = thresholds.FACTOR_ALONE, self._trials.tried
        tried |= {values: self._weighted(found) for values, found in tried.items()}
        self._centre = self._trials.nearest
        for index, variable in enumerate(self._variables):
            if variable.is_free:
                self._moved(index, thresholds.PROBES[:2])
                self._moved(index, [0.5 if variable.wraps else 1])
        self._centre = self._trials.nearest
        self._descend()

    def _best(self) -> Values:
        """The cheapest of the rebuilds that are about as well balanced as any."""
        allowed, nearest = self._trials.allowed, self._trials.nearest
        if allowed[nearest].usage > 1:
            levelled = min(allowed, key=lambda values: allowed[values].usage)
            return levelled if allowed[levelled].usage <= 1 else nearest
        if not Prediction(self._trials, nearest).has_spare:
            return nearest
        most = min(allowed[nearest].usage + max(self._close, thresholds.WORTH), 1)
        good = [values for values, found in allowed.items() if found.usage <= most]
        return self._centre if self._centre in good else min(good, key=self._price)

    def _measure_effects(self) -> None:
        """The slopes that brought it here may be stale, and they are to be used or reported."""
        for index, variable in enumerate(self._variables):
            if (
                variable.is_free
                and Prediction(self._trials, self._centre).doubts[index] > thresholds.SURE_SLOPE
            ):
                self._moved(index, thresholds.LAST_PROBES)

    def _put_back(self) -> bool:
        """A thickness scales the unbalance, so it seems to help on the way, and does nothing in the end."""
        trials, start = self._trials, self._centre
        for index, (variable, drawn) in enumerate(zip(self._variables, trials.drawn)):
            values = (*self._centre[:index], drawn, *self._centre[index + 1 :])
            most = min(self._here.usage + thresholds.WORTH, 1)
            is_worth_it = (
                abs(variable.place(drawn) - variable.place(self._centre[index])) > thresholds.SETTLED / 2
            )
            if (
                is_worth_it
                and 0 <= variable.place(drawn) <= 1
                and Prediction(trials, self._centre).usage(values) < 2 * most
            ):
                found = self._try(values)
                self._centre = values if found and found.usage <= most else self._centre
        return self._centre != start

    def run(self) -> Values:
        """The best values, whether or not they are good enough."""
        trials = self._trials
        try:
            while not self._find_slopes():
                pass
            self._descend()
            if self._least != "change" and self._here.usage <= 1:
                self._measure_effects()  # a parameter may prove to be spare only where the part is balanced
                self._descend()
            if trials.built[trials.nearest].usage > 1:
                self._level()
            if min(found.usage for found in trials.allowed.values()) > 1:
                self._look_again()
        except Spent:
            self.ran_out = True
        self._centre = self._best()
        with suppress(Spent):
            self._measure_effects()
            if self._least == "change" and self._put_back():
                self._measure_effects()
        return self._centre

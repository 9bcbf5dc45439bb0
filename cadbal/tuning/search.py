"""The search: which values to rebuild a design with, and which of them to keep."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cadbal.job.tuning import Least
from cadbal.tuning import thresholds
from cadbal.tuning.outlook import Outlook
from cadbal.tuning.trials import MISSES, Reading, Trials, Values


class _Spent(Exception):
    """No rebuild is left."""


class Search:
    """`rebuild` gives a reading, or why there is none. The last of the `trials` so far must have worked."""

    def __init__(
        self, trials: Trials, rebuild: Callable[[Values], Reading | str], least: Least = "change"
    ) -> None:
        self._trials, self._dials, self._rebuild, self._least = trials, trials.dials, rebuild, least
        self.most = thresholds.MOST_REBUILDS[0] + thresholds.MOST_REBUILDS[1] * len(trials.dials)
        self._lead = 1.0
        self.ran_out, self._nudges = False, list(thresholds.NUDGES)
        self._centre, first = list(trials.built)[-1], next(iter(trials.built.values()))
        self._close = float(np.clip(thresholds.CLOSE * first.usage, *thresholds.CLOSE_WITHIN))

    @property
    def _here(self) -> Reading:
        return self._trials.built[self._centre]

    def _weighted(self, found: Reading | str) -> Reading | str:
        return found if isinstance(found, str) else replace(found, factor_miss=self._lead * found.factor_miss)

    def _try(self, values: Values) -> Reading | None:
        if values not in (tried := self._trials.tried):
            if len(tried) >= self.most:
                raise _Spent
            tried[values] = self._weighted(self._rebuild(values))
        return self._trials.built.get(values)

    def _moved(self, index: int, shares: Sequence[float]) -> Reading | None:
        """The first rebuild that works with one parameter moved from the centre, towards the wider side."""
        dial, centre = self._dials[index], self._centre
        place = dial.place(centre[index])
        for share in shares:
            size = np.copysign(max(abs(share), dial.step / dial.span), share * (1 if place < 0.5 else -1))
            values = (*centre[:index], dial.around(place + size)[0], *centre[index + 1 :])
            if values != centre and (found := self._try(values)):
                return found
        return None

    def _probe(self, index: int) -> None:
        """Find a parameter's slope, and whether it turns metal."""
        dial, here, trials = self._dials[index], self._here, self._trials
        # A hole among others soon runs into one, so a place round the axis is moved only a little.
        shares = (thresholds.SMALL_PROBE,) * (
            dial.may_turn and dial.degrees >= thresholds.WIDE_TURN
        ) + thresholds.PROBES
        if (found := self._moved(index, shares)) is None:
            dial.stuck = str(trials.tried[trials.failed[-1]]) if trials.failed else "its range holds no other"
        elif np.abs(found.row - here.row)[MISSES].max() < thresholds.NO_EFFECT * shares[0]:
            # Its feature may lie outside the part at first.
            ends = [own for end in (1, -1) if (own := self._moved(index, [end]))]
            is_still = all(abs(own.miss - here.miss) < thresholds.NO_EFFECT for own in ends)
            dial.is_idle = is_still and (self._least == "change" or all(map(here.is_turned, ends)))
        elif dial.may_turn and not dial.turns:
            dial.turns = here.is_turned(found) or self._turns_elsewhere(index)
            far_off = min(120 / dial.degrees, 0.5)
            for share in (
                (far_off, -0.75 * far_off, -shares[0]) if dial.turns else ()
            ):  # three points give the circle
                if (far := self._moved(index, [share])) is None:
                    continue
                if self._here.is_turned(far):
                    break
                trials.misleading |= {values for values, own in trials.built.items() if own is far}

    def _turns_elsewhere(self, index: int) -> bool:
        """A hole that starts in another changes the mass as it moves. If so, begin again on the far side."""
        trials, centre = self._trials, self._centre
        earlier = set(trials.built)
        if self._dials[index].degrees < thresholds.WIDE_TURN or not (far := self._moved(index, [0.5])):
            return False
        self._centre = next(values for values, own in trials.built.items() if own is far)
        if (beside := self._moved(index, [thresholds.SMALL_PROBE])) and far.is_turned(beside):
            trials.misleading |= earlier - {self._centre}
            return True
        self._centre = centre
        return False

    def _price(self, values: Values) -> float:
        found, change = self._trials.built[values], self._trials.ways(self._trials.drawn, [values])[0]
        return {"change": float(change @ change), "mass": found.mass, "inertia": found.inertia}[self._least]

    def _next(self, outlook: Outlook, least: Least | None) -> Values:
        """After a failure it falls back. It then tries just past it, before it seeks the edge."""
        trials, wanted = self._trials, outlook.plan(least)
        if (failure := trials.nearest_failure(wanted)) is None:
            return wanted
        has_failed = list(trials.tried)[-1] in trials.failed
        is_hopeful = len(trials.failed) < thresholds.FEW_FAILURES or (self._nudges and not least)
        if is_hopeful and not has_failed and trials.distance(wanted, failure) > thresholds.NEAR_FAILURE:
            return wanted
        # Other parameters may do the work, with the one that is to blame kept to values that have worked.
        values = outlook.plan(least, np.inf)
        is_enough = not (least and is_hopeful) and outlook.usage(values) < thresholds.ROUNDED
        if is_enough and values not in trials.tried:
            return values
        if len(trials.failed) >= thresholds.FEW_FAILURES:
            del self._nudges[:-1]  # it is no chance failure
        values = outlook.plan(least, thresholds.NEAR_WALL)
        while self._nudges and not least and (values in trials.tried or not has_failed):
            if (past := outlook.past(wanted, self._nudges.pop(0))) not in trials.tried:
                return past
        return values

    def _descend(self) -> None:
        """Step until it is close enough, or the best values that can be drawn have been tried."""
        trials, reach, is_settled = self._trials, thresholds.FIRST_REACH, False
        while True:
            here, outlook = self._here, Outlook(trials, self._centre, reach)
            has_time = len(trials.tried) < thresholds.FOR_SAVING * self.most
            is_saving = has_time and not is_settled and outlook.has_spare
            if not is_saving and here.usage <= self._close:
                return
            values = self._next(outlook, self._least if is_saving else None)
            length = trials.distance(self._centre, values)
            is_spent = values in trials.tried and trials.built.get(values, here).miss >= here.miss
            if is_saving and (is_spent or length < thresholds.SETTLED):
                is_settled = True
            elif is_spent:
                return
            elif found := self._try(values):
                # A step along the balanced designs leaves them a little, and the next one comes back.
                is_cheaper = is_saving and self._price(values) < self._price(self._centre)
                if found.miss < here.miss + is_cheaper * thresholds.STRAY * outlook.step.slope * length:
                    self._centre, reach = values, min(max(reach, 2 * length), 1)
                else:
                    reach = max(thresholds.SHORTER * length, thresholds.PROBES[0])

    def _find_slopes(self) -> None:
        """Angles come first. With one far out, the sizes would only shrink, and hide which way it must go."""
        dials, trials = self._dials, self._trials
        done = [index for index, dial in enumerate(dials) if dial.may_turn]
        for index in done:
            self._probe(index)
        if any(dial.turns for dial in dials):
            if self._try(turned := Outlook(trials, self._centre).turned()):
                self._centre = turned
            done = [index for index in done if dials[index].turns]
        for index in (index for index, dial in enumerate(dials) if index not in done and dial.is_free):
            self._probe(index)
        if (
            trials.nearest not in trials.misleading
            and trials.built[trials.nearest].miss < self._here.miss / 2
        ):
            self._centre = trials.nearest

    def _look_again(self) -> None:
        """Before it gives up, it measures the slopes afresh and looks at the far end of each range.

        An engine that cannot pass is at least to get its balance factor.
        """
        self._lead, tried = thresholds.FACTOR_ALONE, self._trials.tried
        tried |= {values: self._weighted(found) for values, found in tried.items()}
        self._centre = self._trials.nearest
        for index, dial in enumerate(self._dials):
            if dial.is_free:
                self._moved(index, thresholds.PROBES[:2])
                self._moved(index, [0.5 if dial.wraps else 1])
        self._centre = self._trials.nearest
        self._descend()

    def _best(self) -> Values:
        """The cheapest of the rebuilds that are about as well balanced as any."""
        allowed, nearest = self._trials.allowed, self._trials.nearest
        if allowed[nearest].usage > thresholds.ROUNDED or not Outlook(self._trials, nearest).has_spare:
            return nearest
        most = allowed[nearest].usage + max(self._close, thresholds.WORTH)
        good = [values for values, found in allowed.items() if found.usage <= most]
        return self._centre if self._centre in good else min(good, key=self._price)

    def run(self) -> Values:
        """The best values, whether or not they are good enough."""
        trials = self._trials
        try:
            self._find_slopes()
            self._descend()
            if trials.built[trials.nearest].usage > 1:
                self._look_again()
        except _Spent:
            self.ran_out = True
        self._centre = self._best()
        with suppress(_Spent):  # the slopes that brought it here may be stale, and they are to be reported
            for index, dial in enumerate(self._dials):
                if dial.is_free and Outlook(trials, self._centre).doubts[index] > thresholds.SURE_SLOPE:
                    self._moved(index, thresholds.LAST_PROBES)
        return self._centre

"""The first rebuilds of a search, which find out what each parameter does."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from cadbal.job.tuning import Least
from cadbal.phrases import Phrase
from cadbal.tuning import thresholds
from cadbal.tuning.prediction import Prediction
from cadbal.tuning.trials import MISSES, Reading, Trials, Values


class Spent(Exception):
    """No rebuild is left."""


class Probing:
    """`rebuild` gives a reading, or why there is none. The last of the `trials` so far must have worked."""

    def __init__(self, trials: Trials, rebuild: Callable[[Values], Reading | str], least: Least) -> None:
        self._trials, self._variables, self._rebuild, self._least = trials, trials.variables, rebuild, least
        self.most = thresholds.MOST_REBUILDS[0] + thresholds.MOST_REBUILDS[1] * len(trials.variables)
        self._centre = list(trials.built)[-1]
        self._lead = 1.0  # the further weight of an engine's balance factor
        self._sought: set[int] = set()  # the parameters whose effect has been looked for elsewhere

    @property
    def _here(self) -> Reading:
        return self._trials.built[self._centre]

    def _weighted(self, found: Reading | str) -> Reading | str:
        return found if isinstance(found, str) else replace(found, factor_miss=self._lead * found.factor_miss)

    def _try(self, values: Values) -> Reading | None:
        if values not in (tried := self._trials.tried):
            if len(tried) >= self.most:
                raise Spent
            tried[values] = self._weighted(self._rebuild(values))
        return self._trials.built.get(values)

    def _moved(self, index: int, shares: Sequence[float]) -> Reading | None:
        """The first rebuild that works with one parameter moved from the centre, towards the wider side."""
        variable, centre = self._variables[index], self._centre
        place = variable.place(centre[index])
        for share in shares:
            size = np.copysign(
                max(abs(share), variable.step / variable.span), share * (1 if place < 0.5 else -1)
            )
            values = (*centre[:index], variable.around(place + size)[0], *centre[index + 1 :])
            if values != centre and (found := self._try(values)):
                return found
        return None

    def _is_flat(self, one: Reading, other: Reading, apart: float) -> bool:
        return bool(np.abs(one.row - other.row)[MISSES].max() < thresholds.NO_EFFECT * apart)

    def _probe(self, index: int) -> bool:
        """Find a parameter's slope, and whether it turns metal. False where the search must begin again."""
        variable, here, trials = self._variables[index], self._here, self._trials
        # A hole among others soon runs into one, so a place round the axis is moved only a little.
        shares = (thresholds.SMALL_PROBE,) * variable.goes_far_round + thresholds.PROBES
        if (found := self._moved(index, shares)) is None:
            variable.stuck = Phrase(
                "{why}", why=trials.tried[trials.failed[-1]] if trials.failed else "its range holds no other"
            )
        elif self._is_flat(here, found, shares[0]) and index not in self._sought:
            self._sought.add(index)
            return not self._acts_elsewhere(index)
        elif variable.may_turn and not variable.turns:
            variable.turns = here.is_turned(found) or self._turns_elsewhere(index)
            if variable.turns:
                self._find_circle(index, shares[0])
        return True

    def _find_circle(self, index: int, least: float) -> None:
        """A third point gives it, unless the feature has run into another there."""
        trials, share = self._trials, min(120 / self._variables[index].degrees, 0.5)
        for own in (share, -0.75 * share, -least):
            if far := self._moved(index, [own]):
                if self._here.is_turned(far):
                    return
                trials.misleading.add(trials.values_of(far))

    def _inside(self, index: int) -> Values:
        """Where a parameter is likelier to act: with the sizes that are at a bound, or else all, halfway."""
        pairs = list(zip(self._variables, self._centre))
        free = [variable.is_free and not variable.turns for variable, _ in pairs]
        empty = [
            is_free and not variable.may_turn and bool(variable.bound_at(own))
            for is_free, (variable, own) in zip(free, pairs)
        ]
        moved = empty if any(empty) and not self._variables[index].bound_at(self._centre[index]) else free
        return tuple(
            variable.around(0.5)[0] if moves else own for moves, (variable, own) in zip(moved, pairs)
        )

    def _acts_elsewhere(self, index: int) -> bool:
        """Its feature may lie outside the part, or have no size yet. If so, move to where it acts."""
        trials, variable, centre = self._trials, self._variables[index], self._centre
        earlier, middle = set(trials.built), self._inside(index)
        self._centre = middle if self._try(middle) else centre
        inside, seen = self._here, []
        # A half turn and a whole one might look alike.
        for share in (0.3,) if variable.goes_far_round else (1, -1):
            if (end := self._moved(index, [share])) and not self._is_flat(inside, end, 1):
                beside = self._moved(index, thresholds.PROBES[:2])
                if beside and self._is_flat(inside, beside, thresholds.PROBES[0]):
                    earlier, self._centre = set(trials.built), trials.values_of(end)
                trials.misleading |= earlier - {self._centre}
                return True
            seen += [end] if end else []
        variable.is_idle = self._least == "change" or all(map(inside.is_turned, seen))
        self._centre = centre
        trials.unwanted |= set(trials.built) - earlier
        return False

    def _turns_elsewhere(self, index: int) -> bool:
        """A hole that starts in another changes the mass as it moves. If so, begin again on the far side."""
        trials, centre = self._trials, self._centre
        earlier = set(trials.built)
        if not self._variables[index].goes_far_round or not (far := self._moved(index, [0.5])):
            return False
        self._centre = trials.values_of(far)
        if (beside := self._moved(index, [thresholds.SMALL_PROBE])) and far.is_turned(beside):
            trials.misleading |= earlier - {self._centre}
            return True
        self._centre = centre
        return False

    def _find_slopes(self) -> bool:
        """Angles come first. With one far out, the sizes would only shrink, and hide which way it must go."""
        variables, trials = self._variables, self._trials
        done = [index for index, variable in enumerate(variables) if variable.may_turn and variable.is_free]
        if not all(map(self._probe, done)):
            return False
        if any(variable.turns for variable in variables):
            if self._try(turned := Prediction(trials, self._centre).turned()):
                self._centre = turned
            done = [index for index in done if variables[index].turns]
        if not all(
            self._probe(index)
            for index, variable in enumerate(variables)
            if index not in done and variable.is_free
        ):
            return False
        nearest = trials.nearest
        if nearest not in trials.misleading and trials.built[nearest].miss < self._here.miss / 2:
            self._centre = nearest
        return True

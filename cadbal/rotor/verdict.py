"""The one function that gives a verdict. It gives pass or fail only if that holds across every doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.tolerance import Status, Tolerance, judge
from cadbal.findings import Doubt, Finding, Purpose, Reading
from cadbal.phrases import Phrase
from cadbal.rotor.rotor import Rotor

_DIRECTIONS = np.exp(2j * np.pi * np.arange(180) / 180)
_MOST_COMBINATIONS = 64  # of separate readings; any more are taken as ranges, which can only ask sooner
_NO_MASS = 1e-9  # of the rotor's; a reading that leaves less is no rotor


@dataclass(frozen=True)
class Verdict:
    """`status` is None where there is no tolerance and no `question`."""

    status: Status | None
    question: Finding | None = None


@dataclass(frozen=True, eq=False)
class _Options:
    """What one doubt may do, where the first row is nothing. Arrays are (options, planes)."""

    changes: list[Moments]
    factors: Array  # on the limits, for each option
    shifts: Array  # of the unbalance
    spreads: Array
    easings: Array  # of the limits
    is_range: bool

    def gains(self, directions: Array, sign: int) -> Array:
        """How much nearer each brings a plane to its limit, at most or at least: (options, planes, n)."""
        return (self.shifts[..., None] / directions).real + (sign * self.spreads - self.easings)[..., None]


@dataclass(frozen=True, eq=False)
class _Judging:
    """A rotor's moments on one set of bearings."""

    moments: Moments
    bearings: Sequence[float]
    tolerance: Tolerance
    from_model: Array

    def _planes(self, *changes: Moments) -> tuple[Array, Array]:
        planes = judge(Moments.total([self.moments, *changes]), self.bearings, self.tolerance).decisive
        return np.array([own.unbalance for own in planes]), np.array(
            [own.permissible for own in planes], float
        )

    def _is_rotor(self, *changes: Moments) -> bool:
        return self.moments.mass + sum(own.mass for own in changes) >= _NO_MASS * self.moments.mass

    def _moments(self, reading: Reading) -> Moments:
        given = {"matrix": reading.change, "errors": reading.errors}
        own = Moments(**{key: value for key, value in given.items() if value is not None})
        return own.moved(self.from_model) if reading.in_model else own

    def options(self, readings: Sequence[Reading], is_range: bool) -> _Options:
        """A larger rotor of the same shape is as a smaller limit: a grade is an eccentricity."""
        kept = [
            (own, change) for own in (Reading(), *readings) if self._is_rotor(change := self._moments(own))
        ]
        changes = [change for _, change in kept]
        factors = np.array([own.limit / own.size ** (4 if self.tolerance.limit else 1) for own, _ in kept])
        unbalances, limits = map(np.array, zip(*map(self._planes, changes)))
        spreads = [
            [at.uncertainty for at in judge(own, self.bearings, Tolerance()).decisive] for own in changes
        ]
        easings = limits * factors[:, None] - limits[0]
        return _Options(changes, factors, unbalances - unbalances[0], np.array(spreads), easings, is_range)

    def always_passes(self, doubts: Sequence[_Options]) -> bool:
        """Towards each direction, the readings that push farthest that way are judged together."""
        directions = _DIRECTIONS * np.exp(1j * np.angle(self._planes()[0]))[:, None]
        worst = [own.gains(directions, 1).argmax(0).ravel().tolist() for own in doubts]
        for picks in {(0,) * len(doubts), *zip(*worst)}:
            chosen = list(zip(doubts, picks))
            if self._is_rotor(*(changes := [own.changes[at] for own, at in chosen])):
                unbalances, limits = self._planes(*changes)
                most = np.abs(unbalances) + sum(own.spreads[at] for own, at in chosen)
                if (most > limits * np.prod([own.factors[at] for own, at in chosen])).any():
                    return False
        return True

    def always_fails(self, doubts: Sequence[_Options]) -> bool:
        """In every combination of readings, some plane is beyond its limit whatever the ranges do."""
        unbalances, limits = self._planes()
        directions = _DIRECTIONS * np.exp(1j * np.angle(unbalances))[:, None]
        excess, separate, count = (unbalances[:, None] / directions).real - limits[:, None], list[Array](), 1
        for own in sorted(doubts, key=lambda own: -np.abs(own.shifts).max()):
            if own.is_range or (separate and count * len(own.changes) > _MOST_COMBINATIONS):
                excess = excess + own.gains(directions, -1).min(0)
            else:
                separate.append(own.gains(directions, -1))
                count *= len(own.changes)
        return all((excess + sum(gains) > 0).any() for gains in product(*separate))

    def holds(self, passes: bool, doubts: Sequence[Doubt]) -> bool:
        """Whether it passes, or fails, in every reading of these doubts and on all their bearings."""
        doubts = [own for own in doubts if passes or not own.spares_a_fail]
        if not all(own.readings for own in doubts):
            return False
        sets = [(own.readings, own.is_range) for own in doubts if not own.exclusive]
        sets.append(([reading for own in doubts if own.exclusive for reading in own.readings], False))
        others = [
            reading.bearings for own in doubts for reading in own.readings if reading.bearings is not None
        ]
        for judging in (replace(self, bearings=own) for own in (self.bearings, *others)):
            options = [judging.options(*own) for own in sets if own[0]]
            if not (judging.always_passes if passes else judging.always_fails)(options):
                return False
        return True

    def reach(self, doubt: Doubt) -> float:
        """The most that it moves a plane towards or from its limit, in kg·mm."""
        own = self.options(doubt.readings, doubt.is_range)
        return float((np.abs(own.shifts) + own.spreads + np.abs(own.easings)).max())


def _balanced(moments: Moments) -> Moments:
    """As an exact correction would leave it."""
    matrix = moments.matrix.copy()
    matrix[:2, 2:] = matrix[2:, :2] = 0
    return Moments(matrix)


def _settles_most(judging: _Judging, passes: bool, doubts: dict[Finding, Doubt]) -> Finding:
    """The first that turns it by itself, since later stages rest on earlier ones. Otherwise the greatest."""
    alone = [finding for finding, doubt in doubts.items() if not judging.holds(passes, [doubt])]
    if alone:
        return alone[0]
    return max(doubts, key=lambda finding: judging.reach(doubts[finding]))


def verdict(rotor: Rotor, findings: Sequence[Finding], purpose: Purpose = "verdict") -> Verdict:
    """Pass, fail, or inconclusive with the one question that settles most.

    For any other `purpose` it is the figures that must hold: an exact correction for the rotor as it was
    taken must pass in every reading, by the usual grade if there is no tolerance. The status is then None or
    inconclusive.
    """
    if purpose == "verdict" and not rotor.tolerance.name:
        purpose = "figures"
    doubts = {
        own: own.doubt
        for own in findings
        if own.doubt and purpose in own.doubt.matters_to and {own.code, own.name}.isdisjoint(rotor.accepted)
    }
    if purpose == "loads" or (purpose == "correction" and rotor.judgement.status != "pass"):
        # Neither a correction nor a load for one size of part is of any use for another.
        doubts = {
            own: replace(doubt, readings=()) if any(at.size != 1 for at in doubt.readings) else doubt
            for own, doubt in doubts.items()
        }
    moments = Moments(rotor.moments.matrix) if purpose == "verdict" else _balanced(rotor.moments)
    judging = _Judging(moments, rotor.bearings, rotor.tolerance.or_usual, rotor.axis.from_model)
    passes = judging.always_passes([])
    if judging.holds(passes, list(doubts.values())):
        return Verdict(("pass" if passes else "fail") if purpose == "verdict" else None)
    question = _settles_most(judging, passes, doubts)
    names = {name for own in findings for name in (own.code, own.name)}
    if unmatched := [repr(name) for name in rotor.accepted if name not in names]:  # perhaps a slip in typing
        remark = Phrase(
            " The job accepts {unmatched}, but this rotor has no such doubt.", unmatched=", ".join(unmatched)
        )
        question = replace(question, text=question.text + remark)
    return Verdict("inconclusive", question.asked(rotor.accepted))

"""Which method to use: the job's own, the default where it is sound, or the simplest that suits the part."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from cadbal.correction import thresholds
from cadbal.correction.review.couple import ThinPart
from cadbal.correction.solve.candidates import NoPlace
from cadbal.correction.solve.goal import Goal
from cadbal.correction.solve.plan import CandidatePlane
from cadbal.correction.solve.remedies import remedies
from cadbal.correction.solve.search import Search
from cadbal.correction.solve.shortfall import would_do_it
from cadbal.correction.solve.solution import Solution
from cadbal.correction.solve.ways import Way, ways_for
from cadbal.correction.space.workpiece import Workpiece
from cadbal.correction.spec import AUTO, DEFAULT_METHOD, CorrectionSpec
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.tolerance import judge
from cadbal.errors import CadbalError
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.rotor.doubts import nearest_bearings
from cadbal.rotor.rotor import Rotor
from cadbal.units import G_MM, significant


@dataclass(frozen=True)
class RunnerUp:
    """Another way, and in a line what it would be or why it will not do."""

    way: Way
    suffices: bool
    summary: str


@dataclass(frozen=True, eq=False)
class Choice:
    """`solution` is None where nothing sound is worth making. `remedies` are for one that falls short."""

    solution: Solution | None
    runners_up: Sequence[RunnerUp] = ()
    remedies: Sequence[str] = ()


def _runner_up(way: Way, search: Search) -> RunnerUp:
    """Unless it was built, this is what the cheap model says of it."""
    proposal, built = search.first, vars(search).get("best")
    if proposal is None:
        return RunnerUp(way, False, "There is no place for it.")
    if not search.is_promising:
        strongest = proposal.plan.candidates[int(abs(proposal.plan.corrections).argmax())]
        missing = Phrase(
            "About {missing:,g g·mm} would be missing", missing=significant(proposal.missing * G_MM, 3)
        )
        return RunnerUp(
            way,
            False,
            Phrase(
                "{missing}. It is held by {limit}.",
                missing=missing,
                limit=strongest.site.limit,
            ),
        )
    if "best" in vars(search):
        why = built.review.faults[0] if built and built.review.faults else "It falls short when it is built."
        return RunnerUp(way, False, why if built or not search.failures else search.failures[-1].text)
    kinds = Counter(operation.kind for operation in proposal.operations)
    listed = " and ".join(f"{count} {kind}{'s' * (count > 1)}" for kind, count in kinds.items())
    return RunnerUp(
        way,
        True,
        Phrase(
            "It would take {operations}, of about {mass:,g g}.",
            operations=listed,
            mass=significant(proposal.plan.mass * 1000.0, 2),
        ),
    )


def _is_step(search: Search, planes: Iterable[CandidatePlane]) -> bool:
    """A crank's counterweight can be made heavier later, as can a weight that only the job's limits hold."""
    can_grow = search.workpiece.anatomy.webs or search.spec.has_limits
    return search.goal.closest or bool(can_grow and all(own.profile_cut for own in planes))


def _is_worth_making(search: Search) -> bool:
    """Metal is cut for a correction that falls short only if it passes anyway, or is a step towards that."""
    if (effort := search.best) is None:
        return False
    is_step = _is_step(search, (correction.candidate for correction in effort.corrections))
    return not effort.review.faults and (
        effort.usage <= 1 or (is_step and effort.left < thresholds.WORTH_MAKING)
    )


def _best_effort(searches: Sequence[Search]) -> Solution | None:
    hopeful = {
        search: first.left
        for search in searches
        if (first := search.first)
        and first.left < thresholds.WORTH_MAKING
        and (first.usage(search.goal) <= 1 or _is_step(search, first.plan.candidates))
    }
    nearest = sorted(hopeful, key=hopeful.__getitem__)[: thresholds.MOST_EFFORTS]
    return next((search.best for search in nearest if _is_worth_making(search)), None)


def _automatic(
    goal: Goal, spec: CorrectionSpec, workpiece: Workpiece, ways: Sequence[Way], default: Search | None
) -> Choice:
    own = [
        (way, Search(goal, its, workpiece))
        for way in ways
        if (its := spec.using(way.method, way.choices, False))
    ]
    if (
        spec.shapes_the_crank
    ):  # what only balances it would seem the simplest, and do nothing for the bearings
        own = [*islice((pair for pair in own if pair[1].first), 1)]
    radius = workpiece.radius_limit
    own.sort(
        key=lambda pair: (
            pair[0].effort_of(pair[1].first, radius) if pair[1].first and pair[1].is_promising else 1e9
        )
    )
    searches = [search for _, search in own]
    winner = next((search for search in searches if search.succeeds), None)
    if spec.positions and all(search.first is None for search in searches):
        raise next(
            iter([*(default.failures if default else ()), *(e for s in searches for e in s.failures)]),
            CadbalError("No method can take the job's keys.", code="no-method"),
        )
    solution = winner.best if winner else _best_effort([*searches, *filter(None, [default])])
    others = [
        _runner_up(way, search) for way, search in own if not solution or solution.spec is not search.spec
    ]
    needs = () if winner else remedies(goal, spec, workpiece, ways, [search.spec for search in searches])
    return Choice(solution, others, needs)


def choose(goal: Goal, spec: CorrectionSpec, workpiece: Workpiece, notes: Notes) -> Choice:
    """A method that the job names and that has no place at all is refused, with what would do instead."""
    ways = ways_for(workpiece, bool(goal.rotor.bearings), goal.measured is not None)
    if any(plane.method_name == AUTO for plane in spec.planes):
        return _automatic(goal, spec, workpiece, ways, None)
    search = Search(goal, spec, workpiece)
    if search.succeeds:
        return Choice(search.best)
    if any(plane.is_open for plane in spec.planes) and goal.measured is None:
        choice = _automatic(goal, spec, workpiece, ways, search)
        if choice.solution and choice.solution.spec is not spec:
            method = next(
                new.method_name for old, new in zip(spec.planes, choice.solution.spec.planes) if old.is_open
            )
            notes.assume(
                "The method '{method}' was chosen, since '{default_method}' gives no sound correction here.",
                code="method-chosen",
                method=method,
                default_method=DEFAULT_METHOD,
            )
        return choice
    # Where the cheap model has just flattered this method, it is not asked about the same one again.
    others = [way for way in ways if not (search.is_promising and way.method == spec.planes[0].method_name)]
    needs = remedies(goal, spec, workpiece, others, [spec])
    if search.first and search.is_futile(search.first):
        return Choice(None, (), needs)
    if search.best is None and (search.failures or search.first is None):
        error = (
            search.failures[-1]
            if search.failures
            else CadbalError(
                "Two planes can use only the same face. Leave one out.", code="planes-share-face"
            )
        )
        raise NoPlace(error.text + " " + would_do_it(needs)) if isinstance(error, NoPlace) else error
    return Choice(search.best, (), needs)


def _passes(choice: Choice, rotor: Rotor, bearings: Sequence[float]) -> bool:
    if choice.solution is None or choice.solution.review.faults:
        return False
    after = Moments.total([rotor.moments, *(own.net for own in choice.solution.corrections)])
    return judge(after, bearings, rotor.tolerance).status == "pass"


def choose_for_any_bearings(goal: Goal, spec: CorrectionSpec, workpiece: Workpiece, notes: Notes) -> Choice:
    """Where the bearings are not known, a correction that leaves too little couple to matter comes first.

    That is one through the part or on both its faces, or else one in two planes.
    """
    rotor, bearings = goal.rotor, nearest_bearings(goal.rotor)
    choice = choose(goal, spec, workpiece, said := Notes(notes.on_progress))
    is_free = bearings and not spec.positions and goal.measured is None
    if is_free and _passes(choice, rotor, ()) and not _passes(choice, rotor, bearings):
        plate = None if goal.thin else ThinPart.of(rotor, workpiece, thickest=math.inf)
        in_two_planes = replace(goal, rotor=replace(rotor, bearings=bearings), planes=bearings, thin=None)
        for other in [replace(goal, thin=plate), in_two_planes] if plate else [in_two_planes]:
            with suppress(CadbalError):
                if _passes(better := choose(other, spec, workpiece, own := Notes()), rotor, bearings):
                    choice, said = better, own
                    break
    notes.take(said)
    return choice

"""Building one proposal on the part: trimmed, rounded, and reviewed."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product

import numpy as np

from cadbal.correction import thresholds
from cadbal.correction.build.modeller import Modeller, PlanesClash
from cadbal.correction.operation import Operation, Steps
from cadbal.correction.review.whole import Review, review
from cadbal.correction.solve.goal import Goal
from cadbal.correction.solve.plan import Plan, replan
from cadbal.correction.solve.proposals import Proposal, may_stop_early
from cadbal.correction.solve.trim import Correction, trim
from cadbal.correction.space.workpiece import Workpiece
from cadbal.correction.spec import CorrectionSpec
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.planes import BalanceTarget, remaining
from cadbal.errors import UnsoundGeometry
from cadbal.geometry.brep.booleans import common, is_nearer, volume_moments
from cadbal.geometry.model import Body
from cadbal.phrases import Phrase


@dataclass(frozen=True, eq=False)
class Solution:
    """`spec` is the job's, with the method that was used."""

    goal: Goal
    spec: CorrectionSpec
    workpiece: Workpiece
    target: BalanceTarget
    plan: Plan
    corrections: list[Correction]
    steps: Steps

    @property
    def modeller(self) -> Modeller:
        """The one that has measured its operations."""
        return self.workpiece.modeller

    @property
    def operations(self) -> dict[str, Operation]:
        """Those of all the planes in turn, by their names on the drawing."""
        every = [operation for correction in self.corrections for operation in correction.design.operations]
        kinds = [operation.kind for operation in every]
        return {f"{op.kind}-{kinds[: i + 1].count(op.kind)}": op for i, op in enumerate(every)}

    @cached_property
    def bodies(self) -> list[Body]:
        """The turning ones after the operations, followed by the added ones."""
        return self.modeller.corrected([*self.operations.items()])

    @cached_property
    def review(self) -> Review:
        """Of the solids that go into `bodies`."""
        return review(
            self.operations, self.goal.rotor, self.workpiece, self.goal.thin, self.spec.most_operations
        )

    @property
    def left(self) -> float:
        """The share of the initial unbalance that remains."""
        return remaining(self.target, self.target.rotor + Moments.total(c.net for c in self.corrections))

    @property
    def usage(self) -> float:
        """The share of the permitted unbalance that remains, or infinity where that is no measure."""
        return self.goal.usage([correction.net for correction in self.corrections])

    @property
    def is_enough(self) -> bool:
        """Whether it meets the aim or the tolerance, or only rounding or stock sizes stand in the way."""
        if self.usage <= thresholds.GOOD_ENOUGH and not self.spec.shapes_the_crank:
            return True
        if any(correction.candidate.discrete for correction in self.corrections):
            return self.left < thresholds.STOCK_REMAINDER
        return self.left <= (
            thresholds.AIM if self.usage > 1 and not self.goal.closest else thresholds.NEAR_ENOUGH
        )

    def trimmed(self, plan: Plan, steps: Steps) -> "Solution":
        """With this plan's corrections, measured. On the same plan, trimming goes on from where it was."""

        def is_done(made: list[Correction]) -> bool:
            return (
                may_stop_early(plan, self.spec)
                and self.goal.usage([c.net for c in made]) < thresholds.WELL_WITHIN / 2
            )

        start = self.corrections if plan is self.plan else ()
        return replace(
            self,
            plan=plan,
            steps=steps,
            corrections=trim(self.target, plan, self.modeller, steps, is_done, start),
        )


def _check_clashes(corrections: list[Correction], modeller: Modeller) -> None:
    """Each method keeps clear of the part. What two planes do to each other is checked here."""
    for first, second in combinations(corrections, 2):
        lesser = min(first, second, key=lambda correction: abs(correction.net.unbalance)).candidate.site
        for a, b in product(first.design.operations, second.design.operations):
            if a.material and b.material and is_nearer(a.piece, b.piece, 1e-6):
                shared = volume_moments(common(modeller.piece(a), modeller.piece(b))).mass
                if shared > thresholds.VOLUME_NOISE * volume_moments(a.piece).mass:
                    raise PlanesClash(
                        Phrase(
                            "The weights at {position:g (mm)} and {other_position:g mm} would run into each "
                            "other.",
                            position=a.position,
                            other_position=b.position,
                        ),
                        lesser,
                    )
            if a.cut is not None and b.cut is not None and is_nearer(a.cut, b.cut, max(a.wall, b.wall)):
                raise PlanesClash(
                    Phrase(
                        "The cuts at {position:g (mm)} and {other_position:g mm} would leave too thin a "
                        "wall between them.",
                        position=a.position,
                        other_position=b.position,
                    ),
                    lesser,
                    (a.position + b.position) / 2,
                )


def _too_heavy(solution: Solution) -> bool:
    masses = [(abs(c.net.mass), c.candidate.spec.keys.max_mass or np.inf) for c in solution.corrections]
    total = sum(mass for mass, _ in masses)
    return total > (solution.target.mass_limit or np.inf) or any(mass > most for mass, most in masses)


def _remeasured(solution: Solution, share: float = np.inf) -> Solution:
    """Planned and trimmed again, with the radii at which the masses were measured to act.

    No radius is taken as more than `share` of the one that was planned with.
    """
    target, candidates = solution.target, solution.plan.candidates
    radii = {candidate: candidate.plane.radius for candidate in candidates}
    for made in solution.corrections:
        measured = thresholds.RADIUS_MARGIN * abs(made.net.unbalance / made.net.mass)
        radii[made.candidate] = min(measured, share * radii[made.candidate])
    plan = replan(target, [replace(candidate, measured_radius=radii[candidate]) for candidate in candidates])
    return solution.trimmed(plan, solution.steps)


def _within_mass_limits(solution: Solution) -> Solution:
    if solution.plan.is_at_mass_limit(solution.target):
        solution = _remeasured(solution)
    for share in thresholds.MASS_CUT_BACKS:
        if _too_heavy(solution):
            solution = _remeasured(solution, share)
    if _too_heavy(solution):
        raise UnsoundGeometry(
            "No corrections were found that keep to max_mass and mass_limit. Raise them.",
            code="over-mass-limit",
        )
    return solution


def _coarser(solution: Solution) -> Solution:
    """With sizes that a workshop can hold, where those leave little more."""
    (step, least_radius), plan = thresholds.ROUND_SIZES, solution.plan
    if solution.goal.closest or solution.workpiece.features.radius < least_radius:
        return solution
    trial = solution.trimmed(
        plan, Steps(thresholds.ROUND_INCH_STEP if solution.spec.inch else step, solution.steps.angle)
    )
    if len(trial.operations) > len(solution.operations) or _too_heavy(trial):
        return solution
    if not plan.reachable:
        return trial if trial.left < thresholds.RADIUS_MARGIN**-2 * solution.left else solution
    spare = may_stop_early(plan, solution.spec) or trial.left <= thresholds.SURELY_MET
    most = min(solution.usage + thresholds.WELL_WITHIN, thresholds.GOOD_ENOUGH)
    return trial if spare and trial.usage <= most else solution


def _finer(solution: Solution) -> Solution:
    """For weights that are cut from their files: first the angles, and only then the lengths."""
    plan, first = solution.plan, solution.steps
    can_pass = solution.target.references or not solution.goal.planes  # or else a couple is left anyway
    for lengths, angles in ((1, 10), (10, 10), (100, 100)):
        is_within = solution.usage <= thresholds.GOOD_ENOUGH and (
            lengths > 1 or may_stop_early(plan, solution.spec)
        )
        if is_within or (
            solution.left <= thresholds.SURELY_MET
            and not (thresholds.GOOD_ENOUGH < solution.usage < np.inf and can_pass)
        ):
            break
        trial = solution.trimmed(plan, Steps(first.length / lengths, first.angle / angles))
        better = (
            trial.left < thresholds.WORTH_FINER_STEPS * solution.left
            or trial.left < thresholds.SURELY_MET < solution.left
        )
        if (better or trial.usage <= thresholds.GOOD_ENOUGH < solution.usage) and not _too_heavy(trial):
            solution = trial
    return solution


def build(proposal: Proposal, goal: Goal, workpiece: Workpiece) -> Solution:
    """Raises UnsoundGeometry where the solids cannot be made."""
    spec, target, plan, shop = proposal.spec, proposal.target, proposal.plan, proposal.spec.workshop
    if len(plan.candidates) == 1 and plan.reachable and plan.exact:
        target = replace(target, references=None)
    steps = Steps(shop.length_step, shop.angle_step)
    solution = _within_mass_limits(
        Solution(goal, spec, workpiece, target, plan, [], steps).trimmed(plan, steps)
    )
    if solution.corrections and not shop.model_fields_set & {"length_step", "angle_step"}:
        if solution.plan.reachable and all(c.candidate.profile_cut for c in solution.corrections):
            solution = _finer(solution)
        solution = _coarser(solution)
    _check_clashes(solution.corrections, workpiece.modeller)
    return solution

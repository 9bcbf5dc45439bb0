"""Plans with their operations drawn but not built, so that they can be compared cheaply."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadbal.correction import thresholds
from cadbal.correction.operation import Design, Operation, Steps
from cadbal.correction.solve.candidates import plans
from cadbal.correction.solve.goal import Goal, unbalance_at
from cadbal.correction.solve.plan import Plan, replan
from cadbal.correction.solve.trim import design_for
from cadbal.correction.space.workpiece import Workpiece
from cadbal.correction.spec import CorrectionSpec
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.planes import BalanceTarget
from cadbal.errors import UnsoundGeometry


@dataclass(frozen=True, eq=False)
class Proposal:
    """`spec` is the job's, with the method that this plan is for."""

    spec: CorrectionSpec
    target: BalanceTarget
    plan: Plan

    def design(self, index: int, correction: complex) -> Design:
        """One plane's, for any correction."""
        steps = Steps(self.spec.workshop.length_step, self.spec.workshop.angle_step)
        try:
            return design_for(self.plan.candidates[index], correction, steps, None)
        except UnsoundGeometry:
            return Design()

    @cached_property
    def designs(self) -> list[Design]:
        """For the planned corrections."""
        sizes = np.abs(self.plan.corrections)
        wanted = np.where(sizes > thresholds.WELL_MET * sizes.max(), self.plan.corrections, 0)
        return [self.design(index, correction) for index, correction in enumerate(wanted)]

    @property
    def operations(self) -> list[Operation]:
        """Of all its planes."""
        return [operation for design in self.designs for operation in design.operations]

    @property
    def missing(self) -> float:
        """What it would leave at the reference planes, in kg·mm."""
        return float(
            np.abs(self.target.residual(Moments.total([self.target.rotor, *_planned(self.plan)]))).sum()
        )

    def usage(self, goal: Goal) -> float:
        """The same, as a share of what is permitted."""
        return goal.usage(_planned(self.plan))

    @property
    def left(self) -> float:
        """The same, as a share of the initial unbalance."""
        return self.missing / max(float(np.abs(self.target.residual(self.target.rotor)).sum()), 1e-300)


def _planned(plan: Plan) -> list[Moments]:
    return [unbalance_at(c, own.site.position) for own, c in zip(plan.candidates, plan.corrections)]


def _scaled(plan: Plan, index: int, share: float) -> Plan:
    """With one plane held to a share of its correction."""
    corrections, candidates = plan.corrections.copy(), list(plan.candidates)
    corrections[index] *= share
    candidates[index] = replace(candidates[index], cap=abs(corrections[index]))
    return Plan(candidates, corrections, True, exact=False)


def _thinned(proposal: Proposal, goal: Goal) -> Proposal:
    """Without the operations that the tolerance can spare, the smallest correction's first."""
    for index in np.argsort(np.abs(proposal.plan.corrections)).tolist():
        plan, count = proposal.plan, len(proposal.designs[index].operations)
        shares = np.linspace(0, 1, 41)[:-1]
        spare = [
            s for s in shares if goal.usage(_planned(_scaled(plan, index, s))) <= thresholds.SURELY_ENOUGH
        ]
        if not (count and spare) or (spare[0] and count == 1):
            continue

        def needs(share: float, plan: Plan = plan, index: int = index, own: Proposal = proposal) -> int:
            return len(own.design(index, share * plan.corrections[index]).operations)

        if (fewest := needs(spare[0])) < count and bool(fewest) == bool(spare[0]):
            # As near to the whole as so few operations come.
            share = next(s for s in np.linspace(spare[-1], spare[0], 4) if needs(s) == fewest)
            proposal = replace(proposal, plan=_scaled(plan, index, float(share)))
    return proposal


def _fewer_planes(proposal: Proposal) -> Proposal:
    """A best effort keeps to as many operations as are worth making, in the planes that do most."""
    while len(proposal.operations) > proposal.spec.most_operations and not proposal.spec.positions:
        plan = proposal.plan
        kept = [i for i in np.argsort(-np.abs(plan.corrections)) if proposal.designs[i].operations][:-1]
        if not kept or proposal.target.response:
            break
        proposal = replace(proposal, plan=replan(proposal.target, [plan.candidates[i] for i in sorted(kept)]))
    return proposal


def may_stop_early(plan: Plan, spec: CorrectionSpec) -> bool:
    """A weight that is cut from its file costs no more for being exact, so it aims at nothing left."""
    return not spec.shapes_the_crank and (spec.chosen or not all(own.profile_cut for own in plan.candidates))


def proposals(goal: Goal, spec: CorrectionSpec, workpiece: Workpiece) -> Iterator[Proposal]:
    """One method's, the best first. Those that fall short come last."""

    def suffices(plan: Plan) -> bool:
        return goal.usage(_planned(plan)) <= thresholds.SURELY_ENOUGH

    def may_stand_alone(plan: Plan) -> bool:
        is_token = goal.usage(_planned(plan)) < thresholds.ROUNDING_REMAINDER * goal.usage([])
        return suffices(plan) and (may_stop_early(plan, spec) or is_token)

    target, groups = plans(goal, spec, workpiece, may_stand_alone)
    for group in groups:
        found = []
        for plan in group:
            proposal = Proposal(spec, target, plan)
            if plan.reachable and not goal.closest and may_stop_early(plan, spec) and not spec.positions:
                proposal = _thinned(proposal, goal)
            proposal = _fewer_planes(proposal)
            if not proposal.plan.reachable and suffices(proposal.plan):
                proposal = replace(proposal, plan=replace(proposal.plan, reachable=True, exact=False))
            found.append(proposal)
        # A site may claim a correction that it then cannot draw.
        drawn = [own for own in found if own.operations or own.left > thresholds.FUTILE]
        yield from sorted(drawn, key=lambda proposal: len(proposal.operations))

"""Iterating on measured geometry until the corrections cancel the unbalance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.arrays import Array
from cadbal.correction import thresholds
from cadbal.correction.build.modeller import Effect, Modeller
from cadbal.correction.operation import Design, Steps
from cadbal.correction.solve.plan import CandidatePlane, Plan
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.planes import BalanceTarget, exact_corrections, nearest_corrections, remaining


@dataclass(frozen=True, eq=False)
class Correction:
    """One plane's operations, and what each was measured to do."""

    candidate: CandidatePlane
    design: Design
    effects: list[Effect]
    asked: complex = 0j  # of its site

    @property
    def net(self) -> Moments:
        """What is added, less what is cut away."""
        return Moments.total(effect.net for effect in self.effects)

    @property
    def position(self) -> float:
        """The plane as the job gave it, or else the face or the middle of the rim that was chosen."""
        given = self.candidate.spec.position
        own = [operation.position for operation in self.design.operations]
        return round((min(own) + max(own)) / 2, 6) if given is None else given

    @property
    def tip(self) -> float:
        """Where more metal would come or go: as far beyond the centre as the face is behind it."""
        axial = [operation.position for operation in self.design.operations[:1] if operation.direction]
        return 2 * self.centre - axial[0] if axial else self.centre

    @property
    def centre(self) -> float:
        """The position at which the correction acts."""
        net = self.net
        return (net.couple() / net.unbalance).real if net.unbalance else self.candidate.site.position


def _replanned(target: BalanceTarget, plan: Plan, made: list[Correction]) -> Array:
    """The plan again, with each plane where its correction's centre turned out to be."""
    if not plan.exact or target.response:
        return plan.corrections
    planes = [
        replace(c.candidate.plane, position=c.centre, largest=c.candidate.plane.largest if c.effects else 0.0)
        for c in made
    ]
    found = exact_corrections(target, planes) if plan.reachable and len(planes) > 1 else None
    if found is None and not plan.reachable:
        found = nearest_corrections(target, planes)
    return plan.corrections if found is None else found


def _newton_step(target: BalanceTarget, made: list[Correction], missing: Array) -> Array:
    """The least changes that make up what is missing.

    Turning a correction acts at its centre, growing it at its tip.
    """
    along = np.exp(1j * np.angle([correction.net.unbalance for correction in made]))
    centres, tips = np.array([(c.centre, c.tip) for c in made]).T
    columns = np.hstack([target.influence(tips) * along, target.influence(centres) * 1j * along])
    step = np.linalg.lstsq(
        np.vstack([columns.real, columns.imag]), np.r_[missing.real, missing.imag], rcond=1e-6
    )[0]
    return (step[: len(made)] + 1j * step[len(made) :]) * along


def design_for(candidate: CandidatePlane, wanted: complex, steps: Steps, earlier: Design | None) -> Design:
    """The site's operations for this correction, or for as much of it as it can carry."""
    # In a gap of its reach a plane can make nothing, and no method is asked to design that.
    correction = candidate.plane.clipped(wanted) if np.isfinite(wanted) else 0j
    return candidate.site.design(correction, steps, earlier) if correction else Design()


def trim(
    target: BalanceTarget,
    plan: Plan,
    modeller: Modeller,
    steps: Steps,
    is_done: Callable[[list[Correction]], bool],
    start: Sequence[Correction] = (),
) -> list[Correction]:
    """Design, measure and adjust each plane's request in turn. The best pass is kept.

    `start` are the same plan's corrections with other steps, from whose requests it goes on.
    """
    asked = {correction.candidate: correction.asked for correction in start}
    planned = np.array([asked.get(own, 0j) for own in plan.candidates]) if start else plan.corrections
    passes = thresholds.MOST_PASSES if plan.reachable and not start else thresholds.FEW_PASSES
    wanted = np.where(np.abs(planned) > thresholds.WELL_MET * np.abs(planned).max(), planned, 0)
    discrete = np.array([candidate.discrete for candidate in plan.candidates])
    made: list[Correction] = []
    best, least, stale = made, np.inf, 0
    for number in range(passes):
        earlier = [made[i].design if made else None for i in range(len(wanted))]
        designs = [design_for(p, c, steps, last) for p, c, last in zip(plan.candidates, wanted, earlier)]
        made = [
            Correction(p, d, [modeller.effect(op) for op in d.operations], c)
            for p, d, c in zip(plan.candidates, designs, wanted)
        ]
        rotor = target.rotor + Moments.total(correction.net for correction in made)
        left = remaining(target, rotor)
        if not (plan.reachable and plan.exact):
            left = float(np.abs(target.residual(rotor)).max() / np.abs(target.residual(target.rotor)).max())
        stale = 0 if left < thresholds.IMPROVEMENT * least else stale + 1
        if left < least:
            best, least = made, left
        if (
            least < thresholds.WELL_MET
            or is_done(best)
            or stale >= (thresholds.PATIENCE if least > thresholds.NEARLY_MET else 1)
        ):
            break
        achieved = np.array([correction.net.unbalance for correction in made])
        change = np.zeros(len(made), complex)
        if number == 0 and not start:
            planned = np.where(wanted != 0, _replanned(target, plan, made), 0)
            change = np.where(discrete, planned - wanted, planned - achieved)
        reach = np.array([abs(p.plane.clipped(1.005 * c)) for p, c in zip(plan.candidates, wanted)])
        free = (wanted != 0) & (
            reach > 1.004 * np.abs(wanted) if not (plan.reachable and plan.exact) else True
        )
        free &= not plan.is_at_mass_limit(target)
        if discrete.any() and not discrete[free].all():
            free &= ~discrete
        influence = target.influence(np.array([correction.centre for correction in made]))
        if free.any():
            missing = target.residual(rotor) + influence @ change
            change[free] -= _newton_step(target, [c for c, own in zip(made, free) if own], missing)
        wanted = wanted + change * (thresholds.STALE_STEP if stale else 1.0)
    return [correction for correction in best if correction.design.operations]

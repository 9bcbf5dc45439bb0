"""Choosing which sites to use, and what each is to correct."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, islice, product

import numpy as np

from cadbal.arrays import Array
from cadbal.correction import thresholds
from cadbal.correction.method import CorrectionSite, DiscreteSite, RankedSite
from cadbal.correction.spec import PlaneSpec
from cadbal.dynamics.planes import (
    DEGREES,
    BalanceTarget,
    Plane,
    exact_corrections,
    nearest_corrections,
)
from cadbal.units import angle_of


@dataclass(frozen=True, eq=False)
class CandidatePlane:
    """A method's site, with the plane of the job's that it would serve."""

    site: CorrectionSite
    spec: PlaneSpec
    measured_radius: float | None = None  # at which its mass turned out to act

    @property
    def position(self) -> float:
        """The plane's position as the job gave it, or else the site's."""
        return self.site.position if self.spec.position is None else self.spec.position

    @property
    def rank(self) -> int:
        """Lower is better."""
        return self.site.rank if isinstance(self.site, RankedSite) else 0

    @cached_property
    def discrete(self) -> bool:
        """Whether it makes only certain sizes of correction."""
        return isinstance(self.site, DiscreteSite) and self.site.discrete

    @cached_property
    def capacity(self) -> Array:
        """In kg·mm at each whole degree. Where a method gives no sound figure, there is none."""
        capacity = np.asarray(self.site.capacity(DEGREES), float)
        return np.where(capacity > 0, capacity, 0.0)

    @cached_property
    def plane(self) -> Plane:
        """As the solver sees it, with the job's limits too."""
        limited = self.spec.limited(self.site.position, self.measured_radius or self.site.radius)
        return replace(limited, capacity=self.capacity)


@dataclass(frozen=True, eq=False)
class Plan:
    """A correction for each plane. Unless `reachable`, they leave the least and not nothing."""

    candidates: list[CandidatePlane]
    corrections: Array
    reachable: bool

    @property
    def mass(self) -> float:
        """An estimate, from the radii at which the planes' masses are taken to act."""
        return float(
            sum(abs(c) / candidate.plane.radius for candidate, c in zip(self.candidates, self.corrections))
        )

    def is_at_mass_limit(self, target: BalanceTarget) -> bool:
        """Whether it falls short with all of the job's mass_limit used."""
        return not self.reachable and self.mass > thresholds.RADIUS_MARGIN * (target.mass_limit or np.inf)


def _exact(target: BalanceTarget, candidates: Sequence[CandidatePlane]) -> Plan | None:
    found = exact_corrections(target, [candidate.plane for candidate in candidates])
    if found is None:
        return None
    # A token weight is not worth making, where the others can do without it.
    worthwhile = [
        candidate
        for candidate, c in zip(candidates, found)
        if abs(c) > thresholds.TOKEN_WEIGHT * np.abs(found).max()
    ]
    if 2 <= len(worthwhile) < len(candidates) and candidates[0].spec.position is None:
        kept = [candidate in worthwhile for candidate in candidates]
        fewer = replace(
            target, response=target.response and (target.response[0][:, kept], target.response[1])
        )
        if (without := exact_corrections(fewer, [candidate.plane for candidate in worthwhile])) is not None:
            found = np.zeros(len(candidates), complex)
            found[kept] = without
    return Plan(list(candidates), found, True)


def _nearest(target: BalanceTarget, candidates: Sequence[CandidatePlane]) -> Plan:
    return Plan(
        list(candidates), nearest_corrections(target, [candidate.plane for candidate in candidates]), False
    )


def replan(target: BalanceTarget, candidates: Sequence[CandidatePlane]) -> Plan:
    """On just these planes: full balance if they can give it."""
    return _exact(target, candidates) or _nearest(target, candidates)


def _left(target: BalanceTarget, plan: Plan) -> float:
    influence = target.influence(np.array([candidate.site.position for candidate in plan.candidates]))
    return float(np.abs(influence @ plan.corrections + target.residual(target.rotor)).max())


def _dealt(choices: Sequence[Sequence[CandidatePlane]]) -> list[CandidatePlane]:
    """For each plane, the first of its sites that no earlier plane has taken."""
    taken: list[CandidatePlane] = []
    for options in choices:
        used = [candidate.site.position for candidate in taken]
        taken.append(
            next((candidate for candidate in options if candidate.site.position not in used), options[0])
        )
    return taken


def plans_for_planes(target: BalanceTarget, choices: Sequence[Sequence[CandidatePlane]]) -> Iterator[Plan]:
    """One site for each of the job's planes: the preferred ones that suffice, or else the best there are."""
    if len(choices) <= 3:
        picks = sorted(product(*map(range, map(len, choices))), key=sum)
        sets = [[options[i] for options, i in zip(choices, pick)] for pick in picks]
    else:
        sets = [
            _dealt(choices),
            _dealt([sorted(own, key=lambda candidate: -candidate.capacity.mean()) for own in choices]),
        ]
    sets = [
        candidates
        for candidates in sets
        if len({round(p.site.position, 6) for p in candidates}) == len(candidates)
    ]
    yield from islice(filter(None, (_exact(target, candidates) for candidates in sets)), 3)
    yield from sorted(
        (_nearest(target, candidates) for candidates in sets[:8]), key=lambda plan: _left(target, plan)
    )[:2]


def _small_sets(target: BalanceTarget, candidates: Sequence[CandidatePlane]) -> list[Plan]:
    """Workable plans with one site, then with two, the lightest first."""
    static = replace(target, references=None)
    initial = np.abs(target.residual(target.rotor)).max()
    singles = [
        plan
        for candidate in candidates
        if (plan := _exact(static, [candidate]))
        and _left(target, plan) < thresholds.ONE_PLANE_REMAINDER * initial
    ]
    pairs = []
    if target.references:
        apart = [
            pair
            for pair in combinations(candidates, 2)
            if abs(pair[0].position - pair[1].position) > thresholds.SAME_POSITION
        ]
        pairs = [plan for pair in apart if (plan := _exact(target, pair))]

    def cost(plan: Plan) -> float:
        # A site near its capacity makes a clumsy weight; a wide stance is less upset by errors.
        strain = max(
            abs(c) / max(p.plane.reach(angle_of(c)), 1e-300)
            for p, c in zip(plan.candidates, plan.corrections)
        )
        return plan.mass * (
            1
            + thresholds.STRAIN_COST * strain
            - 1e-6 * np.ptp([candidate.position for candidate in plan.candidates])
        )

    return sorted(singles, key=cost)[:2] + sorted(pairs, key=cost)[:3]


def automatic_plans(
    target: BalanceTarget, candidates: Sequence[CandidatePlane], use_all: bool
) -> Iterator[Plan]:
    """The fewest sites of the best rank that suffice, or else the best that all of them can do."""
    usable: list[CandidatePlane] = []
    for rank in sorted({candidate.rank for candidate in candidates}):
        usable += [
            candidate for candidate in candidates if candidate.rank == rank and candidate.capacity.any()
        ]
        usable.sort(key=lambda candidate: candidate.position)
        small = [] if use_all else _small_sets(target, usable)
        yield from small
        if usable and not small and (plan := _exact(target, usable)):
            yield plan
    if usable:
        yield _nearest(target, usable)

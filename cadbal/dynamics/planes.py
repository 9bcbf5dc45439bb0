"""Sharing a correction between planes, within what each can carry.

A plane's reach is star-shaped, not convex: it may have gaps. The solver works on its convex hull,
and splits a plane's range of angles wherever the answer falls outside the true reach.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.cone import ConeProblem, solve_cone
from cadbal.dynamics.moments import Moments
from cadbal.units import angle_of

Arc = tuple[float, float]  # a first angle and a width, in degrees
DEGREES = np.arange(360.0)
_SLACK = 0.01  # capacities are sampled estimates, so a hull may exceed one by this much
_MOST_BRANCHES = 200
_NEGLIGIBLE = 0.1  # an unbalance this much smaller than another is too small a measure of success
_FIGHTING = 4  # corrections this many times the unbalance multiply their own errors as much


@dataclass(frozen=True, eq=False)
class Plane:
    """Where a correction acts, and how large it may be in each direction, in kg·mm."""

    position: float
    radius: float  # at which a correction's mass acts
    largest: float = np.inf
    capacity: Array | None = None  # at each whole degree
    arcs: tuple[Arc, ...] | None = None  # the angles that a correction may have
    arc_limit: str = "its allowed angles: widen angles"  # what to tell the user if those bind

    def reach(self, angle: float) -> float:
        """The greatest correction at this angle: zero outside the arcs."""
        if self.arcs is not None and not any((angle - a + 1e-4) % 360 <= w + 2e-4 for a, w in self.arcs):
            return 0.0
        if self.capacity is None:
            return self.largest
        return min(self.largest, float(np.interp(angle, DEGREES, self.capacity, period=360)))

    def without(self, barred: Arc, limit: str) -> "Plane":
        """The same plane, with no correction allowed within an arc. `limit` names what bars it."""
        start, width = (barred[0] + barred[1]) % 360, 360 - barred[1]
        arcs = [(start, width)] if self.arcs is None else []
        for first, span in self.arcs or ():
            for offset in ((start - first) % 360 - 360, (start - first) % 360):
                arcs.append((first + max(offset, 0), min(offset + width, span) - max(offset, 0)))
        left = tuple(arc for arc in arcs if arc[1] >= 0 and width > 0)
        return replace(self, arcs=left, largest=self.largest if left else 0.0, arc_limit=limit)

    def clipped(self, correction: complex) -> complex:
        """Shortened to the reach in its own direction, which may leave nothing."""
        reach = self.reach(angle_of(correction))
        return correction if abs(correction) <= reach else correction * reach / abs(correction)

    def walls(self, arc: Arc | None) -> tuple[Array, Array]:
        """Half-planes that enclose the reach within an arc of at most 180°."""
        normals, distances = np.zeros(0, complex), np.zeros(0)
        if self.capacity is not None:
            angles = DEGREES if arc is None else arc[0] + np.linspace(0, arc[1], int(arc[1]) + 2)
            rim = np.interp(angles, DEGREES, self.capacity, period=360) * np.exp(1j * np.radians(angles))
            normals = np.exp(1j * np.radians(DEGREES[::4]))
            distances = np.maximum((normals.conj()[:, None] * rim).real.max(1), 0)
        if arc is not None:
            sides = np.exp(1j * np.radians([arc[0] - 90, arc[0] + arc[1] + 90, arc[0] + arc[1] / 2 + 180]))
            normals, distances = np.r_[normals, sides], np.r_[distances, 0, 0, 0]
        return normals, distances

    def split(self, arc: Arc | None, angle: float) -> list[Arc]:
        """Narrower arcs to search, parted near `angle`; none once the arc is a degree wide."""
        if arc is None:
            whole = self.arcs if self.arcs is not None else ((angle, 360.0),)
            return [(a + k * w / n, w / n) for a, w in whole for n in [int(w // 181) + 1] for k in range(n)]
        cut = min(max((angle - arc[0]) % 360, 0.2 * arc[1]), 0.8 * arc[1])
        return [(arc[0], cut), (arc[0] + cut, arc[1] - cut)] if arc[1] > 1 else []


@dataclass(frozen=True, eq=False)
class BalanceTarget:
    """What is to vanish: the rotor's shares at two `references` or, with None, its static unbalance.

    `response` (matrix, offset) is a load, linear in the corrections, whose peak is to be least.
    """

    rotor: Moments
    references: tuple[float, float] | None
    mass_limit: float | None = None
    response: tuple[Array, Array] | None = None
    squares: bool = False  # its sum of squares is to be least instead

    def influence(self, positions: Array) -> Array:
        """Each reference plane's share (references, positions) of a correction at each position."""
        if self.references is None:
            return np.ones((1, len(positions)))
        first, last = self.references
        return np.array([last - positions, positions - first]) / (last - first)

    def residual(self, rotor: Moments) -> Array:
        """A rotor's unbalance at each reference plane."""
        if self.references is None:
            return np.array([rotor.unbalance])
        return np.array([rotor.share(*self.references), rotor.share(*self.references[::-1])])


def within_reach(problem: ConeProblem, planes: Sequence[Plane]) -> Array | None:
    """The best corrections that keep to each plane's true reach, by branch and bound."""
    order = count()
    queue: list[tuple[float, int, list[Arc | None], Array]] = []

    def relax(arcs: list[Arc | None]) -> None:
        walls = [(i, *plane.walls(arc)) for i, (plane, arc) in enumerate(zip(planes, arcs))]
        found = solve_cone(replace(problem, walls=[wall for wall in walls if len(wall[1])]))
        if found is not None:
            heapq.heappush(queue, (problem.value(found), next(order), arcs, found))

    relax([None] * len(planes))
    branches = 0
    while queue:
        _, _, arcs, found = heapq.heappop(queue)
        noise = 1e-7 * np.abs(found).max()
        excess = [abs(c) - noise - (1 + _SLACK) * p.reach(angle_of(c)) for p, c in zip(planes, found)]
        worst = int(np.argmax(excess))
        parts = planes[worst].split(arcs[worst], angle_of(found[worst])) if excess[worst] > 0 else []
        if not parts:
            return np.where(np.abs(found) > noise, found, 0)
        branches += 1
        if branches > _MOST_BRANCHES:
            queue.clear()  # from here on, follow only the best branch down
        for part in parts:
            relax([part if i == worst else arc for i, arc in enumerate(arcs)])
    return None


def _problem(target: BalanceTarget, planes: Sequence[Plane]) -> ConeProblem:
    masses = np.array([1 / plane.radius for plane in planes])
    return ConeProblem(
        masses / masses.max(),
        equal=(
            target.influence(np.array([plane.position for plane in planes])),
            target.residual(target.rotor),
        ),
        budget=(masses / masses.max(), target.mass_limit / masses.max()) if target.mass_limit else None,
        largest=np.array([plane.largest for plane in planes]),
    )


def exact_corrections(target: BalanceTarget, planes: Sequence[Plane]) -> Array | None:
    """Corrections that leave nothing, with the least mass or the least response. None if out of reach."""
    problem = _problem(target, planes)
    assert problem.equal
    matrix, offset = problem.equal
    if len(planes) == np.linalg.matrix_rank(matrix, 1e-9) == len(offset):
        found = np.linalg.solve(matrix, -offset)
        fits = all(abs(c) <= p.reach(angle_of(c)) + 1e-9 * abs(offset).max() for p, c in zip(planes, found))
        mass = sum(abs(c) / plane.radius for plane, c in zip(planes, found))
        return found if fits and mass <= (target.mass_limit or np.inf) else None
    if target.response:
        problem = replace(
            problem, costs=1e-3 * problem.costs, response=target.response, squares=target.squares
        )
    best = within_reach(problem, planes)
    if best is not None and (used := best != 0).any():
        best[used] -= np.linalg.lstsq(matrix[:, used], matrix @ best + offset, rcond=1e-9)[0]
    return best


def nearest_corrections(target: BalanceTarget, planes: Sequence[Plane]) -> Array:
    """Corrections that leave the least at the worse reference plane."""
    problem = _problem(target, planes)
    found = within_reach(
        replace(problem, costs=1e-5 * problem.costs, response=problem.equal, equal=None), planes
    )
    return (
        np.zeros(len(planes), complex)
        if found is None
        else np.array([p.clipped(c) for p, c in zip(planes, found)])
    )


def fighting(target: BalanceTarget, corrections: Array) -> float | None:
    """How many times the unbalance the corrections add up to, where they mostly cancel each other."""
    initial = np.abs(target.residual(target.rotor)).sum()
    ratio = float(np.abs(corrections).sum() / initial) if initial else 0.0
    return ratio if ratio > _FIGHTING and not target.response else None


def remaining(target: BalanceTarget, rotor: Moments) -> float:
    """The share of the initial unbalance that is left: at the worse reference plane, or in all."""
    initial = float(np.abs(target.residual(target.rotor)).max())
    if target.response and initial < _NEGLIGIBLE * (throws := float(np.abs(target.response[1]).max())):
        initial = throws  # a crank that is in balance to begin with is held to its own throws' unbalance
    whole = abs(target.rotor.unbalance)
    static = abs(rotor.unbalance) / max(whole if whole > _NEGLIGIBLE * initial else initial, 1e-100)
    return max(float(np.abs(target.residual(rotor)).max()) / max(initial, 1e-100), static)

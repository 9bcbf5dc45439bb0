"""Second-order cone programs in complex unknowns, solved by Clarabel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array


@dataclass(frozen=True, eq=False)
class ConeProblem:
    """Minimise Σ costs·|c|, plus the size of `matrix @ c + offset` where `response` gives that pair.

    The response's size is its largest modulus or, with `squares`, its Euclidean norm.
    """

    costs: Array
    response: tuple[Array, Array] | None = None
    squares: bool = False
    equal: tuple[Array, Array] | None = None  # matrix @ c + offset = 0
    budget: tuple[Array, float] | None = None  # Σ weights·|c| ≤ limit
    largest: Array | None = None  # |c| ≤ largest, which may be infinite
    walls: Sequence[tuple[int, Array, Array]] = ()  # Re(conj(normals)·c[index]) ≤ distances

    def value(self, c: Array) -> float:
        """The objective at c, whether or not c meets the constraints."""
        if self.response is None:
            return float(self.costs @ np.abs(c))
        left = self.response[0] @ c + self.response[1]
        return float(self.costs @ np.abs(c) + np.linalg.norm(left, 2 if self.squares else np.inf))


def solve_cone(problem: ConeProblem) -> Array | None:
    """The best c, or None where the constraints cannot be met."""
    import clarabel
    from scipy.sparse import csc_matrix

    n = len(problem.costs)
    offsets = [pair[1] for pair in (problem.response, problem.equal) if pair]
    scale = max((float(np.abs(offset).max()) for offset in offsets), default=0.0) or 1.0
    # The variables: n real parts, n imaginary parts, n moduli, and the response's size.
    pick = np.eye(3 * n + 1)
    real, imag, modulus, size = pick[:n], pick[n : 2 * n], pick[2 * n : -1], pick[-1:]
    unknown = real + 1j * imag
    rows, constants, cones = [], [], []

    def require(cone: object, matrix: Array, constant: Array | float) -> None:
        rows.append(-matrix)
        constants.append(np.broadcast_to(constant, len(matrix)) / scale)
        cones.append(cone)

    def bounded(top: Array, matrix: Array, constant: Array) -> None:
        stacked = np.vstack([top, matrix.real, matrix.imag])
        require(clarabel.SecondOrderConeT(len(stacked)), stacked, np.r_[0, constant.real, constant.imag])

    def positive(matrix: Array, constant: Array | float) -> None:
        require(clarabel.NonnegativeConeT(len(matrix)), matrix, constant)

    if problem.equal:
        matrix, offset = problem.equal[0] @ unknown, problem.equal[1]
        both = np.vstack([matrix.real, matrix.imag])
        require(clarabel.ZeroConeT(len(both)), both, np.r_[offset.real, offset.imag])
    for i in range(n):
        bounded(modulus[i], unknown[i : i + 1], np.zeros(1))
        if problem.largest is not None and np.isfinite(problem.largest[i]):
            positive(-modulus[i : i + 1], problem.largest[i])
    positive(size, 0.0)
    if problem.response:
        matrix, offset = problem.response[0] @ unknown, problem.response[1]
        for part in [slice(None)] if problem.squares else [slice(k, k + 1) for k in range(len(offset))]:
            bounded(size, matrix[part], offset[part])
    if problem.budget:
        positive(-(problem.budget[0] @ modulus)[None], problem.budget[1])
    for index, normals, distances in problem.walls:
        positive(-(normals.conj()[:, None] * unknown[index]).real, distances)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
    costs = problem.costs @ modulus + size[0]
    solution = clarabel.DefaultSolver(
        csc_matrix((len(costs), len(costs))),
        costs,
        csc_matrix(np.vstack(rows)),
        np.concatenate(constants),
        cones,
        settings,
    ).solve()
    if str(solution.status) not in ("Solved", "AlmostSolved"):
        return None
    return scale * (unknown @ np.array(solution.x))

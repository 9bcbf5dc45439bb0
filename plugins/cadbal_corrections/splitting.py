"""Making one correction from weights at fixed angles."""

from collections.abc import Sequence

import numpy as np

from cadbal.sdk.corrections import Array, angle_of
from cadbal_corrections import thresholds

_SIDES = 48  # the error's modulus is taken on a polygon, so that the problem stays linear
_MOST_NODES = 4000  # bounds the search by work, not by time, so that the answer repeats


def split_freely(target: complex, angles: Array, most: float) -> Array:
    """The mass at each angle: on the two neighbours alone, unless that passes the most that one can hold."""
    units, masses = np.exp(1j * np.radians(angles)), np.zeros(len(angles))
    ahead = (angles - angle_of(target)) % 360
    pair = [int(ahead.argmin()), int(ahead.argmax())]
    if ahead[pair[0]] + 360 - ahead[pair[1]] < 179.99 and pair[0] != pair[1]:
        masses[pair] = np.linalg.solve([units[pair].real, units[pair].imag], [target.real, target.imag])
        if masses.max() <= most:
            return np.where(masses > 1e-9 * abs(target), masses, 0)
    from scipy.optimize import linprog, lsq_linear

    rows = np.array([units.real, units.imag])
    nearest = lsq_linear(rows, [target.real, target.imag], (0, most), method="bvls").x
    lightest = linprog(np.ones(len(angles)), A_eq=rows, b_eq=rows @ nearest, bounds=(0, most))
    masses = lightest.x if lightest.success else nearest
    return np.where(masses > 1e-9 * abs(target), masses, 0)


def split_into_stock(target: complex, angles: Array, stock: Sequence[float], per_place: int) -> Array:
    """How many of each stock mass (angles, stock) go at each angle, for the least error."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    scale = min(stock)
    vectors = np.outer(np.exp(1j * np.radians(angles)), stock).ravel() / scale
    normals = np.exp(-2j * np.pi * np.arange(_SIDES) / _SIDES)
    error = LinearConstraint(
        np.column_stack([(normals[:, None] * vectors).real, -np.ones(_SIDES)]),
        ub=(normals * target / scale).real,
    )
    places = LinearConstraint(
        np.column_stack([np.repeat(np.eye(len(angles)), len(stock), axis=1), np.zeros(len(angles))]),
        ub=per_place,
    )
    # Weights on the far side only cancel others, and each extra weight must earn its place.
    useful = (vectors * np.conj(target)).real > -thresholds.FAR_SIDE * np.abs(vectors * target)
    found = milp(
        np.r_[np.full(len(vectors), 1e-3), 1.0],
        integrality=np.r_[np.ones(len(vectors)), 0],
        bounds=Bounds(0, np.r_[per_place * useful, np.inf]),
        constraints=[error, places],
        options={"node_limit": _MOST_NODES, "mip_rel_gap": 1e-3},
    )
    counts = np.zeros(len(vectors)) if found.x is None else np.round(found.x[:-1])
    return counts.reshape(len(angles), len(stock)).astype(int)

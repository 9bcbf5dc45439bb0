"""Vectorised B-spline evaluation. OCCT evaluates one point a call, and SciPy is slow to import."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from cadbal.arrays import Array, distinct


@dataclass(frozen=True, eq=False)
class Knots:
    """A flat knot vector. With a `period`, parameters outside it wrap round."""

    values: Array
    degree: int
    period: float | None

    @cached_property
    def distinct(self) -> Array:
        """The ends of the spans, rising, without the knots that lie outside the parameter's range."""
        return distinct(self.values[self.degree : -self.degree])

    @property
    def breaks(self) -> Array:
        """The distinct knots and, with a period, their repeats for two periods on either side."""
        return (
            distinct(self.distinct + self.period * np.arange(-2, 3)[:, None])
            if self.period
            else self.distinct
        )

    def basis(self, t: Array) -> tuple[Array, Array, Array]:
        """The indices, values and slopes, each (degree + 1, n), of the basis functions alive at t."""
        knots, degree = self.values, self.degree
        start, end = knots[degree], knots[-degree - 1]
        if self.period:
            t = np.where((t < start) | (t > end), start + (t - start) % self.period, t)
        first, last = np.searchsorted(knots, start, "right") - 1, np.searchsorted(knots, end, "left") - 1
        span = np.clip(np.searchsorted(knots, t, "right") - 1, first, last)
        window = knots[span + np.arange(1 - degree, degree + 1)[:, None]] - t
        values = np.ones((1, len(t)))
        for order in range(1, degree + 1):
            left, right = window[degree - order : degree], window[degree : degree + order]
            ratio = values / (right - left)
            values = np.zeros((order + 1, len(t)))
            values[:-1] = right * ratio
            values[1:] -= left * ratio
        slopes = np.zeros_like(values)
        slopes[1:] = degree * ratio
        slopes[:-1] -= degree * ratio
        return span + np.arange(-degree, 1)[:, None], values, slopes


def _divided(value: Array, *slopes: Array) -> tuple[Array, ...]:
    """Points and derivatives from their homogeneous forms."""
    weight = value[:, -1:]
    point = value[:, :-1] / weight
    return point, *((slope[:, :-1] - point * slope[:, -1:]) / weight for slope in slopes)


def homogeneous(poles: Array, weights: Array) -> Array:
    """Poles (..., d) times their weights, with the weight appended: (..., d + 1)."""
    return np.concatenate([poles * weights[..., None], weights[..., None]], axis=-1)


def _de_boor(knots: Knots, poles: Array, t: Array) -> tuple[Array, Array]:
    index, values, slopes = knots.basis(t)
    near = poles.take(index, axis=0)
    return np.einsum("kn,knd->nd", values, near), np.einsum("kn,knd->nd", slopes, near)


@cache
def _interpolation(degree: int) -> tuple[Array, Array]:
    """Chebyshev nodes in (−1, 1), and the matrices from values there to a polynomial and to its slope."""
    nodes = np.cos(np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1))
    fit = np.linalg.inv(np.vander(nodes, increasing=True))
    return nodes, np.stack([fit, np.diag(np.arange(1.0, degree + 1), 1) @ fit])


def spline_curve(knots: Knots, poles: Array) -> Callable[[Array], tuple[Array, ...]]:
    """Points and tangents from homogeneous poles. A curve is asked often, so its spans become polynomials."""
    degree, ends = knots.degree, knots.distinct
    if degree > 9 or knots.period:
        return lambda t: _divided(*_de_boor(knots, poles, t))
    nodes, fits = _interpolation(degree)
    middle, half = (ends[1:] + ends[:-1]) / 2, (ends[1:] - ends[:-1]) / 2
    values = _de_boor(knots, poles, (middle[:, None] + half[:, None] * nodes).ravel())[0]
    terms = fits @ values.reshape(len(half), 1, degree + 1, -1)
    terms[:, 1] /= half[:, None, None]
    inner, powers = ends[1:-1], np.arange(degree + 1)

    def at(t: Array) -> tuple[Array, ...]:
        span = inner.searchsorted(t, "right")
        both = (((t - middle[span]) / half[span])[:, None, None, None] ** powers @ terms[span])[:, :, 0]
        return _divided(both[:, 0], both[:, 1])

    return at


def surface_points(u_knots: Knots, v_knots: Knots, poles: Array, u: Array, v: Array) -> tuple[Array, ...]:
    """Points and both partial derivatives, each (n, 3), from homogeneous poles (along u, along v, 4)."""
    rows = poles.reshape(-1, 4)
    parts = []
    for start in range(0, len(u), 2048):
        i, u_values, u_slopes = u_knots.basis(u[start : start + 2048])
        j, v_values, v_slopes = v_knots.basis(v[start : start + 2048])
        near = rows.take(i.T[:, :, None] * poles.shape[1] + j.T[:, None, :], axis=0)
        along_u = np.stack([u_values.T, u_slopes.T], axis=1) @ near.reshape(len(near), len(i), -1)
        both = np.stack([v_values.T, v_slopes.T], axis=1)[:, None] @ along_u.reshape(len(near), 2, len(j), 4)
        parts.append(both)
    both = np.concatenate(parts)
    return _divided(both[:, 0, 0], both[:, 1, 0], both[:, 0, 1])

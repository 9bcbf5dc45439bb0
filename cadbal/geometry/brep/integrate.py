"""A solid's moments by Gauss quadrature on its true faces.

OCCT's own integration ignores knots, and can be 9% out on a spline. Here the divergence theorem
takes the volume to the faces and Green's theorem takes each face to its boundary. Every interval
ends where a knot line is crossed, so that each integrand is smooth and the error falls fast.
"""

from functools import cache

import numpy as np

from cadbal.arrays import Array, cross, distinct, expand, norm
from cadbal.dynamics.moments import Moments
from cadbal.geometry.axis import translation
from cadbal.geometry.brep.face import Face, Trim
from cadbal.geometry.flux import flux_moments

_ORDERS = (4, 6, 9, 14, 22)
_SAMPLES = np.linspace(0, 1, 33)
_SETTLED = 1e-8  # of the face's size cubed; the order that is kept is better still
_ELEMENTARY = ("Plane", "Cylinder", "Cone", "Sphere", "Torus")
_MOST_POINTS = 400_000  # a face stops refining here, and reports the error that remains


@cache
def _gauss(order: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def _nodes(low: Array, high: Array, order: int) -> tuple[Array, Array]:
    nodes, weights = _gauss(order)
    width = (high - low)[:, None]
    return (low[:, None] + width * nodes).ravel(), (width * weights).ravel()


def _between(breaks: Array, low: float, high: float) -> Array:
    slack = 1e-9 * (high - low)
    return np.concatenate([[low], breaks[(breaks > low + slack) & (breaks < high - slack)], [high]])


def _intervals(trim: Trim, knot_lines: tuple[Array, Array]) -> tuple[Array, Array]:
    """The parameters that divide a trim into smooth intervals, and some points (n, 2) along it."""
    ends = _between(trim.curve.breaks, trim.start, trim.end)
    t = ends if trim.curve.straight else distinct(ends, trim.start + (trim.end - trim.start) * _SAMPLES)
    places = trim.curve.at(t)[0]
    found = [ends]
    for k, lines in enumerate(knot_lines):
        value = places[:, k]
        if not len(lines) or (low := value.min() + 1e-9) > (high := value.max() - 1e-9):
            continue
        if lines.searchsorted(low) == lines.searchsorted(high):
            continue
        cell = np.searchsorted(lines, value)
        piece, step = expand(np.abs(np.diff(cell)))
        level = lines[np.minimum(cell[:-1], cell[1:])[piece] + step]
        rate = np.diff(t)[piece] / np.diff(value)[piece]
        crossing = t[piece] + (level - value[piece]) * rate
        for _ in range(0 if trim.curve.straight else 2):
            crossing += (level - trim.curve.at(crossing)[0][:, k]) * rate
            crossing = np.clip(crossing, t[piece], t[piece + 1])
        found.append(crossing)
    return ends if len(found) == 1 else _between(distinct(*found), trim.start, trim.end), places


class _FaceRule:
    """Quadrature points and area vectors on one face, at any order."""

    def __init__(self, face: Face) -> None:
        self.face = face
        self.ends, places = zip(*(_intervals(trim, face.surface.breaks) for trim in face.trims))
        outline = np.concatenate(places)
        low, high = outline.min(0), outline.max(0)
        strips = [_between(lines, low[k], high[k]) for k, lines in enumerate(face.surface.breaks)]
        self.inner = int(len(strips[1]) < len(strips[0]))  # integrate first across the fewer knots
        self.strips = strips[self.inner]
        # With only lines and circles, the second order is exact to rounding, and needs no checking.
        flat = face.surface.kind == "Plane"
        self.plain = face.surface.kind in _ELEMENTARY and all(
            t.curve.plain if flat else t.curve.straight for t in face.trims
        )

    def interior(self, order: int) -> tuple[Array, Array]:
        """Gauss points (n, 3) on the trimmed face, and the outward area vector that each stands for."""
        inner, outer = self.inner, 1 - self.inner
        places, widths = [], []
        for trim, ends in zip(self.face.trims, self.ends):
            t, weight = _nodes(ends[:-1], ends[1:], order)
            place, tangent = trim.curve.at(t)
            places.append(place)
            widths.append(trim.sign * weight * tangent[:, outer])
        place, width = np.concatenate(places), np.concatenate(widths) * (outer - inner)
        useful = (np.abs(width) > 1e-15) & (place[:, inner] != self.strips[0])
        place, width = place[useful], width[useful]
        if not len(place):
            return np.zeros((0, 3)), np.zeros((0, 3))
        counts = np.searchsorted(self.strips[1:-1], place[:, inner]) + 1
        row, strip = expand(counts)
        high = np.where(strip == counts[row] - 1, place[row, inner], self.strips[strip + 1])
        along, weight = _nodes(self.strips[strip], high, order)
        row = np.repeat(row, order)
        uv = (along, place[row, outer]) if inner == 0 else (place[row, outer], along)
        points, d_u, d_v = self.face.surface.at(*uv)
        return points, cross(d_u, d_v) * (self.face.sign * weight * width[row])[:, None]

    def ribbons(self) -> tuple[Array, Array]:
        """Strips from the face's rim to each edge's own curve, which close the gaps between faces."""
        rows, slack = [], []
        for trim, ends in zip(self.face.trims, self.ends):
            if trim.gap > 2e-6 and (edge := trim.edge_curve):
                ends = (
                    _between(distinct(ends, edge.breaks), trim.start, trim.end) if len(edge.breaks) else ends
                )
                t, weight = _nodes(ends[:-1], ends[1:], 4)
                rows.append((*trim.curve.at(t), *edge.at(t), trim.sign * weight))
                slack.append(np.full(len(t), 10 * trim.gap + 0.02 * np.ptp(rows[-1][2], axis=0).max() + 1e-3))
        if not rows:
            return np.zeros((0, 3)), np.zeros((0, 3))
        place, step, shared, tangent, weight = map(np.concatenate, zip(*rows))
        rim, d_u, d_v = self.face.surface.at(place[:, 0], place[:, 1])
        # A wider opening is no gap but a fault, which must show as a leak and not be papered over.
        weight = self.face.sign * weight * (norm(shared - rim) <= np.concatenate(slack))
        mean_tangent = (d_u * step[:, :1] + d_v * step[:, 1:] + tangent) / 2
        return (rim + shared) / 2, cross(shared - rim, mean_tangent) * weight[:, None]


def solid_moments(faces: list[Face]) -> Moments:
    """Moments for unit density, negative for a reversed solid.

    The errors are the last change of order, and the disagreement between fluxes along x, y and z,
    which is large if the faces do not close.
    """
    rules = [_FaceRule(face) for face in faces if face.sign]
    first = [rule.interior(_ORDERS[rule.plain]) for rule in rules]
    cloud = np.concatenate([points for points, _ in first])
    origin = (cloud.min(0) + cloud.max(0)) / 2
    size = float(np.linalg.norm(np.ptp(cloud, axis=0))) / 2
    lengths = np.array([size, size, size, 1.0])
    scale = np.outer(lengths, lengths) * size
    fluxes, changes = np.zeros((3, 4, 4)), []
    for rule, (points, areas) in zip(rules, first):
        previous = best = flux_moments(points - origin, areas)
        settled = _SETTLED * scale * np.abs(areas).sum()
        for order in () if rule.plain else _ORDERS[1:]:
            points, areas = rule.interior(order)
            previous, best = best, flux_moments(points - origin, areas)
            if np.all(np.abs(best - previous) <= settled) or len(points) > _MOST_POINTS:
                break
        changes.append((best - previous).mean(0))
        rim, strips = rule.ribbons()
        fluxes += best + (flux_moments(rim - origin, strips) if len(rim) else 0)
    mean = fluxes.mean(0)
    errors = np.array([*(fluxes - mean), np.sum(changes, axis=0), 1e-12 * scale * size**2])
    return Moments(mean, errors).moved(translation(origin))

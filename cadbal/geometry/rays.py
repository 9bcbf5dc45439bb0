"""Where rays meet triangles."""

import numpy as np

from cadbal.arrays import Array, cross, dot, norm, unit
from cadbal.geometry.model import area_vectors

_PAIRS = 2_000_000  # of a ray and a triangle, at a time
_EDGE = 1e-9  # of a triangle; a ray along an edge must not slip between its two sides


def first_hits(corners: Array, origins: Array, directions: Array, reach: float) -> tuple[Array, Array]:
    """For rays (n, 3) of unit direction: the distance to the first triangle within `reach`, or infinity;
    and the cosine between the ray and that triangle's normal, which is positive where it leaves the metal.
    """
    directions = np.broadcast_to(directions, origins.shape)
    distances, facing = np.full(len(origins), np.inf), np.zeros(len(origins))
    if not len(origins):
        return distances, facing
    ends = np.concatenate([origins, origins + reach * directions])
    corners = corners[((corners.max(1) >= ends.min(0)) & (corners.min(1) <= ends.max(0))).all(1)]
    centres = corners.mean(1)
    sizes = norm(corners - centres[:, None]).max(1, initial=0)
    step = max(_PAIRS // max(len(corners), 1), 1)
    for at in range(0, len(origins), step):
        start, heading = origins[at : at + step], directions[at : at + step]
        along = heading @ centres.T - dot(heading, start)[:, None]
        apart = dot(centres, centres) - 2 * start @ centres.T + dot(start, start)[:, None] - along**2
        ray, triangle = np.nonzero((apart <= 1.001 * sizes**2) & (along > -sizes) & (along < reach + sizes))
        a, b, c = (corners[triangle] - start[ray, None]).swapaxes(0, 1)
        sides = np.array([dot(cross(p, q), heading[ray]) for p, q in ((a, b), (b, c), (c, a))])
        whole = sides.sum(0)
        with np.errstate(all="ignore"):
            distance = dot(a, cross(b, c)) / whole
            met = np.flatnonzero((sides / whole >= -_EDGE).all(0) & (distance > 0) & (distance <= reach))
        met = met[np.argsort(-distance[met])]  # the nearest is written last
        distances[at + ray[met]] = distance[met]
        facing[at + ray[met]] = dot(unit(area_vectors(corners[triangle[met]])), heading[ray[met]])
    return distances, facing

"""Mending second-order tetrahedra that their curved sides turn inside out.

gmsh's own optimiser can run for minutes, or end the process. Moving a node of the skin unbalances the
mesh, so that is the last resort.
"""

import numpy as np
from scipy.optimize import minimize

from cadbal.arrays import Array, cross, dot
from cadbal.fea import thresholds
from cadbal.geometry.cells import FAMILIES, jacobians, volume_samples
from cadbal.geometry.element_mesh import Block
from cadbal.geometry.mesh.elements import outer_faces


def _relaxed(points: Array, tetrahedra: Array, free: Array, sizes: Array, stiffness: Array) -> Array:
    """With the `free` nodes moved as little as lifts the Jacobians. `sizes` are the straight elements'."""
    near = np.isin(tetrahedra, free).any(1)
    nodes, local = np.unique(tetrahedra[near], return_inverse=True)
    local, sizes, rows = local.reshape(-1, 10), sizes[near, None], np.searchsorted(nodes, free)
    slopes, lengths = volume_samples(10), np.full(len(nodes), np.inf)
    np.minimum.at(lengths, local, np.cbrt(sizes))

    def moved(steps: Array) -> Array:
        places = points[nodes]
        places[rows] += steps.reshape(-1, 3) * lengths[rows, None]
        return places

    def cost(steps: Array) -> tuple[float, Array]:
        u, v, w = slopes[:, None] @ moved(steps)[local]
        cofactors = np.array([cross(v, w), cross(w, u), cross(u, v)])
        short = np.maximum(thresholds.AIMED_JACOBIAN - dot(u, cofactors[0]) / sizes, 0)
        pulls, gradient = cofactors * (-2 * short / sizes)[..., None], np.zeros((len(nodes), 3))
        np.add.at(gradient, local, (slopes.swapaxes(1, 2)[:, None] @ pulls).sum(0))
        held = np.repeat(stiffness[free], 3) * steps
        return (short**2).sum() + held @ steps, (gradient[rows] * lengths[rows, None]).ravel() + 2 * held

    found = minimize(cost, np.zeros(3 * len(free)), jac=True, method="L-BFGS-B", options={"maxiter": 200})
    result = points.copy()
    result[nodes] = moved(found.x)
    return result


def unfolded(points: Array, tetrahedra: Array) -> Array:
    """The points of a mesh (n, 10) in which every Jacobian is positive, unless a straight element is flat."""
    edges, slopes = np.array(FAMILIES["tetra"].edges), volume_samples(10)
    straight = points.copy()
    straight[tetrahedra[:, 4:]] = points[tetrahedra[:, edges]].mean(2)
    sizes = np.maximum(jacobians(straight, tetrahedra, slopes[:, :1])[:, 0], 1e-30)
    on_skin = np.zeros(len(points), bool)
    on_skin[np.concatenate(outer_faces([Block(np.arange(len(tetrahedra)), tetrahedra)]))] = True

    def folded() -> Array:
        return tetrahedra[jacobians(points, tetrahedra, slopes).min(1) < thresholds.LEAST_JACOBIAN * sizes]

    for on_the_skin in thresholds.SKIN_STIFFNESS:
        if not len(bad := folded()):
            return points
        stiffness = np.where(on_skin, on_the_skin, thresholds.INNER_STIFFNESS)
        points = _relaxed(points, tetrahedra, np.unique(bad), sizes, stiffness)
    for _ in range(thresholds.MOST_STRAIGHTENINGS):
        if not len(bad := np.unique(folded())):
            break
        points[bad] = straight[bad]
    return points

"""The centrifugal body load as consistent nodal forces."""

from itertools import product

import numpy as np

from cadbal.arrays import Array
from cadbal.fea.model import LoadModel, SolidMesh
from cadbal.geometry.cells import FAMILIES

# Wedges and pyramids as collapsed bricks: by node count, the node at each of the brick's places.
AS_BRICK = {
    5: [0, 1, 2, 3, 4, 4, 4, 4],
    6: [0, 1, 2, 2, 3, 4, 5, 5],
    13: [0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12],
    15: [0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 2, 8, 9, 10, 5, 11, 12, 13, 14, 14],
}
_CORNERS = {"tetra": "000 100 010 001", "hexahedron": "000 100 110 010 001 101 111 011"}


def _rule(count: int) -> tuple[Array, Array, Array]:
    """Weights, shape functions and their derivatives at the Gauss points of a tetrahedron or a brick."""
    family, degree = "tetra" if count in (4, 10) else "hexahedron", 1 + (count > 8)
    corners = np.array([[int(digit) for digit in word] for word in _CORNERS[family].split()], float)
    nodes = np.vstack([corners, corners[np.array(FAMILIES[family].edges)].mean(1)])[:count]
    every = np.array(list(product(range(degree + 1), repeat=3)))
    powers = every[every.sum(1) <= degree] if family == "tetra" else every[(every == 2).sum(1) <= 1]
    points, weights = np.polynomial.legendre.leggauss(4)
    places = np.array(list(product((points + 1) / 2, repeat=3)))
    weight = np.prod(list(product(weights / 2, repeat=3)), axis=1)
    if family == "tetra":
        u, v, w = places.T
        places, weight = (
            np.column_stack([u, v * (1 - u), w * (1 - u) * (1 - v)]),
            weight * (1 - u) ** 2 * (1 - v),
        )
    inverse = np.linalg.inv(np.prod(nodes[:, None] ** powers, axis=2))
    terms = np.prod(places[:, None] ** powers, axis=2)
    return (
        weight,
        terms @ inverse,
        np.array([terms * powers[:, k] / places[:, k, None] @ inverse for k in range(3)]),
    )


def centrifugal_forces(loads: LoadModel, mesh: SolidMesh) -> Array:
    """The force (n, 3) on each of the mesh's nodes."""
    order, forces = np.argsort(mesh.node_ids), np.zeros_like(mesh.points)
    arms = mesh.points - loads.axis_point
    outward = arms - np.outer(arms @ loads.axis_direction, loads.axis_direction)
    for part in mesh.parts:
        for _, ids in part.blocks:
            rows = order[
                np.searchsorted(mesh.node_ids, ids[:, AS_BRICK.get(ids.shape[1], slice(None))], sorter=order)
            ]
            weight, shapes, slopes = _rule(rows.shape[1])
            for chunk in np.array_split(rows, 1 + len(rows) // 2000):
                volume = (
                    np.linalg.det(np.einsum("kgn,end->egkd", slopes, arms[chunk], optimize=True)) * weight
                )
                pull = (shapes @ outward[chunk]) * volume[..., None] * part.density * loads.omega**2
                np.add.at(forces, chunk, shapes.T @ pull)
    return forces

"""The kinds of solid element, in VTK's node order, and their shape functions."""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from cadbal.arrays import Array, cross, dot


@dataclass(frozen=True)
class Family:
    """`faces` run anticlockwise seen from outside. A second-order element has a node on each of `edges`."""

    corners: int
    faces: tuple[tuple[int, ...], ...]
    edges: tuple[tuple[int, int], ...]
    mirror: tuple[int, ...]

    def middle(self, a: int, b: int) -> int:
        """The place in an element's node list of the node between corners a and b, in either order."""
        return self.corners + next(i for i, edge in enumerate(self.edges) if {a, b} == set(edge))

    def face_nodes(self, quadratic: bool) -> list[list[int]]:
        """Each face's corners, then the nodes midway from each corner to the next."""
        return [[*f, *(self.middle(a, b) for a, b in zip(f, f[1:] + f[:1]) if quadratic)] for f in self.faces]

    def mirrored(self, quadratic: bool) -> list[int]:
        """The order of nodes that turns an element inside out, or the right way out again."""
        return [
            *self.mirror,
            *(self.middle(self.mirror[a], self.mirror[b]) for a, b in self.edges if quadratic),
        ]


def _digits(text: str) -> tuple[tuple[int, ...], ...]:
    return tuple(tuple(map(int, word)) for word in text.split())


def _family(faces: str, edges: str, mirror: str) -> Family:
    return Family(len(mirror), _digits(faces), tuple((a, b) for a, b in _digits(edges)), _digits(mirror)[0])


FAMILIES = {
    "tetra": _family("021 013 123 203", "01 12 20 03 13 23", "0213"),
    "pyramid": _family("0321 014 124 234 304", "01 12 23 30 04 14 24 34", "03214"),
    "wedge": _family("021 345 0143 1254 2035", "01 12 20 34 45 53 03 14 25", "021354"),
    "hexahedron": _family("0321 4567 0154 1265 2376 3047", "01 12 23 30 45 56 67 74 04 15 26 37", "03214765"),
}
# The number of nodes tells the kind: no two share one.
FAMILY_OF_COUNT = {
    count: name
    for name, family in FAMILIES.items()
    for count in (family.corners, family.corners + len(family.edges))
} | {14: "pyramid", 18: "wedge", 27: "hexahedron"}  # these have face and centre nodes too, which are dropped
# Wedges and pyramids as collapsed bricks: by node count, the node at each of the brick's places.
AS_BRICK = {
    5: [0, 1, 2, 3, 4, 4, 4, 4],
    6: [0, 1, 2, 2, 3, 4, 5, 5],
    13: [0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12],
    15: [0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 2, 8, 9, 10, 5, 11, 12, 13, 14, 14],
}

_TRIANGLE = [(0, 0), (1, 0), (0, 1), (0.5, 0), (0.5, 0.5), (0, 0.5)]
_QUAD = [(0, 0), (1, 0), (1, 1), (0, 1), (0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5)]
_POWERS = {
    3: "00 10 01",
    6: "00 10 01 11 20 02",
    4: "00 10 01 11",
    8: "00 10 01 11 20 02 21 12",
}


def face_shapes(count: int, places: Array) -> tuple[Array, Array, Array]:
    """The shape functions (places, count) of a face with this many nodes, and their two derivatives."""
    p, q = np.array(_digits(_POWERS[count])).T
    nodes = np.array((_TRIANGLE if count in (3, 6) else _QUAD)[:count], float)
    inverse = np.linalg.inv(nodes[:, :1] ** p * nodes[:, 1:] ** q)
    u, v = places[:, :1], places[:, 1:]
    d_u, d_v = p * u ** np.maximum(p - 1, 0) * v**q, q * u**p * v ** np.maximum(q - 1, 0)
    return (u**p * v**q) @ inverse, d_u @ inverse, d_v @ inverse


@cache
def face_rule(count: int) -> tuple[Array, Array]:
    """Gauss points and weights that integrate this face's cubic moments exactly."""
    nodes, weights = np.polynomial.legendre.leggauss({3: 3, 4: 3, 6: 5, 8: 5}[count])
    u, v = (grid.ravel() for grid in np.meshgrid((nodes + 1) / 2, (nodes + 1) / 2))
    weight = np.outer(weights, weights).ravel() / 4
    if count in (3, 6):
        v, weight = v * (1 - u), weight * (1 - u)
    return np.column_stack([u, v]), weight


def face_grid(count: int, divisions: int) -> tuple[Array, Array]:
    """Places on a face, and the triangles between them."""
    n, triangular = divisions, count in (3, 6)
    number = {(i, j): 0 for i in range(n + 1) for j in range(n + 1) if not triangular or i + j <= n}
    number = {place: index for index, place in enumerate(number)}
    cells = [[(i, j), (i + 1, j), (i, j + 1)] for i, j in number] + [
        [(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i, j in number
    ]
    triangles = [
        [number[place] for place in cell] for cell in cells if all(place in number for place in cell)
    ]
    return np.array(list(number)) / n, np.array(triangles)


# Triangles over a face's own nodes.
FACE_TRIANGLES = {
    count: np.array(_digits(text))
    for count, text in {3: "012", 4: "012 023", 6: "035 314 542 345", 8: "047 415 526 637 456 467"}.items()
}

_CORNERS = {"tetra": "000 100 010 001", "hexahedron": "000 100 110 010 001 101 111 011"}


def _node_places(count: int) -> Array:
    corners = np.array(_digits(_CORNERS[FAMILY_OF_COUNT[count]]), float)
    return np.vstack([corners, corners[np.array(FAMILIES[FAMILY_OF_COUNT[count]].edges)].mean(1)])[:count]


def _volume_shapes(count: int, places: Array) -> tuple[Array, Array]:
    """The shape functions (places, count) of a tetrahedron or a brick, and their three derivatives."""
    degree = 1 + (count > 8)
    every = np.array(list(product(range(degree + 1), repeat=3)))
    powers = every[every.sum(1) <= degree] if count in (4, 10) else every[(every == 2).sum(1) <= 1]
    inverse = np.linalg.inv(np.prod(_node_places(count)[:, None] ** powers, axis=2))
    slopes = [
        powers[:, k] * np.prod(places[:, None] ** np.maximum(powers - np.eye(3)[k], 0), axis=2)
        for k in range(3)
    ]
    return np.prod(places[:, None] ** powers, axis=2) @ inverse, np.array(slopes) @ inverse


@cache
def volume_rule(count: int) -> tuple[Array, Array, Array]:
    """Weights, shape functions and their derivatives at the Gauss points of a tetrahedron or a brick."""
    points, weights = np.polynomial.legendre.leggauss(4)
    places = np.array(list(product((points + 1) / 2, repeat=3)))
    weight = np.prod(list(product(weights / 2, repeat=3)), axis=1)
    if count in (4, 10):
        u, v, w = places.T
        places = np.column_stack([u, v * (1 - u), w * (1 - u) * (1 - v)])
        weight = weight * (1 - u) ** 2 * (1 - v)
    return weight, *_volume_shapes(count, places)


@cache
def volume_samples(count: int) -> Array:
    """The derivatives at the nodes and halfway in from the corners, where a fold shows first."""
    nodes = _node_places(count)
    inner = (nodes[: FAMILIES[FAMILY_OF_COUNT[count]].corners] + nodes.mean(0)) / 2
    return _volume_shapes(count, np.vstack([nodes, inner]))[1]


def jacobians(points: Array, nodes: Array, slopes: Array) -> Array:
    """The determinants (elements, places), from the shape functions' derivatives (3, places, count)."""
    found = np.empty((len(nodes), slopes.shape[1]))
    for at in range(0, len(nodes), 2048):
        u, v, w = slopes[:, None] @ points[nodes[at : at + 2048]]
        found[at : at + 2048] = dot(u, cross(v, w))
    return found

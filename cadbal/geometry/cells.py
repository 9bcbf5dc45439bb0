"""The kinds of solid element, in VTK's node order, and the shape functions of their faces."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from cadbal.arrays import Array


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

"""The triangles of a file's objects, placed and closed into bodies."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TypeVar

import numpy as np

from cadbal.sdk.formats import (
    Array,
    Body,
    CadbalError,
    Notes,
    Skin,
    mesh_shapes,
    refuse_too_many,
    transformed,
)
from cadbal_formats.instances import expanded

MOST_TRIANGLES = 40_000_000  # about what a binary STL of the greatest size holds
Node = TypeVar("Node", bound=Hashable)


@dataclass(frozen=True, eq=False)
class Piece:
    """In the file's unit. With no `triangles`, the points are loose corners.

    Neighbours in a list that have one `group` belong to one object.
    """

    name: str
    points: Array
    triangles: Array | None
    group: int = 0

    def placed(self, matrix: Array) -> "Piece":
        """By a 4 × 4 transform, which may scale or mirror it."""
        assert self.triangles is not None
        turned = self.triangles[:, :: 1 if np.linalg.det(matrix) > 0 else -1]
        return replace(self, points=transformed(self.points, matrix), triangles=turned)


def refuse_too_large(
    roots: Sequence[Node], children: Callable[[Node], Iterable[Node]], triangles: Callable[[Node], int]
) -> None:
    """Count the instances of a tree, and their triangles, before it is expanded."""
    refuse_too_many(expanded(roots, children, lambda node: bool(triangles(node))))
    if (count := expanded(roots, children, triangles)) > MOST_TRIANGLES:
        raise CadbalError(
            f"it holds {count:,} triangles, and the limit is {MOST_TRIANGLES:,}. Export it coarser.",
            code="over-limit",
        )
    if (count := expanded(roots, children, lambda _: 1)) > 10**6:
        raise CadbalError(
            f"it holds {count:,} instances, most of them empty. Export the rotor alone.", code="over-limit"
        )


def _concave_triangles(points: Array, polygon: Array, normal: Array) -> Array:
    import manifold3d

    across = np.linalg.svd(normal[None])[2][1:]
    flat = points[polygon] @ np.array([across[0], np.cross(normal, across[0]) / np.linalg.norm(normal)]).T
    return polygon[manifold3d.triangulate([flat])]


def triangulated(points: Array, polygons: Array) -> Iterator[Array]:
    """Triangles (m, 3) for polygons (n, corners). A fan would cover a concave one twice in places."""
    count, convex = polygons.shape[1], np.ones(len(polygons), bool)
    if count > 3:
        arms = points[polygons] - points[polygons[:, :1]]
        fans = np.cross(arms[:, 1:-1], arms[:, 2:])
        normals = fans.sum(1)
        convex = ~(np.einsum("nkd,nd->nk", fans, normals) < 0).any(1)
        for polygon, normal in zip(polygons[~convex], normals[~convex]):
            yield _concave_triangles(points, polygon, normal)
    yield polygons[convex][:, [(0, k, k + 1) for k in range(1, count - 1)]].reshape(-1, 3)


def closed_bodies(pieces: Sequence[Piece], name: str, scale: float, notes: Notes) -> list[Body]:
    """Exporters split one body by face or by colour, so pieces may close only with their object, or all."""

    def bodies(own: Sequence[Piece], joint_name: str) -> list[Body]:
        parts = [list(members) for _, members in groupby(own, lambda piece: piece.group)]
        try:
            if len(own) == 1:
                shapes = mesh_shapes(own[0].name, own[0].points, own[0].triangles, scale, notes)
                return [Body(own[0].name, shape) for shape in shapes]
            parts = parts if len(parts) > 1 else [[piece] for piece in own]
            return [body for part in parts for body in bodies(part, part[0].name)]
        except CadbalError:
            if len(own) == 1:
                raise
        whole = Skin.joined([Skin(p.points, p.triangles) for p in own if p.triangles is not None])
        return bodies([Piece(joint_name, whole.vertices, whole.triangles)], joint_name)

    if not pieces:
        raise CadbalError(
            "there are no triangles in it. It may be cut short, or hold only points or lines.",
            code="no-triangles",
        )
    found = bodies(pieces, name)
    refuse_too_many(len(found))
    return found

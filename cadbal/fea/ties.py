"""Tying nodes to the faces of another body, so that a joint passes on forces and moments exactly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from cadbal.arrays import Array, cross, dot, expand, norm, unit
from cadbal.fea import thresholds
from cadbal.fea.model import Constraint
from cadbal.geometry.cells import face_shapes

_STEPS = 6  # of Newton's method; a face is nearly flat, so few are needed
_NEAREST_FACES = 8


@dataclass(frozen=True, eq=False)
class Tie:
    """`node` follows the `face`, whose shape functions at the nearest place are `shares`. All are indices."""

    node: int
    face: Array
    shares: Array
    gap: float

    def constraints(self, points: Array, ids: Array) -> Iterator[Constraint]:
        """One for each direction. The node also turns with the face, so a gap between them adds no moment."""
        arms = points[self.face] - points[self.face].mean(0)
        offset = points[self.node] - self.shares @ points[self.face]
        turning = np.linalg.pinv(np.eye(3) * (arms**2).sum() - arms.T @ arms) @ np.cross(
            np.eye(3), arms[:, None]
        )
        weights = self.shares[:, None, None] * np.eye(3) - np.cross(np.eye(3), offset) @ turning
        for direction in range(3):
            nodes, directions = np.nonzero(np.abs(weights[:, direction]) > 1e-11)
            yield Constraint(
                ids[np.r_[self.node, self.face[nodes]]],
                np.r_[direction, directions] + 1,
                np.r_[1.0, -weights[nodes, direction, directions]],
            )


def _project(nodes: Array, targets: Array) -> tuple[Array, Array, Array]:
    """On faces (n, count, 3), at the places nearest the targets: shape functions, offsets and normals."""
    count = nodes.shape[1]
    places = np.full((len(nodes), 2), 1 / 3 if count in (3, 6) else 0.5)
    for step in range(_STEPS + 1):
        shapes, *slopes = face_shapes(count, places)
        at, u, v = (np.einsum("nk,nkd->nd", values, nodes) for values in (shapes, *slopes))
        normal, offset = cross(u, v), targets - at
        if step < _STEPS:
            moves = np.column_stack([dot(cross(offset, v), normal), dot(cross(u, offset), normal)])
            places = (places + moves / np.maximum(dot(normal, normal), 1e-300)[:, None]).clip(0, 1)
            if count in (3, 6):
                places -= np.maximum(places.sum(1, keepdims=True) - 1, 0) / 2
    return shapes, offset, unit(normal)


@dataclass(frozen=True, eq=False)
class Surface:
    """Outer faces of a mesh, one array (n, count) for each kind, over its `points`."""

    points: Array
    faces: Sequence[Array]

    @cached_property
    def nodes(self) -> Array:
        """Each once, in rising order."""
        return np.unique(np.concatenate([np.zeros(0, int), *self.faces], axis=None))

    @cached_property
    def normals(self) -> Array:
        """At each of `nodes`: the mean of those of its faces."""
        total = np.zeros((len(self.nodes), 3))
        for faces in self.faces:
            a, b, c = self.points[faces[:, :3]].swapaxes(0, 1)
            np.add.at(total, np.searchsorted(self.nodes, faces), unit(cross(b - a, c - a))[:, None])
        return unit(total)

    @cached_property
    def _spheres(self) -> list[tuple[Array, Array]]:
        places = [self.points[faces] for faces in self.faces]
        return [(own.mean(1), norm(own - own.mean(1, keepdims=True)).max(1)) for own in places]

    @cached_property
    def box(self) -> Array:
        """Two opposite corners, with room for the faces' curves and for what may be tied to them."""
        margin = thresholds.ON_FLAT_FACET * 2 * max(radii.max() for _, radii in self._spheres)
        return np.array([self.points[self.nodes].min(0) - margin, self.points[self.nodes].max(0) + margin])

    def within(self, nodes: Array, whole: bool = True) -> "Surface":
        """The faces whose corners are all among these nodes or, if not `whole`, that touch any."""
        kept = []
        for faces in self.faces:
            among = np.isin(faces, nodes)
            kept.append(
                faces[among[:, : 3 if faces.shape[1] in (3, 6) else 4].all(1) if whole else among.any(1)]
            )
        return Surface(self.points, [faces for faces in kept if len(faces)])

    def _candidates(self, places: Array, gap: float) -> Iterator[tuple[Array, Array, Array]]:
        """For each kind of face: pairs of an index into `places` and a face, and that face's size."""
        tree = KDTree(places)
        for faces, (centres, radii) in zip(self.faces, self._spheres):
            if np.isinf(gap):
                count = min(_NEAREST_FACES, len(faces))
                which, _ = expand(np.full(len(places), count))
                face = KDTree(centres).query(places, count)[1].ravel()
            else:
                found = tree.query_ball_point(centres, radii * (1 + 2 * thresholds.SUNK) + gap)
                face, _ = expand(np.array([len(own) for own in found]))
                which = np.concatenate([np.array(own, int) for own in found])
            yield which, faces[face], 2 * radii[face]

    def ties(self, nodes: Array, gap: float, normals: Array | None = None) -> list[Tie]:
        """For those of the nodes that lie on it, in it, or within `gap` of it.

        With their `normals`, a node outside must also face it. Without, the user has named the surfaces.
        """
        places = self.points[nodes]
        near = ((places >= self.box[0] - gap) & (places <= self.box[1] + gap)).all(1)
        near = np.flatnonzero(near & ~np.isin(nodes, self.nodes))
        found: list[tuple[Array, Array]] = []
        columns: list[tuple[Array, ...]] = []
        for which, faces, sizes in self._candidates(places[near], gap) if len(near) else ():
            shapes, offset, outward = _project(self.points[faces], places[which := near[which]])
            apart, is_close = norm(offset), normals is not None and faces.shape[1] > 4
            touches = apart <= gap + sizes * (
                thresholds.ON_CURVED_FACE if is_close else thresholds.ON_FLAT_FACET
            )
            touches &= normals is None or dot(normals[which], outward) < thresholds.FACING
            sunk = (dot(offset, outward) < -0.9 * apart) & (apart < thresholds.SUNK * sizes)
            columns.append(
                (which, apart, touches, sunk, np.full(len(which), len(found)), np.arange(len(which)))
            )
            found.append((faces, shapes))
        if not columns:
            return []
        which, apart, touches, sunk, kind, row = map(np.concatenate, zip(*columns))
        # Only the nearest face can tell that a node is inside, but any that it touches will do.
        least = np.full(len(nodes), np.inf)
        np.minimum.at(least, which, apart)
        good = np.flatnonzero(touches | (sunk & (apart == least[which])))
        good = good[np.argsort(apart[good], kind="stable")]
        return [
            Tie(int(nodes[which[k]]), faces[row[k]], shapes[row[k]], float(apart[k] * ~sunk[k]))
            for k in good[np.unique(which[good], return_index=True)[1]]
            for faces, shapes in [found[kind[k]]]
        ]

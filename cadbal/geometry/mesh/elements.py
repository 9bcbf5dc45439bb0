"""Finite-element meshes. A set of elements is integrated over its outer faces, mid-side nodes and all."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cadbal.arrays import Array, cross, norm
from cadbal.dynamics.moments import Moments
from cadbal.geometry.axis import translation
from cadbal.geometry.cells import (
    FACE_TRIANGLES,
    FAMILIES,
    face_grid,
    face_rule,
    face_shapes,
)
from cadbal.geometry.element_mesh import Block
from cadbal.geometry.flux import flux_moments, shift_errors
from cadbal.geometry.mesh import thresholds
from cadbal.geometry.mesh.distortion import Distorted, find_distorted
from cadbal.geometry.mesh.shape import MESHED, MeshShape
from cadbal.geometry.mesh.topology import compacted, without_collapsed
from cadbal.geometry.model import RoundFace, Skin


def outer_faces(blocks: Sequence[Block]) -> list[Array]:
    """The faces that no opposite face cancels, which always close. One array (n, count) for each kind."""
    kinds: dict[int, list[Array]] = {}
    for block in blocks:
        for face in FAMILIES[block.family].face_nodes(block.quadratic):
            kinds.setdefault(len(face), []).append(block.nodes[:, face])
    found = []
    for count, parts in kinds.items():
        faces = np.concatenate(parts)
        corners = faces[:, : 3 if count in (3, 6) else 4]
        rows, lowest = np.arange(len(faces)), corners.argmin(1)
        sense = np.sign(corners[rows, (lowest + 1) % corners.shape[1]] - corners[rows, lowest - 1])
        keys = np.sort(corners, axis=1)
        order = np.lexsort([sense, *keys.T])
        starts = np.flatnonzero(np.r_[True, (keys[order[1:]] != keys[order[:-1]]).any(1)])
        net, ends = np.add.reduceat(sense[order], starts), np.r_[starts[1:], len(order)] - 1
        found.append(faces[np.repeat(order[np.where(net < 0, starts, ends)], np.abs(net))])
    return [faces for faces in found if len(faces)]


def face_quadrature(points: Array, faces: Array) -> tuple[Array, Array, Array]:
    """Gauss points and area vectors (faces, places, 3), and the shape functions there."""
    places, weights = face_rule(faces.shape[1])
    shapes, d_u, d_v = face_shapes(faces.shape[1], places)
    nodes = points[faces]
    return shapes @ nodes, cross(d_u @ nodes, d_v @ nodes) * weights[:, None], shapes


class ElementShape:
    """Elements as a body's shape. `resolution` is how far a node may be out, in mm."""

    def __init__(self, points: Array, blocks: Sequence[Block], resolution: float) -> None:
        self.points, self.faces, self.resolution = points, outer_faces(blocks), resolution
        self._blocks = blocks

    @cached_property
    def distorted(self) -> list[Distorted]:
        """The elements that cannot be trusted, with one entry for each fault."""
        return find_distorted(self._blocks, self.faces, self.points)

    def _facets(self, corners_only: bool) -> MeshShape:
        triangles = [
            faces[:, FACE_TRIANGLES[count // 2 if corners_only and count > 4 else count]].reshape(-1, 3)
            for faces in self.faces
            for count in faces.shape[1:]
        ]
        return MeshShape(
            compacted(self.points, without_collapsed(np.concatenate(triangles))),
            self.resolution,
            faceting=MESHED,
        )

    @cached_property
    def _curved(self) -> bool:
        """Whether the mid-side nodes follow the surface, or only sit halfway along straight edges."""
        for faces in (faces for faces in self.faces if faces.shape[1] > 4):
            corners, middles = np.split(self.points[faces], 2, axis=1)
            sides = np.roll(corners, -1, axis=1) - corners
            if (
                norm(middles - corners - sides / 2)
                > thresholds.STRAIGHT_SIDE * norm(sides) + 2 * self.resolution
            ).any():
                return True
        return False

    @cached_property
    def surface(self) -> MeshShape:
        """Flat triangles between the nodes that lie on the true surface."""
        return self._facets(not self._curved)

    @property
    def is_coarse(self) -> bool:
        """Whether some facets fold too sharply for a curve, and not squarely as at an edge."""
        folds = np.degrees(self.surface.creases.folds)
        return not self._curved and bool((((folds > 50) & (folds < 85)) | (folds > 100)).sum() >= 6)

    @property
    def pits(self) -> int:
        """How many dents have the shape of one missing pyramid: four facets that meet in a sunken point."""
        creases = self.surface.creases
        ends = creases.ends(creases.hollow_edges(thresholds.PIT_FOLD))
        count = len(self.skin.vertices)
        facets = np.bincount(self.skin.triangles.ravel(), minlength=count)
        return int(((facets == 4) & (np.bincount(ends.ravel(), minlength=count) == 4)).sum())

    @property
    def skin(self) -> Skin:
        """Flat triangles on the outer faces, through the mid-side nodes only where those are curved."""
        return self.surface.skin

    @property
    def round_faces(self) -> list[RoundFace]:
        """Fitted to the outer nodes, as on a surface mesh."""
        return self.surface.round_faces

    @cached_property
    def moments(self) -> Moments:
        """For unit density, exact for the elements. The errors are for the smooth part behind them."""
        origin, matrix = self.skin.vertices.mean(0), np.zeros((4, 4))
        for faces in self.faces:
            for at in range(0, len(faces), 4096):
                places, areas, _ = face_quadrature(self.points, faces[at : at + 4096])
                matrix += flux_moments(places.reshape(-1, 3) - origin, areas.reshape(-1, 3))[0]
        matrix = Moments(matrix).moved(translation(origin)).matrix
        doubts = [np.zeros((0, 4, 4))]
        for own in self.distorted:
            places = np.column_stack([own.centres, np.ones(len(own.ids))])
            each = np.einsum("n,ni,nj->nij", own.volumes, places, places)
            doubts += [each, each.sum(0)[None]]  # they may err all one way, or not
        if not self._curved:
            exact = Moments(matrix)
            hidden = thresholds.COARSE_DOUBT * exact.gyration if exact.mass > 0 and self.is_coarse else 0.0
            floor = shift_errors(exact, hidden)
            return Moments(matrix, np.concatenate([self.surface.moments.errors, floor, *doubts]))
        errors = [
            thresholds.PARABOLA_MISS * (matrix - self.surface.faceted.matrix),
            *(thresholds.CURVED_DOUBT * self.surface.moments.errors),
        ]
        return Moments(matrix, np.concatenate([errors, *doubts]))

    def refined(self, divisions: int) -> Skin:
        """Each outer face as triangles, with `divisions` along a side. Faces share no vertices."""
        skins = []
        for faces in self.faces:
            places, triangles = face_grid(faces.shape[1], divisions)
            vertices = face_shapes(faces.shape[1], places)[0] @ self.points[faces]
            numbers = triangles + len(places) * np.arange(len(faces))[:, None, None]
            skins.append(Skin(vertices.reshape(-1, 3), numbers.reshape(-1, 3)))
        return Skin.joined(skins)

    @cached_property
    def slab_skins(self) -> list[tuple[float, Skin]]:
        """The skin itself if every face is a flat triangle; else two, weighted to cancel their faceting."""
        if not self._curved and all(faces.shape[1] in (3, 6) for faces in self.faces):
            return [(1.0, self.skin)]
        return [(4 / 3, self.refined(4)), (-1 / 3, self.refined(2))]

"""Finite-element meshes. A set of elements is integrated over its outer faces, mid-side nodes and all."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from cadbal.arrays import Array, cross, dot, norm
from cadbal.dynamics.moments import Moments
from cadbal.errors import CadbalError
from cadbal.geometry.axis import translation
from cadbal.geometry.cells import (
    FACE_TRIANGLES,
    FAMILIES,
    face_grid,
    face_rule,
    face_shapes,
)
from cadbal.geometry.element_mesh import Block, ElementMesh, ElementSet
from cadbal.geometry.flux import flux_moments
from cadbal.geometry.mesh import thresholds
from cadbal.geometry.mesh.mend import resolution_of
from cadbal.geometry.mesh.shape import MESHED, MeshShape
from cadbal.geometry.mesh.topology import compacted, without_collapsed
from cadbal.geometry.model import Body, Model, RoundFace, Skin
from cadbal.notes import Notes


def _upright(block: Block, points: Array) -> Block:
    """With every element's nodes in the order that gives it a positive volume."""
    family = FAMILIES[block.family]
    arms = points[block.nodes[:, : family.corners]] - points[block.nodes[:, :1]]
    volume = sum(
        dot(arms[:, face[0]], cross(arms[:, face[k]], arms[:, face[k + 1]]))
        for face in family.faces
        for k in range(1, len(face) - 1)
    )
    mirrored = block.nodes[:, family.mirrored(block.quadratic)]
    return Block(block.ids, np.where(np.asarray(volume)[:, None] < 0, mirrored, block.nodes).astype(np.int64))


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
        if not self._curved:
            exact = Moments(matrix)
            hidden = thresholds.COARSE_DOUBT * exact.gyration if exact.mass > 0 and self.is_coarse else None
            shifts = np.zeros((1, 3)) if hidden is None else hidden * np.eye(3)
            floor = [exact.moved(translation(shift)).matrix - matrix for shift in shifts]
            return Moments(matrix, np.concatenate([self.surface.moments.errors, floor]))
        errors = [
            thresholds.PARABOLA_MISS * (matrix - self.surface.faceted.matrix),
            *(thresholds.CURVED_DOUBT * self.surface.moments.errors),
        ]
        return Moments(matrix, np.array(errors))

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


def _each_once(sets: list[ElementSet], notes: Notes) -> list[ElementSet]:
    """Gmsh writes an element once for each group that holds it. Only the first is kept."""
    blocks = [block for element_set in sets for block in element_set.blocks]
    kept: dict[Block, Block] = {}
    for count in {block.nodes.shape[1] for block in blocks}:
        alike = [block for block in blocks if block.nodes.shape[1] == count]
        nodes = np.concatenate([block.nodes for block in alike])
        first = np.isin(
            np.arange(len(nodes)), np.unique(np.sort(nodes, axis=1), axis=0, return_index=True)[1]
        )
        for block, keep in zip(alike, np.split(first, np.cumsum([len(block.ids) for block in alike]))):
            if keep.any():
                kept[block] = Block(block.ids[keep], block.nodes[keep])
    if repeats := sum(len(block.ids) for block in blocks) - sum(len(block.ids) for block in kept.values()):
        notes.warn(f"{repeats} element(s) repeat others on the same nodes, and are counted once.")
    return [
        replace(s, blocks=own) for s in sets if (own := [kept[block] for block in s.blocks if block in kept])
    ]


def element_model(mesh: ElementMesh, notes: Notes) -> Model:
    """One body for each set of elements."""
    if not np.isfinite(mesh.points).all() or np.abs(mesh.points).max() > 1e9:
        raise CadbalError("some nodes have coordinates that are not finite numbers.")
    sets = [
        replace(s, blocks=[_upright(b, mesh.points) for b in s.blocks]) for s in _each_once(mesh.sets, notes)
    ]
    resolution = resolution_of(mesh.points / mesh.scale) * mesh.scale
    bodies = tuple(
        Body(s.name, ElementShape(mesh.points, s.blocks, resolution), s.density, material=s.material)
        for s in sets
    )
    for body in bodies:
        if (
            not len(body.shape.skin.triangles)
            or not body.shape.moments.mass > 1e-9 * np.ptp(body.shape.skin.vertices, axis=0).max() ** 3
        ):
            raise CadbalError(f"the elements of '{body.name}' enclose no volume.")
        if isinstance(body.shape, ElementShape) and body.shape.is_coarse:
            notes.warn(
                f"The elements of '{body.name}' are coarse on its curved faces. A hole or a boss with "
                "four sides "
                "or fewer is taken as drawn, outside the uncertainty. Use second-order or finer "
                "elements, or STEP."
            )
    return Model(bodies, "fe-mesh", mesh=replace(mesh, sets=sets))

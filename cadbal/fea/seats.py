"""The nodes of a mesh that form its journals and pins, and supports at the bearings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.arrays import Array, norm
from cadbal.errors import CadbalError, did_you_mean
from cadbal.fea.model import Constraint
from cadbal.fea.spread import spread
from cadbal.geometry.axis import Axis, across
from cadbal.geometry.element_mesh import ElementMesh
from cadbal.geometry.mesh.elements import face_quadrature, outer_faces
from cadbal.recognition.lines import Cylinder

_MOST_SUPPORT_NODES = 120  # solvers slow down badly on long constraint equations
_LEAST_SHARE = 0.02  # of the greatest; a second-order face's corners take none of a pressure, or less
_ON_CYLINDER = 2e-3  # of its radius; a mesher puts its nodes far nearer than this


@dataclass(frozen=True, eq=False)
class Seat:
    """Indices of nodes, the area that each stands for, and the point about which they are loaded."""

    nodes: Array
    areas: Array
    centre: Array


@dataclass(frozen=True, eq=False)
class SeatFinder:
    """Picks from the mesh's outer faces. Lengths are in mm, and a seat's centre is in the model's frame."""

    mesh: ElementMesh
    axis: Axis

    @cached_property
    def _local(self) -> Array:
        return self.axis.local(self.mesh.points)

    @cached_property
    def _faces(self) -> list[Array]:
        return outer_faces(self.mesh.blocks)

    def _seat(self, chosen: Sequence[Array], centre: Array) -> Seat:
        areas = np.zeros(len(self.mesh.points))
        for faces in (faces for faces in chosen if len(faces)):
            _, vectors, shapes = face_quadrature(self.mesh.points, faces)
            np.add.at(areas, faces, norm(vectors) @ shapes)
        nodes = np.flatnonzero(areas > _LEAST_SHARE * areas.max())
        return Seat(nodes, areas[nodes], centre)

    def on_cylinder(
        self, cylinder: Cylinder, centre: complex, position: float, width: float, what: str
    ) -> Seat:
        """The faces on a cylinder that reach into a band about `position`."""
        on = np.abs(np.abs(across(self._local) - centre) - cylinder.radius) < _ON_CYLINDER * cylinder.radius
        chosen = []
        for faces in self._faces:
            corners = faces[:, : 3 if faces.shape[1] in (3, 6) else 4]
            height = self._local[corners, 2]
            low, high = height.min(1), height.max(1)
            within = (
                (high > position - 0.499 * width)
                & (low < position + 0.499 * width)
                & (high - low > 1e-4 * width)
            )
            chosen.append(faces[on[corners].all(1) & within])
        if sum(map(len, chosen)) < 4:
            raise CadbalError(
                f"The mesh has no surface at {what}. Check that it has the model's unit and pose, "
                "or name its nodes with loads.bearing_sets and loads.pin_sets.",
                code="no-mesh-surface",
            )
        return self._seat(chosen, self.axis.place(centre, position))

    def named(self, name: str, centre: Array) -> Seat:
        """A node set of 8 or more, named in any case. If it covers under 4 faces, nodes share alike."""
        if (nodes := self.mesh.node_sets.get(name.upper())) is None:
            raise CadbalError(
                "The mesh has no node set '{name}'. {hint}",
                code="unknown-node-set",
                name=name,
                hint=did_you_mean(name, self.mesh.node_sets),
            )
        if len(nodes) < 8:
            raise CadbalError(
                f"The node set '{name}' has {len(nodes)} nodes; at least 8 are needed.", code="too-few-nodes"
            )
        chosen = [faces[np.isin(faces, nodes).all(1)] for faces in self._faces]
        return (
            self._seat(chosen, centre)
            if sum(map(len, chosen)) >= 4
            else Seat(nodes, np.ones(len(nodes)), centre)
        )

    def near(self, centre: Array) -> Seat:
        """The patch of surface nearest to a point."""
        distances = [norm(self.mesh.points[faces].mean(1) - centre) for faces in self._faces]
        reach = np.sort(np.concatenate(distances))[:40][-1]
        return self._seat(
            [faces[distance <= reach] for faces, distance in zip(self._faces, distances)], centre
        )


def support_constraints(
    mesh: ElementMesh, seat: Seat, motions: Sequence[tuple[Array, Array, int, Array]], taken: set[int]
) -> list[Constraint]:
    """Tie the seat's mean motion to fixed nodes, which leaves it free to tilt as a bearing does.

    Each motion is a unit force and moment, and the id and direction of the node that is to carry it.
    `taken` holds the nodes that other constraints have, which are avoided where they are the fewer.
    """
    order = np.random.default_rng(0).permutation(len(seat.nodes))
    free = order[~np.isin(seat.nodes[order], list(taken))]
    order = (free if 2 * len(free) > len(order) else order)[:_MOST_SUPPORT_NODES]
    leaders, others = list(order[: len(motions)]), order[len(motions) :]
    constraints = []
    for (force, moment, node, direction), leader in zip(motions, leaders):
        members = np.r_[leader, others]
        weights = seat.areas[members].copy()
        weights[0] = weights.max()
        shares = spread(mesh.points[seat.nodes[members]] - seat.centre, weights, force, moment)
        nodes = np.r_[np.repeat(mesh.node_ids[seat.nodes[members]], 3), [node] * 3]
        directions, values = np.tile([1, 2, 3], len(members) + 1), np.r_[shares.ravel(), -direction]
        first = int(np.abs(shares[0]).argmax())
        terms = np.flatnonzero(np.abs(values) > 1e-12 * np.abs(shares).max())
        terms = np.r_[first, terms[terms != first]]
        constraints.append(Constraint(nodes[terms], directions[terms], values[terms]))
    taken.update(seat.nodes[order].tolist())
    return constraints

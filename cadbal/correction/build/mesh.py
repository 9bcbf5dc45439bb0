"""Adding to and cutting from bodies that are triangle meshes."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from cadbal.arrays import Array
from cadbal.correction import thresholds
from cadbal.correction.build.modeller import Effect, added_body, check_cut, check_removed, is_outside
from cadbal.correction.operation import Operation
from cadbal.dynamics.moments import Moments
from cadbal.errors import CadbalError
from cadbal.geometry.axis import Axis, transformed, translation
from cadbal.geometry.brep.bodies import faceted_solid
from cadbal.geometry.brep.booleans import extents
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.brep.topology import TopoShape
from cadbal.geometry.mesh.booleans import Manifold, manifold_moments, manifold_of, skin_of
from cadbal.geometry.mesh.shape import MeshShape
from cadbal.geometry.model import Body, Skin
from cadbal.geometry.rays import first_hits


class MeshModeller:
    """A `Modeller` that uses Manifold's booleans. It refuses a mesh that is not manifold."""

    is_mesh = True

    def __init__(self, bodies: Sequence[Body], axis: Axis) -> None:
        self.bodies, self.axis = bodies, axis
        self.solids: list[Manifold] = [manifold_of(body.shape.skin) for body in bodies]
        for body, solid in zip(bodies, self.solids):
            if solid is None:
                raise CadbalError(
                    f"The mesh of '{body.name}' can be measured but not changed: it is not manifold. "
                    "Repair it, or export the part as STEP.",
                    code="not-manifold",
                )
        # Tools are set this far into a face, so that they surely meet it.
        self.bite = thresholds.MESH_BITE * max(
            float(np.abs(body.shape.skin.vertices).max()) for body in bodies
        )
        self._effects: dict[Hashable, Effect] = {}

    def _tool(self, solid: TopoShape, shift: float) -> Manifold:
        return manifold_of(
            BrepShape(solid).fine_skin().moved(self.axis.to_model @ translation([0, 0, shift]))
        )

    def _cutter(self, operation: Operation) -> Manifold:
        return self._tool(operation.cut, -operation.direction * self.bite)

    def _blank(self, operation: Operation) -> Manifold:
        return self._tool(operation.piece, -operation.direction * self.bite)

    def _added(self, operation: Operation) -> Manifold:
        made = self._blank(operation)
        if operation.cut is not None:  # it fills its own hole
            return made
        for solid in self.solids:
            made = made - solid
        parts = sorted(made.decompose(), key=lambda part: -part.volume())
        if operation.integral and len(parts) > 1:
            solid = [part for part in parts if part.volume() > thresholds.CUTS_ADD_UP * parts[0].volume()]
            outside = [part for part in solid if is_outside(skin_of(part), self.bodies, self.axis)]
            return sum(outside[1:], outside[0]) if outside else parts[0]
        return parts[0] if parts else made

    def effect(self, operation: Operation) -> Effect:
        if (key := (operation, extents(operation.cut, operation.piece))) not in self._effects:
            removed, added = Moments(), Moments()
            if operation.cut is not None:
                cutter = self._cutter(operation)
                parts = [manifold_moments(solid ^ cutter) for solid in self.solids]
                check_removed(operation, sum(part.mass for part in parts))
                removed = Moments.total(
                    part * (body.density or 0.0) for part, body in zip(parts, self.bodies)
                )
            if operation.material:
                added = manifold_moments(self._added(operation)) * operation.material.density
            self._effects[key] = Effect(
                removed.moved(self.axis.from_model), added.moved(self.axis.from_model)
            )
        return self._effects[key]

    def piece(self, operation: Operation) -> TopoShape:
        if not operation.fitted:
            return operation.piece
        return faceted_solid(skin_of(self._added(operation).simplify(self.bite)).moved(self.axis.from_model))

    def _shape(self, solid: Manifold) -> MeshShape:
        return MeshShape(skin_of(solid), self.bite / 4)

    def added(self, operation: Operation) -> list[Skin]:
        return [skin_of(self._added(operation))] if operation.material else []

    def removed(self, operation: Operation) -> list[Skin]:
        chips = [solid ^ self._cutter(operation) for solid in self.solids if operation.cut is not None]
        return [skin_of(chip) for chip in chips if not chip.is_empty()]

    def corrected(self, operations: Sequence[tuple[str, Operation]]) -> list[Body]:
        """A weight of a body's own density becomes one with that body; any other stays a body of its own."""
        solids, separate = list(self.solids), []
        cutters = [self._cutter(operation) for _, operation in operations if operation.cut is not None]
        for index, (body, whole) in enumerate(zip(self.bodies, self.solids) if cutters else ()):
            for cutter in cutters:
                solids[index] = solids[index] - cutter
            pieces = [
                sum(part.volume() > 0 for part in solid.decompose()) for solid in (whole, solids[index])
            ]
            expected = sum((whole ^ cutter).volume() for cutter in cutters)
            check_cut(
                body.name,
                1 + pieces[1] - pieces[0],
                whole.volume() - solids[index].volume(),
                expected,
                whole.volume(),
            )
        for name, operation in operations:
            if (material := operation.material) is None:
                continue
            added, blank = self._added(operation), self._blank(operation)
            alike = [
                i
                for i, body in enumerate(self.bodies)
                if body.density == material.density and operation.cut is None
            ]
            host = max(alike, key=lambda i: (self.solids[i] ^ blank).volume(), default=None)
            if host is not None and (buried := self.solids[host] ^ blank).volume() > 0:
                whole = abs(blank.volume() - buried.volume() - added.volume()) < 1e-6 * blank.volume()
                solids[host] = solids[host] + (blank if whole else added + buried)
            else:
                separate.append(added_body(name, self._shape(added), material))
        return [
            replace(body, shape=self._shape(solid)) for body, solid in zip(self.bodies, solids)
        ] + separate

    def first_hit(self, origin: Array, direction: Array) -> float | None:
        start, heading = transformed(origin, self.axis.to_model), self.axis.to_model[:3, :3] @ direction
        corners = np.concatenate([body.shape.skin.corners for body in self.bodies])
        (distance,), _ = first_hits(corners, start[None], heading, 4 * float(np.abs(corners - start).max()))
        return float(distance) if np.isfinite(distance) else None

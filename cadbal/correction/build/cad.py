"""Adding to and cutting from B-rep bodies."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
from OCP.gp import gp_Dir, gp_Lin, gp_Pnt
from OCP.IntCurvesFace import IntCurvesFace_ShapeIntersector

from cadbal.arrays import Array
from cadbal.correction.build.modeller import CORRECTION_COLOUR, Effect, check_cut, check_removed
from cadbal.correction.operation import Operation
from cadbal.dynamics.moments import Moments
from cadbal.errors import UnsoundGeometry
from cadbal.geometry.axis import Axis, transformed
from cadbal.geometry.brep.booleans import bounds, common, cut, extents, images, is_valid, volume_moments
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.brep.topology import TopoShape, compound, moved, solids
from cadbal.geometry.model import Body, Skin


class CadModeller:
    """A `Modeller` that uses OCCT's booleans, and remembers each one's result."""

    is_mesh = False

    def __init__(self, bodies: Sequence[Body], axis: Axis) -> None:
        self.bodies, self.axis = bodies, axis
        self.solids = [body.shape.solid for body in bodies if isinstance(body.shape, BrepShape)]
        self.bounds = [bounds(solid) for solid in self.solids]
        self._removed: dict[Hashable, dict[int, Moments]] = {}
        self._added: dict[Hashable, BrepShape] = {}

    def _near(self, tool: TopoShape) -> list[int]:
        box = bounds(tool)
        return [i for i, other in enumerate(self.bounds) if not box.IsOut(other)]

    def _removed_by(self, operation: Operation) -> dict[int, Moments]:
        if operation.cut is None:
            return {}
        if (key := (operation, extents(operation.cut))) not in self._removed:
            tool = moved(operation.cut, self.axis.to_model)
            parts = {i: volume_moments(common(self.solids[i], tool)) for i in self._near(tool)}
            check_removed(operation, sum(part.mass for part in parts.values()))
            self._removed[key] = {i: part for i, part in parts.items() if part.mass > 0}
        return self._removed[key]

    def _added_by(self, operation: Operation) -> BrepShape:
        if (key := (operation, extents(operation.piece))) not in self._added:
            made = moved(operation.piece, self.axis.to_model)
            if operation.fitted:
                made = cut(made, [self.solids[i] for i in self._near(made)]).Shape()
            shapes = [BrepShape(solid) for solid in solids(made)]
            if not shapes:
                raise UnsoundGeometry(
                    f"The {operation.kind} at {operation.angle:g}° could not be fitted to the part."
                )
            self._added[key] = max(shapes, key=lambda shape: shape.moments.mass)
        return self._added[key]

    def effect(self, operation: Operation) -> Effect:
        parts = self._removed_by(operation).items()
        removed = Moments.total(part * (self.bodies[i].density or 0.0) for i, part in parts)
        added = (
            self._added_by(operation).moments * operation.material.density
            if operation.material
            else Moments()
        )
        return Effect(removed.moved(self.axis.from_model), added.moved(self.axis.from_model))

    def piece(self, operation: Operation) -> TopoShape:
        return moved(self._added_by(operation).solid, self.axis.from_model)

    def removed(self, operation: Operation) -> list[Skin]:
        tool = moved(operation.cut, self.axis.to_model)
        return [
            BrepShape(chip).skin
            for i in self._removed_by(operation)
            for chip in solids(common(self.solids[i], tool))
        ]

    def corrected(self, operations: Sequence[tuple[str, Operation]]) -> list[Body]:
        bodies = list(self.bodies)
        for index, body in enumerate(self.bodies):
            cuts = [op for _, op in operations if index in self._removed_by(op)]
            if not cuts:
                continue
            boolean = cut(self.solids[index], [moved(op.cut, self.axis.to_model) for op in cuts])
            left = [BrepShape(solid) for solid in solids(boolean.Shape())]
            whole = body.shape.moments.mass
            expected = sum(self._removed_by(op)[index].mass for op in cuts)
            check_cut(
                body.name, len(left), whole - sum(shape.moments.mass for shape in left), expected, whole
            )
            colours = tuple(
                (new, colour) for face, colour in body.face_colours for new in images(boolean, face)
            )
            bodies[index] = replace(body, shape=left[0], face_colours=colours)
        for name, operation in operations:
            if material := operation.material:
                shape = self._added_by(operation)
                if not is_valid(shape.solid):
                    raise UnsoundGeometry(
                        f"The solid of '{name}' is not valid. Choose another plane or method."
                    )
                bodies.append(
                    Body(
                        name,
                        shape,
                        material.density,
                        "job",
                        material.name,
                        CORRECTION_COLOUR,
                        correction=True,
                    )
                )
        return bodies

    def first_hit(self, origin: Array, direction: Array) -> float | None:
        intersector = IntCurvesFace_ShapeIntersector()
        intersector.Load(compound(self.solids), 1e-7)
        start, heading = transformed(origin, self.axis.to_model), self.axis.to_model[:3, :3] @ direction
        intersector.Perform(gp_Lin(gp_Pnt(*start), gp_Dir(*heading)), 0.0, np.inf)
        return min((intersector.WParameter(i) for i in range(1, intersector.NbPnt() + 1)), default=None)

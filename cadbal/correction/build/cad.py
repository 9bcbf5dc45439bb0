"""Adding to and cutting from B-rep bodies."""

from collections.abc import Hashable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np
from OCP.gp import gp_Dir, gp_Lin, gp_Pnt
from OCP.IntCurvesFace import IntCurvesFace_ShapeIntersector

from cadbal.arrays import Array
from cadbal.correction.build.modeller import (
    Effect,
    added_body,
    check_cut,
    check_grown,
    check_removed,
    is_outside,
)
from cadbal.correction.operation import Operation
from cadbal.dynamics.moments import Moments
from cadbal.errors import UnsoundGeometry
from cadbal.geometry.axis import Axis, transformed
from cadbal.geometry.brep.booleans import (
    Boolean,
    bounds,
    common,
    cut,
    extents,
    images,
    is_valid,
    joined,
    volume_moments,
)
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.brep.topology import TopoShape, compound, moved, solids
from cadbal.geometry.model import Body, Skin


def _moments(shapes: Sequence[BrepShape]) -> Moments:
    return Moments.total(shape.moments for shape in shapes)


def _changed(body: Body, shape: BrepShape, boolean: Boolean) -> Body:
    colours = tuple((new, colour) for face, colour in body.face_colours for new in images(boolean, face))
    return replace(body, shape=shape, face_colours=colours)


class CadModeller:
    """A `Modeller` that uses OCCT's booleans, and remembers each one's result."""

    is_mesh = False

    def __init__(self, bodies: Sequence[Body], axis: Axis) -> None:
        self.bodies, self.axis = bodies, axis
        self.solids = [body.shape.solid for body in bodies if isinstance(body.shape, BrepShape)]
        self.bounds = [bounds(solid) for solid in self.solids]
        self._removed: dict[Hashable, dict[int, list[BrepShape]]] = {}
        self._added: dict[Hashable, list[BrepShape]] = {}

    def _near(self, tool: TopoShape) -> list[int]:
        box = bounds(tool)
        return [i for i, other in enumerate(self.bounds) if not box.IsOut(other)]

    def _removed_by(self, operation: Operation) -> dict[int, list[BrepShape]]:
        """The chips, by the body that they come from."""
        if operation.cut is None:
            return {}
        if (key := (operation, extents(operation.cut))) not in self._removed:
            tool = moved(operation.cut, self.axis.to_model)
            chips = {i: [*map(BrepShape, solids(common(self.solids[i], tool)))] for i in self._near(tool)}
            check_removed(operation, sum(_moments(own).mass for own in chips.values()))
            self._removed[key] = {i: own for i, own in chips.items() if _moments(own).mass > 0}
        return self._removed[key]

    def _added_by(self, operation: Operation) -> list[BrepShape]:
        """One solid, unless it is part of the outline, which may grow in several places."""
        if operation.material is None:
            return []
        if (key := (operation, extents(operation.piece))) not in self._added:
            made = moved(operation.piece, self.axis.to_model)
            if operation.fitted:
                made = cut(made, [self.solids[i] for i in self._near(made)]).Shape()
            shapes = sorted(map(BrepShape, solids(made)), key=lambda shape: -shape.moments.mass)
            if operation.integral and len(shapes) > 1:
                shapes = [shape for shape in shapes if is_outside(shape.skin, self.bodies, self.axis)]
            if not shapes:
                raise UnsoundGeometry(
                    f"The {operation.kind} at {operation.angle:g}° could not be fitted to the part."
                )
            self._added[key] = shapes if operation.integral else shapes[:1]
        return self._added[key]

    def effect(self, operation: Operation) -> Effect:
        chips = self._removed_by(operation).items()
        removed = Moments.total(_moments(own) * (self.bodies[i].density or 0.0) for i, own in chips)
        added = _moments(self._added_by(operation)) * (
            operation.material.density if operation.material else 0
        )
        return Effect(removed.moved(self.axis.from_model), added.moved(self.axis.from_model))

    def piece(self, operation: Operation) -> TopoShape:
        first, *others = (shape.solid for shape in self._added_by(operation))
        return moved(compound([first, *others]) if others else first, self.axis.from_model)

    def added(self, operation: Operation) -> list[Skin]:
        return [shape.fine_skin() for shape in self._added_by(operation)]

    def removed(self, operation: Operation) -> list[Skin]:
        return [chip.fine_skin() for own in self._removed_by(operation).values() for chip in own]

    def _cut(self, index: int, cuts: Sequence[Operation]) -> Body:
        body = self.bodies[index]
        boolean = cut(self.solids[index], [moved(op.cut, self.axis.to_model) for op in cuts])
        left, whole = [BrepShape(solid) for solid in solids(boolean.Shape())], body.shape.moments.mass
        expected = sum(_moments(self._removed_by(op)[index]).mass for op in cuts)
        check_cut(body.name, len(left), whole - _moments(left).mass, expected, whole)
        return _changed(body, left[0], boolean)

    def _host(self, operation: Operation) -> int:
        """The body in which most of the blank is buried."""
        near = self._near(blank := moved(operation.piece, self.axis.to_model))
        return (
            near[0]
            if len(near) == 1
            else max(near, key=lambda i: volume_moments(common(self.solids[i], blank)).mass)
        )

    def _grown(self, body: Body, growths: Sequence[Operation]) -> Body:
        assert isinstance(body.shape, BrepShape)
        pieces, whole = [shape for op in growths for shape in self._added_by(op)], body.shape.moments.mass
        for tidy in (True, False):  # merging the faces that lie in one plane can spoil a solid
            boolean = joined(body.shape.solid, [piece.solid for piece in pieces], tidy)
            made = [BrepShape(solid) for solid in solids(boolean.Shape())]
            # A solid that came in with a fault may go out with it.
            sound = len(made) == 1 and (is_valid(made[0].solid) or not is_valid(body.shape.solid))
            with suppress(UnsoundGeometry) if tidy else nullcontext():
                check_grown(body.name, int(sound), _moments(made).mass - whole, _moments(pieces).mass, whole)
                break
        return _changed(body, made[0], boolean)

    def corrected(self, operations: Sequence[tuple[str, Operation]]) -> list[Body]:
        bodies = list(self.bodies)
        hosts = [(self._host(op), op) for _, op in operations if op.material and op.integral]
        for index in range(len(self.bodies)):
            if cuts := [op for _, op in operations if index in self._removed_by(op)]:
                bodies[index] = self._cut(index, cuts)
            if growths := [op for host, op in hosts if host == index]:
                bodies[index] = self._grown(bodies[index], growths)
        for name, operation in operations:
            if operation.material and not operation.integral:
                (shape,) = self._added_by(operation)
                if not is_valid(shape.solid):
                    raise UnsoundGeometry(
                        f"The solid of '{name}' is not valid. Choose another plane or method."
                    )
                bodies.append(added_body(name, shape, operation.material))
        return bodies

    def first_hit(self, origin: Array, direction: Array) -> float | None:
        intersector = IntCurvesFace_ShapeIntersector()
        intersector.Load(compound(self.solids), 1e-7)
        start, heading = transformed(origin, self.axis.to_model), self.axis.to_model[:3, :3] @ direction
        intersector.Perform(gp_Lin(gp_Pnt(*start), gp_Dir(*heading)), 0.0, np.inf)
        return min((intersector.WParameter(i) for i in range(1, intersector.NbPnt() + 1)), default=None)

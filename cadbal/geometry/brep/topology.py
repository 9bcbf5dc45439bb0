"""Walking, grouping and moving OCCT shapes."""

from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.gp import gp_Trsf
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Compound, TopoDS_Iterator
from OCP.TopTools import TopTools_IndexedMapOfOrientedShape

from cadbal.arrays import Array

# OCP ships no type information.
TopoShape = Any
ShapeKind = Any  # a TopAbs_ShapeEnum
Transform = Any  # a gp_Trsf
Location = Any  # a TopLoc_Location
Made = TypeVar("Made")


def explore(shape: TopoShape, *kinds: ShapeKind) -> list[TopoShape]:
    """The sub-shapes of the first kind, leaving out those inside one of the second."""
    found = []
    explorer = TopExp_Explorer(shape, *kinds)
    while explorer.More():
        found.append(explorer.Current())
        explorer.Next()
    return found


def solids(shape: TopoShape) -> list[TopoShape]:
    """At any depth, each in its place. A solid gives itself."""
    return [TopoDS.Solid(solid) for solid in explore(shape, TopAbs_SOLID)]


def faces(shape: TopoShape) -> list[TopoShape]:
    """At any depth, each with its orientation. One that two solids share comes twice."""
    return [TopoDS.Face(face) for face in explore(shape, TopAbs_FACE)]


def edges(shape: TopoShape) -> list[TopoShape]:
    """Once for each use, so an edge between two faces, or a seam, comes twice."""
    return [TopoDS.Edge(edge) for edge in explore(shape, TopAbs_EDGE)]


def compound(shapes: Iterable[TopoShape]) -> TopoShape:
    """A grouping only: nothing is copied or fused."""
    result, builder = TopoDS_Compound(), BRep_Builder()
    builder.MakeCompound(result)
    for shape in shapes:
        builder.Add(result, shape)
    return result


def members(group: TopoShape) -> list[TopoShape]:
    """What a compound holds at its first level, each in its place."""
    found, each = [], TopoDS_Iterator(group)
    while each.More():
        found.append(each.Value())
        each.Next()
    return found


def matrix_of(transform: Transform) -> Array:
    """As a 4×4 matrix that acts on columns, with any scale included."""
    matrix = np.eye(4)
    matrix[:3] = [[transform.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)]
    return matrix


def moved(shape: TopoShape, matrix: Array) -> TopoShape:
    """A copy of the shape under a 4×4 transform."""
    transform = gp_Trsf()
    transform.SetValues(*matrix[:3].ravel().tolist())
    if abs(transform.ScaleFactor() - 1) < 1e-9:
        transform.SetScaleFactor(1.0)
    return BRepBuilderAPI_Transform(shape, transform, True).Shape()


class OncePerShape(Generic[Made]):
    """Calls `make` once for all the instances of a shape, on the shape as it lies before it is placed."""

    def __init__(self, make: Callable[[TopoShape], Made]) -> None:
        self._make, self._numbers = make, TopTools_IndexedMapOfOrientedShape()
        self._made: dict[int, Made] = {}

    def __call__(self, shape: TopoShape) -> Made:
        """What was made of this shape, or of another instance of it."""
        unplaced = shape.Located(TopLoc_Location())
        if (number := self._numbers.Add(unplaced)) not in self._made:
            self._made[number] = self._make(unplaced)
        return self._made[number]

"""Booleans on B-rep solids. They leave their arguments as they were."""

from collections.abc import Sequence
from typing import Any

from OCP.Bnd import Bnd_Box
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.TopTools import TopTools_ListOfShape

from cadbal.dynamics.moments import Moments
from cadbal.errors import CadbalError
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.brep.topology import TopoShape, solids

Boolean = Any  # one of OCP's BRepAlgoAPI operations
Box = Any  # a Bnd_Box


def _run(boolean: Boolean, shape: TopoShape, tools: Sequence[TopoShape]) -> Boolean:
    for assign, shapes in ((boolean.SetArguments, [shape]), (boolean.SetTools, tools)):
        listed = TopTools_ListOfShape()
        for member in shapes:
            listed.Append(member)
        assign(listed)
    boolean.SetNonDestructive(True)
    boolean.SetUseOBB(True)
    boolean.Build()
    if not boolean.IsDone():
        raise CadbalError(
            "A boolean operation failed on this model. Heal it in CAD, or choose another method.",
            code="boolean-failed",
        )
    return boolean


def cut(shape: TopoShape, tools: Sequence[TopoShape]) -> Boolean:
    """The finished operation: `Shape()` is its result, and `images` follows faces through it."""
    return _run(BRepAlgoAPI_Cut(), shape, tools)


def common(shape: TopoShape, tool: TopoShape) -> TopoShape:
    """What lies in both, as a compound that may hold no solid. Raises CadbalError if OCCT fails."""
    return _run(BRepAlgoAPI_Common(), shape, [tool]).Shape()


def fused(shape: TopoShape, tools: Sequence[TopoShape]) -> TopoShape:
    """The union, as a compound: solids that do not touch stay apart. Raises CadbalError if OCCT fails."""
    return _run(BRepAlgoAPI_Fuse(), shape, tools).Shape()


def joined(shape: TopoShape, tools: Sequence[TopoShape], tidy: bool) -> Boolean:
    """The finished union. With `tidy`, faces that continue each other become one."""
    boolean = _run(BRepAlgoAPI_Fuse(), shape, tools)
    if tidy:
        boolean.SimplifyResult()
    return boolean


def images(boolean: Boolean, face: TopoShape) -> list[TopoShape]:
    """What became of an argument's face: nothing if it was cut away, itself if untouched, or its pieces."""
    return [] if boolean.IsDeleted(face) else list(boolean.Modified(face)) or [face]


def volume_moments(shape: TopoShape) -> Moments:
    """For unit density, summed over the shape's solids. Loose faces count for nothing."""
    return Moments.total(BrepShape(solid).moments for solid in solids(shape))


def bounds(shape: TopoShape) -> Box:
    """A box along the model's axes. It comes from the exact geometry, and may be larger than the shape."""
    box = Bnd_Box()
    BRepBndLib.Add_s(shape, box, False)
    return box


def extents(*shapes: TopoShape | None) -> tuple[float, ...]:
    """The corners of the shapes' boxes: a cheap way to tell that they have changed."""
    return tuple(round(value, 7) for shape in shapes if shape is not None for value in bounds(shape).Get())


def is_nearer(first: TopoShape, second: TopoShape, distance: float) -> bool:
    """Whether the least gap between the two is under `distance`, in mm."""
    if bounds(first).Distance(bounds(second)) >= distance:
        return False
    return bool(BRepExtrema_DistShapeShape(first, second).Value() < distance)


def is_valid(shape: TopoShape) -> bool:
    """By OCCT's checks of topology and tolerances, which do not look for faces that cross."""
    return bool(BRepCheck_Analyzer(shape).IsValid())

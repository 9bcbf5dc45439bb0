"""Flat outlines of arcs, straight lines and fillets, drawn along the axis."""

from collections.abc import Sequence
from dataclasses import dataclass

from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet2d
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.GC import GC_MakeArcOfCircle
from OCP.gp import gp_Pnt, gp_Vec
from OCP.TopAbs import TopAbs_VERTEX
from OCP.TopoDS import TopoDS

from cadbal.errors import UnsoundGeometry
from cadbal.geometry.brep.booleans import is_valid
from cadbal.geometry.brep.primitives import require_sizes
from cadbal.geometry.brep.topology import TopoShape, explore


@dataclass(frozen=True)
class Corner:
    """A point x + iy of an outline. The next side is straight, or an arc `through` a point."""

    at: complex
    fillet: float = 0.0
    through: complex | None = None


def _filleted(face: TopoShape, corner: gp_Pnt, radius: float) -> TopoShape:
    """A fillet that does not fit between its neighbours is halved, and at last left out."""
    vertices = [TopoDS.Vertex(vertex) for vertex in explore(face, TopAbs_VERTEX)]
    vertex = min(vertices, key=lambda vertex: BRep_Tool.Pnt_s(vertex).Distance(corner))
    for size in (radius, radius / 2, radius / 4):
        maker = BRepFilletAPI_MakeFillet2d(face)
        maker.AddFillet(vertex, size)
        if maker.Status().name == "ChFi2d_IsDone" and is_valid(maker.Shape()):
            return TopoDS.Face(maker.Shape())
    return face


def extruded(corners: Sequence[Corner], start: float, end: float) -> TopoShape:
    """The solid with this outline, between two positions."""
    following = [*corners[1:], corners[0]]
    sides = [abs(a.at - b.at) for a, b in zip(corners, following)]
    sags = [
        abs(((a.through - a.at) / (b.at - a.at)).imag) * side
        for a, b, side in zip(corners, following, sides)
        if a.through is not None and side
    ]
    require_sizes("outline", [*sides, *sags, abs(end - start)])

    def point(at: complex) -> gp_Pnt:
        return gp_Pnt(at.real, at.imag, start)

    wire = BRepBuilderAPI_MakeWire()
    for a, b in zip(corners, following):
        ends = point(a.at), point(b.at)
        side = ends if a.through is None else [GC_MakeArcOfCircle(ends[0], point(a.through), ends[1]).Value()]
        wire.Add(BRepBuilderAPI_MakeEdge(*side).Edge())
    face = BRepBuilderAPI_MakeFace(wire.Wire(), True).Face()
    if not is_valid(face):
        raise UnsoundGeometry("A correction's outline crosses itself. Choose another plane or method.")
    for corner in (corner for corner in corners if corner.fillet):
        face = _filleted(face, point(corner.at), corner.fillet)
    return BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, end - start)).Shape()

"""From OCCT shapes to bodies: mending what is safe to mend, and refusing what is open."""

from dataclasses import replace
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_Copy,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_Sewing,
)
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.BRepGProp import BRepGProp
from OCP.gp import gp_Pnt
from OCP.GProp import GProp_GProps
from OCP.ShapeFix import ShapeFix_Solid
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopAbs import TopAbs_FACE, TopAbs_IN, TopAbs_SHELL, TopAbs_SOLID, TopAbs_VERTEX
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Builder, TopoDS_Shape, TopoDS_Solid

from cadbal.errors import CadbalError
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.brep.topology import Location, TopoShape, compound, explore, solids
from cadbal.geometry.model import Body, Model, Skin
from cadbal.notes import Notes

LiveObject = Any  # of CadQuery, build123d or OCP, told apart by its attributes

_MOST_LEAK = 1e-3  # of the volume: beyond this, the faces do not close


def _area(shape: TopoShape) -> float:
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(shape, properties)
    return float(properties.Mass())


def _nested(closed: list[TopoShape]) -> list[TopoShape]:
    """Solids from closed shells. A shell inside another is a cavity in it."""
    filled = [ShapeFix_Solid().SolidFromShell(TopoDS.Shell(shell)) for shell in closed]
    found: list[TopoShape] = []
    for solid in sorted(filled, key=lambda solid: -abs(BrepShape(solid).moments.mass)):
        corners = [BRep_Tool.Pnt_s(TopoDS.Vertex(v)) for v in explore(solid, TopAbs_VERTEX)[:24]]
        for index, outer in enumerate(found):
            if all(BRepClass3d_SolidClassifier(outer, at, 1e-6).State() == TopAbs_IN for at in corners):
                found[index], builder = TopoDS_Solid(), TopoDS_Builder()
                builder.MakeSolid(found[index])
                for shell in (*explore(outer, TopAbs_SHELL), explore(solid, TopAbs_SHELL)[0].Reversed()):
                    builder.Add(found[index], shell)
                break
        else:
            found.append(solid)
    return found


def sewn(loose: list[TopoShape], tolerance: float | None = None) -> tuple[list[TopoShape], list[TopoShape]]:
    """The solids that loose faces close into, and the sheets that are left."""
    size = _area(compound(loose)) ** 0.5
    for gap in [tolerance] if tolerance else [1e-6 * size, 1e-4 * size]:
        sewing = BRepBuilderAPI_Sewing(gap)
        for face in loose:
            sewing.Add(face)
        sewing.Perform()
        if not sewing.NbFreeEdges():
            break
    shells = explore(sewing.SewedShape(), TopAbs_SHELL)
    closed = [shell for shell in shells if BRep_Tool.IsClosed_s(shell)]
    sheets = [shell for shell in shells if not BRep_Tool.IsClosed_s(shell)]
    return _nested(closed), sheets + explore(sewing.SewedShape(), TopAbs_FACE, TopAbs_SHELL)


def _measurable(body: Body, solid: TopoShape, notes: Notes) -> Body | None:
    shape = BrepShape(solid)
    if shape.moments.mass_error() >= _MOST_LEAK * abs(shape.moments.mass):
        return None
    if shape.moments.mass < 0:
        notes.warn(f"The solid '{body.name}' was inside out, and was reversed.")
        shape = BrepShape(solid.Reversed())
    return replace(body, shape=shape)


def cad_model(parts: list[Body], notes: Notes) -> Model:
    """One body for each solid. Each part's `BrepShape` may hold any OCCT shape, as it came from a file."""
    bodies: list[Body] = []
    sheets: list[tuple[str, TopoShape]] = []
    for part in parts:
        assert isinstance(part.shape, BrepShape)
        whole = solids(part.shape.solid)
        left: list[TopoShape] = []
        if loose := explore(part.shape.solid, TopAbs_FACE, TopAbs_SOLID):
            closed, left = sewn(loose)
            if closed:
                notes.assume(f"The faces of '{part.name}' were sewn into {len(closed)} solid(s).")
            whole += closed
        for solid in whole:
            if body := _measurable(part, solid, notes):
                bodies.append(body)
            else:
                left += explore(solid, TopAbs_SHELL)
        if left:
            sheets.append((part.name, compound(left)))
    described = [f"'{name}' ({_area(sheet):.4g} mm²)" for name, sheet in sheets]
    if not bodies and sheets:
        raise CadbalError(
            f"there is no closed solid, only open surfaces: {', '.join(described[:5])}. "
            "A face is missing, or gaps are too wide to sew. Close the body in CAD and export it as a solid."
        )
    if not bodies:
        raise CadbalError("there is no solid in it. Export the part as a solid body.")
    for sheet in described:
        notes.warn(
            f"The open surface {sheet} has no volume and was ignored. "
            "If it is a body that lacks a face, its mass is missing from these results."
        )
    return Model(tuple(bodies), "cad", tuple(sheets))


def _live_parts(item: LiveObject, place: Location, parents: tuple[tuple[int, str], ...]) -> list[Body]:
    if hasattr(item, "traverse"):  # a cq.Assembly
        place = place * item.loc.wrapped
        inner = (*parents, (id(item), item.name)) if item.children else parents
        own = [] if item.obj is None else _live_parts(item.obj, place, inner)
        colour = item.color.toTuple()[:3] if item.color else None
        # CadQuery names an unnamed assembly with a UUID.
        name = "part" if len(item.name) == 36 and item.name.count("-") == 4 else item.name
        own = [replace(part, name=name, colour=colour) for part in own]
        return own + [part for child in item.children for part in _live_parts(child, place, inner)]
    if hasattr(item, "vals"):  # a cq.Workplane
        shapes = [value for value in item.vals() if isinstance(getattr(value, "wrapped", None), TopoDS_Shape)]
        if not any(solids(shape.wrapped) for shape in shapes):
            try:
                shapes = [item.findSolid()]
            except ValueError:
                shapes = []
        return _live_parts(shapes, place, parents)
    if isinstance(item, list | tuple):
        return [part for member in item for part in _live_parts(member, place, parents)]
    shape = getattr(getattr(item, "part", item), "wrapped", item)  # `part` is a build123d builder's result
    if not isinstance(shape, TopoDS_Shape):
        raise CadbalError(f"a {type(item).__name__} is not a path, a job, or a CadQuery or build123d shape.")
    # A copy, since triangulating the caller's own shape would change its bounding box.
    copy = BRepBuilderAPI_Copy(shape).Shape().Moved(place)
    return [Body(getattr(item, "label", "") or "part", BrepShape(copy), parents=parents)]


def live_model(item: object, notes: Notes) -> Model:
    """A model from a CadQuery, build123d or OCP object, or a list of them."""
    return cad_model(_live_parts(item, TopLoc_Location(), ()), notes)


def faceted_solid(skin: Skin) -> TopoShape:
    """A B-rep of a closed mesh, with coplanar triangles merged."""
    triangles = [
        BRepBuilderAPI_MakeFace(
            BRepBuilderAPI_MakePolygon(*(gp_Pnt(*at) for at in corners), True).Wire(), True
        )
        for corners in skin.corners.tolist()
    ]
    closed, _ = sewn([triangle.Face() for triangle in triangles if triangle.IsDone()], 1e-6)
    if len(closed) != 1:
        raise CadbalError(
            "A counterweight could not be made into a solid. Export the part finer, or as STEP."
        )
    merger = ShapeUpgrade_UnifySameDomain(closed[0])
    merger.Build()
    return solids(merger.Shape())[0]

"""From OCCT shapes to bodies: mending what is safe to mend, and refusing what is open."""

from dataclasses import replace

from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
)
from OCP.gp import gp_Pnt
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopAbs import TopAbs_FACE, TopAbs_SHELL, TopAbs_SOLID

from cadbal.errors import CadbalError
from cadbal.geometry.brep.sewing import Sewn, area, mean_gap, sewn
from cadbal.geometry.brep.shape import BrepShape, Instance
from cadbal.geometry.brep.topology import Location, OncePerShape, TopoShape, compound, explore, solids
from cadbal.geometry.model import Body, Model, Skin, refuse_too_many
from cadbal.notes import Notes
from cadbal.phrases import Phrase

_MOST_LEAK = 1e-3  # of the volume: beyond this, the faces do not close
_ROUNDING = 1e-4  # mm: faces that meet this well on average are as good as a solid's own
_UNSEEN_GAP = 5e-3  # mm: a narrower gap is an exporter's rounding, and not worth a word


def _closed(solid: TopoShape, is_sewn: bool = False) -> tuple[BrepShape, bool] | None:
    """The solid right side out, and whether it had to be reversed. None if its faces do not close."""
    gap = mean_gap(solid) if is_sewn else 0.0
    shape = BrepShape(solid, gap * (gap > _ROUNDING))
    if shape.moments.mass_error() >= _MOST_LEAK * abs(shape.moments.mass):
        return None
    return (BrepShape(solid.Reversed(), shape.gap), True) if shape.moments.mass < 0 else (shape, False)


def _placed(shape: BrepShape, place: Location) -> BrepShape:
    if place.IsIdentity():
        return shape
    solid, transform = shape.solid.Located(place), place.Transformation()
    return Instance(solid, shape) if abs(transform.ScaleFactor() - 1) < 1e-12 else BrepShape(solid)


def _sewn_faces(shape: TopoShape) -> Sewn:
    loose = explore(shape, TopAbs_FACE, TopAbs_SOLID)
    return sewn(loose) if loose else Sewn([], [])


def cad_model(parts: list[Body], notes: Notes) -> Model:
    """One body for each solid. Each part's `BrepShape` may hold any OCCT shape, as it came from a file."""
    bodies: list[Body] = []
    sheets: list[tuple[str, TopoShape]] = []
    closed, sewn_faces = OncePerShape(_closed), OncePerShape(_sewn_faces)
    closed_by_sewing = OncePerShape(lambda solid: _closed(solid, is_sewn=True))
    shapes = [part.shape.solid for part in parts if isinstance(part.shape, BrepShape)]
    refuse_too_many(sum(len(solids(shape)) for shape in shapes))
    for number, (part, shape) in enumerate(zip(parts, shapes, strict=True), 1):
        notes.progress(f"Measuring part {number} of {len(parts)}")
        mended = sewn_faces(shape)
        if mended.solids:
            gaps = (
                Phrase(", across gaps of up to {gap:.2g mm}", gap=mended.gap)
                if mended.gap > _UNSEEN_GAP
                else ""
            )
            notes.assume(
                "The faces of '{name}' were sewn into {count} solid(s){gaps}.",
                code="faces-sewn",
                name=part.name,
                count=len(mended.solids),
                gaps=gaps,
            )
        left = [sheet.Moved(shape.Location()) for sheet in mended.sheets]
        found = [(solid, closed(solid)) for solid in solids(shape)]
        found += [(solid.Moved(shape.Location()), closed_by_sewing(solid)) for solid in mended.solids]
        for solid, sound in found:
            if sound is None:
                left += explore(solid, TopAbs_SHELL)
                continue
            if sound[1]:
                notes.warn(
                    "The solid '{name}' was inside out, and was reversed.", code="inside-out", name=part.name
                )
            bodies.append(replace(part, shape=_placed(sound[0], solid.Location())))
        if left:
            sheets.append((part.name, compound(left)))

    if not bodies and sheets:
        described = [f"'{name}' ({area(sheet):.4g} mm²)" for name, sheet in sheets]
        raise CadbalError(
            f"there is no closed solid, only open surfaces: {', '.join(described[:5])}. "
            "A face is missing, or gaps are too wide to sew. Close the body in CAD and export it as a solid.",
            code="only-open-surfaces",
        )
    if not bodies:
        raise CadbalError("there is no solid in it. Export the part as a solid body.", code="no-solid")
    return Model(tuple(bodies), "cad", tuple(sheets))


def faceted_solid(skin: Skin) -> TopoShape:
    """A B-rep of a closed mesh, with coplanar triangles merged."""
    triangles = [
        BRepBuilderAPI_MakeFace(
            BRepBuilderAPI_MakePolygon(*(gp_Pnt(*at) for at in corners), True).Wire(), True
        )
        for corners in skin.corners.tolist()
    ]
    closed = sewn([triangle.Face() for triangle in triangles if triangle.IsDone()], 1e-6).solids
    if len(closed) != 1:
        raise CadbalError(
            "A counterweight could not be made into a solid. Export the part finer, or as STEP.",
            code="unsound-geometry",
        )
    merger = ShapeUpgrade_UnifySameDomain(closed[0])
    merger.Build()
    return solids(merger.Shape())[0]

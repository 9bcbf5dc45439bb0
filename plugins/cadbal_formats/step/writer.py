"""Writing STEP: the same tree, with a name, colours and a density on each body."""

import re
from pathlib import Path

from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString, TCollection_HAsciiString
from OCP.TDataStd import TDataStd_Name
from OCP.TopLoc import TopLoc_Location
from OCP.TopTools import TopTools_IndexedMapOfShape
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_DocumentTool

from cadbal.sdk.cad import BrepShape, faces, original
from cadbal.sdk.formats import KG_M3, Body, CadbalError, Colour, Model
from cadbal_formats.step.densities import CORRECTION_MARK
from cadbal_formats.step.records import escaped
from cadbal_formats.xcaf import Label, new_document

_BACKSLASH = "\x1f"  # no name holds this, once it is escaped


def _masked(text: str) -> str:
    """OCCT doubles some backslashes and not others, so it is shown none until the file is written."""
    return escaped(text).replace("\\", _BACKSLASH)


def _named(label: Label, name: str) -> Label:
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(_masked(name), True))
    return label


class _Document:
    def __init__(self) -> None:
        self.document = new_document()
        self.shapes = XCAFDoc_DocumentTool.ShapeTool_s(self.document.Main())
        self.colours = XCAFDoc_DocumentTool.ColorTool_s(self.document.Main())
        self.materials = XCAFDoc_DocumentTool.MaterialTool_s(self.document.Main())
        self.parts: dict[object, Label] = {}

    def paint(self, label: Label, colour: Colour) -> None:
        """`colour` is sRGB, from 0 to 1."""
        self.colours.SetColor(label, Quantity_Color(*colour, Quantity_TOC_sRGB), XCAFDoc_ColorSurf)

    def part(self, body: Body) -> Label:
        """Instances of one solid share a part, unless they differ in name, colour or material."""
        paint = body.colour, tuple(colour for _, colour in body.face_colours)
        key = original(body.shape)[0], body.name, paint, body.density, body.material, body.correction
        if key not in self.parts:
            self.parts[key] = self._new_part(body)
        return self.parts[key]

    def _new_part(self, body: Body) -> Label:
        assert isinstance(body.shape, BrepShape)
        copy = BRepBuilderAPI_Copy(body.shape.solid.Located(TopLoc_Location())).Shape()
        label = _named(self.shapes.AddShape(copy, False), body.name)
        if body.colour:
            self.paint(label, body.colour)
        if body.face_colours:
            numbered, copies = TopTools_IndexedMapOfShape(), faces(copy)
            for face in faces(body.shape.solid):
                numbered.Add(face)
            for face, colour in body.face_colours:
                if number := numbered.FindIndex(face):
                    self.paint(self.shapes.AddSubShape(label, copies[number - 1]), colour)
        if body.density:
            # OCCT writes one density for each material name, so the name must tell them apart.
            density = body.density * KG_M3
            name = f"{_masked(body.material)} [{density:.12g}{'+' * body.correction}]"
            name, note, title, kind = map(
                TCollection_HAsciiString,
                (
                    name,
                    CORRECTION_MARK if body.correction else "",
                    "density measure",
                    "POSITIVE_RATIO_MEASURE",
                ),
            )
            self.materials.SetMaterial(label, name, note, density / 1e3, title, kind)
        return label

    def add(self, model: Model, title: str) -> None:
        """A lone body that is not moved needs no assembly. `title` names a root where the model has none."""
        if len(model.bodies) == 1 and not model.sheets:
            (body,) = model.bodies
            if isinstance(body.shape, BrepShape) and body.shape.solid.Location().IsIdentity():
                self.part(body)
                return
        tops = {body.parents[:1] for body in model.bodies if body.parents or not body.correction}
        top = tops.pop() if len(tops) == 1 else ()
        root = _named(self.shapes.NewShape(), top[0][1] if top else title)
        assemblies = {(): root, top: root}
        for body in model.bodies:
            assert isinstance(body.shape, BrepShape)
            for depth, (_, name) in enumerate(body.parents, 1):
                if (path := body.parents[:depth]) not in assemblies:
                    assemblies[path] = _named(self.shapes.NewShape(), name)
                    _named(
                        self.shapes.AddComponent(assemblies[path[:-1]], assemblies[path], TopLoc_Location()),
                        name,
                    )
            place = body.shape.solid.Location()
            _named(self.shapes.AddComponent(assemblies[body.parents], self.part(body), place), body.name)
        for name, sheet in model.sheets:
            self.shapes.AddComponent(
                root, _named(self.shapes.AddShape(sheet, False), name), TopLoc_Location()
            )
        self.shapes.UpdateAssemblies()


def _mended(text: str) -> str:
    """OCCT writes g/cm³ as g³·cm². The density that told materials of one name apart is taken off."""
    text = text.replace(_BACKSLASH, "\\")
    text = re.sub(r"(DERIVED_UNIT_ELEMENT\(#\d+,)3\.\)", r"\g<1>1.)", text)
    text = re.sub(r"(DERIVED_UNIT_ELEMENT\(#\d+,)2\.\)", r"\g<1>-3.)", text)
    return re.sub(r"(DESCRIPTIVE_REPRESENTATION_ITEM\(\s*'(?:[^']|'')*?)\s*\[[\d.+e\s]+\]'", r"\1'", text)


def write_step(model: Model, path: Path) -> None:
    """In mm and plain ASCII, with densities in g/cm³. Every body must be a B-rep solid."""
    document = _Document()
    document.add(model, path.stem)
    writer = STEPCAFControl_Writer()
    unit = Interface_Static.CVal_s("write.step.unit")
    Interface_Static.SetCVal_s("write.step.unit", "MM")
    try:
        written = writer.Transfer(document.document) and writer.Write(str(path)) == IFSelect_RetDone
    finally:
        Interface_Static.SetCVal_s("write.step.unit", unit)
    if not written or not path.is_file():
        raise CadbalError(f"{path.name} could not be written.", code="not-written")
    path.write_text(_mended(path.read_bytes().decode("utf-8", "replace")), "ascii", "replace")

"""Walking an XCAF document: OCCT's form for an assembly with names and colours."""

import re
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_LabelSequence
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_FACE, TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import (
    XCAFDoc_ColorGen,
    XCAFDoc_ColorSurf,
    XCAFDoc_ColorTool,
    XCAFDoc_DocumentTool,
    XCAFDoc_ShapeTool,
)

from cadbal.sdk.cad import BrepShape, solids
from cadbal.sdk.formats import Body, Colour, Notes, refuse_too_many
from cadbal_formats.instances import expanded

# OCP ships no type information.
Document = Any  # a TDocStd_Document
Label = Any  # a TDF_Label
Location = Any  # a TopLoc_Location
_Parents = tuple[tuple[int, str], ...]

_PLACEHOLDER = re.compile(
    r"(SOLID|COMPOUND|SHELL|FACE|ASSEMBLY|NONE|=>[^@]*|NAUO\d+|\d+|Open CASCADE \w+ translator[^@]*)?"
)


def new_document() -> Document:
    """Empty and in mm, so that a reader converts the file's unit as it transfers."""
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    # Set on the document, the unit cannot leak in from the rest of the process.
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 1e-3)
    return document


def keep_declared_unit(scale: float | None, notes: Notes) -> None:
    """Warn, if the user gave a unit, that the file's own wins."""
    if scale is not None:
        notes.warn("The unit that was given is ignored: this file declares its own.", code="unit-ignored")


def _name(label: Label) -> str:
    attribute = TDataStd_Name()
    if not label.IsAttribute(TDataStd_Name.GetID_s()) or not label.FindAttribute(
        TDataStd_Name.GetID_s(), attribute
    ):
        return ""
    name = attribute.Get().ToExtString().strip()
    return "" if _PLACEHOLDER.fullmatch(name) else name


def _colour(label: Label) -> Colour | None:
    colour = Quantity_Color()
    if any(
        XCAFDoc_ColorTool.GetColor_s(label, kind, colour) for kind in (XCAFDoc_ColorSurf, XCAFDoc_ColorGen)
    ):
        return colour.Values(Quantity_TOC_sRGB)
    return None


def _labels(fill: Callable[..., object], *owner: Label) -> list[Label]:
    found = TDF_LabelSequence()
    fill(*owner, found)
    return [found.Value(i) for i in range(1, found.Length() + 1)]


def _leaves(label: Label, place: Location, name: str, colour: Colour | None, parents: _Parents) -> list[Body]:
    shape = XCAFDoc_ShapeTool.GetShape_s(label)
    inner = [
        (XCAFDoc_ShapeTool.GetShape_s(sub), _colour(sub))
        for sub in _labels(XCAFDoc_ShapeTool.GetSubShapes_s, label)
    ]
    painted = [(sub.Moved(place), own) for sub, own in inner if own]
    face_colours = tuple((sub, own) for sub, own in painted if sub.ShapeType() == TopAbs_FACE)
    shape = shape.Moved(place)
    if len(solids(shape)) == 1 or not colour:
        colour = next((own for sub, own in painted if sub.ShapeType() == TopAbs_SOLID), colour)
    return [Body(name, BrepShape(shape), colour=colour, face_colours=face_colours, parents=parents)]


def _refuse_too_many(roots: list[Label]) -> None:
    """Counted on the tree as it is stored, in which a part stands once however often it is placed."""
    labels: dict[int, Label] = {}

    def keys(found: list[Label]) -> Iterator[int]:
        for label in found:
            referred = TDF_Label()
            own = referred if XCAFDoc_ShapeTool.GetReferredShape_s(label, referred) else label
            labels[own.Tag()] = own
            yield own.Tag()

    def children(key: int) -> list[int]:
        return list(keys(_labels(XCAFDoc_ShapeTool.GetComponents_s, labels[key])))

    def bodies(key: int) -> int:
        is_part = not XCAFDoc_ShapeTool.IsAssembly_s(labels[key])
        return is_part and len(solids(XCAFDoc_ShapeTool.GetShape_s(labels[key])))

    refuse_too_many(expanded(list(keys(roots)), children, bodies))


def document_parts(document: Document, default_name: str) -> list[Body]:
    """Every instance of every part under every root, in its place."""
    numbers = count()

    def walk(
        label: Label, place: Location, name: str, colour: Colour | None, parents: _Parents
    ) -> Iterator[Body]:
        if XCAFDoc_ShapeTool.IsReference_s(label):
            referred = TDF_Label()
            XCAFDoc_ShapeTool.GetReferredShape_s(label, referred)
            place = place * XCAFDoc_ShapeTool.GetLocation_s(label)
            name, colour = (
                _name(referred) or _name(label) or name,
                _colour(label) or _colour(referred) or colour,
            )
            label = referred
        else:
            name, colour = _name(label) or name, _colour(label) or colour
        if XCAFDoc_ShapeTool.IsAssembly_s(label):
            parents = (*parents, (next(numbers), name))
            for child in _labels(XCAFDoc_ShapeTool.GetComponents_s, label):
                yield from walk(child, place, name, colour, parents)
        else:
            yield from _leaves(label, place, name, colour, parents)

    roots = _labels(XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes)
    _refuse_too_many(roots)
    return [part for root in roots for part in walk(root, TopLoc_Location(), default_name, None, ())]

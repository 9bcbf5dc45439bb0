"""What can be tuned in a document: sketch constraints, spreadsheet cells and features' sizes."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import FreeCAD
from freecad.cadbal.bodies import Document, DocumentObject

_CONSTRAINTS = dict.fromkeys(("Distance", "DistanceX", "DistanceY", "Radius", "Diameter"), "mm") | {
    "Angle": "deg"
}
_PROPERTIES = {"App::PropertyLength": "mm", "App::PropertyDistance": "mm", "App::PropertyAngle": "deg"}
_PLAIN_CELL = re.compile(r"=?\s*[-+]?[\d.,]+(e[-+]?\d+)?\s*([a-zµ]{1,3}|°|\")?", re.IGNORECASE)
_SOLVES = 8  # a sketch that is dragged in steps keeps its shape, where one jump can turn it inside out


@dataclass(frozen=True)
class Dimension:
    """`unit` is "mm", "deg", or empty for a plain number. `key` stays the same when a label changes."""

    key: str
    label: str
    unit: str
    value: float
    set: Callable[[float], None]

    @property
    def usual_range(self) -> tuple[float, float]:
        """One to start from."""
        reach = 45 if self.unit == "deg" else abs(self.value) / 4 or 10
        return round(self.value - reach, 3), round(self.value + reach, 3)


def _driven(item: DocumentObject) -> set[str]:
    """What an expression sets would only be set back, so its source is offered in its place."""
    return {path.lstrip(".") for path, _ in item.ExpressionEngine}


def _set_constraint(sketch: DocumentObject, index: int, unit: str, value: float) -> None:
    start = sketch.getDatum(index).Value
    for left in reversed(range(_SOLVES)):
        sketch.setDatum(
            index, FreeCAD.Units.Quantity(f"{value + (start - value) * left / _SOLVES:.12f} {unit}")
        )


def _constraints(sketch: DocumentObject) -> Iterator[Dimension]:
    driven = _driven(sketch)
    for index, own in enumerate(sketch.Constraints):
        paths = {f"Constraints[{index}]", f"Constraints.{own.Name}", f"Constraints.<<{own.Name}>>"}
        if (unit := _CONSTRAINTS.get(own.Type)) and own.Driving and own.IsActive and not paths & driven:
            # Numbers shift when anything is deleted, so one with no name is known by what it measures too.
            unnamed = f"{index}-{own.Type}-{own.First}-{own.Second}-of-{sketch.GeometryCount}"
            yield Dimension(
                f"{sketch.Name}.Constraints.{own.Name or unnamed}",
                f"{sketch.Label}.{own.Name or f'{own.Type}{index + 1}'}",
                unit,
                round(math.degrees(own.Value) if unit == "deg" else own.Value, 10),
                partial(_set_constraint, sketch, index, unit),
            )


def _set_cell(sheet: DocumentObject, cell: str, unit: str, value: float) -> None:
    sheet.set(cell, f"={value:.12g} {unit}" if unit else f"{value:.12g}")


def _cells(sheet: DocumentObject) -> Iterator[Dimension]:
    units = {FreeCAD.Units.Length.Signature: "mm", FreeCAD.Units.Angle.Signature: "deg"}
    for cell in (name for name in sheet.PropertiesList if re.fullmatch(r"[A-Z]{1,2}\d+", name)):
        value, alias = getattr(sheet, cell), sheet.getAlias(cell)
        unit = units.get(value.Unit.Signature) if hasattr(value, "Unit") else ""
        if unit is not None and not isinstance(value, str) and _PLAIN_CELL.fullmatch(sheet.getContents(cell)):
            setter = partial(_set_cell, sheet, cell, unit)
            name = alias or cell
            yield Dimension(
                f"{sheet.Name}.{name}", f"{sheet.Label}.{name}", unit, round(float(value), 10), setter
            )


def _is_unused(item: DocumentObject, name: str) -> bool:
    """A feature has many sizes that stand at 0, or that its type does not use."""
    kind = str(getattr(item, "Type", ""))
    if name == "Length2":
        return kind != "TwoLengths" and getattr(item, "SideType", "") != "Two sides"
    if name == "Length" and item.isDerivedFrom("PartDesign::FeatureExtrude"):
        return kind not in ("Length", "TwoLengths")
    return item.isDerivedFrom("Part::Feature") and not getattr(item, name).Value


def _sizes(item: DocumentObject) -> Iterator[Dimension]:
    kinds = _PROPERTIES | ({} if item.isDerivedFrom("Part::Feature") else {"App::PropertyFloat": ""})
    for name in (name for name in item.PropertiesList if name not in _driven(item)):
        unit = kinds.get(item.getTypeIdOfProperty(name))
        if unit is not None and not item.getEditorMode(name) and not _is_unused(item, name):
            value, setter = round(float(getattr(item, name)), 10), partial(setattr, item, name)
            yield Dimension(f"{item.Name}.{name}", f"{item.Label}.{name}", unit, value, setter)


def _own(item: DocumentObject) -> Iterator[Dimension]:
    if item.isDerivedFrom("Sketcher::SketchObject"):
        yield from _constraints(item)
    elif item.isDerivedFrom("Spreadsheet::Sheet"):
        yield from _cells(item)
    elif hasattr(item, "JointType"):  # an assembly's joints have many sizes, and shape no metal
        return
    elif item.isDerivedFrom("Part::Feature") or item.TypeId in ("App::VarSet", "App::FeaturePython"):
        yield from _sizes(item)


def dimensions_of(document: Document) -> dict[str, Dimension]:
    """By their keys: the document's own, and then those of what it links to in other files."""
    found = [own for item in document.Objects for own in _own(item)]
    linked = {own: None for item in document.Objects for own in item.OutList if own.Document != document}
    for item in dict.fromkeys(own for first in linked for own in (first, *first.OutListRecursive)):
        file = item.Document.Label
        found += [replace(own, key=f"{file}#{own.key}", label=f"{file}#{own.label}") for own in _own(item)]
    return {own.key: own for own in found}

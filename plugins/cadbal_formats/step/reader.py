"""Reading STEP."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from OCP.IFSelect import IFSelect_RetDone
from OCP.StepBasic import StepBasic_ProductDefinition
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_HAsciiString

from cadbal.sdk.formats import Body, CadbalError, Model, Notes
from cadbal_formats.step.densities import StepMaterial, read_materials
from cadbal_formats.step.records import Records
from cadbal_formats.step.tessellated import model_with_triangles
from cadbal_formats.xcaf import document_parts, keep_declared_unit, new_document

StepModel = Any  # OCP's StepData_StepModel

_TAG = "@cadbal-record-"


def _tag_products(step: StepModel, records: Iterable[int]) -> None:
    """Append each record's number to its product's name: OCP has no other way from record to shape."""
    for record in records:
        number = step.NextNumberForLabel(f"#{record}", 0, True)
        if number and isinstance(definition := step.Value(number), StepBasic_ProductDefinition):
            product = definition.Formation().OfProduct()
            name = TCollection_HAsciiString(product.Name() if product.Name().Length() else product.Id())
            name.AssignCat(f"{_TAG}{record}")
            product.SetName(name)


def _with_material(part: Body, materials: dict[int, StepMaterial], default_name: str) -> Body:
    """A part takes its own product's material, or else that of the nearest assembly round it."""
    names = [part.name, *(name for _, name in reversed(part.parents))]
    own = next((materials[int(name.rpartition(_TAG)[2])] for name in names if _TAG in name), None)
    parents = tuple((number, name.partition(_TAG)[0]) for number, name in part.parents)
    is_unnamed = part.name.startswith(("Open CASCADE", "=>", _TAG))
    part = replace(part, name=default_name if is_unnamed else part.name.partition(_TAG)[0], parents=parents)
    if own is None:
        return part
    return replace(
        part, density=own.density, material=own.name, correction=own.correction, placeholder=own.placeholder
    )


def read_step(path: Path, records: Records, scale: float | None, notes: Notes) -> Model:
    """A body for each placed solid, in mm. `records` are the file's own. Refuses one that lacks a solid."""
    text = records.whole
    reader, document = STEPCAFControl_Reader(), new_document()
    for mode in (
        reader.SetGDTMode,
        reader.SetViewMode,
        reader.SetLayerMode,
        reader.SetMatMode,
        reader.SetPropsMode,
    ):
        mode(False)
    if reader.ReadFile(str(path)) != IFSelect_RetDone:
        raise CadbalError("the STEP file is damaged and cannot be parsed. Export it again.")
    materials = read_materials(records, notes)
    _tag_products(reader.Reader().StepModel(), materials)
    if not reader.Transfer(document):
        raise CadbalError("the STEP file holds no geometry that can be read. Export the part as a solid.")
    keep_declared_unit(scale, notes)
    if "LENGTH_UNIT" not in text:
        notes.warn("The STEP file declares no unit of length; millimetres were assumed.")
    parts = [_with_material(part, materials, path.stem) for part in document_parts(document, path.stem)]
    model = model_with_triangles(parts, notes)
    declared = len(re.findall(r"=\s*(?:MANIFOLD_SOLID_BREP|BREP_WITH_VOIDS|FACETED_BREP)\s*\(", text))
    if declared > len(model.bodies):
        raise CadbalError(
            f"the file declares {declared} solid(s), but only {len(model.bodies)} can be read as closed. "
            "A body is damaged or lacks a face. Heal it in CAD and export it again."
        )
    return model

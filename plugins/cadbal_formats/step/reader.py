"""Reading STEP."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from OCP.IFSelect import IFSelect_RetDone
from OCP.StepBasic import StepBasic_ProductDefinition
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_HAsciiString

from cadbal.sdk.formats import Body, CadbalError, Model, Notes
from cadbal_formats.step.densities import StepMaterial, read_materials
from cadbal_formats.step.part_files import with_part_files
from cadbal_formats.step.records import Records
from cadbal_formats.step.tessellated import model_with_triangles
from cadbal_formats.units import say_assumed_unit
from cadbal_formats.xcaf import (
    document_parts,
    keep_declared_unit,
    new_document,
)

StepModel = Any  # OCP's StepData_StepModel

_TAG = "@cadbal-record-"
_SOLID = re.compile(r"=\s*(?:MANIFOLD_SOLID_BREP|BREP_WITH_VOIDS|FACETED_BREP)\s*\(")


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
    return own.given_to(part) if own else part


def read_step(
    path: Path, records: Records, part_files: Mapping[Path, Records], scale: float | None, notes: Notes
) -> Model:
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
        raise CadbalError(
            "the STEP file is damaged and cannot be parsed. Export it again.", code="damaged-file"
        )
    materials = read_materials(records, notes)
    _tag_products(reader.Reader().StepModel(), materials)
    if not reader.Transfer(document):
        raise CadbalError(
            "the STEP file holds no geometry that can be read. Export the part as a solid.", code="no-solid"
        )
    keep_declared_unit(scale, notes)
    parts = [_with_material(part, materials, path.stem) for part in document_parts(document, path.stem)]
    if part_files:
        parts = with_part_files(parts, {path.resolve(): records, **part_files}, notes)
    model = model_with_triangles(parts, notes)
    if "LENGTH_UNIT" not in text:
        say_assumed_unit(model, "millimetres", notes, "The STEP file declares no unit of length")
    declared = sum(len(_SOLID.findall(own.whole)) for own in (records, *part_files.values()))
    if declared > len(model.bodies):
        raise CadbalError(
            f"the file declares {declared} solid(s), but only {len(model.bodies)} can be read as closed. "
            "A body is damaged or lacks a face. Heal it in CAD and export it again.",
            code="solids-lost",
        )
    return model

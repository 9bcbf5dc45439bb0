"""An assembly in several files. The kernel passes over a part that it cannot read, and drops densities."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from cadbal.sdk.cad import BrepShape, faces
from cadbal.sdk.formats import Body, CadbalError, Notes
from cadbal_formats.step.densities import StepMaterial, read_materials
from cadbal_formats.step.records import Records

_DEFINITIONS = ("PRODUCT_DEFINITION", "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS")


def _names(records: Records) -> dict[int, str]:
    """Of its products, by the numbers of their definitions."""
    found = {}
    for definition in (number for kind in _DEFINITIONS for number in records.of_type(kind)):
        code, name, *_ = records.strings(records.links(records.links(definition)[0])[0])
        found[definition] = (name or code).strip()
    return found


def _references(records: Records) -> Iterator[tuple[int, str]]:
    """Each definition whose shape is in another file, with that file's name. It may name it by a document."""
    files = {number: records.strings(number)[0] for number in records.of_type("DOCUMENT_FILE")}
    versions = {}
    for number in records.of_type(_DEFINITIONS[1]):
        version, *links = records.links(number)
        for file in files.keys() & links:
            versions[version] = files[file]
            yield number, files[file]
    for document, version in map(records.links, records.of_type("DOCUMENT_PRODUCT_EQUIVALENCE")):
        if version in versions:
            files[document] = versions[version]
    for document, *definitions in map(records.links, records.of_type("APPLIED_DOCUMENT_REFERENCE")):
        yield from ((own, files[document]) for own in definitions if document in files)


def with_part_files(parts: Sequence[Body], files: Mapping[Path, Records], notes: Notes) -> list[Body]:
    """The parts with their own files' densities. A name that stands for unlike materials is given none."""
    read = [part for part in parts if isinstance(part.shape, BrepShape) and faces(part.shape.solid)]
    empty = {part.name for part in parts if part not in read}
    names = {path: _names(records) for path, records in files.items()}
    materials = {path: read_materials(records, notes) for path, records in files.items()}
    made_of: dict[str, set[StepMaterial | None]] = {}
    for path, records in files.items():
        elsewhere = {own: (path.parent / name).resolve() for own, name in _references(records)}
        for definition, name in names[path].items():
            material, file = materials[path].get(definition), elsewhere.get(definition)
            if file and name in empty:
                raise CadbalError(
                    "its part file {part} cannot be read. Export it again, or export one whole file.",
                    code="damaged-part",
                    part=file.name,
                )
            if file and len(names.get(file, ())) == 1:
                material = material or next(iter(materials[file].values()), None)
            if material or not file:
                made_of.setdefault(name, set()).add(material)
    if empty:
        raise CadbalError(
            "its part '{part}' has no shape. Its file may be missing or damaged.",
            code="damaged-part",
            part=min(empty),
        )
    found = []
    for part in read:
        kinds = (
            made_of.get(name, set()) for name in (part.name, *(own for _, own in reversed(part.parents)))
        )
        (material, *rivals) = next((own for own in kinds if any(own)), {None})
        found.append(material.given_to(part) if material and not rivals and part.density is None else part)
    return found

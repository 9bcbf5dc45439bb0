"""What a STEP file's text shows before OCCT reads it: that it is whole, and how many parts it places."""

import os
import re
from pathlib import Path

from cadbal.sdk.formats import CadbalError, Doubt, Notes, refuse_too_many
from cadbal_formats.instances import expanded
from cadbal_formats.step.records import Records

# The kernel takes the place of a part file from any of these.
_NAMING_FILES = ("DOCUMENT_FILE", "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT", "EXTERNAL_SOURCE", "DOCUMENT")
_USAGE = re.compile(r"NEXT_ASSEMBLY_USAGE_OCCURRENCE\s*\((?:[^'#;]|'[^']*')*+#(\d+)\s*,\s*#(\d+)")


def _leaves(children: dict[int, list[int]]) -> int:
    """Every assembly is tried as a root, so that one which contains itself is met too."""
    inner = {child for own in children.values() for child in own}
    expanded(children, lambda node: children.get(node, ()), lambda _: 0)
    return expanded(
        children.keys() - inner, lambda node: children.get(node, ()), lambda node: node not in children
    )


def _mapped(records: Records) -> dict[int, list[int]]:
    """The older way to nest: a representation lists items, each of which maps another."""
    source = {}
    for item in records.of_type("MAPPED_ITEM"):
        if (links := records.links(item)) and links[0] in records.text:
            source[item] = (records.links(links[0]) or [0])[-1]
    shapes = (n for n, body in records.text.items() if "SHAPE_REPRESENTATION" in body.partition("(")[0])
    return {n: own for n in shapes if (own := [source[link] for link in records.links(n) if link in source])}


def _refuse_too_many_instances(records: Records) -> None:
    """By either way of nesting. Each placed part is counted as one body, which is the fewest it can be."""
    children: dict[int, list[int]] = {}
    for assembly, part in _USAGE.findall(records.whole):
        children.setdefault(int(assembly), []).append(int(part))
    refuse_too_many(_leaves(children))
    if "MAPPED_ITEM" in records.whole:
        refuse_too_many(_leaves(_mapped(records)))


def _hides_solids(records: Records) -> bool:
    """An invisibility lists styles or layers, which list what they apply to."""
    reached = records.of_type("INVISIBILITY") if "INVISIBILITY" in records.whole else []
    for _ in range(2):
        reached = [link for number in reached for link in records.links(number) if link in records.text]
        if any(re.match("MANIFOLD_SOLID|BREP_WITH|ADVANCED_BREP", records.text[n]) for n in reached):
            return True
    return False


def examined(path: Path, notes: Notes, parts: dict[Path, Records]) -> Records:
    """Refuses a file that is cut short or too large, or that leads to a part file which is, or is missing.

    The records of the part files are put into `parts`.
    """
    records = Records(path.read_bytes().decode("utf-8", "replace"))
    if "ISO-10303-21" not in records.whole[:4096]:
        raise CadbalError(
            "this is not a STEP file: it does not begin with ISO-10303-21.", code="wrong-format"
        )
    if "END-ISO-10303-21" not in records.whole:
        raise CadbalError(
            "the STEP file is cut short: its last line is missing. Copy or export it again.", code="cut-short"
        )
    _refuse_too_many_instances(records)
    if _hides_solids(records):
        notes.warn(
            "Some solids are marked as hidden in the STEP file, and are read like the others.",
            code="hidden-solids",
            doubt=Doubt("Are the hidden solids part of the machine?", as_taken="They are"),
        )
    for kind in (own for own in _NAMING_FILES if own in records.whole):
        for name in (name for number in records.of_type(kind) for name in records.strings(number)):
            if os.path.exists(path.parent / name):  # noqa: PTH110, since Path.exists fails on a long name
                notes.permit(path.parent / name)
    files = records.of_type("DOCUMENT_FILE") if "DOCUMENT_FILE" in records.whole else ()
    for name in (name for number in files for name in records.strings(number)[:1]):
        if not re.search(r"(?i)\.(ste?pz?|p21)$", name):
            continue  # a drawing, perhaps. If the kernel takes it for a part and lacks it, that is refused.
        if not (file := path.parent / name).is_file():
            raise CadbalError(
                "it refers to the part file {part}, which is missing. Export one whole file.",
                code="missing-file",
                part=name,
            )
        if (file := file.resolve()) not in parts:
            notes.record(file)
            parts[file] = records  # so that a file which refers back to it ends the search
            try:
                parts[file] = examined(file, notes, parts)
            except CadbalError as error:
                raise error.within(name) from None
    return records

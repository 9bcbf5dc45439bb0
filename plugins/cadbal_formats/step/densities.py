"""Densities, read from the file's own records.

OCCT misses those that hang on a separate material product, and guesses at their units.
"""

import re
from dataclasses import dataclass

from cadbal.sdk.formats import KG_M3, Notes

CORRECTION_MARK = "cadbal correction"
_RECORD = re.compile(r"#(\d+)\s*=\s*((?:[^';]+|'[^']*')*+);")
_NUMBER = r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)"
_PREFIXES = {
    "$": 1.0,
    ".KILO.": 1e3,
    ".MEGA.": 1e6,
    ".DECI.": 0.1,
    ".CENTI.": 1e-2,
    ".MILLI.": 1e-3,
    ".MICRO.": 1e-6,
}


@dataclass(frozen=True)
class StepMaterial:
    """`correction` marks a body that cadbal added. `name` is empty where the file gives none."""

    density: float  # kg/mm³
    name: str
    correction: bool


def _strings(record: str) -> list[str]:
    def decoded(match: re.Match[str]) -> str:
        return bytes.fromhex(match[1]).decode("utf-16-be", "replace")

    found = re.findall(r"'((?:[^']|'')*)'", record.replace("\n", "").replace("\r", ""))
    return [re.sub(r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\", decoded, text.replace("''", "'")) for text in found]


class _Records:
    def __init__(self, text: str) -> None:
        self.text = {int(number): body for number, body in _RECORD.findall(text)}

    def of_type(self, name: str) -> list[int]:
        """The numbers of the records of exactly this entity, leaving out complex ones."""
        return [n for n, body in self.text.items() if body.startswith(name) and body[len(name)] in "( \r\n"]

    def links(self, number: int) -> list[int]:
        """The records that this one refers to, in order. A # within a string is no reference."""
        return [int(n) for n in re.findall(r"#(\d+)", re.sub(r"'[^']*'", "", self.text[number]))]

    def value(self, number: int) -> float:
        """The record's first number that closes a bracket, as a measure or an exponent does."""
        return float(re.findall(rf"[(,]\s*{_NUMBER}\s*\)", re.sub(r"'[^']*'", "", self.text[number]))[0])

    def size(self, unit: int, depth: int = 0) -> tuple[float, bool]:
        """A named unit in kg or mm, and whether it is one of mass."""
        body = self.text[unit]
        if si := re.search(r"SI_UNIT\s*\((?:\s*\*\s*,)?\s*([^,\s]+)\s*,\s*\.(GRAM|METRE)\.", body):
            return _PREFIXES[si[1]] * (1e-3 if si[2] == "GRAM" else 1e3), si[2] == "GRAM"
        if "CONVERSION_BASED_UNIT" not in body or depth > 5:
            raise ValueError(body)
        measure = next(link for link in self.links(unit) if "MEASURE_WITH_UNIT" in self.text[link])
        size, is_mass = self.size(self.links(measure)[-1], depth + 1)
        return size * self.value(measure), is_mass

    def density(self, item: int) -> float:
        """In kg/mm³. Raises ValueError or KeyError unless its unit is a mass over a volume."""
        density, powers = self.value(item), {}
        for element in self.links(self.links(item)[-1]):
            size, is_mass = self.size(self.links(element)[0])
            powers[is_mass] = self.value(element)
            density *= size if is_mass else size**-3
        # OCCT, and so FreeCAD and CadQuery, write the exponents of g/cm³ as 3 and 2.
        if (powers[True], powers[False]) not in ((1, -3), (3, 2)):
            raise ValueError(powers)
        return density


def read_materials(text: str, notes: Notes) -> dict[int, StepMaterial]:
    """Materials by the record number of the product definition that they belong to."""
    if not re.search(r"'density", text, re.IGNORECASE):
        return {}
    records = _Records(text)
    densities: dict[int, float] = {}
    names: dict[int, list[str]] = {}
    for link in records.of_type("PROPERTY_DEFINITION_REPRESENTATION"):
        try:
            definition, representation = records.links(link)
            title = (_strings(records.text[representation]) or [""])[0].lower()
            if title not in ("density", "material name"):
                continue
            owner, item = records.links(definition)[-1], records.links(representation)[0]
            if records.text[owner].startswith("PRODUCT_DEFINITION_SHAPE"):
                owner = records.links(owner)[-1]
            if title == "material name":
                names[owner] = _strings(records.text[item])
            elif 25 <= (density := records.density(item)) * KG_M3 <= 25_000:
                densities[owner] = density
            elif density:
                notes.warn(f"The file gives a density of {density * KG_M3:.4g} kg/m³, which was ignored.")
        except (KeyError, IndexError, ValueError, StopIteration):
            notes.warn(f"The material property at record #{link} cannot be read, and was ignored.")
    for option in records.of_type("MAKE_FROM_USAGE_OPTION"):
        part, stock = [*records.links(option), 0, 0][:2]
        if stock in densities and part not in densities:
            densities[part] = densities[stock]
            names[part] = _strings(records.text[records.links(records.links(stock)[0])[0]])
    return {
        owner: StepMaterial(density, names.get(owner, [""])[0], CORRECTION_MARK in names.get(owner, []))
        for owner, density in densities.items()
    }

"""Densities, read from the file's own records.

OCCT misses those that hang on a separate material product, and guesses at their units.
"""

import re
from dataclasses import dataclass, replace

from cadbal.sdk.formats import KG_M3, POUND, Body, Notes
from cadbal_formats.step.records import Records

CORRECTION_MARK = "cadbal correction"
_PREFIXES = {
    "$": 1.0,
    ".KILO.": 1e3,
    ".MEGA.": 1e6,
    ".DECI.": 0.1,
    ".CENTI.": 1e-2,
    ".MILLI.": 1e-3,
    ".MICRO.": 1e-6,
}
_USUAL_UNITS = {"kg/m³": 1.0, "g/cm³": 1e3, "lb/in³": POUND / 0.0254**3, "kg/mm³": 1e9, "t/mm³": 1e12}
_DENSITY = re.compile(r"(mass |material |part )?density( measure| of part)?")
_UNSET = re.compile(r"g[eé]n[eé]ri|default|not specified|unspecified|unassigned|^none$", re.IGNORECASE)
_STEEL = re.compile("steel|stahl|acier|acero|acciaio|aço|ocel|stal|çelik|сталь|钢|鋼|강철", re.IGNORECASE)


@dataclass(frozen=True)
class StepMaterial:
    """`correction` marks a body that cadbal added. `name` is empty where the file gives none."""

    density: float  # kg/mm³
    name: str
    correction: bool
    placeholder: bool

    def given_to(self, body: Body) -> Body:
        """The same body, made of this."""
        return replace(
            body,
            density=self.density,
            material=self.name,
            correction=self.correction,
            placeholder=self.placeholder,
        )


def _size(records: Records, unit: int, depth: int = 0) -> tuple[float, bool]:
    """A named unit in kg or mm, and whether it is one of mass."""
    body = records.text[unit]
    if si := re.search(r"SI_UNIT\s*\((?:\s*\*\s*,)?\s*([^,\s]+)\s*,\s*\.(GRAM|METRE)\.", body):
        return _PREFIXES[si[1]] * (1e-3 if si[2] == "GRAM" else 1e3), si[2] == "GRAM"
    if "CONVERSION_BASED_UNIT" not in body or depth > 5:
        raise ValueError(body)
    measure = next(link for link in records.links(unit) if "MEASURE_WITH_UNIT" in records.text[link])
    size, is_mass = _size(records, records.links(measure)[-1], depth + 1)
    return size * records.value(measure), is_mass


def _stated_unit(records: Records, item: int) -> float:
    """In kg/m³, or zero. Exporters get the exponents wrong in many ways, so only the two units are used."""
    try:
        elements = records.links(records.links(item)[-1])
        sizes = {is_mass: size for e in elements for size, is_mass in [_size(records, records.links(e)[0])]}
        return sizes[True] / sizes[False] ** 3 * KG_M3
    except (KeyError, IndexError, ValueError, StopIteration):
        return 0.0


def _density(records: Records, item: int, notes: Notes) -> float | None:
    """In kg/mm³. A number that makes no solid in its own unit is taken in the one usual unit that does."""
    value = records.value(item)
    if 25 <= (stated := value * _stated_unit(records, item)) <= 25_000:
        return stated / KG_M3
    fitting = {name: value * size for name, size in _USUAL_UNITS.items() if 800 <= value * size <= 20_000}
    if len(fitting) == 1:
        ((name, density),) = fitting.items()
        notes.warn(
            "The file's density of {value:.4g} has no unit that suits a solid, and was read in {name}: "
            "{density:.5g kg/m³}.",
            code="density-unit-guessed",
            value=value,
            name=name,
            density=density,
        )
        return density / KG_M3
    if value:
        notes.warn(
            "The file gives a density of {value:.4g}, which suits no solid, and was ignored.",
            code="density-ignored",
            value=value,
        )
    return None


def _titled(records: Records, number: int) -> str:
    return (records.strings(number) or [""])[0].lower()


def _is_placeholder(density: float, name: str, header: str) -> bool:
    """Most CAD systems give a part with no material the density of water. Fusion gives it steel's."""
    is_fusions_own = "Autodesk Translation Framework" in header and "Inventor" not in header
    if is_fusions_own and _STEEL.fullmatch(name):
        return round(density * KG_M3) == 7850
    return abs(density * KG_M3 - 1000) < 1 or bool(_UNSET.search(name))


def read_materials(records: Records, notes: Notes) -> dict[int, StepMaterial]:
    """Materials by the record number of the product definition that they belong to."""
    if not re.search(r"'[\w ]{0,12}density", records.whole, re.IGNORECASE):
        return {}
    densities: dict[int, float] = {}
    names: dict[int, list[str]] = {}
    for link in records.of_type("PROPERTY_DEFINITION_REPRESENTATION"):
        try:
            definition, representation = records.links(link)
            title, (*items, _) = _titled(records, representation), records.links(representation)
            titled = any(
                map(_DENSITY.fullmatch, (title, *(text.lower() for text in records.strings(definition))))
            )
            measures = [
                i
                for i in items
                if "MEASURE" in records.text[i] and (titled or _DENSITY.fullmatch(_titled(records, i)))
            ]
            if title != "material name" and not measures:
                continue
            owner = records.links(definition)[-1]
            if records.text[owner].startswith("PRODUCT_DEFINITION_SHAPE"):
                owner = records.links(owner)[-1]
            if not measures:
                names[owner] = records.strings(items[0])
            elif not records.text[owner].startswith("PRODUCT_DEFINITION"):
                notes.warn(
                    "The file gives densities for single bodies within a part. Those cannot be read, so "
                    "none of its densities is used.",
                    code="density-ignored",
                )
                return {}
            elif density := _density(records, measures[0], notes):
                densities[owner] = density
        except (KeyError, IndexError, ValueError):
            notes.warn(
                "The material property at record #{link} cannot be read, and was ignored.",
                code="density-ignored",
                link=link,
            )
    for option in records.of_type("MAKE_FROM_USAGE_OPTION"):
        part, stock = [*records.links(option), 0, 0][:2]
        if stock in densities and part not in densities:
            densities[part] = densities[stock]
            names[part] = records.strings(records.links(records.links(stock)[0])[0])
    found = {}
    for owner, density in densities.items():
        name, *more = names.get(owner) or [""]
        is_ours = CORRECTION_MARK in more
        placeholder = not is_ours and _is_placeholder(density, name, records.whole[:4096])
        found[owner] = StepMaterial(density, name, is_ours, placeholder)
    return found

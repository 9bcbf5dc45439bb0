"""A small table of materials, at room temperature."""

import re
from dataclasses import dataclass

from cadbal.errors import did_you_mean
from cadbal.units import KG_M3, quantity


@dataclass(frozen=True)
class Material:
    """`modulus` is None for one that is known only by its density."""

    name: str
    density: float  # kg/mm³
    modulus: float | None = None  # MPa
    poisson: float = 0.3


# name: density in kg/m³, Young's modulus in GPa, Poisson's ratio, other names
_TABLE = {
    "steel": (7850, 210, 0.3, "carbon-steel mild-steel alloy-steel 1045 4140 4340 c45 42crmo4 s235 s355"),
    "stainless-steel": (7950, 195, 0.3, "stainless inox 304 316"),
    "grey-iron": (7200, 110, 0.26, "gray-iron cast-iron grey-cast-iron gray-cast-iron"),
    "ductile-iron": (7100, 170, 0.28, "nodular-iron sg-iron"),
    "aluminium": (2700, 70, 0.33, "aluminum al alu 6061 6082 aluminium-6061 aluminum-6061"),
    "aluminium-7075": (2810, 72, 0.33, "7075 aluminum-7075"),
    "magnesium": (1800, 45, 0.35, "az91"),
    "titanium": (4430, 114, 0.34, "ti ti-6al-4v ti64"),
    "brass": (8500, 100, 0.34, ""),
    "bronze": (8800, 110, 0.34, ""),
    "copper": (8960, 120, 0.34, "cu"),
    "zinc": (7140, 96, 0.25, ""),
    "lead": (11340, 16, 0.44, "pb"),
    "inconel-718": (8190, 200, 0.29, "inconel in718"),
    "tungsten-alloy": (17500, 340, 0.29, "heavy-metal mallory mallory-metal densimet"),
    "tungsten": (19250, 410, 0.28, ""),
    "abs": (1050, 2.2, 0.37, ""),
    "pla": (1240, 3.5, 0.36, ""),
    "petg": (1270, 2.1, 0.38, ""),
    "nylon": (1140, 2.8, 0.39, "pa6 pa66 polyamide"),
    "acetal": (1410, 3.0, 0.35, "pom delrin"),
    "polycarbonate": (1200, 2.3, 0.37, "pc"),
}
MATERIALS = {
    alias: Material(name, density / KG_M3, modulus * 1e3, poisson)
    for name, (density, modulus, poisson, aliases) in _TABLE.items()
    for alias in (name, *aliases.split())
}
STEEL = MATERIALS["steel"]
# In MPa, for a soft and common grade. Grey iron and the plastics break or draw at these, with no clear yield.
_YIELD = {
    "steel": 235, "stainless-steel": 205, "grey-iron": 150, "ductile-iron": 250, "aluminium": 110,
    "aluminium-7075": 430, "magnesium": 90, "titanium": 825, "brass": 120, "bronze": 125, "copper": 70,
    "inconel-718": 1000, "tungsten-alloy": 515, "abs": 30, "pla": 45, "petg": 45, "nylon": 45, "acetal": 60,
    "polycarbonate": 60,
}  # fmt: skip


def plausible_density(value: object) -> float:
    """A density in kg/m³. A bare 7.85 is refused, since it is surely meant as g/cm³."""
    density = quantity(value, "density")
    if not 25 <= density <= 25_000:
        raise ValueError(
            f"{density:g} kg/m³ is not the density of a solid. Plain numbers are in kg/m³; "
            'give any other unit with the number, as in "7.85 g/cm^3"'
        )
    return density


def known_material(name: str) -> Material | None:
    """By name or alias, in any case, with spaces or underscores for hyphens. None if it is not listed."""
    return MATERIALS.get(re.sub(r"[\s_]+", "-", name.strip().lower()))


def yield_strength(name: str) -> float | None:
    """In MPa, on the low side. None for a material that is not listed, or has no such figure."""
    found = known_material(name)
    return _YIELD.get(found.name) if found else None


def material(value: object) -> Material:
    """A material by name, or an unnamed one by its density."""
    if isinstance(value, Material):
        return value
    if isinstance(value, str):
        if found := known_material(value):
            return found
        if not re.match(r"\s*[-+.\d]", value):
            raise ValueError(
                f"unknown material '{value}'. {did_you_mean(value, MATERIALS)} Or give a density"
            )
        if value.strip().isdigit() and int(value) % 10:
            raise ValueError(f"'{value}' is not a known alloy. If it is a density, write \"{value} kg/m^3\"")
    density = plausible_density(value)
    return Material(f"{density:g} kg/m3", density / KG_M3)

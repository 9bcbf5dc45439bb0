"""Units. Inside, cadbal works in mm, kg, s and N; jobs and results convert here.

So inside an unbalance is in kg·mm, a density in kg/mm³ and a moment in N·mm.
"""

import cmath
import math
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from cadbal.arrays import Array

Pull = TypeVar("Pull", float, complex, "Array")
Degrees = TypeVar("Degrees", float, "Array")

G_MM = 1e3  # g·mm in one kg·mm
KG_M3 = 1e9  # kg/m³ in one kg/mm³
NM = 1e-3  # N·m in one N·mm
NEWTON = 1e-3  # N in one kg·mm/s²
METRE = 1e-3  # m in one mm
GRAVITY = 9810.0  # mm/s²
POUND = 0.45359237
OUNCE = POUND / 16
INCH = 25.4
POUND_FORCE = 4.4482216152605
ATMOSPHERE = 0.101325  # MPa
# How a result's keys end, and the unit that each ending stands for. The longer of two comes first.
KEY_ENDINGS = {
    "g_mm2": "g·mm²",
    "g_mm": "g·mm",
    "kg_mm2": "kg·mm²",
    "kg_m3": "kg/m³",
    "mm3": "mm³",
    "mm2": "mm²",
    "mm_s": "mm/s",
    "m_s2": "m/s²",
    "m_s": "m/s",
    "rad_s2": "rad/s²",
    "rad_s": "rad/s",
    "km_h": "km/h",
    "N_mm": "N/mm",
    "mm": "mm",
    "um": "µm",
    "kg": "kg",
    "g": "g",
    "deg": "°",
    "Nm": "N·m",
    "N": "N",
    "MPa": "MPa",
    "Hz": "Hz",
    "rpm": "rpm",
    "J": "J",
}


def rad_per_s(rpm: float) -> float:
    """The angular speed ω."""
    return rpm * math.pi / 30


def centrifugal(unbalance: Pull, rpm: float) -> Pull:
    """The force in N of an unbalance in kg·mm, or the moment in N·mm of one in kg·mm²."""
    return unbalance * (rad_per_s(rpm) ** 2 * NEWTON)


def significant(value: float, figures: int) -> float:
    """Rounded to so many figures."""
    return float(f"{value:.{figures}g}")


def rounded_down(value: float, figures: int) -> float:
    """To so many figures, for a tolerance, which rounding must not loosen."""
    step = 10.0 ** (math.floor(math.log10(abs(value))) + 1 - figures) if value else 1.0
    return significant(math.floor(value / step + 1e-9) * step, figures)


def polar(size: float, degrees: float) -> complex:
    """A vector across the axis, as x + iy."""
    return cmath.rect(size, math.radians(degrees))


def angle_of(vector: complex) -> float:
    """A vector's angle in [0, 360); rounding noise below zero does not become 360."""
    return round(math.degrees(cmath.phase(vector)), 9) % 360 if vector else 0.0


def angle_between(first: Degrees, second: "Degrees | float") -> Degrees:
    """The turn from `second` to `first`, from −180° up to 180°."""
    return (first - second + 180) % 360 - 180

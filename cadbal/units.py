"""Units. Inside, cadbal works in mm, kg, s and N; jobs and results convert here.

So inside an unbalance is in kg·mm, a density in kg/mm³ and a moment in N·mm.
"""

import cmath
import math
import re
from functools import cache
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from pint import UnitRegistry

    from cadbal.arrays import Array

Pull = TypeVar("Pull", float, complex, "Array")

G_MM = 1e3  # g·mm in one kg·mm
KG_M3 = 1e9  # kg/m³ in one kg/mm³
NM = 1e-3  # N·m in one N·mm
NEWTON = 1e-3  # N in one kg·mm/s²
METRE = 1e-3  # m in one mm
GRAVITY = 9810.0  # mm/s²
POUND = 0.45359237

# Each kind's unit in jobs, as pint spells it, and the factors of everyday units. These spare most runs
# pint's start-up, and settle what pint leaves open: to it a hertz is a radian a second.
_KINDS: dict[str, tuple[str | None, dict[str, float]]] = {
    "length": ("mm", {"mm": 1, "cm": 10, "m": 1e3, "in": 25.4, "inch": 25.4, '"': 25.4, "mil": 0.0254}),
    "mass": ("kg", {"kg": 1, "g": 1e-3, "lb": POUND, "oz": POUND / 16}),
    "angle": (None, {"deg": 1, "°": 1, "degree": 1, "degrees": 1, "rad": 180 / math.pi, "turn": 360}),
    "speed": (
        None,
        {"rpm": 1, "RPM": 1, "1/min": 1, "r/min": 1, "rev/min": 1, "Hz": 60, "rev/s": 60, "rps": 60}
        | {"rad/s": 30 / math.pi, "krpm": 1e3},
    ),
    "unbalance": ("g*mm", {"g*mm": 1, "gmm": 1, "kg*mm": 1e3, "kg*m": 1e6}),
    "density": ("kg/m^3", {"kg/m^3": 1, "g/cm^3": 1e3, "g/cc": 1e3}),
    "inertia": ("kg*mm^2", {"kg*mm^2": 1, "kg*m^2": 1e6}),
    "force": ("N", {"N": 1, "kN": 1e3}),
    "pressure": ("MPa", {"MPa": 1, "bar": 0.1, "kPa": 1e-3, "Pa": 1e-6, "GPa": 1e3}),
    "stiffness": ("N/mm", {"N/mm": 1, "N/m": 1e-3}),
    "damping": ("N*s/mm", {"N*s/m": 1e-3}),
    "velocity": ("m/s", {"m/s": 1, "km/h": 1 / 3.6}),
    "plain number": (None, {}),
    "grade": ("mm/s", {"mm/s": 1}),
}
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?:/(\d+))?\s*(.*)")
_LARGEST = 1e15


def rad_per_s(rpm: float) -> float:
    """The angular speed ω."""
    return rpm * math.pi / 30


def centrifugal(unbalance: Pull, rpm: float) -> Pull:
    """The force in N of an unbalance in kg·mm, or the moment in N·mm of one in kg·mm²."""
    return unbalance * (rad_per_s(rpm) ** 2 * NEWTON)


def significant(value: float, figures: int) -> float:
    """Rounded to so many figures."""
    return float(f"{value:.{figures}g}")


def polar(size: float, degrees: float) -> complex:
    """A vector across the axis, as x + iy."""
    return cmath.rect(size, math.radians(degrees))


def angle_of(vector: complex) -> float:
    """A vector's angle in [0, 360); rounding noise below zero does not become 360."""
    return round(math.degrees(cmath.phase(vector)), 9) % 360 if vector else 0.0


@cache
def _registry() -> "UnitRegistry[float]":
    import pint

    return pint.UnitRegistry()


def factor(unit: str, kind: str) -> float:
    """How many of the job's own units of this kind make one `unit`."""
    own, everyday = _KINDS[kind]
    if not everyday:
        raise ValueError(f"'{unit}' follows a number that takes no unit")
    spelled = unit.strip().replace("²", "^2").replace("³", "^3").replace("**", "^")
    spelled = re.sub(r"(?<=[a-zA-Z])[·⋅.\- ]+(?=[a-zA-Z])", "*", spelled)
    spelled = re.sub(r"(?<=[a-zA-Z])([23])\b", r"^\1", spelled)
    if spelled in everyday:
        return everyday[spelled]
    problem = ValueError(f"'{unit}' is not a unit of {kind}; use one such as {', '.join(list(everyday)[:4])}")
    if own is None or not re.fullmatch(r"([^\W\d]+(\^-?\d)?\s*[*/]?\s*){1,5}", spelled[:40]) or spelled[40:]:
        raise problem
    try:
        return float(_registry().Quantity(1.0, spelled).to(own).magnitude)
    except Exception as error:  # pint's parser raises many unrelated types
        raise problem from error


def quantity(value: object, kind: str) -> float:
    """A number, or a string with its unit, in the job's own unit of that kind."""
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        match = _QUANTITY.fullmatch(text)
        if match and re.match(r"[,' ]?\d", match[3]) and not match[3].startswith("1/min"):
            raise ValueError(f"'{value}' is ambiguous: write a decimal point and no thousands separator")
        if not match or (match[2] and not int(match[2])):
            raise ValueError(f"'{value}' is not a {kind}: write a number, with or without a unit")
        number = float(match[1]) / int(match[2] or 1) * (factor(match[3], kind) if match[3] else 1)
    elif isinstance(value, bool) or not hasattr(value, "__float__"):
        raise ValueError(f"expected a {kind}: a number, or a string with its unit")
    else:
        number = float(value)
    if not abs(number) < _LARGEST:
        raise ValueError(f"{value} is not a finite {kind}")
    return number

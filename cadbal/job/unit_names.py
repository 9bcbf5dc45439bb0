"""Units as people spell them."""

import math
import re
from functools import cache
from typing import TYPE_CHECKING

from cadbal.errors import BadValue
from cadbal.units import INCH, OUNCE, POUND, POUND_FORCE

if TYPE_CHECKING:
    from pint import UnitRegistry

_PSI = POUND_FORCE / INCH**2
_SMALL_MASSES = {"g": 1, "oz": OUNCE * 1e3, "kg": 1e3, "lb": POUND * 1e3}
_ARMS = {"mm": 1, "in": INCH, "cm": 10, "m": 1e3}
_UNBALANCES = {f"{mass}*{arm}": a * b for mass, a in _SMALL_MASSES.items() for arm, b in _ARMS.items()}
# Each kind's unit in jobs, as pint spells it, and the factors of everyday units. These spare most runs
# pint's start-up, and settle what pint leaves open: to it a hertz is a radian a second.
_KINDS: dict[str, tuple[str | None, dict[str, float]]] = {
    "length": ("mm", {"mm": 1, "cm": 10, "m": 1e3, "in": INCH, "ft": 12 * INCH, "mil": INCH / 1e3}),
    "mass": ("kg", {"kg": 1, "g": 1e-3, "lb": POUND, "oz": OUNCE, "grain": POUND / 7000}),
    "volume": ("mm^3", {"mm^3": 1, "cm^3": 1e3, "cc": 1e3, "ml": 1e3, "l": 1e6, "in^3": INCH**3}),
    "angle": (None, {"deg": 1, "rad": 180 / math.pi, "rev": 360, "arcmin": 1 / 60}),
    "speed": (
        None,
        {"rpm": 1, "Hz": 60, "rad/s": 30 / math.pi, "krpm": 1e3, "rev/s": 60, "1/s": 60, "s^-1": 60}
        | dict.fromkeys(("1/min", "/min", "min^-1", "rev/min", "r/min", "U/min", "tr/min"), 1),
    ),
    "unbalance": ("g*mm", {unit: _UNBALANCES[unit] for unit in ("g*mm", "oz*in", *_UNBALANCES)}),
    "density": ("kg/m^3", {"kg/m^3": 1, "g/cm^3": 1e3, "g/cc": 1e3, "lb/in^3": POUND / INCH**3 * 1e9}),
    "inertia": ("kg*mm^2", {"kg*mm^2": 1, "kg*m^2": 1e6}),
    "force": ("N", {"N": 1, "kN": 1e3, "lbf": POUND_FORCE, "lb": POUND_FORCE, "kg": 9.80665}),
    "pressure": (
        "MPa",
        {"MPa": 1, "bar": 0.1, "psi": _PSI, "kPa": 1e-3, "Pa": 1e-6, "GPa": 1e3, "ksi": _PSI * 1e3}
        | {"psia": _PSI, "bara": 0.1, "kg/cm^2": 0.0980665},
    ),
    "stiffness": ("N/mm", {"N/mm": 1, "N/m": 1e-3, "lbf/in": _PSI * INCH, "lb/in": _PSI * INCH}),
    "damping": ("N*s/mm", {"N*s/m": 1e-3, "Ns/m": 1e-3, "Ns/mm": 1}),
    "velocity": ("m/s", {"m/s": 1, "km/h": 1 / 3.6, "mph": 0.44704}),
    "plain number": (None, {}),
}
_FACTORS = ("m", "m^3", "kg", "s", "N")  # of which any other unit must be made
_OTHER_WORDS = {
    "mm": "mms millimetre millimetres millimeter millimeters",
    "cm": "cms",
    "in": "ins inch inches",
    "ft": "foot feet",
    "mil": "mils thou thous",
    "g": "gm gms grm grms gram grams gramm gramme grammes",
    "gr": "grs",
    "grain": "grains gn",
    "kg": "kgs kilo kilos kilogram kilograms",
    "lb": "lbs lbm pound pounds",
    "oz": "ozs ounce ounces",
    "deg": "degs degree degrees",
    "rad": "rads radian radians",
    "rev": "revs turn turns",
    "rpm": "rpms cpm",
    "rev/s": "rps",
    "s": "sec",
    "km/h": "kph kmh",
    "psi": "psig",
    "bar": "barg bars",
}
_WORDS = {word: own for own, others in _OTHER_WORDS.items() for word in (own, *others.split())}
_SIGNS = {"²": "^2", "³": "^3", "**": "^", "⁻¹": "^-1", "°": "deg", "º": "deg", "˚": "deg", "#": "lb"}
_SIGNS |= dict.fromkeys(("''", '"', "″", "”", "“"), "in")
_IMPERIAL = re.compile(r"\b(in|ft|mil|lb|lbf|oz|grain|psi|psia|ksi|mph)\b")


@cache
def _registry() -> "UnitRegistry[float]":
    import pint

    return pint.UnitRegistry()


def _as_unbalance(spelled: str) -> str:
    """Shops write oz·in as in-oz, ozin and even oz/in, and none of those can be anything else."""
    letters = re.sub(r"[*/]", "", spelled).lower()
    for mass in (*_SMALL_MASSES, "gr", "gm"):
        for arm in _ARMS:
            if letters in (mass + arm, arm + mass) and spelled.lower() != "mg":
                return f"{_WORDS[mass]}*{arm}"
    return spelled


def spelling(unit: str, kind: str) -> str:
    """The one spelling that stands for all of a unit's. "gr" is kept, so that its reading can be said."""
    spelled = re.sub(r"(?i)^r\.p\.m$", "rpm", unit.strip().rstrip("."))
    if spelled in ("'", "′", "’"):
        return "arcmin" if kind == "angle" else "ft"
    for sign, plain in _SIGNS.items():
        spelled = spelled.replace(sign, plain)
    spelled = re.sub(r"\s*(/|\bper\b)\s*", "/", spelled)
    spelled = re.sub(r"(?<=[a-zA-Z])([·⋅*.\- ]+|\s*[×]\s*|\s+x\s+)(?=[a-zA-Z])(?!x\s)", "*", spelled)
    spelled = re.sub(r"(?<=[a-zA-Z])([23]|-1)\b", r"^\1", spelled)
    spelled = re.sub(r"[a-zA-Z]+", lambda word: _WORDS.get(word[0].lower(), word[0]), spelled)
    if kind == "unbalance":
        spelled = _as_unbalance(spelled)
    if kind == "speed" and spelled.lower() in ("k", "k*rpm"):
        return "krpm"
    return next((own for own in _KINDS[kind][1] if own.lower() == spelled.lower()), spelled)


def is_imperial(spelled: str) -> bool:
    """Of a unit in its one spelling."""
    return bool(_IMPERIAL.search(spelled))


def is_absolute(text: str) -> bool:
    """Whether a pressure, or the title of a column of them, says that it counts from a vacuum."""
    return bool(re.search(r"(?i)(?<![a-z])(psi|m?bar|[mk]?pa)(a\b|[ (_]+(a|abs|absolute)\b)", text))


def factor(unit: str, kind: str) -> float:
    """How many of the job's own units of this kind make one `unit`."""
    own, everyday = _KINDS[kind]
    if not everyday:
        raise BadValue(f"'{unit}' follows a number that takes no unit", code="unknown-unit")
    spelled = re.sub(r"\bgr\b", "g", spelling(unit[:60], kind))
    if spelled in everyday:
        return everyday[spelled]
    if re.search(r"\btons?\b", spelled, re.IGNORECASE):
        raise BadValue(
            f"'{unit}' may be 1,000 kg or 2,000 lb: write tonne or short_ton", code="ambiguous-unit"
        )
    problem = BadValue(
        f"'{unit}' is not a unit of {kind}; use one such as {', '.join(list(everyday)[:4])}",
        code="unknown-unit",
    )
    if own is None or not re.fullmatch(r"([^\W\d]+(\^-?\d)?\s*[*/]?\s*){1,5}", spelled[:40]) or spelled[40:]:
        raise problem
    try:
        typed, units = _registry().Quantity(1.0, spelled), _registry()
        # Others could cancel, and leave a number that nobody meant: W/N is a speed, and J/N a length.
        natural = [units.get_dimensionality(name) for name in (own, *_FACTORS)]
        if all(units.get_dimensionality(name) in natural for name, _ in typed.unit_items()):
            return float(typed.to(own).magnitude)
    except Exception as error:  # pint's parser raises many unrelated types
        raise problem from error
    raise problem

"""Numbers and sections as plain tables of text. A key's words and unit make its heading."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from cadbal.results.section import Section

NOISE = 5e-7  # less than this is rounding, and is shown as 0
_UNITS = {
    "g_mm2": "g·mm²",
    "g_mm": "g·mm",
    "kg_mm2": "kg·mm²",
    "kg_m3": "kg/m³",
    "mm3": "mm³",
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
    "deg": "°",
    "Nm": "N·m",
    "N": "N",
    "MPa": "MPa",
    "Hz": "Hz",
    "rpm": "rpm",
    "J": "J",
}


@dataclass(frozen=True)
class Table:
    """With no `columns`, each row is a label and its value."""

    title: str
    columns: list[str]
    rows: list[list[str]]


def printable(text: str) -> str:
    """Without the control characters that could drive a terminal or break XML."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "?", text)


def number(value: float | None, exact: bool = False) -> str:
    """Four figures, or all of a dimension's, with no exponent at everyday sizes."""
    if value is None or not math.isfinite(value):
        return "–"
    if exact:
        return f"{round(value, 4) + 0.0:.10g}"
    if abs(value) < NOISE:
        return "0"
    text = f"{value:,.{max(3 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def direction_name(vector: Iterable[float]) -> str:
    """+X, −Z and so on, or else its three components."""
    values = list(vector)
    for letter, value in zip("XYZ", values):
        if abs(value) > 1 - 1e-9:
            return f"{'+' if value > 0 else '−'}{letter}"
    return f"({', '.join(f'{value + 0.0:.4f}' for value in values)})"


def _heading(key: str) -> tuple[str, str]:
    """A result key as words and a unit."""
    suffix = next((suffix for suffix in _UNITS if key.endswith(f"_{suffix}")), "")
    return key.removesuffix(f"_{suffix}").replace("_", " "), _UNITS.get(suffix, "")


def _cell(key: str, value: object) -> str:
    if isinstance(value, list):
        return ", ".join(_cell(key, item) for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and key.endswith(("_deg", "position_mm", "from_mm", "to_mm")):
        return f"{round(value, 2) % 360 if key.endswith('angle_deg') else round(value, 2) + 0.0:g}"
    return number(value) if value is None or isinstance(value, float) else str(value)


def _denoised(entry: Mapping[str, object], key: str) -> object:
    """An angle means nothing where its vector is rounding noise."""
    size = entry.get("unbalance_g_mm")
    return None if key == "angle_deg" and isinstance(size, float) and size < NOISE else entry.get(key)


def listing(
    title: str, entries: Sequence[Section | Mapping[str, object]] | None, keys: str = ""
) -> Iterator[Table]:
    """A table of like entries, if there are any, with a column for each of `keys` or else for every key."""
    if rows := [entry.given() if isinstance(entry, Section) else entry for entry in entries or ()]:
        shown = keys.split() or list(rows[0])
        columns = ["\n".join(filter(None, _heading(key))) for key in shown]
        yield Table(title, columns, [[_cell(key, _denoised(row, key)) for key in shown] for row in rows])


def facts(title: str, section: Section | None, keys: str = "") -> Iterator[Table]:
    """A section's single values, one to a row: those of `keys`, or else all."""
    values = section.given() if section else {}
    rows = [
        [_heading(key)[0], f"{_cell(key, value)} {_heading(key)[1]}".strip()]
        for key, value in values.items()
        if isinstance(value, str | int | float) and key in (keys.split() or values)
    ]
    if rows:
        yield Table(title, [], rows)


def whole_section(title: str, section: Section | None) -> Iterator[Table]:
    """Its single values, then a table for each of its lists and sub-sections. Curves are for the report."""
    yield from facts(title, section)
    for key, value in section.given().items() if section else ():
        if isinstance(value, Section) and key != "response":
            yield from whole_section(key.replace("_", " ").capitalize(), value)
        elif isinstance(value, list):
            yield from listing(key.replace("_", " ").capitalize(), value)

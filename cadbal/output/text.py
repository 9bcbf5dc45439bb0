"""Numbers and sections as plain tables of text. A key's words and unit make its heading."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from cadbal.output.wording import Wording, number
from cadbal.results.section import Section
from cadbal.units import KEY_ENDINGS

Place = Literal["lead", "below", "report"]


@dataclass(frozen=True)
class Table:
    """With no `columns`, each row is a label and its value.

    A table's `place` is with the verdict, below the plots, or in the report alone.
    """

    title: str
    columns: list[str]
    rows: list[list[str]]
    place: Place = "below"

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds figures, which are set to the right."""
        return [
            bool(self.columns) and all(re.match(r"[-+−–]?[\d,.]*( |°|$)", text) for text in column)
            for column in zip(*self.rows)
        ]


def placed(place: Place, tables: Iterable[Table]) -> Iterator[Table]:
    """The same tables, for that place."""
    return (replace(table, place=place) for table in tables)


def printable(text: str) -> str:
    """Without the control characters that could drive a terminal or break XML."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "?", text)


def direction_name(vector: Iterable[float]) -> str:
    """+X, −Z and so on, or else its three components."""
    values = list(vector)
    for letter, value in zip("XYZ", values):
        if abs(value) > 1 - 1e-9:
            return f"{'+' if value > 0 else '−'}{letter}"
    return f"({', '.join(f'{round(value, 4) + 0.0:.4f}' for value in values)})"


def _heading(key: str) -> tuple[str, str]:
    """A result key as words and its own unit."""
    suffix = next((suffix for suffix in KEY_ENDINGS if key.endswith(f"_{suffix}")), "")
    if key.endswith("_per_kg"):
        return key.replace("_", " "), ""
    return key.removesuffix(f"_{suffix}").replace("_", " "), KEY_ENDINGS.get(suffix, "")


def _cell(key: str, value: object, wording: Wording, kilograms: float = 1.0) -> str:
    """`kilograms` is the size of the unit that masses are in."""
    if isinstance(value, list):
        return ", ".join(_cell(key, item, wording, kilograms) for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return "–" if value is None else wording.say(value) if isinstance(value, str) else str(value)
    if key.endswith(("position_mm", "from_mm", "to_mm")):
        return wording.size(value, 2)
    if key.endswith("_deg"):
        return f"{round(value, 2) % 360 if key.endswith('angle_deg') else round(value, 2) + 0.0:g}"
    unit = _heading(key)[1]
    return number(value / kilograms) if unit == "kg" else wording.figure(value, unit)


def _unit(key: str, values: Sequence[object], wording: Wording) -> tuple[str, float]:
    """The reader's unit for these values of one key and, for masses, its size."""
    if (own := _heading(key)[1]) != "kg":
        return wording.unit(own), 1.0
    return wording.mass_unit(max((abs(value) for value in values if isinstance(value, float)), default=0.0))


def _denoised(entry: Mapping[str, object], key: str, wording: Wording) -> object:
    """An angle means nothing where its vector is noise."""
    size = entry.get("unbalance_g_mm")
    is_idle = key == "angle_deg" and isinstance(size, float) and wording.is_noise(size, "g·mm")
    return None if is_idle else entry.get(key)


def listing(
    title: str, entries: Sequence[Section | Mapping[str, object]] | None, wording: Wording, keys: str = ""
) -> Iterator[Table]:
    """A table of like entries, if there are any, with a column for each of `keys` or else for every key."""
    if rows := [entry.given() if isinstance(entry, Section) else entry for entry in entries or ()]:
        units = {key: _unit(key, [row.get(key) for row in rows], wording) for key in keys.split() or rows[0]}
        columns = ["\n".join(filter(None, (_heading(key)[0], unit))) for key, (unit, _) in units.items()]
        cells = [
            [_cell(key, _denoised(row, key, wording), wording, size) for key, (_, size) in units.items()]
            for row in rows
        ]
        yield Table(title, columns, cells)


def facts(title: str, section: Section | None, wording: Wording, keys: str = "") -> Iterator[Table]:
    """A section's single values, one to a row: those of `keys`, or else all."""
    values = section.given() if section else {}
    rows = [
        [_heading(key)[0], f"{_cell(key, value, wording, size)} {unit}".strip()]
        for key, value in values.items()
        if isinstance(value, str | int | float) and key in (keys.split() or values)
        for unit, size in [_unit(key, [value], wording)]
    ]
    if rows:
        yield Table(title, [], rows)


def whole_section(title: str, section: Section | None, wording: Wording) -> Iterator[Table]:
    """Its single values, then a table for each of its lists and sub-sections. Curves are for the report."""
    yield from facts(title, section, wording)
    for key, value in section.given().items() if section else ():
        if isinstance(value, Section) and key != "response":
            yield from whole_section(key.replace("_", " ").capitalize(), value, wording)
        elif isinstance(value, list):
            yield from listing(key.replace("_", " ").capitalize(), value, wording)

"""A table of gas pressure against crank angle, as spreadsheets save it."""

import csv
import re
from pathlib import Path

import numpy as np

from cadbal.arrays import Array
from cadbal.errors import CadbalError, bad_value, did_you_mean
from cadbal.job.pressure_cycles import fires_twice, one_cycle
from cadbal.job.text import read_text
from cadbal.job.unit_names import factor, is_absolute
from cadbal.notes import Notes
from cadbal.units import ATMOSPHERE

_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,' \u202f]*(?:[eE][-+]?\d+)?")
_UNIT = re.compile(r"(?<![a-z])(mpa|kpa|pa|mbar|bar|psi|atm)[ag]?(?![a-z])", re.IGNORECASE)
_SPELLINGS = {"mpa": "MPa", "kpa": "kPa", "pa": "Pa"}
Row = tuple[int, list[str]]


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _rows(text: str) -> list[Row]:
    """Numbered rows, split by the delimiter under which most of them hold two numbers."""
    lines = text.replace("−", "-").split("\n")

    def split(delimiter: str) -> list[Row]:
        parts = (
            [line.split() for line in lines]
            if delimiter == " "
            else [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []) for line in lines]
        )
        rows = [[cell.strip().lstrip("'").rstrip("°") for cell in cells] for cells in parts]
        return [
            (number, cells)
            for number, cells in enumerate(rows, 1)
            if any(cells) and not cells[0].startswith("#")
        ]

    return max(
        map(split, ";\t|, "), key=lambda rows: sum(sum(map(_is_number, cells)) >= 2 for _, cells in rows)
    )


def _numbers(cells: list[tuple[int, str]], path: Path) -> Array:
    """One column. Its decimal mark is settled by the cells that can be read only one way."""
    bare = [(line, re.sub(r"[' \u202f]", "", cell)) for line, cell in cells]
    for line, cell in cells:
        if not _is_number(cell):
            raise CadbalError(f"{path}, line {line}: '{cell}' is not a number.", code="not-a-number")
    readings = []
    for point, group in (".,", ",."):
        form = re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{point}\d*)?([eE][-+]?\d+)?")
        if all(form.fullmatch(cell) for _, cell in bare):
            readings.append([float(cell.replace(group, "").replace(point, ".")) for _, cell in bare])
    marked = [(line, cell) for line, cell in bare if "," in cell]
    if not readings or (len(readings) == 2 and marked):
        line, cell = (marked or bare)[0]
        raise CadbalError(
            f"{path}, line {line}: '{cell}' is ambiguous. Write a decimal point and no thousands separator.",
            code="ambiguous-value",
        )
    return np.array(readings[0])


def _columns(titles: list[str], numeric: list[int], wanted: str | None, path: Path) -> list[int]:
    """That of the angles, and then that of the pressures, or one for each cycle."""

    def titled(pattern: str) -> list[int]:
        return [i for i in numeric if re.search(pattern, titles[i], re.IGNORECASE)]

    pressures = titled(rf"press|druck|{_UNIT.pattern}")
    angles = [i for i in titled(r"angle|deg|°|theta|winkel|\bca\b|crank|tdc") if i not in pressures]
    angle = angles[0] if angles else next((i for i in numeric if i not in pressures), numeric[0])
    if wanted:
        pressures = [i for i in numeric if titles[i].lower() == wanted.lower()] or titled(re.escape(wanted))
        if not pressures:
            raise CadbalError(
                "{path}: no column is called '{wanted}'. {hint}",
                code="unknown-column",
                path=path,
                wanted=wanted,
                hint=did_you_mean(wanted, titles),
            )
    pressures = [i for i in pressures or numeric if i != angle]
    cycles = [i for i in titled(r"(cycle|cyc|zyklus)\W*_?\d") if i != angle]
    if len(cycles) > 1 and not wanted:
        return [angle, *cycles]
    if len(pressures) != 1:
        raise CadbalError(
            f"{path}: which column holds the pressure? Name it with engine.gas.column.", code="which-column"
        )
    return [angle, pressures[0]]


def read_pressure(
    path: Path,
    unit: str | None,
    column: str | None,
    period: float,
    notes: Notes,
    firing: float = 0.0,
    as_gauge: bool = False,
) -> tuple[Array, Array]:
    """Angles in degrees over one period, and pressures in MPa. `firing` is the table's angle at firing.

    `as_gauge` takes the atmosphere off pressures that are said to be absolute.
    """
    try:
        rows = _rows(read_text(path, notes))
    except csv.Error as error:
        raise CadbalError(f"{path}: this is not a CSV table ({error}).", code="not-a-table") from None
    data = [i for i, (_, cells) in enumerate(rows) if sum(map(_is_number, cells)) >= 2]
    if len(data) < 4:
        raise CadbalError(
            f"{path}: expected rows of crank angle and pressure, but found {len(data)}.", code="too-few-rows"
        )
    numeric = [i for i, cell in enumerate(rows[data[0]][1]) if _is_number(cell)]
    for line, cells in rows[: data[0]] + rows[data[-1] + 1 :]:
        found = [[*cells, *[""] * (max(numeric) + 1)][i] for i in numeric]
        if _is_number(found[0]) or (any(map(_is_number, found)) and re.match(r"[-(]?\d", found[0])):
            raise CadbalError(
                f"{path}, line {line}: expected plain numbers, but found {' and '.join(map(repr, found))}.",
                code="not-a-number",
            )
    above = [cells for _, cells in rows[: data[0]] if sum(map(bool, cells)) >= 2][-2:]
    width = max(len(cells) for _, cells in rows)
    titles = [" ".join(cells[i] for cells in above if i < len(cells)).strip() for i in range(width)]
    chosen = _columns(titles, numeric, column, path)
    body = [(line, cells) for line, cells in rows[data[0] : data[-1] + 1] if cells not in above]
    # Decimal commas in a comma-separated file show as more numbers than there are titles.
    for line, cells in body:
        if above and sum(map(bool, cells)) > max(map(len, above)):
            raise CadbalError(
                f"{path}, line {line}: more cells than titles. With decimal commas, separate by semicolons.",
                code="too-many-cells",
            )
    angles, *pressures = (
        _numbers([(line, [*cells, *[""] * width][i]) for line, cells in body], path) for i in chosen
    )
    stated = _UNIT.search(titles[chosen[1]])
    own = stated and _SPELLINGS.get(stated[1].lower(), stated[1].lower())
    if not (unit or own):
        raise CadbalError(
            f'{path}: the pressure has no unit. Title its column "pressure (bar)", or give engine.gas.unit.',
            code="needs-unit",
        )
    try:
        size = factor(unit or own or "", "pressure")
    except ValueError as error:
        raise bad_value("engine.gas.unit", error) from None
    if own and size != factor(own, "pressure"):
        raise CadbalError(
            f"{path} gives its pressure in {own}, but engine.gas.unit says {unit}.", code="units-disagree"
        )
    if re.search(r"\brad", titles[chosen[0]], re.IGNORECASE):
        angles = np.degrees(angles)
    if re.search(r"(?i)b\.?tdc|before|v\.? ?OT", titles[chosen[0]]):
        notes.assume(
            "The angles in {name} count before top dead centre, as their title says.",
            code="angles-before-tdc",
            name=path.name,
        )
        angles = -angles
    if not (np.isfinite(angles).all() and np.isfinite(pressures).all()):
        raise CadbalError(f"{path}: a number is too large.", code="not-finite")
    datum = ATMOSPHERE if as_gauge and is_absolute(f"{unit} {titles[chosen[1]]}") else 0.0
    cycle = one_cycle(angles, [own * size - datum for own in pressures], period, firing, path.name, notes)
    if fires_twice(cycle, period):
        notes.warn(
            "The pressure in {name} peaks at every turn. If that is so, write strokes = 2.",
            code="fires-every-turn",
            name=path.name,
        )
    return cycle

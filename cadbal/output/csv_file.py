"""CSV that a spreadsheet opens safely."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path


def _cell(value: float | str | None) -> str:
    if isinstance(value, str):  # a leading quote keeps a spreadsheet from running text as a formula
        return f"'{value}" if value.lstrip()[:1] in tuple("=+-@") else value
    return "" if value is None else f"{value + 0:.10g}"


def write_csv(
    path: Path,
    columns: Sequence[str],
    rows: Iterable[Sequence[float | str | None]],
    comments: Sequence[str] = (),
) -> Path:
    """Numbers get ten figures and text is never a formula. `comments` go first, each behind a #."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(f"# {line.replace(',', ';')}\r\n" for line in comments)
        csv.writer(file).writerows([map(_cell, row) for row in (columns, *rows)])
    return path

"""The text of solver decks: include files, and numbers as Fortran writes them."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from cadbal.sdk.formats import BadValue, CadbalError, Notes, beside, read_text

MOST_DEPTH, MOST_FILES, MOST_BYTES = 16, 2000, 2**30
MOST_ID, MOST_MEMBERS = 2**40, 20_000_000
Line = tuple[str, str]  # where it stands, and its text


def deck_lines(
    path: Path, included: Callable[[str, Iterator[str]], str | None], notes: Notes
) -> Iterator[Line]:
    """Every line, with include files in their places. `included` gives the file that a line names, if any."""
    opened, total = 0, 0

    def lines(file: Path, chain: tuple[Path, ...]) -> Iterator[Line]:
        nonlocal opened, total
        if file.resolve() in chain:
            raise CadbalError(
                f"the includes form a cycle: {' → '.join(p.name for p in (*chain, file))}.",
                code="include-cycle",
            )
        if file.is_file() and not file.stat().st_size:
            return
        text = read_text(file, notes, MOST_BYTES)
        opened, total = opened + 1, total + len(text)
        if len(chain) > MOST_DEPTH or opened > MOST_FILES or total > MOST_BYTES:
            raise CadbalError(
                f"the includes pass the limit of {MOST_DEPTH} deep, {MOST_FILES} files or 1 GiB in all.",
                code="over-limit",
            )
        numbered = enumerate(text.split("\n"), 1)
        for number, line in numbered:
            where = f"{file.name}, line {number}" if chain else f"line {number}"
            if (name := included(line, (following for _, following in numbered))) is None:
                yield where, line
                continue
            if not name.isprintable() or len(name) > 250:
                raise CadbalError(f"{where}: the include does not name a file.", code="bad-include")
            target = next(
                (p for folder in (file.parent, path.parent) if (p := beside(folder, name)).is_file()), None
            )
            if target is None:
                raise CadbalError(f"{where}: the include file '{name}' is missing.", code="missing-file")
            yield from lines(target, (*chain, file.resolve()))

    return lines(path, ())


def real(text: str) -> float:
    """A Fortran real, such as 1.5D3 or Nastran's 7.85-9. Blank is zero."""
    try:
        value = float(text)
    except ValueError:
        spelled = re.sub(r"(?<=[\d.])([-+])", r"e\1", text.strip().lower().replace("d", "e"))
        try:
            value = float(spelled or 0)
        except ValueError:
            value = np.nan
    if not abs(value) < 1e30 or "_" in text:
        hint = ". Parameters are not followed, so write their values in" * text.strip().startswith(("<", "%"))
        raise BadValue(
            "'{written}' is not a number{hint}", code="not-a-number", written=text.strip(), hint=hint
        )
    return value


def integer(text: str) -> int:
    """Blank is zero. Raises ValueError for anything but signed digits, or a size of `MOST_ID` or more."""
    text = text.strip()
    if text and not (re.fullmatch(r"[-+]?[0-9]{1,13}", text) and abs(int(text)) < MOST_ID):
        raise BadValue(f"'{text}' is not a whole number", code="not-a-number")
    return int(text or 0)

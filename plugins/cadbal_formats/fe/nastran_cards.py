"""The bulk-data cards of a Nastran deck, in small, large or free fields."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from cadbal.sdk.formats import CadbalError, Notes
from cadbal_formats.fe.deck_text import deck_lines, integer, real
from cadbal_formats.fe.left_out import say_cut_short


@dataclass
class Card:
    """`fields` count from 0 after the name, and run on through the continuation lines."""

    where: str
    name: str
    fields: list[str]

    def text(self, index: int) -> str:
        """Stripped, and empty beyond the card's end."""
        return self.fields[index].strip() if index < len(self.fields) else ""

    def integer(self, index: int) -> int:
        """Zero where the field is blank or absent; ValueError where it is not a whole number."""
        return integer(self.text(index))

    def real(self, index: int) -> float:
        """Zero where the field is blank or absent. Nastran's short exponent, as in 7.85-9, is understood."""
        return real(self.text(index))


def _included(line: str, following: Iterator[str]) -> str | None:
    if line.lstrip()[:7].upper() != "INCLUDE":
        return None
    name = line.strip()[7:].strip()
    if not name.startswith(("'", '"')):
        return name.partition("$")[0].strip()
    while name.count(name[0]) < 2 and len(name) < 1000 and (more := next(following, None)) is not None:
        name += more.strip()  # a quoted path may run over several lines
    return name[1:].partition(name[0])[0]


def _split(line: str) -> tuple[str, list[str]]:
    """A line's first field, and its data fields: eight, or four where they are large."""
    if "," in line:
        head, *fields = (text.strip() for text in line.split(","))
        count = 4 if "*" in head else 8
        if len(fields) == count + 1 and (
            not fields[-1] or (fields[-1][0] in "+*" and not re.fullmatch(r"\+\d*\.\d*", fields[-1]))
        ):
            fields.pop()
        return head, fields + [""] * (-len(fields) % count)
    line = line.expandtabs(8)
    width = 16 if "*" in line[:8] else 8
    return line[:8].strip(), [line[at : at + width] for at in range(8, 72, width)]


def cards(path: Path, notes: Notes) -> list[Card]:
    """In capitals, from BEGIN BULK or else the top, to ENDDATA. Refuses superelements and replication."""
    lines = [
        (where, line.partition("$")[0].rstrip().upper()) for where, line in deck_lines(path, _included, notes)
    ]
    start = next((i + 1 for i, (_, line) in enumerate(lines) if re.match(r"\s*BEGIN\s+BULK", line)), 0)
    found: list[Card] = []
    for where, line in lines[start:]:
        if not line or line.startswith(("//", "#")):  # OptiStruct's comments
            continue
        if line.lstrip().startswith("ENDDATA"):
            break
        if line.lstrip().startswith(("BEGIN", "=")):
            raise CadbalError(
                f"{where}: superelements, modules and replication are not supported. Export a plain deck.",
                code="unsupported",
            )
        head, fields = _split(line)
        if not head or head[0] in "+*":
            if found:
                found[-1].fields += fields
        else:
            found.append(Card(where, head.rstrip("* "), fields))
    else:
        if start:
            say_cut_short("it has no ENDDATA", notes)
    return found

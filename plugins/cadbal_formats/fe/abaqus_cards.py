"""The keyword cards of an Abaqus or CalculiX deck."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from cadbal.sdk.formats import Notes
from cadbal_formats.fe.deck import Line, deck_lines


@dataclass
class Card:
    """`name` and the options' keys are in capitals, with no spaces."""

    where: str
    name: str
    options: dict[str, str]
    lines: list[Line] = field(default_factory=list)

    def option(self, key: str) -> str:
        """The value in capitals, or empty where the option is absent or has no value."""
        return self.options.get(key, "").upper()

    def rows(self) -> Iterator[list[str]]:
        """Each data line's fields. `where` follows along, for error messages."""
        for self.where, line in self.lines:  # noqa: B020
            yield line.rstrip(", \t").split(",")


def _keyword(line: str) -> tuple[str, dict[str, str]]:
    name, *options = re.findall(r'(?:"[^"]*"|[^,])+', line.strip()[1:]) or [""]
    pairs = (option.partition("=") for option in options)
    return "".join(name.upper().split()), {
        "".join(k.upper().split()): v.strip().strip('"') for k, _, v in pairs
    }


def _included(line: str, _: Iterator[str]) -> str | None:
    if "*" not in line[:12] or not line.lstrip().upper().startswith("*INCLUDE"):
        return None
    return _keyword(line)[1].get("INPUT", "")


def cards(path: Path, notes: Notes) -> list[Card]:
    """In order, with includes in place, comments dropped, and continued keyword lines joined."""
    found: list[Card] = []
    unfinished = ""
    for where, line in deck_lines(path, _included, notes):
        line = line.strip()
        if not line or line.startswith("**"):
            continue
        if unfinished and "=" in line and not line.startswith("*"):
            line = unfinished + line
            found.pop()
        unfinished = ""
        if line.startswith("*"):
            found.append(Card(where, *_keyword(line)))
            unfinished = line if line.endswith(",") else ""
        elif found:
            found[-1].lines.append((where, line))
    return found

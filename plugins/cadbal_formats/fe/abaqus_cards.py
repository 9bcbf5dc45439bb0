"""The keyword cards of an Abaqus or CalculiX deck."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cadbal.sdk.formats import Notes
from cadbal_formats.fe.deck_text import Line, deck_lines

# Abaqus takes any keyword or parameter that is cut short, so these are all that cadbal reads, in full.
_PARAMETERS = {
    keyword: parameters.split()
    for keyword, parameters in {
        "NODE": "NSET SYSTEM INPUT",
        "ELEMENT": "TYPE ELSET INPUT",
        "NSET": "NSET ELSET GENERATE INTERNAL INSTANCE",
        "ELSET": "ELSET GENERATE INTERNAL INSTANCE",
        "INCLUDE": "INPUT",
        "PART": "NAME",
        "INSTANCE": "NAME PART",
        "MATERIAL": "NAME",
        "DENSITY": "POREFLUID",
        "ELASTIC": "TYPE",
        "SOLIDSECTION": "ELSET MATERIAL",
        "SURFACE": "NAME TYPE",
        "TIE": "NAME POSITIONTOLERANCE",
        "COUPLING": "REFNODE SURFACE",
        "KINEMATICCOUPLING": "REFNODE",
        "DISTRIBUTINGCOUPLING": "ELSET",
        "RIGIDBODY": "REFNODE ELSET NSET PINNSET TIENSET",
        "TRANSFORM": "NSET TYPE",
        "EQUATION": "INPUT",
        "MPC": "INPUT",
    }.items()
}
MASS_CARDS = {
    "NONSTRUCTURALMASS": "*NONSTRUCTURAL MASS",
    "MATRIXINPUT": "*MATRIX INPUT",
    "MASSADJUST": "*MASS ADJUST",
}
GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT", "SYMMETRICMODELGENERATION")
_KEYWORDS = [
    *_PARAMETERS, *MASS_CARDS, *GENERATORS, "SYSTEM", "ENDPART", "ENDINSTANCE",
    "ASSEMBLY", "ENDASSEMBLY", "CYCLICSYMMETRYMODEL",
    "BOUNDARY", "MODELCHANGE", "CONTACT", "CONTACTPAIR", "MASS", "MATRIX",
]  # fmt: skip


@dataclass
class Card:
    """`name` and the options' keys are in full and in capitals, with no spaces."""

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


def _in_full(word: str, known: Sequence[str]) -> str:
    word = "".join(word.upper().split())
    return word if word in known else next((full for full in known if word and full.startswith(word)), word)


def _keyword(line: str) -> tuple[str, dict[str, str]]:
    word, *options = re.findall(r'(?:"[^"]*"|[^,])+', line.strip()[1:]) or [""]
    name, pairs = _in_full(word, _KEYWORDS), (option.partition("=") for option in options)
    return name, {
        _in_full(key, _PARAMETERS.get(name, ())): value.strip().strip('"') for key, _, value in pairs
    }


def _included(line: str, following: Iterator[str]) -> str | None:
    if "*" not in line or not line.lstrip().startswith("*") or _keyword(line)[0] != "INCLUDE":
        return None
    if "INPUT" not in _keyword(line)[1] and line.rstrip().endswith(","):
        line += next(following, "")
    return _keyword(line)[1].get("INPUT", "")


def _continues_keyword(line: str) -> bool:
    """Some exporters end every keyword line with a comma, so the next must look like parameters."""
    return not line.startswith("*") and (
        "=" in line or line.upper().startswith(("GEN", "INTERNAL", "UNSORTED"))
    )


def cards(path: Path, notes: Notes) -> list[Card]:
    """In order, with includes in place, comments dropped, and continued keyword lines joined."""
    found: list[Card] = []
    unfinished = ""
    for where, line in deck_lines(path, _included, notes):
        line = line.strip()
        if not line or line.startswith("**"):
            continue
        if unfinished and _continues_keyword(line):
            line = unfinished + line
            found.pop()
        unfinished = ""
        if line.startswith("*"):
            found.append(Card(where, *_keyword(line)))
            unfinished = line if line.endswith(",") else ""
        elif found:
            found[-1].lines.append((where, line))
    return found

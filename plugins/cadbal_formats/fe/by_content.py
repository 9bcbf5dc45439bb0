""".dat and .fem, which several programs use for decks, and as many for other things."""

import re
from pathlib import Path

from cadbal.sdk.formats import CadbalError, Model, ModelFormat, Notes
from cadbal_formats.fe.abaqus import ABAQUS
from cadbal_formats.fe.ansys import ANSYS
from cadbal_formats.fe.nastran import NASTRAN

_SIGNS: dict[bytes, ModelFormat] = {
    rb"^[ \t]*(BEGIN\s+BULK|CEND\b|GRID\*?\s*[,\s]\s*\d|C(TETRA|HEXA|PENTA)\*?\s*[,\s]\s*\d)": NASTRAN,
    rb"^[ \t]*(NBLOCK\s*,|/PREP7)": ANSYS,
    rb"^\*(NODE|ELEMENT)\s*(,|$)": ABAQUS,  # a solver's listing echoes these too, but indented
}


def _reader(path: Path) -> ModelFormat | None:
    with path.open("rb") as file:
        head = file.read(2**22)
    if head[:2] in (b"\xff\xfe", b"\xfe\xff"):
        head = head.replace(b"\0", b"")
    lines = head.removeprefix(b"\xef\xbb\xbf").upper().replace(b"\r", b"\n")
    return next((reader for sign, reader in _SIGNS.items() if re.search(sign, lines, re.MULTILINE)), None)


class DeckByContent:
    """A Nastran, OptiStruct, ANSYS or Abaqus deck, whichever it proves to be."""

    description = "Nastran, OptiStruct, ANSYS or Abaqus decks, told by their content"

    def recognises(self, path: Path) -> bool:
        """Whether it is a deck, and not a solver's listing or a table."""
        return _reader(path) is not None

    def read(self, path: Path, scale: float | None, notes: Notes) -> Model:
        """As that format's own reader does."""
        if (reader := _reader(path)) is None:
            raise CadbalError(
                "this is no Nastran, ANSYS or Abaqus input deck. If it is a solver's results or a "
                "pre-processor's own file, give the input deck or the CAD model.",
                code="wrong-format",
            )
        return reader.read(path, scale, notes)


DECK = DeckByContent()

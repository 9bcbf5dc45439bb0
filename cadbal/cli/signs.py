"""Stand-ins for the signs that a console's code page lacks, so that a minus never becomes a question mark."""

import codecs
import unicodedata

PLAIN_SIGNS = "cadbal-plain-signs"  # the name of the error handler
_STAND_INS = {
    "−": "-", "–": "-", "·": "*", "⋅": "*", "×": "x", "²": "^2", "³": "^3", "°": " deg", "±": "+/-", "µ": "u",
    "Ø": "dia ", "∠": "at ", "→": "->", "≤": "<=", "≥": ">=", "…": "...", "•": "*", "“": '"', "”": '"',
    "‘": "'", "’": "'", "─": "-", "Σ": "sum ", "θ": "theta", "ω": "omega", "π": "pi",
}  # fmt: skip


def _stand_in(sign: str) -> str:
    if "\u2800" <= sign <= "\u28ff":  # the spinner's dots
        return "*"
    bare = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    return _STAND_INS.get(sign) or bare or sign.encode("ascii", "backslashreplace").decode()


def _replace(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_stand_in, error.object[error.start : error.end])), error.end


codecs.register_error(PLAIN_SIGNS, _replace)

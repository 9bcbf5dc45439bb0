"""The records of a STEP file, as text, for what OCCT does not pass on or is too late in telling."""

import re
from functools import cached_property

_RECORD = re.compile(r"#(\d+)\s*=\s*((?:[^';]+|'[^']*')*+);")
_NUMBER = r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)"
_ESCAPE = re.compile(
    r"\\\\|\\X([24])\\([0-9A-F]*)\\X0\\|\\X\\([0-9A-F]{2})|\\S\\(.)|\\P[A-I]\\", re.IGNORECASE
)


def _unescaped(match: re.Match[str]) -> str:
    if match[1]:
        return bytes.fromhex(match[2]).decode("utf-16-be" if match[1] == "2" else "utf-32-be", "replace")
    if match[3] or match[4]:
        return chr(int(match[3], 16) if match[3] else ord(match[4]) + 128)
    return "\\" * (match[0] == "\\\\")


def escaped(text: str) -> str:
    """As a string holds it, but for its quotes: in printable ASCII, with backslashes doubled."""
    return re.sub(
        r"[^ -~]+",
        lambda match: f"\\X2\\{match[0].encode('utf-16-be', 'replace').hex().upper()}\\X0\\",
        text.replace("\\", "\\\\"),
    )


class Records:
    """Each record's text by its number. The file is split only when one is first asked for."""

    def __init__(self, whole: str) -> None:
        self.whole = whole

    @cached_property
    def text(self) -> dict[int, str]:
        """From after the equals sign to before the semicolon."""
        return {int(number): body for number, body in _RECORD.findall(self.whole)}

    def of_type(self, name: str) -> list[int]:
        """The numbers of the records of exactly this entity, leaving out complex ones."""
        return [n for n, body in self.text.items() if body.startswith(name) and body[len(name)] in "( \r\n"]

    def links(self, number: int) -> list[int]:
        """The records that this one refers to, in order. A # within a string is no reference."""
        return [int(n) for n in re.findall(r"#(\d+)", re.sub(r"'[^']*'", "", self.text[number]))]

    def strings(self, number: int) -> list[str]:
        """Its strings in order, decoded."""
        found = re.findall(r"'((?:[^']|'')*)'", self.text[number].replace("\n", "").replace("\r", ""))
        return [_ESCAPE.sub(_unescaped, text.replace("''", "'")) for text in found]

    def value(self, number: int) -> float:
        """The record's first number that closes a bracket, as a measure or an exponent does."""
        return float(re.findall(rf"[(,]\s*{_NUMBER}\s*\)", re.sub(r"'[^']*'", "", self.text[number]))[0])

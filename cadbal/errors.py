"""The exceptions that users are meant to see."""

from collections.abc import Iterable
from copy import copy
from typing import Self

from cadbal.findings import Finding
from cadbal.phrases import Phrase, phrase_of


class _Coded(Exception):
    """With `values`, the text is the template of a `Phrase`."""

    code = "bad-input"

    def __init__(self, text: str = "", /, code: str = "", **values: object) -> None:
        self.text, self.code = (
            phrase_of(str(text) if isinstance(text, Exception) else text, values),
            code or self.code,
        )
        super().__init__(text)

    def __str__(self) -> str:
        return str(self.text)

    @property
    def finding(self) -> Finding:
        """As a result lists it."""
        return Finding(self.code, "error", self.text)

    def within(self, where: object) -> Self:
        """The same error, said of a file or a key."""
        located = copy(self)
        located.text = f"{where}: " + self.text
        located.args = (str(located.text),)
        return located


class CadbalError(_Coded):
    """Bad input or an impossible request. The message names the cause and the remedy, and `code` its kind."""


class BadValue(_Coded, ValueError):
    """A value of a job that cannot be taken. It is a clause, to follow the value's key."""

    code = "bad-value"


class UnsoundGeometry(CadbalError):
    """A planned operation cannot be built truly. Another plan may still work."""

    code = "unsound-geometry"


class Untriangulated(CadbalError):
    """A solid can be weighed whole, but its triangles do not enclose it, so it cannot be cut into slabs."""

    code = "untriangulated"


def bad_value(where: object, error: Exception) -> CadbalError:
    """For a value that was read outside a job's tables."""
    cause = error if isinstance(error, BadValue) else BadValue(str(error))
    return CadbalError(cause.text + ".", code=cause.code).within(where)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    from difflib import get_close_matches

    names = {name.lower(): name for name in known}
    near = get_close_matches(word.lower(), names, n=1, cutoff=0.6)
    if near:
        return Phrase("Did you mean '{nearest}'?", nearest=names[near[0]])
    listed = sorted(names.values())
    return f"Known: {', '.join(listed[:30])}{', …' if len(listed) > 30 else ''}."


def as_refusal(error: Exception) -> CadbalError:
    """Any failure as one message, with no traceback."""
    if isinstance(error, CadbalError):
        return error
    if isinstance(error, OSError) and error.strerror:
        refusal = CadbalError(f"{error.strerror}.", code="system-error")
        return refusal.within(error.filename) if error.filename else refusal
    return CadbalError(
        f"cadbal failed unexpectedly ({type(error).__name__}: {error}). "
        "No result was given. Run it with CADBAL_DEBUG=1 for a traceback to report.",
        code="internal-error",
    )


def crash(source: str, cause: str) -> CadbalError:
    """For a process that a signal or a fault has ended."""
    what = (
        "ran out of memory, or was killed"
        if cause == "SIGKILL"
        else f"crashed in the CAD kernel or another library ({cause})"
    )
    return CadbalError(
        f"{source}: cadbal {what}. No result was given, and none of your files was changed. "
        "Heal the model in CAD and export it again, or run with CADBAL_DEBUG=1 for a traceback to report.",
        code="crashed",
    )

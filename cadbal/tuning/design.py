"""A parametric design: something that gives a part for the values of its parameters."""

import inspect
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from typing import Protocol

from cadbal.errors import CadbalError, did_you_mean

Build = Callable[[Mapping[str, object]], object]  # as `Design.build`


class RebuildFailed(Exception):
    """These values give no sound part, though others may. The message is a clause that says why."""


@contextmanager
def refusal_fails() -> Iterator[None]:
    """A model that is refused is a failed rebuild."""
    try:
        yield
    except CadbalError as error:
        raise RebuildFailed(f"its model is refused ({error.code.replace('-', ' ')})") from None


class Design(Protocol):
    """`name` is for messages."""

    name: str

    @property
    def drawn(self) -> Mapping[str, object]:
        """The design's own values. A script shows them only once it has run."""

    def needs(self, names: Collection[str]) -> Collection[str]:
        """Which of these have no value of their own. A name that it lacks is refused."""

    def build(self, values: Mapping[str, object]) -> object:
        """A live CAD object, with these values in place of its own. It may raise RebuildFailed."""


def is_number(value: object) -> bool:
    """A switch is not one."""
    return isinstance(value, Real) and not isinstance(value, bool)


def in_words(error: BaseException) -> str:
    """On one line. The CAD kernel's exceptions often have no text."""
    return ": ".join(filter(None, (type(error).__name__, " ".join(str(error).split())[:200].rstrip("."))))


class FunctionDesign:
    """A function whose arguments are the parameters, and whose defaults are the design as it stands."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._function = function
        self.name = str(getattr(getattr(function, "func", function), "__name__", "design")).strip("<>")
        arguments = inspect.signature(function).parameters.values()
        self._is_open = any(own.kind is own.VAR_KEYWORD for own in arguments)
        self._named = [own for own in arguments if own.kind not in (own.VAR_KEYWORD, own.VAR_POSITIONAL)]
        self.drawn = {own.name: own.default for own in self._named if own.default is not own.empty}

    def needs(self, names: Collection[str]) -> Collection[str]:
        known = [own.name for own in self._named]
        for name in (name for name in names if name not in known and not self._is_open):
            raise CadbalError(
                "{name} has no parameter '{parameter}'. {hint}",
                code="unknown-parameter",
                name=self.name,
                parameter=name,
                hint=did_you_mean(name, known),
            )
        for name in (name for name in known if name not in (*names, *self.drawn)):
            raise CadbalError(
                f"{self.name} needs a value for '{name}'. Give it a default, or put it in `values`.",
                code="needs-value",
            )
        return [name for name in names if self.drawn.get(name) is None]

    def build(self, values: Mapping[str, object]) -> object:
        given = dict(values)
        first = [given.pop(own.name, own.default) for own in self._named if own.kind is own.POSITIONAL_ONLY]
        try:
            return self._function(*first, **given)
        except Exception as error:  # the user's own code, and a kernel whose failures share no base
            raise RebuildFailed(in_words(error)) from error

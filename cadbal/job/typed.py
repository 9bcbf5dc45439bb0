"""A record of how a job's values were typed: in which units, and which took a decision to read."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from cadbal.findings import Finding
from cadbal.notes import Notes
from cadbal.phrases import phrase_of


@dataclass
class Typed:
    """`units` counts the values by their kind and their unit, which is empty for a plain number."""

    units: Counter[tuple[str, str]] = field(default_factory=Counter)
    readings: Notes = field(default_factory=Notes)


# Plugins validate keys of their own, so the record cannot be handed down as an argument.
_CURRENT: ContextVar[Typed | None] = ContextVar("typed", default=None)


@contextmanager
def recording() -> Iterator[Typed]:
    """Of every quantity that is read within the block."""
    token = _CURRENT.set(record := Typed())
    try:
        yield record
    finally:
        _CURRENT.reset(token)


def count_unit(kind: str, unit: str) -> None:
    """One more value was typed in this unit."""
    if record := _CURRENT.get():
        record.units[kind, unit] += 1


def say_reading(text: str, /, code: str, **values: object) -> None:
    """For a value that someone else might read otherwise."""
    if record := _CURRENT.get():
        record.readings.add(Finding(code, "assumption", phrase_of(text, values)))

"""What a job key carries beside its type and unit: its flag, its label on the page, and its conditions.

Each is written in the key's own annotation. The command line, the page and the manual are made from them.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from cadbal.notes import Notes

Mark = TypeVar("Mark")


@dataclass(frozen=True)
class Flag:
    """The flag and the Python keyword that override a key. They are named after it, unless named here.

    `kind` is what the flag's parser takes, and `rivals` are the keys of its table that it displaces.
    """

    metavar: str
    help: str
    kind: Any = str
    rivals: tuple[str, ...] = ()
    name: str = ""
    keyword: str = ""


@dataclass(frozen=True)
class Label:
    """The name of a key's control on the page, which can set no other keys."""

    text: str


@dataclass(frozen=True)
class OfOneShaft:
    """A key that holds for one shaft alone: as a position along it, as its mass, or as the choice of it."""

    words: str
    kind: Literal["position", "mass", "choice"] = "position"


class NamesBodies:
    """A key that may give bodies by their numbers, which a new export can pass to others."""


@dataclass(frozen=True)
class Context:
    """What a condition may look at: the key's own `table`, and the whole job."""

    table: Any
    job: Any
    has_model: bool

    @property
    def no_rotor(self) -> str:
        """What the job is about, if that has no planes and no verdict."""
        if self.job.locomotive or self.job.linkage:
            return "a locomotive" if self.job.locomotive else "a linkage"
        return "a job with unknowns" if self.job.has_unknowns else ""

    @property
    def unjudged(self) -> str:
        """The same, or field balancing with nothing beside its readings."""
        is_field = self.job.field and not (self.has_model or self.job.mass or self.job.engine)
        return self.no_rotor or ("field balancing" if is_field else "")


@dataclass(frozen=True)
class Unused:
    """A key has no effect `when` this is true. What it gives may stand for `{}` in the `reason`."""

    when: Callable[[Context], object]
    reason: str = "{}"


NAMES_BODIES = NamesBodies()
NEEDS_MODEL = Unused(lambda at: not at.has_model, "there is no model")
NEEDS_VERDICT = Unused(lambda at: at.unjudged, "{} gets no verdict")


def marks(field: FieldInfo, kind: type[Mark]) -> list[Mark]:
    """Those of one kind in a key's annotation."""
    return [own for own in field.metadata if isinstance(own, kind)]


def marked(tables: Mapping[str, type[BaseModel]], kind: type[Mark]) -> dict[str, Mark]:
    """By their dotted keys, in tables that are given by their names."""
    return {
        f"{prefix}.{field.alias or name}".lstrip("."): own
        for prefix, table in tables.items()
        for name, field in table.model_fields.items()
        for own in marks(field, kind)
    }


def _unused(at: Context, prefix: str) -> Iterator[tuple[str, str]]:
    for name, field in type(at.table).model_fields.items():
        if name not in at.table.model_fields_set:
            continue
        key, value = f"{prefix}.{field.alias or name}".lstrip("."), getattr(at.table, name)
        reasons = (own.reason.format(found) for own in marks(field, Unused) if (found := own.when(at)))
        if reason := next(reasons, None):
            yield key if prefix else f"[{key}]", reason
        for table in value if isinstance(value, list) else [value]:
            if isinstance(table, BaseModel):
                yield from _unused(Context(table, at.job, at.has_model), key)


def say_unused(key: str, reason: str, notes: Notes) -> None:
    """The `reason` is a clause."""
    notes.warn("{key} has no effect: {reason}.", code="unused-key", key=key, reason=reason)


def warn_of_unused_keys(job: BaseModel, has_model: bool, notes: Notes) -> None:
    """Tables that are for another command, as [correction] is to `check`, get no warning."""
    for key, reason in _unused(Context(job, job, has_model), ""):
        say_unused(key, reason, notes)

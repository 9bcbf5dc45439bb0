"""Sentences that keep their figures and their advice as data, so that each reader gets their own words."""

from __future__ import annotations

import json
import string
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from cadbal.units import KEY_ENDINGS

_ENDING_OF = {unit: ending for ending, unit in KEY_ENDINGS.items()}


@dataclass(frozen=True)
class Quantity:
    """One or more values in a result's `unit`. A bare one is written without it, as after Ø or R."""

    values: tuple[float, ...]
    unit: str
    spec: str = ""
    is_bare: bool = False


def _is_filled_in(value: object) -> bool:
    inner = value.values() if isinstance(value, Mapping) else value if isinstance(value, list) else ()
    return value is not None and all(map(_is_filled_in, inner))


@dataclass(frozen=True)
class Remedy:
    """A change to the job, by dotted keys. A value of None is for the user to fill in."""

    keys: Mapping[str, object]
    label: str = ""

    @property
    def is_complete(self) -> bool:
        """Whether it can be applied as it is."""
        return _is_filled_in(self.keys)

    @property
    def tables(self) -> dict[str, Any]:
        """In the shape of a job."""
        tables: dict[str, Any] = {}
        for path, value in self.keys.items():
            table, (*names, key) = tables, path.split(".")
            for name in names:
                table = table.setdefault(name, {})
            table[key] = value
        return tables


@dataclass(frozen=True)
class Answers:
    """The ways to settle a question. A front end that has buttons need not write them out."""

    remedies: tuple[Remedy, ...]


Part = str | Quantity | Remedy | Answers


def listed(words: Iterable[str], last: str = "and") -> str:
    """Such as "a, b and c"."""
    *others, final = words
    return Phrase.joined(", ", others) + f" {last} " + final if others else final


def as_toml(value: object) -> str:
    """On one line, as it would be typed in a job."""
    if isinstance(value, Mapping):
        pairs = (f"{key if key.isalnum() else as_toml(key)} = {as_toml(own)}" for key, own in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if value is None:
        return "…"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_toml, value))}]"
    return f"{value + 0.0:.10g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


class PlainWording:
    """Metric figures, and advice as lines of a job. Results and exceptions are worded so."""

    def say(self, text: str) -> str:
        """A phrase in these words. Any other text stays as it is."""
        return self._say(text.parts) if isinstance(text, Phrase) else text

    def _say(self, parts: Iterable[Part]) -> str:
        return "".join(map(self._part, parts))

    def _part(self, part: Part) -> str:
        if isinstance(part, Quantity):
            return self.quantity(part)
        if isinstance(part, Answers):
            return "".join(f" {own.label}: {self.remedy(own)}." for own in self.written_out(part.remedies))
        return self.remedy(part) if isinstance(part, Remedy) else part

    def written_out(self, answers: Iterable[Remedy]) -> Iterable[Remedy]:
        """Those answers to a question that stand in its text."""
        return answers

    def quantity(self, quantity: Quantity) -> str:
        """With no format of its own, a dimension that was drawn to hundredths keeps them."""

        def figure(value: float) -> str:
            if quantity.spec:
                text = format(value + 0.0, quantity.spec)
                return f"{float(text):,.0f}" if 1 < abs(value) < 1e12 and "e" in text else text
            return f"{round(value, 2 if abs(value - round(value, 2)) < 1e-6 else 1) + 0.0:g}"

        figures = ", ".join(map(figure, quantity.values))
        return figures if quantity.is_bare else f"{figures} {quantity.unit}"

    def remedy(self, remedy: Remedy) -> str:
        """As a noun, to follow a word such as "give"."""
        lines: dict[str, list[str]] = {}
        for path, value in remedy.keys.items():
            table, _, key = path.rpartition(".")
            lines.setdefault(table, []).append(f"`{key}`" if value is None else f"`{key} = {as_toml(value)}`")
        return listed(
            f"{listed(own)} under [{table}]" if table else f"{listed(own)} in a job"
            for table, own in lines.items()
        )


class Phrase(str):
    """A string in plain wording, which can be worded again for a reader. An f-string would lose that.

    In its template, `{at:.5g mm}` is a quantity, and `{at:.5g (mm)}` one that is written without its unit.
    `{rotor.bearings}` and `{rotor.keys=none}` are remedies. Any other field is filled as by `str.format`,
    and its value may be a phrase or a remedy. `values` holds the figures and names, under keys that end in
    their unit.
    """

    parts: tuple[Part, ...]
    values: dict[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> Phrase:
        """From a template and the values of its fields."""
        parts: list[Part] = []
        kept: dict[str, Any] = {}
        for literal, name, spec, _ in string.Formatter().parse(template):
            parts.append(literal)
            if name is None:
                continue
            if "." in name:
                pairs = (own.partition("=") for own in name.split())
                parts.append(Remedy({key: value or None for key, _, value in pairs}))
                continue
            value, (digits, _, unit) = values[name], (spec or "").rpartition(" ")
            value = value.tolist() if hasattr(value, "tolist") else value
            if (
                bare := unit.strip("()")
            ) in _ENDING_OF and spec != "g":  # alone, that is a format and not grams
                many = isinstance(value, list | tuple)
                parts.append(Quantity(tuple(value) if many else (value,), bare, digits, bare != unit))
                kept[f"{name}_{_ENDING_OF[bare]}"] = list(value) if many else value
            elif isinstance(value, Phrase):
                parts += value.parts
                kept = value.values | kept
            elif isinstance(value, Remedy | Answers):
                parts.append(value)
            else:
                parts.append(format(value, spec or ""))
                kept[name] = value if isinstance(value, int | float) else str(value)
        return cls.of(parts, kept)

    @classmethod
    def of(cls, parts: Iterable[Part], values: dict[str, Any]) -> Phrase:
        """From what a template would give."""
        parts = tuple(part for part in parts if part)
        phrase = super().__new__(cls, PlainWording()._say(parts))
        phrase.parts, phrase.values = parts, values
        return phrase

    @classmethod
    def joined(cls, between: str, texts: Iterable[str]) -> Phrase:
        """As `str.join`."""
        parts: list[Part] = []
        values: dict[str, Any] = {}
        for index, text in enumerate(texts):
            parts += [between if index else "", *(text.parts if isinstance(text, Phrase) else [text])]
            values = getattr(text, "values", {}) | values
        return cls.of(parts, values)

    def __add__(self, other: str) -> Phrase:
        return Phrase.joined("", (self, other))

    def __radd__(self, other: str) -> Phrase:
        return Phrase.joined("", (other, self))

    def __reduce__(self) -> tuple[Any, ...]:
        return Phrase.of, (self.parts, self.values)

    @property
    def remedies(self) -> list[Remedy]:
        """The answers to its question, and then its other advice."""
        answers = [own for part in self.parts if isinstance(part, Answers) for own in part.remedies]
        return answers + [part for part in self.parts if isinstance(part, Remedy)]


def phrase_of(text: str, values: Mapping[str, object] | None = None) -> Phrase:
    """With `values`, the text is a template. Without, it is taken as it is."""
    return Phrase(text, **values) if values else Phrase.joined("", [text])

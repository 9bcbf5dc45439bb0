"""What a stage has to report beside its numbers, as data: warnings, assumptions, questions and errors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from cadbal.phrases import Answers, Phrase, Remedy

if TYPE_CHECKING:
    from cadbal.arrays import Array

Severity = Literal["error", "question", "warning", "assumption"]
# What a command is run for: a verdict, metal to cut, loads to export, or only figures to look at.
Purpose = Literal["verdict", "correction", "loads", "figures"]
JUDGING: tuple[Purpose, ...] = ("verdict", "correction")
EVERY_PURPOSE: tuple[Purpose, ...] = (*JUDGING, "loads", "figures")


@dataclass(frozen=True, eq=False)
class Reading:
    """Another way in which the rotor may be.

    `change` is the 4 × 4 moments that it adds, and `errors` (n, 4, 4) are what may lie at any angle. Both are
    in the axis's frame, unless they are `in_model` coordinates. The rotor may also be `size` times as large,
    be allowed `limit` times as much, or run in other `bearings`.
    """

    change: Array | None = None
    errors: Array | None = None
    in_model: bool = False
    size: float = 1.0
    limit: float = 1.0
    bearings: Sequence[float] | None = None


@dataclass(frozen=True, eq=False)
class Doubt:
    """How far a finding can move the answer, and the question that settles it.

    With no `readings`, nothing bounds it. With `is_range`, all between them and the rotor as it was taken is
    possible too. Doubts add up, except that of those which are `exclusive` only one can be so at a time. One
    that `spares_a_fail` can only undo a pass. `as_taken` is the label of the answer that accepts it, and
    `subject` tells it from others of its code there.
    """

    question: str
    readings: Sequence[Reading] = ()
    answers: Sequence[Remedy] = ()
    as_taken: str = ""
    subject: str = ""
    is_range: bool = False
    exclusive: bool = False
    spares_a_fail: bool = False
    matters_to: tuple[Purpose, ...] = (*JUDGING, "loads")


@dataclass(frozen=True, eq=False)
class Finding:
    """`bodies` are numbered from 1. A `decisive` assumption is one to check, and is shown first."""

    code: str
    severity: Severity
    text: Phrase
    bodies: tuple[int, ...] = ()
    decisive: bool = False
    doubt: Doubt | None = None

    @property
    def name(self) -> str:
        """What a job's `accept` calls it."""
        return f"{self.code}:{self.doubt.subject}" if self.doubt and self.doubt.subject else self.code

    def asked(self, accepted: Sequence[str] = ()) -> Finding:
        """As a question with its answers. `accepted` is what the job accepts already."""
        assert self.doubt
        answers = list(self.doubt.answers)
        if self.doubt.as_taken:
            answers.append(Remedy({"rotor.accept": [*accepted, self.name]}, self.doubt.as_taken))
        text = self.doubt.question + " " + self.text + Phrase("{answers}", answers=Answers(tuple(answers)))
        return replace(self, severity="question", text=text)

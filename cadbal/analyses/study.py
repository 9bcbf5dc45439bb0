"""What an analysis works on, and what it is made of."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cadbal.job.schema import Job
from cadbal.notes import Notes
from cadbal.output.text import Table
from cadbal.output.wording import Wording
from cadbal.results.document import Document, Sections
from cadbal.results.section import Json
from cadbal.rotor.rotor import Rotor

if TYPE_CHECKING:
    from cadbal.correction.spec import CorrectionSpec
    from cadbal.geometry.model import Body

Tables = Callable[[Sections, Wording], Iterable[Table]]


@dataclass(frozen=True)
class Study:
    """A command's `rotor`, which is the one that was `drawn` unless it has been corrected since.

    The job names the bodies of the drawn one, and `bodies` are those same ones as they are now.
    """

    job: Job
    document: Document
    notes: Notes
    drawn: Rotor
    rotor: Rotor
    bodies: Sequence[Body]
    corrections: Callable[[], CorrectionSpec]

    @property
    def is_judged(self) -> bool:
        """Whether the command is one that is run for its verdict."""
        return self.document.command in ("check", "balance", "tune")


@dataclass(frozen=True)
class Analysis:
    """One `section` of a result. Where it `applies`, its `work` gives that section, or None to leave it out.

    Without `work`, a command's own recipe fills it in. One that `bears_on_verdict` is run before that is
    given, so that its doubts count. Its `tables` are what matters at a glance, and its `details` take their
    place where all is shown. With only a `title`, the whole section is shown.
    """

    section: str
    title: str = ""
    applies: Callable[[Study], object] = lambda study: False
    work: Callable[[Study], object] | None = None
    bears_on_verdict: bool = False
    tables: Tables | None = None
    details: Tables | None = None
    plots: Callable[[Sections, Wording], Iterable[Json]] | None = None

"""What every command begins and ends with: its request, its scratch folder, and delivering its files."""

from __future__ import annotations

import os
import shutil
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from cadbal.analyses.study import Study
from cadbal.commands.loading import doubt_model, load_rotor
from cadbal.correction.spec import CorrectionSpec, plane_specs
from cadbal.job.display import Display, display_of
from cadbal.job.keys import warn_of_unused_keys
from cadbal.job.request import Options, make_request
from cadbal.job.typed import recording
from cadbal.notes import Notes
from cadbal.output.files import Delivery, sealed
from cadbal.output.picture import Picture
from cadbal.phrases import Phrase
from cadbal.registry import PluginUnavailable
from cadbal.result import Result
from cadbal.results.display import DisplayUnits
from cadbal.results.document import Document
from cadbal.rotor.rotor import Rotor
from cadbal.version import __version__

if TYPE_CHECKING:
    from cadbal.geometry.model import Body


class Run:
    """One command on one input. Files are drafted in `scratch`, and reach `folder` only in `finish`."""

    def __init__(
        self,
        command: str,
        source: object,
        options: Options,
        notes: Notes | None = None,
        folder: str | os.PathLike[str] | None = None,
        report: Path | None = None,
    ) -> None:
        self.notes, self.report = notes or Notes(), report
        self.folder = None if folder is None else Path(folder)
        self.display = Display()
        with recording() as typed:
            self.request = make_request(source, options, self.notes)
            self.job, self.name = self.request.job, self.request.name
            if any(table.model_extra for table in (self.job.correction, *self.job.plane)):
                # Every command refuses a misspelt key, but a missing method stops only those that need it.
                with suppress(PluginUnavailable):
                    self.corrections()
        self.display = display_of(self.job.display, typed)
        self.notes.take(typed.readings)
        self.document = Document.begin(command, self.name)
        self.files: dict[str, str] = {}  # the main drafts, by their roles
        self.picture = Picture()
        self.model_bodies: Sequence[Body] = ()  # of the whole machine, as it was read
        warn_of_unused_keys(self.job, self.request.has_model, self.notes)
        if self.display != Display():
            self.document.display = DisplayUnits.of(self.display)
        if self.display.inch:
            self.notes.assume(
                Phrase(
                    "Figures and tools are in inches; {display.units=metric} changes that. A plain number "
                    "that you type is still in millimetres or kilograms."
                ),
                code="in-inches",
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        if "scratch" in vars(self):
            shutil.rmtree(self.scratch, ignore_errors=True)

    @cached_property
    def scratch(self) -> Path:
        """It bears the process's id, so that it can be cleared away after a crash."""
        import tempfile

        from cadbal.scratch import scratch_prefix

        return Path(tempfile.mkdtemp(prefix=scratch_prefix(os.getpid())))

    def rotor(self, to_be_balanced: bool = False) -> Rotor:
        """The job's model, masses and engine, read and measured, with the doubts about them in the notes."""
        rotor = load_rotor(self.request, self.notes, to_be_balanced)
        doubt_model(self.request, rotor, self.notes)
        self.model_bodies = rotor.aligned.part.model.bodies if rotor.aligned else ()
        return rotor

    def study(self, drawn: Rotor, corrected: Rotor | None = None, bodies: Sequence[Body] = ()) -> Study:
        """For the analyses. `bodies` are those of the `corrected` rotor before it was written."""
        return Study(
            self.job,
            self.document,
            self.notes,
            drawn,
            corrected or drawn,
            bodies or drawn.bodies,
            self.corrections,
        )

    def corrections(self) -> CorrectionSpec:
        """What the job asks of the corrections, with every method's keys checked."""
        job, request = self.job, self.request
        source = str(request.job_file or self.name)
        planes = plane_specs(job.correction, job.plane, request.has_model, source, request.folder)
        inch = self.display.inch
        workshop = job.workshop.in_inches() if inch else job.workshop
        return CorrectionSpec(
            planes, job.correction, workshop, job.keep_out, inch=inch, material=job.model.substance
        )

    def _digests(self) -> dict[str, str]:
        """By each file's name or, where two share a name, by their paths."""
        files = {path.resolve(): path for path in self.notes.digests}.values()
        count = Counter(path.name for path in files)
        return {
            path.name if count[path.name] == 1 else path.as_posix(): self.notes.digests[path]
            for path in files
        }

    def discard_drafts(self) -> None:
        """So that nothing is delivered which could be made."""
        self.__exit__()
        vars(self).pop("scratch", None)
        self.files, self.picture = {}, Picture()

    def finish(
        self, bodies: Sequence[Body] = (), with_report: bool = False, supersede: bool = False
    ) -> Result:
        """Complete the result, and deliver all the files or none.

        `with_report` puts report.html in the folder, and `supersede` clears it of cadbal's earlier files.
        """
        document, delivery = self.document, Delivery(self.notes)
        if self.report:
            delivery.claim_file(self.report)
        if self.folder:
            to_come = ({"report": "report.html"} if with_report else {}) | {"result": "result.json"}
            drafts = (path.relative_to(self.scratch) for path in self.scratch.rglob("*") if path.is_file())
            document.files = self.files | to_come
            document.outputs = sorted({*to_come.values(), *(path.as_posix() for path in drafts)})
            delivery.claim_folder(self.folder, self.scratch, document.outputs, supersede)
        document.cadbal_version, document.sha256 = __version__, self._digests()
        document.report(self.notes.findings)

        result, page = Result.of(document, bodies), b""
        if self.report or (self.folder and with_report):
            from cadbal.presentation.report import render_report

            self.notes.progress("Writing the report")
            page = sealed(render_report(result, self.picture, self.model_bodies))
        if self.folder:
            (self.scratch / "result.json").write_text(result.to_json(), "utf-8")
            if with_report:
                (self.scratch / "report.html").write_bytes(page)
        delivery.deliver({self.report: page} if self.report else {})
        return result

"""What a run has to tell its user beside the numbers, and which files it read."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from cadbal.errors import CadbalError
from cadbal.findings import Doubt, Finding, Severity
from cadbal.phrases import phrase_of

Found = TypeVar("Found")
_FOLDERS: ContextVar[Sequence[Path] | None] = ContextVar("folders", default=None)


def digest(path: Path) -> str:
    """The SHA-256 of a file's content, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _stamp(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@contextmanager
def confined_to(folders: Sequence[Path] | None) -> Iterator[None]:
    """Within the block, no model or job may lead to a file outside these folders. None allows any."""
    token = _FOLDERS.set(folders and [folder.resolve() for folder in folders])
    try:
        yield
    finally:
        _FOLDERS.reset(token)


@dataclass
class Notes:
    """Collects a run's findings, each once, and passes on progress.

    With `values`, a finding's text is the template of a `Phrase`. Runs that share a `memory` do each
    `remembered` step only when its inputs change.
    """

    on_progress: Callable[[str], None] | None = None
    findings: list[Finding] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  # every file that was read
    digests: dict[Path, str] = field(default_factory=dict)  # of each, as it was then
    _stamps: dict[Path, tuple[int, ...]] = field(default_factory=dict)
    memory: dict[str, tuple[object, Any, "Notes"]] | None = None

    def add(self, *findings: Finding) -> None:
        """Those that have not been said yet."""
        for finding in findings:
            if all(own.text != finding.text for own in self.findings):
                self.findings.append(finding)

    def warn(
        self,
        text: str,
        /,
        code: str = "plugin",
        bodies: Iterable[int] = (),
        doubt: Doubt | None = None,
        **values: object,
    ) -> None:
        """For what needs attention. If it may make the answer wrong, its `doubt` says by how much."""
        self.add(Finding(code, "warning", phrase_of(text, values), tuple(bodies), doubt=doubt))

    def assume(
        self,
        text: str,
        /,
        decisive: bool = False,
        code: str = "plugin",
        bodies: Iterable[int] = (),
        doubt: Doubt | None = None,
        **values: object,
    ) -> None:
        """For a default that changes the answer. A `decisive` one is to be checked, and is said first."""
        self.add(Finding(code, "assumption", phrase_of(text, values), tuple(bodies), decisive, doubt))

    def ask(self, question: Finding) -> None:
        """It makes the result inconclusive. Only the first is asked, and it takes the place of its doubt."""
        if self.question is None:
            others = (
                own
                for own in self.findings
                if own.code != question.code or own.doubt not in (None, question.doubt)
            )
            self.findings = [question, *others]

    @property
    def question(self) -> Finding | None:
        """What the answer depends on, and only the user knows."""
        return next((own for own in self.findings if own.severity == "question"), None)

    def withdraw(self, code: str) -> None:
        """For findings that turn out not to apply to this command."""
        self.findings = [own for own in self.findings if own.code != code]

    def take(self, other: "Notes", *severities: Severity) -> None:
        """Its findings of these severities, or else all, with the files that were read for them."""
        self.add(*(own for own in other.findings if not severities or own.severity in severities))
        self.files += [path for path in other.files if path not in self.files]
        self.digests, self._stamps = other.digests | self.digests, other._stamps | self._stamps

    def remembered(self, step: str, inputs: object, work: Callable[["Notes"], Found]) -> Found:
        """What `work` gives, or gave last time for the same `inputs` and files. It must ask no question."""
        if self.memory is None:
            return work(self)
        earlier, found, own = self.memory.get(step, (None, None, None))
        if own is None or earlier != inputs or own._has_stale_files():
            self.memory.pop(step, None)
            found = work(own := Notes(self.on_progress, memory=self.memory))
            self.memory[step] = inputs, found, own
        self.take(own)
        return found  # type: ignore[return-value]

    def _has_stale_files(self) -> bool:
        return any(not path.is_file() or _stamp(path) != stamp for path, stamp in self._stamps.items())

    def progress(self, text: str) -> None:
        """Name the step that now begins, for whoever is waiting."""
        if self.on_progress:
            self.on_progress(text)

    def permit(self, path: Path) -> None:
        """Refuse a file that a model leads to, where it lies outside what was uploaded to the page."""
        if (folders := _FOLDERS.get()) and not any(path.resolve().is_relative_to(own) for own in folders):
            raise CadbalError(
                f"it refers to {path.name}, which is not among the files that were uploaded with it. "
                "Put them all in one folder, or export one whole file.",
                code="not-uploaded",
            )

    def record(self, path: Path) -> None:
        """Call this before reading a file, so that its digest is that of what was read."""
        self.permit(path)
        if path not in self.files:
            self.files.append(path)
        if path not in self.digests and path.is_file():
            self._stamps[path] = _stamp(path)
            self.digests[path] = digest(path)

    @contextmanager
    def reading(self, path: Path) -> Iterator[None]:
        """Record a file, and refuse it if it, or any that it led to, is saved while the block reads it."""
        earlier = len(self.files)
        self.record(path)
        yield
        for file in {path, *self.files[earlier:]}:
            self.record(file)  # a reader may have only listed it
            if file in self._stamps and _stamp(file) != self._stamps[file]:
                raise CadbalError(
                    f"{file} changed while it was being read. Run the command again.",
                    code="changed-while-read",
                )

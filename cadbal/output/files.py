"""The one place that puts files into a user's folders: all of a run's or none, and never over the user's own.

A run drafts its files in a scratch folder. cadbal knows those that it delivered by their content: a single
report by the seal on its first line, and a folder's files by the digests in that folder's record.
"""

import hashlib
import json
import os
import re
import shutil
import signal
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from cadbal.errors import CadbalError
from cadbal.notes import Notes, digest

RECORD = ".cadbal-written.json"
MEASUREMENTS = "coefficients.json"  # it outlives the corrections, since a later trim run needs it
_SEAL = re.compile(rb" <!-- cadbal ([0-9a-f]{64}) -->")
_LARGEST_REPORT = 2**28
# They cannot be told from edited copies of them, so they are kept.
Content = bytes | Path | None  # the bytes, a file that holds them, or nothing for a file that is to go


def sealed(text: str) -> bytes:
    """HTML, XML or Markdown, with a comment on its first line that holds the digest of all the rest."""
    first, line_end, rest = (raw := text.encode(errors="replace")).partition(b"\n")
    return first + f" <!-- cadbal {hashlib.sha256(raw).hexdigest()} -->".encode() + line_end + rest


def _text_of(path: Path) -> bytes:
    return path.read_bytes().replace(b"\r\n", b"\n") if path.stat().st_size < _LARGEST_REPORT else b""


def _has_seal(path: Path) -> bool:
    seal = _SEAL.search(text := _text_of(path), 0, 1000)
    return bool(
        seal and hashlib.sha256(text[: seal.start()] + text[seal.end() :]).hexdigest() == seal[1].decode()
    )


def _is_plain_file(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def _state(path: Path) -> str | bool:
    return digest(path) if _is_plain_file(path) else os.path.lexists(path)


def _read_record(folder: Path) -> dict[str, str]:
    """Each file's digest."""
    if not (record := folder / RECORD).exists():
        return {}
    with suppress(ValueError, KeyError, TypeError, AttributeError):
        listed = json.loads(record.read_bytes())["sha256"].items()
        inside = folder.resolve()
        return {name: known for name, known in listed if inside in (folder / name).resolve().parents}
    raise CadbalError(
        f"{record} is damaged, so cadbal cannot tell its own files there. Choose another folder.",
        code="record-damaged",
    )


def _swap(target: Path, new: Path | None) -> None:
    if new:
        new.replace(target)
    else:
        target.unlink()


@contextmanager
def _stops_deferred() -> Iterator[None]:
    """A request to stop, such as a cancelled CI job sends, waits until the block is over."""
    caught: list[int] = []
    handlers = {}
    with suppress(ValueError):  # only the main thread may set handlers
        for stop in (stop for stop in signal.Signals if stop.name in ("SIGTERM", "SIGHUP", "SIGBREAK")):
            if signal.getsignal(stop) is not None:
                handlers[stop] = signal.signal(stop, lambda number, _: caught.append(number))
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
        for number in caught:
            signal.raise_signal(number)


@_stops_deferred()
def commit(changes: Mapping[Path, Content]) -> None:
    """Make every change, or else undo those that were made. No file is ever missing or half written."""
    mark = f".cadbal-{os.urandom(4).hex()}"
    new = {
        target: target.with_name(f"{mark}-{n}.new")
        for n, (target, c) in enumerate(changes.items())
        if c is not None
    }
    old = {target: target.with_name(f"{mark}-{n}.old") for n, target in enumerate(changes) if target.exists()}
    folders = sorted({folder for target in new for folder in target.parents if not folder.exists()})
    begun: list[Path] = []
    try:
        for target in folders:
            target.mkdir(exist_ok=True)
        for target, content in changes.items():
            if isinstance(content, Path):
                shutil.copyfile(content, new[target])
            elif content is not None:
                new[target].write_bytes(content)
            if target in old:
                shutil.copy2(target, old[target])
        for target in changes:
            begun.append(target)
            _swap(target, new.get(target))
    except BaseException as error:
        stranded = []
        for changed in (path for path in reversed(begun) if not new.get(path, path).exists()):
            try:
                _swap(changed, old.get(changed))
            except OSError:
                stranded.append(
                    f" {changed} could not be put back"
                    + (f"; it is kept as {old.pop(changed)}." if changed in old else ".")
                )
        if not isinstance(error, OSError):
            raise
        raise CadbalError(
            f"{target} could not be written ({error.strerror or error}). If another program has it open, "
            f"close it.{''.join(stranded) or ' Nothing was changed.'}",
            code="not-written",
        ) from error
    finally:
        for spare in (*new.values(), *old.values()):
            with suppress(OSError):
                spare.unlink(missing_ok=True)
        for folder in reversed(folders):
            with suppress(OSError):
                folder.rmdir()  # which only an empty one allows


class Delivery:
    """The files of one run. Claim their places first, which refuses any that is not cadbal's to take."""

    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self._claimed: set[Path] = set()
        self._changes: dict[Path, Content] = {}
        self._seen: dict[Path, str | bool] = {}  # each place, as it was when it was claimed
        self._folder: tuple[Path, dict[str, str], dict[str, Path]] | None = None

    def _is_input(self, path: Path) -> bool:
        return any(read.exists() and path.samefile(read) for read in self._notes.files)

    def _claim(self, path: Path, is_own: bool) -> None:
        if path.resolve() in self._claimed:
            raise CadbalError(
                f"{path} is named for two outputs. Give each a file of its own.", code="named-twice"
            )
        self._claimed.add(path.resolve())
        self._seen[path] = _state(path)
        if blocking := next((folder for folder in path.parents if folder.is_file()), None):
            raise CadbalError(f"{blocking} is a file. The output needs a folder.", code="needs-folder")
        if path.is_dir():
            raise CadbalError(
                f"{path} is a folder, and is in the way of a file of that name.", code="folder-in-the-way"
            )
        if path.exists() and self._is_input(path):
            raise CadbalError(
                f"{path} is an input of this run, and would be overwritten. Choose another place for the "
                "output.",
                code="would-overwrite-input",
            )
        if os.path.lexists(path) and not is_own and not (_is_plain_file(path) and not path.stat().st_size):
            raise CadbalError(
                f"{path} would be overwritten, but cadbal did not write it, or it has been changed since. "
                "Move it, or choose another place for the output.",
                code="would-overwrite",
            )

    def _set_aside(self, path: Path) -> None:
        names = (path.with_name(f"cadbal-earlier{f'-{number}' * (number > 1)}") for number in count(1))
        aside = next(own for own in names if not os.path.lexists(own))
        self._changes[aside / path.name] = path
        self._notes.warn(
            "The coefficients from other measurements were moved to {folder}.",
            code="coefficients-moved",
            folder=aside,
        )

    def claim_file(self, path: Path) -> None:
        """For a single report, which may replace only an earlier one."""
        self._claim(path, _is_plain_file(path) and _has_seal(path))

    def claim_folder(self, folder: Path, scratch: Path, names: Collection[str], supersede: bool) -> None:
        """For the drafts in `scratch`. With `supersede`, cadbal's other files go, as stale ones."""
        record = {
            name: known for name, known in _read_record(folder).items() if _is_plain_file(folder / name)
        }
        stale = [name for name in record if name not in (*names, MEASUREMENTS)]
        if stale and not supersede:
            self._notes.warn(
                "An earlier run left files that are no part of this result: {files}.",
                code="earlier-files",
                files=", ".join(stale),
            )
        for name in (*names, *stale * supersede):
            path = folder / name
            is_own = _is_plain_file(path) and (record.get(name) == digest(path) or _has_seal(path))
            if name in names:
                self._claim(path, is_own)
            elif not is_own or self._is_input(path):
                self._notes.warn(
                    "{name} is left from an earlier run, as an input or because it was changed. It is no "
                    "part of this result.",
                    code="earlier-file-kept",
                    name=name,
                )
                continue
            elif path.resolve() not in self._claimed:
                self._changes[path], self._seen[path] = None, _state(path)
            if (known := record.pop(name, None)) and name == MEASUREMENTS and known != digest(scratch / name):
                self._set_aside(path)
        self._folder = folder, record, {name: scratch / name for name in names}

    def deliver(self, singles: Mapping[Path, bytes]) -> None:
        """Put in place the single files that were claimed and, in the claimed folder, the drafts."""
        changes = {**self._changes, **singles}
        if self._folder:
            folder, record, drafts = self._folder
            for name, draft in drafts.items():
                changes[folder / name], record[name] = draft, digest(draft)
            changes[folder / RECORD] = json.dumps({"schema": 1, "sha256": record}, indent=2).encode()
        for path in (path for path, state in self._seen.items() if _state(path) != state):
            raise CadbalError(
                f"{path} changed while cadbal ran, so nothing was written. Run it again.",
                code="changed-while-running",
            )
        commit(changes)

"""A script with top-level parameters, as CQ-editor runs one. It is changed in memory, and never on disk."""

import ast
import sys
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from cadbal.errors import CadbalError, did_you_mean
from cadbal.job.text import read_text
from cadbal.notes import Notes
from cadbal.processes import Worker, WorkerEnded
from cadbal.scratch import scratch_folder
from cadbal.tuning.design import RebuildFailed
from cadbal.tuning.script_files import KeptFile, put_back
from cadbal.tuning.script_worker import Outcome, RebuildTask, assignments

_MOST_BYTES = 5 * 2**20
# No plot opens a window, and what the script prints comes in turn with the progress.
_ENVIRONMENT = {"MPLBACKEND": "agg", "PYTHONUNBUFFERED": "1"}


def _stamps(folder: Path) -> set[tuple[Path, int]]:
    """When each file in it was last written. Python does not see what the CAD kernel writes."""
    with suppress(OSError):
        return {(own, own.stat().st_mtime_ns) for own in folder.iterdir() if own.is_file()}
    return set()


class ScriptDesign:
    """The part is the variable `part` names, or else what the script shows, or else its `result`.

    The script runs in a process of its own, which lives until `close`.
    """

    def __init__(self, path: Path, part: str | None, notes: Notes) -> None:
        if path.suffix.lower() != ".py":
            raise CadbalError(
                f"{path}: `tune` needs a CadQuery or build123d script, as a .py file. A model file has no "
                "parameters, so correct it with `cadbal balance`.",
                code="not-a-script",
            )
        self.name, self._path, self._part, self._notes = str(path), path.resolve(), part, notes
        self.drawn: dict[str, object] = {}
        self._text = read_text(path, notes, _MOST_BYTES)
        try:
            compile(self._text, self.name, "exec")
        except (SyntaxError, ValueError, RecursionError) as error:
            line = f"line {error.lineno}: " if isinstance(error, SyntaxError) and error.lineno else ""
            raise CadbalError(
                f"{self.name}: {line}{getattr(error, 'msg', error)}.", code="script-syntax"
            ) from None
        self._names: Collection[str] = ()
        self._worker: Worker | None = None

    def needs(self, names: Collection[str]) -> Collection[str]:
        self._names, assigned = names, list(assignments(ast.parse(self._text)))
        counts = Counter(name for _, name in assigned)
        for name in names:
            if not counts[name]:
                plain = [own for node, own in assigned if not isinstance(getattr(node, "value", 0), ast.Call)]
                near = did_you_mean(name, plain) if plain else ""
                raise CadbalError(
                    f"{self.name} does not set '{name}' at its top level, as in `{name} = 70`. {near}",
                    code="unknown-parameter",
                )
            if counts[name] > 1:
                raise CadbalError(
                    f"{self.name} sets '{name}' {counts[name]} times. A parameter is set once.",
                    code="parameter-set-twice",
                )
        for statement, name in assigned:
            # In a = b = 5, the other name would keep the old value.
            if name in names and isinstance(statement, ast.Assign) and len(statement.targets) > 1:
                raise CadbalError(
                    f"{self.name}: give '{name}' a line of its own, in place of line {statement.lineno}.",
                    code="parameter-shares-line",
                )
        return ()

    def _outcome(self, values: Mapping[str, object], file: Path, kept: list[KeptFile]) -> Outcome:
        worker = self._worker = self._worker or Worker("cadbal.tuning.script_worker", _ENVIRONMENT, True)
        worker.send(
            RebuildTask(
                name=self.name,
                script=self._path,
                text=self._text,
                names=list(self._names),
                values=values,
                part=self._part,
                imports=[str(Path(own).absolute()) for own in sys.path],
                file=file,
            )
        )
        try:
            while isinstance(message := worker.receive(), tuple):
                if isinstance(message, KeptFile):
                    kept.append(message)
                else:
                    self.drawn.setdefault(*message)
        except WorkerEnded as cause:
            self._worker = None
            raise RebuildFailed(f"the script or the CAD kernel crashed ({cause})") from None
        except BaseException:
            self.close()  # so that it writes no more
            raise
        outcome: Outcome = message
        return outcome

    def _say_written(self, files: Iterable[Path]) -> None:
        for file in sorted(filter(Path.is_file, files)):
            name = file.name if file.parent == self._path.parent else file
            self._notes.warn(
                "{name} changed while the script ran, other than through Python or the CAD kernel, and may "
                "hold a trial's values. Run the script again once you have set the tuned ones.",
                code="script-wrote-file",
                name=name,
            )

    def build(self, values: Mapping[str, object]) -> object:
        before, kept = _stamps(self._path.parent), list[KeptFile]()
        with scratch_folder() as scratch:
            try:
                outcome = self._outcome(values, Path(scratch, "part.brep"), kept)
            finally:
                put_back(kept)
                self._say_written(file for file, _ in _stamps(self._path.parent) - before)
            if kept:
                self._notes.assume(
                    "The files that the script writes were put back as they were. Run it again once you "
                    "have set the tuned values.",
                    code="script-files-put-back",
                )
            self._notes.take(outcome["notes"])
            self._part = outcome.get("part", self._part)
            if "error" in outcome:
                raise outcome["error"]
            return outcome["parts"].read()

    def close(self) -> None:
        """End its process."""
        if self._worker:
            self._worker.dismiss()

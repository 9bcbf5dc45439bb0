"""Results of earlier checks, reused while the files, the settings and the version stay the same."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from cadbal import registry
from cadbal.batch.task import Answer, Task, result_of
from cadbal.notes import digest
from cadbal.output.files import commit
from cadbal.version import __version__


@dataclass(frozen=True)
class Cache:
    """A folder of answers, each named by the digest of what was asked."""

    folder: Path

    @cached_property
    def _versions(self) -> list[str]:
        readers = registry.installed("formats").items()
        return [__version__, *sorted(f"{name} {e.value} {e.dist and e.dist.version}" for name, e in readers)]

    def _entry(self, task: Task, content: str) -> Path:
        key = json.dumps(
            [self._versions, task["input"], task["options"], task["wants_report"], content], sort_keys=True
        )
        return self.folder / f"{hashlib.sha256(key.encode()).hexdigest()}.json"

    def fetch(self, task: Task) -> Answer | None:
        """The stored answer, if every file that it was made from, includes and all, is unchanged."""
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            stored: Answer = json.loads(self._entry(task, digest(Path(task["input"]))).read_bytes())
            if all(digest(Path(path)) == known for path, known in stored["files"].items()):
                stored["result"]["cached"] = True
                result_of(stored)  # a damaged entry is passed over
                return stored
        return None

    def store(self, task: Task, answer: Answer) -> None:
        """Under the digest of the input as it was read, whatever has been saved over it since."""
        if answer["result"]["status"] != "error":
            commit({self._entry(task, answer["files"][task["input"]]): json.dumps(answer).encode()})

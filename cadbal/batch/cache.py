"""Results of earlier checks, reused while the files, the settings and the version stay the same."""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from cadbal import __version__, registry
from cadbal.notes import digest


@dataclass(frozen=True)
class Cache:
    folder: Path

    @cached_property
    def _versions(self) -> list[Any]:
        readers = registry.installed("formats")
        return [
            __version__,
            *sorted(
                (name, entry.value, entry.dist and entry.dist.version) for name, entry in readers.items()
            ),
        ]

    def _entry(self, task: Mapping[str, Any]) -> Path:
        key = json.dumps(
            [self._versions, task["input"], task["options"], digest(Path(task["input"]))], sort_keys=True
        )
        return self.folder / f"{hashlib.sha256(key.encode()).hexdigest()}.json"

    def fetch(self, task: Mapping[str, Any]) -> dict[str, Any] | None:
        """The stored result, if every file that it was made from, includes and all, is unchanged."""
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            stored = json.loads(self._entry(task).read_text("utf-8"))
            if all(digest(Path(path)) == known for path, known in stored["files"].items()):
                return dict(stored["result"], cached=True)
        return None

    def store(self, task: Mapping[str, Any], answer: Mapping[str, Any]) -> None:
        if answer["result"]["status"] != "error":
            self.folder.mkdir(parents=True, exist_ok=True)
            entry = self._entry(task)
            partial = entry.with_suffix(f".{os.getpid()}")
            partial.write_text(json.dumps(answer), "utf-8")
            partial.replace(entry)

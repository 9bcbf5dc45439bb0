"""A trial's values must not stay in the files that a script writes. Each is copied, and put back after."""

import os
import shutil
import sys
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

# Python's audit events that change a file, with how many of their arguments are such files.
_CHANGING = {"open": 1, "os.remove": 1, "os.truncate": 1, "os.rename": 2, "sqlite3.connect": 1}
# The CAD kernel writes past Python, by these.
_KERNEL_WRITERS = {
    "BRepTools.BRepTools": ["Write_s"],
    "BinTools.BinTools": ["Write_s"],
    "IGESControl.IGESControl_Writer": ["Write"],
    "STEPCAFControl.STEPCAFControl_Writer": ["Write", "Perform"],
    "STEPControl.STEPControl_Writer": ["Write"],
    "StlAPI.StlAPI_Writer": ["Write"],
    "StlAPI.StlAPI": ["Write_s"],
    "VrmlAPI.VrmlAPI": ["Write_s"],
}


class KeptFile(NamedTuple):
    """`copy` is None for one that did not exist."""

    path: Path
    copy: Path | None


class FileKeeper:
    """In the script's process. It tells the parent of each file, to be put back even after a crash."""

    def __init__(self) -> None:
        self._folder: Path | None = None
        self._seen: set[Path] = set()
        sys.addaudithook(self._audit)
        for name, methods in _KERNEL_WRITERS.items():
            module, _, own = name.partition(".")
            writer = getattr(import_module(f"OCP.{module}"), own)
            for method in methods:
                watched = self._watched(getattr(writer, method))
                setattr(writer, method, staticmethod(watched) if method.endswith("_s") else watched)

    def begin(self, folder: Path, tell: Callable[[KeptFile], None]) -> None:
        """For one rebuild, whose copies go into `folder`."""
        self._folder, self._tell, self._seen = folder.resolve(), tell, set()

    def _watched(self, write: Callable[..., Any]) -> Callable[..., Any]:
        def watched(*arguments: object) -> Any:
            for name in arguments:
                if isinstance(name, str):
                    self._keep(name)
            return write(*arguments)

        return watched

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _CHANGING or (event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR)):
            return
        # What is written during an import is a library's cache.
        frames = (own.f_code.co_filename for own, _ in traceback.walk_stack(None))
        if "importlib._bootstrap" not in next(
            (own for own in frames if "importlib._bootstrap" in own or not _is_library(own)), ""
        ):
            for name in arguments[: _CHANGING[event]]:
                if isinstance(name, str | bytes | os.PathLike):
                    self._keep(os.fsdecode(name))

    def _keep(self, name: str) -> None:
        path = Path(name).resolve()
        if not self._folder or path in self._seen or path.is_relative_to(self._folder):
            return
        self._seen.add(path)
        if path.is_file():
            self._tell(KeptFile(path, Path(shutil.copy2(path, self._folder / f"kept-{len(self._seen)}"))))
        elif not path.exists():
            self._tell(KeptFile(path, None))


def _is_library(file: str) -> bool:
    return file == __file__ or file.startswith((sys.prefix, sys.base_prefix, "<"))


def put_back(files: Iterable[KeptFile]) -> None:
    """As they were before the rebuild."""
    for path, copy in files:
        if copy:
            shutil.copy2(copy, path)
        else:
            with suppress(OSError):
                path.unlink()

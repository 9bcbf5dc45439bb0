"""What the page may open: the model that it was given, the samples, and what is uploaded."""

import re
import secrets
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cadbal.errors import CadbalError
from cadbal.job.request import is_job
from cadbal.registry import installed
from cadbal.results.section import Json

_SAMPLES = {
    "fan.step": "A fan on two pillow blocks",
    "pump.toml": "A pump in its casing",
    "pump-rotor.step": "A rotor with a keyway",
    "v-twin.step": "A V-twin engine",
    "single-crank.toml": "A single-cylinder crank",
    "v8.toml": "A V8 crank",
}
_NOT_IN_A_NAME = re.compile('[\x00-\x1f\x7f<>:"|?*\ud800-\udfff]')
_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")  # of Windows
_LONGEST_NAME = 200  # bytes


@dataclass(frozen=True)
class Source:
    """A model or a job. One that `is_copy` may lead to no file outside its own folder."""

    path: Path
    title: str
    is_copy: bool


def _sample_folder() -> Path:
    """In a clone, or where the wheel puts it."""
    root = Path(__file__).parents[2]
    return next(own for own in (root / "sample_models", root / "cadbal_addons/sample_models") if own.is_dir())


def stored_name(sent: str) -> str:
    """The name that a browser sent, as one that any system can keep, and that leads into no other folder."""
    name = _NOT_IN_A_NAME.sub("_", re.split(r"[/\\]", sent)[-1]).strip().rstrip(".")
    if not name or len(name.encode()) > _LONGEST_NAME:
        raise CadbalError(f"A file needs a name, of at most {_LONGEST_NAME} letters.", code="bad-file-name")
    return "_" * bool(_DEVICES.match(name)) + name


class Sources:
    """The page knows each by a random key, and so can name no path. Copies are kept under `home`."""

    def __init__(self, home: Path, given: Path | None) -> None:
        self._home, self._known = home, dict[str, Source]()
        self.given = self._add(Source(given.absolute(), given.name, False)) if given else None
        folder = Path(shutil.copytree(_sample_folder(), home / "samples"))
        self.samples = [self._add(Source(folder / name, title, True)) for name, title in _SAMPLES.items()]

    def _add(self, source: Source) -> Json:
        self._known[key := secrets.token_hex(8)] = source
        return {"key": key, "title": source.title, "is_job": is_job(source.path)}

    def __getitem__(self, key: str) -> Source:
        if key not in self._known:
            raise CadbalError(
                "That model is not known here. If cadbal was started again, reload the page.",
                code="unknown-source",
            )
        return self._known[key]

    def new_folder(self, beside: Source | None = None) -> Path:
        """For an upload or, `beside` a copy, for results whose jobs then find the files that they name."""
        parent = beside.path.parent if beside and beside.is_copy else self._home
        (folder := parent / secrets.token_hex(8)).mkdir()
        return folder

    def uploaded(self, files: Sequence[Path]) -> list[Json]:
        """Those that may be the one to open: the jobs, or else the models, or else all."""
        jobs = [file for file in files if is_job(file)]
        models = [file for file in files if file.suffix[1:].lower() in installed("formats")]
        return [self._add(Source(file, file.name, True)) for file in jobs or models or files]

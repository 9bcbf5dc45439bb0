"""Model files, read and written by the plugins in `cadbal.formats`."""

from pathlib import Path
from typing import Protocol, runtime_checkable

from cadbal.errors import CadbalError
from cadbal.geometry.model import Model
from cadbal.geometry.native_files import export_advice
from cadbal.job.text import require_file
from cadbal.job.unit_names import factor
from cadbal.notes import Notes
from cadbal.registry import PluginGroup, installed

MOST_MODEL_BYTES = 2 * 2**30


class ModelFormat(Protocol):
    """A file type. Its entry point's name is the file extension."""

    @property
    def description(self) -> str:
        """One line, for `cadbal plugins`."""

    def read(self, path: Path, scale: float | None, notes: Notes) -> Model:
        """The model in mm. `scale` is the mm in one of the file's units, where the user has said."""


@runtime_checkable
class WritableFormat(Protocol):
    """A file type that can also be written."""

    def write(self, model: Model, path: Path) -> None:
        """In mm, and in the model's own coordinates."""


@runtime_checkable
class SharedExtension(Protocol):
    """A file type whose extension other files have too."""

    def recognises(self, path: Path) -> bool:
        """Whether this one is a model. A search of a folder passes over those that are not."""


FORMATS: PluginGroup[ModelFormat] = PluginGroup("formats", "file type", ModelFormat)


def read_model(path: Path, unit: str | None, notes: Notes) -> Model:
    """Every body in the file, in mm. `unit` is for a file that declares none."""
    return notes.remembered(f"reading {path}", unit, lambda own: _read(path, unit, own))


def _read(path: Path, unit: str | None, notes: Notes) -> Model:
    require_file(path, MOST_MODEL_BYTES)
    if path.suffix[1:].lower() not in installed("formats") and (advice := export_advice(path)):
        raise CadbalError(f"{path}: {advice}", code="native-format")
    notes.progress(f"Reading {path.name}")
    with notes.reading(path):
        try:
            return FORMATS.load(path.suffix[1:]).read(path, factor(unit, "length") if unit else None, notes)
        except CadbalError as error:
            raise error.within(path) from error.__cause__


def write_model(model: Model, path: Path) -> None:
    """In the format that the path's extension names."""
    if not isinstance(writer := FORMATS.load(path.suffix[1:]), WritableFormat):
        raise CadbalError(f"{path.suffix} files cannot be written.", code="format-not-writable")
    writer.write(model, path)

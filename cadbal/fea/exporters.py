"""The plugins that turn a load model into a solver's files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from cadbal.fea.model import LoadModel
from cadbal.registry import PluginGroup


class Exporter(Protocol):
    """A solver's or a viewer's format. Its entry point's name is what `--format` takes."""

    @property
    def description(self) -> str:
        """One line, for `cadbal plugins`."""

    def write(self, loads: LoadModel, folder: Path) -> list[Path]:
        """Write into a scratch folder, and give the files. The first is the one to run or open."""


EXPORTERS: PluginGroup[Exporter] = PluginGroup("exporters", "export format", Exporter)


def export(loads: LoadModel, formats: Sequence[str], scratch: Path) -> dict[str, str]:
    """Write every format, and name the first file of the first one as the `deck`."""
    written = [path for name in dict.fromkeys(formats) for path in EXPORTERS.load(name).write(loads, scratch)]
    inside = [path.relative_to(scratch) for path in written if path.is_relative_to(scratch)]
    return {"deck": inside[0].as_posix()} if inside else {}

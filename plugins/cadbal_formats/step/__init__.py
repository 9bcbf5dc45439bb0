"""STEP, with its assembly tree, names, colours and densities."""

from pathlib import Path

from cadbal.sdk.formats import Model, Notes, scratch_folder
from cadbal_formats.packed import unpack
from cadbal_formats.step.records import Records
from cadbal_formats.step.structure import examined


class StepFormat:
    """A corrected part that is written and read again keeps its densities, and knows its corrections."""

    description = "STEP AP203, AP214 and AP242, plain or packed"

    def read(self, path: Path, scale: float | None, notes: Notes) -> Model:
        """In the file's own unit: a `scale` is ignored, with a warning."""
        with scratch_folder() as folder:
            # Given a relative path, the kernel looks for the part files in the current folder.
            path, parts = unpack(path, Path(folder), (".step", ".stp")).absolute(), dict[Path, Records]()
            records = examined(path, notes, parts)
            from cadbal_formats.step.reader import read_step  # a refusal need not wait for the CAD kernel

            return read_step(path, records, parts, scale, notes)

    def write(self, model: Model, path: Path) -> None:
        """In mm. Every body must be a B-rep solid."""
        from cadbal_formats.step.writer import write_step

        write_step(model, path)


STEP = StepFormat()

"""IGES, whose loose faces are sewn into solids."""

from dataclasses import replace
from pathlib import Path

from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESCAFControl import IGESCAFControl_Reader

from cadbal.sdk.cad import BrepShape, cad_model, compound, faces, solids
from cadbal.sdk.formats import CadbalError, Model, Notes
from cadbal_formats.xcaf import document_parts, keep_declared_unit, new_document


class IgesFormat:
    """Parts keep their names and colours; loose faces are sewn together under the file's name."""

    description = "IGES solids and surfaces"

    def read(self, path: Path, scale: float | None, notes: Notes) -> Model:
        """In the file's own unit: a `scale` is ignored, with a warning. Refuses a file that is cut short."""
        lines = path.read_bytes().rstrip(b"\r\n\x1a\0 ").splitlines() or [b""]
        if lines[-1][72:73] != b"T":
            raise CadbalError("this is not a whole IGES file: its last record is missing.", code="cut-short")
        reader, document = IGESCAFControl_Reader(), new_document()
        if reader.ReadFile(str(path)) != IFSelect_RetDone or not reader.Transfer(document):
            raise CadbalError(
                "the IGES file is damaged, or holds no geometry. Export it again, or as STEP.",
                code="damaged-file",
            )
        keep_declared_unit(scale, notes)
        shapes = [(part, getattr(part.shape, "solid", None)) for part in document_parts(document, path.stem)]
        # An assembly keeps each part's faces together. Faces that stand alone are sewn all together.
        loose = [(part, shape) for part, shape in shapes if len(faces(shape)) < 2 and not solids(shape)]
        parts = [part for part, shape in shapes if len(faces(shape)) > 1 or solids(shape)]
        if loose:
            parts.append(
                replace(
                    loose[0][0], name=path.stem, parents=(), shape=BrepShape(compound(s for _, s in loose))
                )
            )
        return cad_model(parts, notes)


IGES = IgesFormat()

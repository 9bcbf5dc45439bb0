"""OCCT's own BREP format, which has no unit."""

import re
from pathlib import Path

from OCP.BinTools import BinTools
from OCP.BRep import BRep_Builder
from OCP.BRepTools import BRepTools
from OCP.TopoDS import TopoDS_Shape

from cadbal.sdk.cad import BrepShape, cad_model, moved
from cadbal.sdk.formats import Body, CadbalError, Model, Notes
from cadbal_formats.units import say_assumed_unit, scaling

# The last shape's list, then the root. OCCT may never return from a text file that is cut short.
_ENDING = re.compile(rb"\*\s+[-+]1 \d+\s*\d*\s*$")


class BrepFormat:
    """Geometry alone: every solid takes the file's name, and has no density."""

    description = "OCCT BREP, text or binary"

    def read(self, path: Path, scale: float | None, notes: Notes) -> Model:
        """With no `scale`, millimetres are assumed with a warning. Refuses a file that is cut short."""
        shape, raw = TopoDS_Shape(), path.read_bytes()
        try:
            if b"Open CASCADE Topology" in raw[:80]:
                BinTools.Read_s(shape, str(path))
            elif b"CASCADE Topology" in raw[:120] and _ENDING.search(raw[-200:]):
                BRepTools.Read_s(shape, str(path), BRep_Builder())
        except Exception:  # OCCT's failures have no common Python base
            shape = TopoDS_Shape()
        if shape.IsNull():
            raise CadbalError("this is not a whole BREP file. Export it again.", code="cut-short")
        model = cad_model(
            [Body(path.stem, BrepShape(moved(shape, scaling(scale)) if scale else shape))], notes
        )
        if scale is None:
            say_assumed_unit(model, "millimetres", notes)
        return model


BREP = BrepFormat()

"""For plugins that work with OCCT shapes. Importing this loads the CAD kernel."""

from cadbal.geometry.brep.bodies import cad_model
from cadbal.geometry.brep.booleans import cut
from cadbal.geometry.brep.outline import Corner, extruded
from cadbal.geometry.brep.primitives import prism, rod, sector, turned
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.brep.topology import TopoShape, compound, explore, faces, matrix_of, moved, solids
from cadbal.geometry.model import original

__all__ = [
    "BrepShape", "Corner", "TopoShape", "cad_model", "compound", "cut", "explore", "extruded", "faces",
    "matrix_of", "moved", "original", "prism", "rod", "sector", "solids", "turned",
]  # fmt: skip

"""For plugins in the group `cadbal.formats`. The entry point's name is the file extension."""

from cadbal.arrays import Array, groups, unit
from cadbal.errors import CadbalError
from cadbal.geometry.axis import transformed
from cadbal.geometry.cells import FAMILY_OF_COUNT
from cadbal.geometry.element_mesh import Block, ElementMesh, ElementSet
from cadbal.geometry.formats import ModelFormat, WritableFormat
from cadbal.geometry.mesh.elements import element_model
from cadbal.geometry.mesh.mend import mesh_shapes
from cadbal.geometry.model import Body, Colour, Model, Skin
from cadbal.job.text import beside, read_text
from cadbal.notes import Notes
from cadbal.units import KG_M3, POUND

__all__ = [
    "FAMILY_OF_COUNT", "KG_M3", "POUND", "Array", "Block", "Body", "CadbalError", "Colour", "ElementMesh",
    "ElementSet", "Model", "ModelFormat", "Notes", "Skin", "WritableFormat", "beside", "element_model",
    "groups", "mesh_shapes", "read_text", "transformed", "unit",
]  # fmt: skip

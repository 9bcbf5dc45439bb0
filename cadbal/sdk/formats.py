"""For plugins in the group `cadbal.formats`. The entry point's name is the file extension."""

from cadbal.arrays import Array, components, groups, unit
from cadbal.errors import BadValue, CadbalError, bad_value
from cadbal.findings import Doubt, Reading
from cadbal.geometry.axis import rotation, transformed
from cadbal.geometry.cells import FAMILIES, FAMILY_OF_COUNT
from cadbal.geometry.element_mesh import Block, Connection, ElementMesh, ElementSet, SourceDeck
from cadbal.geometry.formats import MOST_MODEL_BYTES, ModelFormat, WritableFormat
from cadbal.geometry.mesh.booleans import manifold_of, skin_of
from cadbal.geometry.mesh.element_bodies import element_model
from cadbal.geometry.mesh.mend import mesh_shapes
from cadbal.geometry.model import Body, Colour, Model, Shape, Skin, refuse_too_many
from cadbal.job.text import beside, read_text
from cadbal.notes import Notes
from cadbal.phrases import Phrase, Remedy
from cadbal.scratch import scratch_folder
from cadbal.units import KG_M3, POUND

__all__ = [
    "FAMILIES",
    "FAMILY_OF_COUNT",
    "KG_M3",
    "MOST_MODEL_BYTES",
    "POUND",
    "Array",
    "BadValue",
    "Block",
    "Body",
    "CadbalError",
    "Colour",
    "Connection",
    "Doubt",
    "ElementMesh",
    "ElementSet",
    "Model",
    "ModelFormat",
    "Notes",
    "Phrase",
    "Reading",
    "Remedy",
    "Shape",
    "Skin",
    "SourceDeck",
    "WritableFormat",
    "bad_value",
    "beside",
    "components",
    "element_model",
    "groups",
    "manifold_of",
    "mesh_shapes",
    "read_text",
    "refuse_too_many",
    "rotation",
    "scratch_folder",
    "skin_of",
    "transformed",
    "unit",
]  # fmt: skip

"""Bodies as a CadQuery assembly."""

from collections.abc import Sequence

import cadquery as cq

from cadbal.errors import CadbalError
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.model import Body


def assembly_of(bodies: Sequence[Body]) -> cq.Assembly:
    """Flat, with colours, and repeated names numbered. Meshes are left out; with no solid it refuses."""
    solids = [(body, body.shape.solid) for body in bodies if isinstance(body.shape, BrepShape)]
    if not solids:
        raise CadbalError(
            "Only a CAD model can be shown as an assembly; this result has none.", code="needs-cad-model"
        )
    assembly = cq.Assembly(name="cadbal")
    for number, (body, solid) in enumerate(solids, 1):
        name = f"{body.name} ({number})" if body.name in assembly.objects else body.name
        assembly.add(cq.Shape.cast(solid), name=name, color=cq.Color(*(body.colour or (0.7, 0.72, 0.76))))
    return assembly

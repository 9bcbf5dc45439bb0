"""The mesh that exported loads were put on."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

from cadbal.results.section import Section
from cadbal.units import G_MM, angle_of

if TYPE_CHECKING:
    from cadbal.fea.meshing import RotorMesh


class LoadedMesh(Section):
    """A solver's reactions follow the mesh's own unbalance, which is `difference_g_mm` from the model's."""

    nodes: int
    elements: int
    mass_kg: float
    unbalance_g_mm: float
    angle_deg: float
    difference_g_mm: float

    @classmethod
    def of(cls, meshed: RotorMesh) -> Self:
        """Weighed with the model's densities."""
        return cls(
            nodes=len(meshed.mesh.points),
            elements=sum(len(block.ids) for members in meshed.mesh.sets for block in members.blocks),
            mass_kg=meshed.moments.mass,
            unbalance_g_mm=abs(meshed.moments.unbalance) * G_MM,
            angle_deg=angle_of(meshed.moments.unbalance),
            difference_g_mm=meshed.difference * G_MM,
        )

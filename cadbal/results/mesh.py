"""The mesh that exported loads were put on, and what a solver made of them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Self

from cadbal.results.section import Section
from cadbal.units import G_MM, angle_of

if TYPE_CHECKING:
    from cadbal.fea.meshing import RotorMesh
    from cadbal.fea.stress import Peak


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
            elements=sum(len(block.ids) for block in meshed.mesh.blocks),
            mass_kg=meshed.moments.mass,
            unbalance_g_mm=abs(meshed.moments.unbalance) * G_MM,
            angle_deg=angle_of(meshed.moments.unbalance),
            difference_g_mm=meshed.difference * G_MM,
        )


class SolvedBearing(Section):
    """The force on a bearing at shaft angle 0, as cadbal gives it and as the solver's reaction does."""

    name: str
    position_mm: float
    force_N: float
    angle_deg: float
    solver_force_N: float
    solver_angle_deg: float
    difference_N: float

    @classmethod
    def of(cls, name: str, position: float, ours: complex, theirs: complex) -> Self:
        """Both forces are across the axis, in N."""
        return cls(
            name=name,
            position_mm=position,
            force_N=abs(ours),
            angle_deg=angle_of(ours),
            solver_force_N=abs(theirs),
            solver_angle_deg=angle_of(theirs),
            difference_N=abs(theirs - ours),
        )


class StressPeak(Section):
    """A von Mises stress at a node, in the model's coordinates. Only in plain metal does it converge."""

    stress_MPa: float
    body: str
    place: Literal["sharp corner", "joint", "bearing", "point load", "plain metal"]
    point_mm: list[float]
    yield_strength_MPa: float | None
    yield_speed_rpm: float | None

    @classmethod
    def of(cls, peak: Peak, rpm: float) -> Self:
        """`rpm` is the speed that was solved."""
        return cls(
            stress_MPa=peak.stress,
            body=peak.body.name,
            place=peak.place,
            point_mm=peak.point.tolist(),
            yield_strength_MPa=peak.strength,
            yield_speed_rpm=peak.yield_speed(rpm),
        )


class SolvedSpin(Section):
    """The spin deck as solved. The reactions agree if they are within 2% of cadbal's, or are mesh noise."""

    solver: str
    reactions_agree: bool
    bearings: list[SolvedBearing]
    peak: StressPeak
    peak_in_plain_metal: StressPeak | None = None

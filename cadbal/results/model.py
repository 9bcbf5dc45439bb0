"""The model's mass properties, and what was recognised on it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Self

from cadbal.dynamics.moments import Moments
from cadbal.results.section import Section, Words
from cadbal.units import G_MM, KG_M3, angle_of, significant

if TYPE_CHECKING:
    from cadbal.geometry.part import Part
    from cadbal.recognition.features import Pin


class NamedBody(Section):
    """`number` counts from 1 in the file's order, and is what `include` takes."""

    number: int
    name: str


class CountedBody(NamedBody):
    """A body that turns. Its centre is in the model's coordinates."""

    volume_mm3: float
    mass_kg: float
    density_kg_m3: float
    density_source: Literal["job", "weighed", "file", "assumed"]
    material: str
    centre_of_mass_mm: list[float]


class MassProperties(Section):
    """Of the bodies that turn, in the model's coordinates. The inertia is about the centre of mass."""

    kind: Literal["cad", "surface-mesh", "fe-mesh"]
    mass_kg: float
    volume_mm3: float
    volume_uncertainty_mm3: float
    centre_of_mass_mm: list[float]
    centre_uncertainty_mm: float
    inertia_kg_mm2: list[list[float]]
    bodies: list[CountedBody]
    excluded: list[NamedBody]

    @classmethod
    def of(cls, part: Part) -> Self:
        """Metal that two bodies share is counted in both."""
        volume = Moments.total(body.shape.moments for body in part.bodies)
        counted = [
            CountedBody(
                number=index + 1,
                name=body.name,
                volume_mm3=body.shape.moments.mass,
                mass_kg=body.moments.mass,
                density_kg_m3=significant((body.density or 0.0) * KG_M3, 12),
                density_source=body.density_source,
                material=body.material,
                centre_of_mass_mm=body.shape.moments.centre.tolist(),
            )
            for index, body in zip(part.chosen, part.bodies)
        ]
        return cls(
            kind=part.model.kind,
            mass_kg=part.moments.mass,
            volume_mm3=volume.mass,
            volume_uncertainty_mm3=volume.mass_error(),
            centre_of_mass_mm=part.moments.centre.tolist(),
            centre_uncertainty_mm=part.moments.centre_error(),
            inertia_kg_mm2=part.moments.inertia.tolist(),
            bodies=counted,
            excluded=[NamedBody(number=index + 1, name=body.name) for index, body in part.left_out.items()],
        )


class SpinAxis(Section):
    """Positions run from `point_mm` along `direction`, and angles right-handed about it from `zero`."""

    point_mm: list[float]
    direction: list[float]
    zero: list[float]
    source: Words


class Journal(Section):
    """A cylinder on the axis that could carry the part."""

    kind: Literal["journal", "bore"]
    from_mm: float
    to_mm: float
    diameter_mm: float


class Crankpin(Section):
    """A pin, or the bore for one that is a separate part."""

    position_mm: float
    crank_radius_mm: float
    angle_deg: float
    from_mm: float
    to_mm: float
    width_mm: float
    diameter_mm: float
    kind: Literal["pin", "bore"]

    @classmethod
    def of(cls, pin: Pin, exact: bool) -> Self:
        """The angle of a pin that was fitted to a mesh, and so is not `exact`, gets fewer digits."""
        return cls(
            position_mm=pin.cylinder.middle,
            crank_radius_mm=abs(pin.centre),
            angle_deg=round(angle_of(pin.centre), 6 if exact else 3) % 360,
            from_mm=pin.cylinder.start,
            to_mm=pin.cylinder.end,
            width_mm=pin.cylinder.length,
            diameter_mm=2 * pin.cylinder.radius,
            kind="pin" if pin.cylinder.convex else "bore",
        )


class Slab(Section):
    """The part between two positions. Inertias are about the point on the axis at `centre_mm`."""

    from_mm: float
    to_mm: float
    mass_kg: float
    centre_mm: float
    unbalance_g_mm: float
    angle_deg: float
    polar_inertia_kg_mm2: float
    diametral_inertia_kg_mm2: float

    @classmethod
    def of(cls, slab: Moments, start: float, end: float) -> Self:
        """An empty slab has no centre of its own, so the centre is held between the ends."""
        middle, matrix = min(max(float(slab.centre[2]), start), end), slab.matrix
        along = matrix[2, 2] - 2 * middle * matrix[2, 3] + slab.mass * middle**2
        return cls(
            from_mm=start,
            to_mm=end,
            mass_kg=slab.mass,
            centre_mm=middle,
            unbalance_g_mm=abs(slab.unbalance) * G_MM,
            angle_deg=angle_of(slab.unbalance),
            polar_inertia_kg_mm2=slab.polar_inertia,
            diametral_inertia_kg_mm2=slab.polar_inertia / 2 + along,
        )

"""`plug`: heavy-metal slugs in holes along the axis, where spinning cannot throw them out."""

from dataclasses import dataclass, replace

import numpy as np

from cadbal.sdk.cad import rod
from cadbal.sdk.corrections import (
    INCH,
    MATERIALS,
    Array,
    CadbalError,
    CorrectionSite,
    FaceMap,
    Operation,
    Phrase,
    Steps,
    Substance,
    Workpiece,
    polar,
)
from cadbal_corrections import thresholds
from cadbal_corrections.hole_depths import HoleRing
from cadbal_corrections.hole_sites import AxialHoleSite, HoleSettings, axial_rings
from cadbal_corrections.plates import plates
from cadbal_corrections.through_holes import ThroughHoles

_SLUGS = (1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 30, 40)
_INCH_SLUGS = tuple(INCH * sixteenths / 16 for sixteenths in (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 20, 24))


class PlugSettings(HoleSettings):
    """The slugs' `material` must be denser than the part."""

    material: Substance = MATERIALS["tungsten-alloy"]


@dataclass(eq=False)
class Plugging(AxialHoleSite):
    """Slugs on a pitch circle of one flat face. Each gains only its excess over the metal it replaces."""

    settings: PlugSettings
    part_radius: float
    face: FaceMap
    sense, least_depth = 1, thresholds.SHORTEST_SLUG

    def rings(self) -> list[HoleRing]:
        if self.settings.material.density <= self.face.material.density:
            return []
        return axial_rings(
            self.face,
            self.settings,
            _INCH_SLUGS if self.face.around.inch else _SLUGS,
            thresholds.LARGEST_SLUG * self.part_radius,
            thresholds.SLUG_ACCESS,
            self.face.around.radius_limit,
        )

    @property
    def limit(self) -> str:
        if (most := self.face.around.radius_limit) < self.face.outer_radius - self.settings.wall(
            self.part_radius
        ):
            return Phrase(
                "radius {most:.5g mm}, and {limit}, or raise max_radius", most=most, limit=super().limit
            )
        return super().limit

    def point(self, diameter: float) -> float:
        return 0.0

    def gain(self, ring: HoleRing, entry: Array | float, depth: Array) -> Array:
        return (
            (self.settings.material.density - self.face.material.density)
            * np.pi
            * ring.diameter**2
            / 4
            * depth
            * entry
        )

    def operation(self, ring: HoleRing, angle: float, depth: float, steps: Steps) -> Operation:
        hole, face = self.hole("slug", ring, angle, depth, steps), self.face
        centre, bottom = polar(hole.radius, angle), face.position - face.side * depth
        lead = face.position + face.side * thresholds.TOOL_LEAD * ring.diameter
        return replace(
            hole,
            note="flat bottom; press in flush",
            cut=rod(centre, ring.diameter, lead, bottom),
            cut_volume=np.pi * ring.diameter**2 / 4 * depth,
            piece=rod(centre, ring.diameter, face.position, bottom),
            material=self.settings.material,
        )


class PlugMethod:
    """Offers every flat face, and refuses slugs that are no denser than the part."""

    description = "the fewest heavy-metal slugs of stock diameters, in axial holes"
    settings = PlugSettings

    def sites(
        self, workpiece: Workpiece, settings: PlugSettings, position: float | None
    ) -> list[CorrectionSite]:
        if all(settings.material.density <= (body.density or 0) for body in workpiece.bodies):
            raise CadbalError(
                f"Slugs of {settings.material.name} are no denser than the part. Choose a heavier material.",
                code="slugs-too-light",
            )
        radius = workpiece.features.radius
        # A crank's slugs go through its counterweights, as a thin plate's do.
        through = [
            ThroughHoles(
                plate,
                settings,
                _INCH_SLUGS if workpiece.inch else _SLUGS,
                lambda _: "ream; press in flush",
                int(not (plate.is_thin or workpiece.anatomy.webs)),
                settings.material,
            )
            for plate in plates(workpiece, position, settings.wall(radius))
        ]
        blind = [Plugging(settings, radius, face) for face in workpiece.faces(position)]
        return [
            *(site for site in through if not site.rank),
            *blind,
            *(site for site in through if site.rank),
        ]


PLUG = PlugMethod()

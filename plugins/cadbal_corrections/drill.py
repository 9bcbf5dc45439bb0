"""`drill`: holes along the axis, into a face or through a plate, or towards the axis into a rim."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from cadbal.sdk.cad import TopoShape, turned
from cadbal.sdk.corrections import (
    INCH,
    Angle,
    Array,
    CadbalError,
    CorrectionSite,
    FaceMap,
    Operation,
    Phrase,
    PlainCut,
    RimMap,
    Steps,
    Stock,
    Workpiece,
    polar,
)
from cadbal_corrections import thresholds
from cadbal_corrections.hole_depths import HoleRing, radial_ring
from cadbal_corrections.hole_sites import AxialHoleSite, HoleSettings, HoleSite, axial_rings
from cadbal_corrections.plain_cuts import plain_holes
from cadbal_corrections.plates import plates
from cadbal_corrections.through_holes import ThroughHoles

_DRILLS = {
    "metric": [0.5, 0.6, 0.8, 1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 14, 16, 20, 25, 30, 40, 50],
    "inch": [INCH * n / 64 for n in (1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96, 128)],
}
# A through hole has no depth to trim, so it needs the sizes between as well.
_BETWEEN = {
    "metric": [3.5, 4.5, 5.5, 7, 9, 11, 13, 18, 22, 28],
    "inch": [INCH * n / 64 for n in (5, 7, 9, 11, 14, 18, 22, 28, 36, 44, 56, 72)],
}


def _is_fractional(diameter: float) -> bool:
    return abs(math.remainder(diameter, INCH / 64)) < 1e-3


class DrillSettings(HoleSettings):
    """With no `direction`, webs are drilled radially and faces axially, for choice.

    Unless `through` says which, a thin plate is drilled through, and any other part blind.
    """

    direction: Literal["axial", "radial"] | None = None
    through: bool | None = None
    drills: Literal["metric", "inch"] = "metric"
    point_angle: Annotated[Angle, Field(ge=60, le=180)] = 118.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.through and self.direction == "radial":
            raise ValueError("only axial holes go through")
        if self.drills == "inch" and not all(map(_is_fractional, self.diameter)):
            raise ValueError('with drills = "inch", each diameter is a number of 64ths, as in "5/32 in"')
        return self

    def drill_name(self, diameter: float) -> str:
        """Where its diameter in mm does not name it."""
        whole, part = divmod(Fraction(diameter / INCH).limit_denominator(64), 1)
        size = " ".join(str(own) for own in (whole, part) if own)
        return f"{size} in drill" * (self.drills == "inch" and _is_fractional(diameter))

    def point(self, diameter: float) -> float:
        """How far the drill's tip runs ahead of its shoulder."""
        return round(float(diameter / 2 / np.tan(np.radians(self.point_angle / 2))), 9)

    def note(self, diameter: float) -> str:
        """What the drawing says of a blind hole."""
        parts = (self.drill_name(diameter), f"{self.point_angle:g}° point; depth to the shoulder")
        return Phrase.joined("; ", filter(None, parts))

    def for_shop(self, inch: bool) -> Self:
        """With inch drills where the shop works in inches, unless the job names others."""
        return (
            self.model_copy(update={"drills": "inch"})
            if inch and "drills" not in self.model_fields_set
            else self
        )


@dataclass(eq=False)
class _Drilling(HoleSite):
    settings: DrillSettings
    part_radius: float
    sense, least_depth = -1, thresholds.SHALLOWEST_HOLE

    @property
    def _largest(self) -> float:
        return min(
            thresholds.LARGEST_DRILL * self.part_radius,
            thresholds.HAND_DRILL + thresholds.DRILL_GROWTH * self.part_radius,
        )

    def point(self, diameter: float) -> float:
        return self.settings.point(diameter)

    def _tool(
        self, diameter: float, depth: float, lead: float, origin: list[float], direction: list[float]
    ) -> TopoShape:
        outline = [
            (0, -lead),
            (diameter / 2, -lead),
            (diameter / 2, depth),
            (0, depth + self.point(diameter)),
        ]
        return turned(outline, origin, direction)


@dataclass(eq=False)
class AxialDrilling(_Drilling, AxialHoleSite):
    """Holes on a pitch circle of one flat face."""

    face: FaceMap
    rank: int

    def rings(self) -> list[HoleRing]:
        return axial_rings(
            self.face, self.settings, _DRILLS[self.settings.drills], self._largest, thresholds.DRILL_ACCESS
        )

    def _volume(self, diameter: float, depth: Array | float) -> Array:
        return np.pi * diameter**2 / 4 * (np.asarray(depth) + self.point(diameter) / 3)

    def gain(self, ring: HoleRing, entry: Array | float, depth: Array) -> Array:
        return self.face.material.density * entry * self._volume(ring.diameter, depth)

    def operation(self, ring: HoleRing, angle: float, depth: float, steps: Steps) -> Operation:
        hole, face = self.hole("hole", ring, angle, depth, steps), self.face
        centre = polar(hole.radius, angle)
        return replace(
            hole,
            note=self.settings.note(ring.diameter),
            cut=self._tool(
                ring.diameter,
                depth,
                thresholds.TOOL_LEAD * ring.diameter,
                [centre.real, centre.imag, face.position],
                [0, 0, -face.side],
            ),
            cut_volume=float(self._volume(ring.diameter, depth)),
        )


@dataclass(eq=False)
class RadialDrilling(_Drilling):
    """Holes towards the axis, round the middle of one rim."""

    rim: RimMap
    workpiece: Workpiece
    rank: int

    def rings(self) -> list[HoleRing]:
        wall = self.settings.wall(self.part_radius)
        largest = min(self._largest, self.rim.width - 2 * wall - self.rim.around.cloud.spacing)
        return [
            radial_ring(self.rim, size, wall)
            for size in self.settings.sizes(_DRILLS[self.settings.drills], largest)
        ]

    @property
    def position(self) -> float:
        return self.rim.position

    @property
    def limit(self) -> str:
        return self.describe_limit(Phrase("under the rim at {position:.6g mm}", position=self.position))

    def _length(self, diameter: float, entry: Array | float, depth: Array | float) -> Array:
        """The mean length of metal in the hole: the rim curves away from the drill, and the point adds."""
        return np.maximum(
            depth - diameter**2 / (32 * np.maximum(entry, diameter)) + self.point(diameter) / 3, 0
        )

    def gain(self, ring: HoleRing, entry: Array | float, depth: Array) -> Array:
        length = self._length(ring.diameter, entry, depth)
        return self.rim.material.density * np.pi * ring.diameter**2 / 4 * length * (entry - length / 2)

    def operation(self, ring: HoleRing, angle: float, depth: float, steps: Steps) -> Operation:
        outward, far = polar(1, angle), 2 * self.part_radius
        inward = [-outward.real, -outward.imag, 0.0]
        position = steps.mm(self.position)
        # The depth is taken from the true surface, as the machinist will take it.
        hit = self.workpiece.modeller.first_hit(
            np.array([far * outward.real, far * outward.imag, position]), np.array(inward)
        )
        entry = float(ring.entry[round(angle) % 360]) if hit is None else far - hit
        return Operation(
            "hole",
            position,
            0,
            angle,
            steps.mm(entry),
            depth,
            diameter=ring.diameter,
            note=self.settings.note(ring.diameter),
            wall=self.settings.wall(self.part_radius),
            cut=self._tool(
                ring.diameter,
                depth,
                ring.diameter,
                [entry * outward.real, entry * outward.imag, position],
                inward,
            ),
            cut_volume=float(np.pi * ring.diameter**2 / 4 * self._length(ring.diameter, entry, depth)),
        )


class DrillMethod:
    """Offers every face and rim, in the order in which a workshop would drill them."""

    description = "the fewest holes, blind or through, axial or radial, with standard drills"
    settings = DrillSettings

    def sites(
        self, workpiece: Workpiece, settings: DrillSettings, position: float | None
    ) -> list[CorrectionSite]:
        if settings.radius and settings.direction == "radial":
            raise CadbalError(
                "On a model, radius is the pitch circle of axial holes: for radial ones, give max_depth.",
                code="radius-unsuited",
            )
        settings = settings.for_shop(workpiece.inch)
        radius, on_webs = workpiece.features.radius, bool(workpiece.anatomy.webs)
        faces = workpiece.faces(position)
        flat = plates(workpiece, position, settings.wall(radius)) if settings.through is not False else []
        stock = sorted({*_DRILLS[settings.drills], *_BETWEEN[settings.drills]})
        through = [
            ThroughHoles(plate, settings, stock, settings.drill_name, 2 * (not plate.is_thin))
            for plate in flat
        ]
        if settings.through:
            return list(through)
        thin = [site.plate.face for site in through if not site.rank]
        blind = [AxialDrilling(settings, radius, face, int(face in thin)) for face in faces]
        axial: list[CorrectionSite] = [
            *(site for site in through if not site.rank),
            *blind,
            *(site for site in through if site.rank),
        ]
        width = (
            2 * settings.wall(radius) + thresholds.RADIAL_BAND * max(settings.diameter)
            if settings.diameter and position is not None
            else None
        )
        radial: list[CorrectionSite] = [
            RadialDrilling(settings, radius, rim, workpiece, int(not on_webs))
            for rim in workpiece.rims(position, width)
            if position is not None or rim.is_major
        ]
        if settings.direction or settings.radius:
            return radial if settings.direction == "radial" else axial
        on_face = position is None or any(
            abs(face.position - position) < thresholds.ON_FACE * radius for face in faces
        )
        return axial + radial if on_face and not on_webs else radial + axial

    def cuts(self, correction: complex, settings: DrillSettings, stock: Stock) -> list[PlainCut]:
        """With no model: blind holes on the plane's radius or radial ones into a rim of that radius."""
        if settings.through:
            raise CadbalError(
                "Through holes need a model, for its thickness. Give max_depth for blind ones.",
                code="needs-model",
            )
        settings = settings.for_shop(stock.inch)
        radial, density = settings.direction == "radial", stock.material.density
        return plain_holes(
            correction, settings, _DRILLS[settings.drills], radial, density, settings.point, settings.note
        )


DRILL = DrillMethod()

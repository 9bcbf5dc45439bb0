"""`weights`: washers or stock weights at fixed places, on a bolt circle or on blades."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from cadbal.sdk.corrections import (
    MATERIALS,
    ONE_OR_MANY,
    Angle,
    Array,
    CadbalError,
    Cloud,
    CorrectionSite,
    Count,
    Design,
    FaceMap,
    MethodSettings,
    Operation,
    Phrase,
    PositiveMass,
    Size,
    Steps,
    Substance,
    Workpiece,
    angle_of,
    clear_run,
    polar,
)
from cadbal_corrections import thresholds
from cadbal_corrections.splitting import split_freely, split_into_stock

_PLACES = 12  # where the job gives no count and the part has no bolt circle


class WeightSettings(MethodSettings):
    """`stock` lists the masses that can be had. With none, each weight is faced to its thickness."""

    count: Annotated[Count, Field(le=360)] | None = None
    first_angle: Angle = 0.0
    positions: list[Angle] = Field(default_factory=list, max_length=360)
    stock: Annotated[list[PositiveMass], ONE_OR_MANY] = Field(default_factory=list, max_length=20)
    max_per_position: Count = 1
    diameter: Size | None = None
    max_height: Size | None = None
    material: Substance = MATERIALS["steel"]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.positions and {"count", "first_angle"} & self.model_fields_set:
            raise ValueError("give either positions, or count with its first_angle")
        if self.max_per_position > 1 and not self.stock:
            raise ValueError("max_per_position counts stock weights: give their masses as stock")
        return self

    @property
    def fixed_angles(self) -> Array | None:
        """The places that the job sets, or None where the part's own bolt circle is to be used."""
        if self.positions:
            return np.array(self.positions) % 360
        count = self.count or _PLACES * ("first_angle" in self.model_fields_set)
        return (self.first_angle + 360 * np.arange(count) / count) % 360 if count else None

    def stacks(self, target: complex, angles: Array, most: float) -> list[tuple[float, list[float]]]:
        """Each angle that is used, with its masses. `target` is in kg at the weights' radius."""
        if not self.stock:
            return [(float(a), [float(m)]) for a, m in zip(angles, split_freely(target, angles, most)) if m]
        counts = split_into_stock(target, angles, self.stock, self.max_per_position)
        return [
            (float(a), np.repeat(self.stock, row).tolist()) for a, row in zip(angles, counts) if row.any()
        ]


@dataclass(frozen=True)
class _Circle:
    radius: float
    angles: Array
    hole: float = 0.0


@dataclass(frozen=True)
class _Seat:
    """A weight's base, and how far above it the part's surface rises where it is not flat."""

    position: float
    rise: float
    room: float


@dataclass(frozen=True, eq=False)
class WeightCircle:
    """Weights on one side of the part, resting on a flat `face` or, with None, on whatever lies outermost."""

    workpiece: Workpiece
    settings: WeightSettings
    circle: _Circle
    side: int
    face: FaceMap | None
    rank: int

    @property
    def discrete(self) -> bool:
        return bool(self.settings.stock)

    @property
    def radius(self) -> float:
        return self.circle.radius

    @cached_property
    def _diameter(self) -> float:
        apart = np.diff(np.sort(self.circle.angles), append=self.circle.angles.min() + 360).min()
        natural = (
            thresholds.WASHER * self.circle.hole
            or thresholds.PLAIN_WEIGHT
            * self.workpiece.features.radius
            * (1 if self.face else thresholds.BLADE_WEIGHT)
        )
        fits = min(
            2 * thresholds.WEIGHT_SPACING * self.radius * np.sin(np.radians(min(apart, 180) / 2)),
            2 * (self.workpiece.radius_limit - self.radius),
        )
        return self.settings.diameter or float(np.floor(10 * min(natural, fits)) / 10)

    @property
    def _per_height(self) -> float:
        return self.settings.material.density * np.pi * (self._diameter**2 - self.circle.hole**2) / 4

    @cached_property
    def _track(self) -> tuple[Cloud, Array, Array]:
        """The points that a weight on this circle could meet, and which lie on its face or in front of it."""
        cloud = self.workpiece.around.cloud
        near = np.abs(cloud.radius - self.radius) < self._diameter / 2 + cloud.spacing
        on_face, ahead = (self.face.on_face, self.face.ahead(self.side)) if self.face else (near, near)
        return cloud[near], on_face[near], ahead[near]

    def _seat(self, angle: float) -> _Seat | None:
        around, centre, half = self.workpiece.around, polar(self.radius, angle), self._diameter / 2
        cloud, on_face, ahead = self._track
        near, height = np.abs(cloud.across - centre) < half + 0.5 * cloud.spacing, self.side * cloud.z
        if self.face:
            base, rise, under = self.side * self.face.position, 0.0, near & on_face
            room = height[near & ahead].min(initial=np.inf) - base
        else:
            under = (
                near
                & (self.side * cloud.normal_z > thresholds.BLADE_SLOPE)
                & (height > height[near].max(initial=-np.inf) - 2 * half)
            )
            base, rise, room = (
                height[under].min(initial=np.inf),
                np.ptp(height[under]) if under.any() else 0.0,
                np.inf,
            )
        # Seated means that the surface is under it on every side.
        quarters = np.unique(np.floor(np.angle(cloud.across[under] - centre) / (np.pi / 2)))
        if len(quarters) < 4 or room <= thresholds.THINNEST_GAP * around.cloud.spacing:
            return None
        guarded = [
            place
            for place in self.workpiece.guarded
            if not (self.circle.hole and place.takes_washer(centre, 2 * half))
        ]
        zones = [zone for place in guarded for zone in place.no_adding]
        clear = float(clear_run(zones, np.array([centre]), self.side * base, self.side, half)[0])
        return _Seat(
            self.side * float(base),
            float(rise),
            min(room, clear, self.settings.max_height or thresholds.TALLEST_STACK * self._diameter + rise)
            - rise,
        )

    @cached_property
    def _seats(self) -> dict[float, _Seat]:
        beyond = self.radius + self._diameter / 2 > self.workpiece.radius_limit + 1e-6
        if beyond or self._diameter <= thresholds.NARROWEST_WASHER * self.circle.hole:
            return {}
        seats = {float(angle): self._seat(angle) for angle in self.circle.angles}
        least = max(self.settings.stock, default=0) * self.settings.max_per_position / self._per_height
        roomy = {angle: seat for angle, seat in seats.items() if seat and seat.room > 0}
        return {
            angle: seat
            for angle, seat in roomy.items()
            if seat.room >= least
            or (
                not self.settings.max_height
                and seat.room >= thresholds.FULL_ROOM * thresholds.TALLEST_STACK * self._diameter
            )
        }

    @property
    def _most(self) -> float:
        if self.settings.stock:
            return max(self.settings.stock) * self.settings.max_per_position
        return self._per_height * min(seat.room for seat in self._seats.values())

    @property
    def position(self) -> float:
        bases = [seat.position for seat in self._seats.values()] or [self.face.position if self.face else 0.0]
        return float(np.mean(bases)) + self.side * thresholds.WEIGHT_CENTRE * self._diameter

    @property
    def limit(self) -> str:
        if self.radius + max(self._diameter, 0) / 2 > self.workpiece.radius_limit - 1e-6:
            return Phrase(
                "radius {radius_limit:.5g mm}: raise {correction.max_radius}, or lower radius or diameter",
                radius_limit=self.workpiece.radius_limit,
            )
        return Phrase(
            "{count} places at radius {radius:.5g mm} for weights of Ø{diameter:.3g (mm)}: raise "
            "{correction.radius}, diameter, max_height or max_per_position, or use heavier stock",
            count=len(self._seats),
            radius=self.radius,
            diameter=self._diameter,
        )

    def capacity(self, angles: Array) -> Array:
        if not self._seats:
            return np.zeros(len(angles))
        normals = np.arange(0, 360, 2.0)
        along = np.maximum(np.cos(np.radians(normals[:, None] - list(self._seats))), 0).sum(1)
        if len(self._seats) <= 2:
            along += thresholds.TWO_BLADE_MISS
        facing = np.cos(np.radians(angles[:, None] - normals))
        return (
            thresholds.EXACT_CAPACITY
            * self._most
            * self.radius
            * np.where(facing > 0.01, along / np.maximum(facing, 0.01), np.inf).min(1)
        )

    def _operation(self, angle: float, masses: list[float], steps: Steps) -> Operation:
        from cadbal.sdk.cad import turned

        seat, centre, half, hole = (
            self._seats[angle],
            polar(self.radius, angle),
            self._diameter / 2,
            self.circle.hole / 2,
        )

        def stack(height: float) -> Operation:
            solid = turned(
                [(hole, 0), (half, 0), (half, height), (hole, height)],
                (centre.real, centre.imag, seat.position),
                (0, 0, self.side),
            )
            note = Phrase.joined(" + ", (Phrase("{mass:.4g g}", mass=mass * 1e3) for mass in masses))
            return Operation(
                "weight",
                seat.position,
                1 if self.side > 0 else -1,
                round(angle, 6),
                round(self.radius, 6),
                height,
                2 * half,
                note=note,
                piece=solid,
                material=self.settings.material,
                fitted=seat.rise > 0,
                fastening="held by the bolt in its hole" if hole else "",
            )

        height = sum(masses) / self._per_height + seat.rise
        if seat.rise:  # part of it is buried in the blade, so the rest is weighed
            height = max(
                height
                + (sum(masses) - self.workpiece.modeller.effect(stack(height)).added.mass) / self._per_height,
                thresholds.LEAST_PROUD * seat.rise,
            )
        # A stock weight is bought by its mass; any other is faced to a thickness.
        return stack(round(height, 6) if self.settings.stock else max(steps.mm(height), steps.length))

    def design(self, correction: complex, steps: Steps, previous: Design | None) -> Design:
        if previous and self.discrete and previous.layout and abs(correction / previous.layout - 1) < 2e-3:
            return previous
        stacks = self.settings.stacks(correction / self.radius, np.array(list(self._seats)), self._most)
        kept = [
            (angle, masses) for angle, masses in stacks if sum(masses) > 0.5 * steps.length * self._per_height
        ]
        return Design(tuple(self._operation(angle, masses, steps) for angle, masses in kept), correction)


def _bolt_circles(workpiece: Workpiece, face: FaceMap) -> list[_Circle]:
    """Rings of three or more like holes that open on a face, the outermost first."""
    rings: dict[tuple[float, float], set[float]] = {}
    for hole in workpiece.features.holes:
        end = hole.cylinder.end if face.side > 0 else hole.cylinder.start
        if (
            abs(end - face.position) < thresholds.HOLE_MOUTH * hole.cylinder.radius
            and hole.cylinder.radius < thresholds.LARGEST_BOLT_HOLE * workpiece.features.radius
        ):
            key = round(abs(hole.centre), 2), round(2 * hole.cylinder.radius, 2)
            rings.setdefault(key, set()).add(round(angle_of(hole.centre), 3) % 360)
    return [
        _Circle(radius, np.array(sorted(at)), size)
        for (radius, size), at in sorted(rings.items(), reverse=True)
        if len(at) >= 3
    ]


class WeightsMethod:
    """Offers the part's own bolt circles first, then plain faces, then blades."""

    description = "washers or stock weights on a bolt circle or on blades"
    settings = WeightSettings

    def sites(
        self, workpiece: Workpiece, settings: WeightSettings, position: float | None
    ) -> list[CorrectionSite]:
        fixed, found = settings.fixed_angles, []
        for face in workpiece.faces(position):
            circles = [
                c
                for c in _bolt_circles(workpiece, face)
                if abs((settings.radius or c.radius) - c.radius) < thresholds.SAME_CIRCLE
            ]
            if circles and fixed is None:
                found.append(WeightCircle(workpiece, settings, circles[0], face.side, face, 0))
            angles = np.arange(_PLACES) * 360 / _PLACES if fixed is None else fixed
            radius = settings.radius or (
                circles[0].radius
                if circles and fixed is not None
                else round(
                    min(face.outer_radius, workpiece.radius_limit)
                    - thresholds.WEIGHT_INSET * workpiece.features.radius,
                    1,
                )
            )
            hole = next(
                (
                    c.hole
                    for c in circles
                    if abs(c.radius - radius) < thresholds.SAME_CIRCLE and fixed is not None
                ),
                0.0,
            )
            if radius > 0 and not (circles and settings.radius and fixed is None):
                found.append(
                    WeightCircle(workpiece, settings, _Circle(radius, angles % 360, hole), face.side, face, 1)
                )
        if settings.radius and fixed is not None:
            blades = [
                WeightCircle(workpiece, settings, _Circle(settings.radius, fixed), side, None, 2)
                for side in (1, -1)
            ]
            found += sorted(blades, key=lambda site: abs(site.position - (position or 0)))
        return list(found)

    def split(self, correction: complex, settings: WeightSettings) -> list[tuple[float, float]]:
        """With no model: the masses, each with its angle."""
        if idle := sorted({"diameter", "max_height", "material"} & settings.model_fields_set):
            raise CadbalError(
                f"With no model the weights have no shape, so leave out {' and '.join(idle)}.",
                code="needs-model",
            )
        if (
            settings.fixed_angles is None
            or settings.radius is None
            or not (settings.count or settings.positions)
        ):
            raise CadbalError(
                "With no model, the method 'weights' needs a radius, and count or positions.",
                code="needs-radius",
            )
        stacks = (
            settings.stacks(correction / settings.radius, settings.fixed_angles, np.inf) if correction else []
        )
        return [(mass, angle) for angle, masses in stacks for mass in masses]


WEIGHTS = WeightsMethod()

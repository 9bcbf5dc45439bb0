"""`sector`: a counterweight shaped as part of a ring, seated on a flat face or on a web's flank."""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from cadbal.sdk.cad import cut, sector
from cadbal.sdk.corrections import (
    ONE_OR_MANY,
    Angle,
    Array,
    CorrectionSite,
    Design,
    FaceMap,
    Material,
    MethodSettings,
    Operation,
    Phrase,
    RimMap,
    Size,
    Steps,
    Substance,
    Workpiece,
    angle_of,
)
from cadbal_corrections import thresholds
from cadbal_corrections.arcs import RimArcs
from cadbal_corrections.bolts import Bolt, BoltSize, bolt_for
from cadbal_corrections.patches import Patches


class SectorSettings(MethodSettings):
    """`thickness` lists the stock plates. With no `material`, a weight is of its seat's own."""

    material: Substance | None = None
    seat: Literal["face", "flank"] | None = None
    thickness: Annotated[list[Size], ONE_OR_MANY] = Field(default_factory=list)
    max_thickness: Size | None = None
    max_span: Annotated[Angle, Field(ge=6, le=180)] = 180.0
    bolts: Annotated[int, Field(ge=0, le=12)] = 0
    bolt: BoltSize | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.bolt and not self.bolts:
            raise ValueError("bolt is the screws' size: give their number too, as bolts = 2")
        if self.bolts and self.seat == "flank":
            raise ValueError('a weight with bolts sits on a face, so leave out seat = "flank"')
        if self.thickness and not self.plates:
            raise ValueError("every thickness is more than max_thickness")
        return self

    @property
    def plates(self) -> tuple[float, ...]:
        """The stock thicknesses that max_thickness allows."""
        return tuple(plate for plate in self.thickness if plate <= (self.max_thickness or np.inf))


@dataclass(frozen=True, eq=False)
class FaceSector:
    """A weight on a flat face. Over a `collar`, a low step on that face, it is relieved to fit."""

    face: FaceMap
    settings: SectorSettings
    rank: int
    collar: FaceMap | None = None
    profile_cut = True

    @property
    def _material(self) -> Material:
        return self.settings.material or self.face.material

    @property
    def _thickest(self) -> float:
        return max(self.settings.plates, default=self.settings.max_thickness or self.face.around.part_radius)

    @property
    def _outermost(self) -> float:
        return min(self.face.around.radius_limit, self.settings.radius or np.inf)

    @cached_property
    def _bolt(self) -> Bolt | None:
        return bolt_for(self.settings.bolt, self.face.outer_radius) if self.settings.bolts else None

    @cached_property
    def _patches(self) -> Patches:
        face, bolt = self.face, self._bolt
        room = np.minimum((self.collar or face).room - (bolt.head_height if bolt else 0), self._thickest)
        if bolt:
            room = np.where(bolt.can_be_tapped(face), room, 0)
        return Patches(
            face,
            face.supported | (self.collar or face).supported,
            room,
            self._material.density,
            self._outermost,
            least_support=thresholds.WHOLLY_SEATED if bolt else thresholds.MOSTLY_SEATED,
            stock_heights=self.settings.plates,
            least_width=bolt.land if bolt else 0.0,
            least_length=bolt.land * self.settings.bolts if bolt else 0.0,
            most_span=self.settings.max_span,
        )

    @property
    def position(self) -> float:
        return (
            self.face.position
            + self.face.side * min(self._thickest, thresholds.SECTOR_THICKNESS * self.face.outer_radius) / 2
        )

    @property
    def radius(self) -> float:
        return thresholds.SECTOR_RADIUS * min(self._outermost, self.face.outer_radius)

    @property
    def limit(self) -> str:
        return Phrase(
            "the room on the face at {position:.6g mm}, within radius {outermost:.4g mm} and "
            "{thickest:.3g mm} of thickness: raise {correction.max_radius} or max_thickness, or use a "
            "denser material",
            position=self.face.position,
            outermost=self._outermost,
            thickest=self._thickest,
        )

    def capacity(self, angles: Array) -> Array:
        return self._patches.capacity(angles)

    def design(self, correction: complex, steps: Steps, previous: Design | None) -> Design:
        found = self._patches.fit(correction, steps, previous.layout if previous else None)
        if found is None:
            return Design()
        (patch, layout), face = found, self.face
        height = (
            steps.mm(patch.height + abs((self.collar or face).position - face.position))
            if self.collar
            else patch.height
        )
        angle, top = steps.degrees(angle_of(correction)), face.position + face.side * height
        solid = sector(patch.inner, patch.outer, angle, patch.span, *sorted((face.position, top)))
        fixings: list[Operation] = []
        if self._bolt:
            fixings, holes = self._bolt.fixings(face, patch, angle, self.settings.bolts, steps)
            solid = cut(solid, holes).Shape()
        weight = Operation(
            "counterweight",
            face.position,
            1 if face.side > 0 else -1,
            angle,
            patch.outer,
            height,
            inner_radius=patch.inner,
            span=patch.span,
            note=Phrase(
                "{count} holes Ø{diameter:g (mm)} through", count=len(fixings), diameter=self._bolt.clearance
            )
            if self._bolt
            else "relieved over the collar" * bool(self.collar),
            fitted=bool(self.collar),
            piece=solid,
            material=self._material,
            fastening=f"held by {len(fixings)} M{self._bolt.diameter} screws" if self._bolt else "",
        )
        return Design((weight, *fixings), layout)


@dataclass(frozen=True, eq=False)
class FlankSector:
    """A weight in a web's own plane, which grows outward from its outline."""

    rim: RimMap
    settings: SectorSettings
    rank: int
    inset: float  # keeps the weight's faces off those of a mesh, which are not truly flat
    profile_cut = True

    @property
    def _material(self) -> Material:
        return self.settings.material or self.rim.material

    @cached_property
    def _arcs(self) -> RimArcs:
        rim = self.rim
        ceiling = np.minimum(rim.ceiling, self.settings.radius or np.inf)
        ceiling = np.where(rim.outline > rim.hollow + rim.around.cloud.spacing, ceiling, 0)
        density = self._material.density * rim.width
        return RimArcs(
            rim.outline,
            ceiling,
            1,
            density,
            thresholds.THINNEST_FLANK * rim.around.part_radius,
            self.settings.max_span,
        )

    @property
    def position(self) -> float:
        return self.rim.position

    @property
    def radius(self) -> float:
        return float(thresholds.FLANK_RADIUS * self._arcs.bound.max()) or 1.0

    @property
    def limit(self) -> str:
        return Phrase(
            "radius {bound:.4g mm} on the flank at {position:.6g mm}: raise {correction.max_radius}, or use "
            "a denser material",
            bound=self._arcs.bound.max(),
            position=self.position,
        )

    def capacity(self, angles: Array) -> Array:
        return self._arcs.capacity(angles)

    def design(self, correction: complex, steps: Steps, previous: Design | None) -> Design:
        arcs, rim = self._arcs, self.rim
        arc = arcs.fit(correction, steps, previous.layout if previous else None)
        if arc is None:
            return Design()
        hollow, outline = arcs.within(rim.hollow, arc).max(), arcs.within(rim.outline, arc).min()
        buried = min(hollow + thresholds.SHALLOW_ROOT * (outline - hollow), thresholds.DEEP_ROOT * outline)
        start, end = rim.start + self.inset, rim.end - self.inset
        weight = Operation(
            "counterweight",
            rim.position,
            0,
            arc.angle,
            arc.radius,
            steps.mm(arcs.depth(arc)),
            span=arc.span,
            width=round(end - start, 6),
            note="inner edge follows the part",
            piece=sector(buried, arc.radius, arc.angle, arc.span, start, end),
            material=self._material,
            fitted=True,
        )
        return Design((weight,), arc)


class SectorMethod:
    """Offers a crank's flanks first, and any other part's faces."""

    description = "a counterweight shaped as part of a ring; bolt-on, or of stock plate, if wanted"
    settings = SectorSettings

    def sites(
        self, workpiece: Workpiece, settings: SectorSettings, position: float | None
    ) -> list[CorrectionSite]:
        on_webs = bool(workpiece.anatomy.webs)
        maps = workpiece.faces(position)
        faces: list[CorrectionSite] = [FaceSector(face, settings, int(on_webs)) for face in maps]
        if not (settings.bolts or settings.thickness):
            low = thresholds.LOW_COLLAR * workpiece.features.radius
            faces += [
                FaceSector(face, settings, 2, collar)
                for face, collar in permutations(maps, 2)
                if face.side == collar.side
                and 0 < face.side * (collar.position - face.position) < low
                and collar.outer_radius < thresholds.NARROW_COLLAR * face.outer_radius
            ]
        inset = thresholds.MESH_INSET if workpiece.modeller.is_mesh else 0.0
        width = max(settings.plates, default=settings.max_thickness)
        flanks: list[CorrectionSite] = [
            FlankSector(rim, settings, int(not on_webs), inset) for rim in workpiece.rims(position, width)
        ]
        if settings.seat == "face" or settings.bolts:
            return faces
        if settings.seat == "flank":
            return flanks
        return flanks + faces if on_webs else faces + flanks


SECTOR = SectorMethod()

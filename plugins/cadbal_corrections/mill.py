"""`mill`: an arc or a flat cut on a rim or a counterweight, a pocket in a face, or a slot in plate."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from cadbal.sdk.cad import Corner, extruded, prism, sector
from cadbal.sdk.corrections import (
    COLUMN_ANGLES,
    COLUMN_DEGREES,
    TOOL_ROOM,
    Angle,
    Array,
    CadbalError,
    CorrectionSite,
    Design,
    FaceMap,
    Operation,
    Phrase,
    PlainCut,
    RimMap,
    Size,
    Steps,
    Stock,
    Workpiece,
    angle_of,
    column_of,
    polar,
)
from cadbal_corrections import thresholds
from cadbal_corrections.arcs import RimArcs
from cadbal_corrections.cutting import CutSettings
from cadbal_corrections.patches import Patches
from cadbal_corrections.plain_cuts import plain_pocket, plain_rim_cut
from cadbal_corrections.plates import plates
from cadbal_corrections.slots import Slot


class MillSettings(CutSettings):
    """With no `form`, an arc is tried first, then a slot in thin plate, then a pocket.

    `width` is a rim cut's, along the axis.
    """

    form: Literal["arc", "flat", "pocket", "slot"] | None = None
    width: Size | None = None
    max_span: Annotated[Angle, Field(ge=6, le=180)] = 180.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.width and self.form in ("pocket", "slot"):
            raise ValueError("width is for a cut on the rim, and not for a pocket or a slot")
        return self


def _widened(values: Array, cells: int, axis: int) -> Array:
    return np.max([np.roll(values, k, axis) for k in range(-cells, cells + 1)], axis=0)


@dataclass(frozen=True, eq=False)
class _RimCut:
    rim: RimMap
    settings: MillSettings
    rank: int

    @cached_property
    def _floor(self) -> Array:
        """The least radius to which each column may be cut."""
        rim, around = self.rim, self.rim.around
        wall = self.settings.wall(around.part_radius)
        # A cavity just beside the band counts too.
        hollow = RimMap(around, rim.start - wall, rim.end + wall).hollow
        hollow = np.where(hollow > rim.outline + wall, rim.hollow, hollow)
        cells = int(
            np.ceil(
                np.degrees(wall / max(thresholds.HOLLOW_RADIUS * rim.outline.max(), wall)) / COLUMN_DEGREES
            )
        )
        floor = np.maximum(
            _widened(hollow, cells, 0) + wall + thresholds.HOLLOW_DOUBT * around.cloud.spacing,
            rim.protected(wall),
        )
        return np.maximum(
            floor, rim.outline - (self.settings.max_depth or thresholds.DEEPEST_CUT * around.part_radius)
        )

    @property
    def position(self) -> float:
        return self.rim.position

    @property
    def radius(self) -> float:
        return thresholds.RIM_CUT_RADIUS * float(self.rim.outline.max()) or 1.0

    @property
    def limit(self) -> str:
        return Phrase(
            "the metal under the rim at {position:.6g mm}: raise {correction.max_depth} or width, or lower "
            "min_wall",
            position=self.position,
        )

    def _ends(self, steps: Steps) -> tuple[float, float]:
        """Past the rim's own faces, so that no skin is left standing."""
        return steps.mm_down(self.rim.start - thresholds.RUN_OUT * steps.length), steps.mm_up(
            self.rim.end + thresholds.RUN_OUT * steps.length
        )


class ArcCut(_RimCut):
    """The rim cut down to one radius, over a span of angles."""

    @cached_property
    def _arcs(self) -> RimArcs:
        rim = self.rim
        return RimArcs(
            rim.outline,
            self._floor,
            -1,
            rim.material.density * rim.width,
            thresholds.SHALLOWEST_ARC * rim.around.part_radius,
            self.settings.max_span,
        )

    def capacity(self, angles: Array) -> Array:
        return self._arcs.capacity(angles + 180)

    def design(self, correction: complex, steps: Steps, previous: Design | None) -> Design:
        arc = self._arcs.fit(-correction, steps, previous.layout if previous else None)
        if arc is None:
            return Design()
        (start, end), top = self._ends(steps), float(self._arcs.within(self.rim.outline, arc).max())
        operation = Operation(
            "arc-cut",
            round((start + end) / 2, 9),
            0,
            arc.angle,
            steps.mm(top),
            steps.mm(steps.mm(top) - arc.radius),
            inner_radius=arc.radius,
            span=arc.span,
            width=steps.mm(end - start),
            note=Phrase("cut down to R{radius:g (mm)}", radius=arc.radius),
            cut=sector(arc.radius, 1.02 * top, arc.angle, arc.span, start, end),
            cut_volume=self._arcs.area(arc) * self.rim.width,
        )
        return Design((operation,), arc)


class FlatCut(_RimCut):
    """The rim cut off along a chord."""

    def _cut(self, distance: Array, angle: float) -> tuple[Array, Array, Array]:
        """For flats at these distances from the axis: unbalance, area, and whether each is allowed."""
        fine = np.arange(-80, 80.01, 0.25)
        outline = np.interp(angle + fine, COLUMN_ANGLES, self.rim.outline, period=360)
        inner = np.minimum(distance[:, None] / np.cos(np.radians(fine)), outline)
        allowed = ((inner >= self._floor[column_of(angle + fine)]) | (inner == outline)).all(1) & (
            inner[:, [0, -1]] == outline[[0, -1]]
        ).all(1)
        allowed &= (inner == outline)[:, np.abs(fine) > self.settings.max_span / 2].all(1)
        turns = np.exp(1j * np.radians(angle + fine)) * np.radians(0.25)
        unbalance = (outline**3 - inner**3) / 3 @ turns * self.rim.material.density * self.rim.width
        return unbalance, (outline**2 - inner**2).sum(1) / 2 * np.radians(0.25), allowed

    def _distances(self, count: int) -> Array:
        return self.rim.outline.max() * (1 - thresholds.DEEPEST_FLAT * np.linspace(0, 1, count) ** 2)

    def capacity(self, angles: Array) -> Array:
        aims = np.arange(0, 360, 6.0)
        reach = [
            np.where(ok, np.abs(u), 0).max()
            for aim in aims
            for u, _, ok in [self._cut(self._distances(30), aim)]
        ]
        return thresholds.FLAT_CAPACITY * np.interp(angles + 180, aims, reach, period=360)

    def design(self, correction: complex, steps: Steps, previous: Design | None) -> Design:
        angle, distances = angle_of(-correction), self._distances(300)
        for _ in range(4):
            made, _, allowed = self._cut(distances, angle)
            distance = (
                float(np.interp(abs(correction), np.abs(made[allowed]), distances[allowed]))
                if allowed.any()
                else 0.0
            )
            if not distance or not (reached := complex(self._cut(np.array([distance]), angle)[0][0])):
                return Design()
            angle += float(np.angle(-correction / reached, deg=True))
        angle, distance, far = steps.degrees(angle), steps.mm(distance), 1.05 * float(self.rim.outline.max())
        top = float((self.rim.outline * np.cos(np.radians(COLUMN_ANGLES - angle))).max())
        (start, end), turn = self._ends(steps), polar(1, angle)
        operation = Operation(
            "flat",
            round((start + end) / 2, 9),
            0,
            angle,
            steps.mm(top),
            steps.mm(steps.mm(top) - distance),
            inner_radius=distance,
            width=steps.mm(end - start),
            note=f"flat {distance:g} from the axis",
            cut=prism(
                [
                    turn * complex(x, y)
                    for x, y in ((distance, -far), (far, -far), (far, far), (distance, far))
                ],
                start,
                end,
            ),
            cut_volume=float(self._cut(np.array([distance]), angle)[1][0]) * self.rim.width,
        )
        return Design((operation,))


@dataclass(frozen=True, eq=False)
class Pocket:
    """Part of a ring, sunk into a flat face, with a wall all round it."""

    face: FaceMap
    settings: MillSettings
    rank: int

    @cached_property
    def _patches(self) -> Patches:
        face, around = self.face, self.face.around
        wall, centres = self.settings.wall(around.part_radius), around.cell_discs[0]
        metal = np.where(face.headroom >= TOOL_ROOM, face.cuttable, 0)
        rings = int(np.ceil(wall / around.ring_edges[1]))
        metal = -_widened(-np.pad(metal, ((rings, rings), (0, 0))), rings, 0)[rings:-rings]
        columns = np.ceil(np.degrees(wall / np.abs(centres[:, 0])) / COLUMN_DEGREES).astype(int)
        metal = np.array([-_widened(-row, min(cells, 45), 0) for row, cells in zip(metal, columns)])
        depth = np.clip(
            metal - wall, 0, self.settings.max_depth or thresholds.DEEPEST_CUT * around.part_radius
        )
        return Patches(
            face,
            face.supported,
            depth,
            face.material.density,
            self.settings.radius or np.inf,
            thresholds.WHOLLY_SEATED,
            most_span=min(self.settings.max_span, thresholds.WIDEST_POCKET),
        )

    @property
    def position(self) -> float:
        return self.face.position - self.face.side * min(
            thresholds.POCKET_CENTRE * self.face.outer_radius, float(self.face.metal.max()) / 4
        )

    @property
    def radius(self) -> float:
        return thresholds.POCKET_RADIUS * self.face.outer_radius

    @property
    def limit(self) -> str:
        return Phrase(
            "the metal behind the face at {position:.6g mm}: raise {correction.max_depth}, or lower min_wall",
            position=self.face.position,
        )

    def capacity(self, angles: Array) -> Array:
        return self._patches.capacity(angles + 180)

    def design(self, correction: complex, steps: Steps, previous: Design | None) -> Design:
        found = self._patches.fit(-correction, steps, previous.layout if previous else None)
        if found is None:
            return Design()
        (patch, layout), face, angle = found, self.face, steps.degrees(angle_of(-correction))
        lead = thresholds.POCKET_LEAD * face.outer_radius
        ends = sorted((face.position + face.side * lead, face.position - face.side * patch.height))
        narrowest = min(patch.outer - patch.inner, patch.inner * np.radians(patch.span))
        fillet = steps.one_figure(thresholds.POCKET_CORNER * narrowest)
        first, last = angle - patch.span / 2, angle + patch.span / 2
        corners = [
            Corner(polar(patch.outer, first), fillet, polar(patch.outer, angle)),
            Corner(polar(patch.outer, last), fillet),
            Corner(polar(patch.inner, last), fillet, polar(patch.inner, angle)),
            Corner(polar(patch.inner, first), fillet),
        ]
        operation = Operation(
            "pocket",
            face.position,
            -1 if face.side > 0 else 1,
            angle,
            patch.outer,
            patch.height,
            inner_radius=patch.inner,
            span=patch.span,
            note=Phrase("corners R{radius:g (mm)}", radius=fillet),
            wall=self.settings.wall(face.around.part_radius),
            cut=extruded(corners, *ends),
            cut_volume=(patch.outer**2 - patch.inner**2) * np.radians(patch.span) / 2 * patch.height,
        )
        return Design((operation,), layout)


class MillMethod:
    """Offers the rims first, since a pocket is more work for less lever."""

    description = "an arc or a flat on a rim or a counterweight, a pocket in a face, or a slot in plate"
    settings = MillSettings

    def sites(
        self, workpiece: Workpiece, settings: MillSettings, position: float | None
    ) -> list[CorrectionSite]:
        if settings.radius and (settings.width or settings.form in ("arc", "flat")):
            raise CadbalError(
                "On a model, radius is a pocket's outer limit: for a cut on the rim, give max_depth.",
                code="radius-unsuited",
            )
        form = settings.form or ("pocket" if settings.radius else "arc" if settings.width else None)
        kind = FlatCut if settings.form == "flat" else ArcCut
        rims: list[CorrectionSite] = [
            kind(rim, settings, 0)
            for rim in workpiece.rims(position, settings.width)
            if position is not None or rim.is_major
        ]
        pockets: list[CorrectionSite] = [Pocket(face, settings, 2) for face in workpiece.faces(position)]
        slots: list[CorrectionSite] = [
            Slot(plate, settings.radius or np.inf, settings.max_span, 1)
            for plate in (
                plates(workpiece, position, settings.wall(workpiece.features.radius))
                if form in (None, "slot")
                else ()
            )
            if (form or plate.is_thin) and plate.thickness <= (settings.max_depth or np.inf)
        ]
        return {None: rims + slots + pockets, "pocket": pockets, "slot": slots}.get(form, rims)

    def cuts(self, correction: complex, settings: MillSettings, stock: Stock) -> list[PlainCut]:
        """With no model: a cut of that width on a rim of the plane's radius, or else so much metal."""
        density = stock.material.density
        if not (settings.width or settings.form in ("arc", "flat")):
            return [plain_pocket(correction, settings.radius, density)]
        if not (settings.width and settings.radius):
            raise CadbalError(
                "With no model, a cut on the rim needs its width, and the rim's radius.", code="needs-radius"
            )
        span = settings.max_span if "max_span" in settings.model_fields_set else thresholds.PLAIN_ARC
        arc = None if settings.form == "flat" else span
        return [plain_rim_cut(correction, settings.radius, settings.width, arc, settings.max_depth, density)]


MILL = MillMethod()

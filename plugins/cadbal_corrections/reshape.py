"""`reshape`: a crank's counterweights, grown or trimmed between each web's own faces."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.sdk.cad import extruded
from cadbal.sdk.corrections import (
    RAY_ANGLES,
    Array,
    CorrectionSite,
    Design,
    Operation,
    Phrase,
    RimMap,
    Size,
    Steps,
    Web,
    Workpiece,
    angle_between,
    angle_of,
    polar,
    radial_run,
)
from cadbal_corrections import thresholds
from cadbal_corrections.arc_profiles import Arc, Crown, TurnDown
from cadbal_corrections.cutting import CutSettings
from cadbal_corrections.fan_profile import Fan
from cadbal_corrections.profiles import Family, Profile, WebOutline, angles_from
from cadbal_corrections.shoulder_profile import Shoulders


class ReshapeSettings(CutSettings):
    """`radius` is the greatest of a counterweight, and `fillet` that of its corners."""

    fillet: Size | None = None


@dataclass(frozen=True, eq=False)
class WebShaping:
    """One web. Of its `families` of outlines, the first that makes the correction is used."""

    workpiece: Workpiece
    settings: ReshapeSettings
    web: Web
    families: tuple[Family, ...]
    rank: int
    profile_cut = True

    @property
    def position(self) -> float:
        return (self.web.start + self.web.end) / 2

    @cached_property
    def _top(self) -> float:
        outline = self.families[1].web
        return float(
            np.interp(outline.away, RAY_ANGLES, np.maximum(outline.ceiling, outline.outer), period=360)
        )

    @property
    def radius(self) -> float:
        return thresholds.FLANK_RADIUS * self._top

    @property
    def limit(self) -> str:
        outline, where = (
            self.families[0].web,
            Phrase("on the web at {position:.6g mm}", position=self.position),
        )
        grows = any(family.sense > 0 for family in self.families)
        near = np.abs(angles_from(outline.away)) < thresholds.NARROWEST_FAN
        ray = int(np.where(near, outline.floor, 0).argmax())
        floor, wall = float(outline.floor[ray]), self.settings.wall(self.workpiece.features.radius)
        below = self._in_the_way(polar(floor, RAY_ANGLES[ray]), 2 * wall, False) or "max_depth"
        room = self.workpiece.limited_by or "the room that is assumed with no max_radius"
        above = self._in_the_way(polar(1.01 * self._top, outline.away), 0.0, True) or room
        limits = [
            Phrase("radius {floor:.4g mm} for trimming, which is set by {below}", floor=floor, below=below)
        ]
        limits += [
            Phrase("radius {top:.4g mm} for growing, which is set by {above}", top=self._top, above=above)
        ] * grows
        return "the outline's limits " + where + ", namely " + Phrase.joined(", and ", limits)

    def _in_the_way(self, point: complex, margin: float, adding: bool) -> str | None:
        for place in self.workpiece.guarded:
            for zone in place.no_adding if adding else place.no_cutting:
                if (
                    zone.overlaps(self.web.start, self.web.end)
                    and zone.covers(np.array([point]), margin).any()
                ):
                    return place.described
        return None

    def capacity(self, angles: Array) -> Array:
        return np.max([family.capacity(angles) for family in self.families], axis=0)

    def _operation(self, family: Family, profile: Profile, steps: Steps) -> Operation:
        web, offset = self.web, round(abs(profile.centre), 6)
        aside = round(angle_between(angle_of(profile.centre), profile.angle))
        towards = {0: "on its centre line", 180: "opposite it"}.get(
            abs(aside), f"{aside:+d}° from its centre line"
        )
        arc = Phrase("R{radius:g (mm)}", radius=profile.radius)
        if offset:
            arc += Phrase(
                " about a point {offset:g mm} from the axis, {towards}", offset=offset, towards=towards
            )
        depth, width = steps.mm(family.depth(profile)), round(web.end - web.start, 6)
        apex = round(profile.radius + (profile.centre * np.exp(-1j * np.radians(profile.angle))).real, 6)
        if isinstance(family, Shoulders):
            first, last = (round(at, 6) for _, at in family.flats(profile))
            arc, apex = (
                Phrase(
                    "flats {first:g mm} from the axis at −{half:g}° and {last:g mm} at +{half:g}° from its "
                    "centre line",
                    first=first,
                    last=last,
                    half=profile.half,
                ),
                0.0,
            )
        if isinstance(family, Arc | Shoulders) and family.sense < 0:
            # Past the collars, where they are slight, so that no skin is left standing.
            start, end = (
                web.stretch
                if np.ptp(web.stretch) < thresholds.SLIGHT_COLLARS * width
                else (web.start, web.end)
            )
            past = thresholds.RUN_OUT * steps.length
            return Operation(
                "trim",
                round(self.position, 2),
                0,
                profile.angle,
                steps.mm(max(float(family.web.at(profile.angle)), apex)),
                depth,
                inner_radius=apex or None,
                width=width,
                note=Phrase("cut the outline to {arc}", arc=arc),
                cut=extruded(family.corners(profile), start - past, end + past),
                cut_volume=family.area(profile) * width,
                wall=self.settings.wall(self.workpiece.features.radius),
                integral=True,
            )
        fillet = self.settings.fillet or steps.one_figure(thresholds.CORNER_FILLET * profile.radius)
        inset = thresholds.MESH_INSET if self.workpiece.modeller.is_mesh else 0.0
        assert isinstance(family, Fan | Arc)
        corners = family.corners(profile, fillet) if isinstance(family, Fan) else family.corners(profile)
        return Operation(
            "counterweight",
            round(self.position, 2),
            0,
            profile.angle,
            apex,
            depth,
            span=round(2 * profile.half, 6),
            width=width,
            note=Phrase("straight flanks, corners R{radius:g (mm)}", radius=fillet)
            if isinstance(family, Fan)
            else f"one arc, {arc}",
            piece=extruded(corners, web.start + inset, web.end - inset),
            material=RimMap(self.workpiece.around, web.start, web.end).material,
            fitted=True,
            integral=True,
        )

    def design(self, correction: complex, steps: Steps, previous: Design | None) -> Design:
        earlier, kept = previous.layout if previous and previous.layout else (None, None)
        found = []
        for family in sorted(self.families, key=lambda family: family is not earlier):
            if profile := family.fit(correction, steps, kept if family is earlier else None):
                miss = abs(family.unbalance(profile) / correction - 1)
                found.append((miss, family, profile))
                if miss < thresholds.PROFILE_MISS:
                    break
        miss, family, profile = min(found, key=lambda own: own[0], default=(1.0, self.families[0], None))
        if profile is None or miss >= 1:
            return Design()
        return Design((self._operation(family, profile, steps),), (family, profile))


def _outline(
    workpiece: Workpiece, settings: ReshapeSettings, web: Web, slices: Array, limit: float
) -> WebOutline:
    outer, wall = slices.max(0), settings.wall(workpiece.features.radius)
    limit = min(limit, settings.radius or np.inf)
    ceiling = radial_run(workpiece.no_adding, outer, web.start, web.end, limit, 0.0)
    floor = radial_run(workpiece.no_cutting, outer, web.start, web.end, 0.0, wall)
    floor = np.maximum(floor, outer - (settings.max_depth or np.inf))
    density = RimMap(workpiece.around, web.start, web.end).material.density * (web.end - web.start)
    return WebOutline(slices, density, floor, ceiling, tuple(angle_of(pin.centre) for pin in web.pins))


class ReshapeMethod:
    """Trims before it grows, and grows within the part's own radius before it goes beyond."""

    description = "a crank's counterweights, grown or trimmed as part of its webs"
    settings = ReshapeSettings

    def sites(
        self, workpiece: Workpiece, settings: ReshapeSettings, position: float | None
    ) -> list[CorrectionSite]:
        found: list[WebShaping] = []
        for web in workpiece.anatomy.webs:
            if position is not None and not web.stretch[0] - 1e-3 <= position <= web.stretch[1] + 1e-3:
                continue
            slices, families = workpiece.anatomy.outlines(web.start, web.end), tuple[Family, ...]()
            if not slices.max(0).all():  # a washer or a nut on an overhung pin does not go round the axis
                continue
            for limit in dict.fromkeys((workpiece.radius_limit, workpiece.web_limit)):
                outline = _outline(workpiece, settings, web, slices, limit)
                if not families:
                    families = TurnDown(outline, -1), Crown(outline, -1), Shoulders(outline, -1)
                    found.append(WebShaping(workpiece, settings, web, families, 0))
                growing = families[0], Fan(outline, 1), Crown(outline, 1), *families[1:]
                found.append(
                    WebShaping(workpiece, settings, web, growing, 1 + (limit > workpiece.radius_limit))
                )
        return list(found)


RESHAPE = ReshapeMethod()

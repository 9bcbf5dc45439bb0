"""The part as a correction method sees it, in the axis's frame."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from cadbal.correction import thresholds
from cadbal.correction.build.modeller import Modeller
from cadbal.correction.space.anatomy import Anatomy
from cadbal.correction.space.faces_and_rims import FaceMap, RimMap, Surroundings
from cadbal.correction.space.places import Place
from cadbal.correction.space.zones import Zone
from cadbal.geometry.axis import Axis
from cadbal.geometry.model import Body
from cadbal.job.materials import AS_THE_PART, Material
from cadbal.recognition.features import Features


@dataclass(frozen=True, eq=False)
class Workpiece:
    """What a method asks for faces and rims.

    Nothing may be added beyond `radius_limit`, but where the job and the machine set none, a crank's
    own counterweights may grow to `web_limit`.
    """

    anatomy: Anatomy
    modeller: Modeller
    places: Sequence[Place]
    radius_limit: float
    web_limit: float
    limited_by: str | None = None  # what set the radius limit, unless it is the part's own radius
    planes: Sequence[float] = ()  # the positions of those that the job gives
    inch: bool = False  # tools and dimensions are to be round in inches

    @property
    def bodies(self) -> Sequence[Body]:
        """Those that turn, in the model's frame."""
        return self.anatomy.bodies

    @property
    def axis(self) -> Axis:
        """Whose frame all the maps are in."""
        return self.anatomy.axis

    @property
    def features(self) -> Features:
        """What was recognised on the part."""
        return self.anatomy.features

    @cached_property
    def guarded(self) -> list[Place]:
        """The protected places that the job has not released."""
        return [place for place in self.places if not place.released]

    @cached_property
    def no_adding(self) -> list[Zone]:
        """The zones of all the guarded places."""
        return [zone for place in self.guarded for zone in place.no_adding]

    @cached_property
    def no_cutting(self) -> list[Zone]:
        """The zones of all the guarded places."""
        return [zone for place in self.guarded for zone in place.no_cutting]

    def divided(self, positions: Sequence[float]) -> "Workpiece | None":
        """With a wall that no cut may cross at each of these positions. None if they all have one."""
        half, what = thresholds.SAME_POSITION, "another plane's cuts"
        known = {
            round(zone.start + half, 6)
            for place in self.places
            if place.kind == "division"
            for zone in place.no_cutting
        }
        walls = [Zone(what, at - half, at + half) for at in positions if round(at, 6) not in known]
        division = Place("division", what, "load path", no_cutting=walls, name="division")
        return replace(self, places=[*self.places, division]) if walls else None

    @cached_property
    def around(self) -> Surroundings:
        """The sampled surface and the zones, from which every map is made."""
        materials = [
            Material(AS_THE_PART if body.other_densities else body.material, body.density or 0.0)
            for body in self.bodies
        ]
        zones, anatomy = (self.no_adding, self.no_cutting), self.anatomy
        return Surroundings(
            anatomy.cloud,
            materials,
            self.radius_limit,
            self.features.radius,
            *zones,
            anatomy.flatness,
            self.inch,
        )

    @cached_property
    def _faces(self) -> list[FaceMap]:
        largest = sorted(self.features.levels, key=lambda level: -level.area)
        faces = [
            FaceMap(self.around, round(level.position, 9) + 0.0, level.side)
            for level in largest[: thresholds.MOST_FACES]
            if level.area > thresholds.SMALLEST_FACE * largest[0].area
        ]
        return [face for face in faces if not self._is_enclosed(face)]

    def _is_enclosed(self, face: FaceMap) -> bool:
        arms = self.around.cloud.across[face.on_face]
        arms = arms[:: max(len(arms) // thresholds.REVIEW_POINTS, 1)]
        ahead = face.position + 2 * face.side * self.anatomy.flatness
        points = np.c_[arms.real, arms.imag, np.full(len(arms), ahead)]
        return self.anatomy.is_enclosed(points, np.array([0.0, 0.0, face.side]))

    def _serving(self, position: float) -> list[FaceMap]:
        serving = [face for face in self._faces if face.carries(position)]
        return sorted(serving, key=lambda face: abs(face.position - position))

    @cached_property
    def _spoken_for(self) -> list[FaceMap]:
        """Each given plane's nearest face. Another plane that took it would escape that plane's limits."""
        return [face for position in self.planes for face in self._serving(position)[:1]]

    def faces(self, position: float | None) -> list[FaceMap]:
        """The flat faces that can serve a plane, nearest first; with None, all but the ends of journals."""
        if position is not None:
            serving = self._serving(position)
            return serving[:1] + [face for face in serving[1:4] if face not in self._spoken_for]
        slim = [
            seat
            for seat in self.anatomy.slim_seats
            if seat.radius < thresholds.SLIM_END * self.anatomy.body_radius
        ]
        slim += [pin.cylinder for pin in self.features.pins]
        return [
            face
            for face in self._faces
            if not any(
                seat.start - 1e-6
                < face.position - face.side * thresholds.SEAT_END * seat.radius
                < seat.end + 1e-6
                and face.outer_radius < (1 + thresholds.SEAT_END) * seat.radius
                for seat in slim
            )
        ]

    @cached_property
    def _webs(self) -> list[tuple[float, float]]:
        """Each web between its two largest faces, without its thrust collars."""
        return [(web.start, web.end) for web in self.anatomy.webs]

    def rims(self, position: float | None, width: float | None = None) -> list[RimMap]:
        """Bands round the part that can serve a plane; with None, the webs, or those not on a journal."""
        radius = self.features.radius
        steps = list(pairwise(self.features.steps))
        if position is not None:
            bands = [(a, b) for a, b in self._webs if a <= position <= b] or [
                s for s in steps if s[0] <= position <= s[1]
            ]
            return [self._band(a, b, position, width) for a, b in bands]
        if self._webs:
            return [self._band(a, b, (a + b) / 2, width) for a, b in self._webs]
        slim, found = self.anatomy.slim_seats, []
        for a, b in sorted(steps, key=lambda step: step[0] - step[1])[: thresholds.MOST_FACES]:
            if b - a > thresholds.NARROWEST_RIM * radius and not any(
                j.start < (a + b) / 2 < j.end for j in slim
            ):
                ends = [a, b] if b - a > (2 * width if width else radius) else [(a + b) / 2]
                found += [self._band(a, b, at, width) for at in ends]
        return [band for band in found if not any(j.start < band.position < j.end for j in slim)]

    def _band(self, start: float, end: float, middle: float, width: float | None) -> RimMap:
        if width is None:
            whole = (start, end) in self._webs or end - start <= self.features.radius
            width = end - start if whole else thresholds.BAND_WIDTH * self.features.radius
        width = min(width, end - start)
        low = min(max(middle - width / 2, start), end - width)
        return RimMap(self.around, low, low + width)

"""The turning part's shape in the axis's frame, measured once for all who ask."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from cadbal.arrays import Array, unit
from cadbal.correction import thresholds
from cadbal.correction.space.cloud import Cloud, sample
from cadbal.geometry.axis import Axis, across
from cadbal.geometry.model import Body, Skin
from cadbal.geometry.rays import first_hits
from cadbal.geometry.sections import Sections
from cadbal.recognition.features import Features, Pin
from cadbal.recognition.lines import Cylinder
from cadbal.recognition.pieces import skin_about
from cadbal.rotor.rotor import Rotor


@dataclass(frozen=True)
class Web:
    """A crank's web between its two largest faces, and the `stretch` that it takes with its collars."""

    start: float
    end: float
    stretch: tuple[float, float]
    pins: tuple[Pin, ...]
    main: Cylinder | None


@dataclass(frozen=True, eq=False)
class Anatomy:
    """`has_rods` says that the job or the assembly puts rods on the part's pins."""

    bodies: Sequence[Body]
    axis: Axis
    features: Features
    has_rods: bool = False

    @classmethod
    def of(cls, rotor: Rotor) -> Self:
        """Of a rotor that has a model."""
        assert rotor.features
        return cls(rotor.bodies, rotor.axis, rotor.features, rotor.engine is not None)

    @cached_property
    def skins(self) -> list[Skin]:
        """One for each body."""
        return [skin_about(body, self.axis) for body in self.bodies]

    @cached_property
    def corners(self) -> Array:
        """Of all the triangles: (m, 3, 3)."""
        return np.concatenate([skin.corners for skin in self.skins])

    @cached_property
    def cloud(self) -> Cloud:
        """Points all over the surface."""
        return sample(self.skins, self.features.radius / thresholds.POINTS_ON_RADIUS)

    @property
    def flatness(self) -> float:
        """How far from a plane a point on it may lie."""
        return thresholds.FLATNESS * max(self.features.radius, self.features.end - self.features.start)

    @cached_property
    def sections(self) -> Sections:
        """Slices between the part's flat faces, with even steps between those that lie far apart."""
        features = self.features
        largest = sorted(features.levels, key=lambda level: -level.area)[: thresholds.MOST_SLICES]
        marked = np.array([features.start, features.end, *(level.position for level in largest)])
        even, step = np.linspace(features.start, features.end, thresholds.EVEN_SLICES + 1, retstep=True)
        edges = np.sort(np.r_[marked, even[np.abs(even[:, None] - marked).min(1) > step / 4]])
        return Sections.of(self.corners, edges[np.r_[True, np.diff(edges) > self.flatness]])

    @cached_property
    def radii(self) -> Array:
        """The middles of the rings in which the sections are read."""
        return (np.arange(thresholds.SECTION_RINGS) + 0.5) * self.features.radius / thresholds.SECTION_RINGS

    @cached_property
    def solid(self) -> Array:
        """Whether there is metal: (slices, rings, rays)."""
        return self.sections.solid(self.radii)

    @cached_property
    def cover(self) -> Array:
        """The share of each circle (slices, rings) that is metal."""
        return self.solid.mean(2)

    @cached_property
    def body_radius(self) -> float:
        """That of the part without its blades or a lone tooth. A crank's is its whole radius."""
        rings = self.radii[(self.cover > thresholds.PLATE_COVER).any(0)]
        return self.features.radius if self.webs else float(rings.max(initial=0))

    @cached_property
    def slim_seats(self) -> list[Cylinder]:
        """The journals and tapers that carry something, and are not the rim of the part's own body."""
        seats = (*self.features.journals, *self.features.tapers)
        return sorted(
            (seat for seat in seats if seat.radius < thresholds.SLIM_SEAT * self.body_radius),
            key=lambda seat: seat.start,
        )

    @cached_property
    def _fine_corners(self) -> Array:
        skins = [getattr(body.shape, "fine_skin", lambda own=body.shape: own.skin)() for body in self.bodies]
        return Skin.joined(skins).moved(self.axis.from_model).corners

    def outlines(self, start: float, end: float) -> Array:
        """The greatest radius (slices, rays) between two positions, from facets fine enough to cut to."""
        return Sections.of(self._fine_corners, np.linspace(start, end, thresholds.WEB_SLICES + 1)).outlines

    def is_enclosed(self, points: Array, normals: Array) -> bool:
        """Whether next to nothing is seen of the outside, from these points and the way that they face."""
        sections, arms = self.sections, across(points)
        at = np.abs(sections.middles - points[:, 2:]).argmin(1)
        if not len(points) or (sections.outlines[at].min(1) < np.abs(arms)).any():
            return False
        scatter = unit(np.random.default_rng(0).normal(size=points.shape))
        reach = 2 * self.features.radius + self.features.end - self.features.start
        distances, _ = first_hits(self.corners, points, unit(normals + 0.999 * scatter), reach)
        return bool(np.isinf(distances).mean() < thresholds.ENCLOSED)

    def plate_at(self, radius: float) -> tuple[float, float] | None:
        """The first and the last position at which metal goes most of the way round at this radius."""
        ring = min(int(np.searchsorted(self.radii, radius)), len(self.radii) - 1)
        filled, edges = np.flatnonzero(self.cover[:, ring] > thresholds.PLATE_COVER), self.sections.edges
        return (float(edges[filled[0]]), float(edges[filled[-1] + 1])) if len(filled) else None

    @cached_property
    def rod_paths(self) -> list[Cylinder]:
        """The pins that carry rods. With no engine, a stub that stands free at one end may be only a boss."""
        pins = [pin.cylinder for pin in self.features.pins if pin.cylinder.convex]
        return [pin for pin in pins if self.has_rods or (self.features.journals and pin.shoulders == 2)]

    def between_faces(self, start: float, end: float) -> tuple[float, float]:
        """A web's two largest faces, without its thrust collars."""
        slack = self.flatness
        within = [level for level in self.features.levels if start - slack <= level.position <= end + slack]
        low, high = (
            max((level for level in within if level.side == side), key=lambda level: level.area, default=None)
            for side in (-1, 1)
        )
        if low and high and high.position - low.position > thresholds.WEB_PROPER * (end - start):
            return low.position, high.position
        return start, end

    @cached_property
    def webs(self) -> list[Web]:
        """None unless it is a crank: a round disc with a boss on it is not."""
        features, found = self.features, []
        bored = [(pin.cylinder.start, pin.cylinder.end) for pin in features.pins if not pin.cylinder.convex]
        for start, end in (*features.webs, *bored):
            pins = tuple(p for p in features.pins if p.cylinder.start <= end and p.cylinder.end >= start)
            gaps = {j: max(j.start - end, start - j.end) for j in features.journals}
            main = min(gaps, key=gaps.__getitem__, default=None) if len(pins) == 1 else None
            found.append(Web(*self.between_faces(start, end), (start, end), pins, main))
        outlines, middles = self.sections.outlines, self.sections.middles
        own = [outlines[np.abs(middles - (web.start + web.end) / 2).argmin()] for web in found]
        is_round = all(outline.min() > thresholds.ROUND_WEB * outline.max() for outline in own)
        return found if self.rod_paths or (features.journals and not is_round) else []

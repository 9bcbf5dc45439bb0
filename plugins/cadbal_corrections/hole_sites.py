"""What drilling and plugging share: a site at which holes of several sizes are tried."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Annotated

import numpy as np
from pydantic import Field

from cadbal.sdk.corrections import (
    ONE_OR_MANY,
    TOOL_ROOM,
    Array,
    Count,
    Design,
    Distance,
    FaceMap,
    Operation,
    Phrase,
    Size,
    Steps,
)
from cadbal_corrections import thresholds
from cadbal_corrections.cutting import CutSettings
from cadbal_corrections.hole_depths import AxialProbe, HoleRing
from cadbal_corrections.patterns import pattern_capacity, patterns, shares


class HoleSettings(CutSettings):
    """`diameter` lists the sizes to choose from. `min_spacing` is the metal between two holes."""

    diameter: Annotated[list[Size], ONE_OR_MANY] = Field(default_factory=list)
    min_spacing: Distance | None = None
    max_holes: Annotated[Count, Field(le=60)] = 12

    def sizes(self, stock: Sequence[float], largest: float) -> list[float]:
        """The job's own diameters, or a spread of stock ones up to `largest`."""
        found: list[float] = []
        for size in sorted(self.diameter or stock, reverse=True):
            if self.diameter or (
                size <= max(largest, min(stock)) and (not found or size < thresholds.NEXT_SIZE * found[-1])
            ):
                found.append(size)
        return found[: len(self.diameter) or 7]


def axial_rings(
    face: FaceMap,
    settings: HoleSettings,
    stock: Sequence[float],
    largest: float,
    access: float,
    reach: float = np.inf,
) -> list[HoleRing]:
    """For each size, the outermost pitch circles that have metal for it.

    `access` is in diameters, and no hole passes the radius `reach`.
    """
    wall, sizes = settings.wall(face.around.part_radius), settings.sizes(stock, largest)
    if not ((face.cuttable > wall) & (face.headroom >= TOOL_ROOM)).any():
        return []
    probe = AxialProbe(face, max(settings.max_depth or 0, 6 * max(sizes), TOOL_ROOM) + 2 * wall)
    rings, coarse, fine = [], thresholds.PITCH_GRID, thresholds.FINE_PITCH_GRID
    if face.around.inch:
        coarse, fine = thresholds.INCH_GRID, thresholds.FINE_INCH_GRID
    for size in sizes:
        edge = face.outer_radius - wall - thresholds.EDGE_DOUBT * face.around.cloud.spacing
        outermost = min(edge, reach) - size / 2
        steps = np.arange(
            0,
            thresholds.PITCH_CIRCLE_RANGE * outermost,
            max(size / 2, thresholds.PITCH_CIRCLE_STEP * outermost),
        )
        grid = coarse if outermost > thresholds.SMALL_FACE else fine
        covered, kept = np.zeros(360), 0
        for radius in [settings.radius] if settings.radius else np.floor((outermost - steps) / grid) * grid:
            if not size / 2 < radius <= reach - size / 2 + 1e-9:
                break
            ring = probe.ring(round(float(radius), 6), size, wall, max(access * size, TOOL_ROOM))
            worth = np.minimum(ring.deepest, settings.max_depth or thresholds.DEEPEST_HOLE * size) * radius
            if (worth > thresholds.BETTER_CIRCLE * covered).sum() >= 5 and kept < 4:
                rings.append(ring)
                covered, kept = np.maximum(covered, worth), kept + 1
            if (
                covered >= radius * min(ring.deepest.max(), thresholds.DEEPEST_HOLE * size)
            ).all() and covered.all():
                break
    return rings


@dataclass(frozen=True, eq=False)
class _Choice:
    ring: HoleRing
    gains: Array
    pitch: int


class HoleSite(ABC):
    """`sense` is −1 where holes lighten the part, and +1 where they are filled with something heavier."""

    sense: int
    least_depth: float  # in diameters
    settings: HoleSettings
    part_radius: float

    @abstractmethod
    def rings(self) -> list[HoleRing]:
        """Each size and circle that is worth trying."""

    @abstractmethod
    def gain(self, ring: HoleRing, entry: Array | float, depth: Array) -> Array:
        """The unbalance, in kg·mm, of a hole of this depth."""

    @abstractmethod
    def point(self, diameter: float) -> float:
        """How far the hole goes beyond its stated depth."""

    @abstractmethod
    def operation(self, ring: HoleRing, angle: float, depth: float, steps: Steps) -> Operation:
        """One hole, with its solids. `angle` and `depth` are rounded already."""

    def _deepest(self, ring: HoleRing) -> Array:
        depth = np.minimum(
            ring.deepest - self.point(ring.diameter),
            self.settings.max_depth or thresholds.DEEPEST_HOLE * ring.diameter,
        )
        return np.where(depth >= self._shallowest(ring), depth, 0)

    def _shallowest(self, ring: HoleRing) -> float:
        return min(
            self.least_depth * ring.diameter,
            thresholds.SHALLOWEST_OF_LIMIT * (self.settings.max_depth or np.inf),
        )

    @cached_property
    def _choices(self) -> list[_Choice]:
        found = []
        spacing = (
            self.settings.wall(self.part_radius)
            if self.settings.min_spacing is None
            else self.settings.min_spacing
        )
        for ring in self.rings():
            if (depth := self._deepest(ring)).any():
                closest = (ring.entry - depth * ring.radial)[depth > 0].min()
                pitch = np.degrees(2 * np.arcsin(min((ring.diameter + spacing) / (2 * closest), 1)))
                found.append(
                    _Choice(
                        ring,
                        np.where(depth > 0, self.gain(ring, ring.entry, depth), 0),
                        int(np.ceil(pitch + thresholds.PITCH_PLAY)),
                    )
                )
        return found

    @cached_property
    def _reaches(self) -> Array:
        found = [
            pattern_capacity(choice.gains, choice.pitch, self.settings.max_holes) for choice in self._choices
        ]
        return np.array(found).reshape(-1, 360)

    @property
    def radius(self) -> float:
        return max((float(choice.ring.entry.max()) for choice in self._choices), default=self.part_radius)

    def capacity(self, angles: Array) -> Array:
        return (
            thresholds.HOLE_CAPACITY
            * self._reaches.max(0, initial=0)[np.round(angles + 90 - 90 * self.sense).astype(int) % 360]
        )

    def _depths(self, choice: _Choice, angles: Array, target: complex) -> Array | None:
        degrees, ring = np.round(angles).astype(int) % 360, choice.ring
        parts = shares(angles, choice.gains[degrees], target) if choice.gains[degrees].all() else None
        if parts is None:
            return None
        tables = [np.linspace(0, deepest, 60) for deepest in self._deepest(ring)[degrees]]
        return np.array(
            [
                np.interp(part, self.gain(ring, ring.entry[k], t), t)
                for part, k, t in zip(parts, degrees, tables)
            ]
        )

    def _fewest(self, target: complex) -> tuple[_Choice, Array, Array] | None:
        aim = int(np.angle(target, deg=True)) % 360
        least = thresholds.NEARLY_ENOUGH * abs(target)
        able = [c for c, reach in zip(self._choices, self._reaches) if reach[aim] > least]
        fallback = None
        for sets in zip_longest(*(patterns(c.gains, target, c.pitch, self.settings.max_holes) for c in able)):
            workable = []
            for choice, options in zip(able, sets):
                depths = ((angles, self._depths(choice, angles, target)) for angles in options)
                if found := next(((angles, depth) for angles, depth in depths if depth is not None), None):
                    workable.append((choice, *found))

            def awkwardness(option: tuple[_Choice, Array, Array]) -> float:
                # About twice as deep as wide, far out, and with depth in hand for the measured adjustment.
                choice, angles, depths = option
                tight = (
                    depths
                    > thresholds.HOLE_CAPACITY
                    * self._deepest(choice.ring)[np.round(angles).astype(int) % 360]
                ).mean()
                slender = abs(
                    np.log(max(depths.mean(), 1e-9) / (thresholds.BEST_DEPTH * choice.ring.diameter))
                )
                return float(slender - thresholds.LEVER_PREFERENCE * np.log(choice.ring.entry.max()) + tight)

            sound = [option for option in workable if option[2].min() >= self._shallowest(option[0].ring)]
            if sound:
                return min(sound, key=awkwardness)
            if workable:
                fallback = fallback or min(workable, key=awkwardness)
                if len(workable[0][1]) > len(fallback[1]):
                    break
        return fallback

    def design(self, correction: complex, steps: Steps, previous: Design | None) -> Design:
        target, found = correction * self.sense, None
        if previous and previous.layout:
            choice, angles = previous.layout
            angles = angles if len(angles) > 1 else np.angle([target], deg=True) % 360
            if (depths := self._depths(choice, angles, target)) is not None:
                found = choice, angles, depths
        for share in () if found else thresholds.PART_TARGETS:
            if found := self._fewest(share * target):
                break
        if found is None:
            return Design()
        choice, angles, depths = found
        operations = [
            self.operation(
                choice.ring, steps.degrees(angle), min(steps.mm(depth), steps.mm_down(deepest)), steps
            )
            for angle, depth, deepest in zip(
                angles, depths, self._deepest(choice.ring)[np.round(angles).astype(int) % 360]
            )
            if depth >= steps.length
        ]
        return Design(tuple(operations), (choice, angles))

    def describe_limit(self, where: str) -> str:
        """The site's `limit`, for the metal that `where` names."""
        depth = (
            Phrase("max_depth {max_depth:g mm}", max_depth=self.settings.max_depth)
            if self.settings.max_depth
            else "five diameters of depth"
        )
        return Phrase(
            "the metal {where}, with at most {max_holes} holes, {depth} and a wall of {wall:g mm}: raise "
            "{correction.max_holes}, max_depth or diameter, or lower min_wall",
            where=where,
            max_holes=self.settings.max_holes,
            depth=depth,
            wall=self.settings.wall(self.part_radius),
        )


class AxialHoleSite(HoleSite):
    """Holes along the axis, into a flat face."""

    face: FaceMap

    @property
    def position(self) -> float:
        return self.face.position - self.face.side * min(
            thresholds.HOLE_CENTRE * self.part_radius, float(self.face.metal.max()) / 4
        )

    @property
    def limit(self) -> str:
        return self.describe_limit(
            Phrase("behind the face at {position:.6g mm}", position=self.face.position)
        )

    def hole(self, kind: str, ring: HoleRing, angle: float, depth: float, steps: Steps) -> Operation:
        """The hole's dimensions. The method adds its note and solids."""
        return Operation(
            kind,
            self.face.position,
            -1 if self.face.side > 0 else 1,
            angle,
            steps.mm(float(ring.entry[0])),
            depth,
            diameter=ring.diameter,
            wall=self.settings.wall(self.part_radius),
        )

"""Like holes right through a plate. Their circle and their spread, not their depth, are trimmed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadbal.sdk.cad import rod
from cadbal.sdk.corrections import Array, Design, Material, Operation, Phrase, Steps, angle_of, polar
from cadbal_corrections import thresholds
from cadbal_corrections.hole_sites import HoleSettings
from cadbal_corrections.plates import Plate


def _offsets(count: int, pitch: Array | float) -> Array:
    """In degrees from the pattern's middle: (…, count)."""
    return np.asarray(pitch)[..., None] * (np.arange(count) - (count - 1) / 2)


def _resultant(count: int, pitch: Array | float) -> Array:
    return np.cos(np.radians(_offsets(count, pitch))).sum(-1)


@dataclass(frozen=True, eq=False)
class ThroughHoles:
    """Of the `stock` diameters, and filled with a `slug` if one is given. `note` describes one hole."""

    plate: Plate
    settings: HoleSettings
    stock: Sequence[float]
    note: Callable[[float], str]
    rank: int
    slug: Material | None = None

    @cached_property
    def _sizes(self) -> list[float]:
        """The smallest first. A drill goes only so deep, and the job may limit that further."""
        plate = self.plate
        largest = min(
            thresholds.LARGEST_THROUGH * plate.face.outer_radius,
            thresholds.LARGEST_THROUGH_DRILL + thresholds.DRILL_GROWTH * plate.face.outer_radius,
        )
        sizes = self.settings.diameter or [size for size in self.stock if size <= largest]
        deep = [
            size
            for size in sorted(sizes)
            if plate.thickness <= (self.settings.max_depth or thresholds.DEEPEST_HOLE * size)
        ]
        return [
            size
            for size in deep
            if not self.slug or plate.thickness >= thresholds.SHORTEST_THROUGH_SLUG * size
        ]

    def _mass(self, diameter: float) -> float:
        """That one hole takes away, or that one slug gains."""
        own = self.plate.face.material.density
        return (
            max(self.slug.density - own if self.slug else own, 0)
            * np.pi
            * diameter**2
            / 4
            * self.plate.thickness
        )

    def _closest(self, diameter: float, radius: Array | float) -> Array:
        spacing = (
            max(self.plate.wall, thresholds.LIGAMENT * diameter)
            if self.settings.min_spacing is None
            else self.settings.min_spacing
        )
        return (
            np.degrees(2 * np.arcsin(np.minimum((diameter + spacing) / (2 * np.asarray(radius)), 1)))
            + thresholds.PITCH_PLAY
        )

    @property
    def _outermost(self) -> float:
        return self.plate.face.around.radius_limit if self.slug else np.inf

    @property
    def position(self) -> float:
        return self.plate.middle

    @property
    def radius(self) -> float:
        return self.settings.radius or thresholds.SECTOR_RADIUS * self.plate.face.outer_radius

    @property
    def limit(self) -> str:
        return Phrase(
            "the plate at {position:.6g mm}, with at most {max_holes} holes and a wall of {wall:g mm}: "
            "raise max_holes or diameter, or lower min_wall",
            position=self.position,
            max_holes=self.settings.max_holes,
            wall=self.plate.wall,
        )

    def _rings(self, size: float) -> Iterator[tuple[float, Array]]:
        """The outermost circles on which holes of this size fit, each with the degrees at which they do."""
        if radius := self.settings.radius:
            yield (
                radius,
                self.plate.takes(radius * np.exp(1j * np.radians(np.arange(360))), size)
                & (radius + size / 2 <= self._outermost),
            )
            return
        covered = np.zeros(360, bool)
        for radius, allowed in zip(self.plate.radii, self.plate.map_for(size)):
            if (allowed & ~covered).any() and radius + size / 2 <= self._outermost:
                covered |= allowed
                yield float(radius), allowed

    @cached_property
    def _reach(self) -> Array:
        best = np.zeros(360)
        for size in self._sizes[::-1][::2]:
            for radius, allowed in self._rings(size):
                closest = float(np.ceil(self._closest(size, radius)))
                for count in range(1, self.settings.max_holes + 1):
                    for pitch in (
                        p * closest
                        for p in thresholds.PITCHES
                        if (count - 1) * p * closest <= thresholds.WIDEST_PATTERN
                    ):
                        fits = allowed[
                            (np.arange(360)[:, None] + np.round(_offsets(count, pitch)).astype(int)) % 360
                        ]
                        best = np.maximum(
                            best, fits.all(1) * self._mass(size) * radius * _resultant(count, pitch)
                        )
        return best

    def capacity(self, angles: Array) -> Array:
        return (
            thresholds.HOLE_CAPACITY * self._reach[np.round(angles + 180 * (not self.slug)).astype(int) % 360]
        )

    def _pattern(self, target: complex, size: float, count: int, steps: Steps) -> tuple[float, Array] | None:
        """The radius and the angles: as close together as they may be, so that they take the least metal."""
        lever, aim = abs(target) / max(self._mass(size), 1e-300), angle_of(target)
        pitches = (
            np.linspace(0, thresholds.WIDEST_PATTERN / (count - 1), 120)[1:] if count > 1 else np.zeros(1)
        )
        radii = lever / _resultant(count, pitches)
        if given := self.settings.radius:
            if (
                not radii[0] * (1 - thresholds.GIVEN_RADIUS_MISS)
                <= given
                <= radii[-1] * (1 + thresholds.GIVEN_RADIUS_MISS)
            ):
                return None
            radii, pitches = np.array([given]), np.array([np.interp(given, radii, pitches)])
        near = (radii > self.plate.radii[-1]) & (
            radii + size / 2 <= min(self._outermost, self.plate.radii[0])
        )
        near &= (pitches >= self._closest(size, radii)) | (count == 1)
        if not near.any():
            return None
        centres = radii[near, None] * np.exp(1j * np.radians(aim + _offsets(count, pitches[near])))
        fitting = np.flatnonzero(near)[self.plate.takes(centres, size + 2 * steps.length).all(1)]
        if not len(fitting):
            return None
        if count == 1:
            return steps.mm(radii[0]), np.array([steps.degrees(aim)])
        radius = given or steps.mm_up(radii[fitting[0]])
        pitch = np.interp(
            radius, lever / _resultant(count, finely := pitches[fitting[0]] + np.linspace(-1, 3, 80)), finely
        )
        return radius, np.array(
            [
                steps.degrees(steps.degrees(aim) + np.sign(at) * steps.degrees(abs(at)))
                for at in _offsets(count, pitch)
            ]
        )

    def _hole(self, size: float, radius: float, angle: float) -> Operation:
        plate, centre = self.plate, polar(radius, angle)
        face, lead = plate.face, plate.face.side * min(thresholds.TOOL_LEAD * size, plate.wall / 2)
        hole = Operation(
            "hole",
            face.position,
            -1 if face.side > 0 else 1,
            angle,
            radius,
            plate.thickness,
            diameter=size,
            note=self.note(size),
            cut=rod(centre, size, face.position + lead, plate.far - lead),
            cut_volume=np.pi * size**2 / 4 * plate.thickness,
            wall=plate.wall,
            through=True,
        )
        return (
            replace(hole, kind="slug", piece=rod(centre, size, face.position, plate.far), material=self.slug)
            if self.slug
            else hole
        )

    def design(self, correction: complex, steps: Steps, previous: Design | None) -> Design:
        target = correction if self.slug else -correction
        # The fewest holes; and of those the smallest, which lie farthest out.
        choices = [(size, count) for count in range(1, self.settings.max_holes + 1) for size in self._sizes]
        for share in thresholds.PART_TARGETS:
            for size, count in [previous.layout, *choices] if previous and previous.layout else choices:
                is_able = count * self._mass(size) * self.plate.radii[0] > share * abs(target)
                if is_able and (found := self._pattern(share * target, size, count, steps)):
                    return Design(
                        tuple(self._hole(size, found[0], float(at)) for at in found[1]), (size, count)
                    )
        return Design()

"""Where two bodies touch, or nearly do: points on the smaller one, each with its normal."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from cadbal.arrays import Array
from cadbal.geometry.axis import transformed
from cadbal.geometry.interior import Interior, spread_over
from cadbal.geometry.model import Shape, original
from cadbal.recognition import thresholds
from cadbal.recognition.solids import Solids

_SAMPLES = 600  # on each body


@dataclass(frozen=True, eq=False)
class Surface:
    """Points all over one body, in the model's coordinates. Its gaps are judged by its `scale`."""

    points: Array
    normals: Array
    area: float
    scale: float


@dataclass(frozen=True, eq=False)
class Touch:
    """Those points of the body `sampled` that lie against the `other`, or near it. Normals point at that."""

    sampled: int
    other: int
    points: Array
    normals: Array
    is_tight: Array  # with no gap to speak of
    each: float  # the area that a point stands for
    gap: float  # the most that the others can have


class Touching:
    """All is worked out when it is first asked for, and once for all instances of a solid."""

    def __init__(self, solids: Solids) -> None:
        self.solids = solids
        self._interiors, self._spreads = dict[Shape, Interior](), dict[Shape, tuple[Array, Array, float]]()
        self.surface, self._between, self.of = cache(self._surface), cache(self._touch), cache(self._of)

    def _surface(self, number: int) -> Surface:
        shape, placement = original(self.solids.bodies[number].shape)
        if shape not in self._spreads:
            self._spreads[shape] = spread_over(shape.skin, _SAMPLES)
        points, normals, area = self._spreads[shape]
        scale = min(shape.moments.gyration, thresholds.WALLS_IN_SCALE * shape.moments.mass / area)
        return Surface(transformed(points, placement), normals @ placement[:3, :3].T, area, scale)

    def contains(self, number: int, points: Array) -> Array:
        """Whether points (..., 3) of the model lie inside a body."""
        shape, placement = original(self.solids.bodies[number].shape)
        local = (points.reshape(-1, 3) - placement[:3, 3]) @ placement[:3, :3]
        if shape not in self._interiors:
            self._interiors[shape] = Interior(shape.skin)
        return self._interiors[shape].contains(local).reshape(points.shape[:-1])

    def holders(self, points: Array) -> dict[int, Array]:
        """Each body that has any of these points (..., 3) inside it, with which of them."""
        flat = points.reshape(-1, 3)
        near = self.solids.meeting(flat.min(0), flat.max(0))
        return {number: inside for number in near if (inside := self.contains(number, points)).any()}

    def _touch(self, first: int, second: int) -> Touch | None:
        sampled, other = sorted((first, second), key=lambda number: self.surface(number).area)
        own = self.surface(sampled)
        gaps = own.scale * np.array([thresholds.TIGHT_GAP, thresholds.NEAR_GAP])
        tight, near = self.contains(other, own.points + gaps[:, None, None] * own.normals)
        if not (kept := tight | near).any():
            return None
        return Touch(
            sampled, other, own.points[kept], own.normals[kept], tight[kept], own.area / _SAMPLES, gaps[1]
        )

    def between(self, first: int, second: int) -> Touch | None:
        """None where they are apart."""
        return self._between(min(first, second), max(first, second))

    def _of(self, number: int) -> dict[int, Touch]:
        """By each body that this one touches."""
        low, high = self.solids.box(number)
        gap = thresholds.NEAR_GAP * self.surface(number).scale
        near = (other for other in self.solids.meeting(low - gap, high + gap) if other != number)
        return {other: touch for other in near if (touch := self.between(number, other))}

    def inside(self, number: int) -> Array:
        """Points just under a body's surface, which a neighbour that only touches it does not hold."""
        own = self.surface(number)
        return own.points - thresholds.NEAR_GAP * own.scale * own.normals

    def entering(self, first: int, second: int, moves: Array) -> float:
        """The most of the smaller body that newly gets inside the other, as the first moves (n, 4, 4)."""
        if self.surface(first).area > self.surface(second).area:
            first, second, moves = second, first, np.linalg.inv(moves)
        points = self.inside(first)[::4]
        inside = self.contains(
            second, np.array([points, *(transformed(points, move) for move in moves)])
        ).mean(1)
        return float(inside.max() - inside[0])

    def lasting(self, touch: Touch, shifts: Array) -> float:
        """The least share of a touch that is left, as its sampled body is shifted by each of these (n, 3)."""
        own = self.surface(touch.sampled)
        gaps = own.scale * np.array([thresholds.TIGHT_GAP, thresholds.NEAR_GAP])[:, None, None]
        left = self.contains(touch.other, own.points + gaps * own.normals + shifts[:, None, None]).any(1)
        return float(left.sum(1).min() / len(touch.points))

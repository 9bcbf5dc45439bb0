"""The spin axis, and the frame that it defines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cadbal.arrays import Array, cross, unit


def _largest(direction: Array) -> int:
    # Near-ties go to the first component, so that noise cannot flip a diagonal axis.
    size = np.abs(direction)
    return int(np.argmax(size > size.max() - 1e-6))


@dataclass(frozen=True, eq=False)
class Axis:
    """In its frame, x is `zero`, z is `direction` and the origin is `point`."""

    point: Array
    direction: Array
    zero: Array

    @classmethod
    def through(cls, point: ArrayLike, direction: ArrayLike, zero: ArrayLike | None = None) -> "Axis":
        """The vectors may have any length, and `zero` is made square to `direction`.

        With no `zero`, 0° is towards the model axis after the nearest one: x for z, y for x, and z for y.
        """
        along = unit(np.asarray(direction, float))
        mark = np.eye(3)[(_largest(along) + 1) % 3] if zero is None else np.asarray(zero, float)
        return cls(np.asarray(point, float), along, unit(mark - (mark @ along) * along))

    @classmethod
    def standard(cls, point: Array, direction: Array) -> "Axis":
        """The line with its largest component positive, from its point nearest the model's origin."""
        along = unit(np.where(np.abs(direction) < 1e-13, 0.0, direction))
        along = along * np.sign(along[_largest(along)]) + 0.0
        nearest = point - (point @ along) * along
        return cls.through(np.where(np.abs(nearest) < 1e-11, 0.0, nearest), along)

    @cached_property
    def to_model(self) -> Array:
        """The 4×4 transform from the axis's frame to the model's."""
        matrix = np.eye(4)
        matrix[:3] = np.column_stack(
            [self.zero, cross(self.direction, self.zero), self.direction, self.point]
        )
        return matrix

    @cached_property
    def from_model(self) -> Array:
        """The 4×4 transform from the model's frame to the axis's."""
        return np.linalg.inv(self.to_model)

    def local(self, points: Array) -> Array:
        """Model points (..., 3) in the axis's frame."""
        return transformed(points, self.from_model)

    def across(self, points: Array) -> Array:
        """x + iy in the axis's frame, of model points (n, 3). On many it is far quicker than by `local`."""
        flat = (points @ np.ascontiguousarray(self.from_model[:2, :3].T)).view(complex)[:, 0]
        flat += complex(*self.from_model[:2, 3])
        return flat

    def positions(self, points: Array) -> Array:
        """Along the axis, of model points (n, 3)."""
        return points @ self.from_model[2, :3] + self.from_model[2, 3]

    def place(self, across: complex, position: float) -> Array:
        """The model coordinates of a point given in the axis's frame."""
        return transformed(np.array([across.real, across.imag, position]), self.to_model)

    def places(self, across: Array, positions: Array) -> Array:
        """The same for many (..., 3), from two arrays that broadcast together."""
        return transformed(
            np.stack(np.broadcast_arrays(across.real, across.imag, positions), -1), self.to_model
        )

    def as_table(self) -> dict[str, list[float]]:
        """As a job gives it, to the last digit."""
        return {key: vars(self)[key].tolist() for key in ("point", "direction", "zero")}

    def __str__(self) -> str:
        point, direction = (
            ", ".join(f"{round(x, digits) + 0.0:.10g}" for x in v)
            for v, digits in ((self.point, 5), (self.direction, 8))
        )
        return f"{{ point = [{point}], direction = [{direction}] }}"


def transformed(points: Array, matrix: Array) -> Array:
    """Points (..., 3) under a 4×4 transform."""
    moved = points.reshape(-1, 3) @ np.ascontiguousarray(matrix[:3, :3].T)
    moved += matrix[:3, 3]
    return moved.reshape(points.shape)


def translation(offset: ArrayLike) -> Array:
    """The 4×4 transform that adds `offset` (3,) to every point."""
    matrix = np.eye(4)
    matrix[:3, 3] = offset
    return matrix


def rotation(direction: Array, degrees: float) -> Array:
    """The 3 × 3 matrix of a right-handed turn about a unit direction."""
    skew, angle = np.cross(np.eye(3), direction), np.radians(degrees)
    return np.eye(3) + np.sin(angle) * skew + (1 - np.cos(angle)) * skew @ skew


def across(points: Array) -> Array:
    """x + iy of points (..., 3) in the axis's frame."""
    return points[..., 0] + 1j * points[..., 1]


NAMED_AXES = {name: Axis.through(np.zeros(3), row) for name, row in zip("xyz", np.eye(3))}

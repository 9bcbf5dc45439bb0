"""The metal that each operation really adds and removes, as points on its surface."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.arrays import Array, norm, unit
from cadbal.correction import thresholds
from cadbal.correction.build.modeller import Effect
from cadbal.correction.operation import Operation
from cadbal.correction.space.workpiece import Workpiece
from cadbal.geometry.model import Skin, area_vectors
from cadbal.phrases import Phrase

_SCATTER = np.array([0.7548776662, 0.5698402910])  # steps that fill a square evenly, and never repeat


@dataclass(frozen=True)
class Check:
    """One condition of the review. `detail` says what was found, whether or not it is `ok`."""

    check: str
    ok: bool
    detail: str


@dataclass(frozen=True, eq=False)
class Surface:
    """Triangles (m, 3, 3) in the axis's frame, which may be none."""

    corners: Array

    @cached_property
    def area(self) -> float:
        """In mm²."""
        return float(norm(area_vectors(self.corners)).sum())

    @property
    def extent(self) -> tuple[float, float]:
        """The first and the last position."""
        return float(self.corners[..., 2].min(initial=np.inf)), float(
            self.corners[..., 2].max(initial=-np.inf)
        )

    def scattered(self, count: int = thresholds.REVIEW_POINTS) -> tuple[Array, Array]:
        """Points that each stand for the same area, and the normals there."""
        vectors, steps = area_vectors(self.corners), np.arange(count if self.area else 0) + 0.5
        triangle = np.searchsorted(np.cumsum(norm(vectors)), steps / count * self.area)
        weights = steps[:, None] * _SCATTER % 1
        weights = np.where(weights.sum(1, keepdims=True) > 1, 1 - weights, weights)
        a, b, c = self.corners[triangle].swapaxes(0, 1)
        return a + weights[:, :1] * (b - a) + weights[:, 1:] * (c - a), unit(vectors[triangle])

    @cached_property
    def points(self) -> Array:
        """Every corner, and enough points between them that no hole can lie under it unseen."""
        return np.concatenate([self.corners.reshape(-1, 3), self.scattered(10 * thresholds.REVIEW_POINTS)[0]])


@dataclass(frozen=True, eq=False)
class Change:
    """One operation, by its name on the drawing."""

    name: str
    operation: Operation
    effect: Effect
    added: Surface
    removed: Surface

    @cached_property
    def standing(self) -> Array:
        """The points of what is added, less those of a slug or a screw that lie in its own hole."""
        (start, end), points = self.removed.extent, self.added.points
        return points[(points[:, 2] < start - 1e-3) | (points[:, 2] > end + 1e-3)]

    @classmethod
    def of(cls, name: str, operation: Operation, workpiece: Workpiece) -> "Change":
        """From the solids that were built, whatever dimensions the method states."""
        modeller = workpiece.modeller

        def surface(skins: list[Skin]) -> Surface:
            own = (skin.moved(workpiece.axis.from_model).corners for skin in skins)
            return Surface(np.concatenate([np.zeros((0, 3, 3)), *own]))

        added, removed = surface(modeller.added(operation)), surface(modeller.removed(operation))
        return cls(name, operation, modeller.effect(operation), added, removed)


def summary(check: str, faults: Sequence[str], otherwise: str) -> Check:
    """The first few faults, or else what was found to be sound."""
    more = f" There are {len(faults) - 3} more." * (len(faults) > 3)
    return Check(check, not faults, Phrase.joined(" ", faults[:3]) + more or otherwise)

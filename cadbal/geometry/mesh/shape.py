"""A closed triangle mesh as a body's shape."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.arrays import Array, alike
from cadbal.dynamics.moments import Moments
from cadbal.geometry.axis import translation
from cadbal.geometry.flux import enclosed_moments, shift_errors
from cadbal.geometry.mesh import thresholds
from cadbal.geometry.mesh.creases import Creases
from cadbal.geometry.mesh.cylinders import find_round_faces
from cadbal.geometry.mesh.topology import Sides, paired_sides
from cadbal.geometry.model import RoundFace, Skin


@dataclass(frozen=True)
class Faceting:
    """The sharpest fold that may be a facet's, and margins on the estimate's sum and on each patch of it."""

    sharpest: float
    on_total: float
    on_patch: float


EXPORTED = Faceting(
    thresholds.EXPORTED_SHARPEST_DEGREES, thresholds.EXPORTED_TOTAL_MARGIN, thresholds.EXPORTED_PATCH_MARGIN
)
MESHED = Faceting(
    thresholds.MESHED_SHARPEST_DEGREES, thresholds.MESHED_TOTAL_MARGIN, thresholds.MESHED_PATCH_MARGIN
)


class MeshShape:
    """`resolution` is how far a vertex may lie from where it was meant to be."""

    def __init__(
        self, skin: Skin, resolution: float, sides: Sides | None = None, faceting: Faceting = EXPORTED
    ) -> None:
        self.skin, self.resolution, self._sides, self.faceting = skin, resolution, sides, faceting

    @cached_property
    def creases(self) -> Creases:
        """The skin's folds. Its sides are paired here, unless they were given."""
        return Creases(self.skin, self._sides or paired_sides(self.skin))

    @cached_property
    def faceted(self) -> Moments:
        """The moments of the triangles as they are, with no error."""
        origin = self.skin.vertices[:: 1 + len(self.skin.vertices) // 1000].mean(0)
        return Moments(enclosed_moments(self.skin.vertices - origin, self.skin.triangles)).moved(
            translation(origin)
        )

    @cached_property
    def faceting_errors(self) -> Array:
        """What the facets may hide, (1 + patches, 4, 4), with margins: the sum, then each smooth patch."""
        patches = self.creases.missing(self.faceting.sharpest)
        # Congruent patches, as a wheel's windows are, err alike, so their errors add and may cancel.
        volumes = patches[:, 3, 3]
        spreads = np.trace(patches[:, :3, :3], axis1=1, axis2=2) * volumes - (patches[:, :3, 3] ** 2).sum(1)
        marks = np.column_stack([volumes, spreads])
        sets = [patches[members].sum(0) for members in alike(marks, thresholds.CONGRUENT * np.abs(marks))]
        return np.array(
            [self.faceting.on_total * patches.sum(0), *(self.faceting.on_patch * m for m in sets)]
        )

    @cached_property
    def moments(self) -> Moments:
        """For unit density, of the triangles as they are, with errors for faceting and rounding."""
        exact = self.faceted
        rounding = shift_errors(exact, thresholds.ROUNDING_SHIFT * self.resolution)
        return Moments(exact.matrix, np.concatenate([self.faceting_errors, rounding]))

    @property
    def slab_skins(self) -> list[tuple[float, Skin]]:
        """The skin alone, since no truer surface is known."""
        return [(1.0, self.skin)]

    @cached_property
    def round_faces(self) -> list[RoundFace]:
        """Fitted to the vertices, so each has an error. Empty where nothing is round."""
        spreads, axes = np.linalg.eigh(self.faceted.inertia)
        odd_one = axes.T[[0 if spreads[1] - spreads[0] > spreads[2] - spreads[1] else 2]]
        return find_round_faces(self.creases, self.faceted.centre, odd_one, self.resolution)

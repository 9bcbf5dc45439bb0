"""Where a part is plain plate, so that a hole or a slot can go right through it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cadbal.sdk.corrections import RINGS, TOOL_ROOM, Array, Cloud, FaceMap, Workpiece, column_of
from cadbal_corrections import thresholds

DEGREES = np.arange(360)


def _tree(points: Cloud) -> Any:
    """Of the points as they are seen along the axis, where most of them coincide."""
    from scipy.spatial import cKDTree

    grid = points.spacing / 8
    seen = np.unique(np.round(points.across / grid)) * grid
    return cKDTree(np.column_stack([seen.real, seen.imag]))


@dataclass(frozen=True, eq=False)
class Plate:
    """The metal behind a `face`, down to a flat face `thickness` away. Cuts leave `wall` all round them."""

    face: FaceMap
    thickness: float
    wall: float

    @property
    def far(self) -> float:
        """The position of the other face."""
        return self.face.position - self.face.side * self.thickness

    @property
    def middle(self) -> float:
        """The position at which a cut through it acts."""
        return (self.face.position + self.far) / 2

    @property
    def is_thin(self) -> bool:
        """Whether a workshop would rather cut through it than into it."""
        return self.thickness <= thresholds.THIN_PLATE * self.face.around.part_radius

    @cached_property
    def cells(self) -> Array:
        """Those of the face's map under which the metal is just this thick."""
        return np.abs(self.face.metal - self.thickness) < 2 * self.face.around.flatness

    @cached_property
    def _obstacles(self) -> tuple[Any, Any]:
        """The walls within the plate, and what stands in the tool's way on either side of it."""
        around, side = self.face.around, self.face.side
        cloud, slack = around.cloud, around.flatness
        low, high = sorted((self.face.position, self.far))
        within = (cloud.highest > low + slack) & (cloud.lowest < high - slack)
        within &= np.abs(cloud.z - self.middle) <= self.thickness / 2 + cloud.spacing
        back = FaceMap(around, self.far, -side)
        beside = self.face.ahead(side) & (side * (cloud.z - self.face.position) < TOOL_ROOM)
        beside |= back.ahead(-side) & (side * (self.far - cloud.z) < self.wall)
        return _tree(cloud[within]), _tree(cloud[beside])

    def room(self, centres: Array) -> Array:
        """The widest hole at each centre x + iy that the part's own shape allows."""
        around, points = self.face.around, np.stack([centres.real, centres.imag], axis=-1)
        most = thresholds.LARGEST_THROUGH * around.part_radius + self.wall
        walls, beside = (tree.query(points, distance_upper_bound=most)[0] for tree in self._obstacles)
        ring = np.minimum((np.abs(centres) / around.ring_edges[1]).astype(int), RINGS - 1)
        on_plate = self.cells[ring, column_of(np.angle(centres, deg=True))]
        doubt = thresholds.EDGE_DOUBT * around.cloud.spacing
        return np.where(on_plate, 2 * (np.minimum(walls - self.wall, beside) - doubt), 0)

    def is_free(self, centres: Array, diameter: float) -> Array:
        """Whether holes there keep out of the protected places, and open into none."""
        low, high = sorted((self.face.position, self.far))
        free, slack = np.ones(centres.shape, bool), 2 * self.face.around.flatness + 1e-3
        for zone in self.face.around.no_cutting:
            if zone.overlaps(low - slack, high + slack) and not zone.outline_only:
                free &= ~zone.covers(centres, diameter / 2 + self.wall / 2)
        return free

    def takes(self, centres: Array, diameter: float) -> Array:
        """Whether a hole of this size may go through at each centre."""
        return (self.room(centres) >= diameter) & self.is_free(centres, diameter)

    @cached_property
    def radii(self) -> Array:
        """The pitch radii that are tried, the outermost first."""
        return np.linspace(1, thresholds.INNERMOST_THROUGH, 40) * self.face.outer_radius

    @cached_property
    def _grid(self) -> tuple[Array, Array]:
        centres = self.radii[:, None] * np.exp(1j * np.radians(DEGREES))
        return centres, self.room(centres)

    def map_for(self, diameter: float) -> Array:
        """The same, at each of `radii` and each whole degree."""
        centres, room = self._grid
        allowed = room >= diameter
        allowed[allowed] = self.is_free(centres[allowed], diameter)
        return allowed


def plates(workpiece: Workpiece, position: float | None, wall: float) -> list[Plate]:
    """Each flat face with each flat face that lies behind a fair share of it."""
    found = [
        Plate(face, round(face.side * (face.position - level.position), 6), wall)
        for face in workpiece.faces(position)
        for level in workpiece.features.levels
        if level.side == -face.side
        and 0
        < face.side * (face.position - level.position)
        < thresholds.THICKEST_PLATE * workpiece.features.radius
    ]
    return [
        plate
        for plate in found
        if plate.cells.sum() > thresholds.PLATE_SHARE * plate.face.supported.sum()
        and (
            plate.cells & (plate.face.cuttable >= plate.face.metal) & (plate.face.headroom >= TOOL_ROOM)
        ).any()
    ]

"""A dense cloud of points on the part's surface, from which free space and solid metal are read.

Every vertex and edge is sampled, so no wall or cavity can slip between the points.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.arrays import Array, expand, norm, unit
from cadbal.geometry.axis import across
from cadbal.geometry.model import Skin, area_vectors

_MOST_POINTS = 400_000
_CROWDED = 0.5  # of the spacing; points nearer together than this tell nothing more


@dataclass(frozen=True, eq=False)
class Cloud:
    """For each point: x + iy, z, its triangle's normal, range of z and body."""

    across: Array
    z: Array
    normal_across: Array
    normal_z: Array
    lowest: Array
    highest: Array
    body: Array
    spacing: float

    @cached_property
    def radius(self) -> Array:
        """Each point's distance from the axis."""
        return np.abs(self.across)

    @cached_property
    def angle(self) -> Array:
        """In degrees, from 0 up to 360."""
        return np.degrees(np.angle(self.across)) % 360

    @cached_property
    def outwardness(self) -> Array:
        """1 where the surface faces away from the axis, −1 where it faces it."""
        return (self.normal_across * self.across.conj()).real / np.maximum(self.radius, 1e-12)

    def __getitem__(self, chosen: Array) -> "Cloud":
        index = np.flatnonzero(chosen)
        columns = self.across, self.z, self.normal_across, self.normal_z, self.lowest, self.highest, self.body
        a, z, n, nz, low, high, body = (column.take(index) for column in columns)
        return Cloud(a, z, n, nz, low, high, body, self.spacing)


def _thinned(cloud: Cloud, points: Array) -> Cloud:
    """Small triangles crowd their points. Of those that lie close and face alike, one is kept."""
    cells = ((points - points.min(0)) / (_CROWDED * cloud.spacing)).astype(np.int64)
    facing = (
        np.round([cloud.normal_across.real, cloud.normal_across.imag, cloud.normal_z]).astype(np.int64) + 1
    )
    kind = 2 * (np.array([9, 3, 1]) @ facing) + (cloud.highest - cloud.lowest < 1e-3 * cloud.spacing)
    kept = np.zeros(len(points), bool)
    kept[np.unique(54 * np.ravel_multi_index(cells.T, cells.max(0) + 1) + kind, return_index=True)[1]] = True
    return cloud[kept]


def sample(skins: list[Skin], spacing: float) -> Cloud:
    """Points in rows parallel to each triangle's longest side, no more than about `spacing` apart."""
    corners = np.concatenate([skin.corners for skin in skins])
    body = np.repeat(np.arange(len(skins)), [len(skin.triangles) for skin in skins])
    vectors = area_vectors(corners)
    area, sides = norm(vectors), norm(np.roll(corners, -1, axis=1) - corners)
    sound = area > 1e-7 * sides.max(1) ** 2
    corners, body, vectors, area, sides = (column[sound] for column in (corners, body, vectors, area, sides))
    spacing = max(
        spacing, float(np.sqrt(area.sum() / _MOST_POINTS)), float(sides.max(1).sum()) / (8 * _MOST_POINTS)
    )
    turn = (sides.argmax(1)[:, None] + np.arange(3)) % 3
    a, b, apex = np.take_along_axis(corners, turn[..., None], axis=1).swapaxes(0, 1)
    base = sides.max(1)
    rows = np.ceil(2 * area / base / spacing).astype(int)
    triangle, row = expand(rows + 1)
    up = row / rows[triangle]
    gaps = np.ceil(base[triangle] * (1 - up) / spacing).astype(int)
    line, step = expand(gaps + 1)
    triangle, up, along = triangle[line], up[line], step / np.maximum(gaps[line], 1)
    points = (
        a[triangle] + (along * (1 - up))[:, None] * (b - a)[triangle] + up[:, None] * (apex - a)[triangle]
    )
    normals, height = unit(vectors), corners[..., 2]
    per_triangle = across(normals), normals[:, 2], height.min(1), height.max(1), body
    normal_across, normal_z, lowest, highest, body = (column[triangle] for column in per_triangle)
    cloud = Cloud(
        across(points), points[:, 2].copy(), normal_across, normal_z, lowest, highest, body, spacing
    )
    return _thinned(cloud, points) if len(points) > 1.5 * _MOST_POINTS else cloud

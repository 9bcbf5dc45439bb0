"""Which points lie inside a closed skin, and points that are spread evenly over one."""

import numpy as np

from cadbal.arrays import Array, chunks, expand, extremes, norm, unit
from cadbal.geometry.model import Skin, area_vectors

_CELLS_EACH = 4  # about how many cells of the grid a triangle is listed in
_OFF_EDGES = np.array([0.7391e-7, 0.3183e-7])  # of the size: no designer puts an edge there
_PLASTIC = np.array([0.7548776662, 0.5698402910])  # steps that fill a square evenly


class Interior:
    """It counts the triangles above a point. A grid across that ray lists those that can be."""

    def __init__(self, skin: Skin) -> None:
        self.box, corners = extremes(skin.vertices), skin.corners
        self._size = np.maximum(self.box[1] - self.box[0], 1e-300)
        corners = (corners - self.box[0]) / self._size
        low, high, facing = corners.min(1), corners.max(1), area_vectors(corners)
        shadows = np.roll(high - low, -1, 1) * np.roll(high - low, -2, 1) * (np.abs(facing) > 1e-14)
        ray = int(shadows.sum(0).argmin())
        self._order, kept = np.roll(np.arange(3), -ray - 1), np.flatnonzero(shadows[:, ray])
        self._cells = int(np.sqrt(len(kept) * min(1, _CELLS_EACH / (shadows[:, ray].sum() + 1e-300)))) + 1
        first, last = (self._cell(own[kept][:, self._order[:2]]) for own in (low, high))
        counts = last - first + 1
        triangle, step = expand(counts.prod(1))
        rows, columns = np.divmod(step, counts[triangle, 1])
        cell = (first[triangle, 0] + rows) * self._cells + first[triangle, 1] + columns
        self._listed = triangle[np.argsort(cell, kind="stable")]
        self._starts = np.r_[0, np.cumsum(np.bincount(cell, minlength=self._cells**2))]
        corners = corners[kept][..., self._order]
        self._flat, self._heights = corners[..., 0] + 1j * corners[..., 1], corners[..., 2]

    def _cell(self, places: Array) -> Array:
        return np.minimum((places * self._cells).astype(int), self._cells - 1)

    def contains(self, points: Array) -> Array:
        """For points (n, 3)."""
        local, found = ((points - self.box[0]) / self._size)[:, self._order], np.zeros(len(points), bool)
        local[:, :2] += _OFF_EDGES
        within = np.flatnonzero(((local > 0) & (local < 1)).all(1))
        for own in (within[part] for part in chunks(len(within), 2048)):
            cell = self._cell(local[own, :2]) @ [self._cells, 1]
            point, step = expand(self._starts[cell + 1] - self._starts[cell])
            triangle = self._listed[self._starts[cell][point] + step]
            a, b, c = self._flat[triangle].T - (local[own, 0] + 1j * local[own, 1])[point]
            areas = np.array([(p.conj() * q).imag for p, q in ((b, c), (c, a), (a, b))])
            over = np.flatnonzero((areas[0] * areas[1] > 0) & (areas[1] * areas[2] > 0))
            areas, point = areas[:, over], point[over]
            is_above = (areas * self._heights[triangle[over]].T).sum(0) / areas.sum(0) > local[own, 2][point]
            found[own] = np.bincount(point, np.sign(areas[0]) * is_above, len(own)) > 0
        return found


def spread_over(skin: Skin, count: int) -> tuple[Array, Array, float]:
    """So many points that each stand for the same area, their outward normals, and the whole area."""
    corners = skin.corners
    vectors = area_vectors(corners)
    areas, steps = np.cumsum(norm(vectors)), np.arange(count) + 0.5
    chosen = np.searchsorted(areas, steps * areas[-1] / count)
    shares = (steps[:, None] * _PLASTIC) % 1
    shares = np.where(shares.sum(1, keepdims=True) > 1, 1 - shares, shares)
    first, edges = corners[chosen, 0], corners[chosen, 1:] - corners[chosen, :1]
    return first + np.einsum("ni,nij->nj", shares, edges), unit(vectors[chosen]), float(areas[-1])

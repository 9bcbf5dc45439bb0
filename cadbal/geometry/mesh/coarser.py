"""Fewer triangles, for a picture."""

import numpy as np

from cadbal.geometry.model import Skin


def coarser(skin: Skin, most: int) -> Skin:
    """Vertices gathered on a grid, for a mesh too fine to put in a page."""
    cells = 400.0
    while len(skin.triangles) > most and cells > 8:
        grid = np.round((skin.vertices - skin.vertices.min(0)) * cells / np.ptp(skin.vertices, axis=0).max())
        _, first, number = np.unique(grid @ [1, 512, 512**2], return_index=True, return_inverse=True)
        merged = number[skin.triangles]
        skin, cells = (
            Skin(skin.vertices[first], merged[(merged != np.roll(merged, 1, axis=1)).all(1)]),
            cells * 0.6,
        )
    return skin

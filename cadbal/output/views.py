"""Sections and outlines of a part in the axis's frame, drawn on Matplotlib axes."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from cadbal.arrays import Array
from cadbal.geometry.mesh.creases import Creases
from cadbal.geometry.mesh.topology import knitted, paired_sides
from cadbal.geometry.model import Skin

Projection = Callable[[Array], Array]  # points (..., 3) to the paper (..., 2)
INK, FAINT, METAL, ADDED, REMOVED = "#111111", "#9aa0aa", "#b7bec9", "#f7b267", "#f3a39d"
BEHIND = "#dfe3e9"


def draw_section(
    axes: Axes, skin: Skin, normal: Array, offset: float, project: Projection, fill: str
) -> None:
    """Fill the cut that the plane `normal` · x = `offset` makes through a closed skin."""
    corners = skin.corners
    height = corners @ normal - offset
    above = height > 0
    crossing = above.any(1) & ~above.all(1)
    corners, height, above = corners[crossing], height[crossing], above[crossing]
    if not len(corners):
        return
    following, rows, ends = np.roll(above, -1, axis=1), np.arange(len(corners)), []
    for side in ((above & ~following).argmax(1), (~above & following).argmax(1)):
        a, b = (rows, side), (rows, (side + 1) % 3)
        ends.append(
            project(corners[a] + (corners[b] - corners[a]) * (height[a] / (height[a] - height[b]))[:, None])
        )
    axes.add_artist(
        PathPatch(_loops(*ends), facecolor=fill, edgecolor=INK, linewidth=0.7, zorder=2, joinstyle="round")
    )


def draw_silhouette(axes: Axes, skin: Skin, project: Projection) -> None:
    """Fill all that the part covers, so that a section's pieces are seen to be one."""
    corners = project(skin.corners)
    (ax, ay), (bx, by) = (corners[:, 1] - corners[:, 0]).T, (corners[:, 2] - corners[:, 0]).T
    facing = corners[ax * by - ay * bx > 1e-9]
    codes = np.tile([Path.MOVETO, Path.LINETO, Path.LINETO], len(facing))
    if len(facing):
        outline = Path(facing.reshape(-1, 2), codes)
        axes.add_artist(PathPatch(outline, facecolor=BEHIND, edgecolor=BEHIND, linewidth=0.2, zorder=0))


def _loops(starts: Array, ends: Array) -> Path:
    """Chain directed segments, each to the unused one that starts nearest to its end."""
    begin, finish = starts @ [1, 1j], ends @ [1, 1j]
    close = 1e-4 * np.ptp(starts, axis=0).max()
    free, loops = begin.copy(), []
    for first in range(len(begin)):
        chain, following = [], first
        while np.isfinite(free[following]):
            chain.append(following)
            free[following] = np.inf
            nearest = int(np.abs(free - finish[following]).argmin())
            if abs(free[nearest] - finish[following]) < close:
                following = nearest
        if chain:
            loops.append(Path(np.vstack([starts[chain], ends[chain[-1]]])))
    return Path.make_compound_path(*loops)


def sharp_edges(skin: Skin) -> Array:
    """The ends (n, 2, 3) of the edges at which the surface folds markedly."""
    merged = knitted(skin)
    creases = Creases(merged, paired_sides(merged))
    sides = creases.sides.first[creases.folds > 0.6][:20_000]
    return merged.vertices[np.column_stack([merged.triangles[sides // 3, (sides + k) % 3] for k in (0, 1)])]


def draw_edges(axes: Axes, edges: Array, project: Projection, zorder: int) -> None:
    """As faint lines, hidden ones too, from their ends (n, 2, 3)."""
    # One path, broken between segments, is far quicker to write than thousands of lines.
    codes = np.tile([Path.MOVETO, Path.LINETO], len(edges))
    if len(edges):
        axes.add_artist(
            PathPatch(
                Path(project(edges).reshape(-1, 2), codes),
                edgecolor=FAINT,
                fill=False,
                linewidth=0.35,
                zorder=zorder,
            )
        )

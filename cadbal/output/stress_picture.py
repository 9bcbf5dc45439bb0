"""stress.png: the von Mises stress on a section through its peak, and on the rotor from both ends."""

import io
import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from cadbal.arrays import Array, cross, unit
from cadbal.fea.stress import Peak
from cadbal.geometry.axis import Axis
from cadbal.geometry.cells import FACE_TRIANGLES, FAMILIES
from cadbal.geometry.element_mesh import Block, ElementMesh
from cadbal.geometry.mesh.elements import outer_faces
from cadbal.geometry.model import area_vectors
from cadbal.output.text import printable
from cadbal.output.wording import Wording

_OBLIQUE = np.radians(35)


def _section(block: Block, fields: Array) -> list[Array]:
    """Triangles (m, 3, 4) where y = 0 cuts the elements. `fields` has each node's x, y, z and stress."""
    faces = FAMILIES[block.family].face_nodes(block.quadratic)
    triangles = np.concatenate([np.array(face)[FACE_TRIANGLES[len(face)]] for face in faces])
    sides = np.unique(
        np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], -1).reshape(-1, 2)), axis=0
    )
    above, found = fields[block.nodes, 1] > 0, []
    for nodes in block.nodes[above.any(1) & ~above.all(1)]:
        a, b = fields[nodes[sides.T]]
        a, b = (end[(a[:, 1] > 0) != (b[:, 1] > 0)] for end in (a, b))
        rim = a + (b - a) * (a[:, 1] / (a[:, 1] - b[:, 1]))[:, None]
        middle = rim.mean(0)
        rim = rim[np.argsort(np.arctan2(*(rim - middle)[:, [0, 2]].T))]
        found.append(np.stack([np.broadcast_to(middle, rim.shape), rim, np.roll(rim, 1, axis=0)], 1))
    return found


def _paint(axes: Axes, corners: Array, paper: Array, peak: Array, most: float) -> Collection:
    """In their order, so the nearest must come last. `paper` (3, 2) takes a place to the page."""
    x, y = (corners[..., :3] @ paper).reshape(-1, 2).T
    triangles = np.arange(len(x)).reshape(-1, 3)
    painted = axes.tripcolor(
        Triangulation(x, y, triangles),
        corners[..., 3].ravel(),
        shading="gouraud",
        cmap="turbo",
        vmin=0,
        vmax=most,
    )
    for colour, width in (("white", 3.5), ("black", 1.5)):
        axes.plot(
            *peak @ paper, "o", markersize=15, markerfacecolor="none", color=colour, markeredgewidth=width
        )
    axes.set_aspect("equal")
    return painted


def draw_stress(
    mesh: ElementMesh, stresses: Array, axis: Axis, peak: Peak, rpm: float, wording: Wording
) -> bytes:
    """A PNG. `stresses` go with the mesh's points. The peak is ringed even where it is hidden."""
    x, y, z = axis.local(peak.point)
    # A hair off the peak's own plane, so that the cut runs through elements and not along their faces.
    turn = np.arctan2(y, x) + 1e-4
    frame = np.array([[np.cos(turn), -np.sin(turn), 0], [np.sin(turn), np.cos(turn), 0], [0, 0, 1]])
    length, pressure = wording.value(1, "mm"), wording.value(1, "MPa")
    fields = np.column_stack([axis.local(mesh.points) @ frame * length, stresses * pressure])
    at, blocks, most = (
        np.array([np.hypot(x, y), 0, z]) * length,
        mesh.blocks,
        float(stresses.max()) * pressure,
    )
    figure = Figure(figsize=(11, 7), layout="constrained")
    views = figure.subplot_mosaic("aab;aac")
    cut = np.concatenate([triangles for block in blocks for triangles in _section(block, fields)])
    painted = _paint(views["a"], cut, np.eye(3)[:, [2, 0]], at, most)
    views["a"].set(
        xlabel=f"position, {wording.unit('mm')}",
        ylabel=f"radius towards {np.degrees(turn) % 360:.0f}°, {wording.unit('mm')}",
    )
    views["a"].set_title("Section through the axis and the peak")
    skin = fields[
        np.concatenate([f[:, FACE_TRIANGLES[f.shape[1]]].reshape(-1, 3) for f in outer_faces(blocks)])
    ]
    for key, sense, title in (("b", 1, "From the axis's far end"), ("c", -1, "From its near end")):
        eye = unit(np.array([0.4, np.cos(_OBLIQUE), sense * np.cos(_OBLIQUE)]))
        right = unit(cross(np.array([1.0, 0, 0]), eye))
        seen = skin[area_vectors(skin[..., :3]) @ eye > 0]
        seen = seen[np.argsort(seen[..., :3].mean(1) @ eye)]
        _paint(views[key], seen, np.column_stack([right, cross(eye, right)]), at, most)
        views[key].set_title(title)
        views[key].set_axis_off()
    figure.colorbar(
        painted, ax=list(views.values()), label=f"von Mises stress, {wording.unit('MPa')}", shrink=0.8
    )
    which = "the peak" if peak.stress * pressure >= most else "the stress that is nearest to yielding"
    stress = wording.amount(peak.stress, "MPa")
    title = f"At {rpm:,.6g} rpm {which} is {stress}, in '{peak.body.name[:40]}' ({peak.place})"
    figure.suptitle(printable(title), parse_math=False)
    with warnings.catch_warnings(action="ignore"):  # a name may have letters that the font lacks
        figure.savefig(image := io.BytesIO(), format="png", dpi=110, metadata={"Software": "cadbal"})
    return image.getvalue()

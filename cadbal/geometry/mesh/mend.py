"""From triangles to bodies: mending what is safe to mend, and refusing a mesh that leaks."""

import numpy as np

from cadbal.arrays import Array, components, cross, dot, extremes, groups, norm, sides_of_box
from cadbal.errors import CadbalError
from cadbal.geometry.mesh import thresholds
from cadbal.geometry.mesh.shape import MeshShape
from cadbal.geometry.mesh.topology import Sides, compacted, paired_sides, welded, without_collapsed
from cadbal.geometry.model import Skin
from cadbal.notes import Notes

MOST_SHELLS = 5000  # nesting compares shells in pairs


def resolution_of(points: Array) -> float:
    """How finely the coordinates were written: seven digits, or the decimals that they stop at."""
    some = points[:: 1 + len(points) // 3000].astype(float)
    floor = thresholds.FINEST_RESOLUTION * float(np.abs(some).max())
    whole = [
        np.abs(some * 10**k - np.round(some * 10**k)).max() < thresholds.DECIMAL_SLACK
        for k in range(thresholds.MOST_DECIMALS + 1)
    ]
    decimals = whole.index(True) if True in whole else 0
    return max(floor, 10.0**-decimals / 2) if decimals >= thresholds.FEWEST_DECIMALS else floor


def _ends(skin: Skin, sides: Array) -> tuple[Array, Array]:
    return skin.triangles[sides // 3, sides % 3], skin.triangles[sides // 3, (sides + 1) % 3]


def _stitched(skin: Skin, sides: Sides, gap: float) -> Skin:
    """Merge the vertices along open edges that all but coincide."""
    from scipy.spatial import KDTree

    loose = np.unique(np.concatenate(_ends(skin, sides.open)))
    first, second = loose[KDTree(skin.vertices[loose]).query_pairs(gap, output_type="ndarray")].T
    label = components(len(skin.vertices), first, second)
    vertices = np.empty((label.max() + 1, 3))
    vertices[label] = skin.vertices
    return Skin(vertices, without_collapsed(label[skin.triangles]))


def _without_strays(skin: Skin, sides: Sides, gap: float) -> Skin:
    """Drop repeated triangles, and those with no area, where they are what opens an edge."""
    suspects = np.unique(sides.open // 3)
    corners = skin.vertices[skin.triangles[suspects]]
    longest = norm(corners - np.roll(corners, 1, axis=1)).max(1)
    flat = norm(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])) < gap * longest
    keep = np.zeros(len(skin.triangles), bool)
    turned = np.take_along_axis(
        skin.triangles, (skin.triangles.argmin(1)[:, None] + np.arange(3)) % 3, axis=1
    )
    keep[np.unique(turned, axis=0, return_index=True)[1]] = True
    keep[suspects[flat]] = False
    return Skin(skin.vertices, skin.triangles[keep])


def _leaks(skin: Skin, sides: Sides, gap: float) -> list[tuple[Array, float]]:
    """The middle and the rim's length of each opening. A slit with no width, as at a T-junction, is none."""
    start, end = _ends(skin, sides.open)
    found = []
    for members in groups(components(len(skin.vertices), start, end)[start]):
        a, b = skin.vertices[start[members]], skin.vertices[end[members]]
        middle, length = a.mean(0), float(norm(b - a).sum())
        if np.linalg.svd(np.vstack([a, b]) - middle, compute_uv=False)[1] > gap * len(a) or len(a) < 3:
            found.append((middle, length))
    return sorted(found, key=lambda leak: -leak[1])


def _clashing(skin: Skin, sides: Sides) -> Array:
    """Which edges are run the same way by both their triangles."""
    return _ends(skin, sides.first)[0] == _ends(skin, sides.second)[0]


def _rewound(skin: Skin, sides: Sides) -> Skin:
    """Turn over the triangles that disagree with most of their connected neighbours."""
    count, a, b = len(skin.triangles), sides.first // 3, sides.second // 3
    clash = _clashing(skin, sides)
    # Each triangle appears twice, as it is and turned over; agreeing forms are joined.
    label = components(2 * count, np.r_[a, a + count], np.r_[b + count * clash, b + count * ~clash])
    votes = np.bincount(label[:count], minlength=2 * count) + np.arange(2 * count) / (4 * count)
    flip = votes[label[count:]] > votes[label[:count]]
    return Skin(skin.vertices, np.where(flip[:, None], skin.triangles[:, ::-1], skin.triangles))


def _closed(skin: Skin, name: str, gap: float, notes: Notes) -> tuple[Skin, Sides]:
    sides = paired_sides(skin)
    for repair in (_stitched, _without_strays):
        if len(sides.open) and len((mended := repair(skin, sides, gap)).triangles):
            after = paired_sides(mended)
            if len(after.open) < len(sides.open):
                skin, sides = mended, after
    if leaks := _leaks(skin, sides, gap):
        places = "; ".join(
            f"near ({', '.join(f'{x:.4g}' for x in at)}) mm, rim {rim:.3g} mm" for at, rim in leaks[:3]
        )
        raise CadbalError(
            f"the mesh of '{name}' is open, so it has no volume. It leaks in {len(leaks)} place(s): "
            f"{places}. "
            "Close it, or export the part as STEP.",
            code="open-mesh",
        )
    if not sides.oriented and _clashing(skin, sides).any():
        skin = _rewound(skin, sides)
        sides = paired_sides(skin)
        notes.warn(
            "Some triangles of '{name}' faced the wrong way, and were turned over.",
            code="triangles-turned",
            name=name,
        )
    if not sides.oriented and not len(sides.open):
        raise CadbalError(
            f"the mesh of '{name}' has no consistent inside and outside. Export it again.", code="no-inside"
        )
    return skin, sides


def _contains(outer: Skin, inner: Skin) -> bool:
    """By winding numbers at the inner shell's extreme points, drawn a little towards its middle."""
    (low, high), (outer_low, outer_high) = extremes(inner.vertices), extremes(outer.vertices)
    if (low < outer_low).any() or (high > outer_high).any():
        return False
    tips = inner.vertices[np.unique(np.r_[inner.vertices.argmin(0), inner.vertices.argmax(0)])]
    corners = outer.corners
    for point in tips + thresholds.CAVITY_INSET * (inner.vertices.mean(0) - tips):
        a, b, c = (corners - point).swapaxes(0, 1)
        la, lb, lc = norm(a), norm(b), norm(c)
        angles = np.arctan2(
            dot(a, cross(b, c)), la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb
        )
        if abs(angles.sum()) < np.pi:
            return False
    return True


def _nested(shells: list[MeshShape]) -> list[tuple[float, list[MeshShape]]]:
    """Each outer shell's volume, and it with its cavities: the shells inside it that face the other way."""
    bodies: dict[int, tuple[float, list[MeshShape]]] = {}
    volumes = [shell.faceted.mass for shell in shells]
    for index in sorted(range(len(shells)), key=lambda i: -abs(volumes[i])):
        shell, volume = shells[index], volumes[index]
        host = next(
            (
                own
                for size, own in reversed(bodies.values())
                if size * volume < 0 and _contains(own[0].skin, shell.skin)
            ),
            None,
        )
        if host is not None and not any(_contains(cavity.skin, shell.skin) for cavity in host[1:]):
            host.append(shell)
        elif abs(volume) > thresholds.LEAST_VOLUME * sides_of_box(shell.skin.vertices).max() ** 3:
            bodies[index] = (volume, [shell])
    return [bodies[index] for index in sorted(bodies)]


def mesh_shapes(
    name: str, points: Array, triangles: Array | None, scale: float, notes: Notes
) -> list[MeshShape]:
    """One shape for each closed body, from points in the file's unit. Loose corners need no `triangles`."""
    if not np.isfinite(points).all():
        raise CadbalError(f"the mesh of '{name}' has coordinates that are not numbers.", code="not-finite")
    if triangles is not None and triangles.size and not 0 <= triangles.min() <= triangles.max() < len(points):
        raise CadbalError(
            f"the mesh of '{name}' refers to vertices that it does not have.", code="undefined-node"
        )
    skin = welded(points, triangles)
    if not len(skin.triangles):
        raise CadbalError(f"the mesh of '{name}' has no triangles.", code="no-triangles")
    skin, resolution = Skin(skin.vertices * scale, skin.triangles), resolution_of(points) * scale
    skin, sides = _closed(
        compacted(skin.vertices, skin.triangles), name, thresholds.COINCIDENT * resolution, notes
    )
    a, b, c = skin.triangles.T
    labels = components(len(skin.vertices), np.r_[a, a], np.r_[b, c])[a]
    if labels.max() >= MOST_SHELLS:
        raise CadbalError(
            f"the mesh of '{name}' has {labels.max() + 1} separate shells; the limit is {MOST_SHELLS}.",
            code="over-limit",
        )
    if labels.min() == labels.max():
        shells = [MeshShape(skin, resolution, sides)]
    else:
        shells = [
            MeshShape(compacted(skin.vertices, skin.triangles[own]), resolution) for own in groups(labels)
        ]
    shapes = []
    for volume, members in _nested(shells):
        body = Skin.joined([shell.skin for shell in members])
        if volume < 0:
            notes.warn("A body of '{name}' was inside out, and was reversed.", code="inside-out", name=name)
            body = Skin(body.vertices, body.triangles[:, ::-1])
        shapes.append(members[0] if body is members[0].skin else MeshShape(body, resolution))
    if not shapes:
        raise CadbalError(f"the mesh of '{name}' is flat, and encloses no volume.", code="no-volume")
    return shapes

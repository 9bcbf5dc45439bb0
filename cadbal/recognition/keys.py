"""Keyseats in shafts, keyways in hubs, and the half keys that fill them under ISO 21940-32."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.arrays import Array, alike, dot, merge_intervals, norm, unit
from cadbal.dynamics.moments import Moments
from cadbal.geometry.axis import Axis, across
from cadbal.geometry.fitting import convex_outline
from cadbal.geometry.model import Body, area_vectors, gauss_points
from cadbal.recognition import thresholds
from cadbal.recognition.lines import Cylinder, round_lines
from cadbal.recognition.pieces import Piece, skin_about

_QUARTERS = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [0.5, 0.5, 0], [0, 0.5, 0.5], [0.5, 0, 0.5]])[
    [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]
]
_RADIAL_POWERS = np.add.outer([1, 1, 0, 0], [1, 1, 0, 0]) + 2


@dataclass(frozen=True, eq=False)
class Keyway:
    """`void` is the room that a half key fills, in the axis's frame. `key` is the modelled one, if any."""

    body: int
    in_shaft: bool
    start: float
    end: float
    radius: float
    width: float
    depth: float
    towards: complex  # a unit vector
    void: Moments
    key: int | None = None
    mated: bool = False


def _wall_pairs(corners: Array, seat: Cylinder) -> Iterator[tuple[complex, float, Array]]:
    """Two flat walls that face each other, alike about the axis: their direction, width and corners."""
    vectors, arms = area_vectors(corners), across(corners)
    areas = norm(vectors)
    normals = across(vectors) / np.maximum(areas, 1e-300)
    local = arms / np.where(normals == 0, 1, normals)[:, None]
    half, out = -local.real.mean(1), local.imag.mean(1)
    least, most = thresholds.KEY_WIDTH
    walls = (
        (np.abs(normals) > thresholds.SQUARE_TO_AXIS)
        & (half > least * seat.radius)
        & (half < most * seat.radius)
    )
    radius = seat.radius_at(corners[..., 2].mean(1))
    walls &= np.abs(np.abs(out) - radius) < 2 * thresholds.DEEPEST_KEYSEAT * half
    walls &= np.abs(out) < radius if seat.convex else np.hypot(out, half) > radius
    rows = np.flatnonzero(walls)
    towards = normals[rows] * 1j * np.sign(out[rows])
    marks = np.column_stack([towards.real, towards.imag, half[rows] / seat.radius])
    for members in alike(marks, np.array(thresholds.PARALLEL)):
        own = rows[members]
        sides = [areas[own][np.sign(out[own]) == sign].sum() for sign in (-1, 1)]
        if min(sides) > thresholds.LEAST_KEY_WALL * (2 * half[own].mean()) ** 2:
            direction = areas[own] @ towards[members]
            yield (
                direction / abs(direction),
                2 * float(areas[own] @ half[own] / areas[own].sum()),
                corners[own],
            )


def _void(corners: Array, seat: Cylinder) -> Array:
    """The moments of the space between these triangles and the seat's surface.

    Each is the flux of a radial field that vanishes on that surface, so only the triangles count.
    """
    corners = (_QUARTERS @ (_QUARTERS @ corners[:, None]).reshape(-1, 1, 3, 3)).reshape(-1, 3, 3)
    points, vectors = gauss_points(corners).reshape(-1, 3), np.repeat(area_vectors(corners), 3, axis=0) / 3
    r = np.hypot(points[:, 0], points[:, 1])
    rows = np.column_stack([points[:, :2] / r[:, None], points[:, 2], np.ones(len(r))])
    flux = dot(rows[:, :2], vectors[:, :2]) / r
    radius = seat.radius_at(points[:, 2])[:, None, None]
    integrals = (radius**_RADIAL_POWERS - r[:, None, None] ** _RADIAL_POWERS) / _RADIAL_POWERS
    return np.einsum("n,ni,nj,nij->ij", flux, rows, rows, integrals)


def _pocket(corners: Array, keyway: Keyway, seat: Cylinder) -> Array:
    """The keyway's own triangles: its floor, its walls and its round ends."""
    local = across(corners) / keyway.towards
    slack, r = thresholds.KEY_SLACK * keyway.width, seat.radius_at(corners[..., 2])
    normals = unit(area_vectors(corners))
    low, high = (r - keyway.depth, r) if keyway.in_shaft else (0.0, r + keyway.depth)
    inside = (
        (np.abs(local.imag) < keyway.width / 2 + slack)
        & (local.real > low - slack)
        & (local.real < high + slack)
    )
    inside &= (corners[..., 2] > keyway.start - slack) & (corners[..., 2] < keyway.end + slack)
    radii = np.abs(local)
    off_cylinder = np.abs(radii - r).max(1) > thresholds.FACET_SLACK * seat.radius
    is_floor = np.abs((across(normals) / keyway.towards).real) > thresholds.SQUARE_TO_AXIS
    level = np.ptp(local.real, axis=1) < thresholds.FLAT * seat.radius
    beyond = (radii < r if keyway.in_shaft else radii > r).any(1)
    spans = np.ptp(local.imag, axis=1) > keyway.width / 2
    own = inside.all(1) & beyond & (off_cylinder | (is_floor & level & spans))
    floor = own & is_floor & level
    if not floor.any() or np.ptp(local.real[floor]) > thresholds.FLAT * seat.radius:
        return corners[own]
    return np.concatenate([corners[own & ~floor], _without_holes(corners[floor], keyway.towards)])


def _without_holes(floor: Array, towards: complex) -> Array:
    """A key covers the hole of a set screw, so the floor is taken as its whole outline."""
    points = floor.reshape(-1, 3)
    outline = points[convex_outline((across(points) / towards).imag + 1j * points[:, 2])]
    fan = np.stack([np.broadcast_to(outline.mean(0), outline.shape), outline, np.roll(outline, 1, axis=0)], 1)
    return fan if area_vectors(fan).sum(0) @ area_vectors(floor).sum(0) > 0 else fan[:, ::-1]


def _measured(number: int, body: Body, axis: Axis, seat: Cylinder, corners: Array) -> Iterator[Keyway]:
    near = corners[(corners[..., 2].max(1) > seat.start) & (corners[..., 2].min(1) < seat.end)]
    for towards, width, walls in _wall_pairs(near, seat):
        for start, end in merge_intervals(walls[..., 2].min(1), walls[..., 2].max(1), width / 2):
            own = walls[(walls[..., 2].mean(1) >= start) & (walls[..., 2].mean(1) <= end)]
            heights, radius = (across(own) / towards).real, seat.radius_at(own[..., 2])
            inward = 1 if seat.convex else -1
            below_edge = inward * (np.sqrt(np.maximum(radius**2 - width**2 / 4, 0)) - heights)
            opens, depth = (
                below_edge.min() < thresholds.KEY_CHAMFER * width,
                (inward * (radius - heights)).max(),
            )
            most = thresholds.DEEPEST_KEYSEAT if seat.convex else thresholds.DEEPEST_KEYWAY
            if not (opens and 0 < depth < most * width and depth < thresholds.KEY_LEAVES * seat.radius):
                continue
            reach = width * (1 if seat.convex else thresholds.KEY_CHAMFER)
            keyway = Keyway(
                number,
                seat.convex,
                start - reach,
                end + reach,
                seat.radius,
                width,
                depth + thresholds.KEY_CHAMFER * width,
                towards,
                Moments(),
            )
            pocket = _pocket(corners, keyway, seat)
            floor = inward * (across(area_vectors(pocket)) / towards).real.sum()
            if floor < thresholds.KEY_FLOOR * width * (end - start):
                continue  # a slit or a drive slot, with no floor that faces its mouth
            skins = [(weight, axis.local(skin.corners)) for weight, skin in body.shape.slab_skins]
            matrix = sum(weight * _void(_pocket(own, keyway, seat), seat) for weight, own in skins)
            depths = inward * (seat.radius_at(pocket[..., 2]) - (across(pocket) / towards).real)
            yield replace(
                keyway,
                start=float(pocket[..., 2].min()),
                end=float(pocket[..., 2].max()),
                depth=float(depths.max()),
                void=Moments(np.asarray(matrix)),
            )


def _seats(body: Body, axis: Axis) -> list[Cylinder]:
    """A body's bores and journals on the axis that are not whole cylinders. A notch in a rim holds no key."""
    shape, found = body.shape, []
    upright = [
        face for face in shape.round_faces if abs(face.direction @ axis.direction) > thresholds.SQUARE_TO_AXIS
    ]
    central = [
        face
        for face in upright
        if abs(across(axis.local(face.point)))
        < thresholds.MATED_OFFSET * (face.radius or thresholds.CENTRED * shape.moments.gyration)
    ]
    for line in round_lines(central, shape.skin, shape.moments.gyration):
        for whole in (*line.cylinders, *line.tapers):
            is_rim = (
                whole.convex
                and whole.radius > thresholds.RIM_RADIUS * line.outer_radius
                and whole.length < whole.radius * thresholds.LONG_JOURNAL / 2
            )
            if whole.goes_round and whole.fill < thresholds.UNBROKEN and not is_rim:
                found.append(line.placed(whole, axis))
    return found


def _with_key(keyway: Keyway, pieces: Sequence[Piece]) -> Keyway:
    """Find the body that lies in it, and whether the other part of the joint is modelled."""
    mates, key = False, None
    for piece in (piece for piece in pieces if keyway.body not in piece.numbers):
        for number, volume in (
            zip(piece.numbers, map(Moments, piece.matrices)) if len(piece.numbers) < 5 else ()
        ):
            at = complex(across(volume.centre)) / keyway.towards
            close = abs(at.imag) < keyway.width / 4 and abs(at.real - keyway.radius) < keyway.width
            length = piece.end - piece.start
            fills = thresholds.KEY_FILL[0] < volume.mass / (keyway.width**2 * length) < thresholds.KEY_FILL[1]
            if (
                close
                and fills
                and piece.start < keyway.end
                and piece.end > keyway.start
                and length > keyway.width
            ):
                key = number
        rings = piece.sweep
        edge = rings.inner if keyway.in_shaft else rings.outer
        beside = (
            np.minimum(rings.high, keyway.end) - np.maximum(rings.low, keyway.start)
            > thresholds.KEY_SLACK * keyway.width
        )
        mates |= piece.encircles and bool((beside & (np.abs(edge - keyway.radius) < keyway.width / 2)).any())
    return replace(keyway, key=key, mated=mates)


def find_keyways(pieces: Sequence[Piece], axis: Axis) -> list[Keyway]:
    """In their order along the axis. Three or more abreast are splines, and are left as they are."""
    found: list[Keyway] = []
    for piece in pieces:
        for number, body in zip(piece.numbers, piece.bodies) if len(pieces) == 1 or piece.encircles else ():
            if seats := _seats(body, axis):
                corners = skin_about(body, axis).corners
                for seat in seats:
                    own = list(_measured(number, body, axis, seat, corners))
                    abreast = [[o for o in own if o.start < k.end and k.start < o.end] for k in own]
                    for keyway in (
                        k for k, beside in zip(own, abreast) if len(beside) < thresholds.FEWEST_SPLINES
                    ):
                        if not any(_is_same(keyway, other) for other in found):
                            found.append(keyway)
    return sorted((_with_key(keyway, pieces) for keyway in found), key=lambda keyway: keyway.start)


def _is_same(a: Keyway, b: Keyway) -> bool:
    """One keyseat may run on through a step."""
    return (
        a.body == b.body
        and a.in_shaft == b.in_shaft
        and abs(a.towards - b.towards) < 0.1
        and a.start < b.end
        and b.start < a.end
    )

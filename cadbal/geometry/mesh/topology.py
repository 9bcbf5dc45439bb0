"""Merging a mesh's vertices, and pairing its triangles' sides."""

from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array
from cadbal.geometry.model import Skin

_CHUNK = 65536
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


def _sorted_by(keys: Array) -> Array:
    """The order of the keys' top bits, which are all that is left in `keys`. Far faster than argsort."""
    bits = np.uint64(len(keys).bit_length())
    keys >>= bits
    keys <<= bits
    keys |= np.arange(len(keys), dtype=np.uint32)
    keys.sort()
    order = keys.astype(np.int32)
    order &= (1 << int(bits)) - 1
    keys >>= bits
    return order


def _changes(rows: Array, order: Array) -> Array:
    """Where a row differs from the one before it, in this order."""
    new = np.ones(len(order), bool)
    for at in range(0, len(order) - 1, _CHUNK):
        some = rows.take(order[at : at + _CHUNK + 1], axis=0)
        unlike = some[1:] != some[:-1]
        new[at + 1 : at + _CHUNK + 1] = unlike[:, 0] | unlike[:, 1] | unlike[:, 2]
    return new


def welded(points: Array, triangles: Array | None = None) -> Skin:
    """Merge identical points, and drop the triangles that collapse. Loose corners need no `triangles`."""
    points = points + points.dtype.type(0)  # −0.0 becomes 0.0
    bits = points.view(f"u{points.itemsize}")
    keys = np.zeros(len(points), np.uint64)
    for column, mixer in enumerate(_MIXERS):
        keys ^= bits[:, column]
        keys ^= keys >> np.uint64(29)
        keys *= mixer
    order = _sorted_by(keys)
    new = _changes(bits, order)
    # Among millions of points some hashes collide, and their points lie shuffled together.
    for key in np.unique(keys[1:][new[1:] & (keys[1:] == keys[:-1])]):
        run = slice(keys.searchsorted(key), keys.searchsorted(key, "right"))
        order[run] = order[run][np.lexsort(bits[order[run]].T)]
        new[run] = _changes(bits, order[run])
    del keys
    # Number the vertices as they first appear, so that neighbours stay close in memory.
    first = np.zeros(len(points), bool)
    first[order[new]] = True
    numbers = (np.cumsum(first, dtype=np.int32) - 1).take(order[new])
    number = np.empty(len(points), np.int32)
    number[order] = numbers.take(np.cumsum(new, dtype=np.int32) - 1)
    merged = number.reshape(-1, 3) if triangles is None else number[triangles]
    return Skin(points[first].astype(float), without_collapsed(merged))


def knitted(skin: Skin) -> Skin:
    """Merge the vertices of a B-rep's separate faces, which agree only to their last digits."""
    grid = 2.0 ** (np.ceil(np.log2(np.abs(skin.vertices).max())) - 33)
    return welded(np.ascontiguousarray(np.round(skin.vertices / grid) * grid), skin.triangles)


def without_collapsed(triangles: Array) -> Array:
    """Drop the triangles (m, 3) that name a vertex twice. Areas are not looked at."""
    a, b, c = triangles.T
    sound = (a != b) & (b != c) & (c != a)
    return triangles if sound.all() else triangles[sound]


def compacted(vertices: Array, triangles: Array) -> Skin:
    """Without the vertices that no triangle uses."""
    used = np.zeros(len(vertices), bool)
    used[triangles] = True
    return Skin(vertices, triangles) if used.all() else Skin(vertices[used], (np.cumsum(used) - 1)[triangles])


@dataclass(frozen=True, eq=False)
class Sides:
    """Side 3t + k runs from corner k of triangle t to the next corner.

    `first` and `second` pair the sides of edges with exactly two. `open` holds a side of each edge with
    an odd number, and `oriented` says whether every edge is run equally often in both directions.
    """

    first: Array
    second: Array
    open: Array
    oriented: bool


def paired_sides(skin: Skin) -> Sides:
    """By vertex number, so weld the skin first. An edge with four sides is neither paired nor open."""
    start, end = skin.triangles.ravel(), skin.triangles[:, [1, 2, 0]].ravel()
    keys = np.minimum(start, end).astype(np.int64)
    keys *= len(skin.vertices)
    keys += np.maximum(start, end)
    spare = 64 - (len(skin.vertices) ** 2).bit_length()
    if spare >= len(keys).bit_length():
        order = _sorted_by(keys.view(np.uint64) << np.uint64(spare))
    else:
        order = np.argsort(keys).astype(np.int32)
    keys, forward = keys.take(order), (start < end).take(order)
    if len(keys) % 2 == 0 and np.array_equal(keys[::2], keys[1::2]) and (keys[1:-1:2] != keys[2::2]).all():
        return Sides(order[::2], order[1::2], order[:0], bool((forward[::2] != forward[1::2]).all()))
    starts = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])
    counts = np.diff(starts, append=len(keys))
    pairs = starts[counts == 2]
    balance = np.add.reduceat(2 * forward.astype(np.int32) - 1, starts)
    return Sides(order[pairs], order[pairs + 1], order[starts[counts % 2 == 1]], not balance.any())

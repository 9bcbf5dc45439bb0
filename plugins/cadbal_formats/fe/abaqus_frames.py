"""Abaqus's coordinate systems: for nodes' places, for instances, and for nodes' own directions."""

import numpy as np

from cadbal.sdk.formats import Array, rotation, unit
from cadbal_formats.fe.abaqus_cards import Card
from cadbal_formats.fe.deck_text import real


def _padded(fields: list[str], count: int) -> Array:
    return np.array([*map(real, fields), *[0.0] * count][:count])


def node_system(card: Card) -> tuple[Array, Array]:
    """The origin, and the axes as rows, in which later nodes are given."""
    rows = list(card.rows())
    origin, on_x = _padded(rows[0] if rows else [], 6).reshape(2, 3)
    if not rows or len(rows[0]) <= 3:
        return origin, np.eye(3)
    x = unit(on_x - origin)
    z = unit(np.cross(x, _padded(rows[1], 3) - origin)) if len(rows) > 1 else np.array([0.0, 0.0, 1.0])
    y = unit(np.cross(z, x))
    if np.linalg.norm(y) < 0.5:
        raise ValueError("the points of *SYSTEM do not define three axes")
    return origin, np.array([np.cross(y, z), y, z])


def placement(card: Card) -> tuple[Array, Array]:
    """An instance is first shifted, then turned about a line: as a matrix and an offset."""
    rows = list(card.rows())
    shift = _padded(rows.pop(0), 3) if rows and len(rows[0]) <= 3 else np.zeros(3)
    if not rows:
        return np.eye(3), shift
    values = _padded(rows[0], 7)
    base, direction, angle = values[:3], unit(values[3:6] - values[:3]), values[6]
    if angle and np.linalg.norm(direction) < 0.5:
        raise ValueError("the instance's axis of rotation has no length")
    turn = rotation(direction, angle)
    return turn, turn @ (shift - base) + base


def transform_axes(card: Card, points: Array) -> Array:
    """The directions (n, 3, 3), as rows, that *TRANSFORM gives nodes at these places."""
    a, b = _padded(next(card.rows(), []), 6).reshape(2, 3)
    kind = card.option("TYPE")[:1] or "R"
    if kind == "R":
        x, z = unit(a), unit(np.cross(a, b))
        return np.broadcast_to([x, np.cross(z, x), z], (len(points), 3, 3))
    pole, arms = unit(b - a), points - a
    round_about = unit(np.cross(pole, arms))
    # On the axis no direction is radial, so these rows are zero.
    round_about[np.linalg.norm(np.cross(pole, arms), axis=1) <= 1e-9 * np.abs(arms).max(initial=0)] = 0
    outward = np.cross(round_about, pole) if kind == "C" else unit(arms)
    return np.stack([outward, round_about, np.cross(outward, round_about)], axis=1)

"""Whether a workshop can make it: a tool reaches each cut, walls stay thick, and operations are few."""

from collections.abc import Iterator, Sequence

import numpy as np

from cadbal.correction import thresholds
from cadbal.correction.review.changes import Change, Check, Surface, summary
from cadbal.correction.space.anatomy import Anatomy
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.model import area_vectors
from cadbal.geometry.rays import first_hits
from cadbal.phrases import Phrase
from cadbal.units import polar


def _is_blocked(change: Change, anatomy: Anatomy) -> bool:
    op, outward = change.operation, polar(1, change.operation.angle)
    back = np.array([0.0, 0.0, -op.direction] if op.direction else [outward.real, outward.imag, 0.0])
    entered = anatomy.corners[area_vectors(anatomy.corners) @ back < -1e-9]
    points, normals = change.removed.scattered(thresholds.REVIEW_POINTS // 4)
    # From the cut's mouth, a little way out, so that its own floor and facets are not in the way.
    sag = thresholds.FACET_SAG * anatomy.features.radius
    mouth = points[normals @ back > thresholds.FACING_AWAY] + sag * back
    distances, _ = first_hits(entered, mouth, back, thresholds.TOOL_ROOM - 3 * sag)
    return not len(mouth) or bool(np.isfinite(distances).mean() > thresholds.BLOCKED)


def _opens_a_closed_space(change: Change, anatomy: Anatomy) -> bool:
    onward = np.array([0.0, 0.0, change.operation.direction])
    points, normals = change.removed.scattered()
    exits = points[normals @ onward > thresholds.FACING]
    return change.operation.through and anatomy.is_enclosed(exits + 2 * anatomy.flatness * onward, onward)


def _thinnest_wall(change: Change, anatomy: Anatomy, sought: float) -> float:
    points, normals = Surface(BrepShape(change.operation.cut).skin.corners).scattered()
    distances, facing = first_hits(anatomy.corners, points + 2 * anatomy.flatness * normals, normals, sought)
    return float(distances[facing > thresholds.FACES_WALL].min(initial=np.inf))


def _faults(changes: Sequence[Change], anatomy: Anatomy) -> Iterator[str]:
    for change in (change for change in changes if change.operation.cut is None):
        if anatomy.is_enclosed(*change.added.scattered()):
            yield f"{change.name} lies in a closed space, into which nobody can bring it."
    for change in (change for change in changes if change.operation.cut is not None):
        wall = change.operation.wall or thresholds.LEAST_WALL
        if not change.removed.area:
            yield f"{change.name} cuts only air."
        elif _is_blocked(change, anatomy):
            yield Phrase(
                "No tool reaches {name}: it needs {tool_room:g mm} in front of it.",
                name=change.name,
                tool_room=thresholds.TOOL_ROOM,
            )
        elif _opens_a_closed_space(change, anatomy):
            yield f"{change.name} opens a closed space, which would then fill with dirt or water."
        elif np.isfinite(left := _thinnest_wall(change, anatomy, thresholds.THIN_WALL * wall)):
            yield Phrase(
                "{name} leaves a wall of {left:.2g mm}, where {wall:g mm} is wanted.",
                name=change.name,
                left=left,
                wall=wall,
            )


def can_be_made(changes: Sequence[Change], anatomy: Anatomy, most: int) -> Check:
    """`most` is the greatest number of operations that is still few."""
    faults, count = list(_faults(changes, anatomy)), len(changes)
    if count > most:
        faults.append(f"It takes {count} operations, and more than {most} are not worth making.")
    cuts = " A tool reaches each cut, and the walls are thick enough." * any(c.removed.area for c in changes)
    return summary("can be made", faults, f"It takes {count or 'no'} operation{'s' * (count != 1)}.{cuts}")

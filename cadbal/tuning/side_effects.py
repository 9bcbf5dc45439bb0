"""What else a design's new values have changed, which its balance does not show."""

import numpy as np

from cadbal.arrays import Array, unit
from cadbal.correction.solve.survey import under_pistons
from cadbal.correction.thresholds import FACES_WALL
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.brep.topology import faces
from cadbal.geometry.model import Body, area_vectors
from cadbal.geometry.rays import first_hits
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.rotor.assemble import with_bearings
from cadbal.rotor.rotor import Rotor
from cadbal.tuning import thresholds


def _thinnest_own(own: Array, other: Array, most: float) -> float:
    """The thinnest wall under `most` that one set of facets has, and the other has not in the same place."""
    some = own[:: 1 + len(own) * len(own) // thresholds.WALL_PAIRS]
    points, inward = some.mean(1), -unit(area_vectors(some) + 1e-300)
    walls, facing = first_hits(own, points + 1e-6 * inward, inward, most)
    points, inward, walls = (column[facing > FACES_WALL] for column in (points, inward, walls))
    middles = points + inward * walls[:, None] / 2
    (ahead, leaves), (behind, leaves_too) = (
        first_hits(other, middles, way * inward, most) for way in (1, -1)
    )
    is_shared = (leaves > 0) & (leaves_too > 0) & (thresholds.THINNED * (ahead + behind) < walls)
    return float(walls[~is_shared].min(initial=np.inf))


def _new_wall(was: Body, now: Body, radius: float) -> float | None:
    """One that has only moved, as with a hole that is turned, is not new."""
    before, after = (b.shape.fine_skin().corners for b in (was, now) if isinstance(b.shape, BrepShape))
    most = thresholds.THIN_WALL * radius
    wall = _thinnest_own(after, before, most)
    return wall if wall < most and wall < thresholds.THINNED * _thinnest_own(before, after, most) else None


def _say_of_walls(first: Rotor, tuned: Rotor, notes: Notes) -> None:
    assert tuned.features
    for was, now in zip(first.bodies, tuned.bodies):
        is_changed = not np.allclose(was.shape.moments.matrix, now.shape.moments.matrix, rtol=1e-9)
        if is_changed and (wall := _new_wall(was, now, tuned.features.radius)):
            size = (
                "an edge or a wall of under 0.1 mm"
                if wall < 0.1
                else Phrase("a wall of about {wall:.1g mm}", wall=wall)
            )
            notes.warn(
                "The tuned part has {size}, where the first had none. Look at it.",
                code="thin-wall",
                size=size,
            )


def _face_count(rotor: Rotor) -> int:
    return sum(len(faces(body.shape.solid)) for body in rotor.bodies if isinstance(body.shape, BrepShape))


def say_of_part(first: Rotor, tuned: Rotor, most_radius: float | None, notes: Notes) -> None:
    """Faces that came or went, thin walls, journals that moved, and a crank that has grown."""
    assert first.features and tuned.features and tuned.aligned
    if (now := _face_count(tuned)) != (was := _face_count(first)):
        notes.warn(
            "The tuned part has {now} faces, and the first had {was}. A feature may have broken through or "
            "vanished, so look at it.",
            code="faces-changed",
            now=now,
            was=was,
        )
    _say_of_walls(first, tuned, notes)
    own = with_bearings(tuned, None, Notes()).bearings if not first.bearings_given else first.bearings
    if (
        own
        and first.bearings
        and (len(own) != len(first.bearings) or not np.allclose(own, first.bearings, atol=0.01))
    ):
        notes.warn(
            "The bearings were kept at {kept:.6g mm}, but the tuned part's journals put them at "
            "{moved:.6g mm}.",
            code="journals-moved",
            kept=first.bearings,
            moved=own,
        )
    radius = tuned.features.radius
    if most_radius and radius > most_radius + 1e-6:
        notes.warn(
            "The part reaches R{radius:.4g (mm)}, beyond max_radius, as it did before it was tuned.",
            code="beyond-max-radius",
            radius=radius,
        )
    elif (
        tuned.engine
        and not (most_radius or tuned.aligned.machine.gear)
        and radius > first.features.radius + 1e-6
    ):
        say = notes.warn if radius > under_pistons(tuned) else notes.assume
        say(
            "The crank now reaches R{radius:.4g (mm)}, and a usual piston comes down to "
            "R{piston_radius:.4g (mm)}. Check its skirt and the crankcase, or give {correction.max_radius}.",
            code="crank-grew",
            radius=radius,
            piston_radius=under_pistons(tuned),
        )

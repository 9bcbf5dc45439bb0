"""What else a design's new values have changed, which its balance does not show."""

import numpy as np

from cadbal.arrays import unit
from cadbal.correction.solve.survey import under_pistons
from cadbal.correction.thresholds import FACES_WALL
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.brep.topology import faces
from cadbal.geometry.model import Body, area_vectors
from cadbal.geometry.rays import first_hits
from cadbal.notes import Notes
from cadbal.rotor.assemble import with_bearings
from cadbal.rotor.rotor import Rotor
from cadbal.tuning import thresholds


def _thinnest_wall(body: Body, most: float) -> float:
    """Infinity where none is thinner than `most`."""
    assert isinstance(body.shape, BrepShape)
    corners = body.shape.fine_skin().corners
    some = corners[:: 1 + len(corners) * len(corners) // thresholds.WALL_PAIRS]
    inward = -unit(area_vectors(some) + 1e-300)
    distances, facing = first_hits(corners, some.mean(1) + 1e-6 * inward, inward, most)
    return float(distances[facing > FACES_WALL].min(initial=np.inf))


def _say_of_walls(first: Rotor, tuned: Rotor, notes: Notes) -> None:
    assert tuned.features
    most = thresholds.THIN_WALL * tuned.features.radius
    for was, now in zip(first.bodies, tuned.bodies):
        if not np.allclose(was.shape.moments.matrix, now.shape.moments.matrix, rtol=1e-9):
            wall = _thinnest_wall(now, most)
            if wall < most and wall < thresholds.THINNED * _thinnest_wall(was, most):
                notes.warn(
                    f"The tuned part has a wall of about {wall:.1g} mm, which the first had not. Look at it."
                )


def _face_count(rotor: Rotor) -> int:
    return sum(len(faces(body.shape.solid)) for body in rotor.bodies if isinstance(body.shape, BrepShape))


def say_of_part(first: Rotor, tuned: Rotor, most_radius: float | None, notes: Notes) -> None:
    """Faces that came or went, thin walls, journals that moved, and a crank that has grown."""
    assert first.features and tuned.features and tuned.aligned
    if (now := _face_count(tuned)) != (was := _face_count(first)):
        notes.warn(
            f"The tuned part has {now} faces, and the first had {was}. A feature may have broken through or "
            "vanished, so look at it."
        )
    _say_of_walls(first, tuned, notes)
    own = with_bearings(tuned, None, Notes()).bearings if not first.bearings_given else first.bearings
    if (
        own
        and first.bearings
        and (len(own) != len(first.bearings) or not np.allclose(own, first.bearings, atol=0.01))
    ):
        kept, moved = (", ".join(f"{at:.6g}" for at in places) for places in (first.bearings, own))
        notes.warn(
            f"The bearings were kept at {kept} mm, but the tuned part's journals put them at {moved} mm."
        )
    radius = tuned.features.radius
    if most_radius and radius > most_radius + 1e-6:
        notes.warn(f"The part reaches R{radius:.4g}, beyond max_radius, as it did before it was tuned.")
    elif (
        tuned.engine
        and not (most_radius or tuned.aligned.machine.gear)
        and radius > first.features.radius + 1e-6
    ):
        say = notes.warn if radius > under_pistons(tuned) else notes.assume
        say(
            f"The crank now reaches R{radius:.4g}, and a usual piston comes down to "
            f"R{under_pistons(tuned):.4g}. "
            "Check its skirt and the crankcase, or give max_radius under [correction]."
        )

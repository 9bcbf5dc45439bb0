"""The axis that a ring of like things shows: repeated bodies, or a circle of bolt holes."""

from collections.abc import Iterator, Sequence

import numpy as np

from cadbal.arrays import Array, alike
from cadbal.geometry.axis import Axis
from cadbal.geometry.fitting import fit_circle
from cadbal.geometry.model import Body
from cadbal.recognition import thresholds
from cadbal.recognition.lines import RoundLine
from cadbal.recognition.pieces import pieces_about


def ring_axis(points: Array) -> Axis | None:
    """Where three or more points (n, 3) stand evenly on a circle."""
    if len(points) < thresholds.FEWEST_IN_RING:
        return None
    frame = Axis.through(points.mean(0), np.linalg.svd(points - points.mean(0))[2][-1])
    arms = frame.across(points)
    turns = np.sort(np.angle(arms))
    pitches, size = np.diff(turns, append=turns[0] + 2 * np.pi), np.abs(arms).mean()
    is_even = np.ptp(pitches) < thresholds.EVEN_RING * pitches.mean()
    is_round = np.ptp(np.abs(arms)) + np.ptp(frame.positions(points)) < thresholds.LIKE_BODIES * size
    return (
        Axis.standard(frame.place(fit_circle(arms)[0], 0.0), frame.direction)
        if is_even and is_round
        else None
    )


def repeated_bodies_axis(bodies: Sequence[Body], numbers: Sequence[int]) -> Axis | None:
    """Where every body is one of a ring of like ones about one axis, as blades with no hub are."""
    moments = [bodies[number].shape.moments for number in numbers]
    sizes = np.array([(np.cbrt(own.mass), own.gyration) for own in moments])
    for members in alike(sizes, thresholds.LIKE_BODIES * sizes):
        if axis := ring_axis(np.array([moments[index].centre for index in members])):
            pieces = pieces_about(bodies, numbers, axis)
            return axis if all(len(piece.numbers) >= thresholds.FEWEST_IN_RING for piece in pieces) else None
    return None


def bolt_circle_axes(lines: Sequence[RoundLine]) -> Iterator[Axis]:
    """Of each even ring of like, parallel holes."""
    holed = [(line, line.holes[0]) for line in lines if line.holes]
    marks = np.array([(*line.axis.direction, hole.radius) for line, hole in holed]).reshape(-1, 4)
    tolerances = np.column_stack(
        [np.full((len(marks), 3), thresholds.PARALLEL), thresholds.LIKE_HOLES * marks[:, 3]]
    )
    for members in alike(marks, tolerances):
        if axis := ring_axis(
            np.array([line.axis.place(0j, hole.middle) for line, hole in (holed[n] for n in members)])
        ):
            yield axis

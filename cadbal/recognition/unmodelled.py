"""What the mechanism cannot move: cam followers, a swash plate's pistons, a universal joint."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cadbal.arrays import cross, norm
from cadbal.geometry.axis import rotation
from cadbal.recognition import thresholds
from cadbal.recognition.arrangement import Side
from cadbal.recognition.hinges import Hinges
from cadbal.recognition.pieces import Piece
from cadbal.recognition.shafts import Shaft, read_about


@dataclass(frozen=True)
class Unmodelled:
    """Bodies that one shaft moves by up to `travel` mm. `kind` is how messages name them."""

    kind: str
    bodies: tuple[int, ...]
    shaft: int  # a body on it
    travel: float


def _follows(hinges: Hinges, shaft: Shaft, number: int, cam: Piece) -> bool:
    """Whether a body lies against a piece, which would come and go as the shaft turns."""
    gap, (low, high) = thresholds.FOLLOWER_GAP * cam.reach, hinges.solids.box(number)
    if cam.numbers[0] not in hinges.solids.meeting(low - gap, high + gap):
        return False
    own, pivot = hinges.touching.surface(number), shaft.axis.point
    turns = np.array([rotation(shaft.axis.direction, angle) for angle in range(0, 360, 14)])
    probes = (own.points + gap * own.normals - pivot) @ turns + pivot
    counts = hinges.touching.contains(cam.numbers[0], probes).sum(1)
    return bool(counts[0] and counts.min() < counts.max() / 2)


def pushed_by(hinges: Hinges, shaft: Shaft, still: Collection[int]) -> Iterator[Unmodelled]:
    """Bodies that slide or rock in the frame, and that the shaft would push aside as it turns."""
    barrels, solids, found = hinges.barrels, hinges.solids, dict[str, dict[int, float]]()
    pieces = {number: piece for piece in shaft.parts.pieces for number in piece.numbers}
    turning = (shaft.parts.pieces[index] for index in shaft.turning)
    lobed = [own for own in turning if own.encircles and not own.sweep.whole.all()]
    for inner, outer in (pair for hinge in hinges.every if hinge.is_drawn for pair in hinge.fits):
        for row, guide in ((inner, outer), (outer, inner)):
            number, holder = int(barrels.body[row]), int(barrels.body[guide])
            if holder not in still or (number in pieces and pieces[number].encircles):
                continue
            is_along = norm(cross(barrels.direction[row], shaft.axis.direction)) < thresholds.MATED_TILT
            aside = norm(cross(solids.centres[number] - barrels.centre[row], barrels.direction[row]))
            slides = (
                row == inner and aside < barrels.radius[row] and barrels.cover[row] > thresholds.CLOSED_EYE
            )
            rocks = row == outer and is_along and not hinges.is_centred(number, row)
            if not (slides or (rocks and len(hinges.of(number)) == 1)):
                continue
            cams = (own for own in lobed if own.numbers[0] != holder)
            if near := [own for own in cams if _follows(hinges, shaft, number, own)]:
                is_swashed = is_along and row == inner
                rings = max(near, key=lambda own: own.reach).sweep
                travel = (
                    np.ptp([rings.low[~rings.whole], rings.high[~rings.whole]])
                    if is_swashed
                    else (rings.outer - rings.inner)[~rings.whole].max()
                )
                kind = "pistons on a swash plate" if is_swashed else "followers on cams, as in a valve train"
                found.setdefault(kind, {})[number] = min(
                    float(travel), 4 * solids.original(number).moments.gyration
                )
    yield from (
        Unmodelled(kind, tuple(sorted(own)), shaft.body, max(own.values())) for kind, own in found.items()
    )


def followers_on(hinges: Hinges, shaft: Shaft, stated: Mapping[int, Side]) -> set[int]:
    """Followers seem to tie their guide to the shaft, as set screws do. Without them, it stands still."""
    known = {n: side for i, side in shaft.found.known.items() for n in shaft.parts.pieces[i].numbers}
    pushed = {n for own in pushed_by(hinges, shaft, shaft.own - set(known)) for n in own.bodies}
    pushed -= {*stated, *known}
    if not pushed:
        return set()
    rest = [n for piece in shaft.parts.pieces for n in piece.numbers if n not in pushed]
    without = read_about(hinges.solids, rest, shaft.axis, {shaft.body}, stated, known)
    if without is None or not without.is_sound:
        return set()
    return pushed & {n for own in pushed_by(hinges, without, shaft.own - without.own) for n in own.bodies}


def universal_joints(hinges: Hinges) -> Iterator[Unmodelled]:
    """A cross whose two hinges hold the forks of two shafts that are not in line."""
    solids, barrels = hinges.solids, hinges.barrels
    for number in solids.numbers:
        centre, size = solids.centres[number], solids.original(number).moments.gyration
        through = [
            own
            for own in hinges.of(number)
            if norm(cross(barrels.centre[own.pin] - centre, hinges.direction(own)))
            < thresholds.IN_LINE * size
        ]
        for pair in (
            pair
            for pair in combinations(through[: thresholds.MOST_EYES], 2)
            if abs(hinges.direction(pair[0]) @ hinges.direction(pair[1])) < thresholds.MATED_TILT
        ):
            forks = [
                [
                    (fork, axis.direction)
                    for fork in sorted(own.fitted - other.fitted)
                    for axis, _ in solids.own_lines(fork)
                    if abs(axis.direction @ hinges.direction(own)) < thresholds.MATED_TILT
                    and norm(cross(axis.point - centre, axis.direction)) < thresholds.IN_LINE * size
                    and norm(solids.centres[fork] - centre) > size / 2
                    and norm(cross(solids.centres[fork] - centre, axis.direction))
                    < thresholds.CENTRED_PIN * size
                ]
                for own, other in (pair, pair[::-1])
            ]
            if all(forks) and (bend := norm(cross(forks[0][0][1], forks[1][0][1]))) > thresholds.MATED_TILT:
                bodies = (number, forks[0][0][0], forks[1][0][0])
                yield Unmodelled("a universal joint", bodies, bodies[1], float(bend * size))

"""Guesses about a machine's pieces. Each has an opposite, so the verdict can be worked out both ways."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cadbal.recognition import thresholds
from cadbal.recognition.axles import may_be_axle
from cadbal.recognition.joints import Hold
from cadbal.recognition.pieces import Piece
from cadbal.recognition.shafts import Shaft


@dataclass(frozen=True)
class OtherRoles:
    """Another reading that is plausible: these bodies, by their indices, would take these roles."""

    bodies: tuple[int, ...]  # those that the question is about
    roles: Mapping[int, str]


def clashes(shaft: Shaft) -> list[tuple[int, int]]:
    """Pieces that turn, each with one that stands in its way."""
    sides = shaft.found.sides
    locks = [j for j in shaft.parts.joints if j.is_firm_lock]
    ends = [(j.inner, j.outer) if sides[j.inner].turns else (j.outer, j.inner) for j in locks]
    return [
        (a, b)
        for a, b in ends
        if sides[a].turns and not sides[b].turns and not {a, b} & set(shaft.bearing_parts)
    ]


def _runs_close_over(outer: Piece, wheel: Piece) -> bool:
    """Whether a piece passes over most of a wheel with no more than a running gap, as a casing does."""
    at = np.linspace(wheel.start, wheel.end, 12)[1:-1, None]
    below, above = ((rings.low <= at) & (at < rings.high) for rings in (wheel.sweep, outer.sweep))
    tips = np.where(below, wheel.sweep.outer, 0).max(1)
    gaps = np.where(above & (outer.sweep.inner > tips[:, None]), outer.sweep.inner, np.inf).min(1) - tips
    return bool(
        np.mean((gaps > thresholds.FACET_SLACK * tips) & (gaps < thresholds.RUNNING_GAP * tips)) > 0.4
    )


def _suspects(shaft: Shaft) -> Iterator[int]:
    """Pieces whose side was no guess, but which something speaks against."""
    parts, sides = shaft.parts, shaft.found.evident
    wide = thresholds.WIDEST_SEAT * parts.scale
    on_shaft, wheels = parts.on_shaft, parts.outline(parts.wheels)
    rings = [i for i in shaft.turning if parts.pieces[i].encircles and parts.pieces[i].reach > wide]
    shrunk_on = {
        j.outer
        for j in parts.joints
        if j.hold in (Hold.FIT, Hold.SLIDE) and j.radius > wide and j.inner in rings
    }
    for index in set(rings) - on_shaft - shrunk_on - {parts.shaft}:
        if any(_runs_close_over(parts.pieces[index], parts.pieces[i]) for i in rings if i != index):
            yield index
    yield from (
        i
        for i in set(shaft.turning) - (on_shaft & parts.wheels) - set(shaft.found.seeds)
        if parts.hints[i] == "stationary"
    )
    yield from (
        i for i in parts.wheels - set(shaft.turning) - set(shaft.found.known) if parts.hints[i] == "rotor"
    )
    for index in (on_shaft & parts.wheels) - set(shaft.turning) - set(shaft.found.seeds):
        if not sides[index].turns and parts.pieces[index].is_bladed:
            yield index
    for index in set(shaft.turning) - parts.wheels - set(shaft.found.seeds):
        touched = [joint.other(index) for joint in parts.joints_of([index]) if joint.hold < Hold.NEAR]
        stands_out = parts.pieces[index].reach > thresholds.REACHES_BEYOND * wheels.reach
        is_large = parts.pieces[index].matrices[0, 3, 3] > thresholds.SUBSTANTIAL * wheels.volume
        if (stands_out or is_large) and not all(sides[other].turns for other in touched):
            yield index
    if (
        may_be_axle(parts)
        and parts.shaft in shaft.turning
        and set(sides) - set(shaft.turning) <= parts.wheels
    ):
        yield parts.shaft  # all is round, so it could be a hub motor as well as an ordinary one
    for pair in clashes(shaft):
        yield from (i for i in pair if i not in shaft.found.seeds and not set(pair) & set(shaft.found.stated))


def _is_part_of_frame(shaft: Shaft, index: int) -> bool:
    """Whether a piece that is not round lies against a sure frame, or against any and far from the rotor."""
    sides, joints = shaft.found.sides, shaft.parts.joints_of([index])
    if sides[index].turns or index in shaft.parts.wheels:
        return False
    touched = [joint.other(index) for joint in joints if joint.hold < Hold.NEAR]
    frames = [i for i, side in shaft.found.seeds.items() if side.sure and not side.turns]
    turning = [joint for joint in joints if sides[joint.other(index)].turns]
    return bool(touched) and (
        not turning or (not set(touched).isdisjoint(frames) and all(j.hold > Hold.RIM for j in turning))
    )


def find_doubts(shaft: Shaft, settled: Collection[int]) -> Iterator[OtherRoles]:
    """The shaft first, then by unbalance. `settled` are bodies whose role is not in question."""
    found, pieces = shaft.found, shaft.parts.pieces
    guesses = dict.fromkeys(
        [*(index for index, side in found.sides.items() if not side.sure), *_suspects(shaft)]
    )
    open_ones = [i for i in guesses if i not in shaft.bearing_parts and pieces[i].numbers[0] not in settled]
    open_ones = [index for index in open_ones if not _is_part_of_frame(shaft, index)]
    open_ones.sort(
        key=lambda i: (
            i != shaft.parts.shaft,
            -round(abs(pieces[i].volume.unbalance), 3),
            -pieces[i].volume.mass,
        )
    )
    trials: list[tuple[int, ...]] = [(index,) for index in open_ones[: thresholds.MOST_DOUBTS]]
    # Two wrong guesses can hide each other, since the rotor fails as long as either is left on it.
    others = [index for index in open_ones if index != shaft.parts.shaft]
    trials += [tuple(i for i in others if found.sides[i].turns is turns) for turns in (True, False)]
    seen: list[list[int]] = [[]]
    for indices in filter(None, dict.fromkeys([*trials, tuple(others)])):
        changed = sorted(i for i in found.turned_over(indices) if i not in shaft.bearing_parts)
        if changed in seen:
            continue
        seen.append(changed)
        roles = {
            n: "stationary" if found.sides[i].turns else "rotor" for i in changed for n in pieces[i].numbers
        }
        yield OtherRoles(tuple(pieces[index].numbers[0] for index in indices), roles)

"""The readings of a machine that are nearly as good as the best. Each goes to the verdict."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from cadbal.recognition import thresholds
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


def find_doubts(shaft: Shaft, settled: Collection[int]) -> Iterator[OtherRoles]:
    """The shaft first, then by unbalance. `settled` are bodies whose role is not in question."""
    found, pieces, turning = shaft.found, shaft.parts.pieces, shaft.found.best.turning
    is_open = {
        i
        for i, piece in enumerate(pieces)
        if i not in shaft.bearing_parts and piece.numbers[0] not in settled
    }
    changes = {
        index: (own.turning ^ turning) & is_open
        for index, own in found.runners_up.items()
        if index in is_open
    }
    trials: list[tuple[int, ...]] = [(index,) for index in list(changes)[: thresholds.MOST_DOUBTS]]
    # Two wrong guesses can hide each other, since the rotor fails as long as either is left on it.
    others = [index for index in changes if shaft.parts.shaft not in changes[index]]
    trials += [tuple(i for i in others if (i in turning) is turns) for turns in (True, False)]
    seen: list[list[int]] = [[]]
    for indices in [*trials, tuple(others)]:
        if (changed := sorted(set().union(*(changes[index] for index in indices)))) not in seen:
            seen.append(changed)
            roles = {n: "stationary" if i in turning else "rotor" for i in changed for n in pieces[i].numbers}
            yield OtherRoles(tuple(pieces[index].numbers[0] for index in indices), roles)

"""Which pieces turn about an axis, and which stand still.

Each reading parts the machine in two. It costs the joints that it cuts and the cues that it goes against,
and a minimum cut finds the cheapest. The runners-up are the doubts.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadbal.recognition import thresholds, weights
from cadbal.recognition.arrangement import Arrangement, Side
from cadbal.recognition.cut import minimum_cut
from cadbal.recognition.frames import Cue, find_cues
from cadbal.recognition.joints import Hold, Joint, clusters
from cadbal.recognition.rolling import has_bearing_proportions

_TURNS, _STANDS = -1, -2
_CERTAIN = 1e3
_HELD = {
    Hold.LOCK: "it is locked to",
    Hold.FIT: "it is fitted to",
    Hold.CLEARANCE: "it is fitted, with some clearance, to",
    Hold.FACE: "it lies against",
    Hold.SLIDE: "it is fitted to",
    Hold.RIM: "it is set into",
    Hold.LOOSE: "it is fitted loosely to",
    Hold.NEAR: "it almost touches",
}


def _is_drawn_into(joint: Joint, parts: Arrangement) -> bool:
    """Whether a plain wheel on the shaft is crossed by a body that stands far out of it, which is a slip."""
    return any(
        wheel in parts.on_shaft
        and parts.pieces[wheel].roundness > thresholds.TURNED
        and parts.pieces[other].reach > thresholds.BARE_AXLE * parts.pieces[wheel].reach
        and len(parts.pieces[other].bodies) < thresholds.FEWEST_BALLS
        for wheel, other in ((joint.inner, joint.outer), (joint.outer, joint.inner))
    )


def _names_differ(joint: Joint, parts: Arrangement) -> bool:
    """Whether a wheel that is named as one runs into a larger body that is neither, which is a slip too."""
    return any(
        (wheel in parts.wheels and parts.hints[wheel] == "rotor")
        and not (other in parts.wheels or parts.hints[other] == "rotor")
        and parts.pieces[other].reach > parts.pieces[wheel].reach
        for wheel, other in ((joint.inner, joint.outer), (joint.outer, joint.inner))
    )


def _count_seats(joints: Iterable[Joint]) -> int:
    """Those that lie at one place are one."""
    seats = sorted(seat for joint in joints for seat in joint.seats)
    return sum(
        not any((start + end) / 2 < own[1] for own in seats[:k]) for k, (start, end) in enumerate(seats)
    )


def joint_cost(joint: Joint, parts: Arrangement) -> float:
    """Of letting its two pieces turn against each other."""
    scale, ends = parts.scale, (parts.pieces[joint.inner], parts.pieces[joint.outer])
    is_wide, has_play = joint.radius > thresholds.WIDEST_SEAT * scale, joint.gap > thresholds.EXACT * scale
    size = float(np.clip(joint.strength / scale**2, *weights.CONTACT_AREAS) ** 0.5)
    match joint.hold:
        case Hold.LOCK if (is_wide and _is_drawn_into(joint, parts)) or _names_differ(joint, parts):
            return weights.GRAZE
        case Hold.LOCK:
            return weights.LOCK if joint.is_firm_lock else weights.GRAZE if is_wide else weights.LOCK / 4
        case Hold.FIT:  # no bearing is much wider than its shaft
            return (weights.RUNNING_FIT if has_play else weights.PRESS_FIT) * (1 + is_wide)
        case Hold.CLEARANCE:
            return weights.CLEARANCE_FIT
        case Hold.FACE:
            return weights.FACE * max(size, 1)
        case Hold.SLIDE:
            return weights.SEAL * (1 if len(ends[1].bodies) >= thresholds.FEWEST_ROLLERS else size)
        case Hold.RIM:  # a key or a weight is set into a rim, and a gear only meshes with it
            small, large = sorted(own.matrices[0, 3, 3] for own in ends)
            return weights.RIM * (1 + 2 * (small < thresholds.SMALL_PART * large))
        case Hold.LOOSE if not ends[1].encircles:
            return weights.FACE
        case Hold.LOOSE:  # and far out, it is an air gap
            return weights.LOOSE_FIT / (1 + 3 * is_wide)
    return weights.NEAR * max(1 - joint.gap / scale, 0) / (1 + 3 * is_wide)


@dataclass(frozen=True)
class Split:
    """The pieces that turn, when those that are `forced` have the sides that they are given."""

    turning: frozenset[int]
    cut: float
    whole: float  # what speaks against it as a whole
    forced: tuple[tuple[int, bool], ...]

    @property
    def cost(self) -> float:
        """In the units of the weights."""
        return self.cut + self.whole


@dataclass(eq=False)
class Sides:
    """`known` are what a mechanism shows. `stated` are the job's, and change no other piece."""

    parts: Arrangement
    known: Mapping[int, Side]
    stated: Mapping[int, Side]

    @cached_property
    def cues(self) -> list[Cue]:
        """On the pieces that are no part of a rolling bearing."""
        cues = find_cues(self.parts, [index for index, side in self.known.items() if side.turns])
        return [own for own in cues if own.piece not in self.parts.in_bearings]

    @cached_property
    def _costs(self) -> dict[tuple[int, int], float]:
        costs: dict[tuple[int, int], float] = defaultdict(float)
        for joint in (
            own for own in self.parts.joints if not {own.inner, own.outer} & self.parts.running_clear
        ):
            for ends in ((joint.inner, joint.outer), (joint.outer, joint.inner)):
                costs[ends] += joint_cost(joint, self.parts)
        known = ((index, _CERTAIN if side.turns else -_CERTAIN) for index, side in self.known.items())
        for index, weight in (*((own.piece, own.weight) for own in self.cues), *known):
            costs[(_TURNS, index) if weight > 0 else (index, _STANDS)] += abs(weight)
        return costs

    def _against(self, index: int) -> float:
        return sum(-cue.weight for cue in self.cues if cue.piece == index)

    def _against_axle(self, turning: frozenset[int], cut: Sequence[Joint]) -> float:
        """An axle lets a wheel run on it, is held by a frame or is one, and has no other wheel on it."""
        parts, shaft = self.parts, self.parts.shaft
        own = [joint for joint in parts.joints_of([shaft]) if joint.other(shaft) not in turning]
        is_bolted = any(j.hold is Hold.FACE for j in own) and not any(
            j.is_fit and j.inner == shaft for j in own
        )
        is_frame = self._against(shaft) > weights.NAME * (not is_bolted) + weights.SLIGHT
        running = [
            j
            for j in cut
            if self._could_carry(j) and (j.hold is Hold.SLIDE or j.gap > thresholds.EXACT * parts.scale)
        ]
        seats = len(parts.bearings) + _count_seats(running)
        still = [j for j in parts.joints if j.touches and not {j.inner, j.outer} & turning]
        holding = next(members for members in clusters(len(parts.pieces), still) if shaft in members)
        hanging = {
            i
            for i in parts.on_shaft
            if all(j.other(i) == shaft or not j.touches for j in parts.joints_of([i]))
        }
        wheels = [i for i in (parts.on_shaft & parts.wheels) - turning if not self._is_slim(i)]
        wheels += [i for i in hanging - turning - parts.wheels if self._against(i) < weights.FOOT]
        objections = (
            not (is_frame or seats),
            not (is_frame or parts.may_be_axle or set(holding) - parts.wheels),
            *(not parts.may_be_axle for _ in wheels),
        )
        cost = weights.FIXED_AXLE / (1 + 2 * parts.may_be_axle) + weights.UNLIKELY_AXLE * sum(objections)
        return cost - weights.TWO_SEATS * (seats > 1)

    def _is_slim(self, index: int) -> bool:
        """As a nut, a spacer or a bearing's ring is."""
        piece = self.parts.pieces[index]
        is_ring = piece.roundness > thresholds.TURNED and has_bearing_proportions(piece.box)
        return piece.reach < self.parts.scale * (thresholds.WIDEST_SEAT if is_ring else thresholds.BARE_AXLE)

    def _against_whole(self, turning: frozenset[int]) -> float:
        cut = self.parts.joints_of(turning)
        if self.parts.shaft not in turning:
            return self._against_axle(turning, cut)
        seats = len(self.parts.bearings) + _count_seats(filter(self._could_carry, cut))
        cost = weights.NO_SUPPORT * (not seats and any(joint.touches for joint in cut))
        return cost + (
            weights.NOTHING_ON_IT if all(map(self._is_slim, turning)) else -weights.TWO_SEATS * (seats > 1)
        )

    def _could_carry(self, joint: Joint) -> bool:
        return joint.is_fit and joint.radius < thresholds.WIDEST_SEAT * self.parts.scale

    def split(self, forced: Mapping[int, bool]) -> Split:
        """What holds a rolling bearing's outer ring is on the other side from the shaft."""
        costs, holders = defaultdict(float, self._costs), set(self.parts.holders) - {self.parts.shaft}
        pulls = [(index, _CERTAIN, turns) for index, turns in forced.items()]
        for index, weight, turns in (
            *pulls,
            *((i, weights.HOLDS_BEARING, not forced[self.parts.shaft]) for i in holders),
        ):
            costs[(_TURNS, index) if turns else (index, _STANDS)] += weight
        kept = minimum_cut(costs, _TURNS, _STANDS)
        turning = frozenset(kept - {_TURNS})
        cost = sum(own for (a, b), own in costs.items() if a in kept and b not in kept)
        return Split(
            turning, cost, self._against_whole(turning) if turning else np.inf, tuple(forced.items())
        )

    def _first_splits(self) -> Iterator[Split]:
        """With the innermost piece as the shaft, and then as an axle for each wheel that could run on it."""
        parts, shaft = self.parts, self.parts.shaft
        yield (first := self.split({shaft: True}))
        hubs = [i for i, side in self.known.items() if side.turns][:1] or sorted(
            (index for index in parts.wheels if parts.pieces[index].encircles),
            key=lambda index: (index not in parts.holders, -parts.pieces[index].reach),
        )
        for hub in [index for index in hubs if index != shaft][: thresholds.MOST_HUBS]:
            yield self.split({shaft: False, hub: True})
        cut = parts.joints_of(first.turning)
        if not (parts.bearings or any(map(self._could_carry, cut))):
            # Nothing carries it, so what joins the shaft to the frame may.
            touching = {end for j in cut if j.touches or j.hold is Hold.RIM for end in (j.inner, j.outer)}
            holders = sorted((touching & first.turning) - {shaft})
            for own in filter(None, (holders, *([index] for index in holders[: thresholds.MOST_HUBS]))):
                yield self.split({shaft: True} | dict.fromkeys(own, False))

    @cached_property
    def _splits(self) -> list[Split]:
        return sorted(self._first_splits(), key=lambda own: round(own.cost, 6))

    @property
    def best(self) -> Split:
        """The cheapest."""
        return self._splits[0]

    def _flip_cost(self, index: int) -> float:
        """What it costs to move one piece by itself to the other side."""
        turning, holds = self.best.turning, self._holds[index]
        own, other = (
            [cost for end, cost in holds if (end in turning or end == _TURNS) == (index in turning) is same]
            for same in (True, False)
        )
        return sum(own) - sum(other)

    @cached_property
    def _holds(self) -> dict[int, list[tuple[int, float]]]:
        found = defaultdict(list)
        for (a, b), cost in self._costs.items():
            found[b if a == _TURNS else a].append((a if a == _TURNS else b, cost))
        return found

    @cached_property
    def runners_up(self) -> dict[int, Split]:
        """By a piece that each moves to the other side. Those that change the unbalance most come first."""
        best, pieces, shaft = self.best, self.parts.pieces, self.parts.shaft
        found = {
            min(own.turning ^ best.turning, key=lambda i: i != shaft): own
            for own in self._splits[:0:-1]
            if own.turning != best.turning
        }
        at_cut = {end for joint in self.parts.joints_of(best.turning) for end in (joint.inner, joint.outer)}
        cued = {
            own.piece
            for own in self.cues
            if (own.weight > 0) != (own.piece in best.turning) and abs(own.weight) > weights.SLIGHT
        }
        loose = {index for index in self._holds if self._flip_cost(index) < weights.IN_DOUBT}
        # A wheel on the shaft that is named as one may stand still only because it is drawn into something.
        wheels = (self.parts.on_shaft & self.parts.wheels) - best.turning if shaft in best.turning else set()
        named = {index for index in wheels if self.parts.hints[index] == "rotor"}
        open_ones = sorted(
            (at_cut | cued | loose) - {shaft} - set(self.known),
            key=lambda i: (i not in named, i not in loose, -abs(pieces[i].volume.unbalance), i),
        )
        for index in open_ones[: thresholds.MOST_FLIPS]:
            flipped = self.split(dict(best.forced) | {index: index not in best.turning})
            own = replace(flipped, whole=max(flipped.whole, best.whole))
            found[index] = min(own, found.get(index, own), key=lambda split: split.cost)
        # Where the shaft could as well be an axle, names alone do not settle which side turns.
        margins = {shaft: weights.NAME * self.parts.may_be_axle}
        margins |= dict.fromkeys(named, _CERTAIN)
        close = [
            i
            for i, own in found.items()
            if own.cost < best.cost + weights.IN_DOUBT + margins.get(i, 0) and own.turning != best.turning
        ]
        return {
            i: found[i]
            for i in sorted(
                close,
                key=lambda i: (
                    i != shaft,
                    -round(abs(pieces[i].volume.unbalance), 3),
                    -pieces[i].volume.mass,
                ),
            )
        }

    def _reasons(self) -> Iterator[tuple[float, int, Side]]:
        parts, turning = self.parts, self.best.turning
        is_shaft = parts.shaft in turning
        yield from ((3 * _CERTAIN, index, side) for index, side in self.known.items())
        yield (
            2 * _CERTAIN if is_shaft else weights.MOTOR,
            parts.shaft,
            Side(
                is_shaft,
                "it is the shaft, or the innermost body on the axis" if is_shaft else "it is a fixed axle",
            ),
        )
        for index, turns in (*self.best.forced[1:], *((index, not is_shaft) for index in parts.holders)):
            yield (
                _CERTAIN,
                index,
                Side(True, "it runs on", parts.shaft)
                if turns
                else Side(False, "it holds the shaft's bearing"),
            )
        yield from (
            (abs(own.weight), own.piece, Side(own.weight > 0, own.why, own.through)) for own in self.cues
        )

    @cached_property
    def evident(self) -> dict[int, Side]:
        """As the model shows them, each with the best reason for its side: a cue, or its firmest joint."""
        parts, turning, sides = self.parts, self.best.turning, dict[int, Side]()
        reasons = [
            (weight, index, side)
            for weight, index, side in self._reasons()
            if side.turns == (index in turning)
        ]
        for joint in (own for own in parts.joints if (own.inner in turning) == (own.outer in turning)):
            cost = joint_cost(joint, parts)
            reasons += [
                (cost, end, Side(end in turning, _HELD[joint.hold], joint.other(end)))
                for end in (joint.inner, joint.outer)
            ]
        for _, index, side in sorted(reasons, key=lambda own: -own[0]):
            if index not in sides and not (side.through in sides and sides[side.through].through == index):
                sides[index] = side
        rest = (
            index
            for index in range(len(parts.pieces))
            if index not in sides and index not in parts.in_bearings
        )
        return sides | {i: Side(i in turning, "it goes with what is round it") for i in rest}

    @cached_property
    def sides(self) -> dict[int, Side]:
        """For every piece that is no part of a rolling bearing."""
        return self.evident | dict(self.stated)

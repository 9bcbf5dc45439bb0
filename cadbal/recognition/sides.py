"""Which pieces turn about an axis, and which stand still.

The shaft turns. Frames, housings and what lies beyond a bearing stand still. Every other piece goes with
whichever side holds it most firmly, so the machine parts where it is loosest.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from cadbal.recognition import thresholds
from cadbal.recognition.arrangement import Arrangement, Side
from cadbal.recognition.axles import hidden_support
from cadbal.recognition.frames import find_seeds
from cadbal.recognition.joints import Hold, Joint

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


def _across_gap(parts: Arrangement, joint: Joint, holder: int) -> Side:
    """A piece that only comes near the rotor turns with it where the gap could be a slip of the model."""
    piece, wheel = parts.pieces[joint.other(holder)], parts.pieces[holder]
    centred, near = piece.offset < thresholds.LOPSIDED, _HELD[Hold.NEAR]
    if piece.encircles and centred:
        if holder == parts.shaft and piece.bore < thresholds.LOOSEST_HUB * parts.scale:
            seat = wheel.sweep.reach_between(piece.start, piece.end)
            return Side(
                True, "it lies loosely round", holder, piece.bore < seat * (1 + 2 * thresholds.CLEARANCE)
            )
        if piece.reach <= wheel.reach * thresholds.STANDS_OUT:
            return Side(True, near, holder, sure=False)
    elif not piece.encircles:
        if not centred and piece.volume.mass > thresholds.LARGEST_BOLT * wheel.volume.mass:
            return Side(False, "it is clear of", holder, joint.gap > thresholds.PARALLEL * wheel.reach)
        if joint.gap < thresholds.MOST_CLEARANCE * parts.scale and (
            centred or piece.reach < wheel.reach * thresholds.ENCLOSED
        ):
            return Side(True, near, holder, centred or piece.reach < wheel.reach)
    return Side(False, "it is clear of", holder, sure=False)


def _meets_frame(parts: Arrangement, index: int) -> bool:
    """Whether a piece that is not round touches something else that is not, and that reaches farther."""
    others = [j.other(index) for j in parts.joints_of([index]) if j.hold < Hold.NEAR]
    beyond = [
        i for i in others if i not in parts.wheels and parts.pieces[i].reach > parts.pieces[index].reach
    ]
    return len(beyond) > 1 and not parts.outline([index]).is_round


def _on_rotor(parts: Arrangement, joint: Joint, holder: int) -> Side:
    """The side of a piece whose firmest joint is with one that turns."""
    piece, wheel = parts.pieces[joint.other(holder)], parts.pieces[holder]
    held = Side(True, _HELD[joint.hold], holder, hold=joint.hold)
    if joint.hold is Hold.NEAR:
        return _across_gap(parts, joint, holder)
    if joint.hold is Hold.FACE and piece.encircles and _meets_frame(parts, joint.other(holder)):
        return Side(False, "it is a plate between the frame and", holder, sure=False)
    if piece.offset < thresholds.LOPSIDED or piece.encircles:
        return held
    if (
        joint.hold is Hold.RIM
        and piece.reach - piece.bore > thresholds.SMALLEST_GEAR * wheel.reach
        and piece.volume.mass > thresholds.LARGEST_BOLT * wheel.volume.mass
    ):
        return Side(False, "it meshes with, or wraps round,", holder, sure=False)
    if (
        joint.hold is Hold.LOCK
        and joint.strength < thresholds.FIRM_LOCK
        and len(piece.bodies) < thresholds.FEWEST_BALLS
    ):
        # It barely dips into the rotor. If it also stands out of it, it may be a lead or a bracket.
        return replace(held, sure=piece.reach < parts.outline(parts.wheels).round_reach)
    return held


def _on_frame(parts: Arrangement, joint: Joint, holder: int) -> Side:
    """The side of a piece whose firmest joint is with one that stands still."""
    is_air_gap = joint.hold is Hold.LOOSE and joint.radius > thresholds.WIDEST_SEAT * parts.scale
    sure = not (is_air_gap and joint.other(holder) in parts.wheels)
    return Side(False, _HELD[joint.hold], holder, sure, joint.hold)


def _spread(parts: Arrangement, seeds: Mapping[int, Side]) -> dict[int, Side]:
    """Join pieces by their joints, the firmest first, but never one that turns to one that does not."""
    sides = dict(seeds)
    waiting: list[list[Joint]] = [[] for _ in parts.pieces]
    for joint in parts.joints:
        waiting[joint.inner].append(joint)
        waiting[joint.outer].append(joint)
        reached = [end for end in (joint.inner, joint.outer) if end in sides]
        while reached:
            here = reached.pop()
            for link in waiting[here]:
                if (there := link.other(here)) not in sides:
                    sides[there] = (_on_rotor if sides[here].turns else _on_frame)(parts, link, here)
                    reached.append(there)
            waiting[here] = []
    return sides


def _completed(parts: Arrangement, seeds: Mapping[int, Side]) -> dict[int, Side]:
    """What nothing holds stands still, unless it is round and nothing else in the model stands still."""
    sides = _spread(parts, seeds)
    for index in sorted(range(len(parts.pieces)), key=lambda index: -parts.pieces[index].volume.mass):
        if index in sides or index in parts.in_bearings:
            continue
        reach = max((parts.pieces[i].reach for i, side in sides.items() if side.turns), default=0)
        if index in parts.wheels and not parts.bearings and all(side.turns for side in sides.values()):
            side = Side(True, "it touches nothing, but is round about the axis", sure=False)
        else:
            could_turn = index in parts.wheels or parts.pieces[index].reach < reach
            side = Side(False, "it touches nothing that turns", sure=not could_turn)
        sides = _spread(parts, sides | {index: side})
    return sides | {i: replace(sides[i], sure=False) for i in sides if _lies_between(parts, sides, i)}


def _lies_between(parts: Arrangement, sides: Mapping[int, Side], index: int) -> bool:
    """Whether a piece that could turn is not firmly held by one side, and touches the other as well."""
    own = sides[index]
    if own.hold not in (Hold.FACE, Hold.CLEARANCE) or not (own.turns or index in parts.wheels):
        return False
    contacts = [j for j in parts.joints_of([index]) if j.touches and j.gap <= thresholds.EXACT * parts.scale]
    return any(sides[joint.other(index)].turns != own.turns for joint in contacts)


@dataclass(eq=False)
class Sides:
    """`known` are what an engine's rods show. `stated` are the job's, and change no other piece."""

    parts: Arrangement
    known: Mapping[int, Side]
    stated: Mapping[int, Side]

    @cached_property
    def seeds(self) -> dict[int, Side]:
        """The pieces that show their side by themselves."""
        seeds = find_seeds(self.parts, self.known)
        return seeds | hidden_support(self.parts, _completed(self.parts, seeds)) | dict(self.known)

    @cached_property
    def evident(self) -> dict[int, Side]:
        """As the model shows them. A name settles a guess that it agrees with, and turns any other."""
        sides, named = _completed(self.parts, self.seeds), {}
        for index, side in sides.items():
            hint, piece = self.parts.hints[index], self.parts.pieces[index]
            # A pulley or a gear that lies off the axis is another shaft's.
            if side.sure or not (
                hint == "stationary" or (hint == "rotor" and (piece.encircles or side.turns))
            ):
                continue
            if (hint == "rotor") == side.turns:
                named[index] = replace(side, sure=True)
            else:
                named[index] = Side(
                    not side.turns, "its name says so, though its shape leaves it open", sure=False
                )
        return _completed(self.parts, self.seeds | named) if named else sides

    @cached_property
    def sides(self) -> dict[int, Side]:
        """For every piece that is no part of a rolling bearing."""
        return self.evident | dict(self.stated)

    def turned_over(self, indices: Collection[int]) -> list[int]:
        """The pieces that change sides if these do. An axle changes places with its wheel."""
        sides = self.evident
        seeds = {i: side for i, side in sides.items() if i in self.seeds or not side.sure}
        if self.parts.shaft in indices and self.parts.bearings:
            indices = {*indices, *self.parts.holders}
            seeds = dict(self.seeds)
        other = _completed(self.parts, seeds | {i: Side(not sides[i].turns, "") for i in indices})
        return [i for i in sides if other[i].turns != sides[i].turns and i not in self.stated]

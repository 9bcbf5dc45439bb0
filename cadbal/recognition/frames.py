"""What shows that a piece stands still, or that it turns. Each cue has a weight, and none decides alone."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.recognition import thresholds, weights
from cadbal.recognition.arrangement import Arrangement
from cadbal.recognition.joints import Hold, Joint, clusters
from cadbal.recognition.outline import Outline
from cadbal.recognition.rolling import has_bearing_proportions


@dataclass(frozen=True)
class Cue:
    """For a piece's turning, or against if negative. `through` is the piece that `why` ends with."""

    piece: int
    weight: float
    why: str
    through: int | None = None


def _passes_over(parts: Arrangement, members: Collection[int], wheel: int) -> bool:
    """Whether any of these goes round a wheel where that is widest."""
    rings = parts.pieces[wheel].sweep
    at = ((rings.low + rings.high) / 2)[rings.outer.argmax()]
    return any(
        parts.pieces[i].encircles and parts.pieces[i].sweep.reach_between(at, at) > rings.outer.max()
        for i in members
    )


def _housings(parts: Arrangement) -> Iterator[Cue]:
    """What holds the shaft on both sides of a wheel, and goes round that wheel without touching it."""
    wide = thresholds.WIDEST_SEAT * parts.scale
    outer = [
        j
        for j in parts.joints
        if j.touches and (j.hold is Hold.LOCK or j.radius > wide) and parts.shaft not in (j.inner, j.outer)
    ]
    bladed = {index for index in parts.wheels if parts.pieces[index].is_bladed}  # often drawn flush
    for members in clusters(
        len(parts.pieces), [j for j in outer if j.hold is Hold.LOCK or not {j.inner, j.outer} & bladed]
    ):
        fits = [
            j
            for j in parts.joints_of(members)
            if j.is_fit and j.outer in members and (j.radius < wide or parts.pieces[j.inner].is_short_ring)
        ]
        ends = sorted(end for joint in fits for seat in joint.seats for end in seat)
        if parts.shaft in members or len(ends) < 4:
            continue
        for index in parts.wheels - set(members):
            rings = parts.pieces[index].sweep
            is_between = ends[1] <= ((rings.low + rings.high) / 2)[rings.outer.argmax()] <= ends[-2]
            is_large = rings.outer.max() > thresholds.ENCLOSED * max(joint.radius for joint in fits)
            if is_between and is_large and _passes_over(parts, members, index):
                ends_and_shell = {max(members, key=lambda i: parts.pieces[i].reach), *(j.outer for j in fits)}
                yield from (
                    Cue(i, -weights.HOUSING, "it is part of the housing round", index) for i in ends_and_shell
                )
                break


@dataclass(eq=False)
class _Irregular:
    """Pieces that hold together and are not round: a frame, or else a lever, a web or a weight."""

    parts: Arrangement
    members: list[int]

    @cached_property
    def outline(self) -> Outline:
        return self.parts.outline(self.members)

    @cached_property
    def foot(self) -> complex | None:
        return self.outline.foot(self.parts.stub if self.parts.shaft in self.members else self.parts.scale)

    @cached_property
    def touching(self) -> list[Joint]:
        return [joint for joint in self.parts.joints_of(self.members) if joint.hold < Hold.NEAR]

    @cached_property
    def partners(self) -> Outline:
        """The wheels that it touches, with the shaft."""
        ends = {end for joint in self.touching for end in (joint.inner, joint.outer)}
        return self.parts.outline((ends & self.parts.wheels) | {self.parts.shaft})

    @cached_property
    def seats(self) -> list[Joint]:
        wide = thresholds.WIDEST_SEAT * self.parts.scale
        return [
            j
            for j in self.touching
            if j.is_fit and j.outer in self.members and (j.radius < wide or j.inner == self.parts.shaft)
        ]

    @cached_property
    def encased(self) -> int | None:
        """A wheel that it goes round without holding it, as a volute does."""
        parts = self.parts
        held = {
            j.inner for j in self.touching if j.is_fit and parts.pieces[j.inner].roundness > thresholds.TURNED
        }
        held |= {end for j in self.touching if j.is_firm_lock for end in (j.inner, j.outer)}
        for index in sorted(parts.wheels - held, key=lambda index: -parts.pieces[index].reach):
            wheel = parts.pieces[index]
            is_wheel = wheel.bore < wheel.reach / 2 and wheel.reach > thresholds.ENCASED * self.outline.reach
            if is_wheel and _passes_over(parts, self.members, index):
                return index
        return None

    def signs(self, others: Collection["_Irregular"]) -> Iterator[tuple[float, str]]:
        """That it stands still, each with its weight."""
        parts, outline, wheels = self.parts, self.outline, self.parts.outline(self.parts.wheels)
        if outline.reach < self.partners.reach and (not self.seats or outline.offset < thresholds.CENTRED):
            return  # it rides within a wheel, as a weight or a flange does
        if len({j.inner for j in self.seats if not parts.pieces[j.inner].bore}) > 1 and self.foot is None:
            return  # webs and a pin that join two lengths of shaft
        if self.encased is not None and outline.offset > thresholds.CENTRED / 3:
            yield weights.CASING, "it is not round, and encases a wheel"
        if self.foot is not None:
            shared = any(
                own.foot is not None and abs(own.foot / self.foot - 1) < thresholds.CENTRED
                for own in others
                if own is not self
            )
            twice = shared or sum(len(joint.seats) for joint in self.seats) > 1
            yield weights.FOOT * (1 + twice), "it has a flat side to stand on"
        if self.foot is not None or outline.offset > thresholds.CENTRED:
            least = thresholds.LEAST_MEMBER * max(piece.volume.mass for piece in outline.pieces)
            unlike = sum(len(piece.bodies) == 1 and piece.volume.mass > least for piece in outline.pieces)
            yield (
                weights.BULK * np.clip(np.log2(outline.volume / wheels.volume), 0, 4),
                "it is large, and lies to one side",
            )
            yield (
                weights.REACH * np.clip(np.log2(outline.reach / wheels.reach), 0, 2),
                "it stands out to one side",
            )
            yield (
                weights.MEMBER * min(unlike - 1, 6),
                "it is one of several unlike bodies that stand out to one side",
            )


def _frames(parts: Arrangement, turning: Collection[int]) -> Iterator[Cue]:
    loose = set(range(len(parts.pieces))) - parts.wheels - parts.in_bearings - set(turning)
    # A web or a lever may lie against its bearing's block, and both go round the shaft.
    round_it = {index for index in loose if parts.pieces[index].encircles}
    firm = [j for j in parts.joints if j.hold < Hold.NEAR and {j.inner, j.outer} <= loose]
    firm = [j for j in firm if j.hold in (Hold.LOCK, Hold.RIM) or not {j.inner, j.outer} <= round_it]
    groups = [_Irregular(parts, own) for own in clusters(len(parts.pieces), firm) if own[0] in loose]
    signs = {group: list(group.signs(groups)) for group in groups}
    totals = {group: sum(weight for weight, _ in own) for group, own in signs.items()}
    for group in (own for own in groups if totals[own] > 0):
        weight, largest = totals[group], max(group.members, key=lambda index: parts.pieces[index].volume.mass)
        # Where bearings or a likelier frame carry the shaft, what only hangs on it is carried too.
        is_carried = len(parts.bearings) > 1 or max(totals.values()) > weights.LIKELIER * weight
        if (
            is_carried
            and group.touching
            and set(group.members).isdisjoint(parts.holders)
            and weight < weights.SURE_FRAME
        ):
            weight *= weights.HANGING
        elif weight > weights.SURE_FRAME or (weight > weights.FOOT and group.members[1:]):
            for index in round_it.intersection(group.members):
                holds = sum(joint.grips for joint in group.touching if index in (joint.inner, joint.outer))
                if index == largest:
                    yield Cue(index, -weights.HOUSING * holds, max(signs[group])[1])
                else:
                    yield Cue(index, -weights.HOUSING * (1 + holds), "it is one frame with", largest)
        yield Cue(largest, -weight, max(signs[group])[1])
        if group.encased is not None and parts.pieces[group.encased].is_bladed:
            yield Cue(group.encased, weights.CASING, "it is the bladed wheel in", largest)


def _innermost(parts: Arrangement) -> Iterator[Cue]:
    """It may be a frame that carries a pin, or a motor that is drawn as one body."""
    shaft, outline = parts.pieces[parts.shaft], parts.outline([parts.shaft])
    fits = [j for j in parts.joints if j.is_fit and j.inner == parts.shaft and j.outer not in parts.wheels]
    seats = sum(len(joint.seats) for joint in fits)
    is_carried = parts.is_straddled or seats + sum(index not in parts.wheels for index in parts.holders) > 1
    is_stout = shaft.reach > thresholds.THICKEST_BUSH * parts.stub
    encases = any(
        _passes_over(parts, [parts.shaft], index)
        for index in parts.wheels - {parts.shaft}
        if parts.pieces[index].encircles
    )
    if (is_stout or encases) and not is_carried:
        if outline.foot(min(parts.stub, shaft.reach / thresholds.LONG_ARM)) is not None:
            # On a stub that runs in a larger frame, the flat side is a weight's.
            frames = (j.outer for j in fits if j.radius < thresholds.WIDEST_SEAT * parts.stub)
            if all(parts.pieces[index].volume.mass < shaft.volume.mass for index in frames):
                why = "it carries the axle, and has a flat side to stand on"
                yield Cue(parts.shaft, -2 * weights.FOOT, why)
        elif not shaft.bore and shaft.roundness > thresholds.TURNED:
            is_squat = shaft.end - shaft.start < thresholds.SHAFT_SPAN * shaft.reach
            is_squat &= any(
                j.touches and j.other(parts.shaft) not in parts.wheels for j in parts.joints_of([parts.shaft])
            )
            weight = weights.MOTOR * (is_squat + 2 * (parts.hints[parts.shaft] == "stationary"))
            yield Cue(parts.shaft, -weight, "it is a motor that is drawn as one body")


def _ring_holders(parts: Arrangement) -> Iterator[Cue]:
    """Two rings on the shaft that are shaped as bearings are, with play in what is round them."""
    rings = {
        j.outer
        for j in parts.joints
        if j.is_fit and j.inner == parts.shaft and has_bearing_proportions(parts.pieces[j.outer].box)
    }
    held = [j for j in parts.joints if j.inner in rings and j.hold in (Hold.CLEARANCE, Hold.LOOSE)]
    if len({joint.inner for joint in held}) > 1:
        yield from (Cue(j.outer, -weights.HOUSING, "it holds the bearing", j.inner) for j in held)


def find_cues(parts: Arrangement, turning: Collection[int]) -> list[Cue]:
    """Those that are known to be `turning` make no frame."""
    cues = [*_frames(parts, turning), *_housings(parts), *_innermost(parts), *_ring_holders(parts)]
    has_frame, reach = (
        bool(parts.bearings) or any(own.weight < 0 for own in cues),
        parts.outline(parts.wheels).reach,
    )
    touched = {end for joint in parts.joints if joint.hold < Hold.NEAR for end in (joint.inner, joint.outer)}
    for index, (piece, hint) in enumerate(zip(parts.pieces, parts.hints)):
        if index not in parts.wheels:
            is_far = index not in touched and piece.reach > reach
            cues.append(
                Cue(index, -weights.APART if is_far else -weights.SLIGHT, "it touches nothing that turns")
            )
        elif index in parts.running_clear:
            cues.append(Cue(index, -weights.SLIGHT, "it runs clear of what turns"))
        elif index in parts.on_shaft:
            cues.append(
                Cue(
                    index, weights.BLADES if piece.is_bladed else weights.SLIGHT, "it is a wheel on the shaft"
                )
            )
        else:
            cues.append(
                Cue(
                    index,
                    *(
                        (-weights.SLIGHT, "it touches nothing that turns")
                        if has_frame
                        else (weights.SLIGHT, "it is round about the axis")
                    ),
                )
            )
        # A pulley or a gear that lies off the axis is another shaft's.
        if hint == "stationary" or (hint == "rotor" and (piece.encircles or len(piece.bodies) > 1)):
            cues.append(Cue(index, weights.NAME * (1 if hint == "rotor" else -1), "its name says so"))
    return cues

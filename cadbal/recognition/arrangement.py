"""An assembly about one axis, before any role is given: its shaft, rolling bearings, joints and wheels."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadbal.recognition import thresholds
from cadbal.recognition.contacts import find_joints
from cadbal.recognition.joints import Hold, Joint
from cadbal.recognition.names import name_hints
from cadbal.recognition.outline import Outline
from cadbal.recognition.pieces import Piece
from cadbal.recognition.plain_rings import rings_in_hub, rings_without_axle
from cadbal.recognition.rolling import RollingBearing, find_rolling_bearings, has_bearing_proportions


def find_shaft(pieces: Sequence[Piece], preferred: Sequence[int]) -> int | None:
    """The piece that is innermost for the most diameters. A stretch that carries others counts most."""
    central = [index for index, piece in enumerate(pieces) if piece.encircles]
    if not central:
        return None
    edges = np.unique([end for index in central for end in pieces[index].box[:2]])
    edges = np.unique(np.r_[edges, np.linspace(edges[0], edges[-1], 100)])
    at = (edges[1:] + edges[:-1])[:, None] / 2
    inner, outer = np.full((2, len(central), len(at)), np.inf)
    for row, rings in enumerate(pieces[index].sweep for index in central):
        there = (rings.low <= at) & (at < rings.high)
        inner[row] = np.where(there, rings.inner, np.inf).min(1)
        outer[row] = np.where(there, rings.outer, 0).max(1)
    # Of two that reach the axis, as a shaft does in a part with no hole for it, the slimmer is inside.
    innermost = np.argmin(inner + 1e-3 * outer, axis=0)
    scores = []
    for row in range(len(central)):
        carries = (np.delete(inner, row, axis=0) < (1 + thresholds.CLEARANCE) * outer[row]).any(0)
        own = (innermost == row) & np.isfinite(inner[row])
        length = (np.diff(edges)[own] / outer[row, own]) @ np.where(carries[own], 1, thresholds.IDLE_LENGTH)
        # A volute's inlet may be the smallest bore of all, but a shaft goes round no hub.
        piece, wraps = pieces[central[row]], np.delete(outer, row, axis=0) < inner[row]
        wraps &= np.isfinite(np.delete(inner, row, axis=0)) & np.isfinite(inner[row])
        is_casing = piece.bore > 0 and piece.offset > thresholds.CENTRED and wraps.any()
        # A bearing's ring in a wheel is no shaft, where the wheel's own bore is as small.
        is_ring = has_bearing_proportions(piece.box) and sum(
            pieces[i].bore <= piece.bore * thresholds.STANDS_OUT
            and pieces[i].start <= piece.start < pieces[i].end
            and pieces[i].reach > piece.reach
            for i in central
        )
        scores.append((not is_casing, not is_ring, central[row] in preferred, length))
    return central[scores.index(max(scores))]


@dataclass(eq=False)
class Arrangement:
    """Pieces go by their indices. Those that are `settled` can be no part of a bearing."""

    pieces: Sequence[Piece]
    shaft: int
    settled: Collection[int] = ()

    def _shaft_radius(self, share: float) -> float:
        """The radius within which the shaft stays for this share of its length."""
        shaft = self.pieces[self.shaft]
        rings, at = shaft.sweep, np.linspace(shaft.start, shaft.end, 101)[1:-1, None]
        radii = np.where((rings.low <= at) & (at < rings.high), rings.outer, 0).max(1)
        return float(np.quantile(radii[radii > 0], share)) if radii.any() else shaft.reach

    @cached_property
    def scale(self) -> float:
        """The shaft's radius, without its wheels and webs. Where none is modelled, a bore stands for it."""
        shaft, radius = self.pieces[self.shaft], self._shaft_radius(thresholds.MOST_OF_SHAFT)
        if shaft.end - shaft.start > thresholds.SHAFT_SPAN * radius:
            return radius
        return min(radius, shaft.end - shaft.start, thresholds.BARE_AXLE * shaft.bore or radius)

    @cached_property
    def stub(self) -> float:
        """The shaft's least radius, as at the stub of a motor that is drawn as one body."""
        seats = [joint.radius for joint in self.joints if joint.is_fit and joint.inner == self.shaft]
        return min(self.scale, self._shaft_radius(thresholds.STUB_OF_SHAFT), *seats)

    @cached_property
    def hints(self) -> list[str | None]:
        """The role that each piece's name suggests."""
        return name_hints(self.pieces)

    @cached_property
    def bearings(self) -> list[RollingBearing]:
        """The rolling bearings, whose parts neither turn with the rotor nor stand still."""
        found = [b for b in find_rolling_bearings(self.pieces) if not set(self.settled) & set(b.parts)]
        # Where no shaft is modelled, an inner ring stands for it.
        found = [replace(b, parts=tuple(part for part in b.parts if part != self.shaft)) for b in found]
        return (
            [bearing for bearing in found if bearing.parts]
            or rings_in_hub(self.pieces, self._all_joints, self.shaft, self.scale, self.settled)
            or rings_without_axle(self.pieces, self._all_joints, self.shaft)
        )

    @cached_property
    def in_bearings(self) -> set[int]:
        """The parts of all the rolling bearings."""
        return {part for bearing in self.bearings for part in bearing.parts}

    @cached_property
    def _all_joints(self) -> list[Joint]:
        return find_joints(self.pieces, self.scale)

    @cached_property
    def joints(self) -> list[Joint]:
        """Those that do not pass through a rolling bearing."""
        return [j for j in self._all_joints if not {j.inner, j.outer} & self.in_bearings]

    @cached_property
    def may_be_axle(self) -> bool:
        """Whether wheels sit on the shaft's bearings, and it stands out of them, bare, at both ends."""
        outside, bare = set(self.holders), thresholds.BARE_AXLE * self.scale
        if not outside or not outside <= self.wheels:
            return False
        own = [self.pieces[i] for i in (self.shaft, *(self.on_shaft & self.wheels))]
        start, end = min(self.pieces[i].start for i in outside), max(self.pieces[i].end for i in outside)
        stretches = (-np.inf, start - bare), (end + bare, np.inf)
        ends = [max(piece.sweep.reach_between(*stretch) for piece in own) for stretch in stretches]
        return max(piece.reach for piece in own) < bare or 0 < min(ends) <= max(ends) < bare

    @cached_property
    def running_clear(self) -> set[int]:
        """Round pieces that touch nothing, are not on the shaft, and stand out of all that is near them."""
        found = set()
        for index in self.wheels - {self.shaft}:
            piece, joints = self.pieces[index], self.joints_of([index])
            is_larger = all(
                j.hold is Hold.NEAR
                and piece.reach > self.pieces[j.other(index)].reach / thresholds.STANDS_OUT
                for j in joints
            )
            if (
                joints[1:]
                and is_larger
                and piece.bore > self.scale
                and all(j.other(index) != self.shaft for j in joints)
            ):
                found.add(index)
        return found

    @property
    def is_straddled(self) -> bool:
        """Whether the shaft is held on both sides of its stoutest part, as an armature is."""
        rings = self.pieces[self.shaft].sweep
        widest = rings.outer.argmax()
        ends = [
            sum(seat) / 2 for j in self._all_joints if j.is_fit and j.inner == self.shaft for seat in j.seats
        ]
        return bool(ends) and bool(min(ends) < rings.low[widest] and rings.high[widest] < max(ends))

    def joints_of(self, members: Collection[int]) -> list[Joint]:
        """Those between these pieces and the others."""
        own = set(members)
        return [j for j in self.joints if (j.inner in own) != (j.outer in own)]

    @cached_property
    def on_shaft(self) -> set[int]:
        """The pieces that are locked to the shaft, or have a fit with it."""
        return {joint.other(self.shaft) for joint in self.joints_of([self.shaft]) if joint.grips}

    @cached_property
    def holders(self) -> list[int]:
        """The pieces in which any bearing's outer ring sits."""
        return [index for bearing in self.bearings for index in self._holding(bearing)]

    def _holding(self, bearing: RollingBearing) -> list[int]:
        """The pieces in which a bearing's outer ring sits."""
        held = [j for j in self._all_joints if j.inner in bearing.parts and (j.is_fit or j.hold is Hold.RIM)]
        found = []
        for index in dict.fromkeys(j.outer for j in held if j.outer not in self.in_bearings):
            rings = self.pieces[index].sweep
            beside = (rings.low <= bearing.middle) & (bearing.middle < rings.high)
            if (
                self.pieces[index].wrap > thresholds.WIDEST_GAP  # half of a split housing will do
                and rings.inner[beside].min(initial=np.inf) > sum(bearing.box[2:]) / 2
            ):
                found.append(index)
        return found

    def outline(self, members: Collection[int]) -> Outline:
        """Of these pieces together."""
        return Outline([self.pieces[index] for index in members])

    @cached_property
    def wheels(self) -> set[int]:
        """The shaft, and the pieces that are round or centred and so could turn."""

        def is_wheel(piece: Piece) -> bool:
            outline = Outline([piece])
            if piece.roundness > thresholds.TURNED or outline.is_round:
                return True
            return piece.offset < thresholds.CENTRED and outline.foot(self.scale) is None

        central = [i for i, piece in enumerate(self.pieces) if piece.encircles or len(piece.bodies) > 1]
        return {self.shaft, *(i for i in central if is_wheel(self.pieces[i]))} - self.in_bearings


@dataclass(frozen=True)
class Side:
    """Whether a piece turns, and why. `through` is the piece that `why` ends with."""

    turns: bool
    why: str
    through: int | None = None

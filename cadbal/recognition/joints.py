"""The ways in which two pieces of an assembly hold each other."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from cadbal.arrays import components, groups
from cadbal.recognition import thresholds


class Hold(IntEnum):
    """The kinds of joint, the firmest first."""

    LOCK = 0  # each stands in the other's way
    FIT = 1  # one is round the other, with no room between
    CLEARANCE = 2  # the same, with just the room to slide
    FACE = 3  # they meet across the axis
    SLIDE = 4  # a fit that may be a sliding one: in a seal, a bush or a brush
    RIM = 5  # one dips into the other's rim, as a gear, a belt or a blade's root does
    LOOSE = 6  # one is round the other with a running gap, which only a rough model means as a fit
    NEAR = 7  # they do not touch


@dataclass(frozen=True)
class Joint:
    """Between two pieces, by their indices. In a fit, `inner` lies within `outer`, along `seats`."""

    inner: int
    outer: int
    hold: Hold
    strength: float  # orders the joints of one kind
    radius: float
    gap: float = 0.0
    seats: tuple[tuple[float, float], ...] = ()
    is_round: bool = False  # one of the two goes all round there, as in a bearing and not in a square socket

    @property
    def is_fit(self) -> bool:
        """Whether one lies round the other, closely enough to centre it."""
        return self.hold in (Hold.FIT, Hold.CLEARANCE, Hold.SLIDE, Hold.LOOSE)

    @property
    def is_firm_lock(self) -> bool:
        """Whether they stand too far in each other's way for it to be a slip of the model."""
        return self.hold is Hold.LOCK and self.strength > thresholds.FIRM_LOCK

    @property
    def touches(self) -> bool:
        """Whether they meet over a surface."""
        return self.hold <= Hold.SLIDE

    @property
    def grips(self) -> bool:
        """Whether they are locked, or one lies round the other."""
        return self.hold is Hold.LOCK or self.is_fit

    def other(self, index: int) -> int:
        """The piece at the far end."""
        return self.inner + self.outer - index


def clusters(count: int, joints: Sequence[Joint]) -> list[list[int]]:
    """The sets of pieces that these joints connect. A piece with none is a set of its own."""
    ends = np.array([(joint.inner, joint.outer) for joint in joints], int).reshape(-1, 2)
    return [members.tolist() for members in groups(components(count, *ends.T))]

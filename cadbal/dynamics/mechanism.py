"""Any machine with parallel axes: rigid links, and the joints between them, driven by one shaft.

All is given as it is drawn, at shaft angle 0. The main shaft turns about the origin. Points across the axis
are x + iy in mm, and each joint acts at a `position` along it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from cadbal.dynamics.moments import Moments

FRAME, MAIN = 0, 1  # the first two links of every mechanism


@dataclass(frozen=True, eq=False)
class Link:
    """A rigid set of bodies. One that hangs on a single pin keeps its direction, and so orbits.

    `bearings` are the positions at which the frame carries it, if it is pivoted there and they are known.
    """

    name: str
    moments: Moments = field(default_factory=Moments)
    bearings: tuple[float, ...] = ()


@dataclass(frozen=True)
class Pin:
    """Two links turn on each other. Where the frame is one of a joint's links, it is the `first`."""

    first: int
    second: int
    at: complex
    position: float = 0.0


@dataclass(frozen=True)
class Slide:
    """The point `at` of the second link runs `along` a line of the first, and neither turns on the other."""

    first: int
    second: int
    at: complex
    along: complex
    position: float = 0.0


@dataclass(frozen=True)
class Mesh:
    """Two wheels, centred `at` and at `other` on the link `carrier`, with their pitch radii.

    Outer gears turn against each other. An inner gear and a belt or a chain turn both wheels the same way.
    """

    first: int
    second: int
    at: complex
    other: complex
    radii: tuple[float, float]
    kind: Literal["gear", "inner gear", "belt"] = "gear"
    position: float = 0.0
    carrier: int = FRAME

    @property
    def ratio(self) -> float:
        """The second's speed over the first's, as the carrier sees them."""
        return self.radii[0] / self.radii[1] * (-1 if self.kind == "gear" else 1)


@dataclass(frozen=True)
class Drive:
    """The second link turns `ratio` times as fast as the first, through a drive that is not drawn."""

    first: int
    second: int
    ratio: float
    position: float = 0.0


Joint = Pin | Slide | Mesh | Drive


def joint_kind(joint: Joint) -> str:
    """As results and jobs call it."""
    if isinstance(joint, Mesh):
        return "belt" if joint.kind == "belt" else "gear"
    return type(joint).__name__.lower()


def renumbered(joint: Joint, numbers: Sequence[int]) -> Joint:
    """The same joint, where each link has been given the number that stands at its old one."""
    joint = replace(joint, first=numbers[joint.first], second=numbers[joint.second])
    return replace(joint, carrier=numbers[joint.carrier]) if isinstance(joint, Mesh) else joint


@dataclass(frozen=True, eq=False)
class Mechanism:
    """The first joint is the main shaft's pivot. Joints may be redundant, if they agree within `play` mm."""

    links: tuple[Link, ...]
    joints: tuple[Joint, ...]
    play: float = 0.0

    @classmethod
    def shaft(cls) -> "Mechanism":
        """A plain rotor, from which every other machine grows."""
        return cls((Link("frame"), Link("rotor")), (Pin(FRAME, MAIN, 0j),))

    def extended(self, links: Sequence[Link], joints: Sequence[Joint]) -> "Mechanism":
        """The new links take the next numbers."""
        return replace(self, links=(*self.links, *links), joints=(*self.joints, *joints))

    def joined(self, other: "Mechanism") -> "Mechanism":
        """With the further links of another machine that has the same frame and the same main shaft."""
        numbers = [FRAME, MAIN, *range(len(self.links), len(self.links) + len(other.links) - 2)]
        joints = [renumbered(joint, numbers) for joint in other.joints[1:]]
        return replace(self.extended(other.links[2:], joints), play=max(self.play, other.play))

    def with_mass(self, link: int, more: Moments) -> "Mechanism":
        """With this much added to one link."""
        links = list(self.links)
        links[link] = replace(links[link], moments=links[link].moments + more)
        return replace(self, links=tuple(links))

    def pivot(self, link: int) -> Pin | None:
        """Its pin in the frame, if it has one."""
        pins = (joint for joint in self.joints if isinstance(joint, Pin))
        return next((pin for pin in pins if (pin.first, pin.second) == (FRAME, link)), None)

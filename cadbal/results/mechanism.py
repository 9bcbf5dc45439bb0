"""A machine's links and joints as they are drawn, and a line for each of its other shafts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

import numpy as np

from cadbal.dynamics.kinematics import motion_of
from cadbal.dynamics.mechanism import FRAME, MAIN, Drive, Joint, Mesh, Slide, joint_kind
from cadbal.dynamics.periods import lowest_orders, speed_ratios
from cadbal.results.section import Section, Status
from cadbal.units import G_MM, angle_of

if TYPE_CHECKING:
    from cadbal.geometry.axis import Axis
    from cadbal.rotor.alignment import AlignedPart
    from cadbal.rotor.other_shafts import OtherShaft

_PATH = np.linspace(0, 360, 49)
_STILL = 1e-6  # mm


class MachineLink(Section):
    """Bodies that move as one. `speed_ratio` is to the rotor, for a link that spins steadily."""

    name: str
    role: str
    bodies: list[int]
    mass_kg: float
    speed_ratio: float | None = None


class MachineJoint(Section):
    """A pin, a slide, a gear, a belt, or a drive that is not drawn, in the model's coordinates.

    `ratio` is the second link's speed over the first's.
    `path_mm` is where a joint that moves goes in one cycle.
    """

    kind: str
    links: list[str]
    point_mm: list[float] | None = None
    direction: list[float] | None = None
    ratio: float | None = None
    path_mm: list[list[float]] | None = None

    @classmethod
    def of(cls, joint: Joint, names: list[str], axis: Axis) -> Self:
        """A gear's point is where its pitch circles meet, and a belt's is halfway between its wheels."""
        found = cls(kind=joint_kind(joint), links=[names[joint.first], names[joint.second]])
        if isinstance(joint, Mesh | Drive):
            found.ratio = joint.ratio
        if isinstance(joint, Mesh):
            share = 0.5 if joint.kind == "belt" else joint.ratio / (joint.ratio - 1)
            found.point_mm = axis.place(joint.at + share * (joint.other - joint.at), joint.position).tolist()
        elif not isinstance(joint, Drive):
            found.point_mm = axis.place(joint.at, joint.position).tolist()
        if isinstance(joint, Slide):
            found.direction = (axis.place(joint.along / abs(joint.along), 0) - axis.point).tolist()
        return found


def links_and_joints(aligned: AlignedPart) -> tuple[list[MachineLink], list[MachineJoint]]:
    """The frame and the rotor come first. A single part is a rotor with no frame."""
    from cadbal.recognition.links import Linkwork
    from cadbal.rotor.links import drawn_mechanism

    bodies, axis, machine = aligned.part.model.bodies, aligned.axis, aligned.machine
    work = machine.linkwork or Linkwork.alone(axis)
    names, driven = work.names, work.driven[1:]
    members = [
        machine.having("stationary"),
        aligned.part.chosen,
        *(own.bodies for own in work.links[MAIN + 1 :]),
    ]
    links = [
        MachineLink(
            name=name,
            role=link.role,
            bodies=[n + 1 for n in own],
            mass_kg=sum(bodies[n].moments.mass for n in own),
        )
        for name, link, own in zip(names, work.links, members)
    ]
    drawn = work.joints_on(axis)
    joints = [MachineJoint.of(own, names, axis) for own in drawn]
    joints[0].point_mm, links[MAIN].speed_ratio = (
        axis.place(0j, float(aligned.moments.centre[2])).tolist(),
        1.0,
    )
    if driven:
        mechanism, numbers = drawn_mechanism(aligned, driven), [FRAME, MAIN, *driven]
        for link, ratio in speed_ratios(mechanism).items():
            links[numbers[link]].speed_ratio = float(ratio)
        lowest = lowest_orders(mechanism)
        for own, described in (
            (a, b) for a, b in zip(drawn, joints) if b.ratio is None and a.second in driven
        ):
            link = numbers.index(own.second)
            path = motion_of(mechanism, _PATH / max(float(lowest[link]), 0.01)).point(
                link, getattr(own, "at", 0j)
            )[0]
            if np.isfinite(path).all() and np.abs(path - path[0]).max() > _STILL:
                described.path_mm = axis.places(path, np.array([own.position])).round(4).tolist()
    return links, joints


class ShaftLine(Section):
    """`shaft` is the number that chooses it, as `--shaft` takes it.

    The rest is there where the command judges.
    The unbalance is static, about its own axis, and less any target.
    `times_limit` is for its worse bearing, at its own speed.
    """

    shaft: int
    bodies: list[int]
    point_mm: list[float]
    direction: list[float]
    speed_ratio: float | None = None
    rpm: float | None = None
    bearings_mm: list[float] | None = None
    unbalance_g_mm: float | None = None
    angle_deg: float | None = None
    target_g_mm: float | None = None
    times_limit: float | None = None
    status: Status | None = None

    def add_judgement(self, shaft: OtherShaft) -> None:
        """With no speed, only its unbalance."""
        rotor = shaft.rotor
        self.speed_ratio, self.rpm, self.bearings_mm = shaft.ratio, rotor.rpm, list(rotor.bearings)
        self.unbalance_g_mm, self.angle_deg = (
            abs(rotor.moments.unbalance) * G_MM,
            angle_of(rotor.moments.unbalance),
        )
        if shaft.link.target:
            self.target_g_mm = shaft.link.target.unbalance * G_MM
        if shaft.status:
            self.times_limit = max(
                abs(own.unbalance) / (own.permissible or np.inf) for own in rotor.judgement.decisive
            )
            self.status = shaft.status

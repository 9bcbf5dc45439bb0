"""The loads of a mechanism at a steady speed: on its frame, on its drive, and in each joint."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.kinematics import Motion, motion_of, path_of
from cadbal.dynamics.mechanism import FRAME, MAIN, Drive, Mechanism, Mesh, Pin, Slide
from cadbal.dynamics.orders import Shaking
from cadbal.units import NEWTON, rad_per_s

PRESSURE_ANGLE = 20.0  # degrees, of nearly all gears


@dataclass(frozen=True, eq=False)
class Push:
    """A force in N at each angle, on the point of a link that is drawn `at` there.

    It comes from the frame, as that of a gas does, unless it `shakes` as an inertia force.
    """

    link: int
    at: complex
    position: float
    force: Array
    shakes: bool = False


@dataclass(frozen=True, eq=False)
class JointLoad:
    """What a joint puts on its second link, in N and N·mm, in the frame's fixed directions.

    The `force` acts at `point`, with the `moment` about it. `couple` is Σ force · distance along the axis,
    from the joint's own position.
    """

    point: Array
    force: Array
    moment: Array
    couple: Array


@dataclass(frozen=True, eq=False)
class Loads:
    """Sums (angles, links) of the force, its couple about position 0, and its moment about the axis."""

    force: Array
    couple: Array
    moment: Array

    def add(self, link: int, point: Array, position: float, force: Array) -> None:
        """One more force on a link."""
        self.force[:, link] += force
        self.couple[:, link] += position * force
        self.moment[:, link] += (point.conj() * force).imag

    def copy(self) -> "Loads":
        """One that can be added to."""
        return Loads(self.force.copy(), self.couple.copy(), self.moment.copy())


@dataclass(frozen=True, eq=False)
class Kinetics:
    """At `angles` of the main shaft, in degrees. `gravity` acts across the axis, in mm/s²."""

    mechanism: Mechanism
    rpm: float
    angles: Array
    pushes: Sequence[Push] = ()
    gravity: complex = 0j

    @cached_property
    def motion(self) -> Motion:
        """By the main shaft's angle, and so the same at every speed."""
        return motion_of(self.mechanism, self.angles)

    def _with(self, loads: Loads, shakes: bool) -> Loads:
        for push in (push for push in self.pushes if push.shakes == shakes):
            loads.add(push.link, self.motion.point(push.link, push.at)[0], push.position, push.force)
        return loads

    @cached_property
    def inertia(self) -> Loads:
        """Each link's weight, less the rate of change of its momentum."""
        motion, square = self.motion, rad_per_s(self.rpm) ** 2
        matrix, origins = np.array([link.moments.matrix for link in self.mechanism.links]), motion.origins
        mass, mass_along = matrix[:, 3, 3], matrix[:, 2, 3]
        first = matrix[:, 0, 3] + 1j * matrix[:, 1, 3] - mass * origins
        first_along = matrix[:, 0, 2] + 1j * matrix[:, 1, 2] - mass_along * origins
        polar = matrix[:, 0, 0] + matrix[:, 1, 1] - (origins.conj() * (2 * first + mass * origins)).real
        spin, change = np.exp(1j * motion.pose[..., 2]), motion.bend[..., 2] * square
        pull = (motion.bend[..., 0] + 1j * motion.bend[..., 1]) * square - self.gravity
        swing = (1j * change - motion.rate[..., 2] ** 2 * square) * spin
        force = -(mass * pull + swing * first) * NEWTON
        own = -(((spin * first).conj() * pull).imag + change * polar) * NEWTON
        couple = -(mass_along * pull + swing * first_along) * NEWTON
        return self._with(Loads(force, couple, own + (self._origins.conj() * force).imag), shakes=True)

    @cached_property
    def _origins(self) -> Array:
        return self.motion.origins + self.motion.pose[..., 0] + 1j * self.motion.pose[..., 1]

    def shaking(self, about: float, links: Sequence[int] | slice = slice(None)) -> Shaking:
        """Of these links, with the drive's torque held by the frame. Weight adds only to the roll."""
        force, couple, roll = (own[:, links].sum(1) for own in vars(self.inertia).values())
        weights = np.array([link.moments.matrix[2:, 3] for link in self.mechanism.links])[links].sum(0)
        couple, force = np.array([couple, force]) - weights[:, None] * self.gravity * NEWTON
        return Shaking(self.angles, force, couple - about * force, roll, about)

    def _across_axis(self, loads: Loads) -> list[JointLoad]:
        """The joints' forces that hold each link but the main shaft against these loads."""
        constraints = path_of(self.mechanism).constraints
        posed, own = (
            constraints.at(self.motion.pose),
            loads.moment - (self._origins.conj() * loads.force).imag,
        )
        sizes = constraints.solver(posed).reactions(np.stack([loads.force.real, loads.force.imag, own], -1))
        found = []
        for number, joint in enumerate(self.mechanism.joints):
            rows = constraints.joint == number
            at = 0j if isinstance(joint, Drive) else getattr(joint, "other", joint.at)
            force, moment = (
                (sizes * posed.direction)[:, rows].sum(1),
                sizes[:, rows] @ constraints.factors[rows, 1],
            )
            found.append(JointLoad(self.motion.point(joint.second, at)[0], force, moment, 0 * force))
        return found

    def _parted(self, loads: Loads, found: Sequence[JointLoad]) -> list[JointLoad]:
        """With the force by which teeth push their wheels apart, whichever flank is loaded."""
        loads, parting = loads.copy(), {}
        for number, (joint, own) in enumerate(zip(self.mechanism.joints, found)):
            if isinstance(joint, Mesh) and joint.kind != "belt":
                line = own.point - self.motion.point(joint.first, joint.at)[0]
                way = line / np.abs(line) * (1 if joint.kind == "gear" else -1)
                parting[number] = force = np.abs(own.force) * np.tan(np.radians(PRESSURE_ANGLE)) * way
                loads.add(joint.second, own.point, joint.position, force)
                loads.add(joint.first, own.point, joint.position, -force)
        found = self._across_axis(loads) if parting else list(found)
        for number, force in parting.items():
            found[number].force[:] += force
        return found

    @cached_property
    def _solution(self) -> tuple[list[JointLoad], Array]:
        joints, loads = self.mechanism.joints, self._with(self.inertia.copy(), shakes=False)
        found = self._parted(loads, self._across_axis(loads))
        for joint, own in zip(joints, found):
            loads.add(joint.second, own.point, joint.position, own.force)
            loads.add(joint.first, own.point, joint.position, -own.force)
            loads.moment[:, joint.second] += own.moment
            loads.moment[:, joint.first] -= own.moment * (joint.ratio if isinstance(joint, Drive) else 1)
        found[0].force[:] = -loads.force[:, MAIN]
        loads.couple[:, MAIN] += joints[0].position * found[0].force
        for link, number in reversed(carried_by(self.mechanism).items()):
            joint, rest = joints[number], loads.couple[:, link].copy()
            found[number].couple[:] = -rest if link == joint.second else rest
            loads.couple[:, joint.first + joint.second - link] += rest
        return found, loads.moment[:, MAIN]

    @property
    def joints(self) -> list[JointLoad]:
        """One for each of the mechanism's. Redundant joints share a load as evenly as they can."""
        return self._solution[0]

    @property
    def torque(self) -> Array:
        """Of the whole machine on its main shaft, in N·mm: positive where it drives the shaft."""
        return self._solution[1]


def carried_by(mechanism: Mechanism) -> dict[int, int]:
    """For each link, the joint that keeps it from tilting: the first on a shortest way to the frame."""
    found, reached = dict[int, int](), {FRAME}
    while True:
        new: dict[int, int] = {}
        for number, joint in enumerate(mechanism.joints):
            if isinstance(joint, Pin | Slide) and (joint.first in reached) != (joint.second in reached):
                new.setdefault(joint.second if joint.first in reached else joint.first, number)
        if not new:
            return found
        found |= new
        reached |= set(new)

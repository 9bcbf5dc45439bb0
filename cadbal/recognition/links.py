"""A machine's links and joints: its shafts, the loops on each, and the drives between them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cadbal.arrays import Array, components
from cadbal.dynamics.mechanism import FRAME, MAIN, Drive, Joint, Mesh, Pin, Slide, renumbered
from cadbal.geometry.axis import Axis, across
from cadbal.job.rotor import TargetTable
from cadbal.recognition import gears, thresholds
from cadbal.recognition.plausibility import implausible
from cadbal.recognition.running_gear import RunningGear, cylinders_of, running_gear
from cadbal.recognition.shaft_lines import Layout
from cadbal.recognition.shafts import Shaft
from cadbal.recognition.solids import is_parallel
from cadbal.recognition.supports import Support
from cadbal.recognition.trains import Stage, Train

FLOATING_ROLES = ("rod", "piston", "link", "slider", "rocker", "orbiting")


@dataclass(frozen=True, eq=False)
class MachineLink:
    """`bodies` are indices, with the one that names it first. A shaft has an `axis` and `supports`."""

    role: str
    bodies: tuple[int, ...]
    why: str = ""
    axis: Axis | None = None
    supports: Sequence[Support] = ()
    is_sure: bool = True  # no guess about its bodies changes its unbalance
    name: str = ""  # this and the rest are the job's
    ratio: float | None = None
    target: TargetTable | None = None

    def bearings_on(self, axis: Axis) -> tuple[float, ...]:
        """The middles of its supports, or the two ends of a single long one, along a parallel axis."""
        own = [support.middle for support in self.supports]
        if (
            len(own) == 1
            and (only := self.supports[0]).end - only.start >= thresholds.LONG_JOURNAL * only.radius
        ):
            own = [
                only.middle + way * (only.end - only.start) * (0.5 - thresholds.BEARING_INSET)
                for way in (-1, 1)
            ]
        return tuple(sorted(float(axis.local(self.axis.place(0j, at))[2]) for at in own if self.axis))


@dataclass(frozen=True, eq=False)
class Linkwork:
    """`links` begin with the frame and the judged shaft, and `joints` lie in the frame of `axis`.

    `gear` has the cylinders of that shaft, by the number of each one's rod. Its piston has the next.
    """

    axis: Axis
    links: tuple[MachineLink, ...]
    joints: tuple[Joint, ...] = (Pin(FRAME, MAIN, 0j),)
    gear: Mapping[int, RunningGear] = field(default_factory=dict)

    @classmethod
    def alone(cls, axis: Axis) -> "Linkwork":
        """Of a rotor with no other link."""
        return cls(axis, (MachineLink("stationary", ()), MachineLink("rotor", ())))

    def joints_on(self, axis: Axis) -> list[Joint]:
        """In the frame of a parallel axis. The first stays at its origin."""
        return [self.joints[0], *(seen_from(joint, self.axis, axis) for joint in self.joints[1:])]

    @property
    def connected(self) -> Array:
        """A label for each link, which those share that move each other."""
        pairs = np.array([(own.first, own.second) for own in self.joints if own.first != FRAME], int)
        return components(len(self.links), *pairs.reshape(-1, 2).T)

    @property
    def driven(self) -> list[int]:
        """The numbers of the links that move when the judged shaft does, itself the first."""
        return np.flatnonzero(self.connected == self.connected[MAIN]).tolist()

    @property
    def names(self) -> list[str]:
        """The job's own, or else each link's role with the number of its first body."""
        names = [
            own.name
            or (f"{own.role.removeprefix('other-')} {own.bodies[0] + 1}" if own.bodies else f"contact {n}")
            for n, own in enumerate(self.links)
        ]
        return ["frame", "rotor", *names[MAIN + 1 :]]

    def drives_links(self, shaft: int) -> bool:
        """Whether a loop hangs on one of a shaft's pins."""
        return any(isinstance(own, Pin) and own.first == shaft for own in self.joints)

    def link_of(self, body: int) -> int:
        """Whatever is on no other link is on the frame."""
        return next((number for number, link in enumerate(self.links) if body in link.bodies), FRAME)


def seen_from(joint: Joint, own: Axis, other: Axis) -> Joint:
    """A joint that is given in the frame of its `own` axis, in that of another that is parallel."""

    def moved(at: complex) -> complex:
        return complex(across(other.local(own.place(at, joint.position))))

    changed = replace(joint, position=float(other.local(own.place(0j, joint.position))[2]))
    match changed:
        case Pin():
            return replace(changed, at=moved(changed.at))
        case Slide():
            return replace(changed, at=moved(changed.at), along=moved(changed.along) - moved(0j))
        case Mesh():
            return replace(changed, at=moved(changed.at), other=moved(changed.other))
        case Drive():
            return changed


def _roles(stage: Stage, is_cylinder: bool) -> Iterator[tuple[str, str]]:
    dyad = stage.dyad
    if is_cylinder:
        yield (
            "rod",
            f"it has one eye on {'a crankpin' if stage.carrier == MAIN else 'a master rod'}, "
            f"and the other on a piston's pin",
        )
        yield "piston", "it hangs on the small end of a rod"
        return
    if not (dyad.middle and dyad.outer) or (dyad.middle.along and dyad.outer.along):
        yield "orbiting", "it goes round on a pin, and does not turn with it"
    else:
        yield "link", "it hangs on a moving pin, and drives another link"
    if dyad.outer:
        yield (
            ("slider", "it slides in the frame")
            if dyad.outer.along
            else ("rocker", "it swings on a pin in the frame")
        )


def _with_train(work: Linkwork, train: Train, crank: int) -> Linkwork:
    links, gear, numbers = list(work.links), dict(work.gear), [FRAME, crank]
    cylinders = cylinders_of(train) if crank == MAIN else []
    for stage in train.stages:
        for link, seed, (role, why) in zip(
            stage.links, (stage.dyad.first, stage.dyad.second), _roles(stage, stage in cylinders)
        ):
            bodies = sorted(
                train.bodies[link], key=lambda n: (n not in seed, -train.found.solids.volume(n), n)
            )
            numbers.append(len(links))
            links.append(MachineLink(role, tuple(bodies), why))
        if stage in cylinders:
            gear[len(links) - 2] = running_gear(train, stage, links[-2].bodies, links[-1].bodies)
    joints = (
        seen_from(renumbered(own, numbers), train.axis, work.axis) for own in train.mechanism.joints[1:]
    )
    return Linkwork(work.axis, tuple(links), (*work.joints, *joints), gear)


def _mesh(work: Linkwork, drive: gears.Drive) -> Mesh | None:
    first, second = (work.link_of(wheel.body) for wheel in drive.wheels)
    pivots = {own.second: own.at for own in work.joints if isinstance(own, Pin) and own.first == FRAME}
    if drive.kind == "angle" or first == second or not {first, second} <= set(pivots):
        return None
    position = float(work.axis.local(min(drive.wheels, key=lambda own: own.width).axis.point)[2])
    return Mesh(first, second, pivots[first], pivots[second], drive.radii, drive.kind, position)


def shaft_link(shaft: Shaft, role: str, why: str = "") -> MachineLink:
    """With the bodies that turn in this reading."""
    pieces, turning = shaft.parts.pieces, shaft.found.best.turning
    changes = (own.turning ^ turning for own in shaft.found.runners_up.values())
    guessed = max((abs(sum(pieces[index].volume.unbalance for index in own)) for own in changes), default=0)
    is_sure = guessed < thresholds.SLIGHT_GUESS * sum(
        pieces[i].volume.mass * pieces[i].reach for i in turning
    )
    is_sure &= shaft.is_sound and not implausible(shaft)
    bodies = tuple(sorted(shaft.own, key=lambda n: (n != shaft.body, n)))
    return MachineLink(role, bodies, why, shaft.axis, shaft.supports, is_sure)


def find_linkwork(layout: Layout, main: Shaft, others: Sequence[Shaft]) -> Linkwork:
    """A shaft that lies at an angle is a link with no joint, and so are the links that it drives."""
    shafts = [shaft_link(own, "other-shaft", "it turns about another axis") for own in others]
    work = Linkwork(main.axis, (MachineLink("stationary", ()), shaft_link(main, "rotor"), *shafts))
    for number, shaft in enumerate((main, *others), MAIN):
        joints = work.joints
        if number != MAIN:
            middle = sum(shaft.parts.pieces[shaft.parts.shaft].box[:2]) / 2
            work = replace(
                work, joints=(*joints, seen_from(Pin(FRAME, number, 0j, middle), shaft.axis, main.axis))
            )
        for train in layout.trains(shaft):
            work = _with_train(work, train, number)
        if not is_parallel(shaft.axis, main.axis):
            work = replace(work, joints=joints)
    meshes = list(filter(None, (_mesh(work, drive) for drive in layout.drives)))
    for mesh in meshes:
        ratios = [
            own.ratio ** (1 if own.first == mesh.first else -1)
            for own in meshes
            if {own.first, own.second} == {mesh.first, mesh.second}
        ]
        # Of two unlike pairs between the same shafts, as in a gearbox, nothing shows which is engaged.
        if np.allclose(ratios, mesh.ratio) and len(set(work.connected[[mesh.first, mesh.second]])) > 1:
            work = replace(work, joints=(*work.joints, mesh))
    return work

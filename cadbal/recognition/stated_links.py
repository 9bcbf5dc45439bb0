"""The links, joints and ratios that a job states, put into those that were found."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadbal.dynamics.mechanism import FRAME, MAIN, Drive, Joint, Mesh, Pin, Slide
from cadbal.errors import CadbalError
from cadbal.geometry.axis import across
from cadbal.geometry.model import Body
from cadbal.geometry.part import matching
from cadbal.job.links import JointTable, MachineLinkTable
from cadbal.recognition import thresholds
from cadbal.recognition.links import Linkwork, MachineLink

_OWN_NAMES = {"frame": FRAME, "rotor": MAIN}


@dataclass(frozen=True, eq=False)
class StatedLinks:
    """The job's tables, for a model of these `bodies`."""

    bodies: Sequence[Body]
    links: Sequence[MachineLinkTable] = ()
    joints: Sequence[JointTable] = ()

    def members(self, table: MachineLinkTable) -> list[int]:
        """The indices of a link's bodies, in the job's order."""
        return list(
            dict.fromkeys(i for key in table.bodies for i in matching(self.bodies, str(key), "link.bodies"))
        )

    @cached_property
    def listed(self) -> set[int]:
        """The bodies of all its links."""
        return {number for table in self.links for number in self.members(table)}

    def _first_body(self, end: str | int) -> int | None:
        if named := [own for own in self.links if own.name == end]:
            return None if end in _OWN_NAMES else self.members(named[0])[0]
        return None if end in _OWN_NAMES else matching(self.bodies, str(end), "joint.links")[0]

    @property
    def floating(self) -> set[int]:
        """The bodies of the links that the job pins to each other or lets slide, and gives no pivot."""
        joints = [own for own in self.joints if own.kind in ("pin", "slide")]
        pivoted = {
            self._first_body(end)
            for own in joints
            if own.kind == "pin" and "frame" in own.links
            for end in own.links
        }
        ends = {self._first_body(end) for own in joints for end in own.links} - pivoted
        return {
            n
            for own in self.links
            if own.name not in _OWN_NAMES and ends & set(self.members(own))
            for n in self.members(own)
        }

    def _with_links(self, work: Linkwork) -> Linkwork:
        links = list(work.links)
        for table in self.links:
            members = self.members(table)
            number = _OWN_NAMES.get(table.name, replace(work, links=tuple(links)).link_of(members[0]))
            is_jointed = table.name and any(table.name in own.links for own in self.joints)
            if table.name not in _OWN_NAMES and (
                number == FRAME or (number == MAIN and is_jointed and members[0] != links[MAIN].bodies[0])
            ):
                number = len(links)
                links.append(MachineLink("link", (), "the job says so"))
            links = [
                own if at == number else replace(own, bodies=tuple(n for n in own.bodies if n not in members))
                for at, own in enumerate(links)
            ]
            own = links[number]
            links[number] = replace(
                own,
                bodies=tuple(dict.fromkeys((*own.bodies, *members))),
                is_sure=True,
                name=table.name,
                target=table.target,
            )
        return replace(work, links=tuple(links))

    def _number(self, work: Linkwork, end: str | int) -> int:
        body = self._first_body(end)
        return _OWN_NAMES[str(end)] if body is None else work.link_of(body)

    def _joint(self, work: Linkwork, table: JointTable) -> Joint:
        first, second = (self._number(work, end) for end in table.links)
        if first == second:
            raise CadbalError(
                "joint: {first} and {second} are on one link. Give the one that moves a [[link]] of its own.",
                code="joint-on-one-link",
                first=repr(table.links[0]),
                second=repr(table.links[1]),
            )
        point, ratio = work.axis.local(np.array(table.point or work.axis.point)), table.ratio or 1.0
        if second == FRAME:
            first, second, ratio = second, first, 1 / ratio
        at, position = complex(across(point)), float(point[2])
        if table.kind == "pin":
            return Pin(first, second, at, position)
        if table.kind == "slide":
            way = work.axis.from_model[:3, :3] @ np.array(table.direction)
            if abs(way[2]) > thresholds.MATED_TILT * np.linalg.norm(way):
                raise CadbalError(
                    "joint: a slide's direction must lie square to the main shaft.", code="slide-not-square"
                )
            return Slide(first, second, at, complex(across(way)), position)
        return (
            _mesh(work, first, second, ratio, position)
            if table.kind == "gear"
            else Drive(first, second, ratio)
        )

    def _ratios(self, work: Linkwork) -> Iterator[Drive]:
        for table in (own for own in self.links if own.ratio is not None):
            if (number := work.link_of(self.members(table)[0])) > MAIN:
                yield Drive(MAIN, number, table.ratio or 0.0)

    def applied(self, work: Linkwork) -> Linkwork:
        """A joint replaces one between the same two links, and a ratio replaces a shaft's drive."""
        work = self._with_links(work)
        for table in sorted(self.joints, key=lambda own: own.kind in ("gear", "belt")):
            joint = self._joint(work, table)
            if (pair := {joint.first, joint.second}) != {FRAME, MAIN} or not isinstance(joint, Pin):
                kept = (own for own in work.joints[1:] if {own.first, own.second} != pair)
                work = replace(work, joints=(work.joints[0], *kept, joint))
        for drive in self._ratios(work):
            work = _with_ratio(work, drive)
        return replace(work, links=tuple(_with_role(work, n) for n in range(len(work.links))))


def _with_ratio(work: Linkwork, drive: Drive) -> Linkwork:
    """A shaft at an angle has no pivot, and so only keeps its ratio."""
    links = list(work.links)
    links[drive.second] = replace(links[drive.second], ratio=drive.ratio)
    own = [joint for joint in work.joints if drive.second in (joint.first, joint.second)]
    if not own and links[drive.second].axis:
        return replace(work, links=tuple(links))
    rest = replace(work, joints=tuple(joint for joint in work.joints if joint not in own))
    driving = [
        j for j in own if isinstance(j, Mesh | Drive) and j.first + j.second - drive.second in rest.driven
    ]
    return replace(
        work,
        links=tuple(links),
        joints=(*(j for j in work.joints if j not in driving), *[drive] * bool(drive.ratio)),
    )


def _with_role(work: Linkwork, number: int) -> MachineLink:
    """A link that only the job knows takes its role from its joint with the frame."""
    link, held = (
        work.links[number],
        {type(own) for own in work.joints if (own.first, own.second) == (FRAME, number)},
    )
    is_driven = any(
        isinstance(own, Mesh | Drive) and number in (own.first, own.second) for own in work.joints
    )
    role = (
        "slider" if Slide in held else "link" if Pin not in held else "other-shaft" if is_driven else "rocker"
    )
    return replace(link, role=role) if link.role == "link" else link


def _mesh(work: Linkwork, first: int, second: int, ratio: float, position: float) -> Mesh:
    """Its wheels are centred on their pins in the one link that carries them both."""
    pins = [own for own in work.joints if isinstance(own, Pin)]
    centres = [
        {own.first + own.second - link: own.at for own in pins if link in (own.first, own.second)}
        for link in (first, second)
    ]
    carriers = [own for own in centres[0] if own in centres[1] and centres[0][own] != centres[1][own]]
    if not carriers or ratio == 1:
        raise CadbalError(
            "joint: two gears need their pins in one link, such as the frame, "
            "and a negative ratio unless one "
            "runs inside the other.",
            code="gears-not-carried",
        )
    at, other = (own[min(carriers)] for own in centres)
    radius = abs((other - at) / (1 - ratio))
    return Mesh(
        first,
        second,
        at,
        other,
        (abs(ratio) * radius, radius),
        "gear" if ratio < 0 else "inner gear",
        position,
        min(carriers),
    )

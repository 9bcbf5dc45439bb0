"""A whole machine: each body's role, the shaft that is judged, and what is still in doubt."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.arrays import cross, norm
from cadbal.dynamics.mechanism import FRAME, MAIN
from cadbal.errors import CadbalError
from cadbal.geometry.axis import Axis
from cadbal.geometry.model import Body
from cadbal.phrases import Answers, Remedy
from cadbal.recognition import thresholds, weights
from cadbal.recognition.arrangement import Side
from cadbal.recognition.doubts import OtherRoles, clashes, find_doubts
from cadbal.recognition.links import FLOATING_ROLES, Linkwork, MachineLink, find_linkwork
from cadbal.recognition.patterns import repeated_bodies_axis
from cadbal.recognition.plausibility import implausible
from cadbal.recognition.running_gear import RunningGear
from cadbal.recognition.shaft_lines import Layout, find_layout
from cadbal.recognition.shafts import Shaft, likely_axes, read_about
from cadbal.recognition.solids import Solids
from cadbal.recognition.spin_axis import NoAxisError
from cadbal.recognition.stated_links import StatedLinks
from cadbal.recognition.supports import Support
from cadbal.recognition.unmodelled import Unmodelled, followers_on, pushed_by, universal_joints

STATED = "the job says so"


@dataclass(frozen=True)
class BodyRole:
    """What a body does, and the reason as a clause that begins with "it"."""

    role: str
    why: str
    is_stated: bool = False

    @classmethod
    def stated(cls, role: str) -> "BodyRole":
        """As the job gives it."""
        return cls(role, STATED, True)


@dataclass(frozen=True, eq=False)
class Machine:
    """`roles` are by the bodies' indices. `supports` lie along `axis`, which is None for a single part."""

    roles: Mapping[int, BodyRole]
    axis: Axis | None = None
    supports: Sequence[Support] = ()
    linkwork: Linkwork | None = None
    doubts: Sequence[OtherRoles] = ()
    clashes: Sequence[tuple[int, int]] = ()  # a body that turns, and one that is in its way
    implausible: str | None = None  # why the rotor as a whole may have been misread
    unmodelled: Sequence[Unmodelled] = ()
    other_frame: tuple[int, ...] = ()  # bodies on a link that could as well be the frame
    loose_orbits: Sequence[int] = ()  # links that orbit, but could as well turn with the rotor

    @property
    def gear(self) -> list[RunningGear]:
        """The cylinders of the judged shaft."""
        return list(self.linkwork.gear.values()) if self.linkwork else []

    @property
    def others(self) -> list[MachineLink]:
        """The shafts that are not judged."""
        links = self.linkwork.links if self.linkwork else ()
        return [link for link in links if link.role == "other-shaft" and link.axis and link.bodies]

    def having(self, *roles: str) -> list[int]:
        """The indices of the bodies with one of these roles."""
        return sorted(index for index, own in self.roles.items() if own.role in roles)

    @property
    def undriven_pistons(self) -> list[int]:
        """Those that no rod joins to the crank."""
        driven = {index for gear in self.gear for index in gear.piston}
        return [index for index in self.having("piston") if index not in driven]

    def supports_on(self, axis: Axis) -> list[Support]:
        """The supports, with their positions on an axis that lies along the machine's."""
        if (own := self.axis) is None:
            return []
        ends = [
            sorted(float(axis.local(own.place(0j, z))[2]) for z in (s.start, s.end)) for s in self.supports
        ]
        placed = [replace(support, start=a, end=b) for support, (a, b) in zip(self.supports, ends)]
        return sorted(placed, key=lambda support: support.middle)


def label(bodies: Sequence[Body], index: int) -> str:
    """How messages name a body."""
    return f"'{bodies[index].name}' (body {index + 1})"


def _roles_about(shaft: Shaft, bodies: Sequence[Body]) -> Iterator[tuple[int, BodyRole]]:
    pieces = shaft.parts.pieces
    for index, piece in enumerate(pieces):
        if index in shaft.bearing_parts:
            role = BodyRole("bearing", shaft.bearing_parts[index])
        else:
            side = shaft.found.sides[index]
            holder = "" if side.through is None else f" {label(bodies, pieces[side.through].numbers[0])}"
            role = BodyRole("rotor" if side.turns else "stationary", side.why + holder)
        yield from ((number, role) for number in piece.numbers)


def _link_roles(work: Linkwork, bodies: Sequence[Body]) -> Iterator[tuple[int, BodyRole]]:
    for link in (own for own in work.links[MAIN + 1 :] if own.bodies):
        first, *rest = link.bodies
        yield first, BodyRole(link.role, link.why)
        yield from ((n, BodyRole(link.role, f"it moves with {label(bodies, first)}")) for n in rest)


def _with_roles(work: Linkwork, stated: Mapping[int, str], solids: Solids) -> Linkwork:
    """A body leaves a link whose role the job does not give it, for the nearest that has that role."""
    members = [[n for n in link.bodies if stated.get(n, link.role) == link.role] for link in work.links]
    for number, role in stated.items():
        if role in (*FLOATING_ROLES, "rotor") and not any(number in own for own in members):
            places = {
                at: norm(
                    solids.centres[list(link.bodies or work.links[at - 1].bodies)] - solids.centres[number]
                ).min(initial=np.inf)
                for at, link in enumerate(work.links)
                if link.role == role
            }
            if not places:
                raise CadbalError(
                    "model.roles: {body} is to be a {role}, but no such link was found. "
                    "Give its [[link]] and "
                    'joints or, in an engine, make it "stationary" and give its mass under [engine].',
                    code="rod-not-found",
                    body=label(solids.bodies, number),
                    role=role,
                )
            members[min(places, key=places.__getitem__)].append(number)
    return replace(
        work, links=tuple(replace(link, bodies=tuple(own)) for link, own in zip(work.links, members))
    )


def _lies_along(shaft: Shaft, axis: Axis, within: float = 1) -> bool:
    """`within` is in the shaft's radius."""
    tilt = norm(cross(shaft.axis.direction, axis.direction))
    middle = shaft.axis.place(0j, sum(shaft.parts.pieces[shaft.parts.shaft].box[:2]) / 2)
    return bool(
        tilt < thresholds.MATED_TILT
        and norm(cross(middle - axis.point, axis.direction)) < within * shaft.parts.scale
    )


def _no_free_shaft(shafts: Sequence[Shaft], bodies: Sequence[Body]) -> NoAxisError:
    answers = [Remedy({"rotor.shaft": own.body + 1}, label(bodies, own.body)) for own in shafts[:6]]
    answers.append(Remedy({"model.include": None}, "Or each body that turns"))
    return NoAxisError(
        "nothing in it is free to turn. Which body is the shaft?{answers}",
        code="nothing-turns",
        answers=Answers(tuple(answers)),
    )


def _main(
    shafts: list[Shaft], wanted: Sequence[int], axis: Axis | None, stated: Mapping[int, str]
) -> Shaft | None:
    """The one that the job points to by a body, by its axis or by its roles; else the likeliest."""
    if wanted:
        return next((shaft for shaft in shafts if shaft.own & set(wanted)), None)
    if axis:
        return next((shaft for shaft in shafts if _lies_along(shaft, axis, thresholds.MATED_OFFSET)), None)
    turning = {number for number, role in stated.items() if role == "rotor"}
    agreed = [(stated.get(shaft.body, "rotor") == "rotor", len(shaft.own & turning)) for shaft in shafts]
    return shafts[agreed.index(max(agreed))] if shafts else None


def _is_carried(shaft: Shaft) -> bool:
    """A leg or a spacer can be round too, but it neither runs in a seat nor carries a wheel."""
    piece, outline = shaft.parts.pieces[shaft.parts.shaft], shaft.parts.outline(shaft.turning)
    slender = piece.end - piece.start > thresholds.SHAFT_SPAN * shaft.parts.scale and not piece.bore
    could_spin = outline.is_round and outline.offset < thresholds.LOPSIDED / 2
    if could_spin:
        return bool(shaft.parts.bearings) or slender or not shaft.is_bare or len(shaft.supports) > 1
    return bool(shaft.parts.bearings or (shaft.supports and not shaft.is_bare))


def _other_shafts(main: Shaft, layout: Layout) -> Iterator[Shaft]:
    """What lies round the main axis is its housing, and no shaft of its own."""
    round_main = {n for piece in main.parts.pieces if piece.sweep.whole.any() for n in piece.numbers}
    for shaft in (own for own in layout.shafts if not own.own & main.own):
        likely = shaft.is_sound and shaft.score > thresholds.OTHER_SHAFT * main.score and _is_carried(shaft)
        if shaft in layout.proven or (
            likely and not shaft.own & round_main and not _lies_along(shaft, main.axis)
        ):
            yield shaft


def _supports(main: Shaft, stated: Mapping[int, str]) -> list[Support]:
    """Those that are found, and what the job calls a bearing."""
    supports = list(main.supports)
    for piece in (piece for piece in main.parts.pieces if stated.get(piece.numbers[0]) == "bearing"):
        if not any(support.start < piece.end and piece.start < support.end for support in supports):
            supports.append(Support(*piece.box[:3], "bearing"))
    return sorted(supports, key=lambda support: support.middle)


def _unmodelled(layout: Layout, shafts: Sequence[Shaft], roles: Mapping[int, BodyRole]) -> list[Unmodelled]:
    still = {number for number, own in roles.items() if own.role == "stationary"}
    pushed = (own for shaft in shafts for own in pushed_by(layout.hinges, shaft, still))
    found = [
        own for own in pushed if not any(roles[n].role in (*FLOATING_ROLES, "bearing") for n in own.bodies)
    ]
    return [*found, *universal_joints(layout.hinges)]


def _undriven_pistons(work: Linkwork, solids: Solids, roles: Mapping[int, BodyRole]) -> Iterator[int]:
    pistons = [solids.volume(own.bodies[0]) for own in work.links if own.role == "piston" and own.bodies]
    for number in (n for n in solids.numbers if roles[n].role == "stationary"):
        if any(abs(solids.volume(number) / volume - 1) < thresholds.FLAT for volume in pistons):
            yield number


def _about(main: Shaft, layout: Layout, stated: Mapping[int, str], job: StatedLinks) -> Machine:
    solids, pieces, others = layout.hinges.solids, main.parts.pieces, list(_other_shafts(main, layout))
    bodies, work = solids.bodies, find_linkwork(layout, main, others)
    roles = dict.fromkeys(solids.numbers, BodyRole("stationary", "it is on no link that moves"))
    roles |= dict(_roles_about(main, bodies))
    for other in others:
        roles |= dict.fromkeys(
            other.in_bearings - main.own,
            BodyRole("bearing", f"it is part of a bearing of {label(bodies, other.body)}"),
        )
    roles |= {
        n: BodyRole("stationary", "it is a belt or a chain, whose mass stays in place")
        for own in layout.drives
        for n in own.belt
    }
    unmodelled = _unmodelled(layout, [main, *others], roles | dict(_link_roles(work, bodies)))
    held = {n: own.kind for own in unmodelled if own.shaft not in own.bodies for n in own.bodies}
    roles |= {
        n: BodyRole("stationary", f"it is one of the {kind}, whose motion is left out")
        for n, kind in held.items()
    }
    spare = list(_undriven_pistons(work, solids, roles | dict(_link_roles(work, bodies))))
    roles |= dict.fromkeys(
        spare, BodyRole("piston", "it is like the other pistons, but no rod joins it to the crank")
    )
    belts = {n for own in layout.drives for n in own.belt}
    work = job.applied(
        _with_roles(
            work,
            dict.fromkeys({*held, *belts}, "stationary")
            | {n: role for n, role in stated.items() if n not in job.listed},
            solids,
        )
    )
    roles |= dict(_link_roles(work, bodies))
    roles |= {n: BodyRole.stated(work.links[work.link_of(n)].role) for n in job.listed if n in roles}
    roles |= {number: BodyRole.stated(role) for number, role in stated.items() if number not in job.listed}
    gear = {
        n: replace(
            own,
            rod=work.links[n].bodies,
            piston=work.links[n + 1].bodies,
            names=(work.names[n], work.names[n + 1]),
        )
        for n, own in work.gear.items()
    }
    settled = {n for n, own in roles.items() if own.is_stated or own.role not in ("rotor", "stationary")} | {
        *held,
        *belts,
    }
    struck = [(pieces[a].numbers[0], pieces[b].numbers[0]) for a, b in clashes(main)]
    rivals = [
        own.rival
        for own in layout.readings.get(main, ())
        if own.rival and own.rival.score > own.score - weights.CLEAR_FRAME
    ]
    return Machine(
        roles,
        main.axis,
        _supports(main, stated),
        replace(work, gear=gear),
        list(find_doubts(main, settled)),
        [pair for pair in struck if roles[pair[1]].role == "stationary" and not {*held, *belts} & set(pair)],
        "it holds gears that roll inside a ring, as in a planetary drive"
        if layout.planets - set(stated) - job.listed
        else implausible(main),
        [own for own in unmodelled if not set(own.bodies) <= set(stated) | job.listed],
        tuple(sorted(rivals[0].train.bodies[FRAME] - set(stated))) if rivals else (),
        [work.link_of(n) for train in layout.trains(main) for n in train.free_to_turn() if n not in stated],
    )


def find_machine(
    bodies: Sequence[Body],
    numbers: Sequence[int],
    stated: Mapping[int, str],
    wanted: Sequence[int],
    axis: Axis | None,
    job: StatedLinks | None = None,
) -> Machine:
    """Of the bodies with these indices. `stated` are the job's roles, and `wanted` bodies on its shaft."""
    solids, job = Solids(bodies, numbers), job or StatedLinks(bodies)
    apart = job.floating | {n for n, role in stated.items() if role in FLOATING_ROLES}
    sides = {
        n: Side(role == "rotor", STATED) for n, role in stated.items() if role != "bearing" and n not in apart
    }
    layout = find_layout(solids, stated, sides, apart)
    if followers := {n for own in layout.shafts for n in followers_on(layout.hinges, own, sides)}:
        layout = find_layout(solids, stated, sides, apart | followers)
    main = _main(layout.shafts, wanted, axis, stated)
    if main is None and (axis or wanted):
        lines = [(axis, set(wanted))] if axis else likely_axes(solids, wanted)
        main = read_about(solids, layout.rest, *lines[0], sides) if lines else None
        if main is None and wanted:
            raise CadbalError(
                "rotor.shaft: {body} is not round about any line. Give {rotor.axis} too.",
                code="shaft-not-round",
                body=label(bodies, wanted[0]),
            )
    if (
        not (axis or wanted or stated)
        and (ring := repeated_bodies_axis(bodies, numbers))
        and not layout.proven
        and not (main and main.parts.bearings)
    ):
        return Machine(dict.fromkeys(numbers, BodyRole("rotor", "it is one of a ring of like bodies")), ring)
    if main is None:
        roles = dict.fromkeys(numbers, BodyRole("rotor", "nothing shows that it stands still"))
        return Machine(roles | {number: BodyRole.stated(role) for number, role in stated.items()})
    is_one_part = len(main.own) == len(numbers) <= thresholds.FEWEST_IN_FRAME
    if not (main.is_sound or is_one_part or main in layout.proven or axis or wanted or stated):
        raise _no_free_shaft(layout.shafts, bodies)
    return _about(main, layout, stated, job)

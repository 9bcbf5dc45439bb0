"""A whole machine: each body's role, the shaft that is judged, and what is still in doubt."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from cadbal.arrays import cross, norm
from cadbal.errors import CadbalError
from cadbal.geometry.axis import Axis
from cadbal.geometry.model import Body
from cadbal.phrases import Answers, Remedy
from cadbal.recognition import thresholds
from cadbal.recognition.arrangement import Side
from cadbal.recognition.doubts import OtherRoles, clashes, find_doubts
from cadbal.recognition.plausibility import implausible
from cadbal.recognition.running_gear import CrankTrain, RunningGear, find_crank_trains
from cadbal.recognition.shafts import Shaft, find_shafts, likely_axes, read_about
from cadbal.recognition.solids import Solids
from cadbal.recognition.spin_axis import NoAxisError
from cadbal.recognition.supports import Support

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
class OtherShaft:
    """A shaft that is not the one being judged."""

    body: int
    bodies: tuple[int, ...]
    axis: Axis


@dataclass(frozen=True, eq=False)
class Machine:
    """`roles` are by the bodies' indices. `supports` lie along `axis`, which is None for a single part."""

    roles: Mapping[int, BodyRole]
    axis: Axis | None = None
    supports: Sequence[Support] = ()
    gear: Sequence[RunningGear] = ()
    others: Sequence[OtherShaft] = ()
    doubts: Sequence[OtherRoles] = ()
    clashes: Sequence[tuple[int, int]] = ()  # a body that turns, and one that is in its way
    implausible: str | None = None  # why the rotor as a whole may have been misread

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


def _gear_roles(gear: RunningGear, bodies: Sequence[Body]) -> Iterator[tuple[int, BodyRole]]:
    big_end = "a master rod" if gear.articulated else "a crankpin"
    yield gear.rod[0], BodyRole("rod", f"it has one eye on {big_end}, and the other on a piston's pin")
    yield from (
        (n, BodyRole("rod", f"it is part of the rod {label(bodies, gear.rod[0])}")) for n in gear.rod[1:]
    )
    for number in gear.piston[:1]:
        yield number, BodyRole("piston", f"it hangs on the small end of {label(bodies, gear.rod[0])}")
    yield from (
        (n, BodyRole("piston", f"it moves with {label(bodies, gear.piston[0])}")) for n in gear.piston[1:]
    )


def _without(gears: Sequence[RunningGear], stated: Mapping[int, str]) -> Iterator[RunningGear]:
    """Bodies leave a rod or a piston where the job gives them another role."""
    for gear in (gear for gear in gears if stated.get(gear.rod[0], "rod") == "rod"):
        rod = tuple(number for number in gear.rod if stated.get(number, "rod") == "rod")
        yield replace(
            gear, rod=rod, piston=tuple(n for n in gear.piston if stated.get(n, "piston") == "piston")
        )


def _joined(gears: Sequence[RunningGear], stated: Mapping[int, str], solids: Solids) -> list[RunningGear]:
    """A body that the job calls a rod or a piston joins the nearest one that was found."""
    kept = list(gears)
    for number, role in stated.items():
        if role in ("rod", "piston") and not any(number in getattr(gear, role) for gear in kept):
            if not kept:
                raise CadbalError(
                    "model.roles: {body} is to be a {role}, but no rod was found on a crankpin. Make it "
                    '"stationary", and give its mass under [engine].',
                    code="rod-not-found",
                    body=label(solids.bodies, number),
                    role=role,
                )
            ends = [
                gear.small_end if role == "piston" else (gear.big_end + gear.small_end) / 2 for gear in kept
            ]
            at = int(norm(ends - solids.centres[number]).argmin())
            gear = kept[at]
            kept[at] = (
                replace(gear, rod=(*gear.rod, number))
                if role == "rod"
                else replace(gear, piston=(*gear.piston, number))
            )
    return kept


def _lies_along(shaft: Shaft, axis: Axis) -> bool:
    tilt = norm(cross(shaft.axis.direction, axis.direction))
    middle = shaft.axis.place(0j, sum(shaft.parts.pieces[shaft.parts.shaft].box[:2]) / 2)
    return bool(
        tilt < thresholds.MATED_TILT and norm(cross(middle - axis.point, axis.direction)) < shaft.parts.scale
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
        return next((shaft for shaft in shafts if _lies_along(shaft, axis)), None)
    turning = {number for number, role in stated.items() if role == "rotor"}
    agreed = [(stated.get(shaft.body, "rotor") == "rotor", len(shaft.own & turning)) for shaft in shafts]
    return shafts[agreed.index(max(agreed))] if shafts else None


def _trains(solids: Solids, stated: Mapping[int, str]) -> list[CrankTrain]:
    """Those that are found, less what the job says is no rod or piston."""
    trains = [replace(train, gear=tuple(_without(train.gear, stated))) for train in find_crank_trains(solids)]
    return [train for train in trains if train.gear]


def _is_carried(shaft: Shaft) -> bool:
    """A leg or a spacer can be round too, but it neither runs in a seat nor carries a wheel."""
    piece, outline = shaft.parts.pieces[shaft.parts.shaft], shaft.parts.outline(shaft.turning)
    slender = piece.end - piece.start > thresholds.SHAFT_SPAN * shaft.parts.scale and not piece.bore
    could_spin = outline.is_round and outline.offset < thresholds.LOPSIDED / 2
    return bool(shaft.parts.bearings) or (
        could_spin and (slender or not shaft.is_bare or len(shaft.supports) > 1)
    )


def _other_shafts(main: Shaft, shafts: Sequence[Shaft], cranks: Collection[Shaft]) -> Iterator[OtherShaft]:
    """What lies round the main axis is its housing, and no shaft of its own."""
    round_main = main.own | {
        n for piece in main.parts.pieces if piece.sweep.whole.any() for n in piece.numbers
    }
    for shaft in shafts:
        likely = shaft.is_sound and shaft.score > thresholds.OTHER_SHAFT * main.score and _is_carried(shaft)
        if (likely or shaft in cranks) and not shaft.own & round_main and not _lies_along(shaft, main.axis):
            yield OtherShaft(shaft.body, tuple(sorted(shaft.own)), shaft.axis)


def _supports(main: Shaft, stated: Mapping[int, str]) -> list[Support]:
    """Those that are found, and what the job calls a bearing."""
    supports = list(main.supports)
    for piece in (piece for piece in main.parts.pieces if stated.get(piece.numbers[0]) == "bearing"):
        if not any(support.start < piece.end and piece.start < support.end for support in supports):
            supports.append(Support(*piece.box[:3], "bearing"))
    return sorted(supports, key=lambda support: support.middle)


def _about(
    main: Shaft,
    gear: Sequence[RunningGear],
    others: Sequence[OtherShaft],
    solids: Solids,
    stated: Mapping[int, str],
) -> Machine:
    bodies, pieces = solids.bodies, main.parts.pieces
    roles = dict.fromkeys(solids.numbers, BodyRole("other-shaft", "it moves with another crank"))
    roles |= dict(_roles_about(main, bodies))
    for other in others:
        why = f"it turns with {label(bodies, other.body)}, about another axis"
        roles |= dict.fromkeys(other.bodies, BodyRole("other-shaft", why))
    pistons = [solids.volume(own.piston[0]) for own in gear if own.piston]
    for number in (n for n in solids.numbers if roles[n].role == "stationary"):
        if any(abs(solids.volume(number) / volume - 1) < thresholds.FLAT for volume in pistons):
            roles[number] = BodyRole(
                "piston", "it is like the other pistons, but no rod joins it to the crank"
            )
    roles |= {number: role for own in gear for number, role in _gear_roles(own, bodies)}
    roles |= {number: BodyRole.stated(role) for number, role in stated.items()}
    doubts = find_doubts(main, {number for other in others for number in other.bodies} | set(stated))
    struck = [(pieces[a].numbers[0], pieces[b].numbers[0]) for a, b in clashes(main)]
    return Machine(
        roles, main.axis, _supports(main, stated), gear, others, list(doubts), struck, implausible(main)
    )


def find_machine(
    bodies: Sequence[Body],
    numbers: Sequence[int],
    stated: Mapping[int, str],
    wanted: Sequence[int],
    axis: Axis | None,
) -> Machine:
    """Of the bodies with these indices. `stated` are the job's roles, and `wanted` bodies on its shaft."""
    solids = Solids(bodies, numbers)
    trains = _trains(solids, stated)
    moving = {n for train in trains for gear in train.gear for n in (*gear.rod, *gear.piston)}
    rest = [n for n in numbers if n not in moving and stated.get(n) not in ("rod", "piston")]
    sides = {n: Side(role == "rotor", STATED) for n, role in stated.items() if role != "bearing"}
    cranks = {
        shaft: train for train in trains if (shaft := read_about(solids, rest, train.axis, (), sides, train))
    }
    free = [n for n in rest if not any(n in shaft.own for shaft in cranks)]
    shafts = [*cranks, *(find_shafts(solids, free, sides) if free else ())]
    main = _main(shafts, wanted, axis, stated)
    if main is None and (axis or wanted):
        lines = [(axis, set(wanted))] if axis else likely_axes(solids, wanted)
        main = read_about(solids, rest, *lines[0], sides) if lines else None
        if main is None and wanted:
            raise CadbalError(
                "rotor.shaft: {body} is not round about any line. Give {rotor.axis} too.",
                code="shaft-not-round",
                body=label(bodies, wanted[0]),
            )
    gear = _joined(cranks[main].gear if main in cranks else (), stated, solids)
    if main is None:
        roles = dict.fromkeys(numbers, BodyRole("rotor", "nothing shows that it stands still"))
        return Machine(roles | {number: BodyRole.stated(role) for number, role in stated.items()})
    is_one_part = len(main.own) == len(numbers) <= thresholds.FEWEST_IN_FRAME
    if not (main.is_sound or is_one_part or main in cranks or axis or wanted or stated):
        raise _no_free_shaft(shafts, bodies)
    return _about(main, gear, list(_other_shafts(main, shafts, cranks)), solids, stated)

"""From the job's model to the part that turns, and the machine round it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from cadbal.errors import CadbalError
from cadbal.findings import Doubt
from cadbal.geometry.axis import Axis
from cadbal.geometry.model import Body
from cadbal.geometry.part import Part, matching, names_of, read_part, weigh_part
from cadbal.job.keys import say_unused
from cadbal.job.links import JointTable, MachineLinkTable
from cadbal.job.rotor import MachineTable
from cadbal.notes import Notes
from cadbal.phrases import Phrase, Remedy
from cadbal.recognition.machine import STATED, BodyRole, Machine, find_machine, label
from cadbal.recognition.solids import Solids
from cadbal.recognition.spin_axis import NoAxisError
from cadbal.recognition.stated_links import StatedLinks


def _is_for_another_shaft(
    bodies: Sequence[Body], own: Sequence[int], stated: Mapping[int, str], wanted: Sequence[int]
) -> bool:
    """Whether the roles put a wanted body on another shaft, or a body that turns with one."""
    elsewhere = {index for index, role in stated.items() if role == "other-shaft"}
    if not (wanted and elsewhere):
        return False
    if elsewhere & set(wanted):
        return True
    rest = {index: role for index, role in stated.items() if index not in elsewhere}
    with suppress(CadbalError):
        others = find_machine(bodies, own, rest, [], None).others
        return any(elsewhere & set(other.bodies) for other in others if set(wanted) & set(other.bodies))
    return False


def _machine(
    part: Part,
    table: MachineTable,
    job: StatedLinks,
    shaft: int | str | None,
    axis: Axis | None,
    notes: Notes,
) -> Machine:
    bodies = part.model.bodies
    stated = {i: role for key, role in table.roles.items() for i in matching(bodies, key, "model.roles")}
    excluded = {i for key in table.exclude for i in matching(bodies, str(key), "model.exclude")}
    added = {i for i in part.chosen if bodies[i].correction}
    stated = {i: role for i, role in stated.items() if i not in excluded | added}
    own = [index for index in part.chosen if index not in added]
    wanted = [] if shaft is None else [i for i in matching(bodies, str(shaft), "rotor.shaft") if i in own]
    if _is_for_another_shaft(bodies, own, stated, wanted):
        notes.assume(
            "The job's roles were written for another shaft, so they are not used.",
            code="roles-not-used",
            decisive=True,
        )
        stated = {}
    roles = dict.fromkeys(part.left_out, BodyRole("excluded", "the job leaves it out"))
    roles |= dict.fromkeys(added, BodyRole("rotor", "it is a correction that cadbal added"))
    why = (
        "the job includes it" if table.include
        else "it is the only body" if len(own) < 2
        else "it is part of an FE mesh, which is taken as one part" if part.model.kind == "fe-mesh"
        else STATED if all(stated.get(index) == "rotor" for index in own)
        else None
    )  # fmt: skip
    if why:
        for key in (key for key in ("link", "joint") if getattr(job, f"{key}s")):
            say_unused(f"[[{key}]]", f"every body that counts turns, since {why}", notes)
        if shaft is not None and not wanted:
            raise CadbalError(
                f"rotor.shaft: '{shaft}' is not among the bodies that the job counts.",
                code="shaft-does-not-turn",
            )
        if shaft is not None:
            notes.warn(
                "rotor.shaft has no effect: every body that counts turns, since {why}.",
                code="unused-key",
                why=why,
            )
        roles |= dict.fromkeys(own, BodyRole("rotor", why))
        return Machine(roles | {index: BodyRole.stated(role) for index, role in stated.items()})
    notes.progress("Finding what turns")
    if shaft is not None and not any(stated.get(index, "rotor") == "rotor" for index in wanted):
        raise CadbalError(
            f"rotor.shaft: the job's own roles or exclude say that '{shaft}' does not turn.",
            code="shaft-does-not-turn",
        )
    solids = Solids(bodies, own)
    for index in [
        index for index in {solids.original(i): i for i in own}.values() if solids.is_damaged(index)
    ][:3]:
        notes.warn(
            "{body} has a damaged face, so the roles and bearings round it may be wrong. Heal it in CAD, or "
            "check them with `cadbal inspect`.",
            code="damaged-face",
            bodies=[index + 1],
            doubt=Doubt("Are the roles and the bearings right?", as_taken="They are"),
            body=label(bodies, index),
        )
    machine = find_machine(bodies, own, stated, wanted, axis, job)
    return replace(machine, roles=roles | dict(machine.roles))


def _say_roles(machine: Machine, part: Part, notes: Notes) -> None:
    bodies = part.model.bodies

    def listed(indices: Sequence[int]) -> str:
        return (
            label(bodies, indices[0])
            if len(indices) == 1
            else f"{len(indices)} bodies ({names_of([bodies[i] for i in indices])})"
        )

    # Those that the job names come first, since a long list is cut short.
    left_out = machine.having("stationary", "bearing", "other-shaft")
    left_out.sort(key=lambda index: not machine.roles[index].is_stated)
    if any(not machine.roles[index].is_stated for index in left_out):
        notes.assume(
            "Only the rotor is counted: {counted}. Left out, as bearings or as not turning with it: "
            "{left_out}. If that is wrong, set {model.roles}.",
            code="bodies-left-out",
            bodies=[index + 1 for index in left_out],
            decisive=True,
            counted=listed(part.chosen),
            left_out=listed(left_out),
        )
    if machine.others:
        choices = Phrase.joined(
            ", ",
            (
                Phrase(
                    "{remedy} ('{name}')",
                    remedy=Remedy({"rotor.shaft": own.bodies[0] + 1}),
                    name=bodies[own.bodies[0]].name,
                )
                for own in machine.others[:8]
            ),
        )
        notes.assume(
            "The machine has {count} shafts, and one is judged at a time. For another, give {choices}.",
            code="other-shafts",
            decisive=True,
            count=len(machine.others) + 1,
            choices=choices,
        )
    for turning, still in machine.clashes[:3]:
        notes.warn(
            "As drawn, {body} would strike {struck} when it turns.",
            code="clash",
            bodies=[turning + 1, still + 1],
            body=label(bodies, turning),
            struck=label(bodies, still),
        )


def load_machine(
    table: MachineTable,
    links: Sequence[MachineLinkTable],
    joints: Sequence[JointTable],
    shape: object,
    shaft: int | str | None,
    axis: Axis | None,
    name: str,
    notes: Notes,
) -> tuple[Part, Machine]:
    """The part is the rotor alone. `shaft` and `axis` are the job's, and `name` is for messages."""
    part = read_part(table, shape, notes)
    try:
        machine = _machine(part, table, StatedLinks(part.model.bodies, links, joints), shaft, axis, notes)
    except NoAxisError as error:
        raise error.of(name, weigh_part(part, table, notes)) from None
    if not (turning := machine.having("rotor")):
        raise CadbalError(
            f'{name}: model.roles leaves no body that turns. Give at least one the role "rotor".',
            code="no-body-left",
        )
    moving = (
        [n for link in work.driven[1:] for n in work.links[link].bodies] if (work := machine.linkwork) else []
    )
    part = replace(part, chosen=tuple(turning))
    _say_roles(machine, part, notes)
    return weigh_part(part, table, notes, moving=moving), machine

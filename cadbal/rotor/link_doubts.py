"""What a machine's mechanism leaves open: shafts with no drive, parts that it cannot hold, and its frame."""

from collections.abc import Sequence

from cadbal.dynamics.mechanism import MAIN
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.tolerance import judge
from cadbal.findings import EVERY_PURPOSE, Doubt, Reading
from cadbal.geometry.part import names_of
from cadbal.notes import Notes
from cadbal.phrases import Remedy
from cadbal.recognition.links import Linkwork
from cadbal.recognition.machine import label
from cadbal.recognition.solids import is_parallel
from cadbal.rotor.alignment import AlignedPart
from cadbal.rotor.rotor import Rotor
from cadbal.units import G_MM


def _doubt_undriven(
    rotor: Rotor, aligned: AlignedPart, work: Linkwork, number: int, given: Sequence[object], notes: Notes
) -> None:
    """At the rotor's speed, a shaft matters if it has loops, or is out of balance by more than is usual."""
    link, bodies = work.links[number], aligned.part.model.bodies
    assert link.axis
    own = Moments.total(bodies[index].moments for index in link.bodies).moved(link.axis.from_model)
    usual = judge(rotor.moments + own, (), rotor.tolerance.or_usual).static.permissible or 0.0
    ends = link.bearings_on(link.axis)
    size = max([abs(own.unbalance), *(abs(own.share(ends[0], ends[-1])) for _ in ends[1:2])])
    matters, name = work.drives_links(number) or size > usual, label(bodies, link.bodies[0])
    size = abs(own.unbalance) if abs(own.unbalance) > usual else size
    if is_parallel(link.axis, aligned.axis):
        answers = [
            Remedy({"link": [*given, {"bodies": [link.bodies[0] + 1], "ratio": ratio}]}, words)
            for ratio, words in (
                (None, "So many times the rotor's speed, or negative against it"),
                (0, "It stands still"),
            )
        ]
        notes.assume(
            "Nothing that is drawn drives the shaft {name}, "
            "so its unbalance of {unbalance:.4g g·mm} is not in the loads.",
            matters,
            code="shaft-not-driven",
            bodies=[index + 1 for index in link.bodies],
            doubt=Doubt(f"How fast does {name} turn?", answers=answers, matters_to=("loads",))
            if matters
            else None,
            name=name,
            unbalance=size * G_MM,
        )
    else:
        doubt = Doubt(
            f"May {name} be left out?",
            as_taken="It may",
            subject=str(link.bodies[0] + 1),
            matters_to=("loads",),
        )
        notes.assume(
            "The shaft {name} lies at an angle to the rotor, "
            "so its unbalance of {unbalance:.4g g·mm} is not in "
            "the loads. For its own, give {remedy}.",
            matters,
            code="shaft-at-an-angle",
            bodies=[index + 1 for index in link.bodies],
            doubt=doubt if matters else None,
            name=name,
            unbalance=size * G_MM,
            remedy=Remedy({"rotor.shaft": link.bodies[0] + 1}),
        )


def _doubt_unmodelled(aligned: AlignedPart, work: Linkwork, notes: Notes) -> None:
    """Their mass times their travel bounds what they can do, as an unbalance at any angle."""
    bodies = aligned.part.model.bodies
    for own in aligned.machine.unmodelled:
        moments = [bodies[index].moments.moved(aligned.axis.from_model) for index in own.bodies]
        most = Moments.total(
            Moments.massless(part.mass * own.travel, float(part.centre[2])) for part in moments
        )
        is_on_rotor = work.link_of(own.shaft) == MAIN or any(work.link_of(n) == MAIN for n in own.bodies)
        doubt = Doubt(
            "May their motion be left out?",
            [Reading(errors=most.matrix[None])],
            as_taken="It may",
            subject=str(own.bodies[0] + 1),
            is_range=True,
            matters_to=EVERY_PURPOSE if is_on_rotor else ("loads",),
        )
        notes.warn(
            "The machine has {kind}, which cadbal cannot move: {names}. "
            "That may be worth up to {most:.3g g·mm}.",
            code="beyond-the-model",
            bodies=[index + 1 for index in own.bodies],
            doubt=doubt,
            kind=own.kind,
            names=names_of([bodies[index] for index in own.bodies]),
            most=abs(most.unbalance) * G_MM,
        )


def _doubt_frame(aligned: AlignedPart, other: Sequence[int], work: Linkwork, notes: Notes) -> None:
    bodies, frame = aligned.part.model.bodies, aligned.machine.having("stationary")
    largest = max(frame, key=lambda index: bodies[index].shape.moments.mass)
    answers = [
        Remedy({"model.roles": {str(index + 1): "stationary"}}, label(bodies, index))
        for index in (largest, other[0])
    ]
    notes.warn(
        "The linkage would also turn with {other} held still, in place of {frame}.",
        code="frame-in-doubt",
        bodies=[largest + 1, other[0] + 1],
        doubt=Doubt("Which link is the frame?", answers=answers, matters_to=("correction", "loads")),
        other=label(bodies, other[0]),
        frame=label(bodies, largest),
    )


def _doubt_orbits(aligned: AlignedPart, work: Linkwork, notes: Notes) -> None:
    """A link that nothing keeps from turning may be fast on its eccentric, and then its own centre counts."""
    bodies = aligned.part.model.bodies
    for number in aligned.machine.loose_orbits:
        link, pin = (
            work.links[number],
            next(own for own in work.joints_on(aligned.axis) if own.second == number),
        )
        own = Moments.total(bodies[index].moments for index in link.bodies).moved(aligned.axis.from_model)
        change = own + Moments.point(-own.mass, getattr(pin, "at", 0j), float(own.centre[2]))
        answers = [
            Remedy({"model.roles": {str(index + 1): role for index in link.bodies}}, words)
            for role, words in (
                ("orbiting", "It goes round without turning"),
                ("rotor", "It is fixed on the shaft"),
            )
        ]
        name = label(bodies, link.bodies[0])
        notes.assume(
            "{name} is taken to go round on its eccentric without turning.",
            code="orbit-assumed",
            bodies=[index + 1 for index in link.bodies],
            doubt=Doubt(f"Does {name} turn with the shaft?", [Reading(change.matrix)], answers),
            name=name,
        )


def doubt_links(rotor: Rotor, aligned: AlignedPart, given: Sequence[object], notes: Notes) -> None:
    """Of an assembly. `given` are the job's own [[link]] tables, which an answer keeps."""
    if (work := aligned.machine.linkwork) is None:
        return
    for number, link in enumerate(work.links):
        if link in aligned.machine.others and number not in work.driven and link.ratio != 0:
            _doubt_undriven(rotor, aligned, work, number, given, notes)
        elif link in aligned.machine.others and number in work.driven and not link.is_sure:
            name = label(aligned.part.model.bodies, link.bodies[0])
            answer = Remedy(
                {"link": [*given, {"bodies": [index + 1 for index in link.bodies]}]}, "Those that were taken"
            )
            notes.warn(
                "What turns with the shaft {name} is partly a guess, and it changes the loads.",
                code="shaft-in-doubt",
                bodies=[index + 1 for index in link.bodies],
                doubt=Doubt(f"Which bodies turn with {name}?", answers=[answer], matters_to=("loads",)),
                name=name,
            )
    _doubt_unmodelled(aligned, work, notes)
    _doubt_orbits(aligned, work, notes)
    if other := aligned.machine.other_frame:
        _doubt_frame(aligned, other, work, notes)

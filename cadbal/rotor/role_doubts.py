"""Where the machine can be read in two ways: the other reading, and the question that settles it."""

from collections.abc import Mapping

from cadbal.dynamics.moments import Moments
from cadbal.dynamics.tolerance import judge
from cadbal.findings import EVERY_PURPOSE, Doubt, Reading
from cadbal.notes import Notes
from cadbal.phrases import Phrase, Remedy
from cadbal.recognition.doubts import OtherRoles
from cadbal.recognition.machine import label
from cadbal.recognition.plausibility import is_casing
from cadbal.rotor.alignment import AlignedPart
from cadbal.rotor.rotor import Rotor
from cadbal.units import G_MM

_MOST_NAMED = 4
_SLIGHT = 0.5  # of a plane's limit: a guess that moves it by less is shown among the other assumptions


def _answer(words: str, roles: Mapping[int, str]) -> Remedy:
    return Remedy({"model.roles": {str(index + 1): role for index, role in roles.items()}}, words)


def _say_guess(rotor: Rotor, aligned: AlignedPart, other: OtherRoles, notes: Notes) -> None:
    bodies, tolerance = aligned.part.model.bodies, rotor.tolerance.or_usual
    changes = [bodies[index].moments * (1 if role == "rotor" else -1) for index, role in other.roles.items()]
    change = Moments.total(changes).moved(aligned.axis.from_model)
    if (rotor.moments + change).mass < 1e-9 * rotor.moments.mass:
        return
    now, then = (judge(own, rotor.bearings, tolerance) for own in (rotor.moments, rotor.moments + change))
    taken, otherwise = (
        max(abs(at.unbalance) for at in (own.static, *own.bearings)) * G_MM for own in (now, then)
    )
    as_taken = {index: "stationary" if role == "rotor" else "rotor" for index, role in other.roles.items()}
    named = ", ".join(label(bodies, index) for index in other.bodies[:_MOST_NAMED])
    if len(other.bodies) > 1:
        named += " and others" if len(other.bodies) > _MOST_NAMED else ""
        question, guess = (
            f"Which of these turn: {named}?",
            Phrase("The roles of {named} are guessed.", named=named),
        )
        answers = [_answer("As they were taken", as_taken), _answer("The other way", other.roles)]
    else:
        own = aligned.machine.roles[other.bodies[0]]
        turns = own.role == "rotor"
        question = f"Does {named} turn?"
        guess = Phrase(
            "{named} was taken {to} turn, since {why}.",
            named=named,
            to="to" if turns else "not to",
            why=own.why,
        )
        turning, still = (as_taken, other.roles) if turns else (other.roles, as_taken)
        answers = [_answer("It turns", turning), _answer("It stands still", still)]
    notes.assume(
        "{guess} The worst plane has {taken:.4g g·mm} as it was taken, and {otherwise:.4g g·mm} the other "
        "way.",
        any(
            abs(a.unbalance - b.unbalance) > _SLIGHT * (a.permissible or 0)
            for a, b in zip(now.decisive, then.decisive)
        ),
        code="role-guessed",
        bodies=[index + 1 for index in other.roles],
        doubt=Doubt(question, [Reading(change.matrix)], answers, exclusive=True, matters_to=EVERY_PURPOSE),
        guess=guess,
        taken=taken,
        otherwise=otherwise,
    )


def doubt_roles(rotor: Rotor, aligned: AlignedPart, notes: Notes) -> None:
    """A rotor that does not look like one, pistons with no rods, and each guessed role."""
    machine, bodies = aligned.machine, aligned.part.model.bodies
    if reason := machine.implausible:
        numbers = [index + 1 for index in aligned.part.chosen]
        answer = Remedy({"model.include": numbers}, "Those that are shown as the rotor")
        notes.warn(
            "The bodies that were taken to turn do not look like one rotor: {reason}.",
            code="implausible-rotor",
            bodies=numbers,
            doubt=Doubt("Which bodies turn?", answers=[answer], matters_to=EVERY_PURPOSE),
            reason=reason,
        )
    if is_casing(aligned.pieces, aligned.features):
        notes.warn(
            "It looks like a casing: it has a flat side to stand on, and a round chamber. "
            "If a wheel was fused "
            "with it, export the two as separate bodies.",
            code="looks-like-a-casing",
            doubt=Doubt("Does the whole of it turn?", as_taken="It does", matters_to=EVERY_PURPOSE),
        )
    if (
        (spare := machine.undriven_pistons)
        and rotor.engine
        and len(rotor.engine.bobweights) == len(machine.gear)
    ):
        answer = _answer("Leave them out", dict.fromkeys(spare, "stationary"))
        notes.warn(
            "{count} piston(s) have no rod, and are not counted. Add the rods to the assembly, or list "
            "every [[engine.cylinder]] in a job.",
            code="piston-without-rod",
            bodies=[index + 1 for index in spare],
            doubt=Doubt(
                f"What drives {label(bodies, spare[0])}?", answers=[answer], matters_to=EVERY_PURPOSE
            ),
            count=len(spare),
        )
    for other in machine.doubts:
        _say_guess(rotor, aligned, other, notes)

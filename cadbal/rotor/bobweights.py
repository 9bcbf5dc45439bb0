"""What a crank's pins may carry beside what is counted: rods that are not given, caps, and big ends."""

from cadbal.dynamics.moments import Moments
from cadbal.findings import JUDGING, Doubt, Reading
from cadbal.notes import Notes
from cadbal.phrases import Remedy
from cadbal.recognition.features import Features, Pin
from cadbal.rotor import thresholds
from cadbal.rotor.rotor import Rotor


def _may_carry_rod(pin: Pin, rotor: Rotor, features: Features) -> bool:
    """One between two webs does. So may an overhung one, if a rod could pass over the shaft's end."""
    seat = pin.cylinder
    if not features.journals:
        return False
    if seat.shoulders == 2 or not seat.convex:
        return True
    assert rotor.aligned
    quarter = seat.length / 4
    is_alone = all(
        other is pin or other.cylinder.end <= seat.start or seat.end <= other.cylinder.start
        for other in features.pins
    )
    beside = max(
        piece.sweep.reach_between(seat.start + quarter, seat.end - quarter) for piece in rotor.aligned.pieces
    )
    is_passed = any(own.start < seat.middle < own.end for own in (*features.journals, *features.tapers))
    is_free = not is_passed and beside < abs(pin.centre) + thresholds.PIN_HEAD * seat.radius
    return is_alone and is_free and seat.length < thresholds.LONGEST_PIN * seat.radius


def _is_loaded(pin: Pin, rotor: Rotor) -> bool:
    """Whether the job puts a mass of its own on it."""
    seat = pin.cylinder
    return any(
        abs(mass.centre[2] - seat.middle) <= seat.length
        and (mass.unbalance * pin.centre.conjugate()).real > 0
        for mass in (*rotor.masses, *rotor.carried)
    )


def _without_rods(rotor: Rotor, features: Features, notes: Notes) -> None:
    pins = [pin for pin in features.pins if _may_carry_rod(pin, rotor, features)]
    if not pins or all(_is_loaded(pin, rotor) for pin in pins):
        return
    # Like bobweights, which together weigh no more than the crank does.
    most = Moments.total(
        Moments.point(rotor.moments.mass / len(pins), pin.centre, pin.cylinder.middle) for pin in pins
    )
    keys = ("rotating_mass", "reciprocating_mass", "rod_length")
    notes.warn(
        "A crank's counterweights also balance its rods and pistons, but none are given, so no bobweights "
        "are counted.",
        code="no-rods",
        doubt=Doubt(
            "What is the bobweight?",
            [Reading(most.matrix)],
            [Remedy({f"engine.{key}": None for key in keys}, "For each cylinder")],
            as_taken="Nothing runs on its pins",
            is_range=True,
            matters_to=JUDGING,
        ),
    )


def doubt_bobweights(rotor: Rotor, features: Features, notes: Notes) -> None:
    """Of a crank that has a model."""
    if (setup := rotor.engine) is None:
        _without_rods(rotor, features, notes)
        return
    cylinders = setup.engine.cylinders
    if not any(own.rotating for own in setup.parts):
        most = Moments.total(
            Moments.point(thresholds.HEAVIEST_BIG_END * own.reciprocating_mass, own.pin, own.position)
            for own in cylinders
        )
        answers = [
            Remedy({"engine.rotating_mass": None}, "The rod's big end"),
            Remedy({"engine.rotating_mass": 0}, "Nothing"),
        ]
        doubt = Doubt(
            "What rotates with each crankpin?",
            [Reading(most.matrix)],
            answers,
            is_range=True,
            matters_to=JUDGING,
        )
        notes.withdraw("no-rotating-mass")
        notes.warn(
            "No rotating mass is given, so the bobweights are too light.",
            code="no-rotating-mass",
            doubt=doubt,
        )
    for number, (own, parts) in enumerate(zip(cylinders, setup.parts), 1):
        if parts.lacks_cap:  # a cap with its bolts is lighter than the rest of the big end
            most = Moments.point(parts.rotating["big_end"], own.pin, own.position)
            answers = [Remedy({"engine.rotating_mass": None}, "With its cap")]
            notes.warn(
                "The rod of cylinder {cylinder} has no cap, so its big end is too light.",
                code="rod-without-cap",
                doubt=Doubt(
                    "What does the rod's big end weigh?",
                    [Reading(most.matrix)],
                    answers,
                    "It has no cap",
                    is_range=True,
                ),
                cylinder=number,
            )

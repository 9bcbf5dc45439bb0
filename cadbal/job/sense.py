"""Speeds, masses and sizes that are absurd for the rest of their job. Each is a doubt."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cadbal.findings import JUDGING, Doubt, Reading
from cadbal.job.materials import STEEL
from cadbal.job.rotor import MassTable, RotorTable
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.units import METRE, rad_per_s

CHECK_UNITS = "Check the units: plain numbers are taken as millimetres, kilograms, megapascals and rpm."
_FASTEST_RIM = 700  # m/s; steel bursts sooner
_SLOWEST_RIM, _SLOW = 1.0, 100  # m/s and rpm; what is under both is hardly ever balanced
_FASTEST = 1e6  # rpm
_LOOSEST_LIMIT = 0.05  # of the radius, as the eccentricity that a limit allows
_FARTHEST = 10  # times the job's other sizes
_HEAVIEST = 30  # times the model
_LEAST_SIZE = 10  # mm; smaller radii are eccentricities, and say nothing of the rotor's size
_LOST_POINT = (25, 63)  # grades
Planes = Sequence[tuple[float, float | None]]


class ModelSize(NamedTuple):
    """Of the bodies that turn. All are zero where there is no model."""

    mass: float = 0.0
    radius: float = 0.0
    length: float = 0.0


def ball(mass: float) -> float:
    """The diameter of so much steel, as a measure of the room that it needs."""
    return float(np.cbrt(6 * mass / STEEL.density / np.pi))


def warn_of_absurd(
    text: str, notes: Notes, code: str, limits: Sequence[float] = (), has_model: bool = True
) -> None:
    """`limits` are what the value that may have been meant would make of the tolerance, if that is all."""
    doubt = Doubt(
        "Is that meant?",
        [Reading(limit=own) for own in limits],
        as_taken="It is",
        matters_to=JUDGING if has_model and not limits else ("verdict",),
    )
    notes.warn(text if limits else text + f". {CHECK_UNITS}", code=code, doubt=doubt)


def _speed(rotor: RotorTable, radius: float, is_rim: bool, notes: Notes) -> None:
    if not (rpm := rotor.rpm):
        return
    rim, effect = rad_per_s(rpm) * radius * METRE, 0 if rotor.limit else 1  # a stated limit is for any speed
    if rim > _FASTEST_RIM or rpm > _FASTEST:
        text = Phrase(
            "{speed:,.7g rpm} is absurd: a radius of {radius:.4g mm} then moves at {rim:,.0f m/s}. ",
            speed=rpm,
            radius=radius,
            rim=rim,
        )
        warn_of_absurd(text + CHECK_UNITS, notes, code="absurd-speed", limits=[60.0**effect])
    elif rim < _SLOWEST_RIM and rpm < (_SLOW if is_rim else _SLOW / 4):
        text = Phrase(
            "{speed:g rpm} is absurdly slow for this rotor, and hides its unbalance. Is it {meant:g rpm}, "
            "or {hertz:g Hz}?",
            speed=rpm,
            meant=rpm * 1e3,
            hertz=rpm,
        )
        warn_of_absurd(text, notes, code="absurd-speed", limits=[60.0**-effect, 1e3**-effect])


def _bearings(bearings: Sequence[float], positions: Sequence[float], size: float) -> Iterator[str]:
    span = max(bearings) - min(bearings)
    far = float(max((abs(at - np.mean(bearings)) for at in positions), default=0.0))
    if size > 2 * _FARTHEST * span:
        yield Phrase(
            "Bearings {span:.4g mm} apart are absurd for a rotor {size:.4g mm} in size", span=span, size=size
        )
    elif far > _FARTHEST * span:
        yield Phrase(
            "A mass or a plane lies {far:.4g mm} from bearings that are {span:.4g mm} apart, which is absurd",
            far=far,
            span=span,
        )


def _masses(masses: Sequence[MassTable], model: ModelSize, size: float) -> Iterator[str]:
    for number, mass in enumerate((own.mass or 0.0 for own in masses), 1):
        start = Phrase("Mass {number}, {mass:.4g kg}, is absurd for a ", number=number, mass=mass)
        if model.mass and mass > _HEAVIEST * model.mass:
            yield start + Phrase("model of {model:.4g kg}", model=model.mass)
        elif not model.mass and _LEAST_SIZE < size < ball(mass) / 2:
            yield start + Phrase("rotor {size:.4g mm} in size", size=size)


def warn_of_absurd_rotor(
    rotor: RotorTable, masses: Sequence[MassTable], planes: Planes, model: ModelSize, notes: Notes
) -> None:
    """`planes` are positions, each with its radius if it has one."""
    radii = [own.radius for own in masses if own.radius and not own.unbalance]
    plane_radii = [radius for _, radius in planes if radius]
    positions = [*(own.position for own in masses if own.position is not None), *(at for at, _ in planes)]
    radius, has_model = model.radius or max(radii + plane_radii, default=0.0), bool(model.mass)
    size = max(2 * radius, model.length, *(float(np.ptp(own or [0])) for own in (rotor.bearings, positions)))
    _speed(rotor, radius, bool(model.radius), notes)
    if (grade := rotor.grade or 0) in _LOST_POINT:
        text = Phrase(
            "G{grade:g} is not one of the standard's grades. Is it G{meant:g}?", grade=grade, meant=grade / 10
        )
        warn_of_absurd(text, notes, code="absurd-grade", limits=[0.1])
    total = model.mass + sum(own.mass or 0.0 for own in masses)
    if rotor.limit and model.mass and (off := rotor.limit / total) > _LOOSEST_LIMIT * radius:
        text = Phrase(
            "The limit is absurd for a rotor of {mass:.4g kg}: it allows {offset:.3g mm} off centre. ",
            mass=total,
            offset=off,
        )
        warn_of_absurd(text + CHECK_UNITS, notes, code="absurd-limit", limits=[1e-3])
    for clause in (
        _bearings(rotor.bearings, positions, max(2 * radius, model.length)) if rotor.bearings else ()
    ):
        warn_of_absurd(clause, notes, code="absurd-bearings", has_model=has_model)
    for clause in _masses(masses, model, size):
        warn_of_absurd(clause, notes, code="absurd-mass", has_model=has_model)
    if model.radius and (far := max(radii + plane_radii, default=0.0)) > _FARTHEST * model.radius:
        text = Phrase(
            "A radius of {radius:.4g mm} is absurd for a model whose own is {model:.4g mm}",
            radius=far,
            model=model.radius,
        )
        warn_of_absurd(text, notes, code="absurd-radius")
    if (near := min(plane_radii, default=radius)) < radius / _FARTHEST:
        notes.warn(  # it changes the masses to add, and no verdict
            "A correction plane's radius of {radius:.4g mm} is absurd for a rotor that reaches "
            "{reach:.4g mm}. {advice}",
            code="absurd-plane-radius",
            radius=near,
            reach=radius,
            advice=CHECK_UNITS,
        )

"""Doubts that follow from a rotor's own state, and so are worked out again once it is corrected.

Other findings say what was assumed. These are shown only where they become the question.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from cadbal.arrays import alike
from cadbal.dynamics.moments import Moments
from cadbal.findings import JUDGING, Doubt, Finding, Reading
from cadbal.job.materials import AS_THE_PART
from cadbal.phrases import Phrase, Remedy
from cadbal.rotor.rotor import Rotor
from cadbal.units import G_MM

if TYPE_CHECKING:
    from cadbal.geometry.model import Body

_SAME_PART = 1e-4  # bodies whose volume and size differ by less have one shape


def _densities(rotor: Rotor, bodies: Sequence[Body], drawn: Rotor) -> Iterator[Finding]:
    """Each kind of body may be of any density that it could have, whatever the others are."""
    if not (open_ones := [body for body in bodies if body.other_densities]):
        return
    from cadbal.geometry.part import names_of

    marks = np.array([(body.shape.moments.mass, body.shape.moments.gyration) for body in open_ones])
    by_kind: dict[tuple[int, str], list[Body]] = {}
    for shape, members in enumerate(alike(marks, _SAME_PART * marks)):
        for body in (open_ones[index] for index in members):  # CAD programs number their copies
            by_kind.setdefault((shape, re.sub(r"[\W\d_]+", "", body.name).lower()), []).append(body)
    kinds = list(by_kind.values())
    matching = [body for body in bodies if body.correction and body.material == AS_THE_PART]
    if len(kinds) == 1:
        kinds[0] += matching
    is_all = len(kinds[0]) == len(bodies)
    if is_all and not (rotor.tolerance.limit or rotor.masses or rotor.engine or rotor.half_keys):
        return  # the unbalance and its limit are both in proportion to the density
    assert drawn.aligned
    part = drawn.aligned.part
    numbers = tuple(index + 1 for index in part.chosen if part.model.bodies[index].other_densities)
    answers = [Remedy({"model.materials": None}, "Each of its own material")]
    if len(numbers) == len(part.own_bodies):
        answers[:0] = [Remedy({"model.material": name}, f"All of {name}") for name in ("steel", "aluminium")]
    text = Phrase(
        "The answer depends on the density of {names}, which is not known.", names=names_of(open_ones)
    )
    for own in kinds:
        volume, taken = Moments.total(body.shape.moments for body in own).matrix, own[0].density or 0.0
        readings = [Reading(volume * (other - taken), in_model=True) for other in own[0].other_densities]
        doubt = Doubt("What is the rotor made of?", readings, answers, is_range=True, matters_to=JUDGING)
        yield Finding("unknown-density", "warning", text, numbers, doubt=doubt)


def _extent(rotor: Rotor) -> tuple[float, float, float]:
    """Its two ends and its radius."""
    if features := rotor.features:
        return features.start, features.end, features.radius
    places = np.array([own.centre for own in (*rotor.masses, *rotor.bobweights)])
    return float(places[:, 2].min()), float(places[:, 2].max()), float(np.abs(places[:, :2]).max())


def nearest_bearings(rotor: Rotor) -> tuple[float, ...]:
    """For a rotor whose bearings nobody knows: they are seldom nearer together than its length or radius."""
    if rotor.bearings or rotor.bearings_given:
        return ()
    start, end, radius = _extent(rotor)
    span, centre = max(end - start, radius), float(rotor.moments.centre[2])
    return (centre - span / 2, centre + span / 2) if span else ()


def _own_couple(rotor: Rotor) -> complex:
    """The least that one plane within it could leave."""
    moments, (start, end, _) = rotor.moments, _extent(rotor)
    best = (moments.couple() / moments.unbalance).real if moments.unbalance else start
    return moments.couple(min(max(best, start), end))


def _couple(rotor: Rotor, drawn: Rotor, is_one_plane: bool) -> Iterator[Finding]:
    """A job that names one plane has settled for the couple which that adds, but not for the part's own."""
    if bearings := nearest_bearings(rotor):
        centre, span = sum(bearings) / 2, bearings[1] - bearings[0]
        couple = rotor.moments.couple(centre)
        if is_one_plane:
            couple = min(couple, _own_couple(drawn), key=abs)
        text = Phrase(
            "The static unbalance alone {verb} within the limit, but a couple of {couple:,.4g g·mm²} could "
            "take it beyond, on bearings {span:.3g mm} apart.",
            verb="is" if rotor is drawn else "can be brought",
            couple=abs(couple) * G_MM,
            span=span,
        )
        answers = [
            Remedy({"rotor.bearings": None}, "Their positions"),
            Remedy({"rotor.bearings": []}, "Judge the static unbalance alone"),
        ]
        # Each bearing has half the limit, so its share of the couple counts twice against the whole.
        readings = [Reading(Moments.massless(way * couple / span, centre).matrix) for way in (2, -2)]
        doubt = Doubt(
            "Where are the bearings?", readings, answers, spares_a_fail=True, matters_to=("verdict",)
        )
        yield Finding("couple-not-judged", "warning", text, doubt=doubt)


def _precision(rotor: Rotor) -> Iterator[Finding]:
    """Metal that two bodies share is known, and only whether it is there twice is not."""
    aligned, errors = rotor.aligned, rotor.moments.errors
    uncertainty = max(plane.uncertainty for plane in rotor.judgement.decisive) * G_MM

    def doubt(cause: str, reading: Reading) -> Finding:
        text = Phrase(
            "The unbalance is uncertain by {uncertainty:.3g g·mm}, from {cause}.",
            uncertainty=uncertainty,
            cause=cause,
        )
        own = Doubt(
            "Is the model exact as it is?",
            [reading],
            as_taken="It is",
            is_range=True,
            matters_to=("verdict",),
        )
        return Finding("imprecise-model", "warning", text, doubt=own)

    for shared in aligned.counted_twice if aligned else ():
        errors = errors[~np.isclose(errors, shared, atol=0).all((1, 2))]
        yield doubt("the overlapping bodies. Remove the overlaps", Reading(-shared))
    is_mesh = aligned and aligned.part.model.kind != "cad"
    yield doubt(
        "the mesh's facets. Export it finer, or use STEP" if is_mesh else "the model's own precision",
        Reading(errors=errors),
    )


def _running_gear(rotor: Rotor) -> Iterator[Finding]:
    """The links of an assembly may be of other metal than they were taken to be."""
    if not (rotor.aligned and (rotor.carried or (rotor.engine and rotor.engine.is_weighed_from_model))):
        return
    bodies, machine = rotor.aligned.part.model.bodies, rotor.aligned.machine
    moving = machine.having("rod", "piston", "link", "slider", "rocker", "orbiting")
    if guessed := [n for n in moving if bodies[n].other_densities and n not in machine.undriven_pistons]:
        from cadbal.geometry.part import names_of

        first, weights = bodies[guessed[0]], Moments.total(rotor.bobweights).matrix
        readings = [Reading(weights * (other / (first.density or 1) - 1)) for other in first.other_densities]
        answers = [
            Remedy({"model.material": "steel"}, "All the bodies are steel"),
            Remedy({"model.materials": None}, "Each of its own material"),
        ]
        doubt = Doubt(
            "What are the moving links made of?", readings, answers, is_range=True, matters_to=JUDGING
        )
        text = Phrase(
            "The bobweights depend on the density of {names}, which is not known.",
            names=names_of([bodies[i] for i in guessed]),
        )
        yield Finding("unknown-density", "warning", text, tuple(index + 1 for index in guessed), doubt=doubt)


def own_doubts(
    rotor: Rotor, bodies: Sequence[Body], drawn: Rotor, is_one_plane: bool = False
) -> list[Finding]:
    """`bodies` are its own, before they were written with densities. The job's numbers are those `drawn`."""
    return [
        *_densities(rotor, bodies, drawn),
        *_running_gear(drawn),
        *_couple(rotor, drawn, is_one_plane),
        *_precision(rotor),
    ]

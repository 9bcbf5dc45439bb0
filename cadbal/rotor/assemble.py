"""From a job and its model to a rotor."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from cadbal.dynamics.mechanism import MAIN
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.tolerance import Tolerance
from cadbal.errors import CadbalError
from cadbal.findings import Doubt, Reading
from cadbal.geometry.axis import NAMED_AXES, Axis
from cadbal.job.engine import EngineTable
from cadbal.job.rotor import MassTable, RotorTable, TargetTable
from cadbal.notes import Notes
from cadbal.phrases import Phrase, Remedy
from cadbal.rotor import thresholds
from cadbal.rotor.rotor import Rotor
from cadbal.units import G_MM, angle_of, polar

if TYPE_CHECKING:
    from cadbal.engine.setup import EngineSetup
    from cadbal.recognition.bearings import Holding
    from cadbal.rotor.alignment import AlignedPart


def given_axis(table: RotorTable) -> Axis | None:
    """None where it is to be recognised."""
    return Axis.through(table.axis.point, table.axis.direction, table.axis.zero) if table.axis else None


def _lumped(tables: Sequence[MassTable]) -> Iterator[Moments]:
    for number, table in enumerate(tables, 1):
        if table.mass is None or table.radius is None or table.angle is None or table.position is None:
            raise CadbalError(
                f'mass {number} has an unknown ("?"), which only `cadbal balance` solves for.',
                code="unknowns-need-balance",
            )
        if table.is_massless:
            yield Moments.massless(polar((table.unbalance or 0.0) / G_MM, table.angle), table.position)
        else:
            yield Moments.point(table.mass, polar(table.radius, table.angle), table.position)


def _refuse_mirrored(given: Sequence[float], start: float, end: float) -> None:
    """On an axis such as -z, a position is the negative of the model's coordinate, which is easily missed."""
    if all(start <= -at <= end for at in given) and not all(start <= at <= end for at in given):
        listed, mirrored = (" ".join(f"{way * at + 0.0:g}" for at in given) for way in (1, -1))
        raise CadbalError(
            "Positions run along the axis's own direction, where the model spans {start:.6g (mm)} to "
            "{end:.6g mm}, so the bearings at {given} miss it. If those are the model's coordinates, write "
            "{mirrored}.",
            code="bearings-mirrored",
            start=start,
            end=end,
            given=listed,
            mirrored=mirrored,
        )


def _beyond_the_model(rotor: Rotor, aligned: AlignedPart, given: Sequence[float], notes: Notes) -> None:
    """A bearing that is typed too far away hides a couple, and shares the limit wrongly."""
    features = aligned.features
    along = [features.start, features.end, *(float(mass.centre[2]) for mass in rotor.masses)]
    start, end = min(along), max(along)
    if (beyond := max(start - min(given), max(given) - end)) <= thresholds.SHORTEST_ELEMENT * (end - start):
        return
    text = Phrase(
        "The bearing at {position:g mm} lies beyond the rotor, which runs from {start:.6g (mm)} to "
        "{end:.6g mm}.",
        position=min(given) if beyond == start - min(given) else max(given),
        start=start,
        end=end,
    )
    found = _found_bearings(rotor, aligned)
    has_shaft = bool(found.positions and features.journals)
    is_far = beyond > thresholds.FARTHEST_BEARING * max(end - start, features.radius)
    if (
        has_shaft
        and "bearing-beyond-rotor" not in rotor.accepted
        and (is_far or len(aligned.machine.supports) > 1)
    ):
        remedy = Remedy({"rotor.accept": [*rotor.accepted, "bearing-beyond-rotor"]})
        advice = Phrase(
            " Correct {rotor.bearings}. If the shaft runs on beyond its model, give {remedy}.", remedy=remedy
        )
        raise CadbalError(text + advice, code="bearing-beyond-rotor")
    if not (has_shaft or is_far):  # a wheel's shaft is not in its model, and runs on to its bearings
        notes.assume(text, code="bearing-beyond-rotor")
        return
    nearer = (
        np.clip(given, start, end)
        if has_shaft
        else np.clip(given, start - features.radius, end + features.radius)
    )
    readings = [Reading(bearings=nearer.tolist() if np.ptp(nearer) else found.positions)]
    answers = [Remedy({"rotor.bearings": None}, "No, it is elsewhere")]
    doubt = Doubt(
        "Is that bearing's position right?",
        readings,
        answers,
        "Yes, the shaft runs on",
        matters_to=("verdict",),
    )
    notes.assume(text, True, code="bearing-beyond-rotor", doubt=doubt)


def _found_bearings(rotor: Rotor, aligned: AlignedPart) -> Holding:
    from cadbal.recognition.bearings import Holding, find_bearings, modelled_bearings

    holding = find_bearings(aligned.features, float(rotor.crank.centre[2]))
    if aligned.is_scan and holding.positions:  # only patches of its journals are found
        ends = [aligned.features.start, aligned.features.end]
        is_likely = np.ptp(holding.positions) > np.ptp(ends) / 2
        holding = replace(holding, others=[*holding.others, ends]) if is_likely else Holding([], "", None)
    supports = aligned.machine.supports_on(aligned.axis)
    return modelled_bearings(supports, holding) if supports else holding


def with_bearings(rotor: Rotor, given: Sequence[float] | None, notes: Notes) -> Rotor:
    """Those `given`, or with None those that the model shows."""
    aligned = rotor.aligned
    if given is not None:
        if aligned and given:
            if aligned.axis.direction.sum() < 0:
                _refuse_mirrored(given, aligned.features.start, aligned.features.end)
            _beyond_the_model(rotor, aligned, given, notes)
        return replace(rotor, bearings=tuple(sorted(given)))
    if aligned:
        holding = _found_bearings(rotor, aligned)
        bearings = tuple(round(at, 6) + 0.0 for at in holding.positions)
        rotor = replace(rotor, bearings=bearings, held_by=holding.held_by, is_on_bore=holding.is_bore)
        if bearings:
            answers = [
                Remedy({"rotor.bearings": list(bearings)}, "There"),
                Remedy({"rotor.bearings": None}, "Elsewhere"),
            ]
            readings = [Reading(bearings=own) for own in holding.others]
            notes.assume(
                "The bearings are taken to be at {positions:.6g mm}: {how}. Set them with {rotor.bearings}.",
                True,
                code="bearings-found",
                doubt=Doubt("On which journals are the bearings?", readings, answers, matters_to=("verdict",))
                if holding.others
                else None,
                positions=bearings,
                how=holding.how,
            )
            return rotor
        if holding.held_by:
            notes.assume("The part is held by {held_by}.", code="held-by", held_by=holding.held_by)
    notes.assume(
        Phrase(
            "There are no bearings, so the static unbalance is judged. Give {rotor.bearings} to judge the "
            "couple too."
        ),
        True,
        code="no-bearings",
    )
    return rotor


def _engine(
    aligned: AlignedPart | None, table: EngineTable | None, rpm: float | None, notes: Notes
) -> EngineSetup:
    from cadbal.engine.setup import set_up_engine

    if aligned is None or not aligned.machine.gear:
        return set_up_engine(table or EngineTable(), aligned.features if aligned else None, notes, rpm=rpm)
    from cadbal.engine.modelled import modelled_cylinders

    modelled = modelled_cylinders(aligned.machine.gear, aligned.part.model.bodies, aligned.axis, notes)
    return set_up_engine(table or EngineTable(), aligned.features, notes, modelled, rpm)


def _with_links(rotor: Rotor, aligned: AlignedPart, notes: Notes) -> Rotor:
    from cadbal.rotor.links import carried_masses, other_links, say_carried

    carried = carried_masses(mechanism := other_links(aligned))
    say_carried(carried, notes)
    return replace(rotor, mechanism=mechanism, carried=[own.moments for own in carried])


def target_moments(table: TargetTable, own: Moments) -> Moments:
    """Where the table gives no angle or no position, it has those of the shaft's `own` unbalance."""
    way = polar(1, table.angle) if table.angle is not None else np.exp(1j * np.angle(own.unbalance))
    acts = (own.couple() / own.unbalance).real if abs(own.unbalance) > table.unbalance / 10 else own.centre[2]
    return Moments.massless(table.unbalance * way, float(acts if table.position is None else table.position))


def _with_target(rotor: Rotor, table: RotorTable, notes: Notes) -> Rotor:
    work = rotor.aligned.machine.linkwork if rotor.aligned else None
    if (wanted := table.target or (work.links[MAIN].target if work else None)) is None:
        return rotor
    target = target_moments(wanted, rotor.moments)
    notes.assume(
        "What is judged is the difference from a target of {unbalance:.5g g·mm} at {angle:.1f}°, acting at "
        "{position:.6g mm}.",
        True,
        code="unbalance-target",
        unbalance=wanted.unbalance,
        angle=angle_of(target.unbalance),
        position=float(target.centre[2]),
    )
    return replace(rotor, target=target)


def assemble(
    aligned: AlignedPart | None,
    table: RotorTable,
    masses: Sequence[MassTable],
    engine: EngineTable | None,
    notes: Notes,
    to_be_balanced: bool = False,
) -> Rotor:
    """Join a part, if there is one, with the job's masses, engine and bearings."""
    rotor = Rotor(
        aligned.axis if aligned else given_axis(table) or NAMED_AXES["z"],
        Tolerance(table.rpm, table.grade, table.limit, table.standard == "api"),
        aligned,
        masses=list(_lumped(masses)),
        mass_names=[mass.name for mass in masses],
        bearings_given=table.bearings is not None,
        slab_count=table.slabs,
        accepted=table.accept,
    )
    if aligned:
        from cadbal.rotor.half_keys import half_keys

        keys = notes.remembered(
            "keys",
            (aligned, table.keys, table.key_material),
            partial(half_keys, aligned, table.keys, table.key_material),
        )
        rotor = _with_links(replace(rotor, keys=keys), aligned, notes)
    if engine or (aligned and aligned.machine.gear):
        from cadbal.rotor.counterweights import taken_counterweights

        setup = _engine(aligned, engine, table.rpm, notes)
        taken = taken_counterweights(setup, rotor.masses, bool(aligned), to_be_balanced, notes)
        rotor = replace(rotor, engine=setup, counterweights=taken)
    if not (aligned or rotor.masses or taken):
        answers = [Remedy({"engine.counterweighted": True}, "It is balanced for its bobweights")]
        notes.assume(
            "The job says nothing of the crank's own metal, so the unbalance is that of the bobweights "
            "alone: it is what the counterweights have to cancel.",
            code="bobweights-only",
            doubt=None
            if to_be_balanced
            else Doubt("What counterweights has the crank?", (), answers, "None", matters_to=("verdict",)),
        )
    if not aligned and rotor.tolerance.name and not rotor.tolerance.limit:
        if not rotor.moments.mass:
            raise CadbalError(
                "A grade needs the rotor's mass. Give it as a [[mass]] at radius 0, or give a limit.",
                code="needs-mass",
            )
        notes.assume(
            "The tolerance is for the listed masses alone. Add the rest of the rotor as a [[mass]] at "
            "radius 0.",
            code="listed-masses-only",
            decisive=True,
        )
    return with_bearings(_with_target(rotor, table, notes), table.bearings, notes)

"""From a job and its model to a rotor."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from cadbal.dynamics.moments import Moments
from cadbal.dynamics.tolerance import Tolerance
from cadbal.errors import CadbalError
from cadbal.geometry.axis import NAMED_AXES, Axis
from cadbal.job.engine import EngineTable
from cadbal.job.rotor import MassTable, RotorTable
from cadbal.notes import Notes
from cadbal.rotor.rotor import Rotor
from cadbal.units import polar

if TYPE_CHECKING:
    from cadbal.rotor.alignment import AlignedPart

NO_BEARINGS = (
    "There are no bearings, so the static unbalance is judged and the couple only reported. "
    "Give --bearings to judge both."
)


def given_axis(table: RotorTable) -> Axis | None:
    """None where it is to be recognised."""
    return Axis.through(table.axis.point, table.axis.direction, table.axis.zero) if table.axis else None


def _lumped(tables: Sequence[MassTable]) -> Iterator[Moments]:
    for number, table in enumerate(tables, 1):
        if table.mass is None or table.radius is None or table.angle is None or table.position is None:
            raise CadbalError(f'mass {number} has an unknown ("?"), which only `cadbal balance` solves for.')
        yield Moments.point(table.mass, polar(table.radius, table.angle), table.position)


def _bearings(rotor: Rotor, given: Sequence[float] | None, notes: Notes) -> Sequence[float]:
    features = rotor.features
    if given is not None:
        for at in given:
            if features and not features.start <= at <= features.end:
                span = f"{features.start:.6g} to {features.end:.6g} mm"
                notes.assume(f"The bearing at {at:g} mm lies beyond the model, which spans {span}.")
        return sorted(given)
    if features:
        from cadbal.recognition.bearings import find_bearings

        found, how = find_bearings(features, float(rotor.crank.centre[2]))
        if found := [round(at, 6) + 0.0 for at in found]:
            listed = ", ".join(f"{at:.6g}" for at in found)
            notes.assume(f"The bearings are at {listed} mm: {how}. Set them with --bearings.")
            return found
    notes.assume(NO_BEARINGS)
    return []


def assemble(
    aligned: AlignedPart | None,
    table: RotorTable,
    masses: Sequence[MassTable],
    engine: EngineTable | None,
    notes: Notes,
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
    )
    if engine:
        from cadbal.engine.setup import set_up_engine

        rotor = replace(rotor, engine=set_up_engine(engine, rotor.features, notes))
    elif aligned and not masses and any(pin.cylinder.shoulders == 2 for pin in aligned.features.pins):
        notes.warn(
            "This is a crankshaft, but there is no [engine], so no bobweights for its rods and "
            "pistons are counted."
        )
    if not aligned and rotor.tolerance.name and not rotor.tolerance.limit:
        notes.assume(
            "The tolerance is for the listed masses alone. Add the rest of the rotor as a [[mass]] at "
            "radius 0."
        )
    return replace(rotor, bearings=tuple(_bearings(rotor, table.bearings, notes)))

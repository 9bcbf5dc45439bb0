"""Jobs with unknowns, written "?"."""

from collections.abc import Sequence

from cadbal.dynamics.unknowns import Throw, solve_unknowns
from cadbal.engine.cylinders import place_cylinders
from cadbal.errors import CadbalError
from cadbal.job.engine import EngineTable
from cadbal.job.rotor import MassTable
from cadbal.notes import Notes

Given = tuple[float | None, float | None, float | None, float | None]  # mass, radius, angle, position
Solved = tuple[float, float, float, float]


def _cylinders(engine: EngineTable, notes: Notes) -> tuple[list[Given], list[float]]:
    """The reciprocating masses as if they turned with their pins, and each one's r/l."""
    if any(table.piston or table.rod for table in (engine, *engine.cylinder)) or not engine.cylinder:
        raise CadbalError(
            "engine: with unknowns, list each [[engine.cylinder]] with its reciprocating_mass.",
            code="unknowns-need-cylinders",
        )
    # An unknown angle is not one that was left out, so it is given a stand-in for the placing.
    stand_ins = [
        c.model_copy(update={"crank_angle": 0.0}) if c.unknown("crank_angle") else c for c in engine.cylinder
    ]
    placed = place_cylinders(engine.model_copy(update={"cylinder": stand_ins}), None, notes)
    if len({table.bank_angle for table in placed}) > 1:
        raise CadbalError("engine: unknowns are solved for inline engines only.", code="unknowns-need-inline")
    given: list[Given] = []
    ratios = []
    for number, (own, at) in enumerate(zip(engine.cylinder, placed), 1):
        source = own if "reciprocating_mass" in own.model_fields_set else engine
        radius, rod = own.crank_radius or engine.crank_radius, own.rod_length or engine.rod_length
        if radius is None or "reciprocating_mass" not in source.model_fields_set:
            raise CadbalError(
                f"engine: cylinder {number} needs a crank_radius and a reciprocating_mass.",
                code="engine-incomplete",
            )
        given.append(
            (
                source.reciprocating_mass,
                radius,
                None if own.unknown("crank_angle") else at.crank_angle,
                at.position,
            )
        )
        ratios.append(radius / rod if rod else 1.0)
    notes.assume(
        "The unknowns balance the reciprocating masses; the rotating ones are left to counterweights.",
        code="unknowns-reciprocating",
    )
    return given, ratios


def _filled(given: Given, throw: Throw) -> Solved:
    mass, radius, size = given[0], given[1], throw.size or 0.0
    return (
        size / (radius or 1) if mass is None else mass,
        size / (mass or 1) if radius is None else radius,
        throw.angle or 0.0,
        throw.position or 0.0,
    )


def find_unknowns(
    masses: Sequence[MassTable], engine: EngineTable | None, notes: Notes
) -> list[list[Solved]] | None:
    """Every way to fill in an engine's unknowns, or else the masses'. None if there are infinitely many."""
    if any(mass.is_massless for mass in masses):
        raise CadbalError(
            "With unknowns, give each unbalance a radius, so that the solutions can list it.",
            code="needs-radius",
        )
    given, ratios = (
        _cylinders(engine, notes)
        if engine
        else ([(m.mass, m.radius, m.angle, m.position) for m in masses], [0.0] * len(masses))
    )
    if any(None in values and 0 in values[:2] for values in given):
        raise CadbalError(
            "A mass with an unknown cannot have a mass or a radius of zero.", code="unknown-of-nothing"
        )
    count, positions = sum(values.count(None) for values in given), {values[3] for values in given}
    couple = (len(positions) > 1 and (count > 2 or None in positions)) or positions == {None}
    secondary = bool(engine and (count > 4 or engine.balance_secondary))
    couple = couple or (secondary and len(positions) > 1)
    aims = ["force", *["couple"] * couple, *["secondary force"] * secondary]
    notes.assume(
        "With {count} unknown(s), what is balanced is the {aims}.",
        code="unknowns-aim",
        count=count,
        aims=" and the ".join(aims),
    )
    if len(positions) > 1 and not couple:
        notes.warn(
            "These solutions are in static balance only. Dynamic balance takes four unknowns.",
            code="static-solutions",
        )
    throws = [
        Throw(None if None in (m, r) else (m or 0) * (r or 0), angle, at, ratio)
        for (m, r, angle, at), ratio in zip(given, ratios)
    ]
    if count > 12:
        raise CadbalError(
            f"There are {count} unknowns; balance can fix at most {2 * len(aims)}.", code="too-many-unknowns"
        )
    found = solve_unknowns(throws, couple, secondary)
    if found is None or (found and any(values[:2] == (None, None) for values in given)):
        notes.warn(
            "There are infinitely many solutions. Give another of the unknowns a value.",
            code="many-solutions",
        )
        return None
    if not found:
        notes.warn("There is no solution with positive masses and radii.", code="no-solution")
    return [[_filled(*pair) for pair in zip(given, solution)] for solution in found]

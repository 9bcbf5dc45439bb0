"""From the job's [engine] to an engine."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from cadbal.dynamics.balance_factor import best_factor
from cadbal.dynamics.engine import Engine, Gas
from cadbal.dynamics.firing import firing_angles
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.slider_crank import Cylinder
from cadbal.engine.cylinders import place_cylinders
from cadbal.engine.rod import Rod, piston_mass, read_rod
from cadbal.errors import CadbalError
from cadbal.job.engine import CylinderTable, EngineTable
from cadbal.job.pressure import read_pressure
from cadbal.notes import Notes
from cadbal.units import GRAVITY, polar

if TYPE_CHECKING:
    from cadbal.recognition.features import Features


_SAME_LENGTH = 1e-3  # two rod lengths, or two pins, that differ by less have only been rounded


@dataclass(frozen=True, eq=False)
class EngineSetup:
    """`parts` holds the masses on the bobweight card, for one cylinder."""

    table: EngineTable
    engine: Engine
    balance_factor: float
    rod: Rod | None
    parts: dict[str, float]
    pins: list[list[int]]  # the indices of the cylinders that share each crankpin

    @property
    def bobweights(self) -> list[Moments]:
        """One for each cylinder, at the balance factor."""
        return self.engine.bobweights(self.balance_factor)


def _parts(table: EngineTable, rod: Rod | None, notes: Notes) -> tuple[dict[str, float], dict[str, float]]:
    """The reciprocating and the rotating parts of one cylinder."""
    reciprocating, rotating = {}, {}
    if piston := table.piston:
        reciprocating = {
            "piston": piston_mass(piston, notes),
            "pin": piston.pin,
            "rings": piston.rings,
            "clips": piston.clips,
        }
    if rod and table.rod:
        if table.reciprocating_mass is not None or table.rotating_mass is not None:
            notes.assume("The rod's two ends are added to reciprocating_mass and rotating_mass.")
        reciprocating["small_end"] = rod.small_end
        rotating = {"big_end": rod.big_end, "bearing": table.rod.bearing}
    return reciprocating, rotating


def _cylinder(number: int, own: CylinderTable, table: EngineTable, rod: Rod | None) -> Cylinder:
    def first(key: str, *values: float | None) -> float:
        if (found := next((value for value in values if value is not None), None)) is None:
            raise CadbalError(f"engine.{key} is required, under [engine] or for cylinder {number}.")
        return found

    cylinder = Cylinder(
        own.position or 0.0,
        own.crank_angle or 0.0,
        own.bank_angle or 0.0,
        first("crank_radius", own.crank_radius, table.crank_radius),
        first("rod_length", own.rod_length, table.rod_length, rod.length if rod else None),
        first(
            "reciprocating_mass",
            own.reciprocating_mass,
            table.reciprocating_mass,
            0.0 if table.piston else None,
        ),
        first("rotating_mass", own.rotating_mass, table.rotating_mass, 0.0),
        first("offset", own.offset, table.offset, 0.0),
        bore=own.bore or table.bore,
    )
    if cylinder.rod_length <= 1.001 * (cylinder.crank_radius + abs(cylinder.offset)):
        raise CadbalError(
            f"engine: cylinder {number} cannot turn: its rod_length, {cylinder.rod_length:g} mm, must exceed "
            f"the crank_radius of {cylinder.crank_radius:g} mm plus any offset."
        )
    return cylinder


def _gas(table: EngineTable, cylinders: list[Cylinder], notes: Notes) -> Gas | None:
    if (gas := table.gas) is None:
        return None
    if any(cylinder.bore is None for cylinder in cylinders):
        raise CadbalError("engine.bore is required with [engine.gas].")
    if gas.file is None:
        return Gas(
            np.zeros(1), np.array([(gas.pressure or 0.0) - gas.crankcase]), 360.0, (0.0,) * len(cylinders)
        )
    angles, pressures = read_pressure(gas.file, gas.unit, gas.column, table.strokes * 180, notes)
    peak = (angles[pressures.argmax()] - gas.firing_tdc + table.strokes * 90) % (
        table.strokes * 180
    ) - table.strokes * 90
    if abs(peak) > 90:
        notes.warn(
            f"The pressure in {gas.file.name} peaks {peak:+.0f}° from firing top dead centre. "
            "Set engine.gas.firing_tdc to the table's angle for it."
        )
    if table.firing_order:
        firing = firing_angles(cylinders, table.firing_order, table.strokes)
    elif table.strokes == 2 or len(cylinders) == 1:
        firing = tuple(cylinder.top_dead_centre for cylinder in cylinders)
    else:
        raise CadbalError("engine.firing_order is required with a pressure table for a four-stroke.")
    return Gas(angles - gas.firing_tdc, pressures - gas.crankcase, table.strokes * 180.0, firing)


def set_up_engine(table: EngineTable, features: Features | None, notes: Notes) -> EngineSetup:
    """What the table leaves out is taken from the crank's `features`, which are None with no model."""
    if table.has_unknowns:
        raise CadbalError('The engine has an unknown ("?"), which only `cadbal balance` solves for.')
    rod = read_rod(table.rod, table.rod_length, notes) if table.rod else None
    if rod and rod.length and table.rod_length and abs(rod.length / table.rod_length - 1) > _SAME_LENGTH:
        notes.warn(
            f"The rod's model is {rod.length:.5g} mm between centres; rod_length, {table.rod_length:g} "
            "mm, is used."
        )
    reciprocating, rotating = _parts(table, rod, notes)
    if not rod and table.rotating_mass is None and all(own.rotating_mass is None for own in table.cylinder):
        notes.assume("Nothing rotates with the crankpin: give rotating_mass, or [engine.rod].")
    placed = place_cylinders(table, features.pins if features else None, notes)
    cylinders = [_cylinder(number, own, table, rod) for number, own in enumerate(placed, 1)]
    pins = _pin_groups(cylinders, features)
    oil = table.oil * len(pins) / len(cylinders)
    cylinders = [
        replace(
            c,
            reciprocating_mass=c.reciprocating_mass + sum(reciprocating.values()),
            rotating_mass=c.rotating_mass + sum(rotating.values()) + oil,
            rod_excess_inertia=rod.excess_inertia(c.rod_length) if rod else 0.0,
        )
        for c in cylinders
    ]
    positions = [cylinder.position for cylinder in cylinders]
    engine = Engine(
        tuple(cylinders),
        (min(positions) + max(positions)) / 2 if table.couples_about is None else table.couples_about,
        _gas(table, cylinders, notes),
        0j if table.gravity_angle is None else polar(GRAVITY, table.gravity_angle),
        table.kinematics == "series",
    )
    factor = table.balance_factor
    if isinstance(factor, str):
        factor = best_factor(engine, table.direction_weights, table.orders == [1])
    if factor is None:
        factor = 0.5
        notes.assume("The bobweights hold half of the reciprocating mass. Set balance_factor to change that.")
    parts = {name: mass for name, mass in (reciprocating | rotating | {"oil": oil}).items() if mass}
    return EngineSetup(table, engine, factor, rod, parts, pins)


def _pin_groups(cylinders: list[Cylinder], features: Features | None) -> list[list[int]]:
    """The indices of the cylinders that share each crankpin."""
    groups: list[list[int]] = []
    for index, cylinder in enumerate(cylinders):
        for group in groups:
            other = cylinders[group[-1]]
            if features and features.pins:
                low, high = sorted((other.position, cylinder.position))
                together = any(p.cylinder.start <= low and high <= p.cylinder.end for p in features.pins)
            else:
                banks = {cylinders[i].bank_angle for i in group}
                together = group[-1] == index - 1 and cylinder.bank_angle not in banks
            if together and abs(other.pin - cylinder.pin) < _SAME_LENGTH * cylinder.crank_radius:
                group.append(index)
                break
        else:
            groups.append([index])
    return groups

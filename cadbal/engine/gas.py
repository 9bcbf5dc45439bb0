"""From the job's pressures to the gas force on each piston."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.compressor import chamber_pressure, delivers
from cadbal.dynamics.engine import Engine, GasForce
from cadbal.dynamics.firing import firing_angles
from cadbal.errors import CadbalError
from cadbal.job.engine import CylinderTable, EngineTable, GasTable
from cadbal.job.pressure import read_pressure
from cadbal.job.sense import CHECK_UNITS
from cadbal.notes import Notes
from cadbal.units import ATMOSPHERE, angle_between

_HIGHEST = 45  # MPa; a diesel peaks at 25, and a breathing-air compressor delivers 35
_DEGREES = np.arange(0, 360, 0.25) + 0.125  # between whole degrees, where a dead centre's step would fall


def _trace(gas: GasTable, column: str | None, period: float, notes: Notes) -> tuple[Array, Array]:
    """Against degrees from firing top dead centre."""
    assert gas.file
    as_gauge = "crankcase" not in gas.model_fields_set
    angles, pressures = read_pressure(gas.file, gas.unit, column, period, notes, gas.firing_tdc, as_gauge)
    peak = (angles[pressures.argmax()] - gas.firing_tdc + period / 2) % period - period / 2
    if abs(peak) > 90 and column == gas.column:
        notes.warn(
            "The pressure in {name} peaks {peak:+.0f}° from firing top dead centre. Set "
            "engine.gas.firing_tdc to the table's angle for it.",
            code="pressure-peak-misplaced",
            name=gas.file.name,
            peak=peak,
        )
    return angles - gas.firing_tdc, pressures


def _firing(table: EngineTable, engine: Engine, strokes: int) -> list[float]:
    """The shaft angle at which each cylinder's cycle begins."""
    cylinders = engine.cylinders
    if table.firing_order:
        firing = firing_angles(cylinders, table.firing_order, strokes)
    elif strokes == 2 or len(cylinders) == 1:
        firing = tuple(cylinder.top_dead_centre for cylinder in cylinders)
    else:
        raise CadbalError(
            "engine.firing_order is required with a pressure table for a four-stroke. A compressor has "
            "strokes = 2.",
            code="needs-firing-order",
        )
    return [
        angle + (angle_between(engine.dead_centres(index)[0], angle) if cylinder.knuckle else 0.0)
        for index, (cylinder, angle) in enumerate(zip(cylinders, firing))
    ]


def _compressing(gas: GasTable, swept: Array, closing: Array, notes: Notes) -> Array:
    """The gauge pressure in one end of a compressor's cylinder."""
    suction, discharge = (ATMOSPHERE + (own or 0.0) - gas.crankcase for own in (gas.suction, gas.discharge))
    if suction <= 0 or not delivers(discharge / suction, gas.clearance, gas.exponent):
        raise CadbalError(
            f"engine.gas: with a clearance of {gas.clearance:.0%}, the cylinder never gets from that "
            "suction to that discharge. Check the two pressures, and give the true clearance.",
            code="pressure-not-reached",
        )
    if not {"clearance", "exponent"} <= gas.model_fields_set:
        notes.assume(
            "The gas is compressed with an exponent of {exponent:g}, from a clearance of {clearance:.0%} of "
            "the swept volume, and the valves lose nothing. Set exponent and {engine.gas.clearance}.",
            code="ideal-compression",
            exponent=gas.exponent,
            clearance=gas.clearance,
        )
    return chamber_pressure(swept, closing, suction, discharge, gas.clearance, gas.exponent) - ATMOSPHERE


def _both_ends(
    gas: GasTable, engine: Engine, index: int, has_piston_rod: bool, notes: Notes
) -> tuple[Array | None, Array | None]:
    """The gauge pressures at the head end and the crank end over a turn. An end that does no work is None."""
    moving = engine.stroke(index, _DEGREES)
    rising, swept = moving.velocity > 0, (moving.height.max() - moving.height) / np.ptp(moving.height)
    if gas.head_end is not None and gas.crank_end is not None:
        notes.assume(
            "The head_end and crank_end pressures act as the piston moves towards the head, and change "
            "sides at each dead centre. For a compressor's true cycle, give suction and discharge.",
            code="end-pressures",
        )
        head, crank = gas.head_end - gas.crankcase, gas.crank_end - gas.crankcase
        return np.where(rising, head, crank), np.where(rising, crank, head)
    acting = gas.acting or ("double" if has_piston_rod else "head-end")
    if not gas.acting:
        how = "double-acting, since it has a" if has_piston_rod else "single-acting, since it has no"
        notes.assume(
            "A cylinder is taken as {how} piston_rod_diameter. Set {engine.gas.acting}.",
            code="acting-assumed",
            how=how,
        )
    # Behind a packing, an idle end stands at the suction pressure.
    idle = np.full(len(swept), (gas.suction or 0.0) - gas.crankcase) if has_piston_rod else None
    return (
        idle if acting == "crank-end" else _compressing(gas, swept, rising, notes),
        idle if acting == "head-end" else _compressing(gas, 1 - swept, ~rising, notes),
    )


def gas_forces(
    table: EngineTable, tables: Sequence[CylinderTable], engine: Engine, notes: Notes
) -> tuple[GasForce | None, ...]:
    """For each cylinder, or for none. `engine` has the cylinders of these `tables`, and no gas yet."""
    gases = [own.gas or table.gas for own in tables]
    is_double = any(gas and gas.crank_end_column for gas in gases)
    strokes = 2 if is_double and "strokes" not in table.model_fields_set else table.strokes
    firing = _firing(table, engine, strokes) if any(gas and gas.file for gas in gases) else []

    @cache
    def trace(source: int, column: str | None) -> tuple[Array, Array]:
        return _trace(gases[source] or GasTable(), column, strokes * 180, notes)

    def force(index: int, own: CylinderTable, gas: GasTable) -> GasForce:
        if (bore := engine.cylinders[index].bore) is None:
            raise CadbalError("engine.bore is required with [engine.gas].", code="needs-bore")
        rod = table.piston_rod_diameter if own.piston_rod_diameter is None else own.piston_rod_diameter
        if (rod or 0) >= bore:
            raise CadbalError(
                f"engine: cylinder {index + 1}'s piston_rod_diameter must be less than its bore.",
                code="piston-rod-too-thick",
            )
        head: Array | None
        angles, period, crank = _DEGREES, 360.0, None
        if gas.pressure is not None:
            angles, head = np.zeros(1), np.array([gas.pressure - gas.crankcase])
        elif gas.file:
            source, period = gases.index(gas), strokes * 180.0
            since, head = trace(source, gas.column)
            if gas.crank_end_column:
                crank = np.interp(since, *trace(source, gas.crank_end_column), period=period) - gas.crankcase
            angles, head = since + firing[index], head - gas.crankcase
        else:
            head, crank = _both_ends(gas, engine, index, rod is not None, notes)
        if (most := max(np.abs(own).max() for own in (head, crank) if own is not None)) > _HIGHEST:
            notes.warn(
                "A pressure of {most:.4g MPa} is absurd for all but a few machines. {check_units}",
                code="absurd-pressure",
                most=most,
                check_units=CHECK_UNITS,
            )
        if crank is not None and rod is None:
            notes.warn(
                "No piston_rod_diameter is given, so the gas acts on the whole bore at the crank end. That "
                "understates the rod's compression, and overstates its tension.",
                code="no-piston-rod",
            )
        net = (0.0 if head is None else head * bore**2) - (
            0.0 if crank is None else crank * (bore**2 - (rod or 0) ** 2)
        )
        return GasForce(angles, np.asarray(net) * np.pi / 4, period, crank is not None)

    found = tuple(
        force(index, own, gas) if gas else None for index, (own, gas) in enumerate(zip(tables, gases))
    )
    return found if any(found) else ()

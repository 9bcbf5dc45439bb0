"""The sections of a result that describe an engine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.balance_factor import best_factor, existing_factor
from cadbal.dynamics.balance_shafts import size_shafts, with_shafts
from cadbal.dynamics.engine import Engine
from cadbal.dynamics.firing import rank_arrangements
from cadbal.dynamics.orders import Shaking, amplitude
from cadbal.job.engine import EngineTable
from cadbal.notes import Notes
from cadbal.units import G_MM, METRE, NM, angle_of, centrifugal
from cadbal.workflow.engine_setup import EngineSetup, pin_groups
from cadbal.workflow.rotor import Rotor
from cadbal.workflow.running import Running, has_ideal_counterweights, run_engine

if TYPE_CHECKING:
    from cadbal.result_format import OrderData, ResultData

_ORDER_NAMES = {1: "primary", 2: "secondary"}


def order_table(shaking: Shaking, orders: Sequence[float]) -> list[OrderData]:
    return [
        {
            "order": order,
            "force_max_N": force.greatest,
            "force_min_N": force.least,
            "force_direct_N": abs(force.direct),
            "force_reverse_N": abs(force.reverse),
            "couple_max_Nm": couple.greatest * NM,
            "couple_min_Nm": couple.least * NM,
            "couple_direct_Nm": abs(couple.direct) * NM,
            "couple_reverse_Nm": abs(couple.reverse) * NM,
            "roll_couple_Nm": abs(amplitude(shaking.roll, shaking.angles, order)) * NM,
        }
        for order in orders
        for force, couple in [shaking.order(order)]
    ]


def _in_words(running: Running, orders: Sequence[int]) -> list[str]:
    """An order counts as balanced below a thousandth of what its cylinders would make of it in step."""
    engine, lines = running.cycle.engine, []
    alone = replace(
        running.cycle, engine=Engine(engine.cylinders[:1], engine.about, series=engine.series)
    ).shaking([])
    length = max(np.ptp([c.position for c in engine.cylinders]), engine.cylinders[0].crank_radius)
    for order in orders:
        noise = max(
            1e-3 * len(engine.cylinders) * alone.order(order)[0].greatest,
            1e-9 * np.abs(alone.force).max(),
            1e-12,
        )
        name, parts = _ORDER_NAMES.get(order, f"order {order}"), []
        for what, load, scale, unit in zip(
            ("force", "couple"), running.shaking.order(order), (1, NM), ("N", "N·m")
        ):
            if load.greatest <= noise * (length if what == "couple" else 1):
                parts.append(f"the {name} {what} is balanced")
                continue
            sense = "with" if abs(load.direct) > abs(load.reverse) else "against"
            if load.least > 0.99 * load.greatest:
                how = f"steady, turning {sense} the crank"
            elif load.least < 0.01 * load.greatest:
                line = (angle_of(load.direct) + angle_of(load.reverse)) / 2
                how = f"to and fro in the {round(line) % 180}° plane"
            else:
                how = f"falling to {load.least * scale:.4g}, turning {sense} the crank"
            parts.append(f"the {name} {what} is free: {load.greatest * scale:.5g} {unit}, {how}")
        text = "; ".join(parts)
        lines.append(f"{text[0].upper()}{text[1:]}.")
    return lines


def _card(rotor: Rotor, setup: EngineSetup, table: EngineTable) -> dict[str, Any]:
    engine, rod = setup.engine, setup.rod
    cylinders, weights = engine.cylinders, rotor.bobweights
    known_crank = rotor.aligned or rotor.masses
    return {
        "balance_factor": setup.balance_factor,
        "existing_balance_factor": existing_factor(engine, rotor.crank) if known_crank else None,
        "best_balance_factor": best_factor(engine, table.direction_weights, False),
        "best_primary_balance_factor": best_factor(engine, table.direction_weights, True),
        "couples_about_mm": engine.about,
        "parts_kg": setup.parts,
        "rod": rod
        and {
            "mass_kg": rod.mass,
            "length_mm": cylinders[0].rod_length,
            "big_end_kg": rod.big_end,
            "small_end_kg": rod.small_end,
            "centre_from_big_end_mm": cylinders[0].rod_length * rod.small_end / (rod.mass or 1),
            "inertia_kg_mm2": rod.inertia,
        },
        "cylinders": [
            {
                "position_mm": c.position,
                "crank_angle_deg": c.crank_angle % 360,
                "bank_angle_deg": c.bank_angle % 360,
                "crank_radius_mm": c.crank_radius,
                "rod_length_mm": c.rod_length,
                "reciprocating_mass_kg": c.reciprocating_mass,
                "rotating_mass_kg": c.rotating_mass,
            }
            for c in cylinders
        ],
        "bobweights": [
            {
                "position_mm": np.mean([cylinders[i].position for i in group]),
                "angle_deg": cylinders[group[0]].crank_angle % 360,
                "rods": len(group),
                "rotating_kg": sum(cylinders[i].rotating_mass for i in group),
                "reciprocating_kg": sum(cylinders[i].reciprocating_mass for i in group),
                "mass_kg": sum(weights[i].mass for i in group),
            }
            for group in pin_groups(cylinders, rotor.features)
        ],
    }


def _pair(name: str, unit: str, load: Array) -> dict[str, Array]:
    return {f"{name}_0deg_{unit}": load.real, f"{name}_90deg_{unit}": load.imag}


def shaking_cycle(shaking: Shaking) -> dict[str, Any]:
    return {
        "angle_deg": shaking.angles,
        **_pair("force", "N", shaking.force),
        **_pair("couple", "Nm", shaking.couple * NM),
        "roll_couple_Nm": shaking.roll * NM,
    }


def _cycle(running: Running, detailed: bool) -> dict[str, Any]:
    cycle = running.cycle
    data = shaking_cycle(running.shaking) | {"torque_Nm": cycle.torque * NM}
    if running.rotor.bearings:
        data["bearing_loads_N"] = np.abs(running.bearing_loads)
    if detailed:
        data["cylinders"] = [
            {
                "piston_travel_mm": np.sqrt((c.rod_length + c.crank_radius) ** 2 - c.offset**2)
                - moving.height,
                "piston_velocity_m_s": -moving.velocity * METRE,
                "piston_acceleration_m_s2": -moving.acceleration * METRE,
                "rod_angle_deg": np.degrees(moving.lean),
                "rod_velocity_rad_s": moving.lean_rate,
                "rod_acceleration_rad_s2": moving.lean_acceleration,
                "piston_effort_N": forces.piston_effort,
                "rod_force_N": forces.rod_force,
                "side_thrust_N": forces.side_thrust,
                "pin_radial_N": (forces.on_pin / (cycle.turning * c.pin)).real * c.crank_radius,
                "pin_tangential_N": forces.torque / c.crank_radius,
            }
            for c, moving, forces in zip(running.cylinders, cycle.motions, cycle.forces)
        ]
    return data


def _at_speed(running: Running) -> dict[str, Any]:
    angles, torque = running.cycle.angles, running.cycle.torque * NM
    work = np.cumsum(torque - torque.mean()) * np.radians(1)
    data: dict[str, Any] = {
        "peak_force_N": np.abs(running.shaking.force).max(),
        "peak_couple_Nm": np.abs(running.shaking.couple).max() * NM,
        "torque": {
            "mean_Nm": torque.mean(),
            "max_Nm": torque.max(),
            "min_Nm": torque.min(),
            "energy_fluctuation_J": np.ptp(work),
            "orders": [
                {"order": order, "amplitude_Nm": abs(part), "phase_deg": angle_of(part)}
                for order in np.arange(1, len(angles) / 45 + 1) * 360 / len(angles)
                for part in [amplitude(torque, angles, order)]
            ],
        },
    }
    if running.rotor.bearings:
        data["main_bearings"] = [
            {
                "position_mm": at,
                "peak_N": load.max(),
                "mean_N": load.mean(),
                "peak_at_deg": angles[load.argmax()],
            }
            for at, load in zip(running.bearings, np.abs(running.bearing_loads))
        ]
        peaks = np.abs(running.bending).max(1) * NM
        data["internal_moment"] = [
            {"position_mm": at, "peak_Nm": peak} for at, peak in zip(running.rotor.stations, peaks)
        ]
    return data


def _balance_shafts(running: Running, table: EngineTable) -> list[dict[str, Any]]:
    positions, rpm, found = [c.position for c in running.cylinders], running.cycle.rpm, []
    shaking = running.shaking
    for wanted in table.balance_shaft:
        first, second = wanted.centres or ((0.0, 0.0), (0.0, 0.0))
        planes = wanted.positions or (min(positions), max(positions))
        shafts = size_shafts(shaking, wanted.order, rpm, planes, (complex(*first), complex(*second)))
        shaking = with_shafts(shaking, shafts, rpm)
        described = [
            {
                "speed_ratio": shaft.speed,
                "centre_mm": [shaft.centre.real, shaft.centre.imag],
                "weights": [
                    {
                        "position_mm": at,
                        "unbalance_g_mm": abs(u) * G_MM,
                        "angle_deg": angle_of(u),
                        "force_N": centrifugal(abs(u), shaft.speed * rpm),
                    }
                    for at, u in shaft.weights
                ],
            }
            for shaft in shafts
        ]
        found.append(
            {
                "order": wanted.order,
                "shafts": described,
                "orders_remaining": order_table(shaking, table.orders),
            }
        )
    return found


def arrangement_section(rotor: Rotor) -> list[dict[str, Any]]:
    assert rotor.setup and rotor.job.engine
    return [
        {
            "firing_order": "-".join(map(str, found.firing_order)),
            "crank_angles_deg": found.crank_angles,
            "primary_force_N": found.forces[0],
            "secondary_force_N": found.forces[1],
            "primary_couple_Nm": found.couples[0] * NM,
            "secondary_couple_Nm": found.couples[1] * NM,
        }
        for found in rank_arrangements(
            rotor.setup.engine, rotor.speed("Shaking forces"), rotor.job.engine.strokes
        )
    ]


def engine_sections(
    rotor: Rotor, notes: Notes, bare: Rotor | None = None, detailed: bool = False
) -> ResultData:
    """`bare` is the same engine before its counterweights were added, where there is one."""
    setup, table, rpm = rotor.setup, rotor.job.engine, rotor.job.rotor.rpm
    if setup is None or table is None:
        return {}
    card = _card(rotor, setup, table)
    if rpm is None:
        return {"engine": card}
    running = run_engine(rotor, rpm)
    if has_ideal_counterweights(rotor):
        notes.assume(
            "The crank is taken to be counterweighted at each throw to the balance factor, "
            f"{setup.balance_factor:g}."
        )
    if len(rotor.bearings) > 2:
        notes.assume("For the main-bearing loads, each throw rests on its two neighbouring bearings alone.")
    data: ResultData = {
        "engine": card | _at_speed(running),
        "orders": order_table(running.shaking, table.orders),
        "orders_without_counterweights": order_table(
            running.cycle.shaking(bare.unbalances if bare else []), table.orders
        ),
        "summary": _in_words(running, table.orders),
        "cycle": _cycle(running, detailed),
    }
    if table.balance_shaft:
        data["balance_shafts"] = _balance_shafts(running, table)
    return data

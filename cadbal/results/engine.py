"""An engine's bobweight card and, at speed, its torque and bearing loads."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.balance_factor import best_factor, existing_factor
from cadbal.dynamics.compressor import LEAST_REVERSAL_DEGREES, LEAST_REVERSAL_SHARE, reversal
from cadbal.dynamics.engine import Cycle, Engine, GasForce
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.orders import Ellipse, amplitude
from cadbal.notes import Notes
from cadbal.phrases import Phrase, Quantity
from cadbal.results.bobweights import Bobweight
from cadbal.results.section import Section
from cadbal.units import NM, angle_between, angle_of, significant

if TYPE_CHECKING:
    from cadbal.engine.setup import EngineSetup
    from cadbal.rotor.running import Running

_ORDER_NAMES: dict[float, str] = {1: "primary", 2: "secondary"}
# Of what an order's cylinders would make of it in step. Less than the first is only rounding.
_BALANCED, _NEARLY_BALANCED = 1e-8, 1e-3
_ROUND = 0.01  # an ellipse this near to a circle, or to a line, is called one


class ConnectingRod(Section):
    """The inertia is about the rod's centre of mass; with none, the rod is its two end masses."""

    mass_kg: float
    length_mm: float
    big_end_kg: float
    small_end_kg: float
    centre_from_big_end_mm: float
    inertia_kg_mm2: float | None


class EngineCylinder(Section):
    """The two masses include the rod's ends."""

    position_mm: float
    crank_angle_deg: float
    bank_angle_deg: float
    crank_radius_mm: float
    rod_length_mm: float
    reciprocating_mass_kg: float
    rotating_mass_kg: float
    offset_mm: float = 0.0


class LinkRod(Section):
    """A cylinder whose rod hangs on that of the cylinder `master`. Its top dead centre comes `late`."""

    cylinder: int
    master: int
    knuckle_radius_mm: float
    knuckle_angle_deg: float
    stroke_mm: float
    top_height_mm: float
    late_deg: float


class RodLoad(Section):
    """Along the cylinder at the piston or crosshead pin: from the gas alone, and with the inertia.

    The load acts its briefer way for `reversal_deg`, and its lesser peak is `reversal_share` of its greater.
    """

    cylinder: int
    gas_compression_N: float
    gas_tension_N: float
    compression_N: float
    tension_N: float
    reversal_deg: float
    reversal_share: float

    @classmethod
    def of(cls, number: int, gas: GasForce, load: Array) -> Self:
        """`load` is at each degree, and positive towards the crank."""
        degrees, share = reversal(load)
        return cls(
            cylinder=number,
            gas_compression_N=max(gas.force.max(), 0.0),
            gas_tension_N=max(-gas.force.min(), 0.0),
            compression_N=max(load.max(), 0.0),
            tension_N=max(-load.min(), 0.0),
            reversal_deg=degrees,
            reversal_share=share,
        )


class TorqueOrder(Section):
    """amplitude · cos(order · shaft angle + phase)."""

    order: float
    amplitude_Nm: float
    phase_deg: float


class Torque(Section):
    """On the crank, in its own sense. A flywheel has to hold the energy fluctuation."""

    mean_Nm: float
    max_Nm: float
    min_Nm: float
    energy_fluctuation_J: float
    orders: list[TorqueOrder]


class MainBearing(Section):
    """The size of its load over a cycle, where each throw rests on its two neighbours alone."""

    position_mm: float
    peak_N: float
    mean_N: float
    peak_at_deg: float


class InternalMoment(Section):
    """The bending moment in the crank if it rested on its outer bearings alone."""

    position_mm: float
    peak_Nm: float


class EngineCard(Section):
    """`parts_kg` and `rod` are those of cylinder 1. The keys from `peak_force_N` on need a speed."""

    balance_factor: float
    existing_balance_factor: float | None
    best_balance_factor: float | None
    best_primary_balance_factor: float | None
    couples_about_mm: float
    parts_kg: dict[str, float]
    rod: ConnectingRod | None
    cylinders: list[EngineCylinder]
    bobweights: list[Bobweight]
    link_rods: list[LinkRod] | None = None
    peak_force_N: float | None = None
    rod_loads: list[RodLoad] | None = None
    peak_couple_Nm: float | None = None
    torque: Torque | None = None
    main_bearings: list[MainBearing] | None = None
    internal_moment: list[InternalMoment] | None = None

    @classmethod
    def of(cls, setup: EngineSetup, crank: Moments | None) -> Self:
        """`crank` is None where the job says nothing of the crank's own mass."""
        engine, rod, cylinders = setup.engine, None, setup.engine.cylinders
        first, oil = setup.parts[0], setup.table.oil / len(setup.pins[0])
        parts = first.reciprocating | first.rotating | {"oil": oil}
        if ends := first.rod:
            rod = ConnectingRod(
                mass_kg=ends.mass,
                length_mm=cylinders[0].rod_length,
                big_end_kg=ends.big_end,
                small_end_kg=ends.small_end,
                centre_from_big_end_mm=cylinders[0].rod_length * ends.small_end / (ends.mass or 1),
                inertia_kg_mm2=ends.inertia,
            )
        card = cls(
            balance_factor=setup.balance_factor,
            existing_balance_factor=existing_factor(engine, crank) if crank else None,
            best_balance_factor=best_factor(engine, setup.table.direction_weights, False),
            best_primary_balance_factor=best_factor(engine, setup.table.direction_weights, True),
            couples_about_mm=engine.about,
            parts_kg={name: mass for name, mass in parts.items() if mass and not name.endswith("_mass")},
            rod=rod,
            cylinders=[
                EngineCylinder(
                    position_mm=c.position,
                    crank_angle_deg=c.crank_angle % 360,
                    bank_angle_deg=c.bank_angle % 360,
                    crank_radius_mm=c.crank_radius,
                    rod_length_mm=c.rod_length,
                    reciprocating_mass_kg=c.reciprocating_mass,
                    rotating_mass_kg=c.rotating_mass,
                    offset_mm=c.offset,
                )
                for c in cylinders
            ],
            bobweights=[Bobweight.of(setup, pin) for pin in setup.pins],
        )
        if links := [(index, c.knuckle) for index, c in enumerate(cylinders) if c.knuckle]:
            card.link_rods = [
                LinkRod(
                    cylinder=index + 1,
                    master=knuckle.master + 1,
                    knuckle_radius_mm=abs(knuckle.place),
                    knuckle_angle_deg=angle_of(knuckle.place),
                    stroke_mm=stroke,
                    top_height_mm=top,
                    late_deg=round(angle_between(angle, cylinders[index].top_dead_centre), 2),
                )
                for index, knuckle in links
                for angle, top, stroke in [engine.dead_centres(index)]
            ]
        return card

    def _add_rod_loads(self, running: Running, notes: Notes) -> None:
        self.rod_loads = []
        for number, (gas, forces) in enumerate(zip(running.cycle.engine.gas, running.cycle.forces), 1):
            if gas is None:
                continue
            self.rod_loads.append(load := RodLoad.of(number, gas, forces.piston_effort))
            is_short = (
                load.reversal_deg < LEAST_REVERSAL_DEGREES or load.reversal_share < LEAST_REVERSAL_SHARE
            )
            if gas.has_crosshead and is_short:
                notes.warn(
                    "The rod load of cylinder {number} reverses for {reversal_deg:g}° and by "
                    "{reversal_share:.1%}. A crosshead pin commonly needs {least_reversal_degrees}° and "
                    "{least_reversal_share:.0%} to keep its oil: check the maker's limit.",
                    code="short-rod-reversal",
                    number=number,
                    reversal_deg=load.reversal_deg,
                    reversal_share=load.reversal_share,
                    least_reversal_degrees=LEAST_REVERSAL_DEGREES,
                    least_reversal_share=LEAST_REVERSAL_SHARE,
                )

    def add_loads(self, running: Running, notes: Notes) -> None:
        """Fill in the keys that need a speed."""
        if running.cycle.engine.gas:
            self._add_rod_loads(running, notes)
        kinetics, (force, couple, _) = running.machine.kinetics, running.machine.shaking.peaks
        angles, torque, period = kinetics.angles, kinetics.torque * NM, running.cycle.engine.period
        self.peak_force_N, self.peak_couple_Nm = force, couple * NM
        self.torque = Torque(
            mean_Nm=torque.mean(),
            max_Nm=torque.max(),
            min_Nm=torque.min(),
            energy_fluctuation_J=np.ptp(np.cumsum(torque - torque.mean()) * np.radians(angles[1])),
            orders=[
                TorqueOrder(order=order, amplitude_Nm=abs(part), phase_deg=angle_of(part))
                for order in np.arange(1, period / 45 + 1) * 360 / period
                for part in [amplitude(torque, angles, order)]
            ],
        )
        if running.rotor.bearings:
            self.main_bearings = [
                MainBearing(position_mm=at, peak_N=n.max(), mean_N=n.mean(), peak_at_deg=angles[n.argmax()])
                for at, n in zip(running.rotor.bearings, np.abs(running.bearing_loads(kinetics)))
            ]
            self.internal_moment = [
                InternalMoment(position_mm=at, peak_Nm=peak)
                for at, peak in zip(running.rotor.stations, np.abs(running.bending(kinetics)).max(1) * NM)
            ]


def _state(load: Ellipse, in_step: float, unit: str) -> str:
    """`in_step` is what the load would be if nothing cancelled."""
    scale = 1.0 if unit == "N" else NM

    def size(value: float, figures: int) -> Phrase:
        return Phrase.of([Quantity((significant(value * scale, figures),), unit, ".10g")], {})

    if load.greatest <= _BALANCED * in_step:
        return "balanced"
    if load.greatest <= _NEARLY_BALANCED * in_step:
        return "nearly cancelled, with " + size(load.greatest, 4) + " left"
    how = f"turning {'with' if abs(load.direct) > abs(load.reverse) else 'against'} the crank"
    if load.least > (1 - _ROUND) * load.greatest:
        how = f"steady, {how}"
    elif load.least < _ROUND * load.greatest:
        how = f"to and fro in the {round((angle_of(load.direct) + angle_of(load.reverse)) / 2) % 180}° plane"
    else:
        how = "falling to " + size(load.least, 4) + f", {how}"
    return "free: " + size(load.greatest, 5) + ", " + how


def in_words(running: Running, orders: list[float]) -> list[str]:
    """A sentence for each order, which says whether its force and its couple are balanced or free."""
    engine, lines = running.cycle.engine, []
    first = Engine((next(c for c in engine.cylinders if not c.knuckle),), engine.about, series=engine.series)
    alone = Cycle(first, running.machine.rpm).shaking([])
    length = max(np.ptp([c.position for c in engine.cylinders]), engine.cylinders[0].crank_radius)
    for order in orders:
        in_step = len(engine.cylinders) * alone.order(order)[0].greatest
        in_step = max(in_step, 1e-3 * np.abs(alone.force).max(), 1e-4)
        name, (force, couple) = (
            _ORDER_NAMES.get(order, f"order {order:g}"),
            running.machine.shaking.order(order),
        )
        states = _state(force, in_step, "N"), _state(couple, in_step * length, "N·m")
        lines.append(f"The {name} force is " + states[0] + f"; the {name} couple is " + states[1] + ".")
    return lines

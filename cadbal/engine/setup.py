"""From the job's [engine] to an engine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from cadbal.dynamics.balance_factor import best_factor
from cadbal.dynamics.cylinder import Cylinder, Knuckle
from cadbal.dynamics.engine import Engine
from cadbal.dynamics.moments import Moments
from cadbal.engine.cylinders import pin_groups, place_cylinders, with_modelled
from cadbal.engine.gas import gas_forces
from cadbal.engine.hanging import bare_rods, can_hang, hung_factor, reciprocating
from cadbal.engine.layout import doubt_assembly, say_usual_factor
from cadbal.engine.link_rods import require_links_turn, with_links
from cadbal.engine.parts import Parts, moving_parts
from cadbal.engine.sense import warn_of_absurd_engine, warn_of_absurd_layout
from cadbal.errors import CadbalError
from cadbal.job.engine import CylinderTable, EngineTable
from cadbal.notes import Notes
from cadbal.units import GRAVITY, polar

if TYPE_CHECKING:
    from cadbal.engine.modelled import ModelledCylinder
    from cadbal.recognition.features import Features

_WITH_ODD_ORDERS = [1, 2, 3, 4, 6]  # link rods and an offset add the odd orders
_LEAST_OFFSET = 1e-3  # of the rod's length; a measured one has less by rounding


@dataclass(frozen=True, eq=False)
class EngineSetup:
    """`parts` are each cylinder's, without the oil. `hung_factor` is the one that the hung weight shows."""

    table: EngineTable
    engine: Engine
    balance_factor: float
    parts: Sequence[Parts]
    pins: list[list[int]]  # the indices of the cylinders that share each crankpin
    from_assembly: bool = False
    hung_factor: float | None = None

    @property
    def bobweights(self) -> list[Moments]:
        """One for each cylinder, at the balance factor."""
        return self.engine.bobweights(self.balance_factor)

    @property
    def ideal_counterweights(self) -> list[tuple[float, complex]]:
        """Each bobweight's opposite."""
        return self.engine.ideal_counterweights(self.balance_factor)

    @property
    def is_weighed_from_model(self) -> bool:
        """Whether any of its masses are those of the assembly's rods and pistons."""
        table = self.table
        has_piston, has_rod = (
            table.piston or table.reciprocating_mass is not None,
            table.rod or table.rotating_mass is not None,
        )
        return self.from_assembly and not (has_piston and has_rod)

    def hung_weight(self, pin: Sequence[int]) -> float | None:
        """What balances the crank at its factor when it hangs from the small ends of this pin's bare rods."""
        own = [self.parts[index] for index in pin]
        if not can_hang(self.engine.cylinders, own):
            return None
        return self.balance_factor * reciprocating(own) - bare_rods(own, self.table.oil)


def _cylinder(
    number: int, own: CylinderTable, table: EngineTable, parts: Parts, knuckle: Knuckle | None
) -> Cylinder:
    rod = parts.rod
    radius, length = (
        own.crank_radius or table.crank_radius,
        own.rod_length or table.rod_length or (rod and rod.length),
    )
    needed = {"crank_radius or stroke": radius, "rod_length": length, "reciprocating_mass": parts.has_piston}
    if not (radius and length and parts.has_piston):
        missing = [f"engine.{key}" for key, value in needed.items() if not value]
        raise CadbalError(
            f"{' and '.join(missing)} {'are' if missing[1:] else 'is'} required, under [engine] or for "
            f"cylinder {number}.",
            code="engine-incomplete",
        )
    cylinder = Cylinder(
        own.position or 0.0,
        own.crank_angle or 0.0,
        own.bank_angle or 0.0,
        radius,
        length,
        sum(parts.reciprocating.values()),
        sum(parts.rotating.values()),
        (table.offset if own.offset is None else own.offset) or 0.0,
        rod.excess_inertia(length) + parts.drawn.skew**2 / (rod.mass or 1) if rod else 0.0,
        own.bore or table.bore,
        knuckle
        and replace(knuckle, mass=sum(parts.rotating.get(key, 0.0) for key in ("big_end", "bearing"))),
        small_end=parts.reciprocating.get("small_end", 0.0),
        drawn=parts.drawn,
    )
    if not knuckle and length <= 1.001 * (cylinder.crank_radius + abs(cylinder.offset)):
        raise CadbalError(
            "engine: cylinder {number} cannot turn: its rod_length, {length:g mm}, must exceed the "
            "crank_radius of {crank_radius:g mm} plus any offset.",
            code="rod-too-short",
            number=number,
            length=length,
            crank_radius=cylinder.crank_radius,
        )
    return cylinder


def set_up_engine(
    table: EngineTable,
    features: Features | None,
    notes: Notes,
    modelled: Sequence[ModelledCylinder] = (),
    rpm: float | None = None,
) -> EngineSetup:
    """What the table leaves out is taken from the assembly's cylinders, or else the crank's `features`."""
    if table.has_unknowns:
        raise CadbalError(
            'The engine has an unknown ("?"), which only `cadbal balance` solves for.',
            code="unknowns-need-balance",
        )
    crankpins, knuckles = features.pins if features else None, dict[int, Knuckle]()
    if modelled:
        placed, sources = with_modelled(table, modelled, crankpins or (), notes)
    else:
        placed, sources = place_cylinders(table, crankpins, notes), []
    pins = pin_groups(placed, table, crankpins or ())
    if table.master_rod:
        placed, knuckles = with_links(table.master_rod, placed, pins, notes)
    elif len(sources) == len(modelled):
        at = {id(source): index for index, source in enumerate(sources)}
        knuckles = {
            index: replace(own.knuckle, master=at[id(modelled[own.knuckle.master])])
            for index, own in enumerate(sources)
            if own.knuckle
        }
    parts = moving_parts(placed, table, sources, notes)
    cylinders = [_cylinder(i + 1, own, table, parts[i], knuckles.get(i)) for i, own in enumerate(placed)]
    is_offset = any(abs(own.offset) > _LEAST_OFFSET * own.rod_length for own in cylinders)
    if (knuckles or is_offset) and "orders" not in table.model_fields_set:
        table = table.model_copy(update={"orders": _WITH_ODD_ORDERS})
    warn_of_absurd_engine(cylinders, parts, table.oil, rpm, notes)
    oil = {index: table.oil / len(pin) for pin in pins for index in pin}
    cylinders = [replace(own, rotating_mass=own.rotating_mass + oil[i]) for i, own in enumerate(cylinders)]
    positions = [cylinder.position for cylinder in cylinders]
    engine = Engine(
        tuple(cylinders),
        (min(positions) + max(positions)) / 2 if table.couples_about is None else table.couples_about,
        gravity=0j if table.gravity_angle is None else polar(GRAVITY, table.gravity_angle),
        series=table.kinematics == "series" and not knuckles,
    )
    require_links_turn(engine)
    engine = replace(engine, gas=gas_forces(table, placed, engine, notes))
    warn_of_absurd_layout(table, cylinders, pins, notes)
    hung = hung_factor(table, cylinders, parts, len(pins), notes)
    factor = hung if table.balance_factor is None else table.balance_factor
    if isinstance(factor, str):
        factor = best_factor(engine, table.direction_weights, table.orders == [1])
    if factor is None:
        factor = say_usual_factor(cylinders, pins, notes)
    doubt_assembly(table, modelled, crankpins or (), notes)
    return EngineSetup(table, engine, factor, parts, pins, bool(modelled), hung)

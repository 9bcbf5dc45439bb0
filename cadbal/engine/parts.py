"""What moves in each cylinder: its piston and its rod, as typed or as the assembly has them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from cadbal.dynamics.cylinder import AsDrawn
from cadbal.engine.rod import Rod, piston_mass, read_rod
from cadbal.findings import Doubt
from cadbal.job.engine import CylinderTable, EngineTable, PistonTable, RodTable
from cadbal.notes import Notes
from cadbal.phrases import Phrase

if TYPE_CHECKING:
    from cadbal.engine.modelled import ModelledCylinder

_SAME_LENGTH = 1e-3  # two rod lengths that differ by less have only been rounded


@dataclass(frozen=True)
class Parts:
    """One cylinder's masses by name, as the bobweight card lists them."""

    reciprocating: dict[str, float]
    rotating: dict[str, float]
    rod: Rod | None
    has_piston: bool
    lacks_cap: bool = False  # its big end is that of a modelled rod which has none
    drawn: AsDrawn = field(default_factory=AsDrawn)


class _Weighing:
    """Reads each table once, since a model takes time to measure."""

    def __init__(self, notes: Notes) -> None:
        self.notes, self._pistons, self._rods = notes, dict[int, float](), dict[object, Rod]()

    def piston(self, table: PistonTable) -> float:
        if id(table) not in self._pistons:
            self._pistons[id(table)] = piston_mass(table, self.notes)
        return self._pistons[id(table)]

    def rod(self, table: RodTable, length: float | None) -> Rod:
        key = id(table), None if table.file else length
        rod = self._rods[key] = self._rods.get(key) or read_rod(table, length, self.notes)
        if rod.length and length and abs(rod.length / length - 1) > _SAME_LENGTH:
            self.notes.warn(
                "The rod's model is {length:.5g mm} between centres; rod_length, {given:g mm}, is used.",
                code="rod-length-differs",
                length=rod.length,
                given=length,
            )
        return rod


def _extra(key: str, own: PistonTable | RodTable, shared: PistonTable | RodTable | None) -> float:
    """A small part that a cylinder's own table leaves out is the engine's."""
    return float(getattr(own if key in own.model_fields_set or shared is None else shared, key))


def _parts(
    own: CylinderTable, table: EngineTable, modelled: ModelledCylinder | None, scales: _Weighing
) -> Parts:
    lump = (
        table.reciprocating_mass
        if own.reciprocating_mass is None and not own.piston
        else own.reciprocating_mass
    )
    turning = table.rotating_mass if own.rotating_mass is None else own.rotating_mass
    reciprocating = {} if lump is None else {"reciprocating_mass": lump}
    rotating = {} if turning is None else {"rotating_mass": turning}
    if modelled:  # its masses serve wherever the job gives none
        reciprocating = reciprocating or {"piston": modelled.piston, "small_end": modelled.rod.small_end}
        rotating = rotating or {"big_end": modelled.rod.big_end}
    if piston := own.piston or table.piston:
        if lump is not None:
            scales.notes.warn(
                "[engine.piston] is added to a cylinder's own reciprocating_mass.",
                code="piston-added",
                doubt=Doubt("Are both masses meant?", as_taken="Yes"),
            )
        reciprocating["piston"] = scales.piston(piston)
        reciprocating |= {key: _extra(key, piston, table.piston) for key in ("pin", "rings", "clips")}
    rod = modelled.rod if modelled else None
    if typed := own.rod or table.rod:
        rod = scales.rod(typed, own.rod_length or table.rod_length)
        if lump is not None or turning is not None:
            scales.notes.assume(
                "The rod's two ends are added to reciprocating_mass and rotating_mass.", code="rod-added"
            )
        reciprocating.pop("small_end", None)
        reciprocating["small_end"] = rod.small_end
        rotating |= {"big_end": rod.big_end, "bearing": _extra("bearing", typed, table.rod)}
    lacks_cap = bool(modelled and not modelled.capped and turning is None and not typed)
    drawn = modelled.drawn if modelled else AsDrawn()
    if typed or turning is not None:
        drawn = replace(drawn, skew=0.0, shifts=(0.0, 0.0, drawn.shifts[2]))
    return Parts(reciprocating, rotating, rod, bool(piston or modelled) or lump is not None, lacks_cap, drawn)


def moving_parts(
    tables: Sequence[CylinderTable], table: EngineTable, modelled: Sequence[ModelledCylinder], notes: Notes
) -> list[Parts]:
    """`modelled` has one for each of the `tables`, or is empty."""
    scales = _Weighing(notes)
    parts = [_parts(own, table, modelled[i] if modelled else None, scales) for i, own in enumerate(tables)]
    if not any(own.rotating for own in parts):
        notes.assume(
            Phrase("Nothing rotates with the crankpin: give {engine.rotating_mass}, or [engine.rod]."),
            code="no-rotating-mass",
            decisive=True,
        )
    return parts

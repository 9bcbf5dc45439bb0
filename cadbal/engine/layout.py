"""What an engine's layout implies: its usual balance factor, and what its assembly leaves open."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.cylinder import Cylinder
from cadbal.findings import EVERY_PURPOSE, Doubt
from cadbal.job.engine import EngineTable
from cadbal.notes import Notes
from cadbal.phrases import Remedy

if TYPE_CHECKING:
    from cadbal.engine.modelled import ModelledCylinder
    from cadbal.recognition.features import Pin

USUAL_FACTOR = 0.5

_CANCELS = 0.01  # of the cylinders' forces in step


def say_usual_factor(cylinders: Sequence[Cylinder], pins: Sequence[Sequence[int]], notes: Notes) -> float:
    """Half cancels the part of the primary force that turns with the crank, whatever the layout."""
    forces = np.array([cylinder.reciprocating_mass * cylinder.pin for cylinder in cylinders])
    banks = np.exp(2j * np.radians([cylinder.bank_angle for cylinder in cylinders]))
    levers = np.array([cylinder.position for cylinder in cylinders])
    levers = (levers - levers.mean()) / (np.ptp(levers) or 1) * (len(pins) > 1)
    least = _CANCELS * np.abs(forces).sum()

    def cancel(terms: Array) -> bool:
        return bool(max(abs(terms.sum()), abs(levers @ terms)) <= least)

    if cancel(forces):
        reason = "The throws cancel each other, so the factor only changes the loads on the main bearings"
    elif cancel(forces.conj() * banks):
        reason = "In this layout that cancels the primary shaking"
    else:
        reason = "No factor cancels the primary shaking of this layout, and half leaves the least at its peak"
    notes.assume(
        "The bobweights hold half of the reciprocating mass, the usual balance factor. {reason}. Set "
        "{engine.balance_factor} to change that.",
        code="usual-balance-factor",
        decisive=not cancel(forces),
        reason=reason,
    )
    return USUAL_FACTOR


def doubt_assembly(
    table: EngineTable, modelled: Sequence[ModelledCylinder], pins: Sequence[Pin], notes: Notes
) -> None:
    """What the assembly does not show and the job does not say."""
    positions = [cylinder.table.position or 0.0 for cylinder in modelled]
    throws = [pin.cylinder for pin in pins if pin.cylinder.shoulders == 2]
    sizes = [pin.radius for pin in throws if any(pin.start <= at <= pin.end for at in positions)]
    like = [pin for pin in throws if any(np.isclose(pin.radius, size, rtol=_CANCELS) for size in sizes)]
    if len(like) > len(sizes) and not (table.cylinder or table.cylinders or table.firing_order):
        answers = [
            Remedy({"engine.cylinders": len(like) * len(modelled) // len(sizes)}, "The same on each"),
            Remedy({"engine.cylinders": len(modelled)}, "Only those"),
        ]
        notes.warn(
            "The assembly has rods on {count} crankpin(s), and only those are counted.",
            code="pins-without-rods",
            doubt=Doubt(
                f"Do all {len(like)} crankpins carry rods?", answers=answers, matters_to=EVERY_PURPOSE
            ),
            count=len(sizes),
        )
    typed = any(own.piston or own.reciprocating_mass is not None for own in (table, *table.cylinder))
    if not typed and any(not cylinder.piston for cylinder in modelled):
        answers = [Remedy({"engine.reciprocating_mass": None}, "The piston with the small end")]
        notes.warn(
            "Nothing is counted for a piston that is not in the model.",
            code="rod-without-piston",
            doubt=Doubt(
                "What reciprocates on the rod that has no piston?", answers=answers, matters_to=EVERY_PURPOSE
            ),
        )
    placed = "bank_angles" in table.model_fields_set or any(c.bank_angle is not None for c in table.cylinder)
    if not placed and any(cylinder.loose for cylinder in modelled):
        banks = [round(cylinder.table.bank_angle or 0.0, 3) for cylinder in modelled]
        banks = banks[:1] if len(set(banks)) == 1 else banks
        answer = Remedy(
            {"engine.bank_angles": banks}, f"At {', '.join(f'{bank:g}' for bank in banks)}°, with no offset"
        )
        notes.warn(
            "No piston in a bore, or in line with the crank, shows the banks. That changes only the shaking.",
            code="loose-pistons",
            doubt=Doubt("Where do the cylinders stand?", answers=[answer], matters_to=("loads",)),
        )

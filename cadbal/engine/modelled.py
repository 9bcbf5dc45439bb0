"""An engine's cylinders as its assembly shows them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cadbal.dynamics.cylinder import AsDrawn, Knuckle
from cadbal.dynamics.moments import Moments
from cadbal.engine.rod import Rod
from cadbal.geometry.axis import Axis, across
from cadbal.geometry.model import Body
from cadbal.job.engine import CylinderTable
from cadbal.notes import Notes
from cadbal.recognition.machine import label
from cadbal.recognition.running_gear import RunningGear, master_of
from cadbal.units import angle_between, angle_of

_IN_LINE = 0.02  # of the throw; pistons whose offsets differ by more were left loose in the assembly
_MOST_OFFSET = 0.6  # of the throw; no engine's cylinder is offset as far
_LOOSE_EYE = 0.05  # of the throw; a big end that lies farther from its pin's centre is not assembled on it


@dataclass(frozen=True)
class ModelledCylinder:
    """`table` has its place and sizes. `loose` means that its piston's place cannot be trusted."""

    table: CylinderTable
    rod: Rod
    piston: float
    loose: bool = False
    capped: bool = True
    knuckle: Knuckle | None = None  # for a link rod; its master is an index among the modelled cylinders
    drawn: AsDrawn = field(default_factory=AsDrawn)


def _measured(gear: RunningGear, bodies: Sequence[Body], axis: Axis, notes: Notes) -> ModelledCylinder:
    pin, big, small = axis.local(np.array([gear.crankpin, gear.big_end, gear.small_end]))
    rod = Moments.total(bodies[index].moments for index in gear.rod).moved(axis.from_model)
    span, wrist = complex(across(small - big)), complex(across(small))
    share = complex(across(rod.centre - big)) / span
    slide = (
        wrist / abs(wrist) if gear.slide is None else complex(across(axis.from_model[:3, :3] @ gear.slide))
    )
    throw, name = abs(complex(across(pin))), label(bodies, gear.rod[0])
    if abs(across(pin - big)) > _LOOSE_EYE * throw:
        notes.warn(
            "The rod {name} lies {offset:.3g mm} off its crankpin. The pin gives the throw.",
            code="rod-off-pin",
            name=name,
            offset=abs(across(pin - big)),
        )
    offset = (wrist / slide).imag
    table = CylinderTable(
        position=round(float(big[2]), 6),
        crank_angle=round(angle_of(complex(across(pin))), 6) % 360,
        bank_angle=round(angle_of(slide), 6) % 360,
        crank_radius=round(throw, 6),
        rod_length=round(abs(span), 6),
        offset=round(offset, 6) + 0.0,
        bore=gear.bore,
    )
    piston = Moments.total(bodies[index].moments for index in gear.piston).moved(axis.from_model)
    head = piston.centre - small if piston.mass else np.zeros(3)
    # The small end's place gives the rod its product of inertia, and the big end's gives its centre.
    at_small = ((rod.couple(big[2]) - complex(across(big)) * rod.mass * (rod.centre[2] - big[2])) / span).real
    at_big = rod.mass * (rod.centre[2] - big[2]) - at_small
    ends = (at_big / (1 - share.real) / rod.mass, at_small / share.real / rod.mass)
    *shifts, side = np.round(
        [*ends, head[2] + small[2] - big[2], (complex(across(head)) / slide).imag], 6
    ).tolist()
    return ModelledCylinder(
        table,
        Rod(
            rod.mass * (1 - share.real),
            rod.mass * share.real,
            table.rod_length,
            float(rod.inertia[2, 2]),
        ),
        piston.mass,
        loose=gear.slide is None or (not gear.guided and abs(offset) > _MOST_OFFSET * throw),
        capped=gear.capped,
        drawn=AsDrawn(gear.names, rod.mass * share.imag * abs(span), tuple(shifts), side),
    )


def _lined_up(cylinder: ModelledCylinder, banks: Sequence[float]) -> ModelledCylinder:
    """With no offset, in the nearest of the banks that several cylinders share."""
    own = cylinder.table.bank_angle or 0.0
    bank = min(banks, key=lambda angle: abs(angle_between(angle, own)), default=own)
    return replace(
        cylinder, table=cylinder.table.model_copy(update={"offset": 0.0, "bank_angle": bank}), loose=True
    )


def modelled_cylinders(
    gears: Sequence[RunningGear], bodies: Sequence[Body], axis: Axis, notes: Notes
) -> list[ModelledCylinder]:
    """In their order along the axis."""
    found = [_measured(gear, bodies, axis, notes) for gear in gears]
    for index, link in enumerate(gears):
        if (own := master_of(link, gears)) != index:
            pin, wrist, hinge = across(
                axis.local(np.array([gears[own].big_end, gears[own].small_end, link.big_end]))
            )
            on_pin = {key: getattr(found[own].table, key) for key in ("crank_angle", "crank_radius")}
            knuckle = Knuckle(own, complex((hinge - pin) * abs(wrist - pin) / (wrist - pin)))
            found[index] = replace(
                found[index], table=found[index].table.model_copy(update=on_pin), knuckle=knuckle
            )
    offsets = [abs(cylinder.table.offset or 0.0) / (cylinder.table.crank_radius or 1) for cylinder in found]
    if any(c.loose for c in found) or (np.ptp(offsets) > _IN_LINE and not all(gear.guided for gear in gears)):
        count = Counter(round(cylinder.table.bank_angle or 0.0, 3) for cylinder in found)
        found = [_lined_up(cylinder, [bank for bank, n in count.items() if n > 1]) for cylinder in found]
    places = [(round(c.table.position or 0.0, 3), c.table.bank_angle or 0.0) for c in found]
    row = sorted(range(len(found)), key=places.__getitem__)
    return [
        replace(own, knuckle=own.knuckle and replace(own.knuckle, master=row.index(own.knuckle.master)))
        for own in (found[index] for index in row)
    ]

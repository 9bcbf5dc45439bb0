"""Master and link rods: which cylinder has which, and where each link hangs."""

from collections.abc import Sequence

import numpy as np

from cadbal.dynamics.cylinder import Knuckle
from cadbal.dynamics.engine import Engine, cannot_turn
from cadbal.errors import CadbalError
from cadbal.job.engine import CylinderTable, MasterRodTable
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.units import angle_between, polar


def _usual_master(tables: Sequence[CylinderTable], pin: Sequence[int]) -> int:
    """A V has its masters in one bank. A radial's rows are alike, each turned as far as its crankpin is."""
    if len(pin) < 3:
        return min(pin)
    centres = [(table.bank_angle or 0.0) - (table.crank_angle or 0.0) for table in tables]
    return min(sorted(pin), key=lambda index: round(abs(angle_between(centres[index], centres[0])), 3))


def with_links(
    master: MasterRodTable, tables: Sequence[CylinderTable], pins: Sequence[Sequence[int]], notes: Notes
) -> tuple[list[CylinderTable], dict[int, Knuckle]]:
    """The cylinders with the links' length and the masters' masses, and each link's knuckle by its index."""
    found, knuckles = list(tables), {}
    if min(map(len, pins)) < 2:
        raise CadbalError(
            "engine.master_rod needs two or more cylinders on each crankpin. Give the bank_angles.",
            code="too-few-links",
        )
    named = {number - 1 for number in master.cylinders}
    if named and (len(named) != len(pins) or any(len(named.intersection(pin)) != 1 for pin in pins)):
        raise CadbalError(
            f"engine.master_rod.cylinders must name one on each of the {len(pins)} crankpin(s).",
            code="bad-master-rods",
        )
    named = named or {_usual_master(tables, pin) for pin in pins}
    ordered = [sorted(pin, key=lambda index: (index not in named, index)) for pin in pins]
    if len(pins) > 1 and not master.cylinders:
        listed = " and ".join(str(pin[0] + 1) for pin in ordered)
        notes.assume(
            "Cylinders {cylinders} have the master rods. Set {engine.master_rod.cylinders}.",
            code="master-rods-assumed",
            cylinders=listed,
        )
    for first, *links in ordered:
        banks = [(tables[i].bank_angle or 0.0) - (tables[first].bank_angle or 0.0) for i in links]
        values = [master.knuckle_radius, master.knuckle_angles or banks, master.link_length]
        if any(len(own) != len(links) and (len(own) > 1 or own is master.knuckle_angles) for own in values):
            raise CadbalError(
                f"engine.master_rod: a list needs one value for each of the {len(links)} link(s).",
                code="wrong-count",
            )
        for index, radius, angle, length in zip(
            links, *(np.resize(own, len(links)).tolist() for own in values)
        ):
            knuckles[index] = Knuckle(first, polar(radius, angle))
            found[index] = tables[index].model_copy(update={"rod_length": length})
        found[first] = tables[first].model_copy(update={"rod": tables[first].rod or master.rod})
    if not master.knuckle_angles:
        notes.assume(
            Phrase(
                "Each knuckle pin lies as far round the master rod as its cylinder is round the engine. Set "
                "{engine.master_rod.knuckle_angles}."
            ),
            code="knuckles-assumed",
        )
    if not all(master.rod or tables[pin[0]].rod for pin in ordered):
        notes.assume(
            Phrase(
                "The master rod weighs as much as a link. Give its big_end and {engine.master_rod.small_end}."
            ),
            code="master-rod-mass",
        )
    return found, knuckles


def require_links_turn(engine: Engine) -> None:
    """A link must reach its bore's line at every shaft angle."""
    for index, cylinder in enumerate(engine.cylinders):
        lean = engine.stroke(index, np.arange(360.0)).lean if cylinder.knuckle else 0.0
        if not np.all(np.abs(lean) < np.radians(85)):
            raise cannot_turn(index, cylinder)

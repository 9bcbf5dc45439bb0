"""The balance factor from the weight that balances a crank when it hangs from the rods' small ends."""

from collections.abc import Sequence

from cadbal.dynamics.cylinder import Cylinder
from cadbal.engine.parts import Parts
from cadbal.errors import CadbalError
from cadbal.job.engine import EngineTable
from cadbal.notes import Notes

_MOST_FACTOR = 1.2


def _in_line(cylinders: Sequence[Cylinder]) -> bool:
    return all(abs(c.pin - cylinders[0].pin) < 1e-3 * c.crank_radius and not c.knuckle for c in cylinders)


def can_hang(cylinders: Sequence[Cylinder], parts: Sequence[Parts]) -> bool:
    """It takes crankpins that are all in one line, and small ends that are known."""
    return _in_line(cylinders) and all("small_end" in own.reciprocating for own in parts)


def bare_rods(parts: Sequence[Parts], oil: float) -> float:
    """What they add to a hung weight, beyond the rotating mass. That has oil, but they hang dry."""
    return sum(own.reciprocating["small_end"] for own in parts) - oil


def reciprocating(parts: Sequence[Parts]) -> float:
    """The mass of which the factor is a share."""
    return sum(mass for own in parts for mass in own.reciprocating.values())


def hung_factor(
    table: EngineTable, cylinders: Sequence[Cylinder], parts: Sequence[Parts], pins: int, notes: Notes
) -> float | None:
    """None where the job gives no hung weight."""
    if table.hung_weight is None:
        return None
    if not _in_line(cylinders):
        raise CadbalError(
            "engine.hung_weight is for a crank whose pins are in one line, with no link rods.",
            code="hung-weight-unsuited",
        )
    if not (can_hang(cylinders, parts) and reciprocating(parts)):
        raise CadbalError(
            "engine.hung_weight needs the rod's small end, which hangs on the pin too. Give [engine.rod] "
            "with big_end and small_end, and the piston apart.",
            code="needs-small-end",
        )
    factor = (table.hung_weight + bare_rods(parts, pins * table.oil)) / reciprocating(parts)
    rods = (
        "small end of its bare rod"
        if len(parts) == 1
        else f"small ends of all {len(parts)} bare rods together"
    )
    notes.assume(
        "The crank is balanced to a factor of {factor:.1%}. The hung_weight is taken as all that hung from "
        "the {rods}, a hook or a piston included, when the crank stayed at any angle.",
        code="hung-weight",
        factor=factor,
        rods=rods,
    )
    if not 0 < factor < _MOST_FACTOR:
        notes.warn(
            "The hung_weight gives a balance factor of {factor:.0%}, which no crank has. Check its unit.",
            code="absurd-hung-weight",
            factor=factor,
        )
    return factor

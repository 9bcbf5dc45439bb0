"""A connecting rod and a piston, from their models or as weighed."""

from dataclasses import dataclass

import numpy as np

from cadbal.errors import CadbalError
from cadbal.findings import Doubt
from cadbal.job.engine import PistonTable, RodTable
from cadbal.notes import Notes

_SMALLEST_EYE = 0.2  # of the big end's bore; a smaller hole is for oil or a bolt
_OFF_LINE = 2e-3  # of the rod's length; a centre of mass farther off its line is worth a warning


@dataclass(frozen=True)
class Rod:
    """`inertia` is about the centre of mass, in the plane in which the rod swings."""

    big_end: float
    small_end: float
    length: float | None = None
    inertia: float | None = None

    @property
    def mass(self) -> float:
        """Without its bearing."""
        return self.big_end + self.small_end

    def excess_inertia(self, length: float) -> float:
        """The true inertia less that of the two end masses, which is usually negative."""
        if self.inertia is None or not self.mass:
            return 0.0
        return self.inertia - self.big_end * self.small_end / self.mass * length**2


def piston_mass(table: PistonTable, notes: Notes) -> float:
    """As weighed, or else from its model; without the pin, rings and clips."""
    if table.file is None or table.mass:
        return table.mass or 0.0
    from cadbal.geometry.part import load_part

    return load_part(table, None, notes, "engine.piston").moments.mass


def _measured(table: RodTable, notes: Notes) -> Rod:
    from cadbal.geometry.axis import across
    from cadbal.geometry.part import load_part
    from cadbal.recognition.lines import part_lines

    part = load_part(table, None, notes, "engine.rod")
    lines = [line for line in part_lines(part)[0] if line.holes]
    bore = {line: min(hole.radius for hole in line.holes) for line in lines}
    big = max(lines, key=bore.__getitem__, default=None)
    # The small end is the farthest good-sized bore; a lightening hole or a bolt lies nearer or across.
    eyes = [
        at
        for line in lines
        if big and bore[line] > _SMALLEST_EYE * bore[big] and (at := line.offset(big.axis))
    ]
    if big is None or not eyes:
        raise CadbalError(
            f"{table.file}: the rod's two parallel bores cannot be found. Include its cap, or give "
            "big_end and small_end in place of the file.",
            code="no-rod-bores",
        )
    small, moments = max(eyes, key=abs), part.moments.moved(big.axis.from_model)
    share = complex(across(moments.centre)) / small
    if not 0 < share.real < 1:
        raise CadbalError(
            f"{table.file}: the centre of mass is not between the two bores, so this is no connecting rod.",
            code="not-a-rod",
        )
    if abs(share.imag) > _OFF_LINE:
        notes.warn(
            "The rod's centre of mass lies {offset:.3g mm} off its centre line; that is ignored.",
            code="rod-centre-off-line",
            doubt=Doubt("May the rod be taken as symmetric?", as_taken="Yes"),
            offset=abs(share.imag * small),
        )
    inertia = float(moments.inertia[2, 2]) if table.inertia is None else table.inertia
    return Rod(
        moments.mass * (1 - share.real), moments.mass * share.real, float(np.round(abs(small), 6)), inertia
    )


def read_rod(table: RodTable, length: float | None, notes: Notes) -> Rod:
    """From its model, its weighed ends, or its mass and centre, which need the `length`."""
    if table.file:
        return _measured(table, notes)
    if table.big_end is not None and table.small_end is not None:
        return Rod(table.big_end, table.small_end, None, table.inertia)
    if (
        length is None
        or table.mass is None
        or table.centre_from_big_end is None
        or table.centre_from_big_end > length
    ):
        raise CadbalError(
            "engine.rod.centre_from_big_end needs an engine.rod_length that is at least as long.",
            code="needs-rod-length",
        )
    small = table.mass * table.centre_from_big_end / length
    return Rod(table.mass - small, small, None, table.inertia)

"""Figures that no engine has beside its others, as when grams or inches are typed with no unit."""

from collections.abc import Sequence

import numpy as np

from cadbal.dynamics.cylinder import Cylinder
from cadbal.dynamics.firing import even_order, firing_angles
from cadbal.engine.parts import Parts
from cadbal.errors import CadbalError
from cadbal.findings import JUDGING, Doubt
from cadbal.job.engine import EngineTable
from cadbal.job.sense import CHECK_UNITS, warn_of_absurd
from cadbal.notes import Notes
from cadbal.phrases import Phrase, Remedy
from cadbal.units import METRE

_PISTON_SPEEDS = (0.05, 35)  # m/s, the mean; racing engines reach 27
_LONGEST_ROD = 25  # throws; only an eccentric's rod is longer
_FULLNESS = (2e-8, 2e-4)  # kg for each mm³ of the stroke cubed; engines have about 1e-6, and compressors 7e-5
_UNLIKE_PARTS = 25  # nothing that moves in one cylinder outweighs the rest so many times
_OUTWEIGHS = {"oil": 0.5, "bearing": 1, "pin": 2, "small_end": 3, "big_end": 8}  # the same, for these
_RADIAL = 5  # rods on one pin, which cannot all run on it
_LEAST_FACTOR = 0.02
_BORES = (0.1, 12)  # strokes
_EVEN = 2.0  # degrees; link rods and offsets move a dead centre by less
_PITCHES = (0.4, 60)  # crank radii


def warn_of_absurd_engine(
    cylinders: Sequence[Cylinder], parts: Sequence[Parts], oil: float, rpm: float | None, notes: Notes
) -> None:
    """Each kind is said once, for the first cylinder that shows it."""
    found: dict[str, str] = {}
    for cylinder, own in zip(cylinders, parts):
        radius, stroke = cylinder.crank_radius, 2 * cylinder.crank_radius
        beside = Phrase("for a stroke of {stroke:.4g mm}", stroke=stroke)
        if rpm and not _PISTON_SPEEDS[0] < (speed := stroke * METRE * rpm / 30) < _PISTON_SPEEDS[1]:
            found.setdefault(
                "speed",
                Phrase(
                    "{rpm:g} rpm is absurd {beside}: the piston averages {speed:.3g m/s}",
                    rpm=rpm,
                    beside=beside,
                    speed=speed,
                ),
            )
        if cylinder.rod_length > _LONGEST_ROD * radius:
            found.setdefault(
                "rod",
                Phrase(
                    "A rod of {rod_length:.4g mm} is absurd {beside}",
                    rod_length=cylinder.rod_length,
                    beside=beside,
                ),
            )
        if cylinder.bore and not _BORES[0] < cylinder.bore / stroke < _BORES[1]:
            found.setdefault(
                "bore",
                Phrase("A bore of {bore:.4g mm} is absurd {beside}", bore=cylinder.bore, beside=beside),
            )
        masses = {
            name: mass for name, mass in (own.reciprocating | own.rotating | {"oil": oil}).items() if mass
        }
        total = sum(masses.values())
        for name, mass in masses.items():
            outweighs = name in ("rings", "clips") and mass > masses.get("piston", mass)
            if outweighs or (len(masses) > 1 and mass > _OUTWEIGHS.get(name, _UNLIKE_PARTS) * (total - mass)):
                found.setdefault(
                    "mass",
                    Phrase(
                        "The {part}, {mass:.4g kg}, is absurd beside the other parts",
                        part=name.replace("_", " "),
                        mass=mass,
                    ),
                )
        if total and not _FULLNESS[0] < total / stroke**3 < _FULLNESS[1]:
            found.setdefault(
                "mass",
                Phrase("{total:.4g kg} of piston and rod is absurd {beside}", total=total, beside=beside),
            )
    throws = sorted({round(cylinder.position, 6) for cylinder in cylinders})
    if len({round(cylinder.crank_angle, 6) for cylinder in cylinders}) > 1 and len(throws) > 1:
        pitch = float(np.diff(throws).max())
        if not _PITCHES[0] < pitch / cylinders[0].crank_radius < _PITCHES[1]:
            found["pitch"] = Phrase(
                "A pitch of {pitch:.4g mm} is absurd for a stroke of {stroke:.4g mm}",
                pitch=pitch,
                stroke=2 * cylinders[0].crank_radius,
            )
    for kind, clause in found.items():
        if kind in ("mass", "speed"):  # the others change only the shaking
            warn_of_absurd(clause, notes, code="absurd-engine", has_model=False)
        else:
            notes.warn(clause + f". {CHECK_UNITS}", code="absurd-engine")


def _intervals(cylinders: Sequence[Cylinder], order: Sequence[int], strokes: int) -> list[float]:
    """From each firing to the next. There are none where the crank cannot fire in that order."""
    try:
        angles = np.array(firing_angles(cylinders, order, strokes))[np.subtract(order, 1)]
    except CadbalError:
        return []
    return np.diff(angles, append=angles[0] + 180 * strokes).round(1).tolist()


def _doubt_firing_order(
    order: Sequence[int], cylinders: Sequence[Cylinder], strokes: int, notes: Notes
) -> None:
    """Some cranks are made to fire unevenly. One that could fire evenly is seldom meant not to."""
    intervals, written = _intervals(cylinders, order, strokes), "-".join(map(str, order))
    if intervals and np.ptp(intervals) < _EVEN:
        return
    best = even_order(cylinders, strokes)
    evenest, other = _intervals(cylinders, best, strokes), "-".join(map(str, best))
    if intervals:
        text = Phrase(
            "In the order {order}, this crank fires at intervals of {intervals:g (°)}°.",
            order=written,
            intervals=intervals,
        )
    else:
        text = Phrase("This crank cannot fire in the order {order}.", order=written)
    if intervals and not (evenest and np.ptp(evenest) < _EVEN):
        notes.assume(text, code="uneven-firing")
        return
    answers = [Remedy({"engine.firing_order": other}, "The order that it fires most evenly")]
    notes.warn(
        text
        + (
            " Cylinders count from the lowest position, and the shaft turns right-handed about the axis's "
            "direction."
        ),
        code="uneven-firing",
        doubt=Doubt(
            "What is the firing order?", (), answers, "As it is given", matters_to=("correction", "loads")
        ),
    )


def warn_of_absurd_layout(
    table: EngineTable, cylinders: Sequence[Cylinder], pins: Sequence[Sequence[int]], notes: Notes
) -> None:
    """What can be worked out, but is not the engine that was meant."""
    if (rods := max(map(len, pins))) >= _RADIAL and not any(cylinder.knuckle for cylinder in cylinders):
        notes.warn(
            "All {rods} rods are taken to run on the crankpin. A radial with a master rod has a secondary "
            "force that this leaves out: give [engine.master_rod] with its knuckle_radius and link_length.",
            code="no-master-rod",
            rods=rods,
        )
    if isinstance(factor := table.balance_factor, float) and 0 < factor < _LEAST_FACTOR:
        notes.warn(
            "A balance factor of {factor:g}% is absurd. Is it {meant:g}%?",
            code="absurd-balance-factor",
            doubt=Doubt("Is that meant?", as_taken="It is", matters_to=JUDGING),
            factor=factor * 100,
            meant=factor * 1e4,
        )
    if table.firing_order:
        _doubt_firing_order(table.firing_order, cylinders, table.strokes, notes)

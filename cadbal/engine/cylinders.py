"""Where each cylinder is: from the job, its shorthands, or the recognised crankpins."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cadbal.dynamics.numbering import Numbering, likeliest, readings, unevenness
from cadbal.engine.implied_crank import implied_crank
from cadbal.errors import CadbalError
from cadbal.findings import Doubt
from cadbal.job.engine import CylinderTable, EngineTable
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.units import angle_of, polar

if TYPE_CHECKING:
    from cadbal.engine.modelled import ModelledCylinder
    from cadbal.recognition.features import Pin


_OTHER_PIN = 0.005  # of the throw; a typed pin that differs less has only been rounded
_LONGEST_LINE = 8  # cylinders; so many are seldom in one line
_SAME_PIN = 1e-3  # of the throw


def _on_pins(count: int, pins: Sequence[Pin]) -> list[tuple[float, Pin]] | None:
    """Rods side by side, shared evenly among the pins."""
    if not pins or count % len(pins):
        return None
    rods = count // len(pins)
    return [(p.cylinder.start + p.cylinder.length * (k + 0.5) / rods, p) for p in pins for k in range(rods)]


def _against_pin(
    number: int, table: CylinderTable, radius: float | None, pin: Pin, notes: Notes
) -> CylinderTable:
    """Fill in what the pin shows, and warn where the job says otherwise."""
    angle = angle_of(pin.centre) if table.crank_angle is None else table.crank_angle
    radius = table.crank_radius or radius or abs(pin.centre)
    if abs(polar(radius, angle) - pin.centre) > _OTHER_PIN * abs(pin.centre):
        notes.warn(
            "Cylinder {number} has its pin at radius {radius:g mm} and {angle:g}°, but the model's is at "
            "{model_radius:.5g mm} and {model_angle:.4g}°. The job's figures are used.",
            code="pin-differs",
            doubt=Doubt("Are the job's figures for its pin right?", as_taken="Yes"),
            number=number,
            radius=radius,
            angle=angle,
            model_radius=abs(pin.centre),
            model_angle=angle_of(pin.centre),
        )
    return table.model_copy(update={"crank_angle": angle, "crank_radius": radius})


def _place_in_row(numbering: Numbering, index: int) -> int:
    """Among all the rods, as they lie along the crank."""
    throw, bank = numbering.seat(index)
    return throw * len(numbering.banks) + bank


def _with_pins(
    engine: EngineTable, tables: list[CylinderTable], numbering: Numbering, pins: Sequence[Pin], notes: Notes
) -> list[CylinderTable]:
    if engine.pitch is not None:
        notes.warn(
            "engine.pitch has no effect: the cylinders stand at the model's crankpins.", code="unused-key"
        )
    seats, found = _on_pins(len(tables), pins), []
    for index, table in enumerate(tables):
        if (position := table.position) is None:
            if seats is None:
                raise CadbalError(
                    f"engine: {len(tables)} cylinders cannot be shared among the model's {len(pins)} "
                    "crankpins. "
                    "Give each [[engine.cylinder]] its position.",
                    code="cylinders-do-not-fit-pins",
                )
            position, pin = seats[_place_in_row(numbering, index)]
        else:
            pin = min(pins, key=lambda pin: abs(pin.cylinder.middle - position))
            # A pin that is a separate part stands out of the bore that was recognised.
            if pin.cylinder.convex and not pin.cylinder.start <= position <= pin.cylinder.end:
                if table.crank_angle is None and len(pins) > 1:
                    raise CadbalError(
                        "engine.cylinder {number}: there is no crankpin at {position:g mm}.",
                        code="no-crankpin",
                        number=index + 1,
                        position=position,
                    )
                notes.warn(
                    "Cylinder {number}, at {position:g mm}, is not on a crankpin of the model.",
                    code="cylinder-off-pin",
                    doubt=Doubt("Is the cylinder's position right?", as_taken="Yes"),
                    number=index + 1,
                    position=position,
                )
        placed = table.model_copy(update={"position": round(position, 6)})
        found.append(_against_pin(index + 1, placed, engine.crank_radius, pin, notes))
    return found


def _without_pins(
    engine: EngineTable, tables: list[CylinderTable], numbering: Numbering, notes: Notes
) -> list[CylinderTable]:
    return [
        table.model_copy(update={key: value for key, value in own.items() if getattr(table, key) is None})
        for table, (position, angle) in zip(tables, implied_crank(engine, tables, numbering, notes))
        for own in [{"position": position, "crank_angle": angle}]
    ]


def _readings(engine: EngineTable, banks: Sequence[float], count: int) -> list[Numbering]:
    """Only one, unless a firing order can tell them apart and the job places no cylinder itself."""
    if engine.firing_order and sorted(engine.firing_order) != list(range(1, count + 1)):
        raise CadbalError(
            f"engine.firing_order must name each of the {count} cylinders once.", code="bad-firing-order"
        )
    if engine.numbering not in (None, "alternate") and count % len(banks):
        raise CadbalError(
            f"engine.numbering: {count} cylinders cannot be shared among {len(banks)} banks.",
            code="uneven-banks",
        )
    placed = any(own.model_fields_set & {"position", "crank_angle", "bank_angle"} for own in engine.cylinder)
    is_open = engine.firing_order and 1 < len(banks) < count and not placed
    return readings(banks, count, engine.numbering)[: None if is_open else 1]


def _say_numbering(engine: EngineTable, numbering: Numbering, notes: Notes) -> None:
    notes.assume(
        'The numbering is "{scheme}", with cylinders {banks}. {which} suits the firing order best.{advice}',
        scheme=numbering.scheme,
        banks=numbering,
        which="That bank order" if engine.numbering else "Of all the numberings and bank orders, that",
        advice="" if engine.numbering else Phrase(" Set {engine.numbering} to choose."),
        code="numbering-chosen",
        decisive=True,
    )


def _banks(engine: EngineTable, count: int, pins: int, notes: Notes) -> list[float]:
    """An engine with a master rod and no bank angles is a radial."""
    given = "bank_angles" in engine.model_fields_set or any(t.bank_angle is not None for t in engine.cylinder)
    if engine.master_rod and count and not given:
        each = count // pins if pins and not count % pins else count
        notes.assume(
            "The engine is a radial, with {each} cylinders evenly spaced. Set bank_angles otherwise.",
            code="radial-assumed",
            each=each,
        )
        return [360 * index / each for index in range(each)]
    if pins and not given:
        notes.assume(
            "The cylinders all stand at 0°. Set bank_angles for the direction of the shaking force.",
            code="banks-assumed",
        )
    if len(engine.bank_angles) == 1 and (vee := abs(engine.bank_angles[0])) and count and not count % 2:
        (notes.warn if count >= _LONGEST_LINE else notes.assume)(
            "The {count} cylinders stand in one line, at {bank_angles:g}°. For a V of that angle, write "
            "`bank_angles = [{first:g}, {second:g}]`.",
            code="one-bank",
            count=count,
            bank_angles=engine.bank_angles[0],
            first=-vee / 2,
            second=vee / 2,
        )
    return engine.bank_angles


def place_cylinders(engine: EngineTable, pins: Sequence[Pin] | None, notes: Notes) -> list[CylinderTable]:
    """Every cylinder with its position and angles, by its number. `pins` is None where there is no model."""
    if pins is not None and not pins and not (engine.cylinder or engine.cylinders):
        raise CadbalError(
            "No crankpin was recognised on the model. Give engine.crank_radius, and each [[engine.cylinder]] "
            "its position and crank_angle.",
            code="no-crankpin",
        )
    count = len(engine.cylinder) or engine.cylinders or len(engine.firing_order or ())
    banks = _banks(engine, count, len(pins or ()), notes)
    count = count or len(banks) * len(pins or [0])
    numbering, *others = choices = _readings(engine, banks, count)
    if others and (order := engine.firing_order):
        if seats := _on_pins(count, pins or ()):

            def on_model(own: Numbering) -> float:
                angles = [angle_of(seats[_place_in_row(own, i)][1].centre) for i in range(count)]
                return unevenness([b - a for b, a in zip(own.bank_angles, angles)], order, engine.strokes)

            numbering = min(choices, key=on_model)
        else:
            numbering = likeliest(choices, order, engine.strokes)
        _say_numbering(engine, numbering, notes)
    tables = [
        table if table.bank_angle is not None else table.model_copy(update={"bank_angle": bank})
        for table, bank in zip(engine.cylinder or [CylinderTable()] * count, numbering.bank_angles)
    ]
    if pins:
        return _with_pins(engine, tables, numbering, pins, notes)
    return _without_pins(engine, tables, numbering, notes)


def _as_numbered(
    engine: EngineTable, modelled: Sequence[ModelledCylinder], notes: Notes
) -> list[ModelledCylinder]:
    """An assembly's cylinders, which come in their order along the axis, in the order of their numbers."""
    banks: dict[float, list[ModelledCylinder]] = {}
    for cylinder in modelled:
        banks.setdefault(round(cylinder.table.bank_angle or 0.0, 1), []).append(cylinder)
    choices = _readings(engine, list(banks), len(modelled))
    if len(set(map(len, banks.values()))) > 1 or (
        len(choices) == 1 and engine.numbering in (None, "alternate")
    ):
        return list(modelled)

    def numbered(own: Numbering) -> list[ModelledCylinder]:
        return [banks[bank][own.seat(index)[0]] for index, bank in enumerate(own.bank_angles)]

    def on_model(own: Numbering) -> float:
        centres = [(c.table.bank_angle or 0.0) - (c.table.crank_angle or 0.0) for c in numbered(own)]
        return unevenness(centres, engine.firing_order, engine.strokes) if engine.firing_order else 0.0

    numbering = min(choices, key=on_model)
    if len(choices) > 1:
        _say_numbering(engine, numbering, notes)
    return numbered(numbering)


def with_modelled(
    engine: EngineTable, modelled: Sequence[ModelledCylinder], pins: Sequence[Pin], notes: Notes
) -> tuple[list[CylinderTable], list[ModelledCylinder]]:
    """Every cylinder, with the assembly's values where the job gives none, and the one that each is from."""
    count = len(engine.cylinder) or engine.cylinders or len(engine.firing_order or ()) or len(modelled)
    sizes = [key for key in ("crank_radius", "rod_length", "offset", "bore") if getattr(engine, key) is None]
    if count != len(modelled):
        notes.assume(
            "The job has {count} cylinders and the assembly {modelled}, so each takes the first one's "
            "rod and piston.",
            code="cylinders-copied",
            count=count,
            modelled=len(modelled),
        )
        banks = list(dict.fromkeys(cylinder.table.bank_angle for cylinder in modelled))
        if "bank_angles" not in engine.model_fields_set:
            engine = engine.model_copy(update={"bank_angles": banks})
        tables, modelled, keys = place_cylinders(engine, pins, notes), [modelled[0]] * count, sizes
    else:
        in_row, modelled = list(modelled), _as_numbered(engine, modelled, notes)
        if engine.pitch is not None:
            notes.warn(
                "engine.pitch has no effect: the cylinders stand where the assembly has them.",
                code="unused-key",
            )
        tables, keys = (
            engine.cylinder or [CylinderTable()] * count,
            [*sizes, "position", "crank_angle", "bank_angle"],
        )
        if "bank_angles" in engine.model_fields_set:
            own = list(dict.fromkeys(round(c.table.bank_angle or 0.0, 1) for c in in_row))
            banks = [
                engine.bank_angles[own.index(round(c.table.bank_angle or 0.0, 1))]
                if len(own) == len(engine.bank_angles)
                else engine.bank_angles[in_row.index(c) % len(engine.bank_angles)]
                for c in modelled
            ]
            tables = [
                t if t.bank_angle is not None else t.model_copy(update={"bank_angle": b})
                for t, b in zip(tables, banks)
            ]
        if all(table.position is not None for table in tables):  # they may be listed in any order
            ranks = sorted(
                range(count), key=lambda i: (round(tables[i].position or 0.0, 3), tables[i].bank_angle or 0.0)
            )
            modelled = [in_row[ranks.index(i)] for i in range(count)]

    def filled(table: CylinderTable, source: ModelledCylinder) -> CylinderTable:
        rod = table.rod or engine.rod
        wanted = [key for key in keys if key != "rod_length" or not (rod and rod.file)]
        if source.knuckle and count == len(set(map(id, modelled))):  # [engine]'s rod_length is the master's
            wanted.append("rod_length")
        return table.model_copy(
            update={key: getattr(source.table, key) for key in wanted if getattr(table, key) is None}
        )

    return [filled(table, source) for table, source in zip(tables, modelled)], list(modelled)


def pin_groups(tables: Sequence[CylinderTable], engine: EngineTable, pins: Sequence[Pin]) -> list[list[int]]:
    """The indices of the cylinders that share each crankpin, from the lowest position."""
    groups: list[list[int]] = []
    at = [table.position or 0.0 for table in tables]
    centres = [polar(t.crank_radius or engine.crank_radius or 1.0, t.crank_angle or 0.0) for t in tables]
    row = sorted(range(len(tables)), key=lambda index: round(at[index], 6))
    for place, index in enumerate(row):
        for group in groups:
            last = group[-1]
            if pins:
                together = any(p.cylinder.start <= at[last] and at[index] <= p.cylinder.end for p in pins)
            else:
                banks = {tables[i].bank_angle for i in group}
                together = last == row[place - 1] and tables[index].bank_angle not in banks
                together &= at[index] - at[last] < (engine.pitch or float("inf")) - 1e-6
            if together and abs(centres[last] - centres[index]) < _SAME_PIN * abs(centres[index]):
                group.append(index)
                break
        else:
            groups.append([index])
    return groups

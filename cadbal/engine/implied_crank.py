"""The crank that a job implies, where there is no model to show it."""

from collections.abc import Sequence

from cadbal.dynamics.firing import crank_angles
from cadbal.dynamics.numbering import Numbering, is_unlikely, splits
from cadbal.errors import CadbalError
from cadbal.job.engine import CylinderTable, EngineTable
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.units import angle_between

Throws = list[tuple[float, float]]  # each cylinder's position and crank angle


def _say_crank(numbering: Numbering, angles: Sequence[float], notes: Notes) -> None:
    throws: dict[int, list[str]] = {}
    for index, angle in enumerate(angles):
        throws.setdefault(numbering.seat(index)[0], []).append(f"{angle:g}°")
    listed = ", ".join("/".join(dict.fromkeys(own)) for own in throws.values())
    split = max(abs(splits(numbering, angles)))
    text = Phrase(
        "The crank that fires evenly in that order was taken: from the first throw, its pins stand at "
        "{pins}.",
        pins=listed,
    )
    if split > 1e-6:
        text += Phrase(
            " A throw's pins are up to {split:g}° apart. If they are one, give each cylinder its "
            "crank_angle.",
            split=split,
        )
    notes.assume(
        text,
        code="crank-implied",
        decisive=True,
    )
    if is_unlikely(numbering, angles):
        notes.warn(
            "The crank that this firing order needs, with pins at {angles}, is not one that is usually "
            "built, so the shaking may not be your engine's. Check the order, the numbering and the bank "
            "angles, or give each [[engine.cylinder]] its crank_angle.",
            code="unusual-crank",
            angles=listed,
        )


def _two_rows(count: int, pitch: float, notes: Notes) -> Throws:
    if count % 4 != 2:
        raise CadbalError(
            f"engine: {count} cylinders with a pitch are not two rows of an odd number. Leave out the pitch "
            "for one row, or give each [[engine.cylinder]] its position and crank_angle.",
            code="not-two-rows",
        )
    notes.assume(
        "The radial has two rows on opposite crankpins, with the odd cylinders in the first.", code="two-rows"
    )
    return [(index % 2 * pitch, index % 2 * 180.0) for index in range(count)]


def _one_throw(engine: EngineTable, tables: Sequence[CylinderTable], notes: Notes) -> Throws:
    count, is_open = len(tables), any(table.crank_angle is None for table in tables)
    is_flat = count == 2 and abs(angle_between(*(table.bank_angle or 0.0 for table in tables))) > 179
    if is_open and is_flat and engine.firing_order and engine.strokes == 4:
        notes.assume(
            "The twin is a boxer, on opposite pins, since that fires evenly. Its pitch sets its couple.",
            code="boxer-assumed",
            decisive=True,
        )
        return [(0.0, 0.0), (engine.pitch or 0.0, 180.0)]
    if is_open and is_flat:
        notes.warn(
            "The two rods share one crankpin. For a boxer, give a firing_order or each crank_angle.",
            code="shared-crankpin",
        )
    if is_open and engine.master_rod and engine.pitch and count > 2:
        return _two_rows(count, engine.pitch, notes)
    if engine.pitch is not None and any(table.position is None for table in tables):
        notes.warn("engine.pitch has no effect: the cylinders all stand on one throw.", code="unused-key")
    if engine.master_rod and engine.strokes == 4 and count > 2 and not count % 2:
        notes.warn(
            "All {count} cylinders stand in one row, and so cannot fire evenly. For two rows, give the "
            "pitch.",
            code="uneven-radial",
            count=count,
        )
    return [(0.0, 0.0)] * count


def implied_crank(
    engine: EngineTable, tables: Sequence[CylinderTable], numbering: Numbering, notes: Notes
) -> Throws:
    """What serves where a cylinder gives no position or no crank angle. Each table has its bank angle."""
    banks, positions = [table.bank_angle or 0.0 for table in tables], {table.position for table in tables}
    is_fan = (
        len(set(banks)) == len(tables) and positions == {None} and (engine.pitch is None or engine.master_rod)
    )
    if len(tables) <= len(numbering.banks) or is_fan:
        return _one_throw(engine, tables, notes)
    angles = [0.0] * len(tables)
    if any(table.crank_angle is None for table in tables) and len(positions - {None}) != 1:
        if not engine.firing_order:
            raise CadbalError(
                "engine: give a firing_order, or each [[engine.cylinder]] its crank_angle.",
                code="needs-firing-order",
            )
        angles = crank_angles(engine.firing_order, banks, engine.strokes)
        _say_crank(numbering, angles, notes)
    if None in positions and engine.pitch is None:
        raise CadbalError(
            "engine: give the pitch between throws, or each [[engine.cylinder]] its position.",
            code="needs-pitch",
        )
    return [(numbering.seat(index)[0] * (engine.pitch or 0.0), angle) for index, angle in enumerate(angles)]

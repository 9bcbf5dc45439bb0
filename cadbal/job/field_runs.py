"""From the [field] table to measurements, with the coefficients that are saved for a later trim run."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import cycle
from pathlib import Path

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.field import Influence, Measurements, Trial, influence_of, require_independent_planes
from cadbal.errors import CadbalError, bad_value
from cadbal.job.measurements import FieldTable, Phasor
from cadbal.job.reading_units import ReadingUnit, reading_unit
from cadbal.job.sense import CHECK_UNITS, ball
from cadbal.job.text import read_text
from cadbal.notes import Notes


def coefficients_text(measured: Measurements, radii: Sequence[float | None], phase: str) -> str:
    """The content of coefficients.json, in format 1. It has `units` only where the readings had any."""
    per_kg = measured.influence.per_kg
    saved = {"schema": 1, "phase": phase, "radii_mm": radii}
    saved |= {"units": measured.units} if any(measured.units) else {}
    return json.dumps(
        saved | {"influence_per_kg": np.stack([per_kg.real, per_kg.imag], axis=-1).tolist()}, indent=2
    )


def _into(unit: ReadingUnit | None, wanted: ReadingUnit | None, where: str) -> float:
    try:
        return unit.into(wanted) if unit and wanted else 1.0
    except ValueError as error:
        raise bad_value(where, error) from None


def _saved(path: Path, table: FieldTable, units: Sequence[ReadingUnit | None], notes: Notes) -> Influence:
    try:
        saved = json.loads(read_text(path, notes))
        per_kg, radii = np.array(saved["influence_per_kg"], float) @ [1, 1j], list(saved["radii_mm"])
        own = [reading_unit(name or "") for name in saved.get("units") or [""] * len(per_kg)]
        sound = saved["schema"] == 1 and per_kg.shape == (len(own), len(radii)) and np.isfinite(per_kg).all()
    except (ValueError, KeyError, TypeError, AttributeError):
        sound = False
    if not sound:
        raise CadbalError(
            f"{path}: these are not coefficients saved by `cadbal field -o`.", code="not-coefficients"
        )
    if len(per_kg) != len(table.initial) or saved.get("phase") != table.phase:
        raise CadbalError(
            f'{path} is for {len(per_kg)} readings with phase = "{saved.get("phase")}"; the job differs.',
            code="coefficients-differ",
        )
    if any(own) != any(units):
        unit = next(filter(None, (*own, *units))).name
        notes.assume(
            "The readings and the coefficients in {name} are both taken to be in {unit}.",
            code="reading-unit-assumed",
            name=path.name,
            unit=unit,
        )
    return Influence(per_kg * np.array([[_into(*pair, str(path))] for pair in zip(own, units)]), radii)


def _sensor_units(table: FieldTable, notes: Notes) -> list[ReadingUnit | None]:
    """The unit in which each sensor is counted: the first that the job gives for what it measures."""
    runs = [table.initial, *(trial.readings for trial in table.trial), *[table.runout] * bool(table.runout)]
    sensors = [
        [run[at] for run in runs if run] + (table.influence[at] if table.influence else [])
        for at in range(len(table.initial))
    ]
    firsts: dict[tuple[str, bool], ReadingUnit] = {}
    units: list[ReadingUnit | None] = []
    for number, readings in enumerate(sensors, 1):
        own = [reading.unit for reading in readings if reading.unit]
        has_plain = any(reading.value and not reading.unit for reading in readings)
        if has_plain and len({(unit.size, unit.peak) for unit in own}) > 1:
            names = " or in ".join(dict.fromkeys(unit.name for unit in own))
            raise CadbalError(
                f"field: a reading of sensor {number} has no unit. Is it in {names}?",
                code="reading-needs-unit",
            )
        shared = firsts.setdefault((own[0].kind, own[0].peak is None), own[0]) if own else None
        units.append(own[0] if own and has_plain else shared)  # a plain number is in its own sensor's unit
    return units


def _trials(table: FieldTable, phased: bool, values: Callable[[Sequence[Phasor]], Array]) -> Iterator[Trial]:
    for number, run in enumerate(table.trial, 1):
        count = len(run.weight)
        usual = [1] if not phased else list(range(1, count + 1)) if count > 1 else [number]
        planes, radii = cycle(run.plane or usual), cycle(run.radius or [0.0])
        weights = [
            (plane - 1, own.value, radius or None) for own, plane, radius in zip(run.weight, planes, radii)
        ]
        yield Trial(weights, values(run.readings))


def measurements_of(table: FieldTable, notes: Notes) -> Measurements:
    """With the influence from trial runs, from a saved file, or as typed."""
    phased, backwards = any(reading.has_phase for reading in table.initial), table.phase == "against-rotation"
    units = _sensor_units(table, notes)

    def values(readings: Sequence[Phasor], own: Iterable[ReadingUnit | None] = units) -> Array:
        found = np.array([r.value * _into(r.unit, unit, "field") for r, unit in zip(readings, own)])
        return found.conj() if backwards else found

    initial = values(table.initial)
    if table.trial:
        trials = list(_trials(table, phased, values))
        in_other_planes = any(plane for trial in trials for plane, _, _ in trial.weights)
        if not phased and (len(initial) > 1 or in_other_planes or table.runout or not initial[0]):
            raise CadbalError(
                "field: with no phase, the four-run method takes one sensor, one plane and no run-out.",
                code="needs-phase",
            )
        influence = influence_of(initial, trials, table.trials_left_on, phased, notes)
    elif not phased:
        raise CadbalError("field.initial: known coefficients need readings with a phase.", code="needs-phase")
    elif table.coefficients:
        influence = _saved(table.coefficients, table, units, notes)
    else:
        rows = [values(row, cycle([unit])) for row, unit in zip(table.influence or (), units)]
        influence = Influence(np.array(rows) / table.influence_per, [None] * len(rows[0]))
    require_independent_planes(influence.per_kg, notes)
    names = [unit.name if unit else None for unit in units]
    if len(set(names)) > 1 and len(initial) > len(influence.radii) and not table.importance:
        notes.warn(
            "The sensors read in different units, so those with the larger numbers count for more. Give "
            "importance.",
            code="mixed-reading-units",
        )
    for trial in table.trial:
        for weight, radius in zip(trial.weight, cycle(trial.radius)):
            if ball(abs(weight.value)) > radius / 2:
                notes.warn(
                    "A trial weight of {value:.4g kg} is absurd at a radius of {radius:g mm}. {check_units}",
                    code="absurd-trial-weight",
                    value=abs(weight.value),
                    radius=radius,
                    check_units=CHECK_UNITS,
                )
    notes.assume(
        "The corrections are for the rotor with every trial weight taken off.",
        code="trials-taken-off",
        decisive=True,
    )
    if phased and "phase" not in table.model_fields_set:
        notes.assume(
            "Phase and the weights' angles are counted in the same sense. If not, set phase.",
            code="phase-sense",
            decisive=True,
        )
    return Measurements(
        influence,
        initial - (values(table.runout) if table.runout else 0),
        np.array(table.importance or np.ones(len(initial))),
        table.sensors or [str(number) for number in range(1, len(initial) + 1)],
        phased,
        backwards,
        table.objective == "min-max",
        names,
    )

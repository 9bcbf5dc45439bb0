"""From the [field] table to measurements, with the coefficients that are saved for a later trim run."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.field import Influence, Measurements, Trial, influence_of, require_independent_planes
from cadbal.errors import CadbalError
from cadbal.job.measurements import FieldTable, Phasor
from cadbal.job.text import read_text
from cadbal.notes import Notes


def coefficients_text(influence: Influence, radii: Sequence[float | None], phase: str) -> str:
    """The content of coefficients.json, in format 1."""
    pairs = np.stack([influence.per_kg.real, influence.per_kg.imag], axis=-1).tolist()
    return json.dumps({"schema": 1, "phase": phase, "radii_mm": radii, "influence_per_kg": pairs}, indent=2)


def _saved(path: Path, table: FieldTable, notes: Notes) -> Influence:
    try:
        saved = json.loads(read_text(path, notes))
        per_kg, radii = np.array(saved["influence_per_kg"], float) @ [1, 1j], list(saved["radii_mm"])
        sound = saved["schema"] == 1 and per_kg.shape[1:] == (len(radii),) and np.isfinite(per_kg).all()
    except (ValueError, KeyError, TypeError):
        sound = False
    if not sound:
        raise CadbalError(f"{path}: these are not coefficients saved by `cadbal field -o`.")
    if len(per_kg) != len(table.initial) or saved.get("phase") != table.phase:
        raise CadbalError(
            f'{path} is for {len(per_kg)} readings with phase = "{saved.get("phase")}"; the job differs.'
        )
    return Influence(per_kg, radii)


def measurements_of(table: FieldTable, notes: Notes) -> Measurements:
    """With the influence from trial runs, from a saved file, or as typed."""
    phased, backwards = any(reading.has_phase for reading in table.initial), table.phase == "against-rotation"

    def values(readings: Sequence[Phasor]) -> Array:
        return np.array([r.value.conjugate() if backwards else r.value for r in readings])

    initial = values(table.initial)
    if table.trial:
        trials = [
            Trial(
                (run.plane or (number if phased else 1)) - 1,
                run.weight.value,
                run.radius,
                values(run.readings),
            )
            for number, run in enumerate(table.trial, 1)
        ]
        if not phased and (
            len(initial) > 1 or any(t.plane for t in trials) or table.runout or not initial[0]
        ):
            raise CadbalError(
                "field: with no phase, the four-run method takes one sensor, one plane and no run-out."
            )
        influence = influence_of(initial, trials, table.trials_left_on, phased, notes)
    elif not phased:
        raise CadbalError("field.initial: known coefficients need readings with a phase.")
    elif table.coefficients:
        influence = _saved(table.coefficients, table, notes)
    else:
        per_kg = np.array([values(row) for row in table.influence or ()]) / table.influence_per
        influence = Influence(per_kg, [None] * per_kg.shape[1])
    require_independent_planes(influence.per_kg, notes)
    notes.assume("The corrections are for the rotor with every trial weight taken off.")
    if phased and "phase" not in table.model_fields_set:
        notes.assume("Phase and the weights' angles are counted in the same sense. If not, set phase.")
    return Measurements(
        influence,
        initial - (values(table.runout) if table.runout else 0),
        np.array(table.importance or np.ones(len(initial))),
        table.sensors or [str(number) for number in range(1, len(initial) + 1)],
        phased,
        backwards,
        table.objective == "min-max",
    )

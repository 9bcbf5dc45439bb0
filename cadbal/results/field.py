"""Field balancing: the ideal weights, and the vibration to expect with those that are really fitted."""

from typing import Literal, Self

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.field import Measurements
from cadbal.results.section import Section
from cadbal.units import angle_of

FieldMethod = Literal["least-squares", "min-max", "four-run"]


class FieldWeight(Section):
    """At the trial weight's radius, with every trial weight off; and what to add if they stay on."""

    plane: int
    mass_kg: float
    angle_deg: float
    with_trials_left_on_kg: float | None = None
    with_trials_left_on_deg: float | None = None


class SensorReading(Section):
    """Amplitudes, in the job's own unit. Each plane's influence is written amplitude@phase."""

    sensor: str
    initial: float
    predicted: float
    influence_per_kg: list[str]


class FieldBalancing(Section):
    """The residuals are of the predicted readings. A large condition number means planes that act alike."""

    method: FieldMethod
    residual_rms: float
    residual_max: float
    condition_number: float
    weights: list[FieldWeight]
    readings: list[SensorReading]

    @classmethod
    def of(cls, measured: Measurements, ideal: Array, fitted: Array) -> Self:
        """`ideal` and `fitted` are each plane's weight, in kg at its trial radius."""
        left, matrix = np.abs(measured.predicted(fitted)), measured.influence.per_kg
        weights = [
            FieldWeight(plane=n, mass_kg=abs(w), angle_deg=angle_of(w)) for n, w in enumerate(ideal, 1)
        ]
        if (left_on := measured.influence.left_on) is not None:
            for weight, more in zip(weights, ideal - left_on):
                weight.with_trials_left_on_kg, weight.with_trials_left_on_deg = abs(more), angle_of(more)
        readings = [
            SensorReading(
                sensor=name,
                initial=abs(initial),
                predicted=predicted,
                influence_per_kg=[f"{abs(a):.5g}@{angle_of(a):.1f}" for a in row if measured.phased],
            )
            for name, initial, predicted, row in zip(
                measured.sensors, measured.initial, left, matrix.conj() if measured.phase_reversed else matrix
            )
        ]
        return cls(
            method="four-run" if not measured.phased else "min-max" if measured.min_max else "least-squares",
            residual_rms=np.sqrt(np.mean(left**2)),
            residual_max=left.max(),
            condition_number=np.linalg.cond(matrix),
            weights=weights,
            readings=readings,
        )

"""Field balancing: the ideal weights, and the vibration to expect with those that are really fitted."""

from typing import Literal, Self

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.field import Measurements, deciding_run
from cadbal.phrases import Phrase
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
    unit: str | None = None


class PossibleWeight(Section):
    """One of two weights that fit alike, and the reading that the deciding run gives if it is right."""

    mass_kg: float
    angle_deg: float
    or_remove_at_deg: float
    deciding_reading: float


class TwoAnswers(Section):
    """Where runs with no phase are too few. The deciding run has this weight alone on the rotor."""

    weights: list[PossibleWeight]
    deciding_mass_kg: float
    deciding_angle_deg: float

    @classmethod
    def of(cls, measured: Measurements) -> Self:
        """Of one sensor and one plane."""
        influence, initial = measured.influence, float(measured.initial[0].real)
        effects = [complex(influence.per_kg[0, 0]), influence.other or 0j]
        angle, readings = deciding_run(initial, effects, influence.trial_mass)
        weights = [
            PossibleWeight(
                mass_kg=initial / abs(effect),
                angle_deg=angle_of(-1 / effect),
                or_remove_at_deg=angle_of(1 / effect),
                deciding_reading=reading,
            )
            for effect, reading in zip(effects, readings)
        ]
        return cls(weights=weights, deciding_mass_kg=influence.trial_mass, deciding_angle_deg=angle)

    @property
    def question(self) -> Phrase:
        """With the run that answers it."""
        first, second = (
            Phrase("{mass:.4g g} at {angle_deg:.1f}°", mass=own.mass_kg * 1000.0, angle_deg=own.angle_deg)
            for own in self.weights
        )
        cuts = " or ".join(f"{own.or_remove_at_deg:.1f}°" for own in self.weights)
        readings = [f"{own.deciding_reading:.3g}" for own in self.weights]
        return Phrase(
            "Is the weight to add {first}, or {second}? Metal to remove lies opposite, at {cuts}. Both fit "
            "these readings, which have no phase. Run again with {deciding_mass:.4g g} alone at "
            "{deciding_angle_deg:g}°: a reading near {if_first} means the first, and one near "
            "{if_second} the second. Add that run to the job.",
            first=first,
            second=second,
            cuts=cuts,
            deciding_mass=self.deciding_mass_kg * 1000.0,
            deciding_angle_deg=self.deciding_angle_deg,
            if_first=readings[0],
            if_second=readings[1],
        )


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
        for reading, unit in zip(readings, measured.units):
            if any(measured.units):
                reading.unit = unit
        return cls(
            method="four-run" if not measured.phased else "min-max" if measured.min_max else "least-squares",
            residual_rms=np.sqrt(np.mean(left**2)),
            residual_max=left.max(),
            condition_number=np.linalg.cond(matrix),
            weights=weights,
            readings=readings,
        )

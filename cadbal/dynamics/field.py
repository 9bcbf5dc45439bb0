"""Balancing from measured vibration. A reading is a complex amplitude, and a weight a complex mass."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.cone import ConeProblem
from cadbal.dynamics.planes import Plane, within_reach
from cadbal.errors import CadbalError
from cadbal.notes import Notes

_WEAK_TRIAL = 0.2  # a smaller change of the readings is hard to tell from their scatter
_DEPENDENT = 0.2  # with less of an effect of its own, a plane's weight mostly cancels the others'
_ONE_ANSWER = 0.02  # two influences that differ by less are the same
_MISFIT = 0.1  # four runs that agree worse than this were not taken under like conditions


@dataclass(frozen=True, eq=False)
class Trial:
    """The weights that were put on, and the readings that followed.

    Each is a plane that counts from 0, a mass in kg at its angle, and its radius.
    """

    weights: Sequence[tuple[int, complex, float | None]]
    readings: Array


@dataclass(frozen=True, eq=False)
class Influence:
    """The readings (readings, planes) for a kg at each plane's radius. `left_on` sums the trial weights.

    Readings with no phase may fit a second influence as well: that is the `other`.
    """

    per_kg: Array
    radii: list[float | None]
    left_on: Array | None = None
    other: complex | None = None
    trial_mass: float = 0.0  # of the last run


@dataclass(frozen=True, eq=False)
class Measurements:
    """Readings less their run-out, with the phase counted as the weights' angles are."""

    influence: Influence
    initial: Array
    importance: Array
    sensors: list[str]
    phased: bool
    phase_reversed: bool  # the job counts it the other way
    min_max: bool
    units: Sequence[str | None] = ()  # of each reading

    def predicted(self, weights: Array) -> Array:
        """The readings with these weights on, each in kg at its plane's trial radius."""
        return self.initial + self.influence.per_kg @ weights

    def best_weights(self, planes: Sequence[Plane] = (), mass_limit: float | None = None) -> Array:
        """The least Σ importance·|vibration|², or the least greatest importance·|vibration|.

        `planes` limit each weight, with lengths in trial radii.
        """
        factor = self.importance if self.min_max else np.sqrt(self.importance)
        matrix, offset = self.influence.per_kg * factor[:, None], self.initial * factor
        free, scale = np.linalg.lstsq(matrix, -offset, rcond=None)[0], np.linalg.norm(matrix, axis=0)
        planes = planes or [Plane(0.0, 1.0)] * len(free)
        masses = np.array([1 / plane.radius for plane in planes])
        fits = all(p.clipped(w) == w for p, w in zip(planes, free)) and masses @ np.abs(free) <= (
            mass_limit or np.inf
        )
        if fits and (not self.min_max or len(offset) == len(free)):
            return free
        scaled = [replace(plane, largest=plane.largest * size) for plane, size in zip(planes, scale)]
        problem = ConeProblem(
            np.zeros(len(free)),
            (matrix / scale, offset),
            not self.min_max,
            budget=(masses / scale, mass_limit) if mass_limit else None,
            largest=np.array([plane.largest for plane in scaled]),
        )
        if (found := within_reach(problem, scaled)) is None:
            raise CadbalError(
                "The solver did not converge on these coefficients. Leave out a dependent plane.",
                code="not-converged",
            )
        return found / scale


def _independence(influence: Array) -> Array:
    """For each plane, the share of its effect that the other planes cannot imitate."""
    columns = influence / np.maximum(np.linalg.norm(influence, axis=0), 1e-300)
    others = [np.delete(columns, plane, axis=1) for plane in range(columns.shape[1])]
    return np.array(
        [
            np.linalg.norm(own - rest @ np.linalg.lstsq(rest, own, rcond=None)[0])
            for own, rest in zip(columns.T, others)
        ]
    )


def _without_phase(initial: float, weights: Array, amplitudes: Array, notes: Notes) -> list[complex]:
    """The influences that fit the amplitudes, the initial one being real: one, or two where runs are too few.

    Each run is a linear equation in the influence's two parts and its square.
    """
    size = np.abs(weights).max()
    unit = weights / size
    rows, gains = (
        np.column_stack([2 * unit.real, -2 * unit.imag, np.abs(unit) ** 2]),
        (amplitudes / initial) ** 2 - 1,
    )
    if (rank := np.linalg.matrix_rank(rows, 1e-6)) < 2:
        raise CadbalError(
            "field.trial: with no phase, one trial run cannot show the angle. Move the weight and run "
            "again: two trial runs leave two answers, and three or more at different angles settle it.",
            code="too-few-trials",
        )
    found, free = np.linalg.lstsq(rows, gains, rcond=1e-6)[0], np.linalg.svd(rows)[2][-1]
    if rank == 2:
        steps = np.roots(
            [free[:2] @ free[:2], 2 * found[:2] @ free[:2] - free[2], found[:2] @ found[:2] - found[2]]
        )
        both = sorted((complex(*(found + step.real * free)[:2]) for step in steps), key=lambda own: -own.imag)
        if abs(both[0] - both[-1]) > _ONE_ANSWER * abs(both[0]):
            return [own * initial / size for own in both]
        found = np.array([np.mean(both).real, np.mean(both).imag])
    return [_best_fit(complex(*found[:2]) * initial / size, initial, weights, amplitudes, notes)]


def _best_fit(effect: complex, initial: float, weights: Array, amplitudes: Array, notes: Notes) -> complex:
    for _ in range(60):
        total = initial + effect * weights
        slope = weights * np.exp(-1j * np.angle(total))
        step = np.linalg.lstsq(
            np.column_stack([slope.real, -slope.imag]), amplitudes - np.abs(total), rcond=1e-6
        )[0]
        effect += 0.7 * complex(*step)
    misfit = np.sqrt(np.mean((np.abs(initial + effect * weights) - amplitudes) ** 2)) / initial
    if misfit > _MISFIT:
        notes.warn(
            "The runs do not agree: they miss the best fit by {misfit:.0%} of the initial reading.",
            code="runs-disagree",
            misfit=misfit,
        )
    return effect


def influence_of(
    initial: Array, trials: Sequence[Trial], left_on: bool, phased: bool, notes: Notes
) -> Influence:
    """What the trial runs show. With `left_on`, each weight stayed on for the later runs."""
    every = [weight for trial in trials for weight in trial.weights]
    count = max(plane for plane, _, _ in every) + 1
    radii = [next((radius for own, _, radius in every if own == plane), None) for plane in range(count)]
    weights, runs = np.zeros((len(trials), count), complex), np.array([trial.readings for trial in trials])
    for row, trial in zip(weights, trials):
        for plane, weight, radius in trial.weights:
            first = radii[plane]
            row[plane] += weight * (radius / first if radius and first else 1)
    on, others = np.cumsum(weights, axis=0) if left_on else weights, list[complex]()
    if not weights.any(axis=1).all():
        raise CadbalError(
            "field.trial: the weights of one run cancel each other.", code="trial-weights-cancel"
        )
    if not phased:
        effect, *others = _without_phase(initial[0].real, on[:, 0], runs[:, 0].real, notes)
        per_kg = np.array([[effect]])
    elif np.linalg.matrix_rank(on) < count:
        raise CadbalError(
            f"field.trial: every plane needs a trial run of its own, or the {count} planes need {count} runs "
            "whose weights differ by more than a common turn or size.",
            code="too-few-trials",
        )
    else:
        per_kg = np.linalg.lstsq(on, runs - initial, rcond=None)[0].T
    size = np.linalg.norm(initial)
    for number, row in enumerate(weights, 1):
        if (change := np.linalg.norm(per_kg @ row)) < _WEAK_TRIAL * size:
            notes.warn(
                "Trial {number} barely changed the readings ({change:.0%}), so the result is sensitive to "
                "noise. Repeat it with a larger weight.",
                code="weak-trial",
                number=number,
                change=change / size,
            )
    return Influence(
        per_kg, radii, on[-1] if left_on else None, next(iter(others), None), float(np.abs(weights[-1]).max())
    )


def require_independent_planes(per_kg: Array, notes: Notes) -> None:
    """Refuse a plane whose effect the others can imitate, and warn of one that they nearly can."""
    readings, planes = per_kg.shape
    if readings < planes:
        raise CadbalError(
            f"field: {planes} planes need at least {planes} readings a run; there are {readings}.",
            code="too-few-readings",
        )
    sizes = np.linalg.norm(per_kg, axis=0)
    for plane, own in enumerate(_independence(per_kg), 1):
        if own < 1e-9 or sizes[plane - 1] <= 1e-12 * sizes.max():
            raise CadbalError(
                f"field: plane {plane} has no effect of its own on the readings. Repeat its trial, or "
                "leave it out.",
                code="plane-has-no-effect",
            )
        if own < _DEPENDENT:
            notes.warn(
                "Plane {plane} is nearly dependent on the others (only {share:.0%} of its effect is its "
                "own), so the weights may be large and fight each other. Consider leaving it out.",
                code="dependent-plane",
                plane=plane,
                share=own,
            )


def deciding_run(initial: float, effects: Sequence[complex], mass: float) -> tuple[float, list[float]]:
    """The angle at which this mass tells two influences apart best, and the reading that each would give."""
    angles = np.arange(0.0, 360, 15)
    readings = np.abs(initial + np.outer(effects, mass * np.exp(1j * np.radians(angles))))
    best = int(np.round(np.ptp(readings, axis=0), 9).argmax())
    return float(angles[best]), readings[:, best].tolist()

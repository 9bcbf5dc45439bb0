"""From a pressure trace as it was recorded to one whole cycle."""

from collections.abc import Sequence

import numpy as np

from cadbal.arrays import Array
from cadbal.errors import CadbalError
from cadbal.notes import Notes

Trace = tuple[Array, Array]  # angles in degrees, and pressures
_ROUNDING = 1e-3  # degrees
_BLOWDOWN = 30.0  # degrees in which the exhaust falls to the pressure of the intake
_SCATTERED = 0.7  # a mean whose peak is a smaller share of the highest hides the worst loads
_CLOSED = 240  # degrees: the least for which the valves are shut
_UNLIKE = 0.3  # a cycle whose peak is less than this share of the greatest did not fire


def _sweeps(angles: Array, pressures: Array, period: float) -> list[Trace]:
    """Angles that start again with each cycle are unwound. Rows that are merely out of order are sorted."""
    drops = np.flatnonzero(np.diff(angles) < -np.ptp(angles) / 2) + 1
    if (len(np.unique(angles)) > 0.6 * len(angles) and len(drops) != 1) or (np.diff(angles) < 0).sum() > len(
        drops
    ):
        order = np.argsort(angles, kind="stable")
        return [(angles[order], pressures[order])]
    turns = np.searchsorted(drops, np.arange(len(angles)), "right")
    if period - np.ptp(angles) < period / 4:
        return [(angles + period * turns, pressures)]
    sweeps = list(zip(np.split(angles, drops), np.split(pressures, drops)))
    peak = int(pressures.argmax())
    heights = np.array([np.interp(angles[peak], *sweep) for sweep in sweeps]) - pressures.min()
    idle = heights[1 - turns[peak] % 2 :: 2]
    if 270 < np.ptp(angles) <= 360 and len(idle) and idle.max() < _UNLIKE * heights.max():
        return [(angles + 360 * (turns - turns[peak] % 2), pressures)]  # the angle starts again at every turn
    return sweeps


def _spans(angles: Array, span: float) -> bool:
    missing = span - np.ptp(angles)
    return len(angles) > 3 and missing < span / 4 and missing <= max(1.001 * np.diff(angles).max(), 1.0)


def _cycles(trace: Trace, period: float, name: str) -> list[Trace]:
    """The whole cycles in a sweep, each moved back onto the first."""
    angles, pressures = trace
    steps = np.diff(angles)
    if (
        (steps == 0)
        & (np.diff(pressures) != 0)
        & (np.abs((angles[1:] - angles[0] + 1) % period - 1) > _ROUNDING)
    ).any():
        raise CadbalError(f"{name}: an angle appears twice, with different pressures.", code="repeated-angle")
    turns = np.floor((angles - angles[0] + _ROUNDING) / period)
    edges = np.flatnonzero(np.diff(turns)) + 1
    found = zip(np.split(angles - turns * period, edges), np.split(pressures, edges))
    return [own for own in found if _spans(own[0], period)]


def _with_breathing(trace: Trace) -> Trace:
    angles, pressures = trace
    return np.r_[angles, angles[-1] + _BLOWDOWN], np.r_[pressures, pressures[0]]


def one_cycle(
    angles: Array, columns: Sequence[Array], period: float, firing: float, name: str, notes: Notes
) -> Trace:
    """The mean of all the cycles. `firing` is the angle of firing top dead centre."""
    sweeps = [sweep for pressures in columns for sweep in _sweeps(angles, pressures, period)]
    low, high = float(angles.min()), float(angles.max())
    cycles = [cycle for sweep in sweeps for cycle in _cycles(sweep, period, name)]
    if not cycles and period == 720 and abs((low + high) / 2 - firing) < 30 and _CLOSED <= high - low <= 400:
        cycles = [_with_breathing(sweep) for sweep in sweeps if np.ptp(sweep[0]) >= _CLOSED]
        notes.assume(
            "{name} has only compression and expansion, from {low:g}° to {high:g}°. The rest of the "
            "four-stroke cycle is taken at its first pressure. For a two-stroke or a compressor, write "
            "strokes = 2.",
            code="partial-cycle",
            name=name,
            low=low,
            high=high,
        )
    if not cycles:
        raise CadbalError(
            f"{name}: the angles run from {low:g} to {high:g}°, but a cycle is {period:g}°. Give one whole "
            "cycle. If this is a two-stroke or a compressor, write strokes = 2; if it is a four-stroke's "
            "compression and expansion, give its firing_tdc.",
            code="not-a-cycle",
        )
    grid = cycles[0][0]
    if len(cycles) == 1:
        return cycles[0]
    every = np.array([np.interp(grid, *cycle, period=period) for cycle in cycles])
    swings = every[:, every.max(0).argmax()] - every.min()
    if period == 360 and (
        swings[::2].max() < _UNLIKE * swings.max() or swings[1::2].max() < _UNLIKE * swings.max()
    ):
        raise CadbalError(
            f"{name}: only every other turn fires, as in a four-stroke. Write strokes = 4.",
            code="fires-every-other-turn",
        )
    (notes.warn if np.ptp(every.mean(0)) < _SCATTERED * np.ptp(every) else notes.assume)(
        "The {count} cycles in {name} were averaged. The highest peak is {highest_peak:.4g MPa}, and that "
        "of the mean {mean_peak:.4g MPa}.",
        code="cycles-averaged",
        count=len(cycles),
        name=name,
        highest_peak=every.max(),
        mean_peak=every.mean(0).max(),
    )
    return grid, every.mean(0)


def fires_twice(trace: Trace, period: float) -> bool:
    """Whether a four-stroke's cycle looks like two of a two-stroke."""
    angles, pressures = trace
    other = np.interp(angles[pressures.argmax()] + period / 2, angles, pressures, period=period)
    return bool(period == 720 and other - pressures.min() > 0.6 * np.ptp(pressures) > 0)

"""The curves between which the balance factor's slider chooses."""

from collections.abc import Sequence

import numpy as np

from cadbal.output.wording import Wording
from cadbal.results.section import Json
from cadbal.results.shaking import ShakingCycle

FACTORS = [percent / 100 for percent in range(101)]
STEP = 3.0  # degrees of the shaft


def shaking_plots(cycles: Sequence[ShakingCycle], wording: Wording) -> list[Json]:
    """For the force and, if there is one, the couple: a closed polar curve for each of the cycles."""
    plots = []
    for title, unit, parts in (
        ("Shaking force", "N", [(own.force_0deg_N, own.force_90deg_N) for own in cycles]),
        ("Shaking couple", "N·m", [(own.couple_0deg_Nm, own.couple_90deg_Nm) for own in cycles]),
    ):
        loads = np.array([np.add(x + x[:1], 1j * np.array(y + y[:1])) for x, y in parts])
        peaks = np.abs(loads).max(1)
        if unit == "N" or not wording.is_noise(peaks.max(), unit):
            plots.append(
                {
                    "title": title,
                    "range": 1.05 * wording.cleaned(peaks.max(), unit) or 1,
                    "peaks": [wording.amount(peak, unit) for peak in peaks],
                    "r": [[float(f"{wording.cleaned(r, unit):.4g}") for r in row] for row in np.abs(loads)],
                    "theta": np.degrees(np.angle(loads)).round(1).tolist(),
                }
            )
    return plots

"""The rebuilds that `tune` takes, beside SciPy's Nelder–Mead from the same start.

python -m tests.benchmarks.tuning
"""

import statistics
from contextlib import suppress

import numpy as np
from scipy.optimize import minimize

import cadbal
from tests.tuning.designs import CRANK_JOB, HOLE, ROTOR, crank, two_wheels, wheel

MOST = 600
PARTS = {
    "a wheel: a hole's size and angle": (wheel, HOLE, ROTOR),
    "the sample crank: its webs' radius and angle": (
        crank,
        {"web_radius": (40, 62), "web_angle": (90, 170)},
        {"job": CRANK_JOB},
    ),
    "two wheels on a shaft: two sizes and two angles": (
        two_wheels,
        {"d1": (3, 14), "a1": (0, 360), "d2": (3, 14), "a2": (0, 360)},
        ROTOR,
    ),
}


class Reached(Exception):
    pass


def nelder_mead(design, vary, start, options, aims):
    """How many rebuilds it takes to come within each of these shares of the limit, or infinity."""
    usages = []

    def unbalance(values):
        state = cadbal.check(design(**dict(zip(vary, values))), axis="z", **options).before
        usages.append(state.utilisation)
        if state.utilisation <= min(aims):
            raise Reached
        return sum(own.unbalance_g_mm**2 for own in state.bearings or [state])

    with suppress(Reached):
        minimize(unbalance, start, method="Nelder-Mead", bounds=list(vary.values()), options={"maxfev": MOST})
    return [next((count for count, own in enumerate(usages, 1) if own <= aim), np.inf) for aim in aims]


def cell(counts):
    done = [count for count in counts if count < np.inf]
    return (
        f"{statistics.median(done):g} ({min(done)} to {max(done)}), {len(done)} of {len(counts)}"
        if done
        else "never"
    )


if __name__ == "__main__":
    print(
        "| part | `tune` | Nelder–Mead, to half the limit | Nelder–Mead, as close as `tune` |"
        "\n|---|---|---|---|"
    )
    for name, (design, vary, options) in PARTS.items():
        low, high = np.array(list(vary.values())).T
        rows = []
        for start in np.round(
            low + np.random.default_rng(0).uniform(0.1, 0.9, (7, len(vary))) * (high - low), 1
        ):
            result = cadbal.tune(design, vary, values=dict(zip(vary, start.tolist())), **options)
            ours = result.evaluations if result.status == "pass" else np.inf
            rows.append([ours, *nelder_mead(design, vary, start, options, (0.5, result.after.utilisation))])
        print(f"| {name} | {' | '.join(map(cell, zip(*rows)))} |", flush=True)

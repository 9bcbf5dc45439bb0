"""The rebuilds that `tune` takes, beside SciPy's Nelder–Mead from the same start.

python -m tests.benchmarks.tuning
"""

import statistics
import time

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


def nelder_mead(design, vary, start, options, aim):
    """How many rebuilds it takes to come within half of the limit, or infinity."""
    usages = []

    def usage(values):
        state = cadbal.check(design(**dict(zip(vary, values))), axis="z", **options).before
        usages.append(state.utilisation)
        if state.utilisation <= aim:
            raise Reached
        return sum(own.unbalance_g_mm**2 for own in state.bearings or [state])

    try:
        minimize(usage, start, method="Nelder-Mead", bounds=list(vary.values()), options={"maxfev": MOST})
    except Reached:
        return len(usages)
    return np.inf


if __name__ == "__main__":
    print("| part | `tune` | Nelder–Mead | ratio | starts that pass | a rebuild |\n|---|---|---|---|---|---|")
    for name, (design, vary, options) in PARTS.items():
        low, high = np.array(list(vary.values())).T
        ours, theirs, seconds = [], [], 0.0
        for start in np.round(
            low + np.random.default_rng(0).uniform(0.1, 0.9, (7, len(vary))) * (high - low), 1
        ):
            began = time.perf_counter()
            result = cadbal.tune(design, vary, values=dict(zip(vary, start.tolist())), **options)
            seconds += (time.perf_counter() - began) / result.evaluations / 7
            ours.append(result.evaluations if result.status == "pass" else np.inf)
            theirs.append(nelder_mead(design, vary, start, options, 0.5))
        done = [[count for count in own if count < np.inf] for own in (ours, theirs)]
        cells = [f"{statistics.median(own):g} ({min(own)} to {max(own)})" for own in done]
        ratio = statistics.median(done[0]) / statistics.median(done[1])
        cells += [f"{ratio:.2f}", f"{len(done[0])}; {len(done[1])}", f"{seconds:.2f} s"]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)

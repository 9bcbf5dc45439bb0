"""What the designer is told about a search: what is in its way, and which parameters could do nothing."""

from collections.abc import Iterator

import numpy as np

from cadbal.job.tuning import Least
from cadbal.notes import Notes
from cadbal.rotor.rotor import Rotor
from cadbal.tuning import thresholds
from cadbal.tuning.outlook import Outlook
from cadbal.tuning.rebuilds import Rebuilds, factor_of
from cadbal.tuning.trials import Trials, Values
from cadbal.units import G_MM, angle_of, significant

_COUPLE = (
    "What is left is mostly a couple, so also vary something that lies elsewhere along the axis. To cancel "
    "the static unbalance alone, write `bearings = []` under [rotor] in a job."
)


def _listed(trials: Trials, values: Values, figures: int) -> str:
    pairs = zip(trials.dials, values)
    return " and ".join(f"{dial.parameter.name} = {significant(own, figures):g}" for dial, own in pairs)


def _left(rotor: Rotor) -> str:
    static = rotor.moments.unbalance
    return (
        f"{abs(static) * G_MM:.4g} g·mm is left at {round(angle_of(static), 1) % 360:g}°. Also vary "
        "something that moves metal along that line."
    )


def _obstacles(trials: Trials, rebuilds: Rebuilds, best: Values, ran_out: bool) -> Iterator[str]:
    outlook, rotor = Outlook(trials, best), rebuilds.log[best].rotor
    failed = trials.nearest_failure(best)
    assert rotor
    gap = trials.distance(best, failed) if failed else np.inf
    wall = f"With {rebuilds.log[failed]} the design cannot be used: {trials.tried[failed]}." if failed else ""
    if outlook.usage(exact := outlook.exact(beyond=False)) <= 1:
        steps = [dial.step / dial.span for dial in trials.dials]
        if trials.distance(best, exact) > gap / 2:
            yield f"{wall} It would take about {_listed(trials, exact, 4)}."
        elif trials.distance(best, exact) < 3 * max(steps):
            yield f"The step is too coarse. About {_listed(trials, exact, 6)} would do, so give a finer one."
        return
    free = outlook.exact(beyond=True)
    ends = [
        f"{dial.parameter.name} is at its {end} bound of {own:g}, which is in the way."
        for dial, own, wanted in zip(trials.dials, best, free)
        if (end := dial.bound_at(own)) and abs(dial.place(wanted) - 0.5) > 0.501
    ]
    yield from ends
    if gap < thresholds.NEAR_FAILURE or trials.barring(best, exact):
        yield wall + f" It would take about {_listed(trials, free, 3)}." * (outlook.usage(free) <= 1)
    elif ends and outlook.usage(free) <= 1:
        yield f"Beyond the range, about {_listed(trials, free, 3)} may do."
    elif abs(rotor.moments.unbalance) < max(abs(plane.unbalance) for plane in rotor.judgement.decisive):
        yield _COUPLE
    elif ends:
        yield "A wider range would help, but may not be enough."
    elif not ran_out:
        yield _left(rotor)


def shortfall(trials: Trials, rebuilds: Rebuilds, best: Values, ran_out: bool) -> str:
    """Why the best values are not good enough, and what would help."""
    stopped = f"The search stopped after {len(trials.tried)} rebuilds, and may do better from these values."
    if failed := trials.nearest_failure(best):
        stopped += f" {len(trials.failed)} of them could not be used, as with {rebuilds.log[failed]}: "
        stopped += f"{trials.tried[failed]}."
    stuck = [f"{d.parameter.name} could not be changed: {d.stuck}." for d in trials.dials if d.stuck]
    found = stuck or list(_obstacles(trials, rebuilds, best, ran_out)) or [stopped]
    rotor = rebuilds.log[best].rotor
    if rotor and (factor := factor_of(rotor)) is not None:
        found.insert(0, f"They give a balance factor of {factor:.3f}.")
    return " ".join(["No values that were tried balance the part, and these are the best.", *found])


def strayed(share: float) -> str:
    """Where the values that were set gave another part than they had in their trial."""
    return (
        "The same values gave another part the second time, which differs by "
        f"{significant(100 * share, 2):g}% of the limit. The verdict is for the part as it is now. Constrain "
        "the sketches fully, so that the values fix the shape."
    )


def say_of_parameters(trials: Trials, notes: Notes) -> None:
    """Those that began outside their ranges, or could do nothing."""
    for dial, start in zip(trials.dials, trials.drawn):
        own = dial.parameter
        if not own.low <= start <= own.high:
            notes.warn(
                f"{own.name} is {start:g} in the design, outside its range. Check the range and its unit."
            )
        if dial.stuck is not None:
            hint = " If it is a count, give it a step of 1." * ("integer" in dial.stuck)
            notes.warn(f"{own.name} was left as it is, since all other values failed: {dial.stuck}.{hint}")
        elif dial.is_idle:
            notes.warn(f"{own.name} has no effect on the unbalance.")
        if dial.refined:
            notes.assume(f"{own.name} is rounded to {dial.step:g}, since the usual step is too coarse.")


def say_if_cut_short(trials: Trials, rebuilds: Rebuilds, best: Values, least: Least, notes: Notes) -> None:
    """Where the least mass or inertia was asked for, and was not reached."""
    if least == "change":
        return
    if not (outlook := Outlook(trials, best)).has_spare:
        notes.warn(
            f"The balance needs every parameter, so none was left to lessen the {least}. Vary one more."
        )
        return
    if failed := trials.barring(best, wanted := outlook.plan(least)):
        notes.warn(
            f"A design with less {least} may exist. The search stopped short of {rebuilds.log[failed]}, "
            f"which cannot be used: {trials.tried[failed]}."
        )
    elif trials.distance(best, wanted) > thresholds.UNSETTLED:
        notes.warn(f"A design with less {least} may exist. Start again from {_listed(trials, wanted, 4)}.")

"""What the designer is told about a search: what is in its way, and which parameters could do nothing."""

from collections.abc import Iterator

import numpy as np

from cadbal.job.tuning import Least
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.rotor.rotor import Rotor
from cadbal.tuning import thresholds
from cadbal.tuning.prediction import Prediction
from cadbal.tuning.rebuilds import Rebuilds, factor_of
from cadbal.tuning.trials import Trials, Values
from cadbal.units import G_MM, angle_of, significant

_COUPLE = (
    "What is left is mostly a couple, so also vary something that lies elsewhere along the axis. To cancel "
    "the static unbalance alone, write `bearings = []` under [rotor] in a job."
)


def _listed(trials: Trials, values: Values, figures: int) -> str:
    pairs = zip(trials.variables, values)
    return " and ".join(
        f"{variable.parameter.name} = {significant(own, figures):g}" for variable, own in pairs
    )


def _left(rotor: Rotor) -> str:
    static = rotor.moments.unbalance
    return Phrase(
        "{static:.4g g·mm} is left at {angle:g}°. Also vary something that moves metal along that line.",
        static=abs(static) * G_MM,
        angle=round(angle_of(static), 1) % 360,
    )


def _obstacles(trials: Trials, rebuilds: Rebuilds, best: Values, ran_out: bool) -> Iterator[str]:
    prediction, rotor = Prediction(trials, best), rebuilds.log[best].rotor
    failed = trials.nearest_failure(best)
    assert rotor
    gap = trials.distance(best, failed) if failed else np.inf
    wall = (
        Phrase(
            "With {tried} the design cannot be used: {why}.",
            tried=rebuilds.log[failed],
            why=trials.tried[failed],
        )
        if failed
        else ""
    )
    if prediction.usage(exact := prediction.exact(beyond=False)) <= 1:
        steps = [variable.step / variable.span for variable in trials.variables]
        if trials.distance(best, exact) > gap / 2:
            yield wall + f" It would take about {_listed(trials, exact, 4)}."
        elif trials.distance(best, exact) < 3 * max(steps):
            yield f"The step is too coarse. About {_listed(trials, exact, 6)} would do, so give a finer one."
        return
    free = prediction.exact(beyond=True)
    ends = [
        f"{variable.parameter.name} is at its {end} bound of {own:g}, which is in the way."
        for variable, own, wanted in zip(trials.variables, best, free)
        if (end := variable.bound_at(own)) and abs(variable.place(wanted) - 0.5) > 0.501
    ]
    yield from ends
    if gap < thresholds.NEAR_FAILURE or trials.barring(best, exact):
        yield wall + f" It would take about {_listed(trials, free, 3)}." * (prediction.usage(free) <= 1)
    elif ends and prediction.usage(free) <= 1:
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
        stopped += Phrase("{why}.", why=trials.tried[failed])
    stuck = [
        f"{d.parameter.name} could not be changed: " + d.stuck + "." for d in trials.variables if d.stuck
    ]
    found = stuck or list(_obstacles(trials, rebuilds, best, ran_out)) or [stopped]
    rotor = rebuilds.log[best].rotor
    if rotor and (factor := factor_of(rotor)) is not None:
        found.insert(0, f"They give a balance factor of {factor:.3f}.")
    return Phrase.joined(" ", ["No values that were tried balance the part, and these are the best.", *found])


def strayed(share: float) -> str:
    """Where the values that were set gave another part than they had in their trial."""
    return (
        "The same values gave another part the second time, which differs by "
        f"{significant(100 * share, 2):g}% of the limit. The verdict is for the part as it is now. Constrain "
        "the sketches fully, so that the values fix the shape."
    )


def say_of_parameters(trials: Trials, notes: Notes) -> None:
    """Those that began outside their ranges, or could do nothing."""
    for variable, start in zip(trials.variables, trials.drawn):
        own = variable.parameter
        if not own.low <= start <= own.high:
            notes.warn(
                "{name} is {start:g} in the design, outside its range. Check the range and its unit.",
                code="start-outside-range",
                name=own.name,
                start=start,
            )
        if variable.stuck is not None:
            hint = " If it is a count, give it a step of 1." * ("integer" in variable.stuck)
            notes.warn(
                "{name} was left as it is, since all other values failed: {stuck}.{hint}",
                code="parameter-stuck",
                name=own.name,
                stuck=variable.stuck,
                hint=hint,
            )
        elif variable.is_idle:
            notes.warn("{name} has no effect on the unbalance.", code="parameter-idle", name=own.name)
        if variable.refined:
            notes.assume(
                "{name} is rounded to {step:g}, since the usual step is too coarse.",
                code="step-refined",
                name=own.name,
                step=variable.step,
            )


def say_if_cut_short(trials: Trials, rebuilds: Rebuilds, best: Values, least: Least, notes: Notes) -> None:
    """Where the least mass or inertia was asked for, and was not reached."""
    if least == "change":
        return
    if not (prediction := Prediction(trials, best)).has_spare:
        notes.warn(
            "The balance needs every parameter, so none was left to lessen the {least}. Vary one more.",
            code="no-spare-parameter",
            least=least,
        )
        return
    if failed := trials.barring(best, wanted := prediction.plan(least)):
        notes.warn(
            "A design with less {least} may exist. The search stopped short of {tried}, which cannot be "
            "used: {why}.",
            code="search-stopped-short",
            least=least,
            tried=rebuilds.log[failed],
            why=trials.tried[failed],
        )
    elif trials.distance(best, wanted) > thresholds.UNSETTLED:
        notes.warn(
            "A design with less {least} may exist. Start again from {start}.",
            code="search-unsettled",
            least=least,
            start=_listed(trials, wanted, 4),
        )

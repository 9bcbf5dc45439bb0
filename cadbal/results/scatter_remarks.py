"""What the made parts' figures mean, in sentences."""

from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.results.scatter import Scatter, ScatterSource, rate_in_words
from cadbal.units import rounded_down, significant

_INSTEAD = {
    "mass_scatter": "For blades that are not bodies of their own, give their count and radius.",
    "density": "An even change of density leaves a balanced part balanced; density_gradient does not.",
}


def _tolerance(source: ScatterSource, value: float) -> str:
    if (least := source.needed_least) is not None:
        start = f"{rounded_down(least, 2):g} to " * (least != value)
        return Phrase("a clearance of {start}{value:g mm}", start=start, value=rounded_down(value, 2))
    if source.unit == "mm":
        return Phrase("{value:g mm}", value=rounded_down(value, 2))
    return (
        f"±{rounded_down(value, 2):g}%"
        if source.unit == "%"
        else Phrase("±{value:g g}", value=rounded_down(value * 1000.0, 2))
    )


def _remedy(scatter: Scatter) -> str:
    worst, wanted = scatter.sources[0], f"For {scatter.coverage * 100:g}% to pass"
    if scatter.common_scale is None:
        return "The drawing itself is out of tolerance, so balance that first."
    most = f"The {worst.name} matters most."
    if worst.needed is not None:
        return f"{most} {wanted}, it would have to be within " + _tolerance(worst, worst.needed) + "."
    return (
        f"{most} Without it, still only {rate_in_words(worst.pass_rate_without or 0)} would pass. {wanted}, "
        f"every tolerance would have to shrink to {rounded_down(scatter.common_scale * 100, 2):g}% of itself."
    )


def _say_room(scatter: Scatter, notes: Notes) -> None:
    if scatter.has_room is False and not scatter.method:
        notes.warn(
            "The model has no place at which made parts could be corrected. Add a boss or a rim.",
            code="no-room",
        )
    elif scatter.has_room is False:
        tightest = min(scatter.capacity, key=lambda own: (own.room_g_mm or 0) / (own.needed_g_mm or 1e-300))
        needed, room = (significant(own or 0, 4) for own in (tightest.needed_g_mm, tightest.room_g_mm))
        notes.warn(
            "By {method}, the model has room to correct only {rate} of made parts. The plane at "
            "{position:.5g mm} needs {needed:,g g·mm}, and has {room:,g g·mm} at its worst angle. It is "
            "held by {limit}.",
            code="little-room",
            method=scatter.method,
            rate=rate_in_words(scatter.correctable_rate or 0),
            position=tightest.position_mm,
            needed=needed,
            room=room,
            limit=tightest.limit,
        )
    if (rate := scatter.pass_rate_corrected) is not None and rate < scatter.coverage:
        notes.warn(
            "One plane cannot correct a couple, so only {rate} of made parts would pass after their "
            "correction. Give a second plane.",
            code="made-couple",
            rate=rate_in_words(rate),
        )


def explain_scatter(scatter: Scatter, notes: Notes) -> None:
    """Warn of too few passes, of too little room, and of a source that does nothing."""
    if scatter.pass_rate is not None and scatter.pass_rate < scatter.coverage:
        notes.warn(
            "Of the made parts, {rate} would pass. {remedy}",
            code="few-made-parts-pass",
            rate=rate_in_words(scatter.pass_rate),
            remedy=_remedy(scatter),
        )
    _say_room(scatter, notes)
    for source in scatter.sources:
        if source.kind in _INSTEAD and source.tolerance and not source.share:
            notes.warn(
                "The {name} changes nothing. {instead}",
                code="idle-source",
                name=source.name,
                instead=_INSTEAD[source.kind],
            )
    notes.assume(
        "The made parts are {samples:,} samples. Their errors are independent and normal, with 99.73% of "
        "each within its tolerance.",
        code="scatter-sampled",
        samples=scatter.samples,
    )

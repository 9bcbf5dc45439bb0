"""The tables for a tuned design: the values to type, what each does, and the rebuilds."""

from collections.abc import Iterator

from cadbal.output.text import Table
from cadbal.output.wording import Wording, number
from cadbal.results.document import Sections
from cadbal.results.tuning import TunedParameter

_ONE_MORE = {"mm": "+1 mm", "deg": "+1°", "rad": "+1 rad", None: "+1"}


def _value(value: float) -> str:
    return f"{value:.10g}"


def _row(own: TunedParameter, wording: Wording) -> list[str]:
    """Values are the design's own numbers, which no display unit changes."""
    effect, mass = "–", "–"
    if own.effect_g_mm is not None and own.effect_kg is not None:
        effect = wording.amount(round(own.effect_g_mm, 3), "g·mm")
        effect += f" at {round(own.effect_angle_deg or 0, 0) % 360:g}°" * (own.effect_g_mm >= 1e-3)
        if round(worst := own.worst_plane_effect_g_mm or 0, 3) > 1.05 * own.effect_g_mm:
            effect += f"; {wording.amount(worst, 'g·mm')} at a bearing"
        grams = round(own.effect_kg, 7)
        mass = "+" * (grams > 0) + wording.mass(grams).replace("-", "−")
    limits = f"{_value(own.low)} to {_value(own.high)}" + f", at its {own.bound} bound" * bool(own.bound)
    return [
        own.name,
        _value(own.start),
        _value(own.value),
        limits,
        _ONE_MORE[own.unit],
        effect,
        mass,
    ]


def rebuilds_table(result: Sections, wording: Wording) -> Iterator[Table]:
    """In their order."""
    if tuning := result.tuning:
        rows = [
            [
                str(count),
                *map(_value, own.values.values()),
                wording.say(own.failure or "") or wording.amount(own.unbalance_g_mm, "g·mm"),
            ]
            for count, own in enumerate(tuning.rebuilds, 1)
        ]
        yield Table("Rebuilds", ["", *(own.name for own in tuning.parameters), "in the worst plane"], rows)


def parameter_tables(result: Sections, wording: Wording) -> Iterator[Table]:
    """The answer, with an engine's balance factor."""
    if (tuning := result.tuning) is None:
        return
    columns = ["", "was", "set it to", "range", "for", "unbalance", "mass"]
    is_plain = any(own.unit is None for own in tuning.parameters)
    title = "Parameters" + " (+1 is 1 mm, for a length that the design takes in millimetres)" * is_plain
    yield Table(title, columns, [_row(own, wording) for own in tuning.parameters], "lead")
    if (engine := result.engine) and engine.existing_balance_factor is not None:
        factors = tuning.start_balance_factor, engine.existing_balance_factor, engine.balance_factor
        row = [number(own and round(own, 3)) for own in factors]
        yield Table("Tuned balance factor", ["was", "is", "should be"], [row], "lead")

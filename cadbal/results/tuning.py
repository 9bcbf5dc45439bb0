"""How a design's parameters were found."""

from typing import Literal

from cadbal.results.section import Section, Words


class TunedParameter(Section):
    """`unit` is None for a plain number that is no angle. `bound` is the end that it stands at.

    The effects are those of one more unit, at the tuned values. `effect_g_mm` is on the static unbalance.
    """

    name: str
    unit: Literal["mm", "deg", "rad"] | None
    start: float
    value: float
    low: float
    high: float
    step: float
    bound: Literal["lower", "upper"] | None
    effect_g_mm: float | None
    effect_angle_deg: float | None
    worst_plane_effect_g_mm: float | None
    effect_kg: float | None


class TriedValues(Section):
    """One rebuild. It has the unbalance in its worst plane, or else the reason why it was not used."""

    values: dict[str, float]
    unbalance_g_mm: float | None
    failure: Words | None


class Tuning(Section):
    """`limit` says what is in the way, where the target is not `reached`."""

    minimised: Literal["change", "mass", "inertia"]
    reached: bool
    limit: Words | None
    start_balance_factor: float | None
    parameters: list[TunedParameter]
    rebuilds: list[TriedValues]

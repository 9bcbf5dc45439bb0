"""The parameters that `tune` may vary, as they are typed."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal, get_args

from cadbal.errors import CadbalError, bad_value, did_you_mean
from cadbal.job.corrections import WorkshopTable
from cadbal.job.quantities import quantity, split_unit

MOST_PARAMETERS = 12
Least = Literal["change", "mass", "inertia"]
Unit = Literal["mm", "deg", "rad"]
_LEASTS: tuple[Least, ...] = get_args(Least)
_FEWEST_STEPS = 500  # in a range, so that a ratio or a size in inches gets decimals enough
_RADIAN_STEP = 0.001
_ANGLE_WORDS = re.compile(
    r"\w*angle|ang|deg(rees?)?|theta|phi|psi|alpha|beta|gamma|arc|sweep|twist|rot(ation)?|phase|azimuth|winkel"
)


@dataclass(frozen=True)
class Parameter:
    """One that may vary. `step` and `unit` are None unless they were typed."""

    name: str
    low: float
    high: float
    step: float | None = None
    unit: Unit | None = None

    @cached_property
    def likely_unit(self) -> Unit:
        """As it was typed, or else as its name suggests. A range of π/2, π or 2π suggests radians."""
        words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", self.name)]
        if self.unit or not any(map(_ANGLE_WORDS.fullmatch, words)):
            return self.unit or "mm"
        quarters = (self.high - self.low) / (math.pi / 2)
        is_radians = {"rad", "radians"} & set(words) or (
            0.5 < quarters < 4.5 and abs(quarters - round(quarters)) < 0.005
        )
        return "rad" if is_radians else "deg"

    def usual_step(self, workshop: WorkshopTable, unit: Unit) -> tuple[float, bool]:
        """Its own step or the workshop's, and whether that is only a default, which may be made finer."""
        key = {"mm": "length_step", "deg": "angle_step"}.get(unit, "")
        step: float = self.step or getattr(workshop, key, _RADIAN_STEP)
        is_default = not self.step and key not in workshop.model_fields_set
        while is_default and self.high - self.low < _FEWEST_STEPS * step:
            step = finer(step)
        return step, is_default


def finer(step: float) -> float:
    """A tenth of it, with no binary noise."""
    return float(Decimal(repr(step)) / 10)


def on_step(count: float, step: float) -> float:
    """So many steps, with no binary noise."""
    return float(round(count) * Decimal(repr(step))) + 0.0


def typed_value(name: str, value: object) -> tuple[float, Unit | None]:
    """A plain number is passed on as it is. One with a unit becomes millimetres or degrees."""
    kinds: dict[str, Unit] = {"length": "mm", "angle": "deg"}
    errors = []
    for kind, unit in kinds.items():
        try:
            if isinstance(value, str) and split_unit(value, kind)[0][1]:
                return quantity(value, kind), unit
            return quantity(value, "plain number"), None
        except ValueError as error:
            errors.append(error)
    raise bad_value(name, errors[0])


def _parameter(name: str, ends: object, step: object) -> Parameter:
    pair = ends.split(":") if isinstance(ends, str) else ends
    if not hasattr(pair, "__len__") or not hasattr(pair, "__iter__") or len(pair) != 2:
        raise CadbalError(
            f"{name}: a range is its two ends, as in --vary {name}=60:90, or (60, 90) in Python.",
            code="bad-range",
        )
    (low, first), (high, second) = (typed_value(name, end) for end in pair)
    size, third = (None, None) if step is None else typed_value(name, step)
    units = {first, second, third} - {None}
    if len(units) > 1:
        raise CadbalError(f"{name}: it cannot be both a length and an angle.", code="length-or-angle")
    for end, value, unit, other in zip(pair, (low, high), (first, second), (high, low)):
        # In 2:3in the unit may be meant for both.
        if unit and not (first and second) and other and value != split_unit(end, "plain number")[0][0]:
            raise CadbalError(
                f"{name}: give a unit at both ends of its range, or at neither.", code="needs-unit"
            )
    if low >= high:
        raise CadbalError(
            f"{name}: its range runs from {low:g} to {high:g}. Give the lower end first.",
            code="reversed-range",
        )
    if size is not None and (size <= 0 or math.floor(high / size + 1e-9) <= math.ceil(low / size - 1e-9)):
        raise CadbalError(
            f"{name}: its range must hold at least two multiples of its step, {size:g}.", code="narrow-range"
        )
    return Parameter(name, low, high, size, units.pop() if units else None)


def parameters_of(vary: object, steps: object = None) -> list[Parameter]:
    """`vary` gives each name its range. `steps` is one step for all, or one for each of some names."""
    if not isinstance(vary, Mapping) or not vary:
        raise CadbalError(
            'Say what may vary, as in --vary r=60:90, or vary={"r": (60, 90)} in Python.',
            code="nothing-varies",
        )
    if len(vary) > MOST_PARAMETERS:
        raise CadbalError(
            f"At most {MOST_PARAMETERS} parameters may vary, and {len(vary)} were given.", code="over-limit"
        )
    each = steps if isinstance(steps, Mapping) else dict.fromkeys(vary, steps)
    for name in (name for name in each if name not in vary):
        raise CadbalError(
            "'{name}' has a step, but does not vary. {hint}",
            code="step-does-not-vary",
            name=name,
            hint=did_you_mean(str(name), map(str, vary)),
        )
    return [_parameter(str(name), ends, each.get(name)) for name, ends in vary.items()]


def least_of(word: str) -> Least:
    """What parameters to spare are used for."""
    for least in _LEASTS:
        if word == least:
            return least
    raise CadbalError(
        "cadbal cannot minimise '{word}'. {hint}",
        code="unknown-aim",
        word=word,
        hint=did_you_mean(str(word), _LEASTS),
    )

"""The job's tables for field balancing."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from cadbal.errors import BadValue
from cadbal.job.fields import ONE_OR_MANY, Count, File, PositiveMass, Size, Table
from cadbal.job.keys import Unused
from cadbal.job.quantities import quantity, split_unit
from cadbal.job.reading_units import ReadingUnit, reading_unit
from cadbal.job.unit_names import spelling
from cadbal.units import OUNCE, polar

_AT = re.compile(r"@|∠|∡|/_|<|\bat\b|\s/\s|(?<=[a-z])\s*/(?=\s*\d)(?!.*@)|,\s+(?=-?\d)(?!.*@)", re.IGNORECASE)


@dataclass(frozen=True)
class Phasor:
    """A size at an angle. Where no angle was written, `has_phase` is false and `value` lies at 0°."""

    value: complex
    has_phase: bool
    unit: ReadingUnit | None = None


def _phasor(given: object, kind: str) -> Phasor:
    size, *angle = _AT.split(given, maxsplit=1) if isinstance(given, str) else [given]
    unit = None
    try:
        if kind == "reading" and isinstance(size, str):
            ((amount, written),) = split_unit(size, kind)
            unit = reading_unit(written)
        else:
            amount = quantity(size, kind)
    except ValueError as error:
        raise BadValue(
            f'{error}. Write amplitude@angle, as in "7.2 mm/s@238" or "2.5 g@0"',
            code=getattr(error, "code", ""),
        ) from None
    if not 0 <= amount < 1e15:
        raise BadValue("an amplitude cannot be negative, or infinite", code="negative")
    return Phasor(polar(amount, quantity(angle[0], "angle") if angle else 0.0), bool(angle), unit)


Vibration = Annotated[
    Phasor, PlainValidator(partial(_phasor, kind="reading"), json_schema_input_type=str | float)
]
Weight = Annotated[Phasor, PlainValidator(partial(_phasor, kind="mass"), json_schema_input_type=str)]
Readings = Annotated[list[Vibration], ONE_OR_MANY]


class TrialTable(Table):
    """One run with a `weight` such as "2.5 g@0", or a list of them that were on at once.

    `plane` counts from 1. By default a lone weight is in the run's own, and a list has one for each plane.
    """

    weight: Annotated[list[Weight], ONE_OR_MANY]
    readings: Readings
    plane: Annotated[list[Count], ONE_OR_MANY] = Field(default_factory=list)
    radius: Annotated[list[Size], ONE_OR_MANY] = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _unbalance_at_its_radius(cls, given: object) -> object:
        """A lone weight may be typed as its unbalance, as in "10 oz-in@45"."""
        if not isinstance(given, dict) or not isinstance(weight := given.get("weight"), str):
            return given
        size, *angle = _AT.split(weight, maxsplit=1)
        if "*" not in spelling(re.sub(r".*\d\W*", "", size), "unbalance"):
            return given
        if "radius" not in given or quantity(given["radius"], "length") <= 0:
            raise BadValue(
                "a weight that is given as an unbalance needs the radius for which to answer",
                code="missing-key",
            )
        grams = quantity(size, "unbalance") / quantity(given["radius"], "length")
        own = f"{grams / OUNCE / 1e3!r} oz" if "oz" in size.lower() else f"{grams!r} g"
        return given | {"weight": "@".join([own, *angle])}

    @model_validator(mode="after")
    def _a_real_weight(self) -> Self:
        real = [weight for weight in self.weight if weight.value]
        if not real or not all(weight.has_phase for weight in real):
            raise BadValue('the weight needs a mass and an angle, as in "2.5 g@0"', code="missing-key")
        if {len(self.plane), len(self.radius)} - {0, 1, len(self.weight)}:
            raise BadValue(
                f"plane and radius need one value, or one for each of the {len(self.weight)} weight(s)",
                code="wrong-count",
            )
        return self


class FieldTable(Table):
    """Readings as "amplitude@phase", with one of `trial`, `influence` and `coefficients`."""

    initial: Annotated[Readings, Field(min_length=1)]
    trial: list[TrialTable] = Field(default_factory=list)
    influence: list[Readings] | None = None
    influence_per: Annotated[
        PositiveMass, Unused(lambda at: not at.table.influence, "there is no influence")
    ] = 1.0
    coefficients: File | None = None
    trials_left_on: Annotated[bool, Unused(lambda at: not at.table.trial, "there are no trial runs")] = False
    runout: Readings | None = None
    phase: Literal["with-rotation", "against-rotation"] = "with-rotation"
    objective: Literal["least-squares", "min-max"] = "least-squares"
    importance: list[Annotated[float, Field(gt=0)]] | None = None
    max_mass: Annotated[list[PositiveMass], ONE_OR_MANY] = Field(default_factory=list)
    sensors: list[str] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if [bool(self.trial), bool(self.influence), bool(self.coefficients)].count(True) != 1:
            raise BadValue(
                "give one of [[field.trial]] runs, influence, or a coefficients file", code="rival-keys"
            )
        lists = {
            "runout": self.runout,
            "importance": self.importance,
            "sensors": self.sensors,
            "influence": self.influence,
        }
        for name, values in (lists | {f"trial {n}": t.readings for n, t in enumerate(self.trial, 1)}).items():
            if values is not None and len(values) != len(self.initial):
                raise BadValue(
                    f"{name} has {len(values)} entries, but initial has {len(self.initial)}",
                    code="wrong-count",
                )
        if self.influence and (len(set(map(len, self.influence))) > 1 or not self.influence[0]):
            raise BadValue("each row of influence needs one entry for each plane", code="wrong-count")
        every = [
            *self.initial,
            *(self.runout or ()),
            *(r for t in self.trial for r in t.readings),
            *(r for row in self.influence or () for r in row),
        ]
        if len({reading.has_phase for reading in every if reading.value}) > 1:
            raise BadValue("give a phase with every reading, or with none", code="needs-phase")
        return self

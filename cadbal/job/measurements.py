"""The job's tables for field balancing."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from cadbal.job.fields import ONE_OR_MANY, Count, File, PositiveMass, Size, Table
from cadbal.units import polar, quantity


@dataclass(frozen=True)
class Phasor:
    """A size at an angle. Where no angle was written, `has_phase` is false and `value` lies at 0°."""

    value: complex
    has_phase: bool


def _phasor(given: object, kind: str) -> Phasor:
    size, at, angle = given.replace("∠", "@").partition("@") if isinstance(given, str) else (given, "", "")
    try:
        amount = quantity(size, kind)
    except ValueError as error:
        raise ValueError(f'{error}. Write amplitude@angle, as in "7.2@238" or "2.5 g@0"') from None
    if amount < 0:
        raise ValueError("an amplitude cannot be negative")
    return Phasor(polar(amount, quantity(angle, "angle") if at else 0.0), bool(at))


Vibration = Annotated[
    Phasor, PlainValidator(partial(_phasor, kind="plain number"), json_schema_input_type=str | float)
]
Readings = Annotated[list[Vibration], ONE_OR_MANY]


class TrialTable(Table):
    """One run with a `weight` such as "2.5 g@0". `plane` counts from 1, and by default is the run's."""

    weight: Annotated[Phasor, PlainValidator(partial(_phasor, kind="mass"), json_schema_input_type=str)]
    readings: Readings
    plane: Count | None = None
    radius: Size | None = None

    @model_validator(mode="after")
    def _a_real_weight(self) -> Self:
        if not (self.weight.value and self.weight.has_phase):
            raise ValueError('the weight needs a mass and an angle, as in "2.5 g@0"')
        return self


class FieldTable(Table):
    """Readings as "amplitude@phase" in any one unit, with one of `trial`, `influence` and `coefficients`."""

    initial: Annotated[Readings, Field(min_length=1)]
    trial: list[TrialTable] = Field(default_factory=list)
    influence: list[Readings] | None = None
    influence_per: PositiveMass = 1.0
    coefficients: File | None = None
    trials_left_on: bool = False
    runout: Readings | None = None
    phase: Literal["with-rotation", "against-rotation"] = "with-rotation"
    objective: Literal["least-squares", "min-max"] = "least-squares"
    importance: list[Annotated[float, Field(gt=0)]] | None = None
    max_mass: Annotated[list[PositiveMass], ONE_OR_MANY] = Field(default_factory=list)
    sensors: list[str] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if [bool(self.trial), bool(self.influence), bool(self.coefficients)].count(True) != 1:
            raise ValueError("give one of [[field.trial]] runs, influence, or a coefficients file")
        lists = {
            "runout": self.runout,
            "importance": self.importance,
            "sensors": self.sensors,
            "influence": self.influence,
        }
        for name, values in (lists | {f"trial {n}": t.readings for n, t in enumerate(self.trial, 1)}).items():
            if values is not None and len(values) != len(self.initial):
                raise ValueError(f"{name} has {len(values)} entries, but initial has {len(self.initial)}")
        if self.influence and (len(set(map(len, self.influence))) > 1 or not self.influence[0]):
            raise ValueError("each row of influence needs one entry for each plane")
        every = [
            *self.initial,
            *(self.runout or ()),
            *(r for t in self.trial for r in t.readings),
            *(r for row in self.influence or () for r in row),
        ]
        if len({reading.has_phase for reading in every if reading.value}) > 1:
            raise ValueError("give a phase with every reading, or with none")
        return self

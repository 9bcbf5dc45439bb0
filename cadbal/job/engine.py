"""The job's tables for an engine or a compressor."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from cadbal.job.fields import (
    NOT_NEGATIVE,
    ONE_OR_MANY,
    Angle,
    Count,
    Distance,
    File,
    Length,
    Mass,
    Size,
    Table,
    measured,
)
from cadbal.job.rotor import UNKNOWN, ModelTable

Pressure = Annotated[float, measured("pressure")]


def _firing_order(value: object) -> object:
    if not isinstance(value, str):
        return value
    numbers = value.replace("–", "-").replace(",", "-").split("-")
    if not all(number.strip().isdecimal() for number in numbers):
        raise ValueError('write it as "1-3-4-2"')
    return [int(number) for number in numbers]


def _or_best(value: object, number: ValidatorFunctionWrapHandler) -> object:
    if value == "best":
        return value
    if isinstance(value, str) and value.strip().endswith("%"):
        value = float(value.strip()[:-1]) / 100
    return number(value)


class PistonTable(ModelTable):
    """A piston's model or its weighed `mass`, and the parts that move with it."""

    pin: Mass = 0.0
    rings: Mass = 0.0
    clips: Mass = 0.0

    @model_validator(mode="after")
    def _has_mass(self) -> Self:
        if self.file is None and self.mass is None:
            raise ValueError("give the piston's file or its mass")
        return self


class RodTable(ModelTable):
    """A rod's model, its two ends as weighed, or its mass and centre."""

    big_end: Mass | None = None
    small_end: Mass | None = None
    centre_from_big_end: Distance | None = None
    inertia: Annotated[float, measured("inertia"), NOT_NEGATIVE] | None = None
    bearing: Mass = 0.0

    @model_validator(mode="after")
    def _has_split(self) -> Self:
        ends = [self.big_end, self.small_end]
        if ends.count(None) == 1:
            raise ValueError("give both big_end and small_end")
        self.at_most_one("big_end", "centre_from_big_end", "file")
        self.at_most_one("big_end", "mass")
        if None in ends and not self.file and (self.mass is None or self.centre_from_big_end is None):
            raise ValueError("give the rod's file; or big_end and small_end; or mass and centre_from_big_end")
        return self


class _SliderKeys(Table):
    crank_radius: Size | None = None
    rod_length: Size | None = None
    reciprocating_mass: Annotated[Mass | None, UNKNOWN] = None
    rotating_mass: Mass | None = None
    offset: Length | None = None
    bore: Size | None = None

    def unknown(self, key: str) -> bool:
        """Whether the job wrote "?" for this key."""
        return key in self.model_fields_set and getattr(self, key) is None


class CylinderTable(_SliderKeys):
    """One cylinder. What it leaves out comes from [engine], or from the model's crankpins."""

    position: Length | None = None
    crank_angle: Annotated[Angle | None, UNKNOWN] = None
    bank_angle: Angle | None = None


class GasTable(Table):
    """Pressure above the piston: a constant, or a table against crank angle from firing top dead centre."""

    pressure: Pressure | None = None
    file: File | None = None
    unit: str | None = None
    column: str | None = None
    firing_tdc: Angle = 0.0
    crankcase: Pressure = 0.0

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.pressure is None) == (self.file is None):
            raise ValueError("give either pressure or file")
        return self


class BalanceShaftTable(Table):
    """Shafts to be sized for one order: on the crank's axis, or at `centres` across it."""

    order: Literal[1, 2]
    positions: tuple[Length, Length] | None = None
    centres: tuple[tuple[Length, Length], tuple[Length, Length]] | None = None


class EngineTable(_SliderKeys):
    """The cylinders and their running gear. Its sizes and masses serve every cylinder."""

    balance_factor: Annotated[
        Annotated[float, Field(ge=0, le=1.5)] | None,
        WrapValidator(_or_best, json_schema_input_type=float | str),
    ] = None
    direction_weights: tuple[Annotated[float, Field(ge=0)], Annotated[float, Field(ge=0)]] = (1.0, 1.0)
    oil: Mass = 0.0
    piston: PistonTable | None = None
    rod: RodTable | None = None
    gas: GasTable | None = None
    gravity_angle: Angle | None = None
    cylinder: list[CylinderTable] = Field(default_factory=list, max_length=64)
    cylinders: Annotated[Count, Field(le=64)] | None = None
    bank_angles: Annotated[list[Angle], ONE_OR_MANY, Field(min_length=1)] = Field(
        default_factory=lambda: [0.0]
    )
    pitch: Distance | None = None
    firing_order: (
        Annotated[list[Count], BeforeValidator(_firing_order, json_schema_input_type=str | list[int])] | None
    ) = None
    strokes: Literal[2, 4] = 4
    kinematics: Literal["exact", "series"] = "exact"
    orders: list[Annotated[int, Field(ge=1, le=48)]] = Field(
        default_factory=lambda: [1, 2, 4, 6], min_length=1
    )
    balance_secondary: bool = False
    couples_about: Length | None = None
    balance_shaft: list[BalanceShaftTable] = Field(default_factory=list)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.at_most_one("reciprocating_mass", "piston")
        if self.cylinder and self.cylinders:
            raise ValueError("give either cylinders = N or [[engine.cylinder]] tables")
        if not any(self.direction_weights):
            raise ValueError("direction_weights cannot both be zero")
        return self

    @property
    def has_unknowns(self) -> bool:
        """Whether any mass or crank angle is written "?"."""
        return any(
            table.unknown(key)
            for table in (self, *self.cylinder)
            for key in ("reciprocating_mass", "crank_angle")
        )

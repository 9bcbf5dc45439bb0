"""The job's tables for an engine or a compressor."""

import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from cadbal.errors import BadValue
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
    Stroked,
    Table,
    measured,
)
from cadbal.job.keys import Context, Label, OfOneShaft, Unused
from cadbal.job.quantities import percent, quantity, share
from cadbal.job.rotor import UNKNOWN, ModelTable
from cadbal.job.unit_names import is_absolute
from cadbal.units import ATMOSPHERE

Pressure = Annotated[float, measured("pressure")]
_BETWEEN_CYLINDERS = r"[-–—,.;/>→\s]+"
_ROD_KEYS = {"big_end", "small_end", "inertia", "bearing"}
_NOT_SOLVED = Unused(lambda at: at.job.has_unknowns, "only the reciprocating masses are solved for")
_NEEDS_TABLE = Unused(lambda at: not at.table.file, "there is no file")
_NEEDS_SUCTION = Unused(lambda at: at.table.suction is None, "there is no suction")


def _gases(at: Context) -> list["GasTable"]:
    """Of the cylinders that a table serves."""
    engine = at.job.engine
    served = [engine, *engine.cylinder] if at.table is engine else [at.table]
    return [gas for table in served if (gas := table.gas or engine.gas)]


def _has_no_crank_end(at: Context) -> bool:
    return not any(gas.crank_end_column or not (gas.file or gas.pressure is not None) for gas in _gases(at))


def _unless_each_has(key: str) -> Unused:
    return Unused(
        lambda at: at.table.cylinder and all(key in own.model_fields_set for own in at.table.cylinder),
        f"each cylinder has its own {key}",
    )


def _firing_order(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, str | int):
        return value
    numbers = re.split(_BETWEEN_CYLINDERS, str(value).strip())
    if not all(number.isdecimal() for number in numbers):
        raise BadValue('write it as "1-3-4-2"', code="bad-firing-order")
    if len(numbers) == 1:
        if len(numbers[0]) > 9:
            raise BadValue(
                'with ten or more cylinders, put dashes between them, as in "1-10-9-4-…"',
                code="bad-firing-order",
            )
        numbers = list(numbers[0])
    return [int(number) for number in numbers]


def _or_best(value: object, number: ValidatorFunctionWrapHandler) -> object:
    return "best" if isinstance(value, str) and value.strip().lower() == "best" else number(share(value))


class PistonTable(ModelTable):
    """A piston's model or its weighed `mass`, and the parts that move with it."""

    pin: Mass = 0.0
    rings: Mass = 0.0
    clips: Mass = 0.0

    @model_validator(mode="after")
    def _has_mass(self) -> Self:
        if self.file is None and self.mass is None:
            raise BadValue("give the piston's file or its mass", code="missing-key")
        return self

    def why_unread(self, at: Context) -> str:
        """Empty where its model is read."""
        return "the piston is weighed" if self.mass else ""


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
            raise BadValue("give both big_end and small_end", code="missing-key")
        self.at_most_one("big_end", "centre_from_big_end", "file")
        self.at_most_one("big_end", "mass")
        if None in ends and not self.file and (self.mass is None or self.centre_from_big_end is None):
            raise BadValue(
                "give the rod's file; or big_end and small_end; or mass and centre_from_big_end",
                code="missing-key",
            )
        return self

    def why_unread(self, at: Context) -> str:
        """Empty where its model is read."""
        return "" if self.file else "the rod has no file"


class GasTable(Table):
    """The pressure on the piston: a constant, a table against crank angle, or a compressor's two pressures.

    `head_end` and `crank_end` act while the piston moves towards the head, and change sides on its way back.
    """

    pressure: Pressure | None = None
    file: File | None = None
    unit: Annotated[str | None, _NEEDS_TABLE] = None
    column: Annotated[str | None, _NEEDS_TABLE] = None
    crank_end_column: Annotated[str | None, _NEEDS_TABLE] = None
    firing_tdc: Annotated[Angle, _NEEDS_TABLE] = 0.0
    crankcase: Pressure = 0.0
    head_end: Pressure | None = None
    crank_end: Pressure | None = None
    suction: Pressure | None = None
    discharge: Pressure | None = None
    acting: Annotated[Literal["double", "head-end", "crank-end"] | None, _NEEDS_SUCTION] = None
    clearance: Annotated[
        float, BeforeValidator(percent, json_schema_input_type=float | str), Field(ge=0, le=5), _NEEDS_SUCTION
    ] = 0.15
    exponent: Annotated[float, Field(ge=1, le=1.7), _NEEDS_SUCTION] = 1.3

    @model_validator(mode="before")
    @classmethod
    def _as_gauge(cls, given: object) -> object:
        """With no `crankcase`, the atmosphere acts on the piston's other side."""
        if not isinstance(given, dict) or "crankcase" in given:
            return given
        return given | {
            key: quantity(given[key], "pressure") - ATMOSPHERE
            for key in ("pressure", "head_end", "crank_end", "suction", "discharge")
            if is_absolute(str(given.get(key)))
        }

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        for pair in (("head_end", "crank_end"), ("suction", "discharge")):
            if [getattr(self, key) for key in pair].count(None) == 1:
                raise BadValue(f"give both {' and '.join(pair)}", code="missing-key")
        if [self.pressure, self.file, self.head_end, self.suction].count(None) != 3:
            raise BadValue(
                "give one of pressure; file; suction and discharge; or head_end and crank_end",
                code="rival-keys",
            )
        if self.suction is not None and self.suction >= (self.discharge or 0.0):
            raise ValueError("discharge must be above suction")
        return self


class _SliderKeys(Stroked):
    crank_radius: Size | None = None
    rod_length: Annotated[Size | None, Label("Rod length")] = None
    reciprocating_mass: Annotated[Mass | None, UNKNOWN, Label("Reciprocating")] = None
    rotating_mass: Annotated[Mass | None, Label("Rotating"), _NOT_SOLVED] = None
    offset: Annotated[Length | None, _NOT_SOLVED] = None
    bore: Annotated[Size | None, Unused(lambda at: not _gases(at), "there is no [engine.gas]")] = None
    piston_rod_diameter: Annotated[
        Distance | None, Unused(_has_no_crank_end, "no gas acts at the crank end")
    ] = None
    piston: PistonTable | None = None
    rod: RodTable | None = None
    gas: Annotated[GasTable | None, _NOT_SOLVED] = None

    @model_validator(mode="after")
    def _one_piston(self) -> Self:
        self.at_most_one("reciprocating_mass", "piston")
        return self

    def unknown(self, key: str) -> bool:
        """Whether the job wrote "?" for this key."""
        return key in self.model_fields_set and getattr(self, key) is None


class CylinderTable(_SliderKeys):
    """One cylinder. What it leaves out comes from [engine], or from the model's crankpins."""

    position: Length | None = None
    crank_angle: Annotated[Angle | None, UNKNOWN] = None
    bank_angle: Angle | None = None


class MasterRodTable(Table):
    """One cylinder on each crankpin has the master, and the others links. `cylinders` names the masters.

    Each list has one value for all the links of a master, or one for each. The masses are the master's own.
    """

    knuckle_radius: Annotated[list[Distance], ONE_OR_MANY, Field(min_length=1)]
    link_length: Annotated[list[Size], ONE_OR_MANY, Field(min_length=1)]
    cylinders: Annotated[list[Count], ONE_OR_MANY] = Field(default_factory=list)
    knuckle_angles: Annotated[list[Angle], ONE_OR_MANY] = Field(default_factory=list)
    big_end: Mass | None = None
    small_end: Mass | None = None
    inertia: Annotated[float, measured("inertia"), NOT_NEGATIVE] | None = None
    bearing: Mass = 0.0

    @model_validator(mode="after")
    def _both_ends(self) -> Self:
        if self.model_fields_set & _ROD_KEYS and None in (self.big_end, self.small_end):
            raise BadValue("give both the master's big_end and its small_end", code="missing-key")
        return self

    @property
    def rod(self) -> RodTable | None:
        """The master rod, where it has masses of its own."""
        given = {key: getattr(self, key) for key in _ROD_KEYS}
        return None if self.big_end is None else RodTable.model_construct(None, **given)


def _pairs(value: object) -> object:
    """One shaft's centre may be written without the outer brackets."""
    return (
        [value]
        if isinstance(value, list | tuple) and value and not isinstance(value[0], list | tuple)
        else value
    )


class BalanceShaftTable(Table):
    """Shafts to be sized for one order: on the crank's axis, or at `centres` across it."""

    order: Literal[1, 2]
    shafts: Literal[1, 2] | None = None
    positions: Annotated[list[Length], ONE_OR_MANY, Field(min_length=1, max_length=2)] | None = None
    centres: (
        Annotated[list[tuple[Length, Length]], BeforeValidator(_pairs), Field(min_length=1, max_length=2)]
        | None
    ) = None

    @model_validator(mode="after")
    def _a_centre_each(self) -> Self:
        if self.shafts and self.centres and len(self.centres) != self.shafts:
            raise BadValue(f"give one centre for each of the {self.shafts} shaft(s)", code="wrong-count")
        return self

    @property
    def places(self) -> list[complex]:
        """Each shaft's centre across the axis."""
        return [complex(*centre) for centre in self.centres or [(0.0, 0.0)] * (self.shafts or 2)]


class EngineTable(_SliderKeys):
    """The cylinders and their running gear. Its sizes and masses serve every cylinder."""

    balance_factor: Annotated[
        Annotated[float, Field(ge=0, le=1.5)] | None,
        WrapValidator(_or_best, json_schema_input_type=float | str),
        Label("Balance factor"),
        _NOT_SOLVED,
    ] = None
    direction_weights: Annotated[
        tuple[Annotated[float, Field(ge=0)], Annotated[float, Field(ge=0)]], _NOT_SOLVED
    ] = (1.0, 1.0)
    oil: Annotated[Mass, _NOT_SOLVED] = 0.0
    hung_weight: Annotated[Annotated[float, measured("mass")] | None, _NOT_SOLVED] = None
    counterweighted: Annotated[Annotated[bool, Field(strict=True)] | None, _NOT_SOLVED] = None
    master_rod: Annotated[MasterRodTable | None, _NOT_SOLVED] = None
    gravity_angle: Annotated[Angle | None, _NOT_SOLVED] = None
    cylinder: Annotated[list[CylinderTable], OfOneShaft("cylinders")] = Field(
        default_factory=list, max_length=64
    )
    cylinders: Annotated[Annotated[Count, Field(le=64)] | None, Label("Cylinders")] = None
    bank_angles: Annotated[
        list[Angle], ONE_OR_MANY, Field(min_length=1), Label("Bank angles"), _unless_each_has("bank_angle")
    ] = Field(default_factory=lambda: [0.0])
    pitch: Annotated[Distance | None, _unless_each_has("position")] = None
    firing_order: (
        Annotated[list[Count], BeforeValidator(_firing_order, json_schema_input_type=str | int | list[int])]
        | None
    ) = None
    numbering: Literal["alternate", "by-bank", "around"] | None = None
    strokes: Literal[2, 4] = 4
    kinematics: Annotated[Literal["exact", "series"], _NOT_SOLVED] = "exact"
    orders: Annotated[list[Annotated[int, Field(ge=1, le=48)]], _NOT_SOLVED] = Field(
        default_factory=lambda: [1, 2, 4, 6], min_length=1
    )
    balance_secondary: Annotated[
        bool, Unused(lambda at: not at.job.has_unknowns, "the engine has no unknowns")
    ] = False
    couples_about: Annotated[Length | None, _NOT_SOLVED] = None
    balance_shaft: Annotated[list[BalanceShaftTable], _NOT_SOLVED] = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _lettered_banks(cls, given: object) -> object:
        """A firing order such as 1A-6B-5A names each cylinder by its bank, and so settles the numbering."""
        if not isinstance(given, dict) or not isinstance(order := given.get("firing_order"), str):
            return given
        names = re.split(_BETWEEN_CYLINDERS, order.strip().upper())
        if not all(re.fullmatch(r"\d\d?[A-Z]|[A-Z]\d\d?", name) for name in names):
            return given
        pairs = [(name.strip("0123456789"), int(re.sub(r"\D", "", name))) for name in names]
        if given.get("numbering", "by-bank") != "by-bank":
            raise BadValue(
                "a firing_order with the banks' letters is numbered by bank: leave out numbering",
                code="rival-keys",
            )
        return given | {
            "firing_order": [sorted(pairs).index(pair) + 1 for pair in pairs],
            "numbering": "by-bank",
        }

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.at_most_one("hung_weight", "counterweighted")
        if self.master_rod and self.kinematics == "series":
            raise BadValue(
                'link rods have no two-term series: leave out kinematics = "series"', code="rival-keys"
            )
        if self.cylinder and self.cylinders:
            raise BadValue("give either cylinders = N or [[engine.cylinder]] tables", code="rival-keys")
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

"""The job's tables that say where and how to correct."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from cadbal.job.fields import (
    NOT_NEGATIVE,
    ONE_OR_MANY,
    Angle,
    Distance,
    File,
    Length,
    PositiveMass,
    Size,
    Table,
    Unbalance,
)
from cadbal.job.keys import NEEDS_MODEL, Flag, Label, Unused
from cadbal.units import INCH

_SET_BY_READINGS = Unused(lambda at: at.job.field and not at.job.engine, "the readings set the weights")
_PROTECT = Label("Protect")


class MethodKeys(Table):
    """Keys that are not known here go to the correction method, which checks them."""

    model_config = ConfigDict(extra="allow")

    method: Annotated[
        str | None, Flag("NAME", "auto, reshape, sector, drill, mill, plug or weights."), Label("Method")
    ] = None
    radius: Size | None = None
    max_mass: PositiveMass | None = None
    max_unbalance: Unbalance | None = None
    angles: list[tuple[Angle, Angle]] | None = None


class PlaneTable(MethodKeys):
    """A plane in which to correct. What it leaves out comes from [correction]."""

    position: Annotated[Length, Label("Planes")]


class WorkshopTable(Table):
    """The steps to which dimensions are rounded, and how closely the workshop holds them."""

    length_step: Size = 0.01
    angle_step: Annotated[Angle, Field(gt=0, le=30)] = 0.1
    depth_tolerance: Distance = 0.05
    angle_tolerance: Annotated[Angle, NOT_NEGATIVE] = 0.25
    density_tolerance: Annotated[float, Field(ge=0, le=0.5)] = 0.01

    def in_inches(self) -> Self:
        """With defaults that are round in inches. They still count as defaults."""
        usual = {"length_step": 0.0005 * INCH, "depth_tolerance": 0.002 * INCH}
        own = {key: value for key, value in usual.items() if key not in self.model_fields_set}
        return self.model_construct(self.model_fields_set, **vars(self) | own)


class CorrectionTable(MethodKeys):
    """Limits for the whole part, and defaults for every plane."""

    max_radius: Annotated[
        Size | None,
        Flag("R", "How far out weights may reach. By default, the part's radius."),
        Label("Greatest radius of a weight"),
    ] = None
    envelope: File | None = None
    clearance: Annotated[Distance, NEEDS_MODEL] = 1.0
    aim: Annotated[
        Literal["least-mass", "least-residual", "bearing-load", "internal-moment"],
        Unused(lambda at: at.table.counterweight_rate is not None, "counterweight_rate sets the weights"),
        _SET_BY_READINGS,
    ] = "least-mass"
    release: Annotated[
        list[str],
        ONE_OR_MANY,
        Flag("NAME", "A protected place that may be worked. Repeatable.", list[str]),
        Label("Release protected places"),
        NEEDS_MODEL,
    ] = Field(default_factory=list)
    mass_limit: PositiveMass | None = None
    counterweight_rate: Annotated[
        Annotated[float, Field(ge=0, le=2)] | list[Annotated[float, Field(ge=0, le=2)]] | None,
        _SET_BY_READINGS,
    ] = None


class KeepOutTable(Table):
    """A zone in which nothing may be added or cut."""

    name: str = ""
    start: Annotated[Length, _PROTECT] = Field(-1e9, alias="from")
    end: Annotated[Length, _PROTECT] = Field(1e9, alias="to")
    inner_radius: Annotated[Distance, _PROTECT] = 0.0
    outer_radius: Annotated[Size, _PROTECT] = 1e9
    angles: Annotated[tuple[Angle, Angle] | None, _PROTECT] = None

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if self.start >= self.end or self.inner_radius >= self.outer_radius:
            raise ValueError("from must be less than to, and inner_radius less than outer_radius")
        return self

    @property
    def arc(self) -> tuple[float, float] | None:
        """The first angle and the width, or None for the whole ring."""
        return self.angles and (self.angles[0], (self.angles[1] - self.angles[0]) % 360 or 360)

"""The job's table of the ways in which made parts differ from the drawing."""

import re
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from cadbal.errors import BadValue
from cadbal.job.fields import ONE_OR_MANY, POSITIVE, Distance, Length, Size, Table, measured
from cadbal.job.fits import Fit
from cadbal.job.keys import NEEDS_MODEL
from cadbal.job.quantities import percent, quantity, split_unit
from cadbal.job.rotor import Selection

MOST_SAMPLES, MOST_SOURCES = 1_000_000, 50
_WIDEST = 0.3  # as a share of the whole; a plain number above this was meant as per cent
# Each kind of source, with the other keys that it can use.
KINDS = {
    "runout": "bodies masses",
    "face_runout": "bodies diameter",
    "fit": "bodies masses diameter",
    "clearance": "bodies masses",
    "mass_scatter": "bodies masses count radius position",
    "density": "bodies masses",
    "density_gradient": "bodies",
    "core_shift": "bodies core_volume position",
}


def _unsigned(value: object) -> object:
    return re.sub(r"^\s*(±|\+\s*/?\s*-)", "", value) if isinstance(value, str) else value


def _share(value: object) -> float:
    if not 0 <= (share := quantity(percent(_unsigned(value)), "plain number")) <= _WIDEST:
        raise ValueError(f'write a share of up to {_WIDEST:.0%} with its sign, such as "2%"')
    return share


@dataclass(frozen=True)
class MassScatter:
    """A share of each one's mass or, unless it `is_share`, a mass in kg."""

    size: float
    is_share: bool

    @classmethod
    def typed(cls, value: object) -> "MassScatter":
        """A plain number could be either, and so is refused."""
        if isinstance(text := _unsigned(value), str) and "%" in text:
            return cls(_share(text), True)
        if not isinstance(text, str) or not split_unit(text, "mass")[0][1] or quantity(text, "mass") < 0:
            raise ValueError('write a share such as "2%", or a mass such as "0.5 g"')
        return cls(quantity(text, "mass"), False)


Share = Annotated[float, PlainValidator(_share, json_schema_input_type=float | str)]
Deviation = Annotated[Distance, BeforeValidator(_unsigned, json_schema_input_type=float | str)]


class SourceTable(Table):
    """One kind of error, in these `bodies` and lumped `masses` or else in the whole rotor."""

    name: str = ""
    bodies: Selection = Field(default_factory=list)
    masses: Selection = Field(default_factory=list)
    runout: Distance | None = None
    face_runout: Distance | None = None
    fit: Annotated[Fit, PlainValidator(Fit.named, json_schema_input_type=str)] | None = None
    clearance: Annotated[list[Length], ONE_OR_MANY] | None = None
    mass_scatter: (
        Annotated[MassScatter, PlainValidator(MassScatter.typed, json_schema_input_type=str)] | None
    ) = None
    density: Share | None = None
    density_gradient: Share | None = None
    core_shift: Deviation | None = None
    diameter: Size | None = None
    count: Annotated[int, Field(ge=1, le=10_000, strict=True)] | None = None
    radius: Size | None = None
    position: Length | None = None
    core_volume: Annotated[float, measured("volume"), POSITIVE] | None = None

    @property
    def kinds(self) -> list[str]:
        """The errors that it gives. Each is a source of its own."""
        return [kind for kind in KINDS if getattr(self, kind) is not None]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.kinds:
            raise BadValue(f"give one of {', '.join(KINDS)}", code="missing-key")
        self.at_most_one("fit", "clearance")
        used = {"name", *KINDS, *(key for kind in self.kinds for key in KINDS[kind].split())}
        for key in sorted(self.model_fields_set - used):
            raise BadValue(f"{key} has no meaning with {' or '.join(self.kinds)}", code="rival-keys")
        if self.clearance is not None and len(self.clearance) not in (1, 2):
            raise BadValue("clearance is one value, or the least and the greatest", code="wrong-count")
        if self.fit and self.fit.size and self.diameter and self.face_runout is None:
            raise BadValue("give the fit's size once: in its name, or as its diameter", code="rival-keys")
        if self.fit and self.diameter and self.face_runout is not None and not self.fit.size:
            raise BadValue(
                'diameter is the face\'s here, so write the fit with its size, as in "25 H7/g6"',
                code="rival-keys",
            )
        if self.core_shift is not None and self.core_volume is None:
            raise BadValue(
                "core_shift needs the core_volume: the volume of the hollow that the core makes",
                code="missing-key",
            )
        if bool(self.count) != bool(self.radius):
            raise BadValue(
                "give the blades' count and the radius of their centres of mass together", code="missing-key"
            )
        if self.count and self.mass_scatter and self.mass_scatter.is_share:
            raise ValueError('with a count, give mass_scatter as a mass, such as "0.5 g"')
        if self.position is not None and not (self.count or self.core_volume):
            raise BadValue("position is for blades with a count, or for a core", code="rival-keys")
        return self


def _coverage(value: object) -> object:
    value = percent(value)
    return value / 100 if isinstance(value, int | float) and value >= 50 else value


class ScatterTable(Table):
    """`coverage` is the share of made parts that tolerances and corrections are sized for.

    Without `room`, the model is not searched for the places at which they could be corrected.
    """

    source: list[SourceTable] = Field(min_length=1, max_length=MOST_SOURCES)
    samples: Annotated[int, Field(ge=1000, le=MOST_SAMPLES, strict=True)] = 100_000
    room: Annotated[bool, Field(strict=True), NEEDS_MODEL] = True
    seed: Annotated[int, Field(ge=0, strict=True)] = 0
    coverage: Annotated[
        float, BeforeValidator(_coverage, json_schema_input_type=float | str), Field(ge=0.5, lt=1)
    ] = 0.997

    @model_validator(mode="after")
    def _enough_samples(self) -> Self:
        if self.samples * (1 - self.coverage) < 3 - 1e-9:
            raise BadValue(
                "with so few samples, fewer than three parts lie beyond the coverage: raise samples",
                code="too-few-samples",
            )
        return self

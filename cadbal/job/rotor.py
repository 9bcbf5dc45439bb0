"""The job's tables for the model, the rotor and lumped masses."""

import re
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from cadbal.errors import BadValue, CadbalError
from cadbal.job.fields import (
    NOT_NEGATIVE,
    ONE_OR_MANY,
    POSITIVE,
    Angle,
    Density,
    Distance,
    File,
    Length,
    Mass,
    PositiveMass,
    Speed,
    Substance,
    Table,
    Unbalance,
    Vector,
    measured,
)
from cadbal.job.keys import NAMES_BODIES, NEEDS_MODEL, NEEDS_VERDICT, Context, Flag, Label, OfOneShaft, Unused
from cadbal.job.materials import Material, material
from cadbal.job.quantities import quantity
from cadbal.job.typed import count_unit
from cadbal.job.unit_names import factor, spelling
from cadbal.phrases import Phrase
from cadbal.units import G_MM

MOST_SLABS = 10_000
_SOFTEST, _STIFFEST = 500, 1.3e6  # MPa: above any modulus that is meant in GPa, and above diamond's
_GRADE = re.compile(
    r"(?i)(iso\W*((1940|21940)(-11?)?\W+)?)?(grade\s*)?(g[\s=-]*)?(?P<number>-?[\d.,]+)\s*(mm/s(ec)?)?"
)


def _grade(value: object) -> float:
    if not isinstance(value, str):
        return quantity(value, "plain number")
    if not (found := _GRADE.fullmatch(value.strip())):
        raise BadValue(
            "'{written}' is not a grade: write a number with at most a G, such as 6.3 or G2.5. For API's "
            "limit of 4W/N, give {rotor.standard=api}",
            code="not-a-grade",
            written=value[:100],
        )
    # The standard itself prints G 6,3.
    return quantity(re.sub(r"^(\d),(\d)$", r"\1.\2", found["number"]), "plain number")


def _lower_case(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _length_unit(name: str) -> str:
    factor(name, "length")
    count_unit("length", spelling(name, "length"))
    return name


def _modulus(value: float) -> float:
    if not _SOFTEST <= value <= _STIFFEST:
        raise BadValue(
            "{value:g MPa} is not the modulus of a shaft. Plain numbers are in MPa; give any other unit "
            'with the number, as in "210 GPa"',
            code="implausible-modulus",
            value=value,
        )
    return value


def _unknown(value: object, known: ValidatorFunctionWrapHandler) -> object:
    return None if isinstance(value, str) and value.strip() == "?" else known(value)


UNKNOWN = WrapValidator(_unknown, json_schema_input_type=float | str)
Role = Literal[
    "rotor", "rod", "piston", "bearing", "stationary", "other-shaft", "link", "slider", "rocker", "orbiting"
]
Selection = Annotated[list[object], ONE_OR_MANY]


_NEEDS_FILE = Unused(lambda at: at.table.why_unread(at))
# With no model, a method that cuts still needs the metal's density, for the depth of its cuts.
_NEEDS_METAL = Unused(
    lambda at: not (at.table is at.job.model and at.job.names_method) and at.table.why_unread(at)
)


class ModelTable(Table):
    """A model file, which of its bodies count, and what they weigh."""

    file: Annotated[
        File | None, Unused(lambda at: at.table is not at.job.model and at.table.why_unread(at))
    ] = None
    unit: Annotated[
        Annotated[str, AfterValidator(_length_unit)] | None,
        Flag("UNIT", "The unit of a file that declares none, such as mm, m or in."),
        Label("The file's unit"),
        _NEEDS_FILE,
    ] = None
    material: Annotated[
        Substance | None,
        Flag("NAME", "The material of every body, such as steel or aluminium.", rivals=("density", "mass")),
        Label("Material"),
        _NEEDS_METAL,
    ] = None
    density: Annotated[
        Density | None, Flag("KG/M3", "The density of every body.", rivals=("material", "mass")), _NEEDS_METAL
    ] = None
    mass: Annotated[
        PositiveMass | None,
        OfOneShaft("weighed mass", "mass"),
        Unused(lambda at: at.table is at.job.model and at.table.why_unread(at)),
    ] = None
    include: Annotated[
        Selection,
        Flag("N_OR_NAME", "A body that turns, by number, name or glob. Repeatable.", list[str]),
        Label("What turns"),
        NAMES_BODIES,
        _NEEDS_FILE,
    ] = Field(default_factory=list)
    exclude: Annotated[Selection, NAMES_BODIES, _NEEDS_FILE] = Field(default_factory=list)
    materials: Annotated[dict[str, Substance], Label("A body's material"), NAMES_BODIES, _NEEDS_FILE] = Field(
        default_factory=dict
    )
    masses: Annotated[dict[str, PositiveMass], NAMES_BODIES, _NEEDS_FILE] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_density(self) -> Self:
        self.at_most_one("material", "density")
        return self

    def why_unread(self, at: Context) -> str:
        """Empty where its model is read."""
        return "" if at.has_model else "there is no model"

    @property
    def substance(self) -> Material | None:
        """What every body is made of, from either `material` or `density`."""
        return material(self.density) if self.density else self.material


class MachineTable(ModelTable):
    """The job's own model, whose bodies each have a role."""

    roles: Annotated[
        dict[str, Role], Label("A body's role"), OfOneShaft("roles", "choice"), NAMES_BODIES, NEEDS_MODEL
    ] = Field(default_factory=dict)


class AxisTable(Table):
    """The spin axis in the model's coordinates. Angles start from the direction `zero`."""

    point: tuple[Length, Length, Length] = (0.0, 0.0, 0.0)
    direction: Vector
    zero: Vector | None = None

    @model_validator(mode="before")
    @classmethod
    def _by_name(cls, given: object) -> object:
        if not isinstance(given, str):
            return given
        name = re.sub(r"[\s-]*axis$|\s", "", given.strip().lower().replace("−", "-"))
        if not re.fullmatch(r"[-+]?[xyz]|[xyz][-+]", name):
            raise BadValue(
                'write "x", "y", "z", "-z", or { point = [0, 0, 0], direction = [0, 0, 1] }', code="bad-axis"
            )
        return {"direction": [(-1.0 if "-" in name else 1.0) if letter in name else 0.0 for letter in "xyz"]}

    @model_validator(mode="after")
    def _proper(self) -> Self:
        length = np.linalg.norm(self.direction)
        if not 1e-9 < length < 1e15:
            raise BadValue("the direction cannot be zero", code="bad-axis")
        if self.zero is not None and np.linalg.norm(np.cross(self.direction, self.zero)) < 1e-6 * length:
            raise BadValue("zero must point across the direction", code="bad-axis")
        return self


class TargetTable(Table):
    """The unbalance that a shaft is meant to have. By default it lies and acts where its own does."""

    unbalance: Unbalance
    angle: Angle | None = None
    position: Length | None = None

    @model_validator(mode="before")
    @classmethod
    def _by_size(cls, given: object) -> object:
        return given if isinstance(given, dict) else {"unbalance": given}


class RotorTable(Table):
    """How the part is spun and held, and the tolerance by which it is judged."""

    rpm: Annotated[
        Speed | None,
        Flag("RPM", "The highest service speed."),
        Label("Speed"),
        Unused(lambda at: at.job.has_unknowns, "the unknowns do not depend on the speed"),
    ] = None
    grade: Annotated[
        Annotated[float, BeforeValidator(_grade, json_schema_input_type=float | str), POSITIVE] | None,
        Flag("G", "The ISO 21940-11 grade, such as 6.3 or G2.5.", rivals=("limit", "standard")),
        Label("Grade"),
        NEEDS_VERDICT,
    ] = None
    limit: Annotated[
        Unbalance | None,
        Flag(
            "G·MM",
            "The permissible unbalance of the whole rotor, in place of a grade.",
            rivals=("grade", "standard"),
        ),
        Label("Limit"),
        NEEDS_VERDICT,
    ] = None
    standard: Annotated[
        Literal["iso", "api"],
        BeforeValidator(_lower_case),
        Flag("iso|api", "With api, each bearing's limit is 4W/N, in place of a grade."),
        NEEDS_VERDICT,
    ] = "iso"
    axis: Annotated[
        Annotated[AxisTable, BeforeValidator(lambda x: x, json_schema_input_type=AxisTable | str)] | None,
        Flag("x|y|z", "Spin about this axis of the model, through its origin. -z turns back."),
        Label("Spin axis"),
        OfOneShaft("axis"),
        Unused(lambda at: at.unjudged and not at.job.linkage, "nothing is placed in a model's coordinates"),
    ] = None
    shaft: Annotated[
        Annotated[int, Field(strict=True)] | str | None,
        Flag("N_OR_NAME", "A body on the shaft to judge, where the machine has several."),
        Label("Judge this shaft"),
        OfOneShaft("choice of shaft", "choice"),
        NAMES_BODIES,
        NEEDS_MODEL,
    ] = None
    target: Annotated[
        Annotated[TargetTable, BeforeValidator(lambda x: x, json_schema_input_type=TargetTable | float | str)]
        | None,
        OfOneShaft("target", "mass"),
        NEEDS_VERDICT,
    ] = None
    keys: Annotated[Literal["half", "none"], Label("Keyways"), NEEDS_MODEL] = "half"
    key_material: Annotated[Substance | None, NEEDS_MODEL] = None
    bearings: Annotated[
        list[Length] | None,
        Flag("A B...", "Two or more bearings' positions along the axis.", list[str]),
        Label("Bearings"),
        OfOneShaft("bearings"),
        NEEDS_VERDICT,
    ] = None
    bearing_stiffness: Annotated[
        list[Annotated[float, measured("stiffness"), POSITIVE]], ONE_OR_MANY, NEEDS_MODEL
    ] = Field(default_factory=list)
    modulus: Annotated[
        Annotated[float, measured("pressure"), AfterValidator(_modulus)] | None, NEEDS_MODEL
    ] = None
    slabs: Annotated[
        Annotated[int, Field(ge=1, le=MOST_SLABS, strict=True)] | None,
        Flag("N", "Report N equal slabs. By default they follow the part's steps.", int),
        NEEDS_MODEL,
    ] = None
    accept: Annotated[
        list[str],
        ONE_OR_MANY,
        Flag(
            "NAME", "Settle a question as cadbal took it, by the name that it gives. Repeatable.", list[str]
        ),
        Label("Accepted"),
    ] = Field(default_factory=list)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.at_most_one("grade", "limit")
        if self.standard == "api" and (self.grade or self.limit):
            raise BadValue(
                'standard = "api" sets its own limit: leave out grade and limit', code="rival-keys"
            )
        if (self.grade or self.standard == "api") and not self.rpm:
            raise BadValue(Phrase("a grade needs a speed: give {rotor.rpm}"), code="needs-speed")
        if self.bearings and (len(self.bearings) < 2 or np.diff(sorted(self.bearings)).min() < 1e-6):
            raise BadValue(
                "bearings needs two or more different positions, or [] for none", code="too-few-bearings"
            )
        return self

    def speed(self, purpose: str) -> float:
        """The rpm, which is refused if there is none. `purpose` names, in the plural, what needs it."""
        if self.rpm is None:
            raise CadbalError(
                "{purpose} need a speed: give {rotor.rpm}.",
                code="needs-speed",
                purpose=purpose,
            )
        return self.rpm


class MassTable(Table):
    """A mass that turns with the shaft, or an `unbalance`. None stands for an unknown, written "?".

    With an unbalance, the `mass` or the `radius` may be given, and the other follows.
    """

    name: str = ""
    mass: Annotated[Mass | None, UNKNOWN] = 0.0
    radius: Annotated[Distance | None, UNKNOWN] = 0.0
    unbalance: Annotated[float, measured("unbalance"), NOT_NEGATIVE] | None = None
    angle: Annotated[Angle | None, UNKNOWN] = 0.0
    position: Annotated[Length | None, UNKNOWN] = 0.0

    @model_validator(mode="after")
    def _has_size(self) -> Self:
        given = sorted({"mass", "radius"} & self.model_fields_set)
        if self.unbalance is None:
            if len(given) < 2:
                raise BadValue("give its mass and its radius, or its unbalance", code="missing-key")
        elif len(given) == 2 or not all(getattr(self, key) for key in given):
            raise BadValue(
                "with an unbalance, give at most one of mass and radius, and that above zero",
                code="rival-keys",
            )
        elif given:
            other = "radius" if given == ["mass"] else "mass"
            vars(self)[other] = self.unbalance / G_MM / getattr(self, given[0])
        return self

    @property
    def is_massless(self) -> bool:
        """Whether it is an unbalance alone."""
        return bool(self.unbalance) and not self.mass

"""Field types for job tables: quantities that may carry a unit, and readable validation errors."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from cadbal.errors import BadValue, CadbalError, did_you_mean
from cadbal.job.materials import Material, material, plausible_density
from cadbal.job.quantities import quantity
from cadbal.job.text import beside
from cadbal.phrases import Phrase
from cadbal.units import G_MM


def measured(kind: str) -> BeforeValidator:
    """For a field that takes a number in the job's own unit of this kind, or a string with its unit."""
    return BeforeValidator(partial(quantity, kind=kind), json_schema_input_type=float | str)


def _positive(value: float) -> float:
    if value <= 0:
        raise BadValue("must be greater than zero", code="not-positive")
    return value


def _not_negative(value: float) -> float:
    if value < 0:
        raise BadValue("cannot be negative", code="negative")
    return value


def _file(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path):
        raise ValueError("expected a file's path")
    if any(ord(letter) < 32 for letter in str(value)):
        raise BadValue(
            "in double quotes a backslash is an escape: write the path in single quotes, or with /",
            code="backslash-escape",
        )
    return beside((info.context or {}).get("folder", Path()), str(value))


class _OneOrMany:
    """For a list whose lone item may be written without its brackets."""

    def __get_pydantic_core_schema__(self, source: object, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(
            lambda value: value if isinstance(value, list | tuple) else [value], handler(source)
        )

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> "Tables":
        many = handler(schema)
        return {"anyOf": [many, many.get("items", {})]}


POSITIVE, NOT_NEGATIVE = AfterValidator(_positive), AfterValidator(_not_negative)
ONE_OR_MANY = _OneOrMany()

Length = Annotated[float, measured("length")]
Distance = Annotated[float, measured("length"), NOT_NEGATIVE]
Size = Annotated[float, measured("length"), POSITIVE]
Mass = Annotated[float, measured("mass"), NOT_NEGATIVE]
PositiveMass = Annotated[float, measured("mass"), POSITIVE]
Angle = Annotated[float, measured("angle")]
Speed = Annotated[float, measured("speed"), POSITIVE]
Unbalance = Annotated[float, measured("unbalance"), POSITIVE, AfterValidator(lambda g_mm: g_mm / G_MM)]
Density = Annotated[float, BeforeValidator(plausible_density, json_schema_input_type=float | str)]
Substance = Annotated[Material, PlainValidator(material, json_schema_input_type=str | float)]
File = Annotated[Path, PlainValidator(_file, json_schema_input_type=str)]
Count = Annotated[int, Field(ge=1, le=1000, strict=True)]
Tables = dict[str, Any]  # TOML's own data, before it is validated
Vector = tuple[float, float, float]


class Table(BaseModel):
    """A table of a job. It refuses unknown keys, and offers the nearest known one."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: object, info: ValidationInfo) -> object:
        if isinstance(given, Mapping) and cls.model_config["extra"] == "forbid":
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in given:
                if key not in known:
                    near = did_you_mean(str(key), [*known, *(info.context or {}).get("siblings", ())])
                    raise BadValue(
                        "unknown key '{written}'. {near}", code="unknown-key", written=key, near=near
                    )
        return given

    def at_most_one(self, *keys: str) -> None:
        """Refuse the table if it gives two of these keys."""
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1:
            raise BadValue(f"give only one of {' and '.join(given)}", code="rival-keys")


class Stroked(Table):
    """A table with a `crank_radius`, which may be given as the `stroke`: twice that."""

    stroke: Size | None = None

    @model_validator(mode="after")
    def _half_stroke(self) -> Self:
        given = vars(self)["crank_radius"]
        if self.stroke and given and abs(2 * given / self.stroke - 1) > 1e-3:
            raise BadValue(
                f"the stroke, {self.stroke:g} mm, is not twice the crank_radius, {given:g} mm: give one of "
                "them" + ". A two-stroke is `strokes = 2`" * (self.stroke in (2, 4)),
                code="stroke-differs",
            )
        if self.stroke and not given:
            vars(self)["crank_radius"] = self.stroke / 2
        return self


@dataclass(frozen=True)
class Deferred:
    """A table whose module is loaded only for a job that has it, since defining tables takes time."""

    module: str
    name: str

    def _table(self) -> type[Table]:
        return getattr(import_module(f"cadbal.job.{self.module}"), self.name)

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda given, info: (
                given if given is None else self._table().model_validate(given, context=info.context)
            )
        )

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> Tables:
        self._table().model_rebuild()
        return handler(self._table().__pydantic_core_schema__)


_PROBLEMS = {
    "missing": ("missing-key", "this is required"),
    "list_type": ("bad-value", "expected a list: [a, b], or tables in double brackets"),
    "model_type": ("bad-value", "expected one table, in single brackets"),
}


def _problems(error: ValidationError) -> Iterator[tuple[str, str]]:
    """The code and the clause of each."""
    for problem in error.errors():
        where = "".join(f" {part + 1}," if isinstance(part, int) else f".{part}" for part in problem["loc"])
        where = where.replace(",.", ", ").strip(".,")
        cause = problem.get("ctx", {}).get("error", problem["msg"])
        usual = _PROBLEMS.get(problem["type"], (BadValue.code, str(cause)))
        code, what = (cause.code, cause.text) if isinstance(cause, BadValue) else usual
        yield code, Phrase("{key}: {what}", key=where, what=what) if where else what


T = TypeVar("T", bound=Table)


def validated(
    table: type[T], given: Mapping[str, object], source: str, folder: Path, siblings: Iterable[str] = ()
) -> T:
    """`siblings` are keys that were taken out before, and that a misspelt key may have meant."""
    try:
        return table.model_validate(given, context={"folder": folder, "siblings": siblings})
    except ValidationError as error:
        codes, clauses = zip(*list(_problems(error))[:4])
        text = Phrase.joined("; ", clauses)
        raise CadbalError(text if text[-1] in ".?" else text + ".", code=codes[0]).within(source) from None

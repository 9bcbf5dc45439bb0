"""The job's table for FEA export."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from cadbal.job.fields import (
    NOT_NEGATIVE,
    ONE_OR_MANY,
    POSITIVE,
    Angle,
    Count,
    File,
    Size,
    Table,
    measured,
)
from cadbal.job.keys import Flag, Unused


def _or_word(*words: str) -> WrapValidator:
    def check(value: object, otherwise: ValidatorFunctionWrapHandler) -> object:
        return value if isinstance(value, str) and value in words else otherwise(value)

    return WrapValidator(check, json_schema_input_type=str | list[float | str])


def _some_speed(speeds: tuple[float, float]) -> tuple[float, float]:
    if not any(speeds):
        raise ValueError("one of them must be greater than zero")
    return speeds


_SpeedOrRest = Annotated[float, measured("speed"), NOT_NEGATIVE]
_NEEDS_MESH = Unused(lambda at: at.table.mesh is None, "there is no mesh")
_NEEDS_ENGINE = Unused(lambda at: not at.job.engine, "there is no [engine]")
_AT_ONE_SPEED = Unused(lambda at: at.job.linkage, "a linkage's loads are at one speed")
_ON_REFERENCE_NODES = Unused(lambda at: at.job.linkage, "a linkage's loads go on reference nodes")


class LoadsTable(Table):
    """The formats and units of the load files, and the mesh, if any, that they go on."""

    formats: Annotated[
        list[str],
        ONE_OR_MANY,
        Flag(
            "NAME",
            "calculix, abaqus, nastran, ansys, ross, vtu or csv. Repeatable.",
            list[str],
            name="--format",
        ),
    ] = Field(default_factory=lambda: ["calculix", "csv"])
    units: Annotated[
        Literal["mm-t-s", "si", "in-lbf-s"] | None,
        Flag("SYSTEM", "The loads' units: mm-t-s, si or in-lbf-s."),
    ] = None
    mesh: Annotated[
        File | None,
        _or_word("auto"),
        Flag("auto|FILE", "Put the loads on a mesh: gmsh's, or your own."),
        _ON_REFERENCE_NODES,
    ] = None
    mesh_unit: Annotated[
        str | None, _NEEDS_MESH, Unused(lambda at: at.table.mesh == "auto", "it is for a mesh file")
    ] = None
    element_size: Annotated[
        Size | None, Unused(lambda at: at.table.mesh != "auto", 'it is for mesh = "auto"')
    ] = None
    id_offset: Annotated[
        Annotated[int, Field(ge=0, le=99_000_000)] | None,
        Flag("N", "Number the reference nodes from N + 1.", int),
    ] = None
    angles: Annotated[
        list[Angle] | None,
        _or_word("worst", "cycle"),
        Flag(
            "DEG",
            "A shaft angle for the crank case, or worst, or cycle. Repeatable.",
            list[str],
            name="--angle",
        ),
        _NEEDS_ENGINE,
    ] = None
    speeds: Annotated[
        Annotated[tuple[_SpeedOrRest, _SpeedOrRest], AfterValidator(_some_speed)] | None,
        Flag("FROM TO", "Also write the unbalance force over these speeds.", tuple[str, str]),
        _AT_ONE_SPEED,
    ] = None
    speed_steps: Annotated[
        Count, Field(ge=2, le=200), Unused(lambda at: not at.table.is_swept, "there are no speeds")
    ] = 50
    unbalance: Annotated[
        Literal["model", "permitted"],
        Flag("model|permitted", "The unbalance from which those forces come."),
        _AT_ONE_SPEED,
    ] = "model"
    bearing_sets: Annotated[list[str], _NEEDS_MESH] = Field(default_factory=list)
    pin_sets: Annotated[list[str], _NEEDS_MESH, _NEEDS_ENGINE] = Field(default_factory=list)
    solve: Annotated[
        bool,
        Field(strict=True),
        Flag("", "Run the spin deck in CalculiX, for its reactions and its stress.", bool),
        _ON_REFERENCE_NODES,
    ] = False
    yield_strength: Annotated[
        Annotated[float, measured("pressure"), POSITIVE] | None,
        Unused(lambda at: not at.table.solve, "the deck is not solved"),
    ] = None

    @property
    def is_swept(self) -> bool:
        """Whether loads over a range of speeds are wanted. The permitted unbalance has no other use."""
        return bool(self.speeds) or self.unbalance == "permitted"

    @model_validator(mode="before")
    @classmethod
    def _mesh_to_solve(cls, table: object) -> object:
        return {"mesh": "auto"} | table if isinstance(table, dict) and table.get("solve") else table

"""The whole job."""

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cadbal.errors import BadValue
from cadbal.job.corrections import CorrectionTable, KeepOutTable, PlaneTable, WorkshopTable
from cadbal.job.display import DisplayTable
from cadbal.job.fields import Deferred, Table
from cadbal.job.keys import (
    NEEDS_MODEL,
    NEEDS_VERDICT,
    Flag,
    Mark,
    OfOneShaft,
    Unused,
    marked,
)
from cadbal.job.links import JointTable, MachineLinkTable
from cadbal.job.loads import LoadsTable
from cadbal.job.rotor import MachineTable, MassTable, RotorTable

if TYPE_CHECKING:
    from cadbal.job.engine import EngineTable
    from cadbal.job.machines import LinkageTable, LocomotiveTable, MountsTable
    from cadbal.job.measurements import FieldTable
    from cadbal.job.scatter import ScatterTable
else:
    # `Deferred` loads them.
    EngineTable = FieldTable = LinkageTable = LocomotiveTable = MountsTable = ScatterTable = Any


_NEEDS_PLANES = Unused(lambda at: at.no_rotor, "{} is not corrected in planes")
_NEEDS_LOADS = Unused(lambda at: not at.job.linkage and at.unjudged, "{} gives no loads")


class Job(Table):
    """A cadbal job file."""

    version: Annotated[Literal[1], Field(alias="schema")] = 1
    model: MachineTable = Field(default={}, validate_default=True)
    rotor: RotorTable = Field(default={}, validate_default=True)
    mass: Annotated[list[MassTable], OfOneShaft("masses")] = Field(default_factory=list)
    plane: Annotated[
        list[PlaneTable],
        Flag("Z", "A correction plane. Repeatable. By default cadbal chooses.", list[str], keyword="planes"),
        OfOneShaft("planes"),
        _NEEDS_PLANES,
    ] = Field(default_factory=list, max_length=64)
    correction: Annotated[CorrectionTable, _NEEDS_PLANES] = Field(default={}, validate_default=True)
    workshop: Annotated[
        WorkshopTable, Unused(lambda at: not at.has_model, "with no model, nothing is made")
    ] = Field(default={}, validate_default=True)
    keep_out: Annotated[list[KeepOutTable], OfOneShaft("protected zones"), _NEEDS_PLANES] = Field(
        default_factory=list
    )
    link: Annotated[list[MachineLinkTable], NEEDS_MODEL] = Field(default_factory=list, max_length=200)
    joint: Annotated[list[JointTable], NEEDS_MODEL] = Field(default_factory=list, max_length=400)
    engine: Annotated[EngineTable | None, Deferred("engine", "EngineTable")] = None
    field: Annotated[FieldTable | None, Deferred("measurements", "FieldTable")] = None
    locomotive: Annotated[LocomotiveTable | None, Deferred("machines", "LocomotiveTable")] = None
    mounts: Annotated[MountsTable | None, Deferred("machines", "MountsTable"), _NEEDS_LOADS] = None
    linkage: Annotated[LinkageTable | None, Deferred("machines", "LinkageTable")] = None
    scatter: Annotated[
        ScatterTable | None,
        Deferred("scatter", "ScatterTable"),
        OfOneShaft("sources of scatter"),
        NEEDS_VERDICT,
    ] = None
    display: DisplayTable = Field(default={}, validate_default=True)
    loads: Annotated[LoadsTable, _NEEDS_LOADS] = Field(default={}, validate_default=True)

    @model_validator(mode="after")
    def _one_machine(self) -> Self:
        self.at_most_one("engine", "locomotive", "linkage")
        if (self.locomotive or self.linkage) and (self.model.file or self.mass or self.plane):
            raise BadValue(
                "a locomotive or a linkage takes no [model], [[mass]] or [[plane]]", code="rival-keys"
            )
        return self

    @property
    def planes(self) -> list[tuple[float, float | None]]:
        """Each correction plane's position, and its radius if it has one."""
        return [(plane.position, plane.radius or self.correction.radius) for plane in self.plane]

    @property
    def names_method(self) -> bool:
        """Whether it names a way to correct, for any plane."""
        return any(table.method for table in (self.correction, *self.plane))

    @property
    def has_unknowns(self) -> bool:
        """Whether any value is written "?", and so is to be solved for."""
        values = [
            value for mass in self.mass for value in (mass.mass, mass.radius, mass.angle, mass.position)
        ]
        return None in values or bool(self.engine and self.engine.has_unknowns)


# The tables that flags can reach, by their names.
_TABLES: dict[str, type[Table]] = {
    "model": MachineTable, "rotor": RotorTable, "display": DisplayTable,
    "": Job, "correction": CorrectionTable, "loads": LoadsTable,
}  # fmt: skip


@cache
def flags() -> dict[str, Flag]:
    """By their dotted keys, each with its name and its keyword."""
    return {
        key: replace(own, name=own.name or f"--{last.replace('_', '-')}", keyword=own.keyword or last)
        for key, own in marked(_TABLES, Flag).items()
        for last in [key.rpartition(".")[2]]
    }


def keys_marked(kind: type[Mark]) -> dict[str, Mark]:
    """Those that describe a rotor and its correction, by their dotted keys."""
    from cadbal.job.engine import EngineTable

    return marked(_TABLES | {"engine": EngineTable, "plane": PlaneTable, "keep_out": KeepOutTable}, kind)

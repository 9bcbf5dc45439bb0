"""The job's tables for a machine's links and joints, where the model does not show them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cadbal.errors import BadValue
from cadbal.job.fields import Length, Table, Vector
from cadbal.job.keys import NAMES_BODIES
from cadbal.job.rotor import Selection, TargetTable

Ratio = Annotated[float, Field(ge=-1e4, le=1e4)]


class MachineLinkTable(Table):
    """Bodies that move as one. If the first is on a link that cadbal found, the table is about that link."""

    name: str = ""
    bodies: Annotated[Selection, NAMES_BODIES, Field(min_length=1)]
    ratio: Ratio | None = None
    target: TargetTable | None = None


class JointTable(Table):
    """Between two links, each given by its name, by one of its bodies, or as "frame" or "rotor"."""

    kind: Literal["pin", "slide", "gear", "belt"]
    links: Annotated[list[str | int], Field(min_length=2, max_length=2)]
    point: tuple[Length, Length, Length] | None = None
    direction: Vector | None = None
    ratio: Ratio | None = None

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        needed = {"pin": {"point"}, "slide": {"point", "direction"}}.get(self.kind, {"ratio"})
        given = {key for key in ("point", "direction", "ratio") if getattr(self, key)}
        if given - ({"point"} - needed) != needed:
            raise BadValue(
                f"a {self.kind} takes {' and '.join(sorted(needed, reverse=True))}", code="missing-key"
            )
        return self

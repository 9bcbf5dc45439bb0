"""What every command returns."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from cadbal.results.document import Document, Sections
from cadbal.results.section import Json

if TYPE_CHECKING:
    import cadquery

    from cadbal.geometry.model import Body


@dataclasses.dataclass(frozen=True, eq=False)
class Result(Sections, Mapping[str, Any]):
    """A mapping of the plain `data` that `--json` prints, with each section also as a typed attribute.

    `result["before"]["unbalance_g_mm"]` and `result.before.unbalance_g_mm` are the same number. Stored data
    opens as `Result(data)`, which raises ValueError for what is not a whole result.
    """

    data: Json
    bodies: tuple[Body, ...] = dataclasses.field(default=(), repr=False)
    document: Document = dataclasses.field(init=False, repr=False)

    def __post_init__(self) -> None:
        document = Document.model_validate(self.data)
        vars(self).update(vars(document), document=document)

    @classmethod
    def of(cls, document: Document, bodies: Sequence[Body] = ()) -> Result:
        """From the typed sections, which then need not be read back from the data."""
        result = cls.__new__(cls)
        vars(result).update(vars(document), document=document, data=document.as_json(), bodies=tuple(bodies))
        return result

    def __getitem__(self, key: str) -> Any:
        return self.data[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.data)

    def __len__(self) -> int:
        return len(self.data)

    def to_json(self) -> str:
        """The text of result.json."""
        return json.dumps(self.data, indent=2)

    @property
    def assembly(self) -> cadquery.Assembly:
        """The part, with its counterweights if it was balanced. A mesh has none, and is refused."""
        from cadbal.geometry.brep.show import assembly_of

        return assembly_of(self.bodies)

"""What every command returns."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from cadbal.results.document import Document, Sections
from cadbal.results.section import Json

if TYPE_CHECKING:
    import cadquery

    from cadbal.geometry.model import Body


class Result(Sections, Mapping[str, Any]):
    """A mapping of the plain `data` that `--json` prints, with each section also as a typed attribute.

    `result["before"]["unbalance_g_mm"]` and `result.before.unbalance_g_mm` are the same number.
    """

    data: Json
    bodies: tuple[Body, ...]

    def __init__(self, data: Json | Document, bodies: Sequence[Body] = ()) -> None:
        document = data if isinstance(data, Document) else Document.model_validate(data)
        plain = data.as_json() if isinstance(data, Document) else data
        vars(self).update(vars(document), data=plain, bodies=tuple(bodies))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A result cannot be changed.")

    def __getitem__(self, key: str) -> Any:
        return self.data[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.data)

    def __len__(self) -> int:
        return len(self.data)

    def __repr__(self) -> str:
        return f"Result(data={self.data!r})"

    def to_json(self) -> str:
        """The text of result.json."""
        return json.dumps(self.data, indent=2)

    @property
    def assembly(self) -> cadquery.Assembly:
        """The part, with its counterweights if it was balanced. A mesh has none, and is refused."""
        from cadbal.geometry.brep.show import assembly_of

        return assembly_of(self.bodies)

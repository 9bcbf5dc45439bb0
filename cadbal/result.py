"""What every command returns."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Any

from cadbal.results.document import Document, Sections
from cadbal.results.section import Json

if TYPE_CHECKING:
    import cadquery

    from cadbal.geometry.model import Body


@dataclasses.dataclass(frozen=True, eq=False)
class Result(Sections, Mapping[str, Any]):
    """A mapping of the plain `data` that `--json` prints, with each section also as a typed attribute.

    `result["before"]["unbalance_g_mm"]` and `result.before.unbalance_g_mm` are the same number.
    """

    data: Json
    bodies: tuple[Body, ...] = dataclasses.field(default=(), repr=False)

    @classmethod
    def of(cls, document: Document, bodies: Sequence[Body] = ()) -> Result:
        """From the typed sections, which then need not be read back from the data."""
        result = cls(document.as_json(), tuple(bodies))
        vars(result)["_document"] = document
        return result

    @classmethod
    def validated(cls, data: Json) -> Result:
        """From stored data. What is not a whole result raises ValueError now, and not on first use."""
        result = cls(data)
        vars(result)["_document"] = Document.model_validate(data)
        return result

    @cached_property
    def _document(self) -> Document:
        return Document.model_validate(self.data)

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


# Sections are typed on first use, so that part of a result still serves as a mapping with a status.
for _name in Sections.__annotations__:
    _is_plain = _name in ("status", "warnings")
    setattr(Result, _name, property(itemgetter(_name) if _is_plain else attrgetter(f"_document.{_name}")))

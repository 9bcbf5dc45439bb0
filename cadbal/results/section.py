"""What every section of a result shares."""

import math
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

Status = Literal["pass", "fail", "inconclusive", "error"]
Json = dict[str, Any]


class Section(BaseModel):
    """A part of a result. A field that was never set is left out of the JSON."""

    model_config = ConfigDict(defer_build=True)

    def given(self) -> dict[str, object]:
        """The fields that were set, in their order and under their keys in the JSON."""
        fields, values = type(self).model_fields, vars(self)
        return {fields[name].alias or name: values[name] for name in fields if name in self.model_fields_set}

    def as_json(self) -> Json:
        """Plain data, in which what is not finite is null."""
        return {key: _plain(value) for key, value in self.given().items()}


def _plain(value: object) -> object:
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value.as_json() if isinstance(value, Section) else value

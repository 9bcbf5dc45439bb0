"""What every section of a result shares."""

import math
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidatorFunctionWrapHandler, WrapValidator

from cadbal.phrases import Part, Phrase

Status = Literal["pass", "fail", "inconclusive", "error"]
Json = dict[str, Any]


@cache
def _parts() -> TypeAdapter[list[Part]]:
    return TypeAdapter(list[Part])


def with_parts(phrase: Phrase) -> object:
    """As JSON from which it can be worded again, for a result that passes between processes."""
    return {"parts": _parts().dump_python(list(phrase.parts), mode="json")}


def _kept(value: object, plain: ValidatorFunctionWrapHandler) -> object:
    if isinstance(value, dict):
        return Phrase.of(_parts().validate_python(value.get("parts")), {})
    return value if isinstance(value, Phrase) else plain(value)


Words = Annotated[str, WrapValidator(_kept)]  # a text of cadbal's own, which may be a phrase


class Section(BaseModel):
    """A part of a result. A field that was never set is left out of the JSON."""

    model_config = ConfigDict(defer_build=True)

    def given(self) -> dict[str, object]:
        """The fields that were set, in their order and under their keys in the JSON."""
        fields, values = type(self).model_fields, vars(self)
        return {fields[name].alias or name: values[name] for name in fields if name in self.model_fields_set}

    def as_json(self, word: Callable[[Phrase], object] = str) -> Json:
        """Plain data, in which what is not finite is null. Each phrase is what `word` makes of it."""
        return {key: _plain(value, word) for key, value in self.given().items()}


def _plain(value: object, word: Callable[[Phrase], object]) -> object:
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if isinstance(value, list):
        return [_plain(item, word) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item, word) for key, item in value.items()}
    if isinstance(value, Phrase):
        return word(value)
    return value.as_json(word) if isinstance(value, Section) else value

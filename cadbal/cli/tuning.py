"""The flags of `cadbal tune` that name a script's parameters."""

import ast
import sys
from collections.abc import Sequence
from contextlib import suppress

from cadbal.commands.tune import Wanted
from cadbal.errors import CadbalError
from cadbal.job.tuning import least_of, parameters_of, typed_value
from cadbal.output.text import printable


def _pairs(flag: str, words: Sequence[str], example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for word in words:
        name, _, value = (own.strip() for own in word.partition("="))
        if not (name and value):
            raise CadbalError(
                f"{flag} {word}: write a name and its value, as in {flag} {example}.", code="bad-flag"
            )
        if name in found:
            raise CadbalError(f"{flag} names '{name}' twice.", code="repeated-flag")
        found[name] = value
    return found


def _value(name: str, text: str) -> object:
    """A number or a switch as Python writes it, a quantity, or else a word."""
    with suppress(ValueError, SyntaxError):
        if isinstance(value := ast.literal_eval(text), int | float | str):
            return value
    return (
        typed_value(name, text)[0]
        if text[0] in "+-.0123456789"
        else {"true": True, "false": False}.get(text, text)
    )


def wanted_of(vary: Sequence[str], steps: Sequence[str], values: Sequence[str], minimise: str) -> Wanted:
    """A step with no name is for every parameter that has none of its own."""
    ranges = _pairs("--vary", vary, "r=60:90")
    each = {name: step for step in steps if "=" not in step for name in ranges}
    each |= _pairs("--step", [step for step in steps if "=" in step], "r=0.5")
    return Wanted(
        parameters_of(ranges, each),
        least_of(minimise),
        {name: _value(name, text) for name, text in _pairs("--set", values, "r=70").items()},
        lambda line: print(printable(line), file=sys.stderr, flush=True),
    )

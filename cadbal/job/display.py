"""The units in which people read the answer: those that the job asks for, or else those it was typed in."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BeforeValidator

from cadbal.job.fields import Table
from cadbal.job.keys import Flag, Label
from cadbal.job.typed import Typed
from cadbal.job.unit_names import is_imperial, spelling

_SYSTEMS = dict.fromkeys(("inch", "inches", "in", "imperial", "us", "ips"), "inch")
_SYSTEMS |= dict.fromkeys(("metric", "mm", "si"), "metric")
SmallMass = Literal["g", "oz"]
UnbalanceUnit = Literal["g·mm", "g·in", "oz·in"]
_UNBALANCES: dict[str, UnbalanceUnit] = {"g*mm": "g·mm", "g*in": "g·in", "oz*in": "oz·in"}


def _system(name: object) -> object:
    return _SYSTEMS.get(name.strip().lower(), name) if isinstance(name, str) else name


def _unbalance_unit(name: object) -> object:
    return re.sub(r"\*", "·", spelling(name, "unbalance")) if isinstance(name, str) else name


class DisplayTable(Table):
    """The units of the terminal, the report and the drawing. `units = "inch"` also brings inch tools."""

    units: Annotated[
        Annotated[Literal["metric", "inch"], BeforeValidator(_system)] | None,
        Flag(
            "metric|inch",
            "The units to read and work in. By default, as you typed.",
            name="--display",
            keyword="display",
        ),
        Label("Show figures in"),
    ] = None
    mass: SmallMass | None = None
    unbalance: (
        Annotated[UnbalanceUnit, BeforeValidator(_unbalance_unit, json_schema_input_type=str)] | None
    ) = None


@dataclass(frozen=True)
class Display:
    """`mass` is the unit of small masses; large ones are in kg with grams, and in lb with ounces."""

    inch: bool = False
    mass: SmallMass = "g"
    unbalance: UnbalanceUnit = "g·mm"


def _mostly_imperial(typed: Typed, kind: str) -> bool | None:
    """None where no value of this kind was typed. A plain number is metric."""
    votes = Counter[bool]()
    for (own, unit), count in typed.units.items():
        votes[is_imperial(unit)] += count * (own == kind)
    return votes[True] > votes[False] if votes.total() else None


def display_of(table: DisplayTable, typed: Typed) -> Display:
    """Lengths, masses and unbalances each follow their own kind, since engine shops mix inches and grams."""
    if table.units:
        inch = table.units == "inch"
        ounces = inch and (_mostly_imperial(typed, "mass") is not False or not typed.units["mass", "g"])
    else:
        found = [_mostly_imperial(typed, kind) for kind in ("length", "mass", "unbalance")]
        inch = next((own for own in found if own is not None), False)
        ounces = next((own for own in (found[1], inch) if own is not None), False)
    own = [unit for name, unit in _UNBALANCES.items() if typed.units["unbalance", name]]
    own = [unit for unit in own if not table.units or ("in" in unit) == inch]
    usual: UnbalanceUnit = "oz·in" if inch else "g·mm"
    return Display(
        inch, table.mass or ("oz" if ounces else "g"), table.unbalance or (own[0] if len(own) == 1 else usual)
    )

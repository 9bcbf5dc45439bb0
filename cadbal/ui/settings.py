"""What was typed and clicked on the page, and the job that it makes."""

import json
from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, cast

import tomli_w

from cadbal.commands.other_shaft import CHOOSE_THE_SHAFT
from cadbal.errors import CadbalError
from cadbal.job.fields import Tables
from cadbal.job.keys import Label
from cadbal.job.request import Options, is_job, make_request, value_at
from cadbal.job.schema import keys_marked
from cadbal.notes import Notes

_CHOSEN_WITH_A_WAY = ("direction", "through", "form", "seat", "material")  # keys of the methods
_LISTS = ("plane", "keep_out")
# These displace their rivals in a job, as their flags do.
_AS_FLAGS = {"material": "model", "grade": "rotor", "limit": "rotor", "method": "correction"}


@cache
def _offered() -> dict[str, set[str]]:
    """The settings have the shape of a job, but only its labelled keys, of which none names a file."""
    offered: dict[str, set[str]] = {}
    for path in [*keys_marked(Label), *(f"correction.{key}" for key in _CHOSEN_WITH_A_WAY)]:
        table, key = path.split(".")
        offered.setdefault(table, set()).add(key)
    return offered


def refuse_foreign(settings: Tables) -> None:
    """Refuse whatever the page itself would not send."""
    for name, given in settings.items():
        tables = given if name in _LISTS else [given]
        if name not in _offered() or not isinstance(tables, list):
            raise CadbalError(f"The page cannot set [{name}].", code="not-a-page-key")
        if not all(isinstance(table, dict) and table.keys() <= _offered()[name] for table in tables):
            raise CadbalError(
                f"Under [{name}] the page sets only {', '.join(sorted(_offered()[name]))}.",
                code="not-a-page-key",
            )


def _merged(table: Any, more: Any) -> Any:
    if not (isinstance(table, dict) and isinstance(more, dict)):
        return more
    # A key that is set again goes last, since the later of two patterns for one body wins.
    return {key: value for key, value in table.items() if key not in more} | {
        key: more[key] if key == "axis" else _merged(table.get(key), more[key]) for key in more
    }


def job_of(source: Path, settings: Tables, notes: Notes) -> Tables:
    """The source's own job, if it is one, with the settings over it. Paths are relative to its folder."""
    own: Tables = {"model": {"file": source.name}}
    if is_job(source):
        request = make_request(source.name, {}, notes)
        if not request.has_model:
            raise CadbalError(
                f"{source.name}: the page needs a model. Run this job on the command line.",
                code="needs-model",
            )
        own = request.tables
    flags = {key: settings.get(table, {}).get(key) for key, table in _AS_FLAGS.items()}
    flags["planes"] = [plane.get("position") for plane in settings["plane"]] if "plane" in settings else None
    tables = _merged(own, {name: table for name, table in settings.items() if name not in _LISTS})
    if zones := [*own.get("keep_out", ()), *settings.get("keep_out", ())]:
        tables["keep_out"] = zones
    applied = make_request(tables["model"]["file"], cast(Options, flags | {"job": tables}), notes).tables
    ordered = {name: applied[name] for name in (*_offered(), *applied) if applied.get(name)}
    return ordered | {"model": ordered["model"] | {"file": tables["model"]["file"]}}


def by_name(settings: Tables, names: Sequence[str]) -> Tables:
    """With each body's number replaced by its name, where that is its own. A new export may renumber them."""
    counts = Counter(names)
    own = {
        str(n): name for n, name in enumerate(names, 1) if name and counts[name] == 1 and not name.isdecimal()
    }
    model, rotor = dict(settings.get("model", {})), dict(settings.get("rotor", {}))
    for key in ("roles", "materials"):
        if isinstance(model.get(key), dict):
            model[key] = {own.get(body, body): value for body, value in model[key].items()}
    if isinstance(model.get("include"), list):
        model["include"] = [own.get(str(body), body) for body in model["include"]]
    if "shaft" in rotor:
        rotor["shaft"] = own.get(str(rotor["shaft"]), rotor["shaft"])
    return settings | {"model": model, "rotor": rotor}


def may_change_shaft(settings: Tables) -> bool:
    """Whether they say what turns, or about which axis."""
    return any(value_at(settings, key) is not None for key in CHOOSE_THE_SHAFT)


def replaced_by(settings: Tables) -> set[str]:
    """The job's keys for which the settings stand. Roles and zones only add to the job's."""
    keys = {f"rotor.{key}" for key in settings.get("rotor", ())} | (settings.keys() & {"plane"})
    return keys | ({"model.mass"} if "material" in settings.get("model", ()) else set())


def only_in_job(tables: Tables, settings: Tables) -> list[str]:
    """In words, the job's own choices of a kind that the page lists, and that it cannot take back."""
    zones = tables.get("keep_out", [])
    zones = zones[: len(zones) - len(settings.get("keep_out", ()))]
    listed = [f"weighed mass: {tables['model']['mass']}"] if "mass" in tables["model"] else []
    listed += [
        f"{body}: {value}"
        for key in ("roles", "materials", "masses")
        for body, value in tables["model"].get(key, {}).items()
        if body not in settings.get("model", {}).get(key, ())
    ]
    return listed + [
        f"protected: {', '.join(f'{key} {value}' for key, value in zone.items())}".replace("_", " ")
        for zone in zones
    ]


def job_text(tables: Tables) -> str:
    """As a file that the commands take."""
    plain = json.loads(json.dumps(tables, default=str))
    return f"# Keep this beside its model, and run: cadbal balance job.toml -o out\n\n{tomli_w.dumps(plain)}"

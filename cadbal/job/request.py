"""From an input and its options to a validated job."""

import copy
import os
import tomllib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypedDict

from cadbal.errors import CadbalError, did_you_mean
from cadbal.job.corrections import PlaneTable
from cadbal.job.fields import Tables, validated
from cadbal.job.quantities import WrittenFloat
from cadbal.job.schema import Job, flags
from cadbal.job.text import read_text
from cadbal.notes import Notes

Quantity = float | str


class Options(TypedDict, total=False):
    """Keyword arguments that override the job, as the flags do. None leaves the job's value."""

    material: str | None
    density: Quantity | None
    unit: str | None
    include: Sequence[int | str] | None
    shaft: int | str | None
    standard: str | None
    accept: Sequence[str] | None
    axis: str | Mapping[str, Sequence[float]] | None
    bearings: Sequence[Quantity] | None
    rpm: Quantity | None
    grade: Quantity | None
    limit: Quantity | None
    slabs: int | None
    planes: Sequence[Quantity] | None
    method: str | None
    max_radius: Quantity | None
    release: Sequence[str] | None
    formats: Sequence[str] | None
    units: str | None
    mesh: str | os.PathLike[str] | None
    id_offset: int | None
    angles: str | Sequence[Quantity] | None
    solve: bool | None
    speeds: Sequence[Quantity] | None
    unbalance: str | None
    display: str | None
    job: str | os.PathLike[str] | Mapping[str, object] | None


@dataclass(frozen=True)
class Request:
    """`tables` is the job as written, with the options applied. `shape` is a live CAD object.

    `written` is the job without the options, which have `overridden` some of its dotted keys.
    """

    job: Job
    tables: Tables
    name: str
    job_file: Path | None = None
    shape: object = None
    written: Tables = field(default_factory=dict)
    overridden: Collection[str] = ()

    @property
    def folder(self) -> Path:
        """That to which the job's paths are relative."""
        return self.job_file.parent if self.job_file else Path()

    @property
    def has_model(self) -> bool:
        """A file, or a live object."""
        return self.shape is not None or self.job.model.file is not None


def _read_tables(path: Path, notes: Notes) -> Tables:
    text = read_text(path, notes)
    try:
        return tomllib.loads(text, parse_float=WrittenFloat.of)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = ""
        if "\\" in text and ("escape" in str(error).lower() or "hex" in str(error).lower()):
            hint = " Write a Windows path in single quotes, or with / in place of \\."
        elif any(quote in text for quote in "“”‘’"):
            hint = " Use straight quotes."
        raise CadbalError(
            "{path}: not valid TOML: {error}.{hint}", code="not-toml", path=path, error=error, hint=hint
        ) from None


def _planes_at(positions: Sequence[Quantity], tables: object, notes: Notes) -> list[Tables]:
    """Each keeps the keys of the job's plane at the same position."""

    def millimetres(position: object) -> float:
        return round(validated(PlaneTable, {"position": position}, "plane", Path()).position, 6)

    written = [table for table in tables if isinstance(table, dict)] if isinstance(tables, list) else []
    keyed = {millimetres(table.get("position")): table for table in written if len(table) > 1}
    planes = [(keyed.pop(millimetres(at), {}) if keyed else {}) | {"position": at} for at in positions]
    for at, table in keyed.items():
        keys = ", ".join(key for key in table if key != "position")
        notes.warn(
            "The job's plane at {position:g mm} is replaced, so these keys have no effect: {keys}.",
            code="unused-key",
            position=at,
            keys=keys,
        )
    return planes


def _override(tables: Tables, options: Tables, notes: Notes) -> set[str]:
    """Gives the dotted keys that were set or displaced."""
    known, overridden = {flag.keyword: (path, flag) for path, flag in flags().items()}, set[str]()
    for keyword, value in options.items():
        if keyword not in known:
            raise CadbalError(
                "Unknown option '{keyword}'. {hint}",
                code="unknown-option",
                keyword=keyword,
                hint=did_you_mean(keyword, ["job", *known]),
            )
        path, flag = known[keyword]
        overridden.add(path)
        if path == "plane":
            tables["plane"] = _planes_at(value, tables.get("plane"), notes)
            continue
        name, key = path.split(".")
        if not isinstance(table := tables.setdefault(name, {}), dict):
            continue  # validation names it
        is_api = key == "standard" and str(value).lower() == "api"  # only that sets a limit of its own
        for rival in ("grade", "limit") if is_api else flag.rivals:
            if rival not in options:
                table.pop(rival, None)
                overridden.add(f"{name}.{rival}")
        if key == "method" and isinstance(tables.get("plane"), list):
            for plane in tables["plane"]:
                if isinstance(plane, dict):
                    plane.pop("method", None)
        table[key] = str(Path(value).absolute()) if key == "mesh" and value != "auto" else value
    return overridden


@dataclass(frozen=True)
class Live:
    """A live CAD object with a name for messages, and `tables` whose keys go over the job's own."""

    shape: object
    name: str
    tables: Mapping[str, Mapping[str, object]] = field(default_factory=dict)


def make_request(source: object, options: Options, notes: Notes) -> Request:
    """`source` is the path of a model or a job, a job as a mapping, or a live CAD object."""
    given: Tables = {key: value for key, value in options.items() if value is not None}
    job, model, shape = given.pop("job", None), None, None
    if isinstance(source, Mapping) or (isinstance(source, str | os.PathLike) and is_job(Path(source))):
        if job is not None:
            raise CadbalError("Give one job, not two.", code="two-jobs")
        job = source
    elif isinstance(source, str | os.PathLike):
        model = Path(source)
    else:
        shape = source.shape if isinstance(source, Live) else source
    job_file = Path(job) if isinstance(job, str | os.PathLike) else None
    tables = _read_tables(job_file, notes) if job_file else copy.deepcopy(dict(job or {}))
    for key, more in source.tables.items() if isinstance(source, Live) else ():
        if isinstance(table := tables.setdefault(key, {}), dict):
            table.update(more)
    if isinstance(table := tables.get("model", {}), dict):
        if model:
            tables["model"] = table | {"file": str(model.absolute() if job_file else model)}
        elif shape is not None:
            table.pop("file", None)
        elif set(table) - {"material", "density"} and "file" not in table:
            raise CadbalError(f"{job_file or 'The job'}: model.file: this is required.", code="missing-key")
    written = copy.deepcopy(tables)
    overridden = _override(tables, given, notes)
    name = str(model or job_file or ("job" if shape is None else "model"))
    name = source.name if isinstance(source, Live) else name
    parsed = validated(Job, tables, str(job_file or name), job_file.parent if job_file else Path())
    return Request(parsed, tables, name, job_file, shape, written, overridden)


def is_job(path: Path) -> bool:
    """By its extension alone; any other file is a model."""
    return path.suffix.lower() == ".toml"


def value_at(tables: Tables, key: str) -> object:
    """That of a dotted key in a job as it is written, or None."""
    value: object = tables
    for name in key.split("."):
        value = value.get(name) if isinstance(value, dict) else None
    return value

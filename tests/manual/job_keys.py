"""The reference of job keys, from the tables that check a job."""

import json
import re
from functools import partial
from importlib import import_module
from types import NoneType
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

from cadbal.correction.method import METHODS
from cadbal.job import fields
from cadbal.job.schema import Job
from cadbal.registry import installed
from tests.manual.examples import DOCS

HEAD = """# Every job key

This page is generated from the program. It lists what each key takes, and links to the page that explains
it. A quantity is a plain number in the unit that is shown, or [a string with its own unit](../typing.md).
Where no default is shown, cadbal finds the value in the model, or does without it.
"""
UNITS = {
    "length": "mm",
    "mass": "kg",
    "angle": "degrees",
    "speed": "rpm",
    "unbalance": "g·mm",
    "inertia": "kg·mm²",
    "force": "N",
    "pressure": "MPa",
    "stiffness": "N/mm",
    "damping": "N·s/mm",
    "velocity": "m/s",
    "volume": "mm³",
}
PLAIN = {
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
    "str": "text",
    "Path": "a file",
}
PLAIN |= {"Material": "a material or a density", "object": "a body's number, name or pattern"}
# What a key's type does not tell, since its own check reads it.
ALSO = {
    "engine.balance_factor": 'or `"best"`',
    "loads.angles": 'or `"worst"` or `"cycle"`',
    "loads.mesh": 'or `"auto"`',
    "model.density": "in kg/m³",
    "engine.piston.density": "in kg/m³",
    "engine.rod.density": "in kg/m³",
    "rotor.grade": "in mm/s",
    "engine.firing_order": 'or text such as `"1-3-4-2"`',
}
# These stand for "not given", or are only where a search starts.
NOT_DEFAULTS = (
    "workshop.length_step",
    "workshop.angle_step",
    "locomotive.crank_radius",
    "mass.mass",
    "mass.radius",
)
# The pages on which a table's keys are looked for.
PAGES = {
    "model": "job machines",
    "rotor": "job rigidity mechanisms",
    "mass": "job",
    "link": "mechanisms",
    "joint": "mechanisms",
    "engine": "engines job without-a-model",
    "plane": "corrections without-a-model",
    "correction": "corrections review engines without-a-model",
    "workshop": "corrections",
    "keep_out": "corrections review",
    "scatter": "scatter",
    "display": "typing",
    "loads": "fea",
}


def parts(kind, extras=()):
    """A type, and all that is nested or annotated in it."""
    yield kind
    for inner in (*extras, *(get_args(kind) if get_origin(kind) is not Literal else ())):
        yield from parts(inner)


def table_in(field):
    for part in parts(field.annotation, field.metadata):
        if isinstance(part, fields.Deferred):
            return getattr(import_module(f"cadbal.job.{part.module}"), part.name)
        if isinstance(part, type) and not get_origin(part) and issubclass(part, BaseModel):
            return part
    return None


def takes(field):
    every = list(parts(field.annotation, field.metadata))
    checks = [part.func for part in every if isinstance(getattr(part, "func", None), partial)]
    kinds = [(own.func.__name__, own.keywords["kind"]) for own in checks if "kind" in own.keywords]
    words = [
        f"a {kind} " + (f"in {UNITS[kind]}" if check == "quantity" else "as `size@angle`")
        for check, kind in kinds
    ]
    words = words or [PLAIN[part.__name__] for part in every if getattr(part, "__name__", "") in PLAIN]
    words += [f"`{value}`" for part in every if get_origin(part) is Literal for value in get_args(part)]
    shapes = {get_origin(part) for part in every if part is not NoneType}
    if dict in shapes:
        return f"for each name, {' or '.join(dict.fromkeys(own for own in words if own != 'text')) or 'text'}"
    text = re.sub(r"\ba ([aeiu])", r"an \1", " or ".join(dict.fromkeys(words)) or "see its page")
    size = next((len(get_args(part)) for part in every if get_origin(part) is tuple), None)
    many = "a list of pairs" if list in shapes and size == 2 else f"a list of {size}" if size else "a list"
    return f"{many}, each {text}" if shapes & {list, tuple} else text


def default(field):
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    value = getattr(value, "name", value)
    is_idle = value is None or value in ([], {}, "") or (isinstance(value, float) and abs(value) >= 1e9)
    return "" if is_idle else f"`{value:g}`" if isinstance(value, float) else f"`{json.dumps(value)}`"


def explained(key, table):
    pages = [DOCS / f"{name}.md" for name in PAGES.get(table.partition(".")[0], "without-a-model").split()]
    named = re.compile(rf"`[^`\n]*\b{key}\b[^`\n]*`|\b{key} = ")
    found = [page for page in (*pages, DOCS / "job.md") if named.search(page.read_text())]
    return f"[{found[0].read_text().splitlines()[0][2:]}](../{found[0].name})" if found else "nowhere"


def section(title, table, path, seen):
    if table in seen:
        yield f"\n## {title}\n\nThe same keys as {seen[table]}.\n"
        return
    seen[table] = title
    keys = {field.alias or name: field for name, field in table.model_fields.items()}
    yield f"\n## {title}\n\n| key | takes | default | explained in |\n|---|---|---|---|\n"
    for key, field in keys.items():
        if not table_in(field):
            kind = f"{takes(field)} {ALSO.get(f'{path}.{key}', '')}".strip()
            usual = "" if f"{path}.{key}" in NOT_DEFAULTS else default(field)
            yield f"| `{key}` | {kind} | {usual} | {explained(key, path)} |\n"
    yield from nested(keys, f"{path}.", seen)


def nested(keys, prefix, seen):
    for key, field in keys.items():
        if table := table_in(field):
            shapes = set(map(get_origin, parts(field.annotation)))
            name = f"[[{prefix}{key}]]" if list in shapes else f"[{prefix}{key}{'.NAME' * (dict in shapes)}]"
            yield from section(f"`{name}`", table, prefix + key, seen)


def job_keys():
    seen = {}
    text = HEAD + "".join(nested(Job.model_fields, "", seen))
    for name in sorted(own for own, entry in installed("corrections").items() if entry.dist.name == "cadbal"):
        text += "".join(section(f"The method `{name}`", METHODS.load(name).settings, "correction", seen))
    return text

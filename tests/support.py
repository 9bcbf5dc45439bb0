"""What the tests share: paths, known answers, and running programs."""

import cmath
import json
import math
import os
import shutil
import subprocess
import sys
import tomllib
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pytest

from cadbal.errors import BadValue, CadbalError

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_models"
MODELS = ROOT.parent / "shared" / "models"
STEEL = 7.85e-3  # g/mm³
CLOSEST = {"correction": {"aim": "least-residual"}}
CASES = {case["id"]: case for case in json.loads((ROOT / "tests/data/known_answers.json").read_text())}


def cases(topic=None, has=None):
    found = [c for c in CASES.values() if topic in (None, c["topic"]) and (has is None or has in c["inputs"])]
    return pytest.mark.parametrize("case", found, ids=lambda case: case["id"])


def absent(what):
    """Skip, except in CI, which installs everything and so must run everything."""
    if os.environ.get("CADBAL_NO_SKIPS"):
        pytest.fail(f"{what} is not installed")
    pytest.skip(f"{what} is not installed")


def program(name):
    return shutil.which(name) or absent(name)


def module(name):
    try:
        return __import__(name)
    except (ImportError, OSError):
        absent(name)


def real_model(name):
    if not (MODELS / name).exists():
        absent(f"The model {name}, from ../shared/models,")
    return MODELS / name


def cli(*arguments, **more):
    command = [sys.executable, "-P", "-m", "cadbal", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **more)


def polar(size, degrees):
    return cmath.rect(size, math.radians(degrees))


def vector(entry, key="unbalance_g_mm"):
    return polar(entry[key], entry["angle_deg"])


def omega(rpm):
    return rpm * math.pi / 30


def view(result, full=True):
    from cadbal.output.wording import Wording
    from cadbal.presentation.view import View

    return View(result, Wording.of(result), full)


def brief_of(result):
    from cadbal.output.brief import brief

    return brief(result, view(result).wording)


def verdict_of(result):
    from cadbal.output.brief import verdict

    return verdict(result, view(result).wording)


def findings(result, code):
    return [own for own in result["findings"] if own["code"] == code]


def _among(given, wanted):
    return all(
        key in given
        and given[key] == (pytest.approx(value, rel=2e-3) if isinstance(value, float | list) else value)
        for key, value in wanted.items()
    )


def has(result, code, **values):
    """Whether a result has such a finding, with these among its values."""
    return any(_among(own["values"], values) for own in findings(result, code))


def values_of(result, code):
    (only,) = findings(result, code)
    return only["values"]


def codes(result, *severities):
    """Of its questions and warnings, unless other severities are named."""
    return [
        own["code"]
        for own in result["findings"]
        if own["severity"] in (severities or ("question", "warning"))
    ]


def asked(result):
    """The code of its question, if it has one."""
    return next(iter(codes(result, "question")), None)


def answered(job, result, number=0):
    """The job with one of the answers to its result's question."""
    (question,) = (own for own in result["findings"] if own["severity"] == "question")
    keys = question["remedies"][number]["keys"]
    return job | {table: job.get(table, {}) | own for table, own in keys.items()}


@contextmanager
def refused(code, naming="", **values):
    """`naming` is a pattern for what the message must quote, such as a line or the user's own word."""
    with pytest.raises((CadbalError, BadValue), match=naming or None) as caught:
        yield caught
    assert caught.value.code == code, (caught.value.code, caught.value)
    assert _among(caught.value.text.values, values), caught.value.text.values


def refusal(code, **more):
    """The same, for a table of cases."""
    return Refusal(refused, code, **more)


class Refusal(partial):
    def __repr__(self):
        return self.args[0]


def remedies(result, code):
    """The changes to the job that its first such finding offers."""
    return [own["keys"] for own in findings(result, code)[0]["remedies"]]


def noted(notes, *severities):
    """The values of what a stage reported, by code."""
    return {
        own.code: own.text.values for own in notes.findings if not severities or own.severity in severities
    }


def residual(result):
    """The share of the initial unbalance that is left, at the worse bearing or else in all."""
    before, after = (
        max(r["unbalance_g_mm"] for r in result[k]["bearings"] or [result[k]]) for k in ("before", "after")
    )
    return after / before


def operations(result):
    return [op for correction in result["corrections"] for op in correction["operations"]]


def with_plugin(folder, source, **groups):
    """The environment in which `source` is an installed package, with an entry point in each group."""
    info = folder / "extra-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: extra\nVersion: 1\n")
    (info / "entry_points.txt").write_text("".join(f"[cadbal.{g}]\n{line}\n" for g, line in groups.items()))
    (folder / "extra.py").write_text(source)
    return os.environ | {"PYTHONPATH": str(folder)}


def contents(folder):
    """All that is in it, hidden files and empty folders too."""
    return {str(p.relative_to(folder)): p.is_file() and p.read_bytes() for p in folder.rglob("*")}


def stated(name):
    """A job as someone posted it, from tests/data/jobs."""
    return tomllib.loads((ROOT / f"tests/data/jobs/{name}.toml").read_text())

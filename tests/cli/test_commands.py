import json
import os
import shutil
import subprocess
import sys

import jsonschema
import pytest
from pytest import approx

import cadbal
from cadbal.commands.schema import json_schema
from tests.parts import disc, step
from tests.support import ROOT, SAMPLES, cli, codes

RUNS = {
    "lumped": "balance",
    "unknowns": "balance",
    "field": "field",
    "locomotive": "balance",
    "mounts": "shake",
    "four-bar": "shake",
    "inline-4": "shake",
    "pump-rotor": "inspect",
    "single-crank": "balance",
}


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_every_sample_and_its_result_fit_the_published_schemas(name):
    import tomllib

    job = SAMPLES / f"{name}.toml"
    jsonschema.validate(tomllib.loads(job.read_text()), json_schema("job"))
    jsonschema.validate(json.loads(getattr(cadbal, RUNS[name])(job).to_json()), json_schema("result"))


@pytest.mark.parametrize("kind", ["job", "result"])
def test_the_published_schemas_are_current(kind):
    assert json.loads((ROOT / f"docs/{kind}.schema.json").read_text()) == json.loads(
        cli("schema", kind).stdout
    )


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("balance", "lumped"),
        ("field", "field"),
        ("shake", "four-bar"),
        ("shake", "mounts"),
        ("balance", "locomotive"),
        ("balance", "unknowns"),
    ],
)
def test_jobs_with_no_model_never_load_the_cad_kernel(command, name):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "cadbal", command, SAMPLES / f"{name}.toml"],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and " DONE " in done.stdout
    assert not any(f" {heavy}\n" in done.stderr for heavy in ("OCP", "trimesh", "scipy", "matplotlib"))


def test_the_main_job_and_its_check(tmp_path):
    part, flags = (
        step(disc(), tmp_path / "[b]ä b.step"),
        ["--material", "steel", "--rpm", "50 Hz", "--grade", "G2.5"],
    )
    assert cli("check", part, *flags).returncode == 1
    done = cli("balance", part, *flags, "-o", tmp_path / "out")
    assert done.returncode == 0
    assert all(
        words in done.stdout
        for words in ("PASS", "[b]ä b.step", "222 at 180.0°", "counterweight-1", "Assumed", "balanced.step")
    )
    result = json.loads((tmp_path / "out/result.json").read_text())
    assert all((tmp_path / "out" / name).is_file() for name in result["files"].values())
    again = cli("check", tmp_path / "out/balanced.step", *flags, "--json")
    assert (again.returncode, json.loads(again.stdout)["before"]["unbalance_g_mm"]) == (
        0,
        approx(result["after"]["unbalance_g_mm"], abs=1e-6),
    )


@pytest.mark.parametrize(
    ("arguments", "code", "named"),
    [
        (["gone.step"], "no-such-file", "gone.step"),
        (["a.step", "--material", "stell"], "unknown-material", "'steel'"),
        (["a.step", "--grade", "2.5"], "needs-speed", "--rpm"),
        (["a.step", "--rpm", "3000", "--grade", "4W/N"], "not-a-grade", "--standard api"),
        (["a.step", "--density", "7.85"], "implausible-density", "g/cm^3"),
        (["a.step", "--rpm", "nan"], "not-a-quantity", "rotor.rpm"),
        (["a.step", "--slabs", "99999999"], "bad-value", "10000"),
        (["a.step", "--method", "dril"], "unknown-plugin", "'drill'"),
        (["a.step", "--rpm", "1", "--format", "calculx"], "unknown-plugin", "'calculix'"),
        (["a.txt"], "unknown-plugin", "txt"),
    ],
)
def test_bad_input_gives_one_message_and_writes_nothing(arguments, code, named, tmp_path):
    shutil.copy(step(disc(), tmp_path / "a.step"), tmp_path / "a.txt")
    done = cli("balance", *arguments, "-o", "out", "--json", cwd=tmp_path)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (2, "error")
    assert codes(json.loads(done.stdout), "error") == [code]
    assert named in done.stderr and len(done.stderr.splitlines()) == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.step", "a.txt"]


def test_init_writes_a_job_that_runs_and_keeps_an_existing_one(tmp_path):
    arguments = [
        "init",
        SAMPLES / "inline-4.step",
        "--rod",
        SAMPLES / "rod.step",
        "--piston",
        SAMPLES / "piston.step",
        "--rpm",
        6000,
        "-o",
        tmp_path / "job.toml",
    ]
    assert cli(*arguments).returncode == 0
    cylinders = cadbal.shake(tmp_path / "job.toml")["engine"]["cylinders"]
    assert [(c["crank_angle_deg"], c["crank_radius_mm"], c["rod_length_mm"]) for c in cylinders] == [
        approx((a, 43, 150)) for a in (0, 180, 180, 0)
    ]
    assert "exists already" in cli(*arguments).stderr
    assert cli("init", SAMPLES / "single-crank.step", "-o", tmp_path).returncode == 0
    assert "engine" not in cadbal.inspect(tmp_path / "single-crank.toml")


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_signs_survive_a_console_that_lacks_them(encoding, tmp_path):
    source = step(disc().rotate((0, 0, 0), (0, 0, 1), 30), tmp_path / "轮.step")
    job = tmp_path / "a.toml"
    job.write_text("[rotor]\naxis = { point = [0, 0, 0], direction = [0, 0, -1] }")
    done = cli(
        "inspect", source, "--job", job, encoding=encoding, env=os.environ | {"PYTHONIOENCODING": encoding}
    )
    assert done.returncode == 0 and "?" not in done.stdout + done.stderr
    assert "along -Z" in done.stdout and "\\u8f6e.step" in done.stdout

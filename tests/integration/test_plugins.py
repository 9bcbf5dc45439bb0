import json
import os
import runpy
import subprocess
import sys

import pytest

import cadbal
from tests.parts import disc, step, two_discs
from tests.support import ROOT, cli, refused, residual, with_plugin


def test_the_example_plugin_installs_and_works_with_its_own_keys(tmp_path):
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        tmp_path / "site",
    ]
    subprocess.run([*install, ROOT / "examples/cadbal-putty"], check=True, capture_output=True)
    step(disc(), tmp_path / "a.step")
    job, env = tmp_path / "job.toml", os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    job.write_text(
        '[model]\nfile = "a.step"\nmaterial = "aluminium"\n[correction]\nmethod = '
        '"putty"\ndab_diameter = "0.5 in"\n'
    )
    result = json.loads(cli("balance", job, "--json", env=env).stdout)
    assert result["corrections"][0]["operations"][0]["diameter_mm"] == 12.7
    assert residual(result) < 1e-3
    job.write_text(job.read_text().replace("dab_diameter", "dab_diamter"))
    assert "Did you mean 'dab_diameter'" in cli("balance", job, env=env).stderr


def test_a_broken_plugin_stops_nothing_else(tmp_path):
    source, entries = (
        "print('noise')\nraise SystemExit('no licence')",
        "weld = extra:WELD\nsector = extra:WELD",
    )
    part, env = step(disc(), tmp_path / "a.step"), with_plugin(tmp_path, source, corrections=entries)
    assert json.loads(cli("plugins", "--json", env=env).stdout)["warnings"] == [
        "The plugin 'weld' from extra failed to load: SystemExit: no licence"
    ]
    assert cli("balance", part, env=env).returncode == 0
    needed = cli("balance", part, "--method", "weld", env=env)
    assert (needed.returncode, "'weld' from extra" in needed.stderr) == (2, True)


def test_the_cq_editor_example():
    shown = []
    runpy.run_path(str(ROOT / "examples/show_balanced.py"), {"show_object": shown.append})
    assert [child.name for child in shown[0].children] == ["part", "counterweight-1", "counterweight-2"]


@pytest.mark.slow
def test_a_build123d_shape(tmp_path):
    python = os.environ.get("BUILD123D_PYTHON")
    if not python:
        from tests.support import absent

        absent("build123d (BUILD123D_PYTHON)")
    script = (
        "import cadbal, build123d as b; print(cadbal.check(b.Cylinder(50, 12) - b.Cylinder(8, 12) - "
        "b.Pos(30, 0) * b.Cylinder(5, 12))['before']['unbalance_g_mm'])"
    )
    assert float(
        subprocess.run([python, "-c", script], capture_output=True, text=True, check=True).stdout
    ) == pytest.approx(221.9535, abs=1e-3)


def test_the_assertion_helper():
    assert cadbal.assert_balanced(two_discs(), material="steel", rpm=100, grade=6.3).status == "pass"
    with pytest.raises(AssertionError, match=r"(?s)FAIL.*G2.5 at 3000 rpm.*222 at 180"):
        cadbal.assert_balanced(disc(), material="steel", rpm=3000, grade=2.5)
    with refused("needs-tolerance"):
        cadbal.assert_balanced(disc())

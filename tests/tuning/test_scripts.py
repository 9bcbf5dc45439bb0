import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from pytest import approx

import cadbal
from tests.support import absent, cli, contents, has, refusal, refused
from tests.tuning.designs import CRANK, CRANK_JOB, ROTOR, crank_radius

pytestmark = pytest.mark.slow  # each script loads the CAD kernel in a process of its own

BODY = """
disc = cq.Workplane().circle(60).circle(10).center(35, 0).circle(6).extrude(12)
wheel = disc.cut(cq.Workplane().center(-40, 0).circle(d / 2).extrude(12))
"""


def script(folder, head="d = 8", tail="show_object(wheel)"):
    (path := folder / "part.py").write_text(f"import cadquery as cq\n{head}{BODY}{tail}\n")
    return path


@pytest.mark.parametrize(
    ("head", "tail"),
    [
        ("d = 8", "show_object(wheel, name='Wheel', options={'alpha': 0.5}); debug(disc); log('x')"),
        ("d: float = 2 * 4", "result = wheel"),
        ("other, d = 1, 8", "if 'show_object' in locals():\n    show_object(wheel, 'Wheel')"),
        ("from ocp_vscode import *\nset_port(3939)\nd = 8", "if __name__ == '__main__':\n    show(wheel)"),
        ("from sizes import D\nd = D", "del disc\nraise SystemExit"),
        ("from helpers.finishing import finish\nd = 8", "finish(wheel)  # which exports it"),
        ("d = 8", "cq.exporters.export(wheel, 'mine.step')\nresult = wheel.export('mine.stl')"),
        (
            "from cadquery.occ_impl.exporters import export as put\nd = 8\nsave = False",
            "write = cq.exporters.export\nwrite(wheel, 'mine.step')\nput(wheel, 'mine.step')\n"
            "result, = map(wheel.export, ['mine.step'])\nassert not save\nwheel.export('mine.step')",
        ),
    ],
)
def test_scripts_as_people_write_them_are_tuned_and_left_alone(head, tail, tmp_path):
    (tmp_path / "sizes.py").write_text(
        "import cadquery\nD = 8\nshow_object(cadquery.Workplane().box(9, 9, 9))"
    )
    (tmp_path / "helpers").mkdir()
    (tmp_path / "helpers/finishing.py").write_text(
        "from ocp_vscode import *\ndef finish(part):\n    show(part, reset_camera=Camera.KEEP)\n"
        "    part.export('mine.step')"
    )
    (tmp_path / "mine.step").write_text("mine")
    path, before, folder = script(tmp_path, head, tail), contents(tmp_path), os.getcwd()  # noqa: PTH109
    result = cadbal.tune(path, {"d": (4, 20)}, **ROTOR)
    assert (result.status, result.parameters, result.tuning.parameters[0].start) == ("pass", {"d": 11.22}, 8)
    assert (contents(tmp_path), os.getcwd()) == (before, folder)  # noqa: PTH109
    assert has(result, "exports-skipped") == ("export" in tail)
    assert (result.model.bodies[0].name == "Wheel") == ("Wheel" in tail)


@pytest.mark.parametrize(
    ("head", "tail", "expected"),
    [
        ("e = d = 8", "", refusal("parameter-shares-line")),
        ("d = 8\nd = 9", "", refusal("parameter-set-twice")),
        ("dd = 8", "", refusal("unknown-parameter", naming="Did you mean 'dd'")),
        ("d = (", "", refusal("script-syntax", naming="line 2")),
        ("d = 8\nimport no_such_module", "", refusal("missing-module", naming="line 3: ModuleNotFoundError")),
        ("d = 8", "oops", refusal("no-sound-rebuild", naming="line 5: NameError")),
        ("d = 8\ninput('Go on?')", "", refusal("no-sound-rebuild", naming="line 3: EOFError")),
        ("d = 8", "", refusal("which-part", naming="--part with one of disc, wheel")),
    ],
)
def test_refusals(head, tail, expected, tmp_path):
    with expected():
        cadbal.tune(script(tmp_path, head, tail), {"d": (4, 20)}, **ROTOR)


def test_the_files_that_a_script_writes_keep_no_trials_values(tmp_path):
    (folder := tmp_path / "scripts").mkdir()
    tail = (
        "from pathlib import Path\nimport os\nfrom OCP.BRepTools import BRepTools\n"
        "for name in ('sizes.txt', '../far.txt', 'new.txt'):\n    Path(name).write_text(str(d))\n"
        "open('log.txt', 'a').write(str(d))\nos.replace('new.txt', 'moved.txt')\n"
        "BRepTools.Write_s(wheel.val().wrapped, 'part.brep')\nresult = wheel"
    )
    for name in ("sizes.txt", "../far.txt", "log.txt", "moved.txt", "part.brep"):
        (folder / name).write_text("as designed")
    path, before = script(folder, tail=tail), contents(tmp_path)
    assert cadbal.tune(path, {"d": (4, 20)}, **ROTOR).parameters == {"d": 11.22}
    assert contents(tmp_path) == before


def test_a_count_with_no_step_does_not_hold_up_the_others(tmp_path):
    path = script(tmp_path, "d = 8\nn = 2\nrange(n)", "result = wheel")
    result = cadbal.tune(path, {"n": (1, 9), "d": (4, 20)}, **ROTOR)
    assert result.parameters == {"n": 2, "d": 11.22} and has(result, "parameter-stuck")


def test_a_rebuild_that_crashes_is_stepped_round(tmp_path):
    """The design as it stands crashes, and so do the values near the answer that the search tries first."""
    head = "import ctypes\nd = 8\nif d == 8 or 11.5 < d < 13:\n    ctypes.string_at(0)"
    result = cadbal.tune(script(tmp_path, head, "result = wheel"), {"d": (4, 20)}, **ROTOR)
    assert (result.status, result.parameters, result.tuning.parameters[0].start) == ("pass", {"d": 11.22}, 8)
    crashed = [own.values["d"] for own in result.tuning.rebuilds if "SIGSEGV" in (own.failure or "")]
    assert crashed[0] == 8 and len(crashed) > 1 and has(result, "first-design-fails")


def test_an_assembly_leaves_the_script_with_its_names_places_and_instances(tmp_path):
    tail = (
        "stud = cq.Workplane().center(50, 0).circle(3).extrude(-5)\n"
        "tilted = cq.Location(7, 0, 0, 0, 30, 0)\n"
        "result = cq.Assembly(wheel, name='Rad ø', color=cq.Color(0, 1, 0), loc=tilted)\n"
        "for turn in (90, 270):\n    result.add(stud, name=f'stud{turn}', loc=cq.Location(rz=turn))"
    )
    result = cadbal.tune(script(tmp_path, tail=tail), {"d": (4, 20)}, **ROTOR)
    assert result.parameters == {"d": 11.22} and result.axis.direction == approx([0.5, 0, 0.75**0.5])
    wheel, first, second = result.bodies
    assert (wheel.name, wheel.colour, second.name) == ("Rad ø", approx((0, 1, 0)), "stud270")
    assert first.shape.solid.IsPartner(second.shape.solid)


@pytest.mark.skipif(sys.platform != "linux", reason="it looks in /proc")
def test_a_rebuild_that_never_ends_stops_with_the_command(tmp_path):
    """Like the CAD kernel, a PyDLL keeps Python's other threads waiting."""
    head = "import ctypes, os\nd = 8\nprint(os.getpid())\nctypes.PyDLL(None).sleep(100)"
    command = [sys.executable, "-m", "cadbal", "tune", script(tmp_path, head), "--vary", "d=4:20"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        state = Path("/proc", next(line for line in run.stderr if line.strip().isdigit()).strip(), "stat")
        run.kill()
    for _ in range(100):
        if has_ended := not state.exists() or ") Z " in state.read_text():
            break
        time.sleep(0.1)
    assert has_ended


def test_no_other_command_runs_a_script(tmp_path):
    path = script(tmp_path, f"d = 8\nopen({str(tmp_path / 'ran')!r}, 'w')")
    for work in (cadbal.check, cadbal.inspect, cadbal.balance, cadbal.shake):
        for source in (path, {"model": {"file": str(path)}}):
            with refused("native-format"):
                work(source, rpm=3000)
    assert cli("check", tmp_path).returncode == 2 and not (tmp_path / "ran").exists()


def test_the_command_writes_a_part_whose_job_repeats_the_verdict(tmp_path):
    flags = "--vary", "web_radius=4cm:62mm", "--set", "web_angle=120", "--step", "0.002", "--json"
    done = cli("tune", CRANK, "--job", CRANK_JOB, *flags, "-o", tmp_path)
    result = json.loads(done.stdout)
    assert (done.returncode, result["parameters"]) == (
        0,
        {"web_radius": approx(crank_radius(angle=120), abs=0.006)},
    )
    assert done.stderr.count("balance factor") == result["evaluations"] and "crank_web.py" in result["sha256"]
    assert cadbal.check(tmp_path / "balanced.toml").before.utilisation == approx(
        result["after"]["utilisation"]
    )
    assert "set it to" in (tmp_path / "report.html").read_text()


def test_the_command_out_of_reach(tmp_path):
    path = script(tmp_path, tail="print('chatter')")
    done = cli("tune", path, "--vary", "d=4:10", "--part", "wheel", "--material", "steel", "--limit", "5")
    assert done.returncode == 1 and done.stdout.startswith(" FAIL") and "chatter" not in done.stdout
    assert "4 to 10, at its upper bound" in done.stdout and "59.18 g·mm at 0°" in done.stdout


def with_build123d(folder, *flags):
    python = os.environ.get("BUILD123D_PYTHON") or absent("build123d (BUILD123D_PYTHON)")
    command = [python, "-P", "-m", "cadbal", "tune", "part.py", *flags, "--json"]
    return json.loads(subprocess.run(command, cwd=folder, capture_output=True).stdout)


def test_a_build123d_script(tmp_path):
    (tmp_path / "part.py").write_text(
        "from build123d import *\nfrom ocp_vscode import show\nd = 8 * MM\nwith BuildPart() as wheel:\n"
        "    Cylinder(60, 12)\n    Hole(10)\n    with Locations((35, 0)):\n        Hole(6)\n"
        "    with Locations((-40, 0)):\n        Hole(d / 2)\nshow(wheel)\nexport_step(wheel.part, 'x.step')\n"
        "mesh = Mesher()\nmesh.add_shape(wheel.part)\nmesh.write('x.3mf')\n"
    )
    result = with_build123d(tmp_path, "--vary", "d=4:20")
    assert result["parameters"] == {"d": 11.22} and not list(tmp_path.glob("x.*"))


def test_a_build123d_assembly_keeps_its_names_and_materials(tmp_path):
    (tmp_path / "part.py").write_text(
        "from build123d import *\nlength = 20\n"
        "disc = Cylinder(60, 12) - Cylinder(10, 12) - Pos(35, 0) * Cylinder(6, 12)\n"
        "stud = Pos(50, 0, 6 + length / 2) * Cylinder(3, length)\n"
        "disc.label, stud.label, stud.material = 'disc', 'stud', 'brass'\n"
        "result = Pos(5, 6, 7) * Compound(label='rotor', children=[disc, stud])\n"
    )
    (tmp_path / "job.toml").write_text("[model.materials]\ndisc = 2700")
    result = with_build123d(tmp_path, "--vary", "length=2:30", "--job", "job.toml")
    assert result["parameters"]["length"] == approx(2.7 * 6**2 * 12 * 35 / (8.5 * 3**2 * 50), abs=0.02)
    assert result["axis"]["point_mm"][:2] == approx([5, 6])

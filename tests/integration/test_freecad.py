"""The installed add-on, in the FreeCAD on the path and in the FreeCAD 1.x of FREECAD_1_BIN."""

import json
import math
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from pytest import approx

import cadbal
from tests.support import SAMPLES, STEEL, absent, asked, cli, has, polar, program, vector, with_plugin
from tests.tuning.designs import crank_factor, crank_radius

pytestmark = pytest.mark.slow

# Without its start page, which would cover the 3D view.
SETTINGS = """<?xml version="1.0"?><FCParameters><FCParamGroup Name="Root"><FCParamGroup Name="BaseApp">
<FCParamGroup Name="Preferences"><FCParamGroup Name="General">
<FCText Name="AutoloadModule">PartWorkbench</FCText></FCParamGroup><FCParamGroup Name="Mod">
<FCParamGroup Name="Start"><FCBool Name="ShowOnStartup" Value="0"/></FCParamGroup></FCParamGroup>
</FCParamGroup></FCParamGroup></FCParamGroup></FCParameters>"""


@pytest.fixture(params=["system", "1.x"])
def in_freecad(request, tmp_path):
    """Runs one of the scripts in in_freecad/, and gives what it found. Its screenshots are in tmp_path."""
    is_system = request.param == "system"
    programs = Path(program("freecad")).parent if is_system else os.environ.get("FREECAD_1_BIN")
    programs = Path(programs or absent("FreeCAD 1.x (FREECAD_1_BIN)"))
    env = {"PATH": os.defpath, "LANG": "C.UTF-8", "SAMPLES": str(SAMPLES), "TMPDIR": str(tmp_path)}
    env |= dict.fromkeys(("HOME", "FREECAD_USER_HOME"), str(tmp_path))
    assert cli("freecad", env=env).returncode == 0
    shutil.copytree(Path(__file__).with_name("in_freecad"), tmp_path, dirs_exist_ok=True)
    (tmp_path / "user.cfg").write_text(SETTINGS)

    def run(script, window=False):
        start = f"import runpy, sys; sys.path.insert(0, {str(tmp_path)!r}); runpy.run_module({script!r})"
        (tmp_path / "start.py").write_text(start)
        screen = [program("xvfb-run"), "-a", "-s", "-screen 0 1366x900x24"] if window else []
        command = [
            "timeout",
            "240",
            *screen,
            programs / ("freecad" if window else "freecadcmd"),
            tmp_path / "start.py",
        ]
        done = subprocess.run(command, env=env, capture_output=True, text=True, stdin=subprocess.DEVNULL)
        assert (tmp_path / "found.json").exists(), done.stdout[-1500:] + done.stderr[-1500:]
        found = json.loads((tmp_path / "found.json").read_text())
        assert "traceback" not in found, found["traceback"]
        assert "Mod/cadbal" not in done.stderr, done.stderr[-1500:]  # as a traceback from a slot would say
        return found

    return run


def test_balancing(in_freecad):
    found = in_freecad("balancing")
    assert (found["status"], found["source"], found["labels"]) == ("pass", "given", ["Wheel balanced"])
    assert found["centre"][:2] == approx([0, 0], abs=5e-4)
    assert (found["shown"], found["undone"]) == (False, [0, True])
    words = "Select the solid", "Did you mean 'steel'", "was not found", "stopped without an answer"
    assert all(own in error for own, error in zip(words, found["errors"]))


def test_the_panel_keeps_the_window_alive(in_freecad):
    found = in_freecad("balancing", window=True)
    assert found["message"].startswith("PASS") and '"source": "given"' in found["source"]
    assert found["ticks"] > 10


def test_tuning_a_partdesign_body(in_freecad, tmp_path):
    found = in_freecad("tuning")
    before, radius = found["before"], "WebSketch.Constraints.radius"
    assert found["check"]["engine"]["existing_balance_factor"] == approx(crank_factor(44))
    assert not any(key.startswith("OtherWebSketch") or key == "Web.Length" for key in before["values"])
    for name in ("radius", "cell", "both", "short", "length", "broken"):
        own = found[name]
        assert own["again"]["before"]["unbalance_g_mm"] == approx(own["result"]["after"]["unbalance_g_mm"])
        assert own["undone"] == before and own["is_same_process"]
        assert own["after"]["undos"] == before["undos"] + (name != "length")
    assert found["radius"]["after"]["values"] == before["values"] | {radius: round(crank_radius(), 2)}
    assert crank_factor(44, thickness=found["cell"]["after"]["values"]["Sizes.thickness"]) == approx(
        0.55, abs=1e-3
    )
    assert crank_factor(*found["both"]["result"]["parameters"].values()) == approx(0.55, abs=1e-3)
    assert "upper bound of 46" in found["short"]["result"]["tuning"]["limit"]
    assert any(own["failure"] for own in found["broken"]["result"]["tuning"]["rebuilds"])
    assert found["stopped"] == found["asked"] == before
    assert (asked(found["asks"]), asked(found["asks_once_tuned"])) == ("no-rods", "unknown-density")
    assert "Add the dimensions" in found["refusals"][0] and "an expression drives it" in found["refusals"][1]
    assert found["after_abandoned"]["before"] == found["check"]["before"] and "stopped" in found["abandoned"]
    noisy, strayed, spoilt, broken = found["wandering"]
    for own in (noisy, strayed, spoilt):
        assert (own["size"], own["undos"]) == (11.22, 1)
        assert own["after"]["unbalance_g_mm"] == approx(STEEL * abs(own["moment"]), abs=1e-4)
    assert [own["status"] for own in (noisy, strayed, spoilt)] == ["pass", "pass", "fail"]
    assert [has(own, "tuned-part-differs") for own in (noisy, strayed)] == [False, True]
    assert has(spoilt, "out-of-reach")
    assert (broken["size"], broken["undos"]) == (8, 0) and "Nothing was set" in broken["refusal"]
    assert found["keys"] == [3, 3, 1]  # those with no name outlast a save, and not a renumbering
    saved = found["saved"]
    assert (saved["rpm"], saved["ranges"], saved["command"]) == (6000, {radius: [40, 62, 0.5]}, "cadbal")
    assert all((tmp_path / "my crank-cadbal" / own / "report.html").exists() for own in ("check", "tune"))


def test_assemblies_with_links_roles_and_materials(in_freecad):
    found = in_freecad("assembly")
    linked, stud = found["linked"], math.pi * 4**2 * 10 * 8.5e-3
    assert [body["density_kg_m3"] for body in linked["model"]["bodies"]] == approx([2700, 8500, 8500])
    assert vector(linked["before"]) == approx(stud * (30 + 30j))
    assert complex(*linked["axis"]["direction"][:0:-1]) == approx(polar(1, -20))
    assert [body["density_kg_m3"] > 17000 for body in found["typed"]["model"]["bodies"]] == [
        False,
        True,
        False,
    ]
    assert has(found["selected"], "only-selection") and "Bore" in found["failed"]
    assert vector(found["compound"]["before"]) == approx(stud * 30 * (1 - 7850 / 8500))
    assert has(found["fused"], "merged-materials")
    assert vector(found["assembled"]["before"]) == approx(stud * 30 * 7850 / 8500)
    assert vector(found["originals"]["before"]) == approx(-stud * 30 * 7850 / 8500)
    assert has(found["assembled"], "originals-left-out")
    assert vector(found["arrayed"]["before"]) == approx(stud * 30)
    assert has(found["arrayed"], "past-tip")

    fan = cadbal.check(SAMPLES / "fan.step", material="steel", rpm=1500, grade=6.3)
    assert [own["role"] for own in found["fan"]["machine"]["bodies"]] == [
        own.role for own in fan.machine.bodies
    ]
    assert found["fan"]["before"]["utilisation"] == approx(fan.before.utilisation)
    assert has(found["fan"], "no-solid") and asked(found["lacking"]) == "no-solid"
    assert "excluded" in [own["role"] for own in found["without"]["machine"]["bodies"]]
    assert found["again"]["before"]["utilisation"] == approx(
        found["balanced"]["after"]["utilisation"], rel=1e-3
    )
    assert found["undone"] == [0, found["fan"]["before"]]


def test_the_check_and_tune_panels(in_freecad):
    found = in_freecad("panels", window=True)
    assert found["icons"] == dict.fromkeys(("cadbal_Check", "cadbal_Tune", "cadbal_Balance"), True)
    assert found["check"].startswith("FAIL") and found["closed"] == []
    assert [name for name, _ in found["drawn"]] == ["axis", "zero", "bearing", "bearing", "heavy"]
    axis, _, first, second, heavy = (points for _, points in found["drawn"])
    assert [end[:2] for end in axis] == [[0, 0], [0, 0]] and (first[0][2], second[0][2]) == (-40, 40)
    assert heavy[1][0] > 50 and heavy[1][1] == approx(0, abs=1e-3)  # towards the crankpin
    assert found["verdict"].startswith("PASS") and found["radius"] == round(crank_radius(), 2)
    assert (found["undos"], found["undone"]) == (["Tune"], [44, []])
    assert found["stale"] == ["Out of date", "44"]
    message, ranges, *radii, more_volume = found["linked"]
    assert message.startswith("PASS") and list(ranges.values()) == [[33, 63.5, 0]]
    assert (radii, more_volume) == ([found["radius"], 44], approx(0, abs=1e-6))
    assert found["elsewhere"] == ["Out of date", "This panel is for 'crank'", False]
    assert found["job_cleared"] == [0, 6000]
    assert found["remembered"] == ["WebSketch.radius", "44", "33", "55"]
    assert {"auto", "reshape", "plug"} < set(found["methods"])


def test_the_methods_come_from_the_installed_plugins(tmp_path):
    source = (SAMPLES.parent / "examples/cadbal-putty/cadbal_putty.py").read_text()
    env = with_plugin(tmp_path, source, corrections="putty = extra:PUTTY\nbroken = extra:NOTHING")
    methods = json.loads(cli("serve", env=env, input="").stdout)["choices"]["methods"]
    assert "putty" in methods and "broken" not in methods

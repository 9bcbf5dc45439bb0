"""No bad size reaches the CAD kernel, and a crash all the same ends in a message."""

import json
import math
import re
import subprocess
import sys

import cadquery as cq
import pytest

import cadbal
from cadbal.sdk import cad
from cadbal.sdk.corrections import Operation
from tests.parts import cylinder, disc, step
from tests.support import SAMPLES, cli, contents, refused, with_plugin

pytestmark = pytest.mark.slow

CRASHES = """
import ctypes
class Plugin:
    description = "reads address zero, as the kernel does with a NaN"
    def read(self, *arguments):
        ctypes.string_at(0)
    write = read
PLUGIN = Plugin()
"""
SOLIDS = {
    cad.sector: (10, 20, 45, 90, 0, 5),
    cad.rod: (10, 4, 0, 5),
    lambda x, y, start, end: cad.prism([0, x, y * 1j], start, end): (3, 4, 0, 5),
    lambda r, h, x, along: cad.turned([(0, 0), (r, 0), (0, h)], (x, 0, 0), (0, 0, along)): (3, 4, 1, 1),
}


@pytest.mark.parametrize("method", ["sector", "drill", "mill", "plug", "weights"])
def test_a_plane_whose_correction_is_clipped_to_nothing(method):
    def box(x0, x1, y0, y1, z0, z1):
        return cq.Solid.makeBox(x1 - x0, y1 - y0, z1 - z0, (x0, y0, z0))

    tube = box(-100, 100, -12, 12, -25, 25).cut(box(-100, 100, -9, 9, -22, 22), cylinder(2.5, -30, 30))
    part = tube.fuse(box(-45, 45, -18, -12, -22, 130), box(-45, 25, 12, 18, -20, 105)).clean()
    try:
        result = cadbal.balance(part, material="steel", rpm=3000, grade=6.3, method=method)
    except cadbal.CadbalError as error:
        assert method != "sector" and re.search("g·mm is missing|Choose another plane or method", str(error))
    else:
        assert result.status == "pass" or result.shortfall
        left = result.after.unbalance_g_mm / result.before.unbalance_g_mm
        assert left < 0.5 if result.corrections else left == pytest.approx(1)


@pytest.mark.parametrize("make", SOLIDS, ids=["sector", "rod", "prism", "turned"])
@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
def test_no_solid_is_made_from_a_number_that_is_not_finite(make, bad):
    sizes = SOLIDS[make]
    assert cad.BrepShape(cad.solids(make(*sizes))[0]).moments.mass > 0
    for index in range(len(sizes)):
        with refused("unsound-geometry"):
            make(*sizes[:index], bad, *sizes[index + 1 :])


@pytest.mark.parametrize(
    "make",
    [
        lambda: cad.sector(20, 20, 0, 90, 0, 5),
        lambda: cad.sector(10, 20, 0, 0, 0, 5),
        lambda: cad.sector(-1, 20, 0, 90, 0, 5),
        lambda: cad.rod(0, -4, 0, 5),
        lambda: cad.rod(0, 4, 5, 5),
        lambda: cad.prism([0, 1, 2], 0, 5),
        lambda: Operation("hole", 0, 1, 0, 10, math.nan),
        lambda: Operation("hole", 0, 1, 0, 10, 5, diameter=0),
    ],
)
def test_nothing_is_made_with_no_size(make):
    with refused("unsound-geometry"):
        make()


@pytest.fixture
def shop(tmp_path):
    """A folder with an earlier run in it, and the environment in which a plugin crashes."""
    env = with_plugin(
        tmp_path / "site", CRASHES, formats="odd = extra:PLUGIN", exporters="odd = extra:PLUGIN"
    )
    (work := tmp_path / "work").mkdir(), (tmp_path / "temporary").mkdir()
    (work / "a.odd").write_text("x")
    planes = "[[plane]]\nposition = 0\n[[plane]]\nposition = 9\n"
    (work / "field.toml").write_text(f'{(SAMPLES / "field.toml").read_text()}{planes}[model]\nfile = "a.odd"')
    cadbal.balance(SAMPLES / "lumped.toml", work / "out")
    return work, env | {"TMPDIR": str(tmp_path / "temporary")}


@pytest.mark.parametrize(
    "arguments",
    [
        "inspect a.odd --report r.html",
        "check a.odd",
        "init a.odd",
        "balance a.odd -o out",
        "loads a.odd --rpm 1 -o out",
        "shake a.odd --rpm 1 -o out",
        "field field.toml -o out",
        "balance a.step --rpm 1 --format odd -o out",  # with the model and the drawing drafted already
    ],
)
def test_every_command_reports_a_crash_and_leaves_the_files_alone(arguments, shop):
    work, env = shop
    step(disc(), work / "a.step")
    before = contents(work)
    done = cli(*arguments.split(), "--json", cwd=work, env=env)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (2, "error")
    assert "crashed" in done.stderr and len(done.stderr.splitlines()) == 1
    assert (contents(work), contents(work.parent / "temporary")) == (before, {})


def test_the_report_of_a_check_that_crashes_says_so(shop):
    work, env = shop
    assert cli("check", "a.odd", "--report", "r.html", cwd=work, env=env).returncode == 2
    assert "<b>ERROR</b>" in (page := (work / "r.html").read_text()) and "crashed" in page


def test_a_crash_is_reported_where_the_system_cannot_fork(shop):
    work, env = shop
    script = "from cadbal.cli import main, supervisor as s; s._forked = lambda work: s._spawned(); main()"
    good, bad = (
        subprocess.run(
            [sys.executable, "-c", script, "balance", path], cwd=work, env=env, capture_output=True
        )
        for path in (SAMPLES / "lumped.toml", "a.odd")
    )
    assert (good.returncode, b"DONE" in good.stdout) == (0, True)
    assert (bad.returncode, b"SIGSEGV" in bad.stderr) == (2, True)

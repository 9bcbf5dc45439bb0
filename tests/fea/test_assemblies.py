"""`--mesh auto` on rotors of several bodies, and `--solve`."""

import json
import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import cadquery as cq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import cadbal
from cadbal.fea.equations import independent
from cadbal.fea.ties import Surface
from tests.fea.engine import SQUARED
from tests.fea.solvers import calculix, mystran, totals
from tests.fea.test_decks import rows
from tests.parts import DISC_UNBALANCE, TILT, cylinder, disc, step
from tests.support import cli, has, module, omega, program, refused

pytestmark = pytest.mark.slow

STEEL = {"material": "steel", "rpm": 3000}


@pytest.fixture(autouse=True)
def gmsh():
    module("gmsh")


def fitted(play):
    """The disc is 46 mm from one bearing and 74 from the other."""
    return [cylinder(8, -50, 90), disc(8 + play)]


@pytest.mark.parametrize("play", [0.03, 0.3, 0, -0.02])
def test_a_disc_is_carried_by_its_fit(play, tmp_path):
    bodies = [body.moved(TILT) for body in fitted(play)]
    turn = np.array(cq.Matrix(TILT.wrapped.Transformation()).transposed_list()).reshape(4, 4).T
    axis = {"point": turn[:3, 3].tolist(), "direction": turn[:3, 2].tolist()}
    result = cadbal.loads(bodies, tmp_path, axis=axis, bearings=[-40, 80], mesh="auto", **STEEL)
    printed = calculix(tmp_path / "spin.inp")
    for row, share in zip(rows(tmp_path / "bearing-forces.csv"), (74 / 120, 46 / 120), strict=True):
        force = turn[:3, 0] * DISC_UNBALANCE.real * SQUARED * share
        assert [float(row[f"F{k}_N"]) for k in "xyz"] == approx(force, abs=1e-4)
        assert -totals(printed, row["name"])[0] == approx(force, abs=5e-3 * np.linalg.norm(force))
    assert not has(result, "loose-body-bonded")


def test_mystran_solves_the_bonds_too(tmp_path):
    job = {"loads": {"element_size": 25, "formats": "nastran"}}
    cadbal.loads(fitted(0.03), tmp_path, bearings=[-40, 80], mesh="auto", job=job, **STEEL)
    expected = -DISC_UNBALANCE.real * SQUARED * np.array([74, 46]) / 120
    assert mystran(tmp_path / "spin.bdf")[[0, 2], 0] == approx(expected, rel=0.02)


def test_a_body_in_the_air_is_refused(tmp_path):
    bodies = [*fitted(0), cylinder(4, 40, 45, 35)]
    with refused("load-has-no-path"):
        cadbal.loads(bodies, tmp_path, include=["*"], mesh="auto", **STEEL)


@given(st.integers(0, 10**6), st.sampled_from([3, 4, 6, 8]))
def test_chained_ties_let_the_whole_move_rigidly_and_keep_one_term_each_to_themselves(seed, count):
    rng = np.random.default_rng(seed)
    corners = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)[: 3 if count in (3, 6) else 4]
    face = np.vstack([corners, (corners + np.roll(corners, -1, axis=0)) / 2])[:count]
    points = np.vstack([face + rng.normal(0, 0.01, face.shape) for _ in range(3)])
    faces, ids = np.arange(3 * count).reshape(3, count), np.arange(3 * count)
    ties = [tie for a, b in ((2, 1), (1, 0)) for tie in Surface(points, [faces[[b]]]).ties(faces[a], 0.5)]
    found = independent([own for tie in ties for own in tie.constraints(points, ids)], [], set())
    motion = rng.normal(size=3) + np.cross(rng.normal(size=3), points)
    assert len(found) == 6 * count
    assert [own.coefficients @ motion[own.nodes, own.directions - 1] for own in found] == approx(
        [0] * 6 * count, abs=1e-8
    )
    assert max(own.nodes[1:].max() for own in found) < count


def test_a_spinning_ring_has_the_textbooks_stress_and_yield_speed(tmp_path):
    program("ccx")
    source = step(cylinder(100, 0, 6).cut(cylinder(25, -1, 7)), tmp_path / "a.step")
    (tmp_path / "a.toml").write_text("[loads]\nyield_strength = '0.5 GPa'\nelement_size = 10\nunits = 'si'")
    flags = [
        "--material",
        "steel",
        "--rpm",
        9000,
        "--job",
        tmp_path / "a.toml",
        "--report",
        tmp_path / "a.html",
    ]
    done = cli("loads", source, "--solve", "-o", tmp_path / "out", *flags)
    solved = json.loads((tmp_path / "out/result.json").read_text())["solved"]
    hoop = 7.85e-9 * omega(9000) ** 2 * (3.3 * 100**2 + 0.7 * 25**2) / 4
    peak = solved["peak"]
    assert (peak["stress_MPa"], math.hypot(*peak["point_mm"][:2])) == approx((hoop, 25), rel=0.04)
    assert peak["yield_speed_rpm"] == approx(9000 * (500 / hoop) ** 0.5, rel=0.02)
    assert solved["reactions_agree"] and "Peak stress" in done.stdout
    assert (tmp_path / "out/stress.png").read_bytes()[1:4] == b"PNG"
    assert "data:image/png;base64,iVBOR" in (tmp_path / "a.html").read_text()


def test_the_reactions_stand_beside_ours_and_a_sharp_corner_is_named(tmp_path):
    program("ccx")
    rotor = cylinder(6, 0, 160).fuse(cylinder(30, 50, 75, 9, 12)).clean()
    result = cadbal.loads(rotor, tmp_path, bearings=[10, 150], solve=True, **STEEL)
    forces = 7.85e-3 * math.pi * 900 * 25 * 15 * SQUARED * np.array([87.5, 52.5]) / 140
    for bearing, force in zip(result.solved.bearings, forces, strict=True):
        assert (bearing.force_N, bearing.solver_force_N) == approx((force, force), rel=5e-3)
        assert bearing.solver_angle_deg == approx(math.degrees(math.atan2(12, 9)), abs=0.3)
    assert (result.solved.peak.place, result.solved.peak.yield_strength_MPa) == ("sharp corner", 235)
    assert result.solved.peak_in_plain_metal.stress_MPa < result.solved.peak.stress_MPa
    assert has(result, "stress-at-singularity")


def test_solve_is_refused_at_once_without_calculix(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with refused("no-solver"):
        cadbal.loads(disc(), tmp_path, solve=True, **STEEL)


def test_elements_are_counted_before_they_are_made(tmp_path):
    with refused("over-limit", size_mm=0.005, most_elements=1000000):
        cadbal.loads(disc(), tmp_path, mesh="auto", job={"loads": {"element_size": 0.005}}, **STEEL)


def meshers(folder):
    def command(path):
        try:
            return path.read_text()
        except OSError:
            return ""

    return [
        text
        for text in map(command, Path("/proc").glob("[0-9]*/cmdline"))
        if "run_gmsh" in text and str(folder) in text
    ]


def waited(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM])
def test_the_mesher_ends_with_cadbal(stop, tmp_path):
    step(disc(), tmp_path / "a.step")
    (tmp_path / "a.toml").write_text(
        "[model]\nfile='a.step'\n[rotor]\nrpm=1\n[loads]\nmesh='auto'\nelement_size=0.85"
    )
    command = [sys.executable, "-m", "cadbal", "loads", tmp_path / "a.toml", "-o", tmp_path / "out"]
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(tmp_path)}) as running:
        assert waited(lambda: len(meshers(tmp_path)) == 2)
        running.send_signal(stop)
    assert waited(lambda: not meshers(tmp_path))
    assert not list(tmp_path.rglob("mesh.npz"))

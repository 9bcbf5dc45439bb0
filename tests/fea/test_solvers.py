import json
import math
import os
import re
import subprocess

import cadquery as cq
import meshio
import numpy as np
import pytest
from pytest import approx

import cadbal
from tests.fea.engine import ENGINE, SQUARED, shaking
from tests.fea.solvers import calculix, displacements, mystran, on_springs, totals
from tests.parts import DISC_UNBALANCE, TILT, TWO_DISCS, cylinder, disc, gmsh_mesh, step, two_discs
from tests.support import SAMPLES, absent, has, module, omega, refused, stated


def eccentric():
    return cylinder(12, 0, 160).fuse(cylinder(40, 50, 75, 3, 4)).clean()


ECCENTRIC = 7.85e-3 * math.pi * 1600 * 25 * (3 + 4j)


def spin(folder):
    printed = calculix(folder / "spin.inp")
    return np.array([totals(printed, name)[0] for name in ("BEARING_1", "BEARING_2")])


@pytest.mark.parametrize(("units", "newtons"), [("mm-t-s", 1), ("si", 1), ("in-lbf-s", 4.4482216)])
def test_calculix_solves_the_spin_deck(units, newtons, tmp_path):
    module("gmsh")
    result = cadbal.loads(
        eccentric(), tmp_path, material="steel", rpm=3000, bearings=[20, 140], mesh="auto", units=units
    )
    reactions = spin(tmp_path) * newtons
    assert reactions[:, 0] + 1j * reactions[:, 1] == approx(
        -ECCENTRIC * SQUARED * np.array([77.5, 42.5]) / 120, rel=5e-3
    )
    assert result["mesh"]["difference_g_mm"] < 5e-3 * abs(ECCENTRIC)


@pytest.mark.slow
def test_balancing_a_tilted_rotor_cuts_its_reactions_fifty_fold(tmp_path):
    module("gmsh")
    options = {
        "material": "steel",
        "rpm": 3000,
        "mesh": "auto",
        "job": {"correction": {"material": "tungsten", "release": "outline"}},
    }
    cadbal.loads(eccentric().moved(TILT), tmp_path / "before", **options)
    cadbal.balance(eccentric().moved(TILT), tmp_path / "after", **options)
    before, after = spin(tmp_path / "before"), spin(tmp_path / "after")
    assert np.linalg.norm(before.sum(0)) == approx(abs(ECCENTRIC) * SQUARED, rel=5e-3)
    assert np.linalg.norm(after, axis=1).max() < np.linalg.norm(before, axis=1).min() / 50


def test_a_disc_is_held_at_its_bore_and_a_lumped_mass_is_added(tmp_path):
    module("gmsh")
    cadbal.loads(
        disc(),
        tmp_path,
        material="steel",
        rpm=3000,
        mesh="auto",
        job={"mass": [{"mass": "10 g", "radius": 45, "angle": 90, "position": 20}]},
    )
    printed = calculix(tmp_path / "spin.inp")
    assert complex(*totals(printed, "BEARING_1")[0, :2]) == approx(
        -(DISC_UNBALANCE + 450j) * SQUARED, rel=5e-3
    )
    assert totals(printed, "HUB_MOMENT")[0, 0] == approx(450 * 14 * SQUARED, rel=5e-3)


@pytest.mark.slow
def test_the_crank_deck_and_mystran(tmp_path):
    module("gmsh")
    job = SAMPLES / "single-crank.toml"
    result = cadbal.loads(job, tmp_path, mesh="auto", formats=["calculix", "nastran"], angles=[0, 75, 200])
    reactions = totals(calculix(tmp_path / "crank.inp"), "BEARING_1")
    assert np.linalg.norm(reactions, axis=1) == approx(
        np.array(result["cycle"]["bearing_loads_N"][0])[[0, 75, 200]], rel=2e-3
    )
    # At top dead centre: the crank's own unbalance, the big end, and m·r·(1 + λ).
    pull = (
        (
            cadbal.check(SAMPLES / "single-crank.step")["before"]["unbalance_g_mm"]
            + 30 * (159 + 286 * (1 + 30 / 105))
        )
        * 4
        * SQUARED
    )
    assert reactions[0, 0] == approx(-pull / 2, rel=2e-3)
    assert mystran(tmp_path / "spin.bdf")[[0, 2]] == approx(spin(tmp_path), abs=0.5)


@pytest.mark.parametrize("order", [1, 2])
def test_loads_on_the_analysts_own_mesh_keep_its_ids(order, tmp_path):
    source = step(eccentric(), tmp_path / "a.step")
    mesh = gmsh_mesh(source, tmp_path / "mine.inp", 14, order, FirstNodeTag=5001, MeshSizeFromCurvature=16)
    job = {"mass": [{"mass": 0.1, "radius": 30, "position": 50}]}
    result = cadbal.loads(
        source, tmp_path / "out", material="steel", rpm=3000, bearings=[20, 140], mesh=mesh, job=job
    )
    own = result["mesh"]["unbalance_g_mm"] * np.exp(1j * np.radians(result["mesh"]["angle_deg"]))
    assert complex(*spin(tmp_path / "out").sum(0)[:2]) == approx(-(own + 3000) * SQUARED, rel=2e-3)
    loaded = re.findall(r"^(\d+),[123],\S+e", (tmp_path / "out/spin-loads.inp").read_text(), re.MULTILINE)
    assert set(loaded) <= set(re.findall(r"^(\d+),", mesh.read_text(), re.MULTILINE))
    assert min(map(int, loaded)) >= 5001
    assert has(result, "mesh-unbalance-differs")


def test_a_mesh_of_something_else_is_refused(tmp_path):
    mesh = gmsh_mesh(step(disc(), tmp_path / "a.step"), tmp_path / "a.msh", 25)
    with refused("mesh-of-other-model"):
        cadbal.loads(eccentric(), tmp_path / "out", rpm=3000, mesh=mesh)
    assert not (tmp_path / "out").exists()


def test_bearing_forces_on_reference_nodes(tmp_path):
    cadbal.loads(two_discs(), tmp_path, material="steel", rpm=3000, id_offset=7000)
    assert "*NODE,NSET=BEARING_1\n7001," in (tmp_path / "spin.inp").read_text()
    deck, _ = on_springs(tmp_path / "spin.inp", 1e3)
    force = 1e3 * complex(*displacements(calculix(deck), "BEARING_2")[0, :2])
    assert force == approx(sum(u * (z - 25) / 150 for z, u in TWO_DISCS) * SQUARED, rel=1e-5)


def test_the_transient_deck(tmp_path):
    cadbal.loads(ENGINE, tmp_path, id_offset=1000)
    deck, names = on_springs(tmp_path / "frame-transient.inp", 1e6, 1e-12)
    printed = calculix(deck)
    total = 1e6 * sum(displacements(printed, name) for name in names)[:, :2] @ [1, 1j]
    assert total[20:] == approx(shaking(np.arange(1, 361))[20:], abs=5)


def harmonic_steps(printed, names, count):
    """Each step's real and imaginary displacements, summed over the nodes, at its first frequency."""
    return sum(displacements(printed, name) for name in names)[-4 * count :].reshape(count, 4, 3)[:, :2]


def test_the_harmonic_deck(tmp_path):
    cadbal.loads(ENGINE, tmp_path, id_offset=1000)
    stiffness, mass = 1e3, 1e-3
    loads = tmp_path / "frame-harmonic.inp"
    deck, names = on_springs(loads, stiffness, mass)
    for order, (real, imaginary) in zip((1, 2, 4), harmonic_steps(calculix(deck), names, 4)):
        expected = [
            2 * np.fft.fft(part)[order] / 360
            for part in (shaking(np.arange(360)).real, shaking(np.arange(360)).imag)
        ]
        assert (real + 1j * imaginary)[:2] * (stiffness - mass * (order * omega(3000)) ** 2) == approx(
            expected, rel=1e-3
        )


READ_DECKS = """
import json, sys
from pyNastran.bdf.bdf import read_bdf
transient, harmonic = (read_bdf(path, punch=True, debug=None) for path in sys.argv[1:])
def total(model, sid, at):
    force = [0, 0, 0]
    for card in model.dloads[sid][0].get_load_ids():
        load = model.dload_entries[card][0]
        force[model.dareas[load.excite_id].components[0] - 1] += at(load)
    return [[complex(f).real, complex(f).imag] for f in force]
print(json.dumps([total(transient, 900001, lambda load: load.tid_ref.y[40]),
                  total(harmonic, 900002, lambda load: complex(load.tc_ref.y[0], load.td_ref.y[0])),
                  float(harmonic.frequencies[900002][0].freqs[0])]))
"""


def test_pynastran_parses_the_dynamic_decks(tmp_path):
    python = os.environ.get("PYNASTRAN_PYTHON") or absent("pyNastran (PYNASTRAN_PYTHON)")
    cadbal.loads(ENGINE, tmp_path, formats=["nastran"])
    done = subprocess.run(
        [python, "-c", READ_DECKS, tmp_path / "frame-transient.bdf", tmp_path / "frame-harmonic.bdf"],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    at_40, second, frequency = json.loads(done.stdout.splitlines()[-1])
    assert complex(at_40[0][0], at_40[1][0]) == approx(shaking(np.array(40.0)))
    assert complex(*second[0]) == approx(2 * np.fft.fft(shaking(np.arange(360)).real)[2] / 360)
    assert frequency == 100


def test_every_format_has_a_header_and_safe_names(tmp_path):
    module("gmsh")
    hostile = cq.Assembly(eccentric(), name="=cmd|' /C x'!A0,\n*STEP\n/EXIT é")
    formats = ["calculix", "abaqus", "nastran", "ansys", "vtu", "csv"]
    result = cadbal.loads(
        hostile, tmp_path, material="steel", rpm=3000, mesh="auto", formats=formats, units="si"
    )
    for name in set(result["outputs"]) - {"result.json"}:
        text = (tmp_path / name).read_text()
        assert "Units: m" in text and "right-handed" in text and "cmd|" not in text and "/EXIT" not in text
    assert all(
        len(field) <= 20
        for line in (tmp_path / "spin.inp").read_text().splitlines()
        if line[0] != "*" and "," in line
        for field in line.split(",")
    )
    grid = meshio.read(tmp_path / "spin.vtu")
    assert (len(grid.cells_dict["tetra10"]), grid.points[:, 2].max()) == (
        result["mesh"]["elements"],
        approx(0.16),
    )
    for name in ("spin-abaqus.inp", "spin.bdf"):
        assert cadbal.inspect(tmp_path / name)["model"]["mass_kg"] == approx(
            result["mesh"]["mass_kg"], rel=1e-6
        )
    stations = np.genfromtxt(tmp_path / "stations.csv", delimiter=",", skip_header=9)[-3:]
    assert stations[:, 2].sum() == approx(result["model"]["mass_kg"])


def test_a_pins_force_is_a_pressure_with_exact_resultants():
    from cadbal.fea.spread import bearing_pressure

    rng = np.random.default_rng(1)
    angles = rng.uniform(0, 2 * np.pi, 300)
    arms = np.column_stack([15 * np.cos(angles), 15 * np.sin(angles), rng.uniform(-10, 10, 300)])
    forces = bearing_pressure(arms, np.ones(300), np.array([0, 0, 1.0]), np.array([300, -400, 0.0]))
    assert (*forces.sum(0), *np.cross(arms, forces).sum(0)) == approx((300, -400, 0, 0, 0, 0), abs=1e-8)
    assert not forces[arms @ [300, -400, 0] > 0].any()
    assert ((forces * arms).sum(1) <= 0).all()


def test_named_sets_take_the_place_of_the_geometry(tmp_path):
    source = step(eccentric(), tmp_path / "a.step")
    mesh = gmsh_mesh(source, tmp_path / "mine.inp", 14)
    points = meshio.read(mesh).points
    with mesh.open("a") as file:
        for name, at in (("Left", 0), ("Right", 160)):
            print(
                f"*NSET,NSET={name}", *np.flatnonzero(abs(points[:, 2] - at) < 1e-6) + 1, sep="\n", file=file
            )
    options = {"material": "steel", "rpm": 3000, "bearings": [0, 160], "mesh": mesh}
    cadbal.loads(source, tmp_path / "out", job={"loads": {"bearing_sets": ["left", "right"]}}, **options)
    assert spin(tmp_path / "out")[:, :2] @ [1, 1j] == approx(
        -ECCENTRIC * SQUARED * np.array([97.5, 62.5]) / 160, rel=5e-3
    )
    with refused("unknown-node-set", nearest="LEFT"):
        cadbal.loads(source, tmp_path / "out", job={"loads": {"bearing_sets": ["lef", "right"]}}, **options)


def test_the_unbalance_over_a_range_of_speeds(tmp_path):
    job = stated("rotor-on-frame") | {"loads": {"speeds": ["5 Hz", "25 Hz"], "speed_steps": 3}}
    cadbal.loads(job, tmp_path, id_offset=1000)
    stiffness, mass = 1e3, 1e-3
    deck, names = on_springs(tmp_path / "frame-sweep.inp", stiffness, mass)
    for hertz, (real, imaginary) in zip((5, 15, 25), harmonic_steps(calculix(deck), names, 3), strict=True):
        squared = (2 * math.pi * hertz) ** 2
        force = (real + 1j * imaginary)[:2] * (stiffness - mass * squared)
        assert force == approx(0.3242 * squared * np.array([1, -1j]), rel=1e-3)


@pytest.mark.parametrize(("name", "way"), [("frame-sweep", 1), ("frame-sweep-couple", -1)])
def test_the_permitted_unbalance_on_a_mass_and_a_spring(name, way, tmp_path):
    rotor = {"rpm": 3000, "grade": 6.3, "bearings": [0, 500]}
    table = {"speeds": ["100 Hz", "200 Hz"], "speed_steps": 2, "unbalance": "permitted"}
    job = {"mass": [{"mass": 40, "radius": 0, "position": 200}], "rotor": rotor, "loads": table}
    cadbal.loads(job, tmp_path, id_offset=1000)
    stiffness, mass = 1e3, 1e-3  # it resonates at 159 Hz
    deck, names = on_springs(tmp_path / f"{name}.inp", stiffness, mass)
    printed, whole = calculix(deck), 40e-3 * 6.3 / (100 * math.pi)  # t·mm
    for bearing, share in zip(names, (0.6, 0.4 * way), strict=True):
        for hertz, (real, imaginary) in zip((100, 200), harmonic_steps(printed, [bearing], 2), strict=True):
            squared = (2 * math.pi * hertz) ** 2
            expected = share * whole * squared / (stiffness - mass * squared)
            assert (real + 1j * imaginary)[:2] == approx(expected * np.array([1, -1j]), rel=2e-3)

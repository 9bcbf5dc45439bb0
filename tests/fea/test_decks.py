"""Files that no solver checks, read as their formats define and compared with closed forms."""

import csv
import itertools
import re

import meshio
import numpy as np
import pytest
from pytest import approx

import cadbal
from tests.fea.engine import ENGINE, SQUARED, shaking
from tests.support import omega, polar

ORDERS = pytest.mark.parametrize("order", [1, 2])
AXIS_POINT = np.array([-20.0, 5.0, 0.0])
CORNERS = np.array([(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
# The two corners that each mid-side node lies between, counted from 1.
VTK_EDGES = "12 23 34 41 56 67 78 85 15 26 37 48"
CHEXA_EDGES = "12 23 34 41 15 26 37 48 56 67 78 85"


def midpoints(corners, edges):
    return np.array([(corners[int(a) - 1] + corners[int(b) - 1]) / 2 for a, b in edges.split()])


def amplitudes(order):
    """The a of x, y and z, where each part of the shaking force is Re(a·e^(i·order·θ))."""
    force = shaking(np.arange(360))
    return [*(2 * np.fft.fft(part)[order] / 360 for part in (force.real, force.imag)), 0]


def rows(path):
    return list(csv.DictReader(line for line in path.read_text().splitlines() if line[0] != "#"))


def cards(path, name):
    """The fields of each large-field Nastran card of this name."""
    found = re.findall(rf"^{name}\*.*\n(?:\*.*\n)*", path.read_text(), re.MULTILINE)
    return [
        [line[at : at + 16].strip() for line in card.splitlines() for at in range(8, 72, 16)]
        for card in found
    ]


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("engine")
    cadbal.loads(ENGINE, folder, formats=["abaqus", "ansys", "csv"])
    return folder


@pytest.fixture(scope="module")
def bar(tmp_path_factory):
    """Second-order bricks, spun about a line that misses the origin."""
    folder = tmp_path_factory.mktemp("bar")
    brick = np.vstack([CORNERS, midpoints(CORNERS, VTK_EDGES)])
    places = [10 * (brick + corner) for corner in itertools.product(range(2), range(2), range(16))]
    points, nodes = np.unique(np.concatenate(places), axis=0, return_inverse=True)
    mesh = folder / "bar.vtu"
    meshio.Mesh(points, [("hexahedron20", nodes.reshape(-1, 20))]).write(mesh)
    cadbal.loads(
        mesh,
        folder / "out",
        material="steel",
        rpm=3000,
        bearings=[0, 160],
        mesh=mesh,
        formats=["nastran", "vtu"],
        job={"rotor": {"axis": {"point": AXIS_POINT.tolist(), "direction": [0, 0, 1]}}},
    )
    return folder / "out"


@ORDERS
def test_abaqus_harmonic_loads_sum_to_the_shaking_force(engine, order):
    step = (engine / "frame-harmonic.inp").read_text().split(f"** order {order}\n")[1].split("*END STEP")[0]
    total = np.zeros(3, complex)
    for option, part in (("REAL", 1), ("IMAGINARY", 1j)):
        for line in step.split(f"*CLOAD,{option}\n")[1].split("*")[0].splitlines():
            _, direction, value = line.split(",")
            total[int(direction) - 1] += part * float(value)
    assert total == approx(amplitudes(order))
    assert float(re.search(r"DYNAMICS,DIRECT\n([^,]+)", step)[1]) == approx(50 * order)


@ORDERS
def test_ansys_harmonic_loads_sum_to_the_shaking_force(engine, order):
    step = (engine / "frame-harmonic.apdl").read_text().split(f"! order {order}\n")[1].split("SOLVE")[0]
    total = np.zeros(3, complex)
    for letter, real, imaginary in re.findall(r"^F,\d+,F(.),(.+),(.+)", step, re.MULTILINE):
        total["XYZ".index(letter)] += complex(float(real), float(imaginary))
    assert total == approx(amplitudes(order))
    assert float(re.search(r"HARFRQ,(.+)", step)[1]) == approx(50 * order)


@ORDERS
def test_csv_amplitudes_and_phases_sum_to_the_shaking_force(engine, order):
    own = [row for row in rows(engine / "frame-harmonic.csv") if row["step"] == f"order {order}"]
    total = [sum(polar(float(r[f"F{k}_N"]), float(r[f"phase_{k}_deg"])) for r in own) for k in "xyz"]
    assert total == approx(amplitudes(order))


def test_transient_forces_come_at_their_times_in_seconds(engine):
    table = rows(engine / "frame-transient.csv")
    times = np.array([float(row["time_s"]) for row in table])
    x, y = (
        np.array([sum(float(row[name]) for name in row if name.endswith(f"_F{k}_N")) for row in table])
        for k in "xy"
    )
    assert (times[0], times[-1]) == approx((0, 60 / 3000))
    assert x + 1j * y == approx(shaking(np.degrees(omega(3000) * times)))


@pytest.mark.parametrize(("units", "unit", "length"), [("mm-t-s", "mm", 1), ("si", "m", 1e-3)])
def test_the_spin_case_puts_the_bobweights_pull_on_nodes_at_the_bearings(units, unit, length, tmp_path):
    cadbal.loads(ENGINE, tmp_path, formats=["csv"], units=units)
    table = rows(tmp_path / "spin.csv")
    pull = (300 + 500 / 2) * 40 * SQUARED
    assert [float(row[f"z_{unit}"]) for row in table] == approx([-40 * length, 60 * length])
    assert [float(row["Fx_N"]) for row in table] == approx([0.6 * pull, 0.4 * pull])


@pytest.mark.parametrize(
    ("units", "modulus", "density"),
    [("mm-t-s", 210e3, 7.85e-9), ("si", 210e9, 7850), ("in-lbf-s", 30.458e6, 7.3454e-4)],
)
def test_a_meshs_material_is_in_the_decks_units(bar, units, modulus, density, tmp_path):
    mesh = bar.parent / "bar.vtu"
    cadbal.loads(
        mesh, tmp_path, material="steel", axis="z", rpm=3000, bearings=[0, 160], mesh=mesh, units=units
    )
    deck = "".join(path.read_text() for path in tmp_path.glob("*.inp"))
    written = [float(re.search(rf"\*{card}\n([^,\n]+)", deck)[1]) for card in ("ELASTIC", "DENSITY")]
    assert written == approx([modulus, density], rel=1e-4)


def test_nastran_bricks_have_their_mid_side_nodes_in_its_order(bar):
    grids = {fields[0]: np.array(fields[2:5], float) for fields in cards(bar / "spin.bdf", "GRID")}
    bricks = cards(bar / "spin.bdf", "CHEXA")
    assert len(bricks) == 64
    for fields in bricks:
        points = np.array([grids[number] for number in fields[2:22]])
        assert points[8:] == approx(midpoints(points, CHEXA_EDGES))


def test_nastran_spins_in_revolutions_a_second_about_the_axis(bar):
    ((_, grid, _, *spin),) = (fields[:7] for fields in cards(bar / "spin-loads.bdf", "RFORCE"))
    (point,) = (fields[2:5] for fields in cards(bar / "spin-loads.bdf", "GRID") if fields[0] == grid)
    assert np.array([*spin, *point], float) == approx([3000 / 60, 0, 0, 1, *AXIS_POINT])


def test_vtu_acceleration_points_away_from_the_axis(bar):
    grid = meshio.read(bar / "spin.vtu")
    outward = (grid.points - AXIS_POINT) * [1, 1, 0]
    assert grid.point_data["centrifugal_acceleration"] == approx(omega(3000) ** 2 * outward)

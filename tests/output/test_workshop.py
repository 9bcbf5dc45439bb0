"""The files that go to the workshop, for a rotor that lies askew in its model."""

import csv

import cadquery as cq
import ezdxf
import pytest
import trimesh
from pytest import approx

import cadbal
from tests.parts import DISC_UNBALANCE, TILT, disc
from tests.support import STEEL, operations, vector


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    return cadbal.balance(disc().moved(TILT), folder, material="steel", rpm=3000), folder


def test_a_weights_own_files_put_it_in_its_place_on_the_model(made):
    _, folder = made
    weight = cq.importers.importStep(str(folder / "counterweight-1.step")).val()
    centre = weight.moved(TILT.inverse).Center()
    assert STEEL * weight.Volume() * complex(centre.x, centre.y) == approx(-DISC_UNBALANCE, rel=2e-3)
    assert trimesh.load(folder / "counterweight-1.stl").center_mass == approx(
        weight.Center().toTuple(), abs=0.05
    )


def test_a_weights_profile_is_drawn_true_to_size_about_the_axis(made):
    result, folder = made
    (op,) = operations(result)
    arcs = ezdxf.readfile(folder / "counterweight-1.dxf").modelspace().query("ARC")
    assert sorted(arc.dxf.radius for arc in arcs) == approx([op["inner_radius_mm"], op["radius_mm"]])
    assert [arc.dxf.center.magnitude for arc in arcs] == approx([0, 0], abs=1e-6)


def test_each_column_of_the_list_of_operations_holds_what_it_is_headed(made):
    result, folder = made
    (op,) = operations(result)
    (row,) = csv.DictReader((folder / "operations.csv").read_text("utf-8-sig").splitlines())
    assert row.pop("plane") == "1"
    for heading, cell in row.items():
        value = op[heading]
        assert (
            float(cell) == approx(float(value)) if isinstance(value, float | bool) else cell == (value or "")
        )


def test_the_job_that_checks_the_written_model_keeps_its_lumped_masses(tmp_path):
    job = {"mass": [{"mass": "10 g", "radius": 20, "angle": 90, "position": 6}]}
    result = cadbal.balance(disc(), tmp_path, job=job, material="steel", axis="z")
    assert vector(result["before"]) == approx(DISC_UNBALANCE + 200j)
    assert cadbal.check(tmp_path / "balanced.toml").before.unbalance_g_mm < 0.5

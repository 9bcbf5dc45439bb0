"""Where metal gets cut: what must stay whole, and the checks on what the CAD kernel gives back."""

import math
import time
from dataclasses import replace

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

import cadbal
from cadbal.correction.build import cad, written
from cadbal.correction.build.mesh import MeshModeller
from cadbal.geometry.axis import NAMED_AXES
from cadbal.geometry.brep.primitives import rod
from cadbal.geometry.part import load_part
from cadbal.job.rotor import ModelTable
from cadbal.notes import Notes
from cadbal.sdk.corrections import Operation
from tests.parts import cylinder, disc, stl, two_discs
from tests.support import STEEL, contents, has, operations, polar, refused, residual

ENGINE = {"rod_length": 105, "reciprocating_mass": 0.3, "rotating_mass": 0.15}


def made(result):
    return [child.obj for child in result.assembly.children]


@pytest.mark.parametrize("method", ["drill", "plug"])
@pytest.mark.parametrize(("face", "direction"), [(0, "axial +"), (12, "axial -")])
def test_an_axial_hole_is_where_its_dimensions_say(method, face, direction):
    job = {"plane": [{"position": face}], "correction": {"method": method, "radius": 40}}
    result = cadbal.balance(disc(), job=job, material="steel")
    for hole in operations(result):
        assert (hole["position_mm"], hole["direction"]) == (face, direction)
        centre, end = polar(40, hole["angle_deg"]), face + hole["depth_mm"] * (1 if face == 0 else -1)
        stated = cylinder(hole["diameter_mm"] / 2, *sorted((face, end)), centre.real, centre.imag)
        assert stated.intersect(disc()).Volume() == approx(stated.Volume())
        assert stated.intersect(made(result)[0]).Volume() == approx(0, abs=1e-6)


@pytest.mark.parametrize(("face", "direction"), [(0, "axial -"), (12, "axial +")])
def test_a_weight_and_its_screws_are_where_their_dimensions_say(face, direction):
    result = cadbal.balance(disc(), job={"plane": [{"position": face, "bolts": 2}]}, material="steel")
    weight, *screws = operations(result)
    box, top = made(result)[1].BoundingBox(), face + weight["depth_mm"] * (1 if face else -1)
    assert (weight["direction"], [box.zmin, box.zmax]) == (direction, approx(sorted((face, top)), abs=1e-3))
    assert {screw["direction"] for screw in screws} == {"axial +", "axial -"} - {direction}


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"method": "drill", "direction": "radial"},
        {"method": "drill", "direction": "axial"},
        {"method": "mill", "form": "pocket"},
        {"method": "mill", "form": "arc"},
    ],
    ids=str,
)
def test_the_metal_that_carries_a_pin_through_its_webs_is_never_cut(keys):
    """Round webs and a heavy rod put the whole need for cutting behind the pin."""
    webs = [cylinder(60, at, at + 20) for at in (0, 50)]
    crank = cylinder(20, -40, 0).fuse(*webs, cylinder(18, 20, 50, 38), cylinder(20, 70, 110)).clean()
    result = cadbal.balance(crank, job={"engine": ENGINE, "correction": keys}, material="steel")
    assert operations(result)
    for core in (cylinder(18, 0, 70, 38), cylinder(20, -40, 20), cylinder(20, 50, 110)):
        assert core.intersect(made(result)[0]).Volume() == approx(core.Volume())


@pytest.mark.parametrize(
    "keys", [{"direction": "radial"}, {"direction": "axial"}, {"form": "arc"}, {"form": "pocket"}], ids=str
)
def test_nothing_is_cut_in_a_keep_out_zone(keys):
    job = {"keep_out": [{"inner_radius": 42, "angles": [170, 190]}]}
    job["correction"] = keys | {"method": "mill" if "form" in keys else "drill"}
    zone = (
        cq.Solid.makeCylinder(50, 12, angleDegrees=20)
        .rotate((0, 0, 0), (0, 0, 1), 170)
        .cut(cylinder(42, 0, 12))
    )
    try:
        result = cadbal.balance(disc(), job=job, material="steel")
    except cadbal.CadbalError as error:
        assert keys == {"form": "arc"} and "is missing" in str(error)
    else:
        assert operations(result) and zone.intersect(made(result)[0]).Volume() == approx(zone.Volume())


@pytest.mark.parametrize("planes", [None, [39, 63]])
def test_no_weight_stands_in_a_rods_path(planes):
    """Plates on the webs' inner faces would have all the room that they need."""
    webs = [cylinder(60, at, at + 20) for at in (20, 62)]
    crank = cylinder(20, -20, 20).fuse(*webs, cylinder(18, 40, 62, 30), cylinder(20, 82, 122)).clean()
    job = {"engine": ENGINE, "correction": {"seat": "face"}}
    with refused("no-place", method_name="sector"):
        cadbal.balance(crank, job=job, planes=planes, material="steel")
    job["correction"]["release"] = ["journal", "shaft-end"]
    result = cadbal.balance(crank, job=job, material="steel")
    assert len(made(result)) > 1
    for box in (weight.BoundingBox() for weight in made(result)[1:]):
        assert box.zmax <= 40.001 or box.zmin >= 61.999


def test_no_weight_stands_in_a_rods_path_where_the_model_has_no_pin():
    job = {
        "engine": ENGINE
        | {
            "crank_radius": 30,
            "reciprocating_mass": 0.01,
            "rotating_mass": 0.01,
            "cylinder": [{"position": 13, "crank_angle": 0}],
        }
    }
    with_rod = cadbal.balance(disc(), job=job, planes=[12], material="steel")
    assert all(weight.BoundingBox().zmax <= 13 - 4.5 + 1e-3 for weight in made(with_rod)[1:])
    assert len(made(with_rod)) > 1


def test_no_weight_stands_at_a_bearing():
    result = cadbal.balance(two_discs(), bearings=[49, 151], material="steel")
    assert {op["position_mm"] for op in operations(result)} == {74, 126}


@pytest.fixture(params=["cad", "mesh"])
def modeller(request, tmp_path):
    if request.param == "cad":
        return cad.CadModeller(load_part(ModelTable(), disc(), Notes()).bodies, NAMED_AXES["z"])
    table = ModelTable(file=stl(disc(), tmp_path / "a.stl"))
    return MeshModeller(load_part(table, None, Notes()).bodies, NAMED_AXES["z"])


def hole(centre, diameter=6, depth=5):
    tool, volume = rod(centre, diameter, -1, depth), math.pi * diameter**2 / 4 * depth
    return Operation("hole", 0, 1, 0, abs(centre), depth, diameter, cut=tool, cut_volume=volume)


def test_a_cut_that_takes_another_volume_than_its_method_expects_is_refused(modeller):
    assert modeller.effect(hole(-30)).removed.mass == approx(STEEL / 1e3 * math.pi * 9 * 5, rel=1e-3)
    for wrong in (hole(29), replace(hole(-35), cut_volume=50)):  # into the disc's own hole; far too much
        with refused("unsound-geometry"):
            modeller.effect(wrong)


def test_cuts_that_run_into_each_other_are_refused(modeller):
    with refused("unsound-geometry"):
        modeller.corrected([("a", hole(-30)), ("b", hole(-33))])


def test_a_cut_that_parts_the_body_is_refused(modeller):
    ring = cylinder(20, -1, 13).cut(cylinder(19, -1, 13)).Solids()[0].wrapped
    with refused("unsound-geometry"):
        modeller.corrected([("a", Operation("groove", 0, 1, 0, 20, 12, cut=ring))])


def test_a_boolean_that_silently_does_nothing_is_caught(monkeypatch, tmp_path):
    real = cad.cut
    monkeypatch.setattr(cad, "cut", lambda solid, tools: real(solid, [rod(900, 1, 0, 1)]))
    with refused("unsound-geometry"):
        cadbal.balance(disc(), tmp_path, method="drill")
    assert contents(tmp_path) == {}


def spoil_writing(monkeypatch, change):
    real = written.write_model
    monkeypatch.setattr(
        written, "write_model", lambda model, path: real(replace(model, bodies=change(model.bodies)), path)
    )


def test_a_model_that_reads_back_without_its_weight_is_not_delivered(monkeypatch, tmp_path):
    spoil_writing(monkeypatch, lambda bodies: bodies[:1])
    with refused("written-model-differs"):
        cadbal.balance(disc(), tmp_path, material="steel")
    assert contents(tmp_path) == {}


def moved(body, *by):
    return replace(body, shape=type(body.shape)(cq.Shape.cast(body.shape.solid).moved(*by).wrapped))


def test_a_model_that_reads_back_with_its_weight_sunk_in_is_not_delivered(monkeypatch):
    spoil_writing(monkeypatch, lambda bodies: (bodies[0], moved(bodies[1], 0, 0, -1)))
    with refused("corrections-collide"):
        cadbal.balance(disc(), planes=[12], material="steel")


def test_the_verdict_is_that_of_the_written_file_and_not_of_the_plan(monkeypatch):
    spoil_writing(monkeypatch, lambda bodies: (bodies[0], moved(bodies[1], 0, 0, 0, 0, 0, 60)))
    result = cadbal.balance(disc(), material="steel", rpm=3000, grade=2.5, bearings=[])
    assert (result.status, residual(result)) == ("fail", approx(1, rel=2e-3))


def test_overlaps_are_measured_the_same_on_a_slow_machine(monkeypatch):
    pair = cq.Compound.makeCompound([cylinder(8.2, -20, 40), disc(), cylinder(5.1, 0, 12, 30)])
    quick, clock = cadbal.check(pair, material="steel"), iter(np.arange(0, 1e9, 1e3))
    for name in ("time", "monotonic", "perf_counter", "process_time"):
        monkeypatch.setattr(time, name, lambda: float(next(clock)))
    slow = cadbal.check(pair, material="steel")
    monkeypatch.undo()
    assert slow.data == quick.data
    assert has(slow, "overlap", volume_mm3=math.pi * (8.2**2 - 64) * 12)

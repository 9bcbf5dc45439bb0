import csv
import math

import cadquery as cq
import ezdxf
import numpy as np
import pytest
import trimesh
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from pytest import approx

import cadbal
from sample_models.crankshafts import single
from tests.corrections.rotors import LIGHT
from tests.parts import DISC_UNBALANCE, TILT, cylinder, disc, step, two_discs
from tests.support import (
    CLOSEST,
    SAMPLES,
    asked,
    has,
    operations,
    polar,
    real_model,
    refusal,
    refused,
    remedies,
    residual,
    vector,
)

STEEL = {"material": "steel"}


def balanced(shape, output=None, job=None, **correction):
    return cadbal.balance(shape, output, job={"correction": correction, **(job or {})}, **STEEL)


def solids(path):
    return cq.Compound.makeCompound(cq.importers.importStep(str(path)).vals()).Solids()


def unbalance_by_occt(path, result, densities):
    """The written file measured by OCCT's adaptive integration, which is sound on plain faces."""
    total = np.zeros(3)
    for solid, density in zip(solids(path), densities):
        properties = GProp_GProps()
        BRepGProp.VolumeProperties_s(solid.wrapped, properties, 1e-10)
        total += (
            density
            * properties.Mass()
            * (np.array(properties.CentreOfMass().Coord()) - result["axis"]["point_mm"])
        )
    return np.linalg.norm(np.cross(total, result["axis"]["direction"]))


@pytest.mark.parametrize("method", ["sector", "drill", "mill", "plug"])
@pytest.mark.parametrize("pose", [cq.Location(), TILT], ids=["upright", "tilted"])
def test_each_method_balances_the_sample_rotor(method, pose, tmp_path):
    rotor = cq.importers.importStep(str(SAMPLES / "pump-rotor.step")).val().moved(pose)
    result = cadbal.balance(rotor, tmp_path, job=CLOSEST, rpm=3000, grade=2.5, method=method, **STEEL)
    assert result.status == "pass"
    # Half a step of 0.1° is 0.087% of a correction, and a hole's depth adds its own rounding.
    assert residual(result) < (1e-3 if method == "sector" else 1.5e-3)
    densities = [7.85e-3] + [17.5e-3 if method == "plug" else 7.85e-3] * 9
    again = cadbal.check(tmp_path / "balanced.step", rpm=3000, grade=2.5)
    assert unbalance_by_occt(tmp_path / "balanced.step", result, densities) == approx(
        again["as_drawn"]["unbalance_g_mm"], abs=0.05
    )
    assert again["before"]["grade_mm_s"] == approx(result["after"]["grade_mm_s"], rel=1e-4)
    part, *added = solids(tmp_path / "balanced.step")
    assert part.isValid()
    for piece in added:
        assert piece.distance(part) < 1e-6
        assert piece.intersect(part).Volume() < 1e-6 * piece.Volume()


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"method": "drill", "direction": "radial"},
        {"method": "drill", "direction": "axial", "drills": "inch", "point_angle": 135},
        {"method": "mill", "form": "arc"},
        {"method": "mill", "form": "pocket"},
        {"method": "sector", "thickness": [2, 3]},
        {"method": "sector", "bolts": 2, "bolt": "M3", "material": "brass"},
        {"method": "sector", "seat": "flank", "max_radius": 60},
    ],
    ids=lambda keys: "-".join(map(str, keys.values())),
)
def test_the_forms_of_each_method(keys):
    result = balanced(two_discs().cut(cylinder(6, 49, 75, -30), cylinder(6, 125, 151, 10, -28)), **keys)
    assert residual(result) < 1.5e-3
    for op in operations(result):
        if "direction" in keys:
            assert op["direction"].startswith(keys["direction"])
        if "drills" in keys:
            assert op["diameter_mm"] / 25.4 * 64 == approx(round(op["diameter_mm"] / 25.4 * 64))
        if "thickness" in keys:
            assert op["depth_mm"] in (2, 3)
    assert [op["kind"] for op in operations(result)].count("screw") == 2 * keys.get("bolts", 0)


def test_a_flat_against_the_closed_form():
    (op,) = operations(balanced(disc(), method="mill", form="flat"))
    # A segment's first moment is two thirds of its half-chord cubed.
    assert math.sqrt(2500 - (abs(DISC_UNBALANCE) / (7.85e-3 * 12) * 1.5) ** (2 / 3)) == approx(
        op["inner_radius_mm"], abs=0.0051
    )
    assert op["angle_deg"] == 180


def test_one_hole_against_the_closed_form_and_the_table(tmp_path):
    result = balanced(
        disc(), tmp_path, method="drill", diameter=12, radius=40, point_angle=180, direction="axial"
    )
    with (tmp_path / "operations.csv").open() as file:
        (row,) = csv.DictReader(file)
    depth = 25 * 12 * 30 / (36 * 40)
    assert [float(row[key]) for key in ("angle_deg", "radius_mm", "diameter_mm", "depth_mm")] == approx(
        [180, 40, 12, depth], abs=0.005
    )
    assert float(row["mass_kg"]) == approx(7.85e-6 * math.pi * 36 * float(row["depth_mm"]))
    assert vector(result["corrections"][0]) == approx(-DISC_UNBALANCE, rel=1e-3)
    assert result["workshop"]["worst_residual_g_mm"] == approx(
        abs(DISC_UNBALANCE) * math.hypot(0.05 / depth + 0.01, math.radians(0.25)), rel=0.05
    )


def test_several_holes_keep_their_depth_and_spacing_and_are_the_fewest():
    found = operations(
        balanced(disc(), method="drill", diameter=5, radius=44, max_depth=8, min_spacing=3, point_angle=180)
    )
    assert len(found) == math.ceil(25 * 12 * 30 / (6.25 * 8 * 44))
    assert max(op["depth_mm"] for op in found) <= 8
    centres = sorted((polar(44, op["angle_deg"]) for op in found), key=lambda centre: centre.imag)
    assert np.abs(np.diff(centres)).min() >= 8
    assert all(
        round(op["angle_deg"], 1) == op["angle_deg"] and round(op["depth_mm"], 2) == op["depth_mm"]
        for op in found
    )


@pytest.mark.parametrize(
    "keys", [{"method": "drill"}, {"method": "drill", "direction": "radial"}, {"method": "mill"}], ids=str
)
def test_a_hidden_cavity_under_the_obvious_place_is_kept_clear(keys, tmp_path):
    cavity = cq.Solid.makeBox(12, 10, 14, (-47, -5, 3))
    part = cylinder(50, 0, 20).cut(cylinder(8, -1, 21), cylinder(9, -1, 21, 30), cavity)
    result = balanced(part, tmp_path, min_wall=1.5, **keys)
    assert residual(result) < 1.5e-3
    (after,) = solids(tmp_path / "balanced.step")
    outside, inside = sorted(after.Shells(), key=lambda shell: -shell.Area())
    assert outside.distance(inside) >= 1.5


def test_keep_out_zones_and_an_envelope(tmp_path):
    zone = {"angles": [165, 195]}
    for op in operations(balanced(disc(), job={"keep_out": [zone]}, method="drill", direction="axial")):
        assert abs(op["angle_deg"] - 180) >= 15 + math.degrees(op["diameter_mm"] / 2 / op["radius_mm"])
    housing = cylinder(70, -30, 42).cut(cylinder(52, -2, 14), cylinder(36, -31, 43))
    result = balanced(
        disc(), tmp_path / "out", envelope=step(housing, tmp_path / "housing.step"), clearance=1.5
    )
    assert residual(result) < 1e-3
    assert solids(tmp_path / "out/counterweight-1.step")[0].distance(housing) >= 1.5


def test_methods_differ_from_plane_to_plane():
    planes = [{"position": 50, "method": "plug"}, {"position": 138, "method": "mill"}]
    result = balanced(two_discs(), job={"plane": planes})
    assert [(c["method"], c["position_mm"]) for c in result["corrections"]] == [("plug", 50), ("mill", 138)]
    assert residual(result) < 1.5e-3


def test_three_planes_with_a_capacity():
    rotor = two_discs().fuse(cylinder(50, 90, 110)).clean()
    planes = [{"position": 50, "max_unbalance": 60}, {"position": 90}, {"position": 150}]
    result = balanced(rotor, job={"plane": planes})
    assert residual(result) < 1e-3
    assert result["corrections"][0]["unbalance_g_mm"] <= 60.1


def test_where_it_cannot_fit_it_says_how_much_is_missing():
    result = cadbal.balance(
        disc(), job={"correction": {"max_radius": 20, "max_thickness": 2}}, rpm=3000, grade=2.5, **STEEL
    )
    assert result.status == "fail"
    assert result["shortfall"]["missing_g_mm"] == approx(result["after"]["unbalance_g_mm"])
    assert result["after"]["unbalance_g_mm"] < 0.85 * result["before"]["unbalance_g_mm"]
    assert {"correction": {"max_radius": None}} in remedies(result, "out-of-reach")


@pytest.mark.parametrize(
    ("position", "expected"),
    [
        (51, refusal("plane-on-crankpin")),
        (11, refusal("plane-at-bearing")),
        (400, refusal("no-place")),
    ],
)
def test_no_plane_on_a_pin_or_a_bearing_or_in_the_air(position, expected):
    with expected():
        cadbal.balance(single(), job={"engine": LIGHT}, planes=[position], **STEEL)


def test_weights_on_the_parts_own_bolt_circle():
    part = disc().cut(
        *[cylinder(2, -1, 13, p.real, p.imag) for k in range(8) for p in [polar(42, 10 + 45 * k)]]
    )
    free = balanced(part, method="weights")
    assert sorted(op["angle_deg"] for op in operations(free)) == [10, 325]
    assert residual(free) < 3e-3
    stock = balanced(part, method="weights", stock=["0.5 g", "1 g", "2 g"], max_per_position=2)
    assert all(round(op["added_kg"] * 2e3, 4).is_integer() for op in operations(stock))
    assert residual(stock) < 0.02


@pytest.mark.slow
def test_a_weight_on_a_propellers_blade():
    job = {"model": {"file": real_model("propeller-1045.step"), "material": "nylon"}}
    tip = cadbal.inspect(job).bodies[0].shape.skin.vertices
    x, _, z = tip[np.hypot(tip[:, 0], tip[:, 2]).argmax()]
    blade = 90 * round(math.degrees(math.atan2(x, z)) / 90)
    job |= {
        "mass": [{"mass": "0.1 g", "radius": 60, "angle": blade}],
        "correction": {"method": "weights", "radius": 60, "count": 2, "first_angle": blade},
    }
    result = cadbal.balance(job)
    assert [op["added_kg"] for op in operations(result)] == approx([1e-4], rel=0.02)


def test_the_parts_for_the_workshop(tmp_path):
    result = cadbal.balance(disc(), tmp_path, rpm=3000, **STEEL)
    (op,) = operations(result)
    volume = (
        math.radians(op["span_deg"])
        / 2
        * (op["radius_mm"] ** 2 - op["inner_radius_mm"] ** 2)
        * op["depth_mm"]
    )
    assert solids(tmp_path / "counterweight-1.step")[0].Volume() == approx(volume)
    mesh = trimesh.load(tmp_path / "counterweight-1.stl")
    assert mesh.is_volume and mesh.volume == approx(volume, rel=1e-3)
    arcs = ezdxf.readfile(tmp_path / "counterweight-1.dxf").modelspace().query("ARC")
    assert sorted(arc.dxf.radius for arc in arcs) == approx([op["inner_radius_mm"], op["radius_mm"]])
    assert [(arc.dxf.end_angle - arc.dxf.start_angle) % 360 for arc in arcs] == approx([op["span_deg"]] * 2)
    assert op["fastening_force_N"] == approx(abs(DISC_UNBALANCE) * 1e-6 * (100 * math.pi) ** 2, rel=1e-3)
    assert op["radius_mm"] <= 50
    assert len(result.assembly.children) == 2


def overhung():
    return cylinder(10, 0, 100).fuse(cylinder(50, 100, 120), cylinder(6, 120, 130, 35)).clean()


@pytest.mark.parametrize("planes", [None, [100, 120]])
def test_a_boss_on_an_overhung_disc_is_no_crankpin_to_keep_clear(planes):
    assert asked(cadbal.balance(overhung(), planes=planes, **STEEL)) == "no-rods"  # it may be a disc crank
    result = cadbal.balance(overhung(), planes=planes, accept=["no-rods"], **STEEL)
    assert residual(result) < 1e-3
    assert all(op["position_mm"] in (100, 120) for op in operations(result))


def test_a_plane_is_not_moved_to_the_far_end_of_the_shaft():
    result = cadbal.balance(two_discs(), planes=[42, 160], **STEEL)
    assert [op["position_mm"] for op in operations(result)] == [50, 150]
    assert has(result, "plane-moved", given_mm=42.0, position_mm=50.0)


def test_slugs_from_both_faces_of_a_disc_share_its_thickness():
    rotor = cylinder(10, 0, 200).fuse(cylinder(60, 90, 110)).cut(cylinder(10, 89, 111, 40)).clean()
    result = balanced(rotor, method="plug", min_wall=2, max_depth=15)
    assert residual(result) < 2e-3
    assert {op["position_mm"] for op in operations(result)} == {90, 110}
    assert max(op["depth_mm"] for op in operations(result)) <= 9


def test_no_weight_goes_on_a_journal_and_a_couple_is_named_as_missing():
    swashed = cylinder(10, 0, 200).fuse(cylinder(50, 95, 105).rotate((0, 0, 100), (1, 0, 100), 2))
    result = balanced(swashed)
    assert (result.status, result["corrections"]) == ("fail", [])
    assert result["shortfall"]["missing_g_mm"] == approx(
        sum(b.unbalance_g_mm for b in result.before.bearings)
    )
    with refused("no-place", missing_g_mm=result.shortfall.missing_g_mm):
        balanced(swashed, method="sector")

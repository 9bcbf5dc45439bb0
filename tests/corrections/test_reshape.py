"""Counterweights as part of the webs, measured by OCCT on the written solid."""

import math

import cadquery as cq
import ezdxf
import numpy as np
import pytest
from pytest import approx
from scipy.spatial import ConvexHull

import cadbal
from tests.corrections import rotors
from tests.corrections.rotors import HEAVY, LIGHT, changed, crank, extent
from tests.parts import TILT, cylinder
from tests.support import STEEL, asked, has, operations

RUN = {"material": "steel", "rpm": 3000, "grade": 6.3, "method": "reshape"}


def moment(solid):
    """In g·mm, along the throw."""
    return STEEL * solid.Volume() * solid.Center().x


def bobweight(engine):
    return 40 * (int(engine["rotating_mass"][:-2]) + 0.6 * int(engine["reciprocating_mass"][:-2]))


@pytest.mark.parametrize(
    ("weight", "engine", "kind"),
    [(74, LIGHT, "trim"), (74, HEAVY, "counterweight"), (30, LIGHT, "counterweight")],
    ids=["too heavy", "too light", "bare"],
)
def test_the_crank_is_one_solid_that_carries_its_bobweight(weight, engine, kind, tmp_path):
    result = cadbal.balance(crank(weight), tmp_path, job={"engine": engine}, max_radius=85, **RUN)
    (solid,) = cq.importers.importStep(str(tmp_path / "balanced.step")).solids().vals()
    assert result.status == "pass" and solid.isValid()
    assert abs(moment(solid) + bobweight(engine)) < result.after.permissible_g_mm / 2
    first, second = operations(result)
    assert [first[key] for key in ("kind", "radius_mm", "span_deg")] == [
        kind,
        second["radius_mm"],
        second["span_deg"],
    ]
    added, removed = changed(crank(weight), result)
    assert bool(added) != bool(removed)
    assert all(chip.Center().x < 0 for chip in added + removed)

    # The profile is the web's whole outline, closed and true to size.
    profile = cq.importers.importDXF(str(tmp_path / f"{kind}-1.dxf"), tol=1e-3).val()
    section = solid.intersect(cq.Face.makePlane(400, 400, (0, 0, -29)))
    assert profile.Area() == approx(section.Area(), rel=1e-3)
    assert {entity.dxftype() for entity in ezdxf.readfile(tmp_path / f"{kind}-1.dxf").modelspace()} >= {
        "ARC",
        "LINE",
    }


def test_a_trim_against_the_closed_form():
    result = cadbal.balance(crank(), job={"engine": LIGHT}, **RUN)
    excess, half = -moment(crank()) - bobweight(LIGHT), math.atan2(230, 132)
    # The flanks meet 12 mm beyond the axis, so the arc at R72 spans a little more than they do.
    half += math.asin(12 * math.sin(half) / 72)
    expected = (74**3 - 3 * excess / (STEEL * 36 * 2 * math.sin(half))) ** (1 / 3)
    assert operations(result)[0]["inner_radius_mm"] == approx(expected, abs=0.1)


def test_seeded_cranks_in_any_pose_are_met_or_fail():
    rng = np.random.default_rng(14)
    for _ in range(3):
        part = crank(rng.uniform(45, 78), throw := rng.uniform(34, 44))
        engine = LIGHT | {"rotating_mass": rng.uniform(0.2, 0.5), "reciprocating_mass": rng.uniform(0.3, 0.6)}
        pose = TILT * cq.Location((0, 0, 0), (0, 0, 1), rng.uniform(0, 360))
        result = cadbal.balance(part.moved(pose), job={"engine": engine}, **RUN)
        (solid,) = result.assembly.toCompound().moved(pose.inverse).Solids()
        wanted = -1e3 * throw * (engine["rotating_mass"] + 0.6 * engine["reciprocating_mass"])
        assert result.status == "pass" and abs(moment(solid) - wanted) < result.after.permissible_g_mm


def test_an_old_corner_does_not_stand_out_of_the_new_flank():
    corners = [
        rotors.prism([(-30, s * 80), (-50, s * 58), (-20, s * 48), (0, s * 60)], -40, 40) for s in (1, -1)
    ]
    engine = LIGHT | {"reciprocating_mass": 0.9, "rotating_mass": 0.8}
    result = cadbal.balance(rotors.one(crank().cut(*corners)), job={"engine": engine}, **RUN)
    weight = result.assembly.toCompound().intersect(
        rotors.prism([(-16, -99), (-16, 99), (-99, 99), (-99, -99)], 25, 26)
    )
    points = [point.toTuple()[:2] for point in weight.copy().tessellate(0.002, 0.02)[0]]
    assert ConvexHull(points).volume - weight.Volume() < 15


@pytest.mark.slow
def test_to_grow_beyond_the_part_is_said_and_a_limit_is_kept():
    grown = cadbal.balance(crank(), job={"engine": HEAVY}, **RUN)
    assert has(grown, "counterweights-grow")
    held = cadbal.balance(crank(60), job={"engine": HEAVY}, max_radius=70, **RUN)
    assert held.status == "fail" and extent(held.assembly.toCompound().Solids())[1] < 70.01
    offered = (own.keys for finding in held.findings for own in finding.remedies)
    larger = next(filter(None, (keys.get("correction", {}).get("max_radius") for keys in offered)))
    assert cadbal.balance(crank(60), job={"engine": HEAVY}, max_radius=larger, **RUN).status == "pass"


def test_a_trim_stops_short_of_a_hole_and_names_it():
    engine = LIGHT | {"reciprocating_mass": 0.25, "rotating_mass": 0.2}
    result = cadbal.balance(rotors.one(crank().cut(cylinder(8, -40, 40, -58))), job={"engine": engine}, **RUN)
    assert result.status == "fail" and operations(result)[0]["inner_radius_mm"] > 68
    assert "set by the Ø16 hole" in result["shortfall"]["message"]


def test_a_crank_with_no_rods_is_asked_for_its_bobweight(tmp_path):
    result = cadbal.balance(crank(), tmp_path, **RUN | {"method": None})
    assert result.status == "inconclusive" and asked(result) == "no-rods"
    assert not (tmp_path / "balanced.step").exists()


def test_opposite_counterweights_are_not_taken_for_a_journal():
    twin = rotors.throws([0, 180], [(70, 70)] * 2)
    result = cadbal.balance(twin, job={"engine": LIGHT}, **RUN)
    assert result.status == "pass" and operations(result)
    assert {journal["diameter_mm"] for journal in result["journals"]} == {52}


@pytest.mark.slow
@pytest.mark.parametrize("grams", [2100, 2140])
def test_a_counterweight_whose_span_can_grow_no_more_is_finished_on_its_radius(grams, tmp_path):
    engine = {"rod_length": 200, "rotating_mass": f"{grams} g", "reciprocating_mass": 0}
    job = {"engine": engine} | rotors.heavy_spot(500, 40, 90, 59)  # which turns the weights aside
    result = cadbal.balance(rotors.throws([0], [(76, 76)]), tmp_path, job=job, max_radius=100, **RUN)
    (solid,) = cq.importers.importStep(str(tmp_path / "balanced.step")).solids().vals()
    left = STEEL * solid.Volume() * complex(solid.Center().x, solid.Center().y) + 40 * (grams + 500j)
    assert abs(left) < result.after.permissible_g_mm


def test_full_circle_webs_are_lightened_beside_their_pin():
    half = cylinder(51, 13, 31).fuse(cylinder(15, 31, 70))
    part = rotors.one(half.fuse(half.mirror("XY"), cylinder(15, -13, 13, 28)))
    engine = {"rod_length": 140, "rotating_mass": "80 g", "reciprocating_mass": "150 g"}
    result = cadbal.balance(part, job={"engine": engine}, **RUN)
    added, removed = changed(part, result)
    assert result.status == "pass" and not added and len(removed) == 4
    left = moment(part) + 28 * 155 - sum(map(moment, removed))
    assert abs(left) < result.after.permissible_g_mm / 2
    assert min(chip.distance(cylinder(15, -31, 31, 28)) for chip in removed) > 1.5


@pytest.mark.slow
def test_a_counterweight_rate_that_is_out_of_reach_fails():
    job = {"engine": HEAVY, "correction": {"counterweight_rate": 1.0}}
    result = cadbal.balance(rotors.throws([0, 180, 180, 0], [(0, 0)] * 4), job=job, max_radius=40, **RUN)
    assert result.after.utilisation < 1
    assert result.status == "fail" and "counterweight_rate" in result["shortfall"]["message"]


def test_the_head_of_an_overhung_pin_is_no_web():
    shaft = cylinder(12, -80, 0).fuse(cylinder(45, 0, 15), cylinder(7, 15, 30, 25), cylinder(11, 30, 36, 25))
    engine = {"rod_length": 120, "rotating_mass": "30 g", "reciprocating_mass": "40 g"}
    result = cadbal.balance(rotors.one(shaft), job={"engine": engine, "rotor": {"bearings": []}}, **RUN)
    assert result.status == "pass" and {op["position_mm"] for op in operations(result)} == {7.5}

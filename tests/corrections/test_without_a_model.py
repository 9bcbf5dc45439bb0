"""Metal to take away where there is no model. The cuts are made in OCCT, and weighed there."""

import math

import cadquery as cq
import pytest
from pytest import approx

import cadbal
from tests.job.key_cases import changed
from tests.parts import cylinder
from tests.support import STEEL, has, operations, polar, stated

DISC = cylinder(80, 0, 60)


def job(grams=6.0, **plane):
    masses = [{"mass": 9, "radius": 0}, {"mass": grams / 1e3, "radius": 80, "angle": 40}]
    return {"mass": masses, "plane": [{"position": 0} | plane]}


def tool(op, point_angle=118):
    outward, radius = polar(1, op["angle_deg"]), op["radius_mm"]
    if op["kind"] == "hole":
        size, depth = op["diameter_mm"] / 2, op["depth_mm"]
        radial = op.get("direction") == "radial"
        start = cq.Vector(radius * outward.real, radius * outward.imag, 30 * radial)
        way = cq.Vector(-outward.real, -outward.imag, 0) if radial else cq.Vector(0, 0, 1)
        tip = cq.Solid.makeCone(
            size, 0, size / math.tan(math.radians(point_angle / 2)), start + way * depth, way
        )
        return cq.Solid.makeCylinder(size, depth, start, way).fuse(tip)
    floor, width = radius - op["depth_mm"], op["width_mm"]
    if op["kind"] == "flat":
        return cq.Solid.makeBox(99, 198, width, (floor, -99, 9)).rotate((0, 0, 0), (0, 0, 1), op["angle_deg"])
    sector = cq.Solid.makeCylinder(99, width, (0, 0, 9), angleDegrees=op["span_deg"]).cut(
        cylinder(floor, 0, 60)
    )
    return sector.rotate((0, 0, 0), (0, 0, 1), op["angle_deg"] - op["span_deg"] / 2)


@pytest.mark.parametrize(
    "plane",
    [
        {"method": "drill", "radius": 65},
        {"method": "drill", "radius": 65, "diameter": 6, "max_depth": 12},
        {"method": "drill", "radius": 80, "direction": "radial", "diameter": 12},
        {"method": "drill", "radius": 80, "direction": "radial", "diameter": 5, "max_depth": 15},
        {"method": "mill", "radius": 80, "width": 10},
        {"method": "mill", "radius": 80, "width": 10, "form": "flat"},
    ],
    ids=str,
)
def test_the_cut_takes_out_the_unbalance(plane):
    result = cadbal.balance(job(**plane))
    lost = [DISC.intersect(tool(op)) for op in operations(result)]
    taken = sum(STEEL * own.Volume() * complex(own.Center().x, own.Center().y) for own in lost)
    assert taken == approx(polar(480, 40), rel=1e-3)
    assert result.corrections[0].mass_change_kg == approx(
        -STEEL * sum(own.Volume() for own in lost) / 1e3, rel=1e-3
    )
    assert result.after.unbalance_g_mm < 0.01 and not result.warnings


def test_a_field_job_is_told_what_to_drill():
    result = cadbal.field(stated("field-drill"))
    (hole,) = operations(result)
    assert [hole["removed_kg"] * 1e3, hole["angle_deg"], hole["added_kg"]] == approx(
        [2.012, 329.2, 0], rel=2e-4
    )
    assert result.corrections[0].mass_change_kg < 0 and result.field.residual_max == approx(0, abs=1e-9)
    flat = changed(stated("field-drill"), {"plane.point_angle": 180})
    for material, density in (("steel", STEEL), ("Al 6061-T6", 2.7e-3)):
        (hole,) = operations(cadbal.field(flat, material=material))
        assert hole["depth_mm"] == approx(2.012 / density / (16 * math.pi), rel=3e-4)


def test_milling_with_no_width_gives_the_mass():
    (cut,) = operations(cadbal.balance(job(method="mill", radius=60)))
    assert [cut["removed_kg"], cut["angle_deg"]] == approx([0.008, 40])


def test_holes_that_are_too_few_fall_short():
    result = cadbal.balance(job(method="drill", radius=65, diameter=4, max_depth=5, max_holes=2))
    assert result.status == "fail" and has(result, "out-of-reach")


def test_a_keep_out_zone_bars_the_cut_and_not_its_correction():
    barred, free = (
        job(method="drill", radius=65) | {"keep_out": [{"angles": arc}]} for arc in ([0, 80], [180, 260])
    )
    assert cadbal.balance(free).after.unbalance_g_mm < 0.01
    assert all(not 0 <= op["angle_deg"] <= 80 for op in operations(cadbal.balance(barred)))

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

import cadbal
from sample_models.crankshafts import crankshaft
from tests.parts import TILT, cylinder, disc, stl, two_discs
from tests.support import has, refused


def fused(*solids):
    return solids[0].fuse(*solids[1:]).clean()


def bolt_holes(radius, size, count=6):
    return [
        cylinder(size, -5, 40, radius * np.cos(a), radius * np.sin(a))
        for a in np.arange(count) * 2 * np.pi / count
    ]


# Each turns about Z through the origin, and has something that could be taken for its axis.
PARTS = {
    "eccentric disc on a shaft": lambda: fused(cylinder(8, 0, 120), cylinder(45, 30, 90, 6)),
    "barely eccentric disc": lambda: fused(cylinder(8, 0, 120), cylinder(45, 50, 70, 0.05)),
    "long eccentric drum on stubs": lambda: fused(cylinder(8, 0, 240), cylinder(30, 20, 220, 1)),
    "overhung eccentric": lambda: fused(cylinder(10, 0, 100), cylinder(30, 100, 125, 8)),
    "swashed disc": lambda: fused(
        cylinder(8, 0, 120), cylinder(45, 55, 65).rotate((0, 0, 60), (1, 0, 60), 3)
    ),
    "eccentric sheave": lambda: cylinder(50, 0, 15, 12).cut(cylinder(10, -1, 16)),
    "bore just off its rim": lambda: cylinder(50, 0, 15, 0.2).cut(cylinder(10, -1, 16)),
    "lightening holes larger than the bore": lambda: cylinder(60, 0, 12).cut(
        cylinder(5, -1, 13), *bolt_holes(35, 12, 5)
    ),
    "one hole larger than the bore": lambda: cylinder(60, 0, 12).cut(
        cylinder(5, -1, 13), cylinder(14, -1, 13, 25)
    ),
    "bolt circle and no bore": lambda: cylinder(60, 0, 12).cut(*bolt_holes(20, 4)),
    "keyed bore with a set screw": lambda: cylinder(50, 0, 14).cut(
        cylinder(10, -1, 16),
        cq.Solid.makeBox(13, 6, 20, (0, -3, -1)),
        cq.Solid.makeCylinder(3, 60, (0, 0, 7), (0, 1, 0)),
    ),
    "overhung crank": lambda: fused(cylinder(8, 0, 50), cylinder(30, 50, 60), cylinder(8, 60, 78, 18)),
    "crank disc on a bore": lambda: fused(cylinder(50, 0, 14), cylinder(6, 14, 36, 32)).cut(
        cylinder(10, -1, 15)
    ),
    "pins as thick as the mains": lambda: crankshaft([0, 180, 180, 0], main=(50, 22), pin=(50, 40)).val(),
    "cross-drilled shaft": lambda: cylinder(15, 0, 100).cut(
        cq.Solid.makeCylinder(6, 40, (-20, 0, 50), (1, 0, 0))
    ),
    "spline faces": lambda: two_discs().toNURBS(),
    "cone": lambda: cq.Solid.makeCone(40, 15, 30),
}


@pytest.mark.parametrize("name", PARTS)
@pytest.mark.parametrize("as_mesh", [False, True], ids=["cad", "stl"])
def test_the_axis_in_a_tilted_pose(name, as_mesh, tmp_path):
    shape = PARTS[name]().moved(TILT)
    axis = cadbal.inspect(stl(shape, tmp_path / "part.stl") if as_mesh else shape, material="steel")["axis"]
    ends = np.array([cq.Vertex.makeVertex(0, 0, z).moved(TILT).toTuple() for z in (0, 30)])
    assert np.abs(np.cross(ends - axis["point_mm"], axis["direction"])).max() < (2e-4 if as_mesh else 1e-6)
    assert max(axis["direction"], key=abs) > 0
    assert np.dot(axis["point_mm"], axis["direction"]) == approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("turn", "direction", "zero"),
    [((0, 1, 0), [1, 0, 0], [0, 1, 0]), ((1, 0, 0), [0, 1, 0], [0, 0, 1]), ((0, 0, 1), [0, 0, 1], [1, 0, 0])],
)
def test_the_zero_direction(turn, direction, zero):
    axis = cadbal.inspect(disc().rotate((0, 0, 0), turn, 90), material="steel")["axis"]
    assert (axis["direction"], axis["zero"]) == (approx(direction), approx(zero))


def test_two_like_stubs_are_ambiguous():
    link = fused(cq.Solid.makeBox(50, 20, 10, (-10, -10, 0)), cylinder(5, -15, 0), cylinder(5, 10, 25, 30))
    with refused("ambiguous-axis") as error:
        cadbal.check(link)
    assert "[30, 0, 0]" in str(error.value)
    assert cadbal.inspect(link)["axis"] is None


def test_a_given_axis_warns_when_the_journals_lie_elsewhere():
    result = cadbal.check(two_discs().translate((0.5, 0, 0)), material="steel", axis="z")
    assert has(result, "other-axis", offset_mm=0.5)
    assert result["axis"]["point_mm"] == [0, 0, 0]


def test_a_disc_has_no_bearings_and_a_shaft_has_two():
    result = cadbal.check(disc(), material="steel", rpm=3000, grade=6.3)
    assert result["before"]["bearings"] == []
    assert result.status == "fail"
    assert [b["position_mm"] for b in cadbal.check(two_discs())["before"]["bearings"]] == [25, 175]
    assert cadbal.check(two_discs())["crankpins"] == []


@pytest.mark.parametrize("as_mesh", [False, True], ids=["cad", "stl"])
def test_hollow_pins_with_oil_holes_and_coaxial_bolt_holes(as_mesh, tmp_path):
    crank = crankshaft([0, 120, 240]).val().cut(cq.Solid.makeCylinder(2.5, 70, (43, -35, 57), (0, 1, 0)))
    result = cadbal.inspect(stl(crank, tmp_path / "crank.stl") if as_mesh else crank, material="steel")
    found = [
        [pin[key] for key in ("position_mm", "crank_radius_mm", "angle_deg", "width_mm")]
        for pin in result["crankpins"]
    ]
    assert np.array(found) == approx(
        np.array([[57, 43, 0, 24], [145, 43, 120, 24], [233, 43, 240, 24]]), abs=1e-3
    )
    assert [(web["from_mm"], web["to_mm"]) for web in result["webs"]][:2] == [
        approx((26, 45)),
        approx((69, 88)),
    ]
    assert has(result, "no-rods")
    assert result["throws"][1]["angle_deg"] == approx(120, abs=0.05)


def test_split_and_unequal_pins():
    webs = [cylinder(60, at, at + 15) for at in (30, 89)]
    crank = fused(
        cylinder(22, 0, 30),
        *webs,
        cylinder(22, 104, 134),
        cylinder(20, 45, 67, 30, 8),
        cylinder(18, 67, 89, 30, -8),
    )
    pins = cadbal.inspect(crank, material="steel")["crankpins"]
    assert [(pin["position_mm"], pin["diameter_mm"]) for pin in pins] == [approx((56, 40)), approx((78, 36))]
    assert pins[0]["angle_deg"] == approx(360 - pins[1]["angle_deg"])

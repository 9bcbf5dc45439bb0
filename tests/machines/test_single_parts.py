"""Keys, supports, causes and the axis, on parts by themselves."""

import itertools
import math
import re

import cadquery as cq
import pytest
from OCP.IGESControl import IGESControl_Writer
from pytest import approx

import cadbal
from cadbal.geometry.brep.bodies import faceted_solid
from cadbal.geometry.brep.shape import BrepShape
from sample_models.machines import assembly, block, placed, ring
from tests.machines.builders import bearings, bladed, holed_disc, keyseat
from tests.parts import TILT, stl
from tests.support import STEEL, has, polar, refused, vector

JUDGED = {"material": "steel", "rpm": 3000, "grade": 2.5}
SHAFT = ring(15, 0, 0, 200)
KEYWAY = block((0, 18.3), (-4, 4), (5, 55))
KEY = keyseat().intersect(block((0, 18), (-9, 9), (0, 200)))


def check(shape, **options):
    return cadbal.check(shape, **JUDGED | options)


def unbalance(*shapes):
    """By OCCT's own integration."""
    return sum(STEEL * s.Volume() * complex(s.Center().x, s.Center().y) for s in shapes)


@pytest.mark.parametrize(
    "part",
    [
        SHAFT.cut(keyseat()),
        SHAFT.cut(keyseat(-10, 50)),
        SHAFT.cut(cq.Solid.makeCylinder(14, 6, (21, -3, 40), (0, 1, 0))),
        SHAFT.cut(keyseat(), placed(keyseat(150, 190), 120)),
        ring(50, 15, 5, 55).cut(KEYWAY),
    ],
    ids=["round-ended", "open", "woodruff", "two", "hub"],
)
def test_a_half_key_fills_the_keyway(part):
    result = check(part.moved(TILT))
    drawn = abs(unbalance(part))
    assert result["as_drawn"]["unbalance_g_mm"] == approx(drawn, rel=1e-4)
    assert result["before"]["unbalance_g_mm"] < 1e-3 * drawn
    assert result["model"]["volume_mm3"] == approx(part.Volume())
    assert (result.status, check(part, job={"rotor": {"keys": "none"}}).status) == ("pass", "fail")


def test_a_keyseat_in_a_mesh(tmp_path):
    result = check(stl(SHAFT.cut(keyseat()), tmp_path / "a.stl"), unit="mm")
    assert result["before"]["unbalance_g_mm"] < 0.02 * result["as_drawn"]["unbalance_g_mm"]


def test_a_modelled_key_counts_as_it_is_only_with_both_its_parts():
    shaft, hub = SHAFT.cut(keyseat()), ring(50, 15, 5, 55).cut(KEYWAY)
    assert vector(check([shaft, hub, KEY])["before"]) == approx(unbalance(shaft, hub, KEY), rel=1e-4)
    for bodies in ([shaft, KEY], [shaft, hub]):
        assert check(bodies)["before"]["unbalance_g_mm"] < 0.1


@pytest.mark.parametrize(
    "part",
    [
        ring(60, 8, 0, 6).cut(block((54, 70), (-8, 8), (0, 6))),
        ring(30, 10, 0, 20).cut(block((0, 40), (-1.5, 1.5), (0, 20))),
        SHAFT.cut(block((12, 20), (-20, 20), (20, 60))),
        SHAFT.cut(cq.Solid.makeCylinder(4, 10, (10, 0, 30), (1, 0, 0))),
    ],
    ids=["notch in a rim", "clamp slit", "flat", "dimple"],
)
def test_what_is_no_keyway_gets_no_key(part):
    assert vector(check(part)["before"]) == approx(unbalance(part), rel=1e-4)


def test_bearings_go_only_where_one_could_be():
    cutter = check(ring(10, 0, 0, 50).fuse(ring(32, 0, -28, 0)))
    assert all(0 < at < 50 for at in bearings(cutter))
    assert cutter["machine"]["held_by"] == "its shank, from 0 to 50 mm"
    pulley = check(ring(100, 0, 0, 4).fuse(ring(10, 0, 0, 130), ring(35, 0, 130, 180)))
    assert all(4 < at < 130 for at in bearings(pulley))
    bars = [placed(block((12.5, 14), (-3, 3), (2, 58)), 120 * k) for k in range(3)]
    assert bearings(check(ring(15, 12, 0, 2).fuse(ring(15, 12, 58, 60), *bars))) == approx([1, 59])
    assert has(check(holed_disc()), "held-by", start_mm=90.0, end_mm=110.0)


@pytest.mark.parametrize("angle", [0.05, 0.3])
def test_a_meshs_hole_is_one_cause(angle, tmp_path):
    part = holed_disc().cut(ring(3, 0, 90, 110, 30j))
    large, small = check(stl(part, tmp_path / "a.stl", angle))["causes"][:2]
    named = [re.match(r"the Ø(\S+) hole at (\S+)°", own["what"]).groups() for own in (large, small)]
    assert [(round(float(size), 1), angle) for size, angle in named] == [(8, "0"), (6, "90")]
    assert vector(large) == approx(polar(STEEL * math.pi * 16 * 20 * 40, 180), rel=0.02)


def test_causes_are_named_with_their_shares():
    bolts = [placed(ring(3, 0, 90, 110, 25), 60 * k) for k in range(6)]
    part = holed_disc().cut(*bolts).fuse(ring(5, 0, 110, 114, 45j))
    hole, boss = check(part)["causes"]
    sizes = [STEEL * math.pi * 16 * 20 * 40, STEEL * math.pi * 25 * 4 * 45]
    assert [hole["what"][:17], boss["what"][:19]] == ["the Ø8 hole at 0°", "the Ø10 boss at 90°"]
    assert [vector(hole), vector(boss)] == approx([polar(sizes[0], 180), polar(sizes[1], 90)], rel=2e-3)
    assert hole["share"] == approx(sizes[0] / sum(sizes), rel=2e-3)


@pytest.mark.parametrize("fused", [False, True])
def test_a_missing_blade_is_said_to_be_missing(fused):
    bodies = bladed()
    blades = [placed(block((45, 90), (-1, 1), (0, 10)), 30 * k) for k in range(12) if k != 3]
    (cause,) = check(ring(50, 15, 0, 10).fuse(*blades).clean() if fused else assembly(bodies))["causes"]
    assert "is missing at 90°, of 12" in cause["what"]


def test_the_axis_of_a_part_with_no_round_face_does_not_hide_its_unbalance():
    blade = block((5, 60), (-7, 7), (-1, 1)).rotate((0, 0, 0), (1, 0, 0), 30).translate((0, 0, 6))
    wheel = cq.Workplane().polygon(5, 30).extrude(12).val().fuse(*(placed(blade, 72 * k) for k in range(5)))
    assert check(wheel.moved(TILT)).status == "pass"
    lump = block((5, 9), (-2, 2), (12, 14))
    assert check(wheel.fuse(lump).moved(TILT))["before"]["unbalance_g_mm"] == approx(
        abs(unbalance(lump)), rel=1e-3
    )


def test_the_axis_of_a_faceted_solid():
    skin = BrepShape(ring(40, 8, 0, 15).cut(ring(4, 0, 0, 15, 25)).translate((7, 3, 0)).wrapped).skin
    axis = check(faceted_solid(skin))["axis"]
    assert (axis["point_mm"], axis["direction"]) == (approx([7, 3, 0], abs=1e-5), approx([0, 0, 1], abs=1e-7))


def test_a_cam_on_a_stub_is_asked_about():
    with refused("ambiguous-axis"):
        check(ring(6, 0, 0, 25).fuse(ring(18, 0, 25, 75, 3)))


def test_a_coarse_mesh_of_a_symmetric_wheel_passes(tmp_path):
    wheel = ring(300, 30, 0, 40).cut(*(ring(80, 0, 0, 40, polar(190, 60 * k)) for k in range(6)))
    assert check(stl(wheel, tmp_path / "a.stl", 0.5), unit="mm", grade=6.3).status == "pass"


def test_a_journal_with_many_grooves():
    grooves = [placed(block((14.5, 16), (-0.4, 0.4), (20, 30)), 12 * k) for k in range(30)]
    part = SHAFT.cut(*grooves)
    slabs = cadbal.inspect(part, slabs=10, **JUDGED)["slabs"]
    assert slabs[5]["mass_kg"] == approx(STEEL * math.pi * 225 * 20 / 1e3, rel=1e-3)


@pytest.mark.parametrize("gap", [0, 0.008])
def test_loose_faces_of_touching_solids_are_sewn_apart(gap, tmp_path):
    solids = [ring(10, 0, 0, 40).fuse(ring(15, 0, 10, 20)), ring(30, 10, 20, 25), ring(15, 10, 25, 40)]
    faces = [f.translate((0, 0, gap * (f.Center().z < 0.1))) for s in solids for f in s.clean().Faces()]
    writer = IGESControl_Writer("MM", 0)
    writer.AddShape(cq.Compound.makeCompound(faces).wrapped)
    writer.Write(str(tmp_path / "a.igs"))
    found = sorted(body["volume_mm3"] for body in check(tmp_path / "a.igs")["model"]["bodies"])
    assert found == approx(sorted(solid.Volume() for solid in solids), rel=1e-3)


@pytest.mark.parametrize(
    "part",
    [
        cq.Solid.makeCone(12, 15, 60).fuse(ring(15, 0, 60, 200)).cut(keyseat(8, 52, 13.5)),
        ring(60, 0, 0, 50).cut(cq.Solid.makeCone(17.5, 15, 50), block((0, 20), (-5, 5), (0, 50))),
    ],
    ids=["shaft", "hub"],
)
def test_a_half_key_fills_a_keyway_on_a_taper(part):
    result = check(part.moved(TILT))
    assert result["before"]["unbalance_g_mm"] < 1e-3 * abs(unbalance(part))


def test_a_half_key_covers_the_hole_of_a_set_screw():
    hub, hole = ring(50, 15, 5, 55), cq.Solid.makeCylinder(3, 40, (18.3, 0, 20), (1, 0, 0))
    result, left = check(hub.cut(KEYWAY, hole)), unbalance(hub.cut(hole))
    assert vector(result["before"]) == approx(left, rel=1e-3)
    assert [vector(cause) for cause in result["causes"]] == approx([left], rel=0.02)


def steps(*sizes):
    ends = [0, *itertools.accumulate(length for _, length in sizes)]
    first, *rest = (ring(radius, 0, a, b) for (radius, _), a, b in zip(sizes, ends, ends[1:]))
    return first.fuse(*rest).clean()


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        (steps((14, 60), (15, 24), (19, 150), (15, 24)).cut(keyseat(radius=14)), [72, 246]),
        (steps((22, 20), (12, 120), (22, 20), (12, 120), (22, 20)).fuse(ring(17, 0, 40, 54, 4)), [10, 290]),
        (cq.Solid.makeCone(12, 22, 64).fuse(ring(32, 0, 64, 90), ring(21, 0, 90, 150)), [16, 48]),
    ],
    ids=["stepped shaft", "camshaft", "tool holder"],
)
def test_a_part_is_carried_where_it_is_made_to_be(part, expected):
    assert bearings(check(part)) == approx(expected)


def test_a_drilled_vane_is_not_a_missing_one():
    vanes = [placed(block((25, 95), (-2, 2), (8, 30)), 60 * k) for k in range(6)]
    result = check(ring(100, 12, 0, 8).fuse(*vanes).cut(ring(5, 0, 0, 9, 80 + 3j)).clean())
    assert "odd one of 6" in result["causes"][0]["what"]
    assert vector(result["causes"][0]) == approx(vector(result["before"]), rel=0.02)


def test_an_outline_that_repeats_gives_the_axis_of_a_part_with_a_window():
    arms = [placed(block((0, 120), (-8, 8), (0, 7)), 120 * k) for k in range(3)]
    part = arms[0].fuse(*arms[1:]).cut(block((100, 110), (-3, 3), (0, 7))).clean()
    result = check(part)
    assert vector(result["before"]) == approx(polar(STEEL * 420 * 105, 180))
    assert result["causes"][0]["what"].startswith("the cut-out")


def test_a_short_blade_is_not_a_missing_one():
    short = placed(block((50, 87), (-1, 1), (0, 10)), 90)
    result = check(assembly(bladed() | {"short": short}))
    assert "odd one of 12" in result["causes"][0]["what"]
    assert vector(result["causes"][0]) == approx(polar(STEEL * 60 * 88.5, 270))


def test_the_rims_of_a_long_cranks_webs_are_no_journals():
    webs = [ring(40, 0, at, at + 14) for at in (40, 74, 208, 242)]
    pins = [ring(12, 0, at, at + 20, 22) for at in (54, 222)]
    mains = [ring(15, 0, *ends) for ends in ((0, 40), (88, 208), (256, 296))]
    result = cadbal.inspect(webs[0].fuse(*webs[1:], *pins, *mains).clean(), **JUDGED)
    assert has(result, "bearings-found", positions_mm=[20.0, 148.0, 276.0])

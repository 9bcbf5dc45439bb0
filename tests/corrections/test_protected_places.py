"""What each part is for stays whole. The metal that came and went is found by booleans on the result."""

import cadquery as cq
import pytest
from pytest import approx

import cadbal
from sample_models.machines import assembly, v_twin
from tests.corrections import rotors
from tests.corrections.rotors import HEAVY, changed, extent, heavy_spot
from tests.parts import TILT, cylinder, disc
from tests.support import has, operations, refused

RUN = {"material": "steel", "rpm": 3000, "grade": 6.3}


def corrected(part, job=None, method="auto", **options):
    """The result, and the solids that were added and removed."""
    result = cadbal.balance(part, job=job, method=method, **RUN | options)
    assert result.status == "pass" and operations(result)
    return result, *changed(part, result)


def kinds(result):
    return {place["name"].rpartition("-")[0] for place in result["protected"]}


@pytest.mark.parametrize("method", ["auto", "sector", "drill", "mill"])
def test_a_lone_tooth_stays_whole_and_the_plate_gains_no_couple(method):
    _, added, removed = corrected(rotors.tooth_disc(), method=method)
    _, outer, start, end = extent(added + removed)
    assert outer < 90
    assert (start + end) / 2 == approx(3, abs=0.01)
    assert len(added + removed) <= 3


@pytest.mark.parametrize("method", ["auto", "sector", "mill"])
def test_a_gear_keeps_its_teeth_and_the_rim_under_them(method):
    result, added, removed = corrected(rotors.gear(), heavy_spot(3, 40, 10, 10), method)
    assert "teeth" in kinds(result)
    assert extent(added + removed)[1] < 55 - 0.8 * 8


def test_nothing_stands_on_the_side_of_a_saw():
    tooth = rotors.prism([(115, -7), (125, 6), (115, 7)], 0, 2.4)
    saw = rotors.one(cylinder(117, 0, 2.4).fuse(*rotors.ring_of(tooth, 40)).cut(cylinder(15, 0, 3)))
    _, added, removed = corrected(saw, heavy_spot(1.5, 40, 0, 1.2), None)
    assert not added and extent(removed)[1] < 110


@pytest.mark.parametrize("method", ["auto", "mill"])
def test_a_pulley_keeps_its_grooves(method):
    result, _, removed = corrected(rotors.pulley(), heavy_spot(4, 50, 0, 17), method)
    assert "grooves" in kinds(result)
    assert extent(removed)[1] < 57


@pytest.mark.slow
def test_a_spoked_wheel_keeps_its_spokes_and_most_of_its_rim():
    wheel = rotors.spoked_wheel()
    _, _, removed = corrected(wheel, heavy_spot(25, 90, 0, 12.5))
    assert extent(removed)[0] > 80
    for chip in removed:
        centre = chip.Center()
        across = cq.Face.makePlane(400, 400, (0, 0, 0), (-centre.y, centre.x, 0))
        assert chip.intersect(across).Area() <= 0.36 * 20 * 25


def test_a_brake_disc_is_cut_on_its_edge():
    _, added, removed = corrected(rotors.brake_disc(), heavy_spot(8, 60, 40, 7))
    inner, _, start, end = extent(removed)
    assert not added and (inner > 0.92 * 140 - 0.3 or 0 < start < end < 14)


@pytest.mark.slow
@pytest.mark.parametrize("with_cover", [True, False])
@pytest.mark.parametrize("method", ["auto", None])
def test_a_flywheels_clutch_face_is_neither_cut_nor_covered(with_cover, method):
    _, added, removed = corrected(rotors.flywheel(with_cover), heavy_spot(12, 100, 40, 20), method)
    assert extent(added + removed)[3] < 29


def test_an_impeller_is_worked_from_behind():
    vane = rotors.prism([(35, -2), (88, 18), (88, 22), (35, 2)], 8, 24)
    plate = cylinder(92, 0, 8).fuse(cylinder(18, -15, 20), *rotors.ring_of(vane, 6))
    _, added, removed = corrected(
        rotors.one(plate.cut(cylinder(9, -15, 20))), heavy_spot(6, 50, 0, 16), bearings=[]
    )
    assert not added and extent(removed)[3] < 7


def test_a_sheet_metal_fan_gets_a_weight_inside_its_blades():
    _, added, removed = corrected(rotors.fan(), heavy_spot(3, 60, 40, 1))
    assert not removed
    assert all(extent([piece])[1] <= 70 or extent([piece])[3] <= 0 for piece in added)


def test_a_camshaft_is_refused_rather_than_spoilt():
    result = cadbal.balance(rotors.cam(), method="auto", **RUN)
    assert (result.status, result["corrections"]) == ("fail", [])
    assert result["shortfall"]["missing_g_mm"] > 0


def test_no_weight_goes_into_a_closed_roller():
    roller = (
        cylinder(60, 0, 300).cut(cylinder(54, 10, 290)).fuse(cylinder(15, -60, 0), cylinder(15, 300, 360))
    )
    job = heavy_spot(4, 55, 0, 150)
    _, added, removed = corrected(rotors.one(roller), job, None)
    assert not any(weight.intersect(cylinder(54, 10, 290)).Volume() for weight in added)
    assert added or removed


def test_a_weight_leaves_room_for_the_bolts_heads():
    holes = rotors.ring_of(cylinder(3, 0, 25, 48), 6)
    part = rotors.one(cylinder(70, 0, 25).cut(cylinder(10, 0, 25), *holes))
    _, added, _ = corrected(part, heavy_spot(4, 48, 180, 12), "sector")
    heads = cq.Compound.makeCompound(rotors.ring_of(cylinder(5.9, -20, 45, 48), 6))
    assert min(weight.distance(heads) for weight in added) > 0


@pytest.mark.parametrize("method", ["auto", "sector"])
def test_a_counterweight_stays_between_its_webs_faces(method):
    _, added, removed = corrected(rotors.crank(), {"engine": HEAVY}, method, max_radius=85)
    assert not removed
    for _, _, start, end in (extent([piece]) for piece in added):
        assert min(abs(start), abs(end)) > 20 - 1e-3 and max(abs(start), abs(end)) < 38 + 1e-3


@pytest.mark.parametrize("pose", [cq.Location(), TILT], ids=["upright", "tilted"])
def test_a_slanting_oil_hole_shortens_no_pin_and_no_journal(pose):
    hole = cq.Solid.makeCylinder(2.5, 120, (66, 0, -12), (-96, 0, 72))
    plain, drilled = (
        cadbal.check(crank.moved(pose), job={"engine": HEAVY}, **RUN)
        for crank in (rotors.crank(), rotors.one(rotors.crank().cut(hole)))
    )
    (pin,) = drilled["crankpins"]
    assert pin["to_mm"] - pin["from_mm"] == approx(40, abs=1e-3)
    assert [b.position_mm for b in drilled.before.bearings] == approx(
        [b.position_mm for b in plain.before.bearings]
    )


@pytest.mark.slow
def test_the_pistons_set_the_radius_and_the_remedy_says_what_would_do():
    bodies = v_twin(shaft=225, lengths=(120, 120))  # piston 1 is at the bottom, with its skirt at R67
    result = cadbal.balance(assembly(bodies), method="auto", **RUN)
    assert (result.status, result["corrections"]) == ("fail", [])
    assert "radius 66 mm for growing, which is set by the skirt" in result["alternatives"][0]["summary"]
    assert "a larger radius" in result["shortfall"]["remedies"][0]


def test_a_place_is_released_by_its_name_and_that_is_said():
    job = heavy_spot(12, 100, 40, 20) | {"correction": {"through": True, "radius": 110}}
    with refused("no-place"):
        cadbal.balance(rotors.flywheel(False), job=job, method="drill", **RUN)
    job["correction"]["release"] = "friction-face-1"
    result, _, removed = corrected(rotors.flywheel(False), job, "drill")
    assert extent(removed)[2:] == approx((0, 30))
    assert has(result, "place-released")


def test_a_misspelt_release_is_refused():
    with refused("unknown-place"):
        cadbal.balance(disc(), job={"correction": {"release": "boer-1"}}, **RUN)


def test_a_vented_and_drilled_brake_disc_is_cut_on_its_edge():
    vanes = rotors.ring_of(rotors.prism([(95, -3), (136, -3), (136, 3), (95, 3)], 7, 17), 24)
    holes = [*rotors.ring_of(cylinder(6, 0, 45, 50), 5), *rotors.ring_of(cylinder(3, 0, 24, 115), 6, 7.5)]
    plates = cylinder(140, 0, 7).fuse(cylinder(140, 17, 24), cylinder(70, 24, 45), *vanes)
    result, added, removed = corrected(rotors.one(plates.cut(*holes)), heavy_spot(10, 100, 40, 12))
    assert "friction-face" in kinds(result)
    assert not added and extent(removed)[0] > 0.92 * 140 - 0.3


def test_a_pulley_on_a_bolted_hat_keeps_its_groove():
    groove = rotors.revolved([(81, 3), (70, 7), (70, 9), (81, 13)])
    part = (
        cylinder(80, 0, 16).fuse(cylinder(35, 16, 30)).cut(groove, *rotors.ring_of(cylinder(3, 0, 30, 24), 4))
    )
    assert "grooves" in kinds(cadbal.balance(rotors.one(part), job=heavy_spot(2, 60, 40, 8), **RUN))


def test_nothing_stands_on_the_ends_of_a_hexagonal_shaft():
    bar = cq.Workplane().polygon(6, 15).extrude(60).val()
    result = cadbal.balance(bar, job=heavy_spot(0.15, 50, 37, 30), method="auto", **RUN)
    assert (result.status, result["corrections"]) == ("fail", [])
    assert "shaft-end" in kinds(result)


def test_no_weight_bridges_the_slit_of_a_clamping_hub_and_the_slit_is_the_datum():
    slit = rotors.prism([(0, -1), (30, -1), (30, 1), (0, 1)], 0, 30)
    screw = cq.Solid.makeCylinder(3.3, 80, (19, -40, 15), (0, 1, 0))
    head = cq.Solid.makeCylinder(5.5, 40, (19, -48, 15), (0, 1, 0))
    hub = rotors.one(cylinder(28, 0, 30).cut(cylinder(10, 0, 30), slit, screw, head))
    result, added, _ = corrected(hub, method=None)
    gap = rotors.prism([(0, -1), (30, -1), (30, 1), (0, 1)], -30, 60)
    assert "slit" in kinds(result) and not any(weight.intersect(gap).Volume() for weight in added)
    assert (result["datum"]["angle_deg"] + 180) % 360 == approx(180, abs=0.3)


def test_a_camshafts_stouter_journals_are_not_milled():
    lobes = [rotors.turned(cylinder(15, z, z + 14).fuse(cylinder(9, z, z + 14, 13)), z) for z in (50, 110)]
    shaft = rotors.one(cylinder(11, 0, 200).fuse(cylinder(17, 10, 30), cylinder(17, 170, 190), *lobes))
    with refused("no-place"):
        cadbal.balance(shaft, method="mill", **RUN)


def test_a_mowers_blade_is_left_to_be_ground():
    sail = rotors.prism([(170, -28), (265, -28), (265, -24), (170, -24)], 4, 15)
    bar = rotors.prism([(-265, -28), (265, -28), (265, 28), (-265, 28)], 0, 4).fuse(*rotors.ring_of(sail, 2))
    result = cadbal.balance(
        rotors.one(bar.cut(cylinder(8, 0, 4))), job=heavy_spot(2, 240, 0, 2), method="auto", **RUN
    )
    assert (result.status, result["corrections"]) == ("fail", [])
    assert "about 1.8 g off the blades' tips, towards 0°" in result["shortfall"]["remedies"][0]


def test_no_hole_opens_a_closed_drum():
    inside, seam = cylinder(95, 10, 490), rotors.prism([(92, -6), (96, -6), (96, 6), (92, 6)], 10, 490)
    drum = rotors.one(cylinder(100, 0, 500).cut(inside).fuse(cylinder(20, -90, 590), seam))
    _, added, removed = corrected(drum, rpm=1000)
    assert added or min(chip.distance(inside) for chip in removed) > 0.5
    through = cadbal.balance(drum, job={"correction": {"through": True}}, method="drill", **RUN)
    assert through.status == "fail" and has(through, "review-fails")


def test_no_weight_is_welded_across_the_slot_of_a_fly_cutter():
    slot, bit = (
        rotors.prism([(a, 0), (b, 0), (b, 10), (a, 10)], -28, -18) for a, b in ((-35, 35), (-13, 57))
    )
    cutter = rotors.one(cylinder(10, 0, 50).fuse(cylinder(32, -28, 0)).cut(slot).fuse(bit))
    result = cadbal.balance(cutter, method="auto", **RUN)
    assert (result.status, result["corrections"]) == ("fail", [])
    assert result["shortfall"]["missing_g_mm"] > 0

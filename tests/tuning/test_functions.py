import math
import re

import cadquery as cq
import pytest
from pytest import approx

import cadbal
from sample_models.machines import assembly, block, placed, ring
from tests.machines.builders import on_supports, v_twin
from tests.support import STEEL, asked, has, polar, refusal
from tests.tuning.designs import (
    BALANCING_D,
    CRANK_JOB,
    HOLE,
    ROTOR,
    crank,
    crank_factor,
    crank_radius,
    hole_unbalance,
    two_wheels,
    wheel,
)


def tuned(design=wheel, vary=HOLE, **more):
    return cadbal.tune(design, vary=vary, **ROTOR | more)


def test_a_hole_gets_its_size_and_angle_and_that_very_part_is_judged():
    calls, lines = [], []
    result = tuned(lambda d=8, angle=10: calls.append((d, angle)) or wheel(d, angle), progress=lines.append)
    assert (result.status, result.parameters) == ("pass", {"d": round(BALANCING_D, 2), "angle": 230})
    assert result.evaluations == result["evaluations"] == len(calls) == len(lines) < 10
    assert (11.22, 230) in calls and lines[0].startswith("Rebuild 1: d = 8, angle = 10: ")
    assert result.after.unbalance_g_mm == approx(hole_unbalance(12, 35) - hole_unbalance(11.22, 40), rel=1e-6)
    assert result.assembly.toCompound().Volume() == approx(wheel(11.22, 230).Volume())
    size, angle = result.tuning.parameters
    assert (size.effect_g_mm, size.effect_angle_deg) == approx(
        (2 * hole_unbalance(11.22, 40) / 11.22, 50), 0.02
    )
    assert size.effect_kg == approx(-STEEL * math.pi * 11.22 / 2 * 12 / 1e3, rel=0.02)
    assert (angle.unit, angle.effect_g_mm) == (
        "deg",
        approx(math.radians(hole_unbalance(11.22, 40)), rel=0.02),
    )
    assert not result.warnings


@pytest.mark.parametrize("start", [(16, 36.8), (16.6, 45.7), (6, 290), (12, 50)])
def test_a_hole_that_starts_in_another_or_passes_it(start):
    result = tuned(values=dict(zip(HOLE, start)))
    assert result.status == "pass" and result.evaluations <= 14


@pytest.mark.slow
def test_two_planes():
    result = tuned(two_wheels, {"d1": (3, 14), "a1": (0, 360), "d2": (3, 14), "a2": (0, 360)})
    share = math.sqrt(25 / 40)
    assert result.parameters == approx({"d1": 9 * share, "a1": 250, "d2": 11 * share, "a2": 20}, abs=0.02)
    assert result.status == "pass" and result.evaluations < 20
    assert "mostly a couple" in tuned(two_wheels, {"d1": (3, 14), "a1": (0, 360)}).tuning.limit


@pytest.mark.parametrize(("minimise", "radius"), [("change", 40.89), ("mass", 25), ("inertia", 48)])
def test_parameters_to_spare(minimise, radius):
    """d²·r is fixed. The hole's mass goes as 1/r, and its inertia mostly as r."""
    result = tuned(vary=HOLE | {"r": (25, 48)}, minimise=minimise)
    assert result.status == "pass" and result.parameters["r"] == approx(radius, abs=0.5)
    assert result.parameters["d"] ** 2 * result.parameters["r"] == approx(12**2 * 35, rel=0.01)


def test_it_says_when_no_parameter_is_left_to_minimise_with():
    assert has(tuned(minimise="mass"), "no-spare-parameter", least="mass")


def test_failures_that_bar_the_way_are_named_with_the_values_beyond_them():
    def design(d=8, angle=10):
        if d > 8.6 + abs(angle - 230) / 100:
            raise ValueError("the chamfer fails")
        return wheel(d, angle)

    limit = tuned(design, {"d": (4, 9.5), "angle": (150, 300)}, values={"angle": 200}).tuning.limit
    assert "the chamfer fails" in limit and re.search(r"about d = 11\.\d and angle = 230", limit)


@pytest.mark.parametrize(
    "brass",
    [
        "brass",
        cq.Material("CW614N", density=8.5),
        cq.Material("mine", density=8500, densityUnit="kg/m^3"),
        cq.Material("brass", density=8500),  # its unit is g/cm³, so only the name can be meant
    ],
)
def test_the_materials_of_an_assembly_count(brass):
    def design(length=20):
        disc = ring(60, 10, 0, 12).cut(ring(6, 0, 0, 12, 35))
        whole = cq.Assembly(disc, name="disc", material=cq.Material("light", density=2.7))
        return whole.add(ring(3, 0, 12, 12 + length, 50), name="stud", material=brass)

    result = cadbal.tune(design, {"length": (2, 30)}, rpm=3000, grade=2.5, bearings=[])
    assert result.parameters["length"] == approx(2.7 * 6**2 * 12 * 35 / (8.5 * 3**2 * 50), abs=0.01)


@pytest.mark.slow
def test_an_engine_gets_its_balance_factor_within_the_crankcase():
    result = cadbal.tune(crank, {"web_radius": (40, 62)}, job=CRANK_JOB)
    assert (result.status, result.parameters) == ("pass", {"web_radius": round(crank_radius(), 2)})
    assert result.engine.existing_balance_factor == approx(crank_factor(round(crank_radius(), 2)))
    assert result.tuning.start_balance_factor == approx(crank_factor(44))
    thin = cadbal.tune(crank, {"web_radius": (40, 70)}, values={"web_angle": 40}, job=CRANK_JOB)
    assert crank_radius(angle=40) > 62 >= thin.parameters["web_radius"] > 61.5
    assert thin.status == "fail" and "beyond max_radius" in thin.tuning.limit


def test_an_overhung_crank_gets_its_factor_though_a_couple_is_left():
    def overhung(reach=50):
        web = block((-reach, 45), (-25, 25), (0, 15))
        return web.fuse(ring(12, 0, 15, 45, 30), ring(15, 0, -60, 0)).clean()

    engine = {"rod_length": 120, "reciprocating_mass": 0.2, "rotating_mass": 0.1, "balance_factor": 0.5}
    result = tuned(overhung, {"reach": (45, 90)}, job={"engine": engine})
    pin = 200 * 30 / STEEL + math.pi * 12**2 * 30 * 30
    assert result.parameters["reach"] == approx(math.sqrt(45**2 + 2 * pin / (50 * 15)), abs=0.02)
    assert (
        result.status == "fail"
        and "factor of 0.500" in result.tuning.limit
        and "couple" in result.tuning.limit
    )


def test_a_crank_with_no_bobweight_is_asked_about():
    result = tuned(crank, {"web_radius": (40, 62)})
    assert (result.status, result.parameters, result.evaluations) == ("inconclusive", None, 1)
    assert asked(result) == "no-rods"


@pytest.mark.parametrize("tolerance", [{}, {"rpm": None, "grade": None}], ids=["a grade", "no tolerance"])
def test_the_bound_that_is_in_the_way(tolerance):
    result = tuned(vary=HOLE | {"d": (4, 10)}, **tolerance)
    assert (result.status, result.parameters) == ("fail", {"d": 10, "angle": 230})
    assert [own.bound for own in result.tuning.parameters] == ["upper", None]
    assert has(result, "out-of-reach") and "d = 11.2" in result.tuning.limit


@pytest.mark.parametrize(("start", "step"), [(8, None), (10, None), (11.22, None), (8, 0.1)])
def test_a_thickness_that_only_scales_the_unbalance_stays(start, step):
    def plate(d=8, t=12):
        return ring(60, 10, 0, t).cut(ring(6, 0, 0, t, 35), ring(d / 2, 0, 0, t, -40))

    result = tuned(plate, {"d": (4, 19), "t": (5, 20)}, values={"d": start}, step=step, grade=6.3)
    assert result.parameters == approx({"d": BALANCING_D, "t": 12}, abs=0.03) and result.evaluations < 14


def test_a_feature_that_has_no_size_or_lies_outside_at_first():
    def trimmed(depth=0.0, angle=0.0):
        disc = ring(50, 8, 0, 20).cut(ring(4, 0, 0, 20, polar(30, 70)))
        return disc.cut(ring(6, 0, 0, depth, polar(38, angle))) if depth else disc

    result = tuned(trimmed, {"depth": (0, 18), "angle": (0, 360)}, bearings=[])
    assert result.parameters == approx({"depth": 16 * 20 * 30 / (36 * 38), "angle": 250}, abs=0.02)

    def milled(x=55):
        return ring(50, 8, 0, 12).cut(ring(5, 0, 0, 12, -30), block((x, 99), (-99, 99), (0, 12)))

    flat = math.sqrt(
        50**2 - (1.5 * math.pi * 25 * 30) ** (2 / 3)
    )  # a segment's moment is ⅔ of its half chord³
    assert tuned(milled, {"x": (30, 55)}).parameters == approx({"x": flat}, abs=0.02)


def test_coarse_steps_find_the_one_pair_that_fits():
    result = tuned(vary={"d": (4, 16), "r": (20, 50)}, values={"angle": 230}, step={"d": 1, "r": 5})
    assert (result.status, result.parameters) == ("pass", {"d": 12, "r": 35})


def test_the_worse_bearing_decides_where_the_least_squares_would_fail():
    def shaft(d=4):
        discs = ring(10, 0, 0, 200).fuse(ring(50, 0, 90, 110), ring(30, 0, 10, 20), ring(55, 0, 170, 190))
        return discs.cut(ring(3, 0, 10, 20, 20), ring(5, 0, 90, 110, 30), ring(d / 2, 0, 90, 110, -30))

    result = tuned(shaft, {"d": (2, 16)}, grade=4, bearings=[0, 200])
    assert result.status == "pass" and 10.55 < result.parameters["d"] < 10.75


def test_a_couple_has_its_effect_at_the_bearings():
    def opposed(d=6):
        holes = [
            ring(size, 0, z, z + 10, way * x)
            for z, way in ((20, 1), (70, -1))
            for size, x in ((4, 30), (d / 2, -30))
        ]
        return ring(10, 0, 0, 100).fuse(ring(45, 0, 20, 30), ring(45, 0, 70, 80)).cut(*holes)

    (own,) = tuned(opposed, {"d": (3, 12)}, bearings=[0, 100]).tuning.parameters
    assert (own.value, own.effect_g_mm) == (8, approx(0, abs=1e-3))
    assert own.worst_plane_effect_g_mm == approx(STEEL * math.pi * 4 * 10 * 30 * 50 / 100, rel=0.02)


@pytest.mark.parametrize("start", [30, 35])
def test_a_keep_out_zone_is_entered_no_farther_than_at_first(start):
    def lobed(reach=30):
        return ring(28, 8, 0, 10).fuse(ring(10, 0, 10, 35, 18), block((-reach, -12), (-20, 20), (-4, 0)))

    zone = {"from": -5, "to": -1, "inner_radius": 39}
    result = tuned(
        lobed,
        {"reach": (25, 60)},
        values={"reach": start},
        axis="z",
        job={"keep_out": [zone]},
        accept=["no-rods"],
    )
    assert result.status == "fail" and "keep-out zone" in result.tuning.limit
    assert result.parameters["reach"] == approx(max(math.sqrt(39**2 - 20**2), start), abs=0.8)


def test_the_envelope_is_cleared(tmp_path):
    def lobed(reach=30):
        return ring(28, 8, 0, 10).fuse(ring(10, 0, 10, 35, 18), block((-reach, -12), (-20, 20), (-4, 0)))

    ring(70, 43, -15, 5).exportStep(str(housing := tmp_path / "housing.step"))
    result = tuned(lobed, {"reach": (25, 60)}, axis="z", job={"correction": {"envelope": housing}})
    assert result.status == "fail" and "the envelope" in result.tuning.limit and housing.name in result.sha256
    assert 41.5 < math.hypot(result.parameters["reach"], 20) <= 42


def test_steps():
    coarse = tuned(step={"d": 1, "angle": "5°"})
    assert (coarse.status, coarse.parameters) == ("fail", {"d": 11, "angle": 230})
    assert "too coarse" in coarse.tuning.limit
    fine = tuned(rpm=30000, grade=0.4)
    assert (fine.status, fine.parameters["d"]) == ("pass", round(BALANCING_D, 3))
    assert has(fine, "step-refined", step=0.001)


@pytest.mark.slow
def test_a_count_and_a_parameter_that_does_nothing():
    def slotted(count, idle=3):
        holes = [ring(2, 0, 0, 12, complex(-45, 5 * k - 2.5 * (count - 1))) for k in range(count)]
        return ring(60, 10, 0, 12).cut(ring(6, 0, 0, 12, 35), *holes)

    result = tuned(slotted, {"count": (1, 11), "idle": (1, 5)}, step={"count": 1})
    assert (result.status, result.parameters) == ("pass", {"count": 7, "idle": 3})
    assert has(result, "parameter-idle", name="idle") and has(result, "faces-changed")
    for low in (17, 18, 19):  # a concentric recess changes the unbalance only by noise
        recessed = tuned(lambda r=20: wheel().cut(ring(r, 0, 10, 12)), {"r": (low, 24)})
        assert (recessed.status, recessed.parameters) == ("fail", {"r": 20})


@pytest.mark.parametrize("fault", ["error", "nothing", "invalid", "pieces"])
def test_rebuilds_that_fail_are_stepped_round(fault):
    def design(d=8):
        if not 11.5 < d < 19:
            return wheel(d, 230)
        crossed = [(0, 0), (60, 50), (60, 0), (0, 40)]
        return {
            "error": lambda: wheel().fillet(99, wheel().Edges()),
            "nothing": lambda: None,
            "invalid": lambda: cq.Workplane().polyline(crossed).close().extrude(5, clean=False),
            "pieces": lambda: wheel(d, 230).cut(block((20, 21), (-70, 70), (0, 12))),
        }[fault]()

    result = tuned(design, {"d": (4, 20)})
    assert (result.status, result.parameters) == ("pass", {"d": 11.22})
    assert any(own.failure for own in result.tuning.rebuilds)
    if fault != "pieces":  # of which the first design may have as many as it likes
        assert tuned(design, {"d": (4, 20)}, values={"d": 12}).parameters == {"d": 11.22}


def test_the_axis_stays_and_so_must_the_bore():
    def off_centre(x=0):
        return ring(60, 0, 0, 12).cut(ring(10, 0, 0, 12, x), ring(3, 0, 0, 12, 35))

    result = tuned(off_centre, {"x": (-8, 8)})
    assert (result.status, result.parameters) == ("fail", {"x": 0}) and has(
        result, "parameter-stuck", name="x"
    )
    inward = tuned(vary={"r": (5, 45)}, values={"d": 20, "angle": 230})
    assert inward.status == "fail" and "bore is cut into" in inward.tuning.limit
    assert 19.9 < inward.parameters["r"] < 20.5


def test_the_bearings_stay_and_a_move_of_the_journals_is_said():
    def longer(d=8):
        return wheel(d, 230).fuse(ring(10, 0, -40, 32 + d)).clean()

    result = tuned(longer, {"d": (4, 20)})
    assert [b.position_mm for b in result.after.bearings] == [b.position_mm for b in result.before.bearings]
    assert result.status == "pass" and has(result, "journals-moved")


def test_a_journal_that_only_grows_longer_is_not_cut():
    def eccentric(t=10):
        webs = [block((-40, 14), (-14, 14), (z - t / 2, z + t / 2)) for z in (50, 110)]
        return ring(10, 0, 0, 160).fuse(ring(22, 0, 70, 90, 5), *webs).clean()

    result = tuned(eccentric, {"t": (2, 18)})
    assert result.parameters["t"] == approx(math.pi * 22**2 * 20 * 5 / (2 * 54 * 28 * 13), abs=0.01)


def test_a_lighter_design_that_fails_is_said():
    result = tuned(
        lambda d=8, r=40: wheel(d, 230, r) if r > 33 else None, {"d": (4, 20), "r": (25, 48)}, minimise="mass"
    )
    assert (
        result.status == "pass"
        and result.parameters["r"] < 37
        and has(result, "search-stopped-short", least="mass")
    )


def test_a_thin_wall_is_said():
    result = tuned(vary={"r": (30, 54.9)}, values={"d": 9.6, "angle": 230})
    assert result.parameters["r"] == approx(12**2 * 35 / 9.6**2, abs=0.01)
    assert has(result, "thin-wall")


def test_a_weighed_mass_fixes_the_density_and_not_the_mass():
    job = {"model": {"mass": 1.1}, "mass": [{"mass": "5 g", "radius": 50, "angle": 230, "position": 6}]}
    result = cadbal.tune(wheel, HOLE, job=job, rpm=3000, grade=2.5)
    density = 1100 / wheel().Volume()
    assert result.model.bodies[0].density_kg_m3 == approx(density * 1e6)
    assert result.parameters["d"] ** 2 == approx((12**2 * 35 + 250 / (density * 3 * math.pi)) / 40, rel=2e-3)


@pytest.mark.slow
def test_an_assembly_keeps_its_materials_and_clears_its_housing():
    still = {name: own for name, own in on_supports("plain").items() if name != "disc"}

    def machine(length=10.0):
        disc = ring(60, 10, 90, 110).cut(ring(8, 0, 90, 110, 40))
        return assembly(still | {"disc": disc, "stud": ring(4, 0, 110, 110 + length, 20)})

    def with_stud(density):
        job = {"model": {"materials": {"disc": 2700, "stud": density}}, "rotor": {"bearings": []}}
        return tuned(machine, {"length": (5, 70)}, job=job)

    assert with_stud(18000).parameters["length"] == approx(2700 * 64 * 20 * 40 / (18000 * 16 * 20), abs=0.01)
    struck = with_stud(7850)  # which would take 55 mm
    assert struck.status == "fail" and "'b block'" in struck.tuning.limit
    assert 45 < struck.parameters["length"] < 53


@pytest.mark.slow
def test_a_counterweight_stays_under_the_modelled_pistons():
    parts = {name: own for name, own in v_twin().items() if name != "crankcase"}

    def engine(radius=63.0):
        more = ring(radius, 0, 18, 32).intersect(block((-99, -50), (-12, 12), (18, 32)))
        return assembly(
            parts | {"crank": parts["crank"].fuse(placed(more, 20), placed(more.mirror("XY"), 20))}
        )

    result = tuned(engine, {"radius": (62.5, 90)}, job={"engine": {"balance_factor": 1.2}})
    assert result.status == "fail" and "skirt of 'piston" in result.tuning.limit
    assert 73 < result.parameters["radius"] < 82


@pytest.mark.parametrize(
    ("design", "vary", "more", "expected"),
    [
        (wheel, {"dd": (4, 20)}, {}, refusal("unknown-parameter", naming="Did you mean 'd'")),
        (wheel, {}, {}, refusal("nothing-varies")),
        (wheel, {"d": (20, 4)}, {}, refusal("reversed-range")),
        (wheel, {"d": 4}, {}, refusal("bad-range")),
        (wheel, {"d": (4, math.nan)}, {}, refusal("not-finite")),
        (wheel, {"d": ("4", "1 in")}, {}, refusal("needs-unit")),
        (wheel, {"d": ("4 mm", "9 deg")}, {}, refusal("length-or-angle")),
        (wheel, HOLE, {"step": {"d": 30}}, refusal("narrow-range")),
        (wheel, HOLE, {"step": {"r": 1}}, refusal("step-does-not-vary")),
        (wheel, HOLE, {"minimise": "weight"}, refusal("unknown-aim")),
        (wheel, {f"p{n}": (0, 1) for n in range(13)}, {}, refusal("over-limit")),
        (wheel(), HOLE, {}, refusal("not-a-design")),
        (lambda d, e: None, {"d": (4, 20)}, {}, refusal("needs-value")),
        (lambda d: 1 / 0, {"d": (4, 20)}, {}, refusal("no-sound-rebuild", naming="ZeroDivisionError")),
        (lambda d="wide": wheel(), {"d": (4, 20)}, {}, refusal("parameter-not-a-number")),
    ],
)
def test_refusals(design, vary, more, expected):
    with expected():
        tuned(design, vary, **more)

"""Made parts against the Rayleigh and Rice distributions, and against errors that are really made."""

import math

import cadquery as cq
import numpy as np
import pytest
from pytest import approx
from scipy import stats

import cadbal
from cadbal.job.fits import Fit
from tests.parts import TILT, cylinder, two_discs
from tests.support import STEEL, findings, has, polar, refusal, verdict_of, view

RADIAL = math.sqrt(-2 * math.log(0.0027))  # standard deviations, for 99.73% in two dimensions


def lumped(*sources, unbalance=0, limit=100, bearings=(), **more):
    """A rotor of 10 kg at position 100."""
    masses = [
        {"name": "hub", "mass": 10, "radius": 0, "position": 100},
        {"unbalance": unbalance, "position": 100},
    ]
    rotor = {"limit": limit, "bearings": list(bearings)}
    return {"mass": masses, "rotor": rotor, "scatter": {"source": list(sources)}} | more


def scale_of(source, shape=None, **options):
    """The static unbalance's standard deviation, from its median."""
    job = {"scatter": {"source": [source], "room": False}}
    found = cadbal.check(shape, material="steel", job=job, **{"bearings": []} | options).scatter
    return [plane.median_g_mm / stats.rayleigh.median() for plane in found.planes]


@pytest.mark.parametrize("seed", range(5))
def test_rayleigh_and_rice(seed):
    random = np.random.default_rng(seed)
    runout, drawn = random.uniform(0.02, 0.1), random.uniform(20, 110) * (seed > 1)
    sigma = 1e4 * runout / 2 / RADIAL
    sizes = stats.rice(drawn / sigma, scale=sigma)
    found = cadbal.check(lumped({"runout": runout}, unbalance=drawn)).scatter
    assert found.pass_rate == approx(sizes.cdf(100), abs=5e-3)
    (plane,) = found.planes
    assert [plane.mean_g_mm, plane.median_g_mm, plane.p95_g_mm] == approx(
        [sizes.mean(), *sizes.ppf([0.5, 0.95])], rel=0.01
    )
    assert found.capacity[0].needed_g_mm == approx(sizes.ppf(0.997), rel=0.02)


def test_the_seed_decides():
    job = lumped({"runout": 0.05})
    rates = [
        cadbal.check(job | {"scatter": job["scatter"] | {"seed": s}}).scatter.pass_rate for s in (1, 1, 2)
    ]
    assert rates[0] == rates[1] != rates[2]


def test_each_bearing_gets_its_share_and_the_tighter_one_decides():
    found = cadbal.check(lumped({"runout": 0.06}, bearings=[0, 1000])).scatter
    sigma = 1e4 * 0.03 / RADIAL
    expected = [stats.rayleigh.cdf(70, scale=0.9 * sigma), stats.rayleigh.cdf(30, scale=0.1 * sigma)]
    assert [plane.pass_rate for plane in found.planes] == approx(expected, abs=5e-3)
    assert found.pass_rate == approx(expected[0], abs=5e-3)


def test_two_planes_cover_the_parts_together():
    masses = [{"mass": 5, "radius": 0, "position": at} for at in (0, 200)]
    job = lumped({"masses": 1, "runout": 0.1}, {"masses": 2, "runout": 0.1}, bearings=[-50, 250], mass=masses)
    found = cadbal.check(job | {"plane": [{"position": at, "radius": 40} for at in (0, 200)]}).scatter
    each = stats.rayleigh.ppf(math.sqrt(0.997), scale=5e3 * 0.05 / RADIAL)
    assert [(own.needed_g_mm, own.mass_kg * 4e4) for own in found.capacity] == [
        approx((each, each), rel=0.02)
    ] * 2
    assert has(cadbal.check(job | {"plane": [{"position": 100}]}), "made-couple")


def test_the_worst_source_and_the_tolerance_that_it_needs():
    result = cadbal.check(lumped({"runout": 0.01}, {"name": "seat", "runout": 0.03}))
    worst, other = result.scatter.sources
    whole = 100 / stats.rayleigh.ppf(0.997) * RADIAL * 2 / 1e4  # the run-out of both together
    assert (worst.name, worst.share) == ("run-out of 'seat'", approx(0.9, abs=0.005))
    assert worst.needed == approx(math.sqrt(whole**2 - 0.01**2), rel=0.02) and other.needed is None
    assert result.scatter.common_scale == approx(whole / math.hypot(0.01, 0.03), rel=0.02)
    assert has(result, "few-made-parts-pass") and result.status == "pass"
    assert "of made parts pass" in verdict_of(result)[1]


def test_no_tolerance_saves_a_drawing_that_fails():
    result = cadbal.check(lumped({"runout": 0.01}, unbalance=150))
    assert result.scatter.sources[0].needed is None and has(result, "few-made-parts-pass")


@pytest.mark.parametrize(
    ("name", "size", "hole", "shaft"),
    [
        ("H7/g6", 25, (0, 21), (-20, -7)),
        ("h7g6", 30, (0, 21), (-20, -7)),
        ("H8/f7", 30.5, (0, 39), (-50, -25)),
        ("H11/c11", 45, (0, 160), (-290, -130)),
        ("G7/h6", 100, (12, 47), (-22, 0)),
        ("k6/K7", 40, (-18, 7), (2, 18)),
        ("N7/js6", 60, (-39, -9), (-9.5, 9.5)),
        ("P7/j6", 12, (-29, -11), (-3, 8)),
        ("M6/s6", 300, (-41, -9), (170, 202)),
        ("J7/r6", 70, (-12, 18), (43, 62)),
        ("N9/h13", 8, (-36, 0), (-220, 0)),
    ],
)
def test_fits_have_their_published_limits(name, size, hole, shaft):
    assert np.multiply(Fit.named(name).limits(size), 1e3) == approx(np.array([hole, shaft]))


def test_a_fit_lies_against_one_side_of_its_bore():
    hub = cylinder(60, 0, 20).cut(cylinder(12.5, 0, 20))
    job = {"scatter": {"source": [{"fit": "H7/g6"}], "room": False}}
    (plane,) = cadbal.check(hub.moved(TILT), material="steel", job=job).scatter.planes
    clearance = stats.norm(0.024, math.hypot(0.021, 0.013) / 6)  # from 7 to 41 µm
    expected = hub.Volume() * STEEL * clearance.ppf([0.5, 0.95]) / 2
    assert [plane.median_g_mm, plane.p95_g_mm] == approx(expected, rel=0.01)
    assert cadbal.check(lumped({"fit": "25 H7/p6"})).scatter.planes[0].covered_g_mm == 0
    assert cadbal.check(lumped({"clearance": 0.03})).scatter.planes[0].median_g_mm == approx(150)


def test_blades_as_bodies_and_by_their_count():
    blade = cq.Solid.makeBox(40, 4, 10, (30, -2, 0))
    blades = [blade.rotate((0, 0, 0), (0, 0, 1), 30 * n) for n in range(12)]
    hub = cylinder(30, 0, 10).cut(cylinder(8, 0, 10))
    fan = cq.Compound.makeCompound([hub, *blades])
    grams, places = blade.Volume() * STEEL, [polar(50, 30 * n) for n in range(12)]
    summed = np.random.default_rng(0).normal(0, 0.02 * grams / 3, (50_000, 12)) @ places
    for source in (
        {"bodies": list(range(2, 14)), "mass_scatter": "±2%"},
        {"bodies": list(range(2, 14)), "mass_scatter": f"{0.02 * grams} g"},
        {"count": 12, "radius": 50, "mass_scatter": f"{0.02 * grams} g"},
    ):
        assert scale_of(source, fan) == approx([summed.real.std()], rel=0.02)


def moment_of(shape):
    """The products of inertia about the origin in g·mm², from OCCT."""
    inertia, centre = cq.Shape.matrixOfInertia(shape), shape.Center()
    return STEEL * abs(-inertia[0][2] + shape.Volume() * centre.x * centre.z)


def test_face_runout_is_a_tilt():
    wheel = cylinder(80, -10, 10).cut(cylinder(10, -10, 10))
    leaning = wheel.rotate((0, 0, 0), (0, 1, 0), math.degrees(0.2 / 160))
    found = scale_of({"face_runout": 0.2}, wheel, bearings=[-50, 50])
    assert found == approx([moment_of(leaning) / 100 / RADIAL] * 2, rel=0.02)


def test_a_core_that_shifts():
    def casting(shift):
        return cylinder(50, 0, 60).cut(cylinder(30, 10, 50, shift))

    moved = STEEL * casting(0.5).Volume() * abs(casting(0.5).Center().x)
    source = {"core_shift": 0.5, "core_volume": f"{math.pi * 9 * 4} cm3"}
    assert scale_of(source, casting(0), axis="z") == approx([moved / RADIAL], rel=0.02)


def test_density_scales_what_is_there_and_a_gradient_makes_more():
    wheel = cylinder(50, 0, 20).cut(cylinder(10, 0, 20))
    moment = STEEL * 20 * math.pi * (50**4 - 10**4) / 4 * 0.01 / 100  # ∫ x·(1% · x / Ø) dm
    assert scale_of({"density_gradient": "1%"}, wheel) == approx([moment / RADIAL], rel=0.02)
    assert has(cadbal.check(wheel, job={"scatter": {"source": [{"density": "1%"}]}}), "idle-source")
    job = lumped({"density": "3%"}, unbalance=99)
    assert cadbal.check(job).scatter.pass_rate == approx(stats.norm.cdf(100, 99, 0.99), abs=5e-3)


def test_the_room_is_that_of_the_holes_that_may_be_drilled():
    wheel = cylinder(60, 0, 20).cut(cylinder(10, 0, 20))
    drill = {
        "method": "drill",
        "diameter": 6,
        "radius": 45,
        "max_depth": 10,
        "max_holes": 1,
        "point_angle": 180,
    }
    hole = 0.95 * STEEL * math.pi * 9 * 10 * 45  # a twentieth is kept in hand

    def made(runout):
        job = {"correction": drill, "scatter": {"source": [{"runout": runout}]}}
        return cadbal.check(wheel, material="steel", rpm=3000, grade=2.5, job=job)

    roomy, tight = made(0.1), made(0.2)
    assert (roomy.scatter.has_room, tight.scatter.has_room) == (True, False)
    assert tight.scatter.capacity[0].room_g_mm == approx(hole, rel=0.01)
    served = stats.rayleigh.cdf(hole, scale=wheel.Volume() * STEEL * 0.1 / RADIAL)
    assert tight.scatter.correctable_rate == approx(served, abs=0.01) and has(tight, "little-room")


def test_balance_samples_the_corrected_part_and_plots_it():
    job = {"scatter": {"source": [{"bodies": 1, "runout": 0.05}]}}
    result = cadbal.balance(two_discs(), material="steel", rpm=3000, grade=6.3, job=job)
    limit, sigma = result.after.bearings[0].permissible_g_mm, result.after.mass_kg * 500 * 0.025 / RADIAL
    assert result.before.status == "fail" and result.scatter.has_room and len(result.scatter.capacity) == 2
    assert result.scatter.pass_rate == approx(stats.rayleigh.cdf(limit, scale=sigma), abs=0.01)
    (chart,) = (figure for figure in view(result).plots if "made parts" in figure["title"])
    assert sorted(len(trace["r"]) for trace in chart["data"]) == [2, 2, 121, 121, 500, 500]
    assert "Sources of scatter" in [table.title for table in view(result, False).tables]


def test_the_runout_that_uses_the_whole_tolerance():
    shaft, options = cylinder(20, 0, 300), {"rpm": 3000, "grade": 6.3, "bearings": [120, 290], "axis": "z"}
    result = cadbal.check(shaft, **options)
    assert result.scatter is None and has(result, "taken-as-drawn", runout_mm=0.034)
    moved = shaft.translate((result.whole_runout_mm / 2, 0, 0))
    assert cadbal.check(moved, **options).before.utilisation == approx(1, rel=1e-6)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ({}, refusal("missing-key")),
        ({"runout": -1}, refusal("negative")),
        ({"runout": 1, "radius": 5}, refusal("rival-keys")),
        ({"fit": "H7"}, refusal("bad-fit")),
        ({"fit": "25 H7/z6"}, refusal("unknown-fit", naming="z6 is not among")),
        ({"fit": "600 H7/g6"}, refusal("over-limit")),
        ({"fit": "H7/g6"}, refusal("no-bore")),
        ({"mass_scatter": 2}, refusal("bad-value", naming="a share such as")),
        ({"density": 2}, refusal("bad-value", naming="with its sign")),
        ({"core_shift": 1}, refusal("missing-key", naming="core_volume")),
        ({"bodies": 1, "runout": 1}, refusal("needs-model")),
        ({"masses": "hob", "runout": 1}, refusal("unknown-mass", nearest="hub")),
    ],
    ids=str,
)
def test_bad_sources_are_refused(source, expected):
    with expected():
        cadbal.check(lumped(source))


def hub_and_wheel():
    rings = (cylinder(outer, *ends).cut(cylinder(inner, *ends)) for inner, outer, *ends in RINGS)
    return cq.Compound.makeCompound([cylinder(12.5, 0, 400), *rings])


RINGS = [(12.5, 25, 170, 230), (25, 100, 180, 220), (12.5, 40, 300, 320)]


def on_the_wheel(source, **job):
    job["scatter"] = {"source": [source], "room": bool(job)}
    return cadbal.check(hub_and_wheel(), material="steel", rpm=3000, grade=2.5, bearings=[10, 390], job=job)


@pytest.mark.parametrize(
    ("bodies", "riders"), [([2], [3]), ([2, 3], []), ([3], []), ([4], []), ([1], [2, 3, 4])]
)
def test_what_a_moved_body_carries_is_named(bodies, riders):
    result = on_the_wheel({"bodies": bodies, "runout": 0.01})
    mass = sum(hub_and_wheel().Solids()[number - 1].Volume() for number in riders) * STEEL / 1e3
    carried = [own["values"]["mass_kg"] for own in findings(result, "riders-not-moved")]
    assert carried == approx([mass] if riders else [])


ONE_HOLE = {"method": "drill", "diameter": 6, "radius": 90, "max_holes": 1, "point_angle": 180, "min_wall": 2}


def test_two_planes_in_one_wheel_share_its_metal():
    job = {"correction": ONE_HOLE, "plane": [{"position": 180}, {"position": 220}]}
    rooms = [own.room_g_mm for own in on_the_wheel({"runout": 0.01}, **job).scatter.capacity]
    right_through = STEEL * math.pi * 9 * 40 * 90
    assert 0.8 * right_through < sum(rooms) < right_through
    capped = on_the_wheel({"runout": 0.1}, **job | {"correction": ONE_HOLE | {"max_mass": "1 g"}})
    assert has(capped, "little-room")


def room_in(shape, **job):
    job["scatter"] = {"source": [{"runout": 0.01}]}
    return cadbal.check(shape, material="steel", rpm=3000, grade=2.5, bearings=[10, 390], job=job).scatter


def test_two_wheels_with_air_between_each_keep_all_their_metal():
    rotor = cylinder(12.5, 0, 400).fuse(cylinder(100, 160, 200), cylinder(100, 202, 208)).clean()
    found = room_in(rotor, correction=ONE_HOLE, plane=[{"position": 160}, {"position": 208}])
    holes = 0.95 * STEEL * math.pi * 9 * 90 * np.array([5 * 6, 6])  # five diameters deep, and right through
    assert [own.room_g_mm for own in found.capacity] == approx(holes, rel=0.01)


def test_collars_too_narrow_to_drill_have_room_for_weights():
    found = room_in(cylinder(12.5, 0, 400).fuse(cylinder(17, 60, 80), cylinder(17, 320, 340)).clean())
    assert (found.has_room, found.method) == (True, "weights on a face")


def test_the_clearance_that_is_advised_does_it_when_typed():
    (fit,) = cadbal.check(lumped({"fit": "25 H7/g6"})).scatter.sources
    typed = cadbal.check(lumped({"clearance": [fit.needed_least, fit.needed]})).scatter
    assert typed.pass_rate == approx(0.997, abs=1e-4)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import linprog

import cadbal
from tests.support import CASES, cases, has, omega, polar, stated, vector


def masses(*rows):
    return [dict(zip(("mass", "radius", "angle", "position"), row)) for row in rows]


def solved(rows, *planes, **more):
    tables = [{"position": z, "radius": r, **(keys[0] if keys else {})} for z, r, *keys in planes]
    return cadbal.balance({"mass": masses(*rows), "plane": tables, **more})


def weights(result):
    return [vector(c, "mass_kg") for c in result["corrections"]]


def test_two_planes_by_hand():
    result = solved([(1, 50, 90, 600), (3, 75, 220, 1400), (2, 25, 330, 2000)], (0, 50), (2600, 50))
    assert weights(result) == approx([polar(1.5490, 26.09), polar(2.0844, 55.19)], rel=2e-4)
    result = solved([(5, 1000, 0, -1000), (3, 800, 120, 500)], (0, 1100), (800, 900))
    assert weights(result) == approx([polar(9.8437, 184.13), polar(7.9106, 349.49)], rel=2e-4)


@cases("rotating", "correction_radius_m")
def test_textbook_problems(case):
    given = case["inputs"]
    rows = zip(
        given["mass_kg"],
        [f"{r} m" for r in given["radius_m"]],
        given["angle_deg"],
        [f"{z} m" for z in given.get("z_m", [0] * 4)],
    )
    result = solved(
        rows, *[(z * 1e3, given["correction_radius_m"] * 1e3) for z in given.get("correction_z_m", [0])]
    )
    assert weights(result) == approx(
        [polar(*pair) for pair in np.reshape(case["computed"]["correction_kg_polar_deg"], (-1, 2))], rel=1e-5
    )


def test_one_plane_reports_the_couple_that_remains():
    after = solved([(1, 100, 0, 50)], (0, 100))["after"]
    assert (after["unbalance_g_mm"], after["couple_g_mm2"]) == approx((0, 5e6), abs=1e-6)


MASSES = st.lists(
    st.tuples(st.floats(0.1, 5), st.floats(10, 100), st.floats(0, 359), st.floats(-100, 400)),
    min_size=1,
    max_size=4,
)


@given(MASSES, st.lists(st.floats(20, 200), min_size=3, max_size=5))
def test_many_planes_take_the_least_mass_as_a_linear_program_finds_it(rows, radii):
    positions = np.linspace(0, 300, len(radii))
    result = solved(rows, *zip(positions, radii))
    turns = np.exp(1j * np.radians(np.arange(0, 360, 0.5)))
    effect = np.array([np.outer(np.array(radii) * positions**k / 300**k, turns).ravel() for k in (0, 1)])
    need = -np.array([sum(polar(m * r, a) * (z / 300) ** k for m, r, a, z in rows) for k in (0, 1)])
    least = linprog(
        np.ones(effect.shape[1]), A_eq=np.vstack([effect.real, effect.imag]), b_eq=np.r_[need.real, need.imag]
    ).fun
    assert sum(c["mass_kg"] for c in result["corrections"]) == approx(least, rel=1e-4, abs=1e-6)
    assert result["after"]["unbalance_g_mm"] + result["after"]["couple_g_mm2"] / 300 < 1e-3


def test_capacity_moves_the_work_to_other_planes():
    result = solved([(1, 100, 0, 100)], (0, 100), (100, 200, {"max_mass": 0.2}), (200, 100))
    assert weights(result) == approx([-0.3, -0.2, -0.3], abs=1e-6)


def test_allowed_angles_with_a_gap_where_the_correction_is_wanted():
    only = {"angles": [[90, 150], [210, 270]]}
    result = solved([(1, 100, 0, 0)], (0, 100, only), (0, 100, only))
    assert sorted(c["angle_deg"] for c in result["corrections"]) == approx([150, 210], abs=1e-3)
    assert result["after"]["unbalance_g_mm"] < 1e-3


def test_out_of_reach_gives_the_best_and_the_limit_and_no_pass():
    result = solved([(1, 100, 30, 0)], (0, 100, {"max_mass": 0.6}))
    assert weights(result) == approx([polar(0.6, 210)], abs=1e-5)
    assert (result.status, result["shortfall"]["missing_g_mm"]) == ("fail", approx(40000, rel=1e-5))
    assert "max_mass" in result["shortfall"]["binding"][0]["limit"]


def test_close_planes_fight():
    assert has(solved([(1, 100, 0, 200)], (0, 100), (10, 100)), "planes-too-close")


def permissible(mass, rpm, bearings=None, **tolerance):
    before = cadbal.check(
        {"mass": masses((mass, 0, 0, 0)), "rotor": {"rpm": rpm, "bearings": bearings, **tolerance}}
    )["before"]
    return [reading["permissible_g_mm"] for reading in (before, *before["bearings"])]


@pytest.mark.parametrize("name", ["iso-fan-150kg", "iso-rotor-120kg", "iso-amd1-table-e2"])
def test_iso_tolerances(name):
    given = CASES[name]["inputs"]
    assert permissible(given["mass_kg"], given["speed_rpm"], grade=given["grade_m_per_s"] * 1e3) == approx(
        [CASES[name]["published"]["U_kg_m"] * 1e6], rel=3e-3
    )


def test_the_shares_at_the_bearings():
    assert permissible(3600, 3000, [-1500, 900], grade="G2.5") == approx([28647.89, 10742.96, 17904.93])
    assert permissible(1, 1, [-10, 90], limit=100) == approx([100, 70, 30])
    assert permissible(1, 1, [50, 150], limit=100) == approx([100, 130, 50])
    assert permissible(453.5924, 15000, [-1, 1], standard="api")[1:] == approx([96.01038] * 2)


def test_the_grade_reached_and_the_forces():
    job = {"mass": masses((10, 0.02, 0, 50)), "rotor": {"rpm": 3000, "bearings": [0, 100]}}
    before = cadbal.check(job)["before"]
    assert before["grade_mm_s"] == approx(0.02 * omega(3000))
    assert before["bearings"][0]["force_N"] == approx(5 * 2e-5 * omega(3000) ** 2)
    assert [cadbal.check(job, grade=grade).status for grade in (6.3, 6.28)] == ["pass", "fail"]


def solutions(*rows):
    found = cadbal.balance({"mass": masses(*rows)})
    for solution in found["solutions"]:
        assert abs(sum(polar(m["mass_kg"] * m["radius_mm"], m["angle_deg"]) for m in solution)) < 1e-3
    return found


@pytest.mark.parametrize(
    ("rows", "picks", "expected"),
    [
        (
            [(2, 1, 0, 0), (3, 1, "?", 0), (4, 1, "?", 0)],
            [(1, "angle_deg"), (2, "angle_deg")],
            [[75.52, 226.57], [284.48, 133.43]],
        ),
        (
            [("?", 80, 190, 0), (18, 60, 0, 100), (12.5, 60, 100, 300), ("?", 80, "?", "?")],
            [(0, "mass_kg"), (3, "angle_deg"), (3, "position_mm")],
            [[9.6692, 252.72, 366.69]],
        ),
        (
            [(380, 1, "?", -1300), ("?", 1, "?", 0), (590, 1, 0, 2800), (480, 1, "?", 4100)],
            [(0, "angle_deg"), (1, "mass_kg"), (3, "angle_deg")],
            [[123.46, 426.90, 167.91], [236.54, 426.90, 192.09]],
        ),
        (
            [(100, 1, 0, -600), (120, 1, "?", -300), ("?", 1, "?", 0), (100, 1, "?", 300)],
            [(1, "angle_deg"), (2, "mass_kg"), (3, "angle_deg")],
            [[157.67, 120, 27.13], [202.33, 120, 332.87]],
        ),
        (
            [(7.5, 30, 0, 0), ("?", 38, "?", 400), (5, 40, 90, 900), (4, 35, "?", "?")],
            [(1, "mass_kg"), (3, "position_mm")],
            [[8.757478, 1360.973], [8.716237, -560.9731]],
        ),
        ([(2, 10, 0, 0), (4, "?", "?", 0)], [(1, "radius_mm"), (1, "angle_deg")], [[5, 180]]),
        ([(1, 1, 0, 0), (2, 1, "?", 0), (3, 1, "?", 0)], [(1, "angle_deg"), (2, "angle_deg")], [[0, 180]]),
    ],
)
def test_unknowns(rows, picks, expected):
    found = [[solution[index][key] for index, key in picks] for solution in solutions(*rows)["solutions"]]
    assert np.abs((np.array(found) - expected + 180) % 360 - 180).max() < 0.01
    assert len(found) == len(expected)


@pytest.mark.parametrize(
    ("rows", "count"),
    [
        ([(1, 1, 0, 0), (1, 1, "?", 0), (5, 1, "?", 0)], 0),
        ([(1, 1, 0, 0), ("?", 1, 10, 0), ("?", 1, 100, 0)], 0),
        ([(1, 1, 0, 0), ("?", 1, 180, 0), ("?", 1, 180, 0)], "infinite"),
        ([(1, 1, "?", 0), (1, 1, "?", 0)], "infinite"),
        ([(1, 1, 0, 0), ("?", "?", 180, 0)], "infinite"),
    ],
)
def test_no_solution_and_infinitely_many(rows, count):
    result = solutions(*rows)
    assert (result["solution_count"], result["solutions"]) == (count, [])


@pytest.mark.parametrize("last_mass", [1, "?"])
def test_yarrow_schlick_tweedy(last_mass):
    computed = CASES["yst-equal-pitch"]["computed"]
    given = zip(
        (-1500, -500, 500, 1500), (1, "?", "?", last_mass), (computed["crank_angles_deg"][0], "?", "?", "?")
    )
    cylinders = [{"position": z, "reciprocating_mass": m, "crank_angle": a} for z, m, a in given]
    found = cadbal.balance({"engine": {"crank_radius": 100, "rod_length": 400, "cylinder": cylinders}})[
        "solutions"
    ]
    assert len(found) == 2
    assert any(
        [m["angle_deg"] for m in solution] == approx(computed["crank_angles_deg"], abs=1e-3)
        for solution in found
    )
    assert found[0][1]["mass_kg"] == approx(computed["inner_mass_kg"])


def test_the_api_limit_stops_falling_at_25000_rpm():
    for rpm in (25_000, 40_000):
        bearings = cadbal.check(stated("api-above-25000"), rpm=rpm).before.bearings
        assert [own.permissible_g_mm for own in bearings] == approx([10 / 3.937] * 2, rel=1e-4)


def test_a_bearing_with_no_weight_keeps_a_share():
    result = cadbal.check(stated("centre-over-bearing"))
    assert result.status == "pass" and has(result, "api-least-share")


def test_the_tolerance_in_the_correction_planes():
    job = stated("correction-plane-tolerance")
    for own in cadbal.check(job).plane_limits:
        assert [own.permissible_g_mm, own.mass_kg * 1e3] == approx([1516, 4.97], rel=1e-3)
    # Planes outside the bearings get less, by the bearings' span over their own.
    job["mass"][0]["position"], job["plane"] = "10 in", [{"position": f"{at} in"} for at in (-10, 30)]
    assert [own.permissible_g_mm for own in cadbal.check(job).plane_limits] == approx(
        [1516 * 20 / 40] * 2, rel=1e-3
    )

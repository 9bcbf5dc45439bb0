import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

import cadbal
from cadbal.dynamics.cylinder import Cylinder
from cadbal.dynamics.engine import Cycle, Engine, GasForce
from tests.support import CASES, SAMPLES, cases, has, omega, polar, refused


def shake(rpm, r, length, mass, cylinders=None, job=None, rank=False, **engine):
    table = {"crank_radius": r, "rod_length": length, "reciprocating_mass": mass, **engine}
    if isinstance(cylinders, list):
        table["cylinder"] = [dict(zip(("position", "crank_angle", "bank_angle"), row)) for row in cylinders]
    elif cylinders:
        table["cylinders"] = cylinders
    job = job or {}
    return cadbal.shake(job | {"rotor": {"rpm": rpm, **job.get("rotor", {})}, "engine": table}, rank=rank)


def order(result, number):
    return next(entry for entry in result["orders"] if entry["order"] == number)


@cases("engine_table")
def test_the_table_of_layouts(case):
    rows = [(1000 * c["z_pitches"], c["pin_deg"], c["axis_deg"]) for c in case["inputs"]["cylinders"]]
    result = shake(30 / math.pi, 1000, 4000, 1, rows, kinematics="series")
    for number, scale in ((1, 1), (2, 0.25)):
        for letter, name, unit in (("F", "force", "N"), ("M", "couple", "Nm")):
            for theirs, ours in (
                ("max", "max"),
                ("min", "min"),
                ("forward", "direct"),
                ("backward", "reverse"),
            ):
                assert order(result, number)[f"{name}_{ours}_{unit}"] == approx(
                    scale * case["computed"][f"{letter}{number}_{theirs}"], abs=1e-6
                )


@pytest.mark.parametrize(
    ("reciprocating", "rotating", "r", "factor", "rpm", "radius", "angle", "mass", "force"),
    [
        (60, 40, 160, 2 / 3, 60, 350, 50, 36.571, 209.89),
        (40, 30, 175, 0.6, 150, 320, 45, 29.531, 880.69),
        (120, 70, 90, 2 / 3, 250, 150, 30, 90, 3264.065),
        (68.03886, 81.64663, 190.5, 0.5, 300, 152.4, 10, 144.5826, 6396.195),
    ],
)
def test_a_single_cylinder_balanced_to_a_factor(
    reciprocating, rotating, r, factor, rpm, radius, angle, mass, force
):
    engine = {
        "crank_radius": r,
        "rod_length": 1e9,
        "reciprocating_mass": reciprocating,
        "rotating_mass": rotating,
        "balance_factor": factor,
    }
    job = {"rotor": {"rpm": rpm}, "engine": engine, "plane": [{"position": 0, "radius": radius}]}
    balanced = cadbal.balance(job)
    assert (balanced["corrections"][0]["mass_kg"], balanced["corrections"][0]["angle_deg"]) == approx(
        (mass, 180), rel=2e-5
    )
    assert balanced["engine"]["existing_balance_factor"] == approx(factor)
    for result in (balanced, cadbal.shake(job)):
        assert math.hypot(*(result["cycle"][f"force_{k}deg_N"][angle] for k in (0, 90))) == approx(
            force, rel=3e-5
        )


def test_the_best_balance_factor():
    assert shake(1000, 50, 200, 1)["engine"]["best_primary_balance_factor"] == approx(0.5)
    # Weighting x twice as much: the peaks 2(1 − c) and c are equal at c = 2/3.
    result = shake(1000, 50, 200, 1, direction_weights=[2, 1], balance_factor="best", orders=[1])
    assert result["engine"]["balance_factor"] == approx(2 / 3, abs=1e-4)


def test_ranking_the_marine_four():
    result = shake(70, 400, 1600, 800, [(0, 0), (800, 90), (1800, 180), (2600, 270)], rank=True, strokes=2)
    assert sorted({round(a["primary_couple_Nm"]) for a in result["arrangements"]}) == [19454, 43771, 47900]
    assert {a["firing_order"] for a in result["arrangements"] if a["primary_couple_Nm"] < 2e4} == {
        "1-4-2-3",
        "1-3-2-4",
    }


@pytest.mark.parametrize(
    ("banks", "firing"), [([0], "1-2-3-4-5-6-7-8"), ([-30, 30], "1-2-3-4-5-6-7-8-9-10-11-12")]
)
def test_ranking_finds_the_balanced_eight_and_twelve(banks, firing):
    best = shake(3000, 40, 150, 0.5, rank=True, pitch=100, bank_angles=banks, firing_order=firing)[
        "arrangements"
    ][0]
    assert [best[key] for key in best if key.endswith(("_N", "_Nm"))] == [0] * 4


def test_the_two_sixes():
    four = shake(1000, 60, 240, 1.4, list(zip([0, 80, 160, 260, 340, 420], [0, 240, 120, 120, 240, 0])))
    assert [entry["force_max_N"] for entry in four["orders"]] == approx([0, 0, 0, 0.41], abs=5e-3)
    assert four["summary"][0] == "The primary force is balanced; the primary couple is balanced."
    two = {"pitch": 500, "firing_order": "1-4-5-2-3-6", "strokes": 2, "rotating_mass": 50}
    assert [entry["couple_max_Nm"] for entry in shake(200, 160, 800, 100, **two)["orders"]] == approx(
        [0, 4912.0, 50.13, 0], abs=0.05
    )
    assert order(shake(200, 160, 800, 100, kinematics="series", **two), 2)["couple_max_Nm"] == approx(
        4862.5, abs=0.05
    )


def test_v_w_and_radial_engines():
    weight = {"mass": [{"mass": 2.2, "radius": 150, "angle": 180}]}
    twin = shake(800, 120, 600, 1.2, job=weight, bank_angles=[-30, 30], rotating_mass=1)
    assert [order(twin, n)[key] for n in (1, 2) for key in ("force_max_N", "force_min_N")] == approx(
        [884.32, 126.33, 176.83, 176.83], abs=0.01
    )
    right = shake(500, 75, 300, 11.5, bank_angles=[-45, 45], kinematics="series")
    assert [order(right, 1)["force_direct_N"], order(right, 2)["force_max_N"]] == approx(
        list(CASES["v-twin-90"]["computed"].values())
    )
    w, radial = (
        shake(30 / math.pi, 1000, 4000, 1, bank_angles=b, kinematics="series")
        for b in ([-60, 0, 60], [0, 120, 240])
    )
    assert [order(w, 1)["force_direct_N"], order(w, 2)["force_min_N"], order(w, 2)["force_max_N"]] == approx(
        [1.5, 0.125, 0.375]
    )
    assert [
        order(radial, 1)["force_direct_N"],
        order(radial, 2)["force_reverse_N"],
        order(radial, 2)["force_direct_N"],
    ] == approx([1.5, 0.375, 0])


def test_slider_crank_motion():
    for series, velocity, acceleration in ((False, 4.2910, 1.9725), (True, 4.2862, 2.7413)):
        moving = Engine((Cylinder(0, 0, 0, 100, 450, 1),), 0, series=series).stroke(
            0, np.array([282.529]), omega(400)
        )
        assert np.abs([moving.velocity[0], moving.acceleration[0]]) / 1e3 == approx(
            [velocity, acceleration], rel=1e-3
        )
        assert np.abs([moving.lean_rate[0], moving.lean_acceleration[0]]) == approx(
            [2.0685, 388.96], rel=1e-4
        )


def at(angle, rpm, cylinder, pressure=0, gravity=0, series=False):
    gas = (GasForce(np.zeros(1), np.array([pressure * np.pi * cylinder.bore**2 / 4])),)
    return Cycle(Engine((cylinder,), 0, gas, gravity, series), rpm, np.array([angle])).forces[0]


def test_gas_and_gravity():
    forces = at(54.315, 250, Cylinder(0, 0, 0, 200, 800, 120, bore=300), 0.7, -9810)
    assert np.abs(
        [forces.piston_effort, forces.rod_force, forces.side_thrust, forces.torque / 1e3]
    ).ravel() == approx([42342, 43243, 8781, 7902.7], rel=1e-4)
    assert at(0, 274.70, Cylinder(0, 0, 0, 250, 1050, 225, bore=400), 0.5).rod_force[0] == approx(5200, abs=3)
    torque = at(60, 250, Cylinder(0, 0, 0, 300, 1200, 250, bore=500), 0.35, series=True).torque[0]
    assert torque / 1e3 == approx(CASES["khurmi-15-7-gas-torque"]["published"]["torque_N_m"], rel=2e-4)


@pytest.mark.parametrize(
    ("gravity", "key"), [({}, "without_gravity_N_m"), ({"gravity_angle": 270}, "resisting_torque_N_m")]
)
def test_a_rod_with_its_own_inertia(gravity, key):
    rod = {"mass": 250, "centre_from_big_end": 500, "inertia": 250 * 650**2}
    torque = shake(125, 300, 1500, 300, rod=rod, **gravity)["cycle"]["torque_Nm"][30]
    assert -torque == approx(CASES["khurmi-15-20-rod-inertia"]["computed"][key])


@given(st.floats(0, 359), st.floats(0, 359), st.floats(-25, 25), st.floats(100, 9000))
def test_shaking_is_the_rate_of_change_of_momentum(crank, bank, offset, inertia):
    """Shares no formula with the product: the piston is found by a root search, and differentiated
    numerically.
    """
    rod = {"mass": 0.6, "centre_from_big_end": 40, "inertia": inertia}
    cycle = shake(3000, 45, 150, 0.4, [(0, crank, bank)], rod=rod, offset=offset)["cycle"]

    def places(angle):
        pin = polar(45, angle + crank)
        piston = polar(1, bank) * complex(
            brentq(lambda x: abs(polar(1, bank) * complex(x, offset) - pin) - 150, 60, 250, xtol=1e-13),
            offset,
        )
        return np.array([piston, pin + (piston - pin) * 40 / 150, piston - pin])

    for angle in (17, 140, 263):
        before, now, after = (places(angle + k * 0.05) for k in (-1, 0, 1))
        squared = (omega(3000) / math.radians(0.05)) ** 2
        pulls = (before - 2 * now + after)[:2] * squared * [0.4, 0.6] / 1e3
        assert complex(cycle["force_0deg_N"][angle], cycle["force_90deg_N"][angle]) == approx(
            -pulls.sum(), abs=0.02
        )
        spin = inertia * (np.angle(after[2] / now[2]) - np.angle(now[2] / before[2])) * squared / 1e3
        moment = ((now[:2].conj() * pulls).imag.sum() + spin) / 1e3
        assert cycle["roll_couple_Nm"][angle] + cycle["torque_Nm"][angle] == approx(-moment, abs=2e-3)


def test_main_bearings_and_the_internal_moment():
    rows, pull = [(50, 0), (150, 180), (250, 180), (350, 0)], 2 * 0.04 * omega(3000) ** 2
    engine = shake(3000, 40, 150, 0, rows, {"rotor": {"bearings": [0, 100, 200, 300, 400]}}, rotating_mass=2)[
        "engine"
    ]
    assert [bearing["peak_N"] / pull for bearing in engine["main_bearings"]] == approx([0.5, 0, 1, 0, 0.5])
    assert max(station["peak_Nm"] for station in engine["internal_moment"]) == approx(pull * 0.1)


def test_the_mean_torque_is_the_indicated_work():
    angle, bar = np.loadtxt(SAMPLES / "pressure.csv", delimiter=",", skiprows=1).T
    fine = np.arange(-360, 360.01, 0.1)
    height = 0.043 * np.cos(np.radians(fine)) + np.sqrt(0.15**2 - (0.043 * np.sin(np.radians(fine))) ** 2)
    work = -np.trapezoid(np.interp(fine, angle, bar, period=720) * 1e5 * math.pi * 0.044**2, height)
    result = shake(
        3000, 43, 150, 0.5, pitch=88, firing_order="1-3-4-2", bore=88, gas={"file": SAMPLES / "pressure.csv"}
    )
    assert result["engine"]["torque"]["mean_Nm"] == approx(4 * work / (4 * math.pi), rel=1e-3)
    assert [o["order"] for o in result["engine"]["torque"]["orders"] if o["amplitude_Nm"] > 1e-6] == [
        2,
        4,
        6,
        8,
    ]
    assert order(result, 1)["force_max_N"] == approx(0, abs=1e-6)


def test_a_firing_order_that_the_crank_cannot_give():
    with refused("cannot-fire"):
        shake(
            3000,
            43,
            150,
            0.5,
            [(0, 0), (1, 180), (2, 180), (3, 0)],
            firing_order="1-2-3-4",
            bore=88,
            gas={"file": SAMPLES / "pressure.csv"},
        )


def test_the_bobweight_card():
    given = CASES["bobweight-chevy-v8"]["inputs"]
    piston = {
        "mass": given["piston_kg"],
        "pin": given["pin_kg"],
        "clips": given["locks_kg"],
        "rings": given["rings_kg"],
    }
    rod = {"big_end": given["big_end_kg"], "small_end": given["small_end_kg"], "bearing": given["bearing_kg"]}
    engine = {
        "crank_radius": 44,
        "rod_length": 145,
        "bank_angles": [-45, 45],
        "piston": piston,
        "rod": rod,
        "oil": given["oil_kg"],
    }
    (card,) = cadbal.shake({"engine": engine}, rpm=5000)["engine"]["bobweights"]
    assert (card["rods"], card["mass_kg"]) == (2, approx(2.0122))


def test_balance_shafts():
    four = shake(
        3000,
        40,
        160,
        0.5,
        pitch=90,
        firing_order="1-3-4-2",
        kinematics="series",
        balance_shaft=[{"order": 2}],
    )["balance_shafts"][0]
    # Lanchester's pair: each takes half of 4·m·r·λ, at four times the ω².
    assert [(s["speed_ratio"], *list(s["weights"][0].values())[:3]) for s in four["shafts"]] == [
        approx((k, 135, 2500, 180)) for k in (2, -2)
    ]
    three = shake(
        3000, 40, 160, 0.5, pitch=90, firing_order="1-3-2", balance_factor=0.5, balance_shaft=[{"order": 1}]
    )["balance_shafts"][0]
    assert [shaft["speed_ratio"] for shaft in three["shafts"]] == [-1]
    assert three["shafts"][0]["weights"][0]["unbalance_g_mm"] == approx(math.sqrt(3) / 2 * 2e4 * 90 / 180)
    assert three["orders_remaining"][0]["couple_max_Nm"] == approx(0, abs=1e-9)


def test_a_rods_model_is_measured(tmp_path):
    import cadquery as cq

    from tests.parts import TILT, cylinder, step

    bar = cq.Solid.makeBox(200, 60, 10, (-35, -30, 0)).cut(cylinder(20, -1, 11), cylinder(9, -1, 11, 140))
    areas, centres = np.array([12000, -math.pi * 400, -math.pi * 81]), np.array([65, 0, 140])
    mass, centre = areas.sum() * 7.85e-5, areas @ centres / areas.sum()
    inertia = areas @ (np.array([(200**2 + 60**2) / 12, 200, 40.5]) + (centres - centre) ** 2) * 7.85e-5
    engine = {
        "crank_radius": 40,
        "piston": {"file": step(cylinder(30, 0, 40), tmp_path / "p.step"), "material": "aluminium"},
        "rod": {"file": step(bar.moved(TILT), tmp_path / "r.step")},
    }
    result = cadbal.shake({"engine": engine}, rpm=1000)
    rod = result["engine"]["rod"]
    assert (rod["length_mm"], rod["small_end_kg"], rod["inertia_kg_mm2"]) == approx(
        (140, mass * centre / 140, inertia)
    )
    assert result["engine"]["parts_kg"]["piston"] == approx(2.7e-6 * math.pi * 36000)
    assert has(result, "unknown-density")

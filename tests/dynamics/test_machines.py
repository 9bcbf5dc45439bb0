import math
import tomllib
from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

import cadbal
from tests.support import SAMPLES, cases, has, omega, polar, refused


@cases("locomotive")
def test_locomotives(case):
    given, computed = case["inputs"], case["computed"]
    table = {
        "reciprocating_mass": given["reciprocating_kg"],
        "rotating_mass": given["rotating_kg"],
        "balance_factor": given["fraction"],
        "crank_radius": given["crank_m"] * 1e3,
    }
    table |= {key: given[f"{key}_m"] * 1e3 for key in ("cylinder_spacing", "wheel_spacing", "balance_radius")}
    table |= {
        "wheel_diameter": 2e3 * given.get("wheel_radius_m", 1),
        "wheel_load": given.get("wheel_load_N"),
        "speed": given.get("speed_m_per_s"),
    }
    if "axles" in given:
        table |= {"axles": 2, "coupling_rod": {"mass": 250, "pin_radius": 250, "spacing": 1800}}
    found = cadbal.balance({"locomotive": table}, rpm=given.get("speed_rpm"))["locomotive"]
    wheels = computed.get("driving_kg_polar_deg", []) + computed.get("trailing_kg_polar_deg", [])
    wheels = wheels or [(computed["balance_kg"], angle) for angle in computed["balance_angles_deg"]]
    assert [(wheel["mass_kg"], wheel["angle_deg"]) for wheel in found["wheels"]] == [
        approx(tuple(wheel), rel=1e-5) for wheel in wheels
    ]
    names = {
        "hammer_blow_N": "hammer_blow_N",
        "tractive_variation_N": "tractive_variation_N",
        "swaying_couple_N_m": "swaying_couple_Nm",
        "lift_off_m_per_s": "lift_speed_m_s",
    }
    for theirs in names.keys() & computed.keys():
        assert found[names[theirs]] == approx(computed[theirs], rel=1e-5)


def on_mounts(rpm, unbalanced=True, **mounts):
    job = {"rotor": {"rpm": rpm}, "mounts": {"mass": 50, "stiffness": 200, "damping_ratio": 0.1, **mounts}}
    return cadbal.shake(job | ({"mass": [{"mass": 0.1, "radius": 80}]} if unbalanced else {}))["mounts"]


NATURAL = math.sqrt(200e3 / 50)


@pytest.mark.parametrize("rpm", [300, 604, 2000])
def test_one_mass_against_the_closed_forms(rpm):
    ratio = omega(rpm) / NATURAL
    gain = 1 / math.hypot(1 - ratio**2, 0.2 * ratio)
    (forced,), (carried,) = (
        on_mounts(rpm)["at_running_speed"],
        on_mounts(rpm, False, ground_motion=0.5)["at_running_speed"],
    )
    assert forced["amplitude_mm"] == approx(0.1 * 80 / 50 * ratio**2 * gain)
    assert forced["transmitted_N"] == approx(0.008 * omega(rpm) ** 2 * gain * math.hypot(1, 0.2 * ratio))
    assert carried["amplitude_mm"] == approx(0.5 * gain * math.hypot(1, 0.2 * ratio))


def test_resonances_and_two_equal_masses():
    assert on_mounts(1000)["resonances"][0]["speed_rpm"] == approx(NATURAL * 30 / math.pi)
    modes, golden = on_mounts(1000, base={"mass": 50, "stiffness": 200})["modes"], (1 + math.sqrt(5)) / 2
    assert [2 * math.pi * mode["frequency_Hz"] / NATURAL for mode in modes] == approx([1 / golden, golden])
    assert modes[0]["shape"] == approx([1 / golden, 1])


def test_two_masses_against_time_integration():
    w, damper = omega(700), 0.2 * 50 * NATURAL

    def rates(t, state):
        base, top, v_base, v_top = state
        between = 200e3 * (top - base) + damper * (v_top - v_base)
        return [
            v_base,
            v_top,
            (between - 500e3 * base - 3000 * v_base) / 120,
            (0.008 * w * w * math.cos(w * t) - between) / 50,
        ]

    steady = solve_ivp(rates, (0, 4), [0] * 4, t_eval=np.linspace(3.8, 4, 3000), rtol=1e-8, atol=1e-12).y
    (found,) = on_mounts(700, base={"mass": 120, "stiffness": 500, "damping": "3000 N*s/m"})[
        "at_running_speed"
    ]
    assert found["amplitude_mm"] == approx(1e3 * steady[1].max(), rel=1e-4)
    assert found["transmitted_N"] == approx((500e3 * steady[0] + 3000 * steady[2]).max(), rel=1e-4)


def test_a_tuned_absorber_stills_the_machine():
    found = on_mounts(900, absorber={"order": 1, "mass": 5})
    assert found["at_running_speed"][0]["amplitude_mm"] == approx(0, abs=1e-9)
    assert (found["absorber"]["stiffness_N_mm"], found["absorber"]["amplitude_mm"]) == approx(
        (5e-3 * omega(900) ** 2, 8 / 5)
    )


def test_a_pendulum_absorber():
    job = tomllib.loads((SAMPLES / "mounts.toml").read_text())
    job["engine"]["rod_length"] = 1e9
    job["mounts"]["absorber"] = {"kind": "pendulum", "order": 2, "mass": 0.5, "pivot_radius": 80}
    found = cadbal.shake(job)["mounts"]["absorber"]
    # A piston's own inertia torque is ½·m·r²·ω² at order 2.
    assert (found["length_mm"], found["swing_deg"]) == approx(
        (20, math.degrees(0.9 * 35**2 / 2 / (0.5 * 100 * 80)))
    )


LINKAGES = {
    "crank-rocker": {"kind": "four-bar", "ground": 140, "crank": 40, "coupler": 150, "rocker": 90},
    "crossed": {
        "kind": "four-bar",
        "ground": 140,
        "crank": 40,
        "coupler": 150,
        "rocker": 90,
        "crossed": True,
    },
    "drag link": {"kind": "four-bar", "ground": 30, "crank": 80, "coupler": 90, "rocker": 100},
    "parallelogram": {"kind": "four-bar", "ground": 120, "crank": 40, "coupler": 120, "rocker": 40},
    "slider-crank": {"kind": "slider-crank", "crank": 40, "coupler": 150, "offset": 15},
    "slotted link": {"kind": "slotted-link", "crank": 40, "ground": 100},
}


def linkage(name, angle, **more):
    return cadbal.shake({"linkage": LINKAGES[name] | {"angle": angle, **more}}, rpm=600)


@pytest.mark.parametrize("name", LINKAGES)
@pytest.mark.parametrize("angle", [50, 205])
def test_points_against_numerical_differentiation(name, angle):
    links = {
        "four-bar": ["coupler", "rocker"],
        "slider-crank": ["coupler", "slider"],
        "slotted-link": ["slider", "rocker"],
    }[LINKAGES[name]["kind"]]
    points = [{"name": link, "link": link, "at": [70, 25]} for link in links]
    before, now, after = (
        linkage(name, angle + k * 0.02, point=points)["linkage"]["points"] for k in (-1, 0, 1)
    )
    dt = math.radians(0.02) / omega(600)
    for three in zip(before, now, after):
        a, b, c = (complex(point["x_mm"], point["y_mm"]) / 1e3 for point in three)
        assert polar(three[1]["velocity_m_s"], three[1]["velocity_deg"]) == approx(
            (c - a) / (2 * dt), abs=1e-5
        )
        assert polar(three[1]["acceleration_m_s2"], three[1]["acceleration_deg"]) == approx(
            (a - 2 * b + c) / dt**2, abs=1e-3
        )


@pytest.mark.parametrize("name", LINKAGES)
def test_instant_centres_obey_kennedys_theorem(name):
    centres = {
        frozenset(c["links"].split(" and ")): c for c in linkage(name, 70)["linkage"]["instant_centres"]
    }
    assert len(centres) == 6
    checked = 0
    for three in combinations(frozenset().union(*centres), 3):
        own = [centres[frozenset(pair)] for pair in combinations(three, 2)]
        if all(centre["x_mm"] is not None for centre in own):
            assert np.linalg.det([[c["x_mm"], c["y_mm"], 1] for c in own]) == approx(0, abs=1e-6)
            checked += 1
    assert checked == {"parallelogram": 0, "slider-crank": 2, "slotted link": 2}.get(name, 4)


def test_toggles_rubbing_advantage_and_coriolis():
    found = linkage("crank-rocker", 60, pin_diameter=20)["linkage"]
    stretched, folded = (math.degrees(math.acos((d**2 + 140**2 - 90**2) / (2 * d * 140))) for d in (190, 110))
    assert [toggle["crank_angle_deg"] for toggle in found["toggle_positions"]] == approx(
        [stretched, folded + 180], abs=1e-3
    )
    assert found["pins"][0]["rubbing_speed_m_s"] == approx(0.01 * omega(600))
    assert linkage("parallelogram", 0)["linkage"]["mechanical_advantage"] == approx(1)
    slotted = linkage("slotted link", 90)["linkage"]
    speed, reach = 0.04 * omega(600), math.hypot(0.04, 0.1)
    assert abs(slotted["coriolis_m_s2"]) == approx(2 * (speed * 0.1 / reach) * (speed * 0.04 / reach**2))


def test_a_four_bars_counterweights_cancel_its_shaking_force(tmp_path):
    result = cadbal.shake(SAMPLES / "four-bar.toml", tmp_path, formats=["calculix", "csv"])
    assert (
        result["linkage"]["with_counterweights"]["peak_force_N"]
        < 1e-9
        < 100
        < result["linkage"]["peak_force_N"]
    )
    assert {"frame-transient.inp", "shaking.csv"} <= set(result["outputs"])


def test_a_slider_crank_shakes_as_the_engine_does():
    links = {"slider": {"mass": 0.4}, "coupler": {"mass": 0.6, "centre": [40, 0], "inertia": 2000}}
    rod = {"mass": 0.6, "centre_from_big_end": 40, "inertia": 2000}
    engine = cadbal.shake(
        {
            "engine": {
                "crank_radius": 40,
                "rod_length": 150,
                "offset": 15,
                "reciprocating_mass": 0.4,
                "rod": rod,
            }
        },
        rpm=600,
    )["cycle"]
    cycle = linkage("slider-crank", 0, links=links)["cycle"]
    assert cycle["force_0deg_N"] == approx(engine["force_0deg_N"], abs=1e-9)
    assert cycle["roll_couple_Nm"] == approx(np.add(engine["roll_couple_Nm"], engine["torque_Nm"]), abs=1e-9)


def test_a_linkage_that_cannot_turn():
    assert has(linkage("crank-rocker", 60, crank=120), "linkage-locks")
    with refused("links-lock"):
        linkage("crank-rocker", 180, crank=120)

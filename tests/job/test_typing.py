"""Values as people type them: taken where they mean one thing, and refused with both readings where not."""

import json
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import cadbal
from cadbal.job.materials import material
from cadbal.job.pressure import read_pressure
from cadbal.job.quantities import quantity
from cadbal.notes import Notes
from tests.job.key_cases import ENGINE, LUMPED, changed
from tests.parts import two_discs
from tests.support import SAMPLES, cli, codes, has, noted, refused, stated

TAKEN = {
    "length": {
        "7 7/16 in": 188.9125,
        '2-3/8"': 60.325,
        "-2 3/8 in": -60.325,
        "2½ in": 63.5,
        "1' 6\"": 457.2,
        "10 MM": 10,
        "3,5 mm": 3.5,
        "1 250 mm": 1250,
        "1.250 in": 31.75,
        "1.234,5 mm": 1234.5,
        "5 thou": 0.127,
        "3 In.": 76.2,
    },
    "mass": {
        "2 lb 3 oz": 0.99223331,
        "2lbs. 3oz.": 0.99223331,
        "2 Kg": 2,
        "170 gms": 0.17,
        "170 GR": 0.17,
        "2 mg": 2e-6,
        "5#": 2.26796185,
        "1 kg 200 g": 1.2,
    },
    "speed": {
        "3,000": 3000,
        "3 000": 3000,
        "3000 RPM": 3000,
        "3000 min-1": 3000,
        "12k": 12_000,
        "50 hz": 3000,
        "33.333": 33.333,
        "12.500 Hz": 750,
        "1450,5 U/min": 1450.5,
    },
    "unbalance": dict.fromkeys(("1 oz-in", "1 in-oz", "1 oz.in.", "1 oz/in", "1 ounce inch"), 720.07789)
    | {"5 gr.mm": 5, "1 gm-cm": 10, "1 gram-inch": 25.4},
    "angle": {"30° 15'": 30.25, "90 Deg": 90, "22,5°": 22.5},
    "density": {"7,850": 7850, "7,85 g/cm3": 7850, "7,850 g/cm3": 7850},
    "pressure": {"900 psig": 6.2052816, "5 Bar": 0.5},
}


@pytest.mark.parametrize(("kind", "text"), [(kind, text) for kind in TAKEN for text in TAKEN[kind]])
def test_what_means_one_thing(kind, text):
    assert quantity(text, kind) == approx(TAKEN[kind][text])


@given(
    st.integers(1, 99), st.integers(1, 63), st.sampled_from([" ", "-"]), st.sampled_from(['"', " in", "in"])
)
def test_any_mixed_fraction(whole, over, joint, unit):
    assert quantity(f"{whole}{joint}{Fraction(over, 64)}{unit}", "length") == approx(
        25.4 * (whole + over / 64)
    )


@pytest.mark.parametrize(
    ("text", "kind", "readings"),
    [
        ("12.000", "speed", ("12000", "12 rpm")),
        ("1.475 rpm", "speed", ("1475", "1.475")),
        ("1,250 mm", "length", ("1250", "1.25")),
        ("10,50", "length", ("10.50", "10 and 50")),
        ('23/8"', "length", ("2 3/8", "2.875")),
        ("2.3/8 in", "length", ("2 3/8", "0.2875")),
        ("2 3/8", "length", ("inches", "millimetres")),
        ("7/16ths", "length", ("inches", "millimetres")),
        ("2 tons", "mass", ("1,000 kg", "2,000 lb")),
    ],
)
def test_what_is_ambiguous_gets_both_readings(text, kind, readings):
    with refused(
        "ambiguous-unit" if "tons" in text else "ambiguous-value", ".*".join(map(re.escape, readings))
    ):
        quantity(text, kind)


@pytest.mark.parametrize("text", ["2 lb 3", "3 oz 2 lb", "1 lb 20 oz", "1 kg 2 mm", "1.2.3 kg", "1 5/4 lb"])
def test_what_is_no_mass(text):
    with pytest.raises(ValueError, match="mass"):
        quantity(text, "mass")


def test_a_speed_with_a_thousands_point_in_a_job(tmp_path):
    (tmp_path / "job.toml").write_text("[rotor]\nrpm = 12.000\n[[mass]]\nmass = 1.000\nradius = 1")
    with refused("ambiguous-value"):
        cadbal.check(tmp_path / "job.toml")


@pytest.mark.parametrize("order", [132, "132", "1 3 2", "1, 3, 2", "1→3→2"])
def test_firing_orders(order):
    result = cadbal.shake(changed(ENGINE, {"engine.firing_order": order}))
    assert [own.crank_angle_deg for own in result.engine.cylinders] == [0, 240, 120]


@pytest.mark.parametrize(
    ("name", "density"),
    [
        ("Al 6061-T6", 2700),
        ("7075-T651 Aluminum", 2810),
        ("EN AW-5083", 2660),
        ("A356-T6", 2690),
        ("AISI 304", 7950),
        ("SS316L", 7950),
        ("416 stainless", 7700),
        ("1018", 7850),
        (1018, 7850),
        ("1020", 7850),
        ("AISI 1050", 7850),
        ("aluminium 1050", 2710),
        ("EN-GJS-600", 7100),
        ("EN-GJS-500-7", 7100),
        ("EN-GJL-250", 7200),
        ("AR500", 7850),
        ("S355J2", 7850),
        ("EN24T", 7850),
        ("Ti-6Al-4V", 4430),
        ("7800", 7800),
        (1020.0, 1020),
    ],
)
def test_alloys(name, density):
    assert material(name).density * 1e9 == approx(density)


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("1050", "ambiguous-value"),
        ("1040", "ambiguous-value"),
        ("7351", "unknown-material"),
        ("steel 6061", "unknown-material"),
        ("aluminium brass", "unknown-material"),
    ],
)
def test_names_that_settle_nothing(name, code):
    with refused(code):
        material(name)


def test_a_stored_density_that_is_also_an_alloy_stays_a_density():
    result = cadbal.check(two_discs(), job={"model": {"material": 1050}})
    assert result.model.bodies[0].density_kg_m3 == approx(1050) and has(
        result, "number-read-as-density", number=1050
    )


def test_three_bearings_and_a_reversed_axis(tmp_path):
    flags = "--bearings", "10", "100", "8 in", SAMPLES / "lumped.toml", "--axis=-z", "--json"
    assert cli("loads", *flags, "--rpm", 3000, "-o", tmp_path).returncode == 0
    assert re.findall(r"BEARING_\d,([\d.]+)", (tmp_path / "bearing-forces.csv").read_text()) == [
        "10",
        "100",
        "203.2",
    ]
    assert len(json.loads(cli("check", *flags).stdout)["before"]["bearings"]) == 2


def test_a_reversed_axis_mirrors_angles_and_positions():
    ahead, back = (cadbal.check(two_discs(), axis=axis, material="steel").before for axis in ("z", "-z"))
    assert [back.angle_deg, back.centre_mm] == approx([360 - ahead.angle_deg, -ahead.centre_mm])
    with refused("bearings-mirrored", mirrored="-10 -100"):
        cadbal.check(two_discs(), axis="-z", bearings=[10, 100])


@pytest.mark.parametrize(
    ("job", "key", "value"),
    [
        (ENGINE, "rotor.rpm", 12),
        (ENGINE, "rotor.rpm", 60_000),
        (ENGINE, "engine.reciprocating_mass", 500),
        (ENGINE, "engine.crank_radius", 1.6),
        (ENGINE, "engine.pitch", 4.38),
        (stated("v8-bank-order"), "engine.piston.rings", 58),
        (stated("v8-bank-order"), "engine.oil", 4),
        (stated("v8-bank-order"), "engine.rod.big_end", "400 oz"),
        (stated("v8-bank-order"), "engine.piston.mass", "0.598 g"),
        (stated("v8-bank-order"), "engine.balance_factor", "0.5%"),
        (stated("double-acting-compressor"), "engine.gas", {"suction": 100, "discharge": 300}),
        (LUMPED, "rotor.rpm", 12),
        (LUMPED, "rotor.rpm", 300_000),
        (LUMPED, "rotor.bearings", [0, 2]),
        (LUMPED, "plane.radius", 2),
        (stated("rotor-on-frame"), "mass.mass", 3242),
        ({"model": {"file": str(SAMPLES / "pump-rotor.step")}}, "rotor.rpm", 50),
        ({"model": {"file": str(SAMPLES / "pump-rotor.step")}}, "mass", [{"mass": 600, "radius": 50}]),
    ],
    ids=lambda value: "" if isinstance(value, dict) else str(value),
)
def test_what_is_absurd_for_its_job(job, key, value):
    def absurd(job):
        return [code for code in codes(cadbal.check(job)) if code.startswith("absurd-")]

    assert absurd(changed(job, {key: value})) and not absurd(job)


def fired(angles, peak=50.0):
    return 1 + peak * np.exp(-((((angles + 350) % 720 - 360) / 30) ** 2))


def read(tmp_path, angles, *columns, period=720, head="angle,pressure (bar)"):
    np.savetxt(tmp_path / "p.csv", np.column_stack([angles, *columns]), "%.9g", ",", header=head, comments="")
    found = read_pressure(tmp_path / "p.csv", None, None, period, notes := Notes())
    every = np.arange(0, 720, 2.0)
    return np.interp(every, *found, period=period) * 10, fired(every), notes


@pytest.mark.parametrize("ends", [(-180, 181), (-180, 180), (-360, 361), (0, 2160), (0, 2161), (-360, 1500)])
def test_traces_of_half_a_cycle_or_of_several(ends, tmp_path):
    angles = np.arange(*ends, 2.0)
    found, wanted, notes = read(tmp_path, angles, fired(angles))
    assert found == approx(wanted, abs=1e-6) and not noted(notes, "warning")


@pytest.mark.parametrize("ends", [(-180, 181), (0, 720), (-360, 361)])
def test_cycles_that_start_again_or_stand_side_by_side_are_averaged(ends, tmp_path):
    angles = np.arange(*ends, 2.0)
    cycles = [fired(angles, peak) for peak in (45, 57, 48)]
    head = "angle," + ",".join(f"cycle {n} (bar)" for n in (1, 2, 3))
    for found, wanted, notes in (
        read(tmp_path, np.tile(angles, 3), np.concatenate(cycles)),
        read(tmp_path, angles, *cycles, head=head),
    ):
        assert found == approx(wanted, abs=1e-6) and noted(notes)["cycles-averaged"]["count"] == 3


def test_the_wrong_number_of_strokes_is_noticed(tmp_path):
    angles = np.arange(0, 720, 2.0)
    with refused("fires-every-other-turn"):
        read(tmp_path, angles, fired(angles), period=360)
    assert "fires-every-turn" in noted(read(tmp_path, angles, fired(2 * angles))[2])
    with refused("not-a-cycle"):
        read(tmp_path, angles[:180], fired(angles[:180]))


@pytest.mark.parametrize("first", [-180, 0])
@pytest.mark.parametrize("skipped", [0, 1])
def test_an_angle_that_starts_again_at_every_turn(first, skipped, tmp_path):
    angles = np.arange(first + 360 * skipped, first + 360 * skipped + 1440, 2.0)
    found, wanted, _ = read(tmp_path, (angles - first) % 360 + first, fired(angles))
    assert found == approx(wanted, abs=1e-6)


def test_angles_before_top_dead_centre(tmp_path):
    angles = np.arange(-140, 131, 2.0)
    found, wanted, _ = read(tmp_path, -angles, fired(angles), head="deg BTDC,pressure (bar)")
    assert found == approx(wanted, abs=1e-4)

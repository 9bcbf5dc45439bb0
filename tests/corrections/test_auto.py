"""The simplest sound answer, in sizes that a workshop has, from a datum that it can find."""

import math

import cadquery as cq
import pytest
from pytest import approx

import cadbal
from tests.corrections import rotors
from tests.corrections.rotors import LIGHT, heavy_spot
from tests.parts import cylinder, disc, stl
from tests.support import CLOSEST, SAMPLES, STEEL, cli, has, operations, residual

RUN = {"material": "steel", "rpm": 3000, "grade": 6.3}


def test_a_chopper_gets_one_through_hole_opposite_its_slot():
    result = cadbal.balance(rotors.chopper(), method="auto", **RUN)
    (hole,) = operations(result)
    assert (hole["through"], hole["angle_deg"], hole["diameter_mm"] % 0.5) == (True, 180, 0)
    made = math.pi * hole["diameter_mm"] ** 2 / 4 * 2 * hole["radius_mm"] * STEEL
    assert result.after.unbalance_g_mm == approx(abs(made - 12 * 4 * 2 * 45 * STEEL), abs=1e-3)
    assert result.after.utilisation <= 0.5
    assert all(other["summary"] and "\n" not in other["summary"] for other in result["alternatives"])


def test_each_runner_up_that_suffices_can_be_had_by_its_keys():
    first = cadbal.balance(disc(), method="auto", **RUN)
    others = [other for other in first["alternatives"] if other["suffices"]]
    assert len(others) >= 3
    for other in others:
        result = cadbal.balance(disc(), job={"correction": other["keys"]}, method=other["method"], **RUN)
        assert result.status == "pass", other


@pytest.mark.slow
def test_what_is_too_heavy_is_trimmed_and_not_opposed():
    for method in ("auto", None):
        result = cadbal.balance(rotors.crank(), job={"engine": LIGHT}, method=method, **RUN)
        assert [op["kind"] for op in operations(result)] == ["trim", "trim"]
        assert all(correction["mass_change_kg"] < 0 for correction in result["corrections"])
    assert has(result, "method-chosen", method="reshape")


def test_the_default_stays_where_it_is_sound():
    assert [c["method"] for c in cadbal.balance(disc(), **RUN)["corrections"]] == ["sector"]


def test_a_hole_must_earn_its_place_unless_the_job_asks_for_closer():
    rotor, options = SAMPLES / "pump-rotor.step", RUN | {"method": "drill"}
    enough, closest = cadbal.balance(rotor, **options), cadbal.balance(rotor, job=CLOSEST, **options)
    assert enough.after.utilisation <= 0.5 and residual(closest) < 1.5e-3 < residual(enough)
    assert len(operations(enough)) < len(operations(closest))
    assert all(round(op[key], 1) == op[key] for op in operations(enough) for key in ("depth_mm", "radius_mm"))


def test_each_weight_says_how_it_is_held_and_with_what_force():
    (weight,) = operations(
        cadbal.balance(disc(), job={"correction": {"material": "brass"}}, bearings=[], **RUN)
    )
    assert weight["fastening"] == "brazed"
    assert weight["fastening_force_N"] == approx(
        STEEL * math.pi * 25 * 12 * 30 * (math.pi / 10) ** 2, rel=2e-3
    )


def keyed():
    return rotors.one(
        disc().cut(rotors.turned(rotors.prism([(0, -2), (10, -2), (10, 2), (0, 2)], -1, 13), 70))
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "job", "words", "angle"),
    [
        (lambda: rotors.turned(rotors.crank(), 25), {"engine": LIGHT}, "crankpin 1", 25),
        (keyed, None, "keyway", 70),
        (lambda: rotors.turned(disc(), 110), None, "Ø10 hole", 110),
        (lambda: rotors.turned(rotors.chopper(), 200), None, "middle of the gap", 200),
        (rotors.gear, heavy_spot(3, 40, 10, 10), "a mark to be scribed", 0),
    ],
    ids=["pin", "keyway", "hole", "slot", "mark"],
)
def test_the_drawing_measures_from_something_on_the_part(part, job, words, angle):
    result = cadbal.balance(part(), job=job, method="auto", **RUN)
    assert words in result["datum"]["what"] and result["datum"]["angle_deg"] == approx(angle, abs=0.3)
    for op in operations(result):
        assert op["angle_from_datum_deg"] == approx((op["angle_deg"] - result["datum"]["angle_deg"]) % 360)


def test_tolerances_that_can_use_up_the_limit_are_said_beside_the_verdict(tmp_path):
    done = cli(
        "balance",
        stl(disc(), tmp_path / "a.stl"),
        "--rpm",
        3000,
        "--grade",
        1,
        "--material",
        "steel",
        "--plane",
        0,
    )
    verdict = done.stdout.partition("Assumed")[0]
    assert "PASS" in verdict and "balancing machine" in verdict


def test_bodies_that_overlapped_before_stop_no_correction():
    parts = cq.Assembly().add(cylinder(8.3, -60, 72), name="shaft").add(disc(), name="wheel")
    result = cadbal.balance(parts, **RUN)
    assert result.status == "pass" and operations(result) and has(result, "overlap")


def test_a_corrected_mesh_keeps_the_bodies_that_stand_still(tmp_path):
    block = cq.Solid.makeBox(20, 20, 20, (80, 0, 0))
    path = stl(cq.Compound.makeCompound([disc(), block]), tmp_path / "a.stl")
    result = cadbal.balance(path, tmp_path / "out", job={"model": {"exclude": [2]}}, **RUN)
    again = cadbal.check(tmp_path / "out/balanced.toml")
    assert (result.status, again.status) == ("pass", "pass")
    assert [body["role"] == "rotor" for body in again["machine"]["bodies"]].count(False) == 1


def test_a_bore_that_is_slightly_off_centre_is_no_datum():
    wheel = cylinder(60, 0, 20).cut(cylinder(10, 0, 20, 0.3))
    result = cadbal.balance(wheel, method="auto", axis="z", **RUN | {"grade": 1})
    assert result["datum"]["what"].startswith("a mark to be scribed")

import math

import numpy as np
import pytest
from pytest import approx

import cadbal
from tests.parts import step, two_discs
from tests.support import CASES, ROOT, SAMPLES, cases, has, polar, refused, vector


def text(pairs):
    return [f"{size}@{angle}" for size, angle in pairs]


def written(values):
    return text((abs(value), np.angle(value, deg=True)) for value in values)


def weights(result):
    return [vector(c, "mass_kg") for c in result["corrections"]]


def expected(case):
    return [
        polar(*pair)
        for pair in next(value for key, value in case["computed"].items() if key.startswith("correction"))
    ]


@cases("field", "trials_left_on")
def test_trial_runs(case):
    given = case["inputs"]
    trials = zip(
        text(given.get("trial_kg_polar_deg") or given["trial_arb_polar_deg"]),
        given["trial_run_readings_arb_polar_deg"],
    )
    table = {
        "initial": text(given["initial_arb_polar_deg"]),
        "trials_left_on": given["trials_left_on"],
        "trial": [{"weight": w, "readings": text(r)} for w, r in trials],
    }
    result = cadbal.field({"field": table})
    assert weights(result) == approx(expected(case), rel=1e-5)
    assert result["field"]["residual_rms"] == approx(case["computed"]["residual_rms_arb"], abs=1e-6)


@cases("field", "objective")
def test_given_coefficients(case):
    given = case["inputs"]
    table = {
        "initial": text(given["initial_arb_polar_deg"]),
        "influence": [text(row) for row in given["influence_arb_polar_deg"]],
        "objective": given["objective"].replace(" ", "-"),
        "max_mass": given.get("weight_limit_arb") or [],
    }
    result = cadbal.field({"field": table})
    assert result["field"]["residual_max"] == approx(case["computed"]["residual_max_arb"], rel=1e-5)
    assert weights(result) == approx(expected(case), rel=2e-3)
    if case["id"].startswith("darlow"):
        assert has(result, "dependent-plane") == case["id"].endswith("b")


def test_one_plane_by_hand():
    result = cadbal.field(
        {"field": {"initial": "0.165@-15", "trial": [{"weight": "50 g@45", "readings": "0.225@35"}]}}
    )
    assert weights(result) == approx([polar(0.04753, 128.26)], rel=2e-4)


def test_run_out_the_sense_of_phase_and_a_weak_trial():
    unbalance, effect, runout, trial = polar(0.01, 70), polar(300, 25), polar(1, 200), polar(0.001, 10)
    readings = written(np.conj([effect * unbalance + runout, effect * (unbalance + trial) + runout, runout]))
    table = {
        "initial": readings[0],
        "runout": readings[2],
        "phase": "against-rotation",
        "trial": [{"weight": "1 g@10", "readings": readings[1]}],
    }
    result = cadbal.field({"field": table})
    assert weights(result) == approx([-unbalance])
    assert has(result, "weak-trial")


def test_weighted_least_squares():
    result = cadbal.field(
        {"field": {"initial": ["1@0", "4@0"], "influence": [["1@0"], ["1@0"]], "importance": [3, 1]}}
    )
    assert weights(result) == approx([-7 / 4])


def test_four_runs_with_no_phase():
    given = CASES["four-run-shreve"]["inputs"]
    trials = [
        {"weight": f"50 g@{a}", "readings": r}
        for a, r in zip(given["trial_angles_deg"], given["trial_amplitudes_m"])
    ]
    result = cadbal.field({"field": {"initial": given["initial_m"], "trial": trials}})
    assert weights(result) == approx(
        [polar(*CASES["four-run-shreve"]["computed"]["fit_correction_kg_polar_deg"])], rel=1e-4
    )


def test_saved_coefficients_serve_a_trim_run(tmp_path):
    first = cadbal.field(SAMPLES / "field.toml", tmp_path)
    for saved in (tmp_path / "coefficients.json", ROOT / "tests/data/coefficients-1.json"):
        trim = cadbal.field({"field": {"initial": ["0.72@238", "1.35@296"], "coefficients": saved}})
        assert weights(trim) == approx([weight / 10 for weight in weights(first)])


def test_a_trial_that_did_nothing_is_refused():
    with refused("plane-has-no-effect"):
        cadbal.field({"field": {"initial": "3@10", "trial": [{"weight": "1 g@0", "readings": "3@10"}]}})


def on_blades(correction, **keys):
    plane = {"position": 0, "radius": 100, "method": "weights", **keys}
    return cadbal.field(
        {"field": {"initial": written([-correction]), "influence": [["1@0"]]}, "plane": [plane]}
    )["corrections"][0]


def test_splitting_between_two_blades():
    operations = on_blades(polar(0.05, 35), count=12)["operations"]
    assert [(op["angle_deg"], op["added_kg"]) for op in operations] == [
        approx((30, 0.04226183)),
        approx((60, 0.008715574)),
    ]


@pytest.mark.parametrize("plane", [0, 1])
def test_the_best_discrete_combination(plane):
    case = CASES["huang-2009-discrete-split"]
    wanted = polar(*case["computed"]["correction_kg_polar_deg"][plane])
    found = on_blades(wanted, positions=case["inputs"]["holes_deg"][plane], stock=0.142)
    assert (
        abs(polar(found["unbalance_g_mm"] / 1e5, found["angle_deg"]) - wanted)
        <= 1.001 * case["published"]["split_error_kg"][plane]
    )


def test_a_measured_correction_becomes_geometry(tmp_path):
    import tomllib

    job = tomllib.loads((SAMPLES / "field.toml").read_text())
    job |= {
        "model": {"file": step(two_discs(), tmp_path / "a.step"), "material": "steel"},
        "plane": [{"position": 62}, {"position": 138}],
    }
    result = cadbal.field(job, tmp_path / "out", method="drill")
    wanted = [60e3 * weight for weight in expected(CASES["bk-4-two-plane"])]
    change = vector(cadbal.check(tmp_path / "out/balanced.step")["before"]) - vector(
        cadbal.check(two_discs())["before"]
    )
    assert change == approx(sum(wanted), abs=2e-3 * abs(wanted[0]))
    assert [vector(c) for c in result["corrections"]] == approx(wanted, rel=3e-3)
    assert (tmp_path / "out/drawing.pdf").stat().st_size > 5000
    assert math.isclose(result["corrections"][0]["position_mm"], 62)

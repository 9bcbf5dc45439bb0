"""Field balancing as it is written down on site."""

import json

import numpy as np
import pytest
from pytest import approx

import cadbal
from tests.job.key_cases import changed
from tests.support import has, polar, refusal, refused, stated, vector


def weights(result):
    return [value for own in result.field.weights for value in (own.mass_kg * 1e3, own.angle_deg)]


def test_trial_weights_in_both_planes_at_once():
    expected = [11.205 * 28.3495, 125.2, 18.214 * 28.3495, 48.1]
    assert weights(cadbal.field(stated("static-couple"))) == approx(expected, abs=0.05)
    alike = changed(stated("static-couple"), {"field.trial.weight": ["5 oz@90", "5 oz@270"]})
    with refused("too-few-trials"):
        cadbal.field(alike)


@pytest.mark.parametrize(
    "initial",
    [
        ["170 mm/s @ 112 deg", "53 mm/s @ 78 deg"],
        ["6.692913 ips at 112°", "0.053 m/s ∠ 78"],
        ["170 mm/s, 112°", "53mm/s/78"],
        ["170@112", "53 MM/SEC<78"],
    ],
)
def test_readings_with_their_units(initial):
    result = cadbal.field(changed(stated("reading-units"), {"field.initial": initial}))
    assert weights(result) == approx([1.979, 236.2, 1.071, 121.8], rel=5e-4)


def one_plane(initial, after):
    return {"field": {"initial": initial, "trial": [{"weight": "10 g@0", "readings": after}]}}


def test_peak_and_peak_to_peak_convert():
    assert weights(cadbal.field(one_plane("2 mils p-p@0", "50.8 µm pk@0"))) == approx([10, 180])


@pytest.mark.parametrize(
    ("initial", "after", "expected"),
    [
        ("2 mil@0", "3 mm/s@9", refusal("units-disagree")),
        ("2 mm/s rms@0", "3 mm/s@9", refusal("ambiguous-unit")),
        ("2 dB@0", "3 dB@9", refusal("unknown-unit")),
    ],
)
def test_readings_that_do_not_compare_are_refused(initial, after, expected):
    with expected():
        cadbal.field(one_plane(initial, after))


def test_saved_coefficients_keep_their_unit(tmp_path):
    cadbal.field(one_plane("2 mil@0", "4 mil@0"), tmp_path)
    assert json.loads((tmp_path / "coefficients.json").read_text())["schema"] == 1
    trim = {"field": {"initial": "25.4 µm@90", "coefficients": str(tmp_path / "coefficients.json")}}
    assert weights(cadbal.field(trim)) == approx([5, 270])


def test_two_runs_without_phase_leave_two_answers():
    result = cadbal.field(stated("two-trials-no-phase"))
    assert (result.status, result["corrections"]) == ("inconclusive", [])
    found = [value for own in result.two_answers.weights for value in (own.mass_kg * 1e3, own.angle_deg)]
    assert found == approx([17.69, 102.8, 17.69, 257.2], abs=0.03)


@pytest.mark.parametrize("seed", range(8))
def test_the_run_that_it_asks_for_decides(seed):
    random = np.random.default_rng(seed)
    truth = polar(random.uniform(10, 30), random.uniform(0, 360))

    def run(grams, angle):
        return {"weight": f"{grams} g@{angle}", "readings": 4 * abs(1 - polar(grams, angle) / truth)}

    trials = [run(20, 0), run(random.uniform(12, 25), random.uniform(70, 180))]
    two = cadbal.field({"field": {"initial": 4, "trial": trials}}).two_answers
    right = min(two.weights, key=lambda own: abs(polar(own.mass_kg * 1e3, own.angle_deg) - truth))
    third = run(two.deciding_mass_kg * 1e3, two.deciding_angle_deg)
    assert right.deciding_reading == approx(third["readings"])
    result = cadbal.field({"field": {"initial": 4, "trial": [*trials, third]}})
    assert vector(result["field"]["weights"][0], "mass_kg") * 1e3 == approx(truth) and not has(
        result, "runs-disagree"
    )


def test_a_trial_weight_as_an_unbalance():
    job = changed(
        one_plane("2@0", "4@0"), {"field.trial.weight": "10 oz-in @ 45", "field.trial.radius": "5 in"}
    )
    assert weights(cadbal.field(job)) == approx([2 * 28.349523, 225])


@pytest.mark.parametrize(("weight", "ounces"), [("10 ozin", 2), ("10 in-oz", 2), ("2 lb and 3 oz", 35)])
def test_an_unbalance_is_told_from_a_weight_of_two_units(weight, ounces):
    changes = {"field.trial.weight": f"{weight}@45", "field.trial.radius": "5 in"}
    assert weights(cadbal.field(changed(one_plane("2@0", "4@0"), changes))) == approx(
        [ounces * 28.349523, 225]
    )

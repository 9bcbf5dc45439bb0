"""The job's limits hold with a model and without one, or the result says what is missing."""

import math
import tomllib

import numpy as np
import pytest
from pytest import approx

import cadbal
from tests.parts import DISC_UNBALANCE, cylinder, disc, two_discs
from tests.support import SAMPLES, has, operations, polar, refused, vector

HEAVY = {"mass": [{"mass": "100 g", "radius": 50, "angle": 0}]}  # 5,000 g·mm, to be met at 180°
FIELD = tomllib.loads((SAMPLES / "field.toml").read_text())["field"]


def lumped(plane=(), **tables):
    return cadbal.balance(HEAVY | {"plane": [{"position": 0, "radius": 100, **dict(plane)}]} | tables)


def test_a_shared_key_reaches_a_plane_that_names_its_own_method():
    job = {"correction": {"max_depth": 3}, "plane": [{"position": 0, "method": "drill"}]}
    assert 1 < max(op["depth_mm"] for op in operations(cadbal.balance(disc(), job=job))) <= 3


def test_max_radius_holds_with_no_model():
    result = lumped(correction={"max_radius": 40})
    (weight,) = operations(result)
    assert (weight["radius_mm"], weight["added_kg"]) == approx((40, 0.125))
    assert has(result, "weight-at-max-radius")


def test_a_keep_out_zone_holds_with_no_model():
    result = lumped(keep_out=[{"angles": [150, 220]}])
    (weight,) = operations(result)
    # The nearest free angle is 30° off, and the best weight there leaves the sine of that.
    assert (weight["angle_deg"], result.shortfall.missing_g_mm) == approx((150, 2500), rel=1e-3)
    assert weight["angle_deg"] <= 150
    assert (result.status, "keep-out" in result.shortfall.binding[0].limit) == ("fail", True)


def test_a_whole_ring_that_is_kept_out_gets_nothing():
    result = lumped(keep_out=[{"inner_radius": 90}])
    assert (operations(result), result.shortfall.missing_g_mm) == ([], approx(5000))


@pytest.mark.parametrize("split", [{}, {"method": "weights", "count": 3}], ids=["one", "split"])
@pytest.mark.parametrize("limit", ["max_mass", "mass_limit"])
def test_a_limit_on_mass_gives_a_shortfall_with_no_model(split, limit):
    result = lumped(split, correction={limit: "20 g"})
    assert sum(op["added_kg"] for op in operations(result)) == approx(0.02, rel=1e-4)
    # Two weights at 120° and 240° do half as much as one at 180°.
    assert (result.status, result.shortfall.missing_g_mm) == (
        "fail",
        approx(4000 if split else 3000, rel=1e-3),
    )


def test_stock_weights_that_fall_far_short_are_a_shortfall():
    result = lumped({"method": "weights", "count": 4, "stock": "5 g"})
    assert (result.status, result.shortfall.missing_g_mm) == ("fail", approx(4500))


def predicted_by_hand(weights):
    """The readings with these weights, in kg at the trial radius, from the sample's own runs."""

    def readings(texts):
        return np.array([polar(*map(float, text.split("@"))) for text in texts])

    initial = readings(FIELD["initial"])
    influence = np.array([(readings(run["readings"]) - initial) / 2.5e-3 for run in FIELD["trial"]]).T
    return np.abs(initial + influence @ weights)


@pytest.mark.parametrize("has_model", [True, False])
def test_field_vibration_is_predicted_from_the_weights_that_are_made(has_model):
    correction = {"method": "weights", "count": 3, "stock": "2 g", "radius": 40}
    job = {"field": FIELD, "correction": correction, "plane": [{"position": 50}, {"position": 150}]}
    result = cadbal.field(two_discs(), job=job) if has_model else cadbal.field(job)
    made = [(vector(c) / 1e3 / 60, c["centre_mm"]) for c in result["corrections"]]
    # A weight beside its plane acts in both, by the lever rule.
    weights = [
        sum(weight * (z - other) / (here - other) for weight, z in made)
        for here, other in ((50, 150), (150, 50))
    ]
    predicted = [reading.predicted for reading in result.field.readings]
    assert predicted == approx(predicted_by_hand(weights), rel=1e-3)
    assert max(predicted) > 1 and result.shortfall


def test_field_weights_keep_out_of_a_zone():
    job = {"field": FIELD, "keep_out": [{"angles": [0, 180]}]}
    assert all(180 <= op["angle_deg"] <= 360 for op in operations(cadbal.field(job)))
    assert any(0 < op["angle_deg"] < 180 for op in operations(cadbal.field({"field": FIELD})))


def test_a_flat_keeps_to_its_span():
    job = {"correction": {"method": "mill", "form": "flat", "max_span": 24}}
    (flat,) = operations(cadbal.balance(disc(), job=job))
    assert 2 * math.degrees(math.acos(flat["inner_radius_mm"] / 50)) <= 24.5


METHODS = ["sector", "drill", "mill", "plug", "weights"]


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_limit_on_all_the_mass_gives_a_shortfall_on_a_model(method):
    result = cadbal.balance(
        disc(), job={"correction": {"method": method, "mass_limit": "2 g"}}, material="steel"
    )
    assert 0.0018 < sum(correction.mass_kg for correction in result.corrections) <= 0.002
    # No 2 g within the disc's radius does more than 100 g·mm.
    assert abs(DISC_UNBALANCE) - 100 < result.shortfall.missing_g_mm < abs(DISC_UNBALANCE) - 60
    assert result.status == "fail" and has(result, "out-of-reach", mass_limit_kg=0.002)


@pytest.mark.parametrize("method", ["sector", "plug", "weights"])
def test_all_that_is_added_keeps_within_max_radius(method):
    made = operations(cadbal.balance(disc(), method=method, max_radius=32, material="steel"))
    assert made and all(op["radius_mm"] + (op["diameter_mm"] or 0) / 2 <= 32 for op in made)


def test_max_radius_is_said_not_to_limit_a_cut():
    assert has(cadbal.balance(disc(), method="drill", max_radius=20), "unused-key", key="max_radius")


@pytest.mark.parametrize("method", ["sector", "plug"])
def test_planes_do_not_trade_faces_to_escape_their_limits(method):
    part = cylinder(10, -60, 80).fuse(cylinder(60, 0, 20)).cut(cylinder(5, -1, 8, 40)).clean().Solids()[0]
    job = {"plane": [{"position": 0, "max_mass": "1 g"}, {"position": 20}]}
    result = cadbal.balance(part, job=job, method=method, material="steel")
    assert [{op.position_mm for op in plane.operations} for plane in result.corrections] == [{0}, {20}]
    assert result.corrections[0].mass_kg <= 0.001 and result.shortfall


@pytest.mark.parametrize("on_model", [False, True])
def test_the_fields_max_mass_holds_at_the_radius_where_the_weights_sit(on_model):
    job = {"field": FIELD | {"max_mass": "1 g"}, "correction": {"max_radius": 30}}
    planes = {"plane": [{"position": 50}, {"position": 150}]}
    result = cadbal.field(two_discs(), job=job | planes) if on_model else cadbal.field(job)
    # A sector's mass is planned at 85% of its outer radius, and cannot act beyond that radius.
    assert 0.00085 < max(correction.mass_kg for correction in result.corrections) <= 0.001 + 1e-9
    assert result.shortfall


def test_a_flag_for_a_plane_keeps_its_keys_or_says_that_they_are_dropped():
    job = HEAVY | {"plane": [{"position": "2 cm", "max_mass": "10 g"}], "correction": {"radius": 100}}
    assert cadbal.balance(job, planes=[20]).corrections[0].mass_kg == approx(0.01)
    assert has(cadbal.balance(job, planes=[30]), "unused-key", keys="max_mass")


def test_a_format_is_never_dropped_in_silence(tmp_path):
    assert has(cadbal.balance(SAMPLES / "four-bar.toml", tmp_path, formats=["nastran"]), "unused-key")
    with refused("unknown-plugin", name="nastrn"):
        cadbal.balance(SAMPLES / "lumped.toml", formats=["nastrn"])

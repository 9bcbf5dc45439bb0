"""Engines and compressors as their builders state them. The figures are worked by hand."""

import math

import numpy as np
import pytest
from pytest import approx

import cadbal
from tests.job.key_cases import changed
from tests.support import asked, has, omega, operations, refused, stated

LBF, OZ_IN = 4.4482216, 720.0779
SINGLE = stated("grams-as-gr")


def test_two_unlike_rods_on_one_pin():
    (card,) = cadbal.shake(stated("knife-and-fork")).engine.bobweights
    assert card.mass_kg == approx(0.395 + 0.610 + 0.6 * (2 * 0.405 + 0.228 + 0.242))


def test_a_cylinders_own_piston_keeps_the_engines_pin():
    job = stated("knife-and-fork")
    job["engine"]["cylinder"][1]["piston"] = {"mass": "400 g"}
    masses = [own.reciprocating_mass_kg for own in cadbal.shake(job).engine.cylinders]
    assert masses == approx([0.330 + 0.075 + 0.228, 0.400 + 0.075 + 0.242])


def test_gr_is_grams_and_grains_are_written_out():
    result = cadbal.shake(SINGLE)
    assert result.engine.bobweights[0].mass_kg == approx(0.2835) and has(result, "gr-read-as-grams")
    grains = cadbal.shake(changed(SINGLE, {"engine.rod.big_end": "7000 grains"}))
    assert grains.engine.rod.big_end_kg == approx(0.45359237)


def test_the_stroke_is_twice_the_crank_radius():
    by_stroke = changed(SINGLE, {"engine.crank_radius": None, "engine.stroke": 54})
    assert cadbal.shake(by_stroke)["orders"] == cadbal.shake(SINGLE)["orders"]
    with refused("stroke-differs"):
        cadbal.shake(changed(SINGLE, {"engine.stroke": 2}))


@pytest.mark.parametrize("command", [cadbal.shake, cadbal.check, cadbal.inspect])
def test_the_balance_factor_from_a_hung_weight(command):
    job = changed(SINGLE, {"engine.balance_factor": None, "engine.hung_weight": "107 g", "rotor": None})
    card = command(job).engine
    assert [card.existing_balance_factor, card.balance_factor] == approx([(107 + 55) / 270] * 2)
    assert card.bobweights[0].hung_weight_kg == approx(0.107)


def test_from_the_hung_factor_to_a_wanted_one():
    job = changed(
        SINGLE, {"engine.hung_weight": "107 g", "plane": [{"position": 0, "radius": 45, "method": "drill"}]}
    )
    (hole,) = operations(result := cadbal.balance(job))
    assert result.engine.existing_balance_factor == approx(0.6)
    assert [hole["removed_kg"], hole["angle_deg"]] == approx([(0.6 - 0.55) * 0.270 * 27 / 45, 180])


@pytest.mark.parametrize(
    "typed", [{}, {"mass.mass": None, "mass.radius": None, "mass.unbalance": "21.8 oz-in"}]
)
def test_a_flywheels_unbalance_is_extra(typed):
    job = changed(stated("external-balance"), typed)
    primary = cadbal.shake(job).orders[0]
    assert [primary.force_max_N, primary.couple_max_Nm] == approx([6197, 1642], rel=3e-4)
    assert cadbal.check(job).before.couple_g_mm2 < 21.8 * OZ_IN * 300
    assert cadbal.shake(changed(job, {"engine.counterweighted": False})).orders[0].couple_max_Nm > 8000


def test_masses_that_are_the_counterweights_are_not_doubled():
    for at in (20, 300):  # on the webs, or on outside flywheels
        masses = [{"mass": 0.2835 / 2, "radius": 27, "angle": 180, "position": way * at} for way in (1, -1)]
        result = cadbal.shake(SINGLE | {"mass": masses})
        assert result.orders[0].force_direct_N == approx(cadbal.shake(SINGLE).orders[0].force_direct_N)


def test_balance_sizes_counterweights_unless_the_crank_has_them():
    job = stated("external-balance") | {"plane": [{"position": at, "radius": 80} for at in (-100, 431.8)]}
    assert cadbal.balance(job).corrections[0].unbalance_g_mm > 10_000
    only = cadbal.balance(changed(job, {"engine.counterweighted": True})).corrections
    assert [own.unbalance_g_mm for own in only] == approx([0, 21.8 * OZ_IN], abs=0.1)


def test_an_unbalance_alone_has_no_mass(tmp_path):
    job = {"rotor": {"rpm": 3000, "bearings": [0, 100]}, "mass": [{"unbalance": "2 oz-in", "position": 25}]}
    before = cadbal.loads(job, tmp_path).before
    assert [before.mass_kg, *(own.unbalance_g_mm / OZ_IN for own in before.bearings)] == approx([0, 1.5, 0.5])
    with refused("needs-mass"):
        cadbal.check(job, grade=6.3)
    heavy = cadbal.check(changed(job, {"mass.mass": 10}), grade=6.3).before
    assert [heavy.unbalance_g_mm, heavy.permissible_g_mm] == approx([2 * OZ_IN, 63_000 / omega(3000)])


def test_one_balance_shaft_and_the_couple_of_its_offset():
    (group,) = cadbal.shake(stated("one-balance-shaft")).balance_shafts
    (shaft,) = group.shafts
    pull = 0.012 * omega(8000) ** 2
    assert (shaft.speed_ratio, shaft.weights[0].unbalance_g_mm) == (-1, approx(12_000))
    assert group.orders_remaining[0].force_max_N == approx(1684, abs=1)
    assert shaft.offset_couple_Nm == approx(pull * math.hypot(0.020, 0.095))
    aside = changed(stated("one-balance-shaft"), {"engine.balance_shaft.positions": 30})
    assert cadbal.shake(aside).balance_shafts[0].orders_remaining[0].couple_max_Nm == approx(pull * 0.030)


COMPRESSOR = changed(stated("double-acting-compressor"), {"engine.piston_rod_diameter": "2 in"})


@pytest.mark.parametrize("gas", [{}, {"engine.gas": {"suction": "300 psig", "discharge": "900 psig"}}])
def test_a_double_acting_compressor(gas):
    result = cadbal.shake(changed(COMPRESSOR, gas))
    assert result.orders[0].force_max_N == approx(868.6, abs=0.1) and not result.warnings
    for load in result.engine.rod_loads:
        assert [load.gas_compression_N / LBF, load.gas_tension_N / LBF] == approx([31_100, 27_330], abs=3)
    assert has(cadbal.shake(stated("double-acting-compressor")), "no-piston-rod")


def test_its_work_is_that_of_the_ideal_cycle():
    gas = {"suction": "300 psi", "discharge": "900 psi", "clearance": "20%", "exponent": 1.25}
    ratio, swept = 914.696 / 314.696, math.pi / 4 * (2 * 8**2 - 2**2) * 5.5
    taken = swept * (1 - 0.2 * (ratio**0.8 - 1))
    work = 2 * 5 * 314.696 * taken * (ratio**0.2 - 1) * LBF * 0.0254
    assert -2 * math.pi * cadbal.shake(
        changed(COMPRESSOR, {"engine.gas": gas})
    ).engine.torque.mean_Nm == approx(work, rel=1e-3)


def test_a_load_that_does_not_reverse_is_named():
    gas = {"suction": "300 psi", "discharge": "900 psi", "acting": "head-end"}
    slow = cadbal.shake(changed(COMPRESSOR, {"engine.gas": gas, "rotor.rpm": 100}))
    assert slow.engine.rod_loads[0].reversal_deg == 0 and has(
        slow, "short-rod-reversal", reversal_deg=0.0, reversal_share=0.0
    )
    both = cadbal.shake(changed(COMPRESSOR, {"rotor.rpm": 100})).engine.rod_loads[0]
    assert [both.reversal_deg, both.reversal_share] == approx([180, 27_330 / 31_100], rel=0.02)


def test_both_ends_from_an_indicator_card(tmp_path):
    angles = np.arange(-180, 180, 5)
    rows = [f"{a},{900 if a < 0 else 300},{300 if a < 0 else 900}" for a in angles]
    (tmp_path / "pv.csv").write_text("\n".join(["angle,HE psi,CE psi", *rows]))
    gas = {"file": str(tmp_path / "pv.csv"), "column": "HE", "crank_end_column": "CE", "firing_tdc": 0}
    load = cadbal.shake(changed(COMPRESSOR, {"engine.gas": gas})).engine.rod_loads[1]
    assert [load.gas_compression_N / LBF, load.gas_tension_N / LBF] == approx([31_100, 27_330], abs=3)


def test_a_twin_on_one_pin_needs_only_its_bank_angles():
    job = stated("knife-and-fork")
    job["engine"]["cylinder"] = [
        {key: own[key] for key in ("bank_angle", "rod")} for own in job["engine"]["cylinder"]
    ]
    assert cadbal.shake(job)["orders"] == cadbal.shake(stated("knife-and-fork"))["orders"]


def test_a_parallel_twin_is_hung_from_both_rods():
    twin = {
        "engine.cylinders": 2,
        "engine.pitch": 70,
        "engine.firing_order": 12,
        "engine.hung_weight": "214 g",
    }
    assert cadbal.check(changed(SINGLE, twin)).engine.existing_balance_factor == approx(0.6)


def test_a_small_unbalance_beside_a_web_is_no_counterweight():
    result = cadbal.shake(SINGLE | {"mass": [{"unbalance": 100, "angle": 180, "position": 20}]})
    assert result.orders[0].force_direct_N == approx((0.05 * 270 * 27 + 100) * omega(9000) ** 2 / 1e6)


def test_bobweights_alone_are_not_called_a_crank():
    assert asked(cadbal.check(SINGLE, limit=100)) == "bobweights-only"


def test_one_shaft_brings_the_usual_counterweights():
    result = cadbal.shake(changed(stated("one-balance-shaft"), {"engine.balance_factor": None}))
    assert result.balance_shafts[0].orders_remaining[0].force_max_N == approx(0, abs=1e-6)


@pytest.mark.parametrize(
    "gas",
    [
        {"suction": "20 psia", "discharge": "60 psia"},
        {"suction": "5.304 psig", "discharge": "60 psia"},
        {"suction": "20 psia", "discharge": "60 psia", "crankcase": "1 atm"},
        {"file": "p.csv"},
    ],
)
def test_absolute_pressures_lose_the_atmosphere_once(gas, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = (f"{angle},{40 + 20 * math.cos(math.radians(angle))}" for angle in range(0, 360, 5))
    (tmp_path / "p.csv").write_text("\n".join(["angle,pressure (psia)", *rows]))
    engine = {"stroke": 127, "rod_length": 356, "reciprocating_mass": 18, "bore": "8 in", "strokes": 2}
    (load,) = cadbal.shake({"rotor": {"rpm": 900}, "engine": engine | {"gas": gas}}).engine.rod_loads
    assert load.gas_compression_N == approx((60 - 14.696) * math.pi * 16 * LBF, rel=1e-4)

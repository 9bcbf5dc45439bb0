"""Real engines from their firing orders, with the banks typed either way."""

import pytest
from pytest import approx

import cadbal
from sample_models.machines import assembly
from tests.job.key_cases import SLIDER, changed, sample
from tests.machines.builders import v_twin
from tests.support import SAMPLES, has, stated


def engine(order, banks, **keys):
    table = SLIDER | {"firing_order": order, "bank_angles": banks, "pitch": 110, "balance_factor": 0.5}
    return cadbal.shake({"rotor": {"rpm": 6000}, "engine": table | keys})


def pins(result):
    return [(own["angle_deg"], own["cylinders"]) for own in result["engine"]["bobweights"]]


@pytest.mark.parametrize(
    ("name", "first"),
    [("v8-ford-numbering", [1, 5]), ("v8-bank-order", [1, 2]), ("external-balance", [1, 2])],
)
def test_a_cross_plane_v8_has_four_shared_pins(name, first):
    result = cadbal.shake(stated(name))
    assert [angle for angle, _ in pins(result)] == [0, 90, 270, 180]
    assert pins(result)[0][1] == first and has(result, "crank-implied", pins="0°, 90°, 270°, 180°")


@pytest.mark.parametrize("name", ["v8-ford-numbering", "v8-bank-order"])
def test_it_is_balanced_and_its_card_adds_up(name):
    result = cadbal.shake(stated(name))
    assert [result.orders[0].force_max_N, result.orders[0].couple_max_Nm] == approx([0, 0], abs=1e-6)
    card = result.engine.bobweights[2]
    assert [card.mass_kg, 2 * card.half_kg, sum(part.mass_kg for part in card.parts)] == approx([2.2535] * 3)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    ("order", "half", "scheme", "split"),
    [
        (18436572, 45, "alternate", 0),  # Chevrolet
        ("1-8-7-2-6-5-4-3", 45, "alternate", 0),  # GM LS
        ("1-5-4-2-6-3-7-8", 45, "by-bank", 0),  # Ford
        ("1-5-4-8-6-3-7-2", 45, "by-bank", 0),  # BMW
        ("1-5-3-7-4-8-2-6", 45, "by-bank", 0),  # flat plane
        ("1-7-5-11-3-9-6-12-2-8-4-10", 30, "by-bank", 0),
        ("1-6-5-10-2-7-3-8-4-9", 36, "by-bank", 0),
        ("1-2-3-4-5-6", 30, "alternate", 60),
        ("1-4-2-5-3-6", 30, "by-bank", 60),  # Ford
        ("1-6-5-4-3-2", 45, "alternate", 30),  # Buick
        ("1-4-3-6-2-5", 45, "by-bank", 30),  # Audi
        ("1-6-3-4-2-5", 60, "around", 0),  # Ferrari
        ("1A-6B-5A-2B-3A-4B-6A-1B-2A-5B-4A-3B", 30, "by-bank", 0),  # Jaguar
        ("1-3-2-4", 90, "alternate", 180),  # Subaru
        ("1-4-3-2", 90, "by-bank", 180),  # Volkswagen
        ("1-6-2-4-3-5", 90, "by-bank", 180),  # Porsche
    ],
)
def test_engines_that_are_built(order, half, scheme, split, way):
    result = engine(order, [-half * way, half * way])
    assert has(result, "numbering-chosen", scheme=scheme)
    throws = {}
    for own in result.engine.cylinders:
        throws.setdefault(own.position_mm, []).append(own.crank_angle_deg)
    assert {abs((a - b + 180) % 360 - 180) for a, b in throws.values()} == {split}
    assert result.orders[0].force_max_N == approx(0, abs=1e-6) and not result.warnings


def test_a_flat_twin_that_fires_evenly_is_a_boxer():
    primary = engine(12, [0, 180], pitch=30).orders[0]
    assert primary.force_max_N == approx(0, abs=1e-6) and primary.couple_max_Nm > 0


def test_a_v_angle_for_a_bank_angle_is_noticed():
    assert has(engine(18436572, 90), "one-bank", first=-45, second=45)


def test_a_stated_numbering_is_obeyed():
    wrong = engine("1-3-7-2-6-5-4-8", [-45, 45], numbering="alternate")
    assert [own.position_mm for own in wrong.engine.cylinders[:4]] == [0, 0, 110, 110]
    assert wrong.orders[0].force_max_N > 1000 and has(wrong, "unusual-crank")


def test_ranking_follows_the_throws_and_not_the_numbers():
    best = cadbal.shake(stated("v8-ford-numbering"), rank=True).arrangements[0]
    assert best.crank_angles_deg[:4] == best.crank_angles_deg[4:] and best.primary_force_N == 0


@pytest.mark.parametrize(
    ("order", "scheme"), [("1-8-4-3-6-5-7-2", "alternate"), ("1-5-4-2-6-3-7-8", "by-bank")]
)
def test_a_models_crank_shows_the_numbering(order, scheme, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    gas = {"engine.firing_order": order, "engine.bore": 90, "engine.gas": {"file": "pressure.csv"}}
    result = cadbal.shake(changed(sample("v8"), gas))
    assert has(result, "numbering-chosen", scheme=scheme)
    # Eight even firings leave the torque with the fourth order and its multiples alone.
    sizes = {own.order: own.amplitude_Nm for own in result.engine.torque.orders}
    assert max(size for number, size in sizes.items() if number % 4) < 1e-3 * sizes[4]


def test_an_order_that_the_models_crank_cannot_fire(monkeypatch):
    monkeypatch.chdir(SAMPLES)
    assert has(cadbal.shake(changed(sample("v8"), {"engine.firing_order": 15374826})), "uneven-firing")


def test_an_assembly_is_unchanged_by_its_numbering():
    plain, by_bank = (
        cadbal.shake(assembly(v_twin()), rpm=3000, material="steel", job={"engine": keys})
        for keys in ({}, {"numbering": "by-bank", "firing_order": 12})
    )
    assert by_bank["orders"] == plain["orders"]

"""Engines from their assemblies, against OCCT's own masses and the same engine as typed."""

import cmath
import math

import cadquery as cq
import pytest
from pytest import approx

import cadbal
from sample_models.machines import assembly, placed, ring
from tests.machines.builders import roles, turning, v_twin
from tests.parts import TILT
from tests.support import SAMPLES, STEEL, asked, has

KG = STEEL / 1e3
RUN = {"material": "steel", "rpm": 3000}


def shake(bodies, **options):
    return cadbal.shake(assembly(bodies), **RUN | options)


def without(bodies, *words):
    return {name: shape for name, shape in bodies.items() if not name.startswith(words)}


def masses(bodies, number, shaft, length):
    """The rotating and the reciprocating mass of one cylinder."""
    rod = [bodies[f"{name} {number}"] for name in ("rod", "cap", "bolt A", "bolt B")]
    centre = cq.Shape.CombinedCenter(rod)
    whole = KG * sum(part.Volume() for part in rod)
    small = whole * abs(complex(centre.x, centre.y) - cmath.rect(35, math.radians(shaft))) / length
    return whole - small, small + KG * sum(
        bodies[f"{name} {number}"].Volume() for name in ("piston", "pin", "ring")
    )


def test_unlike_offset_cylinders_in_any_pose():
    bodies = v_twin((30, 105), 250, 6, (130, 145))
    result = shake(bodies)
    assert result.status is None
    assert turning(result) == {"crank"}
    assert [name for name, role in roles(result).items() if role == "stationary"] == ["crankcase"]
    for number, (cylinder, bank, length) in enumerate(
        zip(result["engine"]["cylinders"], (30, 105), (130, 145)), 1
    ):
        assert list(cylinder.values()) == approx(
            [18 * number - 27, 250, bank, 35, length, *masses(bodies, number, 250, length)[::-1], 6], rel=1e-5
        )
    tilted = shake({name: shape.moved(TILT) for name, shape in bodies.items()})
    assert tilted["engine"]["peak_force_N"] == approx(result["engine"]["peak_force_N"], rel=1e-4)


def test_the_assembly_shakes_as_the_same_engine_typed():
    bodies, result = v_twin(), cadbal.shake(SAMPLES / "v-twin.step", **RUN)
    rotating, reciprocating = masses(bodies, 1, 20, 130)
    engine = {
        "rod_length": 130,
        "bank_angles": [45, 135],
        "rotating_mass": rotating,
        "reciprocating_mass": reciprocating,
    }
    typed = cadbal.shake(bodies["crank"], job={"engine": engine}, **RUN)
    assert [o["force_max_N"] for o in result["orders"]] == approx(
        [o["force_max_N"] for o in typed["orders"]], rel=1e-4
    )
    assert result["engine"]["bobweights"][0]["mass_kg"] == approx(2 * rotating + reciprocating, rel=1e-5)
    assert has(result, "usual-balance-factor")


def test_a_typed_value_overrides_a_found_one():
    found = shake(v_twin())["engine"]["cylinders"][1]
    typed = shake(v_twin(), job={"engine": {"reciprocating_mass": 0.4, "rod_length": 150}})["engine"][
        "cylinders"
    ][1]
    assert typed == approx(found | {"reciprocating_mass_kg": 0.4, "rod_length_mm": 150})


def test_a_rod_without_its_cap_is_asked_about():
    result = shake(without(v_twin(), "cap", "bolt"))
    assert len(result["engine"]["cylinders"]) == 2
    assert asked(result) == "rod-without-cap"
    assert not has(shake(v_twin()), "rod-without-cap")


@pytest.mark.parametrize(
    ("gone", "code"),
    [
        (("piston 2", "pin 2", "ring 2"), "rod-without-piston"),
        (("rod 2", "cap 2", "bolt A 2", "bolt B 2"), "piston-without-rod"),
    ],
)
def test_missing_running_gear_is_asked_about(gone, code):
    result = shake(without(v_twin(), *gone))
    assert result.status == "inconclusive"
    assert asked(result) == code


def test_a_built_up_crank_with_its_flywheel():
    pin = cmath.rect(35, math.radians(20))
    webs = {
        f"web {k}": ring(60, 17.5, z, z + 14).cut(ring(16, 0, z, z + 14, pin))
        for k, z in enumerate((-32, 18))
    }
    crank = webs | {
        "left": ring(17.5, 0, -85, -18),
        "right": ring(17.5, 0, 18, 85),
        "crankpin": ring(16, 0, -32, 32, pin),
    }
    crank["flywheel"] = placed(ring(110, 17.5, 65, 85), 0)
    result = shake(without(v_twin(), "crank") | {"case": v_twin()["crankcase"]} | crank)
    assert turning(result) == set(crank)
    assert [c["crank_radius_mm"] for c in result["engine"]["cylinders"]] == approx([35, 35])


@pytest.mark.slow
def test_a_balanced_engine_checks_again_from_its_own_job(tmp_path):
    result = cadbal.balance(SAMPLES / "v-twin.step", tmp_path, grade=16, max_radius=85, **RUN)
    again = cadbal.check(tmp_path / "balanced.toml")
    assert (result.status, again.status) == ("pass", "pass")
    assert [m["mass_kg"] for m in again["masses"]] == approx([m["mass_kg"] for m in result["masses"]])


@pytest.mark.slow
def test_counterweights_grow_into_the_crankcase_but_clear_the_pistons(tmp_path):
    bodies = v_twin(shaft=225, lengths=(120, 120))  # piston 1 is at the bottom, with its skirt at R67
    job = {"engine": {"balance_factor": 0.05}}
    result = cadbal.balance(assembly(bodies), tmp_path, job=job, material="steel", rpm=3000, grade=6.3)
    weights = [cq.importers.importStep(str(path)).val() for path in tmp_path.rglob("counterweight*.step")]
    assert has(result, "radius-limit", room="the crankcase's", limit_mm=89.0)
    assert max(math.hypot(v.X, v.Y) for weight in weights for v in weight.Vertices()) > 63
    assert (
        min(weight.distance(bodies[name]) for weight in weights for name in ("piston 1", "crankcase")) > 0.99
    )


@pytest.mark.parametrize("outside", [33.5, 38])
def test_a_piston_takes_neither_its_liner_nor_the_pin_in_line_with_its_own(outside):
    single = without(v_twin(banks=(0,), shaft=0, lengths=(130,)), "crankcase")
    single["liner"] = cq.Solid.makeCylinder(outside, 110, (90, 0, -9), (1, 0, 0)).cut(
        cq.Solid.makeCylinder(32.02, 110, (90, 0, -9), (1, 0, 0))
    )
    crank = single.pop("crank")
    twin = {
        f"{name}{side}": placed(s, 0, 0j, at)
        for name, s in single.items()
        for side, at in (("a", 0), ("b", 86))
    }
    block = cq.Solid.makeBox(110, 90, 180, (90, -45, -55)).cut(
        *(cq.Solid.makeCylinder(outside, 110, (90, 0, z), (1, 0, 0)) for z in (-9, 77))
    )
    half = crank.intersect(ring(99, 0, -85, 43))
    result = shake(twin | {"crank": half.fuse(half.mirror("XY", (0, 0, 43))).clean(), "block": block})
    assert {roles(result)[name] for name in ("linera", "linerb")} == {"stationary"}
    first, second = (cylinder["reciprocating_mass_kg"] for cylinder in result["engine"]["cylinders"])
    assert first == approx(second)


def test_a_role_for_one_body_leaves_the_crank_as_the_shaft():
    gears = {"crank gear": ring(30, 17.5, 65, 80), "cam gear": ring(70, 10, 65, 80, 100)}
    job = {"model": {"roles": {"crank gear": "stationary"}}}
    assert turning(shake(v_twin() | gears)) == {"crank", "crank gear"}
    assert turning(shake(v_twin() | gears, job=job)) == {"crank"}


def test_main_shells_with_no_block_are_bearings():
    shell = ring(19.5, 17.53, 40, 60).intersect(cq.Solid.makeBox(60, 30, 99, (-30, 0, 0)))
    shells = {f"P{turn + at}": placed(shell, turn, 0j, at) for turn in (0, 180) for at in (0, -100)}
    result = shake(without(v_twin(), "crankcase") | shells)
    assert {roles(result)[name] for name in shells} == {"bearing"}

"""Master and link rods, against rigid bodies whose joints are closed numerically at each shaft angle."""

import cmath
import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import fsolve

import cadbal
from sample_models.machines import assembly
from tests.machines.builders import radial
from tests.support import STEEL, has, omega, polar, refusal

RPM, THROW, MASTER = 2200, 73.0, 280.0


def linkage(banks, knuckles, lengths, pistons, rods, throw=THROW):
    """The force and the roll on the frame, and the torque on the crank, at each degree.

    Each rod is its mass, its centre's distance from its big end, and its inertia about that centre.
    """
    along = np.exp(1j * np.radians(banks))
    pins = throw * np.exp(1j * np.radians(np.arange(360)))

    def ends(heights, pin):
        wrists = heights * along
        return pin + np.array([0, *knuckles]) * (wrists[0] - pin) / lengths[0], wrists

    def gaps(heights, pin):
        big, small = ends(heights, pin)
        return np.abs(small - big) - lengths

    heights = [np.full(len(banks), float(lengths[0]))]
    for pin in pins:
        heights.append(fsolve(gaps, heights[-1], args=(pin,), xtol=1e-12, full_output=True)[0])
    big, small = np.array([ends(own, pin) for own, pin in zip(heights[1:], pins)]).transpose(1, 2, 0)

    def rate(values):
        orders = np.fft.fftfreq(360, 1 / 360)
        return np.fft.ifft(np.fft.fft(values) * 1j * orders * (abs(orders) < 40) * omega(RPM))

    masses, centres, inertias = np.array(rods).T
    lines = (small - big) / np.array(lengths)[:, None]
    places, every = np.vstack([small, big + centres[:, None] * lines]), np.r_[pistons, masses]
    spins = (rate(lines) / lines).imag
    energy = every @ np.abs(rate(places)) ** 2 / 2 + inertias @ spins**2 / 2
    momentum = every @ (places.conj() * rate(places)).imag + inertias @ spins
    torque = -rate(energy).real / omega(RPM)
    return -every @ rate(rate(places)) / 1e3, (-rate(momentum).real - torque) / 1e6, torque / 1e6


def agree(result, expected, rel=1e-6):
    cycle = result.cycle
    force = np.array(cycle.force_0deg_N) + 1j * np.array(cycle.force_90deg_N)
    for found, wanted in zip((force, cycle.roll_couple_Nm, cycle.torque_Nm), expected):
        assert np.abs(np.array(found) - wanted).max() < rel * np.abs(wanted).max()


def job(**keys):
    engine = {"stroke": 2 * THROW, "rod_length": MASTER, "cylinders": 9, "reciprocating_mass": 2.0}
    return {"rotor": {"rpm": RPM}, "engine": engine | keys}


def test_a_nine_cylinder_radial_has_a_secondary_force():
    banks = np.arange(9) * 40.0
    result = cadbal.shake(job(master_rod={"knuckle_radius": 60, "link_length": 220}))
    expected = linkage(
        banks, [polar(60, b) for b in banks[1:]], [MASTER] + [220] * 8, [2] * 9, [(0, 0, 0)] * 9
    )
    agree(result, expected)
    assert result.orders[1].force_max_N > 0.3 * 2 * THROW * omega(RPM) ** 2 / 1e3
    assert cadbal.shake(job(bank_angles=list(banks))).orders[1].force_max_N == approx(0, abs=1e-6)
    late = [own.late_deg for own in result.engine.link_rods]
    assert late == approx([-own for own in late[::-1]], abs=0.03) and max(late) > 2


@pytest.mark.parametrize("seed", range(3))
def test_any_knuckles_with_rods_that_have_mass_and_inertia(seed):
    random = np.random.default_rng(seed)
    banks = np.sort(random.uniform(0, 360, count := seed * 2 + 2))
    radii, angles = random.uniform(40, 70, count - 1), banks[1:] - banks[0] + random.uniform(-9, 9, count - 1)
    lengths = random.uniform(200, 240, count - 1)
    master = {"knuckle_radius": list(radii), "knuckle_angles": list(angles), "link_length": list(lengths)}
    typed = job(
        cylinders=count,
        bank_angles=list(banks),
        rod={"mass": 1.1, "centre_from_big_end": 100, "inertia": 7000},
        master_rod=master | {"big_end": 4.0, "small_end": 1.0, "inertia": 50_000},
    )
    rods = [(5, MASTER / 5, 50_000), *[(1.1, 100, 7000)] * (count - 1)]
    agree(
        cadbal.shake(typed),
        linkage(banks, list(map(polar, radii, angles)), [MASTER, *lengths], [2] * count, rods),
    )


def test_the_gas_does_its_work_through_the_links():
    gas = {"suction": "2 bar", "discharge": "6 bar", "clearance": 0, "exponent": 1}
    result = cadbal.shake(job(master_rod={"knuckle_radius": 60, "link_length": 220}, bore=100, gas=gas))
    strokes = 2 * THROW + sum(own.stroke_mm for own in result.engine.link_rods)
    isothermal = 0.301325 * math.pi * 50**2 * strokes * math.log(0.701325 / 0.301325) / 1e3
    assert -result.engine.torque.mean_Nm * 2 * math.pi == approx(isothermal, rel=0.01)


def test_an_assembly_gives_its_link_rods():
    bodies, knuckles = radial()
    result = cadbal.shake(assembly(bodies), rpm=RPM, material="steel", job={"engine": {"orders": [2, 3]}})
    assert result.status is None
    found = [polar(own.knuckle_radius_mm, own.knuckle_angle_deg) for own in result.engine.link_rods]
    assert found == approx(knuckles, abs=1e-4)
    pistons = [
        sum(bodies[f"{name} {n}"].Volume() for name in ("piston", "pin", "ring")) * STEEL / 1e3
        for n in (1, 2, 3)
    ]
    cylinders = result.engine.cylinders
    small = [own.reciprocating_mass_kg - piston for own, piston in zip(cylinders, pistons)]
    rods = [
        (own.rotating_mass_kg + end, own.rod_length_mm * end / (own.rotating_mass_kg + end), 0)
        for own, end in zip(cylinders, small)
    ]
    force = linkage([0, 120, 240], knuckles, [170, 130, 130], pistons, rods, 35)[0]
    for own in result.orders:
        direct, reverse = (abs(np.fft.fft(force)[way * own.order]) / 360 for way in (1, -1))
        assert [own.force_direct_N, own.force_reverse_N] == approx([direct, reverse], rel=1e-3, abs=1e-9)
    assert abs(cmath.phase(found[0])) == approx(math.radians(120))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"knuckle_radius": 60, "link_length": 70}, refusal("rod-too-short")),
        ({"knuckle_radius": [60, 61], "link_length": 220}, refusal("wrong-count")),
        ({"knuckle_radius": 60, "link_length": 220, "big_end": 1}, refusal("missing-key")),
    ],
)
def test_links_that_cannot_be(keys, expected):
    with expected():
        cadbal.shake(job(master_rod=keys))


def test_two_rows_on_opposite_pins():
    master = {"knuckle_radius": 60, "link_length": 220}
    result = cadbal.shake(
        job(cylinders=14, pitch=180, master_rod=master, firing_order="1-10-5-14-9-4-13-8-3-12-7-2-11-6")
    )
    assert [own.cylinders for own in result.engine.bobweights] == [
        list(range(first, 15, 2)) for first in (1, 2)
    ]
    # One row is the other turned half way round, so the secondary leaves only a couple.
    row = cadbal.shake(job(cylinders=7, master_rod=master)).orders[1]
    assert [result.orders[1].force_max_N, result.orders[1].couple_max_Nm] == approx(
        [0, row.force_max_N * 0.18], abs=1e-6
    )
    assert not result.warnings
    beside = cadbal.shake(job(cylinders=14, pitch=180, master_rod=master | {"cylinders": [1, 2]}))
    assert beside.orders[1].force_max_N > row.force_max_N
    assert has(cadbal.shake(job(cylinders=14, master_rod=master)), "uneven-radial", count=14)


def test_a_radial_with_no_master_rod_is_told_what_it_lacks():
    assert has(cadbal.shake(job(bank_angles=list(range(0, 360, 40)))), "no-master-rod", rods=9)

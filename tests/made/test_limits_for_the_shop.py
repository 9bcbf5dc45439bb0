"""The permissible unbalance in correction planes, on the drawing, and as a load on a frame."""

import json
import math

import numpy as np
import pytest
from pytest import approx

import cadbal
from tests.parts import step, two_discs
from tests.support import cli, omega, refusal, refused, remedies


def whole(mass, rpm, grade):
    return 1e3 * grade * mass / omega(rpm)


def test_a_mass_and_a_speed_are_enough():
    done = cli("tolerance", "--mass", "50", "--rpm", "3000", "--radius", "80", "--json")
    rows = {row["tolerance"]: row for row in json.loads(done.stdout)["grade_limits"]}
    assert done.returncode == 0 and rows["G2.5"]["permissible_g_mm"] == approx(397.9, abs=0.05)
    assert rows["G6.3"]["planes_g_mm"] == approx([501.3] * 2, abs=0.05)
    assert rows["G6.3"]["planes_kg"] == approx([501.3 / 80e3] * 2, rel=1e-4)
    assert "oz·in" in cli("tolerance", "--mass", "110 lb", "--rpm", "1750").stdout


@pytest.mark.parametrize(
    ("planes", "centre", "bearings", "shares"),
    [
        ([100, 400], 200, None, [2 / 3, 1 / 3]),
        ([100, 400], 110, None, [0.7, 0.3]),
        ([-100, 600], 250, [0, 500], [0.5 * 500 / 700] * 2),
        ([250], None, [0, 500], [1]),
        ([50], None, [0, 500], [0.5 / 0.9]),
    ],
)
def test_the_planes_share_the_whole(planes, centre, bearings, shares):
    radii = [80, 50][: len(planes)]
    result = cadbal.tolerance(
        20, rpm=1500, grade=6.3, planes=planes, centre=centre, bearings=bearings, radius=radii
    )
    expected = np.multiply(shares, whole(20, 1500, 6.3))
    assert [own.permissible_g_mm for own in result.plane_limits] == approx(expected)
    assert [own.mass_kg * 1e3 for own in result.plane_limits] == approx(expected / radii)
    assert result.narrow_limits is None


@pytest.mark.parametrize("seed", range(8))
def test_a_narrow_rotor_within_its_static_and_couple_limits_passes(seed):
    random = np.random.default_rng(seed)
    centre, gap = random.uniform(-200, 600), random.uniform(5, 120)
    planes, spin = [centre - gap / 3, centre + 2 * gap / 3], {"rpm": 3000, "grade": 2.5, "bearings": [0, 400]}
    narrow = cadbal.tolerance(10, planes=planes, centre=centre, **spin).narrow_limits

    def used(turn):
        masses = [
            {"mass": 10, "radius": 0, "position": centre},
            {"unbalance": narrow.static_g_mm, "position": np.mean(planes)},
            *(
                {"unbalance": narrow.couple_g_mm, "position": at, "angle": turn + 180 * n}
                for n, at in enumerate(planes)
            ),
        ]
        return cadbal.check({"mass": masses}, **spin).before.utilisation

    assert 0.7 < max(map(used, (0, 90, 180))) < 1 + 1e-9


@pytest.mark.parametrize(
    ("mass", "options", "expected"),
    [
        (5, {}, refusal("needs-speed")),
        (0, {"rpm": 900}, refusal("needs-mass")),
        ("?", {"rpm": 900}, refusal("not-a-quantity")),
        (5, {"rpm": 900, "planes": [1, 1]}, refusal("planes-at-one-position")),
        (5, {"rpm": 900, "planes": [1, 2, 3]}, refusal("too-many-planes")),
        (5, {"rpm": 900, "centre": 9}, refusal("centre-needs-planes")),
    ],
)
def test_what_has_no_answer_is_refused(mass, options, expected):
    with expected():
        cadbal.tolerance(mass, **options)


def test_a_sweep_of_a_balanced_rotor_points_to_the_permitted_unbalance(tmp_path):
    job = {"mass": [{"mass": 10, "radius": 0}], "rotor": {"rpm": 900}}
    assert remedies(cadbal.loads(job, tmp_path, grade=6.3, speeds=[0, 900]), "sweep-of-drawn-unbalance") == [
        {"loads": {"unbalance": "permitted"}}
    ]
    with refused("needs-tolerance"):
        cadbal.loads(job, tmp_path, unbalance="permitted")
    cadbal.loads(job, tmp_path, grade=6.3, unbalance="permitted", formats=["csv"])
    last = [line.split(",") for line in (tmp_path / "frame-sweep.csv").read_text().splitlines()[-2:]]
    assert sum(float(row[6]) for row in last) == approx(10 * 6.3e-3 * 30 * math.pi)  # m·G·ω


def test_a_plane_on_a_model_has_its_rims_radius(tmp_path):
    flags = ("--rpm", 3000, "--grade", 6.3, "--plane", 50, "--plane", 140, "--json")
    limits = json.loads(cli("check", step(two_discs(), tmp_path / "a.step"), *flags).stdout)["plane_limits"]
    assert [own["radius_mm"] for own in limits] == [50, 50]

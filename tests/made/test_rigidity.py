"""Critical speeds against closed forms, ROSS and CalculiX's solid model."""

import json
import math
import os
import subprocess
import tomllib

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

import cadbal
from tests.fea.solvers import solid_frequencies
from tests.parts import TILT, cylinder, disc, step, stl
from tests.support import SAMPLES, STEEL, absent, asked, has, polar, refused

E, NU, RHO = 210e9, 0.3, 7850.0


def solid(first, *others):
    return first.fuse(*others).clean() if others else first


def tube(inner, outer, start, end):
    return (
        cylinder(outer, start, end).cut(cylinder(inner, start - 1, end + 1))
        if inner
        else cylinder(outer, start, end)
    )


def checked(shape, bearings, rpm=1000, **rotor):
    job = {"rotor": rotor}
    return cadbal.check(shape, material="steel", bearings=bearings, rpm=rpm, grade=6.3, job=job)


def timoshenko(inner, outer, length, mode, spinning=True, modulus=E, nu=NU, rho=RHO):
    """A pinned shaft's mode in rpm. Its shape is a sine, which leaves a quadratic in ω²."""
    area, m = math.pi * (outer**2 - inner**2) * 1e-6, (inner / outer) ** 2
    second, k = area * (outer**2 + inner**2) / 4e6, mode * math.pi / (length / 1e3)
    kappa = 6 * (1 + nu) * (1 + m) ** 2 / ((7 + 6 * nu) * (1 + m) ** 2 + (20 + 12 * nu) * m)
    shear, rotary = kappa * area * modulus / (2 + 2 * nu), rho * second * (-1 if spinning else 1)
    product = np.polymul([-rho * area, shear * k**2], [-rotary, modulus * second * k**2 + shear])
    roots = np.roots(np.polysub(product, [(shear * k) ** 2]))
    return math.sqrt(roots[roots > 0].min()) * 30 / math.pi


@pytest.mark.parametrize("seed", range(6))
def test_plain_and_hollow_shafts(seed):
    random = np.random.default_rng(seed)
    outer = random.uniform(3, 80)
    inner, length = outer * random.uniform(0.3, 0.97) * (seed % 2), outer * random.uniform(12, 150)
    found = checked(tube(inner, outer, 0, length), [0, length]).flexibility
    assert found.critical_speeds_rpm == approx(
        [timoshenko(inner, outer, length, n) for n in (1, 2, 3)], rel=3e-3
    )
    assert found.at_rest_Hz[0] * 60 == approx(timoshenko(inner, outer, length, 1, False), rel=3e-3)
    assert found.poor_model is None


def test_the_pose_and_the_format_do_not_matter(tmp_path):
    shaft, expected = tube(6, 10, 0, 500).moved(TILT), timoshenko(6, 10, 500, 1)
    for source in (shaft, stl(shaft, tmp_path / "a.stl", 0.05)):
        slabs = cadbal.inspect(source).slabs
        found = checked(source, [slabs[0].from_mm, slabs[-1].to_mm]).flexibility
        assert found.first_bending_rpm == approx(expected, rel=3e-3)


def test_a_third_bearing_halves_the_span():
    found = checked(cylinder(10, 0, 1000), [0, 500, 1000]).flexibility
    assert found.first_bending_rpm == approx(timoshenko(0, 10, 500, 1), rel=3e-3)


@pytest.mark.parametrize(
    ("model", "rotor", "modulus", "nu"),
    [
        ({"material": "aluminium"}, {}, 70e9, 0.33),
        ({"density": 2700}, {}, 70e9, 0.33),
        ({"density": 2700}, {"modulus": "50 GPa"}, 50e9, 0.3),
    ],
)
def test_the_modulus(model, rotor, modulus, nu):
    result = cadbal.check(cylinder(10, 0, 600), bearings=[0, 600], job={"model": model, "rotor": rotor})
    expected = timoshenko(0, 10, 600, 1, True, modulus, nu, 2700)
    assert result.flexibility.first_bending_rpm == approx(expected, rel=3e-3)
    assert result.flexibility.rigid is None
    assert has(result, "stiffness-assumed", material="aluminium") == ("density" in model and not rotor)


def jeffcott(mass, bearing=math.inf):
    """A mass in the middle of a Ø20 shaft of 600 mm, with Rayleigh's share of the shaft's own."""
    shaft, own = 48 * E * math.pi * 0.01**4 / 4 / 0.6**3, STEEL * math.pi * 100 * 600 / 1e3
    bent = 1 / (1 + shaft / (2e3 * bearing))
    moving = mass + own * ((1 - bent) ** 2 + 1.25 * bent * (1 - bent) + 17 / 35 * bent**2)
    return math.sqrt(shaft * bent / moving) * 30 / math.pi, bent


@pytest.mark.parametrize("bearing", [math.inf, 300])
def test_a_lumped_mass_on_springy_bearings(bearing):
    job = {"mass": [{"mass": 200, "radius": 0, "position": 300}], "rotor": {"bearings": [0, 600]}}
    job["rotor"] |= {"bearing_stiffness": f"{bearing} N/mm"} if math.isfinite(bearing) else {}
    found = cadbal.check(cylinder(10, 0, 600), material="steel", job=job).flexibility
    assert (found.critical_speeds_rpm[0], found.bending_shares[0]) == approx(jeffcott(200, bearing), rel=0.01)


def test_a_mass_beyond_the_shafts_end_hangs_on_its_own_lever():
    job = {"mass": [{"mass": 200, "radius": 0, "position": 400}]}
    found = cadbal.check(cylinder(10, 0, 300), material="steel", bearings=[0, 200], job=job).flexibility
    stiffness = 3 * E * math.pi * 0.01**4 / 4 / (0.2**2 * 0.4)
    assert found.first_bending_rpm == approx(math.sqrt(stiffness / 200) * 30 / math.pi, rel=0.01)


def test_a_fitted_sleeve_adds_mass_and_no_stiffness():
    shaft, sleeve = cylinder(10, 0, 600), tube(10, 20, 20, 580)
    job = {"model": {"roles": {"*": "rotor"}}}
    result = cadbal.check(cq.Compound.makeCompound([shaft, sleeve]), bearings=[0, 600], job=job)
    found, as_one = result.flexibility, checked(solid(shaft, sleeve), [0, 600]).flexibility
    assert found.first_bending_rpm == approx(timoshenko(0, 10, 600, 1) / 2, rel=0.01)  # four times the mass
    assert found.with_solid_joints_rpm == approx(as_one.first_bending_rpm, rel=1e-3)


@pytest.mark.parametrize(("share", "rigid"), [(0.69, True), (0.71, False), (1.5, False)])
def test_from_70_per_cent_there_is_no_pass(share, rigid):
    result = checked(cylinder(10, 0, 600), [0, 600], round(share * timoshenko(0, 10, 600, 1)))
    assert (result.status, asked(result)) == (("pass", None) if rigid else ("inconclusive", "not-rigid"))
    assert result.flexibility.rigid == rigid


def test_a_rotor_that_only_bounces_on_its_bearings_is_rigid():
    result = checked(cylinder(40, 0, 400), [0, 400], 3000, bearing_stiffness=100)
    mass = STEEL * math.pi * 1600 * 400 / 1e3
    assert result.flexibility.critical_speeds_rpm[0] == approx(math.sqrt(2e5 / mass) * 30 / math.pi, rel=1e-3)
    assert result.flexibility.rigid and has(result, "resonates-on-bearings")


def test_each_stiffness_goes_with_its_own_bearing():
    rotor = solid(cylinder(10, 0, 400), cylinder(60, 60, 90))
    speeds = [
        checked(rotor, bearings, bearing_stiffness=stiffness).flexibility.critical_speeds_rpm[0]
        for bearings, stiffness in (([0, 400], [50, 1e5]), ([400, 0], [1e5, 50]), ([0, 400], [1e5, 50]))
    ]
    assert speeds[0] == approx(speeds[1]) and speeds[0] < speeds[2] / 2
    with refused("wrong-count"):
        checked(rotor, [0, 400], bearing_stiffness=[1, 2, 3])


def drum(plate):
    return cylinder(80, 100, 700).cut(cylinder(75, 100 + plate, 700 - plate))


STUBS = cylinder(15, 0, 120), cylinder(15, 680, 800)


@pytest.mark.parametrize(
    ("shape", "bearings", "words"),
    [
        (lambda: SAMPLES / "inline-4.step", None, "crank"),
        (lambda: solid(drum(4), *STUBS), [20, 780], "thin plates"),
        (lambda: solid(drum(15), cylinder(15, 0, 800)), [20, 780], "inside a drum"),
        (lambda: solid(cylinder(5, 0, 90), cylinder(40, 40, 90).cut(cylinder(37, 39, 86))), [10, 70], "bell"),
        (lambda: solid(cylinder(15, 0, 200), cylinder(250, 197, 200)), [20, 160], "thin disc"),
        (lambda: cylinder(30, 0, 100), [0, 100], "short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_poor_model_is_said_and_is_not_trusted(shape, bearings, words):
    found = checked(shape(), bearings).flexibility
    assert words in found.poor_model and found.rigid
    fast = checked(shape(), bearings, round(found.at_rest_Hz[0] * 30))
    assert fast.flexibility.rigid is None and fast.status != "pass" and has(fast, "perhaps-not-rigid")


@pytest.mark.parametrize(("bearings", "words"), [(None, "no shaft"), ([-100, 100], "beyond the model")])
def test_a_disc_has_no_estimate_and_no_export(bearings, words, tmp_path):
    found = checked(disc(), bearings).flexibility
    assert (found.critical_speeds_rpm, found.rigid) == ([], None) and words in found.not_estimated
    with refused("no-beam", words):
        cadbal.loads(disc(), tmp_path, rpm=100, bearings=bearings, formats=["ross"])


def test_a_cage_is_no_beam():
    bars = [cylinder(6, 110, 490, place.real, place.imag) for place in (polar(50, 90 * n) for n in range(4))]
    ends = cylinder(15, 0, 100), cylinder(60, 90, 110), cylinder(60, 490, 510), cylinder(15, 500, 600)
    result = checked(solid(*ends, *bars), [50, 550])
    assert result.flexibility.rigid is None and has(result, "no-critical-speeds")


def test_exports_say_where_the_rotor_bends_and_take_the_permitted_unbalance(tmp_path):
    options = {"rpm": 3000, "grade": 2.5, "bearings": [0, 600], "formats": ["ross"], "material": "steel"}
    shaft = cylinder(10, 0, 600)
    assert has(cadbal.loads(shaft, tmp_path, **options), "beam-has-no-unbalance")
    assert has(cadbal.loads(shaft, tmp_path, speeds=[6000, 0], **options), "sweep-near-critical")
    assert not cadbal.loads(shaft, tmp_path, unbalance="permitted", **options).warnings
    table = tomllib.loads((tmp_path / "ross-rotor.toml").read_text())["_unbalance"]
    assert sum(table["unbalance_magnitude"]) == approx(shaft.Volume() * STEEL * 2.5e-6 / (100 * math.pi))


def test_a_modulus_in_gigapascals_needs_its_unit():
    with refused("implausible-modulus", value_MPa=210.0):
        checked(disc(), None, modulus=210)


STEPS = [(12.5, 0, 60), (17.5, 60, 150), (22, 150, 520), (17.5, 520, 640), (12.5, 640, 700)]
DISCS = [(90, 200, 230), (110, 400, 425)]
SOLIDS = {
    "stepped": ([*STEPS, *DISCS], [30, 670], 24),
    "overhung": ([(15, 0, 450), (20, 60, 280), (100, 420, 450)], [30, 300], 22),
    "armature": ([(12, 0, 400), (50, 110, 290)], [20, 380], 20),
    "tapered": ([(10, 0, 400), cq.Solid.makeCone(10, 40, 200, (0, 0, 100))], [10, 390], 16),
    "drum": ([drum(6), *STUBS], [20, 780], 26),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SOLIDS)
def test_against_a_solid_model(name, tmp_path):
    parts, bearings, size = SOLIDS[name]
    model = step(solid(*(cylinder(*p) if isinstance(p, tuple) else p for p in parts)), tmp_path / "a.step")
    expected = solid_frequencies(model, bearings, size)[0]
    assert checked(model, bearings).flexibility.at_rest_Hz[0] == approx(expected, rel=0.06)


IN_ROSS = """
import json, sys, tomllib
import numpy as np, ross

path, steps, discs = sys.argv[1], *json.loads(sys.argv[2])
steel = ross.Material("steel", rho=7850, E=210e9, Poisson=0.3)
at = sorted({*range(0, 701, 50), 30, 670, *(s[1] for s in steps), *((d[1] + d[2]) / 2 for d in discs)})
shaft = [
    ross.ShaftElement((b - a) / 1e3, 0, next(s[0] for s in steps if s[2] > a) / 500, material=steel)
    for a, b in zip(at, at[1:])
]
disks = [
    ross.DiskElement.from_geometry(at.index((a + b) / 2), steel, (b - a) / 1e3, 0.044, r / 500)
    for r, a, b in discs
]
apart = ross.Rotor(shaft, disks, [ross.BearingElement(at.index(z), kxx=5e7, cxx=0) for z in (30, 670)])
loaded = ross.Rotor.load(path)


def forward(rotor):
    found = rotor.run_critical_speed(num_modes=12)
    return [w * 30 / np.pi for w, way in zip(found.wn(), found.whirl_direction) if way == "Forward"][:2]


unbalance = tomllib.load(open(path, "rb"))["_unbalance"]
slow = loaded.run_unbalance_response(**unbalance, frequency=np.array([5.0])).forced_resp[:, 0]
forces = [5e7 * slow[bearing.n * loaded.number_dof] / 25 for bearing in loaded.bearing_elements]
print(json.dumps([forward(apart), forward(loaded), loaded.m, [[f.real, f.imag] for f in forces]]))
"""


@pytest.mark.slow
def test_against_ross_and_in_it(tmp_path):
    python = os.environ.get("ROSS_PYTHON") or absent("ROSS (ROSS_PYTHON)")
    discs = [tube(22, *own) for own in DISCS]
    place = polar(60, 40)
    discs[0] = discs[0].cut(cylinder(4, 199, 231, place.real, place.imag))
    rotor = cq.Compound.makeCompound([solid(*(cylinder(*own) for own in STEPS)), *discs])
    options = {
        "material": "steel",
        "rpm": 3000,
        "job": {"rotor": {"bearings": [30, 670], "bearing_stiffness": 5e4}},
    }
    result = cadbal.check(rotor, **options)
    cadbal.loads(rotor, tmp_path, formats=["ross"], **options)
    command = [python, "-c", IN_ROSS, tmp_path / "ross-rotor.toml", json.dumps([STEPS, DISCS])]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    apart, loaded, mass, forces = json.loads(done.stdout.splitlines()[-1])
    assert result.flexibility.critical_speeds_rpm[:2] == approx(apart, rel=0.02)
    assert result.flexibility.critical_speeds_rpm[:2] == approx(loaded, rel=2e-3)
    assert mass == approx(sum(part.Volume() for part in rotor.Solids()) * STEEL / 1e3, rel=1e-4)
    hole = -STEEL * math.pi * 16 * 30 * place / 1e6  # kg·m
    assert [complex(*force) for force in forces] == approx([hole * 455 / 640, hole * 185 / 640], rel=2e-3)


def test_a_groove_is_no_bearing_and_softens_the_shaft():
    result = checked(cylinder(25, 0, 800).cut(tube(10, 30, 398, 402)), None)
    assert [own.position_mm for own in result.before.bearings] == [25, 775]
    assert result.flexibility.first_bending_rpm < 0.75 * timoshenko(0, 25, 750, 1)

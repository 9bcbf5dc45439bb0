"""What a job can say of links, joints and ratios."""

import cmath
import math
import tomllib

import pytest
from pytest import approx

import cadbal
from cadbal.commands.init import init
from cadbal.notes import Notes
from tests.machines import drawn_mechanisms as drawn
from tests.machines.shaking import FIVE, RUN, agrees, forces, shake, vibrator
from tests.support import asked, has, refused, remedies


def test_the_speed_of_an_undriven_shaft_is_asked_for_only_if_it_matters():
    result = shake(bare := vibrator()[:3])
    assert asked(result) == "shaft-not-driven"
    assert remedies(result, "shaft-not-driven")[0] == {"link": [{"bodies": [3], "ratio": None}]}
    assert agrees(shake(bare, job={"link": [{"bodies": [3], "ratio": -1}]}), bare)
    still = shake(bare, job=remedies(result, "shaft-not-driven")[1])
    assert (still.question, forces(still)) == (None, approx(drawn.shaking(bare[:1], 3000, [1]), rel=1e-4))
    balanced = shake(
        [*bare[:2], (drawn.disc(10, -46, 66).union(drawn.disc(30, -20, 20)), bare[2][1])], shaft=1
    )
    assert balanced.question is None and has(balanced, "shaft-not-driven")


def test_a_ratio_in_the_job_replaces_that_of_the_gears():
    found = forces(shake(vibrator(), job={"link": [{"bodies": [3], "ratio": 2.5}]}))
    each = drawn.shaking(vibrator(), 3000)[1] / 2
    assert found == approx({1: each, 2.5: each * 2.5**2}, rel=1e-4)


def loose_linkage():
    """Nothing in the model joins the coupler or the rocker to anything."""
    machine = drawn.four_bar()
    links = [
        (drawn.box(14, 116, -8, 8, 14, 26), machine[2][1]),
        (drawn.box(0, 70, -8, 8, 30, 40), machine[3][1]),
    ]
    pin, wrist = (
        cmath.rect(30, math.radians(37)),
        machine[2][1](math.radians(37))[1] + cmath.rect(130, machine[2][1](math.radians(37))[0]),
    )
    ends = [("rotor", "coupler", pin), ("coupler", "rocker", wrist), ("rocker", "frame", 125 + 0j)]
    return machine[:2] + links, {
        "link": [{"name": "coupler", "bodies": [3]}, {"name": "rocker", "bodies": [4]}],
        "joint": [{"kind": "pin", "links": [a, b], "point": [at.real, at.imag, 20]} for a, b, at in ends],
    }


def test_a_job_can_state_links_and_joints_that_are_not_drawn():
    machine, job = loose_linkage()
    result = shake(machine, job=job)
    assert agrees(result, machine)
    assert [own.role for own in result.machine.links[2:]] == ["link", "rocker"]


def test_stated_joints_that_lock_or_are_too_few_are_refused():
    machine, job = loose_linkage()
    with refused("links-loose"):
        shake(
            machine,
            job=job
            | {
                "joint": [
                    *job["joint"][:2],
                    {
                        "kind": "slide",
                        "links": ["rocker", "coupler"],
                        "point": [0, 0, 0],
                        "direction": [1, 0, 0],
                    },
                ]
            },
        )
    with refused("machine-locks"):
        shake(
            machine,
            job=job
            | {
                "joint": [
                    *job["joint"][:2],
                    job["joint"][2] | {"point": [*job["joint"][1]["point"][:1], 60, 0]},
                ]
            },
        )


@pytest.mark.parametrize("build", FIVE)
def test_init_writes_out_a_mechanism_that_reads_back_the_same(build, tmp_path):
    drawn.assembly(machine := build()).export(str(tmp_path / "a.step"))
    text = init(tmp_path / "a.step", RUN, None, None, None, Notes()).read_text()
    head, _, tail = text.partition("# [[link]]")
    tables, _, rest = ("# [[link]]" + tail).partition("\n\n")
    (job := tmp_path / "stated.toml").write_text(
        head + rest + "\n" + tables.replace("#\n", "\n").replace("# ", "")
    )
    assert tomllib.loads(job.read_text())["joint"]
    assert agrees(cadbal.shake(job), machine)


def test_a_job_that_leaves_out_an_orbiting_mass_keeps_its_axis():
    job = {"model": {"roles": {"1": "rotor", "2": "stationary", "3": "stationary", "4": "stationary"}}}
    result = cadbal.check(drawn.assembly(drawn.scroll()), job=job, **RUN)
    assert result.axis.point_mm == approx([0, 0, 0], abs=1e-6) and not has(result, "clash")

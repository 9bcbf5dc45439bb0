"""Whole machines as they are drawn: their links, their loads and their verdicts."""

import csv
import functools

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

import cadbal
from sample_models import machines
from sample_models.machines import placed
from tests.machines import drawn_mechanisms as drawn
from tests.machines.builders import turning, v8_in_its_block
from tests.machines.generated import generate, outcome
from tests.machines.shaking import FIVE, RUN, agrees, forces, shake, single, vibrator, yoke
from tests.support import STEEL, has, omega, values_of


def joints(result):
    return sorted(own.kind for own in result.machine.joints)


@pytest.mark.parametrize("build", FIVE)
@pytest.mark.parametrize("degrees", [0, 37, 250])
def test_the_forces_are_those_of_the_known_motion(build, degrees):
    result = shake(machine := build(), degrees)
    assert (result.question, result.machine.links[1].bodies[0]) == (None, 1)
    assert agrees(result, machine)


@pytest.mark.parametrize(
    "machine",
    [
        lambda: drawn.four_bar(22, 150, 70, 140),
        lambda: drawn.balance_shaft(26, 120, (48, 24), 20),
        lambda: drawn.scroll(3.5),
    ],
)
def test_other_sizes_in_another_pose(machine):
    whole, machine = cq.Assembly(), machine()
    for solid in drawn.placed(machine, 111):
        whole.add(solid.moved(cq.Location((30, -70, 12), (-1, 2, -3), 140)))
    assert agrees(cadbal.shake(whole, **RUN), machine)


@pytest.mark.parametrize("seed", [*range(12), 1003, 2469])
def test_generated_machines(seed):
    assert outcome(generate(seed)) == ("right", "")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12, 80))
def test_more_generated_machines(seed):
    assert outcome(generate(seed)) == ("right", "")


def test_the_links_and_joints_are_listed_with_their_paths():
    result = shake(yoke())
    assert [(own.role, own.bodies) for own in result.machine.links[1:]] == [
        ("rotor", [1]),
        ("orbiting", [3]),
        ("slider", [4]),
    ]
    assert joints(result) == ["pin", "pin", "slide", "slide"]
    path = np.array(result.machine.joints[1].path_mm)
    assert np.hypot(*path[:, :2].T) == approx(25, abs=1e-3)
    block_mass, yoke_mass = (solid.val().Volume() * STEEL / 1e3 for solid, _ in yoke()[2:])
    assert [own.peak_force_N for own in result.link_shares[1:]] == approx(
        np.array([block_mass, yoke_mass]) * 0.025 * omega(3000) ** 2, rel=1e-4
    )


def test_a_shaft_is_judged_with_what_it_carries_round():
    result = cadbal.check(drawn.assembly(yoke(), 0), grade=6.3, **RUN)
    crank, _, slider, frame = (solid.val() for solid, _ in yoke())
    own = crank.Volume() * crank.Center().x + 25 * (slider.Volume() + frame.Volume() / 2)
    assert result.before.unbalance_g_mm == approx(own * STEEL, rel=1e-5)
    assert not has(result, "no-rods")


def test_the_frame_deck_loads_the_bearings_of_every_shaft(tmp_path):
    from cadbal.commands.run import Run
    from cadbal.fea.frame_loads import frame_loads
    from cadbal.rotor.running import run_machine

    for machine in (single(), drawn.four_bar(), yoke(), drawn.scroll()):
        running = run_machine(Run("shake", drawn.assembly(machine), RUN).rotor(), 3000)
        (loads,), shaking = frame_loads(running, [running.machine.kinetics]), running.machine.shaking
        slack = 1e-5 * np.abs(shaking.force).max()
        assert sum(own.force for own in loads) == approx(shaking.force, abs=slack)
        assert sum(own.force * (own.position - shaking.about) for own in loads) == approx(
            shaking.couple, abs=100 * slack
        )
        assert sum((np.conj(own.across) * own.force).imag for own in loads) == approx(
            shaking.roll, abs=100 * slack
        )
    shake(single(), output=tmp_path)
    weight = single()[5][0].val()
    pull = weight.Volume() * STEEL / 1e6 * abs(weight.Center().x) * omega(3000) ** 2
    rows = csv.DictReader(line for line in (tmp_path / "frame-harmonic.csv").open() if line[0] != "#")
    on_shaft = {
        row["name"]: row for row in rows if row["step"] == "order 1" and row["name"].startswith("SHAFT_2")
    }
    assert [float(row["Fx_N"]) for row in on_shaft.values()] == approx([pull / 2] * 2, rel=1e-4)


def test_the_mounts_feel_a_drawn_or_a_typed_balance_shaft():
    mounts = {"mounts": {"mass": 30, "stiffness": 500}}
    as_drawn = shake(vibrator(), job=mounts)
    assert as_drawn.mounts.at_running_speed[0].force_N == approx(drawn.shaking(vibrator(), 3000)[1], rel=1e-4)
    engine = {"crank_radius": 40, "rod_length": 140, "reciprocating_mass": 0.5, "balance_factor": 0.45}
    typed = cadbal.shake(
        mounts | {"engine": engine | {"balance_shaft": [{"order": 1, "shafts": 1}]}}, rpm=3000
    )
    assert typed.mounts.at_running_speed[0].force_N == approx(0.05 * 0.5 * 0.04 * omega(3000) ** 2)


def test_a_typed_balance_shaft_takes_the_place_of_the_drawn_one():
    result = shake(single(), job={"engine": {"balance_shaft": [{"order": 1, "centres": [[0, -108]]}]}})
    (sized,) = result.balance_shafts[0].shafts
    assert sized.weights[0].unbalance_g_mm == approx(
        result.engine.cylinders[0].reciprocating_mass_kg * 30e3 / 2, rel=1e-4
    )
    assert result.balance_shafts[0].orders_remaining[0].force_reverse_N == approx(0, abs=1e-6)


def test_a_balance_shaft_that_is_a_tooth_out_is_warned_of():
    assert not has(shake(single()), "balance-shaft-out-of-time")
    machine = list(single())
    machine[5] = machine[5][0].rotate((0, 0, 0), (0, 0, 1), 10), machine[5][1]
    assert values_of(shake(machine), "balance-shaft-out-of-time")["angle"] == approx(-10, abs=0.01)


def test_each_other_shaft_gets_a_line_and_may_have_a_target():
    weight, check = (
        single()[5][0].val(),
        functools.partial(cadbal.check, drawn.assembly(single()), grade=6.3, **RUN),
    )
    own = weight.Volume() * abs(weight.Center().x) * STEEL
    (line,) = (result := check()).machine.other_shafts
    assert (line.speed_ratio, line.rpm, line.status, line.unbalance_g_mm) == (
        -1,
        3000,
        "fail",
        approx(own, rel=1e-4),
    )
    assert has(result, "other-shaft-fails")
    job = {"link": [{"bodies": [6], "target": own}]}
    assert check(job=job).machine.other_shafts[0].status == check(job=job, shaft=6).status == "pass"
    assert check(job=job).machine.other_shafts[0].target_g_mm == approx(own)
    assert check(job={"rotor": {"target": own * 1.1}}, shaft=6).before.unbalance_g_mm == approx(
        own / 10, rel=1e-3
    )


def test_the_report_shows_the_links(tmp_path):
    from cadbal.commands.run import Run
    from cadbal.commands.shake import shake as command

    with Run("shake", drawn.assembly(yoke()), RUN, report=tmp_path / "a.html") as run:
        command(run)
    page = (tmp_path / "a.html").read_text()
    assert all(f'"name": "{name}"' in page for name in ("slider 4", "orbiting 3", "joints", "paths"))


@pytest.mark.slow
def test_a_weight_keeps_clear_of_a_yoke_and_the_job_checks_again(tmp_path):
    machine = list(yoke())
    wheels = drawn.disc(70, -75, -60).union(drawn.disc(70, -130, -115)).union(drawn.disc(10, -130, -50))
    machine[0] = machine[0][0].union(wheels), machine[0][1]
    job = {"link": [{"name": "yoke", "bodies": [4]}], "rotor": {"target": {"unbalance": 300, "angle": 0}}}
    result = cadbal.balance(drawn.assembly(machine), tmp_path, grade=40, job=job, **RUN)
    assert result.status == cadbal.check(tmp_path / "balanced.toml").status == "pass"
    crank = [cq.Shape.cast(body.shape.solid) for body in result.bodies]
    for degrees in range(0, 360, 45):
        others = drawn.placed(machine, 37 + degrees)[1:]
        assert max(placed(own, degrees).intersect(other).Volume() for own in crank for other in others) < 1e-3


@pytest.mark.slow
def test_a_v8_in_its_block():
    result = cadbal.shake(machines.assembly(v8_in_its_block()), **RUN)
    assert (len(result.engine.cylinders), turning(result), result.question) == (8, {"crank"}, None)
    assert forces(result)[2] == approx(0, abs=1e-3)  # as on any cross-plane crank
    assert [own.position_mm for own in result.before.bearings] == approx([13, 477])


def test_every_order_that_matters_is_listed():
    machine = drawn.four_bar(30, 105, 45, 110)
    true = drawn.shaking(machine, 3000, range(1, 13))
    assert (
        {order for order in true if true[order] > 0.02 * true[1]}
        <= set(forces(shake(machine)))
        > {1, 2, 3, 4}
    )

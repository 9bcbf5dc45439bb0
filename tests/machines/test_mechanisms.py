"""Whole machines as they are drawn: their links, their loads, and what a job can say of them."""

import cmath
import csv
import functools
import math
import tomllib

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

import cadbal
from cadbal.commands.init import init
from cadbal.notes import Notes
from sample_models import machines
from sample_models.machines import block, placed, ring
from tests.machines import awkward
from tests.machines import drawn_mechanisms as drawn
from tests.machines.builders import bearings, on_supports, roles, turning, v8_in_its_block
from tests.machines.generated import bar, generate, outcome
from tests.support import STEEL, asked, has, omega, refused, remedies, values_of

RUN = {"material": "steel", "rpm": 3000}
FIVE = [drawn.scotch_yoke, drawn.four_bar, drawn.balance_shaft, drawn.scroll, drawn.vibrator]
single, vibrator, yoke = map(functools.cache, (drawn.balance_shaft, drawn.vibrator, drawn.scotch_yoke))


def shake(machine, degrees=37.0, **more):
    return cadbal.shake(drawn.assembly(machine, degrees), **RUN, **more)


def forces(result):
    return {own.order: own.force_max_N for own in result.orders}


def agrees(result, machine):
    true = drawn.shaking(machine, 3000, list(forces(result)))
    return forces(result) == approx(true, abs=1e-4 * max(true.values()))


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


def test_the_report_shows_the_links(tmp_path):
    from cadbal.commands.run import Run
    from cadbal.commands.shake import shake as command

    with Run("shake", drawn.assembly(yoke()), RUN, report=tmp_path / "a.html") as run:
        command(run)
    page = (tmp_path / "a.html").read_text()
    assert all(f'"name": "{name}"' in page for name in ("slider 4", "orbiting 3", "joints", "paths"))


def test_a_linkage_of_like_bars_asks_for_its_frame():
    tilt, bodies = cq.Location((0, 0, 0), (0, 0, 1), 20), awkward.four_bar()
    whole = machines.assembly({name: body.val().moved(tilt) for name, body in bodies.items()})
    result = cadbal.shake(whole, **RUN)
    assert asked(result) == "frame-in-doubt"
    for frame, job in zip(("b4", "b2"), remedies(result, "frame-in-doubt")):
        settled = cadbal.shake(whole, job=job, **RUN)
        assert (settled.question, roles(settled)[frame], roles(settled)["b1"]) == (
            None,
            "stationary",
            "rotor",
        )


def test_a_lopsided_body_on_an_eccentric_is_asked_about_only_if_it_could_turn():
    bodies = on_supports("plain") | {"shaft": ring(10, 0, 0, 200).fuse(ring(16, 0, 90, 110, 4))}
    bodies["disc"] = ring(40, 16, 90, 110, 4)
    result = cadbal.shake(machines.assembly(bodies), **RUN)
    assert (roles(result)["disc"], result.question) == ("orbiting", None)
    bodies["disc"] = bodies["disc"].cut(ring(8, 0, 0, 200, 4 + 28j))
    assert asked(cadbal.shake(machines.assembly(bodies), **RUN)) == "orbit-assumed"


def test_a_cam_follower_is_named_and_not_frozen_in_silence():
    lobe = ring(14, 0, 60, 72).fuse(block((-22, 0), (-7, 7), (60, 72)))
    guide = block((30, 50), (-60, 12), (50, 82)).cut(bar(6, 0, 60, z=66))
    bodies = on_supports("plain") | {"shaft": ring(10, 0, 0, 200).fuse(lobe).clean(), "guide": guide}
    result = cadbal.shake(machines.assembly(bodies | {"tappet": bar(6, 14, 70, z=66)}), **RUN)
    assert (asked(result), roles(result)["tappet"]) == ("beyond-the-model", "stationary")
    assert "valve train" in values_of(result, "beyond-the-model")["kind"]


def test_the_pistons_of_a_swash_plate_are_named():
    plate = ring(45, 0, -5, 5).rotate((0, 0, 0), (1, 0, 0), 12).translate((0, 0, 70))
    places = [cmath.rect(30, k * math.tau / 5) for k in range(5)]
    pistons = {
        f"P{k}": ring(6, 0, 76.4 + at.imag * math.tan(math.radians(12)), 140, at)
        for k, at in enumerate(places)
    }
    barrel = block((-50, 50), (-60, 50), (100, 160)).cut(
        ring(14, 0, 0, 200), *(ring(6, 0, 0, 200, at) for at in places)
    )
    bodies = {name: body for name, body in on_supports("plain").items() if name != "disc"}
    bodies |= {"shaft": ring(10, 0, 0, 200).fuse(plate).clean(), "barrel": barrel}
    result = cadbal.shake(machines.assembly(bodies | pistons), **RUN)
    assert "swash plate" in values_of(result, "beyond-the-model")["kind"] and result.question


def test_a_universal_joint_is_named():
    def fork():
        body = block((-30, 30), (-10, 10), (-40, 10)).cut(
            block((-20, 20), (-11, 11), (-26, 11)), bar(5, -31, 31)
        )
        return body.fuse(ring(10, 0, -150, -39)).clean()

    cross = bar(5, -30, 30).fuse(bar(5, -30, 30).rotate((0, 0, 0), (0, 0, 1), 90)).clean()
    other = placed(fork(), 90).rotate((0, 0, 0), (0, 1, 0), 200)
    result = cadbal.shake(machines.assembly({"a": fork(), "cross": cross, "b": other}), shaft="a", **RUN)
    assert values_of(result, "beyond-the-model")["kind"] == "a universal joint" and result.question


@pytest.mark.parametrize(
    ("build", "rotor", "seats", "status"),
    [
        (awkward.four_bar, {"b1", "p1", "p3"}, None, "fail"),
        (awkward.spoked_flywheel, {"shaft", "hub", "rim", *(f"b{k}" for k in range(8))}, None, "pass"),
        (awkward.wheel_with_bearings_in_its_hub, {"b1"}, [3.5, 58.5], "fail"),
        (awkward.wheel_on_flanged_bearings, {"wheel", "unit1", "unit2"}, [-18, 30], "pass"),
        (awkward.fan_on_a_pin, {"Fan Rotor"}, None, "pass"),
        (lambda: awkward.fan_on_a_pin(False), {"Fan Rotor"}, None, "pass"),
        (awkward.round_motor_shell, {"shaft", "core"}, [1.6, 121.6], "pass"),
        (lambda: awkward.round_motor_shell(True), {"shaft", "core"}, [1.6, 121.6], "pass"),
        (awkward.motor_with_empty_seats, {"shaft", "core"}, [3.5, 111], "pass"),
        (awkward.fused_blower, {"part"}, None, "inconclusive"),
        (awkward.slotted_cam, {"part"}, None, "fail"),
    ],
)
def test_machines_that_are_drawn_awkwardly(build, rotor, seats, status):
    bodies = {name: body.val() for name, body in build().items()}
    result = cadbal.check(machines.assembly(bodies), grade=6.3, **RUN)
    assert (turning(result), result.status) == (rotor, status)
    assert result.axis.direction == approx([0, 0, 1])
    assert seats is None or bearings(result) == approx(seats)


def test_blades_with_no_hub_turn_about_their_ring():
    bodies = {name: body.val() for name, body in awkward.hubless_blades().items()}
    result = cadbal.check(machines.assembly(bodies), grade=6.3, **RUN)
    assert turning(result) == set(bodies)
    assert [*result.axis.point_mm, *result.axis.direction] == approx([0, 0, 0, 0, 0, 1], abs=1e-6)


def test_the_tips_of_teeth_are_no_journals():
    bodies = {name: body.val() for name, body in awkward.double_timing_pulley().items()}
    assert "bore" in cadbal.check(machines.assembly(bodies), grade=6.3, **RUN).machine.held_by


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


def test_a_job_that_leaves_out_an_orbiting_mass_keeps_its_axis():
    job = {"model": {"roles": {"1": "rotor", "2": "stationary", "3": "stationary", "4": "stationary"}}}
    result = cadbal.check(drawn.assembly(drawn.scroll()), job=job, **RUN)
    assert result.axis.point_mm == approx([0, 0, 0], abs=1e-6) and not has(result, "clash")


@pytest.mark.slow
def test_a_v8_in_its_block():
    result = cadbal.shake(machines.assembly(v8_in_its_block()), **RUN)
    assert (len(result.engine.cylinders), turning(result), result.question) == (8, {"crank"}, None)
    assert forces(result)[2] == approx(0, abs=1e-3)  # as on any cross-plane crank
    assert [own.position_mm for own in result.before.bearings] == approx([13, 477])


def on_a_plate(*seats):
    plate = block((-80, 260), (-90, 130), (-40, 0))
    return {"plate": plate.cut(*(ring(10, 0, -40, 0, at) for at in seats))}


def pull(body, radius):
    return body.Volume() * STEEL / 1e6 * radius * omega(3000) ** 2


def test_a_disc_on_an_overhung_eccentric_orbits():
    shaft, disc = ring(10, 0, -60, 2).fuse(ring(20, 0, 2, 22, 8)), ring(55, 20, 4, 20, 8)
    result = cadbal.shake(machines.assembly(on_a_plate(0) | {"a": shaft, "b": disc}), **RUN)
    assert forces(result)[1] == approx(pull(disc, 8) + pull(shaft, shaft.Center().x), rel=1e-4)


def test_plain_discs_that_touch_are_gears():
    shaft = ring(10, 0, -60, 40).fuse(block((0, 45), (-15, 15), (20, 40))).clean()
    pairs = {f"a{x}": placed(shaft, 0, x) for x in (0, 90)} | {
        f"b{x}": ring(45, 10, 4, 16, x) for x in (0, 90)
    }
    result = cadbal.shake(machines.assembly(on_a_plate(0, 90) | pairs), **RUN)
    assert forces(result)[1] == approx(2 * pull(shaft, shaft.Center().x), rel=1e-4)


def with_a_guide(cam):
    guide = block((90, 120), (-15, 15), (0, 30)).cut(bar(6, 0, 200, z=15))
    frame = on_a_plate(0)["plate"].fuse(guide)
    return {"frame": frame, "shaft": ring(10, 0, -60, 25), "cam": cam.cut(ring(10, 0, 0, 30))}


def test_a_roller_goes_with_its_follower():
    fork = block((45, 70), (-8, 8), (2, 28)).cut(block((40, 62), (-9, 9), (7, 23)), ring(3, 0, 0, 30, 50))
    follower = {
        "a": fork.fuse(bar(6, 70, 170, z=15)),
        "b": ring(10, 3, 8, 22, 50),
        "c": ring(3, 0, 2, 28, 50),
    }
    result = cadbal.shake(machines.assembly(with_a_guide(ring(32, 0, 8, 22, 8)) | follower), **RUN)
    angles = np.arange(64) * math.tau / 64
    lift = 8 * np.cos(angles) + np.sqrt(42**2 - (8 * np.sin(angles)) ** 2)
    second = 4 * abs(np.fft.rfft(lift)[2]) / 32
    assert forces(result)[2] == approx(sum(pull(own, second) for own in follower.values()), rel=1e-4)


def test_a_follower_is_named_at_its_greatest_lift_too():
    cam = cq.Workplane(origin=(0, 0, 8)).ellipse(35, 25).extrude(14).val()
    tappet = bar(6, 40, 150, z=15).fuse(bar(14, 35, 40, z=15))
    assert (
        asked(cadbal.shake(machines.assembly(with_a_guide(cam) | {"a": tappet}), **RUN)) == "beyond-the-model"
    )


def test_a_coupling_rod_is_shared_between_its_cranks():
    crank = ring(10, 0, -60, 2).fuse(ring(45, 0, 2, 12), ring(5, 0, 12, 26, 30j)).clean()
    rod = block((-12, 162), (18, 42), (14, 24)).cut(ring(5, 0, 0, 30, 30j), ring(5, 0, 0, 30, 150 + 30j))
    bodies = on_a_plate(0, 150) | {"a": crank, "b": placed(crank, 0, 150), "rod": rod}
    own = crank.Volume() * crank.Center().y + 30 * rod.Volume() / 2
    assert cadbal.check(machines.assembly(bodies), **RUN).before.unbalance_g_mm == approx(
        own * STEEL, rel=1e-4
    )


def test_every_order_that_matters_is_listed():
    machine = drawn.four_bar(30, 105, 45, 110)
    true = drawn.shaking(machine, 3000, range(1, 13))
    assert (
        {order for order in true if true[order] > 0.02 * true[1]}
        <= set(forces(shake(machine)))
        > {1, 2, 3, 4}
    )

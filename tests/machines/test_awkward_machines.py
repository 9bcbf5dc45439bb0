"""Machines that are easily misread, and parts that are beyond the model."""

import cmath
import math

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

import cadbal
from sample_models import machines
from sample_models.machines import block, placed, ring
from tests.machines import awkward
from tests.machines.builders import bearings, on_supports, roles, turning
from tests.machines.generated import bar
from tests.machines.shaking import RUN, forces
from tests.support import STEEL, asked, omega, remedies, values_of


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

"""The one mechanism model, against closed forms and Exudyn."""

import cmath
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx

from cadbal.dynamics.kinematics import motion_of, path_of, turns_fully
from cadbal.dynamics.kinetics import Kinetics, Push
from cadbal.dynamics.mechanism import FRAME, MAIN, Drive, Link, Mechanism, Mesh, Pin, Slide
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.periods import lowest_orders, speed_ratios
from cadbal.dynamics.running import RunningMachine
from tests.dynamics import mechanisms
from tests.dynamics.mechanisms import in_exudyn, weighed
from tests.support import omega

PIN, TURN = cmath.rect(30, 0.6), np.arange(360.0)
LOOPS = [
    mechanisms.four_bar,
    mechanisms.slider_crank,
    mechanisms.scotch_yoke,
    mechanisms.shaper,
    mechanisms.triad,
]


def machine(*masses, joints):
    """Its further links are point masses, each (mass, place) or (mass, place, position)."""
    links = [Link(f"link {n}", Moments.point(*own, *[0.0][: 3 - len(own)])) for n, own in enumerate(masses)]
    return Mechanism.shaft().extended(links, joints)


def pull(unbalance, rpm):
    return unbalance * omega(rpm) ** 2 / 1e3


@pytest.mark.parametrize("build", [*LOOPS, mechanisms.geared_four_bar])
def test_joint_forces_and_torque_are_those_of_exudyn(build):
    mechanism, degrees = weighed(build(PIN), 1), list(range(20, 380, 20))
    last, force = len(mechanism.links) - 1, -900 + 400j
    start, at = motion_of(mechanism, np.zeros(1)), mechanism.joints[-1].at + 20
    speeds = [start.point(n, complex(*own.moments.centre[:2]))[1][0] for n, own in enumerate(mechanism.links)]
    rates = np.column_stack([np.real(speeds), np.imag(speeds), start.rate[0, :, 2]])
    forces, torque = in_exudyn(mechanism, 1500, rates, degrees, (last, at, force))
    ours = Kinetics(
        mechanism, 1500, np.array(degrees, float), [Push(last, at, 0.0, np.full(len(degrees), force))]
    )
    assert ours.torque / 1e3 == approx(torque, abs=1e-4 * np.abs(torque).max())
    # Exudyn's ratio is a pair of torques, which loads neither of the wheels' pivots.
    belts = [(own, load.force) for own, load in zip(mechanism.joints, ours.joints) if isinstance(own, Mesh)]
    for joint, load, theirs in zip(mechanism.joints, ours.joints, forces):
        if theirs is not None:
            sides = (
                ((joint.second == own.second) - (joint.second == own.first)) * pull for own, pull in belts
            )
            assert load.force + sum(sides) * (joint.first == FRAME) == approx(
                theirs, abs=1e-4 * np.abs(theirs).max()
            )


@pytest.mark.parametrize("build", LOOPS)
@pytest.mark.parametrize("seed", range(3))
def test_the_frame_takes_the_change_of_momentum_and_the_shaft_that_of_energy(build, seed):
    """Both are differentiated numerically from the links' poses alone."""
    joints = [replace(own, position=10.0 * n) for n, own in enumerate(build(PIN * 1j**seed))]
    mechanism, step = weighed(joints, seed), 0.02
    found, dt = Kinetics(mechanism, 1000, TURN[::9]), np.radians(step) / omega(1000)
    poses = [motion_of(mechanism, found.angles + k * step) for k in (-1, 0, 1)]
    couple = force = moment = power = 0
    for number, link in enumerate(mechanism.links):
        before, now, after = (own.transforms(number) for own in poses)
        pulls = (before - 2 * now + after) / dt**2 @ link.moments.matrix / 1e3
        products = pulls @ now.swapaxes(1, 2)  # ∫ a pᵀ dm
        force -= products[:, 0, 3] + 1j * products[:, 1, 3]
        couple -= products[:, 0, 2] + 1j * products[:, 1, 2]
        moment -= products[:, 1, 0] - products[:, 0, 1]
        power += np.einsum("tij,tij->t", pulls, (after - before) / (2 * dt))
    held = [(joint, load) for joint, load in zip(mechanism.joints, found.joints) if joint.first == FRAME]
    shaking = found.shaking(0.0)
    for ours, through_joints, expected in (
        (shaking.force, -sum(own.force for _, own in held), force),
        (shaking.couple, -sum(at.position * own.force + own.couple for at, own in held), couple),
        (
            shaking.roll,
            found.torque - sum(own.moment + (own.point.conj() * own.force).imag for _, own in held),
            moment,
        ),
        (found.torque, found.torque, -power / omega(1000)),
    ):
        assert np.array([ours, through_joints]) == approx(
            np.array([expected] * 2), abs=1e-5 * np.abs(expected).max()
        )


def test_a_yoke_has_no_second_order():
    joints = [Pin(MAIN, 2, PIN), Slide(3, 2, PIN, 1j), Slide(FRAME, 3, 80, 1)]
    shaking = RunningMachine(machine((0.1, PIN), (0.5, 80), joints=joints), 3000, 0.0).shaking
    assert (shaking.order(1)[0].greatest, shaking.order(1)[0].least) == approx(
        (pull(18, 3000), pull(3, 3000))
    )
    assert shaking.order(2)[0].greatest == approx(0, abs=1e-7)


def test_a_link_on_one_eccentric_acts_as_a_mass_on_that_pin():
    running = RunningMachine(machine((2, 40 + 9j, 50), joints=[Pin(MAIN, 2, 5j)]), 3000, 0.0)
    force, couple = running.shaking.order(1)
    assert (force.direct, force.reverse, couple.direct) == approx(
        (pull(10j, 3000), 0, pull(500j, 3000)), abs=1e-7
    )


@pytest.mark.parametrize(
    ("kind", "centre", "ratio"), [("gear", 90, -0.5), ("belt", 200, 0.5), ("inner gear", 30, 0.5)]
)
def test_a_mesh_passes_on_speed_and_torque(kind, centre, ratio):
    mechanism = machine(
        (1, centre), joints=[Pin(FRAME, 2, centre), Mesh(MAIN, 2, 0j, centre, (30, 60), kind)]
    )
    assert speed_ratios(mechanism) == {MAIN: 1, 2: ratio}
    couple = [Push(2, centre + arm, 0.0, np.array([100j * arm / 50])) for arm in (50, -50)]
    found = Kinetics(mechanism, 1000, np.zeros(1), couple)
    assert found.torque == approx([10_000 * ratio])
    # Teeth press at 20°. A tensioned belt's strands share the pull, and each leans by asin(30 / 200).
    size = 10_000 / 60 * (30 / 200 if kind == "belt" else 1 / np.cos(np.radians(20)))
    assert [abs(own.force[0]) for own in found.joints] == approx([size] * 3)
    if kind != "belt":  # the teeth push the pinion away from the place where they meet
        assert found.joints[0].force[0].real == approx(
            size * np.sin(np.radians(20)) * (1 if kind == "gear" else -1)
        )


def test_planets_turn_by_willis_equation():
    """A sun of 20 teeth in a fixed ring of 80, with three planets, of which two are redundant."""
    joints = [Pin(FRAME, 2, 0j)]
    for planet, at in enumerate((cmath.rect(50, k * 2 * np.pi / 3) for k in range(3)), 3):
        joints += [Pin(2, planet, at), Mesh(MAIN, planet, 0j, at, (20, 30), carrier=2)]
        joints += [Mesh(FRAME, planet, 0j, at, (80, 30), "inner gear", carrier=2)]
    mechanism = machine(*[(0, 0j)] * 4, joints=joints)
    assert speed_ratios(mechanism) == {MAIN: 1, 2: Fraction(1, 5)} | dict.fromkeys((3, 4, 5), Fraction(-1, 3))
    assert not path_of(mechanism).loose_links()


def test_a_parallelogram_stays_one_through_its_flat_positions():
    joints = [Pin(MAIN, 2, 40j), Pin(2, 3, 120 + 40j), Pin(FRAME, 3, 120)]
    shaking = Kinetics(machine((2, 60 + 40j), (0, 120), joints=joints), 600, TURN).shaking(0.0)
    assert shaking.force == approx(pull(80j, 600) * np.exp(1j * np.radians(TURN)), rel=1e-4)


@pytest.mark.parametrize("rod", [30.05, 33, 3000])
def test_a_slider_never_jumps_to_the_other_assembly(rod):
    mechanism = machine(
        (0, 0j), (0, 0j), joints=[Pin(MAIN, 2, 30), Pin(2, 3, 30 + rod), Slide(FRAME, 3, 30 + rod, 1)]
    )
    angles = np.arange(-400.0, 800, 7)
    pin = 30 * np.exp(1j * np.radians(angles))
    assert motion_of(mechanism, angles).point(3, 30 + rod)[0] == approx(
        pin.real + np.sqrt(rod**2 - pin.imag**2)
    )


def test_a_mechanism_that_locks_or_is_loose_is_known():
    short = machine((0, 0j), (0, 0j), joints=[Pin(MAIN, 2, 30), Pin(2, 3, 45), Slide(FRAME, 3, 45, 1)])
    assert not turns_fully(short)
    assert path_of(short).reach(-3, 3) == approx((-np.pi / 6, np.pi / 6), abs=1e-3)
    five_bar = [Pin(MAIN, 2, PIN), Pin(2, 3, 60 + 90j), Pin(3, 4, 150 + 60j), Pin(FRAME, 4, 140)]
    assert path_of(machine(*[(0, 0j)] * 3, joints=five_bar)).loose_links() == [2, 3, 4]


@pytest.mark.parametrize(
    "ratio", [Fraction(-2), Fraction(2, 3), Fraction(-36, 37), Fraction(323, 3233), Fraction(40)]
)
def test_each_shaft_shakes_at_its_own_order(ratio):
    joints = [Pin(FRAME, 2, 100), Drive(MAIN, 2, float(ratio))]
    mechanism = machine((1, 105), joints=joints).with_mass(MAIN, Moments.massless(3, 0))
    running = RunningMachine(mechanism, 1200, 0.0)
    assert lowest_orders(mechanism) == {MAIN: 1, 2: abs(ratio)}
    assert running.orders() == approx(sorted([1, abs(ratio)]))
    forces = [pull(3, 1200), pull(5, 1200 * float(ratio))]
    assert [running.shaking.order(own)[0].greatest for own in (1, float(abs(ratio)))] == approx(forces)
    assert running.shaking.order(3)[0].greatest == approx(0, abs=1e-6)
    assert running.shaking.peaks[0] == approx(sum(forces))

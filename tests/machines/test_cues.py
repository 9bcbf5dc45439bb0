"""Each fact and cue by which a machine is read, by itself."""

import cmath
import math

import numpy as np
import pytest
from pytest import approx

from cadbal.geometry.axis import NAMED_AXES
from cadbal.geometry.brep.live import live_model
from cadbal.geometry.interior import Interior, spread_over
from cadbal.notes import Notes
from cadbal.recognition.couplings import Couplings
from cadbal.recognition.cut import minimum_cut
from cadbal.recognition.dyads import Dyads
from cadbal.recognition.gears import find_meshes, planets, toothed_wheels
from cadbal.recognition.hinges import Hinges
from cadbal.recognition.loops import find_trains
from cadbal.recognition.machine import find_machine
from cadbal.recognition.patterns import ring_axis
from cadbal.recognition.shafts import read_about
from cadbal.recognition.solids import Solids
from cadbal.recognition.touching import Touching
from sample_models.machines import ball_bearing, block, placed, ring
from tests.machines import drawn_mechanisms as drawn
from tests.machines.builders import motor, on_supports
from tests.machines.generated import band, bar, toothed

Z = NAMED_AXES["z"]


def solids(*shapes):
    bodies = live_model(list(shapes), Notes()).bodies
    return Solids(bodies, range(len(bodies)))


def hinges(*shapes):
    return Hinges(Touching(solids(*shapes)))


def test_points_inside_a_tube():
    skin = solids(ring(20, 10, 0, 30)).bodies[0].shape.skin
    points = np.random.default_rng(0).uniform((-25, -25, -5), (25, 25, 35), (4000, 3))
    radius, height = np.hypot(*points[:, :2].T), points[:, 2]
    clear = (abs(radius - 10) > 0.3) & (abs(radius - 20) > 0.3)
    assert (Interior(skin).contains(points) == (radius > 10) & (radius < 20) & (height > 0) & (height < 30))[
        clear
    ].all()
    _, normals, area = spread_over(skin, 1000)
    assert (area, np.mean(normals[:, 2] > 0.9)) == approx((2400 * math.pi, 1 / 8), rel=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_the_cut_is_the_cheapest_of_all(seed):
    random = np.random.default_rng(seed)
    costs = {
        (a, b): random.uniform() for a in range(7) for b in range(7) if a != b and random.uniform() < 0.5
    }

    def cost(kept):
        return sum(own for (a, b), own in costs.items() if a in kept and b not in kept)

    every = [{0, *(n + 2 for n in range(5) if mask >> n & 1)} for mask in range(32)]
    assert cost(minimum_cut(costs, 0, 1)) == approx(min(map(cost, every)))


EYE = block((-20, 60), (-20, 20), (0, 10))


@pytest.mark.parametrize(
    ("others", "joined"),
    [
        ([ring(10, 0, -10, 20)], {0, 1}),
        ([ring(9.5, 0, -10, 20)], {0, 1}),
        ([ring(10.4, 0, -10, 20)], {0, 1}),
        ([ring(10, 8, 0, 10), ring(8, 0, -10, 20)], {0, 1, 2}),
        ([placed(EYE, 90, 0j, 11).cut(ring(10, 0, 0, 30))], {0, 1}),
        ([ring(10, 0, -10, 12), placed(EYE, 90, 0j, 12)], {0, 1, 2}),
        ([ring(7, 0, -10, 20, 3)], set()),
        ([ring(10, 0, 40, 60)], set()),
    ],
    ids=["exact", "clearance", "interference", "bush", "no pin", "no hole", "rolling inside", "beyond it"],
)
def test_what_makes_a_hinge(others, joined):
    found = hinges(EYE.cut(ring(10, 0, 0, 10)), *others)
    assert set().union(*found.members.values()) == joined


def test_a_ball_bearing_is_one_hinge():
    (only,) = hinges(ring(10, 0, 0, 60), ring(40, 23.5, 20, 40), *ball_bearing("a", 30).values()).every
    assert {0, 1} <= only.fitted and len(only.rollers) > 5


@pytest.mark.parametrize(("places", "is_rigid"), [([0], False), ([0, 40], True)])
def test_two_bolts_make_two_plates_one(places, is_rigid):
    bolts = [ring(4, 0, 0, 20, at) for at in places]
    labels = hinges(EYE.cut(*bolts), placed(EYE, 0, 0j, 10).cut(*bolts), *bolts).rigid_sets(Z.direction)
    assert (labels[0] == labels[1]) == is_rigid


@pytest.mark.parametrize(
    ("slider", "room", "along"),
    [
        (block((0, 20), (-5, 5), (0, 10)), block((-15, 55), (-5, 5), (0, 10)), 1),
        (bar(4, 0, 30, z=5), bar(4.05, -30, 60, z=5), 1),
        (
            placed(block((0, 12), (-3, 3), (0, 10)), 70),
            placed(block((-9, 18), (-3, 3), (0, 10)), 70),
            cmath.rect(1, math.radians(70)),
        ),
        (block((0, 20), (-5, 5), (0, 10)), block((0, 20), (-5, 5), (0, 10)), None),
    ],
    ids=["flats", "round", "aslant", "boxed in"],
)
def test_what_makes_a_slide(slider, room, along):
    slides = Couplings(hinges(slider, EYE.cut(room)), Z).slides(frozenset([0]))
    assert [own.along**2 for own in slides] == approx([along**2] if along else [])


@pytest.mark.parametrize(
    ("tip", "is_flat"),
    [
        (block((20, 50), (-4, 4), (0, 10)), True),
        (ring(4, 0, 0, 10, 24).fuse(block((24, 50), (-4, 4), (0, 10))), False),
    ],
)
def test_a_follower_has_a_flat_or_a_round_tip(tip, is_flat):
    found = Couplings(
        hinges(
            ring(20, 0, 0, 10), tip, block((30, 70), (-20, 20), (0, 10)).cut(block((0, 80), (-4, 4), (0, 10)))
        ),
        Z,
    )
    middle = Dyads(found).following(int(np.flatnonzero(found.barrels.body == 0)[0]))[0].middle
    assert (middle.along**2 if is_flat else middle.at) == approx(-1 if is_flat else 24)


def test_a_reading_that_cannot_be_turned_does_not_stand():
    crank, frame, coupler, rocker = drawn.placed(drawn.four_bar(), 37)
    post = block((-50, 170), (-45, 10), (-3, 30)).cut(ring(16, 0, -5, 13), ring(16, 0, -5, 13, 125))
    too_short = drawn.placed(drawn.four_bar(throw=30, coupler=60, rocker=60, ground=110), 20)

    def has_rocker(*bodies):
        readings = find_trains(hinges(*bodies), {})
        return any(stage.dyad.cue == "rocker" for own in readings for stage in own.train.stages)

    assert has_rocker(crank, frame, coupler, rocker)
    assert not has_rocker(crank, frame.fuse(post), coupler, rocker)
    assert not has_rocker(*too_short)


@pytest.mark.parametrize(("distance", "ratio"), [(60, 0.5), (61, 0.5), (66, None)])
def test_gears_mesh_by_their_teeth(distance, ratio):
    found = solids(toothed(20, 20, 0, 10), placed(toothed(40, 40, 2, 14), 4.5, distance))
    wheels = toothed_wheels(found, found.numbers)
    assert [own.teeth for own in wheels] == [20, 40]
    assert [own.radii[0] / own.radii[1] for own in find_meshes(wheels)] == approx([ratio] if ratio else [])


def test_an_inner_gear_and_its_planets():
    annulus = ring(70, 0, 0, 10).cut(toothed(60, 60, 0, 10, depth=-1))
    found = solids(annulus, placed(toothed(20, 20, 0, 10), 0, 40), toothed(20, 20, 0, 10))
    meshes = find_meshes(toothed_wheels(found, found.numbers))
    assert sorted((own.kind, own.radii) for own in meshes) == [
        ("gear", approx((20, 20))),
        ("inner gear", approx((60, 20))),
    ]
    assert planets(meshes) == {1}


def test_a_chain_of_loose_links_drives_as_a_belt_does():
    loop = band(23, 23, 120, 0, 6).cut(band(20, 20, 120, 0, 6))
    links = [
        own
        for y in range(-150, 30, 15)
        for own in loop.intersect(block((-40, 40), (y, y + 14.5), (0, 6))).Solids()
    ]
    shafts = [ring(20, 0, 0, 6, at).fuse(ring(5, 0, -60, 0, at)).clean() for at in (0j, -120j)]
    frame = block((-40, 40), (-160, 40), (-50, -10)).cut(*shafts)
    found = solids(*shafts, frame, *links)
    (belt,) = (
        own
        for own in find_machine(found.bodies, found.numbers, {}, [], None).linkwork.joints
        if hasattr(own, "radii")
    )
    assert (belt.kind, belt.ratio) == ("belt", 1)


def test_a_ring_shows_its_axis_only_if_it_is_even():
    points = np.array([(7 + 30 * math.cos(a), 5, 30 * math.sin(a)) for a in np.arange(5) * math.tau / 5])
    assert [*ring_axis(points).point, *ring_axis(points).direction] == approx([7, 0, 0, 0, 1, 0], abs=1e-9)
    assert ring_axis(points[:4]) is None


def cues(bodies):
    found = solids(*bodies.values())
    shaft = read_about(found, found.numbers, Z, (), {})
    return {
        (list(bodies)[shaft.parts.pieces[own.piece].numbers[0]], own.why)
        for own in shaft.found.cues
        if abs(own.weight) > 2
    }


@pytest.mark.parametrize(
    ("bodies", "cue"),
    [
        (lambda: on_supports("plain"), ("a block", "it has a flat side to stand on")),
        (motor, ("bell 1", "it is part of the housing round")),
        (
            lambda: {
                "base": block((-40, 40), (-40, 40), (0, 5)).fuse(ring(3, 0, 0, 30)),
                "wheel": ring(30, 3, 10, 25),
            },
            ("base", "it carries the axle, and has a flat side to stand on"),
        ),
    ],
)
def test_what_makes_a_frame(bodies, cue):
    assert cue in cues(bodies())


def test_a_weight_on_a_shaft_that_is_carried_already_makes_no_frame():
    weight = block((-15, 45), (-20, 20), (60, 80)).cut(ring(10, 0, 0, 200))
    assert "weight" not in dict(cues(on_supports("balls") | {"weight": weight}))

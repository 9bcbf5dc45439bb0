"""What turns, what carries it, and when cadbal asks."""

import math
import random
import tomllib

import cadquery as cq
import pytest
from pytest import approx

import cadbal
from cadbal.commands.init import init
from cadbal.notes import Notes
from sample_models.machines import assembly, block, placed, ring
from tests.machines import builders
from tests.machines.builders import (
    bearings,
    bladed,
    fan,
    gearbox,
    holed_disc,
    idler,
    motor,
    on_supports,
    roles,
    turning,
    v_twin,
)
from tests.parts import TILT
from tests.support import SAMPLES, STEEL, asked, has, polar, refused, remedies, vector

JUDGED = {"material": "steel", "rpm": 3000, "grade": 6.3}
HOLE = polar(STEEL * math.pi * 16 * 20 * 40, 180)


def check(bodies, **options):
    return cadbal.check(assembly(bodies), **JUDGED | options)


def test_only_the_rotor_of_a_fan_is_counted_and_corrected(tmp_path):
    result = cadbal.balance(SAMPLES / "fan.step", tmp_path, **JUDGED)
    assert turning(result) == {"shaft", "wheel"} == {body["name"] for body in result["model"]["bodies"]}
    assert {name for name, role in roles(result).items() if role == "stationary"} == {
        "rear block",
        "front block",
    }
    assert vector(result["before"]) == approx(polar(STEEL * math.pi * 49 * 5 * 60, 90), rel=1e-7)
    assert bearings(result) == approx([40, 170])
    assert result.status == "pass"
    assert all(220 <= op["position_mm"] <= 270 for c in result["corrections"] for op in c["operations"])
    for written in ("balanced.toml", "balanced.step"):
        again = cadbal.check(tmp_path / written, rpm=3000, grade=6.3)
        assert again["before"]["mass_kg"] == approx(result["after"]["mass_kg"])
        assert len(again["machine"]["bodies"]) > len(fan())


@pytest.mark.parametrize(
    "kind", ["two rings", "one ring", "plain", "balls alone", "two rings alone", "one ring alone"]
)
def test_bearings_come_from_the_assembly(kind):
    result = check(on_supports(kind))
    assert (turning(result), result.status) == ({"shaft", "disc"}, "fail")
    assert bearings(result) == approx([30, 170])
    assert vector(result["before"]) == approx(HOLE)


def test_a_round_motor_in_plain_bores():
    result = check(motor())
    assert (turning(result), bearings(result), result.status) == (
        {"shaft", "core"},
        approx([25, 135]),
        "fail",
    )


def test_a_wheel_on_a_fixed_axle():
    result = check(idler())
    assert (turning(result), bearings(result), result.status) == ({"pulley"}, approx([33, 67]), "fail")


@pytest.mark.parametrize("bore", [9.98, 10.1], ids=["interference", "clearance"])
def test_all_that_is_fixed_to_the_shaft_turns(bore):
    bolt = ring(3, 0, 85, 120, 30)
    bolts = {f"bolt {k}": placed(bolt, 90 * k + 45) for k in range(4)}
    fixed = {
        "disc": holed_disc(bore=bore).cut(*bolts.values()),
        "plate": ring(45, 14, 110, 114).cut(*bolts.values()),
        "spacer": ring(14, 10.05, 40, 90),  # against the pillow block
        "weight": block((45, 55), (-5, 5), (86, 90)),
    }
    result = check(on_supports("plain") | fixed | bolts)
    assert turning(result) == {"shaft", *fixed, *bolts}
    assert result.question is None


def test_the_main_shaft_is_taken_and_another_can_be_chosen():
    result = check(gearbox())
    assert (turning(result), roles(result)["pinion"]) == ({"slow", "wheel"}, "other-shaft")
    (other,) = result["machine"]["other_shafts"]
    assert remedies(result, "other-shafts") == [{"rotor": {"shaft": other["shaft"]}}]
    chosen = check(gearbox(), shaft=other["shaft"])
    assert (turning(chosen), chosen["axis"]["point_mm"]) == ({"fast", "pinion"}, approx([65, 0, 0]))


@pytest.mark.parametrize("seed", range(3))
def test_roles_do_not_change_with_pose_scale_order_or_names(seed):
    rng, bodies = random.Random(seed), [on_supports("two rings"), motor(), v_twin()][seed]
    expected = roles(check(bodies))
    shift, about = (tuple(rng.uniform(-size, size) for _ in "xyz") for size in (900, 1))
    pose = cq.Location(shift, about, rng.uniform(20, 160))
    scale, order = rng.choice([0.07, 12.0]), rng.sample(list(bodies), len(bodies))
    names = {name: f"{rng.choice(['housing', 'rotor', 'Part'])} {n}" for n, name in enumerate(order)}
    found = roles(check({names[name]: bodies[name].scale(scale).moved(pose) for name in order}))
    assert {name: found[names[name]] for name in bodies} == expected


def test_include_and_roles_override_what_is_found():
    bodies = on_supports("plain")
    assert turning(check(bodies, include=["shaft", "a block"])) == {"shaft", "a block"}
    assert turning(check(bodies, job={"model": {"roles": {"* block": "rotor", "4": "stationary"}}})) == {
        "shaft",
        "disc",
        "a block",
    }
    with refused("rod-not-found"):
        check(bodies, job={"model": {"roles": {"disc": "piston"}}})


def doubtful():
    """The block could be a bracket that holds the shaft, or a weight that is clamped on it."""
    clamp = block((-20, 20), (-45, 20), (20, 40)).cut(ring(10, 0, 20, 40))
    return {"P1": ring(10, 0, 0, 200), "P2": ring(60, 10, 90, 110), "P3": clamp}


def test_a_doubt_that_changes_the_verdict_is_asked_with_the_lines_that_answer_it(tmp_path):
    result = check(doubtful())
    assert (result.status, result.warnings[0]) == ("inconclusive", result.question)
    assert [check(doubtful(), job=job).status for job in remedies(result, "role-guessed")] == ["fail", "pass"]
    balanced = cadbal.balance(assembly(doubtful()), tmp_path, **JUDGED)
    assert balanced.status == "inconclusive"
    assert not list(tmp_path.glob("*.step"))


def test_a_doubt_that_changes_nothing_is_only_said():
    result = check(doubtful() | {"P2": holed_disc()})
    assert (result.status, result.question) == ("fail", None)
    assert has(result, "role-guessed")


@pytest.mark.parametrize(
    ("make", "status"), [(lambda: on_supports("one ring"), "fail"), (doubtful, "inconclusive")]
)
def test_init_writes_the_roles_but_leaves_a_doubt_open(make, status, tmp_path):
    assembly(make()).export(str(tmp_path / "a.step"))
    job = init(tmp_path / "a.step", JUDGED, None, None, None, Notes())
    assert "rotor" in tomllib.loads(job.read_text())["model"]["roles"].values()
    result = cadbal.check(job)
    assert (result.status, roles(result)) == (status, roles(check(make())))


def test_a_bolted_bracket_has_no_shaft():
    holes = [ring(4, 0, -12, 10, x) for x in (-30, 30)]
    bolts = {f"P{n}": hole.fuse(ring(7, 0, 10, 15, hole.Center().x)) for n, hole in enumerate(holes)}
    plates = {
        f"P{n + 2}": block((-60, 90), (-40, 60), ends).cut(*holes)
        for n, ends in enumerate([(0, 10), (-10, 0)])
    }
    with refused("nothing-turns"):
        check({name: shape.moved(TILT) for name, shape in (bolts | plates).items()})


def test_instances_are_measured_once_and_written_as_instances(tmp_path):
    bodies = bladed(2)
    result = cadbal.balance(assembly({name.replace("blade", "b"): s for name, s in bodies.items()}), **JUDGED)
    assert (
        len(
            {
                id(getattr(body.shape, "original", body.shape))
                for body in cadbal.check(list(bodies.values())).bodies
            }
        )
        == 3
    )
    assert vector(result["before"]) == approx(polar(STEEL * 800 * 70, 270))
    cadbal.balance(list(bodies.values()), tmp_path, **JUDGED)
    assert (tmp_path / "balanced.step").read_text().count("MANIFOLD_SOLID_BREP") <= 5


def test_slabs_of_instances_are_those_of_copies():
    bodies = list(bladed(2).values())
    shared, copied = (
        cadbal.inspect(own, slabs=13, **JUDGED)["slabs"] for own in (bodies, [b.copy() for b in bodies])
    )
    assert [(s["mass_kg"], vector(s)) for s in shared] == [
        approx((s["mass_kg"], vector(s)), abs=1e-5) for s in copied
    ]


def test_too_many_bodies_are_refused():
    cube = block((0, 1), (0, 1), (0, 1))
    with refused("over-limit"):
        cadbal.check([placed(cube, 0, complex(2 * k)) for k in range(5001)])


def test_weights_keep_clear_of_what_stands_still(tmp_path):
    walls = {f"wall {k}": ring(80, 30, *ends) for k, ends in enumerate([(83, 88), (112, 117)])}
    job = {"model": {"roles": {"wall *": "stationary"}}, "correction": {"clearance": 1.5}}
    result = cadbal.balance(assembly(on_supports("plain") | walls), tmp_path, job=job, **JUDGED)
    added = [
        solid
        for solid in cq.importers.importStep(str(tmp_path / "balanced.step")).solids().vals()
        if solid.Volume() < 2000
    ]
    assert result.status == "pass" and added
    assert min(weight.distance(wall) for weight in added for wall in walls.values()) > 1.5 - 1e-6


def test_two_doubts_cannot_hide_each_other():
    strays = {
        "brush holder": block((30, 40), (-5, 5), (80, 90)),
        "belt": block((-5, 5), (40, 55), (110, 120)),
    }
    result = check(on_supports("balls") | {"disc": ring(60, 10, 90, 110)} | strays)
    assert (result.status, asked(result)) == ("inconclusive", "role-guessed")
    assert {result.machine.bodies[number - 1].name for number in result.findings[0].bodies} == set(strays)


def test_a_planetary_drive_is_asked_about():
    planets = {f"P{k}": placed(ring(20, 0, 40, 60, 40), 120 * k) for k in range(3)}
    result = check(
        {"shaft": ring(8, 0, 0, 100), "sun": ring(20, 8, 40, 60), "rim": ring(70, 60, 40, 60)} | planets
    )
    assert asked(result) == "implausible-rotor"


def test_a_missing_magnet_is_no_reason_to_ask():
    magnets = {f"M{k}": placed(block((60, 66), (-12, 12), (90, 110)), 45 * k) for k in range(6)}
    screws = {"S1": block((30, 33), (-2, 2), (86, 90)), "S2": block((30, 35), (5, 9), (86, 90))}
    result = check(on_supports("balls") | magnets | screws)
    assert (turning(result), result.question) == ({"shaft", "disc", *magnets, *screws}, None)


def test_neither_a_leg_of_a_frame_nor_a_lid_is_a_rotor():
    def tube(x, y):
        return block((x - 15, x + 15), (y - 15, y + 15), (-600, 0)).cut(
            block((x - 12, x + 12), (y - 12, y + 12), (-600, 0))
        )

    legs = {f"leg {k}": tube(*at) for k, at in enumerate([(0, 0), (400, 0), (0, 300), (400, 300)])}
    top = {
        "top": block((-30, 430), (-30, 330), (0, 20)),
        "lid": block((150, 250), (100, 200), (23, 40)).cut(ring(5, 0, 38, 40, 200 + 150j)),
    }
    with refused("nothing-turns"):
        check(legs | top)


def test_a_roller_on_a_fixed_axle_with_its_bearings_drawn_as_rings():
    rings = {f"P{k}": ring(23.5, 10, at - 7, at + 7) for k, at in enumerate((50, 150))}
    blocks = {name: body for name, body in on_supports("plain").items() if "block" in name}
    result = check({"axle": ring(10, 0, 0, 200), "roller": holed_disc(43, 157, 23.5)} | rings | blocks)
    assert (turning(result), bearings(result)) == ({"roller"}, approx([50, 150]))


def test_a_volute_is_no_shaft_though_its_inlet_is_the_longest_bore():
    spout = block((0, 90), (40, 64), (0, 30))
    volute = ring(64, 0, 0, 30).fuse(spout, ring(16, 0, -40, 0)).cut(ring(60, 0, 3, 30), ring(4, 0, -40, 3))
    blades = {f"P{k}": placed(block((14, 55), (-1, 1), (6, 26)), 60 * k) for k in range(6)}
    result = check({"P7": volute, "P8": ring(14, 2.5, 6, 12)} | blades)
    assert (turning(result), result.status) == ({"P8", *blades}, "pass")


@pytest.mark.parametrize(
    ("make", "rotor"),
    [
        (lambda: builders.ducted_fan(0.5), {"shaft", "disc", *(f"blade {k}" for k in range(5))}),
        (lambda: builders.shielded_motor(True), {"shaft", "disc"}),
        (lambda: builders.shielded_motor(False), {"shaft", "disc"}),
        (builders.capped, {"shaft", "disc"}),
        (builders.sealed, {"shaft", "disc"}),
        (builders.cartridge, {"shaft", "disc"}),
        (builders.axle_with_flats, {"disc"}),
        (builders.brushed_motor, {"shaft", "disc", "slip ring"}),
        (builders.split_pump, {"shaft", "disc"}),
        (builders.hub_motor, {"disc", "cover 30", "cover 170"}),
        (builders.belted, {"shaft", "disc"}),
        (builders.ring_section_pump, {"shaft", "disc"}),
        (builders.rings_in_round_housings, {"shaft", "disc"}),
    ],
)
def test_a_machine_with_no_names_parts_at_its_running_gaps(make, rotor):
    bodies = make()
    result = check({f"Part{n}": shape for n, shape in enumerate(bodies.values())})
    assert {name for n, name in enumerate(bodies) if f"Part{n}" in turning(result)} == rotor
    assert (bearings(result), result.status, result.question) == (approx([30, 170]), "fail", None)


def test_a_roller_turns_with_the_plugs_in_its_ends():
    plugs = {f"P{k}": ring(22, 10, at, at + 16) for k, at in enumerate((40, 144))}
    bodies = {"P2": ring(10, 0, 0, 220), "P3": ring(25, 22, 40, 160), "P4": holed_disc(200, 220)} | plugs
    assert turning(check(bodies)) == set(bodies)


def test_studs_are_no_rollers():
    shank = ring(4, 0, 90, 135, 45).fuse(ring(6, 0, 86, 90, 45))
    studs = {f"stud {k}": placed(shank, 72 * k) for k in range(5)}
    wheel = {
        "disc": ring(60, 10, 90, 100).fuse(ring(38, 10, 100, 130)).cut(*studs.values()),
        "drum": ring(60, 52, 100, 130),
    }
    assert turning(check(on_supports("balls") | wheel | studs)) == {"shaft", *wheel, *studs}


def test_another_shaft_can_be_chosen_in_a_job_that_init_wrote(tmp_path):
    assembly(gearbox()).export(str(tmp_path / "a.step"))
    job = init(tmp_path / "a.step", JUDGED, None, None, None, Notes())
    assert turning(cadbal.check(job, shaft="pinion")) == {"fast", "pinion"}


def test_a_jobs_positions_and_mass_are_asked_about_on_another_shaft():
    job = {"model": {"mass": "0.3 kg"}, "rotor": {"shaft": "slow", "bearings": [15, 85]}}

    def doubted(**options):
        return has(check(gearbox(), job=job, **options), "settings-of-other-shaft")

    other = check(gearbox(), job=job, shaft="fast", material=None)
    assert (other.status, asked(other)) == ("inconclusive", "settings-of-other-shaft")
    assert not doubted(shaft="fast", material="steel", bearings=[17, 83]) and not doubted(shaft="slow")


def test_a_wheel_that_the_job_puts_on_another_shaft_counts_when_that_shaft_is_judged():
    job = {"model": {"roles": {"pinion": "other-shaft"}}}
    assert turning(check(gearbox(), job=job, shaft="fast")) == {"fast", "pinion"}
    job = {"model": {"roles": {"wheel": "other-shaft"}}}  # as for a wheel that runs loose on the judged shaft
    result = check(gearbox(), job=job, shaft="slow")
    assert turning(result) == {"slow"} and has(result, "bodies-left-out")


def test_a_round_machine_that_could_turn_either_way_is_asked_about():
    result = check(
        {name: body for name, body in builders.hub_motor().items() if "leg" not in name}
        | {"axle": ring(10, 0, -30, 230)}
    )
    assert result.status == "inconclusive"
    assert {"rotor", "stationary"} == {job["model"]["roles"]["1"] for job in remedies(result, "role-guessed")}


def test_a_wheel_that_is_drawn_a_little_into_the_frame_still_turns():
    base = block((-60, 60), (-80, -40), (20, 180)).cut(ring(57, 0, 80, 120))
    assert turning(check(on_supports("balls") | {"base": base})) == {"shaft", "disc"}


def test_a_commutator_on_its_hub_is_no_bearing():
    bodies = {
        name: body
        for name, body in builders.brushed_motor().items()
        if not name.startswith(("a inner", "a outer", "a ball"))
    }
    bodies |= {"a": ring(23.5, 10, 23, 37), "core": ring(13, 10, 42, 51), "slip ring": ring(15, 13, 42, 51)}
    result = check(bodies)
    assert (turning(result), bearings(result)) == ({"shaft", "disc", "core", "slip ring"}, approx([30, 170]))


def wheel_in_a_casing(bore):
    blades = [placed(block((12, 38), (-1, 1), (14, 24)), 60 * k) for k in range(6)]
    casing = block((-55, 55), (-55, 75), (0, 34)).cut(ring(42, 0, 8, 26), ring(14, 0, 0, 34))
    return casing, ring(40, 0, 10, 14).fuse(*blades).cut(bore).clean()


@pytest.mark.parametrize("pose", [cq.Location((0.09, 0.08, 0)), cq.Location((0.3, 0, 0), (1, 0, 0), 0.5)])
def test_a_misplaced_wheel_turns_about_its_own_bore(pose):
    casing, wheel = wheel_in_a_casing(ring(3, 0, 0, 30))
    result = check({"casing": casing, "wheel": wheel.moved(pose)})
    assert turning(result) == {"wheel"} and result.status == "pass"
    assert result.before.eccentricity_um == approx(0, abs=1e-3) and has(result, "rotor-misplaced")


def test_a_wheel_with_no_seat_that_lies_off_the_axis_is_warned_of():
    casing, wheel = wheel_in_a_casing(block((-3, 3), (-3, 3), (0, 30)))
    result = check({"casing": casing, "wheel": wheel.translate((0.3, 0, 0))})
    assert result.before.eccentricity_um == approx(300) and has(result, "rotor-off-axis", offset_mm=0.3)
    assert remedies(result, "rotor-off-axis")[0]["rotor"]["axis"]["point"] == approx([0.3, 0, 0])

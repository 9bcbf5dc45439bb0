"""What stands first in the terminal and the report, and that no figure is shown finer than it is known."""

import io
import re

import cadquery as cq
import pytest
from rich.console import Console

import cadbal
from cadbal.presentation.terminal import show
from tests.parts import cylinder
from tests.support import SAMPLES, STEEL, brief_of, has, view

GRADE = {"material": "steel", "rpm": 3000, "grade": 2.5}


def printed(result):
    show(Console(file=(text := io.StringIO()), width=120), result, None)
    return text.getvalue()


def table(result, title):
    return next(own for own in view(result).tables if own.title.startswith(title))


@pytest.fixture(scope="module")
def pump(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pump")
    return cadbal.balance(SAMPLES / "pump-rotor.step", folder, method="drill", **GRADE)


def test_the_input_fails_and_only_the_written_part_passes(pump):
    first, second = printed(pump).split("\n PASS ")
    assert first.startswith(" FAIL ") and "pump-rotor.step, as it is" in first and "times the limit" in first
    assert second.split("\n")[0].strip().startswith("corrected, as balanced.step")
    assert "pump-rotor" not in second.split("\n")[0]


def test_a_part_that_needs_nothing_has_one_verdict():
    found = brief_of(cadbal.balance(cq.Workplane().circle(50).circle(10).extrude(20), **GRADE))
    assert [own.word for own in found.verdicts] == ["PASS"] and found.action.startswith("Nothing")


def test_a_correction_that_is_out_of_reach_is_not_offered_as_work():
    found = brief_of(cadbal.balance(SAMPLES / "single-crank.toml", max_radius=35))
    assert all(own.word == "FAIL" for own in found.verdicts) and not found.action.startswith("Make")
    assert "--max-radius" in found.action and found.action not in found.warnings


def test_reshaped_webs_are_not_taken_for_loose_weights(pump):
    assert "one piece with the part" in brief_of(cadbal.balance(SAMPLES / "single-crank.toml")).action
    assert "one piece" not in brief_of(pump).action


def test_one_screen_holds_the_cause_the_work_and_what_could_overturn_it(pump):
    screen = " ".join(" ".join(printed(pump).splitlines()[:24]).split())
    wanted = ("The projection at 116.6°", "Make 2 holes", "The bearings are taken", "half key", "run-out")
    assert all(words in screen for words in wanted) and "number their nodes" not in screen


def test_every_note_is_shown_once_and_the_decisive_ones_come_first(pump):
    found = brief_of(pump)
    worded = [
        (own.decisive, view(pump).wording.say(own.text))
        for own in pump.findings
        if own.severity == "assumption"
    ]
    assert [(True, own) for own in found.decisive] + [
        (False, own) for own in found.other_assumptions
    ] == worded


@pytest.mark.parametrize(("limit", "decides"), [(500, False), (600, True), (700, False)])
def test_the_half_key_is_decisive_only_where_the_verdict_turns_on_it(limit, decides):
    filled, empty = (
        cadbal.check(
            SAMPLES / "pump-rotor.step",
            limit=limit,
            bearings=[],
            material="steel",
            job={"rotor": {"keys": keys}},
        )
        for keys in ("half", "none")
    )
    assert (filled.status != empty.status) == decides
    assert has(filled, "half-key-decides") == decides


def test_a_symmetric_part_shows_no_noise_and_no_angle():
    shaft = (
        cq.Workplane().circle(10).extrude(200).union(cq.Workplane().workplane(90).polygon(6, 120).extrude(20))
    )
    result = cadbal.inspect(shaft.rotate((0, 0, 0), (1, 2, 3), 37).translate((5e3, 7e3, 0)), **GRADE)
    assert {row[1] for row in table(result, "Unbalance").rows} == {"0"}
    assert {(row[3], row[4]) for row in table(result, "Slabs").rows} == {("0", "–")}
    assert not re.search(r"\de-\d", printed(result))
    assert not any("polygon" in figure["title"] for figure in view(result).plots)


def test_a_tiny_rotors_true_unbalance_is_not_taken_for_noise():
    # A Ø0.1 hole at R1.5 through a disc that is 1 mm thick.
    disc = cq.Workplane().circle(2).circle(0.5).extrude(1).cut(cylinder(0.05, -1, 2, 1.5))
    exact = STEEL * 3.14159265 * 0.05**2 * 1.5
    wording = table(cadbal.check(disc, material="steel", rpm=60_000, grade=0.4), "Unbalance").rows[0][1]
    assert float(wording.split()[0]) == pytest.approx(exact, rel=0.01) and wording.endswith("180.0°")


def test_the_inertia_is_a_table_of_the_closed_form():
    result = cadbal.inspect(cq.Workplane().box(100, 60, 20), axis="z", density=1000)
    mass, inertia = 0.12, table(result, "Inertia")
    diagonal = [f"{mass * (a * a + b * b) / 12:.3f}" for a, b in ((60, 20), (100, 20), (100, 60))]
    assert inertia.rows == [["XYZ"[i], *(diagonal[i] if i == k else "0" for k in range(3))] for i in range(3)]
    assert inertia.numeric == [False, True, True, True]

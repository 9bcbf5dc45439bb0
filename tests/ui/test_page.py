"""The page in Chromium, at a laptop's size. Each test leaves its screenshot in its temporary folder."""

import json
import math
import re
import tomllib
import zipfile
from urllib.parse import unquote

import cadquery as cq
import pytest
from pytest import approx

import cadbal
from sample_models.machines import assembly, ring
from tests.machines.builders import gearbox
from tests.machines.test_roles import doubtful
from tests.parts import cylinder, disc, step, stl, two_discs
from tests.support import SAMPLES, cli, operations
from tests.ui.driving import Page, Server

pytestmark = pytest.mark.slow

HOSTILE = "<img src=x onerror=window.broken=1><b>{{7*7}}"


@pytest.fixture(scope="module")
def server():
    with Server() as running:
        yield running


@pytest.fixture
def page(browser, server, tmp_path):
    yield (page := Page(browser, server))
    page.screenshot(path=tmp_path / "page.png")
    assert not page.problems
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.close()


def facing(radius, position):
    """A point of a cylinder on the side that the view opens on."""
    return [-0.8 * radius, 0.6 * radius, position]


def job(page):
    return tomllib.loads(unquote(page.get_attribute("text=Save the job", "href").partition(",")[2]))


def download(page, folder):
    with page.expect_download() as started:
        page.click("text=Download all")
    zipfile.ZipFile(started.value.path()).extractall(folder)
    return json.loads((folder / "out/result.json").read_text())


def test_from_the_drop_to_the_download(page, tmp_path):
    page.drop("my pump.step", (SAMPLES / "pump-rotor.step").read_bytes())
    assert "Type the speed" in page.inner_text("aside")
    page.enter("model.material", "steel").enter("rotor.rpm", "100")
    assert page.words() == ["PASS"]
    page.enter("rotor.rpm", "50 Hz").enter("rotor.grade", "G2.5")
    assert page.words() == ["FAIL"] and "at 3000 rpm; 11 times the limit" in page.inner_text("#verdicts")
    drawn = page.evaluate("document.getElementById('machine').data.map((own) => own.name)")
    assert drawn == ["rotor", "axis", "bearing position", "heavy side"]

    page.press("Balance")
    assert page.words() == ["FAIL", "PASS"] and "Make 2 holes" in page.inner_text("aside")
    page.locator(".way", has_text="weights on a face").get_by_role("button").click()
    assert "PASS: 1 counterweight" in page.settle().inner_text(".way.shown")
    after = page.locator("#views").screenshot()
    assert page.press("Before").locator("#views").screenshot() != after

    result = download(page, tmp_path)
    again = json.loads(cli("balance", "job.toml", "--json", cwd=tmp_path).stdout)
    assert [op["kind"] for op in operations(result)] == ["counterweight"]
    assert operations(again) == operations(result)
    with page.context.expect_page() as opened:
        page.click("text=Open the report")
    opened.value.wait_for_selector("body[data-ready]")

    page.enter("rotor.rpm", "9000")
    assert page.words() == ["FAIL"] and not page.locator("text=Download all").count()
    assert page.enter("rotor.rpm", "50 Hz").words() == ["FAIL", "PASS"]


@pytest.mark.parametrize("write", [step, stl])
def test_faces_become_a_bearing_a_plane_and_a_protected_place(page, write, tmp_path):
    name = f"discs.{write.__name__}"
    page.drop(name, write(two_discs(), tmp_path / name).read_bytes()).enter("rotor.rpm", "3000")
    assert "A round face of Ø20 from 74 to 126 mm" in page.click_at(facing(10, 85))
    page.press("Move the bearing at 175")
    assert "A flat face at 74 mm" in page.click_at(facing(40, 74))
    page.press("Correct in this plane")
    page.click_at(facing(35, 150))
    page.press("Protect this face")
    found = job(page)
    assert (found["rotor"]["bearings"], found["plane"]) == (approx([25, 100]), [{"position": approx(74)}])
    assert found["keep_out"] == [
        approx({"from": 149.9, "to": 150.1, "inner_radius": 9.9, "outer_radius": 50.1}, abs=0.06)
    ]


def test_a_protected_face_is_left_alone(page, tmp_path):
    page.drop("discs.step", step(two_discs(), tmp_path / "discs.step").read_bytes()).enter(
        "rotor.rpm", "3000"
    )
    for position in (74, 150):
        page.click_at(facing(40, position))
        page.press("Protect this face")
    result = download(page.press("Balance"), tmp_path)
    assert {op["position_mm"] for op in operations(result)} == {50, 126}
    assert result["status"] == "pass" and not any(op["through"] for op in operations(result))


def test_a_question_of_roles_is_answered_by_a_click_and_names_stay_text(page, tmp_path):
    bodies = {f"{HOSTILE}{name}": shape for name, shape in doubtful().items()}
    assembly(bodies).export(str(tmp_path / "m.step"))
    page.drop("<b>m.step", (tmp_path / "m.step").read_bytes()).enter("rotor.rpm", "3000")
    assert page.words() == ["INCONCLUSIVE"] and HOSTILE in page.inner_text("aside")
    assert "in question" in page.text_content("#machine .legend")
    assert page.press("It stands still").words() == ["PASS"]
    page.select_option("#bodies", "3")
    page.settle().select_option("#card [name=role]", "rotor")
    assert page.settle().words() == ["FAIL"] and job(page)["model"]["roles"] == {list(bodies)[2]: "rotor"}
    assert f"2: {HOSTILE}P2" in page.click_at(facing(45, 110))
    page.fill("#card [name=material]", "aluminium")
    page.keyboard.press("Enter")
    assert page.settle().is_hidden("#card")
    assert job(page)["model"]["materials"] == {f"{HOSTILE}P2": "aluminium"}
    assert f"{math.pi * 3500 * 20 * 2.7e-3:.1f} g" in page.click_at(facing(45, 110))
    assert page.evaluate("window.broken") is None and not page.locator("body img").count()


def test_a_question_of_the_axis_is_answered_by_a_click_on_a_face(page, tmp_path):
    link = (
        cq.Solid.makeBox(50, 20, 10, (-10, -10, 0)).fuse(cylinder(5, -15, 0), cylinder(5, 10, 25, 30)).clean()
    )
    page.drop("link.step", step(link, tmp_path / "link.step").read_bytes())
    assert "ambiguous" in page.inner_text("#verdicts") and page.get_by_role("button", name="Ø10").count() == 2
    page.click_at([30 - 4, 3, 22])
    axis = job(page.press("Spin about this face's axis"))["rotor"]["axis"]
    assert (axis["point"], axis["direction"]) == (approx([30, 0, 0]), approx([0, 0, 1]))


def test_positions_do_not_outlive_their_axis(page, tmp_path):
    page.drop("discs.step", step(two_discs(), tmp_path / "discs.step").read_bytes())
    page.click_at(facing(40, 74))
    page.press("Correct in this plane").evaluate(
        "import('./static/settings.js').then((own) => own.set({rotor: {axis: '-z'}}))"
    )
    assert "plane" not in job(page.settle()) and "The axis or the unit has changed" in page.inner_text(
        "aside"
    )


def test_the_slider_redraws_at_once_and_then_sets_the_job(page):
    page.press("A single-cylinder crank")
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    peaks = page.evaluate(
        """() => [0, 100].map((percent) => {
          const slider = document.getElementById("factor");
          Object.assign(slider, {value: percent}).dispatchEvent(new Event("input"));
          return document.querySelector("#polars > div").data[0].r[0];
        })"""
    )
    assert peaks[0] > 3 * peaks[1] and not requests
    page.focus("#factor")
    page.keyboard.press("ArrowLeft")
    assert job(page.settle())["engine"]["balance_factor"] == 0.99
    assert "The verdict is for 99%" in page.inner_text("#shaking")


def test_a_bare_crank_is_asked_for_its_rods_and_pistons(page):
    page.drop("crank.step", (SAMPLES / "single-crank.step").read_bytes()).enter("rotor.rpm", "6000")
    assert "What is the bobweight?" in page.press("Balance").inner_text("aside")
    assert page.enter("engine.reciprocating_mass", "286 g").words() == ["NEXT"]
    page.enter("engine.rotating_mass", "159 g").enter("engine.rod_length", "105")
    assert page.is_visible("#factor") and page.press("Balance").words() == ["INCONCLUSIVE"]
    assert page.press("All of steel").press("Balance").words() == ["FAIL", "PASS"]


def test_it_lives_on_after_a_bad_file_a_bad_speed_and_a_cancel(page):
    page.drop("part.sldprt", b"x")
    assert page.words() == ["ERROR"] and "cadbal cannot read SolidWorks files" in page.inner_text("aside")
    page.select_option("#samples", label="A V8 crank")
    assert page.settle().enter("rotor.rpm", "fast").words() == ["ERROR"]
    page.enter("rotor.rpm", "6000").click("#balance")
    page.wait_for_selector(".task")
    assert re.search(r"\w+.* \(\d+ s\)", page.inner_text(".task"))
    assert page.press("Cancel").words() == ["FAIL"] and page.is_enabled("#balance")


def test_half_typed_settings_never_stand_beside_an_old_answer(page, tmp_path):
    page.drop("disc.step", step(disc(), tmp_path / "disc.step").read_bytes()).enter("rotor.rpm", "3000")
    page.fill('[name="model.material"]', "brass")
    assert "stale" in page.get_attribute("body", "class")
    page.click("#balance", delay=900)  # the new answer arrives while the button is held
    assert page.settle().words() == ["FAIL", "PASS"]
    assert download(page, tmp_path)["model"]["bodies"][0]["material"] == "brass"
    page.fill('[name="model.material"]', "aluminium")
    assert page.settle().words() == ["FAIL"] and job(page)["model"]["material"] == "aluminium"


def test_a_reload_keeps_the_model_and_the_settings(page, tmp_path):
    page.drop("discs.step", step(two_discs(), tmp_path / "discs.step").read_bytes()).enter(
        "rotor.rpm", "3000"
    )
    page.click_at(facing(40, 74))
    before = job(page.press("Protect this face"))
    page.reload()
    page.wait_for_selector("body[data-ready]")
    assert job(page.settle()) == before and before["keep_out"]


def choose(page, body, material):
    page.select_option("#bodies", str(body))
    page.settle().fill("#card [name=material]", material)
    page.keyboard.press("Enter")
    return page.settle()


def test_a_material_stays_with_its_body_when_the_model_is_exported_again(browser, tmp_path):
    bodies = {"shaft": ring(10, 0, 0, 200), "disc": ring(60, 10, 90, 110), "lug": ring(4, 0, 110, 115, 45)}
    assembly(bodies).export(str(model := tmp_path / "live.step"))
    with Server(model) as server:
        page = Page(browser, server).settle().enter("rotor.rpm", "3000")
        assert choose(page, 3, "steeel").words() == ["ERROR"]
        assert job(choose(page, 3, "tungsten"))["model"]["materials"] == {"lug": "tungsten"}
        assembly({"collar": ring(15, 10, 60, 70)} | bodies).export(str(model))
        page.press("Balance")
        assert page.words() == ["FAIL"] and "The model's file has changed" in page.inner_text("aside")
        assert job(page)["model"]["materials"] == {"lug": "tungsten"}


def test_copies_change_together(page):
    page.press("A V-twin engine")
    names = page.locator("#bodies option").all_inner_texts()
    numbers, pistons = zip(*(name.split(": ") for name in names if re.search(r": piston \d", name)))
    assert tuple(job(choose(page, numbers[0], "aluminium"))["model"]["materials"]) == pistons != pistons[:1]


def test_a_body_that_was_said_to_turn_does_not_orbit_another_shaft(page, tmp_path):
    assembly(bodies := gearbox()).export(str(tmp_path / "gears.step"))
    page.drop("gears.step", (tmp_path / "gears.step").read_bytes()).enter("rotor.rpm", "3000")
    first, roles = page.inner_text("#verdicts"), cadbal.check(assembly(bodies)).machine.bodies
    main, other = ([own.number for own in roles if own.role == role][-1] for role in ("rotor", "other-shaft"))
    for number in (other, main):
        page.select_option("#bodies", str(number))
        page.settle().select_option("#card [name=role]", "rotor")
        page.settle()
    assert page.inner_text("#verdicts") == first and job(page)["model"]["roles"] == {"wheel": "rotor"}
    page.select_option("#bodies", str(other))
    assert job(page.settle().press("Judge this shaft"))["rotor"]["shaft"] == "fast"


def test_a_wheel_that_was_put_on_another_shaft_counts_when_that_is_judged(page, tmp_path):
    assembly(gearbox()).export(str(tmp_path / "gears.step"))
    page.drop("gears.step", (tmp_path / "gears.step").read_bytes()).enter("rotor.rpm", "3000")
    for role in ("stationary", "other-shaft"):
        page.select_option("#bodies", "5")
        page.settle().select_option("#card [name=role]", role)
    page.settle().select_option("#bodies", "4")
    assert "counted: 2 bodies ('fast', 'pinion')" in page.settle().press("Judge this shaft").inner_text(
        "aside"
    )
    assert not job(page)["model"].get("roles")


def test_a_protected_face_is_asked_about_when_the_model_is_exported_again(browser, tmp_path):
    with Server(model := step(two_discs(), tmp_path / "live.step")) as server:
        page = Page(browser, server).settle().enter("rotor.rpm", "3000")
        page.click_at(facing(40, 74))
        page.press("Protect this face")
        step(two_discs().translate((0, 0, 10)), model)
        assert page.press("Balance").words() == ["NEXT"] and not page.locator("#balance").count()
        page.enter("rotor.rpm", "4000").reload()
        page.wait_for_selector("body[data-ready]")
        assert "still in the right places" in page.settle().inner_text("aside")
        assert job(page.press("Keep them"))["keep_out"] and page.words() == ["FAIL"]
        step(two_discs(), model)
        assert "keep_out" not in job(page.press("Balance").press("Clear them"))


def test_the_chosen_shaft_follows_its_name_or_is_asked_about(browser, tmp_path):
    bodies = gearbox()
    assembly(bodies).export(str(model := tmp_path / "live.step"))
    with Server(model) as server:
        page = Page(browser, server).settle().enter("rotor.rpm", "3000")
        page.select_option("#bodies", "4")
        chosen = page.settle().press("Judge this shaft").inner_text("#verdicts")
        assembly(dict(reversed(bodies.items()))).export(str(model))
        assert (
            page.press("Balance").inner_text("#verdicts") == chosen and job(page)["rotor"]["shaft"] == "fast"
        )
        assembly({f"new {name}": body for name, body in bodies.items()}).export(str(model))
        assert page.press("Balance").words() == ["NEXT"]
        said = page.inner_text("aside")
        assert "the shaft for 2: fast" in said and "axis is not where it was" in said
        assert "shaft" not in job(page.press("Go on"))["rotor"]


def test_a_chosen_axis_is_asked_about_when_the_model_is_exported_again(browser, tmp_path):
    with Server(model := step(two_discs(), tmp_path / "live.step")) as server:
        page = Page(browser, server).settle().enter("rotor.rpm", "3000")
        page.click_at(facing(10, 100))
        assert "axis" in job(page.press("Spin about this face's axis"))["rotor"]
        step(two_discs().translate((5, 0, 0)), model)
        assert page.press("Balance").words() == ["NEXT"]
        assert "axis" not in job(page.press("Clear them"))["rotor"]


def test_a_jobs_positions_and_numbers_are_asked_about_after_a_new_export(browser, tmp_path):
    model = step(two_discs(), tmp_path / "live.step")
    (tmp_path / "a.toml").write_text(
        'model = {file = "live.step", materials = {1 = "brass"}}\nrotor = {rpm = 3000, grade = 6.3}\n'
        "keep_out = [{from = 59, to = 61}]"
    )
    with Server(tmp_path / "a.toml") as server:
        page = Page(browser, server).settle()
        step(two_discs().translate((0, 0, 10)), model)
        assert page.press("Balance").words() == ["NEXT"]
        assert "protected zones and body numbers did not follow" in page.inner_text("aside")
        page.screenshot(path=tmp_path / "page.png")
        assert page.press("Go on").words() == ["FAIL"]


def test_a_housing_can_be_hidden_to_reach_its_rotor(page):
    page.press("A pump in its casing")
    inside = facing(50, 200)
    assert "casing" in page.click_at(inside)
    page.press("Hide the stationary parts").enter("rotor.rpm", "1000")
    assert "1: shaft" in page.click_at(inside) and "Hide the" not in page.inner_text("#card")
    page.keyboard.press("Escape")
    page.locator("#machine .traces", has_text="stationary").locator(".legendtoggle").click()
    page.wait_for_function("document.getElementById('machine').data.every((own) => own.visible === true)")
    assert "casing" in page.enter("rotor.rpm", "2000").click_at(inside)


def test_advice_on_a_key_with_no_field_says_where_it_goes(page):
    aside = page.press("A pump in its casing").text_content("aside")
    assert "under [rotor] in a job file" in aside and "--" not in aside

import io
import itertools
import json
from contextlib import ExitStack

import cadquery as cq
import pytest
from PIL import Image

import cadbal
from tests.parts import two_discs
from tests.support import SAMPLES, cli, operations, polar
from tests.support import view as view_of
from tests.ui.driving import LAPTOP, ON_SCREEN, opened_report

pytestmark = pytest.mark.slow

HOSTILE = "</script><img src=x onerror=window.broken=1><b>{{7*7}}"


@pytest.fixture
def opened(browser):
    """Opens a report for the length of the test, and leaves its screenshot beside it."""
    with ExitStack() as pages:

        def open_one(path):
            page = pages.enter_context(opened_report(browser, path))
            page.screenshot(path=path.with_suffix(".png"), full_page=True)
            return page, page.locator("h1, h2").all_inner_texts()

        yield open_one


def test_a_rotors_report(opened, tmp_path):
    job = {"plane": [{"position": 50, "method": "drill"}, {"position": 150}]}
    result = cadbal.balance(cq.Assembly(two_discs(), name=HOSTILE), tmp_path, job=job, rpm=3000, grade=2.5)
    page, headings = opened(tmp_path / "report.html")
    assert [line.split()[0] for line in headings[:2]] == ["FAIL", "PASS"]
    assert {
        "The part",
        "Before, g·mm",
        "After, g·mm",
        "Mass along the axis",
        "Force polygon, g·mm",
        "What to do",
    } <= set(headings)
    assert page.evaluate("document.getElementById('plot-0').data.slice(0, 3).map(t => t.name)") == [
        "part",
        "added",
        "removed",
    ]
    text = page.inner_text("body")
    assert HOSTILE in text and page.evaluate("window.broken") is None
    assert all(view_of(result).wording.say(own.text) in text for own in result.findings)
    view = page.locator("#plot-0")
    still, box = view.screenshot(), view.bounding_box()
    page.mouse.move(box["x"] + 400, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 550, box["y"] + 260, steps=4)
    page.mouse.up()
    assert view.screenshot() != still
    assert len(page.pdf(path=tmp_path / "report.pdf")) > 20_000


def test_an_engines_report_on_request(opened, tmp_path):
    result = json.loads(cli("shake", SAMPLES / "v8.toml", "--report", tmp_path / "v8.html", "--json").stdout)
    page, headings = opened(tmp_path / "v8.html")
    assert {
        "Shaking couple by order",
        "Locus of the shaking force, N",
        "Main-bearing loads",
        "Turning moment",
    } <= set(headings)
    assert result["sha256"]["v8.step"] in page.inner_text("footer")


def test_the_first_screen_has_the_brief_and_shows_corrections_on_opposite_faces(opened, tmp_path):
    job = {"plane": [{"position": 50}, {"position": 150}]}
    result = cadbal.balance(two_discs(), tmp_path, job=job, method="drill", rpm=3000, grade=2.5)
    assert {op["direction"] for op in operations(result)} == {"axial +", "axial -"}
    page, _ = opened(tmp_path / "report.html")
    page.add_style_tag(content=".infolayer { display: none; }")  # the labels are red too
    assert page.evaluate("document.querySelector('.first').getBoundingClientRect().bottom") < LAPTOP["height"]
    screen = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    for op in operations(result):
        centre = polar(op["radius_mm"], op["angle_deg"])
        inside = op["position_mm"] + op["depth_mm"] / 2 * (1 if op["direction"] == "axial +" else -1)
        place = page.evaluate(ON_SCREEN, ["plot-0", [centre.real, centre.imag, inside]])
        red, green, _ = screen.getpixel(tuple(map(round, place)))
        assert red > 1.5 * green, op["name"]


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (SAMPLES / "v8.toml", {}),
        (two_discs(), {"job": {"correction": {"diameter": [2.5], "max_holes": 6}}, "method": "drill"}),
    ],
    ids=["long names", "close holes"],
)
def test_no_label_covers_another(opened, source, options, tmp_path):
    result = cadbal.balance(source, tmp_path, rpm=3000, grade=2.5, **options)
    page, _ = opened(tmp_path / "report.html")
    boxes = page.locator("#plot-0 .annotation-text").evaluate_all(
        "(all) => all.map((own) => own.getBoundingClientRect().toJSON())"
    )
    assert len(boxes) == len(operations(result)) >= 6
    legend = page.locator("#plot-0 .legend").evaluate("(own) => own.getBoundingClientRect().toJSON()")
    for pair in itertools.combinations([*boxes, legend], 2):
        assert any(a["right"] <= b["left"] or a["bottom"] <= b["top"] for a, b in (pair, pair[::-1]))

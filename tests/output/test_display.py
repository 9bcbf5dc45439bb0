"""People read the units that they typed, and the JSON keeps its own."""

import io
import re
import subprocess

import pytest
from pytest import approx
from rich.console import Console

import cadbal
from cadbal.presentation.report import render_report
from cadbal.presentation.terminal import show
from tests.job.key_cases import LUMPED, changed
from tests.parts import disc
from tests.support import ROOT, SAMPLES, operations, program, stated

METRIC = re.compile(r"(?<![\w./'-])(mm[²³]?|g·mm²?|N·m|N|MPa|kg·mm²|m/s)(?![\w/])")


def printed(result):
    show(Console(file=(text := io.StringIO()), width=400), result, None)
    return text.getvalue()


@pytest.mark.parametrize(
    ("job", "units"),
    [
        (stated("correction-plane-tolerance"), ["in", "oz", "oz·in"]),
        (stated("v8-bank-order"), ["in", "g", "oz·in"]),
        (stated("knife-and-fork"), []),
        (changed(LUMPED, {"rotor.limit": "20 g-in"}), ["mm", "g", "g·in"]),
        (changed(stated("correction-plane-tolerance"), {"display.units": "metric"}), []),
        (changed(stated("rotor-on-frame"), {"display.units": "imperial"}), ["in", "oz", "oz·in"]),
    ],
)
def test_the_units_follow_what_was_typed(job, units):
    assert list(cadbal.check(job).get("display", {}).values()) == units


def test_the_json_is_the_same_in_any_display():
    metric, inch = (cadbal.shake(stated("v8-ford-numbering"), display=own) for own in ("metric", "inch"))
    assert [metric[key] == inch[key] for key in ("orders", "engine", "summary")] == [True] * 3


@pytest.mark.parametrize("job", sorted((ROOT / "tests/data/jobs").glob("*.toml")), ids=lambda path: path.stem)
def test_nothing_metric_is_left_in_inches(job):
    text = job.read_text()
    command = cadbal.field if "[field]" in text else cadbal.shake if "[engine]" in text else cadbal.check
    assert not METRIC.search(printed(command(job, display="inch")).replace("mm/s", ""))


def test_small_weights_are_in_grams():
    text = printed(cadbal.field(changed(stated("field-drill"), {"plane": None})))
    assert re.search(r"1 +2\.012 +149\.2", text) and "0.002012" not in text


def test_the_card_has_the_parts_their_sum_and_each_half():
    text = printed(cadbal.shake(stated("v8-ford-numbering")))
    for row in (
        r"big end +621\.5 +2 +100% +1,243",
        r"piston +639\.5 +2 +50% +639\.5",
        r"BOBWEIGHT +2,253\.5",
    ):
        assert re.search(row, text)
    assert re.search(r"each half +1,126\.8", text)


def test_a_model_in_inches_gets_inch_drills_on_an_inch_drawing(tmp_path):
    job = {"rotor": {"rpm": 3000, "grade": 2.5}, "correction": {"method": "drill", "max_depth": "3/8 in"}}
    result = cadbal.balance(disc(), tmp_path, job=job, material="steel")
    assert result.status == "pass"
    for hole in operations(result):
        for key, step in (("diameter_mm", 1 / 64), ("depth_mm", 0.0005), ("radius_mm", 0.005)):
            assert hole[key] / 25.4 / step == approx(round(hole[key] / 25.4 / step))
    sheet = subprocess.check_output([program("pdftotext"), tmp_path / "drawing.pdf", "-"], text=True)
    assert "in drill" in sheet and "Inches and degrees" in sheet and "oz·in" in sheet
    assert f"Ø{operations(result)[0]['diameter_mm'] / 25.4:.4g}" in sheet
    assert not METRIC.search(sheet) and not METRIC.search(printed(result))


def test_the_report_and_its_plots_are_in_inches():
    page = render_report(cadbal.inspect(SAMPLES / "single-crank.toml", display="inch"))
    words = re.sub(r"<script>.*?</script>|<[^>]*>", " ", page, flags=re.DOTALL)
    plots = page.rpartition("<script>")[2].replace("\\u00b7", "·")
    assert "oz·in" in words and not METRIC.search(words)
    assert "lbf·ft" in plots and not re.search(r'"text": "[^"]*\b(mm|N)\b', plots)

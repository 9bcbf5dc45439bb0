"""The manual against the product: its examples run, and its outputs and pictures are current."""

import re
import subprocess
import sys
import tomllib

import numpy as np
import pytest
from PIL import Image

import cadbal
from cadbal.job.materials import MATERIALS
from tests.corrections.rotors import heavy_spot
from tests.manual.examples import DOCS, PAGES, blocks, commands, filled
from tests.manual.making import generated, is_made, made
from tests.support import ROOT, SAMPLES

pytestmark = pytest.mark.slow

NUMBER = re.compile(r"\d+(?:,\d{3})*(?:\.\d+)?")
# What a mesh misses its solid by. Gmsh makes slightly different meshes on different processors.
MESH_ERROR = re.compile(r"^(  difference +|  BEARING_\d .* )([\d.]+)(?= g·mm$|$)", re.MULTILINE)
AGAIN = "Run `python -m tests.manual`, and look at what it changes."


def assert_alike(text, stored):
    """The same words. With other versions of the libraries, a figure may move by 2%, or in its last place."""
    for new, old in zip(MESH_ERROR.findall(text), MESH_ERROR.findall(stored), strict=True):
        assert float(new[1]) < 2 * float(old[1]), AGAIN
    text, stored = (MESH_ERROR.sub(r"\1#", own) for own in (text, stored))
    words = (re.sub("─+", "─", NUMBER.sub("#", own)).split() for own in (text, stored))
    assert next(words) == next(words), AGAIN
    for new, old in zip(NUMBER.findall(text), NUMBER.findall(stored)):
        last_place = 2 * 10 ** -len(old.partition(".")[2]) * ("." in old)
        wanted = pytest.approx(float(old.replace(",", "")), rel=0.02, abs=last_place)
        assert float(new.replace(",", "")) == wanted, AGAIN


def has_examples(page):
    return any(map(commands, blocks(page, "sh"))) or blocks(page, "python")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if has_examples(p) and not is_made(p)], ids=lambda p: p.stem
)
def test_the_examples_run(page, tmp_path):
    assert filled(page, tmp_path) == page.read_text()
    for script in blocks(page, "python"):
        assert (
            subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True).returncode == 0
        )


@pytest.mark.parametrize("page", filter(is_made, PAGES), ids=lambda page: page.stem)
def test_the_outputs_and_pictures_are_the_products(page, browser, tmp_path):
    text, pictures = made(page, tmp_path, browser)
    assert_alike(text, page.read_text())
    assert set(re.findall(r"pictures/([\w-]+)\.png", text)) - {"freecad-tune"} == set(pictures)
    for name, picture in pictures.items():
        # In patches, so that a glyph may differ, and a part, a weight or a banner may not.
        new, old = (
            np.array(own.convert("RGB").resize((40, 25), Image.Resampling.BOX), float)
            for own in (picture, Image.open(DOCS / f"pictures/{name}.png"))
        )
        assert (np.abs(new - old).max(2) > 24).mean() < 0.01, f"{name}: {AGAIN}"


def test_the_references_are_current_and_every_key_is_explained():
    for path, text in generated().items():
        assert path.read_text() == text and "| nowhere |" not in text, AGAIN


def test_the_cheat_sheet_names_only_real_commands_and_flags():
    from typer.main import get_command

    from cadbal.cli.commands import application

    text = (DOCS / "cheat-sheet.md").read_text()
    known = get_command(application(text.replace("`", " ").split())).commands
    for name, rest in [*re.findall(r"`cadbal (\w+)(.*?)`", text), ("balance", text.split("| if |")[1])]:
        flags = {flag for own in known[name].params for flag in own.opts}
        assert set(re.findall(r"--[a-z-]+\b", rest)) <= flags


def test_the_example_of_two_methods():
    (text,) = blocks(ROOT / "docs/corrections.md", "toml")
    result = cadbal.balance(
        SAMPLES / "pump-rotor.step",
        job=tomllib.loads(text) | heavy_spot(2, 60, 0, 110),
        material="steel",
        rpm=3000,
        grade=2.5,
    )
    assert (result.status, [c["method"] for c in result["corrections"]]) == ("pass", ["drill", "sector"])


def test_links_lead_somewhere_and_the_densities_are_the_tables():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
    text = (ROOT / "docs/typing.md").read_text()
    assert all(f"| {m.name} | {m.density * 1e9:.0f} |" in text for m in MATERIALS.values())


def test_ci_runs_the_readmes_test_command():
    assert blocks(ROOT / "README.md", "sh")[1] in (ROOT / ".ci/run").read_text()


def test_the_example_of_a_radial():
    (text,) = blocks(ROOT / "docs/engines.md", "toml")
    result = cadbal.shake(tomllib.loads(text))
    assert len(result.engine.link_rods) == 8 and not result.warnings

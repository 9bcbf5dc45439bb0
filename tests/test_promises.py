"""What the first release offered still works, and what it stored still opens."""

import json
import pickle

import pytest

import cadbal
from cadbal.results.document import Document
from tests.released import surface
from tests.support import ROOT, SAMPLES, cli

DATA = ROOT / "tests/data"
RESULTS = json.loads((DATA / "results-1.json").read_text())["results"]


def test_every_released_name_keeps_its_members_and_parameters():
    now = surface()
    for name, members in json.loads((DATA / "surface-1.json").read_text()).items():
        assert set(members) <= set(now[name]), name


def agree(now, then):
    """Every key of the earlier result is still there, with its value."""
    if isinstance(then, dict):
        return all(key in now and agree(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(agree, now, then))
    return now == (pytest.approx(then, rel=1e-6, abs=1e-3) if isinstance(then, float) else then)


@pytest.mark.parametrize("stored", RESULTS, ids=lambda stored: stored["input"].split("/")[1])
def test_a_result_of_format_1_opens_whole(stored):
    assert Document.model_validate(stored).as_json() == stored
    assert json.loads(cadbal.Result(stored).to_json()) == stored
    assert cadbal.Result(stored).command == stored["command"]


@pytest.mark.parametrize("stored", RESULTS[:4], ids=lambda stored: stored["input"].split("/")[1])
def test_the_samples_with_no_model_keep_their_answers(stored):
    numbers = {key: value for key, value in stored.items() if key not in ("input", "cadbal_version")}
    assert agree(getattr(cadbal, stored["command"])(ROOT / stored["input"]).data, numbers)


def test_results_of_format_1_serve_as_a_baseline():
    done = cli(
        "check", "sample_models/single-crank.toml", "--baseline", DATA / "results-1.json", "--json", cwd=ROOT
    )
    assert json.loads(done.stdout)["baseline"]["message"].startswith("No worse")


def test_a_result_is_a_mapping_of_plain_data_and_has_typed_sections():
    result = cadbal.balance(SAMPLES / "lumped.toml")
    assert (
        dict(result) == result.data == json.loads(result.to_json()) == pickle.loads(pickle.dumps(result)).data
    )
    assert result.before.bearings[1].unbalance_g_mm == result["before"]["bearings"][1]["unbalance_g_mm"]
    assert type(result["corrections"][0]["mass_kg"]) is float
    assert (result.shortfall, "shortfall" in result, list(result.slabs)) == (None, False, [])
    with pytest.raises(AttributeError):
        result.status = "pass"

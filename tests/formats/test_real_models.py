"""Files from other people's CAD and FE systems, against the figures listed with them."""

import json

import numpy as np
import pytest
from pytest import approx

import cadbal
from tests.support import MODELS, has, real_model, refused

pytestmark = pytest.mark.slow

LISTED = json.loads((MODELS / "models.json").read_text()) if MODELS.exists() else []
REFUSED = {"fe-disc-sector-tet10.inp": "sector-model", "fe-disc-shell.bdf": "no-solid"}


@pytest.mark.parametrize("entry", LISTED or [{"file": "models.json"}], ids=lambda entry: entry["file"])
def test_the_listed_figures_or_a_true_refusal(entry):
    path, scale = real_model(entry["file"]), 1e3 if entry["file"] == "fe-crank-hex20.inp" else 1
    if entry["file"] in REFUSED:
        with refused(REFUSED[entry["file"]]):
            cadbal.inspect(path)
        return
    # That crank's two stubs are alike, so its axis has to be given.
    result = cadbal.inspect(path, material="steel", include=["*"], axis="z" if scale > 1 else None)
    size = result["model"]["volume_mm3"] ** (1 / 3)
    # The listed figures are OCCT's, which are themselves out by this much on files with gaps.
    assert result["model"]["volume_mm3"] == approx(entry["volume"] * scale**3, rel=5e-5)
    assert result["model"]["centre_of_mass_mm"] == approx(
        np.array(entry["centroid"]) * scale, abs=5e-5 * size
    )
    if axis := entry.get("axis"):
        assert result["axis"]["direction"] == approx(axis["direction"], abs=1e-6)
        assert result["axis"]["point_mm"] == approx(axis["point"], abs=1e-3)
        listed = entry.get("crankpins", [])
        assert [pin["crank_radius_mm"] for pin in result["crankpins"]] == approx(
            [pin["throw"] * scale for pin in listed], abs=1e-3
        )
        turns = [(a["angle_deg"] - b["angle_deg"]) % 360 for a, b in zip(result["crankpins"], listed)]
        assert len(set(np.round(turns, 1) % 360)) <= 1


@pytest.mark.parametrize(
    "name", ["reaction-wheel.step", "shaft-stepped.step", "impeller-laufrad.stp", "propeller-1045.step"]
)
def test_balanced_parts_pass_and_get_no_geometry(name):
    result = cadbal.balance(real_model(name), material="steel", rpm=3000, grade=2.5)
    assert (result.status, result["corrections"]) == ("pass", [])


def test_the_faceted_wheel_is_within_its_estimate_and_passes_g6_3():
    result = cadbal.check(real_model("reaction-wheel.stl"), material="steel", rpm=3000, grade=6.3)
    assert result["before"]["eccentricity_um"] == approx(2.4, abs=0.05)
    assert result["before"]["unbalance_g_mm"] <= result["before"]["uncertainty_g_mm"]
    assert result.status == "pass"


@pytest.mark.parametrize("grams", [2, 4, 8])
def test_the_model_engine_is_balanced_to_a_bobweight_in_its_web(grams):
    engine = {"rod_length": 24, "reciprocating_mass": f"{grams} g", "rotating_mass": "1 g"}
    result = cadbal.balance(
        {"model": {"file": real_model("crank-model-engine.stp")}, "engine": engine},
        planes=[-3],
        material="steel",
    )
    assert result["after"]["unbalance_g_mm"] < 1e-3 * result["before"]["unbalance_g_mm"]


def test_stationary_bodies_and_the_files_own_densities():
    result = cadbal.inspect(real_model("die-filer-assembly.step"))
    assert {b["name"]: b["density_source"] for b in result["model"]["bodies"]} == {
        "Crank Pin": "file",
        "Crankshaft": "assumed",
    }
    assert has(result, "bodies-left-out", left_out="'Vertical Support' (body 1)")
    assert cadbal.inspect(real_model("motor-contra-inch.step")).status == "inconclusive"


def test_the_disc_against_calculixs_own_figures(tmp_path):
    entry = next((entry for entry in LISTED if entry["file"] == "fe-rotor-hex20.inp"), None)
    text = real_model("fe-rotor-hex20.inp").read_text()
    (tmp_path / "a.inp").write_text(text + "\n*SOLID SECTION,ELSET=Edisk,MATERIAL=steel\n")
    model = cadbal.inspect(tmp_path / "a.inp", include=["Edisk"])["model"]
    assert model["mass_kg"] == approx(entry["reference"]["mass"] * 1e3, rel=1e-5)
    assert model["inertia_kg_mm2"][2][2] == approx(
        2e3 * entry["reference"]["second_moments_about_centroid"][0], rel=1e-3
    )


def test_correcting_a_mesh_does_not_swell_its_uncertainty():
    job = {"mass": [{"mass": "3 g", "radius": 70, "angle": 33, "position": 10}]}
    assert (
        cadbal.balance(
            real_model("reaction-wheel.stl"), job=job, rpm=3000, grade=6.3, material="steel"
        ).status
        == "pass"
    )


def test_weights_on_a_small_crank_keep_clear_of_each_other():
    result = cadbal.balance(
        real_model("die-filer-assembly.step"), include=[2, 3], material="steel", accept=["no-rods"]
    )
    assert result["after"]["unbalance_g_mm"] < 0.5 * result["before"]["unbalance_g_mm"]

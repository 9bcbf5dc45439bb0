"""Abaqus decks with words cut short, ANSYS archives, and decks that are told by their content."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import cadbal
from tests.formats.test_fe_meshes import BULK, CUBE, CUBE_NODES, SPLINTERS, model, nastran_deck, nodes_of
from tests.support import asked, cli, has, refusal, refused

TWO_METALS = """*{NODE}
{cube}
11,20,0,0
12,20,10,0
13,20,0,10
14,20,10,10
*{ELEMENT}, {TYPE}=C3D8
1,1,2,3,4,5,6,7,8
3,2,11,12,3,6,13,14,7
*{ELSET}, {ELSET}=Heavy, {GENERATE}
2,3
*{ELSET}, {ELSET}=Light,
 {GENERATE}
1,2,5
*{SOLIDSECTION}, {ELSET}=Light, {MATERIAL}=Alu
*{SOLIDSECTION}, {ELSET}=Heavy, {MATERIAL}=Steel
*{MATERIAL}, {NAME}=Alu
*{DENSITY}
2.7e-9
*{DENSITY}, PORE FLUID
1e-9
*{MATERIAL}, {NAME}=Steel
*{DENSITY}
7.85e-9
"""
WORDS = ["NODE", "ELEMENT", "TYPE", "ELSET", "GENERATE", "SOLIDSECTION", "MATERIAL", "NAME", "DENSITY"]


@given(st.lists(st.integers(3, 9), min_size=len(WORDS), max_size=len(WORDS)))
def test_abaqus_keywords_and_parameters_may_be_cut_short(tmp_path_factory, lengths):
    text = TWO_METALS.format(cube=CUBE_NODES, **{word: word[:n] for word, n in zip(WORDS, lengths)})
    found, _ = model(tmp_path_factory.mktemp("short") / "a.inp", text)
    assert (found["mass_kg"], found["centre_of_mass_mm"][0]) == approx((10.55e-3, 5 + 10 * 7.85 / 10.55))


WHOLE = TWO_METALS.format(cube=CUBE_NODES, **{word: word for word in WORDS})


def test_a_section_on_a_set_that_is_not_defined_is_refused(tmp_path):
    with refused("undefined-set"):
        model(tmp_path / "a.inp", WHOLE.replace("ELSET=Light, M", "ELSET=Lite, M"))


@pytest.mark.parametrize(
    ("card", "code"),
    [("*BOUNDARY\n1, XSYMM", "symmetry-planes"), ("*MODEL CHANGE, REMOVE\nHeavy", "model-change")],
)
def test_a_deck_that_may_not_be_the_whole_rotor_gets_no_verdict(card, code, tmp_path):
    (path := tmp_path / "a.inp").write_text(WHOLE + card)
    assert asked(cadbal.check(path, axis="z", bearings=[], limit=1e6)) == code


# Each shape's own nodes at a twenty-node brick's places, from the element reference.
COLLAPSED = {
    "hexahedron20": (range(20), 1000),
    "wedge15": ([0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 2, 8, 9, 10, 5, 11, 12, 13, 14, 14], 500),
    "pyramid13": ([0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12], 1000 / 3),
    "tetra10": ([0, 1, 2, 2, 3, 3, 3, 3, 4, 5, 2, 6, 3, 3, 3, 3, 7, 8, 9, 9], 1000 / 6),
}


def archive(points, kind, nodes, more=""):
    rows = [f"{n:9}{0:9}{0:9}" + "".join(f"{x:21.13E}" for x in at) for n, at in enumerate(points, 1)]
    fields = [f"{n:10}" for n in (2, 1, 1, 1, 0, 0, 0, 0, len(nodes), 0, 7, *nodes)]
    return "\n".join(
        [
            f"/PREP7\n/TITLE,a $ sign, and N,1\nET,1,{kind}\nNBLOCK,6,SOLID\n(3i9,6e21.13e3)",
            *rows,
            "N,R5.3,LOC,       -1,\nEBLOCK,19,SOLID,7,1\n(19i10)",
            "".join(fields[:19]),
            "".join(fields[19:]),
            "        -1\nEN,R5.5,ATTR,       -1,\nCMBLOCK,SEAT,NODE,2\n(8i10)\n         1        -4",
            f"MPDATA,R5.0, 1,DENS,       2, 1, 2.700000000E-09,\n{more}\nFINISH",
        ]
    )


@pytest.mark.parametrize("shape", COLLAPSED)
@pytest.mark.parametrize(("kind", "count"), [(186, 20), ("SOLID185", 8)])
def test_ansys_bricks_whole_and_collapsed(shape, kind, count, tmp_path):
    places, volume = COLLAPSED[shape]
    found, _ = model(tmp_path / "a.cdb", archive(nodes_of(shape) - 3, kind, np.array(places)[:count] + 1))
    assert found["mass_kg"] == approx(2.7e-6 * volume)


def test_ansys_tetrahedra_with_a_mid_side_node_left_out_and_stated_units(tmp_path):
    text = archive(nodes_of("tetra10"), 187, [*range(1, 10), 0], "/UNITS,BIN").replace(
        "2.700000000E-09", "2.53E-4"
    )
    found, result = model(tmp_path / "a.cdb", text)
    assert found["volume_mm3"] == approx(254**3 / 6)
    assert found["bodies"][0]["density_kg_m3"] == approx(2700, rel=2e-3)
    assert not has(result, "unit-assumed")


WORKBENCH = "\n".join(
    [
        "/batch\n/units,MKS\n/prep7\nnblock,3,,8\n(1i9,3e20.9e3)",
        *(f"{n:9}" + "".join(f"{x / 1e3:20.9E}" for x in at) for n, at in enumerate(CUBE, 1)),
        "-1\net,1,185\nMAT,3 $ TYPE,1\neblock,8,compact,,1\n(19i9)",
        "".join(f"{n:9}" for n in (1, *range(1, 9))),
        "-1\nMP,DENS,3,7850,\t! kg m^-3\n*set,tid,2\net,tid,21\ntype,tid\nen,2,1",
    ]
)


@pytest.mark.parametrize(
    ("name", "text", "volume"),
    [
        ("a.dat", BULK, 36),
        ("a.FEM", "// a comment\n" + BULK, 36),
        ("ds.dat", WORKBENCH, 1000),
        ("a.dat", WHOLE, 2000),
    ],
    ids=["nastran", "optistruct", "workbench", "abaqus"],
)
def test_dat_and_fem_are_told_by_their_content(name, text, volume, tmp_path):
    found, result = model(nastran_deck(tmp_path).with_name(name), text)
    assert found["volume_mm3"] == approx(volume)
    assert has(result, "mass-left-out", elements="elements of type 21 (1)") == (text is WORKBENCH)


def test_a_solvers_listing_is_no_model(tmp_path):
    (tmp_path / "job.dat").write_text("\n total force (fx,fy,fz) for set A and time 1\n\n  1.0E+00 0 0\n")
    (tmp_path / "rotor.dat").write_text(WHOLE)
    with refused("wrong-format"):
        cadbal.inspect(tmp_path / "job.dat")
    printed = json.loads(cli("check", tmp_path, "--axis", "z", "--json").stdout)
    assert [result["input"][-9:] for result in printed["results"]] == ["rotor.dat"]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("CYCLIC,12", refusal("sector-model")),
        ("NGEN,2,100,ALL,,,5", refusal("unsupported", naming="NGEN changes the mesh")),
        ("EBLOCK,19,SOLID\n(19i9)\n        1", refusal("cut-short")),
    ],
)
def test_ansys_refusals(change, expected, tmp_path):
    with expected():
        model(tmp_path / "a.cdb", archive(CUBE, 185, range(1, 9), change))


@given(
    st.lists(
        st.tuples(st.integers(0, 2000), st.integers(0, 12), st.sampled_from(SPLINTERS)),
        min_size=1,
        max_size=3,
    )
)
def test_a_damaged_archive_is_read_or_refused_but_never_crashes(tmp_path_factory, edits):
    text = archive(CUBE, 185, range(1, 9))
    for at, length, splinter in edits:
        text = text[: at % len(text)] + splinter + text[at % len(text) + length :]
    try:
        found, _ = model(tmp_path_factory.mktemp("fuzz") / "a.cdb", text)
    except cadbal.CadbalError as error:
        assert "a.cdb" in str(error)
    else:
        assert found["mass_kg"] > 0


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("a.SLDPRT", refusal("native-format", naming="SolidWorks.*STEP")),
        ("a.prt.12", refusal("native-format", naming="Creo.*STEP")),
        ("a.CATProduct", refusal("native-format", naming="CATIA")),
        ("a.odb", refusal("native-format", naming="\\.inp")),
    ],
)
def test_a_native_file_is_refused_with_what_to_export(name, expected, tmp_path):
    with expected():
        model(tmp_path / name, "binary")

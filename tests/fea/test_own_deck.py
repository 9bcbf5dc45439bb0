"""The analyst's own deck: its connections in the whole deck, and loads that suit it."""

import csv
import re

import numpy as np
import pytest
from pytest import approx

import cadbal
from tests.fea import decks
from tests.fea.decks import DISC_FORCE, LUMP, LUMP_FORCE, PAIRS, SURFACES, TIE
from tests.fea.solvers import calculix, mystran, totals
from tests.parts import DISC_UNBALANCE, disc, gmsh_mesh, step
from tests.support import has, omega, program, refused

COUPLED = "*NODE\n5000,0,0,50\n*RIGID BODY,REF NODE=5000,NSET=BOTH\n*NSET,NSET=BOTH\n"
CONTACT = "ET,2,174\nET,3,170\nEBLOCK,10,,,1\n(15i9)\n{}\n-1".format(
    "\n".join(
        "".join(
            f"{n:9}"
            for n in (2000 + 50 * side + k, 2 + side, 7, 1, 0, *(pair[side] for pair in PAIRS[k : k + 4]))
        )
        for side in (0, 1)
        for k in range(0, len(PAIRS), 4)
    )
)
JOINED = {
    "*TIE": ("a.inp", decks.abaqus()),
    "*CONTACT PAIR": ("a.inp", decks.abaqus(SURFACES + "*CONTACT PAIR,INTERACTION=A\nBORE,SEAT\n")),
    "*EQUATION": (
        "a.inp",
        decks.abaqus("*EQUATION\n" + "".join(f"2\n{a},1,1.,{b},1,-1.\n" for a, b in PAIRS)),
    ),
    "*MPC": ("a.inp", decks.abaqus("*MPC\n" + "".join(f"BEAM,{a},{b}\n" for a, b in PAIRS), bore=19)),
    "*RIGID BODY": ("a.inp", decks.abaqus(COUPLED + "".join(f"{a},{b}\n" for a, b in PAIRS), bore=19)),
    "RBE2": ("a.bdf", decks.nastran("\n".join(f"RBE2,{a + 5000},{b},123,{a}" for a, b in PAIRS))),
    "CBUSH": ("a.bdf", decks.nastran("\n".join(f"CBUSH,{a + 5000},9,{b},{a}" for a, b in PAIRS))),
    "CP": ("a.cdb", decks.ansys("\n".join(f"CP,R5.0,2,{a},UX,{a},{b}" for a, b in PAIRS))),
    "contact elements": ("a.cdb", decks.ansys(CONTACT)),
}


def export(folder, name, text, job=None, **options):
    (deck := folder / name).write_text(text)
    return cadbal.loads(deck, folder, rpm=3000, axis="z", bearings=[10, 90], mesh=deck, job=job, **options)


def on_bearings(folder):
    printed = calculix(folder / "spin.inp")
    return [-complex(*totals(printed, name)[0, :2]) for name in ("BEARING_1", "BEARING_2")]


def in_own_deck(folder):
    """The sum of the reactions, with spin-loads.inp included in the user's deck."""
    loads = (folder / "spin-loads.inp").read_text()
    printing = loads.replace("*END STEP", "*NODE PRINT,NSET=ENDS,TOTALS=ONLY\nRF\n*END STEP")
    (folder / "mine.inp").write_text((folder / "a.inp").read_text() + printing)
    return -complex(*totals(calculix(folder / "mine.inp"), "ENDS")[0, :2])


@pytest.mark.parametrize("kind", JOINED)
def test_the_decks_connections_carry_the_disc(kind, tmp_path):
    result = export(tmp_path, *JOINED[kind])
    assert on_bearings(tmp_path) == approx([DISC_FORCE / 2] * 2, rel=1e-4)
    assert has(result, "links-bonded", cards=kind) and not has(result, "loose-body-bonded")


def test_a_tie_between_instances(tmp_path):
    shaft, rest = decks.abaqus("").split("*NODE,NSET=NALL")[1:]
    wheel, material = re.split(r"(?=\*MATERIAL)", rest.partition("*SOLID")[0])
    text = "".join(
        f"*Part,name={name}\n*Node{mesh}*Solid Section,elset={name},material=M\n*End Part\n"
        for name, mesh in (("SHAFT", shaft), ("DISC", wheel))
    )
    text += "*Assembly\n*Instance,name=S,part=SHAFT\n*End Instance\n"
    for name, shift in (("A", -30), ("B", 30)):
        text += f"*Instance,name={name},part=DISC\n0,0,{shift}\n*End Instance\n"
    text += "*Elset,elset=_b,internal,instance=B,generate\n1001,1024\n*Surface,name=BORE\nA.DISC,S6\n_b,S6\n"
    text += f"*Surface,name=SEAT\nS.SHAFT,S4\n*Tie,name=FIT\nBORE,SEAT\n*End Assembly\n{material}"
    result = export(tmp_path, "a.inp", text)
    assert on_bearings(tmp_path) == approx([DISC_FORCE] * 2, rel=1e-4)
    assert not has(result, "loose-body-bonded")
    assert has(result, "no-loads-for-own-deck") and "spin-loads.inp" not in result.outputs


def test_a_body_that_only_touches_is_bonded_with_a_warning(tmp_path):
    result = export(tmp_path, "a.inp", decks.abaqus(""))
    assert on_bearings(tmp_path) == approx([DISC_FORCE / 2] * 2, rel=1e-4)
    assert has(result, "loose-body-bonded", names="'DISC'")


@pytest.mark.parametrize("pins", [[], PAIRS[:1], PAIRS[:2], PAIRS[:: decks.AROUND]], ids=len)
def test_a_body_that_floats_or_hinges_is_refused(pins, tmp_path):
    links = "*MPC\n" + "".join(f"PIN,{a},{b}\n" for a, b in pins)
    with refused("load-has-no-path", names="'DISC'"):
        export(tmp_path, "a.inp", decks.abaqus(links, bore=22))
    assert not (tmp_path / "spin.inp").exists()


@pytest.mark.parametrize(
    ("modulus", "density", "length", "unit", "newtons"),
    [
        (210e6, 7.85e-6, 1, "mN", 1e-3),
        (210e9, 7.85e-3, 1, "uN", 1e-6),
        (210, 7.85e-6, 1, "kN", 1e3),  # in ms
        (210e3, 7.85e-6, 1, "N", 1),  # MPa with kg, which is no system
        (210e9, 7850, 1e3, "N", 1),
        (30e6, 0.283599, 25.4, "lbf", 4.448222),
    ],
)
def test_the_loads_are_in_the_decks_own_units(modulus, density, length, unit, newtons, tmp_path):
    export(tmp_path, "a.inp", decks.abaqus(TIE, modulus, density, length), {"mass": [LUMP]})
    assert in_own_deck(tmp_path) * newtons == approx(DISC_FORCE + LUMP_FORCE, rel=2e-3)
    assert sum(on_bearings(tmp_path)) * newtons == approx(DISC_FORCE + LUMP_FORCE, rel=1e-4)
    rows = csv.DictReader(line for line in (tmp_path / "bearing-forces.csv").open() if line[0] != "#")
    total = sum(complex(float(row[f"Fx_{unit}"]), float(row[f"Fy_{unit}"])) for row in rows)
    assert total * newtons == approx(DISC_FORCE + LUMP_FORCE, rel=1e-4)


def test_the_jobs_material_outranks_the_decks(tmp_path):
    result = export(tmp_path, "a.inp", decks.abaqus(), material="aluminium")
    assert in_own_deck(tmp_path) == approx(DISC_FORCE * 2700 / 7850, rel=1e-3)
    assert has(result, "spin-as-nodal-forces", reason="densities are not the model's")


@pytest.mark.parametrize("system", ["TYPE=C\n0,0,0,0,0,1", "TYPE=C\n-70,0,0,-70,1,1", "TYPE=R\n1,1,0,0,1,2"])
def test_forces_follow_a_transform(system, tmp_path):
    turned = f"*NSET,NSET=MID,GENERATE\n25,96\n*TRANSFORM,NSET=MID,{system}\n"
    export(tmp_path, "a.inp", decks.abaqus(TIE + turned), {"mass": [LUMP]})
    assert in_own_deck(tmp_path) == approx(DISC_FORCE + LUMP_FORCE, rel=2e-3)


def test_forces_follow_the_angles_of_ansys_nodes(tmp_path):
    """Turned 90° about z and then 90° about the new x, a node's x is the model's y."""
    export(tmp_path, "a.cdb", decks.ansys(CONTACT, (90, 90)), {"mass": [LUMP]}, formats=["ansys"])
    forces = re.findall(r"^F,\d+,F(.),(\S+)", (tmp_path / "spin-loads.apdl").read_text(), re.MULTILINE)
    total = [sum(float(value) for along, value in forces if along == letter) for letter in "XYZ"]
    assert total == approx([LUMP_FORCE.imag, 0, 0], abs=1e-6)


@pytest.mark.parametrize("system", ["", "5"])
def test_nastran_spins_only_what_turns_whatever_the_grids_directions(system, tmp_path):
    text = decks.nastran("\n".join(f"SPC1,1,123,{n}" for n in range(1001, 1073)), system)
    job = {"mass": [LUMP], "model": {"file": "a.bdf", "exclude": ["PSOLID 2"]}}
    export(tmp_path, "a.bdf", text, job, formats=["nastran"], id_offset=9000)
    loads = (tmp_path / "spin-loads.bdf").read_text()
    assert (
        "RFORCE" not in loads
        and max(map(int, re.findall(r"^FORCE\* +9001 +(\d+)", loads, re.MULTILINE))) < 1001
    )
    control = "SOL 101\nCEND\nSPC = 1\nLOAD = 9001\nSPCFORCE = ALL\nBEGIN BULK\n"
    (tmp_path / "mine.bdf").write_text(control + text + loads + "ENDDATA\n")
    assert -complex(*mystran(tmp_path / "mine.bdf")[:, :2].sum(0)) == approx(LUMP_FORCE, rel=1e-3)


def test_nastran_does_not_spin_the_decks_point_masses(tmp_path):
    export(tmp_path, "a.bdf", JOINED["RBE2"][1] + "CONM2,9999,50,,1.-3\n", formats=["nastran"])
    forces = re.findall(
        r"^FORCE\*.*\n\* {7}(.{16})(.{16})", (tmp_path / "spin-loads.bdf").read_text(), re.MULTILINE
    )
    assert np.array(forces, float).sum(0) == approx([DISC_FORCE, 0], abs=1e-2)


def test_a_soft_spring_between_held_bodies_is_not_made_rigid(tmp_path):
    program("ccx")
    spring = "*ELEMENT,TYPE=SPRINGA,ELSET=SOFT\n9000,1002,242\n*SPRING,ELSET=SOFT\n\n10.\n"
    plain, sprung = (export(tmp_path, "a.inp", decks.abaqus(TIE + more), solve=True) for more in ("", spring))
    assert sprung.solved == plain.solved and has(sprung, "links-left-out", cards="SPRINGA elements")


def test_the_decks_of_the_users_mesh_carry_the_corrections(tmp_path):
    mesh = gmsh_mesh(source := step(disc(), tmp_path / "a.step"), tmp_path / "a.msh", 8)
    pulls = []
    for command in (cadbal.loads, cadbal.balance):
        out = tmp_path / command.__name__
        result = command(
            source, out, material="steel", rpm=3000, mesh=mesh, bearings=[1, 11], formats=["calculix"]
        )
        printed = calculix(out / "spin.inp")
        pulls.append(np.linalg.norm(sum(totals(printed, f"BEARING_{number}")[0] for number in (1, 2))))
    assert pulls[0] == approx(abs(DISC_UNBALANCE) * 1e-6 * omega(3000) ** 2, rel=0.02)
    assert pulls[1] < pulls[0] / 50 and has(result, "corrections-as-masses")

import math

import meshio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import cadbal
from tests.corrections.rotors import LIGHT
from tests.parts import TWO_DISCS, cylinder, gmsh_mesh, step, stl, two_discs
from tests.support import SAMPLES, has, refusal, refused, residual, vector

CUBE = (
    np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]) * 10.0
)
# corners, edges in VTK's order, volume, centre
ELEMENTS = {
    "tetra10": (CUBE[[0, 1, 3, 4]], "01 12 20 03 13 23", 1000 / 6, (2.5, 2.5, 2.5)),
    "pyramid13": (CUBE[:5], "01 12 23 30 04 14 24 34", 1000 / 3, (3.75, 3.75, 2.5)),
    "wedge15": (CUBE[[0, 1, 3, 4, 5, 7]], "01 12 20 34 45 53 03 14 25", 500, (10 / 3, 10 / 3, 5)),
    "hexahedron20": (CUBE, "01 12 23 30 45 56 67 74 04 15 26 37", 1000, (5, 5, 5)),
}


def nodes_of(kind):
    corners, edges, _, _ = ELEMENTS[kind]
    return np.vstack([corners, [(corners[int(a)] + corners[int(b)]) / 2 for a, b in edges.split()]])


def model(path, text=None, **options):
    if text is not None:
        path.write_text(text)
    result = cadbal.inspect(path, **options)
    return result["model"], result


@pytest.mark.parametrize("kind", ELEMENTS)
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("suffix", ["vtu", "bdf", "inp"])
def test_every_kind_of_element(kind, order, suffix, tmp_path):
    corners, _, volume, centre = ELEMENTS[kind]
    points, family, path = (
        nodes_of(kind) if order == 2 else corners,
        kind.rstrip("0123456789"),
        tmp_path / f"one.{suffix}",
    )
    ids = list(range(1, len(points) + 1))
    if suffix == "vtu":
        meshio._mesh.topological_dimension.update(wedge15=3, pyramid13=3)
        meshio.Mesh(points, [(kind if order == 2 else family, [np.array(ids) - 1])]).write(path)
    elif suffix == "inp":
        rows = [f"{n}, {x}, {y}, {z}" for n, (x, y, z) in zip(ids, points)]
        path.write_text(
            "\n".join(
                [
                    "*node",
                    *rows,
                    f"*element, type=c3d{len(ids)}",
                    ",".join(map(str, [1, *ids[:15]])) + ",",
                    ",".join(map(str, ids[15:])),
                ]
            )
        )
    else:
        top = {15: 9, 20: 12}.get(len(ids))
        if top:  # Nastran has the upright edges before the top ones
            half = (len(ids) - top) // 2
            ids = ids[:top] + ids[top + half :] + ids[top : top + half]
        fields = [f"{n:8}" for n in (1, 1, *ids)]
        name = {"tetra": "CTETRA", "pyramid": "CPYRAM", "wedge": "CPENTA", "hexahedron": "CHEXA"}[family]
        card = [
            f"{name if at == 0 else '':8}" + "".join(fields[at : at + 8]) for at in range(0, len(fields), 8)
        ]
        path.write_text(
            "\n".join([*(f"GRID,{n},,{x},{y},{z}" for n, (x, y, z) in enumerate(points, 1)), *card])
        )
    found, _ = model(path)
    assert (found["volume_mm3"], *found["centre_of_mass_mm"]) == approx((volume, *centre))


def test_mid_side_nodes_count(tmp_path):
    points = nodes_of("hexahedron20")
    points[[8, 12], 1] -= 3  # one face bulges in a parabola, which adds two thirds of its box
    meshio.Mesh(points, [("hexahedron20", [np.arange(20)])], cell_data={"density": [[2.7e-9]]}).write(
        tmp_path / "a.vtu"
    )
    assert model(tmp_path / "a.vtu")[0]["mass_kg"] == approx(2.7e-6 * 1200)


CUBE_NODES = "\n".join(f"{n}, {x}, {y}, {z}" for n, (x, y, z) in enumerate(CUBE, 1))
DECK = f"""*Heading
*Part, name=Cube
*Node
{CUBE_NODES}
*element, type=c3d8r, elset=all
** a comment before the elements
1, 1,2,3,4,
5,6,7,8
*Solid Section, elset=ALL,
 material=Alu
*End Part
*Assembly, name=A
*Instance, name=one, part=Cube
*End Instance
*Instance, name=two, part=CUBE
20., 0., 0.
0., 0., 0., 0., 0., 1., 90.
*End Instance
*Element, type=MASS, elset=lump
9, 1
*End Assembly
*Include, input=sub\\Material.inc
"""


def abaqus_deck(folder):
    (folder / "sub").mkdir(exist_ok=True)
    (folder / "sub/material.inc").write_text("*Material, name=ALU\n*Density\n2.7d-9,\n")
    return folder / "deck.inp"


def test_abaqus_parts_instances_and_includes(tmp_path):
    found, result = model(abaqus_deck(tmp_path), DECK)
    assert [body["centre_of_mass_mm"] for body in found["bodies"]] == [approx([5, 5, 5]), approx([-5, 25, 5])]
    assert found["mass_kg"] == approx(2 * 2.7e-3)
    assert has(result, "mass-left-out", elements="MASS elements (1)")


def test_abaqus_systems_and_several_node_blocks(tmp_path):
    text = (
        "*NODE\n1,0,0,0\n*NODE,SYSTEM=C\n2,6,90,0\n*SYSTEM\n0,0,6, "
        "0,1,6\n-1,0,6\n*NODE\n3,0,6,-6\n4,0,0,0\n*ELEMENT,TYPE=C3D4\n1,1,2,3,4\n"
    )
    found, _ = model(tmp_path / "a.inp", text)
    assert (found["volume_mm3"], *found["centre_of_mass_mm"]) == approx((36, -1.5, 1.5, 1.5))


BULK = """SOL 101
CEND
BEGIN BULK
CORD2C         5       6      0.      0.      0.      0.      0.      1.+C
+C            1.      0.      0.
CORD2R,6,,100.,0.,0.,100.,0.,1.
,101.,0.,0.
GRID           1       5      0.      0.      0.
GRID*                  2               5              6.              0.
*                     0.
GRID\t3\t5\t.6+1\t90.\t0.
grid,4,6,0.,0.,6.D0 $ in the parent system
INCLUDE 'elem
ents.dat'
PSOLID,7,8
MAT1           8   2.1+5              .3  7.85-9
CONM2,99,1,,0.5
ENDDATA
"""


def nastran_deck(folder):
    (folder / "elements.dat").write_text(f"CTETRA* {1:16}{7:16}{1:16}{2:16}\n*       {3:16}{4:16}\n")
    return folder / "deck.bdf"


def test_nastran_systems_fields_and_includes(tmp_path):
    found, result = model(nastran_deck(tmp_path), BULK)
    assert (found["mass_kg"], *found["centre_of_mass_mm"]) == approx((36 * 7.85e-6, 101.5, 1.5, 1.5))
    assert has(result, "mass-left-out")


@pytest.mark.parametrize(
    ("density", "size"), [("7850.", 1e3), ("7.85-6", 1), ("7.34-4", 25.4), (".283", 25.4)]
)
def test_a_decks_density_tells_its_units(density, size, tmp_path):
    found, _ = model(nastran_deck(tmp_path), BULK.replace("  7.85-9", density.rjust(8)))
    assert found["volume_mm3"] == approx(36 * size**3)
    assert found["bodies"][0]["density_kg_m3"] == approx(7850, rel=3e-3)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.inp", "*INCLUDE,INPUT=a.inp", refusal("include-cycle")),
        ("a.bdf", "INCLUDE 'a.bdf'", refusal("include-cycle")),
        ("a.inp", "*INCLUDE,INPUT=gone.inp", refusal("missing-file")),
        ("a.bdf", "BEGIN BULK\nENDDATA", refusal("no-solid")),
        ("a.inp", "*NODE\n1,0,0,nan", refusal("not-a-number", naming="line 2: 'nan' is not a number")),
        ("a.inp", f"*NODE\n{CUBE_NODES}\n*ELEMENT,TYPE=C3D8\n1,1,2,3,4,5", refusal("cut-short")),
        ("a.inp", f"*NODE\n{CUBE_NODES}\n*ELEMENT,TYPE=C3D4\n1,1,2,3,99", refusal("undefined-node")),
        ("a.inp", "*CYCLIC SYMMETRY MODEL,N=12", refusal("sector-model")),
        ("a.inp", "*NSET,NSET=a,GENERATE\n1,999999999999", refusal("over-limit")),
        ("a.bdf", "CORD2R,1,1,0.,0.,0.,0.,0.,1.\n,1.\nGRID,1,1,0.,0.,0.", refusal("undefined-system")),
        ("a.vtu", "<nonsense", refusal("damaged-file")),
        ("a.msh", "nonsense", refusal("damaged-file")),
    ],
)
def test_refusals(name, text, expected, tmp_path):
    with expected():
        model(tmp_path / name, text)


def test_includes_have_a_depth_limit(tmp_path):
    for depth in range(30):
        (tmp_path / f"{depth}.inp").write_text(f"*INCLUDE,INPUT={depth + 1}.inp")
    with refused("over-limit"):
        model(tmp_path / "0.inp")


SPLINTERS = [
    "",
    ",",
    "\n",
    "*",
    "=",
    "-",
    "0",
    "9" * 30,
    "1e400",
    ".",
    " ",
    "\0",
    "'",
    '"',
    "é",
    "²",
    "THRU",
    "*NODE",
    "+",
]


@settings(max_examples=150)
@given(
    st.booleans(),
    st.lists(
        st.tuples(st.integers(0, 700), st.integers(0, 12), st.sampled_from(SPLINTERS)), min_size=1, max_size=4
    ),
)
def test_a_damaged_deck_is_read_or_refused_but_never_crashes(tmp_path_factory, abaqus, edits):
    text, folder = DECK if abaqus else BULK, tmp_path_factory.mktemp("fuzz")
    for at, length, splinter in edits:
        text = text[: at % len(text)] + splinter + text[at % len(text) + length :]
    try:
        found, _ = model((abaqus_deck if abaqus else nastran_deck)(folder), text)
    except cadbal.CadbalError as error:
        assert "deck." in str(error)
    else:
        assert 0 < found["mass_kg"] < math.inf


@pytest.mark.parametrize("suffix", ["msh", "inp", "bdf", "med"])
def test_gmshs_own_files(suffix, tmp_path):
    path = gmsh_mesh(
        step(two_discs(), tmp_path / "a.step"),
        tmp_path / f"a.{suffix.replace('med', 'msh')}",
        25,
        BdfFieldFormat=2,
        **{"MshFileVersion": 4.1} if suffix == "med" else {},  # for meshio, which writes MED 3
    )
    if suffix == "med":
        source = meshio.read(path)
        meshio.Mesh(source.points, source.cells).write(path := tmp_path / "a.med")
    result = cadbal.check(path, material="steel")
    assert vector(result["before"]) == approx(
        sum(u for _, u in TWO_DISCS), abs=result["before"]["uncertainty_g_mm"]
    )
    assert [b["position_mm"] for b in result["before"]["bearings"]] == approx([25, 175], abs=1e-3)


def test_one_part_as_step_stl_and_second_order_mesh(tmp_path):
    import cadquery as cq

    source = SAMPLES / "single-crank.step"
    exact = cadbal.inspect(source, material="steel", slabs=20)
    for path in (
        stl(cq.importers.importStep(str(source)).val(), tmp_path / "a.stl"),
        gmsh_mesh(source, tmp_path / "a.msh", 10),
    ):
        result = cadbal.inspect(path, material="steel", slabs=20)
        assert (
            abs(vector(result["before"]) - vector(exact["before"]))
            <= result["before"]["uncertainty_g_mm"]
            < 5e-3 * exact["before"]["unbalance_g_mm"]
        )
        assert result["crankpins"][0]["crank_radius_mm"] == approx(30, abs=1e-3)
        assert [s["mass_kg"] for s in result["slabs"]] == approx(
            [s["mass_kg"] for s in exact["slabs"]], rel=2e-3
        )
    assert residual(cadbal.balance(path, job={"engine": LIGHT}, material="steel")) < 2e-3


@pytest.mark.parametrize("size", [7, 10, 15])
def test_a_coarse_linear_mesh_does_not_fail_a_balanced_rotor(size, tmp_path):
    rotor = cylinder(10, 0, 200).fuse(cylinder(60, 90, 110)).clean()
    path = gmsh_mesh(step(rotor, tmp_path / "a.step"), tmp_path / "a.msh", size, 1, MeshSizeFromCurvature=0)
    assert cadbal.check(path, material="steel", rpm=3000, grade=2.5).status != "fail"


def test_a_flattened_element_is_refused(tmp_path):
    with refused("no-volume"):
        model(
            tmp_path / "a.inp", "*NODE\n1,0,0,0\n2,1,0,0\n3,0,1,0\n4,0,0,1e-13\n*ELEMENT,TYPE=C3D4\n1,1,2,3,4"
        )

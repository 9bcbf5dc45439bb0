"""Every element that Gmsh writes, in every format; and elements that cannot be trusted."""

import math
import re

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import cadbal
from cadbal.geometry.formats import read_model
from cadbal.notes import Notes
from tests.formats.test_fe_meshes import CUBE, nodes_of
from tests.support import module, noted, refused

FILES = {
    "a.msh": {},
    "binary.msh": {"Binary": 1},
    "new.msh": {"MshFileVersion": 4.2},
    "new-binary.msh": {"MshFileVersion": 4.2, "Binary": 1},
    "old.msh": {"MshFileVersion": 2.2},
    "a.vtk": {},
    "binary.vtk": {"Binary": 1},
    "a.inp": {},
    "free.bdf": {"BdfFieldFormat": 0},
    "small.bdf": {"BdfFieldFormat": 1},
    "large.bdf": {"BdfFieldFormat": 2},
    "a.med": {},
    "a.mesh": {},
}


def gmsh_files(kind, order, complete, folder, names=FILES):
    """A block or, in second order, a cylinder with a hole. Gives its volume and centre."""
    gmsh = module("gmsh")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        occ = gmsh.model.occ
        gmsh.option.setNumber("General.Terminal", 0)
        if order == 2:
            face = occ.cut([(2, occ.addDisk(0, 0, 0, 20, 20))], [(2, occ.addDisk(6, 8, 0, 5, 5))])[0]
            answer = math.pi * 3750, (-6 / 15, -8 / 15, 5)
        else:
            face, answer = [(2, occ.addRectangle(0, 0, 0, 30, 20))], (6000, (15, 10, 5))
        occ.extrude(face, 0, 0, 10, *[[2]] * (layered := kind not in ("tetra", "pyramid")), recombine=layered)
        occ.synchronize()
        if kind in ("brick", "mixed", "pyramid"):
            gmsh.model.mesh.setRecombine(*face[0])
        options = {"MeshSizeMax": 7, "MeshSizeFromCurvature": 14, "ElementOrder": order}
        options |= {"SecondOrderIncomplete": not complete, "RecombinationAlgorithm": kind != "mixed"}
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        if kind == "tetra":
            inner = occ.addPoint(11, -7 if order == 2 else 7, 4)
            occ.synchronize()
            gmsh.model.mesh.embed(0, [inner], 3, 1)
        gmsh.model.addPhysicalGroup(3, [1], name="rotor")
        gmsh.model.mesh.generate(3)
        for name in names:
            for option, value in ({"Binary": 0, "MshFileVersion": 4.1} | FILES[name]).items():
                gmsh.option.setNumber(f"Mesh.{option}", value)
            try:
                gmsh.write(str(folder / name))
            except Exception as error:
                assert "No INP type" in str(error)
    finally:
        gmsh.finalize()
    return answer


def weighed(path):
    (body,) = read_model(path, None, notes := Notes()).bodies
    return body.shape.moments, noted(notes)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["tetra", "pyramid", "prism", "brick", "mixed"])
@pytest.mark.parametrize(("order", "complete"), [(1, True), (2, True), (2, False)])
def test_all_that_gmsh_writes_agrees_with_the_closed_form(kind, order, complete, tmp_path):
    volume, centre = gmsh_files(kind, order, complete, tmp_path)
    # These are the files from which Gmsh itself leaves elements out.
    lacking = {"a.mesh"} if kind == "pyramid" else set()
    lacking |= {"a.med", "a.inp"} if (kind, order, complete) == ("pyramid", 2, True) else set()
    # In these it writes some elements by their corners alone.
    straight = {"a.mesh"} if order == 2 and kind in ("prism", "brick", "mixed") else set()
    straight |= {"a.vtk", "binary.vtk"} if (kind, order, complete) == ("pyramid", 2, True) else set()
    for name in straight:
        moments, _ = weighed(tmp_path / name)
        assert abs(moments.mass - volume) < moments.mass_error(), name
    for name in FILES.keys() - lacking - straight:
        moments, _ = weighed(tmp_path / name)
        assert moments.mass == approx(volume, rel=2e-4), name
        assert moments.centre == approx(centre, abs=1e-3), name
    for name in lacking:
        with refused("cut-short" if name == "a.inp" else "pyramids-missing"):
            weighed(tmp_path / name)


def test_a_medit_file_without_its_prisms_is_doubted(tmp_path):
    gmsh_files("mixed", 1, True, tmp_path, ["a.mesh"])
    path = tmp_path / "a.mesh"
    assert "prisms-may-be-missing" not in weighed(path)[1]
    path.write_text(re.sub(r"Prisms[\d\s]+", "", path.read_text()))  # as Gmsh 4 writes it
    assert "prisms-may-be-missing" in weighed(path)[1]


def test_a_medit_file_with_tetrahedra_beside_prisms_may_lack_pyramids(tmp_path):
    corners = [(0, 0, 0), (9, 0, 0), (0, 9, 0), (0, 0, 9), (9, 0, 9), (0, 9, 9), (0, 0, 18)]
    vertices = "".join(f"{x} {y} {z} 0\n" for x, y, z in corners)
    cells = "Prisms 1\n1 2 3 4 5 6 1\nTetrahedra 1\n4 5 6 7 1\n"
    (path := tmp_path / "a.mesh").write_text(f" MeshVersionFormatted 2\nVertices 7\n{vertices}{cells}End\n")
    moments, warnings = weighed(path)
    assert moments.mass == approx(9**3 * (1 / 2 + 1 / 6)) and "prisms-may-be-missing" in warnings


@pytest.mark.parametrize("name", ["new.msh", "new-binary.msh", "a.med"])
def test_the_formats_that_gmsh_5_revised(name, tmp_path):
    volume, centre = gmsh_files("tetra", 1, True, tmp_path, [name])
    moments, _ = weighed(tmp_path / name)
    assert (moments.mass, *moments.centre) == approx((volume, *centre))


@pytest.mark.parametrize("name", ["a.msh", "a.vtk", "a.inp", "free.bdf"])
def test_third_order_is_refused(name, tmp_path):
    gmsh_files("tetra", 3, True, tmp_path, [name])
    with pytest.raises(cadbal.CadbalError, match=r"second order|more than 4 nodes"):
        weighed(tmp_path / name)


def bricks(count=4):
    """A cube of 10 mm second-order bricks: its points, and each brick's nodes."""
    places = [nodes_of("hexahedron20") + 10 * np.array(corner) for corner in np.ndindex(count, count, count)]
    points, nodes = np.unique(np.concatenate(places), axis=0, return_inverse=True)
    return points, nodes.reshape(-1, 20)


def saved(folder, points, nodes):
    kind = {4: "tetra", 8: "hexahedron", 20: "hexahedron20"}[nodes.shape[1]]
    meshio.Mesh(points, [(kind, nodes)]).write(folder / "a.vtu")
    return folder / "a.vtu"


@given(st.permutations(range(8, 20)))
def test_mid_side_nodes_in_any_order_are_matched_and_named(tmp_path_factory, order):
    points, nodes = bricks(2)
    moments, warnings = weighed(
        saved(tmp_path_factory.mktemp("order"), points, nodes[:, [*range(8), *order]])
    )
    assert (moments.mass, *moments.centre) == approx((8000, 10, 10, 10))
    assert ("nodes-reordered" in warnings) == (list(order) != sorted(order))


@pytest.mark.parametrize(
    ("shift", "words"), [((0, -6, 0), "far from their edges"), ((3, 0, 0), "Jacobian changes sign")]
)
def test_one_distorted_element_is_named_and_is_in_the_uncertainty(shift, words, tmp_path):
    points, nodes = bricks()
    points[nodes[0, 8]] += shift
    moments, warnings = weighed(saved(tmp_path, points, nodes))
    assert re.match(rf"1 element\(s\) of 'a' \(1\).*{words}", warnings["distorted-elements"]["found"])
    assert abs(moments.mass - 64000) <= moments.mass_error() + 1e-6


def test_a_quarter_point_element_is_no_fault(tmp_path):
    points, nodes = bricks()
    points[nodes[0, 8], 0] -= 2.5
    assert "element(s)" not in weighed(saved(tmp_path, points, nodes))[1]


def test_a_node_pushed_through_its_neighbours_is_named(tmp_path):
    faces = ["012", "023", "456", "467", "015", "054", "126", "165", "237", "276", "304", "347"]
    nodes = np.array([[*map(int, face), 8] for face in faces])
    moments, warnings = weighed(saved(tmp_path, np.vstack([CUBE, (5, 5, 10.2)]), nodes))
    assert "distorted-elements" in warnings
    assert abs(moments.mass - 1000) <= moments.mass_error()


def test_elements_with_their_nodes_in_no_one_order_are_refused(tmp_path):
    points, nodes = bricks()
    with refused("too-distorted"):
        weighed(saved(tmp_path, points, nodes[:, [0, 1, 3, 2, 4, 5, 7, 6]]))
    nodes[:, 8:] = np.random.default_rng(0).permuted(nodes[:, 8:], axis=1)
    with refused("too-distorted"):
        weighed(saved(tmp_path, points, nodes))


def test_elements_on_the_wrong_nodes_are_refused(tmp_path):
    random = np.random.default_rng(0)
    nodes = np.array([random.choice(300, 4, replace=False) for _ in range(900)])
    with refused("elements-overlap"):
        weighed(saved(tmp_path, random.uniform(0, 30, (300, 3)), nodes))

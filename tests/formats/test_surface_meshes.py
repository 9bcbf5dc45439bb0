import math

import cadquery as cq
import numpy as np
import pytest
import trimesh
from pytest import approx

import cadbal
from tests.corrections.rotors import LIGHT
from tests.parts import DISC_UNBALANCE, TILT, TWO_DISCS, cylinder, disc, stl, two_discs
from tests.support import CLOSEST, ROOT, STEEL, has, refused, residual, vector


def box(size, centre=(0, 0, 0), inverted=False):
    mesh = trimesh.creation.box([size] * 3).apply_translation(centre)
    return trimesh.Trimesh(mesh.vertices, mesh.faces[:, :: -1 if inverted else 1], process=False)


def volume(mesh, path, **options):
    mesh.export(path)
    result = cadbal.inspect(path, **options)
    return result["model"]["volume_mm3"], result


@pytest.mark.parametrize("suffix", ["stl", "obj", "ply", "3mf", "glb", "STL"])
def test_a_cavity_stays_a_cavity(suffix, tmp_path):
    found, result = volume(box(40) + box(10, (8, 0, 0), inverted=True), tmp_path / f"part.{suffix}")
    assert found == approx(63000)
    assert result["model"]["centre_of_mass_mm"] == approx([-8 / 63, 0, 0], abs=1e-6)
    assert has(result, "unit-assumed", size_mm=[40, 40, 40]) == (suffix != "3mf")


def test_units_and_transforms(tmp_path):
    scene = trimesh.Scene()
    scene.add_geometry(box(0.01), transform=np.diag([-2.0, 2, 2, 1]) + np.eye(4, k=3) * 0.1)
    found, result = volume(scene, tmp_path / "metres.glb")
    assert (found, result["model"]["centre_of_mass_mm"][0]) == approx((8000, 100), rel=1e-6)
    assert volume(box(2), tmp_path / "a.stl", unit="in")[0] == approx(50.8**3)
    with refused("ambiguous-unit"):
        volume(box(4), tmp_path / "doubtful.glb")


def test_3mf_units_are_applied(tmp_path):
    import zipfile

    box(2).export(tmp_path / "mm.3mf")
    with (
        zipfile.ZipFile(tmp_path / "mm.3mf") as source,
        zipfile.ZipFile(tmp_path / "inch.3mf", "w") as target,
    ):
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"millimeter", b"inch"))
    assert cadbal.inspect(tmp_path / "inch.3mf")["model"]["volume_mm3"] == approx(50.8**3)


def test_two_3mf_objects_in_one_inner_file_count_once_each():
    result = cadbal.check(ROOT / "tests/data/two-objects-one-file.3mf", material="steel", axis="z")
    assert (result.model.mass_kg, vector(result["before"])) == approx((2 * STEEL, -78.5))


def test_cadquerys_glb_holds_millimetres_in_loose_faces(tmp_path):
    cq.Assembly(disc()).export(str(tmp_path / "disc.glb"))
    assert cadbal.check(tmp_path / "disc.glb", material="steel")["before"]["unbalance_g_mm"] == approx(
        abs(DISC_UNBALANCE), rel=5e-3
    )


def test_one_inverted_body_among_several_is_mended(tmp_path):
    found, result = volume(box(20) + box(10, (30, 0, 0), inverted=True), tmp_path / "a.stl")
    assert found == approx(9000)
    assert has(result, "inside-out")


def test_overlapping_shells_are_reported(tmp_path):
    assert has(volume(box(20) + box(10, (12, 1, 1)), tmp_path / "a.stl")[1], "overlap", volume_mm3=300.0)


def test_flipped_repeated_degenerate_and_unmerged_triangles(tmp_path):
    corners = box(20).subdivide().triangles.copy()
    corners[3] = corners[3, ::-1]
    corners[7] += 1e-6
    extra = [corners[20], corners[10, [0, 0, 1]]]
    mesh = trimesh.Trimesh(**trimesh.triangles.to_kwargs(np.concatenate([corners, extra])), process=False)
    assert volume(mesh, tmp_path / "a.stl")[0] == approx(8000, rel=1e-6)


def test_an_open_mesh_is_refused_with_the_place(tmp_path):
    mesh = box(20)
    mesh.update_faces(mesh.face_normals[:, 2] < 0.5)
    with refused("open-mesh"):
        volume(mesh, tmp_path / "a.stl")


@pytest.mark.parametrize("ascii", [False, True])
def test_stl_whole_and_cut_short(ascii, tmp_path):
    path = stl(disc(), tmp_path / "a.stl", ascii=ascii)
    if not ascii:
        path.write_bytes(b"solid facet".ljust(80) + path.read_bytes()[80:])
    assert vector(cadbal.check(path, material="steel")["before"]) == approx(DISC_UNBALANCE, rel=2e-3)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with refused("cut-short"):
        cadbal.check(path)


def keyed():
    return cylinder(40, 0, 20).cut(
        cylinder(10, -1, 21),
        cq.Solid.makeBox(13, 6, 22, (0, -3, -1)),
        cq.Solid.makeBox(9, 60, 22, (36, -30, -1)),
    )


KNOWN = {
    "disc": disc,
    "two discs": two_discs,
    "keyed, with a flat": keyed,
    "eccentric": lambda: cylinder(8, 0, 120).fuse(cylinder(45, 30, 90, 6)).clean(),
    "with a ball": lambda: (
        cylinder(10, 0, 100).fuse(cq.Solid.makeSphere(25, (9, 0, 50), angleDegrees1=-90)).clean()
    ),
}


@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.parametrize("angle", [0.1, 0.3, 0.8])
def test_the_faceting_estimate_covers_the_true_error_without_overstating_it(name, angle, tmp_path):
    exact = cadbal.check(KNOWN[name](), material="steel")["before"]
    meshed = cadbal.check(stl(KNOWN[name](), tmp_path / "a.stl", angle), material="steel")["before"]
    error = abs(vector(meshed) - vector(exact))
    assert error <= meshed["uncertainty_g_mm"]
    if angle < 0.5:  # facets any coarser fold as sharply as some true edges, which are then counted too
        assert meshed["uncertainty_g_mm"] <= 6 * error + 2e-3 * meshed["mass_kg"] * 1e3 * angle**2


def test_facets_that_could_flip_the_verdict_make_it_inconclusive(tmp_path):
    coarse = stl(disc(), tmp_path / "a.stl", 0.8)
    result = cadbal.check(coarse, material="steel", limit=0.99 * abs(DISC_UNBALANCE))
    assert result.status == "inconclusive"
    assert has(result, "imprecise-model")


@pytest.mark.parametrize("angle", [0.1, 0.5])
def test_ordinary_meshes_get_a_verdict_at_g6_3(angle, tmp_path):
    holes = [cylinder(9, -1, 16, 32 * math.cos(a), 32 * math.sin(a)) for a in np.arange(5) * 2 * math.pi / 5]
    wheel = cylinder(55, 0, 15).cut(cylinder(8, -1, 16), *holes)
    assert cadbal.check(stl(wheel, tmp_path / "a.stl", angle), rpm=3000, grade=6.3).status == "pass"
    assert cadbal.check(stl(disc(), tmp_path / "b.stl", angle), rpm=3000, grade=6.3).status == "fail"


@pytest.mark.slow
@pytest.mark.parametrize("method", ["sector", "drill", "mill"])
@pytest.mark.parametrize("pose", [cq.Location(), TILT], ids=["upright", "tilted"])
def test_a_mesh_is_corrected_and_stays_watertight(method, pose, tmp_path):
    result = cadbal.balance(
        stl(two_discs().moved(pose), tmp_path / "a.stl"),
        tmp_path / "out",
        material="steel",
        rpm=3000,
        grade=6.3,
        method=method,
        job=CLOSEST,
    )
    written = trimesh.load(tmp_path / "out" / result["files"]["model"])
    assert written.is_volume and written.body_count == 1
    off_axis = np.cross(written.center_mass - result["axis"]["point_mm"], result["axis"]["direction"])
    assert np.linalg.norm(off_axis) * written.volume * STEEL < 2e-3 * abs(sum(u for _, u in TWO_DISCS))
    assert residual(result) < (1e-3 if method == "sector" else 2e-3)
    assert result.status == "pass"
    assert (tmp_path / "out/counterweight-1.step").exists() == (method == "sector")


def test_a_meshed_crank_gets_fitted_counterweights(tmp_path):
    from sample_models.crankshafts import single

    result = cadbal.balance(
        stl(single().val().moved(TILT), tmp_path / "a.stl"),
        tmp_path / "out",
        job={"engine": LIGHT},
        method="sector",
        max_radius=80,
        material="steel",
    )
    assert residual(result) < 1e-3
    assert trimesh.load(tmp_path / "out/balanced.stl").is_volume
    piece = cq.importers.importStep(str(tmp_path / "out/counterweight-1.step")).val()
    assert piece.Volume() * STEEL / 1e3 == approx(result["corrections"][0]["mass_kg"], rel=1e-4)


def test_a_second_material_makes_a_3mf(tmp_path):
    result = cadbal.balance(
        stl(disc(), tmp_path / "a.stl"),
        tmp_path / "out",
        material="steel",
        method="plug",
        rpm=3000,
        grade=6.3,
    )
    assert (result["files"]["model"], result.status) == ("balanced.3mf", "pass")
    densities = [
        body["density_kg_m3"] for body in cadbal.check(tmp_path / "out/balanced.toml")["model"]["bodies"]
    ]
    assert sorted(densities) == approx([7850, 17500])

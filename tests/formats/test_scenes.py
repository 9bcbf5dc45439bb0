"""OBJ, PLY, 3MF and glTF as their specifications and the slicers write them."""

import base64
import json
import struct
import zipfile

import numpy as np
import pytest
import trimesh
from pytest import approx

import cadbal
from tests.formats.test_surface_meshes import box
from tests.support import has, refusal, refused


def weighed(path, **options):
    """The volume, the x of its centre, and the result. Every body counts."""
    result = cadbal.inspect(path, include=["*"], **options)
    return result.model.volume_mm3, result.model.centre_of_mass_mm[0], result


@pytest.mark.parametrize("keyword", ["o", "g"])
def test_obj_counts_negative_indices_from_the_vertices_so_far(keyword, tmp_path):
    lines = []
    for mesh in (box(10, (-35, 0, 0)), box(20, (25, 0, 0))):
        lines += [f"{keyword} cube{len(lines)}", *(f" v\t{x} {y} \\\n{z} 1 0 0" for x, y, z in mesh.vertices)]
        lines += ["f " + " ".join(f"{n - 8}//1" for n in face) + " # a face" for face in mesh.faces]
    (tmp_path / "a.obj").write_text("\n".join(lines))
    assert weighed(tmp_path / "a.obj")[:2] == approx((9000, (200 - 35) / 9))


def test_obj_concave_polygons_are_covered_once(tmp_path):
    outline = [(20, 10), (10, 10), (10, 20), (0, 20), (0, 0), (20, 0)]
    lines = [f"v {x} {y} {z}" for z in (0, 5) for x, y in outline] + ["f 6 5 4 3 2 1", "f 7 8 9 10 11 12"]
    lines += [f"f {k + 1} {(k + 1) % 6 + 1} {(k + 1) % 6 + 7} {k + 7}" for k in range(6)]
    (tmp_path / "a.obj").write_text("\n".join(lines))
    volume, _, result = weighed(tmp_path / "a.obj")
    skin = result.bodies[0].shape.skin
    assert (volume, trimesh.Trimesh(skin.vertices, skin.triangles).area) == approx((1500, 600 + 80 * 5))
    (tmp_path / "a.obj").write_text("\n".join([*lines, "cstype bspline", "surf 0 1 0 1 1 2 3 4"]))
    with refused("unsupported"):
        weighed(tmp_path / "a.obj")


def mesh_object(number, mesh, more="", inside=""):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in mesh.vertices)
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in mesh.faces)
    body = f"<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>"
    return f'<object id="{number}" {more}>{inside}{body}</object>'


def use(tag, number, x=0, more=""):
    return f'<{tag} objectid="{number}" transform="1 0 0 0 1 0 0 0 1 {x} 0 0" {more}/>'


def assembly(number, *components):
    return f'<object id="{number}"><components>{"".join(components)}</components></object>'


def model_file(objects, items="", more=""):
    return (
        '<model xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" '
        f'xmlns:q="http://schemas.microsoft.com/3dmanufacturing/production/2015/06" {more}>'
        f"<resources>{''.join(objects)}</resources><build>{''.join(items)}</build></model>"
    )


def package(folder, root, others=None):
    target = 'Target="/3D/Main.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"'
    files = {"_rels/.rels": f"<Relationships><Relationship {target}/></Relationships>", "3D/main.model": root}
    with zipfile.ZipFile(folder / "a.3mf", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in (files | (others or {})).items():
            archive.writestr(name, text)
    return folder / "a.3mf"


def test_3mf_objects_in_other_files_keep_their_own_meshes_and_places(tmp_path):
    elsewhere = 'q:path="/3D/other.model"'
    objects = [mesh_object(1, box(10)), assembly(2, use("component", 1, 30, elsewhere))]
    root = model_file(objects, [use("item", 1, -30), use("item", 1, 40, elsewhere), use("item", 2, 50)])
    path = package(tmp_path, root, {"3D/other.model": model_file([mesh_object(1, box(20))])})
    assert weighed(path)[:2] == approx((17000, (-30 + 8 * 40 + 8 * 80) / 17))


CURA = '<metadatagroup><metadata name="cura:anti_overhang_mesh">True</metadata></metadatagroup>'


@pytest.mark.parametrize(
    ("kind", "inside", "item"),
    [
        ("support", "", ""),
        ("solidsupport", "", ""),
        ("other", "", ""),
        ("model", CURA, ""),
        ("model", "", 'printable="0"'),
    ],
)
def test_3mf_objects_that_are_not_built_are_left_out_and_named(kind, inside, item, tmp_path):
    objects = [mesh_object(1, box(10)), mesh_object(2, box(20), f'type="{kind}"', inside)]
    volume, _, result = weighed(
        package(tmp_path, model_file(objects, [use("item", 1), use("item", 2, 40, item)]))
    )
    assert volume == approx(1000) and has(result, "objects-left-out")


# A block, a boss that sinks 2 into it, a modifier, and a hole that is half in the block.
PARTS = [box(20), box(10, (13, 0, 0)), box(12, (0, 4, 0)), box(4, (-10, 0, 0))]
AS_PRINTED = 8000 + 800 - 32, 100 + (800 * 14 + 32 * 9) / 8768


def test_bambu_parts(tmp_path):
    kinds = ["normal_part", "normal_part", "modifier_part", "negative_part"]
    notes = "".join(f'<part id="{n}" subtype="{kind}"/>' for n, kind in enumerate(kinds, 1))
    objects = [mesh_object(n, mesh, 'type="other"' * (n > 2)) for n, mesh in enumerate(PARTS, 1)]
    whole = assembly(9, *(use("component", n, 60, 'q:path="/3D/Objects/a.model"') for n in range(1, 5)))
    others = {
        "3D/Objects/a.model": model_file(objects),
        "Metadata/model_settings.config": f'<config><object id="9">{notes}</object><plate/></config>',
    }
    volume, x, result = weighed(package(tmp_path, model_file([whole], use("item", 9, 40)), others))
    assert (volume, x) == approx(AS_PRINTED)
    assert has(result, "negative-part") and has(result, "infill")


def test_prusa_parts_in_one_mesh_and_a_second_instance(tmp_path):
    volumes = "".join(
        f'<volume firstid="{12 * n}" lastid="{12 * n + 11}">'
        f'<metadata key="volume_type" value="{kind}"/></volume>'
        for n, kind in enumerate(["ModelPart", "ModelPart", "SupportBlocker", "NegativeVolume"])
    )
    objects = [mesh_object(1, trimesh.util.concatenate(PARTS)), assembly(2, use("component", 1))]
    notes = {"Metadata/Slic3r_PE_model.config": f'<config><object id="1">{volumes}</object></config>'}
    volume, x, _ = weighed(
        package(tmp_path, model_file(objects, [use("item", 1, 50), use("item", 2, 150)]), notes)
    )
    assert (volume / 2, x) == approx(AS_PRINTED)


def test_3mf_bodies_keep_the_numbers_that_stored_jobs_know_them_by(tmp_path):
    objects = [mesh_object(n, box(10), f'name="{name}"') for n, name in enumerate("abc", 1)]
    root = model_file(objects, [use("item", n, 20 * n) for n in (1, 2, 3)])
    assert [body.name for body in weighed(package(tmp_path, root))[2].bodies] == ["a", "c", "b"]


def doubling(first):
    return [assembly(n + 1, use("component", n), use("component", n, 2**n)) for n in range(first, first + 24)]


@pytest.mark.parametrize(
    ("objects", "top", "more", "expected"),
    [
        (doubling(1), 25, "", refusal("over-limit", naming="16,777,216 bodies")),
        ([assembly(2, use("component", 2))], 2, "", refusal("assembly-cycle")),
        ([], 7, "", refusal("undefined-object", naming="object 7")),
        (
            [],
            1,
            'xmlns:b="urn:beamlattice" requiredextensions="q b"',
            refusal("unsupported", naming="needs the 3MF extension urn:beam"),
        ),
    ],
    ids=["doubling", "cycle", "undefined", "extension"],
)
def test_3mf_refusals(objects, top, more, expected, tmp_path):
    with expected():
        weighed(package(tmp_path, model_file([mesh_object(1, box(1)), *objects], use("item", top), more)))


def test_the_size_limit_applies_to_what_a_3mf_unpacks_to(tmp_path):
    raw = bytearray(package(tmp_path, model_file([mesh_object(1, box(1))], use("item", 1))).read_bytes())
    struct.pack_into("<I", raw, raw.rindex(b"PK\x01\x02") + 24, 3 * 2**30)  # the size in its directory
    (tmp_path / "a.3mf").write_bytes(raw)
    with refused("over-limit"):
        weighed(tmp_path / "a.3mf")


def gltf(folder, nodes, arrays=(), primitives=None, beside=False, change=lambda tree: None):
    """Accessors 0 and 1 are a cube of 0.01 m, and `arrays` follow."""
    arrays = [box(0.01).vertices.astype("<f4"), box(0.01).faces.astype("<u4").reshape(-1, 1), *arrays]
    data, starts = b"".join(a.tobytes() for a in arrays), np.cumsum([0, *(a.nbytes for a in arrays)]).tolist()
    (folder / "the data.bin").write_bytes(data)
    kinds = {"float32": 5126, "uint32": 5125, "int16": 5122}
    tree = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": nodes,
        "meshes": [{"primitives": primitives or [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "buffers": [
            {"uri": "the%20data.bin" if beside else f"data:;base64,{base64.b64encode(data).decode()}"}
        ],
        "bufferViews": [
            {"buffer": 0, "byteOffset": at, "byteLength": a.nbytes} for at, a in zip(starts, arrays)
        ],
        "accessors": [
            {"bufferView": n, "componentType": kinds[a.dtype.name], "count": len(a)}
            | {"type": "VEC3" if a.shape[1] == 3 else "SCALAR", "normalized": a.dtype.name == "int16"}
            for n, a in enumerate(arrays)
        ],
    }
    change(tree)
    (folder / "a.gltf").write_text(json.dumps(tree))
    return folder / "a.gltf"


@pytest.mark.parametrize("beside", [False, True])
def test_gltf_nodes_turn_scale_and_move_in_that_order(beside, tmp_path):
    quarter = [0, 0, 0.5**0.5, 0.5**0.5]
    parent = {"children": [1], "rotation": quarter, "scale": [1, -2, 1], "translation": [0.1, 0, 0]}
    path = gltf(tmp_path, [parent, {"mesh": 0, "translation": [0, 0.02, 0]}], beside=beside)
    volume, x, result = weighed(path)
    assert (volume, x) == approx((2000, 140), rel=1e-6)
    assert ("the data.bin" in result.sha256) == beside


def test_gltf_instances_on_the_gpu_all_count(tmp_path):
    node = {"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 2}}}}
    places = np.array([[0.02, 0, 0], [0.04, 0, 0], [0.09, 0, 0]], "<f4")
    assert weighed(gltf(tmp_path, [node], [places]))[:2] == approx((3000, 50), rel=1e-6)


def test_gltf_strips_fans_and_sparse_and_normalised_points(tmp_path):
    octahedron = (np.vstack([np.eye(3), -np.eye(3)]) * 32767).astype("<i2")
    runs = [[2, 0, 1, 3, 4, 0], [0, 5, 1, 3], [3, 5, 4, 0]]
    arrays = [octahedron, *(np.array(run, "<u4")[:, None] for run in runs), np.array([[0, 0, 16384]], "<i2")]
    primitives = [
        {"attributes": {"POSITION": 2}, "indices": 3 + k, "mode": mode} for k, mode in enumerate([6, 5, 5])
    ]

    def lower_the_top(tree):
        indices = {"bufferView": 3, "componentType": 5125}
        tree["accessors"][2]["sparse"] = {"count": 1, "indices": indices, "values": {"bufferView": 6}}

    path = gltf(tmp_path, [{"mesh": 0, "scale": [0.03] * 3}], arrays, primitives, change=lower_the_top)
    volume, _, result = weighed(path)
    assert volume == approx(1800 * 45 / 3, rel=1e-4) and not has(result, "triangles-turned")


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (
            {"nodes": [*({"children": [n, n]} for n in range(1, 25)), {"mesh": 0}]},
            refusal("over-limit", naming="16,777,216 bodies"),
        ),
        ({"extensionsRequired": ["KHR_draco_mesh_compression"]}, refusal("unsupported")),
        ({"buffers": [{"uri": "gone.bin"}]}, refusal("missing-file", naming="'gone.bin' is missing")),
        ({"accessors": []}, refusal("damaged-file")),
    ],
    ids=["doubling", "draco", "missing", "damaged"],
)
def test_gltf_refusals(change, expected, tmp_path):
    with expected():
        weighed(gltf(tmp_path, [{"mesh": 0}], change=lambda tree: tree.update(change)))


@pytest.mark.parametrize("form", ["ascii", "binary_little_endian", "binary_big_endian"])
def test_ply_with_triangles_among_quads_whole_and_cut_short(form, tmp_path):
    prism = [[0, 2, 1], [0, 1, 4, 3], [1, 2, 5, 4], [3, 4, 5], [2, 0, 3, 5]]
    points = [(x + shift, y, z) for shift in (0, 30) for z in (0, 10) for x, y in ((0, 0), (9, 0), (0, 10))]
    faces = [[corner + first for corner in face] for first in (0, 6) for face in prism]
    rows = [("3fB", [*at, 255]) for at in points] + [(f"B{len(f)}if", [len(f), *f, 0.5]) for f in faces]
    data = [
        " ".join(map(str, row)).encode() + b"\n"
        if form == "ascii"
        else struct.pack("<>"["big" in form] + code, *row)
        for code, row in rows
    ]
    header = (
        f"ply\nformat {form} 1.0\nelement vertex 12\nproperty float x\nproperty float32 y\nproperty float z\n"
        "property uint8 red\nelement face 10\nproperty list uchar int vertex_indices\n"
        "property float quality\nend_header\n"
    )
    (tmp_path / "a.ply").write_bytes(header.encode() + b"".join(data))
    assert weighed(tmp_path / "a.ply")[:2] == approx((900, 18))
    (tmp_path / "a.ply").write_bytes(header.encode() + b"".join(data[:-5]))
    with refused("damaged-file"):
        weighed(tmp_path / "a.ply")


def test_an_ascii_stl_that_ends_within_its_second_solid_is_refused(tmp_path):
    text = "".join(box(10, (x, 0, 0)).export(file_type="stl_ascii") + "\n" for x in (0, 30))
    (tmp_path / "a.stl").write_text(text)
    assert weighed(tmp_path / "a.stl")[0] == approx(2000)
    (tmp_path / "a.stl").write_text(text[: len(text) * 3 // 4])
    with refused("cut-short"):
        weighed(tmp_path / "a.stl")

"""STEP's densities, names, triangles, packing and instances."""

import gzip
import math
import re
import struct
import zipfile

import cadquery as cq
import pytest
from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeSolid
from OCP.BRepTools import BRepTools
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Controller
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer
from OCP.TopoDS import TopoDS_Shell
from pytest import approx

import cadbal
from tests.parts import DISC_UNBALANCE, cylinder, disc, step
from tests.support import has, refused, vector

GRAM, KILOGRAM, METRE, CENTIMETRE = "$,.GRAM.", ".KILO.,.GRAM.", "$,.METRE.", ".CENTI.,.METRE."


def with_density(
    path, value, name="Aluminum 6061", units=(GRAM, CENTIMETRE), powers=(1, -3), title="density"
):
    text = step(disc(), path).read_text()
    owner = re.search(r"(#\d+) = PRODUCT_DEFINITION\(", text)[1]
    records = f"""#9001=DERIVED_UNIT_ELEMENT(#9003,{powers[0]}.);
#9002=DERIVED_UNIT_ELEMENT(#9004,{powers[1]}.);
#9003=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT({units[0]}));#9004=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({units[1]}));
#9005=DERIVED_UNIT((#9001,#9002));#9014=REPRESENTATION_CONTEXT('','');
#9006=MEASURE_REPRESENTATION_ITEM('density measure',POSITIVE_RATIO_MEASURE({value}),#9005);
#9007=PROPERTY_DEFINITION_REPRESENTATION(#9012,#9009);#9008=PROPERTY_DEFINITION_REPRESENTATION(#9013,#9010);
#9009=REPRESENTATION('material name',(#9011),#9014);#9010=REPRESENTATION('{title}',(#9006),#9014);
#9011=DESCRIPTIVE_REPRESENTATION_ITEM('{name}','');
#9012=PROPERTY_DEFINITION('material property','material name',{owner});
#9013=PROPERTY_DEFINITION('material property','',{owner});
"""
    path.write_text(text.replace("ENDSEC;\nEND-ISO", records + "ENDSEC;\nEND-ISO"))
    return path


@pytest.mark.parametrize(
    ("value", "form", "is_guessed"),
    [
        (2.7, {"powers": (0, 0)}, False),
        (2.7, {"powers": (1, 3)}, False),
        (2.7, {"powers": (3, 2)}, False),
        (2700.0, {"powers": (1, 3), "units": (KILOGRAM, METRE), "title": ""}, False),
        (2700.0, {"units": (KILOGRAM, ".MILLI.,.METRE.")}, True),
        (0.097544, {}, None),
    ],
)
def test_densities_as_exporters_write_them(value, form, is_guessed, tmp_path):
    result = cadbal.check(with_density(tmp_path / "a.step", value, **form))
    # The last is a foam's density in its own unit, which must not be taken for a metal's in another.
    assert result.model.bodies[0].density_kg_m3 == approx(97.544 if is_guessed is None else 2700)
    assert has(result, "density-unit-guessed") == bool(is_guessed)


@pytest.mark.parametrize(
    ("name", "value", "system", "is_placeholder"),
    [
        ("Generic", 1.0, "Inventor", True),
        (r"Gen\X\E9rico", 1.0, "Inventor", True),
        ("Steel", 7.85, "Autodesk Translation Framework v9", True),
        ("Steel", 7.85, "Inventor", False),
        ("Steel AISI 1045", 7.85, "Autodesk Translation Framework v9", False),
    ],
)
def test_a_placeholder_material_gets_a_warning_until_the_job_gives_one(
    name, value, system, is_placeholder, tmp_path
):
    path = with_density(tmp_path / "a.step", value, name)
    path.write_text(path.read_text().replace("'Unknown'", f"'{system}'", 1))
    named = name.replace(r"\X\E9", "é")
    assert has(cadbal.check(path), "placeholder-density", named=f" ({named})") == is_placeholder
    assert not has(cadbal.check(path, material="brass"), "placeholder-density")


@pytest.mark.parametrize(
    "name", [r"Disc \X2\ Ø120", "C:\\parts\\", r"it's \\ \S\a \X\E9", "轮 😀 " + "long " * 30 + "\\n"]
)
def test_a_name_comes_back_as_it_went(name, tmp_path):
    cadbal.balance(cq.Assembly(disc(), name=name), tmp_path, material="steel")
    assert cadbal.inspect(tmp_path / "balanced.step").bodies[0].name == name


def as_ap242(shapes, path, mode):
    """Mode 1 writes triangles beside each solid, and 2 only for a shape that has nothing else."""
    STEPCAFControl_Controller.Init_s()
    settings = {"write.step.schema": 5, "write.step.tessellated": mode}
    before = {key: Interface_Static.IVal_s(key) for key in settings}
    try:
        for key, value in settings.items():
            Interface_Static.SetIVal_s(key, value)
        writer = STEPControl_Writer()
        writer.Transfer(cq.Compound.makeCompound(shapes).wrapped, STEPControl_AsIs)
        writer.Write(str(path))
    finally:
        for key, value in before.items():
            Interface_Static.SetIVal_s(key, value)
    return path


def triangles_only(solid):
    solid.mesh(0.01, 0.1)
    BRepTools.CleanGeometry_s(solid.wrapped)
    return solid


def test_triangles_alone_keep_their_cavity(tmp_path):
    hollow = cylinder(30, 0, 20).cut(cylinder(5, 5, 15, 10)).rotate((0, 0, 0), (0, 1, 0), 90).Solids()[0]
    builder, shell = BRep_Builder(), TopoDS_Shell()
    builder.MakeShell(shell)  # OCCT can write only one shell of triangles to a solid
    for face in hollow.Faces():
        builder.Add(shell, face.wrapped)
    hollow = triangles_only(cq.Solid(BRepBuilderAPI_MakeSolid(shell).Solid()))
    result = cadbal.check(as_ap242([hollow], tmp_path / "a.step", 2), material="steel", axis="x")
    assert (result.model.kind, result.model.volume_mm3) == ("surface-mesh", approx(math.pi * 17750, rel=1e-3))
    assert result.before.unbalance_g_mm == approx(7.85e-3 * math.pi * 2500, rel=2e-3)


def test_triangles_beside_a_solid_both_count_and_can_be_corrected(tmp_path):
    path = as_ap242([triangles_only(disc().Solids()[0]), cylinder(8, -40, 50)], tmp_path / "a.step", 2)
    result = cadbal.balance(path, tmp_path / "out", material="steel", rpm=3000, grade=6.3)
    assert result.model.volume_mm3 == approx(math.pi * (12 * (2500 - 64 - 25) + 64 * 90), rel=1e-3)
    assert vector(result["before"]) == approx(DISC_UNBALANCE, rel=2e-3)
    assert result.status == "pass" and has(result, "only-triangles")


@pytest.mark.parametrize("is_linked", [True, False])
def test_a_part_that_is_stored_both_ways_counts_once(is_linked, tmp_path):
    (meshed := disc()).mesh(0.01, 0.1)
    shapes = [meshed] if is_linked else [disc(), triangles_only(meshed.Solids()[0])]
    result = cadbal.check(as_ap242(shapes, tmp_path / "a.step", 1 if is_linked else 2), material="steel")
    assert "TESSELLATED_SOLID" in (tmp_path / "a.step").read_text()
    assert (result.model.kind, vector(result["before"])) == ("cad", approx(DISC_UNBALANCE))


@pytest.mark.parametrize("packing", [pytest.param("gzip", marks=pytest.mark.slow), "zip"])
def test_packed_step_whole_cut_short_and_over_the_limit(packing, tmp_path):
    source, path = step(disc(), tmp_path / "a.step"), tmp_path / "b.stpZ"
    if packing == "gzip":
        path.write_bytes(gzip.compress(source.read_bytes()))
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(source, "a.stp")
    result, raw = cadbal.check(path, material="steel"), bytearray(path.read_bytes())
    assert (vector(result["before"]), list(result.sha256)) == (approx(DISC_UNBALANCE), ["b.stpZ"])
    path.write_bytes(raw[: len(raw) // 2])
    with refused("damaged-file"):
        cadbal.check(path)
    if packing == "gzip":
        raw = gzip.compress(bytes(2**26)) * 33  # no trailer tells the sum of the members
    else:
        struct.pack_into("<I", raw, raw.rindex(b"PK\x01\x02") + 24, 3 * 2**30)
    path.write_bytes(raw)
    with refused("over-limit"):
        cadbal.check(path)


def test_step_instances_are_counted_before_they_are_placed(tmp_path):
    path = step(disc(), tmp_path / "a.step")
    usages = "".join(
        f"#{9100 + 2 * n + k}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('#1','it''s',$,#{9000 + n},\n#{9001 + n},$);"
        for n in range(24)
        for k in (0, 1)
    )
    path.write_text(path.read_text().replace("ENDSEC;\nEND-ISO", usages + "ENDSEC;\nEND-ISO"))
    with refused("over-limit"):
        cadbal.check(path)


def test_a_hidden_solid_is_named(tmp_path):
    text = (path := step(disc(), tmp_path / "a.step")).read_text()
    solid = re.search(r"(#\d+) = MANIFOLD_SOLID", text)[1]
    hiding = f"#9001=STYLED_ITEM('',(),{solid});#9002=INVISIBILITY((#9001));"
    path.write_text(text.replace("ENDSEC;\nEND-ISO", hiding + "ENDSEC;\nEND-ISO"))
    assert has(cadbal.check(path), "hidden-solids")

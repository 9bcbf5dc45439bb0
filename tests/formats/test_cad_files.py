import math
import re

import cadquery as cq
import numpy as np
import pytest
from OCP.IGESControl import IGESControl_Writer
from pytest import approx

import cadbal
from tests.parts import DISC_UNBALANCE, TWO_DISCS, cylinder, disc, step, two_discs
from tests.support import STEEL, has, refusal, refused, vector


def bodies(result, key="name"):
    return [body[key] for body in result["model"]["bodies"]]


@pytest.fixture
def assembly(tmp_path):
    """Nested, with one part used twice, a name that ends in _part, and a name that is not ASCII."""
    slug = cylinder(4, 0, 5)
    inner = cq.Assembly(name="slugs", loc=cq.Location((0, 0, 12)))
    inner.add(slug, name="Slug_part", loc=cq.Location((40, 0, 0))).add(
        slug, name="other", loc=cq.Location((0, 20, 0))
    )
    whole = cq.Assembly(name="rotor").add(disc(), name="WHEEL", color=cq.Color(0, 0, 1)).add(inner)
    path = tmp_path / "Rötor v2.STEP"
    whole.export(str(path), "STEP")
    path.write_text(path.read_text().replace("WHEEL", r"L\X2\00E4\X0\ufer \X2\8F6E\X0\ A"))
    return path


SLUG = math.pi * 16 * 5


def test_nested_instances_are_placed(assembly):
    result = cadbal.check(assembly, material="steel")
    assert bodies(result) == ["Läufer 轮 A", "Slug_part", "Slug_part"]
    assert vector(result["before"]) == approx(DISC_UNBALANCE + STEEL * SLUG * (40 + 20j))


@pytest.mark.parametrize(
    ("include", "numbers"), [([1, "3"], [1, 3]), (["l*"], [1]), (["slugs", "Läufer 轮 A"], [1, 2, 3])]
)
def test_choosing_bodies(assembly, include, numbers):
    assert bodies(cadbal.inspect(assembly, include=include), "number") == numbers


def test_densities_by_name_and_by_weighed_mass(assembly):
    job = {"model": {"file": assembly, "materials": {"Slug*": "heavy metal"}, "masses": {"3": "2 g"}}}
    result = cadbal.check(job)
    assert bodies(result, "density_source") == ["assumed", "job", "weighed"]
    assert bodies(result, "mass_kg")[1:] == approx([17.5e-6 * SLUG, 0.002])
    assert has(result, "unknown-density")
    with refused("unknown-body", nearest="Slug_part"):
        cadbal.check(assembly, include=["slugpart"])


def test_names_colours_densities_and_idle_bodies_survive_balancing(assembly, tmp_path):
    job = {
        "model": {"file": assembly, "material": "brass", "exclude": [3]},
        "correction": {"material": "lead"},
    }
    result = cadbal.balance(job, tmp_path / "out", rpm=3000, grade=2.5, bearings=[])
    again = cadbal.inspect(tmp_path / "out/balanced.step")
    assert bodies(again) == ["Läufer 轮 A", "Slug_part", "Slug_part", "counterweight-1"]
    assert bodies(again, "density_kg_m3") == approx([8500, 8500, 7850, 11340])
    assert again.bodies[0].colour == approx((0, 0, 1), abs=1e-6)
    assert [name for _, name in again.bodies[1].parents] == ["rotor", "slugs"]
    assert cadbal.check(tmp_path / "out/balanced.toml")["before"] == result["after"]
    # A material for the whole part must not turn the lead weight into brass.
    assert (
        cadbal.check(
            tmp_path / "out/balanced.step", material="brass", include=[1, 2], rpm=3000, grade=2.5, bearings=[]
        ).status
        == "pass"
    )


def test_several_roots_in_inches(tmp_path):
    from OCP.Interface import Interface_Static
    from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer

    writer = STEPControl_Writer()
    Interface_Static.SetCVal_s("write.step.unit", "INCH")
    try:
        for shape in (disc(), cylinder(4, 12, 17, 40)):
            writer.Transfer(shape.wrapped, STEPControl_AsIs)
        writer.Write(str(tmp_path / "inch.stp"))
        result = cadbal.balance(tmp_path / "inch.stp", tmp_path / "out", material="steel")
    finally:
        Interface_Static.SetCVal_s("write.step.unit", "MM")
    assert "INCH" in (tmp_path / "inch.stp").read_text()
    assert vector(result["before"]) == approx(DISC_UNBALANCE + STEEL * SLUG * 40)
    assert "INCH" not in (tmp_path / "out/balanced.step").read_text()


@pytest.mark.parametrize("kind", ["iges faces", "iges solid", "brep", "binary brep"])
def test_iges_and_brep(kind, tmp_path):
    path = tmp_path / ("part.igs" if "iges" in kind else "part.brep")
    if "iges" in kind:
        writer = IGESControl_Writer("MM", int("solid" in kind))
        writer.AddShape(two_discs().wrapped)
        writer.Write(str(path))
    else:
        (two_discs().exportBin if "binary" in kind else two_discs().exportBrep)(str(path))
    assert vector(cadbal.check(path, material="steel")["before"]) == approx(
        sum(u for _, u in TWO_DISCS), rel=1e-4
    )
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with refused("cut-short"):
        cadbal.check(path)


def test_a_reversed_solid_is_mended():
    result = cadbal.check(cq.Solid(disc().Solids()[0].wrapped.Reversed()), material="steel")
    assert vector(result["before"]) == approx(DISC_UNBALANCE)
    assert has(result, "inside-out")


def test_a_stray_sheet_is_ignored_and_named(tmp_path):
    sheet = cq.Face.makePlane(30, 30, (80, 0, 0))
    result = cadbal.check(
        step(cq.Compound.makeCompound([disc(), sheet]), tmp_path / "a.step"), material="steel"
    )
    assert vector(result["before"]) == approx(DISC_UNBALANCE)
    assert has(result, "open-surface", area_mm2=900.0)


def test_loose_faces_are_sewn_and_keep_their_cavity():
    hollow = cylinder(30, 0, 20).cut(cylinder(5, 5, 15, 10))
    assert cadbal.inspect(cq.Compound.makeCompound([f.copy() for f in hollow.Faces()]))["model"][
        "volume_mm3"
    ] == approx(math.pi * (18000 - 250))


def test_a_solid_that_lacks_a_face_is_refused(tmp_path):
    path = step(
        cq.Compound.makeCompound([disc(), cq.Solid.makeBox(5, 5, 5, (20, 20, 12))]), tmp_path / "a.step"
    )
    head, mark, tail = path.read_text().rpartition("CLOSED_SHELL('',(")
    path.write_text(head + mark + re.sub(r"^#\d+,", "", tail))
    with refused("solids-lost"):
        cadbal.check(path)


def test_a_slight_overlap_has_no_digits_of_noise():
    lug = cq.Solid.makeBox(2, 2, 2, (20, 20, 11.998))  # 0.008 mm³ of it lies in the disc
    result = cadbal.check([disc(), lug], material="steel")
    assert has(result, "overlap", size="less than 0.001 g")


@pytest.mark.parametrize("interference", [0, 0.02, 1])
def test_a_press_fit_is_reported_with_its_amount(interference):
    result = cadbal.check(
        [disc(), cylinder(8 + interference, -40, 50).rotate((0, 0, 0), (0, 0, 1), 3)], material="steel"
    )
    volume = math.pi * ((8 + interference) ** 2 - 64) * 12
    assert has(result, "overlap", volume_mm3=volume) if interference else not has(result, "overlap")


def test_a_stand_is_left_out_and_named():
    stand = cq.Solid.makeBox(30, 90, 10, (-15, -75, 5)).cut(cylinder(12, 0, 20))
    result = cadbal.check([two_discs(), stand], material="steel")
    assert [body["role"] for body in result["machine"]["bodies"]] == ["rotor", "stationary"]
    assert has(result, "bodies-left-out")


@pytest.mark.parametrize(
    ("content", "expected"),
    [(b"", refusal("empty-file")), (b"hello", refusal("wrong-format")), (None, refusal("cut-short"))],
)
def test_damaged_step(content, expected, tmp_path):
    path = step(disc(), tmp_path / "a.step")
    path.write_bytes(path.read_bytes()[:3000] if content is None else content)
    with expected():
        cadbal.check(path)


@pytest.mark.parametrize("seed", range(6))
def test_the_gaps_of_sewn_faces_are_in_the_uncertainty(seed, tmp_path):
    rotor, rng = cylinder(10, 0, 120).fuse(cylinder(50, 50, 70)).clean(), np.random.default_rng(seed)
    writer = IGESControl_Writer("MM", 0)
    for face in rotor.Faces():
        writer.AddShape(face.translate(cq.Vector(*rng.uniform(-0.005, 0.005, 3))).wrapped)
    writer.Write(str(tmp_path / "a.igs"))
    before = cadbal.check(tmp_path / "a.igs", material="steel").before
    assert before.unbalance_g_mm < before.uncertainty_g_mm < 0.03 * before.mass_kg * 1e3

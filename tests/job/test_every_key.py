"""Every job key and method option changes the answer, or else is refused or named in a warning."""

import functools
import re

import cadquery as cq
import pytest

import cadbal
from cadbal.commands.schema import json_schema
from cadbal.correction.method import METHODS
from cadbal.registry import installed
from tests.corrections.rotors import crank
from tests.job.key_cases import (
    EFFECTS,
    ENGINE,
    FIELD,
    FIXED,
    LOCOMOTIVE,
    LUMPED,
    MOUNTS,
    OPTIONS,
    UNKNOWN,
    WEIGHED,
    changed,
)
from tests.machines import drawn_mechanisms as drawn
from tests.parts import cylinder, disc, gmsh_mesh, step, stl
from tests.support import ROOT, contents, has, polar, refused, values_of

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, around = tmp_path_factory.mktemp("keys"), [polar(42, 10 + 45 * k) for k in range(8)]
    eyes = [cylinder(20, 0, 10), cylinder(12, 0, 10, 140)]
    beam = cylinder(4, 0, 140).rotate((0, 0, 0), (0, 1, 0), 90).translate((0, 0, 5))
    rod = beam.fuse(*eyes).cut(cylinder(15, 0, 10), cylinder(8, 0, 10, 140)).clean()
    for name, shape in {
        "disc": disc(),
        "light-crank": crank(50),
        "heavy-crank": crank(),
        "bolted": disc().cut(*[cylinder(2, -1, 13, p.real, p.imag) for p in around]),
        "housing": cylinder(70, -30, 42).cut(cylinder(52, -2, 14), cylinder(36, -31, 43)),
    }.items():
        step(shape, folder / f"{name}.step")
    step(cq.Compound.makeCompound([cylinder(8, -40, 60), disc()]), folder / "pair.step")
    step(cq.Compound.makeCompound([disc(), disc().scale(0.5).translate((200, 0, 0))]), folder / "shafts.step")
    step(cq.Compound.makeCompound([rod, cylinder(15, 0, 10).cut(cylinder(13, 0, 10))]), folder / "rod.step")
    drawn.assembly(drawn.vibrator()).export(str(folder / "vibrator.step"))
    drawn.assembly(drawn.scotch_yoke()).export(str(folder / "yoke.step"))
    stl(disc(), folder / "disc.stl"), stl(rod, folder / "rod.stl")
    for name, peak in (("pressure", 50), ("other", 70)):
        rows = (f"{angle},{1 + peak * (angle < 40)},{2 + (angle < 90)}" for angle in range(0, 720, 10))
        (folder / f"{name}.csv").write_text("\n".join(["angle,a,b", *rows]))
    (folder / "other.json").write_text(
        (ROOT / "tests/data/coefficients-1.json").read_text().replace("7", "8")
    )
    return folder


@pytest.fixture
def answer(folder, tmp_path, monkeypatch):
    """A job's figures and load files, without its words."""
    monkeypatch.chdir(folder)

    def run(command, job):
        if job.get("loads", {}).get("mesh") and not (mesh := folder / "disc.inp").exists():
            text = gmsh_mesh("disc.step", mesh, 12).read_text()
            mesh.write_text(f"{text}\n*NSET,NSET=few,GENERATE\n1,60\n*NSET,NSET=more,GENERATE\n1,90\n")
        result = getattr(cadbal, command)(job, *[tmp_path] * (command == "loads"))
        figures = {
            key: value
            for key, value in result.items()
            if key not in ("findings", "warnings", "assumptions", "sha256")
        }
        return figures, [contents(tmp_path)[name] for name in result.outputs if name != "result.json"]

    return run


@pytest.mark.parametrize(("command", "job", "others"), EFFECTS, ids=[next(iter(row[2])) for row in EFFECTS])
def test_each_key_changes_the_answer(command, job, others, answer):
    plain = answer(command, job)
    assert answer(command, job) == plain
    assert [
        key for key, value in others.items() if answer(command, changed(job, {key: value})) == plain
    ] == []


@pytest.mark.parametrize(
    ("job", "others"),
    OPTIONS,
    ids=[f"{job['correction']['method']}-{next(iter(keys))}" for job, keys in OPTIONS],
)
def test_each_option_of_each_method_changes_the_correction(job, others, answer):
    def made(changes):
        return answer("balance", changed(job, changes))[0]["corrections"]

    plain = made({})
    assert [key for key, value in others.items() if made({f"correction.{key}": value}) == plain] == []


@pytest.mark.parametrize(("command", "job", "key", "value"), FIXED, ids=[row[2] for row in FIXED])
def test_a_key_with_one_possible_value_refuses_another(command, job, key, value, answer):
    with pytest.raises(cadbal.CadbalError, match=f"{key}|{value}"):
        answer(command, changed(job, {key: value}))


def keys_of(schema, definitions, path=""):
    schema = definitions[schema["$ref"].split("/")[-1]] if "$ref" in schema else schema
    inner = [*schema.get("anyOf", ()), *(schema.get(key) for key in ("items", "additionalProperties"))]
    found = {key for part in inner if isinstance(part, dict) for key in keys_of(part, definitions, path)}
    for name, part in schema.get("properties", {}).items():
        found |= keys_of(part, definitions, f"{path}{name}.") or {path + name}
    return found


def test_no_key_and_no_option_is_missing_from_these_tests():
    schema = json_schema("job")
    tried = {re.sub(r"links\.\w+", "links", key) for _, _, others in EFFECTS for key in others}
    assert keys_of(schema, schema["$defs"]) - tried == {key for _, _, key, _ in FIXED}
    for method in installed("corrections"):
        tried = {key for job, others in OPTIONS if job["correction"]["method"] == method for key in others}
        assert set(METHODS.load(method).settings.model_fields) == tried


@pytest.mark.parametrize(
    ("command", "job", "key", "value"),
    [
        ("balance", LUMPED, "correction.clearance", 2),
        ("balance", LUMPED, "correction.max_thickness", 2),
        ("balance", LUMPED, "rotor.slabs", 2),
        ("balance", LUMPED, "workshop", {"length_step": 1}),
        ("balance", LOCOMOTIVE, "keep_out", [{}]),
        ("balance", UNKNOWN, "engine.balance_factor", 0.5),
        ("field", FIELD, "rotor.bearings", [0, 9]),
        ("field", FIELD, "field.influence_per", 2),
        ("shake", ENGINE, "engine.bore", 80),
        ("shake", ENGINE, "engine.balance_secondary", True),
        ("shake", WEIGHED, "engine.rod.material", "steel"),
        ("shake", MOUNTS, "mounts.absorber.pivot_radius", 9),
        ("loads", LUMPED, "loads.element_size", 2),
        ("loads", LUMPED, "loads.angles", [9]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_key_that_can_do_nothing_is_named(command, job, key, value, tmp_path):
    run = functools.partial(getattr(cadbal, command), output=tmp_path)
    assert not has(run(job), "unused-key")
    assert key.split(".")[-1] in values_of(run(changed(job, {key: value})), "unused-key")["key"]


@pytest.mark.parametrize("command", ["inspect", "check", "balance"])
@pytest.mark.parametrize("table", ["correction", "plane"])
def test_a_misspelt_key_is_refused_by_every_command(command, table):
    with refused("unknown-key", nearest="max_mass", written="max_mas"):
        getattr(cadbal, command)(changed(LUMPED, {f"{table}.max_mas": 1}))


@pytest.mark.parametrize(
    "keys",
    [
        {"method": "sector", "bolt": "M4"},
        {"method": "sector", "bolts": 2, "seat": "flank"},
        {"method": "sector", "thickness": 3, "max_thickness": 2},
        {"method": "sector", "max_depth": 2},
        {"method": "drill", "drills": "inch", "diameter": 5},
        {"method": "mill", "form": "pocket", "width": 4},
        {"method": "weights", "positions": [0, 90], "count": 4},
        {"method": "weights", "max_per_position": 2},
    ],
    ids=lambda keys: "-".join(keys),
)
def test_options_that_cannot_both_hold_are_refused(keys):
    with pytest.raises(cadbal.CadbalError, match=list(keys)[-1]):
        cadbal.check(LUMPED | {"correction": keys, "plane": []})


@pytest.mark.parametrize(
    "keys", [{"method": "drill", "direction": "radial"}, {"method": "mill", "form": "flat"}]
)
def test_a_rim_on_a_model_has_its_own_radius(keys):
    with refused("radius-unsuited"):
        cadbal.balance(disc(), job={"correction": keys | {"radius": 40}})

import json
import math

import cadquery as cq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

import cadbal
from cadbal.processes import CORES_ARE_BUSY
from tests.parts import TILT, TWO_DISCS, cylinder, two_discs
from tests.support import STEEL, has, real_model, vector

PI = math.pi


def measured(shape):
    return cadbal.inspect(shape, material="steel", axis="z")["model"]


@pytest.mark.parametrize(
    ("make", "volume", "centre"),
    [
        (lambda: cq.Solid.makeBox(10, 20, 30), 6000, (5, 10, 15)),
        (lambda: cylinder(50, 0, 20), PI * 50000, (0, 0, 10)),
        (lambda: cq.Solid.makeCone(30, 0, 40), PI * 12000, (0, 0, 10)),
        (lambda: cq.Solid.makeSphere(40), 2 * PI * 64000 / 3, (0, 0, 15)),
        (lambda: cq.Solid.makeTorus(40, 10), 2 * PI**2 * 4000, (0, 0, 0)),
        (lambda: cq.Solid.makeCylinder(30, 10, angleDegrees=180), PI * 4500, (0, 40 / PI, 5)),
        (lambda: cq.Workplane().center(7, 0).ellipse(40, 25).extrude(9).val(), PI * 9000, (7, 0, 4.5)),
        (
            lambda: cq.Solid.makeBox(20, 20, 20).cut(cq.Solid.makeSphere(5, (10, 10, 12), angleDegrees1=-90)),
            8000 - 500 * PI / 3,
            (10, 10, 10 - 2 * (500 * PI / 3) / (8000 - 500 * PI / 3)),
        ),
    ],
    ids=["box", "cylinder", "cone", "dome", "torus", "half", "ellipse", "cavity"],
)
@pytest.mark.parametrize("as_splines", [False, True])
def test_closed_forms(make, volume, centre, as_splines):
    shape = make().toNURBS() if as_splines else make()
    model = measured(shape.moved(TILT))
    assert model["volume_mm3"] == approx(volume, rel=1e-7)
    assert model["centre_of_mass_mm"] == approx(cq.Vertex.makeVertex(*centre).moved(TILT).toTuple(), abs=1e-5)
    assert model["centre_uncertainty_mm"] < 1e-4


def along(edge, integrand):
    curve = edge._geomAdaptor()
    knots = np.linspace(curve.FirstParameter(), curve.LastParameter(), 30)

    def at(t):
        return integrand(*curve.Value(t).Coord(), *curve.DN(t, 1).Coord())

    return sum(quad(at, a, b, epsabs=1e-9)[0] for a, b in zip(knots, knots[1:]))  # noqa: RUF007


def test_an_extruded_spline_against_greens_theorem():
    cam = cq.Workplane().spline([(40, 0), (0, 30), (-25, 0), (0, -28)], periodic=True, makeWire=True)
    edge = cam.val().Edges()[0]
    area = along(edge, lambda x, y, z, dx, dy, dz: x * dy)
    centre = along(edge, lambda x, y, z, dx, dy, dz: x * x / 2 * dy) / area
    model = measured(cam.extrude(10))
    assert model["volume_mm3"] == approx(10 * area, rel=1e-8)
    assert model["centre_of_mass_mm"][0] == approx(centre, abs=1e-6)


def test_a_revolved_spline_against_discs():
    edge = cq.Edge.makeSpline([cq.Vector(x, 0, z) for x, z in [(20, 0), (35, 10), (25, 25), (10, 40)]])
    outline = cq.Workplane("XZ").lineTo(20, 0).spline([(35, 10), (25, 25), (10, 40)], includeCurrent=True)
    result = cadbal.inspect(outline.lineTo(0, 40).close().revolve(360, (0, 0), (0, 1)), material="steel")
    assert result["model"]["volume_mm3"] == approx(
        along(edge, lambda x, y, z, dx, dy, dz: PI * x * x * dz), rel=1e-8
    )
    assert result["before"]["eccentricity_um"] < 1e-3


def test_the_inertia_tensor_of_a_tilted_box():
    mass, turn = (
        7.85e-6 * 6000,
        np.array([[TILT.wrapped.Transformation().Value(i, j) for j in (1, 2, 3)] for i in (1, 2, 3)]),
    )
    expected = turn @ np.diag([400 + 900, 100 + 900, 100 + 400]) @ turn.T * mass / 12
    assert measured(cq.Solid.makeBox(10, 20, 30).moved(TILT))["inertia_kg_mm2"] == approx(expected, abs=1e-9)


def test_static_and_couple_unbalance():
    before = cadbal.check(two_discs(), material="steel", bearings=[10, 190])["before"]
    assert vector(before) == approx(sum(u for _, u in TWO_DISCS), rel=1e-8)
    assert vector(before["bearings"][1]) == approx(sum(u * (z - 10) / 180 for z, u in TWO_DISCS), rel=1e-8)


@given(
    st.tuples(*[st.floats(-2000, 2000)] * 3),
    st.tuples(st.floats(0.1, 1), st.floats(-1, 1), st.floats(-1, 1)),
    st.floats(0, 360),
)
def test_moving_and_turning_change_no_unbalance(shift, about, angle):
    before = cadbal.check(two_discs().moved(cq.Location(shift, about, angle)), material="steel")["before"]
    assert before["unbalance_g_mm"] == approx(abs(sum(u for _, u in TWO_DISCS)), rel=1e-6)
    shares = [abs(sum(u * (z - a) / (b - a) for z, u in TWO_DISCS)) for a, b in ((25, 175), (175, 25))]
    assert sorted(b["unbalance_g_mm"] for b in before["bearings"]) == approx(sorted(shares), rel=1e-6)


@pytest.mark.parametrize("corner", [(-100, -100, 60), (4, -100, -10)])
def test_splitting_changes_no_unbalance(corner):
    tool = cq.Solid.makeBox(300, 300, 300, corner)
    result = cadbal.check([two_discs().cut(tool), two_discs().intersect(tool)], material="steel")
    assert vector(result["before"]) == approx(sum(u for _, u in TWO_DISCS), rel=1e-7)
    assert not has(result, "overlap")


@pytest.mark.parametrize("busy", ["", "1"], ids=["in threads", "in one thread"])
def test_slabs_of_an_offset_sphere(busy, monkeypatch):
    monkeypatch.setenv(CORES_ARE_BUSY, busy)
    sphere = cq.Solid.makeSphere(30, (4, 3, 0), angleDegrees1=-90)
    result = cadbal.inspect(sphere, material="steel", axis="z", slabs=25)
    for slab in result["slabs"]:
        a, b = slab["from_mm"], slab["to_mm"]
        mass = STEEL * quad(lambda z: PI * (900 - z * z), a, b)[0]
        polar = STEEL * quad(lambda z: PI * (900 - z * z) * ((900 - z * z) / 2 + 25), a, b)[0]
        largest = STEEL * PI * 900 * (b - a)
        assert slab["mass_kg"] * 1e3 == approx(mass, abs=1e-3 * largest)
        assert vector(slab) == approx(mass * (4 + 3j), abs=5e-3 * largest)
        assert slab["polar_inertia_kg_mm2"] * 1e3 == approx(polar, abs=1e-3 * largest * 475)
    assert sum(slab["mass_kg"] for slab in result["slabs"]) == approx(result["model"]["mass_kg"], rel=1e-12)
    assert sum(map(vector, result["slabs"])) == approx(vector(result["before"]), rel=1e-11)


def test_default_slabs_follow_the_steps():
    slabs = cadbal.inspect(two_discs(), material="steel")["slabs"]
    assert [slab["to_mm"] for slab in slabs] == approx([50, 74, 126, 150, 200])
    mass = STEEL * PI * 100 * 50 / 1e3
    assert slabs[0]["diametral_inertia_kg_mm2"] == approx(mass * (300 + 2500) / 12, rel=1e-4)
    assert vector(slabs[1]) == approx(TWO_DISCS[0][1], rel=1e-4)


def test_the_callers_shape_is_not_changed():
    shape = cylinder(50, 0, 20)
    cadbal.inspect(shape, material="steel")
    assert shape.BoundingBox().xlen == approx(100, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "key", "inch"),
    [("truth-nist-ctc01-ap242.stp", "NIST Test Case 1", 1), ("truth-dm1-id-214.stp", "dm1", 25.4)],
)
def test_the_figures_that_other_cad_systems_embed(name, key, inch):
    listed = {entry["file"]: entry for entry in json.loads(real_model("models.json").read_text())}
    truth, result = listed[name]["embedded_properties"][key], cadbal.inspect(real_model(name))
    assert result["model"]["volume_mm3"] == approx(truth["volume"]["value"] * inch**3, rel=1e-5)
    assert result["model"]["centre_of_mass_mm"] == approx(np.array(truth["centroid"]) * inch, abs=1e-4)
    assert result["axis"] is None

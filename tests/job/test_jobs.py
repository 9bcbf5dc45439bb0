import numpy as np
import pytest
from pytest import approx

import cadbal
from cadbal.job.pressure import read_pressure
from cadbal.job.quantities import quantity
from cadbal.notes import Notes
from tests.parts import disc, step
from tests.support import refusal


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("3.5 in", "length", 88.9),
        ("1/2 in", "length", 12.7),
        ("2 ft", "length", 609.6),
        ("5 µm", "length", 0.005),
        ("600 g", "mass", 0.6),
        ("1 oz", "mass", 0.028349523),
        ("50 Hz", "speed", 3000),
        ("3000 1/min", "speed", 3000),
        ("90°", "angle", 90),
        ("1 oz·in", "unbalance", 720.0779),
        ("2 g-cm", "unbalance", 20),
        ("0.283 lb/in³", "density", 7833.413),
        ("7.85 g/cm3", "density", 7850),
        ("100 psi", "pressure", 0.6894757),
    ],
)
def test_quantities(text, kind, value):
    assert quantity(text, kind) == approx(value)


@pytest.mark.parametrize(
    "value", ["3,5", "1 000", "5 kg", "nan", float("inf"), True, "9**9**9", "1/0 in", "2 m^999999999", [1]]
)
def test_what_is_no_length_is_refused(value):
    with pytest.raises(ValueError, match=r"length|ambiguous"):
        quantity(value, "length")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_job_as_windows_saves_it(encoding, tmp_path):
    (tmp_path / "Pièces 2").mkdir()
    step(disc(), tmp_path / "Pièces 2/Disc.STEP")
    text = (
        "[model]\nfile = 'pièces 2\\disc.step'\nmaterial = 'Stainless Steel'\n[rotor]\nrpm = "
        "3000\ngrade = 'G 6,3'\n"
    )
    (tmp_path / "JOB.TOML").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    result = cadbal.check(tmp_path / "JOB.TOML")
    assert (result["tolerance"], result["model"]["bodies"][0]["density_kg_m3"]) == ("G6.3", 7950)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[rotor]\nrmp = 3", refusal("unknown-key", nearest="rpm", written="rmp", key="rotor")),
        ("[rotr]", refusal("unknown-key", nearest="rotor")),
        ("[[mass]]\nmass = -1\nradius = 1", refusal("negative", key="mass 1, mass")),
        ("[[mass]]\nmass = nan\nradius = 1", refusal("not-finite")),
        ('[[mass]]\nmass = "3 mm"\nradius = 1', refusal("unknown-unit")),
        ("[mass]\nmass = 1", refusal("bad-value", naming="double brackets")),
        ('[model]\nfile = "parts\\disc.step"', refusal("not-toml", naming="single quotes")),
        ('[model]\nfile = "parts\\rotor.step"', refusal("backslash-escape")),
        (
            "[[mass]]\nmass = 1\nradius = 1\n[[plane]]\nposition = 0\nradius = 1\nmax_mas = 1",
            refusal("unknown-key", nearest="max_mass"),
        ),
        ("[engine]\ncrank_radius = 50\nrod_length = 40\nreciprocating_mass = 1", refusal("rod-too-short")),
        ("schema = 2", refusal("bad-value", key="schema")),
    ],
)
def test_mistakes_are_named(text, expected, tmp_path):
    (tmp_path / "job.toml").write_text(text)
    with expected():
        cadbal.balance(tmp_path / "job.toml")


ROWS = [(angle, 1.5 + angle / 100) for angle in range(0, 360, 30)]


def table(row, head="angle,pressure (bar)"):
    return "\n".join([head, *(row.format(a=a, p=p, c=str(p).replace(".", ",")) for a, p in ROWS)])


@pytest.mark.parametrize(
    "text",
    [
        table("{a},{p}"),
        table("{a};{c};;", "sep=;\nTest 7;;;\n;;;\nWinkel [°KW];Druck [bar];;") + "\n;;;\n",
        table('"{a}","{c}"'),
        table("{p}\t7\t{a}", "p, bar\tgear\tcrank angle"),
        table("{a}  {p}", "deg bar") + "\n360 1.5",
        table("{a},{p}", "angle,pressure\ndeg,bar"),
    ],
)
def test_pressure_tables_as_spreadsheets_save_them(text, tmp_path):
    (tmp_path / "p.csv").write_text(text, "utf-16")
    assert approx(np.array(ROWS)) == np.array(
        read_pressure(tmp_path / "p.csv", None, None, 360, Notes())
    ).T * [1, 10]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (table("{a},{p}", "angle,pressure"), refusal("needs-unit")),
        (table("{a},{c}"), refusal("too-many-cells")),
        (table("{a};1,250", "angle;kPa"), refusal("ambiguous-value")),
        (table("{a},{p}").replace("90,2.4", "90,#N/A"), refusal("not-a-number", naming="line 5")),
        (
            table("{a},{p}").replace("\n0,1.5", "\n0,NaN") + "\n360,1.5",
            refusal("not-a-number", naming="line 2"),
        ),
        (table("{a},{p}").partition("240")[0], refusal("not-a-cycle")),
    ],
)
def test_doubtful_pressure_tables_are_refused(text, expected, tmp_path):
    (tmp_path / "p.csv").write_text(text)
    with expected():
        read_pressure(tmp_path / "p.csv", None, None, 360, Notes())

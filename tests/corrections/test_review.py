"""The review against a method that ignores every protected place. Each result is in balance."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import cadbal
from cadbal.correction.method import METHODS
from cadbal.sdk.cad import rod
from cadbal.sdk.corrections import MATERIALS, Design, MethodSettings, Operation, angle_of, polar
from tests.corrections import rotors
from tests.corrections.rotors import heavy_spot
from tests.parts import cylinder, disc
from tests.support import has, operations

STEEL = MATERIALS["steel"]


@dataclass(frozen=True)
class Reckless:
    """A method and its one site: a round weight or hole on one face, as long as the correction needs."""

    position: float
    side: int
    radius: float
    diameter: float
    cuts: bool = False
    description = limit = "reckless"
    settings = MethodSettings

    def sites(self, workpiece, settings, position):
        return [self]

    def capacity(self, angles):
        return np.full(len(angles), 1e3)

    def design(self, correction, steps, previous):
        area, sense = np.pi * self.diameter**2 / 4, -1 if self.cuts else 1
        length = steps.mm(abs(correction) / (STEEL.density * area * self.radius))
        angle, way = angle_of(sense * correction), sense * self.side
        solid = rod(polar(self.radius, angle), self.diameter, self.position, self.position + way * length)
        made = Operation(
            "hole" if self.cuts else "lump", self.position, way, angle, self.radius, length, self.diameter
        )
        return Design(
            (
                replace(made, cut=solid, cut_volume=area * length)
                if self.cuts
                else replace(made, piece=solid, material=STEEL),
            )
        )


def wheel():
    return cylinder(60, 0, 20).cut(cylinder(10, 0, 20))


def on_journals():
    return rotors.one(cylinder(60, 0, 20).fuse(cylinder(15, -25, 45)))


def two_discs():
    return rotors.one(
        cylinder(60, 0, 20).fuse(cylinder(20, 20, 35), cylinder(60, 35, 45)).cut(cylinder(8, 0, 45))
    )


def drum():
    return cylinder(60, 0, 60).cut(cylinder(52, 8, 52))


def reviewed(monkeypatch, part, method, grams, at, **options):
    original = type(METHODS).load
    monkeypatch.setattr(
        type(METHODS), "load", lambda group, name: method if name == "weights" else original(group, name)
    )
    options = {"material": "steel", "rpm": 3000, "grade": 6.3, "axis": "z"} | options
    return cadbal.balance(part, job=heavy_spot(grams, 50, 0, at), method="weights", **options)


FAULTS = {
    "in the air": (wheel, Reckless(23, 1, 45, 12), 25, "attached", "no seat"),
    "on a bearing": (
        on_journals,
        Reckless(20, 1, 45, 12),
        22.5,
        "clearance",
        "in the way of the Ø30 journal",
    ),
    "on the hub": (wheel, Reckless(20, 1, 16, 11), 27, "working faces", "the Ø20 bore"),
    "in a tooth's root": (
        rotors.gear,
        Reckless(20, 1, 49, 8, True),
        10,
        "working faces",
        "cuts into the 30 teeth",
    ),
    "on a clutch face": (rotors.flywheel, Reckless(30, 1, 100, 20), 30, "working faces", "friction face"),
    "in a spoke": (rotors.spoked_wheel, Reckless(20, 1, 50, 9, True), 12, "load path", "spokes"),
    "behind a disc": (two_discs, Reckless(20, 1, 45, 8, True), 14, "can be made", "No tool reaches"),
    "at the edge": (wheel, Reckless(20, 1, 55.9, 8, True), 14, "can be made", "leaves a wall"),
    "in a closed drum": (drum, Reckless(8, 1, 40, 12), 10, "can be made", "closed space"),
    "on one face of a plate": (rotors.tooth_disc, Reckless(6, 1, 70, 25), 3, "couple", "both its faces"),
}


@pytest.mark.parametrize(("part", "method", "at", "check", "words"), FAULTS.values(), ids=FAULTS)
def test_a_balanced_part_that_cannot_be_made_or_run_fails(monkeypatch, part, method, at, check, words):
    result = reviewed(monkeypatch, part(), method, 4, at, grade=2.5, accept=["couple-not-judged"])
    assert result.after.utilisation < 1
    assert result.status == "fail"
    assert any(own["check"] == check and not own["ok"] and words in own["detail"] for own in result["review"])


def test_the_same_method_passes_where_it_does_no_harm(monkeypatch):
    result = reviewed(monkeypatch, wheel(), Reckless(20, 1, 45, 12), 4, 22)
    assert result.status == "pass"
    assert [own["check"] for own in result["review"] if own["ok"]] == [
        "attached",
        "clearance",
        "working faces",
        "load path",
        "can be made",
        "written model",
    ]


def test_a_joint_that_the_speed_would_tear_fails(monkeypatch):
    # 200 g·mm at 60,000 rpm pulls with 7.9 kN, on a seat of 113 mm².
    result = reviewed(monkeypatch, wheel(), Reckless(20, 1, 45, 12), 4, 22, rpm=60000, grade=100)
    (fault,) = (own["detail"] for own in result["review"] if not own["ok"])
    assert float(fault.split(" MPa")[0].split()[-1]) == pytest.approx(69.8, rel=0.08)


def test_a_weight_too_thin_to_weld_is_bonded():
    job = {"correction": {"thickness": 0.8}}
    result = cadbal.balance(disc(), job=job, method="sector", material="steel", rpm=3000, grade=6.3)
    assert {op["fastening"] for op in operations(result)} == {"bonded"}


def test_a_heavy_brazed_weight_is_to_be_screwed_on_too():
    job = {"engine": rotors.HEAVY, "correction": {"material": "tungsten-alloy"}}
    result = cadbal.balance(rotors.crank(), job=job, method="sector", material="steel", rpm=7000, grade=6.3)
    assert max(op["fastening_force_N"] for op in operations(result)) > 1000
    assert has(result, "weight-not-screwed", how="brazed")

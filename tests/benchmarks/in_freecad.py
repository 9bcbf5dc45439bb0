"""The time of one rebuild in FreeCAD, with cadbal already running. The add-on must be installed.

freecadcmd tests/benchmarks/in_freecad.py
"""

import runpy
import statistics
import time
from pathlib import Path

import FreeCAD
import Part
from FreeCAD import Vector
from freecad.cadbal.client import Check, Settings, Tune
from Sketcher import Constraint

ENGINE = {
    "reciprocating_mass": "286 g",
    "rotating_mass": "159 g",
    "rod_length": "105",
    "balance_factor": "55%",
}


def wheel():
    document = FreeCAD.newDocument()
    body = document.addObject("PartDesign::Body", "Wheel")
    sketch = body.newObject("Sketcher::SketchObject", "Sketch")
    for x, radius in ((-40, 4), (0, 60), (0, 10), (35, 6)):
        sketch.addGeometry(Part.Circle(Vector(x, 0), Vector(0, 0, 1), radius))
    sketch.renameConstraint(sketch.addConstraint(Constraint("Diameter", 0, 8)), "d")
    body.newObject("PartDesign::Pad", "Pad").Profile = sketch
    return document, Settings(ranges={"Sketch.Constraints.d": [4, 20]})


def crank():
    document = runpy.run_path(str(Path(__file__).parents[2] / "sample_models/freecad_crank.py"))["document"]
    return document, Settings(
        material="steel", engine=ENGINE, ranges={"WebSketch.Constraints.radius": [40, 62]}
    )


for make in (wheel, crank):
    (document, settings), seconds = make(), []
    Check([document], settings).finish()
    for _ in range(5):
        began = time.perf_counter()
        count = Tune([document], settings).finish()["evaluations"]
        seconds.append((time.perf_counter() - began) / count)
        document.undo()
    print(f"\n{make.__name__}: {statistics.median(seconds):.2f} s for each of {count} rebuilds")

"""The crank of crank_web.py as a PartDesign body. To draw it: freecad sample_models/freecad_crank.py"""

import math

import FreeCAD
import Part
from FreeCAD import Vector
from Sketcher import Constraint

RADIUS, ANGLE, THROW, BOSS = 44.0, 150.0, 30.0, 20.0
UP = Vector(0, 0, 1)

document = FreeCAD.newDocument("Crank")
sizes = document.addObject("Spreadsheet::Sheet", "Sizes")
sizes.set("A1", "web thickness")
sizes.set("B1", "=18 mm")
sizes.setAlias("B1", "thickness")
body = document.addObject("PartDesign::Body", "Crank")
document.recompute()


def sketch(name: str, height: str):
    made = body.newObject("Sketcher::SketchObject", f"{name}Sketch")
    made.setExpression("Placement.Base.z", height)
    return made


def extrude(kind: str, name: str, profile, length: str) -> None:
    made = body.newObject(f"PartDesign::{kind}", name)
    made.Profile, profile.Visibility = profile, False
    if "Sizes" in length:
        made.setExpression("Length", length)
    else:
        made.Length = length
    document.recompute()


def rod(name: str, diameter: float, height: str, length: str, x: float = 0, kind: str = "Pad") -> None:
    profile = sketch(name, height)
    profile.addGeometry(Part.Circle(Vector(x, 0), UP, diameter / 2))
    profile.renameConstraint(profile.addConstraint(Constraint("Diameter", 0, diameter)), "diameter")
    profile.addConstraint(
        Constraint("DistanceX", -1, 1, 0, 3, x) if x else Constraint("Coincident", 0, 3, -1, 1)
    )
    extrude(kind, name, profile, length)


def web(name: str, height: str):
    profile, half = sketch(name, height), math.radians(ANGLE / 2)
    weight = Part.ArcOfCircle(Part.Circle(Vector(), UP, RADIUS), math.pi - half, math.pi + half)
    boss = Part.ArcOfCircle(Part.Circle(Vector(THROW, 0), UP, BOSS), -math.pi / 2, math.pi / 2)
    below, above = Vector(0, -BOSS), Vector(0, BOSS)
    ends = (
        (weight.EndPoint, below),
        (below, boss.StartPoint),
        (boss.EndPoint, above),
        (above, weight.StartPoint),
    )
    lines = [Part.LineSegment(*pair) for pair in ends]
    profile.addGeometry([weight, *lines[:2], boss, *lines[2:]])
    profile.addConstraint(
        [
            Constraint("Radius", 0, RADIUS),
            Constraint("Angle", 0, math.radians(ANGLE)),
            Constraint("Coincident", 0, 3, -1, 1),
            Constraint("Vertical", 0, 1, 0, 2),
            *(Constraint("Block", edge) for edge in (2, 3, 4)),
            *(Constraint("Coincident", edge, 2, (edge + 1) % 6, 1) for edge in (0, 1, 4, 5)),
        ]
    )
    profile.renameConstraint(0, "radius")
    profile.renameConstraint(1, "angle")
    extrude("Pad", name, profile, "Sizes.thickness")
    return profile


web("Web", "11 mm")
rod("Pin", 30, "-11 mm", "22 mm", THROW)
other = web("OtherWeb", "-11 mm - Sizes.thickness")
for name in ("radius", "angle"):
    other.setExpression(f"Constraints.{name}", f"WebSketch.Constraints.{name}")
rod("Main", 30, "11 mm + Sizes.thickness", "22 mm")
rod("OtherMain", 30, "-33 mm - Sizes.thickness", "22 mm")
rod("Nose", 21, "33 mm + Sizes.thickness", "40 mm")
rod("PinBore", 14, "11 mm + Sizes.thickness", "22 mm + 2 * Sizes.thickness", THROW, "Pocket")

if FreeCAD.GuiUp:
    for feature in body.Group:
        feature.Visibility = feature == body.Tip
    view = FreeCAD.Gui.getDocument(document.Name).activeView()
    view.viewIsometric()
    view.fitAll()

import time
from dataclasses import replace

import FreeCAD
import Part
from common import ENGINE, HOME, crank, found, refusal, run
from freecad.cadbal.client import Check, Settings, Tune
from freecad.cadbal.dimensions import dimensions_of
from Sketcher import Constraint

RADIUS, ANGLE = "WebSketch.Constraints.radius", "WebSketch.Constraints.angle"


def state(document):
    values = {key: own.value for key, own in dimensions_of(document).items()}
    return {"values": values, "volume": round(document.Crank.Shape.Volume, 3), "undos": document.UndoCount}


class Wandering:
    """A wheel whose hole comes out `again` mm larger when a size is given twice, as a loose sketch's may."""

    def __init__(self, again):
        self.again, self.seen = again, set()

    def execute(self, item):
        size = item.Size.Value + self.again * (item.Size.Value in self.seen - {8})
        self.seen.add(item.Size.Value)
        holes = [
            Part.makeCylinder(r, 12, FreeCAD.Vector(x, 0, 0)) for r, x in ((10, 0), (6, 35), (size / 2, -40))
        ]
        item.Shape = Part.makeCylinder(60, 12).cut(holes)


def wandering(again):
    document = FreeCAD.newDocument()
    wheel = document.addObject("Part::FeaturePython", "Wheel")
    wheel.addProperty("App::PropertyLength", "Size").Size = 8
    wheel.Proxy, own = Wandering(again), {}
    tuning = Tune([document], Settings(ranges={"Wheel.Size": [4, 20]}))
    own["refusal"] = refusal(lambda: own.update(tuning.finish()))
    moment = wheel.Shape.Solids[0].CenterOfMass.x * wheel.Shape.Volume
    return own | {"size": wheel.Size.Value, "moment": moment, "undos": document.UndoCount}


def steps():
    found["wandering"] = [wandering(again) for again in (1e-4, 0.05, 1, 60)]
    document = crank()
    document.saveAs(str(HOME / "my crank.FCStd"))
    settings = Settings(rpm=6000, engine=ENGINE, material="steel")
    first = Check([document], settings)
    found["check"], found["before"] = first.finish(), state(document)
    for name, ranges in {
        "radius": {RADIUS: [40, 62]},
        "cell": {"Sizes.thickness": [10, 50]},
        "both": {RADIUS: [40, 62], ANGLE: [100, 175]},
        "short": {RADIUS: [40, 46]},
        "length": {"Nose.Length": [30, 50]},
        "broken": {"PinSketch.Constraints.diameter": [-20, 30]},
    }.items():
        result = (tuning := Tune([document], replace(settings, ranges=ranges))).finish()
        found[name] = {"result": result, "after": state(document)}
        found[name]["again"] = Check([document.Web], settings).finish()
        found[name]["is_same_process"] = tuning.process.pid == first.process.pid
        if document.UndoCount > found["before"]["undos"]:
            document.undo()
        found[name]["undone"] = state(document)

    stopped = Tune([document], replace(settings, ranges={RADIUS: [40, 62]}))
    while not stopped.done and len(stopped.rebuilt) < 2:
        time.sleep(0.001)
    stopped.cancel()
    found["stopped"] = state(document)
    abandoned = Tune([document], replace(settings, ranges={RADIUS: [40, 62]}))
    found["after_abandoned"] = Check([document], settings).finish()
    found["abandoned"] = refusal(abandoned.finish)
    driven = replace(settings, ranges={"OtherWebSketch.Constraints.radius": [40, 62]})
    found["refusals"] = [
        refusal(lambda own=own: Tune([document], own).finish()) for own in (settings, driven)
    ]
    found["asks"] = Tune([document], Settings(ranges={RADIUS: [40, 62]})).finish()
    found["asks_once_tuned"] = Tune(
        [document], replace(settings, material="", ranges={RADIUS: [40, 62]})
    ).finish()
    found["asked"] = state(document)

    document.PinSketch.addConstraint(Constraint("DistanceY", -1, 1, 0, 3, 0))
    keys = [{key for key in dimensions_of(document) if "PinSketch.Constraints" in key}]
    replace(settings, ranges={RADIUS: [40, 62, 0.5]}, command="/bin/false").save(document)
    document.save()
    FreeCAD.closeDocument(document.Name)
    found["saved"] = vars(Settings.of(document := FreeCAD.openDocument(str(HOME / "my crank.FCStd"))))
    keys.append({key for key in dimensions_of(document) if "PinSketch.Constraints" in key})
    document.PinSketch.delConstraint(1)
    keys.append({key for key in dimensions_of(document) if "PinSketch.Constraints" in key})
    found["keys"] = [len(keys[0] & own) for own in keys]


run(steps)

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from tests.support import ROOT, program

pytestmark = pytest.mark.slow

SETTINGS = """<?xml version="1.0"?><FCParameters><FCParamGroup Name="Root"><FCParamGroup Name="BaseApp">
<FCParamGroup Name="Preferences"><FCParamGroup Name="General"><FCText Name="AutoloadModule">PartWorkbench</FCText>
</FCParamGroup></FCParamGroup></FCParamGroup></FCParamGroup></FCParameters>"""
PREAMBLE = """
import json, os, traceback
import FreeCAD, Part
from FreeCAD import Vector
found = {}
def save():
    with open(os.environ["FOUND"], "w") as file:
        json.dump(found, file)
document = FreeCAD.newDocument()
document.UndoMode = 1
wheel = document.addObject("Part::Feature", "Wheel")
wheel.Shape = Part.makeCylinder(50, 12).cut(Part.makeCylinder(8, 12)).cut(Part.makeCylinder(5, 12, Vector(30, 0, 0)))
holder = document.addObject("App::Part", "Holder")
holder.addObject(wheel)
holder.Placement = FreeCAD.Placement(Vector(5, 7, 0), FreeCAD.Rotation(Vector(1, 0, 0), 20))
document.recompute()
bore = next(f"Face{n}" for n, f in enumerate(wheel.Shape.Faces, 1) if getattr(f.Surface, "Radius", 0) == 8)
"""
HEADLESS = """
from freecad.cadbal.client import BalanceError, Run, Settings, global_shape
def failure(objects, **settings):
    try:
        Run(objects, Settings(**settings)).finish()
    except BalanceError as error:
        return str(error)
found["errors"] = [failure([]), failure([wheel], material="stele"), failure([wheel], command="no-such-cadbal")]
count = len(document.Objects)
result = Run([wheel], Settings(journal=global_shape(wheel, bore))).finish()
added = [item for item in document.Objects[count:] if hasattr(item, "Shape") and item.TypeId == "Part::Feature"]
solids = [solid for item in added for solid in item.Shape.Solids]
centre = sum((s.CenterOfMass * s.Volume for s in solids), Vector()) / sum(s.Volume for s in solids)
found |= {"status": result["status"], "labels": [item.Label for item in added], "source": result["axis"]["source"]}
found["centre"] = list(holder.Placement.inverse().multVec(centre))
document.undo()
found["undone"] = [len(document.Objects) - count, wheel.Visibility]
save()
"""
WINDOWED = """
import FreeCADGui as Gui
from PySide import QtCore, QtGui
from freecad.cadbal.panel import BalancePanel
Gui.activateWorkbench("CadbalWorkbench")
found["command"] = "cadbal_Balance" in Gui.listCommands()
Gui.getMainWindow().resize(1200, 800)
Gui.Selection.addSelection(wheel, bore)
panel = BalancePanel()
Gui.Control.showDialog(panel)
panel.button.click()
found["ticks"] = 0
def tick():
    found["ticks"] += 1
    if panel.button.isEnabled():
        timer.stop()
        found["message"] = panel.message.toPlainText()
        Gui.activeDocument().activeView().viewIsometric()
        Gui.SendMsgToActiveView("ViewFit")
        QtCore.QTimer.singleShot(1200, leave)
def leave():
    QtGui.QApplication.primaryScreen().grabWindow(0).save(os.environ["FOUND"] + ".png")
    save()
    os._exit(0)
timer = QtCore.QTimer()
timer.timeout.connect(tick)
timer.start(50)
"""


def in_freecad(command, script, home):
    """FreeCAD exits 0 on an exception, so the script's findings come back in a file."""
    (home / "Mod").mkdir()
    (home / "Mod/cadbal").symlink_to(ROOT / "plugins/freecad")
    # Without its start page, which is a web view.
    (home / "user.cfg").write_text(SETTINGS)
    (home / "script.py").write_text(PREAMBLE + script)
    path = f"{os.defpath}{os.pathsep}{Path(sys.executable).parent}"
    env = {
        "PATH": path,
        "HOME": str(home),
        "FREECAD_USER_HOME": str(home),
        "FOUND": str(home / "found.json"),
        "LANG": "C.UTF-8",
    }
    done = subprocess.run(
        ["timeout", "90", *command, home / "script.py"],
        env=env,
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
    )
    assert (home / "found.json").exists(), done.stdout[-1500:] + done.stderr[-1500:]
    return json.loads((home / "found.json").read_text())


def test_headless(tmp_path):
    found = in_freecad([program("freecadcmd")], HEADLESS, tmp_path)
    assert (found["status"], found["source"], found["labels"]) == (
        "pass",
        "given",
        ["Wheel balanced"],
    )
    assert found["centre"][:2] == approx([0, 0], abs=5e-4)
    assert found["undone"] == [0, True]
    for error, words in zip(found["errors"], ("Select the solid", "Did you mean 'steel'", "was not found")):
        assert words in error


def test_the_panel_keeps_the_window_alive(tmp_path):
    found = in_freecad(
        [program("xvfb-run"), "-a", "-s", "-screen 0 1200x800x24", program("freecad")], WINDOWED, tmp_path
    )
    assert found["command"] and found["message"].startswith("PASS")
    assert found["ticks"] > 10

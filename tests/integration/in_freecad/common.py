"""For the scripts that FreeCAD runs. It exits 0 on an exception, so their findings go back in a file."""

import json
import os
import runpy
import traceback
from pathlib import Path

import FreeCAD

HOME, SAMPLES = Path(os.environ["HOME"]), Path(os.environ["SAMPLES"])
ENGINE = {
    "reciprocating_mass": "286 g",
    "rotating_mass": "159 g",
    "rod_length": "105",
    "balance_factor": "55%",
}
found = {}


def crank():
    document = runpy.run_path(str(SAMPLES / "freecad_crank.py"))["document"]
    document.UndoMode = 1
    return document


def refusal(work):
    from freecad.cadbal.client import BalanceError

    try:
        work()
    except BalanceError as error:
        return str(error)


def leave():
    (HOME / "found.json").write_text(json.dumps(found))
    os._exit(0)


def run(steps):
    """`steps` is a function or, with a window, a generator of what to wait for: a condition, or seconds."""

    def guarded(work):
        try:
            work()
        except StopIteration:
            leave()
        except BaseException:
            found["traceback"] = traceback.format_exc()
            leave()

    if not FreeCAD.GuiUp:
        guarded(steps)
        leave()
    from PySide import QtCore

    going = steps()

    def wait(until):
        if callable(until) and not until():
            found["ticks"] = found.get("ticks", 0) + 1
            QtCore.QTimer.singleShot(20, lambda: guarded(lambda: wait(until)))
        else:
            QtCore.QTimer.singleShot(
                0 if callable(until) else int(1000 * until), lambda: guarded(lambda: wait(next(going)))
            )

    wait(0.5)


def screenshot(name):
    from PySide import QtGui

    QtGui.QApplication.primaryScreen().grabWindow(0).save(str(HOME / f"{name}.png"))

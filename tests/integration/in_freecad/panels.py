import FreeCAD
import FreeCADGui as Gui
from common import ENGINE, HOME, crank, found, run, screenshot
from freecad.cadbal.panel import BalancePanel, CheckPanel, TunePanel
from pivy import coin
from PySide import QtGui


def opened(kind):
    Gui.Control.showDialog(panel := kind())
    return panel


def drawn(document):
    scene = Gui.getDocument(document.Name).activeView().getSceneGraph()
    marks = [
        mark
        for own in scene.getChildren()
        if own.getTypeId().getName() == "Annotation"
        for mark in own.getChildren()
    ]
    return [
        [mark.getName().getString(), [list(at.getValue()) for at in mark[4].point.getValues()]]
        for mark in marks
    ]


def steps():
    Gui.getMainWindow().setGeometry(0, 0, 1366, 900)
    document = crank()
    document.saveAs(str(HOME / "crank.FCStd"))
    volume = document.Crank.Shape.Volume
    Gui.activateWorkbench("CadbalWorkbench")
    names = [name for name in Gui.listCommands() if name.startswith("cadbal_")]
    found["icons"] = {
        name: not Gui.Command.get(name).getAction()[0].icon().pixmap(24).isNull() for name in names
    }
    yield 1
    Gui.SendMsgToActiveView("ViewFit")
    camera = Gui.activeDocument().activeView().getCameraNode()
    camera.position = camera.position.getValue() + camera.orientation.getValue().multVec(
        coin.SbVec3f(60, 0, 0)
    )
    panel = opened(CheckPanel)
    panel.rpm.setValue(6000)
    panel.material.setCurrentText("steel")
    for key, text in ENGINE.items():
        panel.engine[key].setText(text)
    panel.button.click()
    yield panel.button.isEnabled
    found["check"], found["drawn"] = panel.message.toPlainText(), drawn(document)
    yield 1
    screenshot("check")
    for index in (1, 2, 3):
        panel.tabs.setCurrentIndex(index)
        yield 0.2
        screenshot(f"tab-{index}")
    other = FreeCAD.newDocument("Other")
    yield 0.3
    found["elsewhere"] = [panel.verdict.text()[:11]]
    panel.button.click()
    found["elsewhere"] += [panel.message.toPlainText().partition(".")[0], panel.verdict.isVisible()]
    FreeCAD.closeDocument(other.Name)
    FreeCAD.setActiveDocument(document.Name)
    panel.reject()
    found["closed"] = drawn(document)

    panel = opened(TunePanel)
    picker = panel.dimensions.picker
    picker.activated.emit(picker.findData("WebSketch.Constraints.radius"))
    panel.button.click()
    yield panel.button.isEnabled
    found["tune"], found["radius"] = panel.message.toPlainText(), document.WebSketch.getDatum("radius").Value
    yield 1
    found["undos"], found["verdict"] = document.UndoNames, panel.verdict.text()
    screenshot("tune")
    Gui.runCommand("Std_Undo")
    yield 0.3
    found["undone"] = [document.WebSketch.getDatum("radius").Value, drawn(document)]
    found["stale"] = [panel.verdict.text()[:11], panel.dimensions.table.item(0, 1).text()]
    panel.button.click()
    Gui.Control.closeDialog()  # as FreeCAD does it, with no word to the panel
    yield 0.5

    Gui.runCommand("cadbal_Tune")
    yield 0.3
    tables = [own for own in Gui.getMainWindow().findChildren(QtGui.QTableWidget) if own.isVisible()]
    found["remembered"] = [
        own.item(0, column).text() for own in tables if own.columnCount() == 5 for column in range(4)
    ]
    Gui.Control.closeDialog()

    document.save()
    machine = FreeCAD.newDocument("Machine")
    machine.UndoMode = 1
    machine.saveAs(str(HOME / "machine.FCStd"))
    machine.addObject("App::Link", "Link").LinkedObject = document.Crank
    machine.Meta = document.Meta
    panel = opened(TunePanel)
    panel.dimensions.add("crank#WebSketch.Constraints.radius")
    panel.dimensions.table.item(0, 3).setText("2.5 in")
    panel.button.click()
    yield panel.button.isEnabled
    found["linked"] = [
        panel.message.toPlainText(),
        panel.dimensions.ranges,
        document.WebSketch.getDatum("radius").Value,
    ]
    Gui.runCommand("Std_Undo")
    yield 0.3
    found["linked"] += [document.WebSketch.getDatum("radius").Value, document.Crank.Shape.Volume - volume]
    panel.reject()
    FreeCAD.closeDocument(machine.Name)
    FreeCAD.setActiveDocument(document.Name)

    panel = opened(BalancePanel)
    yield lambda: panel.method.count() > 1
    for text in ("a.toml", ""):
        panel.job.selectAll()
        panel.job.insert(text)
        panel.job.editingFinished.emit()
        found.setdefault("job_cleared", []).append(panel.rpm.value())
    found["methods"] = [panel.method.itemText(index) for index in range(panel.method.count())]
    panel.button.click()
    FreeCAD.closeDocument(document.Name)
    yield 3


run(steps)

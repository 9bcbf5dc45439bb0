import FreeCAD
import Part
from common import found, refusal, run, screenshot
from FreeCAD import Vector
from freecad.cadbal.client import Run, Settings, global_shape

document = FreeCAD.newDocument()
document.UndoMode = 1
wheel = document.addObject("Part::Feature", "Wheel")
wheel.Shape = Part.makeCylinder(50, 12).cut(
    [Part.makeCylinder(8, 12), Part.makeCylinder(5, 12, Vector(30, 0, 0))]
)
holder = document.addObject("App::Part", "Holder")
holder.addObject(wheel)
holder.Placement = FreeCAD.Placement(Vector(5, 7, 0), FreeCAD.Rotation(Vector(1, 0, 0), 20))
document.recompute()
bore = next(f"Face{n}" for n, f in enumerate(wheel.Shape.Faces, 1) if getattr(f.Surface, "Radius", 0) == 8)


def headless():
    found["errors"] = [
        refusal(lambda: Run([], Settings())),
        refusal(lambda: Run([wheel], Settings(material="stele")).finish()),
        refusal(lambda: Run([wheel], Settings(command="no-such-cadbal"))),
        refusal(lambda: Run([wheel], Settings(command="false")).finish()),
    ]
    count = len(document.Objects)
    result = Run([wheel], Settings(journal=global_shape(wheel, bore))).finish()
    added = [item for item in document.Objects[count:] if item.TypeId == "Part::Feature"]
    solids = [solid for item in added for solid in item.Shape.Solids]
    centre = sum((s.CenterOfMass * s.Volume for s in solids), Vector()) / sum(s.Volume for s in solids)
    found.update(
        status=result["status"], labels=[item.Label for item in added], source=result["axis"]["source"]
    )
    found["centre"], found["shown"] = list(holder.Placement.inverse().multVec(centre)), wheel.Visibility
    document.undo()
    found["undone"] = [len(document.Objects) - count, wheel.Visibility]


def windowed():
    from freecad.cadbal.panel import BalancePanel

    FreeCAD.Gui.Selection.addSelection(wheel, bore)
    FreeCAD.Gui.Control.showDialog(panel := BalancePanel())
    panel.button.click()
    yield panel.button.isEnabled
    found["message"], found["source"] = (
        panel.message.toPlainText(),
        panel.run.output.joinpath("result.json").read_text(),
    )
    FreeCAD.Gui.activeDocument().activeView().viewIsometric()
    FreeCAD.Gui.SendMsgToActiveView("ViewFit")
    yield 1
    screenshot("balance")


run(windowed if FreeCAD.GuiUp else headless)

"""The workbench, and its one command."""

import FreeCAD
import FreeCADGui


class BalanceCommand:
    """FreeCAD calls these methods by name, which is why they have its capitals."""

    def GetResources(self) -> dict[str, str]:
        """The words for the menu and the toolbar. There is no icon."""
        return {
            "MenuText": "Balance…",
            "ToolTip": "Balance the selected bodies. Select a journal's face to set the axis.",
        }

    def IsActive(self) -> bool:
        """Greyed out with no document, or while any task panel is open."""
        return FreeCAD.ActiveDocument is not None and not FreeCADGui.Control.activeDialog()

    def Activated(self) -> None:
        """Open the panel, which is imported only now to keep FreeCAD's start quick."""
        from freecad.cadbal.panel import BalancePanel

        FreeCADGui.Control.showDialog(BalancePanel())


class CadbalWorkbench(FreeCADGui.Workbench):
    """The entry in FreeCAD's list of workbenches, registered when this module is imported."""

    MenuText = "cadbal"
    ToolTip = "Balance rotors and crankshafts"

    def Initialize(self) -> None:
        """Add the toolbar and the menu. FreeCAD calls it once, on the first switch to the workbench."""
        self.appendToolbar("cadbal", ["cadbal_Balance"])
        self.appendMenu("cadbal", ["cadbal_Balance"])

    def GetClassName(self) -> str:
        """The C++ class that FreeCAD requires of a workbench written in Python."""
        return "Gui::PythonWorkbench"


FreeCADGui.addCommand("cadbal_Balance", BalanceCommand())
FreeCADGui.addWorkbench(CadbalWorkbench())

"""The workbench, and its commands."""

from pathlib import Path

import FreeCAD
import FreeCADGui

_ICONS = Path(__file__).with_name("icons")


class BalanceCommand:
    """FreeCAD calls these methods by name, which is why they have its capitals."""

    def __init__(
        self, name: str = "Balance", tip: str = "Add weights or holes that balance the part."
    ) -> None:
        self.name, self.tip = name, tip

    def GetResources(self) -> dict[str, str]:
        """The words and the icon for the menu and the toolbar."""
        return {
            "MenuText": f"{self.name}…",
            "ToolTip": self.tip,
            "Pixmap": str(_ICONS / f"{self.name.lower()}.svg"),
        }

    def IsActive(self) -> bool:
        """Greyed out with no document, or while any task panel is open."""
        return FreeCAD.ActiveDocument is not None and not FreeCADGui.Control.activeDialog()

    def Activated(self) -> None:
        """Open the panel, which is imported only now to keep FreeCAD's start quick."""
        from freecad.cadbal import panel

        FreeCADGui.Control.showDialog(getattr(panel, f"{self.name}Panel")())


_COMMANDS = {
    "cadbal_Check": BalanceCommand(
        "Check", "Give the verdict, and show the axis, the bearings and the heavy side."
    ),
    "cadbal_Tune": BalanceCommand("Tune", "Set the part's own dimensions so that it is in balance."),
    "cadbal_Balance": BalanceCommand(),
}


class CadbalWorkbench(FreeCADGui.Workbench):
    """The entry in FreeCAD's list of workbenches, registered when this module is imported."""

    MenuText = "cadbal"
    ToolTip = "Balance rotors and crankshafts"
    Icon = str(_ICONS / "cadbal.svg")

    def Initialize(self) -> None:
        """Add the toolbar and the menu. FreeCAD calls it once, on the first switch to the workbench."""
        self.appendToolbar("cadbal", list(_COMMANDS))
        self.appendMenu("cadbal", list(_COMMANDS))

    def GetClassName(self) -> str:
        """The C++ class that FreeCAD requires of a workbench written in Python."""
        return "Gui::PythonWorkbench"


for _name, _command in _COMMANDS.items():
    FreeCADGui.addCommand(_name, _command)
FreeCADGui.addWorkbench(CadbalWorkbench())

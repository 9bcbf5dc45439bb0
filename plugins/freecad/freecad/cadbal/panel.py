"""The task panel."""

import FreeCAD
import FreeCADGui
from freecad.cadbal.client import BalanceError, Run, Settings, global_shape, summary
from PySide import QtCore, QtGui

_PREFERENCES = "User parameter:BaseApp/Preferences/Mod/cadbal"


def _choice(items: str, current: str) -> QtGui.QComboBox:
    box = QtGui.QComboBox(editable=True)
    box.addItems(items.split())
    box.setCurrentText(current)
    return box


class BalancePanel:
    """FreeCAD shows `form`. A timer polls the run, so that the window never blocks."""

    def __init__(self) -> None:
        self.run: Run | None = None
        self.form = QtGui.QWidget(windowTitle="Balance")
        self.rpm = QtGui.QDoubleSpinBox(minimum=1, maximum=1e6, decimals=0, value=3000, suffix=" rpm")
        self.grade = QtGui.QDoubleSpinBox(minimum=0.1, maximum=4000, decimals=1, value=6.3, prefix="G ")
        self.method = _choice("auto reshape sector drill mill plug weights", "auto")
        self.material = _choice("steel stainless-steel grey-iron aluminium titanium brass", "steel")
        self.command = QtGui.QLineEdit(FreeCAD.ParamGet(_PREFERENCES).GetString("Command", "cadbal"))
        self.button, self.files = (
            QtGui.QPushButton("Balance the selection"),
            QtGui.QPushButton("Open the drawing, report and loads"),
        )
        self.busy = QtGui.QProgressBar(maximum=0)
        self.message = QtGui.QPlainTextEdit(readOnly=True, minimumHeight=190)
        self.message.setPlainText(
            "Select the bodies that turn. To set the axis yourself, select a journal's face too."
        )
        layout = QtGui.QFormLayout(self.form)
        for label, widget in (
            ("Speed", self.rpm),
            ("Grade", self.grade),
            ("Method", self.method),
            ("Material", self.material),
            ("Command", self.command),
        ):
            layout.addRow(label, widget)
        for widget in (self.button, self.busy, self.message, self.files):
            layout.addRow(widget)
        self.busy.hide()
        self.files.hide()
        self.timer = QtCore.QTimer(self.form, interval=100)
        self.timer.timeout.connect(self._poll)
        self.button.clicked.connect(self.start)
        self.files.clicked.connect(self._open_files)

    def start(self) -> None:
        """Balance the selection, about its first selected face if any. A refusal shows in the message box."""
        selection = FreeCADGui.Selection.getSelectionEx()
        faces = [
            global_shape(s.Object, name) for s in selection for name in s.SubElementNames if "Face" in name
        ]
        FreeCAD.ParamGet(_PREFERENCES).SetString("Command", self.command.text())
        settings = Settings(
            self.rpm.value(),
            self.grade.value(),
            self.method.currentText(),
            self.material.currentText(),
            self.command.text(),
            faces[0] if faces else None,
        )
        try:
            self.run = Run([s.Object for s in selection], settings)
        except (BalanceError, OSError) as error:
            self.message.setPlainText(str(error))
            return
        self.message.setPlainText("Balancing…")
        self._set_busy(True)

    def _set_busy(self, busy: bool) -> None:
        self.busy.setVisible(busy)
        self.button.setEnabled(not busy)
        self.files.hide()
        (self.timer.start if busy else self.timer.stop)()

    def _poll(self) -> None:
        if self.run and self.run.done:
            self._set_busy(False)
            try:
                self.message.setPlainText(summary(self.run.finish()))
                self.files.show()
            except (BalanceError, ReferenceError) as error:  # the latter if the bodies were deleted meanwhile
                self.message.setPlainText(str(error))

    def _open_files(self) -> None:
        if self.run:
            QtGui.QDesktopServices.openUrl(QtCore.QUrl.fromLocalFile(str(self.run.folder / "out")))

    def getStandardButtons(self) -> int:
        """Close alone, as a plain number: PySide 2 gives an integer flag, and PySide 6 an enum."""
        buttons = QtGui.QDialogButtonBox.Close
        return int(getattr(buttons, "value", buttons))

    def reject(self) -> bool:
        """Called by Close. A run that is under way is cancelled."""
        self.timer.stop()
        if self.run and not self.run.done:
            self.run.cancel()
        FreeCADGui.Control.closeDialog()
        return True

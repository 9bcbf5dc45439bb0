"""The task panels: Check, Tune and Balance."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import FreeCAD
import FreeCADGui
import Part
from freecad.cadbal.bodies import Chain, Shape, Taken
from freecad.cadbal.client import BalanceError, Check, Run, Settings, Tune, summary
from freecad.cadbal.overlay import Overlay
from freecad.cadbal.process import Process
from freecad.cadbal.tables import BodyTable, RangeTable
from freecad.cadbal.words import Answer, headline, listed
from PySide import QtCore, QtGui

_PREFERENCES = "User parameter:BaseApp/Preferences/Mod/cadbal"
_ENGINE = {
    "reciprocating_mass": ("Reciprocating", "286 g: piston, pin, small end"),
    "rotating_mass": ("Rotating", "159 g: big end and shells"),
    "rod_length": ("Rod length", "105 mm"),
    "balance_factor": ("Balance factor", "55%"),
    "bank_angles": ("Bank angles", "0 90"),
}
_COLOURS = {"pass": "#1c8a4a", "fail": "#d6281e", "inconclusive": "#b97400", None: "#2a6fd6"}
_LEASTS = {"change": "least change", "mass": "least mass", "inertia": "least inertia"}


def _offer(box: QtGui.QComboBox, items: list[str], current: str) -> QtGui.QComboBox:
    box.clear()
    box.addItems(items)
    box.setCurrentIndex(box.findText(current))
    box.setEditText(current)
    return box


def _choice(items: list[str], current: str) -> QtGui.QComboBox:
    return _offer(QtGui.QComboBox(editable=True), items, current)


def _line(text: str, hint: str) -> QtGui.QLineEdit:
    return QtGui.QLineEdit(text, placeholderText=hint)


def _selection(document_name: str) -> tuple[list[Chain], Shape]:
    """What is selected, and the first cylindrical face of it. One such face alone only sets the axis."""
    chains, faces = [], []
    for own in FreeCADGui.Selection.getSelectionEx(document_name, 0):
        for name in own.SubElementNames or [""]:
            chains.append(tuple(own.Object.getSubObjectList(name)))
            if name.rpartition(".")[2].startswith("Face"):
                faces += Part.getShape(own.Object, name, needSubElement=True).Faces
    journal = next((face for face in faces if isinstance(face.Surface, Part.Cylinder)), None)
    return [] if journal and len(chains) == 1 else chains, journal


class _Panel:
    """FreeCAD shows `form`. A timer polls the run, so that the window never blocks."""

    work: type[Run]
    hint: str

    def __init__(self) -> None:
        self.document, self.title = FreeCAD.ActiveDocument, self.work.command.capitalize()
        self._label = self.document.Label
        self.run: Run | None = None
        self._is_busy = False
        self._judged: Settings | None = None  # those of the verdict that is on show
        self.overlay: Overlay | None = None
        self.saved = saved = Settings.of(self.document)
        self.rpm = QtGui.QDoubleSpinBox(maximum=1e6, decimals=0, suffix=" rpm", specialValueText="the job's")
        self.grade = QtGui.QDoubleSpinBox(maximum=4000, decimals=1, prefix="G ", specialValueText="the job's")
        self.rpm.setValue(saved.rpm)
        self.grade.setValue(saved.grade)
        self.method, self.material = _choice(["auto"], saved.method), _choice(["steel"], saved.material)
        self.axis = _choice(["", "x", "y", "z"], saved.axis)
        self.axis.lineEdit().setPlaceholderText("found, or a selected face's")
        self.bearings = _line(saved.bearings, "found; or positions, or none")
        self.accepted = _line(saved.accept, "answers to questions, apart by commas")
        self.job = _line(saved.job, "a .toml file, for all else")
        self.engine = {
            key: _line(saved.engine.get(key, ""), f"as in {hint}") for key, (_, hint) in _ENGINE.items()
        }
        self.command = QtGui.QLineEdit(FreeCAD.ParamGet(_PREFERENCES).GetString("Command", "cadbal"))
        self.bodies = BodyTable(saved.roles, saved.materials)
        self.button, self.stop = QtGui.QPushButton(self.title), QtGui.QPushButton("Stop", visible=False)
        self.files = QtGui.QPushButton("Open the files", visible=False)
        self.busy = QtGui.QProgressBar(maximum=0, visible=False)
        self.verdict = QtGui.QLabel(visible=False, wordWrap=True, textFormat=QtCore.Qt.PlainText)
        self.message = QtGui.QPlainTextEdit(readOnly=True, minimumHeight=170, plainText=self.hint)
        self._lay_out()
        self.timer = QtCore.QTimer(self.form, interval=20)
        self.timer.timeout.connect(self._poll)
        self.button.clicked.connect(self.start)
        self.stop.clicked.connect(self._cancel)
        self.files.clicked.connect(self._open_files)
        self.form.destroyed.connect(lambda: self._leave())  # FreeCAD may close it without a word
        self.job.editingFinished.connect(self._defer_to_job)
        self._process: Process | None = None
        try:
            self._process = Process.of(self.command.text())  # it loads while the form is filled in
            self.bodies.show(Taken.of(self.document, _selection(self.document.Name)[0]).bodies, {})
        except (BalanceError, OSError) as error:
            self.message.setPlainText(str(error))
        self.timer.start()

    def _own_rows(self) -> list[tuple[object, ...]]:
        return []

    def _lay_out(self) -> None:
        self.form, self.tabs = QtGui.QWidget(windowTitle=self.title), QtGui.QTabWidget()
        self.form.setWindowIcon(
            QtGui.QIcon(str(Path(__file__).with_name("icons") / f"{self.work.command}.svg"))
        )
        pages = {
            self.title: [("Speed", self.rpm), ("Grade", self.grade), *self._own_rows()],
            "Bodies": [(self.bodies.widget,), ("If it has none", self.material)],
            "Engine": [(_ENGINE[key][0], line) for key, line in self.engine.items()],
            "More": [
                ("Axis", self.axis),
                ("Bearings", self.bearings),
                ("Accepted", self.accepted),
                ("Job", self.job),
                ("Command", self.command),
            ],
        }
        for title, rows in pages.items():
            page = QtGui.QWidget()
            lines = QtGui.QFormLayout(page)
            for row in rows:
                lines.addRow(*row)
            self.tabs.addTab(page, title)
        self.tabs.setSizePolicy(QtGui.QSizePolicy.Preferred, QtGui.QSizePolicy.Maximum)
        layout = QtGui.QVBoxLayout(self.form)
        for widget in (self.tabs, self.button, self.stop, self.busy, self.verdict, self.message, self.files):
            layout.addWidget(widget)

    def _defer_to_job(self) -> None:
        """A job's own speed, grade and method count. Without one, the usual ones come back."""
        if not self.job.isModified():
            return
        self.job.setModified(False)
        if self.job.text().strip():
            self.rpm.setValue(0)
            self.grade.setValue(0)
            self.method.setCurrentIndex(-1)
        else:
            self.rpm.setValue(self.rpm.value() or self.saved.rpm or Settings.rpm)
            self.grade.setValue(self.grade.value() or self.saved.grade or Settings.grade)
            self.method.setEditText(self.method.currentText() or Settings.method)

    def settings(self) -> Settings:
        """As the form has them now."""
        return replace(
            self.saved,
            rpm=self.rpm.value(),
            grade=self.grade.value(),
            method=self.method.currentText().strip(),
            material=self.material.currentText().strip(),
            command=self.command.text().strip(),
            axis=self.axis.currentText().strip(),
            bearings=self.bearings.text(),
            accept=self.accepted.text(),
            job=self.job.text().strip(),
            engine={key: line.text() for key, line in self.engine.items() if line.text()},
            roles=dict(self.bodies.roles),
            materials=dict(self.bodies.materials),
        )

    def start(self) -> None:
        """Work on the selection, or on all that is shown. A refusal shows in the message box."""
        self._clear()
        if FreeCAD.ActiveDocument is not self.document:
            self.message.setPlainText(
                f"This panel is for '{self._label}'. Go back to that document, or close the panel "
                "and open it again."
            )
            return
        chains, journal = _selection(self.document.Name)
        FreeCAD.ParamGet(_PREFERENCES).SetString("Command", self.command.text())
        try:
            (settings := self.settings()).save(self.document)
            self.run = self.work(chains or [self.document], replace(settings, journal=journal))
        except (BalanceError, OSError) as error:
            self._refuse(error)
            return
        self._process = Process.of(settings.command)
        self._set_busy(True)

    def _refuse(self, error: Exception) -> None:
        text = str(error)
        self.message.setPlainText(text if text.endswith((".", "?")) else f"Nothing was done, since {text}.")

    def _clear(self) -> None:
        if self.overlay:
            self.overlay.close()
        self.overlay = self._judged = None
        self.verdict.hide()
        self.files.hide()

    def _set_busy(self, busy: bool) -> None:
        self._is_busy = busy
        for widget in (self.busy, self.stop):
            widget.setVisible(busy)
        self.button.setVisible(not busy)
        self.button.setEnabled(not busy)

    def _cancel(self) -> None:
        self._leave()
        self._set_busy(False)
        self.message.setPlainText("Stopped. The part is as it was.")

    def _offer_choices(self) -> None:
        if self._process and (choices := self._process.choices):
            self._process = None
            for box, names in (
                (self.method, list(choices["methods"])),
                (self.material, choices["materials"]),
            ):
                _offer(box, names, box.currentText())
            for index, description in enumerate(choices["methods"].values()):
                self.method.setItemData(index, description, QtCore.Qt.ToolTipRole)

    def _poll(self) -> None:
        self._offer_choices()
        if self._judged and self._has_changed():
            self._outdate()
        if self.run is None or not self._is_busy:
            return
        self.timer.stop()  # a recompute lets FreeCAD handle events, and this must not be entered twice
        is_busy = False
        try:
            if self.run.done:
                self._show(self.run, self.run.finish())
            else:
                self.message.setPlainText("\n".join(self.run.rebuilt[-7:] or self.run.progress[-1:]))
                is_busy = True
        except BalanceError as error:
            self._refuse(error)
        except (ReferenceError, NameError):
            self._cancel()
            self.message.setPlainText("The bodies were deleted, or the document closed, while cadbal worked.")
        finally:
            self._set_busy(is_busy)
            self.timer.start()

    def _show(self, run: Run, result: Answer) -> None:
        self._announce(headline(result), _COLOURS[result["status"]])
        self._judged = replace(run.settings, journal=None)
        where = f"The files are in {run.output}." + " Save the document to have them beside it." * (
            not self.document.FileName
        )
        self.message.setPlainText(f"{summary(result)}\n{where}")
        roles = [own["role"] for own in result["machine"]["bodies"]]
        found: dict[str, str] = {}
        for (body, _, _), role in zip(run.solids, roles):
            found[body.key] = role if found.get(body.key, role) == role else "several"
        self.bodies.show(run.taken.bodies, found)
        turning = [solid for (_, solid, _), role in zip(run.solids, roles) if role == "rotor"]
        self.overlay = Overlay(self.document, result, turning)
        self.files.show()

    def _has_changed(self) -> bool:
        if FreeCAD.ActiveDocument is not self.document:
            return True
        with suppress(BalanceError):  # a range may be half typed
            return bool(self.overlay and self.overlay.is_stale) or self.settings() != self._judged
        return True

    def _outdate(self) -> None:
        self._judged = None
        self._announce(f"Out of date. Press {self.title} again.", "#6b7280")
        self.message.setPlainText(f"Before the change: {self.message.toPlainText()}")

    def _announce(self, text: str, colour: str) -> None:
        self.verdict.setText(text)
        self.verdict.setStyleSheet(f"background: {colour}; color: white; font-weight: bold; padding: 6px")
        self.verdict.show()

    def _open_files(self) -> None:
        if self.run:
            QtGui.QDesktopServices.openUrl(QtCore.QUrl.fromLocalFile(str(self.run.output)))

    def getStandardButtons(self) -> int:
        """Close alone, as a plain number: PySide 2 gives an integer flag, and PySide 6 an enum."""
        buttons = QtGui.QDialogButtonBox.Close
        return int(getattr(buttons, "value", buttons))

    def isAllowedAlterDocument(self) -> bool:
        """So that Undo, Save and hiding a body still work while the panel is open."""
        return True

    def _leave(self) -> None:
        if self.overlay:
            self.overlay.close()
        if self.run and self._is_busy:
            with suppress(ReferenceError):
                self.run.cancel()
        self.overlay, self._is_busy = None, False

    def reject(self) -> bool:
        """Called by Close. A run that is under way is cancelled."""
        self.timer.stop()
        self._leave()
        with suppress(BalanceError, ReferenceError):
            self.settings().save(self.document)
        FreeCADGui.Control.closeDialog()
        return True


class CheckPanel(_Panel):
    """The verdict, with nothing changed."""

    work = Check
    hint = "All that is shown is checked, or else what you select. A selected journal or bore sets the axis."


class BalancePanel(_Panel):
    """Weights or holes, on a copy of the part."""

    work = Run
    hint = (
        "All that is shown is corrected, or else what you select. A selected journal or bore sets the axis."
    )

    def _own_rows(self) -> list[tuple[object, ...]]:
        return [("Method", self.method)]


class TunePanel(_Panel):
    """New values for the part's own dimensions."""

    work = Tune
    hint = "Add the dimensions that may vary, and give each its range. One Undo takes the new values back."

    def _own_rows(self) -> list[tuple[object, ...]]:
        self.dimensions, self.minimise = RangeTable(self.document, self.saved.ranges), QtGui.QComboBox()
        self.minimise.addItems(list(_LEASTS.values()))
        self.minimise.setCurrentText(_LEASTS.get(self.saved.minimise, ""))
        if lost := self.dimensions.lost:
            self.message.setPlainText(f"Pick {listed(lost)} again: the document has changed. {self.hint}")
        return [(self.dimensions.widget,), ("Prefer", self.minimise)]

    def settings(self) -> Settings:
        least = list(_LEASTS)[self.minimise.currentIndex()]
        return replace(super().settings(), ranges=self.dimensions.ranges, minimise=least)

    def _show(self, run: Run, result: Answer) -> None:
        super()._show(run, result)
        self.dimensions.refresh()

    def _outdate(self) -> None:
        super()._outdate()
        self.dimensions.refresh()

"""The panel's two tables: the bodies with their roles and materials, and the dimensions that may vary."""

import html
from collections.abc import Mapping, Sequence
from contextlib import suppress

import FreeCAD
from freecad.cadbal.bodies import Body, Document
from freecad.cadbal.dimensions import dimensions_of
from freecad.cadbal.errors import BalanceError
from freecad.cadbal.materials import materials_of
from PySide import QtCore, QtGui

_ROLES = (
    "rotor",
    "stationary",
    "bearing",
    "rod",
    "piston",
    "other-shaft",
    "link",
    "slider",
    "rocker",
    "orbiting",
    "excluded",
)
_MOST_ROWS = 6  # that are seen without scrolling


def _table(*headings: str) -> QtGui.QTableWidget:
    table = QtGui.QTableWidget(0, len(headings))
    table.setHorizontalHeaderLabels(headings)
    table.verticalHeader().hide()
    table.setWordWrap(False)
    table.setTextElideMode(QtCore.Qt.ElideLeft)  # names differ at their ends
    table.horizontalHeader().setMinimumSectionSize(40)
    table.horizontalHeader().setSectionResizeMode(QtGui.QHeaderView.Stretch)
    return table


def _fit(table: QtGui.QTableWidget) -> None:
    rows = max(min(table.rowCount(), _MOST_ROWS), 1) * table.verticalHeader().defaultSectionSize()
    table.setFixedHeight(rows + table.horizontalHeader().sizeHint().height() + 2 * table.frameWidth())


def _fixed(text: str) -> QtGui.QTableWidgetItem:
    item = QtGui.QTableWidgetItem(text)
    item.setToolTip(f"<p>{html.escape(text)}</p>")
    item.setFlags(QtCore.Qt.ItemIsEnabled | QtCore.Qt.ItemIsSelectable)
    return item


class BodyTable:
    """The first choice in each row leaves it to cadbal, or to the document."""

    def __init__(self, roles: Mapping[str, str], materials: Mapping[str, str]) -> None:
        self.roles, self.materials, self.keys = dict(roles), dict(materials), list[str]()
        self.widget = _table("Body", "Role", "Material")
        self.widget.horizontalHeader().setSectionResizeMode(1, QtGui.QHeaderView.ResizeToContents)

    def show(self, bodies: Sequence[Body], found: Mapping[str, str]) -> None:
        """`found` are the roles that cadbal recognised, by the bodies' keys."""
        self.keys = [body.key for body in bodies]
        self.widget.setRowCount(len(bodies))
        for row, body in enumerate(bodies):
            role, material, own = (
                QtGui.QComboBox(),
                QtGui.QLineEdit(self.materials.get(body.key, "")),
                set(materials_of(body.source)),
            )
            stated = self.roles.get(body.key, "")
            role.addItems(
                [f"({found[body.key]})" if body.key in found and not stated else "(found)", *_ROLES]
            )
            role.setCurrentText(stated)
            role.currentTextChanged.connect(
                lambda text, key=body.key: _put(self.roles, key, text * (text in _ROLES))
            )
            names = [(one[0] or f"{one[1]:g} kg/m³") if one else "none" for one in own]
            material.setPlaceholderText(", ".join(sorted(names)))
            material.textChanged.connect(lambda text, key=body.key: _put(self.materials, key, text.strip()))
            self.widget.setItem(row, 0, _fixed(body.label))
            self.widget.setCellWidget(row, 1, role)
            self.widget.setCellWidget(row, 2, material)
        _fit(self.widget)


def _put(values: dict[str, str], key: str, text: str) -> None:
    values.pop(key, None)
    values.update({key: text} if text else {})


class RangeTable:
    """A dimension that is picked from the list gets a row."""

    def __init__(self, document: Document, ranges: Mapping[str, Sequence[float]]) -> None:
        self._document, self.keys = document, list[str]()
        self.widget, self.table = QtGui.QWidget(), _table("Name", "Now", "From", "To", "Step")
        self.picker, self.remove = QtGui.QComboBox(), QtGui.QPushButton("Remove")
        self.picker.setSizeAdjustPolicy(QtGui.QComboBox.AdjustToMinimumContentsLengthWithIcon)
        for column in range(1, 5):
            self.table.horizontalHeader().setSectionResizeMode(column, QtGui.QHeaderView.ResizeToContents)
        layout = QtGui.QGridLayout(self.widget)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setColumnStretch(0, 1)
        layout.addWidget(self.picker, 0, 0)
        layout.addWidget(self.remove, 0, 1)
        layout.addWidget(self.table, 1, 0, 1, 2)
        self.refresh()
        for key in (key for key in ranges if key in self._dimensions):
            self.add(key, ranges[key])
        self.lost = [key.partition("-")[0] for key in ranges if key not in self._dimensions]
        self.picker.activated.connect(lambda index: self.add(self.picker.itemData(index)))
        self.remove.clicked.connect(self._remove_row)

    def refresh(self) -> None:
        """After the document has changed."""
        self._dimensions = dimensions_of(self._document)
        self.picker.clear()
        self.picker.addItem("Add a dimension…" if self._dimensions else "The document has no dimensions", "")
        for own in self._dimensions.values():
            self.picker.addItem(f"{own.label} = {own.value:.6g} {own.unit}", own.key)
        for row, key in enumerate(self.keys):
            now = self._dimensions.get(key)
            self.table.setItem(row, 1, _fixed(f"{now.value:.7g}" if now else "gone"))
        _fit(self.table)

    def add(self, key: str, ends: Sequence[float] = ()) -> None:
        """With these two ends and perhaps a step, or else a usual range."""
        if key and key not in self.keys:
            own, row = self._dimensions[key], len(self.keys)
            self.keys.append(key)
            self.table.insertRow(row)
            self.table.setItem(row, 0, _fixed(own.label))
            low, high, step = [*(ends or own.usual_range), 0][:3]
            for column, text in enumerate((f"{low:.10g}", f"{high:.10g}", f"{step:.10g}" * bool(step)), 2):
                self.table.setItem(row, column, QtGui.QTableWidgetItem(text))
        self.refresh()

    def _remove_row(self) -> None:
        if self.keys:
            row = self.table.currentRow() % len(self.keys)  # with none selected, the last
            self.table.removeRow(row)
            del self.keys[row]
            _fit(self.table)

    def _number(self, row: int, column: int) -> float:
        text, own = self.table.item(row, column).text().strip(), self._dimensions.get(self.keys[row])
        with suppress(ValueError):
            return float(text or "0" * (column == 4))
        with suppress(ValueError, RuntimeError):
            typed, unit = FreeCAD.Units.Quantity(text), FreeCAD.Units.Quantity(own.unit if own else "").Unit
            if typed.Unit == unit and "," not in text:  # a comma may part thousands or decimals
                return round(float(typed), 10)
        raise BalanceError(f"{self.table.item(row, 0).text()} cannot take '{text}'. Write 12.5, or 0.5 in.")

    @property
    def ranges(self) -> dict[str, list[float]]:
        """As the settings hold them."""
        return {key: [self._number(row, column) for column in (2, 3, 4)] for row, key in enumerate(self.keys)}

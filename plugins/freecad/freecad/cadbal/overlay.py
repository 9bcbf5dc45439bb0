"""The axis, the bearings and the heavy side, drawn over the 3D view. They are no part of the document."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import FreeCAD
import FreeCADGui
from FreeCAD import Vector
from freecad.cadbal.bodies import Document, Shape
from freecad.cadbal.words import Answer, is_measured
from pivy import coin

Node = Any
_AXIS, _BEARING, _HEAVY, _WITHIN = "0.1 0.45 0.95", "0 0.55 0.25", "0.85 0.1 0.1", "0.8 0.45 0"


def _node(kind: str, **fields: str) -> Node:
    """By its name, since FreeCAD's own kinds have no Python class."""
    node = coin.SoType.fromName(kind).createInstance()
    for name, value in fields.items():
        node.getField(name).set(value)
    return node


def _mark(name: str, lines: Sequence[Sequence[Vector]], colour: str, text: str) -> Node:
    """The text stands at the end of the first line."""
    points = ", ".join(f"{at.x} {at.y} {at.z}" for line in lines for at in line)
    label = _node("SoFrameLabel", backgroundColor=colour, textColor="1 1 1", size="10")
    label.getField("string").setValue(text)
    mark = coin.SoSeparator()
    mark.setName(name)
    for child in (
        _node("SoPickStyle", style="UNPICKABLE"),
        _node("SoLightModel", model="BASE_COLOR"),
        _node("SoBaseColor", rgb=colour),
        _node("SoDrawStyle", lineWidth="3"),
        _node("SoCoordinate3", point=f"[{points}]"),
        _node("SoLineSet", numVertices=str([len(line) for line in lines])),
        _node("SoTranslation", translation=" ".join(map(str, lines[0][-1]))),
        label,
    ):
        mark.addChild(child)
    return mark


class _Frame:
    """Places by their position, radius and angle, as the result gives them."""

    def __init__(self, axis: Answer) -> None:
        self.point, self.along, self.zero = (Vector(*axis[key]) for key in ("point_mm", "direction", "zero"))

    def place(self, position: float, radius: float = 0, angle: float = 0) -> Vector:
        across = self.zero * math.cos(math.radians(angle)) + self.along.cross(self.zero) * math.sin(
            math.radians(angle)
        )
        return self.point + self.along * position + across * radius

    def extent(self, solids: Sequence[Shape]) -> tuple[float, float, float]:
        """The ends and the radius of boxes round them, set square to the axis."""
        back = FreeCAD.Placement(
            self.point, FreeCAD.Rotation(self.zero, self.along.cross(self.zero), self.along, "ZXY")
        ).inverse()
        box = FreeCAD.BoundBox()
        for solid in solids:
            box.add(solid.transformed(back.toMatrix()).BoundBox)
        return box.ZMin, box.ZMax, max(map(abs, (box.XMin, box.XMax, box.YMin, box.YMax)))

    def arrow(self, position: float, length: float, angle: float) -> list[list[Vector]]:
        tip, sides = self.place(position, length, angle), product((0, 0.06 * length), (1, -1))
        barbs = [
            self.place(position + way * by, 0.84 * length, angle + way * 4 * (not by)) for by, way in sides
        ]
        return [[self.place(position), tip], *([barb, tip] for barb in barbs)]


def _marks(result: Answer, solids: Sequence[Shape]) -> list[Node]:
    frame, state = _Frame(result["axis"]), result.get("after") or result["before"]
    start, end, radius = frame.extent(solids)
    line = [frame.place(start - 0.3 * radius), frame.place(end + 0.3 * radius)]
    marks = [
        _mark("axis", [line[::-1]], _AXIS, "axis"),
        _mark("zero", [[line[1], frame.place(end + 0.3 * radius, 0.4 * radius)]], _AXIS, "0°"),
    ]
    for own in state["bearings"]:
        ring = [
            frame.place(own["position_mm"], 0.45 * radius, angle + state["angle_deg"] + 90)
            for angle in range(0, 361, 10)
        ]
        marks.append(_mark("bearing", [ring], _BEARING, "bearing"))
    # A couple has no one heavy side, so each bearing shows its own.
    worst = max(state["bearings"], key=lambda own: own["unbalance_g_mm"], default=state)
    for own in state["bearings"] if worst["unbalance_g_mm"] > state["unbalance_g_mm"] else [state]:
        if is_measured(own):
            arrow = frame.arrow(own.get("position_mm", state["centre_mm"]), 1.3 * radius, own["angle_deg"])
            marks.append(
                _mark(
                    "heavy",
                    arrow,
                    _WITHIN if state["status"] == "pass" else _HEAVY,
                    "heavy side",
                )
            )
    return marks


class Overlay:
    """It goes when the document changes, since it would then describe another part."""

    def __init__(self, document: Document, result: Answer, solids: Sequence[Shape]) -> None:
        self.root, self.is_stale = coin.SoAnnotation(), False
        self._watched = [own.Name for own in document.getDependentDocuments()]
        for mark in _marks(result, solids):
            self.root.addChild(mark)
        views = FreeCADGui.getDocument(document.Name).mdiViewsOfType("Gui::View3DInventor")
        self._scenes = [view.getSceneGraph() for view in views]
        for scene in self._scenes:
            scene.ref()  # its view may be closed first
            scene.addChild(self.root)
        FreeCAD.addDocumentObserver(self)

    def remove(self) -> None:
        """It may be called again."""
        self.is_stale = True
        while self._scenes:
            scene = self._scenes.pop()
            scene.removeChild(self.root)
            scene.unref()

    def close(self) -> None:
        """Remove it, and stop watching the document."""
        self.remove()
        FreeCAD.removeDocumentObserver(self)

    def slotChangedObject(self, item: Any, name: str) -> None:
        """FreeCAD calls this for each property that changes, and for each that Undo puts back."""
        if item.Document.Name in self._watched:
            # The marks stay, so that a housing can be hidden to see them.
            self.is_stale |= name == "Visibility"
            if name in ("Shape", "Placement", "ShapeMaterial"):
                self.remove()

    def slotUndoDocument(self, document: Document) -> None:
        """FreeCAD calls this too."""
        if document.Name in self._watched:
            self.remove()

"""Running cadbal on FreeCAD objects, and bringing its result back. It needs no GUI."""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict

import FreeCAD
import Part

# FreeCAD ships no type information.
DocumentObject = Any
Shape = Any


class _Operation(TypedDict):
    name: str
    mass_kg: float
    added_kg: float
    angle_deg: float
    position_mm: float


class _Correction(TypedDict):
    operations: list[_Operation]


class _State(TypedDict):
    unbalance_g_mm: float


class Answer(TypedDict):
    """The keys of cadbal's result that are read here. `error` comes only with the status "error"."""

    status: str
    error: str
    tolerance: str
    rpm: float
    before: _State
    after: _State
    corrections: list[_Correction]
    files: dict[str, str]
    warnings: list[str]
    assumptions: list[str]


class BalanceError(Exception):
    """What went wrong, in words for the user."""


@dataclass(frozen=True)
class Settings:
    """`grade` is in mm/s, and `command` a path or a name on PATH. With no `journal`, the axis is found."""

    rpm: float = 3000
    grade: float = 6.3
    method: str = "auto"
    material: str = "steel"
    command: str = "cadbal"
    journal: Shape = None  # a cylindrical face, in global coordinates


def global_shape(item: DocumentObject, sub_name: str = "") -> Shape:
    """An object's shape, or one of its faces, with the placements of the containers round it."""
    shape = Part.getShape(item, sub_name, needSubElement=True).copy()
    if hasattr(item, "getGlobalPlacement"):
        shape.Placement = (
            item.getGlobalPlacement().multiply(item.Placement.inverse()).multiply(shape.Placement)
        )
    return shape


def _job(settings: Settings) -> str:
    lines = ["[model]", 'file = "part.step"', f"material = {json.dumps(settings.material)}"]
    lines += ["[correction]", f"method = {json.dumps(settings.method)}"]
    lines += ["[rotor]", f"rpm = {settings.rpm}", f"grade = {settings.grade}"]
    if settings.journal is not None:
        surface = settings.journal.Surface
        if not isinstance(surface, Part.Cylinder):
            raise BalanceError("The selected face is not a cylinder. Select a journal or a bore, or no face.")
        direction = surface.Axis * (1 if max(surface.Axis, key=abs) > 0 else -1)
        point = surface.Center - direction * surface.Center.dot(direction)
        lines.append(f"axis = {{ point = {list(point)}, direction = {list(direction)} }}")
    return "\n".join(lines)


class Run:
    """One `cadbal balance`, in a process of its own. Poll `done`, then call `finish`."""

    def __init__(self, objects: Sequence[DocumentObject], settings: Settings) -> None:
        solids = [solid for item in objects for solid in global_shape(item).Solids]
        if not solids:
            raise BalanceError("Select the solid bodies that turn.")
        if (command := shutil.which(settings.command)) is None:
            raise BalanceError(
                f"The command '{settings.command}' was not found. Install cadbal, and give its full path."
            )
        job = _job(settings)
        self.objects, self.folder = list(objects), Path(tempfile.mkdtemp(prefix="cadbal-"))
        Part.makeCompound(solids).exportStep(str(self.folder / "part.step"))
        (self.folder / "job.toml").write_text(job, "utf-8")
        # FreeCAD's own Python and libraries must not leak into cadbal's.
        leaks = ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")
        with (
            (self.folder / "answer.json").open("wb") as answer,
            (self.folder / "errors.txt").open("wb") as errors,
        ):
            self.process = subprocess.Popen(
                [command, "balance", "job.toml", "-o", "out", "--json"],
                cwd=self.folder,
                env={key: value for key, value in os.environ.items() if key not in leaks},
                stdin=subprocess.DEVNULL,
                stdout=answer,
                stderr=errors,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )

    @property
    def done(self) -> bool:
        """Whether the process has ended, well or badly. It does not wait."""
        return self.process.poll() is not None

    def cancel(self) -> None:
        """Kill the process and delete its folder. The document is not touched."""
        self.process.kill()
        self.process.wait()
        shutil.rmtree(self.folder, ignore_errors=True)

    def finish(self) -> Answer:
        """Put the corrected part and its weights in the document, as one step that can be undone."""
        self.process.wait()
        try:
            result: Answer = json.loads((self.folder / "answer.json").read_text("utf-8"))
        except ValueError:
            last = (self.folder / "errors.txt").read_text("utf-8", "replace").strip().splitlines()[-1:]
            raise BalanceError(f"cadbal stopped without an answer. {' '.join(last)}") from None
        if result["status"] == "error":
            raise BalanceError(result["error"].removeprefix("job.toml: "))
        if result["corrections"]:
            self._add_to_document(result)
        return result

    def _add_to_document(self, result: Answer) -> None:
        solids = Part.read(str(self.folder / "out" / result["files"]["model"])).Solids
        names = [
            op["name"]
            for correction in result["corrections"]
            for op in correction["operations"]
            if op["added_kg"]
        ]
        own = len(solids) - len(names)
        document = self.objects[0].Document
        document.UndoMode = 1
        document.openTransaction("Balance")
        try:
            group = document.addObject("App::DocumentObjectGroup", "Balanced")
            shapes = [
                (f"{self.objects[0].Label} balanced", Part.makeCompound(solids[:own])),
                *zip(names, solids[own:]),
            ]
            for index, (label, shape) in enumerate(shapes):
                feature = document.addObject("Part::Feature", "Balanced")
                feature.Shape, feature.Label = shape, label
                group.addObject(feature)
                if index and FreeCAD.GuiUp:
                    feature.ViewObject.ShapeColor = (1.0, 0.5, 0.05)
            for item in self.objects:
                item.Visibility = False
            document.recompute()
        except Exception:
            document.abortTransaction()
            raise
        document.commitTransaction()


def summary(result: Answer) -> str:
    """Plain lines for the panel: the verdict, each operation, then the warnings and assumptions."""
    before, after = result["before"], result["after"]
    lines = [
        f"{result['status'].upper()} against {result['tolerance']} at {result['rpm']:g} rpm",
        f"Unbalance: {before['unbalance_g_mm']:.4g} → {after['unbalance_g_mm']:.3g} g·mm",
    ]
    for op in (op for correction in result["corrections"] for op in correction["operations"]):
        lines.append(
            f"{op['name']}: {op['mass_kg'] * 1e3:.4g} g at {op['angle_deg']:g}°, position "
            f"{op['position_mm']:g} mm"
        )
    return "\n".join(
        [*lines, "", *(f"Warning: {line}" for line in result["warnings"]), *result["assumptions"]]
    )

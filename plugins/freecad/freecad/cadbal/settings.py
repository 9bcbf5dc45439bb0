"""What the user has asked for, which is saved in the document."""

import json
import re
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import FreeCAD
import Part
from freecad.cadbal.bodies import Document, Shape
from freecad.cadbal.errors import BalanceError

_KEY = "cadbal"
_NOT_SAVED = ("command", "journal")  # a document from someone else must not choose a program to run


@dataclass(frozen=True)
class Settings:
    """`grade` is in mm/s, and `material` is for bodies with none. What is 0 or empty is left to cadbal.

    `roles` and `materials` are by the bodies' keys, and `ranges` by the dimensions': two ends and a step.
    """

    rpm: float = 3000
    grade: float = 6.3
    method: str = "auto"
    material: str = ""
    command: str = "cadbal"
    journal: Shape = None  # a cylindrical face, in global coordinates
    axis: str = ""
    bearings: str = ""
    accept: str = ""
    job: str = ""
    engine: Mapping[str, str] = field(default_factory=dict)
    roles: Mapping[str, str] = field(default_factory=dict)
    materials: Mapping[str, str] = field(default_factory=dict)
    ranges: Mapping[str, Sequence[float]] = field(default_factory=dict)
    minimise: str = "change"

    @classmethod
    def of(cls, document: Document) -> "Settings":
        """As they were saved. Any that are damaged get their defaults."""
        try:
            saved = dict(json.loads(document.Meta.get(_KEY, "{}")))
        except (ValueError, TypeError):
            saved = {}
        kinds = {
            own.name: type(getattr(cls(), own.name)) for own in fields(cls) if own.name not in _NOT_SAVED
        }
        kinds |= dict.fromkeys(("rpm", "grade"), (int, float))  # type: ignore[arg-type]
        return cls(**{key: saved[key] for key, kind in kinds.items() if isinstance(saved.get(key), kind)})

    def save(self, document: Document) -> None:
        """Among the document's own properties, so that it opens as ever where there is no add-on."""
        if (kept := self._saved()) != self.of(document)._saved():
            document.Meta = document.Meta | {_KEY: json.dumps({"schema": 1} | kept)}
            with suppress(AttributeError):  # with no window, or before FreeCAD 1.0
                FreeCAD.Gui.getDocument(document.Name).Modified = True

    def _saved(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in _NOT_SAVED}

    def _axis(self) -> object:
        if self.journal is None:
            return self.axis or None
        surface = self.journal.Surface
        if not isinstance(surface, Part.Cylinder):
            raise BalanceError("The selected face is not a cylinder. Select a journal or a bore, or no face.")
        direction = surface.Axis * (1 if max(surface.Axis, key=abs) > 0 else -1)
        point = surface.Center - direction * surface.Center.dot(direction)
        return {"point": list(point), "direction": list(direction)}

    def options(self, document: Document) -> dict[str, object]:
        """As cadbal's flags. A job's path starts from the document's folder."""
        bearings = [] if self.bearings.strip().lower() == "none" else _several(self.bearings) or None
        return {
            "rpm": self.rpm or None,
            "grade": self.grade or None,
            "method": self.method or None,
            "axis": self._axis(),
            "bearings": bearings,
            "accept": [own.strip() for own in self.accept.split(",") if own.strip()] or None,
            "job": str((Path(document.FileName).parent / self.job).absolute()) if self.job else None,
        }

    def engine_table(self) -> dict[str, object]:
        """The keys that were filled in."""
        return {
            key: _several(text) if key == "bank_angles" else text
            for key, text in self.engine.items()
            if text.strip()
        }


def _several(text: str) -> list[str]:
    """Values apart, each with any unit. A comma with no space after it is left for cadbal to judge."""
    return [own for own in re.split(r"\s*;\s*|,?\s+(?=[-+−.\d])", text.strip()) if own]


def folder_for(document: Document, command: str) -> Path:
    """Beside the document or, until that is saved, in a temporary folder."""
    if not document.FileName:
        return Path(tempfile.mkdtemp(prefix="cadbal-"), "out")
    file = Path(document.FileName)
    return file.with_name(f"{file.stem}-cadbal") / command

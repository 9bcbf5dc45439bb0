"""The XML inside a 3MF package: its model files, and the slicers' notes on what each part is for."""

from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

import numpy as np

from cadbal.sdk.formats import Array, CadbalError

Attributes = dict[str, str]
_PATH = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06 path"
# Other extensions that a file requires may define metal that is not in its meshes.
_HARMLESS = ("/production/", "/material/", "/trianglesets/")
_CURA_HELPERS = ("anti_overhang_mesh", "support_mesh", "infill_mesh", "cutting_mesh")


def parse(stream: IO[bytes], on_start: Callable[[str, Attributes], None], **handlers: object) -> None:
    """Call `on_start` with each element's name, without its namespace. Nothing is kept in memory."""

    def refuse_doctype(*_: object) -> None:
        raise ValueError("3MF allows no document type")

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler = lambda name, attributes: on_start(name.rpartition(" ")[2], attributes)
    parser.StartDoctypeDeclHandler = refuse_doctype
    for name, handler in handlers.items():
        setattr(parser, name, handler)
    while chunk := stream.read(2**20):
        parser.Parse(chunk, False)
    parser.Parse(b"", True)


@dataclass(frozen=True, eq=False)
class Use:
    """A build item or a component: an object of some model file, in its place."""

    file: str
    id: str
    matrix: Array
    printable: bool


@dataclass
class Object:
    """`kind` is its 3MF type, or "modifier" where Cura has marked it as one."""

    name: str
    kind: str
    coordinates: "array[float]" = field(default_factory=lambda: array("d"))
    corners: "array[int]" = field(default_factory=lambda: array("q"))
    components: list[Use] = field(default_factory=list)


class ModelFile:
    """One .model part. `name` is its path within the package."""

    def __init__(self, name: str, stream: IO[bytes]) -> None:
        self.name, self.unit = name, "millimeter"
        self.objects: dict[str, Object] = {}
        self.build: list[Use] = []
        self._object, self._in_cura_flag = Object("", ""), False
        self._namespaces: dict[str, str] = {}
        parse(
            stream,
            self._start,
            StartNamespaceDeclHandler=self._namespaces.__setitem__,
            CharacterDataHandler=self._text,
        )

    def _use(self, attributes: Attributes) -> Use:
        matrix = np.eye(4)
        if words := attributes.get("transform", "").split():
            matrix[:3] = np.array(words, float).reshape(4, 3).T
        printable = attributes.get("printable", "1") not in ("0", "false")
        return Use(attributes.get(_PATH, self.name), attributes["objectid"].strip(), matrix, printable)

    def _text(self, text: str) -> None:
        if self._in_cura_flag and text.strip().lower() == "true":
            self._object.kind = "modifier"

    def _start(self, tag: str, attributes: Attributes) -> None:
        if tag == "vertex":
            self._object.coordinates.extend([float(attributes[key]) for key in "xyz"])
            return
        if tag == "triangle":
            self._object.corners.extend([int(attributes[key]) for key in ("v1", "v2", "v3")])
            return
        self._in_cura_flag = attributes.get("name", attributes.get("key", "")).endswith(_CURA_HELPERS)
        if tag == "object":
            if (number := attributes["id"].strip()) in self.objects:
                raise ValueError(f"object {number} is defined twice")
            self._object = Object(attributes.get("name") or number, attributes.get("type", "model"))
            self.objects[number] = self._object
        elif tag == "component":
            self._object.components.append(self._use(attributes))
        elif tag == "item":
            self.build.append(self._use(attributes))
        elif tag in ("beamlattice", "booleanshape", "displacementmesh", "levelset"):
            raise CadbalError(
                f"it has a {tag}, which cannot be weighed. Export plain meshes, or STEP.", code="unsupported"
            )
        elif tag == "model":
            self.unit = attributes.get("unit", self.unit)
            for space in (
                self._namespaces[prefix] for prefix in attributes.get("requiredextensions", "").split()
            ):
                if not any(word in space for word in _HARMLESS):
                    raise CadbalError(
                        f"it needs the 3MF extension {space}. Export plain meshes, or STEP.",
                        code="unsupported",
                    )


@dataclass
class SlicerPart:
    """Bambu Studio and OrcaSlicer name a component by `id`. PrusaSlicer gives a run of `triangles`."""

    id: str
    triangles: slice
    kind: str  # "model", "negative part" or "modifier"
    name: str = ""


def _kind(word: str) -> str:
    return {"normal_part": "model", "modelpart": "model"}.get(word.lower()) or (
        "negative part" if word.lower().startswith("negative") else "modifier"
    )


def slicer_parts(stream: IO[bytes]) -> dict[str, list[SlicerPart]]:
    """By the id of the object that they make up, in order."""
    found: dict[str, list[SlicerPart]] = {}
    parts, part = list[SlicerPart](), SlicerPart("", slice(0), "")

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal parts, part
        key, value = attributes.get("key"), attributes.get("value", "")
        if tag in ("part", "volume"):
            run = slice(int(attributes.get("firstid", 0)), int(attributes.get("lastid", 2**40)) + 1)
            part = SlicerPart(attributes.get("id", ""), run, _kind(attributes.get("subtype", "normal_part")))
            parts.append(part)
        elif tag in ("object", "plate"):
            parts, part = found.setdefault(attributes.get("id", ""), []), SlicerPart("", slice(0), "")
        elif key in ("volume_type", "part_type"):
            part.kind = _kind(value)
        elif key == "modifier" and value == "1":
            part.kind = "modifier"
        elif key == "name":
            part.name = value

    parse(stream, start)
    return found

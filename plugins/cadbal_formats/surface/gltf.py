"""glTF 2, as text or binary. trimesh passes over sparse data, fans and GPU instances without a word."""

import base64
import json
import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from cadbal.sdk.formats import MOST_MODEL_BYTES, Array, CadbalError, Notes, beside, read_text
from cadbal_formats.surface.pieces import Piece, refuse_too_large

Json = Any
_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC3": 3, "VEC4": 4}
_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_INSTANCING = "EXT_mesh_gpu_instancing"
_HARMLESS = re.compile(rf"_(materials|texture|lights|mesh_quantization)|{_INSTANCING}")


def _matrix(translation: Json = (0, 0, 0), rotation: Json = (0, 0, 0, 1), scale: Json = (1, 1, 1)) -> Array:
    *vector, real = np.array(rotation, float) / (np.linalg.norm(rotation) or np.nan)
    skew, matrix = np.cross(np.eye(3), vector), np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = (np.eye(3) + 2 * real * skew + 2 * skew @ skew) * scale, translation
    return matrix


class _Document:
    def __init__(self, path: Path, notes: Notes) -> None:
        self.path, self.notes, self.packed = path, notes, b""
        raw = path.read_bytes()
        if raw[:4] == b"glTF":
            (length,) = struct.unpack_from("<I", raw, 12)
            self.tree, self.packed = json.loads(raw[20 : 20 + length]), raw[28 + length :]
        else:
            self.tree = json.loads(read_text(path, notes, MOST_MODEL_BYTES))
        self.buffer, self.triangles = cache(self._buffer), cache(self._triangles)

    def _buffer(self, number: int) -> bytes:
        if (uri := self.tree["buffers"][number].get("uri")) is None:
            return self.packed
        if uri.startswith("data:"):
            return base64.b64decode(uri.partition(",")[2])
        if re.match(r"\w+:|[/\\~]", name := unquote(uri)):
            raise CadbalError(
                f"its data is at '{name[:80]}', and not beside it. Export it as one .glb file.",
                code="data-elsewhere",
            )
        file = beside(self.path.parent, name)
        self.notes.record(file)
        if not file.is_file() or file.stat().st_size > MOST_MODEL_BYTES:
            raise CadbalError(
                f"its data file '{name}' is missing, or is over the limit of size.", code="missing-file"
            )
        return file.read_bytes()

    def _rows(self, place: Json, kind: int, count: int, width: int) -> Array:
        view, dtype = self.tree["bufferViews"][place["bufferView"]], np.dtype(_TYPES[kind])
        start = view.get("byteOffset", 0)
        data = memoryview(self.buffer(view["buffer"]))[start : start + view["byteLength"]]
        strides = view.get("byteStride") or width * dtype.itemsize, dtype.itemsize
        return np.ndarray((count, width), dtype, data, place.get("byteOffset", 0), strides).copy()

    def values(self, number: int) -> Array:
        """An accessor's rows, with its sparse changes made and its integers scaled if they are normalised."""
        accessor = self.tree["accessors"][number]
        kind, shape = accessor["componentType"], (accessor["count"], _WIDTHS[accessor["type"]])
        if shape[0] * shape[1] * 4 > MOST_MODEL_BYTES:
            raise ValueError("an accessor is too long")
        rows = (
            self._rows(accessor, kind, *shape) if "bufferView" in accessor else np.zeros(shape, _TYPES[kind])
        )
        if sparse := accessor.get("sparse"):
            at = self._rows(sparse["indices"], sparse["indices"]["componentType"], sparse["count"], 1)
            rows[at.ravel()] = self._rows(sparse["values"], kind, sparse["count"], shape[1])
        return np.maximum(rows / np.iinfo(rows.dtype).max, -1) if accessor.get("normalized") else rows

    def primitives(self, number: int) -> list[Json]:
        """Those of a node that have faces."""
        node = self.tree["nodes"][number]
        every = self.tree["meshes"][node["mesh"]]["primitives"] if "mesh" in node else []
        return [own for own in every if own.get("mode", _TRIANGLES) >= _TRIANGLES]

    def _instances(self, number: int) -> Json:
        return self.tree["nodes"][number].get("extensions", {}).get(_INSTANCING, {}).get("attributes", {})

    def children(self, node: int | tuple[int]) -> list[int | tuple[int]]:
        """For counting: a node's own nodes, and a leaf (node,) for each copy of its mesh."""
        if isinstance(node, tuple):
            return []
        copies = max((self.tree["accessors"][a]["count"] for a in self._instances(node).values()), default=1)
        return [*self.tree["nodes"][node].get("children", []), *[(node,)] * min(copies, 10**6)]

    def _triangles(self, leaf: int | tuple[int]) -> int:
        return sum(
            self.tree["accessors"][own.get("indices", own["attributes"]["POSITION"])]["count"] // 3
            for own in (self.primitives(*leaf) if isinstance(leaf, tuple) else ())
        )

    def _piece(self, node: Json, primitive: Json) -> Piece:
        mesh = self.tree["meshes"][node["mesh"]]
        points = self.values(primitive["attributes"]["POSITION"]).astype(float)
        for weight, target in zip(node.get("weights", mesh.get("weights", ())), primitive.get("targets", ())):
            points += weight * self.values(target["POSITION"]) if "POSITION" in target else 0
        order = self.values(primitive["indices"]) if "indices" in primitive else np.arange(len(points))
        order, mode = order.ravel().astype(np.int64), primitive.get("mode", _TRIANGLES)
        k = np.arange(len(order) - 2)
        rows = {_STRIP: (k, k + 1 + k % 2, k + 2 - k % 2), _FAN: (k + 1, k + 2, 0 * k)}.get(mode)
        triangles = order.reshape(-1, 3) if rows is None else order[np.column_stack(rows)]
        if triangles.max(initial=0) >= len(points):
            raise ValueError("a triangle refers to a vertex that is not there")
        return Piece(str(mesh.get("name") or node.get("name") or self.path.stem), points, triangles)

    def objects(self, number: int, place: Array) -> Iterator[list[Piece]]:
        """The pieces of each placed mesh under a node."""
        node, keys = self.tree["nodes"][number], ("translation", "rotation", "scale")
        own = _matrix(**{key: node[key] for key in keys if key in node})
        place = place @ (np.reshape(node["matrix"], (4, 4)).T if "matrix" in node else own)
        if pieces := [self._piece(node, primitive) for primitive in reversed(self.primitives(number))]:
            if "skin" in node:
                raise CadbalError(
                    "it has meshes that are posed by a skeleton. Export it without skinning.",
                    code="unsupported",
                )
            tables = {
                k: self.values(a) for k in keys if (a := self._instances(number).get(k.upper())) is not None
            }
            for row in list(zip(*tables.values())) or [()]:
                yield [piece.placed(place @ _matrix(**dict(zip(tables, row)))) for piece in pieces]
        for child in reversed(node.get("children", [])):  # last first, as stored jobs number the bodies
            yield from self.objects(child, place)

    def pieces(self) -> list[Piece]:
        """Of the file's own scene."""
        if not str(self.tree["asset"]["version"]).startswith("2"):
            raise CadbalError("only glTF 2 can be read. Export it again.", code="unsupported")
        if needed := [name for name in self.tree.get("extensionsRequired", []) if not _HARMLESS.search(name)]:
            raise CadbalError(
                f"it needs the extension {needed[0]}. Export it again without compression.",
                code="unsupported",
            )
        scenes = self.tree.get("scenes", [])
        if len(scenes) > 1:
            self.notes.warn(
                "The file has {count} scenes, and only its main one is read.",
                code="other-scenes",
                count=len(scenes),
            )
        roots = scenes[self.tree.get("scene", 0)].get("nodes", []) if scenes else []
        refuse_too_large(roots, self.children, self.triangles)
        objects = (own for root in reversed(roots) for own in self.objects(root, np.eye(4)))
        return [replace(piece, group=group) for group, own in enumerate(objects) for piece in own]


def gltf_pieces(path: Path, notes: Notes) -> list[Piece]:
    """One for each placed primitive. Refuses compressed and skinned meshes."""
    try:
        return _Document(path, notes).pieces()
    except (ValueError, LookupError, TypeError, AttributeError, struct.error, RecursionError) as error:
        raise CadbalError(
            f"the glTF file is damaged or cut short ({type(error).__name__}: {error}).", code="damaged-file"
        ) from None

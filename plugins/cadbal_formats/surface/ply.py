"""PLY, read directly: trimesh takes a cut-off file for a whole one, and refuses triangles among quads."""

import re
from pathlib import Path

import numpy as np

from cadbal.sdk.formats import Array, CadbalError
from cadbal_formats.surface.pieces import Piece, triangulated

_TYPES = {
    "char": "i1",
    "uchar": "u1",
    "short": "i2",
    "ushort": "u2",
    "int": "i4",
    "uint": "u4",
    "float": "f4",
    "double": "f8",
}
Property = list[str]  # the words of its line in the header, after "property"


class _Data:
    """The values after the header. Text is turned into doubles, and then read as if it were binary."""

    def __init__(self, raw: bytes, form: str) -> None:
        self.is_text, self.at = form == "ascii", 0
        self.raw = np.array(raw.split(), "<f8").tobytes() if self.is_text else raw
        self.is_big_endian = form == "binary_big_endian"

    def _type(self, name: str) -> np.dtype:
        return np.dtype("f8" if self.is_text else _TYPES.get(name, name)).newbyteorder(
            ">" if self.is_big_endian else "<"
        )

    def _layout(self, properties: list[Property]) -> np.dtype:
        """Of the next row, with its lists as long as they are there."""
        fields: list[tuple[str, np.dtype, tuple[int, ...]]] = []
        for own in properties:
            if own[0] == "list":
                length = np.frombuffer(self.raw, self._type(own[1]), 1, self.at + np.dtype(fields).itemsize)
                fields.append((f"length of {own[3]}", length.dtype, ()))
            fields.append((own[-1], self._type(own[-2]), (int(length[0]),) if own[0] == "list" else ()))
        return np.dtype(fields)

    def tables(self, count: int, properties: list[Property]) -> list[Array]:
        """An element's rows, in one table for each layout that they have."""
        runs: dict[np.dtype, list[bytes]] = {}
        run = 1
        while count and properties:
            layout = self._layout(properties)
            room = (len(self.raw) - self.at) // layout.itemsize
            rows = np.frombuffer(self.raw, layout, max(min(count, room, 4 * run), 1), self.at)
            lengths = [rows[f"length of {own[3]}"] for own in properties if own[0] == "list"]
            run = min((int(np.r_[own != own[0], True].argmax()) for own in lengths), default=len(rows))
            runs.setdefault(layout, []).append(rows[:run].tobytes())
            count, self.at = count - run, self.at + run * layout.itemsize
        return [np.frombuffer(b"".join(own), layout) for layout, own in runs.items()]


def ply_piece(path: Path) -> Piece:
    """Its polygons as triangles."""
    try:
        header, raw = re.split(rb"end_header[ \t]*\r?\n", path.read_bytes(), maxsplit=1)
        elements: dict[str, tuple[int, list[Property]]] = {}
        form, properties = "", list[Property]()
        for keyword, *words in filter(None, map(str.split, header.decode("latin-1").splitlines())):
            if keyword == "format":
                form = words[0]
            elif keyword == "element":
                elements[words[0]] = max(int(words[1]), 0), (properties := [])
            elif keyword == "property":
                properties.append(words)
        data = _Data(raw, form)
        tables = {name: data.tables(*element) for name, element in elements.items()}
        (vertices,) = tables["vertex"]
        points = np.column_stack([vertices[key] for key in "xyz"]).astype(float)
        key = next(
            (own[3] for own in elements.get("face", (0, []))[1] if own[-1].startswith("vertex_ind")), ""
        )
        polygons = [own[key].astype(np.int64) for own in tables.get("face", []) if own[key].shape[1] > 2]
        if (
            not all(0 <= own.min() <= own.max() < len(points) for own in polygons)
            or not np.isfinite(points).all()
        ):
            raise ValueError("its vertices are not all there")
    except (ValueError, LookupError, TypeError, OverflowError) as error:
        raise CadbalError(
            f"the PLY file is damaged or cut short ({type(error).__name__}: {error}).", code="damaged-file"
        ) from None
    if not polygons:
        raise CadbalError(
            "there are no triangles in it. It may hold only points or lines.", code="no-triangles"
        )
    return Piece(
        path.stem, points, np.concatenate([own for table in polygons for own in triangulated(points, table)])
    )

"""3MF, read directly: trimesh takes a slicer's negative parts and supports for metal."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO
from urllib.parse import unquote
from xml.parsers.expat import ExpatError
from zipfile import ZipFile

import numpy as np

from cadbal.sdk.formats import Array, CadbalError, Doubt, Notes, Skin, manifold_of, mesh_shapes, skin_of
from cadbal_formats.packed import zip_archive
from cadbal_formats.surface.pieces import Piece, refuse_too_large
from cadbal_formats.surface.three_mf_xml import ModelFile, Object, SlicerPart, Use, parse, slicer_parts

_UNITS = {"micron": 1e-3, "millimeter": 1.0, "centimeter": 10.0, "inch": 25.4, "foot": 304.8, "meter": 1e3}
_SLICER_NOTES = (
    "metadata/model_settings.config",
    "metadata/slic3r_pe_model.config",
    "metadata/superslicer_model.config",
)
_HELPERS = {"support", "solidsupport", "modifier", "unprintable"}
_TOUCHING = 1e-6  # of a part's volume; parts that share less only touch
Key = tuple[str, str]  # an object's file and id


def _as_numbered(uses: list[Use]) -> list[Use]:
    """In the order by which stored jobs number the bodies: like ones together, the first, then backwards."""
    rank = {key: index for index, key in enumerate(dict.fromkeys((use.file, use.id) for use in uses))}
    uses = sorted(uses, key=lambda use: rank[use.file, use.id])
    return uses[:1] + uses[:0:-1]


def _as_printed(parts: list[tuple[str, Piece]], notes: Notes) -> list[Piece]:
    """In a slicer's object, each part and each negative part takes its room from the parts before it."""
    first = next((index for index, (kind, _) in enumerate(parts) if kind == "model"), len(parts))
    if len(parts) < 2:
        return [piece for _, piece in parts[first:]]
    parts, solids, printed = parts[first:] + parts[:first], [], []
    for _, piece in parts:
        shapes = mesh_shapes(piece.name, piece.points, piece.triangles, 1.0, notes)
        if (solid := manifold_of(Skin.joined([shape.skin for shape in shapes]))) is None:
            raise CadbalError(
                f"the part '{piece.name}' is no sound solid. Repair it in the slicer.", code="open-solid"
            )
        solids.append(solid)
    for index, (kind, piece) in enumerate(parts):
        if kind != "model":
            notes.assume(
                "The slicer's negative part '{name}' is cut out.", code="negative-part", name=piece.name
            )
            continue
        left = solids[index]
        for later in solids[index + 1 :]:
            left = left - later if (left ^ later).volume() > _TOUCHING * left.volume() else left
        if left is solids[index]:
            printed.append(piece)
        elif not left.is_empty():
            skin = skin_of(left)
            printed.append(Piece(piece.name, skin.vertices, skin.triangles))
    return printed


class _Package:
    def __init__(self, archive: ZipFile, notes: Notes) -> None:
        self.archive, self.notes, self.left_out = archive, notes, Counter[str]()
        self.members = {self._plain(name): name for name in archive.namelist()}
        self.files: dict[str, ModelFile] = {}
        starts: list[str] = []
        if "_rels/.rels" in self.members:
            parse(
                self._open("_rels/.rels"),
                lambda _, own: starts.extend(
                    [own["Target"]] if own.get("Type", "").endswith("/3dmodel") else []
                ),
            )
        self.root = self._file(starts[0] if starts else "3D/3dmodel.model")
        self.parts: dict[str, list[SlicerPart]] = {}
        for name in (name for name in _SLICER_NOTES if name in self.members):
            self.parts |= slicer_parts(self._open(name))

    @staticmethod
    def _plain(name: str) -> str:
        return unquote(name).replace("\\", "/").lstrip("/").lower()

    def _open(self, name: str) -> IO[bytes]:
        if self._plain(name) not in self.members:
            raise CadbalError(f"the 3MF package lacks its file {name}. Export it again.", code="missing-file")
        return self.archive.open(self.members[self._plain(name)])

    def _file(self, name: str) -> ModelFile:
        if (plain := self._plain(name)) not in self.files:
            self.files[plain] = ModelFile(name, self._open(name))
            if self.files[plain].unit != next(iter(self.files.values())).unit:
                raise CadbalError(
                    "its model files are in different units. Export it again in one.", code="mixed-units"
                )
        return self.files[plain]

    def _object(self, key: Key) -> Object:
        if key[1] not in (objects := self._file(key[0]).objects):
            raise CadbalError(
                f"it uses object {key[1]} of {key[0]}, which is not defined.", code="undefined-object"
            )
        return objects[key[1]]

    def _meshes(self, use: Use, place: Array, part: SlicerPart | None = None) -> Iterator[tuple[str, Piece]]:
        """The placed meshes of an object, each with its kind. A slicer's word outranks the 3MF type."""
        own, place = self._object((use.file, use.id)), place @ use.matrix
        if own.corners:
            points, triangles = np.array(own.coordinates).reshape(-1, 3), np.array(own.corners).reshape(-1, 3)
            if not 0 <= triangles.min() <= triangles.max() < len(points):
                raise CadbalError(
                    f"the mesh of '{own.name}' refers to vertices that it does not have.",
                    code="undefined-node",
                )
            used, triangles = np.unique(
                triangles[part.triangles if part else slice(None)], return_inverse=True
            )
            name = part.name if part and part.name and own.name == use.id else own.name
            piece = Piece(name, points[used], triangles.reshape(-1, 3)).placed(place)
            yield part.kind if part else own.kind, piece
        for component in _as_numbered(own.components):
            for kind, piece in self._meshes(component, place, part):
                yield kind if part or own.kind == "model" else own.kind, piece

    def _slicer_meshes(self, item: Use, parts: list[SlicerPart]) -> Iterator[tuple[str, Piece]]:
        components, waiting = self._object((item.file, item.id)).components, list(parts)
        for part in [] if components else parts:
            yield from self._meshes(item, np.eye(4), part)
        for component in components:
            own = next((part for part in waiting if part.id == component.id), None)
            waiting = [part for part in waiting if part is not own]
            yield from self._meshes(component, item.matrix, own)

    def _item(self, item: Use) -> list[Piece]:
        own = self._object((item.file, item.id))
        # PrusaSlicer makes a second instance of an object from one component, and notes its parts once.
        if item.id not in self.parts and len(own.components) == 1 and own.components[0].id in self.parts:
            return self._item(replace(own.components[0], matrix=item.matrix @ own.components[0].matrix))
        parts = self.parts.get(item.id) if self._file(item.file) is self.root else None
        meshes = list(self._slicer_meshes(item, parts) if parts else self._meshes(item, np.eye(4)))
        wanted = ("model", "negative part")
        self.left_out.update(kind for kind, _ in meshes if kind not in wanted)
        meshes = [(kind, piece) for kind, piece in meshes if kind in wanted]
        return _as_printed(meshes, self.notes) if parts else [piece for _, piece in meshes]

    def pieces(self) -> list[Piece]:
        """All that is to be built."""
        refuse_too_large(
            [(item.file, item.id) for item in self.root.build],
            lambda key: [(use.file, use.id) for use in self._object(key).components],
            lambda key: len(self._object(key).corners) // 3,
        )
        items = _as_numbered([item for item in self.root.build if item.printable])
        self.left_out["unprintable"] += len(self.root.build) - len(items)
        found = [replace(piece, group=n) for n, item in enumerate(items) for piece in self._item(item)]
        if +self.left_out:
            listed = ", ".join(f"{count} of type '{kind}'" for kind, count in (+self.left_out).items())
            doubt = (
                None
                if self.left_out.keys() <= _HELPERS
                else Doubt("Is the rotor whole without them?", as_taken="It is")
            )
            (self.notes.warn if doubt else self.notes.assume)(
                "These 3MF objects are no part of the model, and are left out: {objects}.",
                code="objects-left-out",
                doubt=doubt,
                objects=listed,
            )
        return found


def three_mf_pieces(path: Path, notes: Notes) -> tuple[list[Piece], float | None, bool]:
    """The meshes to be built, the mm in the file's unit if known, and whether it is a slicer's project."""
    with zip_archive(path) as archive:
        try:
            package = _Package(archive, notes)
            return package.pieces(), _UNITS.get(package.root.unit.removesuffix("s")), bool(package.parts)
        except (ExpatError, ValueError, KeyError, OverflowError) as error:
            raise CadbalError(
                f"the 3MF file is damaged ({type(error).__name__}: {error}).", code="damaged-file"
            ) from None

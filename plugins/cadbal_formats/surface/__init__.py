"""Surface meshes: STL, OBJ, PLY, 3MF and glTF."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cadbal.sdk.formats import MOST_MODEL_BYTES, CadbalError, Model, Notes, Phrase, Skin, read_text
from cadbal_formats.surface.gltf import gltf_pieces
from cadbal_formats.surface.obj import obj_pieces
from cadbal_formats.surface.pieces import Piece, closed_bodies
from cadbal_formats.surface.ply import ply_piece
from cadbal_formats.surface.stl import binary_corners, write_stl
from cadbal_formats.surface.three_mf import three_mf_pieces
from cadbal_formats.units import say_assumed_unit


def _ascii_stl_pieces(path: Path, notes: Notes) -> list[Piece]:
    import trimesh

    text = read_text(path, notes, MOST_MODEL_BYTES)
    # trimesh would give the solids that are whole, and say nothing of the last.
    if "facet" in text[-4096:].lower().rpartition("endsolid")[2].partition("\n")[2]:
        raise CadbalError(
            "the STL file is cut short: its last solid has no end. Copy or export it again.", code="cut-short"
        )
    try:
        scene = trimesh.load_scene(io.BytesIO(text.encode()), file_type="stl", process=False)
    except Exception as error:  # trimesh passes on whatever its parsers raise
        raise CadbalError(
            f"the STL file is damaged or cut short ({type(error).__name__}: {error}).", code="damaged-file"
        ) from None
    pieces = []
    for name in (scene.graph[node][1] for node in scene.graph.nodes_geometry):
        if len(getattr(mesh := scene.geometry[name], "faces", ())):
            is_named = name and not str(name).startswith("geometry") and str(name) != "None"
            points, triangles = np.asarray(mesh.vertices, float), np.asarray(mesh.faces)
            pieces.append(Piece(str(name) if is_named else path.stem, points, triangles))
    return pieces


def _gltf_scale(pieces: list[Piece]) -> tuple[float, str]:
    """glTF is in metres by its standard, but CAD exporters often write millimetres."""
    size = float(np.ptp(np.concatenate([piece.points for piece in pieces]), axis=0).max()) if pieces else 0
    if 2 < size < 8:
        raise CadbalError(
            "the part is {size:.3g} across, which could be metres or millimetres. Give {model.unit}.",
            code="ambiguous-unit",
            size=size,
        )
    return (1e3, "metres") if size <= 2 else (1.0, "millimetres")


@dataclass(frozen=True)
class SurfaceFormat:
    """`kind` is the file type's extension. Each closed shell, with its cavities, is a body."""

    kind: str
    description: str

    def read(self, path: Path, scale: float | None, notes: Notes) -> Model:
        """With no `scale`, 3MF's unit is its own, glTF's is told by size, and the rest are in mm.

        Refuses a mesh that leaks.
        """
        assumed, reason = None if scale else "millimetres", "The file has no unit"
        is_sliced = False
        if self.kind == "3mf":
            (pieces, declared, is_sliced), assumed = three_mf_pieces(path, notes), None
            if not (scale := scale or declared):
                raise CadbalError(
                    Phrase("its unit is not one of 3MF's. Give {model.unit}."), code="needs-unit"
                )
        elif self.kind == "glb":
            pieces = gltf_pieces(path, notes)
            if scale is None:
                (scale, assumed), reason = _gltf_scale(pieces), "glTF files do not always keep to metres"
        elif self.kind == "obj":
            pieces = obj_pieces(path, notes)
        elif self.kind == "ply":
            pieces = [ply_piece(path)]
        elif (corners := binary_corners(path)) is not None:
            pieces = [Piece(path.stem, corners, None)]
        else:
            pieces = _ascii_stl_pieces(path, notes)
        model = Model(
            tuple(closed_bodies(pieces, path.stem, scale or 1.0, notes)), "surface-mesh", is_sliced=is_sliced
        )
        if assumed:
            say_assumed_unit(model, assumed, notes, reason)
        return model


class StlFormat(SurfaceFormat):
    """The format has no names, so the bodies that are written come back as shells of one mesh."""

    def write(self, model: Model, path: Path) -> None:
        """In mm, and in binary unless that would merge vertices."""
        write_stl(Skin.joined([body.shape.skin for body in model.bodies]), path)


class ThreeMfFormat(SurfaceFormat):
    """Unlike STL, it keeps the bodies apart and states its unit."""

    def write(self, model: Model, path: Path) -> None:
        """In mm, with a named object for each body. Colours and densities are not kept."""
        import trimesh

        scene = trimesh.Scene()
        for body in model.bodies:
            skin = body.shape.skin
            scene.add_geometry(
                trimesh.Trimesh(skin.vertices, skin.triangles, process=False), geom_name=body.name
            )
        path.write_bytes(scene.export(file_type="3mf"))


STL = StlFormat("stl", "STL, ASCII and binary")
THREE_MF = ThreeMfFormat("3mf", "3MF, with its units, transforms and slicers' parts")
OBJ = SurfaceFormat("obj", "Wavefront OBJ")
PLY = SurfaceFormat("ply", "PLY")
GLB = SurfaceFormat("glb", "glTF, as text or binary, with its transforms")

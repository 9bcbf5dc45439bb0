"""Surface meshes: STL, OBJ, PLY, 3MF and GLB."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cadbal.sdk.formats import (
    Array,
    Body,
    CadbalError,
    Model,
    Notes,
    Skin,
    mesh_shapes,
    read_text,
    transformed,
)
from cadbal_formats.stl import binary_corners, write_stl
from cadbal_formats.units import say_assumed_unit

_3MF_UNITS = {
    "micron": 1e-3,
    "millimeter": 1.0,
    "centimeter": 10.0,
    "inch": 25.4,
    "foot": 304.8,
    "meter": 1e3,
}
Scene = Any  # trimesh's
Piece = tuple[str, Array, Array | None]  # a name, points, and triangles unless the points are loose corners


def _scene(path: Path, kind: str, notes: Notes) -> Scene:
    import trimesh

    # From memory and with no resolver, so that a file cannot send trimesh to read others.
    raw = read_text(path, notes, 2**31).encode() if kind in ("obj", "stl") else path.read_bytes()
    options = {"obj": {"skip_materials": True, "split_objects": True}, "glb": {"skip_materials": True}}.get(
        kind, {}
    )
    try:
        return trimesh.load_scene(io.BytesIO(raw), file_type=kind, process=False, **options)
    except Exception as error:  # trimesh passes on whatever its parsers raise
        raise CadbalError(
            f"the {kind.upper()} file is damaged or cut short ({type(error).__name__}: {error})."
        ) from None


def _pieces(scene: Scene, default_name: str) -> list[Piece]:
    pieces: list[Piece] = []
    for node in scene.graph.nodes_geometry:
        matrix, name = scene.graph[node]
        mesh = scene.geometry[name]
        if len(getattr(mesh, "faces", ())):
            faces = np.asarray(mesh.faces)[:, :: 1 if np.linalg.det(matrix) > 0 else -1]
            named = (
                name
                if name and not str(name).startswith("geometry") and str(name) != "None"
                else default_name
            )
            pieces.append(
                (str(named), transformed(np.asarray(mesh.vertices, float), np.asarray(matrix)), faces)
            )
    if not pieces:
        raise CadbalError("there are no triangles in it. It may be cut short, or hold only points or lines.")
    return pieces


def _glb_scale(pieces: list[Piece]) -> tuple[float, str]:
    """GLB is in metres by its standard, but CAD exporters often write millimetres."""
    size = float(np.ptp(np.concatenate([points for _, points, _ in pieces]), axis=0).max())
    if 2 < size < 8:
        raise CadbalError(
            f"the part is {size:.3g} across, which could be metres or millimetres. Give --unit."
        )
    return (1e3, "metres") if size <= 2 else (1.0, "millimetres")


def _bodies(pieces: list[Piece], scale: float, notes: Notes) -> tuple[Body, ...]:
    return tuple(
        Body(name, shape)
        for name, points, triangles in pieces
        for shape in mesh_shapes(name, points, triangles, scale, notes)
    )


@dataclass(frozen=True)
class SurfaceFormat:
    """`kind` is trimesh's name for the file type. Each closed shell, with its cavities, is a body."""

    kind: str
    description: str

    def read(self, path: Path, scale: float | None, notes: Notes) -> Model:
        """With no `scale`, 3MF's unit is its own, GLB's is told by size, and the rest are in mm.

        Refuses a mesh that leaks.
        """
        assumed, reason = None if scale else "millimetres", "The file has no unit"
        if self.kind == "stl" and (corners := binary_corners(path)) is not None:
            pieces: list[Piece] = [(path.stem, corners, None)]
        else:
            scene = _scene(path, self.kind, notes)
            pieces = _pieces(scene, path.stem)
            if self.kind == "3mf" and scale is None:
                declared = next(iter(scene.geometry.values())).units or scene.units or "millimeter"
                scale, assumed = _3MF_UNITS.get(declared.removesuffix("s")), None
                if scale is None:
                    raise CadbalError(f"its unit, '{declared}', is not one of 3MF's. Give --unit.")
            elif self.kind == "glb" and scale is None:
                (scale, assumed), reason = _glb_scale(pieces), "GLB files do not always keep to metres"
        try:
            bodies = _bodies(pieces, scale or 1.0, notes)
        except CadbalError:
            if len(pieces) == 1:
                raise
            # Exporters split one body by face or by colour, so the pieces may close only together.
            whole = Skin.joined(
                [Skin(points, triangles) for _, points, triangles in pieces if triangles is not None]
            )
            bodies = _bodies([(path.stem, whole.vertices, whole.triangles)], scale or 1.0, notes)
        model = Model(bodies, "surface-mesh")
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
THREE_MF = ThreeMfFormat("3mf", "3MF, with its units and transforms")
OBJ = SurfaceFormat("obj", "Wavefront OBJ")
PLY = SurfaceFormat("ply", "PLY")
GLB = SurfaceFormat("glb", "binary glTF, with its transforms")

"""The solids of AP242 that are only triangles. Asking such a face for its surface ends the process."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.TopAbs import TopAbs_FACE, TopAbs_REVERSED, TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS

from cadbal.sdk.cad import BrepShape, TopoShape, cad_model, compound, explore, faces, matrix_of, solids
from cadbal.sdk.formats import (
    Body,
    CadbalError,
    Model,
    Notes,
    Shape,
    Skin,
    mesh_shapes,
    transformed,
)


def _is_triangles(shape: TopoShape) -> bool:
    return any(not BRep_Tool.IsGeometric_s(face) for face in faces(shape))


def _skin(face: TopoShape, name: str) -> Skin:
    location = TopLoc_Location()
    if (mesh := BRep_Tool.Triangulation_s(face, location)) is None:
        raise CadbalError(
            f"'{name}' mixes triangles with true faces. Export it with exact geometry.", code="mixed-faces"
        )
    points = np.array([mesh.Node(i + 1).Coord() for i in range(mesh.NbNodes())]).reshape(-1, 3)
    triangles = (
        np.array([mesh.Triangle(i + 1).Get() for i in range(mesh.NbTriangles())], int).reshape(-1, 3) - 1
    )
    turned = triangles[:, ::-1] if face.Orientation() == TopAbs_REVERSED else triangles
    return Skin(transformed(points, matrix_of(location.Transformation())), turned)


def _closed(own: Sequence[TopoShape], name: str) -> list[Shape]:
    """Exporters wind each face as they please, so a shell inside the largest is taken for a cavity."""

    def shapes(skins: list[Skin]) -> list[Shape]:
        skin = Skin.joined(skins)
        return list(mesh_shapes(name, skin.vertices, skin.triangles, 1.0, Notes()))

    outer, *others = sorted(shapes([_skin(face, name) for face in own]), key=lambda s: -s.moments.mass)
    turned = [Skin(shape.skin.vertices, shape.skin.triangles[:, ::-1]) for shape in others]
    return shapes([outer.skin, *turned]) if others else [outer]


def _is_copy(meshed: Body, exact: Body) -> bool:
    """Some files hold a part twice, as a solid and as its triangles, with nothing to link the two."""
    a, b = meshed.shape.moments, exact.shape.moments
    return bool(np.abs(a.inertia - b.inertia).max() < 0.05 * np.abs(b.inertia).max()) and bool(
        abs(a.mass / b.mass - 1) < 0.05 and np.linalg.norm(a.centre - b.centre) < 0.02 * b.gyration
    )


def model_with_triangles(parts: Sequence[Body], notes: Notes) -> Model:
    """The true solids first, then a mesh for each closed set of triangles. It is a CAD model if none is."""
    exact, meshed = [], list[Body]()
    shapes = [part.shape.solid for part in parts if isinstance(part.shape, BrepShape)]
    for part, shape in zip(parts, shapes, strict=True):
        if not _is_triangles(shape):
            exact.append(part)
            continue
        loose = [TopoDS.Face(face) for face in explore(shape, TopAbs_FACE, TopAbs_SOLID)]
        if true := [own for own in (*solids(shape), *loose) if not _is_triangles(own)]:
            exact.append(replace(part, shape=BrepShape(compound(true))))
        sets = [faces(solid) for solid in solids(shape) if _is_triangles(solid)]
        for own in filter(None, (*sets, [face for face in loose if _is_triangles(face)])):
            meshed += [replace(part, shape=shape, face_colours=()) for shape in _closed(own, part.name)]
    has_faces = any(isinstance(part.shape, BrepShape) and faces(part.shape.solid) for part in exact)
    model = cad_model(exact, notes) if has_faces or not meshed else Model((), "cad")
    meshed = [body for body in meshed if not any(_is_copy(body, other) for other in model.bodies)]
    if not meshed:
        return model
    notes.warn(
        "{count} of the STEP file's bodies, such as '{name}', are only triangles, so the model is treated "
        "as a mesh. For exact figures, export it with exact geometry.",
        code="only-triangles",
        count=len(meshed),
        name=meshed[0].name,
    )
    return Model((*model.bodies, *meshed), "surface-mesh")

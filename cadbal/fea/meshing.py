"""The mesh that loads go onto: gmsh's, or the analyst's own."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cadbal.dynamics.moments import Moments
from cadbal.errors import CadbalError
from cadbal.fea.mesher import mesh_bodies
from cadbal.fea.model import UNIT_SYSTEMS
from cadbal.fea.reference import DeckFrame
from cadbal.geometry.axis import Axis
from cadbal.geometry.element_mesh import ElementMesh
from cadbal.geometry.formats import read_model
from cadbal.geometry.mesh.elements import ElementShape
from cadbal.geometry.part import Part
from cadbal.job.loads import LoadsTable
from cadbal.notes import Notes
from cadbal.rotor.alignment import AlignedPart
from cadbal.units import G_MM

_OTHER_DENSITY = 0.01  # closer than this, two densities are one material, rounded differently
_OTHER_MASS, _OTHER_CENTRE = (
    0.15,
    0.1,
)  # of the mass and the size: no mesh is that coarse, so it is another part
_OTHER_UNBALANCE = 0.05  # beyond this, the deck's reactions are visibly not the model's
_ELEMENTS_ON_RADIUS, _LEAST_CUBES = 4, 500  # the default size gives second-order elements a round outline


@dataclass(frozen=True, eq=False)
class RotorMesh:
    """A mesh with the model's densities. `difference` is between its unbalance and the model's, in kg·mm."""

    mesh: ElementMesh
    moments: Moments
    difference: float


def _own_mesh(part: Part) -> ElementMesh:
    assert part.model.mesh
    sets = [
        replace(part.model.mesh.sets[i], density=b.density, material=b.material)
        for i, b in zip(part.chosen, part.bodies)
    ]
    return replace(part.model.mesh, sets=sets)


def _analysts_mesh(path: Path, unit: str | None, part: Part, notes: Notes) -> ElementMesh:
    """Its sets take the density of the model's body that each is most like."""
    model = read_model(path, unit, notes)
    if model.mesh is None:
        raise CadbalError(f"{path}: --mesh needs solid elements, as in an .inp, .bdf or .msh file.")
    sets = []
    for element_set, meshed in zip(model.mesh.sets, model.bodies):
        own = meshed.shape.moments
        unlike = [
            np.linalg.norm(own.centre - other.centre) / other.gyration + abs(np.log(own.mass / other.mass))
            for other in (body.shape.moments for body in part.bodies)
        ]
        body = part.bodies[int(np.argmin(unlike))]
        if element_set.density and abs(element_set.density / (body.density or 1) - 1) > _OTHER_DENSITY:
            notes.warn(
                f"The mesh gives '{element_set.name}' another density than the model; the model's is used."
            )
        sets.append(replace(element_set, density=body.density, material=body.material))
    return replace(model.mesh, sets=sets)


def _weighed(mesh: ElementMesh, aligned: AlignedPart, notes: Notes) -> RotorMesh:
    own = Moments.total(
        ElementShape(mesh.points, s.blocks, 0.0).moments * (s.density or 0.0) for s in mesh.sets
    )
    own, model = own.moved(aligned.axis.from_model), aligned.moments
    if (
        abs(own.mass / model.mass - 1) > _OTHER_MASS
        or np.linalg.norm(own.centre - model.centre) > _OTHER_CENTRE * model.gyration
    ):
        raise CadbalError(
            f"The mesh is not of this model: it weighs {own.mass:.4g} kg against {model.mass:.4g} kg, "
            "and its centre "
            f"is {np.linalg.norm(own.centre - model.centre):.3g} mm away. Check loads.mesh_unit and "
            "the mesh's pose."
        )
    difference = abs(own.unbalance - model.unbalance)
    tell = (
        notes.warn
        if difference > _OTHER_UNBALANCE * abs(model.unbalance) + 1e-5 * model.mass * model.gyration
        else notes.assume
    )
    tell(
        f"The mesh's own unbalance, {abs(own.unbalance) * G_MM:.5g} g·mm, is {difference * G_MM:.3g} "
        "g·mm from the "
        "model's; the spin deck's reactions follow the mesh."
    )
    return RotorMesh(mesh, own, difference)


def mesh_rotor(aligned: AlignedPart | None, table: LoadsTable, notes: Notes) -> RotorMesh:
    """The mesh that `table.mesh` asks for, which is refused unless it weighs about what the model does."""
    if aligned is None:
        raise CadbalError("--mesh needs a model.")
    part = aligned.part
    is_source = isinstance(table.mesh, Path) and part.file and table.mesh.resolve() == part.file.resolve()
    if part.model.mesh and (table.mesh == "auto" or is_source):
        if table.element_size or table.mesh_unit:
            notes.warn("loads.element_size and loads.mesh_unit have no effect: the model is itself the mesh.")
        mesh = _own_mesh(part)
    elif isinstance(table.mesh, Path):
        mesh = _analysts_mesh(table.mesh, table.mesh_unit, part, notes)
    elif part.model.kind == "cad":
        notes.progress("Meshing")
        volume = sum(body.shape.moments.mass for body in part.bodies)
        size = min(aligned.features.radius / _ELEMENTS_ON_RADIUS, (volume / _LEAST_CUBES) ** (1 / 3))
        mesh = mesh_bodies(part.bodies, table.element_size or size)
    else:
        raise CadbalError(
            "--mesh auto needs a CAD model. For a surface mesh, give a solid mesh with --mesh FILE."
        )
    return _weighed(mesh, aligned, notes)


def mesh_frame(mesh: ElementMesh, axis: Axis, table: LoadsTable) -> DeckFrame:
    """By default, the mesh's own units, and new nodes from the next thousand above its ids."""
    highest = int(mesh.node_ids.max())
    offset = -(-highest // 1000) * 1000 if table.id_offset is None else table.id_offset
    if ((mesh.node_ids > offset) & (mesh.node_ids <= offset + 1000)).any():
        raise CadbalError(f"The id offset {offset} collides with the mesh's nodes, which run to {highest}.")
    units = table.units or {1e3: "si", 25.4: "in-lbf-s"}.get(round(mesh.scale, 6), "mm-t-s")
    return DeckFrame(axis, UNIT_SYSTEMS[units], offset + 1)

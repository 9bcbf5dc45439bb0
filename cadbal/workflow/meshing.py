"""The mesh that loads go onto: gmsh's, or the analyst's own."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cadbal.dynamics.moments import Moments
from cadbal.errors import CadbalError
from cadbal.fea.mesher import mesh_bodies
from cadbal.fea.model import UNIT_SYSTEMS
from cadbal.fea.on_mesh import MeshLoader
from cadbal.fea.reference import DeckFrame
from cadbal.geometry.mesh.elements import ElementMesh, ElementShape
from cadbal.job.loads import LoadsTable
from cadbal.notes import Notes
from cadbal.units import G_MM, angle_of
from cadbal.workflow.bodies import Part, read_model
from cadbal.workflow.rotor import Rotor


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
        if element_set.density and abs(element_set.density / (body.density or 1) - 1) > 0.01:
            notes.warn(
                f"The mesh gives '{element_set.name}' another density than the model; the model's is used."
            )
        sets.append(replace(element_set, density=body.density, material=body.material))
    return replace(model.mesh, sets=sets)


def _summary(mesh: ElementMesh, rotor: Rotor, notes: Notes) -> dict[str, Any]:
    assert rotor.aligned
    own = Moments.total(
        ElementShape(mesh.points, s.blocks, 0.0).moments * (s.density or 0.0) for s in mesh.sets
    )
    own, model = own.moved(rotor.axis.from_model), rotor.aligned.moments
    if (
        abs(own.mass / model.mass - 1) > 0.15
        or np.linalg.norm(own.centre - model.centre) > 0.1 * model.gyration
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
        if difference > 0.05 * abs(model.unbalance) + 1e-5 * model.mass * model.gyration
        else notes.assume
    )
    tell(
        f"The mesh's own unbalance, {abs(own.unbalance) * G_MM:.5g} g·mm, is {difference * G_MM:.3g} "
        "g·mm from the "
        "model's; the spin deck's reactions follow the mesh."
    )
    return {
        "nodes": len(mesh.points),
        "elements": sum(len(block.ids) for s in mesh.sets for block in s.blocks),
        "mass_kg": own.mass,
        "unbalance_g_mm": abs(own.unbalance) * G_MM,
        "angle_deg": angle_of(own.unbalance),
        "difference_g_mm": difference * G_MM,
    }


def mesh_loader(rotor: Rotor, table: LoadsTable, notes: Notes) -> tuple[MeshLoader, dict[str, Any]]:
    if rotor.aligned is None:
        raise CadbalError("--mesh needs a model.")
    part, features = rotor.aligned.part, rotor.aligned.features
    source = rotor.job.model.file
    if part.model.mesh and (
        table.mesh == "auto"
        or (source and isinstance(table.mesh, Path) and table.mesh.resolve() == source.resolve())
    ):
        mesh = _own_mesh(part)
    elif isinstance(table.mesh, Path):
        mesh = _analysts_mesh(table.mesh, table.mesh_unit, part, notes)
    elif part.model.kind == "cad":
        notes.progress("Meshing")
        volume = sum(body.shape.moments.mass for body in part.bodies)
        mesh = mesh_bodies(
            part.bodies, table.element_size or min(features.radius / 4, (volume / 500) ** (1 / 3))
        )
    else:
        raise CadbalError(
            "--mesh auto needs a CAD model. For a surface mesh, give a solid mesh with --mesh FILE."
        )
    highest = int(mesh.node_ids.max())
    offset = -(-highest // 1000) * 1000
    if table.id_offset is not None:
        offset = table.id_offset
        if ((mesh.node_ids > offset) & (mesh.node_ids <= offset + 1000)).any():
            raise CadbalError(
                f"The id offset {offset} collides with the mesh's nodes, which run to {highest}."
            )
    units = table.units or {1e3: "si", 25.4: "in-lbf-s"}.get(round(mesh.scale, 6), "mm-t-s")
    frame = DeckFrame(rotor.axis, UNIT_SYSTEMS[units], offset + 1)
    return MeshLoader(mesh, frame, features, rotor.bearings, table, notes), _summary(mesh, rotor, notes)

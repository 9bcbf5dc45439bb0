"""The centrifugal body load as consistent nodal forces."""

from dataclasses import replace

import numpy as np

from cadbal.arrays import Array, index_in
from cadbal.fea.model import LoadModel, SolidMesh, Step
from cadbal.geometry.cells import AS_BRICK, jacobians, volume_rule


def centrifugal_forces(loads: LoadModel, mesh: SolidMesh) -> Array:
    """The force (n, 3) on each of the mesh's nodes."""
    forces = np.zeros_like(mesh.points)
    arms = mesh.points - loads.axis_point
    outward = arms - np.outer(arms @ loads.axis_direction, loads.axis_direction)
    for part in mesh.parts:
        for _, ids in part.blocks:
            rows = index_in(mesh.node_ids, ids[:, AS_BRICK.get(ids.shape[1], slice(None))])
            weight, shapes, slopes = volume_rule(rows.shape[1])
            for chunk in np.array_split(rows, 1 + len(rows) // 2000):
                volume = jacobians(arms, chunk, slopes) * weight
                pull = (shapes @ outward[chunk]) * volume[..., None] * part.density * loads.omega**2
                np.add.at(forces, chunk, shapes.T @ pull)
    return forces


def as_nodal_forces(loads: LoadModel, mesh: SolidMesh, step: Step) -> Step:
    """The same step, with the spin of this mesh added to its forces."""
    forces = centrifugal_forces(loads, mesh)
    forces[index_in(mesh.node_ids, step.nodes)] += step.forces
    return replace(step, nodes=mesh.node_ids, forces=forces, spin=False)

"""VTU for ParaView: the mesh or the reference nodes, with each step's forces as a field."""

import re
from pathlib import Path

import meshio
import numpy as np

from cadbal.sdk.exporters import Array, LoadCase, LoadModel, index_in

_CELLS = {
    4: "tetra",
    10: "tetra10",
    5: "pyramid",
    13: "pyramid13",
    6: "wedge",
    15: "wedge15",
    8: "hexahedron",
    20: "hexahedron20",
}


def _fields(case: LoadCase) -> list[tuple[str, Array, Array]]:
    fields = []
    for step in case.steps:
        if step.times is not None:  # the time tables are in the other formats
            parts = {
                f"{step.name} at {k} deg": step.forces[..., k] for k in range(0, len(step.times) - 1, 15)
            }
        elif step.frequency:
            parts = {f"{step.name} real": step.forces.real, f"{step.name} imaginary": step.forces.imag}
        else:
            parts = {step.name: step.forces}
        # meshio does not escape a field's name.
        fields += [
            (re.sub(r"[^\w.]+", "_", f"force {name}"), step.nodes, values) for name, values in parts.items()
        ]
    return fields


def _write(loads: LoadModel, case: LoadCase, path: Path) -> Path:
    meshio._mesh.topological_dimension.update(wedge15=3, pyramid13=3)
    if mesh := case.mesh:
        ids, points = mesh.node_ids, mesh.points
        blocks = [
            (number, part, nodes) for number, part in enumerate(mesh.parts, 1) for _, nodes in part.blocks
        ]
    else:
        ids, points, blocks = (
            np.array([n.id for n in case.nodes]),
            np.array([n.point for n in case.nodes]),
            [],
        )
    data = {"node_id": ids}
    for name, nodes, values in _fields(case):
        data[name] = np.zeros_like(points)
        data[name][index_in(ids, nodes)] = values
    if case.steps[0].spin:
        arms = points - loads.axis_point
        data["centrifugal_acceleration"] = loads.omega**2 * (
            arms - np.outer(arms @ loads.axis_direction, loads.axis_direction)
        )
    cells = [(_CELLS[nodes.shape[1]], index_in(ids, nodes)) for _, _, nodes in blocks] or [
        ("vertex", np.arange(len(ids))[:, None])
    ]
    cell_data = {
        "body": [np.full(len(nodes), number) for number, _, nodes in blocks],
        "density": [np.full(len(nodes), part.density) for _, part, nodes in blocks],
    }
    meshio.vtu.write(path, meshio.Mesh(points, cells, data, cell_data if blocks else None))
    declaration, _, rest = path.read_text("ascii").partition("\n")
    path.write_text("\n".join([declaration, "<!--", case.title, *loads.header, "-->", rest]), "ascii")
    return path


class VtuExporter:
    """For looking at, not solving: a transient is sampled every 15°, and the spin is an acceleration."""

    description = "VTU for ParaView"

    def write(self, loads: LoadModel, folder: Path) -> list[Path]:
        """One .vtu for each case that has a mesh or reference nodes."""
        return [
            _write(loads, case, folder / f"{case.name}.vtu")
            for case in loads.cases
            if case.mesh or case.nodes
        ]


VTU = VtuExporter()

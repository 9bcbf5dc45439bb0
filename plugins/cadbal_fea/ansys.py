"""ANSYS Mechanical APDL input."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from cadbal.sdk.exporters import (
    AS_BRICK,
    LoadCase,
    LoadModel,
    ReferenceNode,
    SolidMesh,
    Step,
    part_names,
    write_lines,
)

_TYPES = {185: 1, 186: 2, 187: 3}
# A linear tetrahedron, like a wedge or a pyramid, is a collapsed brick.
_NODES = {4: [0, 1, 2, 2, 3, 3, 3, 3], **AS_BRICK}
_ANALYSES = {"static": "STATIC", "transient": "TRANS", "harmonic": "HARMIC"}
_MASS_TYPE = 4


def _row(values: Iterable[float]) -> str:
    return ",".join(f"{value:.12e}" for value in values)


def _nodes(nodes: list[ReferenceNode]) -> Iterator[str]:
    for node in nodes:
        yield from (f"N,{node.id},{_row(node.point)}", f"NSEL,S,NODE,,{node.id}", f"CM,{node.name},NODE")
    yield "ALLSEL,ALL"


def _mesh(mesh: SolidMesh, first: int) -> Iterator[str]:
    yield from (f"ET,{number},SOLID{name}" for name, number in _TYPES.items())
    yield from (
        f"N,{number},{_row(point)}" for number, point in zip(mesh.node_ids.tolist(), mesh.points.tolist())
    )
    yield "SHPP,OFF"  # EN would check an element before EMORE has completed it
    for number, (name, part) in enumerate(zip(part_names(mesh), mesh.parts), 1):
        yield f"! {name}"
        for label, value in (("EX", part.modulus), ("PRXY", part.poisson), ("DENS", part.density)):
            yield f"MP,{label},{number},{_row([value])}"
        yield f"MAT,{number}"
        for ids, nodes in part.blocks:
            count = nodes.shape[1]
            kind, order = 187 if count == 10 else 186 if count > 8 else 185, _NODES.get(count, slice(None))
            yield f"TYPE,{_TYPES[kind]}"
            for element, row in zip(ids.tolist(), nodes[:, order].tolist()):
                for at in range(0, len(row), 8):
                    yield f"{'EMORE' if at else f'EN,{element}'},{','.join(map(str, row[at : at + 8]))}"
    yield "SHPP,ON"
    yield from _nodes(mesh.supports)
    yield "! A massless point element gives each support its degrees of freedom."
    yield from (f"ET,{_MASS_TYPE},MASS21,,,2", "R,1,0", f"TYPE,{_MASS_TYPE}", "REAL,1")
    for node in mesh.supports:
        yield from (f"E,{node.id}", f"D,{node.id},ALL,0")
    for number, tie in enumerate(mesh.constraints, first):
        terms = [
            f"{n},U{'XYZ'[d - 1]},{_row([c])}" for n, d, c in zip(tie.nodes, tie.directions, tie.coefficients)
        ]
        yield from (f"CE,{number},0,{','.join(terms[at : at + 3])}" for at in range(0, len(terms), 3))


def _forces(case: LoadCase, step: Step) -> Iterator[str]:
    for (row, column), value in np.ndenumerate(case.nodal_forces(step, "ansys")):
        force = complex(value)
        parts = [force.real, force.imag] if step.frequency else [force.real]
        yield f"F,{step.nodes[row]},F{'XYZ'[column]},{_row(parts)}"


def _transient(case: LoadCase, step: Step) -> Iterator[str]:
    assert step.times is not None
    for node, forces in zip(case.nodes, step.forces):
        for letter, values in ((letter, values) for letter, values in zip("XYZ", forces) if values.any()):
            name = f"{node.name}_F{letter}"
            yield f"*DIM,{name},TABLE,{len(values)},1,1,TIME"
            for at in range(0, len(values), 10):
                yield f"*SET,{name}({at + 1},0),{_row(step.times[at : at + 10])}"
                yield f"*SET,{name}({at + 1},1),{_row(values[at : at + 10])}"
            yield f"F,{node.id},F{letter},%{name}%"
    yield from (
        "AUTOTS,OFF",
        f"DELTIM,{_row(step.times[1:2])}",
        f"TIME,{_row(step.times[-1:])}",
        "OUTRES,ALL,ALL",
    )


def _spinning(case: LoadCase) -> Iterator[str]:
    if case.elements is None:
        yield "ESEL,S,ENAME,,185,187"
        return
    yield "ESEL,NONE"
    for run in np.split(case.elements, np.flatnonzero(np.diff(case.elements) > 1) + 1):
        yield f"ESEL,A,ELEM,,{run[0]},{run[-1]}"


def _lines(loads: LoadModel, case: LoadCase) -> Iterator[str]:
    yield from (f"! {line}" for line in (*case.title.splitlines(), *loads.header))
    if not case.mesh:
        yield "! Read this with /INPUT after your model is built."
    yield from ("FINISH", "/PREP7", "CSYS,0")
    yield from _mesh(case.mesh, 1) if case.mesh else _nodes(case.nodes)
    if case.nodes:
        yield "! Tie the named nodes to your model here, for example with RBE3."
    yield from (
        "FINISH",
        "/SOLU",
        f"ANTYPE,{_ANALYSES[case.kind]}",
    )
    if case.steps[0].spin:
        yield from _spinning(case)
        yield from ("CM,CADBAL_SPINNING,ELEM", "ALLSEL,ALL")
        ends = [*loads.axis_point, *(loads.axis_point + loads.axis_direction)]
        yield f"CMOMEGA,CADBAL_SPINNING,{_row([loads.omega])},,,{_row(ends)}"
    loaded = case.steps[0].nodes
    for step in case.steps:
        yield f"! {step.name}"
        yield from (f"FDELE,{node},ALL" for node in np.setdiff1d(loaded, step.nodes))
        loaded = step.nodes
        if case.kind == "harmonic":
            yield from (f"HARFRQ,{_row([step.frequency])}", "NSUBST,1", "KBC,1")
        yield from _transient(case, step) if case.kind == "transient" else _forces(case, step)
        yield "SOLVE"
    yield "FINISH"
    if case.mesh:
        yield "/POST1"
        for number in range(1, len(case.steps) + 1):
            yield from (f"SET,{number}", "PRRSOL,F")
        yield "FINISH"


class AnsysExporter:
    """Commands for /INPUT. Elements are SOLID185, 186 and 187, and the spin is a CMOMEGA."""

    description = "ANSYS Mechanical APDL input"

    def write(self, loads: LoadModel, folder: Path) -> list[Path]:
        """One .apdl for each case, which solves every step."""
        return [write_lines(folder / f"{case.name}.apdl", _lines(loads, case)) for case in loads.cases]


ANSYS = AnsysExporter()

"""Nastran decks, in large fields."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cadbal.sdk.exporters import (
    Array,
    LoadCase,
    LoadModel,
    ReferenceNode,
    SolidMesh,
    Step,
    as_nodal_forces,
    part_names,
    write_lines,
)

_CARDS = {
    4: "CTETRA",
    10: "CTETRA",
    5: "CPYRAM",
    13: "CPYRAM",
    6: "CPENTA",
    15: "CPENTA",
    8: "CHEXA",
    20: "CHEXA",
}
# Nastran lists the upright edges before the top ones.
_ORDERS = {15: [*range(9), 12, 13, 14, 9, 10, 11], 20: [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]}
Field = int | float | str


def _field(value: Field) -> str:
    if isinstance(value, float):
        return f"{value if abs(value) > 1e-90 else 0.0:16.9E}"
    return f"{value:>16}"


def _card(name: str, *fields: Field) -> Iterator[str]:
    texts = [_field(value) for value in fields]
    for at in range(0, -(-len(texts) // 8) * 8, 4):
        yield f"{name + '*' if at == 0 else '*':8}{''.join(texts[at : at + 4])}".rstrip()


def _grids(nodes: list[ReferenceNode], fixed: str) -> Iterator[str]:
    for node in nodes:
        yield f"$ {node.name}"
        # With these fields blank, a GRDSET in the analyst's deck would move the grid or turn its directions.
        yield from _card("GRID", node.id, 0, *node.point.tolist(), 0, fixed)


def _mesh(mesh: SolidMesh, first: int) -> Iterator[str]:
    for number, point in zip(mesh.node_ids.tolist(), mesh.points.tolist()):
        yield from _card("GRID", number, "", *point, "", 456)
    for number, (name, part) in enumerate(zip(part_names(mesh), mesh.parts), 1):
        yield f"$ {name}"
        yield from _card("MAT1", number, float(part.modulus), "", float(part.poisson), float(part.density))
        yield from _card("PSOLID", number, number, "", 3 if part.blocks[0][1].shape[1] > 8 else 2, "", "FULL")
        for ids, nodes in part.blocks:
            count = nodes.shape[1]
            for element, row in zip(ids.tolist(), nodes[:, _ORDERS.get(count, slice(None))].tolist()):
                yield from _card(_CARDS[count], element, number, *row)
    yield from _grids(mesh.supports, "456")
    yield "$ These bond the joints, and hold each journal's mean motion while it is free to tilt."
    for tie in mesh.constraints:
        terms = list(zip(tie.nodes.tolist(), tie.directions.tolist(), tie.coefficients.tolist()))
        fields: list[Field] = []
        for at in range(0, len(terms), 2):
            fields += [
                first if at == 0 else "",
                *(value for term in terms[at : at + 2] for value in term),
                "",
            ]
        yield from _card("MPC", *fields[:-1])
    yield from _card("SPC1", first, 123, *(node.id for node in mesh.supports))


def _static(
    loads: LoadModel, mesh: SolidMesh | None, step: Step, number: int, axis_grid: int
) -> Iterator[str]:
    if step.spin and mesh:
        # RFORCE spins every mass in a deck, and MYSTRAN reads it in rad/s where Nastran reads revolutions.
        step = as_nodal_forces(loads, mesh, step)
    elif step.spin:
        yield "$ RFORCE is in revolutions a second. For MYSTRAN, multiply its scale by 2 pi."
        yield from _card(
            "RFORCE", number, axis_grid, 0, float(loads.omega / (2 * np.pi)), *loads.axis_direction.tolist()
        )
    for node, force in zip(step.nodes.tolist(), step.forces.tolist()):
        # A force of nothing still needs a direction.
        yield from _card("FORCE", number, node, 0, *([1.0, *force] if any(force) else [0.0, 1.0, 0.0, 0.0]))


def _table(number: int, x: Array, y: Array) -> Iterator[str]:
    yield from _card("TABLED1", number, *[""] * 7, *np.column_stack([x, y]).ravel().tolist(), "ENDT")


def _dynamic(step: Step, number: int, spare: Iterator[int]) -> Iterator[str]:
    """One load card for each node and direction, gathered by a DLOAD."""
    members: list[Field] = []
    sizes = np.abs(step.forces).reshape(len(step.nodes), 3, -1).max(2)
    for row, column in zip(*np.nonzero(sizes >= 1e-12 * sizes.max())):
        own, force = next(spare), step.forces[row, column]
        yield from _card("DAREA", own, int(step.nodes[row]), int(column) + 1, 1.0)
        if step.times is not None:
            yield from _table(own, step.times, force)
            yield from _card("TLOAD1", own, own, "", 0, own)
        else:
            imaginary, band = next(spare), np.array([0.0, 2 * step.frequency])
            yield from _table(own, band, np.full(2, force.real))
            yield from _table(imaginary, band, np.full(2, force.imag))
            yield from _card("RLOAD1", own, own, "", "", own, imaginary)
        members += [1.0, own]
    yield from _card("DLOAD", number, 1.0, *members)
    if step.times is not None:
        yield from _card("TSTEP", number, len(step.times) - 1, float(step.times[1]), 1)
    else:
        yield from _card("FREQ", number, float(step.frequency))


def _subcases(case: LoadCase, first: int) -> Iterator[str]:
    selectors = {"static": ["LOAD"], "transient": ["DLOAD", "TSTEP"], "harmonic": ["DLOAD", "FREQUENCY"]}[
        case.kind
    ]
    for index, step in enumerate(case.steps):
        yield from (f"SUBCASE {index + 1}", f"  LABEL = {step.name}")
        yield from (f"  {selector} = {first + index}" for selector in selectors)


def _lines(loads: LoadModel, case: LoadCase) -> Iterator[str]:
    first = loads.first_id
    yield from (f"$ {line}" for line in (*case.title.splitlines(), *loads.header))
    if case.mesh:
        yield from ("SOL 101", "CEND", "ECHO = NONE", f"SPC = {first}", f"MPC = {first}")
        yield f"SET 1 = {', '.join(str(node.id) for node in case.mesh.supports[:1])}" + "".join(
            f",\n  {node.id}" for node in case.mesh.supports[1:]
        )
        yield from ("SPCFORCE = 1", "DISPLACEMENT(PLOT) = ALL", *_subcases(case, first), "BEGIN BULK")
        yield from _mesh(case.mesh, first)
    else:
        solution = {"static": "101", "transient": "109 or 112", "harmonic": "108 or 111"}[case.kind]
        yield f"$ INCLUDE this in the bulk data of SOL {solution}, with this case control:"
        yield from (f"$ {line}" for line in _subcases(case, first))
        if case.nodes:
            yield "$ Tie the named grids to your model, for example with RBE3."
    yield from _grids(case.nodes, "")
    axis_grid = first + 500
    if case.steps[0].spin and not (case.mesh or case.spinning):
        yield from _grids([ReferenceNode("SPIN_AXIS", axis_grid, loads.axis_point)], "123456")
    spare = iter(range(first + len(case.steps), first + 10**6))
    for index, step in enumerate(case.steps):
        yield f"$ {step.name}"
        yield from (
            _static(loads, case.mesh or case.spinning, step, first + index, axis_grid)
            if case.kind == "static"
            else _dynamic(step, first + index, spare)
        )
    if case.mesh:
        yield "ENDDATA"


class NastranExporter:
    """A case with a mesh is a whole SOL 101 deck; any other is bulk data to INCLUDE."""

    description = "Nastran decks and bulk data"

    def write(self, loads: LoadModel, folder: Path) -> list[Path]:
        """One .bdf for each case, with a subcase for each step."""
        return [write_lines(folder / f"{case.name}.bdf", _lines(loads, case)) for case in loads.cases]


NASTRAN = NastranExporter()

"""CalculiX and Abaqus input decks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

import numpy as np

from cadbal.sdk.exporters import (
    Array,
    CadbalError,
    LoadCase,
    LoadModel,
    ReferenceNode,
    SolidMesh,
    Step,
    part_names,
    write_lines,
)

_SPINNING = "CADBAL_SPINNING"
_FIXED_OFFSET = 500  # within the thousand ids that are kept free above the offset


def _real(value: float) -> str:
    # CalculiX reads only 20 characters of a number, and says nothing of the rest.
    return f"{value if abs(value) > 1e-90 else 0.0:.12e}"


def _row(values: Iterable[float]) -> str:
    return ",".join(map(_real, values))


def _wrapped(items: list[str], per_line: int, end: str = "") -> Iterator[str]:
    for at in range(0, len(items), per_line):
        yield ",".join(items[at : at + per_line]) + (end if at + per_line < len(items) else "")


def _reference_nodes(nodes: list[ReferenceNode]) -> Iterator[str]:
    for node in nodes:
        yield f"*NODE,NSET={node.name}"
        yield f"{node.id},{_row(node.point)}"


def _grounded(mesh: SolidMesh) -> Iterator[str]:
    """CalculiX prints no reaction that comes through an equation, so springs lead each to a fixed node."""
    fixed = [replace(node, id=node.id + _FIXED_OFFSET) for node in mesh.supports]
    yield from _reference_nodes([replace(node, name=f"{node.name}_TIED") for node in mesh.supports] + fixed)
    elements = count(1 + max(int(ids.max()) for part in mesh.parts for ids, _ in part.blocks))
    stiffness = 1e3 * max(part.modulus for part in mesh.parts) * np.ptp(mesh.points, axis=0).max()
    for direction in (1, 2, 3):
        yield f"*ELEMENT,TYPE=SPRING2,ELSET=SUPPORT_SPRINGS_{direction}"
        yield from (f"{next(elements)},{tied.id},{held.id}" for tied, held in zip(mesh.supports, fixed))
        yield from (
            f"*SPRING,ELSET=SUPPORT_SPRINGS_{direction}",
            f"{direction},{direction}",
            _real(stiffness),
        )


def _forces(step: Step, values: Array) -> Iterator[str]:
    for row, column in zip(*np.nonzero(np.abs(values) > 1e-12 * np.abs(step.forces).max(initial=0))):
        yield f"{step.nodes[row]},{column + 1},{_real(values[row, column])}"


@dataclass(frozen=True)
class InputDeck:
    """`calculix` picks the dialect: the two differ in harmonic steps, supports and output requests."""

    description: str
    calculix: bool

    def _mesh(self, mesh: SolidMesh) -> Iterator[str]:
        yield "*NODE,NSET=NALL"
        yield from (
            f"{number},{_row(point)}" for number, point in zip(mesh.node_ids.tolist(), mesh.points.tolist())
        )
        names = part_names(mesh)
        for name, part in zip(names, mesh.parts):
            for ids, nodes in part.blocks:
                if nodes.shape[1] == 13 or (self.calculix and nodes.shape[1] == 5):
                    raise CadbalError(
                        "This solver has no such pyramid element. Mesh without them, or export to Nastran.",
                        code="pyramids-unsupported",
                    )
                yield f"*ELEMENT,TYPE=C3D{nodes.shape[1]},ELSET={name}"
                for row in np.column_stack([ids, nodes]).tolist():
                    yield from _wrapped(list(map(str, row)), 8, ",")
        yield f"*ELSET,ELSET={_SPINNING}"
        yield from names
        yield from _grounded(mesh) if self.calculix else _reference_nodes(mesh.supports)
        for name, part in zip(names, mesh.parts):
            yield from (f"*MATERIAL,NAME={name}", "*ELASTIC", _row([part.modulus, part.poisson]))
            yield from ("*DENSITY", _real(part.density), f"*SOLID SECTION,ELSET={name},MATERIAL={name}")
        yield "** These bond the joints, and hold each journal's mean motion while it is free to tilt."
        for tie in mesh.constraints:
            yield from ("*EQUATION", str(len(tie.nodes)))
            yield from _wrapped(
                [f"{n},{d},{_real(c)}" for n, d, c in zip(tie.nodes, tie.directions, tie.coefficients)], 3
            )
        yield "*BOUNDARY"
        yield from (f"{node.name},1,3" for node in mesh.supports)

    def _static(self, loads: LoadModel, case: LoadCase, step: Step) -> Iterator[str]:
        yield "*STATIC"
        if step.spin:
            yield "*DLOAD,OP=NEW"
            yield f"{_SPINNING},CENTRIF,{_row([loads.omega**2, *loads.axis_point, *loads.axis_direction])}"
        if len(step.nodes):
            yield "*CLOAD,OP=NEW"
            yield from _forces(step, case.nodal_forces(step, "abaqus"))
        if case.mesh:
            for node in case.mesh.supports:
                yield from (f"*NODE PRINT,NSET={node.name},TOTALS={'ONLY' if self.calculix else 'YES'}", "RF")
            yield from (
                ("*NODE FILE", "U", "*EL FILE", "S")
                if self.calculix
                else ["*OUTPUT,FIELD,VARIABLE=PRESELECT"]
            )

    def _transient(self, case: LoadCase, step: Step) -> Iterator[str]:
        assert step.times is not None
        tables = [(node, k, step.forces[row, k]) for row, node in enumerate(case.nodes) for k in range(3)]
        tables = [table for table in tables if np.abs(table[2]).max() > 1e-12 * np.abs(step.forces).max()]
        for node, k, values in tables:
            yield f"*AMPLITUDE,NAME={node.name}_F{k + 1}"
            yield from (_row(pair) for pair in zip(step.times, values))
        yield f"*STEP,INC={10 * len(step.times)}"
        yield from ("*DYNAMIC,DIRECT", _row([step.times[1], step.times[-1]]))
        for node, k, _ in tables:
            yield from (f"*CLOAD,AMPLITUDE={node.name}_F{k + 1}", f"{node.id},{k + 1},1.")
        yield from self._motions(case)
        yield "*END STEP"

    def _harmonic(self, case: LoadCase, step: Step) -> Iterator[str]:
        if self.calculix:  # it needs a range, and so solves twice at all but one frequency
            yield from (
                "*STEADY STATE DYNAMICS",
                f"{_row([step.frequency, step.frequency * (1 + 1e-6)])},2,1.",
            )
        else:
            yield from ("*STEADY STATE DYNAMICS,DIRECT", _row([step.frequency, 0.0]))
        options = ("LOAD CASE=1", "LOAD CASE=2") if self.calculix else ("REAL", "IMAGINARY")
        for option, values in zip(options, (step.forces.real, step.forces.imag)):
            # Every force is written, zeros too, so that none lingers from the order before.
            yield f"*CLOAD,{option}"
            yield from (
                f"{node},{k + 1},{_real(row[k])}" for node, row in zip(step.nodes, values) for k in range(3)
            )
        yield from self._motions(case)

    def _motions(self, case: LoadCase) -> Iterator[str]:
        for node in case.nodes:
            yield from (f"*NODE PRINT,NSET={node.name}", "U")

    def _lines(self, loads: LoadModel, case: LoadCase) -> Iterator[str]:
        yield from (f"** {line}" for line in (*case.title.splitlines(), *loads.header))
        if case.mesh:
            yield from self._mesh(case.mesh)
        else:
            yield "** Put *INCLUDE,INPUT=this file after your model, in place of its steps."
            yield "** The model must be written without parts and assemblies."
            if case.nodes:
                yield "** Tie the named nodes to your model, for example with *COUPLING."
        if case.nodes and not self.calculix:
            yield "*SYSTEM"  # back to the global one, from any that the analyst's nodes were given in
        yield from _reference_nodes(case.nodes)
        if case.elements is not None and case.steps[0].spin:
            yield f"*ELSET,ELSET={_SPINNING}"
            yield from _wrapped(list(map(str, case.elements.tolist())), 12)
        if case.kind == "harmonic" and self.calculix:
            yield "** CalculiX answers from modes. Ask for enough of them to cover the orders."
            yield "** It needs far more freedoms than modes, and prints only zeros for a very small model."
            yield from ("*STEP", "*FREQUENCY,STORAGE=YES", "20", "*END STEP")
        for step in case.steps:
            yield f"** {step.name}"
            if case.kind == "transient":
                yield from self._transient(case, step)
                continue
            yield "*STEP"
            yield from (
                self._static(loads, case, step) if case.kind == "static" else self._harmonic(case, step)
            )
            yield "*END STEP"

    def write(self, loads: LoadModel, folder: Path) -> list[Path]:
        """One .inp for each case. Refuses 13-node pyramids and, for CalculiX, 5-node ones too."""
        # Both solvers take .inp, so where both are asked for, the second's files carry its name.
        taken = (folder / f"{loads.cases[0].name}.inp").exists()
        ending = f"-{'calculix' if self.calculix else 'abaqus'}.inp" if taken else ".inp"
        return [
            write_lines(folder / f"{case.name}{ending}", self._lines(loads, case)) for case in loads.cases
        ]


CALCULIX = InputDeck("CalculiX input decks", True)
ABAQUS = InputDeck("Abaqus input decks", False)

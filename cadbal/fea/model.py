"""The neutral load model. Everything in it is in the model's coordinates and in `units`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.beam import Beam
from cadbal.errors import CadbalError
from cadbal.units import INCH, POUND, POUND_FORCE


@dataclass(frozen=True)
class UnitSystem:
    """Each factor is the number of these units in one mm, kg or N."""

    length_name: str
    mass_name: str
    force_name: str
    length: float
    mass: float
    force: float


_LENGTHS = {"mm": 1.0, "m": 1e3, "in": INCH, "cm": 10.0, "ft": 304.8, "um": 1e-3}
_FORCES = {"N": 1.0, "lbf": POUND_FORCE, "mN": 1e-3, "kN": 1e3, "uN": 1e-6, "dyn": 1e-5}
_MASSES = {"t": 1e3, "kg": 1.0, "g": 1e-3, "lb": POUND}


def unit_system(length: float, force: float) -> UnitSystem:
    """The consistent system with seconds, in which the units are so many mm and N."""

    def name(size: float, names: dict[str, float], otherwise: str) -> str:
        return next((name for name, own in names.items() if abs(size / own - 1) < 1e-6), otherwise)

    mass, length_name = force * 1e3 / length, name(length, _LENGTHS, f"({length:g}mm)")
    force_name = name(force, _FORCES, f"({force:.6g}N)")
    mass_name = name(mass, _MASSES, f"{force_name}*s^2/{length_name}")
    return UnitSystem(length_name, mass_name, force_name, 1 / length, 1 / mass, 1 / force)


UNIT_SYSTEMS = {
    "mm-t-s": unit_system(1.0, 1.0),
    "si": unit_system(1e3, 1.0),
    "in-lbf-s": unit_system(INCH, POUND_FORCE),
}


@dataclass(frozen=True, eq=False)
class ReferenceNode:
    """A node that cadbal adds, at `point` (3,). Its name is safe to use as a set's in any deck."""

    name: str
    id: int
    point: Array


@dataclass(frozen=True, eq=False)
class SolidPart:
    """`blocks` are (element ids, node ids in VTK's order); the number of nodes tells the kind."""

    name: str
    density: float
    modulus: float
    poisson: float
    blocks: list[tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class Constraint:
    """Σ coefficient · displacement(node, direction 1 to 3) = 0. The first term appears in no other."""

    nodes: Array
    directions: Array
    coefficients: Array


@dataclass(frozen=True, eq=False)
class SolidMesh:
    """The `supports` are fixed, and react as the bearings. `constraints` tie them on, and bond the joints."""

    node_ids: Array
    points: Array
    parts: list[SolidPart]
    supports: list[ReferenceNode]
    constraints: list[Constraint]


@dataclass(frozen=True, eq=False)
class Step:
    """Forces on nodes: (n, 3) when static, (n, 3, times) when transient, and complex (n, 3) when harmonic.

    A harmonic force is Re(force · e^(2πi·frequency·t)). `spin` adds the centrifugal body load.
    """

    name: str
    nodes: Array
    forces: Array
    spin: bool = False
    times: Array | None = None
    frequency: float = 0.0


@dataclass(frozen=True, eq=False)
class LoadCase:
    """One file. With a `mesh` it runs as written; without, it is to be included in the analyst's deck.

    `elements` are the ids of the analyst's own elements that spin, where there is no `mesh`. If that deck
    has other mass too, `spinning` is their mesh, for a solver that can only spin everything.
    Forces are in the model's frame, but a deck of this `dialect` has its own `node_axes` at some nodes.
    """

    name: str
    title: str
    kind: Literal["static", "transient", "harmonic"]
    steps: list[Step]
    nodes: list[ReferenceNode] = field(default_factory=list)
    mesh: SolidMesh | None = None
    elements: Array | None = None
    spinning: SolidMesh | None = None
    dialect: str = ""
    node_axes: Mapping[int, Array] = field(default_factory=dict)

    def nodal_forces(self, step: Step, dialect: str) -> Array:
        """A step's forces (n, 3), along each node's own axes if the analyst's deck is in this dialect."""
        if dialect != self.dialect or not self.node_axes:
            return step.forces
        axes = np.array([self.node_axes.get(node, np.eye(3)) for node in step.nodes.tolist()])
        return np.einsum("nij,nj->ni", axes.reshape(-1, 3, 3), step.forces)


@dataclass(frozen=True, eq=False)
class DataTable:
    """Figures that are no load case. `name` is the file's stem, and a column's name ends in its unit."""

    name: str
    title: str
    columns: list[str]
    rows: Sequence[Sequence[float | str]]


@dataclass(frozen=True, eq=False)
class ShaftLine:
    """The rotor for rotordynamics, in mm, kg, MPa and N/mm, whatever the deck's `units` are.

    `unbalances` are x + iy in kg·mm, one for each of the beam's nodes. `remarks` say how far to trust it.
    """

    beam: Beam
    unbalances: Array
    remarks: list[str]


def _no_shaft_line() -> ShaftLine:
    raise CadbalError("A rotordynamic model needs a rotor's CAD model or mesh.", code="needs-model")


@dataclass(frozen=True, eq=False)
class LoadModel:
    """`header` states the units, frame and signs, in plain ASCII. `first_id` starts any new numbering.

    `shaft_line()` builds the rotor as a beam, or raises `CadbalError` with the reason why there is none.
    """

    units: UnitSystem
    header: list[str]
    axis_point: Array
    axis_direction: Array
    omega: float
    first_id: int
    cases: list[LoadCase]
    tables: list[DataTable]
    shaft_line: Callable[[], ShaftLine] = _no_shaft_line

"""The neutral load model. Everything in it is in the model's coordinates and in `units`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from cadbal.arrays import Array
from cadbal.units import POUND

_POUND_FORCE = POUND * 9.80665


@dataclass(frozen=True)
class UnitSystem:
    """Each factor is the number of these units in one mm, kg or N."""

    length_name: str
    mass_name: str
    force_name: str
    length: float
    mass: float
    force: float


UNIT_SYSTEMS = {
    "mm-t-s": UnitSystem("mm", "t", "N", 1.0, 1e-3, 1.0),
    "si": UnitSystem("m", "kg", "N", 1e-3, 1.0, 1.0),
    "in-lbf-s": UnitSystem("in", "lbf*s^2/in", "lbf", 1 / 25.4, 0.0254 / _POUND_FORCE, 1 / _POUND_FORCE),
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
    """The `supports` are fixed and tied to the journals by `constraints`, so they react as the bearings."""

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

    `elements` are the ids of the analyst's own elements that spin, where there is no `mesh`.
    """

    name: str
    title: str
    kind: Literal["static", "transient", "harmonic"]
    steps: list[Step]
    nodes: list[ReferenceNode] = field(default_factory=list)
    mesh: SolidMesh | None = None
    elements: Array | None = None


@dataclass(frozen=True, eq=False)
class DataTable:
    """Figures that are no load case. `name` is the file's stem, and a column's name ends in its unit."""

    name: str
    title: str
    columns: list[str]
    rows: Sequence[Sequence[float | str]]


@dataclass(frozen=True, eq=False)
class LoadModel:
    """`header` states the units, frame and signs, in plain ASCII. `first_id` starts any new numbering."""

    units: UnitSystem
    header: list[str]
    axis_point: Array
    axis_direction: Array
    omega: float
    first_id: int
    cases: list[LoadCase]
    tables: list[DataTable]

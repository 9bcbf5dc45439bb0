"""A finite-element mesh as its file gives it: points, and sets of solid elements."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cadbal.arrays import Array, distinct
from cadbal.geometry.cells import FAMILIES, FAMILY_OF_COUNT


@dataclass(frozen=True, eq=False)
class Block:
    """Elements of one kind. `nodes` (n, count) indexes the mesh's points, in VTK's order."""

    ids: Array
    nodes: Array

    @property
    def family(self) -> str:
        """Its key in `FAMILIES`, told from the number of nodes."""
        return FAMILY_OF_COUNT[self.nodes.shape[1]]

    @property
    def quadratic(self) -> bool:
        """Whether the elements have a node midway along each edge."""
        return self.nodes.shape[1] > FAMILIES[self.family].corners


@dataclass(frozen=True, eq=False)
class ElementSet:
    """The elements of one body. What the file does not give is None, or empty."""

    name: str
    blocks: list[Block]
    density: float | None = None  # kg/mm³
    material: str = ""
    modulus: float | None = None  # MPa
    poisson: float = 0.3


@dataclass(frozen=True, eq=False)
class Connection:
    """What joins elements that share no nodes. `nodes` and `onto` index the mesh's points.

    With `onto`, they are two surfaces that are joined where they lie within `reach` mm, or touch.
    Without it, `nodes` are held together, as by equations, springs or rigid elements.
    """

    name: str
    nodes: Array
    onto: Array | None = None
    reach: float = 0.0


@dataclass(frozen=True, eq=False)
class SourceDeck:
    """What loads must know of the solver's deck that a mesh came from."""

    dialect: str = ""  # "abaqus", "nastran" or "ansys"
    force: float | None = None  # the N in its unit of force
    mass: float | None = None  # the kg in the unit of its densities
    connections: Sequence[Connection] = ()
    node_axes: Mapping[int, Array] = field(default_factory=dict)  # by node id: its own directions, as rows
    has_other_mass: bool = False  # in shells, beams or points
    unfit: str = ""  # why loads cannot be written for its node numbers


@dataclass(frozen=True, eq=False)
class ElementMesh:
    """Points in mm, with the file's own node ids. `scale` is the mm in one of the file's units."""

    points: Array
    node_ids: Array
    sets: list[ElementSet]
    node_sets: Mapping[str, Array] = field(default_factory=dict)
    scale: float = 1.0
    deck: SourceDeck = field(default_factory=SourceDeck)

    @property
    def blocks(self) -> list[Block]:
        """Those of all its sets."""
        return [block for element_set in self.sets for block in element_set.blocks]


def nodes_of(blocks: Sequence[Block]) -> Array:
    """The indices of the points that these elements use, each once and in rising order."""
    return distinct(*(block.nodes for block in blocks))

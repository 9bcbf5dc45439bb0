"""A finite-element mesh as its file gives it: points, and sets of solid elements."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from cadbal.arrays import Array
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
    """The elements of one body. `density` is None, and `material` empty, where the file gives none."""

    name: str
    blocks: list[Block]
    density: float | None = None  # kg/mm³
    material: str = ""


@dataclass(frozen=True, eq=False)
class ElementMesh:
    """Points in mm, with the file's own node ids. `scale` is the mm in one of the file's units."""

    points: Array
    node_ids: Array
    sets: list[ElementSet]
    node_sets: Mapping[str, Array] = field(default_factory=dict)
    scale: float = 1.0

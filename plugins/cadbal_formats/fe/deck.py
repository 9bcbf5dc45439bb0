"""A solver's deck as its readers fill it in, and the model that it makes."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cadbal.sdk.formats import (
    FAMILIES,
    FAMILY_OF_COUNT,
    Array,
    Block,
    CadbalError,
    Connection,
    ElementMesh,
    ElementSet,
    Model,
    Notes,
    SourceDeck,
    components,
    element_model,
    groups,
)
from cadbal_formats.fe.left_out import Uncounted, is_ragged, say_cut_short, say_uncounted, tally
from cadbal_formats.units import deck_force, deck_units, say_assumed_unit

SECTOR = (
    "this is one sector of a cyclic-symmetry model, not a whole rotor, and alone it would look hugely "
    "unbalanced. A rotor of identical sectors has no unbalance; to check a real one, mesh all of it."
)


@dataclass
class Material:
    """In the file's own units, with zero for what it does not give."""

    name: str = ""
    density: float = 0.0
    modulus: float = 0.0
    poisson: float = 0.3


@dataclass
class Group:
    """Elements of one material: by id, the ids of their nodes in VTK's order. A mid-side node may be 0."""

    material: Material
    elements: dict[int, list[int]] = field(default_factory=dict)


@dataclass
class Deck:
    """In the file's own units and ids. `uncounted` is what has mass but is not a solid element.

    `ties` join two surfaces within a distance, and `links` hold their nodes together. Each has a name.
    """

    dialect: str
    nodes: dict[int, Array | tuple[float, ...]] = field(default_factory=dict)
    groups: dict[str, Group] = field(default_factory=dict)
    node_sets: dict[str, list[int]] = field(default_factory=dict)
    uncounted: list[Uncounted] = field(default_factory=list)
    ties: list[tuple[str, list[int], list[int], float]] = field(default_factory=list)
    links: list[tuple[str, list[int]]] = field(default_factory=list)
    node_axes: dict[int, Array] = field(default_factory=dict)
    declared: float | None = None  # the mm in its unit of length, where it says
    unfit: str = ""
    ends_in_mesh: bool = False  # a file ends among its nodes or elements, with no mark that it is whole

    def _fill_middles(self) -> None:
        """An edge with no mid-side node is straight, so it is given one halfway."""
        made: dict[frozenset[int], int] = {}
        last = max(self.nodes, default=0)
        for nodes in (nodes for group in self.groups.values() for nodes in group.elements.values()):
            family = FAMILIES[FAMILY_OF_COUNT[len(nodes)]]
            if all(nodes) or 0 in self.nodes or not all(n in self.nodes for n in nodes[: family.corners]):
                continue
            for at, edge in enumerate(family.edges, family.corners):
                if not nodes[at]:
                    a, b = (nodes[corner] for corner in edge)
                    nodes[at] = made.setdefault(frozenset((a, b)), last + len(made) + 1)
                    self.nodes[nodes[at]] = np.add(self.nodes[a], self.nodes[b]) / 2
                    self.unfit = "some of its elements lack mid-side nodes"

    def _connections(self, ids: Array, size: float) -> list[Connection]:
        """Links that share a node, as a bolt's beam and its two spiders do, make one connection."""

        def indices(nodes: Sequence[int]) -> Array:
            at = np.minimum(np.searchsorted(ids, nodes), len(ids) - 1)
            return np.unique(at[ids[at] == np.asarray(nodes, np.int64)])

        found = [Connection(name, indices(a), indices(b), reach * size) for name, a, b, reach in self.ties]
        links = [(name, own) for name, nodes in self.links if len(own := indices(nodes)) > 1]
        if links:
            firsts = np.concatenate([np.full(len(own), own[0]) for _, own in links])
            label = components(len(ids), firsts, np.concatenate([own for _, own in links]))
            for members in groups(label[[own[0] for _, own in links]]):
                names, nodes = zip(*(links[index] for index in members))
                found.append(Connection(" and ".join(dict.fromkeys(names)), np.unique(np.concatenate(nodes))))
        return found

    def _blocks(self, group: Group, ids: Array) -> list[Block]:
        by_count: dict[int, list[int]] = {}
        for number, nodes in group.elements.items():
            by_count.setdefault(len(nodes), []).append(number)
        blocks = []
        for numbers in by_count.values():
            wanted = np.array([group.elements[number] for number in numbers])
            if (missing := wanted[~np.isin(wanted, ids)]).size:
                raise CadbalError(
                    f"an element uses node {missing.flat[0]}, which is not defined.", code="undefined-node"
                )
            blocks.append(Block(np.array(numbers), np.searchsorted(ids, wanted)))
        return blocks

    def _place(self, other: Uncounted, size: float) -> Array | None:
        is_placed = other.nodes and all(node in self.nodes for node in other.nodes)
        return np.array([self.nodes[node] for node in other.nodes]) * size if is_placed else None

    def _sign_of_cut(self, model: Model) -> str:
        lists = [nodes for group in self.groups.values() for nodes in group.elements.values()]
        lists += [list(own.nodes) for own in self.uncounted] + [nodes for _, nodes in self.links]
        if spare := len(self.nodes.keys() - set().union(*lists)):
            return f"it ends within its mesh, and {spare} node(s) belong to no element"
        return "it ends within its mesh, which has gaps" if is_ragged(model) else ""

    def model(self, scale: float | None, notes: Notes) -> Model:
        """In mm, with a body for each group. Refuses a deck with no solids, or with an undefined node."""
        solid = {name: group for name, group in self.groups.items() if group.elements}
        others = tally(self.uncounted)
        if not solid:
            found = f", only {others}. Shells, beams and point masses are not counted" if others else ""
            raise CadbalError(
                f"there are no solid elements in it{found}. Give a solid mesh or the CAD model.",
                code="no-solid",
            )
        self._fill_middles()
        ids, scale = np.array(sorted(self.nodes), np.int64), scale or self.declared
        materials = [group.material for group in solid.values()]
        name, size, density = deck_units([own.density for own in materials if own.density], scale, notes)
        stiffest = max(((own.modulus, own.density) for own in materials if own.modulus > 0), default=None)
        force = deck_force(size, density, stiffest)
        sets = [
            ElementSet(
                label,
                self._blocks(group, ids),
                own.density * (density or 0.0) or None,
                own.name,
                max(own.modulus, 0.0) * (force or 0.0) / size**2 or None,
                own.poisson if 0 <= own.poisson < 0.5 else 0.3,
            )
            for (label, group), own in zip(solid.items(), materials)
        ]
        node_sets = {
            label: np.flatnonzero(np.isin(ids, members)) for label, members in self.node_sets.items()
        }
        points = np.array([self.nodes[number] for number in ids.tolist()], float) * size
        source = SourceDeck(
            self.dialect,
            force,
            density and density * size**3,
            self._connections(ids, size),
            self.node_axes,
            bool(others),
            self.unfit,
        )
        model = element_model(ElementMesh(points, ids, sets, node_sets, size, source), notes)
        if scale is None:
            say_assumed_unit(model, name, notes, "The deck declares no unit", is_shown=bool(density))
        if others:
            say_uncounted(
                self.uncounted,
                [self._place(own, size) for own in self.uncounted],
                density and density * size**3,
                model,
                notes,
            )
        if self.ends_in_mesh and (sign := self._sign_of_cut(model)):
            say_cut_short(sign, notes)
        return model

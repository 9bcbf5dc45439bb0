"""Making a mesh one whole, so that every load reaches the bearings, or saying what is loose."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from cadbal.arrays import Array, components, groups
from cadbal.errors import CadbalError
from cadbal.fea import thresholds
from cadbal.fea.ties import Surface, Tie
from cadbal.geometry.cells import FAMILIES
from cadbal.geometry.element_mesh import Block, Connection, ElementMesh, nodes_of
from cadbal.geometry.mesh.elements import outer_faces
from cadbal.geometry.part import first_few
from cadbal.notes import Notes
from cadbal.phrases import Phrase


def _pieces(mesh: ElementMesh) -> list[tuple[list[Block], list[int]]]:
    """The runs of elements that share whole faces, largest first: each one's blocks, and their sets."""
    blocks = [(index, block) for index, own in enumerate(mesh.sets) for block in own.blocks]
    starts = np.cumsum([0, *(len(block.ids) for _, block in blocks)])
    marks = np.random.default_rng(0).integers(0, 2**60, len(mesh.points))
    faces = [
        (marks[block.nodes[:, face]].sum(1), start + np.arange(len(block.ids)))
        for (_, block), start in zip(blocks, starts)
        for face in FAMILIES[block.family].faces
    ]
    keys, owners = map(np.concatenate, zip(*faces))
    order = np.argsort(keys)
    shared = np.flatnonzero(np.diff(keys[order]) == 0)
    label = components(starts[-1], owners[order[shared]], owners[order[shared + 1]])
    found: defaultdict[int, tuple[list[Block], list[int]]] = defaultdict(lambda: ([], []))
    for (index, block), own in zip(blocks, np.split(label, starts[1:-1])):
        for rows in groups(own):
            found[own[rows[0]]][0].append(Block(block.ids[rows], block.nodes[rows]))
            found[own[rows[0]]][1].append(index)
    return sorted(found.values(), key=lambda piece: -sum(len(block.ids) for block in piece[0]))


class _Joining:
    """`contacts` holds the nodes at which each two pieces are held together."""

    def __init__(self, mesh: ElementMesh, labels: Sequence[str]) -> None:
        self.mesh, self.labels, self.ties = mesh, labels, dict[int, Tie]()
        blocks, self.sets = zip(*_pieces(mesh))
        self.surfaces = [Surface(mesh.points, outer_faces(own)) for own in blocks]
        self.contacts: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        self.leads, self.follows = np.zeros((2, len(mesh.points)), bool)
        self.owner = np.full(len(mesh.points), -1)
        for piece, own in enumerate(blocks):
            nodes = nodes_of(own)
            for node in nodes[self.owner[nodes] >= 0].tolist():
                self.contacts[self.owner[node], piece].append(node)
            self.owner[nodes[self.owner[nodes] < 0]] = piece

    def wholes(self) -> Array:
        """A label for each piece, which is the same for those that can neither slide nor hinge apart."""
        label = np.arange(len(self.surfaces))
        while True:
            between: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
            for (first, second), nodes in self.contacts.items():
                between[tuple(sorted((label[first], label[second])))] += nodes
            held = [pair for pair, nodes in between.items() if pair[0] != pair[1] and self._spread(nodes)]
            if not held:
                return label
            label = components(len(label), *np.array(held).T)[label]

    def _spread(self, nodes: list[int]) -> bool:
        places = self.mesh.points[nodes]
        extents = np.linalg.svd(places - places.mean(0), compute_uv=False)
        return len(nodes) > 2 and bool(extents[1] > thresholds.IN_LINE * extents[0])

    def add(self, ties: list[Tie]) -> None:
        """A node follows only the first face that it is tied to.

        Ties that chain on to others make long equations, which can stop a solver, so few of those are taken.
        """
        ties = [tie for tie in ties if tie.node not in self.ties]
        chained = [bool(self.leads[tie.node] or self.follows[tie.face].any()) for tie in ties]
        chosen, spare = ([tie for tie, own in zip(ties, chained) if own is kind] for kind in (False, True))
        if (wanted := thresholds.FEWEST_TIES - len(chosen)) > 0:
            chosen += spare[:: max(len(spare) // wanted, 1)]
        for tie in chosen:
            self.ties[tie.node], self.follows[tie.node], self.leads[tie.face] = tie, True, True
            self.contacts[self.owner[tie.node], self.owner[tie.face].max()].append(tie.node)

    def near_pairs(self, gap: float) -> Iterator[tuple[int, int]]:
        """Of pieces whose boxes come this close."""
        low, high = np.array([surface.box for surface in self.surfaces]).swapaxes(0, 1)
        for piece in range(len(low)):
            apart = np.maximum(low[piece] - high[:piece], low[:piece] - high[piece]).max(1)
            yield from ((other, piece) for other in np.flatnonzero(apart <= gap).tolist())

    def bond(self, pair: tuple[int, int], gap: float) -> float:
        """Tie the side that has more nodes in the joint to the other, and give the widest gap between."""
        first, second = (self.surfaces[piece] for piece in pair)
        ways = [onto.ties(own.nodes, gap, own.normals) for own, onto in ((second, first), (first, second))]
        self.add(ties := max(ways, key=lambda way: sum(tie.node not in self.ties for tie in way)))
        return max((tie.gap for tie in ties), default=0.0)

    def _carry_tie(self, whole: Surface, nodes: Array, others: Array, reach: float) -> bool:
        """The first surface follows the second, unless only the other way round finds faces to follow."""
        for own, onto in ((nodes, whole.within(others)), (others, whole.within(nodes))):
            own = np.union1d(own[self.owner[own] >= 0], whole.within(own).nodes)
            if onto.faces and (ties := onto.ties(own, reach)):
                self.add(ties)
                return True
        return False

    def _carry_links(self, links: Sequence[Connection]) -> list[str]:
        """The names of those that were needed. A soft spring between held bodies must not be made rigid."""
        between: defaultdict[tuple[int, int], list[tuple[Array, Array]]] = defaultdict(list)
        label, needed = self.wholes(), []
        for link in links:
            nodes = link.nodes[self.owner[link.nodes] >= 0]
            sides = [nodes[rows] for rows in groups(self.owner[nodes])]
            for own in sides[1:]:
                if label[leader := self.owner[sides[0][0]]] != label[self.owner[own[0]]]:
                    between[leader, self.owner[own[0]]].append((sides[0], own))
                    needed.append(link.name)
        for (piece, _), pairs in between.items():
            leaders, followers = (np.unique(np.concatenate(side)) for side in zip(*pairs))
            onto = self.surfaces[piece].within(leaders, whole=False)
            self.add((onto if onto.faces else self.surfaces[piece]).ties(followers, np.inf))
        return needed

    def carry_connections(self, notes: Notes) -> None:
        """Those of the user's deck, each as a bond."""
        whole = Surface(self.mesh.points, outer_faces(self.mesh.blocks))
        every = self.mesh.deck.connections
        carried = [
            c.name for c in every if c.onto is not None and self._carry_tie(whole, c.nodes, c.onto, c.reach)
        ]
        links = [own for own in every if own.onto is None and (self.owner[own.nodes] >= 0).sum() > 1]
        if carried := list(dict.fromkeys(carried + self._carry_links(links))):
            notes.assume(
                "In the whole deck, your deck's {cards} are bonded joints.",
                code="links-bonded",
                cards=", ".join(carried),
            )
        if idle := dict.fromkeys(link.name for link in links if link.name not in carried):
            notes.warn(
                "Your deck's {cards} are not needed to hold the rotor together, and are left out of the "
                "whole deck. Its stresses may differ from yours.",
                code="links-left-out",
                cards=", ".join(idle),
            )

    def names(self, pieces: Array) -> str:
        """Of the sets that these pieces belong to."""
        return first_few(self.labels[i] for p in pieces for i in self.sets[p])


def _loose(wholes: Array) -> Array:
    """The pieces that are not held to the one with the most elements."""
    return np.flatnonzero(wholes != wholes[0])


def join(
    mesh: ElementMesh,
    labels: Sequence[str],
    gaps: Mapping[tuple[int, int], float] | None,
    reaches: Sequence[float],
    notes: Notes,
) -> list[Tie]:
    """The ties that make the mesh one. Refuses it if a part still floats or hinges.

    `gaps` is the play in each recognised fit, by two indices of sets. It is None for the user's own mesh,
    which has its own connections. `labels` name the sets in messages. A part that is still loose is
    bonded across the first of the `reaches` that will do, with a warning.
    """
    joining = _Joining(mesh, labels)
    if gaps is None:
        joining.carry_connections(notes)
    elif len(joining.surfaces) > 1:
        for pair in joining.near_pairs(thresholds.GAP_MARGIN * max(gaps.values(), default=0.0)):
            first, second = sorted(joining.sets[piece][0] for piece in pair)
            joining.bond(pair, thresholds.GAP_MARGIN * gaps.get((first, second), 0.0))
        notes.assume(
            "In the FE deck the rotor's bodies are bonded at their joints, with no stress from a fit.",
            code="joints-bonded",
        )
    label = joining.wholes()
    for gap in (0.0, *reaches):
        if not len(loose := _loose(label)):
            break
        apart = [pair for pair in joining.near_pairs(gap) if label[pair[0]] != label[pair[1]]]
        widest = max((joining.bond(pair, gap) for pair in apart), default=0.0)
        label = joining.wholes()
        if len(held := np.setdiff1d(loose, _loose(label))):
            where = (
                Phrase("across a gap of up to {widest:.2g mm}", widest=widest) if gap else "where it touches"
            )
            advice = " Your own deck must hold it too, or its load is lost there." * (gaps is None)
            notes.warn(
                "Nothing that cadbal can read or recognise holds {names} to the rest of the rotor, so the "
                "whole deck bonds it {where}.{advice}",
                code="loose-body-bonded",
                names=joining.names(held),
                where=where,
                advice=advice,
            )
    if len(loose := _loose(label)):
        raise CadbalError(
            "No deck is written, since its load would never reach the bearings: all or part of {names} is "
            "not held to the rest of the rotor, and lies over {reaches:.2g mm} from it or meets it only "
            "along a line. Model what holds it, or leave it out with model.exclude and give it as a "
            "[[mass]].",
            code="load-has-no-path",
            names=joining.names(loose),
            reaches=max(reaches),
        )
    return list(joining.ties.values())

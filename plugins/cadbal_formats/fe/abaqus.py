"""Abaqus and CalculiX .inp: parts, instances, includes, coordinate systems, sections and densities."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cadbal.sdk.formats import FAMILY_OF_COUNT, Array, CadbalError, Model, Notes, beside, read_text, unit
from cadbal_formats.fe.abaqus_cards import Card, cards
from cadbal_formats.fe.deck import SECTOR, Deck, Group, integer, real

_SOLID = re.compile(r"D?C3D(\d+)[A-Z]*")
_MASSLESS = re.compile(r"SPRING|DASHPOT|GAP|CONN|DCOUP|RB?\dD|JOINT")
_MASS_CARDS = {"NONSTRUCTURALMASS": "*NONSTRUCTURAL MASS", "MATRIXINPUT": "*MATRIX INPUT"}
_GENERATORS = {"NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT", "SYMMETRICMODELGENERATION"}
_MOST_GENERATED = 20_000_000


@dataclass
class _Mesh:
    """A part, an instance's own additions, or the deck outside both. Set names are in capitals."""

    nodes: dict[int, Array] = field(default_factory=dict)
    elements: dict[int, list[int]] = field(default_factory=dict)
    node_sets: dict[str, list[int]] = field(default_factory=dict)
    element_sets: dict[str, list[int]] = field(default_factory=dict)
    sections: list[tuple[str, str]] = field(default_factory=list)
    uncounted: Counter[str] = field(default_factory=Counter)

    def copy(self) -> "_Mesh":
        """One that an instance can add to without changing its part."""
        sets = ({name: list(ids) for name, ids in own.items()} for own in (self.node_sets, self.element_sets))
        return _Mesh(
            dict(self.nodes),
            dict(self.elements),
            next(sets),
            next(sets),
            list(self.sections),
            self.uncounted.copy(),
        )


def _padded(fields: list[str], count: int) -> Array:
    return np.array([*map(real, fields), *[0.0] * count][:count])


def _system(card: Card) -> tuple[Array, Array]:
    """The origin, and the axes as rows, in which later nodes are given."""
    rows = list(card.rows())
    origin, on_x = _padded(rows[0] if rows else [], 6).reshape(2, 3)
    if not rows or len(rows[0]) <= 3:
        return origin, np.eye(3)
    x = unit(on_x - origin)
    z = unit(np.cross(x, _padded(rows[1], 3) - origin)) if len(rows) > 1 else np.array([0.0, 0.0, 1.0])
    y = unit(np.cross(z, x))
    if np.linalg.norm(y) < 0.5:
        raise ValueError("the points of *SYSTEM do not define three axes")
    return origin, np.array([np.cross(y, z), y, z])


def _placement(card: Card) -> tuple[Array, Array]:
    """An instance is first shifted, then turned about a line: as a matrix and an offset."""
    rows = list(card.rows())
    shift = _padded(rows.pop(0), 3) if rows and len(rows[0]) <= 3 else np.zeros(3)
    if not rows:
        return np.eye(3), shift
    values = _padded(rows[0], 7)
    base, direction, angle = values[:3], unit(values[3:6] - values[:3]), np.radians(values[6])
    if angle and np.linalg.norm(direction) < 0.5:
        raise ValueError("the instance's axis of rotation has no length")
    skew = np.cross(np.eye(3), direction)
    turn = np.eye(3) + np.sin(angle) * skew + (1 - np.cos(angle)) * skew @ skew
    return turn, turn @ (shift - base) + base


def _members(card: Card, known: dict[str, list[int]]) -> list[int]:
    members: list[int] = []
    span: Sequence[int]
    for fields in card.rows():
        if "GENERATE" in card.options:
            first, last, step = [*map(integer, fields), 0, 0][:3]
            span = range(first, last + 1, step or 1)
        else:
            names = [name for text in fields if (name := text.strip().strip('"').upper())]
            span = [
                n for name in names for n in ([integer(name)] if name.isdecimal() else known.get(name, []))
            ]
        if len(members) + len(span) > _MOST_GENERATED:
            raise ValueError(f"a set of more than {_MOST_GENERATED} members")
        members += span
    return members


class _Reader:
    def __init__(self) -> None:
        self.mesh = self.top = _Mesh()
        self.parts: dict[str, _Mesh] = {}
        self.instances: dict[str, tuple[_Mesh, Array, Array]] = {}
        self.densities: dict[str, float] = {}
        self.material = ""
        self.system = np.zeros(3), np.eye(3)

    def _nodes(self, card: Card) -> None:
        numbers, rows = [], []
        for fields in card.rows():
            numbers.append(integer(fields[0]))
            rows.append([*map(real, fields[1:4]), 0.0, 0.0, 0.0][:3])
        a, b, c = np.array(rows).reshape(-1, 3).T
        if (system := card.option("SYSTEM")) == "S":
            a, c = a * np.cos(np.radians(c)), a * np.sin(np.radians(c))
        if system in ("C", "S"):
            a, b = a * np.cos(np.radians(b)), a * np.sin(np.radians(b))
        self.mesh.nodes.update(zip(numbers, self.system[0] + np.column_stack([a, b, c]) @ self.system[1]))
        self.mesh.node_sets.setdefault(card.option("NSET"), []).extend(numbers)

    def _elements(self, card: Card) -> None:
        kind = card.option("TYPE")
        solid = _SOLID.fullmatch(kind)
        if not solid:
            if not _MASSLESS.match(kind):
                self.mesh.uncounted[f"{kind} elements"] += sum(
                    not line.endswith(",") for _, line in card.lines
                ) or len(card.lines)
            return
        count = int(solid[1])
        if count not in FAMILY_OF_COUNT or kind.endswith("V"):
            raise ValueError(f"{kind} elements are not supported")
        pending: list[int] = []
        members = self.mesh.element_sets.setdefault(card.option("ELSET"), [])
        for fields in card.rows():
            pending += map(integer, fields)
            if len(pending) > count:
                if any(pending[count + 1 :]) or pending[0] in self.mesh.elements:
                    raise ValueError(f"element {pending[0]} is defined twice, or has more than {count} nodes")
                self.mesh.elements[pending[0]] = pending[1 : count + 1]
                members.append(pending[0])
                pending = []
        if pending:
            raise ValueError(f"element {pending[0]} has fewer than {count} nodes: the file may be cut short")

    def take(self, card: Card) -> None:
        """Cards must come in the file's order. Unknown ones are passed over; bad ones raise ValueError."""
        name = card.name
        if name == "NODE":
            self._nodes(card)
        elif name == "ELEMENT":
            self._elements(card)
        elif name in ("NSET", "ELSET"):
            mesh = self.instances.get(card.option("INSTANCE"), [self.mesh])[0]
            sets = mesh.node_sets if name == "NSET" else mesh.element_sets
            sets.setdefault(card.option(name), []).extend(_members(card, sets))
        elif name == "SYSTEM":
            self.system = _system(card)
        elif name == "PART":
            self.mesh = self.parts[card.option("NAME")] = _Mesh()
        elif name == "INSTANCE":
            if card.option("PART") not in self.parts or card.option("NAME") in self.instances:
                raise ValueError(
                    f"the instance is defined twice, or its part '{card.option('PART')}' is not defined"
                )
            self.mesh = self.parts[card.option("PART")].copy()
            self.instances[card.option("NAME")] = (self.mesh, *_placement(card))
        elif name in ("ENDPART", "ENDINSTANCE"):
            self.mesh, self.system = self.top, (np.zeros(3), np.eye(3))
        elif name == "SOLIDSECTION":
            self.mesh.sections.append((card.options.get("ELSET", ""), card.options.get("MATERIAL", "")))
        elif name == "MATERIAL":
            self.material = card.option("NAME")
        elif name == "DENSITY":
            self.densities[self.material] = real(next(card.rows(), [""])[0])
            if self.densities[self.material] <= 0:
                raise ValueError("the density must be a number greater than zero")
        elif name in _MASS_CARDS:
            self.top.uncounted[f"{_MASS_CARDS[name]} cards"] += 1
        elif name == "CYCLICSYMMETRYMODEL":
            raise CadbalError(SECTOR)
        elif name in _GENERATORS:
            raise ValueError(
                f"*{name} is not supported. Export the mesh with all its nodes and elements listed"
            )

    def deck(self, default_name: str, notes: Notes) -> Deck:
        """The instances in their places, renumbered where their ids clash."""
        deck, last_element = Deck(), 0
        for instance, (mesh, turn, shift) in [
            *self.instances.items(),
            ("", (self.top, np.eye(3), np.zeros(3))),
        ]:
            offset = max(deck.nodes) if deck.nodes.keys() & mesh.nodes.keys() else 0
            first = last_element if mesh.elements and min(mesh.elements) <= last_element else 0
            if offset and mesh.elements:
                notes.assume(
                    f"Instances repeat node numbers, so those of '{instance}' are raised by {offset}."
                )
            deck.nodes |= {number + offset: turn @ point + shift for number, point in mesh.nodes.items()}
            deck.uncounted += mesh.uncounted
            for label, members in mesh.node_sets.items():
                for name in {label, f"{instance}.{label}"} if label else ():
                    deck.node_sets.setdefault(name, []).extend(number + offset for number in members)
            section_of = {
                n: section for section in mesh.sections for n in mesh.element_sets.get(section[0].upper(), [])
            }
            set_of = {
                n: label for label, members in reversed(mesh.element_sets.items()) if label for n in members
            }
            for number, nodes in mesh.elements.items():
                if not all(node in mesh.nodes for node in nodes):
                    raise CadbalError(f"element {number} uses a node that is not defined.")
                label, material = section_of.get(number) or (set_of.get(number, default_name), "")
                name = ".".join(filter(None, (instance, label)))
                group = deck.groups.setdefault(name, Group(self.densities.get(material.upper()), material))
                group.elements[number + first] = [node + offset for node in nodes]
            last_element = max(last_element, first + max(mesh.elements, default=0))
        if unused := [name for name, part in self.parts.items() if part.elements and not self.instances]:
            raise CadbalError(f"its parts ({', '.join(unused)}) have no instances, so the model is empty.")
        return deck


class AbaqusFormat:
    """Only C3D solids count. Each section, or else each element set, is a body."""

    description = "Abaqus and CalculiX input decks"

    def read(self, path: Path, scale: float | None, notes: Notes) -> Model:
        """With no `scale`, the densities tell the unit. Refuses cyclic sectors and generated meshes."""
        reader = _Reader()
        for card in cards(path, notes):
            try:
                if card.name in ("NODE", "ELEMENT") and (name := card.options.get("INPUT")):
                    lines = enumerate(read_text(beside(path.parent, name), notes, 2**30).split("\n"), 1)
                    card.lines = [
                        (f"{name}, line {n}", line) for n, line in lines if line.strip() and line[:2] != "**"
                    ]
                reader.take(card)
            except (ValueError, OSError) as error:
                raise CadbalError(f"{card.where}: {error}.") from None
        return reader.deck(path.stem, notes).model(scale, notes)


ABAQUS = AbaqusFormat()

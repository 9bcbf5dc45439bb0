"""ANSYS .cdb archives, and the input that Workbench writes: blocks of nodes and elements, and materials."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cadbal.sdk.formats import (
    MOST_MODEL_BYTES,
    Array,
    BadValue,
    CadbalError,
    Model,
    Notes,
    bad_value,
    read_text,
    rotation,
)
from cadbal_formats.fe.ansys_blocks import Element, component, element_block, node_block, type_block
from cadbal_formats.fe.deck import SECTOR, Deck, Group, Material
from cadbal_formats.fe.deck_text import integer, real
from cadbal_formats.fe.left_out import Uncounted

_TETRAHEDRA = {72, 87, 92, 98, 187, 227, 285, 291}
_SOLIDS = _TETRAHEDRA | {5, 45, 46, 64, 65, 70, 73, 90, 95, 185, 186, 190, 225, 226, 278, 279}
_MESH_ONLY, _TARGETS, _CONTACTS = 200, {170}, {173, 174, 175}
_MASSLESS = {14, 39, 40, *range(151, 157), *range(169, 180), 184, 200, 201, 214, 250, 251, 252}
_UNITS = {"SI": 1e3, "MKS": 1e3, "CGS": 10.0, "MPA": 1.0, "BIN": 25.4, "BFT": 304.8, "UMKS": 1e-3}
_PROPERTIES = {"DENS": "density", "EX": "modulus", "NUXY": "poisson", "PRXY": "poisson"}
_GENERATORS = {
    "NGEN", "EGEN", "ENGE", "NSYM", "ESYM", "ENSY", "TRAN", "NSCA", "EDEL", "VMES", "VSWE", "MPCH", "CDRE",
}  # fmt: skip
# A brick's nodes that remain when it is collapsed, in VTK's order: the corners, then the mid-side nodes.
_TETRA = [0, 1, 2, 4], [8, 9, 11, 16, 17, 18]
_PYRAMID = [0, 1, 2, 3, 4], [8, 9, 10, 11, 16, 17, 18, 19]
_WEDGE = [0, 1, 2, 4, 5, 6], [8, 9, 11, 12, 13, 15, 16, 17, 18]


def _solid_nodes(nodes: list[int], is_tetra: bool) -> list[int]:
    if is_tetra:
        return (nodes + [0] * 6)[: 10 if any(nodes[4:]) else 4]
    if len(nodes) < 8:
        raise ValueError("a solid element lacks some of its corners")
    nodes = (nodes + [0] * 12)[: 20 if any(nodes[8:]) else 8]
    on_triangle, to_point = nodes[2] == nodes[3], len(set(nodes[4:8])) == 1
    if not to_point and not (on_triangle and nodes[6] == nodes[7]):
        return nodes
    corners, middles = _WEDGE if not to_point else _TETRA if on_triangle else _PYRAMID
    return [nodes[k] for k in corners + middles * (len(nodes) > 8)]


def _axes(angles: Array) -> Array:
    """A node is turned about z, then about its new x, then about its new y."""
    first, second, third = map(rotation, np.eye(3)[[2, 0, 1]], angles)
    return (first @ second @ third).T


@dataclass
class _Reader:
    deck: Deck = field(default_factory=lambda: Deck("ansys"))
    types: dict[int, int] = field(default_factory=dict)
    shapes: dict[int, int] = field(default_factory=dict)  # each type's first key option
    materials: dict[int, Material] = field(default_factory=dict)
    elements: list[Element] = field(default_factory=list)
    current: dict[str, int] = field(default_factory=lambda: {"TYPE": 1, "MAT": 1, "REAL": 1, "CSYS": 0})
    parameters: dict[str, str] = field(default_factory=dict)
    coupled: dict[str, list[int]] = field(default_factory=dict)

    def _number(self, word: str) -> int:
        """Workbench names its element types by parameters. Any other expression stands for none."""
        word = self.parameters.get(word, word)
        return int(float(word)) if re.fullmatch(r"\d{1,12}(\.0*)?", word) else 0

    def _property(self, words: list[str], is_table: bool) -> None:
        if is_table and re.match(r"R5|UNBL", words[0]):
            words = words[2:]
        label, material, *values = words
        if label in _PROPERTIES and not (is_table and self._number(values[0]) > 1):
            own = self.materials.setdefault(number := self._number(material) or 1, Material(f"MAT {number}"))
            value = values[is_table]
            setattr(own, _PROPERTIES[label], max(real(self.parameters.get(value, value)), 0.0))

    def _single(self, name: str, words: list[str]) -> None:
        """A node or an element by itself, as Workbench gives pilot nodes and point masses."""
        if re.match(r"R5|UNBL", words[0]):
            if words[2] != "-1":  # which only closes a block
                raise BadValue(
                    "this archive is not in blocks. Write it with CDWRITE's default, BLOCKED",
                    code="unsupported",
                )
        elif name == "N":
            if self.current["CSYS"]:
                raise BadValue(
                    "nodes are given in a local system. Write the model out with CDWRITE", code="unsupported"
                )
            self.deck.nodes[self._number(words[0])] = tuple(
                real(self.parameters.get(w, w)) for w in words[1:4]
            )
        elif name == "EMOR" and self.elements:
            self.elements[-1].nodes.extend(self._number(word) for word in words if word)
        else:
            number = self._number(words.pop(0)) if name == "EN" else 0
            material, kind, constants = (self.current[key] for key in ("MAT", "TYPE", "REAL"))
            self.elements.append(
                Element(number, material, kind, constants, [self._number(word) for word in words if word])
            )

    def _couple(self, name: str, words: list[str]) -> None:
        if blocked := re.match(r"R5|UNBL", words[0]):
            words = words[1:]
        if name == "CP":
            key, nodes = (words[1], words[3:]) if blocked else (words[0], words[2:])
        elif blocked:  # a definition line, and then lines of terms
            key = words[1] if words[0] == "DEFI" else next(reversed(self.coupled), "")[2:]
            nodes = words[1::3] if words[0] == "NODE" else []
        else:
            key, nodes = words[0], words[2::3]
        self.coupled.setdefault(name + key, []).extend(filter(None, map(self._number, nodes)))

    def take(self, command: str, lines: Iterator[str]) -> None:
        """One command. A block goes on to read its own lines."""
        if assigned := re.fullmatch(r"\*SET,\s*(\w+)\s*,(.*)|(\w+)\s*=(.*)", command):
            self.parameters[assigned[1] or assigned[3]] = (assigned[2] or assigned[4] or "").strip()
            return
        whole, *words = (word.strip() for word in command.split(","))
        name, words = whole[:4], [*words, *[""] * 8]
        if name == "NBLO":
            for number, values in node_block(lines):
                self.deck.nodes[number] = values[:3]
                if values[3:].any():
                    self.deck.node_axes[number] = _axes(values[3:])
        elif name == "EBLO":
            self.elements += element_block(words, lines, self.current)
        elif name == "ETBL":
            for number, kind, shape in type_block(lines):
                self.types[number], self.shapes[number] = kind, shape
        elif name == "CMBL" and words[1] == "NODE":
            self.deck.node_sets[words[0]] = component(integer(words[2]), lines)
        elif name == "ET":
            self.types[self._number(words[0])] = integer(re.sub(r"\D", "", words[1]))
            self.shapes[self._number(words[0])] = self._number(words[2])
        elif name == "KEYO" and words[1] == "1":
            self.shapes[self._number(words[0])] = self._number(words[2])
        elif name in self.current:
            self.current[name] = self._number(words[0])
        elif name in ("MP", "MPDA"):
            self._property(words, name == "MPDA")
        elif name in ("N", "E", "EN", "EMOR"):
            self._single(name, words)
        elif name in ("CE", "CP"):
            self._couple(name, words)
        elif name == "/UNI":
            self.deck.declared = _UNITS.get(words[0])
        elif name in ("NROT", "NANG", "NORA", "NORL") or (name == "NMOD" and not any(words[1:4])):
            self.deck.unfit = "it turns some nodes' directions by commands that cadbal does not follow"
        elif whole == "CYCLIC":
            raise CadbalError(SECTOR, code="sector-model")
        elif name in (*_GENERATORS, "NMOD") or (name == "EMOD" and words[1] in ("MAT", "TYPE")):
            raise BadValue(
                f"{whole} changes the mesh, and is not followed. Write the model out with CDWRITE",
                code="unsupported",
            )

    def finished(self) -> Deck:
        """MESH200 has no mass in ANSYS, so it counts only where there is nothing else."""
        deck, kinds = self.deck, [self.types.get(element.type, 0) for element in self.elements]
        only_mesh = _SOLIDS.isdisjoint(kinds)
        sides: dict[int, tuple[list[int], list[int]]] = {}
        seen: set[int] = set()
        for element, kind in zip(self.elements, kinds):
            shape = self.shapes.get(element.type, 0)
            if kind in _SOLIDS or (kind == _MESH_ONLY and only_mesh and shape >= 8):
                if not element.id or element.id in seen:
                    raise BadValue(
                        f"element {element.id} is defined twice, or has no number", code="defined-twice"
                    )
                seen.add(element.id)
                if (name := f"MAT {element.material}") not in deck.groups:
                    deck.groups[name] = Group(self.materials.get(element.material, Material()))
                is_tetra = kind in _TETRAHEDRA or (kind == _MESH_ONLY and shape < 10)
                deck.groups[name].elements[element.id] = _solid_nodes(element.nodes, is_tetra)
            elif kind in _CONTACTS | _TARGETS:
                sides.setdefault(element.real, ([], []))[kind in _TARGETS].extend(element.nodes)
            elif kind != _MESH_ONLY:
                deck.links.append((f"elements of type {kind}", element.nodes))
                if kind not in _MASSLESS:
                    name = f"elements of type {kind or 'unknown'}"
                    deck.uncounted.append(
                        Uncounted(name, list(filter(None, element.nodes)), section=element.real)
                    )
        for contact, target in sides.values():
            if len(set(target)) == 1:  # a pilot node
                deck.links.append(("contact elements", contact + target))
            else:
                deck.ties.append(("contact elements", contact, target, 0.0))
        deck.links += [(key[:2], nodes) for key, nodes in self.coupled.items()]
        return deck


class AnsysFormat:
    """Each material's solid elements are a body."""

    description = "ANSYS archives (CDWRITE) and Workbench input"

    def read(self, path: Path, scale: float | None, notes: Notes) -> Model:
        """With no `scale`, /UNITS or the densities tell the unit. Refuses commands that change the mesh."""
        reader, number = _Reader(), 0

        def numbered() -> Iterator[str]:
            nonlocal number
            for number, line in enumerate(read_text(path, notes, MOST_MODEL_BYTES).split("\n"), 1):  # noqa: B007
                yield line

        try:
            for line in (lines := numbered()):
                text = line.partition("!")[0].strip().upper()
                for command in [] if text.startswith(("/COM", "/TIT", "C***")) else text.split("$"):
                    reader.take(command.strip(), lines)
            deck = reader.finished()
        except ValueError as error:
            raise bad_value(f"line {number}", error) from None
        return deck.model(scale, notes)


ANSYS = AnsysFormat()

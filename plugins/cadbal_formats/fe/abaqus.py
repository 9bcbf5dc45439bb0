"""Abaqus and CalculiX .inp: parts, instances, includes, coordinate systems, sections and connections."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from cadbal.sdk.formats import (
    FAMILY_OF_COUNT,
    BadValue,
    CadbalError,
    Doubt,
    Model,
    Notes,
    bad_value,
    beside,
    read_text,
    refuse_too_many,
)
from cadbal_formats.fe.abaqus_cards import GENERATORS, MASS_CARDS, Card, cards
from cadbal_formats.fe.abaqus_frames import node_system, placement, transform_axes
from cadbal_formats.fe.abaqus_joins import LINKS, linked
from cadbal_formats.fe.abaqus_scope import Scope
from cadbal_formats.fe.deck import SECTOR, Deck, Group, Material
from cadbal_formats.fe.deck_text import MOST_BYTES, MOST_ID, integer, real
from cadbal_formats.fe.left_out import Uncounted, say_cut_short

_SOLID = re.compile(r"D?C3D(\d+)[A-Z]*")
_MASSLESS = re.compile(r"SPRING|DASHPOT|GAP|CONN|DCOUP|RB?\dD|JOINT")
_COMPLETE = {5: 14, 6: 18}  # Gmsh writes these second-order elements under the first-order names
_TIES = {"TIE": "*TIE", "CONTACTPAIR": "*CONTACT PAIR"}
Renumber = Callable[[list[int]], list[int]]


@contextmanager
def _located(card: Card) -> Iterator[None]:
    try:
        yield
    except KeyError as error:
        raise CadbalError(f"{card.where}: the set {error} is not defined.", code="undefined-set") from None
    except (ValueError, OSError) as error:
        raise bad_value(card.where, error) from None


def _records(card: Card) -> Iterator[list[str]]:
    """Rows, each with those that continue it after a closing comma."""
    record: list[str] = []
    for fields, (_, line) in zip(card.rows(), card.lines):
        record += fields
        if not line.endswith(","):
            yield record
            record = []


class _Reader:
    def __init__(self, notes: Notes) -> None:
        self.notes = notes
        self.scope = self.top = Scope()
        self.parts: dict[str, Scope] = {}
        self.materials: dict[str, Material] = {}
        self.material = Material()
        self.mass_cards: list[Uncounted] = []
        self.system = np.zeros(3), np.eye(3)

    def _nodes(self, card: Card) -> None:
        numbers, rows = [], []
        for fields in card.rows():
            numbers.append(integer(fields[0]))
            rows.append([*map(real, fields[1:4]), 0.0, 0.0, 0.0][:3])
        a, b, c = np.array(rows).reshape(-1, 3).T
        if (system := card.option("SYSTEM")[:1]) == "S":
            a, c = a * np.cos(np.radians(c)), a * np.sin(np.radians(c))
        if system in ("C", "S"):
            a, b = a * np.cos(np.radians(b)), a * np.sin(np.radians(b))
        self.scope.nodes.update(zip(numbers, self.system[0] + np.column_stack([a, b, c]) @ self.system[1]))
        self.scope.sets["NSET"].setdefault(card.option("NSET"), []).extend(numbers)

    def _other_elements(self, card: Card, members: list[int]) -> None:
        kind, rows = card.option("TYPE"), list(_records(card)) or list(card.rows())
        for number, *words in rows:
            nodes: list[int] = []
            with suppress(KeyError):
                nodes = [node for word in words for node in self.scope.numbers("NSET", word)]
                self.scope.others[integer(number)] = f"{kind} elements", nodes
                members.append(integer(number))
            if not _MASSLESS.match(kind):
                self.scope.uncounted[integer(number)] = Uncounted(
                    f"{kind} elements", nodes, section=card.where
                )

    def _elements(self, card: Card) -> None:
        kind = card.option("TYPE")
        members = self.scope.sets["ELSET"].setdefault(card.option("ELSET"), [])
        if not (solid := _SOLID.fullmatch(kind)):
            return self._other_elements(card, members)
        count = int(solid[1])
        if count in _COMPLETE and len(next(_records(card), [])) == 1 + _COMPLETE[count]:
            count = _COMPLETE[count]
        if count not in FAMILY_OF_COUNT or kind.endswith("V"):
            raise BadValue(
                f"{kind} elements are not supported. Mesh in first or second order", code="unsupported"
            )
        pending: list[int] = []
        for fields in card.rows():
            pending += map(integer, fields)
            if len(pending) > count:
                if any(pending[count + 1 :]) or pending[0] in self.scope.elements:
                    raise BadValue(
                        f"element {pending[0]} is defined twice, or has more than {count} nodes",
                        code="defined-twice",
                    )
                self.scope.elements[pending[0]] = pending[1 : count + 1]
                members.append(pending[0])
                pending = []
        if pending:
            raise BadValue(
                f"element {pending[0]} has fewer than {count} nodes: the file may be cut short",
                code="cut-short",
            )

    def _property(self, card: Card) -> None:
        values = [*next(card.rows(), []), "", ""]
        if card.name == "DENSITY" and "POREFLUID" not in card.options:
            self.material.density = real(values[0])
            if self.material.density <= 0:
                raise BadValue("the density must be a number greater than zero", code="not-positive")
        elif card.name == "ELASTIC" and "ISOTROPIC".startswith(card.option("TYPE")):
            with suppress(ValueError):  # a parameter here changes no mass
                self.material.modulus, self.material.poisson = real(values[0]), real(values[1])

    def _instance(self, card: Card) -> None:
        if card.option("PART") not in self.parts or card.option("NAME") in self.top.instances:
            raise BadValue(
                f"the instance is defined twice, or its part '{card.option('PART')}' is not defined",
                code="defined-twice",
            )
        self.scope = self.top.add_instance(
            card.option("NAME"), self.parts[card.option("PART")], *placement(card)
        )

    def take(self, card: Card) -> None:
        """Cards must come in the file's order. Unknown ones are passed over; bad ones raise ValueError."""
        name = card.name
        if name == "NODE":
            self._nodes(card)
        elif name == "ELEMENT":
            self._elements(card)
        elif name in ("NSET", "ELSET"):
            self.scope.add_set(card)
        elif name == "SURFACE":
            self.scope.surfaces[card.option("NAME")] = card
        elif name == "SYSTEM":
            self.system = node_system(card)
        elif name == "PART":
            self.scope = self.parts[card.option("NAME")] = Scope()
        elif name == "INSTANCE":
            self._instance(card)
        elif name in ("ENDPART", "ENDINSTANCE"):
            self.scope, self.system = self.top, (np.zeros(3), np.eye(3))
        elif name in ("SOLIDSECTION", "MASS", "TRANSFORM", *_TIES, *LINKS):
            self.scope.later.append(card)
        elif name == "MATERIAL":
            self.material = self.materials[card.option("NAME")] = Material(card.options.get("NAME", ""))
        elif name in ("DENSITY", "ELASTIC"):
            self._property(card)
        elif name in MASS_CARDS:
            self.mass_cards.append(Uncounted(f"{MASS_CARDS[name]} cards"))
        elif name == "BOUNDARY" and any(
            re.search(r",\s*[XYZ]A?SYMM", line.upper()) for _, line in card.lines
        ):
            self.notes.warn(
                "The deck has planes of symmetry, so its mesh may be only a part of the rotor.",
                code="symmetry-planes",
                doubt=Doubt("Is this the whole rotor?", as_taken="It is"),
            )
        elif name == "MODELCHANGE":
            self.notes.warn(
                "*MODEL CHANGE is not followed: elements that it removes are counted.",
                code="model-change",
                doubt=Doubt("Do all the elements turn?", as_taken="They do"),
            )
        elif name == "CYCLICSYMMETRYMODEL":
            raise CadbalError(SECTOR, code="sector-model")
        elif name in GENERATORS:
            raise BadValue(
                f"*{name} is not supported. Export the mesh with all its nodes and elements listed",
                code="unsupported",
            )

    def _sections(self, scopes: list[Scope]) -> dict[int, tuple[str, Material]]:
        """Each element's set and material, by its number with its scope's base."""
        found: dict[int, tuple[str, Material]] = {}
        for scope in scopes:
            for card in (card for card in scope.later if card.name == "SOLIDSECTION"):
                with _located(card):
                    members = scope.numbers("ELSET", card.option("ELSET"))
                material = self.materials.get(
                    card.option("MATERIAL"), Material(card.options.get("MATERIAL", ""))
                )
                section = card.options.get("ELSET", ""), material
                found |= dict.fromkeys((number + scope.base for number in members), section)
        return found

    def _join(self, deck: Deck, scope: Scope, renumbered: Renumber) -> None:
        def own(nodes: list[int]) -> list[int]:
            return renumbered([node + scope.base for node in nodes])

        deck.links += [(kind, own(nodes)) for kind, nodes in scope.others.values()]
        masses: dict[int, float] = {}
        for card in (card for card in scope.later if card.name == "MASS"):
            with suppress(KeyError, ValueError, StopIteration):  # its mass is then taken as unknown
                (value,) = filter(None, next(card.rows()))
                masses |= dict.fromkeys(scope.numbers("ELSET", card.option("ELSET")), real(value))
        deck.uncounted += [
            other._replace(nodes=own(list(other.nodes)), mass=masses.get(number))
            for number, other in scope.uncounted.items()
        ]
        for card in scope.later:
            # One that cannot be followed changes no mass, and export finds what it leaves loose.
            with suppress(KeyError, ValueError):
                if card.name in LINKS:
                    deck.links += [(LINKS[card.name], own(nodes)) for nodes in linked(card, scope)]
                elif card.name in _TIES:
                    reach = real(card.option("POSITIONTOLERANCE"))
                    for first, second, *_ in card.rows():
                        sides = own(scope.surface(first)), own(scope.surface(second))
                        deck.ties.append((_TIES[card.name], *sides, reach))
            if card.name == "TRANSFORM":
                with _located(card):
                    nodes = [n for n in own(scope.numbers("NSET", card.option("NSET"))) if n in deck.nodes]
                    places = np.array([deck.nodes[node] for node in nodes]).reshape(-1, 3)
                    axes = transform_axes(card, (places - scope.shift) @ scope.turn) @ scope.turn.T
                deck.node_axes.update(zip(nodes, axes))

    def deck(self, default_name: str) -> Deck:
        """The instances in their places, renumbered where their ids clash."""
        if unused := [name for name, part in self.parts.items() if part.elements and not self.top.instances]:
            raise CadbalError(
                f"its parts ({', '.join(unused)}) have no instances, so the model is empty.",
                code="no-instances",
            )
        scopes = {**self.top.instances, "": self.top}
        deck, last_element, offsets = Deck("abaqus", uncounted=list(self.mass_cards)), 0, dict[int, int]()
        sections = self._sections(list(scopes.values()))
        set_of = {
            number + scope.base: label
            for scope in reversed(scopes.values())
            for label, members in reversed(scope.sets["ELSET"].items())
            if label
            for number in members
        }

        def renumbered(nodes: list[int]) -> list[int]:
            return [node % MOST_ID + offsets.get(node // MOST_ID, 0) for node in nodes]

        for instance, scope in scopes.items():
            offset = max(deck.nodes) if deck.nodes.keys() & scope.nodes.keys() else 0
            first = last_element if scope.elements and min(scope.elements) <= last_element else 0
            offsets[scope.base // MOST_ID] = offset
            if offset and scope.elements:
                self.notes.assume(
                    "Instances repeat node numbers, so those of '{instance}' are raised by {offset}.",
                    code="nodes-renumbered",
                    instance=instance,
                    offset=offset,
                )
            if scope.elements and (offset or first):
                deck.unfit = "its instances repeat node or element numbers"
            deck.nodes |= {n + offset: scope.turn @ point + scope.shift for n, point in scope.nodes.items()}
            for label, members in scope.sets["NSET"].items():
                for name in {label, f"{instance}.{label}".lstrip(".")} if label else ():
                    deck.node_sets.setdefault(name, []).extend(renumbered([n + scope.base for n in members]))
            for number, nodes in scope.elements.items():
                if not all(node in scope.nodes or not node for node in nodes):
                    raise CadbalError(
                        f"element {number} uses a node that is not defined.", code="undefined-node"
                    )
                label, material = sections.get(key := number + scope.base) or (
                    set_of.get(key, default_name),
                    None,
                )
                if (name := ".".join(filter(None, (instance, label)))) not in deck.groups:
                    deck.groups[name] = Group(material or Material())
                deck.groups[name].elements[number + first] = [node and node + offset for node in nodes]
            last_element = max(last_element, first + max(scope.elements, default=0))
        for scope in scopes.values():
            self._join(deck, scope, renumbered)
        return deck


class AbaqusFormat:
    """Only C3D solids count. Each section, or else each element set, is a body."""

    description = "Abaqus and CalculiX input decks"

    def read(self, path: Path, scale: float | None, notes: Notes) -> Model:
        """With no `scale`, the densities tell the unit. Refuses cyclic sectors and generated meshes."""
        reader, every = _Reader(notes), cards(path, notes)
        refuse_too_many(sum(card.name == "INSTANCE" for card in every))
        for card in every:
            with _located(card):
                if card.name in ("NODE", "ELEMENT", "EQUATION", "MPC") and (
                    name := card.options.get("INPUT")
                ):
                    lines = enumerate(read_text(beside(path.parent, name), notes, MOST_BYTES).split("\n"), 1)
                    card.lines = [
                        (f"{name}, line {n}", line.strip())
                        for n, line in lines
                        if line.strip() and line[:2] != "**"
                    ]
                reader.take(card)
        deck, names = reader.deck(path.stem), [card.name for card in every]
        last_of_each_file = {card.where.rpartition(", line")[0]: card.name for card in every}
        deck.ends_in_mesh = not {"NODE", "ELEMENT"}.isdisjoint(last_of_each_file.values())
        for block in ("PART", "ASSEMBLY", "INSTANCE"):
            if names.count(block) > names.count(f"END{block}"):
                say_cut_short(f"*{block} has no *END {block}", notes)
                break
        return deck.model(scale, notes)


ABAQUS = AbaqusFormat()

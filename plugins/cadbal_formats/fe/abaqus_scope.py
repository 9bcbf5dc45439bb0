"""What an Abaqus deck defines by name or number, within a part, an instance or the whole model."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field

import numpy as np

from cadbal.sdk.formats import FAMILY_OF_COUNT, Array, BadValue
from cadbal_formats.fe.abaqus_cards import Card
from cadbal_formats.fe.deck_text import MOST_ID, MOST_MEMBERS, integer
from cadbal_formats.fe.left_out import Uncounted

# The corners, from 1, of the faces S1, S2 and so on.
_FACES = {
    "tetra": ("123", "142", "243", "341"),
    "pyramid": ("1234", "152", "253", "354", "451"),
    "wedge": ("123", "465", "1254", "2365", "3641"),
    "hexahedron": ("1234", "5876", "1562", "2673", "3784", "4851"),
}


@dataclass
class Scope:
    """Names are in capitals. The model refers to an instance's numbers with that instance's `base` added.

    `others` are the elements that are not solids, and `later` the cards that wait until all is defined.
    """

    nodes: dict[int, Array] = field(default_factory=dict)
    elements: dict[int, list[int]] = field(default_factory=dict)
    others: dict[int, tuple[str, list[int]]] = field(default_factory=dict)
    sets: dict[str, dict[str, list[int]]] = field(default_factory=lambda: {"NSET": {}, "ELSET": {}})
    surfaces: dict[str, Card] = field(default_factory=dict)
    later: list[Card] = field(default_factory=list)
    uncounted: dict[int, Uncounted] = field(default_factory=dict)  # those of the others that have mass
    instances: dict[str, "Scope"] = field(default_factory=dict)
    base: int = 0
    turn: Array = field(default_factory=lambda: np.eye(3))
    shift: Array = field(default_factory=lambda: np.zeros(3))

    def add_instance(self, name: str, part: "Scope", turn: Array, shift: Array) -> "Scope":
        """A copy of the part, which can be added to."""
        instance = Scope(**{key: copy(value) for key, value in vars(part).items()})
        instance.sets = {kind: {k: list(ids) for k, ids in own.items()} for kind, own in part.sets.items()}
        instance.base, instance.turn, instance.shift = (len(self.instances) + 1) * MOST_ID, turn, shift
        self.instances[name] = instance
        return instance

    def _owner(self, word: str) -> tuple["Scope", str, int]:
        """The scope that a word such as HUB.12 points into, the word within it, and what to add."""
        word = ".".join(part.strip().strip('"') for part in word.upper().split("."))
        outer, _, inner = word.rpartition(".")
        instance = self.instances.get(outer)
        return (instance, inner, instance.base) if instance else (self, word, 0)

    def numbers(self, kind: str, word: str) -> list[int]:
        """What a number or a set's name stands for. `kind` is NSET or ELSET. Raises KeyError for no set."""
        scope, word, base = self._owner(word)
        own = [integer(word)] if word.isdecimal() else scope.sets[kind][word] if word else []
        return [number + base for number in own]

    def nodes_of(self, element: int) -> list[int]:
        """Of a solid or any other element. There are none where it is not defined."""
        index, number = divmod(element, MOST_ID)
        scope = list(self.instances.values())[index - 1] if 0 < index <= len(self.instances) else self
        nodes = scope.elements.get(number) or scope.others.get(number, ("", []))[1]
        return [node + index * MOST_ID for node in nodes]

    def add_set(self, card: Card) -> None:
        """*NSET or *ELSET. A second card of one name adds to the first."""
        kind, members = card.name, list[int]()
        if (instance := card.option("INSTANCE")) and instance not in self.instances:
            raise BadValue(f"the instance '{instance}' is not defined", code="undefined-instance")
        scope = self.instances.get(instance, self)
        if kind == "NSET" and card.option("ELSET"):
            members = [n for own in scope.numbers("ELSET", card.option("ELSET")) for n in scope.nodes_of(own)]
        span: Sequence[int]
        for fields in card.rows():
            if "GENERATE" in card.options:
                first, last, step = [*map(integer, fields), 0, 0][:3]
                span = range(first, (last or first) + 1, step or 1)
            else:
                span = [number for word in fields for number in scope.numbers(kind, word)]
            if len(members) + len(span) > MOST_MEMBERS:
                raise BadValue(f"a set of more than {MOST_MEMBERS} members", code="over-limit")
            members += span
        base = scope.base if instance else 0
        self.sets[kind].setdefault(card.option(kind), []).extend(number + base for number in members)

    def surface(self, word: str) -> list[int]:
        """The nodes of a named surface: of element faces, their corners."""
        scope, word, base = self._owner(word)
        card, nodes = scope.surfaces[word], list[int]()
        for member, side, *_ in ([*fields, ""] for fields in card.rows()):
            if card.option("TYPE").startswith("N"):
                nodes += scope.numbers("NSET", member)
                continue
            for own in map(scope.nodes_of, scope.numbers("ELSET", member)):
                faces = _FACES.get(FAMILY_OF_COUNT.get(len(own), ""), ())
                face = {f"S{n}": face for n, face in enumerate(faces, 1)}.get(side.strip().upper())
                nodes += [own[int(corner) - 1] for corner in face] if face else own
        return [node + base for node in nodes]

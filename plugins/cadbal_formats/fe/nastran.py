"""Nastran bulk data: grids in any coordinate system, solid elements, properties and densities."""

import re
from itertools import pairwise, takewhile
from pathlib import Path

import numpy as np

from cadbal.sdk.formats import FAMILY_OF_COUNT, Array, BadValue, CadbalError, Model, Notes, bad_value, unit
from cadbal_formats.fe.deck import SECTOR, Deck, Group, Material
from cadbal_formats.fe.left_out import Uncounted
from cadbal_formats.fe.nastran_cards import Card, cards

# Corner count, and where each of VTK's mid-side nodes stands on the card.
_SOLIDS = {
    "CTETRA": (4, [*range(4, 10)]),
    "CPYRAM": (5, [*range(5, 13)]),
    "CPYRA": (5, [*range(5, 13)]),
    "CPENTA": (6, [6, 7, 8, 12, 13, 14, 9, 10, 11]),
    "CHEXA": (8, [8, 9, 10, 11, 16, 17, 18, 19, 12, 13, 14, 15]),
}
_WITH_MASS = re.compile(
    r"CONM|CMASS|CQUAD|CTRIA|CTRAX|CSHEAR|CBAR$|CBEAM|CBEND|CROD|CONROD|CTUBE|CPLST|NSM|CFAST|CHEX|CIHEX"
)
_DENSITY_FIELD = {"MAT1": 4, "MAT9": 22, "MAT11": 10, "MAT9ORT": 7, "MAT12": 10}
# The fields that hold the grids of springs, beams and rigid elements. RBE2, RBE3 and MPC list theirs.
_LINKS = {
    **dict.fromkeys(("CBAR", "CBEAM", "CBEND", "CROD", "CTUBE", "CBUSH", "CBUSH1D", "CGAP"), (2, 3)),
    **dict.fromkeys(("CELAS1", "CELAS2"), (2, 4)),
    **dict.fromkeys(("RBAR", "RBAR1", "RROD", "RJOINT", "CONROD"), (1, 2)),
    **dict.fromkeys(("RBE2", "RBE3", "MPC"), ()),
}
_CYCLIC = {"CYJOIN", "CYSYM", "CYAX", "CYCSET", "CYCAXIS", "CYCADD"}


class _Geometry:
    """Grids and coordinate systems, which may refer to each other in any order."""

    def __init__(self, every: list[Card]) -> None:
        self.grids: dict[int, Card] = {}
        self.systems: dict[int, tuple[Card, int]] = {}
        self.frames: dict[int, tuple[str, Array, Array]] = {0: ("R", np.zeros(3), np.eye(3))}
        self.default = next((card for card in every if card.name == "GRDSET"), None)

    def _frame(self, number: int, depth: int) -> tuple[str, Array, Array]:
        if number not in self.frames:
            if number not in self.systems or depth > 100:
                raise BadValue(
                    f"coordinate system {number} is not defined, or is defined by itself",
                    code="undefined-system",
                )
            card, at = self.systems[number]
            if card.name[4] == "1":
                a, b, c = (self.grid(card.integer(at + k), depth + 1) for k in (1, 2, 3))
            else:
                a, b, c = (self._basic(card, k, card.integer(1), depth + 1) for k in (2, 5, 8))
            z = unit(b - a)
            y = unit(np.cross(z, c - a))
            if np.linalg.norm(y) < 0.5:
                raise ValueError(f"the points of coordinate system {number} lie on one line")
            self.frames[number] = card.name[5], a, np.array([np.cross(y, z), y, z])
        return self.frames[number]

    def _basic(self, card: Card, first: int, system: int, depth: int) -> Array:
        a, b, c = (card.real(first + k) for k in range(3))
        if not system:
            return np.array([a, b, c])
        kind, origin, axes = self._frame(system, depth)
        if kind == "S":
            a, b, c = a * np.sin(np.radians(b)), c, a * np.cos(np.radians(b))
        if kind != "R":
            a, b = a * np.cos(np.radians(b)), a * np.sin(np.radians(b))
        return origin + np.array([a, b, c]) @ axes

    def grid(self, number: int, depth: int = 0) -> Array:
        """Its place (3,) in the basic system, in the file's unit."""
        if number not in self.grids:
            raise BadValue(f"grid {number} is not defined", code="undefined-node")
        card = self.grids[number]
        return self._basic(
            card, 2, (card if card.text(1) or not self.default else self.default).integer(1), depth
        )


def _nodes(card: Card) -> list[int]:
    corners, middles = _SOLIDS[card.name]
    count = max((k for k in range(2, len(card.fields)) if card.text(k).strip("0")), default=1) - 1
    nodes = [card.integer(2 + k) for k in (*range(corners), *middles, *range(corners + len(middles), count))]
    if not all(nodes[:corners]):
        raise ValueError(f"{card.name} {card.text(0)} lacks some of its corners")
    if FAMILY_OF_COUNT.get(len(nodes)) != FAMILY_OF_COUNT[corners]:
        raise BadValue(
            f"{card.name} {card.text(0)} has {count} nodes. Mesh in first or second order", code="unsupported"
        )
    return nodes if count > corners else nodes[:corners]


def _uncounted(card: Card) -> Uncounted:
    """A point mass with an offset, and any rarer card, is given no place."""
    kind = f"{card.name} cards"
    if card.name == "CONM2" and not any(map(card.real, (4, 5, 6))) and card.text(2) != "-1":
        return Uncounted(kind, [card.integer(1)], card.real(3))
    count = {"CQUAD": 4, "CTRIA": 3, "CBAR": 2, "CBEAM": 2, "CROD": 2, "CTUBE": 2}.get(card.name[:5], 0)
    return Uncounted(kind, [card.integer(2 + at) for at in range(count)], section=card.text(1))


def _linked(card: Card) -> list[int]:
    words = [card.text(k) for k in range(len(card.fields))]
    if card.name == "RBE2":
        words = [words[1], *words[3:]]
    elif card.name == "MPC":
        words = words[1::8] + words[4::8]
    elif card.name == "RBE3":  # each weight is followed by its components, and then by its grids
        listed = list(takewhile(lambda word: not word[:1].isalpha(), filter(None, words[4:])))
        words = [words[2], *(word for before, word in pairwise(listed) if before.isdecimal())]
    else:
        words = [words[k] for k in _LINKS[card.name]]
    return [int(word) for word in words if word.isdecimal()]


def _material(card: Card) -> Material:
    material = Material(f"MAT {card.integer(0)}", max(card.real(_DENSITY_FIELD[card.name]), 0.0))
    if card.name == "MAT1":
        young, shear, poisson = (card.real(k) for k in (1, 2, 3))
        material.modulus = young or 2 * shear * (1 + poisson)
        material.poisson = young / (2 * shear) - 1 if shear and not card.text(3) else poisson
    return material


def _members(card: Card) -> list[int]:
    words = [text for k in range(1, len(card.fields)) if (text := card.text(k)).isdecimal() or text == "THRU"]
    members = [int(word) for word in words if word != "THRU"]
    for low, word, high in zip(words, words[1:], words[2:]):
        if word == "THRU" and low.isdecimal() and high.isdecimal() and int(high) - int(low) < 10**7:
            members += range(int(low), int(high))
    return members


class NastranFormat:
    """Each solid property is a body, with its material's density times PARAM WTMASS."""

    description = "Nastran bulk data"

    def read(self, path: Path, scale: float | None, notes: Notes) -> Model:
        """With no `scale`, the densities tell the unit. Refuses cyclic sectors and superelements."""
        every = cards(path, notes)
        deck, geometry = Deck("nastran"), _Geometry(every)
        made_of: dict[int, int] = {}
        materials: dict[int, Material] = {}
        elements: dict[int, tuple[int, list[int]]] = {}
        mass_factor = 1.0
        try:
            for card in every:
                if card.name == "GRID":
                    if geometry.grids.setdefault(card.integer(0), card).fields != card.fields:
                        raise BadValue(f"grid {card.text(0)} is defined twice", code="defined-twice")
                elif card.name in _SOLIDS:
                    element = card.integer(1) or card.integer(0), _nodes(card)
                    if elements.setdefault(card.integer(0), element) != element:
                        raise BadValue(f"element {card.text(0)} is defined twice", code="defined-twice")
                elif re.fullmatch("CORD[12][RCS]", card.name):
                    starts = (0, 4) if card.name[4] == "1" else (0,)
                    geometry.systems |= {card.integer(at): (card, at) for at in starts if card.integer(at)}
                elif card.name in ("PSOLID", "PLSOLID"):
                    made_of[card.integer(0)] = card.integer(1)
                elif card.name in _DENSITY_FIELD:
                    materials[card.integer(0)] = _material(card)
                elif card.name == "PARAM" and card.text(0) == "WTMASS":
                    mass_factor = max(card.real(1), 0.0)
                elif card.name == "SET1":
                    deck.node_sets[card.text(0)] = _members(card)
                elif card.name in _CYCLIC:
                    raise CadbalError(SECTOR, code="sector-model")
                elif _WITH_MASS.match(card.name):
                    deck.uncounted.append(_uncounted(card))
                if card.name in _LINKS:
                    deck.links.append((card.name, _linked(card)))
            for number, card in geometry.grids.items():  # noqa: B007
                deck.nodes[number] = geometry.grid(number)
        except ValueError as error:
            raise bad_value(card.where, error) from None
        deck.uncounted = [own._replace(mass=own.mass and own.mass * mass_factor) for own in deck.uncounted]
        deck.ends_in_mesh = bool(every) and every[-1].name in ("GRID", *_SOLIDS)
        for material in materials.values():
            material.density *= mass_factor
        for number, (section, nodes) in elements.items():
            if (name := f"PSOLID {section}") not in deck.groups:
                unread = Material(f"MAT {made_of[section]}" if section in made_of else "")
                deck.groups[name] = Group(materials.get(made_of.get(section, 0), unread))
            deck.groups[name].elements[number] = nodes
        return deck.model(scale, notes)


NASTRAN = NastranFormat()

"""The cards of an Abaqus deck that join nodes: equations, couplings and rigid bodies."""

from collections.abc import Iterator
from itertools import cycle

from cadbal_formats.fe.abaqus_cards import Card
from cadbal_formats.fe.abaqus_scope import Scope

LINKS = {
    "EQUATION": "*EQUATION",
    "MPC": "*MPC",
    "COUPLING": "*COUPLING",
    "KINEMATICCOUPLING": "*KINEMATIC COUPLING",
    "DISTRIBUTINGCOUPLING": "*DISTRIBUTING COUPLING",
    "RIGIDBODY": "*RIGID BODY",
}


def _constraints(card: Card) -> list[list[str]]:
    """The nodes or sets in each of a card's equations or MPCs."""
    found: list[list[str]] = [[]]
    for fields in card.rows():
        if card.name == "MPC":
            found += [[]] * (fields[0].strip() not in ("", "0"))
            found[-1] = found[-1] + fields[1:]
        elif len(fields) < 3:  # the number of terms, which begins an equation
            found.append([])
        else:
            found[-1] += fields[::3]
    return found


def linked(card: Card, scope: Scope) -> Iterator[list[int]]:
    """Each group of nodes that one of the `LINKS` cards holds together."""
    if card.name in ("EQUATION", "MPC"):
        for words in _constraints(card):
            # Sets are paired off node by node, and a lone node goes with every pair.
            sets = [own for word in words if (own := scope.numbers("NSET", word))]
            for _, *nodes in zip(range(max(map(len, sets), default=0)), *map(cycle, sets)):
                yield nodes
        return
    words = [card.option(key) for key in ("REFNODE", "NSET", "PINNSET", "TIENSET")]
    nodes = [n for word in (*words, *(row[0] for row in card.rows())) for n in scope.numbers("NSET", word)]
    nodes += [node for own in scope.numbers("ELSET", card.option("ELSET")) for node in scope.nodes_of(own)]
    yield nodes + (scope.surface(card.option("SURFACE")) if card.option("SURFACE") else [])

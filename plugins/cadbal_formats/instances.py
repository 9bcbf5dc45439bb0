"""Counting an assembly's instances before any is placed: a small file can ask for millions."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from cadbal.sdk.formats import CadbalError

Node = TypeVar("Node", bound=Hashable)
MOST_DEPTH = 200


def expanded(
    roots: Iterable[Node], children: Callable[[Node], Iterable[Node]], weight: Callable[[Node], int]
) -> int:
    """The sum of `weight` over every instance under the roots, visiting each node once."""
    totals: dict[Node, int] = {}

    def total(node: Node, depth: int) -> int:
        if node not in totals:
            if depth > MOST_DEPTH:
                raise CadbalError(
                    f"an assembly contains itself, or they nest over {MOST_DEPTH} deep.",
                    code="assembly-cycle",
                )
            totals[node] = weight(node) + sum(total(child, depth + 1) for child in children(node))
        return totals[node]

    return sum(total(root, 0) for root in roots)

"""The cheapest way to part some things into two sides."""

from collections.abc import Hashable, Mapping
from typing import TypeVar

import numpy as np

Node = TypeVar("Node", bound=Hashable)
_UNITS = 2**29  # the solver counts in 32-bit integers


def minimum_cut(costs: Mapping[tuple[Node, Node], float], source: Node, sink: Node) -> set[Node]:
    """The fewest nodes that go with the source, where (a, b) costs so much if a does and b does not."""
    if all(pair == (source, sink) for pair in costs):
        return {source}
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    index = {
        node: at
        for at, node in enumerate(dict.fromkeys([source, sink, *(end for pair in costs for end in pair)]))
    }
    ends, values = (
        np.array([(index[a], index[b]) for a, b in costs], np.int32).reshape(-1, 2),
        np.array([*costs.values()]),
    )
    whole = np.ceil(values * (_UNITS / (values.sum() or 1))).astype(np.int32)
    graph = csr_array((whole, tuple(ends.T)), shape=(len(index), len(index)))
    left = graph - maximum_flow(graph, 0, 1).flow
    left.eliminate_zeros()
    nodes = list(index)
    return {nodes[at] for at in breadth_first_order(left, 0, return_predecessors=False)}

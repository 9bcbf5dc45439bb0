"""Putting constraints into the form that every solver takes: each has one term that is in no other."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cadbal.fea.model import Constraint

Freedom = tuple[int, int]  # a node's id and a direction
Row = dict[Freedom, float]
_FIRM_PIVOT = 0.3  # of the greatest coefficient; a smaller one would magnify rounding


class _Elimination:
    """`solved` gives each dependent freedom as a sum of free ones, and `users` says where those appear."""

    def __init__(self) -> None:
        self.solved: dict[Freedom, Row] = {}
        self.users: defaultdict[Freedom, set[Freedom]] = defaultdict(set)

    def _in_free_terms(self, row: Row) -> Row:
        total: Row = defaultdict(float)
        for freedom, value in row.items():
            for term, share in self.solved.get(freedom, {freedom: 1.0}).items():
                total[term] += value * share
        return {freedom: value for freedom, value in total.items() if abs(value) > 1e-13}

    def row(self, constraint: Constraint) -> Row:
        """With the dependent freedoms put in terms of the others."""
        row: Row = defaultdict(float)
        for node, direction, value in zip(
            constraint.nodes.tolist(), constraint.directions.tolist(), constraint.coefficients.tolist()
        ):
            row[node, direction] += value
        return self._in_free_terms(row)

    def solve(self, row: Row, pivot: Freedom) -> None:
        """Make `pivot` dependent, and take it out of the earlier equations."""
        self.solved[pivot] = {
            freedom: -value / row[pivot] for freedom, value in row.items() if freedom != pivot
        }
        for user in (pivot, *self.users.pop(pivot, ())):
            self.solved[user] = self._in_free_terms(self.solved[user])
            for freedom in self.solved[user]:
                self.users[freedom].add(user)


def independent(
    ties: Sequence[Constraint], supports: Sequence[Constraint], fixed: set[int]
) -> list[Constraint]:
    """A tie that earlier ones already imply is dropped. The `fixed` nodes never become dependent."""
    found = _Elimination()
    for tie in ties:
        first, row = (int(tie.nodes[0]), int(tie.directions[0])), found.row(tie)
        if abs(row.get(first, 0.0)) > _FIRM_PIVOT:
            found.solve(row, first)
    for row in map(found.row, supports):
        sizes = {freedom: abs(value) for freedom, value in row.items() if freedom[0] not in fixed}
        firm = [freedom for freedom, size in sizes.items() if size >= _FIRM_PIVOT * max(sizes.values())]
        found.solve(row, min(firm, key=lambda freedom: len(found.users.get(freedom, ()))))
    return [
        Constraint(nodes, directions, np.array([1.0, *(-value for value in row.values())]))
        for pivot, row in found.solved.items()
        for nodes, directions in [np.array([pivot, *row]).T]
    ]

"""Firing orders: the crank that one implies, when each cylinder fires, and which arrangement shakes least."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from cadbal.dynamics.cylinder import Cylinder
from cadbal.dynamics.engine import Cycle, Engine
from cadbal.errors import CadbalError
from cadbal.units import angle_between

_MOST_THROWS = 10


def crank_angles(order: Sequence[int], banks: Sequence[float], strokes: int) -> list[float]:
    """The crank that fires evenly in this order. Cylinders count from 1, and the first's pin is at 0°."""
    interval = strokes * 180 / len(order)
    due = [(order.index(number) - order.index(1)) * interval for number in range(1, len(order) + 1)]
    return [round(bank - banks[0] - turn, 9) % 360 for bank, turn in zip(banks, due)]


def firing_angles(cylinders: Sequence[Cylinder], order: Sequence[int], strokes: int) -> tuple[float, ...]:
    """The shaft angle at which each cylinder fires: the top dead centre nearest to even spacing."""
    period, first = strokes * 180, cylinders[order[0] - 1].top_dead_centre
    since = []
    for slot, number in enumerate(order):
        chances = np.arange(round(cylinders[number - 1].top_dead_centre - first, 2) % 360, period, 360)
        since.append(chances[np.abs(chances - slot * period / len(order)).argmin()])
    interval = period / len(order)
    if np.any(np.diff(since) < 0) or np.abs(since - interval * np.arange(len(order))).max() > 0.99 * interval:
        raise CadbalError(
            f"engine.firing_order: this crank cannot fire {'-'.join(map(str, order))}. Cylinders count from "
            "the lowest position as `numbering` says, and the shaft turns right-handed about the axis's "
            "direction.",
            code="cannot-fire",
        )
    centres = np.array([cylinder.top_dead_centre for cylinder in cylinders])
    turns = np.round((first + np.array(since)[np.argsort(order)] - centres) / 360)
    return tuple((centres + 360 * turns).tolist())


def even_order(cylinders: Sequence[Cylinder], strokes: int) -> list[int]:
    """A firing order that spaces this crank's firings as evenly as they can be."""
    left, order = list(range(len(cylinders))), []
    for slot in range(len(cylinders)):
        due = cylinders[0].top_dead_centre + slot * strokes * 180 / len(cylinders)
        order.append(min(left, key=lambda i: round(abs(angle_between(cylinders[i].top_dead_centre, due)), 2)))
        left.remove(order[-1])
    return [index + 1 for index in order]


@dataclass(frozen=True)
class Arrangement:
    """`forces` and `couples` are the greatest of orders 1 and 2, in N and N·mm."""

    crank_angles: list[float]
    firing_order: list[int]
    forces: list[float]
    couples: list[float]


def rank_arrangements(engine: Engine, rpm: float, strokes: int, most: int = 12) -> list[Arrangement]:
    """Deal the crank's throw angles out in every order, and rank by the reciprocating masses' free loads.

    The score is the forces plus the couples over the engine's length.
    """
    if any(cylinder.knuckle for cylinder in engine.cylinders):
        raise CadbalError("Ranking is not for an engine with master and link rods.", code="cannot-rank")
    along = np.argsort([round(cylinder.position, 6) for cylinder in engine.cylinders], kind="stable")
    cylinders = [engine.cylinders[index] for index in along]
    banks = len({cylinder.bank_angle % 360 for cylinder in cylinders})
    throws = [cylinders[at : at + banks] for at in range(0, len(cylinders), banks)]
    if not 2 <= len(throws) <= _MOST_THROWS:
        raise CadbalError(
            f"Ranking needs 2 to {_MOST_THROWS} throws; this engine has {len(throws)}.", code="cannot-rank"
        )
    angles = np.round([throw[0].crank_angle for throw in throws], 4)
    pools = {tuple(np.sort(np.round(np.delete(angles, i) - angles[i], 3) % 360)) for i in range(len(angles))}
    deals = np.unique([(0.0, *deal) for pool in pools for deal in set(permutations(pool))], axis=0)
    at_zero = [
        [replace(c, crank_angle=c.crank_angle - throw[0].crank_angle, rotating_mass=0.0) for c in throw]
        for throw in throws
    ]
    shakings = [
        Cycle(Engine(tuple(throw), engine.about, series=engine.series), rpm).shaking([]) for throw in at_zero
    ]
    peaks = np.zeros((len(deals), 2, 2))  # by order, then force and couple
    for order in (1, 2):
        turned = np.exp(1j * order * np.radians(deals))
        parts = np.array([[(e.direct, e.reverse) for e in shaking.order(order)] for shaking in shakings])
        peaks[:, order - 1] = np.abs(turned @ parts[..., 0]) + np.abs(turned.conj() @ parts[..., 1])
    length = max(np.ptp([cylinder.position for cylinder in cylinders]), 1e-9)
    score = peaks[..., 0].sum(1) + peaks[..., 1].sum(1) / length
    peaks[peaks < 1e-9 * peaks.max()] = 0
    ranked = []
    for index in np.argsort(np.round(score / max(score.max(), 1e-300), 9), kind="stable")[:most]:
        dealt = [
            replace(c, crank_angle=(c.crank_angle + a) % 360)
            for t, a in zip(at_zero, deals[index])
            for c in t
        ]
        dealt = [dealt[place] for place in np.argsort(along)]
        forces, couples = peaks[index].T.tolist()
        ranked.append(
            Arrangement([float(c.crank_angle) for c in dealt], even_order(dealt, strokes), forces, couples)
        )
    return ranked

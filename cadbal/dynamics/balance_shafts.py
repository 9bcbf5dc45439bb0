"""Balance shafts: one turning with the crank cancels an order's direct part, one against it the reverse."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.dynamics.mechanism import FRAME, MAIN, Drive, Link, Mechanism, Pin
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.orders import Shaking
from cadbal.units import centrifugal


@dataclass(frozen=True)
class BalanceShaft:
    """`speed` is a signed multiple of the crank's. Weights are (position, kg·mm) at shaft angle 0."""

    speed: int
    centre: complex
    weights: tuple[tuple[float, complex], ...]


def size_shafts(
    shaking: Shaking, order: int, rpm: float, planes: Sequence[float], centres: Sequence[complex]
) -> list[BalanceShaft]:
    """A shaft at each centre, with the crank and then against it; one with nothing to cancel is left out.

    A lone shaft turns against the crank, unless it is of order 2 and has more to cancel the other way.
    `planes` are two positions for the weights, or one. Where two coincide, a shaft has one weight where
    the force acts, and a pure couple is left as it is.
    """
    force, couple = shaking.order(order)
    pull, span = centrifugal(1.0, order * rpm), planes[-1] - planes[0]
    noise = 1e-6 * (np.abs(shaking.force).max() + np.abs(shaking.couple).max() / (abs(span) or np.inf))
    shafts, parts = [], [(1, force.direct, couple.direct), (-1, force.reverse, couple.reverse)]
    if len(centres) == 1:
        direct, reverse = (abs(along) + abs(tilt) / (abs(span) or np.inf) for _, along, tilt in parts)
        parts = parts[:1] if order > 1 and direct > reverse + noise else parts[1:]
    for centre, (sign, along, tilt) in zip(centres, parts):
        arm = tilt / along if abs(along) > noise else None
        if arm is not None and len(planes) == 1:
            weights = [(planes[0], -along / pull)]
        elif arm is not None and (not span or (abs(arm.imag) < 1e-6 * abs(span) and abs(arm) <= abs(span))):
            weights = [(shaking.about + arm.real, -along / pull)]  # one weight does, where the force acts
        elif span and max(abs(along), abs(tilt / span)) > noise:
            last = (tilt + (shaking.about - planes[0]) * along) / span
            weights = [(planes[0], (last - along) / pull), (planes[1], -last / pull)]
        else:
            continue
        shafts.append(BalanceShaft(sign * order, centre, tuple(weights)))
    return shafts


def with_shaft(mechanism: Mechanism, shaft: BalanceShaft, link: int | None = None) -> Mechanism:
    """With its weights on one of the links, or else on a new one that the crank drives."""
    weights = Moments.total(Moments.massless(unbalance, at) for at, unbalance in shaft.weights)
    if link is not None:
        return mechanism.with_mass(link, weights)
    link, positions = len(mechanism.links), [at for at, _ in shaft.weights]
    own = Link(f"balance shaft at {shaft.speed:+d}", weights)
    return mechanism.extended(
        [own], [Pin(FRAME, link, shaft.centre, float(np.mean(positions))), Drive(MAIN, link, shaft.speed)]
    )

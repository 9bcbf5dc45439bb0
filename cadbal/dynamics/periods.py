"""How fast each link of a mechanism turns, and after how many turns of the main shaft its motion repeats."""

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm

import numpy as np

from cadbal.arrays import components
from cadbal.dynamics.kinematics import motion_of
from cadbal.dynamics.mechanism import FRAME, Mechanism

_PROBES = np.array([0.0, 11.0, 37.0])  # degrees
_STEADY = 1e-7  # a rate that changes by less is constant
_MOST_TEETH = 10**6  # in the denominator of a whole train's ratio


def speed_ratios(mechanism: Mechanism) -> dict[int, Fraction]:
    """Of the links that spin steadily, to the main shaft. It is negative against it."""
    rates = motion_of(mechanism, _PROBES).rate[..., 2]
    is_steady = (np.ptp(rates, axis=0) < _STEADY) & (np.abs(rates[0]) > _STEADY)
    return {int(n): Fraction(rates[0, n]).limit_denominator(_MOST_TEETH) for n in np.flatnonzero(is_steady)}


def shafts(mechanism: Mechanism) -> dict[int, Fraction]:
    """Those that spin steadily about a pivot in the frame, the main shaft among them."""
    return {link: ratio for link, ratio in speed_ratios(mechanism).items() if mechanism.pivot(link)}


def common_order(orders: Iterable[Fraction]) -> Fraction:
    """The greatest of which all these are whole multiples."""
    every = list(orders)
    return Fraction(gcd(*(own.numerator for own in every)), lcm(*(own.denominator for own in every)))


def driving_shafts(mechanism: Mechanism) -> dict[int, set[int]]:
    """For each moving link, the shafts that its loop is joined to. A shaft has itself alone."""
    steady, pairs = shafts(mechanism), np.array([(own.first, own.second) for own in mechanism.joints])
    is_loop = ~np.isin(pairs, [FRAME, *steady])
    loops = components(len(mechanism.links), *pairs[is_loop.all(1)].T)
    return {
        link: {link}
        if link in steady
        else set(pairs[(loops[pairs] == loops[link]).any(1)].ravel()) & set(steady)
        for link in range(FRAME + 1, len(mechanism.links))
    }


def lowest_orders(mechanism: Mechanism) -> dict[int, Fraction]:
    """For each moving link, the order of which all its loads are multiples."""
    ratios = speed_ratios(mechanism)
    return {
        link: common_order(ratios[own] for own in {link, *drivers} & set(ratios)) or Fraction(1)
        for link, drivers in driving_shafts(mechanism).items()
    }

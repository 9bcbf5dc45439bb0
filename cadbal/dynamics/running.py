"""A whole machine at a steady speed, over as many turns as it takes to repeat."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.engine import Engine
from cadbal.dynamics.kinetics import Kinetics
from cadbal.dynamics.mechanism import MAIN, Mechanism
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.orders import Shaking
from cadbal.dynamics.periods import common_order, driving_shafts, lowest_orders, shafts, speed_ratios

MOST_TURNS = 12  # of the main shaft, in the cycle that is listed
LINKAGE_ORDERS = (1, 2, 3, 4)  # a linkage has odd orders too, unlike an engine
_FEWEST_STEPS = 36  # in one turn of the fastest link
_MOST_ORDERS, _LEAST_ORDER = 24, 5e-3  # a link's higher orders are listed above this share of its greatest
_SLIGHT = 1e-6  # of the greatest force; a shaft that shakes less is balanced, and lengthens no cycle


@dataclass(frozen=True, eq=False)
class RunningMachine:
    """Couples are taken `about` a position. If there is an `engine`, its links are the mechanism's first."""

    mechanism: Mechanism
    rpm: float
    about: float
    engine: Engine | None = None

    def kinetics_at(self, angles: Array, links: Collection[int] | None = None) -> Kinetics:
        """With the masses of these links alone, or of all. The gas goes with the main shaft."""
        mechanism = self.mechanism
        if links is not None:
            kept = (
                own if n in links else replace(own, moments=Moments())
                for n, own in enumerate(mechanism.links)
            )
            mechanism = replace(mechanism, links=tuple(kept))
        pushes = self.engine.pushes(angles, self.rpm) if self.engine and MAIN in (links or [MAIN]) else ()
        return Kinetics(mechanism, self.rpm, angles, pushes, self.engine.gravity if self.engine else 0j)

    @cached_property
    def _lowest(self) -> dict[int, Fraction]:
        """The lowest order of each link that shakes."""
        found, steady = lowest_orders(self.mechanism), shafts(self.mechanism)
        loads = replace(self.kinetics_at(np.arange(0.0, 360, 40)), gravity=0j).inertia
        lever = max(np.ptp([joint.position for joint in self.mechanism.joints]), 1.0)
        sizes = (np.abs(loads.force) + np.abs(loads.couple - self.about * loads.force) / lever).max(0)
        found = {n: own for n, own in found.items() if n not in steady or sizes[n] > _SLIGHT * sizes.max()}
        return found | {MAIN: Fraction(360 / self.engine.period) if self.engine else Fraction(1)}

    def _angles(self, turns: Fraction, links: Collection[int]) -> Array:
        """Each degree, or more often where one of these links turns very fast."""
        fastest = max(abs(own) for n, own in speed_ratios(self.mechanism).items() if n in (*links, MAIN))
        each = int(np.ceil(float(fastest) * _FEWEST_STEPS / 360))
        return np.arange(int(360 * turns) * each) / each

    @property
    def turns(self) -> Fraction:
        """Of the main shaft, after which all the loads repeat."""
        return 1 / common_order(self._lowest.values())

    @cached_property
    def kinetics(self) -> Kinetics:
        """Over those turns, or over the first few of a very long cycle."""
        return self.kinetics_at(self._angles(min(self.turns, Fraction(MOST_TURNS)), self._lowest))

    @cached_property
    def parts(self) -> list[Kinetics]:
        """Loads that add up to the whole, each over a cycle of its own, so that every order is exact."""
        if self.turns <= MOST_TURNS:
            return [self.kinetics]
        sets: dict[Fraction, list[int]] = {}
        for link, order in sorted(self._lowest.items(), key=lambda pair: (pair[0] != MAIN, pair[1])):
            is_main = sets and (order / self._lowest[MAIN]).denominator == 1
            sets.setdefault(self._lowest[MAIN] if is_main else order, []).append(link)
        ratios, parts = speed_ratios(self.mechanism), []
        for order, links in sets.items():
            fastest = max(abs(ratios.get(link, order)) for link in links)
            count = max(720 if order < 1 else 360, int(_FEWEST_STEPS * fastest / order))
            parts.append(self.kinetics_at(np.arange(count) * 360 / float(order) / count, links))
        return parts

    def shaking_of(self, kinetics: Kinetics) -> Shaking:
        """An engine's torque goes to its load. Any other machine is driven by a motor on its own frame."""
        found = kinetics.shaking(self.about)
        return replace(found, roll=found.roll - kinetics.torque) if self.engine else found

    @cached_property
    def shaking(self) -> Shaking:
        """What the whole machine puts on its frame."""
        parts = () if self.turns <= MOST_TURNS else tuple(map(self.shaking_of, self.parts))
        return replace(self.shaking_of(self.kinetics), parts=parts)

    def share(self, link: int) -> Shaking:
        """The inertia force and moment of one link."""
        parts = tuple(own.shaking(self.about, [link]) for own in self.parts)
        return replace(self.kinetics.shaking(self.about, [link]), parts=parts)

    def _multiples(self, link: int) -> set[int]:
        """Of a link's lowest order: the first few, and any higher one that matters."""
        share, lowest = self.share(link), self._lowest[link]
        sizes = [share.order(float(lowest * k))[0].greatest for k in range(1, _MOST_ORDERS + 1)]
        return {*LINKAGE_ORDERS, *(k for k, size in enumerate(sizes, 1) if size > _LEAST_ORDER * max(sizes))}

    def orders(self, of_engine: Collection[float] = ()) -> list[float]:
        """An engine's own, with each other shaft's speed and the orders that matter in each other loop."""
        steady, first = shafts(self.mechanism), len(self.engine.mechanism.links) if self.engine else MAIN
        found, drivers = set(map(Fraction, of_engine)), driving_shafts(self.mechanism)
        for link, lowest in self._lowest.items():
            if link >= first:
                found |= {lowest * k for k in ((1,) if link in steady else self._multiples(link))}
                found |= {abs(steady[own]) for own in drivers[link]}
        return [int(own) if own.denominator == 1 else float(own) for own in sorted(found)]

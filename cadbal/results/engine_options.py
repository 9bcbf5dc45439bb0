"""Other ways to quieten an engine: balance shafts, and other arrangements of its crank."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Self

from cadbal.dynamics.balance_shafts import size_shafts, with_shafts
from cadbal.dynamics.engine import Engine
from cadbal.dynamics.firing import rank_arrangements
from cadbal.dynamics.orders import Shaking
from cadbal.results.section import Section
from cadbal.results.shaking import ShakingOrder
from cadbal.units import G_MM, NM, angle_of, centrifugal

if TYPE_CHECKING:
    from cadbal.engine.setup import EngineSetup


class ShaftWeight(Section):
    """Its angle is that at shaft angle 0."""

    position_mm: float
    unbalance_g_mm: float
    angle_deg: float
    force_N: float


class SizedShaft(Section):
    """`speed_ratio` is negative against the crank. `centre_mm` is towards 0° and 90°.

    `offset_couple_Nm` is the peak roll about the crank's axis that its pull makes by acting there.
    """

    speed_ratio: int
    centre_mm: list[float]
    offset_couple_Nm: float | None = None
    weights: list[ShaftWeight]


class BalanceShafts(Section):
    """The shafts for one order, and what remains with them and with those listed before."""

    order: int
    shafts: list[SizedShaft]
    orders_remaining: list[ShakingOrder]

    @classmethod
    def sized(cls, setup: EngineSetup, shaking: Shaking, rpm: float) -> Iterator[Self]:
        """One for each `[[engine.balance_shaft]]`."""
        positions = [cylinder.position for cylinder in setup.engine.cylinders]
        for wanted in setup.table.balance_shaft:
            planes = wanted.positions or (min(positions), max(positions))
            shafts = size_shafts(shaking, wanted.order, rpm, planes, wanted.places)
            shaking = with_shafts(shaking, shafts, rpm)
            described = [
                SizedShaft(
                    speed_ratio=shaft.speed,
                    centre_mm=[shaft.centre.real, shaft.centre.imag],
                    offset_couple_Nm=NM
                    * abs(shaft.centre)
                    * centrifugal(abs(sum(weight for _, weight in shaft.weights)), shaft.speed * rpm),
                    weights=[
                        ShaftWeight(
                            position_mm=at,
                            unbalance_g_mm=abs(weight) * G_MM,
                            angle_deg=angle_of(weight),
                            force_N=centrifugal(abs(weight), shaft.speed * rpm),
                        )
                        for at, weight in shaft.weights
                    ],
                )
                for shaft in shafts
            ]
            remaining = ShakingOrder.table(shaking, setup.table.orders)
            yield cls(order=wanted.order, shafts=described, orders_remaining=remaining)


class CrankArrangement(Section):
    """One way to deal out the throws, with an even firing order for it and its greatest free loads."""

    firing_order: str
    crank_angles_deg: list[float]
    primary_force_N: float
    secondary_force_N: float
    primary_couple_Nm: float
    secondary_couple_Nm: float

    @classmethod
    def ranked(cls, engine: Engine, rpm: float, strokes: int) -> list[Self]:
        """The quietest first."""
        return [
            cls(
                firing_order="-".join(map(str, found.firing_order)),
                crank_angles_deg=found.crank_angles,
                primary_force_N=found.forces[0],
                secondary_force_N=found.forces[1],
                primary_couple_Nm=found.couples[0] * NM,
                secondary_couple_Nm=found.couples[1] * NM,
            )
            for found in rank_arrangements(engine, rpm, strokes)
        ]

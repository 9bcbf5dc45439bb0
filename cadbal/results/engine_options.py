"""Other ways to quieten an engine: balance shafts, and other arrangements of its crank."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

from cadbal.dynamics.balance_shafts import BalanceShaft
from cadbal.dynamics.engine import Engine
from cadbal.dynamics.firing import rank_arrangements
from cadbal.results.section import Section
from cadbal.results.shaking import ShakingOrder
from cadbal.units import G_MM, NM, angle_of, centrifugal

if TYPE_CHECKING:
    from cadbal.rotor.balance_shafts import FittedShafts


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

    @classmethod
    def of(cls, shaft: BalanceShaft, rpm: float) -> Self:
        """At the crank's speed."""
        pull = centrifugal(1.0, shaft.speed * rpm)
        return cls(
            speed_ratio=shaft.speed,
            centre_mm=[shaft.centre.real, shaft.centre.imag],
            offset_couple_Nm=NM * pull * abs(shaft.centre * sum(weight for _, weight in shaft.weights)),
            weights=[
                ShaftWeight(
                    position_mm=at,
                    unbalance_g_mm=abs(weight) * G_MM,
                    angle_deg=angle_of(weight),
                    force_N=pull * abs(weight),
                )
                for at, weight in shaft.weights
            ],
        )


class BalanceShafts(Section):
    """The shafts for one order, and what remains with them and with those listed before."""

    order: int
    shafts: list[SizedShaft]
    orders_remaining: list[ShakingOrder]

    @classmethod
    def of(cls, fitted: FittedShafts, orders: Sequence[float]) -> Self:
        """For one `[[engine.balance_shaft]]`."""
        machine = fitted.running.machine
        return cls(
            order=fitted.order,
            shafts=[SizedShaft.of(shaft, machine.rpm) for shaft in fitted.shafts],
            orders_remaining=ShakingOrder.table(machine.shaking, orders),
        )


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

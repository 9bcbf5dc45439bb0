"""A steam locomotive's wheel balance, hammer blow, surging and swaying."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.dynamics.moments import Moments
from cadbal.units import METRE, centrifugal, polar, rad_per_s


def on_cranks(mass: float, radius: float, angles: Sequence[float], spacing: float) -> Moments:
    """That mass on each of some cranks, spread evenly over `spacing` about the centre line."""
    positions = np.linspace(-spacing / 2, spacing / 2, len(angles))
    return Moments.total(
        Moments.point(mass, polar(radius, angle), at) for angle, at in zip(angles, positions)
    )


@dataclass(frozen=True)
class Wheel:
    """Its balance `weight` in kg·mm, of which `overbalance` is for the reciprocating parts and hammers."""

    axle: int
    position: float
    weight: complex
    overbalance: float


@dataclass(frozen=True, eq=False)
class Locomotive:
    """`rotating` is what turns with each axle, and `shares` its part of the reciprocating balance."""

    reciprocating: Moments  # as if they turned with their cranks
    rotating: Sequence[Moments]
    balance_factor: float
    shares: Sequence[float]
    wheel_spacing: float
    balance_radius: float
    wheel_diameter: float | None
    wheel_load: float | None

    @cached_property
    def wheels(self) -> list[Wheel]:
        """Two for each axle, the driving one first."""
        return [
            Wheel(axle, at, -(turning + overbalance).share(at, -at), abs(overbalance.share(at, -at)))
            for axle, (turning, share) in enumerate(zip(self.rotating, self.shares), 1)
            for overbalance in [self.reciprocating * (self.balance_factor * share)]
            for at in (-self.wheel_spacing / 2, self.wheel_spacing / 2)
        ]

    @property
    def unbalanced(self) -> Moments:
        """What is left of the reciprocating masses. Its unbalance surges, and its couple sways."""
        return self.reciprocating * (1 - self.balance_factor)

    def lifts_at(self, overbalance: float) -> float | None:
        """The rpm at which this hammer blow equals the load on a wheel, if that is known."""
        return (
            (self.wheel_load / centrifugal(overbalance, 1.0)) ** 0.5
            if self.wheel_load and overbalance
            else None
        )

    @property
    def lift_rpm(self) -> float | None:
        """That of the first wheel to lift."""
        return self.lifts_at(max(wheel.overbalance for wheel in self.wheels))

    def track_speed(self, rpm: float | None) -> float | None:
        """In m/s, where the wheels' diameter is known."""
        return rad_per_s(rpm) * self.wheel_diameter / 2 * METRE if rpm and self.wheel_diameter else None

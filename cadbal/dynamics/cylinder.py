"""One cylinder: its sizes and masses, and its rod and piston as two links of a mechanism."""

from dataclasses import dataclass, field

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.moments import Moments
from cadbal.units import polar


@dataclass(frozen=True)
class Knuckle:
    """Where a link rod hangs on its master: `place` is from the crankpin, with the master's own line as x.

    `master` is that cylinder's index. `mass` rides on the knuckle pin, and is part of `rotating_mass`.
    """

    master: int
    place: complex
    mass: float = 0.0


@dataclass(frozen=True)
class AsDrawn:
    """What only an assembly shows: its links' names, and how far their masses lie from the usual points.

    `skew` is the rod's mass times the distance of its centre from its line, to the left as seen from the pin.
    `shifts` are along the axis, of the big end, the small end and the piston.
    `side` is the piston's, as `offset`.
    """

    names: tuple[str, str] | None = None
    skew: float = 0.0
    shifts: tuple[float, float, float] = (0.0, 0.0, 0.0)
    side: float = 0.0


@dataclass(frozen=True)
class Cylinder:
    """The rod's two end masses are within `reciprocating_mass` and `rotating_mass`.

    `rod_excess_inertia` is the rod's true inertia less that of those two masses; it is usually negative.
    `offset` moves the bore sideways, towards `bank_angle` + 90°.
    """

    position: float
    crank_angle: float
    bank_angle: float
    crank_radius: float
    rod_length: float
    reciprocating_mass: float
    rotating_mass: float = 0.0
    offset: float = 0.0
    rod_excess_inertia: float = 0.0
    bore: float | None = None
    knuckle: Knuckle | None = None  # for a link rod, whose length `rod_length` then is
    small_end: float = field(default=0.0, kw_only=True)
    drawn: AsDrawn = field(default_factory=AsDrawn, kw_only=True)

    @property
    def pin(self) -> complex:
        """The crankpin's centre as x + iy in mm, at shaft angle 0."""
        return polar(self.crank_radius, self.crank_angle)

    @property
    def bank(self) -> complex:
        """The direction of the bore, away from the crank."""
        return polar(1, self.bank_angle)

    @property
    def top_dead_centre(self) -> float:
        """The shaft angle at which the pin points along the bank."""
        return round(self.bank_angle - self.crank_angle, 6) % 360

    def wrist(self, big_end: complex) -> complex | None:
        """Where the small end stands when the big end is there. None if the rod cannot reach the bore."""
        local = big_end / self.bank
        square = self.rod_length**2 - (local.imag - self.offset) ** 2
        return complex(local.real + square**0.5, self.offset) * self.bank if square > 0 else None

    def rod_moments(self, big_end: complex, wrist: complex) -> Moments:
        """With the big end's share of the rotating mass: all of it, unless it is a link rod."""
        big_mass, skew = self.knuckle.mass if self.knuckle else self.rotating_mass, self.drawn.skew
        side = 1j * (wrist - big_end) / self.rod_length
        # The skew has no mass, and so no inertia about the big end. About the axis it has some.
        extra = self.rod_excess_inertia + 2 * skew * (big_end.conjugate() * side).real
        return Moments.total(
            [
                Moments.point(big_mass, big_end, self.position + self.drawn.shifts[0]),
                Moments.point(self.small_end, wrist, self.position + self.drawn.shifts[1]),
                Moments.massless(skew * side, self.position),
                Moments(np.diag([extra / 2, extra / 2, 0, 0])),
            ]
        )

    def piston_moments(self, wrist: complex) -> Moments:
        """Without the rod's small end."""
        centre, position = wrist + 1j * self.drawn.side * self.bank, self.position + self.drawn.shifts[2]
        return Moments.point(self.reciprocating_mass - self.small_end, centre, position)


def two_term_series(cylinder: Cylinder, shaft_angle: Array) -> tuple[Array, Array, Array]:
    """A piston's height with its two rates by the shaft's angle, as hand calculations take them."""
    pin, rod = cylinder.pin / cylinder.bank * np.exp(1j * np.radians(shaft_angle)), cylinder.rod_length
    rise = pin.imag - cylinder.offset
    return (
        pin.real + rod - rise**2 / (2 * rod),
        -pin.imag - rise * pin.real / rod,
        -pin.real - (pin.real**2 - rise * pin.imag) / rod,
    )

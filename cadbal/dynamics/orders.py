"""Periodic loads by order: multiples of the shaft's speed."""

from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array


@dataclass(frozen=True)
class Ellipse:
    """One order of a load across the axis: direct·e^(inθ) + reverse·e^(−inθ)."""

    direct: complex
    reverse: complex

    @property
    def greatest(self) -> float:
        """The load's peak size over a turn: the semi-major axis."""
        return abs(self.direct) + abs(self.reverse)

    @property
    def least(self) -> float:
        """The semi-minor axis, which is zero for a load along one line."""
        return abs(abs(self.direct) - abs(self.reverse))

    @property
    def components(self) -> tuple[complex, complex]:
        """The complex amplitudes a of x and y, each being Re(a·e^(inθ))."""
        return self.direct + self.reverse.conjugate(), -1j * (self.direct - self.reverse.conjugate())


def ellipse(load: Array, angles: Array, order: float) -> Ellipse:
    """From a load sampled evenly over whole cycles, at shaft angles in degrees."""
    turning = np.exp(1j * order * np.radians(angles))
    return Ellipse(complex(np.mean(load / turning)), complex(np.mean(load * turning)))


def amplitude(load: Array, angles: Array, order: float) -> complex:
    """The complex amplitude of one order of a real load."""
    return ellipse(load, angles, order).components[0]


@dataclass(frozen=True, eq=False)
class Shaking:
    """What the moving parts put on the frame, in N and N·mm, at shaft angles in degrees.

    `couple` is Σ (position − about)·force; its moment vector lies 90° ahead. `roll` is about the axis.
    """

    angles: Array
    force: Array
    couple: Array
    roll: Array
    about: float

    def order(self, order: float) -> tuple[Ellipse, Ellipse]:
        """The force's ellipse and the couple's, at this multiple of the shaft's speed."""
        return ellipse(self.force, self.angles, order), ellipse(self.couple, self.angles, order)

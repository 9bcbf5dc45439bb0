"""Periodic loads by order: multiples of the shaft's speed."""

from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array


@dataclass(frozen=True)
class Ellipse:
    """One order of a load across the axis: direct·e^(inθ) + reverse·e^(−inθ)."""

    direct: complex
    reverse: complex

    def __add__(self, other: "Ellipse") -> "Ellipse":
        return Ellipse(self.direct + other.direct, self.reverse + other.reverse)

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
    """From a load sampled evenly over one cycle, at shaft angles in degrees.

    An order that does not fit into that cycle, or is too high for the samples to show, is zero.
    """
    waves = order * (angles[1] - angles[0]) * len(angles) / 360
    if abs(waves - round(waves)) > 1e-9 * waves or 2 * waves >= len(angles):
        return Ellipse(0j, 0j)
    turning = np.exp(1j * order * np.radians(angles))
    return Ellipse(complex(np.mean(load / turning)), complex(np.mean(load * turning)))


def amplitude(load: Array, angles: Array, order: float) -> complex:
    """The complex amplitude of one order of a real load."""
    return ellipse(load, angles, order).components[0]


@dataclass(frozen=True, eq=False)
class Shaking:
    """What the moving parts put on the frame, in N and N·mm, at shaft angles in degrees.

    `couple` is Σ (position − about)·force; its moment vector lies 90° ahead. `roll` is about the axis.
    Where the `angles` are not a whole cycle, it is the sum of `parts` that each have one.
    """

    angles: Array
    force: Array
    couple: Array
    roll: Array
    about: float
    parts: tuple["Shaking", ...] = ()

    def _of_order(self, name: str, order: float) -> Ellipse:
        parts = (ellipse(getattr(own, name), own.angles, order) for own in self.parts or [self])
        return sum(parts, Ellipse(0j, 0j))

    def order(self, order: float) -> tuple[Ellipse, Ellipse]:
        """The force's ellipse and the couple's, at this multiple of the shaft's speed."""
        return self._of_order("force", order), self._of_order("couple", order)

    def roll_order(self, order: float) -> complex:
        """The complex amplitude of the roll."""
        return self._of_order("roll", order).components[0]

    @property
    def peaks(self) -> tuple[float, float, float]:
        """The greatest force, couple and roll. Parts drift against each other, until their peaks meet."""
        sizes = sum(np.abs([own.force, own.couple, own.roll]).max(1) for own in self.parts or [self])
        return tuple(np.asarray(sizes).tolist())

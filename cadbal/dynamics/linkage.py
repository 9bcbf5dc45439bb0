"""Typed linkages. The crank turns about the origin; the ground link or slide is along +x."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.kinematics import Motion, motion_of, path_of, repeats
from cadbal.dynamics.kinetics import Kinetics
from cadbal.dynamics.mechanism import FRAME, MAIN, Joint, Link, Mechanism, Pin, Slide
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.orders import Shaking
from cadbal.errors import CadbalError
from cadbal.units import angle_of, polar, rad_per_s

_FLOATING, _OUTPUT = 2, 3
_NAMES = {
    "four-bar": ("ground", "crank", "coupler", "rocker"),
    "slider-crank": ("ground", "crank", "coupler", "slider"),
    "slotted-link": ("ground", "crank", "slider", "rocker"),
}
_FLAT = 1e-9  # the square of a sine; links that meet at less lie in one line

Placement = tuple[complex, complex]  # a link's first joint, and its direction


@dataclass(frozen=True, eq=False)
class PosedLink:
    """One link of a linkage at one angle, and at its speed `crank_omega` in rad/s."""

    motion: Motion
    number: int
    drawn: Placement
    crank_omega: float

    def point(self, local: complex) -> tuple[complex, complex, complex]:
        """Place, velocity and acceleration of a point given along the link and to its left."""
        (place,), (speed,), (pull,) = self.motion.point(self.number, self.drawn[0] + local * self.drawn[1])
        return place, speed * self.crank_omega, pull * self.crank_omega**2

    @property
    def turn(self) -> tuple[complex, float, float]:
        """Its direction, with its angular velocity and acceleration."""
        (turn,), (rate,), (change,) = self.motion.turn(self.number)
        return self.drawn[1] * np.exp(1j * turn), rate * self.crank_omega, change * self.crank_omega**2


def instant_centre(first: PosedLink, second: PosedLink) -> complex | None:
    """The point at which two links move alike: None where it is at infinity."""
    at_origin = [speed - 1j * own.turn[1] * at for own in (first, second) for at, speed, _ in [own.point(0j)]]
    relative = first.turn[1] - second.turn[1]
    return 1j * (at_origin[0] - at_origin[1]) / relative if abs(relative) > 1e-8 * first.crank_omega else None


@dataclass(frozen=True, eq=False)
class Linkage:
    """Lengths that its `kind` lacks are 0. `masses` gives each link's as (mass, centre, inertia).

    It is put together at the crank's `angle`, and keeps that assembly as it turns.
    """

    kind: str
    crank: float
    coupler: float
    rocker: float
    ground: float
    offset: float
    crossed: bool
    masses: Mapping[str, list[tuple[float, complex, float]]]
    rpm: float
    angle: float = 0.0

    @property
    def names(self) -> tuple[str, ...]:
        """Of its links, in the mechanism's order."""
        return _NAMES[self.kind]

    @property
    def _drawn_at(self) -> float:
        """A parallelogram is put together square, since it has two assemblies where it lies flat."""
        is_parallelogram = np.allclose([self.crank, self.coupler], [self.rocker, self.ground], rtol=1e-9)
        return 90.0 if is_parallelogram and not self.crossed else self.angle

    def _locks(self) -> CadbalError:
        return CadbalError(
            f"linkage.angle: at {self.angle:g}° the links do not meet, or lie in one line and lock. "
            "Choose another angle.",
            code="links-lock",
        )

    def _turned(self, cosine: float) -> complex:
        if 1 - cosine**2 < _FLAT:
            raise self._locks()
        return complex(cosine, (1 - cosine**2) ** 0.5)

    @cached_property
    def _placements(self) -> list[Placement]:
        pin = polar(self.crank, self._drawn_at)
        known, diagonal = [(0j, 1 + 0j), (0j, pin / self.crank)], self.ground - pin
        if self.kind == "slider-crank":
            way = 1j * self._turned((self.offset - pin.imag) / self.coupler).conjugate()
            return [*known, (pin, way), (pin + self.coupler * way, 1)]
        if (span := abs(diagonal)) < _FLAT * self.crank:
            raise self._locks()
        if self.kind == "slotted-link":
            return [*known, (pin, -diagonal / span), (self.ground, -diagonal / span)]
        lean = self._turned((self.coupler**2 + span**2 - self.rocker**2) / (2 * self.coupler * span))
        way = diagonal / span * (lean.conjugate() if self.crossed else lean)
        return [*known, (pin, way), (self.ground, (self.coupler * way - diagonal) / self.rocker)]

    @cached_property
    def mechanism(self) -> Mechanism:
        """Its shaft angle 0 is the angle at which it was put together."""
        links = []
        for name, (origin, way) in zip(self.names, self._placements):
            parts = [
                Moments.point(mass, origin + centre * way, 0.0)
                + Moments(np.diag([inertia, inertia, 0, 0]) / 2)
                for mass, centre, inertia in self.masses.get(name, ())
            ]
            links.append(Link(name, Moments.total(parts)))
        (pin, way), (output, _) = self._placements[_FLOATING:]
        middle: Joint = Pin(_FLOATING, _OUTPUT, pin + self.coupler * way)
        if self.kind == "slotted-link":
            middle = Slide(_OUTPUT, _FLOATING, pin, way)
        last = (
            Slide(FRAME, _OUTPUT, output, 1) if self.kind == "slider-crank" else Pin(FRAME, _OUTPUT, output)
        )
        return Mechanism(tuple(links), (Pin(FRAME, MAIN, 0j), Pin(MAIN, _FLOATING, pin), middle, last))

    def posed(self) -> dict[str, PosedLink]:
        """At its angle, which is refused if the links cannot take it."""
        motion = motion_of(self.mechanism, np.array([(self.angle - self._drawn_at) % 360]))
        return {
            name: PosedLink(motion, number, drawn, rad_per_s(self.rpm))
            for number, (name, drawn) in enumerate(zip(self.names, self._placements))
        }

    def output_rate(self, motion: Motion) -> Array:
        """The rocker's angle in radians, or the slider's travel in mm, for each radian of the crank."""
        return motion.rate[:, _OUTPUT, 0 if self.kind == "slider-crank" else 2]

    @property
    def pin_joints(self) -> list[tuple[str, str]]:
        """The pairs of links that turn on each other, and do not slide."""
        return [pair for pair in zip(self.names, self.names[1:] + self.names[:1]) if pair[0] != "slider"]

    def toggles(self) -> list[float]:
        """The crank angles at which the output stands still, among those that the crank can reach."""
        path = path_of(self.mechanism)
        low, high = path.reach(-2 * np.pi, 2 * np.pi)
        # Off the round angles, at which a rate may be just zero.
        angles = np.linspace(low, min(high, low + 2 * np.pi), 721) + 5e-5
        rate = self.output_rate(path.at(angles))
        at = np.flatnonzero(rate[:-1] * rate[1:] < 0)
        ends, rates = angles[[at, at + 1]], rate[[at, at + 1]]
        found = ends[0] - rates[0] * (ends[1] - ends[0]) / (rates[1] - rates[0])
        if len(found):
            found -= self.output_rate(path.at(found)) * (ends[1] - ends[0]) / (rates[1] - rates[0])
        return sorted((np.round(np.degrees(found) + self._drawn_at, 4) % 360).tolist())

    @cached_property
    def kinetics(self) -> Kinetics | None:
        """At each degree of the crank from 0°. None where it cannot make turn after turn alike."""
        if not repeats(self.mechanism):
            return None
        return Kinetics(self.mechanism, self.rpm, (np.arange(360.0) - self._drawn_at) % 360)

    @cached_property
    def shaking(self) -> Shaking | None:
        """With its moment about the crank's pivot."""
        return replace(self.kinetics.shaking(0.0), angles=np.arange(360.0)) if self.kinetics else None

    @cached_property
    def counterweights(self) -> dict[str, complex]:
        """The kg·mm that hold a four-bar's centre of mass still. The coupler acts as two complex masses."""
        own = {name: sum(mass * centre for mass, centre, _ in masses) for name, masses in self.masses.items()}
        at_wrist = own.get("coupler", 0j) / self.coupler
        at_pin = sum(mass for mass, _, _ in self.masses.get("coupler", ())) - at_wrist
        return {
            "crank": -own.get("crank", 0) - at_pin * self.crank,
            "rocker": -own.get("rocker", 0) - at_wrist * self.rocker,
        }

    def counterweighted(self, radius: float) -> "Linkage":
        """With the counterweights fitted as point masses at this radius."""
        fitted = {
            name: [*self.masses.get(name, ()), (abs(weight) / radius, polar(radius, angle_of(weight)), 0.0)]
            for name, weight in self.counterweights.items()
        }
        return replace(self, masses={**self.masses, **fitted})

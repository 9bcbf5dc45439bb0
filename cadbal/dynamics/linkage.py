"""Planar linkages. The crank turns about the origin, and the ground link or the slide lies along +x."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.orders import Shaking
from cadbal.dynamics.slider_crank import Cylinder, motion
from cadbal.errors import CadbalError
from cadbal.units import NEWTON, angle_of, polar, rad_per_s


@dataclass(frozen=True, eq=False)
class Link:
    """A link's first joint with its velocity and acceleration, and its direction with its two rates."""

    origin: tuple[Array, Array, Array]
    direction: Array
    omega: Array
    alpha: Array

    def point(self, local: complex) -> tuple[Array, Array, Array]:
        """Place, velocity and acceleration of a point given along the link and to its left."""
        arm, (place, velocity, acceleration) = local * self.direction, self.origin
        return (
            place + arm,
            velocity + 1j * self.omega * arm,
            acceleration + (1j * self.alpha - self.omega**2) * arm,
        )


ORDERS = (1, 2, 3, 4)  # a linkage has odd orders too, unlike an engine
Links = dict[str, Link]  # ground, crank, the floating link and the output, in that order


def _pivoted(at: complex, direction: Array, omega: Array | float, alpha: Array | float) -> Link:
    none = np.zeros(len(direction))
    return Link((at + 0j * none, 0j * none, 0j * none), direction, omega + none, alpha + none)


def _driven(angles: Array, omega: float) -> Links:
    return {
        "ground": _pivoted(0, np.ones(len(angles), complex), 0, 0),
        "crank": _pivoted(0, np.exp(1j * np.radians(angles)), omega, 0),
    }


def _resolved(vector: Array, first: Array, second: Array) -> tuple[Array, Array]:
    """The real a and b with a·first + b·second = vector."""
    area = (first.conj() * second).imag
    area = np.where(np.abs(area) > 1e-9 * np.abs(first * second), area, np.nan)
    return (vector.conj() * second).imag / area, (first.conj() * vector).imag / area


def _four_bar(
    crank: float, coupler: float, rocker: float, ground: float, crossed: bool, angles: Array, omega: float
) -> Links:
    """Values are NaN at angles where the links do not meet, or lie in one line."""
    links = _driven(angles, omega)
    pin = links["crank"].point(crank)
    if not crossed and np.allclose([crank, coupler], [rocker, ground], rtol=1e-9):
        # A parallelogram stays one through its flat positions, where the general solution is singular.
        level = Link(pin, links["ground"].direction, 0 * angles, 0 * angles)
        return links | {"coupler": level, "rocker": _pivoted(ground, links["crank"].direction, omega, 0)}
    with np.errstate(all="ignore"):
        diagonal = ground - pin[0]
        lean = np.arccos((coupler**2 + np.abs(diagonal) ** 2 - rocker**2) / (2 * coupler * np.abs(diagonal)))
        floating = coupler * np.exp(1j * (np.angle(diagonal) + (-lean if crossed else lean)))
        output = floating - diagonal
        rates = _resolved(-pin[1], 1j * floating, -1j * output)
        changes = _resolved(
            rates[0] ** 2 * floating - rates[1] ** 2 * output - pin[2], 1j * floating, -1j * output
        )
    return links | {
        "coupler": Link(pin, floating / coupler, rates[0], changes[0]),
        "rocker": _pivoted(ground, output / rocker, rates[1], changes[1]),
    }


def _slider_crank(crank: float, coupler: float, offset: float, angles: Array, omega: float) -> Links:
    links = _driven(angles, omega)
    with np.errstate(all="ignore"):
        moving = motion(Cylinder(0, 0, 0, crank, coupler, 0, offset=offset), angles, omega)
        rod = Link(
            links["crank"].point(crank),
            np.exp(-1j * moving.lean),
            -moving.lean_rate,
            -moving.lean_acceleration,
        )
        return links | {
            "coupler": rod,
            "slider": Link(rod.point(coupler), links["ground"].direction, 0 * angles, 0 * angles),
        }


def _slotted_link(crank: float, ground: float, angles: Array, omega: float) -> Links:
    """A block on the crankpin slides in a link that is pivoted at `ground`."""
    links = _driven(angles, omega)
    pin = links["crank"].point(crank)
    reach = np.abs(pin[0] - ground)
    with np.errstate(all="ignore"):
        reach = np.where(reach > 1e-9 * crank, reach, np.nan)
        slot = (pin[0] - ground) / reach
        sliding, rate = (pin[1] / slot).real, (pin[1] / slot).imag / reach
        change = ((pin[2] / slot).imag - 2 * sliding * rate) / reach  # less the Coriolis term
    return links | {"slider": Link(pin, slot, rate, change), "rocker": _pivoted(ground, slot, rate, change)}


def instant_centre(first: Link, second: Link) -> Array:
    """The point at which two links move alike: NaN where it is at infinity."""
    at_origin = [link.origin[1] - 1j * link.omega * link.origin[0] for link in (first, second)]
    relative = first.omega - second.omega
    scale = np.abs(at_origin[0] - at_origin[1]) / np.maximum(
        np.abs(first.origin[0]) + np.abs(second.origin[0]), 1
    )
    with np.errstate(all="ignore"):
        return np.where(
            np.abs(relative) > 1e-9 * scale, 1j * (at_origin[0] - at_origin[1]) / relative, np.nan
        )


def output_rate(links: Links) -> Array:
    """The rocker's speed in rad/s, or the slider's in mm/s."""
    return links["rocker"].omega if "rocker" in links else links["slider"].origin[1].real


@dataclass(frozen=True, eq=False)
class Linkage:
    """Lengths that its `kind` lacks are 0. `masses` gives each link's as (mass, centre, inertia)."""

    kind: str
    crank: float
    coupler: float
    rocker: float
    ground: float
    offset: float
    crossed: bool
    masses: Mapping[str, list[tuple[float, complex, float]]]
    rpm: float

    def _links(self, angles: Array) -> Links:
        omega = rad_per_s(self.rpm)
        if self.kind == "four-bar":
            return _four_bar(self.crank, self.coupler, self.rocker, self.ground, self.crossed, angles, omega)
        if self.kind == "slider-crank":
            return _slider_crank(self.crank, self.coupler, self.offset, angles, omega)
        return _slotted_link(self.crank, self.ground, angles, omega)

    def _moves_through(self, angles: Array) -> bool:
        return all(np.isfinite(link.alpha).all() for link in self._links(angles).values())

    def posed(self, angle: float) -> Links:
        """At one crank angle, which is refused if the links cannot take it."""
        if not self._moves_through(np.array([angle])):
            raise CadbalError(
                f"linkage.angle: at {angle:g}° the links do not meet, or lie in one line and lock. "
                "Choose another angle.",
                code="links-lock",
            )
        return self._links(np.array([angle]))

    @property
    def pin_joints(self) -> list[tuple[str, str]]:
        """The pairs of links that turn on each other, and do not slide."""
        names = list(self._links(np.zeros(1)))
        return [pair for pair in zip(names, names[1:] + names[:1]) if pair[0] != "slider"]

    def toggles(self) -> list[float]:
        """The crank angles at which the output stands still."""
        angles = np.linspace(0, 360, 36001) + 0.0031  # off the round angles, at which a rate may be just zero
        rate = output_rate(self._links(angles))
        smooth = np.abs(np.diff(rate)) < 0.05 * np.nanmedian(np.abs(rate))  # a pole changes sign too
        at = np.flatnonzero((rate[:-1] * rate[1:] < 0) & smooth)
        return sorted((np.round(angles[at] - 0.01 * rate[at] / (rate[at + 1] - rate[at]), 4) % 360).tolist())

    @cached_property
    def shaking(self) -> Shaking | None:
        """With its moment about the crank's pivot. None where the crank cannot turn fully."""
        if not self._moves_through(np.arange(0, 360, 0.05)):
            return None
        angles, force, moment = np.arange(360.0), np.zeros(360, complex), np.zeros(360)
        for name, link in self._links(angles).items():
            for mass, centre, inertia in self.masses.get(name, ()):
                place, _, acceleration = link.point(centre)
                force -= mass * acceleration * NEWTON
                moment -= (mass * (place.conj() * acceleration).imag + inertia * link.alpha) * NEWTON
        return Shaking(angles, force, 0 * force, moment, 0.0)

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

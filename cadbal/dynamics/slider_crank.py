"""One cylinder: the exact motion of piston and rod, and the forces that go with it."""

from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array
from cadbal.units import NEWTON, polar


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

    @property
    def pin(self) -> complex:
        """The crankpin's centre as x + iy in mm, at shaft angle 0."""
        return polar(self.crank_radius, self.crank_angle)

    @property
    def top_dead_centre(self) -> float:
        """The shaft angle at which the pin points along the bank."""
        return round(self.bank_angle - self.crank_angle, 6) % 360


@dataclass(frozen=True, eq=False)
class Motion:
    """The piston's distance from the axis along its bore, and the rod's lean in radians, with their rates."""

    height: Array
    velocity: Array
    acceleration: Array
    lean: Array
    lean_rate: Array
    lean_acceleration: Array


def motion(cylinder: Cylinder, shaft_angle: Array, omega: float, series: bool = False) -> Motion:
    """At shaft angles in degrees, and a steady speed in rad/s. `series` cuts the piston's to two terms."""
    r, rod, offset = cylinder.crank_radius, cylinder.rod_length, cylinder.offset
    turn = np.radians(shaft_angle + cylinder.crank_angle - cylinder.bank_angle)
    along, aside = r * np.cos(turn), r * np.sin(turn)
    rise = aside - offset
    run = np.sqrt(rod**2 - rise**2)
    rate = along / run
    bend = (rise * rate**2 - aside) / run
    if series:
        height = along + rod - rise**2 / (2 * rod)
        slope, curve = -aside - rise * along / rod, -along - (along**2 - rise * aside) / rod
    else:
        height, slope, curve = along + run, -aside - rise * rate, -along - run * rate**2 - rise * bend
    return Motion(
        height, slope * omega, curve * omega**2, np.arctan2(rise, run), rate * omega, bend * omega**2
    )


@dataclass(frozen=True, eq=False)
class Forces:
    """In N and N·mm. Complex forces are in the frame's fixed directions."""

    piston_effort: Array  # towards the crank
    rod_force: Array  # compression at the small end
    side_thrust: Array  # on the wall, towards bank_angle + 90°
    on_pin: Array
    on_wall: Array
    on_head: Array
    torque: Array  # on the crank, in its own sense
    roll_couple: Array  # on the frame, about the axis


def forces(
    cylinder: Cylinder, shaft_angle: Array, omega: float, moving: Motion, gas: Array | float, gravity: complex
) -> Forces:
    """`gas` is the force on the piston in N; `gravity` is an acceleration across the axis, in mm/s²."""
    bank = polar(1, cylinder.bank_angle)
    weight = cylinder.reciprocating_mass * gravity / bank * NEWTON
    effort = gas + cylinder.reciprocating_mass * moving.acceleration * NEWTON - weight.real
    rod_couple = cylinder.rod_excess_inertia * moving.lean_acceleration * NEWTON
    sideways = (rod_couple / cylinder.rod_length - effort * np.sin(moving.lean)) / np.cos(moving.lean)
    pin = cylinder.pin * np.exp(1j * np.radians(shaft_angle))
    on_pin = -(effort + 1j * sideways) * bank + cylinder.rotating_mass * (omega**2 * pin + gravity) * NEWTON
    thrust = sideways + weight.imag
    return Forces(
        piston_effort=effort,
        rod_force=effort * np.cos(moving.lean) - sideways * np.sin(moving.lean),
        side_thrust=thrust,
        on_pin=on_pin,
        on_wall=1j * thrust * bank,
        on_head=gas * bank * np.ones(len(pin)),
        torque=(pin.conj() * on_pin).imag,
        roll_couple=moving.height * thrust - cylinder.offset * gas,
    )

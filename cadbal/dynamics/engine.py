"""Any engine or compressor: a list of cylinders on one shaft, as a mechanism."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.cylinder import Cylinder, two_term_series
from cadbal.dynamics.kinematics import motion_of
from cadbal.dynamics.kinetics import Kinetics, Push
from cadbal.dynamics.mechanism import FRAME, MAIN, Link, Mechanism, Pin, Slide
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.orders import Shaking
from cadbal.errors import CadbalError
from cadbal.units import NEWTON, rad_per_s

Unbalances = Sequence[tuple[float, complex]]  # turning with the shaft: position, kg·mm


def unbalanced(mechanism: Mechanism, unbalances: Unbalances) -> Mechanism:
    """With these on its main shaft."""
    return mechanism.with_mass(MAIN, Moments.total(Moments.massless(own, at) for at, own in unbalances))


def rod_link(index: int) -> int:
    """The number of a cylinder's rod among the engine's links. Its piston has the next."""
    return MAIN + 1 + 2 * index


def big_end_joint(index: int) -> int:
    """The number of a cylinder's big end among the engine's joints. Its small end and its bore follow."""
    return 1 + 3 * index


def cannot_turn(index: int, cylinder: Cylinder) -> CadbalError:
    """For a link rod that does not reach its bore's line at every shaft angle."""
    return CadbalError(
        "engine: cylinder {number} cannot turn: its link, {rod_length:g mm}, is too short.",
        code="rod-too-short",
        number=index + 1,
        rod_length=cylinder.rod_length,
    )


@dataclass(frozen=True, eq=False)
class GasForce:
    """On one piston towards the crank, in N, at shaft angles that repeat after `period` degrees."""

    angles: Array
    force: Array
    period: float = 360.0
    has_crosshead: bool = False  # whose pin needs the load to reverse


@dataclass(frozen=True, eq=False)
class Stroke:
    """A piston's distance from the axis along its bore, and its rod's lean in radians, with their rates."""

    height: Array
    velocity: Array
    acceleration: Array
    lean: Array
    lean_rate: Array
    lean_acceleration: Array


@dataclass(frozen=True, eq=False)
class Forces:
    """Those of one cylinder, in N and N·mm. Complex forces are in the frame's fixed directions."""

    piston_effort: Array  # the gas with the inertia, towards the crank
    rod_force: Array  # compression at the small end
    side_thrust: Array  # on the wall, towards bank_angle + 90°
    on_pin: Array
    on_head: Array
    torque: Array  # on the crank, in its own sense


@dataclass(frozen=True, eq=False)
class Engine:
    """In mm and kg. `gravity` acts across the axis, in mm/s²; `series` cuts piston motion to two terms."""

    cylinders: tuple[Cylinder, ...]
    about: float  # where couples are taken
    gas: tuple[GasForce | None, ...] = ()  # for each cylinder, or for none
    gravity: complex = 0j
    series: bool = False

    @property
    def period(self) -> float:
        """The degrees of one working cycle."""
        return max((gas.period for gas in self.gas if gas), default=360.0)

    def _ends(self, index: int) -> tuple[complex, complex]:
        own = self.cylinders[index]
        big_end = own.pin
        if own.knuckle:
            pin, wrist = self._ends(own.knuckle.master)
            big_end += own.knuckle.place * (wrist - pin) / abs(wrist - pin)
        if (small_end := own.wrist(big_end)) is None:
            raise cannot_turn(index, own)
        return big_end, small_end

    @cached_property
    def ends(self) -> list[tuple[complex, complex]]:
        """Each rod's big end and small end, at shaft angle 0."""
        return [self._ends(index) for index in range(len(self.cylinders))]

    @cached_property
    def mechanism(self) -> Mechanism:
        """With no mass of the crank's own."""
        found = Mechanism.shaft()
        for index, (own, (big_end, wrist)) in enumerate(zip(self.cylinders, self.ends)):
            rod, piston, at = rod_link(index), rod_link(index) + 1, own.position
            names = own.drawn.names or (f"rod {index + 1}", f"piston {index + 1}")
            links = Link(names[0], own.rod_moments(big_end, wrist)), Link(names[1], own.piston_moments(wrist))
            carrier = rod_link(own.knuckle.master) if own.knuckle else MAIN
            joints = Pin(carrier, rod, big_end, at), Pin(rod, piston, wrist, at)
            found = found.extended(links, (*joints, Slide(FRAME, piston, wrist, own.bank, at)))
        for own in self.cylinders:
            if own.knuckle:  # its share of the oil and the shells stays on the crankpin
                rest = Moments.point(own.rotating_mass - own.knuckle.mass, own.pin, own.position)
                found = found.with_mass(rod_link(own.knuckle.master), rest)
        return found

    def stroke(self, index: int, shaft_angle: Array, omega: float = 1.0) -> Stroke:
        """Of one cylinder, at shaft angles in degrees and a steady speed in rad/s."""
        own, motion, (big_end, wrist) = (
            self.cylinders[index],
            motion_of(self.mechanism, shaft_angle),
            self.ends[index],
        )
        height, speed, pull = (
            two_term_series(own, shaft_angle)
            if self.series
            else ((value / own.bank).real for value in motion.point(rod_link(index) + 1, wrist))
        )
        turn, rate, change = motion.turn(rod_link(index))
        lean = -turn - np.angle((wrist - big_end) / own.bank)
        return Stroke(height, speed * omega, pull * omega**2, lean, -rate * omega, -change * omega**2)

    def dead_centres(self, index: int) -> tuple[float, float, float]:
        """The shaft angle at which a piston is truly at the top, its height there, and its stroke."""
        own = self.stroke(index, np.arange(360.0))
        ends = np.array([own.height.argmax(), own.height.argmin()])
        ahead = -own.velocity[ends] / own.acceleration[ends]
        top, bottom = own.height[ends] + ahead * own.velocity[ends] / 2
        return float(ends[0] + np.degrees(ahead[0])) % 360, float(top), float(top - bottom)

    def gas_force(self, index: int, shaft_angle: Array) -> Array:
        """On one piston, towards the crank."""
        gas = self.gas[index] if self.gas else None
        return np.interp(shaft_angle, gas.angles, gas.force, period=gas.period) if gas else 0.0 * shaft_angle

    def pushes(self, shaft_angle: Array, rpm: float) -> list[Push]:
        """The gas on each piston and, with the series, what its inertia force differs by."""
        found, omega = [], rad_per_s(rpm)
        for index, (own, (_, wrist)) in enumerate(zip(self.cylinders, self.ends)):
            place = rod_link(index) + 1, wrist, own.position
            if self.gas:
                found.append(Push(*place, -self.gas_force(index, shaft_angle) * own.bank))
            if self.series:
                exact = motion_of(self.mechanism, shaft_angle).point(*place[:2])[2]
                less = (exact - two_term_series(own, shaft_angle)[2] * own.bank) * omega**2
                found.append(Push(*place, own.reciprocating_mass * less * NEWTON, shakes=True))
        return found

    def bobweights(self, balance_factor: float) -> list[Moments]:
        """A point mass on each pin: all the rotating mass, and this share of the reciprocating."""
        return [
            Moments.point(c.rotating_mass + balance_factor * c.reciprocating_mass, c.pin, c.position)
            for c in self.cylinders
        ]

    def ideal_counterweights(self, balance_factor: float) -> list[tuple[float, complex]]:
        """Each bobweight's opposite, in its own cylinder's plane."""
        return [(c.position, -w.unbalance) for c, w in zip(self.cylinders, self.bobweights(balance_factor))]


@dataclass(frozen=True, eq=False)
class Cycle:
    """An engine over one working cycle at a steady speed, in steps of a degree unless `at` gives angles."""

    engine: Engine
    rpm: float
    at: Array | None = None

    @cached_property
    def angles(self) -> Array:
        """In degrees. They span one working cycle."""
        return np.arange(self.engine.period) if self.at is None else self.at

    @cached_property
    def turning(self) -> Array:
        """e^(iθ) at each angle: the factor that takes a vector from the crank's frame to the fixed one."""
        return np.exp(1j * np.radians(self.angles))

    @cached_property
    def kinetics(self) -> Kinetics:
        """Of the rods and pistons, with the gas."""
        engine = self.engine
        return Kinetics(
            engine.mechanism, self.rpm, self.angles, engine.pushes(self.angles, self.rpm), engine.gravity
        )

    @cached_property
    def strokes(self) -> list[Stroke]:
        """One for each cylinder, in the engine's order."""
        omega = rad_per_s(self.rpm)
        return [self.engine.stroke(index, self.angles, omega) for index in range(len(self.engine.cylinders))]

    def _forces(self, index: int) -> Forces:
        engine, own, stroke = self.engine, self.engine.cylinders[index], self.strokes[index]
        big_end, _, bore = self.kinetics.joints[big_end_joint(index) : big_end_joint(index + 1)]
        gas, weight = (
            engine.gas_force(index, self.angles),
            own.reciprocating_mass * engine.gravity / own.bank * NEWTON,
        )
        effort = gas + own.reciprocating_mass * stroke.acceleration * NEWTON - weight.real
        thrust, pin = -(bore.force / own.bank).imag, own.pin * self.turning
        # A link's force reaches the crankpin through its master, but is listed as its own.
        links = (
            n for n, link in enumerate(engine.cylinders) if link.knuckle and link.knuckle.master == index
        )
        on_pin: Array = -big_end.force - sum(self._forces(n).on_pin for n in links)
        if own.knuckle:
            pull = rad_per_s(self.rpm) ** 2 * pin + engine.gravity
            on_pin = on_pin + (own.rotating_mass - own.knuckle.mass) * pull * NEWTON
        rod_force = effort * np.cos(stroke.lean) - (thrust - weight.imag) * np.sin(stroke.lean)
        return Forces(effort, rod_force, thrust, on_pin, gas * own.bank, (pin.conj() * on_pin).imag)

    @cached_property
    def forces(self) -> list[Forces]:
        """One for each cylinder."""
        return [self._forces(index) for index in range(len(self.engine.cylinders))]

    def shaking(self, unbalances: Unbalances) -> Shaking:
        """From the cylinders and these unbalances. The crank's torque goes to its load."""
        whole = replace(self.kinetics, mechanism=unbalanced(self.engine.mechanism, unbalances))
        roll = self.kinetics.inertia.moment.sum(1) - self.kinetics.torque
        return replace(whole.shaking(self.engine.about), roll=roll)

"""Any engine or compressor: a list of cylinders on one shaft."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.orders import Shaking
from cadbal.dynamics.slider_crank import Cylinder, Forces, Motion, forces, motion
from cadbal.units import centrifugal, rad_per_s

Unbalances = Sequence[tuple[float, complex]]  # turning with the shaft: position, kg·mm


@dataclass(frozen=True, eq=False)
class Gas:
    """Net pressure in MPa against degrees from firing top dead centre, and when each cylinder fires."""

    angles: Array
    pressures: Array
    period: float
    firing_angles: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Engine:
    """In mm and kg. `gravity` acts across the axis, in mm/s²; `series` cuts piston motion to two terms."""

    cylinders: tuple[Cylinder, ...]
    about: float  # where couples are taken
    gas: Gas | None = None
    gravity: complex = 0j
    series: bool = False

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
        """In degrees. They span the gas's period, or one turn where there is no gas."""
        return np.arange(self.engine.gas.period if self.engine.gas else 360.0) if self.at is None else self.at

    @cached_property
    def turning(self) -> Array:
        """e^(iθ) at each angle: the factor that takes a vector from the crank's frame to the fixed one."""
        return np.exp(1j * np.radians(self.angles))

    @cached_property
    def motions(self) -> list[Motion]:
        """One for each cylinder, in the engine's order."""
        return [
            motion(c, self.angles, rad_per_s(self.rpm), self.engine.series) for c in self.engine.cylinders
        ]

    @cached_property
    def forces(self) -> list[Forces]:
        """One for each cylinder. Gas acts only on those that have a bore."""
        found, gas = [], self.engine.gas
        for number, (cylinder, moving) in enumerate(zip(self.engine.cylinders, self.motions)):
            push: Array | float = 0.0
            if gas and cylinder.bore:
                since = self.angles - gas.firing_angles[number]
                push = (
                    np.interp(since, gas.angles, gas.pressures, period=gas.period)
                    * np.pi
                    * cylinder.bore**2
                    / 4
                )
            found.append(
                forces(cylinder, self.angles, rad_per_s(self.rpm), moving, push, self.engine.gravity)
            )
        return found

    @property
    def torque(self) -> Array:
        """Of all the rods on the crank, in N·mm at each angle; positive where it drives the shaft."""
        return np.sum([f.torque for f in self.forces], axis=0)

    def on_shaft(self, unbalances: Unbalances) -> tuple[Array, Array]:
        """Positions (n) and forces (n, angles) of all that loads the shaft: the pins first."""
        positions = [c.position for c in self.engine.cylinders] + [position for position, _ in unbalances]
        turning = [centrifugal(unbalance, self.rpm) * self.turning for _, unbalance in unbalances]
        return np.array(positions), np.array([f.on_pin for f in self.forces] + turning)

    def shaking(self, unbalances: Unbalances) -> Shaking:
        """From the cylinders and these unbalances. The force and couple have their means taken out."""
        positions, loads = self.on_shaft(unbalances)
        loads[: len(self.forces)] += [f.on_wall + f.on_head for f in self.forces]
        loads -= loads.mean(1, keepdims=True)  # weight does not shake
        roll = np.sum([f.roll_couple for f in self.forces], axis=0)
        about = self.engine.about
        return Shaking(self.angles, loads.sum(0), (positions - about) @ loads, roll, about)

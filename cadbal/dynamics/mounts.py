"""A machine on its mounts: masses in a chain of springs and dampers, the first on the ground."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.orders import Shaking, amplitude
from cadbal.units import NEWTON, centrifugal, polar, rad_per_s


@dataclass(frozen=True)
class Stage:
    """A mass in kg, with the spring in N/mm and the damper in N·s/mm that join it to the one before."""

    mass: float
    stiffness: float
    damping: float

    @classmethod
    def with_ratio(cls, mass: float, stiffness: float, ratio: float) -> "Stage":
        """With that share of the critical damping of its own mass on its own spring."""
        return cls(mass, stiffness, 2 * ratio * (stiffness * mass * NEWTON) ** 0.5)


def _chained(links: Sequence[float]) -> Array:
    stretch = np.eye(len(links)) - np.eye(len(links), k=-1)
    return stretch.T @ np.diag(links) @ stretch


def forces_along(shaking: Shaking, direction: float, orders: Sequence[float]) -> dict[float, float]:
    """The amplitude in N of each order that shakes at all along a line, at this angle."""
    way = polar(1, direction)
    parts = {float(order): shaking.order(order)[0].components for order in orders}
    forces = {order: abs(x * way.real + y * way.imag) for order, (x, y) in parts.items()}
    return {order: force for order, force in forces.items() if force > 1e-6 * max(*forces.values(), 1.0)}


@dataclass(frozen=True, eq=False)
class MountedMachine:
    """`forces` are each order's at `rpm`, and act on the stage at `index`; `ground` is an amplitude in mm."""

    stages: Sequence[Stage]
    index: int
    forces: Mapping[float, float]
    rpm: float
    speeds: tuple[float, float]
    ground: float = 0.0
    absorbed_order: float | None = None  # to which the last stage is tuned, if it is an absorber

    @cached_property
    def modes(self) -> tuple[Array, Array]:
        """Undamped natural frequencies in rad/s, and their shapes as rows whose largest entry is 1."""
        root = np.sqrt([stage.mass * NEWTON for stage in self.stages])
        squares, vectors = np.linalg.eigh(_chained([s.stiffness for s in self.stages]) / np.outer(root, root))
        shapes = vectors.T / root
        return np.sqrt(squares), shapes / np.take_along_axis(
            shapes, np.abs(shapes).argmax(1)[:, None], axis=1
        )

    @cached_property
    def resonances(self) -> list[tuple[float, float, int]]:
        """The rpm, order and mode of each crossing within the range of speeds, the slowest first."""
        crossings = [
            (omega / order / rad_per_s(1), order, mode)
            for order in self.forces
            for mode, omega in enumerate(self.modes[0], 1)
        ]
        return sorted(at for at in crossings if self.speeds[0] <= at[0] <= self.speeds[1])

    def respond(self, order: float, rpm: Array) -> tuple[Array, Array]:
        """Steady amplitudes (speeds, stages) in mm, and the force in N that reaches the ground."""
        stages, omega = self.stages, order * rad_per_s(1) * rpm
        w = omega[:, None, None]
        # A trace of damping keeps an undamped resonance finite.
        dynamic = _chained([s.stiffness for s in stages]) * (1 + 1e-12j)
        dynamic = dynamic + 1j * w * _chained([s.damping for s in stages])
        dynamic = dynamic - w**2 * np.diag([stage.mass * NEWTON for stage in stages])
        foot = stages[0].stiffness + 1j * omega * stages[0].damping
        loads = np.zeros((len(omega), len(stages)), complex)
        loads[:, 0] = foot * self.ground
        loads[:, self.index] += self.forces.get(order, 0.0) * (rpm / self.rpm) ** 2
        motion = np.linalg.solve(dynamic, loads[..., None])[..., 0]
        return np.abs(motion), np.abs(foot * (motion[:, 0] - self.ground))


@dataclass(frozen=True)
class Pendulum:
    """A centrifugal pendulum, which absorbs one order of the `torque`, in N·mm, by a `swing` in degrees."""

    order: float
    length: float
    torque: float
    swing: float

    @classmethod
    def tuned(cls, order: float, mass: float, pivot: float, torque: Array, rpm: float) -> "Pendulum":
        """`torque` has a value for each degree. Tuned, order² = pivot radius / length at every speed."""
        length, whole_turns = pivot / order**2, (order * len(torque) / 360).is_integer()
        size = abs(amplitude(torque, np.arange(len(torque)), order)) if whole_turns else 0.0
        return cls(order, length, size, np.degrees(size / centrifugal(mass * (pivot + length) * pivot, rpm)))

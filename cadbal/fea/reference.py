"""Load cases on named reference nodes, for the analyst to tie to a model."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.orders import Ellipse, ellipse
from cadbal.fea.model import LoadCase, ReferenceNode, Step, UnitSystem
from cadbal.geometry.axis import Axis

_HARMONIC = "\nEach is amplitude * cos(2 pi frequency t + phase): the real part of F exp(+i w t)."


@dataclass(frozen=True, eq=False)
class PointLoad:
    """A force across the axis, in N: one value, or one for each shaft angle."""

    name: str
    across: complex
    position: float
    force: Array | complex


@dataclass
class DeckFrame:
    """Takes loads into the model's frame and the chosen units, and numbers the reference nodes."""

    axis: Axis
    units: UnitSystem
    first_id: int
    nodes: dict[str, ReferenceNode] = field(default_factory=dict)

    def node(self, name: str, across: complex, position: float) -> ReferenceNode:
        """The node of this name, which is made and numbered when it is first asked for."""
        point = self.axis.place(across, position) * self.units.length
        return self.nodes.setdefault(name, ReferenceNode(name, self.first_id + len(self.nodes), point))

    def components(self, x: Array | complex, y: Array | complex) -> Array:
        """Model components, along a new first dimension, of the parts along 0° and 90°."""
        frame = self.axis.to_model[:3] * self.units.force
        return np.multiply.outer(frame[:, 0], x) + np.multiply.outer(frame[:, 1], y)

    def vector(self, force: Array | complex) -> Array:
        """A force across the axis, in N, as the model's components in the deck's units."""
        return self.components(force.real, force.imag)

    def _nodes(self, loads: Sequence[PointLoad]) -> tuple[list[ReferenceNode], Array]:
        nodes = [self.node(load.name, load.across, load.position) for load in loads]
        return nodes, np.array([node.id for node in nodes])

    def static(self, name: str, title: str, steps: dict[str, list[PointLoad]]) -> LoadCase:
        """A step for each label. Every step loads the same nodes, in the same order."""
        nodes, ids = self._nodes(next(iter(steps.values())))
        made = [
            Step(label, ids, np.array([self.vector(load.force) for load in loads]))
            for label, loads in steps.items()
        ]
        return LoadCase(name, title, "static", made, nodes)

    def transient(
        self, title: str, loads: Sequence[PointLoad], angles: Array, rpm: float, repeats: bool = True
    ) -> LoadCase:
        """At even shaft angles. One whole cycle, which `repeats`, is closed with its first sample."""
        nodes, ids = self._nodes(loads)
        steps = np.arange(len(angles) + repeats)
        forces = np.array([self.vector(load.force) for load in loads])[..., steps % len(angles)]
        step = Step(
            "one cycle" if repeats else "the first turns", ids, forces, times=steps * angles[1] / (6 * rpm)
        )
        return LoadCase("frame-transient", title, "transient", [step], nodes)

    def harmonic(
        self,
        title: str,
        cycles: Sequence[tuple[Sequence[PointLoad], Array]],
        rpm: float,
        orders: Sequence[float],
    ) -> LoadCase:
        """A step for each order, with complex amplitudes at its own frequency.

        The loads are the sum of the `cycles`, each on the same points and with its own shaft angles.
        """
        nodes, ids = self._nodes(cycles[0][0])

        def amplitudes(index: int, order: float) -> Array:
            parts = (ellipse(np.asarray(loads[index].force), angles, order) for loads, angles in cycles)
            return self.components(*sum(parts, Ellipse(0j, 0j)).components)

        steps = [
            Step(
                f"order {order:g}",
                ids,
                np.array([amplitudes(n, order) for n in range(len(ids))]),
                frequency=order * rpm / 60,
            )
            for order in orders
        ]
        return LoadCase("frame-harmonic", title + _HARMONIC, "harmonic", steps, nodes)

    def sweep(
        self, name: str, title: str, loads: Sequence[PointLoad], rpm: float, speeds: Sequence[float]
    ) -> LoadCase:
        """A step for each speed. The `loads` are those at `rpm`, and turn with the shaft."""
        nodes, ids = self._nodes(loads)
        turning = np.array([self.components(*Ellipse(complex(load.force), 0j).components) for load in loads])
        steps = [Step(f"{own:g} rpm", ids, turning * (own / rpm) ** 2, frequency=own / 60) for own in speeds]
        return LoadCase(name, title + _HARMONIC, "harmonic", steps, nodes)

    def header(self, rpm: float) -> list[str]:
        """The comment lines that state a deck's units, frame and signs."""

        def numbers(vector: Array) -> str:
            return f"({', '.join(f'{round(x, 9) + 0.0:.9g}' for x in vector)})"

        units, axis = self.units, self.axis
        return [
            f"Units: {units.length_name}, {units.mass_name}, s, {units.force_name}. Speed: {rpm:g} rpm.",
            "Frame: the model's own coordinates.",
            f"Axis through {numbers(axis.point * units.length)},",
            f"along {numbers(axis.direction)}.",
            f"Angles start from {numbers(axis.zero)}",
            "and are right-handed about the axis; the shaft turns that way.",
            "At time 0 and shaft angle 0, the part lies as it is modelled.",
        ]

"""Shaking forces and couples, by order and over a cycle."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

from cadbal.dynamics.orders import Shaking
from cadbal.results.section import Section
from cadbal.units import METRE, NM

if TYPE_CHECKING:
    from cadbal.rotor.running import Running


class ShakingOrder(Section):
    """One multiple of the shaft's speed. The direct part turns with the crank, and the reverse against it."""

    order: int | float
    force_max_N: float
    force_min_N: float
    force_direct_N: float
    force_reverse_N: float
    couple_max_Nm: float
    couple_min_Nm: float
    couple_direct_Nm: float
    couple_reverse_Nm: float
    roll_couple_Nm: float

    @classmethod
    def table(cls, shaking: Shaking, orders: Sequence[float]) -> list[Self]:
        """A row for each of `orders`."""
        return [
            cls(
                order=order,
                force_max_N=force.greatest,
                force_min_N=force.least,
                force_direct_N=abs(force.direct),
                force_reverse_N=abs(force.reverse),
                couple_max_Nm=couple.greatest * NM,
                couple_min_Nm=couple.least * NM,
                couple_direct_Nm=abs(couple.direct) * NM,
                couple_reverse_Nm=abs(couple.reverse) * NM,
                roll_couple_Nm=abs(shaking.roll_order(order)) * NM,
            )
            for order in orders
            for force, couple in [shaking.order(order)]
        ]


class CylinderCycle(Section):
    """One cylinder at each shaft angle. Travel runs from top dead centre towards the crank."""

    piston_travel_mm: list[float]
    piston_velocity_m_s: list[float]
    piston_acceleration_m_s2: list[float]
    rod_angle_deg: list[float]
    rod_velocity_rad_s: list[float]
    rod_acceleration_rad_s2: list[float]
    piston_effort_N: list[float]
    rod_force_N: list[float]
    side_thrust_N: list[float]
    pin_radial_N: list[float]
    pin_tangential_N: list[float]


class ShakingCycle(Section):
    """The loads on the frame at each shaft angle, towards 0° and 90°. A mechanism adds its torque."""

    angle_deg: list[float]
    force_0deg_N: list[float]
    force_90deg_N: list[float]
    couple_0deg_Nm: list[float]
    couple_90deg_Nm: list[float]
    roll_couple_Nm: list[float]
    torque_Nm: list[float] | None = None
    bearing_loads_N: list[list[float]] | None = None
    cylinders: list[CylinderCycle] | None = None

    @classmethod
    def of(cls, shaking: Shaking) -> Self:
        """What any shaking has, whether of an engine, a linkage or a plain rotor."""
        return cls(
            angle_deg=shaking.angles.tolist(),
            force_0deg_N=shaking.force.real.tolist(),
            force_90deg_N=shaking.force.imag.tolist(),
            couple_0deg_Nm=(shaking.couple.real * NM).tolist(),
            couple_90deg_Nm=(shaking.couple.imag * NM).tolist(),
            roll_couple_Nm=(shaking.roll * NM).tolist(),
        )

    @classmethod
    def of_machine(cls, running: Running, each_cylinder: bool) -> Self:
        """With the torque, the bearing loads if there are bearings and, on request, every piston and rod."""
        found, kinetics = cls.of(running.machine.shaking), running.machine.kinetics
        found.torque_Nm = (kinetics.torque * NM).tolist()
        if running.rotor.bearings:
            found.bearing_loads_N = np.abs(running.bearing_loads(kinetics)).tolist()
        if each_cylinder and running.machine.engine:
            cycle = running.cycle
            tops = [
                cycle.engine.dead_centres(i)[1]
                if c.knuckle
                else np.sqrt((c.rod_length + c.crank_radius) ** 2 - c.offset**2)
                for i, c in enumerate(cycle.engine.cylinders)
            ]
            found.cylinders = [
                CylinderCycle(
                    piston_travel_mm=(top - moving.height).tolist(),
                    piston_velocity_m_s=(-moving.velocity * METRE).tolist(),
                    piston_acceleration_m_s2=(-moving.acceleration * METRE).tolist(),
                    rod_angle_deg=np.degrees(moving.lean).tolist(),
                    rod_velocity_rad_s=moving.lean_rate.tolist(),
                    rod_acceleration_rad_s2=moving.lean_acceleration.tolist(),
                    piston_effort_N=forces.piston_effort.tolist(),
                    rod_force_N=forces.rod_force.tolist(),
                    side_thrust_N=forces.side_thrust.tolist(),
                    pin_radial_N=((forces.on_pin / (cycle.turning * c.pin)).real * c.crank_radius).tolist(),
                    pin_tangential_N=(forces.torque / c.crank_radius).tolist(),
                )
                for c, top, moving, forces in zip(cycle.engine.cylinders, tops, cycle.strokes, cycle.forces)
            ]
        return found

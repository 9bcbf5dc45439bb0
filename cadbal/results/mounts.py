"""What the shaking does to a machine on its mounts."""

from typing import Literal, Self

import numpy as np

from cadbal.dynamics.mounts import MountedMachine, Pendulum
from cadbal.results.section import Section
from cadbal.units import NM


class Mode(Section):
    """`shape` runs from the lowest mass up, and its largest entry is 1."""

    mode: int
    frequency_Hz: float
    shape: list[float]


class SteadyResponse(Section):
    """One order at one speed: the machine's amplitude, and the force that reaches the ground."""

    mode: int | None = None
    order: int | float
    speed_rpm: float
    amplitude_mm: float
    transmitted_N: float
    force_N: float | None = None


class OrderResponse(Section):
    """One order, with a value for each speed."""

    order: int | float
    amplitude_mm: list[float]
    transmitted_N: list[float]


class ResponseCurves(Section):
    """The speeds include each resonance, so that no peak is cut off."""

    rpm: list[float]
    orders: list[OrderResponse]


class Absorber(Section):
    """A spring has a stiffness and an amplitude; a pendulum has a length, a torque and a swing."""

    kind: Literal["spring", "pendulum"]
    order: float
    stiffness_N_mm: float | None = None
    amplitude_mm: float | None = None
    length_mm: float | None = None
    torque_Nm: float | None = None
    swing_deg: float | None = None


class MountsResponse(Section):
    """Motion along one line. Each resonance names its `mode`, and each running order its `force_N`."""

    modes: list[Mode]
    at_running_speed: list[SteadyResponse]
    resonances: list[SteadyResponse]
    response: ResponseCurves
    absorber: Absorber | None = None

    @classmethod
    def of(cls, machine: MountedMachine, pendulum: Pendulum | None) -> Self:
        """Over the machine's range of speeds."""

        def at(order: float, rpm: float, **more: float) -> SteadyResponse:
            motion, passed = machine.respond(order, np.array([rpm]))
            found = {"amplitude_mm": motion[0, machine.index], "transmitted_N": passed[0]}
            return SteadyResponse.model_validate({"order": order, "speed_rpm": rpm, **found, **more})

        speeds = np.union1d(np.linspace(*machine.speeds, 240), [rpm for rpm, _, _ in machine.resonances])
        curves = [
            OrderResponse(
                order=order, amplitude_mm=motion.T[machine.index].tolist(), transmitted_N=n.tolist()
            )
            for order in machine.forces
            for motion, n in [machine.respond(order, speeds)]
        ]
        found = cls(
            modes=[
                Mode(mode=number, frequency_Hz=omega / (2 * np.pi), shape=shape.tolist())
                for number, (omega, shape) in enumerate(zip(*machine.modes), 1)
            ],
            at_running_speed=[at(order, machine.rpm, force_N=n) for order, n in machine.forces.items()],
            resonances=[at(order, rpm, mode=mode) for rpm, order, mode in machine.resonances],
            response=ResponseCurves(rpm=speeds.tolist(), orders=curves),
        )
        if order := machine.absorbed_order:
            stroke = machine.respond(order, np.array([machine.rpm]))[0][0, -1] * (order in machine.forces)
            spring = machine.stages[-1].stiffness
            found.absorber = Absorber(kind="spring", order=order, stiffness_N_mm=spring, amplitude_mm=stroke)
        elif pendulum:
            found.absorber = Absorber(
                kind="pendulum",
                order=pendulum.order,
                length_mm=pendulum.length,
                torque_Nm=pendulum.torque * NM,
                swing_deg=pendulum.swing,
            )
        return found

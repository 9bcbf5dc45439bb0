"""What each link adds to the shaking, and what each joint carries."""

from typing import Self

import numpy as np

from cadbal.dynamics.kinetics import Kinetics
from cadbal.dynamics.mechanism import FRAME, Joint, Mechanism, joint_kind
from cadbal.dynamics.running import RunningMachine
from cadbal.results.section import Section
from cadbal.results.shaking import ShakingOrder
from cadbal.units import NM


def joined_links(joint: Joint, mechanism: Mechanism) -> list[str]:
    """The names of its two links."""
    return [mechanism.links[joint.first].name, mechanism.links[joint.second].name]


class LinkShare(Section):
    """The shaking of one link by itself. The links' forces add up, as vectors, to the machine's."""

    link: str
    peak_force_N: float
    peak_couple_Nm: float
    orders: list[ShakingOrder]

    @classmethod
    def listed(cls, machine: RunningMachine, orders: list[float]) -> list[Self]:
        """One for each link that moves."""
        return [
            cls(
                link=link.name,
                peak_force_N=force,
                peak_couple_Nm=couple * NM,
                orders=ShakingOrder.table(share, orders),
            )
            for number, link in enumerate(machine.mechanism.links)
            if number != FRAME
            for share in [machine.share(number)]
            for force, couple, _ in [share.peaks]
        ]


class JointForce(Section):
    """What the first of its `links` puts on the second, at each of the cycle's angles, towards 0° and 90°.

    A slide's moment is about its own point. That of a gear, a belt or a drive is the torque.
    """

    kind: str
    links: list[str]
    position_mm: float
    peak_N: float
    mean_N: float
    peak_moment_Nm: float
    force_0deg_N: list[float]
    force_90deg_N: list[float]
    moment_Nm: list[float]

    @classmethod
    def listed(cls, kinetics: Kinetics) -> list[Self]:
        """The main shaft's pivot first, for all its bearings together."""
        return [
            cls(
                kind=joint_kind(joint),
                links=joined_links(joint, kinetics.mechanism),
                position_mm=joint.position,
                peak_N=np.abs(load.force).max(),
                mean_N=np.abs(load.force).mean(),
                peak_moment_Nm=np.abs(load.moment).max() * NM,
                force_0deg_N=load.force.real.tolist(),
                force_90deg_N=load.force.imag.tolist(),
                moment_Nm=(load.moment * NM).tolist(),
            )
            for joint, load in zip(kinetics.mechanism.joints, kinetics.joints)
        ]

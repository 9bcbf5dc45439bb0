"""What each body of the model does, its keyways, and what causes the unbalance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, Self

from cadbal.job.materials import STEEL
from cadbal.results.mechanism import MachineJoint, MachineLink, ShaftLine
from cadbal.results.model import NamedBody
from cadbal.results.section import Section, Words
from cadbal.units import G_MM, angle_of

if TYPE_CHECKING:
    from cadbal.geometry.axis import Axis
    from cadbal.geometry.part import Part
    from cadbal.recognition.causes import Cause
    from cadbal.recognition.machine import Machine
    from cadbal.rotor.rotor import Rotor

_MOST_CAUSES = 12


class MachineBody(NamedBody):
    """`role` is one that [model.roles] takes, or else excluded or unknown."""

    role: str
    why: Words


class Seat(Section):
    """A stretch of the axis on which the assembly carries the rotor."""

    kind: str
    from_mm: float
    to_mm: float


class MachineRoles(Section):
    """Every body of the file. `held_by` says in words what carries the rotor."""

    bodies: list[MachineBody]
    supports: list[Seat]
    other_shafts: list[ShaftLine]
    held_by: Words | None
    links: Sequence[MachineLink] = ()
    joints: Sequence[MachineJoint] = ()

    @classmethod
    def of(cls, machine: Machine, part: Part, axis: Axis | None, held_by: str | None = None) -> Self:
        """With no `axis`, none was found."""
        return cls(
            bodies=[
                MachineBody(number=index + 1, name=body.name, **vars(machine.roles[index]))
                for index, body in enumerate(part.model.bodies)
            ],
            supports=[
                Seat(kind=s.kind, from_mm=s.start, to_mm=s.end)
                for s in (machine.supports_on(axis) if axis else ())
            ],
            other_shafts=[
                ShaftLine(
                    shaft=other.bodies[0] + 1,
                    bodies=[index + 1 for index in other.bodies],
                    point_mm=other.axis.point.tolist(),
                    direction=other.axis.direction.tolist(),
                )
                for other in machine.others
                if other.axis
            ],
            held_by=held_by,
        )


class KeyedJoint(Section):
    """`counted` is "half key", "modelled key", or "empty" where the job turns the convention off."""

    kind: Literal["keyseat", "keyway"]
    body: int
    from_mm: float
    to_mm: float
    angle_deg: float
    width_mm: float
    depth_mm: float
    counted: str
    half_key_kg: float
    half_key_g_mm: float

    @classmethod
    def listed(cls, rotor: Rotor) -> list[Self]:
        """In their order along the axis."""
        if (keys := rotor.keys) is None:
            return []
        return [
            cls(
                kind="keyseat" if keyway.in_shaft else "keyway",
                body=keyway.body + 1,
                from_mm=keyway.start,
                to_mm=keyway.end,
                angle_deg=round(angle_of(keyway.towards), 4) % 360,
                width_mm=keyway.width,
                depth_mm=keyway.depth,
                counted="half key"
                if keyway in keys.filled
                else "empty"
                if keyway.key is None
                else "modelled key",
                half_key_kg=half.mass,
                half_key_g_mm=abs(half.unbalance) * G_MM,
            )
            for keyway in keys.keyways
            for half in [keys.filled.get(keyway, keyway.void * STEEL.density)]
        ]


class UnbalanceCause(Section):
    """`angle_deg` is the side that it makes heavy. `share` is of the sum of all the causes' sizes."""

    what: Words
    body: int | None
    position_mm: float
    unbalance_g_mm: float
    angle_deg: float
    share: float
    kind: Literal["model", "mass", "bobweight"] = "model"

    @classmethod
    def listed(cls, causes: Sequence[Cause]) -> list[Self]:
        """The greatest few of causes that come in that order."""
        total = sum(abs(cause.unbalance) for cause in causes)
        return [
            cls(
                what=cause.what,
                body=None if cause.body is None else cause.body + 1,
                position_mm=cause.position,
                unbalance_g_mm=abs(cause.unbalance) * G_MM,
                angle_deg=angle_of(cause.unbalance),
                share=abs(cause.unbalance) / total,
                kind=cause.kind,
            )
            for cause in causes[:_MOST_CAUSES]
        ]

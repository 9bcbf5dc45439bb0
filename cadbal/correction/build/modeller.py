"""The part as something to add to and cut from, whether it is a B-rep or a mesh."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cadbal.arrays import Array, unit
from cadbal.correction import thresholds
from cadbal.correction.operation import Operation
from cadbal.dynamics.moments import Moments
from cadbal.errors import UnsoundGeometry
from cadbal.geometry.axis import Axis, across, transformed
from cadbal.geometry.brep.topology import TopoShape
from cadbal.geometry.model import Body, Shape, Skin, area_vectors
from cadbal.geometry.rays import first_hits
from cadbal.job.materials import Material
from cadbal.phrases import Phrase

CORRECTION_COLOUR = (1.0, 0.5, 0.05)


class PlanesClash(UnsoundGeometry):
    """Two planes claim the same place.

    `lesser` does less; `between` is where their metal could be divided.
    """

    def __init__(self, problem: str, lesser: object, between: float | None = None) -> None:
        super().__init__(
            Phrase(
                "{problem} Give planes that are farther apart, or limit their depth or thickness.",
                problem=problem,
            )
        )
        self.lesser, self.between = lesser, between


@dataclass(frozen=True, eq=False)
class Effect:
    """What one operation takes away and adds, as measured in the axis's frame."""

    removed: Moments
    added: Moments

    @property
    def net(self) -> Moments:
        """What is added, less what is cut away."""
        return self.added + self.removed * -1


class Modeller(Protocol):
    """Solids passed in and out are in the axis's frame; bodies are in the model's."""

    @property
    def is_mesh(self) -> bool:
        """Whether its faces are facets, and so flat only to their last digit."""

    def effect(self, operation: Operation) -> Effect:
        """Build the operation on the untouched part, and weigh what it changes."""

    def piece(self, operation: Operation) -> TopoShape:
        """The solid that an operation adds, as it is to be made."""

    def added(self, operation: Operation) -> list[Skin]:
        """The metal that an operation adds, in the model's frame."""

    def removed(self, operation: Operation) -> list[Skin]:
        """The metal that an operation cuts away, in the model's frame."""

    def corrected(self, operations: Sequence[tuple[str, Operation]]) -> list[Body]:
        """The bodies, in their order, after these named operations; then the added ones."""

    def first_hit(self, origin: Array, direction: Array) -> float | None:
        """The distance along a ray to the part's surface."""


def added_body(name: str, shape: Shape, material: Material) -> Body:
    """A weight, a slug or a screw, as a body of the corrected model."""
    return Body(name, shape, material.density, "job", material.name, CORRECTION_COLOUR, correction=True)


def is_outside(added: Skin, bodies: Sequence[Body], axis: Axis) -> bool:
    """Whether part of a blank lies on the outline, and not in a hole that is to stay open."""
    local = axis.local(added.vertices)
    tip = local[np.abs(across(local)).argmax()]
    origin = transformed(tip * [0.999, 0.999, 0] + [0, 0, local[:, 2].mean()], axis.to_model)
    outward = axis.to_model[:3, :3] @ unit(tip * [1, 1, 0])
    corners = np.concatenate([body.shape.skin.corners for body in bodies])
    entered = corners[area_vectors(corners) @ outward < 0]
    return bool(np.isinf(first_hits(entered, origin[None], outward, float(abs(across(tip))))[0][0]))


def check_grown(name: str, pieces: int, gained: float, expected: float, whole: float) -> None:
    """Refuse a body that has not become one solid with all that was added to it."""
    if (
        pieces != 1
        or abs(gained - expected) > thresholds.CUTS_ADD_UP * expected + thresholds.VOLUME_NOISE * whole
    ):
        raise UnsoundGeometry(
            f"The counterweights could not be joined to '{name}' as one valid solid. Heal the model, or "
            "choose another method."
        )


def check_removed(operation: Operation, volume: float) -> None:
    """Booleans can be wrong and still valid, so each is held against the method's own estimate."""
    least, most = thresholds.ESTIMATE_RANGE
    if operation.cut_volume and not least < volume / operation.cut_volume < most:
        raise UnsoundGeometry(
            "The {kind} at {angle:g}° should remove about {cut_volume:.4g mm³}, but removes "
            "{volume:.4g mm³} from the model. Choose another plane or method.",
            kind=operation.kind,
            angle=operation.angle,
            cut_volume=operation.cut_volume,
            volume=volume,
        )


def check_cut(name: str, pieces: int, lost: float, expected: float, whole: float) -> None:
    """Refuse a body that falls apart, or that has `lost` another volume than its cuts take one by one."""
    if pieces != 1:
        raise UnsoundGeometry(
            f"The cuts would leave '{name}' in {pieces} pieces. Choose another plane or method."
        )
    if abs(lost - expected) > thresholds.CUTS_ADD_UP * expected + thresholds.VOLUME_NOISE * whole:
        raise UnsoundGeometry(
            "The cuts take {lost:.5g mm³} from '{name}', not the {expected:.5g mm³} of each alone: they run "
            "into each other, or the boolean failed. Move the planes apart, or limit their depth.",
            lost=lost,
            name=name,
            expected=expected,
        )

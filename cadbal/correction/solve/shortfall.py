"""What to say where the limits put full balance out of reach."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.arrays import Array
from cadbal.correction import thresholds
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.planes import BalanceTarget, Plane, exact_corrections
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.units import G_MM, angle_of


@dataclass(frozen=True)
class OverloadedPlane:
    """It `needed` a correction beyond its `capacity`, both in kg·mm. `limit` names what is in the way."""

    position: float
    needed: complex
    capacity: float
    limit: str


@dataclass(frozen=True)
class Missing:
    """The unbalance that remains, in kg·mm, and why."""

    unbalance: float | None
    planes: list[OverloadedPlane]
    message: str
    remedies: Sequence[str] = ()


def would_do_it(needs: Sequence[str]) -> str:
    """The remedies as a sentence."""
    if not needs:
        return (
            "No other method or larger radius would do it: release a protected place, or change the design."
        )
    return "It could be done with " + Phrase.joined("; or with ", needs) + "."


def binding_limit(plane: Plane, angle: float, otherwise: str) -> str:
    """The job's own limit that holds a plane at this angle, or else the one that its method gives."""
    if plane.arcs is not None and not replace(plane, capacity=None).reach(angle):
        return plane.arc_limit
    return "its max_mass or max_unbalance: raise it" if plane.reach(angle) >= plane.largest else otherwise


def shortfall(
    target: BalanceTarget,
    after: Moments,
    planes: Sequence[Plane],
    made: Array,
    limits: Sequence[str],
    notes: Notes,
    remedies: Sequence[str] = (),
) -> Missing:
    """Warn of what is still missing, and of which limit binds by how much. `limits` are the planes' own."""
    residual, positions = target.residual(after), np.array([plane.position for plane in planes])
    missing = float(np.abs(residual).sum())
    free = [Plane(plane.position, plane.radius) for plane in planes]
    needed = exact_corrections(replace(target, mass_limit=None, response=None), free)
    if needed is not None and len(planes) > 2:  # many planes have no one answer, so share out what is missing
        needed = made - np.linalg.pinv(target.influence(positions)) @ residual
    overloaded = [
        OverloadedPlane(plane.position, complex(wanted), reach, binding_limit(plane, angle_of(wanted), limit))
        for plane, limit, wanted in zip(planes, limits, () if needed is None else needed)
        if abs(wanted) > max(reach := plane.reach(angle_of(wanted)), thresholds.AIM * missing)
    ]
    reasons: list[str] = [
        Phrase(
            "At {position:.5g mm}, {needed:.5g g·mm} is needed at {angle:.1f}° and {capacity:.5g g·mm} "
            "fits. It is held by {limit}.",
            position=plane.position,
            needed=abs(plane.needed) * G_MM,
            angle=angle_of(plane.needed),
            capacity=plane.capacity * G_MM,
            limit=plane.limit,
        )
        for plane in sorted(overloaded, key=lambda plane: -plane.capacity)[:2]
    ]
    if needed is None:
        reasons.append(
            "There is a plane at only one position, which cannot correct a couple. Add one elsewhere."
        )
    elif target.mass_limit and (mass := np.abs(needed) @ [1 / p.radius for p in planes]) > target.mass_limit:
        reasons.append(
            Phrase(
                "About {mass:.4g kg} is needed, and mass_limit is {mass_limit:g kg}.",
                mass=mass,
                mass_limit=target.mass_limit,
            )
        )
    elif not reasons:
        reasons.append(Phrase("The nearest limit is {limit}.", limit=limits[int(np.abs(needed).argmax())]))
    reasons += [would_do_it(remedies)] * bool(remedies)
    message = Phrase.joined(
        " ",
        [
            Phrase("Full balance is out of reach: {missing:.5g g·mm} is missing.", missing=missing * G_MM),
            *reasons,
        ],
    )
    notes.warn(message, code="out-of-reach")
    return Missing(missing, overloaded, message, remedies)

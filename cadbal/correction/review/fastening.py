"""How each added part is held, and whether that can carry its pull."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.correction import thresholds
from cadbal.correction.review.changes import Change, Check, summary
from cadbal.correction.space.workpiece import Workpiece
from cadbal.geometry.rays import first_hits
from cadbal.job.materials import MATERIALS, Material, family_of, known_material
from cadbal.phrases import Phrase
from cadbal.units import centrifugal, significant


def _cracks(material: Material) -> bool:
    """When it is welded."""
    known = known_material(material.name)
    return family_of(material.name) == "iron" or known in (MATERIALS["7075"], MATERIALS["7050"])


@dataclass(frozen=True)
class Joint:
    """`seat` is the area, in mm², with which the piece touches the part. `pull` is in N."""

    how: str
    seat: float
    pull: float | None


def _to_suit(piece: Material, part: Material, thickness: float) -> str:
    densities = sorted((piece.density, part.density))
    is_foil = thickness < thresholds.THINNEST_WELDED
    if (
        is_foil
        or densities[0] < thresholds.WELDABLE
        or "lead" in (family_of(piece.name), family_of(part.name))
    ):
        return "bonded"
    if densities[1] < 1.03 * densities[0] and not (_cracks(piece) or _cracks(part)):
        return "welded"
    return "brazed" if densities[0] > thresholds.LIGHT_METAL else "bonded"


def joint(change: Change, workpiece: Workpiece, rpm: float | None) -> Joint:
    """For an operation that adds something."""
    op, anatomy = change.operation, workpiece.anatomy
    assert op.material
    points, normals = change.added.scattered()
    seat = change.removed.area if op.cut is not None else 0.0
    is_flat = (np.abs(normals[:, 2]) > thresholds.FACING) & (not op.fitted)
    for chosen, gap in (
        (is_flat, 2 * anatomy.flatness),
        (~is_flat, thresholds.FACET_SAG * anatomy.features.radius),
    ):
        _, facing = first_hits(anatomy.corners, (points - gap * normals)[chosen], normals[chosen], 2 * gap)
        seat += (facing < -thresholds.FACES_WALL).sum() / max(len(points), 1) * change.added.area
    cloud, centre = anatomy.cloud, change.effect.added.centre
    nearest = np.hypot(np.abs(cloud.across - complex(*centre[:2])), cloud.z - centre[2]).argmin()
    how = op.fastening or ("in one piece with the part" if op.integral else "pressed in" if op.cut else "")
    pull = centrifugal(abs(change.effect.added.unbalance), rpm) if rpm else None
    under, thickness = workpiece.around.materials[cloud.body[nearest]], float(np.ptp(points[:, 2]))
    return Joint(how or _to_suit(op.material, under, thickness), float(seat), pull)


def attached(changes: Sequence[Change], joints: dict[str, Joint]) -> Check:
    """Each piece lies on the turning part, and its joint is not overloaded."""
    faults: list[str] = []
    for change in (change for change in changes if change.name in joints):
        own, op = joints[change.name], change.operation
        stress, strength = (own.pull or 0) / max(own.seat, 1e-9), thresholds.JOINT_STRENGTH.get(own.how)
        if own.seat < thresholds.LEAST_SEAT * change.added.area:
            faults.append(f"{change.name} has no seat on the turning part.")
        elif op.cut is not None and not (op.fastening or op.integral or op.direction):
            faults.append(f"{change.name} lies in a radial hole, from which it would be thrown.")
        elif strength and stress > strength:
            faults.append(
                Phrase(
                    "{name} pulls on its seat with {stress:.3g MPa}, and {how} it holds {strength:g MPa}.",
                    name=change.name,
                    stress=stress,
                    how=own.how,
                    strength=strength,
                )
            )
    if not joints:
        return summary("attached", faults, "Only bodies that turn are changed, and nothing is added.")
    hows, pulls = (
        dict.fromkeys(own.how for own in joints.values()),
        [own.pull for own in joints.values() if own.pull],
    )
    sound = f"Only bodies that turn are changed. What is added is {' or '.join(hows)}"
    most = Phrase(", and pulls with up to {pulls:,g N}", pulls=significant(max(pulls), 3)) if pulls else ""
    return summary("attached", faults, sound + most + ".")

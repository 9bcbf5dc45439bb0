"""The faces on which a brake's pads or a clutch runs."""

from collections.abc import Iterator, Sequence

import numpy as np

from cadbal.correction import thresholds
from cadbal.correction.space.anatomy import Anatomy
from cadbal.correction.space.fixings import HoleCircle
from cadbal.correction.space.places import Place
from cadbal.correction.space.zones import Zone
from cadbal.phrases import Phrase


def _clutch_faces(
    faces: Sequence[tuple[float, int]], bolted: Sequence[HoleCircle], anatomy: Anatomy
) -> list[tuple[float, int]]:
    """That which a cover is bolted to; else a lone wide one; else those in which the hub's bolts are sunk."""
    size, sections = anatomy.features.radius, anatomy.sections
    if covers := [circle for circle in bolted if circle.radius > thresholds.FRICTION_RADIUS * size]:
        return [face for face in faces if any(face[1] == side for c in covers for _, side in c.mouths)][-1:]
    lining = (anatomy.radii > thresholds.LINING_BEGINS * size) & (
        anatomy.radii < thresholds.FRICTION_EDGE * size
    )
    filled = anatomy.cover[:, lining] > thresholds.ROUND_COVER
    wide = []
    for at, side in faces:
        ahead = side * (sections.middles - at)
        if filled[np.where(ahead < 0, ahead, -np.inf).argmax()].all() and not filled[ahead > 0].any():
            wide.append((at, side))
    if len(wide) < 2:
        return wide
    mouths = [mouth for circle in bolted for mouth in circle.mouths]
    return [
        (at, side)
        for at, side in wide
        if any(side == s and s * (at - m) > anatomy.flatness for m, s in mouths)
    ]


def friction_faces(anatomy: Anatomy, circles: Sequence[HoleCircle], is_plain: bool) -> Iterator[Place]:
    """Both faces of a brake disc, which is bolted on by its hat; and the face of a flywheel's clutch.

    A wheel that has grooves or blades, and so is not `is_plain`, is no flywheel.
    """
    size, bolted = anatomy.features.radius, [circle for circle in circles if circle.takes_bolts]
    inner = [circle for circle in bolted if circle.radius < thresholds.HUB_CIRCLE * size]
    if not inner or not (plate := anatomy.plate_at(thresholds.FRICTION_RADIUS * size)):
        return
    thickness = plate[1] - plate[0]
    areas = {
        (at, side): level.area
        for at, side in zip(plate, (-1, 1))
        for level in anatomy.features.levels
        if level.side == side and abs(level.position - at) < 2 * anatomy.flatness
    }
    faces = [
        f
        for f in sorted(areas, key=areas.__getitem__)
        if areas[f] > thresholds.FRICTION_AREA * np.pi * size**2
    ]
    hat = max(max(plate[0] - circle.hole.start, circle.hole.end - plate[1]) for circle in inner)
    has_hat = hat > thresholds.HAT_HEIGHT * size
    is_brake = has_hat and len(faces) == 2 and thickness < thresholds.THICKEST_BRAKE * size
    if not is_brake:
        is_flywheel = is_plain and thickness > thresholds.THINNEST_FLYWHEEL * size
        faces = _clutch_faces(faces, bolted, anatomy) if is_flywheel else []
    for at, side in sorted(faces):
        what, ring = Phrase("the friction face at {position:mm}", position=at), thresholds.HUB_CIRCLE * size
        ahead, behind = sorted((at, at + side * size)), sorted((at, at - side * thresholds.FACE_SKIN * size))
        cutting = Zone(what, behind[0], behind[1], ring, thresholds.FRICTION_EDGE * size)
        # A clutch plate spans the middle too.
        adding = Zone(what, ahead[0], ahead[1], ring if is_brake else 0.0)
        yield Place("friction-face", what, "working faces", [adding], [cutting])

"""Holes, the room of their bolts' heads, and the mounting faces that bolt circles show."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cadbal.arrays import alike
from cadbal.correction import thresholds
from cadbal.correction.space.anatomy import Anatomy
from cadbal.correction.space.places import Place
from cadbal.correction.space.zones import Zone
from cadbal.geometry.rays import first_hits
from cadbal.phrases import Phrase
from cadbal.recognition.lines import Cylinder


@dataclass(frozen=True)
class HoleCircle:
    """Like holes at one radius, or a single one. `mouths` are the position and the side of each open end."""

    hole: Cylinder
    centres: tuple[complex, ...]
    mouths: tuple[tuple[float, int], ...]
    takes_bolts: bool

    @property
    def radius(self) -> float:
        """Of the pitch circle."""
        return abs(self.centres[0])


def _mouths(hole: Cylinder, centre: complex, anatomy: Anatomy) -> Iterator[tuple[float, int]]:
    """A mouth lies on the nearest flat face, past any chamfer."""
    origin = np.array([[centre.real, centre.imag, hole.middle]])
    for side, end in ((-1, hole.start), (1, hole.end)):
        reach = hole.length / 2 + thresholds.DRILL_POINT * hole.radius
        if np.isinf(first_hits(anatomy.corners, origin, np.array([0.0, 0.0, side]), reach)[0][0]):
            beyond = [
                side * (level.position - end) for level in anatomy.features.levels if level.side == side
            ]
            past = min((at for at in beyond if -anatomy.flatness < at < hole.radius), default=0.0)
            yield end + side * past, side


def hole_circles(anatomy: Anatomy) -> list[HoleCircle]:
    """Holes are for bolts where several lie evenly round the axis, small and with room for their heads."""
    holes, size, found = anatomy.features.holes, anatomy.features.radius, []
    marks = np.array([(abs(h.centre), h.cylinder.radius, h.cylinder.start, h.cylinder.end) for h in holes])
    for members in alike(marks, np.array(thresholds.LIKE_HOLES * size)) if holes else ():
        hole, centres = holes[members[0]].cylinder, np.array([holes[index].centre for index in members])
        gaps = np.abs(centres[:, None] - centres)
        takes_bolts = (
            abs(centres.mean()) < thresholds.EVEN_HOLES * abs(centres[0])
            and hole.radius < thresholds.LARGEST_BOLT_HOLE * size
            and gaps[gaps > 0].min(initial=np.inf) > 2 * thresholds.HEAD_ROOM * hole.radius
        )
        mouths = tuple(_mouths(hole, centres[0], anatomy))
        found.append(HoleCircle(hole, tuple(centres.tolist()), mouths, bool(takes_bolts)))
    return sorted(found, key=lambda circle: (round(circle.hole.start, 3), circle.radius))


def _ahead(what: str, mouth: tuple[float, int], length: float, *ring: float, centre: complex = 0j) -> Zone:
    start, end = sorted((mouth[0], mouth[0] + mouth[1] * length))
    return Zone(what, start, end, ring[0], ring[1], centre)


def _headroom(circle: HoleCircle, mouth: tuple[float, int], anatomy: Anatomy) -> float:
    """How far in front of a mouth nothing may stand. Nothing is put in from beyond a crank's next web."""
    (position, side), length = (
        mouth,
        (thresholds.BOLT_LENGTH if circle.takes_bolts else 1) * circle.hole.radius,
    )
    gaps = [side * (web.stretch[side < 0] - position) for web in anatomy.webs]
    return min([length, *(gap for gap in gaps if gap > anatomy.flatness)])


def _holes(circle: HoleCircle, anatomy: Anatomy) -> Place:
    hole, count = circle.hole, len(circle.centres)
    noun = "bolt holes" if circle.takes_bolts else "holes" if count > 1 else "hole"
    what = Phrase(
        "the {count}Ø{diameter:(mm)} {noun} on R{radius:(mm)}",
        count=f"{count} " * (count > 1),
        diameter=2 * hole.radius,
        noun=noun,
        radius=circle.radius,
    )
    what += Phrase(" at {position:mm}", position=hole.middle)
    room = hole.radius * (thresholds.HEAD_ROOM if circle.takes_bolts else 1)
    adding = [
        _ahead(what, m, _headroom(circle, m, anatomy), 0.0, room, centre=c)
        for m in circle.mouths
        for c in circle.centres
    ]
    cutting = [Zone(what, hole.start, hole.end, 0.0, room, centre) for centre in circle.centres]
    kind = "bolt-holes" if circle.takes_bolts else "hole"
    return Place(kind, what, "working faces", adding, cutting, circle.centres)


def _mounting_face(circle: HoleCircle, mouth: tuple[float, int], anatomy: Anatomy) -> Place:
    """The whole face of a flange at the part's end. Elsewhere, the ring that the bolts clamp."""
    (position, side), features, sections = mouth, anatomy.features, anatomy.sections
    head, reach = thresholds.HEAD_ROOM * circle.hole.radius, sections.outlines.max(1)
    outer = float(reach[np.abs(sections.middles - circle.hole.middle).argmin()])
    ahead, behind = (features.end - position, position - features.start)[::side]
    is_flange = circle.radius > thresholds.FLANGE_CIRCLE * outer
    whole = is_flange and ahead < thresholds.SPIGOT * outer and behind > circle.hole.length + 2 * ahead + head
    ring = (0.0, outer) if whole else ((circle.radius - head) * is_flange, circle.radius + head)
    what = Phrase("the mounting face at {position:mm}", position=position)
    if not whole:
        what += Phrase(", out to R{radius:(mm)}", radius=ring[1])
    if ring[0]:
        what = Phrase(
            "the mounting face at {position:mm}, from R{radius:(mm)} to R{outer:(mm)}",
            position=position,
            radius=ring[0],
            outer=ring[1],
        )
    adding = _ahead(what, mouth, head, ring[0], np.inf if whole else ring[1])
    cutting = _ahead(what, mouth, -thresholds.FACE_SKIN * features.radius, *ring)
    return Place("mounting-face", what, "working faces", [adding], [cutting], () if whole else circle.centres)


def fixings(circles: list[HoleCircle], anatomy: Anatomy) -> Iterator[Place]:
    """Every hole stays open. Only a bolt circle clamps a face."""
    yield from (_holes(circle, anatomy) for circle in circles)
    whole: dict[str, Place] = {}
    for circle in (circle for circle in circles if circle.takes_bolts):
        faces = [_mounting_face(circle, mouth, anatomy) for mouth in circle.mouths]
        # Behind a flange there are only the bolts' heads.
        for face in [face for face in faces if not face.bolts] or faces:
            if face.bolts or whole.setdefault(face.what, face) is face:
                yield face

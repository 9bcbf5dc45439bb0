"""Choosing the spin axis: that of the journals or the bore, else of the other round faces."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array, merge_intervals
from cadbal.dynamics.moments import Moments
from cadbal.errors import CadbalError
from cadbal.geometry.axis import Axis, across
from cadbal.geometry.model import RoundFace, Skin
from cadbal.geometry.part import Part
from cadbal.phrases import Answers, Phrase, Remedy
from cadbal.recognition import thresholds
from cadbal.recognition.lines import Cylinder, RoundLine
from cadbal.recognition.patterns import bolt_circle_axes
from cadbal.recognition.symmetry import symmetry_axis

_ANY_LINE = Remedy({"rotor.axis.point": None, "rotor.axis.direction": None}, "Another line")


class NoAxisError(CadbalError):
    """The spin axis cannot be told from the geometry. `part` is what was read, where that is known."""

    part: Part | None = None

    def of(self, name: str, part: Part) -> "NoAxisError":
        """The same error, for a model that has been read."""
        located = self.within(name)
        located.part = part
        return located


@dataclass(frozen=True, eq=False)
class Candidate:
    """A line that may be the spin axis, with the evidence for it."""

    line: RoundLine
    kind: str  # "journals", "taper shank", "bore", "round faces", "bolt circle" or "rotational symmetry"
    cylinders: list[Cylinder]
    offset: float  # of the centre of mass, over the part's radius about this line

    @property
    def score(self) -> float:
        """Long, stout seats count most. The centre of mass only ranks lines; it never moves one."""
        if not self.cylinders:
            return self.line.area / (thresholds.OFFSET_FLOOR + self.offset)
        low, high = np.array([(c.start, c.end) for c in self.cylinders]).T
        span = high.max() - low.min() if self.kind == "journals" else _covered(low, high)
        radii = [c.radius for c in self.cylinders]
        girth = (min(radii) * max(radii)) ** (thresholds.GIRTH_POWER / 2)
        outermost = all(
            c.convex and c.radius >= thresholds.RIM_RADIUS * self.line.outer_radius for c in self.cylinders
        )
        return float(span * girth / (thresholds.OFFSET_FLOOR + self.offset)) * (
            thresholds.RIM_WEIGHT if outermost else 1
        )

    def brackets(self, other: "Candidate") -> bool:
        """Whether this line's journals lie on both sides of all the other's seats, as mains do of a pin."""
        if self.kind != "journals" or len(self.cylinders) < 2 or other.kind != "journals":
            return False
        low, high = other.line.extent(other.cylinders, self.line.axis)
        slack = thresholds.BRACKET_SLACK * (high - low)
        return self.cylinders[0].end <= low + slack and self.cylinders[-1].start >= high - slack

    @property
    def described(self) -> str:
        """Such as "journals Ø20, Ø25"."""
        sizes = sorted({round(2 * c.radius, 2) for c in self.cylinders})[: 1 if self.kind == "bore" else 3]
        named = Phrase.joined(", ", (Phrase("Ø{diameter:g (mm)}", diameter=size) for size in sizes))
        return f"{self.kind} " + named if sizes else self.kind


def _covered(low: Array, high: Array) -> float:
    return sum(end - start for start, end in merge_intervals(low, high))


def _offset(line: RoundLine, centre: Array) -> float:
    return float(abs(across(line.axis.local(centre)))) / line.outer_radius


def _bores(lines: Sequence[RoundLine], centre: Array, size: float) -> list[RoundLine]:
    """Holes that could carry the part: near its middle, and not one of a ring of like holes."""
    holed = [line for line in lines if line.holes]
    distance = {line: float(abs(across(line.axis.local(centre)))) for line in holed}
    found = []
    for line in sorted(holed, key=distance.__getitem__)[:12]:
        radius = min(hole.radius for hole in line.holes)
        like = [
            other
            for other in holed
            if other is not line
            and other.offset(line.axis) is not None
            and abs(min(hole.radius for hole in other.holes) - radius) < thresholds.LIKE_HOLES * radius
            and (distance[other] < 2 * distance[line] or _offset(line, centre) > thresholds.CENTRAL_OFFSET)
        ]
        if not like and distance[line] < size and _offset(line, centre) < thresholds.MOST_OFFSET:
            found.append(line)
    return found


def _faces_outward(line: RoundLine, centre: Array) -> bool:
    """Whether a line's round faces are the part's own outline, and not a small feature on it."""
    reach = max(np.abs(across(line.axis.local(face.corners))).max() for face in line.faces)
    return (
        bool(reach > thresholds.OUTLINE_REACH * line.outer_radius)
        and line.goes_round
        and _offset(line, centre) < thresholds.MOST_OFFSET
    )


def _candidates(lines: Sequence[RoundLine], centre: Array, size: float) -> tuple[list[Candidate], bool]:
    """The lines that may be the axis, and whether none of them is convincing."""
    largest = sorted(lines, key=lambda line: -line.area)[:60]
    journals = [Candidate(n, "journals", n.journals, _offset(n, centre)) for n in largest if n.journals]
    found = [c for c in journals if not any(o.brackets(c) and not c.brackets(o) for o in journals)]
    outlines = [
        Candidate(line, "round faces", [], _offset(line, centre))
        for line in largest[:12]
        if _faces_outward(line, centre)
    ]
    bores = [
        Candidate(line, "bore", line.holes, _offset(line, centre))
        for line in _bores([line for line in lines if not line.journals], centre, size)
    ]
    if any(len(c.cylinders) > 1 and _is_shaft(c) for c in found):
        return found, False
    if outlines:
        rim = max(outlines, key=lambda c: c.score)
        # A hole across a round part is for a screw or a pin, and a small one far out is for lightness.
        bores = [
            bore
            for bore in bores
            if abs(bore.line.axis.direction @ rim.line.axis.direction) > thresholds.ALONG_RIM
        ]
        if any(bore.line is rim.line for bore in bores) and not found:
            return [bore for bore in bores if bore.line is rim.line], False
        doubtful = [c for c in found + bores if c.offset > thresholds.DOUBTFUL_OFFSET or _is_small_stray(c)]
        if doubtful and len(doubtful) == len(found + bores) and rim.line not in [c.line for c in doubtful]:
            return [*doubtful, rim], True
    elif (
        bores
        and not found
        and all(_is_small_stray(c) and len(c.line.cylinders) == len(c.cylinders) for c in bores)
    ):
        return bores, True
    # A hub is turned about its bore, even where the two were not modelled quite in line.
    found = [c for c in found if not any(_is_hub_of(c, bore) for bore in bores)]
    return found + bores or outlines, False


def ranked_candidates(lines: Sequence[RoundLine], centre: Array, size: float) -> list[Candidate]:
    """The lines that may be the axis, the likeliest first."""
    return sorted(_candidates(lines, centre, size)[0], key=lambda candidate: -candidate.score)


def _is_small_stray(candidate: Candidate) -> bool:
    radius = max(c.radius for c in candidate.cylinders)
    return candidate.offset * candidate.line.outer_radius > thresholds.STRAY_HOLE * radius


def _is_shaft(candidate: Candidate) -> bool:
    span = candidate.cylinders[-1].end - candidate.cylinders[0].start
    return span > thresholds.SHAFT_SPAN * min(c.radius for c in candidate.cylinders)


def _is_hub_of(hub: Candidate, bore: Candidate) -> bool:
    offset = bore.line.offset(hub.line.axis)
    if offset is None or hub.line.holes or _is_shaft(hub):
        return False
    outer, inner = min(c.radius for c in hub.cylinders), min(c.radius for c in bore.cylinders)
    return abs(offset) + inner < outer and inner > thresholds.HUB_BORE * outer


def _is_cam_on(cam: Candidate, shaft: Candidate) -> bool:
    """One plain cylinder on the end of a slimmer one, off its line. Either could be the journal."""
    offset = shaft.line.offset(cam.line.axis)
    if not offset or {cam.kind, shaft.kind} != {"journals"} or len(cam.cylinders) > 1 or cam.line.holes:
        return False
    (outer,), inner = cam.cylinders, max(shaft.cylinders, key=lambda cylinder: cylinder.length)
    is_stub = inner.length < thresholds.LONG_JOURNAL * inner.radius
    return (
        not is_stub
        and abs(offset) + inner.radius < outer.radius
        and outer.length < thresholds.LONGEST_HEAD * outer.radius
    )


def _holders(tool: Candidate, lines: Sequence[RoundLine], centre: Array) -> Iterator[Candidate]:
    """Lines just beside a candidate's, with seats of their own, about which the part's body is turned.

    So a boring head holds its bar. The bar may be the longer, but the part is not made to spin about it.
    """
    if tool.kind != "journals":
        return

    def girth(line: RoundLine) -> float:
        return max((own.radius for own in line.cylinders if own.convex), default=0.0)

    for line in lines:
        offset, (low, high) = line.offset(tool.line.axis), tool.line.extent(tool.cylinders, line.axis)
        seats = [*line.journals, *(own for own in line.tapers if own.convex)]
        seats = [own for own in seats if not low < own.middle < high and own.length > own.radius]
        shanks = [own for own in seats if own.slope]
        holder = Candidate(
            line, "taper shank" if shanks else "journals", shanks or seats, _offset(line, centre)
        )
        is_body = line.area > tool.line.area and holder.offset < tool.offset
        has_head = any(girth(tool.line) < girth(line) > own.radius for own in seats)
        if offset and seats and abs(offset) < girth(line) and (is_body or has_head):
            yield holder


def _ambiguous(candidates: Sequence[Candidate]) -> NoAxisError:
    answers = (
        Remedy({"rotor.axis": own.line.axis.as_table()}, Phrase("The {described}", described=own.described))
        for own in candidates[:6]
    )
    return NoAxisError(
        "the spin axis is ambiguous. Which is it?{answers}",
        code="ambiguous-axis",
        answers=Answers(tuple(answers)),
    )


def choose_axis(lines: Sequence[RoundLine], skin: Skin, volume: Moments) -> Candidate:
    """The line with a clear lead, or else that of the part's symmetry, or else NoAxisError."""
    found, unconvincing = _candidates(lines, volume.centre, volume.gyration)
    is_weak = all(c.kind == "bore" and _is_small_stray(c) for c in found)
    if is_weak and (face := symmetry_axis(skin, volume)):
        line = RoundLine(Axis.standard(face.point, face.direction), skin, [face])
        return Candidate(line, "rotational symmetry", [], 0.0)
    for axis in bolt_circle_axes(lines) if is_weak else ():
        at_centre = [
            n
            for n in lines
            if (at := n.offset(axis)) is not None and abs(at) < thresholds.ON_AXIS * volume.gyration
        ]
        face = RoundFace(axis.point, axis.direction, None, skin.corners)
        circle = Candidate(
            at_centre[0] if at_centre else RoundLine(axis, skin, [face]), "bolt circle", [], 0.0
        )
        if at_centre:  # any bracket may have its holes in a square, but a round face there shows a shaft
            return circle
        found, unconvincing = [circle, *found], True
    if unconvincing:
        raise _ambiguous(found)
    ranked = sorted(found, key=lambda c: -c.score)
    if not ranked:
        raise NoAxisError(
            "no journal, bore, rim or symmetry shows a spin axis. Which is it?{answers}",
            code="no-axis",
            answers=Answers(
                (
                    *(Remedy({"rotor.axis": name}, f"The model's {name.upper()} axis") for name in "xyz"),
                    _ANY_LINE,
                )
            ),
        )
    for holder in _holders(ranked[0], lines, volume.centre):
        if holder.kind == "taper shank":  # a taper shank is made to go into a spindle
            return holder
        raise _ambiguous([holder, ranked[0]])
    rivals = [
        c for c in ranked if c.score * thresholds.CLEAR_LEAD > ranked[0].score or _is_cam_on(ranked[0], c)
    ]
    if len(rivals) == 2:
        for holder in _holders(rivals[1], [rivals[0].line], volume.centre):
            if holder.kind == "taper shank":
                return holder
    if len(rivals) > 1:
        raise _ambiguous(rivals)
    return ranked[0]

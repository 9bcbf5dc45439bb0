"""A part on its spin axis."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cadbal.arrays import Array, cross, norm
from cadbal.dynamics.moments import Moments
from cadbal.findings import Doubt
from cadbal.geometry.axis import Axis, across, translation
from cadbal.geometry.mesh.scan_axis import FittedAxis, scanned_axis
from cadbal.geometry.model import RoundFace, Shape, Skin
from cadbal.geometry.part import Part
from cadbal.geometry.slabs import slab_moments
from cadbal.notes import Notes
from cadbal.phrases import Phrase, Remedy
from cadbal.recognition import thresholds
from cadbal.recognition.features import Features, find_features
from cadbal.recognition.lines import RoundLine, part_lines
from cadbal.recognition.machine import Machine
from cadbal.recognition.pieces import Piece, pieces_about, sharing_room
from cadbal.recognition.spin_axis import Candidate, NoAxisError, choose_axis


@dataclass(frozen=True, eq=False)
class AlignedPart:
    """`moments` are in the axis's frame. `evidence` says what the axis was taken from."""

    part: Part
    axis: Axis
    evidence: str
    features: Features
    moments: Moments
    machine: Machine
    pieces: Sequence[Piece]
    overlapping: tuple[tuple[int, int], ...] = ()
    counted_twice: Array = field(default_factory=lambda: np.zeros((0, 4, 4)))  # among the errors of `moments`
    is_scan: bool = False

    def slabs(self, planes: Sequence[float]) -> list[Moments]:
        """The mass below, between and above rising planes, in the axis's frame."""
        return slab_moments(self.part.bodies, self.axis, planes)


def _apart(line: RoundLine, axis: Axis) -> tuple[float, float]:
    """How far the line's faces lie off the axis, and its tilt in degrees."""
    offset = abs(across(axis.local(line.axis.place(0j, line.middle))))
    return float(offset), float(
        np.degrees(np.arcsin(norm(cross(axis.direction, line.axis.direction)).clip(0, 1)))
    )


def _warn_if_elsewhere(given: Axis, found: Candidate, size: float, notes: Notes) -> None:
    line = found.line
    offset, tilt = _apart(line, given)
    if (
        offset > thresholds.OTHER_AXIS * size + thresholds.AXIS_FIT_ERRORS * line.error
        or tilt > thresholds.OTHER_TILT
    ):
        notes.warn(
            "By its {evidence}, the part's own axis lies elsewhere than the given one: {offset:.4g mm} off "
            "it and tilted {tilt:.3g}°, on axis = {axis}. The results are about the given axis.",
            code="other-axis",
            evidence=found.described,
            offset=offset,
            tilt=round(tilt, 6),
            axis=line.axis,
        )


def _pieces(part: Part, axis: Axis) -> list[Piece]:
    return pieces_about(part.model.bodies, part.chosen, axis)


def _on_shaft(lines: Sequence[RoundLine], shaft: Axis, size: float) -> RoundLine | None:
    """The rotor's own line where the machine shows its shaft, which is the more exact of the two."""
    offsets = [(abs(at), line) for line in lines if (at := line.offset(shaft)) is not None]
    near = [line for offset, line in offsets if offset < thresholds.ON_AXIS * size]
    return max(near, key=lambda line: (bool(line.journals), line.area), default=None)


def _by_seats(line: RoundLine) -> Candidate:
    if line.journals:
        return Candidate(line, "journals", line.journals, 0.0)
    return Candidate(line, "bore" if line.holes else "round faces", line.holes, 0.0)


def _misplaced(lines: Sequence[RoundLine], shaft: Axis, notes: Notes) -> RoundLine | None:
    """A rotor with no face on the machine's axis turns about its own seats, if they were meant for it."""

    def is_near(line: RoundLine, radius: float) -> bool:
        offset, tilt = _apart(line, shaft)
        return offset < thresholds.MATED_OFFSET * radius and np.radians(tilt) < thresholds.MATED_TILT

    seated = [own for own in lines if any(is_near(own, seat.radius) for seat in own.journals or own.holes)]
    rounded = [
        own for own in lines if own.goes_round and is_near(own, thresholds.MATED_OFFSET * own.outer_radius)
    ]
    if (line := max(seated or rounded, key=lambda own: (bool(own.journals), own.area), default=None)) is None:
        return None
    offset, tilt = _apart(line, shaft)
    drawn = Phrase(
        "{offset:.3g mm} off the axis of the machine round it", offset=offset
    ) + f" and tilted {tilt:.2g}°" * (tilt > 1e-3)
    if seated:
        notes.warn(
            "The rotor is drawn {drawn}. It is taken to turn about its own {seats}, so that is not "
            "counted as unbalance. Check the assembly's mates.",
            code="rotor-misplaced",
            drawn=drawn,
            seats=_by_seats(line).described,
        )
    else:
        answers = [Remedy({"rotor.axis": line.axis.as_table()}, "Yes, it turns about its own")]
        notes.warn(
            "The rotor's round faces lie {drawn}, and that is counted as unbalance.",
            code="rotor-off-axis",
            doubt=Doubt(
                "Is the rotor only misplaced in the assembly?", answers=answers, as_taken="No, it runs so"
            ),
            drawn=drawn,
        )
    return line if seated else None


def _recognised(
    lines: Sequence[RoundLine], skin: Skin, volume: Moments, machine: Machine, notes: Notes
) -> Candidate:
    """Where the rotor runs in a machine, that says which line it is. Otherwise the part itself does."""
    if machine.axis and not machine.linkwork:
        face = RoundFace(machine.axis.point, machine.axis.direction, None, skin.corners)
        return Candidate(RoundLine(machine.axis, skin, [face]), "ring of like bodies", [], 0.0)
    is_one_part = len(machine.having("rotor", "excluded")) == len(machine.roles) and not machine.unmodelled
    if machine.axis is None or is_one_part:
        return choose_axis(lines, skin, volume)
    if line := _on_shaft(lines, machine.axis, volume.gyration) or _misplaced(lines, machine.axis, notes):
        return _by_seats(line)
    face = RoundFace(machine.axis.point, machine.axis.direction, None, skin.corners)
    return Candidate(RoundLine(machine.axis, skin, [face]), "machine round the rotor", [], 0.0)


def _fit_of(line: RoundLine) -> FittedAxis:
    """A line that was fitted to cylinders may be out by its error at each of their ends."""
    if not (line.error and line.cylinders):
        return FittedAxis(line.axis, 0.0, line.error, 0.0)
    start, end = min(own.start for own in line.cylinders), max(own.end for own in line.cylinders)
    return FittedAxis(
        line.axis, (start + end) / 2, line.error, line.error / max(end - start, line.outer_radius)
    )


def _axis_error(moments: Moments, fit: FittedAxis) -> Moments:
    """No mass, but the unbalance that a slightly wrong axis would give."""
    tilted = (
        translation([0, 0, fit.position])
        @ np.array([[1, 0, fit.tilt, 0], [0, 1, 0, 0], [-fit.tilt, 0, 1, 0], [0, 0, 0, 1]])
        @ translation([0, 0, -fit.position])
    )
    moves = [move for move, size in ((translation([fit.shift, 0, 0]), fit.shift), (tilted, fit.tilt)) if size]
    return Moments(
        errors=np.reshape([moments.moved(move).matrix - moments.matrix for move in moves], (-1, 4, 4))
    )


def _found(
    part: Part, lines: Sequence[RoundLine], skin: Skin, volume: Moments, machine: Machine, notes: Notes
) -> tuple[Candidate, FittedAxis | None]:
    """A scan's noise hides its round faces, or makes several lines of one, so its axis is fitted."""
    if part.model.kind != "surface-mesh":
        return _recognised(lines, skin, volume, machine, notes), None
    try:
        found = _recognised(lines, skin, volume, machine, notes)
        if not (scanned := scanned_axis(skin, found.line.axis)):
            return found, None
    except NoAxisError:
        if not (scanned := scanned_axis(skin, None)):
            raise
    face = RoundFace(scanned.axis.point, scanned.axis.direction, None, skin.corners)
    return Candidate(RoundLine(scanned.axis, skin, [face]), "scan's turned faces", [], 0.0), scanned


def align(part: Part, machine: Machine, given: Axis | None, name: str, notes: Notes) -> AlignedPart:
    """On the given axis, or else on the one that the machine or the part shows. `name` is for messages."""
    notes.progress("Finding the axis")
    likely = given or machine.axis
    many = [p for p in _pieces(part, likely) if len(p.numbers) > thresholds.FEWEST_BLADES] if likely else []
    lines, skin, volume = part_lines(part, [piece.numbers for piece in many if not piece.encircles])
    scanned = None
    try:
        found, scanned = _found(part, lines, skin, volume, machine, Notes() if given else notes)
    except NoAxisError as error:
        if given is None:
            raise error.of(name, part) from None
    else:
        if given:
            _warn_if_elsewhere(given, found, volume.gyration, notes)
        else:
            notes.assume(
                "The spin axis is that of the {evidence}: {axis}.",
                code="axis-found",
                decisive=True,
                evidence=found.described,
                axis=found.line.axis,
            )
    axis = given or found.line.axis
    features, pieces = find_features(lines, skin, axis), _pieces(part, axis)
    moments, overlaps, shared = part.moments, [], Moments()
    if len(part.bodies) > 1:
        from cadbal.geometry.contact import find_overlaps, overlap_error

        overlaps = find_overlaps(part, notes, sharing_room(pieces))
        shared = overlap_error(part, overlaps, notes)
        moments += shared
    moments = moments.moved(axis.from_model)
    if not given:
        moments += _axis_error(moments, scanned or _fit_of(found.line))
    overlapping = tuple((overlap.first, overlap.second) for overlap in overlaps)
    return AlignedPart(
        part,
        axis,
        "given" if given else found.described,
        features,
        moments,
        machine,
        pieces,
        overlapping,
        shared.moved(axis.from_model).errors,
        scanned is not None,
    )


def as_surface_mesh(aligned: AlignedPart) -> AlignedPart | None:
    """The surface through which an FE mesh, or solids among meshes, can be corrected. Others need none."""
    from cadbal.geometry.mesh.shape import MeshShape
    from cadbal.geometry.mesh.topology import knitted

    def meshed(shape: Shape) -> Shape:
        if isinstance(shape, MeshShape):
            return shape
        return MeshShape(knitted(shape.fine_skin()) if hasattr(shape, "fine_skin") else shape.skin, 0.0)

    model = aligned.part.model
    if model.kind == "cad" or all(isinstance(body.shape, MeshShape) for body in model.bodies):
        return None
    bodies = tuple(replace(body, shape=meshed(body.shape)) for body in model.bodies)
    part = replace(aligned.part, model=replace(model, bodies=bodies, kind="surface-mesh", mesh=None))
    return replace(aligned, part=part, moments=part.moments.moved(aligned.axis.from_model))

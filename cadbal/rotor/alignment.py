"""A part on its spin axis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.arrays import cross, norm
from cadbal.dynamics.moments import Moments
from cadbal.geometry.axis import Axis, across, translation
from cadbal.geometry.part import Part
from cadbal.geometry.slabs import slab_moments
from cadbal.notes import Notes
from cadbal.recognition import thresholds
from cadbal.recognition.features import Features, find_features
from cadbal.recognition.lines import part_lines
from cadbal.recognition.spin_axis import Candidate, NoAxisError, choose_axis


@dataclass(frozen=True, eq=False)
class AlignedPart:
    """`moments` are in the axis's frame. `evidence` says what the axis was taken from."""

    part: Part
    axis: Axis
    evidence: str
    features: Features
    moments: Moments
    overlapping: tuple[tuple[int, int], ...] = ()

    def slabs(self, planes: Sequence[float]) -> list[Moments]:
        """The mass below, between and above rising planes, in the axis's frame."""
        return slab_moments(self.part.bodies, self.axis, planes)


def _warn_if_elsewhere(given: Axis, found: Candidate, size: float, notes: Notes) -> None:
    line = found.line
    offset = abs(across(given.local(line.axis.place(0j, line.middle))))
    tilt = np.degrees(np.arcsin(norm(cross(given.direction, line.axis.direction)).clip(0, 1)))
    if (
        offset > thresholds.OTHER_AXIS * size + thresholds.AXIS_FIT_ERRORS * line.error
        or tilt > thresholds.OTHER_TILT
    ):
        notes.warn(
            f"The part's {found} lie elsewhere than the given axis: {offset:.4g} mm off it and tilted "
            f"{tilt:.3g}°, "
            f"on axis = {line.axis}. The results are about the given axis."
        )


def align(part: Part, given: Axis | None, name: str, notes: Notes) -> AlignedPart:
    """On the given axis, or else on the one that its round faces show. `name` is for messages."""
    notes.progress("Finding the axis")
    lines, skin, volume = part_lines(part)
    try:
        found = choose_axis(lines, volume.centre, volume.gyration)
    except NoAxisError as error:
        if given is None:
            raise NoAxisError(f"{name}: {error}") from None
    else:
        if given:
            _warn_if_elsewhere(given, found, volume.gyration, notes)
        else:
            notes.assume(f"The spin axis is that of the {found}: {found.line.axis}.")
    axis = given or found.line.axis
    features = find_features(lines, skin, axis)
    moments, overlapping = part.moments, []
    if len(part.bodies) > 1:
        from cadbal.geometry.contact import find_contacts, overlap_error
        from cadbal.recognition.stationary import warn_of_stationary

        contacts = find_contacts(part, notes)
        moments += overlap_error(part, contacts, notes)
        overlapping = [(overlap.first, overlap.second) for overlap in contacts.overlaps]
        warn_of_stationary(part, contacts, axis, bool(features.pins), notes)
    moments = moments.moved(axis.from_model)
    if not given and found.line.error:
        shifted = moments.moved(translation([found.line.error, 0, 0]))
        moments += Moments(errors=(shifted.matrix - moments.matrix)[None])
    return AlignedPart(part, axis, "given" if given else str(found), features, moments, tuple(overlapping))


def as_surface_mesh(aligned: AlignedPart) -> AlignedPart:
    """An FE mesh's outer surface, through which it can be corrected."""
    from cadbal.geometry.mesh.shape import MeshShape

    model = aligned.part.model
    bodies = tuple(replace(body, shape=MeshShape(body.shape.skin, 0.0)) for body in model.bodies)
    part = replace(aligned.part, model=replace(model, bodies=bodies, kind="surface-mesh", mesh=None))
    return replace(aligned, part=part, moments=part.moments.moved(aligned.axis.from_model))

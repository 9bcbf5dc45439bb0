"""What a rebuild must keep of the first design, if its balance is to mean anything."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from cadbal.arrays import Array, merge_intervals, norm
from cadbal.correction.solve.survey import read_envelope, surroundings
from cadbal.correction.space.anatomy import Anatomy
from cadbal.correction.space.zones import Zone
from cadbal.correction.spec import CorrectionSpec
from cadbal.correction.thresholds import INTRUSION
from cadbal.geometry.axis import across
from cadbal.geometry.model import RoundFace, area_vectors
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.recognition.lines import Cylinder
from cadbal.recognition.machine import label
from cadbal.rotor.rotor import Rotor
from cadbal.tuning import thresholds


def _faces_of(rotor: Rotor, radius: float) -> Iterator[tuple[RoundFace, bool]]:
    """The cylinders of this radius that go round the axis, each with whether it is truly on it."""
    for face in (face for body in rotor.bodies for face in body.shape.round_faces):
        if face.radius and abs(face.radius / radius - 1) < 1e-4:
            along = (face.corners - face.point) @ face.direction
            ends = face.point + np.outer([along.min(), along.max()], face.direction)
            offset = float(np.abs(across(rotor.axis.local(ends))).max()) - 3 * face.error
            if offset < radius:
                yield face, offset < thresholds.SEAT_SHIFT


def _gaps_in(rotor: Rotor, seat: Cylinder) -> tuple[float, float]:
    """What is missing from the faces in a seat's stretch: as a share of them, and as a length."""
    on_axis = [face.corners for face, is_on in _faces_of(rotor, seat.radius) if is_on]
    corners = rotor.axis.local(np.concatenate([np.zeros((0, 3, 3)), *on_axis]))
    height = corners[..., 2]
    low, high = (np.clip(end, seat.start, seat.end) for end in (height.min(1), height.max(1)))
    if not (within := high > low).any():
        return 0.0, 0.0
    length = sum(end - start for start, end in merge_intervals(low[within], high[within]))
    area = norm(area_vectors(corners[within])) @ ((high - low)[within] / np.ptp(height[within], axis=1))
    missing = length - area / (2 * np.pi * seat.radius)
    return missing / length, missing


def _within(anatomy: Anatomy, zone: Zone, depth: float) -> Array:
    """The radius and the position (n, 2) of each point that lies deeper than this in a zone."""
    cloud = anatomy.cloud
    between = np.flatnonzero((cloud.z > zone.start + depth) & (cloud.z < zone.end - depth))
    inside = between[zone.covers(cloud.across[between], -depth)]
    return np.column_stack([np.abs(cloud.across[inside] - zone.centre), cloud.z[inside]])


def _goes_farther(first: Anatomy, now: Anatomy, zone: Zone) -> bool:
    """Whether it takes up more of a zone than the first did."""
    depth, slack = INTRUSION * now.features.radius, 1.5 * now.cloud.spacing
    if not len(points := _within(now, zone, depth)) or not len(earlier := _within(first, zone, depth)):
        return bool(len(points))
    return bool((points < earlier.min(0) - slack).any() or (points > earlier.max(0) + slack).any())


def _comes_nearer(first: Anatomy, now: Anatomy, zone: Zone, clearance: float) -> bool:
    """Whether it goes deeper into a zone's clearance than the first did. Beside it, it may grow."""
    for depth in now.flatness + clearance * np.array(thresholds.GAP_SHARES):
        if not len(_within(now, zone, depth)):
            return False
        if not len(_within(first, zone, depth)):
            return True
    return False


class Guards:
    """A fault that the `first` design has too is the designer's own, and is let be."""

    def __init__(self, first: Rotor, spec: CorrectionSpec, notes: Notes) -> None:
        self.first, self._spec, self._envelope = first, spec, read_envelope(first, spec, notes)
        self.anatomy = Anatomy.of(first)

    @cached_property
    def _seats(self) -> list[Cylinder]:
        """The journals in the bearings, or else the bore."""
        features = self.anatomy.features
        held = [
            s for s in self.anatomy.slim_seats if any(s.start <= at <= s.end for at in self.first.bearings)
        ]
        seats = held or sorted(features.open_bores, key=lambda bore: bore.radius)[:1]
        return [s for s in seats if any(is_on for _, is_on in _faces_of(self.first, s.radius))]

    def _seat_faults(self, rotor: Rotor) -> Iterator[str]:
        for seat in self._seats:
            what = Phrase(
                "the Ø{diameter:.5g (mm)} {seat}",
                diameter=2 * seat.radius,
                seat="journal" if seat.convex else "bore",
            )
            before, now = ([is_on for _, is_on in _faces_of(own, seat.radius)] for own in (self.first, rotor))
            if now.count(False) > before.count(False) and sum(now) < sum(before):
                yield what + " leaves the axis"
            # A keyway takes a greater share of a shorter seat, and a greater length of a longer one.
            share, length = np.subtract(_gaps_in(rotor, seat), _gaps_in(self.first, seat))
            if min(share, length / seat.length) > thresholds.SEAT_LOSS:
                yield what + " is cut into"

    def _role_faults(self, rotor: Rotor) -> Iterator[str]:
        assert rotor.aligned and self.first.aligned
        was, now, bodies = self.first.aligned.machine, rotor.aligned.machine, rotor.aligned.part.model.bodies
        for turning, still in (pair for pair in now.clashes if pair not in was.clashes):
            yield f"{label(bodies, turning)} would strike {label(bodies, still)}"
        for index in sorted(set(was.having("rotor")) ^ set(now.having("rotor"))):
            role = now.roles[index]
            yield f"{label(bodies, index)} is read as {role.role}, since {role.why}"
        for pair in (
            pair for pair in rotor.aligned.overlapping if pair not in self.first.aligned.overlapping
        ):
            yield f"{' and '.join(map(rotor.aligned.part.label, pair))} overlap"
        if len(rotor.bobweights) != len(self.first.bobweights):
            yield f"it shows {len(rotor.bobweights)} cylinders, and not {len(self.first.bobweights)}"

    def _clearance_faults(self, rotor: Rotor) -> Iterator[str]:
        assert rotor.aligned and self.first.aligned
        was, aligned, table = self.first.aligned, rotor.aligned, self._spec.table
        if table.max_radius and aligned.features.radius > max(table.max_radius, was.features.radius) + 1e-6:
            yield Phrase("it reaches beyond max_radius, {max_radius:g mm}", max_radius=table.max_radius)
        if aligned.part.chosen != was.part.chosen:  # a housing that is nearly touched may seem to be held
            part = replace(aligned.part, chosen=was.part.chosen)
            rotor = replace(rotor, aligned=replace(aligned, part=part, machine=was.machine))
        first, now = self.anatomy, Anatomy.of(rotor)
        for place in surroundings(rotor, now, self._spec, thresholds.TOUCH, self._envelope):
            if any(_goes_farther(first, now, zone) for zone in place.no_adding):
                yield f"it runs into {place.what}"
        for place in surroundings(rotor, now, self._spec, table.clearance, self._envelope):
            if any(_comes_nearer(first, now, zone, table.clearance) for zone in place.no_adding):
                yield Phrase(
                    "it comes too near to {what}, for a clearance of {clearance:g mm}",
                    what=place.what,
                    clearance=table.clearance,
                )

    def fault(self, rotor: Rotor) -> str | None:
        """A clause that says why this rebuild cannot be used."""
        checks = self._seat_faults, self._clearance_faults, self._role_faults
        return next((fault for check in checks for fault in check(rotor)), None)

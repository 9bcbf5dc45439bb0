"""The face under a click, and what it could be made in a job: a bearing, a plane, a zone or the axis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from cadbal.arrays import Array, components, norm, unit
from cadbal.geometry.axis import Axis, across
from cadbal.geometry.mesh.creases import Creases
from cadbal.geometry.mesh.topology import paired_sides
from cadbal.geometry.model import Body, area_vectors
from cadbal.output.wording import Wording
from cadbal.results.section import Json

_SMOOTH = np.radians(46)  # a mesh has no faces, so one is taken to end at a sharper fold than this
_SAME_SLOPE = 0.1  # and where its normal's part along the axis differs by more, as on a fillet
_ROUND = 0.15  # the most that a facet of a turned face leans round the axis, as a sine
_SQUARE = 0.999  # the cosine within which a face is square to the axis
_STEEPEST_SEAT = 0.5  # the sine of a bearing seat's taper
_WHOLE_RING = 150.0  # degrees; CAD systems often split a turned face into halves
_MARGIN = 0.1  # mm round a protected face, which gives its zone a thickness
_SAMPLES = 24


def _patch(body: Body, triangle: int, axis: Axis, is_cad: bool) -> Array:
    """The indices of its triangles. A solid's faces share no vertices, so they part by themselves."""
    skin = body.shape.skin
    creases = getattr(body.shape, "creases", None) or Creases(skin, paired_sides(skin))
    first, second = creases.neighbours
    if not is_cad:
        slopes = creases.normals @ axis.direction
        alike = np.abs(slopes - slopes[triangle]) < _SAME_SLOPE
        joined = (creases.folds < _SMOOTH) & alike[first] & alike[second]
        first, second = first[joined], second[joined]
    labels = components(len(skin.triangles), first, second)
    return np.flatnonzero(labels == labels[triangle])


@dataclass(frozen=True, eq=False)
class ClickedFace:
    """`in_model` are its triangles' corners (m, 3, 3)."""

    body: Body
    in_model: Array
    axis: Axis

    @classmethod
    def at(cls, body: Body, triangle: int, axis: Axis, is_cad: bool) -> "ClickedFace":
        """From one triangle of the body's skin."""
        skin = body.shape.skin
        return cls(body, skin.vertices[skin.triangles[_patch(body, triangle, axis, is_cad)]], axis)

    @cached_property
    def corners(self) -> Array:
        """In the axis's frame."""
        return self.axis.local(self.in_model)

    @cached_property
    def _leaning(self) -> tuple[float, float]:
        """The mean parts of its normal that lie along the axis, and round it."""
        vectors, outward = area_vectors(self.corners), np.exp(1j * np.angle(across(self.corners.mean(1))))
        area = norm(vectors).sum()
        return np.abs(vectors[:, 2]).sum() / area, np.abs((across(vectors) / outward).imag).sum() / area

    @cached_property
    def _radii(self) -> tuple[float, float]:
        """The nearest point may lie on a side, or the face may cover the axis."""
        start = across(self.corners)
        side = np.roll(start, -1, axis=1) - start
        turning = (start.conj() * side).imag
        covers = ((turning > 0).all(1) | (turning < 0).all(1)).any()
        along = np.clip(-(start.conj() * side).real / np.maximum(np.abs(side) ** 2, 1e-300), 0, 1)
        return 0.0 if covers else float(np.abs(start + along * side).min()), float(np.abs(start).max())

    @cached_property
    def _arc(self) -> tuple[float, float] | None:
        """From its first angle to its last, or None where it counts as a whole ring."""
        angles = np.sort(np.degrees(np.angle(across(self.corners))).ravel() % 360)
        gaps = np.diff(angles, append=angles[0] + 360)
        is_ring = 360 - gaps.max() > _WHOLE_RING and (self._leaning[1] < _ROUND or gaps.max() < 180)
        if is_ring or self._radii[0] < _MARGIN:
            return None
        return float(np.floor(angles[(gaps.argmax() + 1) % len(angles)])), float(
            np.ceil(angles[gaps.argmax()])
        )

    @property
    def _ends(self) -> tuple[float, float]:
        return float(self.corners[..., 2].min()), float(self.corners[..., 2].max())

    @property
    def _is_flat(self) -> bool:
        return self._leaning[0] > _SQUARE

    @property
    def _is_turned(self) -> bool:
        return self._arc is None and self._leaning[1] < _ROUND and self._leaning[0] < _STEEPEST_SEAT

    def _own_axis(self) -> Axis | None:
        """That of the body's round face which has these triangles."""
        centres, size = self.in_model.mean(1), float(np.ptp(self.in_model.reshape(-1, 3), axis=0).max())
        tree = cKDTree(centres)
        for face in self.body.shape.round_faces:
            some = face.corners[:: 1 + len(face.corners) // _SAMPLES].mean(1)
            if (tree.query(some, distance_upper_bound=1e-6 * size)[0] < np.inf).any():
                return Axis.standard(face.point, unit(face.direction))
        return None

    def in_words(self, wording: Wording) -> str:
        """Where it lies."""
        # A bore's facets reach inside its true radius, which only their corners lie on.
        nearest = np.abs(across(self.corners)).min()
        radii = (nearest if self._radii[0] > 0.9 * nearest else self._radii[0]), self._radii[1]
        (start, end), (inner, outer) = (map(wording.size, own, (2, 2)) for own in (self._ends, radii))
        if self._is_flat:
            return f"A flat face at {start} {wording.unit('mm')}, from R{inner} to R{outer}"
        what = f"A round face of Ø{wording.size(2 * self._radii[1], 2)}" if self._is_turned else "A face"
        return f"{what} from {start} to {end} {wording.unit('mm')}"

    def uses(self, has_axis: bool, turns: bool) -> Json:
        """For each use that it suits, the value that a job takes."""
        own = self._own_axis()
        found: Json = {"axis": own.as_table()} if own else {}
        if not has_axis:
            return found
        (start, end), (inner, outer) = self._ends, self._radii
        middle = round((start + end) / 2, 4) + 0.0
        if self._is_turned:
            found["bearing"] = middle
        if turns and (self._is_flat or self._is_turned):
            found["plane"] = middle
        if turns:
            zone = {"from": start - _MARGIN, "to": end + _MARGIN}
            zone |= {"inner_radius": max(inner - _MARGIN, 0.0), "outer_radius": outer + _MARGIN}
            found["keep_out"] = {key: round(value, 2) for key, value in zone.items()} | (
                {"angles": list(self._arc)} if self._arc else {}
            )
        return found

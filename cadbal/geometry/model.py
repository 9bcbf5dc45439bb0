"""The neutral model that every reader returns: named bodies, in mm."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Protocol

import numpy as np

from cadbal.arrays import Array, bounds, chunks, cross, norm
from cadbal.dynamics.moments import Moments
from cadbal.errors import CadbalError
from cadbal.geometry.axis import transformed
from cadbal.geometry.element_mesh import ElementMesh

Colour = tuple[float, float, float]
CadFace = Any  # one of OCP's shapes, named here so that a mesh needs no CAD kernel
MOST_BODIES = 5_000
_UNMOVED = np.eye(4)


@dataclass(frozen=True, eq=False)
class Skin:
    """Outward-facing triangles (m, 3) over vertices (n, 3)."""

    vertices: Array
    triangles: Array

    @classmethod
    def loose(cls, corners: Array) -> "Skin":
        """From corners (m, 3, 3), with no vertex shared."""
        return cls(corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3))

    @classmethod
    def joined(cls, skins: list["Skin"]) -> "Skin":
        """All in one, with no vertices merged."""
        if len(skins) == 1:
            return skins[0]
        starts = np.cumsum([0] + [len(skin.vertices) for skin in skins])
        return cls(
            np.concatenate([skin.vertices for skin in skins]),
            np.concatenate([skin.triangles + start for skin, start in zip(skins, starts)]),
        )

    @property
    def corners(self) -> Array:
        """Each triangle's three points: (m, 3, 3)."""
        return self.vertices.take(self.triangles, axis=0)

    def ranges(self, values: Array) -> tuple[Array, Array]:
        """Each triangle's least and greatest, of a value at each vertex."""
        values, (low, high) = np.ascontiguousarray(values), np.empty((2, len(self.triangles)))
        for part in chunks(len(self.triangles)):
            own = values.take(self.triangles[part].T)
            own.min(0, out=low[part])
            own.max(0, out=high[part])
        return low, high

    def moved(self, matrix: Array) -> "Skin":
        """By a rigid 4 × 4 transform."""
        return Skin(transformed(self.vertices, matrix), self.triangles)


def area_vectors(corners: Array) -> Array:
    """Each triangle's normal times its area, from corners (m, 3, 3)."""
    return cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def gauss_points(corners: Array) -> Array:
    """Three points (m, 3, 3) on each triangle, over which the mean of a quadratic is exact."""
    return corners / 2 + corners.sum(1, keepdims=True) / 6


@dataclass(frozen=True, eq=False)
class RoundFace:
    """Part of a surface of revolution. `radius` is None unless it is a cylinder.

    `error` is how far the true axis may lie from the stated one: zero unless it was fitted.
    """

    point: Array
    direction: Array
    radius: float | None
    corners: Array
    error: float = 0.0
    thinning: float = 1.0  # how many of the face's triangles each of `corners` stands for

    @cached_property
    def area(self) -> float:
        """Of the whole face, though `corners` may be only a sample of it."""
        return float(norm(area_vectors(self.corners)).sum() * self.thinning)

    def moved(self, matrix: Array) -> "RoundFace":
        """By a rigid 4 × 4 transform."""
        return replace(
            self,
            point=transformed(self.point, matrix),
            direction=matrix[:3, :3] @ self.direction,
            corners=transformed(self.corners, matrix),
        )


class Shape(Protocol):
    """The geometry of one body: a B-rep solid, a closed mesh, or a set of finite elements."""

    @property
    def moments(self) -> Moments:
        """For unit density, in model coordinates."""

    @property
    def skin(self) -> Skin:
        """Triangles that are good enough to recognise and to draw, but not to weigh."""

    @property
    def slab_skins(self) -> list[tuple[float, Skin]]:
        """Skins whose weighted sum integrates like the true surface."""

    @property
    def round_faces(self) -> list[RoundFace]:
        """Its surfaces of revolution, as stated in the file or as fitted to its facets."""


def original(shape: Shape) -> tuple[Shape, Array]:
    """The shape that all instances of one solid share, and the 4 × 4 transform from it to this one."""
    return getattr(shape, "original", shape), getattr(shape, "placement", _UNMOVED)


def boxes(shapes: Sequence[Shape]) -> Array:
    """Two opposite corners (n, 2, 3) of a box round each shape. An instance's is not the smallest."""
    own = {shape: bounds(shape.skin.vertices) for shape in {original(shape)[0] for shape in shapes}}
    placed = (transformed(own[shape], placement) for shape, placement in map(original, shapes))
    return np.array([(corners.min(0), corners.max(0)) for corners in placed])


@dataclass(frozen=True, eq=False)
class Body:
    """One solid of a model. Its `density` is None until the file or the job gives one."""

    name: str
    shape: Shape
    density: float | None = None  # kg/mm³
    density_source: Literal["job", "weighed", "file", "assumed"] = "file"
    material: str = ""
    colour: Colour | None = None
    face_colours: tuple[tuple[CadFace, Colour], ...] = ()
    parents: tuple[tuple[int, str], ...] = ()  # the enclosing assemblies, each with a number of its own
    correction: bool = False  # added by cadbal
    placeholder: bool = False  # the file's material is the one that its CAD system gives a part with none
    other_densities: tuple[float, ...] = ()  # where its own is a guess, the farthest that it could be instead

    @property
    def moments(self) -> Moments:
        """With its density, in model coordinates."""
        assert self.density is not None, "densities are assigned before anything is measured"
        return self.shape.moments * self.density


@dataclass(frozen=True, eq=False)
class Model:
    """All that a file holds. An FE model also keeps its `mesh`, so that loads can go on it."""

    bodies: tuple[Body, ...]
    kind: Literal["cad", "surface-mesh", "fe-mesh"]
    sheets: tuple[tuple[str, CadFace], ...] = ()  # named surfaces with no mass, kept for writing
    mesh: ElementMesh | None = field(default=None, repr=False)
    is_sliced: bool = False  # it is a slicer's project, and so may be printed hollow


def refuse_too_many(bodies: int) -> None:
    """Call this before any of them is measured."""
    if bodies > MOST_BODIES:
        raise CadbalError(
            f"it holds {bodies:,} bodies, and the limit is {MOST_BODIES:,}. Export the rotor with its "
            "bearings alone, or leave out the fasteners.",
            code="over-limit",
        )

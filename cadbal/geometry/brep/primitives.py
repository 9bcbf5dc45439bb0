"""Simple solids in the axis's frame. Angles are in degrees."""

import cmath
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon
from OCP.BRepPrimAPI import BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Pnt, gp_Vec

from cadbal.errors import UnsoundGeometry
from cadbal.geometry.axis import Axis
from cadbal.geometry.brep.topology import TopoShape, moved
from cadbal.units import polar

_LEAST_SIZE = 1e-6  # mm or degrees; the kernel cannot tell points that are much nearer apart


def require_sizes(what: str, sizes: Sequence[float], places: Sequence[complex] = ()) -> None:
    """The kernel ends the process on a size that is not finite and positive, so none may reach it."""
    if not (all(_LEAST_SIZE <= size < math.inf for size in sizes) and all(map(cmath.isfinite, places))):
        raise UnsoundGeometry(
            f"A correction's {what} came out with no size, or at no place. Choose another plane or method."
        )


def _area(corners: Sequence[complex]) -> float:
    return abs(sum((a.conjugate() * b).imag for a, b in zip(corners, [*corners[1:], *corners[:1]]))) / 2


def _face(corners: Sequence[tuple[complex, float]]) -> TopoShape:
    polygon = BRepBuilderAPI_MakePolygon()
    for across, position in corners:
        polygon.Add(gp_Pnt(across.real, across.imag, position))
    polygon.Close()
    return BRepBuilderAPI_MakeFace(polygon.Wire(), True).Face()


def _revolved(profile: Sequence[tuple[float, float]], start: float, span: float) -> TopoShape:
    face = _face([(polar(radius, start), position) for radius, position in profile])
    return BRepPrimAPI_MakeRevol(face, gp_Ax1(gp_Pnt(), gp_Dir(0, 0, 1)), math.radians(span)).Shape()


def sector(inner: float, outer: float, angle: float, span: float, start: float, end: float) -> TopoShape:
    """Part of a ring, centred on `angle`, between two positions."""
    require_sizes(
        "sector",
        [outer - inner, inner + _LEAST_SIZE, span, 360 + 2 * _LEAST_SIZE - span, abs(end - start)],
        [angle],
    )
    return _revolved([(inner, start), (outer, start), (outer, end), (inner, end)], angle - span / 2, span)


def prism(outline: Sequence[complex], start: float, end: float) -> TopoShape:
    """A polygon of x + iy corners, drawn along the axis between two positions."""
    require_sizes("prism", [_area(outline), abs(end - start)])
    return BRepPrimAPI_MakePrism(
        _face([(corner, start) for corner in outline]), gp_Vec(0, 0, end - start)
    ).Shape()


def rod(centre: complex, diameter: float, start: float, end: float) -> TopoShape:
    """A cylinder parallel to the axis."""
    require_sizes("cylinder", [diameter, abs(end - start)], [centre])
    base = gp_Ax2(gp_Pnt(centre.real, centre.imag, min(start, end)), gp_Dir(0, 0, 1))
    return BRepPrimAPI_MakeCylinder(base, diameter / 2, abs(end - start)).Shape()


def turned(profile: Sequence[tuple[float, float]], origin: ArrayLike, direction: ArrayLike) -> TopoShape:
    """A closed profile of (radius, distance) points, turned about a line."""
    sizes = [_area([complex(*point) for point in profile]), float(np.linalg.norm(direction))]
    require_sizes(
        "turned part", [*sizes, *(radius + _LEAST_SIZE for radius, _ in profile)], np.ravel(origin).tolist()
    )
    return moved(_revolved(profile, 0.0, 360.0), Axis.through(origin, direction).to_model)

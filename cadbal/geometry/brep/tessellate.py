"""Triangles on a solid's faces, with the midpoints of their sides on the true surface."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepTools import BRepTools
from OCP.IMeshTools import IMeshTools_Parameters
from OCP.TopLoc import TopLoc_Location

from cadbal.arrays import Array, expand
from cadbal.errors import CadbalError
from cadbal.geometry.axis import transformed
from cadbal.geometry.brep.face import Face
from cadbal.geometry.brep.parametric import Curves
from cadbal.geometry.brep.topology import Location, TopoShape, compound, matrix_of
from cadbal.geometry.model import Skin
from cadbal.processes import CORES_ARE_BUSY

Triangulation = Any  # OCP's Poly_Triangulation
_MOST_TRIMS = 100  # on one cylinder


@dataclass(frozen=True, eq=False)
class Facets:
    """One face's triangles, with each vertex's surface parameters."""

    face: Face
    skin: Skin
    uv: Array
    triangulation: Triangulation
    location: Location


def _side_keys(start: Array, end: Array, count: int) -> Array:
    return np.minimum(start, end) * count + np.maximum(start, end)


def _edge_midpoints(meshed: list[Facets], count: int) -> tuple[Array, Array]:
    """The keys of the sides that lie along edges, and their midpoints on the edges' own curves."""
    curves, sizes, nodes, places, first = [], [], [], [], -1
    for facets in meshed:
        for trim in facets.face.trims:
            if (curve := trim.edge_curve) is None:
                continue
            polygon = BRep_Tool.PolygonOnTriangulation_s(trim.edge, facets.triangulation, facets.location)
            if polygon is None or not polygon.HasParameters():
                continue
            numbers = range(1, polygon.NbNodes() + 1)
            curves.append(curve)
            sizes.append(len(numbers))
            nodes += [first + polygon.Node(i) for i in numbers]
            places += [polygon.Parameter(i) for i in numbers]
        first += len(facets.uv)
    (which, step), node, t = expand(np.array(sizes, int)), np.array(nodes, int), np.array(places)
    ends = np.flatnonzero(step)
    points = Curves(curves, 3).at(which[ends], (t[ends - 1] + t[ends]) / 2)[0]
    return _side_keys(node[ends - 1], node[ends], count), points


def midpoints(meshed: list[Facets]) -> Array:
    """For each triangle of these faces in turn (m, 3, 3), the points midway from each corner to the next."""
    triangles = Skin.joined([facets.skin for facets in meshed]).triangles
    uv = np.concatenate([facets.uv for facets in meshed])
    count = len(uv)
    sides, side_of = np.unique(_side_keys(triangles, triangles[:, [1, 2, 0]], count), return_inverse=True)
    middle = (uv[sides // count] + uv[sides % count]) / 2
    by_face = np.split(middle, sides.searchsorted(np.cumsum([len(facets.uv) for facets in meshed]) * count))
    points = np.concatenate([facets.face.surface.at(*own.T)[0] for facets, own in zip(meshed, by_face)])
    keys, on_edges = _edge_midpoints(meshed, count)
    at = np.minimum(sides.searchsorted(keys), len(sides) - 1)
    found = sides[at] == keys
    points[at[found]] = on_edges[found]
    return points[side_of.reshape(-1, 3)]


def _facets(face: Face) -> Facets | None:
    location = TopLoc_Location()
    mesh = BRep_Tool.Triangulation_s(face.shape, location)
    if mesh is None or not mesh.NbTriangles():
        return None
    numbers = range(1, mesh.NbNodes() + 1)
    vertices = np.array([mesh.Node(i).Coord() for i in numbers])
    if not location.IsIdentity():
        vertices = transformed(vertices, matrix_of(location.Transformation()))
    triangles = np.array([mesh.Triangle(i).Get() for i in range(1, mesh.NbTriangles() + 1)]) - 1
    uv = np.array([mesh.UVNode(i).Coord() for i in numbers])
    return Facets(face, Skin(vertices, triangles[:, :: face.sign]), uv, mesh, location)


def _is_crowded(face: Face) -> bool:
    return face.surface.kind == "Cylinder" and len(face.trims) > _MOST_TRIMS


def _from_edges_alone(shape: TopoShape, deflection: float, angle: float) -> None:
    """OCCT's mesher for cylinders takes minutes on one with many grooves, and its plain one no time."""
    parameters = IMeshTools_Parameters()
    parameters.Deflection, parameters.Angle = deflection, angle
    parameters.InternalVerticesMode = parameters.ControlSurfaceDeflection = False
    BRepMesh_IncrementalMesh(shape, parameters)


def tessellate(solid: TopoShape, faces: list[Face], deflection: float, angle: float) -> list[Facets]:
    """Triangulate every face, to a deflection in mm and an angle in radians."""
    bounding = [face for face in faces if face.sign]
    crowded = [face.shape for face in bounding if _is_crowded(face)]
    rest = [face.shape for face in bounding if not _is_crowded(face)]
    threaded = not os.environ.get(CORES_ARE_BUSY)
    for finer in (1.0, 0.3):
        BRepTools.Clean_s(solid)
        if crowded:
            BRepMesh_IncrementalMesh(compound(rest), deflection * finer, False, angle * finer**0.5, threaded)
            _from_edges_alone(compound(crowded), deflection * finer, angle * finer**0.5)
        else:
            BRepMesh_IncrementalMesh(solid, deflection * finer, False, angle * finer**0.5, threaded)
        meshed = [facets for face in bounding if (facets := _facets(face))]
        if len(meshed) == len(bounding):
            break
    if not meshed:
        raise CadbalError(
            "A solid's faces cannot be triangulated. Heal the model and export it again.",
            code="untriangulated",
        )
    return meshed

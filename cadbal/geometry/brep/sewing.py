"""Sewing loose faces into solids."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Sewing
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.ShapeFix import ShapeFix_Solid
from OCP.TopAbs import TopAbs_FACE, TopAbs_IN, TopAbs_SHELL, TopAbs_VERTEX
from OCP.TopoDS import TopoDS, TopoDS_Builder, TopoDS_Solid

from cadbal.arrays import Array, alike
from cadbal.geometry.brep.topology import TopoShape, compound, edges, explore

_GAPS = (1e-6, 1e-4, 1e-3)  # of the root of the faces' area; each is tried until the faces close


@dataclass(frozen=True)
class Sewn:
    """The solids that loose faces close into, the sheets that are left, and the widest gap allowed."""

    solids: list[TopoShape]
    sheets: list[TopoShape]
    gap: float = 0.0


def area(shape: TopoShape) -> float:
    """Of all its faces, in mm²."""
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(shape, properties)
    return float(properties.Mass())


def mean_gap(solid: TopoShape) -> float:
    """How far the two faces at an edge may lie from it, on average over the edges' length."""
    own = [edge for edge in edges(solid) if not BRep_Tool.Degenerated_s(edge)]
    lengths = [_line(edge).Mass() for edge in own]
    return float(np.average([BRep_Tool.Tolerance_s(edge) for edge in own], weights=lengths)) if own else 0.0


def _line(edge: TopoShape) -> GProp_GProps:
    properties = GProp_GProps()
    BRepGProp.LinearProperties_s(edge, properties)
    return properties


def _extent(shape: TopoShape) -> float:
    box = Bnd_Box()
    BRepBndLib.AddOptimal_s(shape, box)
    return float(box.SquareExtent())


def _nested(closed: list[TopoShape]) -> list[TopoShape]:
    """Solids from closed shells. A shell inside another is a cavity in it."""
    filled = [ShapeFix_Solid().SolidFromShell(TopoDS.Shell(shell)) for shell in closed]
    found: list[TopoShape] = []
    for solid in sorted(filled, key=_extent, reverse=True) if len(filled) > 1 else filled:
        corners = [BRep_Tool.Pnt_s(TopoDS.Vertex(v)) for v in explore(solid, TopAbs_VERTEX)[:24]]
        for index, outer in enumerate(found):
            if all(BRepClass3d_SolidClassifier(outer, at, 1e-6).State() == TopAbs_IN for at in corners):
                found[index], builder = TopoDS_Solid(), TopoDS_Builder()
                builder.MakeSolid(found[index])
                for shell in (*explore(outer, TopAbs_SHELL), explore(solid, TopAbs_SHELL)[0].Reversed()):
                    builder.Add(found[index], shell)
                break
        else:
            found.append(solid)
    return found


def _edge_marks(loose: list[TopoShape]) -> Array:
    """For each use of an edge: its face's index, its centre and its length."""
    marks = []
    for index, face in enumerate(loose):
        for edge in (edge for edge in edges(face) if not BRep_Tool.Degenerated_s(edge)):
            line = _line(edge)
            marks.append((index, *line.CentreOfMass().Coord(), line.Mass()))
    return np.array(marks).reshape(-1, 5)


def _closed_runs(loose: list[TopoShape], marks: Array, gap: float) -> list[list[TopoShape]]:
    """Files list one solid's faces together, so a solid ends where each edge so far has been met twice."""
    open_edges = np.zeros(len(loose) + 1, int)
    for uses in alike(marks[:, 1:], np.array(gap)):
        owners = np.sort(marks[uses, 0].astype(int))
        np.add.at(open_edges, owners, (-1) ** np.arange(len(owners)))
    ends = [0, *(np.flatnonzero(np.cumsum(open_edges)[:-2] == 0) + 1).tolist(), len(loose)]
    return [loose[start:end] for start, end in pairwise(ends)]


def _shells(loose: list[TopoShape], gap: float) -> tuple[list[TopoShape], list[TopoShape]]:
    sewing = BRepBuilderAPI_Sewing(gap)
    for face in loose:
        sewing.Add(face)
    sewing.Perform()
    shape = sewing.SewedShape()
    shells = explore(shape, TopAbs_SHELL)
    sheets = [shell for shell in shells if not BRep_Tool.IsClosed_s(shell)]
    closed = [shell for shell in shells if BRep_Tool.IsClosed_s(shell)]
    return closed, sheets + explore(shape, TopAbs_FACE, TopAbs_SHELL)


def sewn(loose: list[TopoShape], tolerance: float | None = None) -> Sewn:
    """With no `tolerance`, the faces may be those of several solids that touch."""
    if tolerance:
        closed, sheets = _shells(loose, tolerance)
        return Sewn(_nested(closed), sheets, tolerance)
    size, tries = area(compound(loose)) ** 0.5, []
    marks = _edge_marks(loose)
    for gap in (share * size for share in _GAPS):
        runs = [_shells(run, gap) for run in _closed_runs(loose, marks, gap)]
        closed, sheets = ([shell for run in runs for shell in run[kind]] for kind in (0, 1))
        tries.append((closed, sheets, gap))
        # Faces of solids that touch can close the wrong way, unless each solid's edges were matched.
        if not sheets and len(closed) <= len(runs):
            break
    closed, sheets, gap = max(tries, key=lambda attempt: (not attempt[1], len(attempt[0])))
    return Sewn(_nested(closed), sheets, gap)

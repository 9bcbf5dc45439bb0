"""The peaks of a solved stress field, and how far each can be believed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cadbal.arrays import Array
from cadbal.fea import thresholds
from cadbal.geometry.element_mesh import ElementMesh, ElementSet, nodes_of
from cadbal.geometry.mesh.elements import ElementShape
from cadbal.job.materials import yield_strength

Place = Literal["sharp corner", "joint", "bearing", "point load", "plain metal"]


@dataclass(frozen=True, eq=False)
class Peak:
    """`stress` and `strength` are in MPa. `strength` is None where the body's material has none listed."""

    body: ElementSet
    point: Array
    stress: float
    strength: float | None
    place: Place

    def yield_speed(self, rpm: float) -> float | None:
        """Every load of the spin case grows with the square of the speed."""
        return rpm * (self.strength / self.stress) ** 0.5 if self.strength and self.stress else None


def _sharp_corners(mesh: ElementMesh) -> Array:
    from scipy.spatial import KDTree

    creases = ElementShape(mesh.points, mesh.blocks, 0.0).surface.creases
    ends = np.unique(creases.ends(creases.hollow_edges(thresholds.SHARP_CORNER)))
    return np.asarray(KDTree(mesh.points).query(creases.skin.vertices[ends])[1], int)


def _places(mesh: ElementMesh, marked: Mapping[Place, Array]) -> Array:
    """For each node, what disturbs the stress in any element that it belongs to."""
    places = np.full(len(mesh.points), "plain metal", object)
    corners = _sharp_corners(mesh)
    for place, nodes in {**marked, "sharp corner": corners}.items():
        for block in mesh.blocks:
            places[block.nodes[np.isin(block.nodes, nodes).any(1)]] = place
    for place, nodes in marked.items():  # what acts on a node itself outranks a corner that is only near
        places[np.setdiff1d(nodes, corners)] = place
    return places


def find_peaks(
    mesh: ElementMesh, stresses: Array, marked: Mapping[Place, Array], strength: float | None
) -> tuple[Peak, Peak | None]:
    """The node that is nearest to yielding, and the same among those in plain metal.

    `stresses` go with the mesh's points, and `marked` has the nodes that are tied, held or loaded.
    `strength` is the job's, for every body. Unless all have one, the greatest stress is the peak.
    """
    places, found = _places(mesh, marked), list[Peak]()
    for own in mesh.sets:
        nodes = nodes_of(own.blocks)
        for among in filter(len, (nodes, nodes[places[nodes] == "plain metal"])):
            at, limit = among[stresses[among].argmax()], strength or yield_strength(own.material)
            found.append(Peak(own, mesh.points[at], float(stresses[at]), limit, places[at]))
    all_known = all(peak.strength for peak in found)
    found.sort(key=lambda peak: -peak.stress / (peak.strength if all_known and peak.strength else 1))
    return found[0], next((peak for peak in found if peak.place == "plain metal"), None)

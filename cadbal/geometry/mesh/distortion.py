"""Finite elements that cannot be trusted as they stand: nodes out of order, and folded shapes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array, norm
from cadbal.geometry.cells import AS_BRICK, FAMILIES, jacobians, volume_rule, volume_samples
from cadbal.geometry.element_mesh import Block
from cadbal.geometry.mesh import thresholds

_SAMPLE = 200  # elements are enough to show the order that a whole block is written in


def _from_middles(points: Array, corners: Array, others: Array, family: str) -> tuple[Array, Array]:
    """How far `others` (n, edges, k) lie from the middle of each edge, and the edges' lengths."""
    ends = points[corners[:, np.array(FAMILIES[family].edges)]]
    return norm(points[others] - ends.mean(2, keepdims=True)), norm(ends[:, :, :1] - ends[:, :, 1:])


def _astray(points: Array, nodes: Array, family: str) -> Array:
    """For each element, how far its worst mid-side node is from its place, in lengths of that edge."""
    apart, lengths = _from_middles(points, nodes, nodes[:, FAMILIES[family].corners :, None], family)
    return (apart / np.maximum(lengths, 1e-6 * lengths.max(1, keepdims=True) + 1e-300)).max((1, 2))


def in_order(block: Block, points: Array) -> Block:
    """With the mid-side nodes matched to the edges by where they lie, and any face and centre nodes dropped.

    Exporters disagree on the order, even within one format. It is the block itself if nothing changes.
    """
    family = FAMILIES[block.family]
    if not block.quadratic:
        return block
    count, some = family.corners + len(family.edges), block.nodes[:: 1 + len(block.nodes) // _SAMPLE]
    order = np.arange(count)
    if np.median(_astray(points, some[:, order], block.family)) > thresholds.STRAY_NODE:
        apart, _ = _from_middles(points, some, some[:, None, family.corners :], block.family)
        nearest = np.r_[: family.corners, family.corners + apart.mean(0).argmin(1)]
        if np.median(_astray(points, some[:, nearest], block.family)) <= thresholds.STRAY_NODE:
            return Block(block.ids, block.nodes[:, nearest])
    return block if block.nodes.shape[1] == count else Block(block.ids, block.nodes[:, order])


@dataclass(frozen=True, eq=False)
class Distorted:
    """Elements with one fault, their centres (n, 3), and the volume of each that is in doubt."""

    fault: str
    ids: Array
    centres: Array
    volumes: Array


def _whole(nodes: Array) -> Array:
    return nodes[:, AS_BRICK.get(nodes.shape[1], slice(None))]


def _gauss_volumes(points: Array, nodes: Array) -> Array:
    weights, _, slopes = volume_rule(_whole(nodes).shape[1])
    return jacobians(points, _whole(nodes), slopes) * weights


def _found(fault: str, block: Block, chosen: Array, points: Array, volumes: Array) -> Distorted:
    return Distorted(fault, block.ids[chosen], points[block.nodes[chosen]].mean(1), volumes)


def _misshapen(block: Block, points: Array) -> list[Distorted]:
    corners, nodes = FAMILIES[block.family].corners, block.nodes
    astray = _astray(points, nodes, block.family) if block.quadratic else np.zeros(len(nodes))
    stray = np.flatnonzero(astray > thresholds.STRAY_NODE)
    bulge = _gauss_volumes(points, nodes[stray]) - _gauss_volumes(points, nodes[stray, :corners])
    # A straight tetrahedron has one Jacobian throughout.
    varies = (astray > thresholds.STRAIGHT_SIDE) | (block.family != "tetra")
    tried = np.flatnonzero(varies & (astray <= thresholds.STRAY_NODE))
    sampled = jacobians(points, _whole(nodes[tried]), volume_samples(_whole(nodes).shape[1]))
    folded = tried[sampled.min(1) < -thresholds.FOLDED * sampled.max(1)]
    inverted = np.maximum(-_gauss_volumes(points, nodes[folded]), 0)
    return [
        _found("have mid-side nodes far from their edges", block, stray, points, np.abs(bulge).sum(1)),
        _found("fold over, so that their Jacobian changes sign", block, folded, points, 2 * inverted.sum(1)),
    ]


def _tangled(blocks: Sequence[Block], outer: Sequence[Array], points: Array) -> list[Distorted]:
    """An outer face that comes twice has both its elements on one side. The smaller is in doubt."""
    twice = [faces[1:][(faces[1:] == faces[:-1]).all(1)] for faces in outer]
    doubled = {frozenset(face) for faces in twice for face in faces.tolist()}
    if not doubled:
        return []
    touched, smallest = np.concatenate(twice, axis=None), dict[frozenset[int], tuple[float, int, Array]]()
    for block in blocks:
        near = np.flatnonzero(np.isin(block.nodes, touched).sum(1) >= 3)
        faces = FAMILIES[block.family].face_nodes(block.quadratic)
        for row, volume in zip(near, np.abs(_gauss_volumes(points, block.nodes[near]).sum(1))):
            for face in doubled.intersection(frozenset(block.nodes[row, own].tolist()) for own in faces):
                if face not in smallest or volume < smallest[face][0]:
                    smallest[face] = volume, block.ids[row], points[block.nodes[row]].mean(0)
    volumes, ids, centres = map(np.array, zip(*{own[1]: own for own in smallest.values()}.values()))
    return [Distorted("lie inside their neighbours", ids, centres, 2 * volumes)]


def find_distorted(blocks: Sequence[Block], outer: Sequence[Array], points: Array) -> list[Distorted]:
    """Among one body's upright elements, whose outer faces are given. There is one entry for each fault."""
    found = [own for block in blocks for own in _misshapen(block, points)] + _tangled(blocks, outer, points)
    return [
        Distorted(fault, *map(np.concatenate, zip(*((d.ids, d.centres, d.volumes) for d in alike))))
        for fault in dict.fromkeys(own.fault for own in found if len(own.ids))
        for alike in [[own for own in found if own.fault == fault]]
    ]

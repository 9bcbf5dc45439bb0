"""From a file's elements to bodies: mending what is safe to mend, and refusing what cannot be weighed."""

from dataclasses import replace

import numpy as np

from cadbal.arrays import Array, cross, dot
from cadbal.errors import CadbalError
from cadbal.findings import Doubt, Reading
from cadbal.geometry.cells import FAMILIES
from cadbal.geometry.element_mesh import Block, ElementMesh, ElementSet
from cadbal.geometry.mesh import thresholds
from cadbal.geometry.mesh.distortion import in_order
from cadbal.geometry.mesh.elements import ElementShape
from cadbal.geometry.mesh.mend import resolution_of
from cadbal.geometry.model import Body, Model, refuse_too_many
from cadbal.job.materials import STEEL
from cadbal.notes import Notes


def _ordered(block: Block, points: Array, notes: Notes) -> Block:
    ordered, count = in_order(block, points), block.nodes.shape[1]
    if ordered.nodes.shape[1] < count:
        notes.assume(
            "The face and centre nodes of {family}{count} elements are left out.",
            code="extra-nodes-left-out",
            family=block.family,
            count=count,
        )
    elif ordered is not block:
        notes.warn(
            "The mid-side nodes of the {family}{count} elements are not in this format's order, and were "
            "matched to the edges by where they lie. A solver may misread the file.",
            code="nodes-reordered",
            family=block.family,
            count=count,
        )
    return ordered


def _upright(block: Block, points: Array) -> Block:
    """With every element's nodes in the order that gives it a positive volume."""
    family = FAMILIES[block.family]
    arms = points[block.nodes[:, : family.corners]] - points[block.nodes[:, :1]]
    volume = sum(
        dot(arms[:, face[0]], cross(arms[:, face[k]], arms[:, face[k + 1]]))
        for face in family.faces
        for k in range(1, len(face) - 1)
    )
    mirrored = block.nodes[:, family.mirrored(block.quadratic)]
    return Block(block.ids, np.where(np.asarray(volume)[:, None] < 0, mirrored, block.nodes).astype(np.int64))


def _each_once(sets: list[ElementSet], notes: Notes) -> list[ElementSet]:
    """Gmsh writes an element once for each group that holds it. Only the first is kept."""
    blocks = [block for element_set in sets for block in element_set.blocks]
    kept: dict[Block, Block] = {}
    for count in {block.nodes.shape[1] for block in blocks}:
        alike = [block for block in blocks if block.nodes.shape[1] == count]
        nodes = np.concatenate([block.nodes for block in alike])
        first = np.isin(
            np.arange(len(nodes)), np.unique(np.sort(nodes, axis=1), axis=0, return_index=True)[1]
        )
        for block, keep in zip(alike, np.split(first, np.cumsum([len(block.ids) for block in alike]))):
            if keep.any():
                kept[block] = Block(block.ids[keep], block.nodes[keep])
    if repeats := sum(len(block.ids) for block in blocks) - sum(len(block.ids) for block in kept.values()):
        notes.warn(
            "{repeats} element(s) repeat others on the same nodes, and are counted once.",
            code="repeated-elements",
            repeats=repeats,
        )
    return [
        replace(s, blocks=own) for s in sets if (own := [kept[block] for block in s.blocks if block in kept])
    ]


def _examine(name: str, density: float | None, shape: ElementShape, notes: Notes) -> None:
    volume = shape.moments.mass if len(shape.skin.triangles) else 0.0
    for own in shape.distorted:
        some = ", ".join(map(str, own.ids[:3])) + ", …" * (len(own.ids) > 3)
        found = f"{len(own.ids)} element(s) of '{name}' ({some}) {own.fault}"
        if own.volumes.sum() > thresholds.MOST_DISTORTED * volume:
            raise CadbalError(
                f"{found}, so it cannot be weighed. The mesh is too coarse there, or its nodes are in the "
                "wrong order. Mesh it again, or export it in another format.",
                code="too-distorted",
            )
        notes.warn(
            "{found}. The volume in doubt, {volume:.3g mm³}, is in the uncertainty.",
            code="distorted-elements",
            found=found,
            volume=own.volumes.sum(),
        )
    if not volume or not volume > 1e-9 * np.ptp(shape.skin.vertices, axis=0).max() ** 3:
        raise CadbalError(f"the elements of '{name}' enclose no volume.", code="no-volume")
    if (1 - thresholds.MOST_DISTORTED) * volume > np.ptp(shape.skin.vertices, axis=0).prod():
        raise CadbalError(
            f"the elements of '{name}' hold more than the box round them, so they lie in each other. Export "
            "the mesh in another format.",
            code="elements-overlap",
        )
    if shape.is_coarse:
        errors = shape.moments.errors * thresholds.COARSE_MARGIN * (density or STEEL.density)
        notes.warn(
            "The elements of '{name}' are coarse on its curved faces. A hole or a boss with four sides or "
            "fewer is taken as drawn, outside the uncertainty. Use second-order or finer elements, or STEP.",
            code="coarse-elements",
            doubt=Doubt(
                "Is the mesh exact as it is?",
                [Reading(errors=errors, in_model=True)],
                as_taken="It is",
                is_range=True,
                matters_to=("verdict",),
            ),
            name=name,
        )


def element_model(mesh: ElementMesh, notes: Notes) -> Model:
    """One body for each set of elements. Distorted elements are named, and refused if they matter."""
    if not np.isfinite(mesh.points).all() or np.abs(mesh.points).max() > 1e9:
        raise CadbalError("some nodes have coordinates that are not finite numbers.", code="not-finite")
    refuse_too_many(len(mesh.sets))
    sets = [
        replace(s, blocks=[_upright(_ordered(b, mesh.points, notes), mesh.points) for b in s.blocks])
        for s in mesh.sets
    ]
    sets = _each_once(sets, notes)
    resolution = resolution_of(mesh.points / mesh.scale) * mesh.scale
    shapes = [ElementShape(mesh.points, s.blocks, resolution) for s in sets]
    for element_set, shape in zip(sets, shapes):
        _examine(element_set.name, element_set.density, shape, notes)
    mesh = replace(mesh, sets=sets)
    if not any(block.family == "pyramid" for block in mesh.blocks):
        # Sets may be cut along any element faces, so only their union shows what is missing.
        whole = shapes[0] if len(sets) == 1 else ElementShape(mesh.points, mesh.blocks, resolution)
        if (pits := whole.pits) >= thresholds.FEWEST_PITS:
            raise CadbalError(
                f"the mesh has {pits} holes in the shape of pyramid elements, which its exporter left out. "
                "Gmsh does so in .mesh and .med files: save it as .msh.",
                code="pyramids-missing",
            )
    bodies = tuple(Body(s.name, shape, s.density, material=s.material) for s, shape in zip(sets, shapes))
    return Model(bodies, "fe-mesh", mesh=mesh)

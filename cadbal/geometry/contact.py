"""Which bodies overlap, and which touch."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from cadbal.arrays import Array, components
from cadbal.dynamics.moments import Moments
from cadbal.geometry.mesh.booleans import Manifold, manifold_moments, manifold_of
from cadbal.geometry.model import Body
from cadbal.geometry.part import Part
from cadbal.notes import Notes

# The work is bounded by counting it and not by the clock, so that a slow machine gives the same answer.
_EXACT_PAIRS, _EXACT_FACETS = 300, 600_000  # for true booleans; the facets judge the remaining pairs
_ALL_FACETS = 60_000_000  # summed over the pairs that are near each other
_SAG = 6e-3  # of a body's least radius of gyration: how far its facets may lie from its true faces
_LEAST_OVERLAP = 1e-5  # of the smaller body; less is the noise of a boolean
_SLIVER = 0.25  # of the sag: the facets of a close fit cross each other in slivers no thicker than this
_MOST_FACETS = 25_000  # beyond this a pair has free-form faces, on which OCCT's booleans can run for minutes


@dataclass(frozen=True, eq=False)
class Overlap:
    """The metal that two bodies, by their indices, both claim."""

    first: int
    second: int
    shared: Moments  # for unit density


@dataclass(frozen=True, eq=False)
class Contacts:
    """`cluster` gives like numbers to bodies that are joined by touching."""

    overlaps: list[Overlap]
    cluster: list[int]


def _exact_overlap(a: Body, b: Body) -> Moments | None:
    from cadbal.geometry.brep.booleans import common, volume_moments
    from cadbal.geometry.brep.shape import BrepShape

    if isinstance(a.shape, BrepShape) and isinstance(b.shape, BrepShape):
        return volume_moments(common(a.shape.solid, b.shape.solid))
    return None


def _near_pairs(bodies: Sequence[Body], sag: Array) -> Iterator[tuple[int, int]]:
    low, high = (np.array([pick(b.shape.skin.vertices, axis=0) for b in bodies]) for pick in (np.min, np.max))
    for i in range(len(bodies)):
        near = (np.maximum(low[i] - high[:i], low[:i] - high[i]) < (sag[:i] + sag[i])[:, None]).all(1)
        yield from ((i, j) for j in np.flatnonzero(near).tolist())


def find_contacts(part: Part, notes: Notes) -> Contacts:
    """Triangles find the suspects. Between B-reps, a boolean then tells a fit from an interference."""
    bodies = part.bodies
    if len(bodies) < 2 or part.model.kind == "fe-mesh":  # element sets share faces, and never volume
        return Contacts([], [0] * len(bodies))
    notes.progress("Checking for overlaps")
    volumes = [body.shape.moments for body in bodies]
    sag = _SAG * np.sqrt([abs(np.linalg.eigvalsh(volume.inertia)[0]) / volume.mass for volume in volumes])

    @cache
    def solid(index: int) -> Manifold | None:
        return manifold_of(bodies[index].shape.skin)

    overlaps: list[Overlap] = []
    exact: list[int] = []  # the facets of each pair that got a true boolean
    touching, searched = [], 0
    for i, j in _near_pairs(bodies, sag):
        a, b, slack = bodies[i], bodies[j], float(max(sag[i], sag[j]))
        facets = len(a.shape.skin.triangles) + len(b.shape.skin.triangles)
        if searched > _ALL_FACETS:
            notes.warn("There are too many bodies to check them all for overlaps.")
            return Contacts(overlaps, [0] * len(bodies))
        searched += facets + 1000  # the least that a pair costs
        least, first, second = _LEAST_OVERLAP * min(volumes[i].mass, volumes[j].mass), solid(i), solid(j)
        meshed = shared = None
        if first is not None and second is not None and (meshed := first ^ second).volume() <= least:
            touching += [(i, j)] * (first.min_gap(second, 2 * slack) <= slack)
            continue
        touching.append((i, j))
        affordable = facets <= _MOST_FACETS and len(exact) < _EXACT_PAIRS and sum(exact) < _EXACT_FACETS
        if part.model.kind == "cad" and affordable:
            shared = _exact_overlap(a, b)
            exact.append(facets)
        if shared is None and meshed is None:
            notes.warn(f"'{b.name}' and '{a.name}' could not be checked for overlap.")
        elif (
            shared is None
            and meshed is not None
            and 2 * meshed.volume() > _SLIVER * slack * meshed.surface_area()
        ):
            shared = manifold_moments(meshed)
        if shared is not None and shared.mass > least:
            overlaps.append(Overlap(j, i, shared))
    return Contacts(overlaps, components(len(bodies), *np.array(touching, int).reshape(-1, 2).T).tolist())


def overlap_error(part: Part, contacts: Contacts, notes: Notes) -> Moments:
    """Shared metal is counted in both bodies. This is no mass, but an error the size of that double count."""
    errors = []
    for overlap in contacts.overlaps:
        density = min(part.bodies[i].density or 0.0 for i in (overlap.first, overlap.second))
        errors.append(overlap.shared.matrix * density)
        if len(errors) <= 10:
            notes.warn(
                f"{part.label(overlap.first)} and {part.label(overlap.second)} overlap by "
                f"{overlap.shared.mass:.4g} mm³ ({overlap.shared.mass * density * 1e3:.3g} g), which "
                "is counted twice."
            )
    if len(errors) > 10:
        notes.warn(f"{len(errors) - 10} more pairs of bodies overlap.")
    return Moments(errors=np.sum(errors, axis=0)[None]) if errors else Moments()

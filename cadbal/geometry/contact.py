"""Which bodies overlap."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from cadbal.dynamics.moments import Moments
from cadbal.findings import Doubt, Reading
from cadbal.geometry.mesh.booleans import manifold_moments, manifold_of
from cadbal.geometry.model import Body, boxes, original
from cadbal.geometry.part import Part
from cadbal.notes import Notes
from cadbal.phrases import Phrase

# The work is bounded by counting it and not by the clock, so that a slow machine gives the same answer.
_EXACT_PAIRS, _EXACT_FACETS = 300, 600_000  # for true booleans; the facets judge the remaining pairs
_ALL_FACETS = 60_000_000  # summed over the pairs that are near each other
_SAG = 6e-3  # of a body's least radius of gyration: how far its facets may lie from its true faces
_LEAST_OVERLAP = 1e-5  # of the smaller body; less is the noise of a boolean
_LEAST_NAMED = 0.001  # g
_SLIVER = 0.25  # of the sag: the facets of a close fit cross each other in slivers no thicker than this
_MOST_FACETS = 25_000  # beyond this a pair has free-form faces, on which OCCT's booleans can run for minutes


@dataclass(frozen=True, eq=False)
class Overlap:
    """The metal that two bodies, by their indices, both claim."""

    first: int
    second: int
    shared: Moments  # for unit density


def _exact_overlap(a: Body, b: Body) -> Moments | None:
    from cadbal.geometry.brep.booleans import common, volume_moments
    from cadbal.geometry.brep.shape import BrepShape

    if isinstance(a.shape, BrepShape) and isinstance(b.shape, BrepShape):
        return volume_moments(common(a.shape.solid, b.shape.solid))
    return None


def _near_pairs(bodies: Sequence[Body]) -> Iterator[tuple[int, int]]:
    low, high = boxes([body.shape for body in bodies]).swapaxes(0, 1)
    for i in range(len(bodies)):
        near = (np.maximum(low[i] - high[:i], low[:i] - high[i]) < 0).all(1)
        yield from ((i, j) for j in np.flatnonzero(near).tolist())


def _unchecked(readings: Sequence[Reading]) -> Doubt:
    return Doubt(
        "Is the rotor free of overlaps?", readings, as_taken="It is", is_range=True, matters_to=("verdict",)
    )


class _Search:
    """Triangles find the suspects. Between B-reps, a boolean then tells a fit from an interference."""

    def __init__(self, is_cad: bool, notes: Notes) -> None:
        self.is_cad, self.notes, self.searched = is_cad, notes, 0
        self.exact: list[int] = []  # the facets of each pair that got a true boolean
        self.solid = cache(lambda shape: manifold_of(shape.skin))

    def shared(self, a: Body, b: Body) -> Moments | None:
        """The metal that both claim, for unit density."""
        volumes = [body.shape.moments for body in (a, b)]
        sag = _SAG * max(np.sqrt(abs(np.linalg.eigvalsh(v.inertia)[0]) / v.mass) for v in volumes)
        shapes, placements = zip(*(original(body.shape) for body in (a, b)))
        facets = sum(len(shape.skin.triangles) for shape in shapes)
        self.searched += facets + 1000  # the least that a pair costs
        least, meshed, shared = _LEAST_OVERLAP * min(volume.mass for volume in volumes), None, None
        first, second = map(self.solid, shapes)
        if first is not None and second is not None:
            meshed = first.transform(placements[0][:3]) ^ second.transform(placements[1][:3])
            if meshed.volume() <= least:
                return None
        if (
            self.is_cad
            and facets <= _MOST_FACETS
            and len(self.exact) < _EXACT_PAIRS
            and sum(self.exact) < _EXACT_FACETS
        ):
            shared = _exact_overlap(a, b)
            self.exact.append(facets)
        if shared is None and meshed is None:
            self.notes.warn(
                "'{name}' and '{other_name}' could not be checked for overlap.",
                code="overlap-unchecked",
                doubt=_unchecked(
                    [
                        Reading(
                            errors=min(a.moments, b.moments, key=lambda own: own.mass).matrix[None],
                            in_model=True,
                        )
                    ]
                ),
                name=b.name,
                other_name=a.name,
            )
        elif (
            shared is None
            and meshed is not None
            and 2 * meshed.volume() > _SLIVER * sag * meshed.surface_area()
        ):
            shared = manifold_moments(meshed)
        return shared if shared is not None and shared.mass > least else None


def find_overlaps(
    part: Part, notes: Notes, could_meet: Callable[[int, int], bool] | None = None
) -> list[Overlap]:
    """`could_meet` takes two indices in the model. Instances that lie alike to each other are tried once."""
    bodies = part.bodies
    if len(bodies) < 2 or part.model.kind == "fe-mesh":  # element sets share faces, and never volume
        return []
    notes.progress("Checking for overlaps")
    search, overlaps = _Search(part.model.kind == "cad", notes), []
    tried: dict[object, Moments | None] = {}
    for i, j in _near_pairs(bodies):
        if could_meet and not could_meet(part.chosen[i], part.chosen[j]):
            continue
        (first, placement), (second, other) = original(bodies[i].shape), original(bodies[j].shape)
        back = np.linalg.inv(placement)
        if (key := (first, second, (np.round(back @ other, 5) + 0.0).tobytes())) not in tried:
            if search.searched > _ALL_FACETS:
                notes.warn(
                    "There are too many bodies to check them all for overlaps.",
                    code="overlap-unchecked",
                    doubt=_unchecked([]),
                )
                break
            shared = search.shared(bodies[i], bodies[j])
            tried[key] = shared and shared.moved(back)
        if shared := tried[key]:
            overlaps.append(Overlap(j, i, shared.moved(placement)))
    return overlaps


def overlap_error(part: Part, overlaps: Sequence[Overlap], notes: Notes) -> Moments:
    """Shared metal is counted in both bodies. This is no mass, but an error the size of that double count."""
    errors = []
    for overlap in overlaps:
        density = min(part.bodies[i].density or 0.0 for i in (overlap.first, overlap.second))
        errors.append(overlap.shared.matrix * density)
        if len(errors) <= 10:
            volume, grams = overlap.shared.mass, overlap.shared.mass * density * 1e3
            size = (
                Phrase("{volume:.4g mm³} ({grams:.3g g})", volume=volume, grams=grams)
                if grams >= _LEAST_NAMED
                else f"less than {_LEAST_NAMED} g"
            )
            notes.warn(
                "{body} and {other_body} overlap by {size}, which is counted twice.",
                code="overlap",
                bodies=[part.chosen[overlap.first] + 1, part.chosen[overlap.second] + 1],
                body=part.label(overlap.first),
                other_body=part.label(overlap.second),
                size=size,
            )
    if len(errors) > 10:
        notes.warn("{count} more pairs of bodies overlap.", code="overlap", count=len(errors) - 10)
    return Moments(errors=np.sum(errors, axis=0)[None]) if errors else Moments()

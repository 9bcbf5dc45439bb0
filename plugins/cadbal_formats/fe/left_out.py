"""What a mesh may lack: elements that are no solids, and whatever a file that is cut short has lost."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cadbal.sdk.formats import Array, Doubt, Model, Notes, Reading, components, groups

_HEAVIEST = 7.85e-6  # kg/mm³, for solids whose density is not known yet
_SMALLEST_HOLLOW = 60  # triangles; a cavity with fewer is where elements are missing


class Uncounted(NamedTuple):
    """An element or a card with a `mass` in the file's unit. With no `nodes`, nothing shows where it is."""

    kind: str
    nodes: Sequence[int] = ()
    mass: float | None = None
    section: object = None


def tally(others: Sequence[Uncounted]) -> str:
    """Such as "CONM2 cards (2)"."""
    return ", ".join(f"{kind} ({count})" for kind, count in Counter(own.kind for own in others).most_common())


def _unit_mass(elements: Sequence[Array]) -> Array:
    """The moments of 1 kg, spread over points, beams or shells by their sizes."""

    def size(at: Array) -> float:
        corners = at[: 3 if len(at) == 6 else 4]
        area = np.cross(corners, np.roll(corners, -1, 0)).sum(0)
        return float(np.linalg.norm(area) or np.linalg.norm(np.ptp(at, axis=0)) or 1.0)

    sizes = np.array([size(at) for at in elements])
    places = np.array([[*at.mean(0), 1.0] for at in elements])
    return (places.T * sizes) @ places / sizes.sum()


def say_uncounted(
    others: Sequence[Uncounted],
    places: Sequence[Array | None],
    kilograms: float | None,
    model: Model,
    notes: Notes,
) -> None:
    """`places` are each one's nodes in mm. What has no known mass may weigh as much as the solids."""
    readings = []
    if all(at is not None for at in places):
        most = sum(body.shape.moments.mass * (body.density or _HEAVIEST) for body in model.bodies)
        known, unknown, first = np.zeros((4, 4)), [], dict[object, int]()
        for own, at in zip(others, places):
            if own.mass is not None and kilograms and at is not None:
                known += own.mass * kilograms * _unit_mass([at])
            else:
                unknown.append((own, at))
        pairs = [
            (index, first.setdefault((own.kind, own.section, node), index))
            for index, (own, _) in enumerate(unknown)
            for node in own.nodes
        ]
        labels = components(len(unknown), *np.array(pairs).T) if unknown else np.zeros(0, int)
        stretches = [
            most * _unit_mass([unknown[index][1] for index in own]) for own in groups(labels) if len(own)
        ]
        errors = np.reshape(stretches, (-1, 4, 4))
        readings = [Reading(known, errors, in_model=True)]
        readings += [Reading(known + errors.mean(0), in_model=True)] if stretches else []
    notes.warn(
        "These carry mass but are not counted: {elements}. Add what matters as [[mass]] entries.",
        code="mass-left-out",
        doubt=Doubt(
            "Does the rotor lack any mass?",
            readings,
            as_taken="No, or the job lists it",
            is_range=bool(readings and stretches),
        ),
        elements=tally(others),
    )


def is_ragged(model: Model) -> bool:
    """Whether a mesh has small cavities, or edges at which its elements only touch, as missing ones leave."""
    for body in model.bodies:
        skin = body.shape.skin
        corners = np.unique(skin.vertices, axis=0, return_inverse=True)[1].ravel()[skin.triangles]
        edges = np.sort(corners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
        sizes = np.bincount(components(int(corners.max()) + 1, *edges.T)[corners[:, 0]])
        has_cavity = len(sizes[sizes > 0]) > 1 and sizes[sizes > 0].min() < _SMALLEST_HOLLOW < sizes.max()
        if has_cavity or np.unique(edges @ [len(skin.vertices), 1], return_counts=True)[1].max() > 2:
            return True
    return False


def say_cut_short(sign: str, notes: Notes) -> None:
    """`sign` is the clause that shows it."""
    notes.warn(
        "The file may be cut short: {sign}. Copy or export it again.",
        code="may-be-cut-short",
        doubt=Doubt("Is the file whole?", as_taken="It is"),
        sign=sign,
    )

"""Where a model's solids may not show its mass: open surfaces, and a printed part's infill."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from cadbal.arrays import Array, norm
from cadbal.errors import CadbalError
from cadbal.findings import Doubt, Reading
from cadbal.geometry.flux import enclosed_moments
from cadbal.geometry.model import Body, CadFace, Model, Skin, area_vectors, boxes, gauss_points
from cadbal.notes import Notes

_THICKEST_SHEET, _SHEET_SHARE = 5.0, 0.2  # mm, and of its size: what a lone surface may stand for
_THINNEST_WALL = 0.4  # mm: one line of a usual nozzle
_TOUCHING = 0.01  # of a surface's size


def _of_surface(skin: Skin) -> Array:
    """Its moments, for 1 mm of thickness at unit density."""
    points = gauss_points(skin.corners).reshape(-1, 3)
    places = np.column_stack([points, np.ones(len(points))])
    return (places.T * np.repeat(norm(area_vectors(skin.corners)) / 3, 3)) @ places


def _enclosed(skin: Skin) -> list[Array]:
    """Of what it holds if its openings are capped, and of its convex hull."""
    from manifold3d import Manifold

    from cadbal.geometry.axis import translation
    from cadbal.geometry.mesh.booleans import manifold_moments

    corners = np.unique(skin.vertices.round(4), axis=0, return_inverse=True)[1].ravel()[skin.triangles]
    edges = np.sort(corners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    _, first, counts = np.unique(edges, axis=0, return_index=True, return_counts=True)
    rim = skin.corners.reshape(-1, 3)[first[counts == 1]]
    apex = (rim if len(rim) else skin.vertices).mean(0)
    capped = translation(apex) @ enclosed_moments(skin.vertices - apex, skin.triangles) @ translation(apex).T
    hull = Manifold.hull_points(skin.vertices)
    return [capped * np.sign(capped[3, 3]), *([manifold_moments(hull).matrix] if hull.volume() > 0 else [])]


def _doubt_sheet(name: str, sheet: CadFace, counted: Sequence[Body], notes: Notes) -> None:
    from cadbal.geometry.brep.shape import Sheet

    readings, is_beside, area = [], True, 0.0
    with suppress(CadbalError):  # one that cannot be triangulated could be anything
        skin = Sheet(sheet).skin
        low, high, size = (
            skin.vertices.min(0),
            skin.vertices.max(0),
            float(np.ptp(skin.vertices, axis=0).max()),
        )
        around = boxes([body.shape for body in counted])
        is_beside = bool(
            (np.maximum(around[:, 0] - high, low - around[:, 1]).max(1) <= _TOUCHING * size).any()
        )
        surface, density = _of_surface(skin), max(body.density or 0.0 for body in counted)
        ways = [surface * min(_THICKEST_SHEET, _SHEET_SHARE * size), *_enclosed(skin)]
        readings, area = [Reading(own * density, in_model=True) for own in ways], float(surface[3, 3])
    doubt = Doubt(
        f"Is '{name}' a body of the rotor?",
        readings,
        as_taken="No, it has no mass",
        subject=name,
        is_range=True,
    )
    notes.warn(
        "The open surface '{name}' ({area:.3g mm²}) has no volume, and is not counted. If it is a body that "
        "lacks a face, close it in CAD.",
        code="open-surface",
        doubt=doubt if is_beside else None,  # otherwise the rotor cannot carry it
        name=name,
        area=area,
    )


def doubt_uncounted(model: Model, counted: Sequence[Body], notes: Notes) -> None:
    """`counted` are the bodies that move, with their densities."""
    for name, sheet in model.sheets:
        _doubt_sheet(name, sheet, counted, notes)
    if model.is_sliced:
        changes = [
            (_of_surface(own.shape.skin) * _THINNEST_WALL - own.shape.moments.matrix) * (own.density or 0.0)
            for own in counted
        ]
        hollow = Reading(np.sum(changes, axis=0), in_model=True)
        notes.warn(
            "This is a slicer's project. Its parts are weighed as solid, whatever their infill.",
            code="infill",
            doubt=Doubt("Is it printed solid?", [hollow], as_taken="It is"),
        )

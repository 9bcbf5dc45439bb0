"""The axis of a part that has rotational symmetry, but no round face to show it."""

from itertools import combinations

import numpy as np

from cadbal.arrays import Array, norm, unit
from cadbal.dynamics.moments import Moments
from cadbal.geometry.axis import Axis, across
from cadbal.geometry.fitting import fit_circle
from cadbal.geometry.model import RoundFace, Skin, area_vectors, gauss_points
from cadbal.recognition import thresholds


def _enclosing_centre(points: Array) -> complex:
    """The centre of the smallest circle round points x + iy. At most three of them hold it in place."""
    held = points[[0, np.abs(points - points[0]).argmax()]]
    for _ in range(100):
        centres: list[tuple[complex, tuple[complex, ...]]] = [
            (sum(pair) / 2, pair) for pair in combinations(held, 2)
        ]
        centres += [(fit_circle(np.array(three))[0], three) for three in combinations(held, 3)]
        centre, holding = min(centres, key=lambda option: np.abs(held - option[0]).max())
        distances = np.abs(points - centre)
        if distances.max() <= np.abs(held - centre).max() * (1 + 1e-12):
            break
        held = np.r_[holding, points[distances.argmax()]]
    return complex(centre)


def _squared_up(direction: Array, vectors: Array) -> Array:
    """The normal of the flat faces nearly across a principal axis, which unbalance tilts."""
    along = vectors @ direction
    flat = np.abs(along) > thresholds.SQUARE_TO_AXIS * norm(vectors)
    if np.abs(along[flat]).sum() < thresholds.MARKED_STEP * norm(vectors).sum():
        return direction
    largest = np.argmax(np.abs(along) * flat)
    normal, flats = (
        unit(vectors[largest] * np.sign(along[largest])),
        vectors[flat] * np.sign(along[flat, None]),
    )
    # On a scan no two facets are quite parallel, and only all of them together show the face.
    is_exact = (
        norm(flats[norm(np.cross(unit(flats), normal)) < thresholds.PARALLEL]).sum()
        > thresholds.MARKED_STEP * norm(flats).sum()
    )
    return normal if is_exact else unit(flats.sum(0))


def _lopsidedness(skin: Skin, axis: Axis) -> float:
    """The first harmonic of the surface round the axis, which any rotational symmetry cancels."""
    corners = axis.local(skin.corners)
    points, areas = gauss_points(corners), norm(area_vectors(corners))[:, None]
    arm, height = across(points), points[..., 2] - np.average(points[..., 2].mean(1), weights=areas[:, 0])
    weights = [areas * weight for weight in (1, height, np.abs(arm) ** 2)]
    return max(abs((w * arm).sum()) / max(np.abs(w * arm).sum(), 1e-300) for w in weights)


def _repeats(outline: Array) -> bool:
    """Whether points x + iy reach equally far in three or more even directions, wherever one starts."""
    points = outline[np.abs(outline) > np.abs(outline).max() / 2]
    points, starts = points[:: 1 + len(points) // 20_000], np.exp(1j * np.linspace(0, 2 * np.pi, 23))
    reach = (points[:, None] * starts).real.max(0)
    turned = ((points[:, None] * starts * np.exp(2j * np.pi / folds)).real.max(0) for folds in (3, 4, 5, 7))
    return any(np.abs(own - reach).max() < thresholds.OUTLINE_NOISE * reach.max() for own in turned)


def symmetry_axis(skin: Skin, volume: Moments) -> RoundFace | None:
    """Through the middle of the outline, and not the centre of mass, which would hide the unbalance."""
    spreads, directions = np.linalg.eigh(volume.inertia)
    vectors, found = area_vectors(skin.corners), []
    for index, direction in enumerate(directions.T):
        frame = Axis.through(volume.centre, _squared_up(direction, vectors))
        outline = across(frame.local(skin.vertices))
        centre = _enclosing_centre(outline)
        # Facets' corners miss a curved tip by a little, and then the centre of mass is the better guess.
        is_noise = abs(centre) < thresholds.OUTLINE_NOISE * np.abs(outline).max()
        axis = Axis.standard(frame.place(0j if is_noise else centre, 0), frame.direction)
        others = np.delete(spreads, index)
        threefold = np.ptp(others) < thresholds.SYMMETRIC * others.max()
        # Many a bracket is nearly the same when it is turned half round, so that must be exact.
        most = thresholds.SYMMETRIC if threefold else thresholds.OUTLINE_NOISE
        if _repeats(outline - centre):
            threefold, most = True, thresholds.SYMMETRIC_OUTLINE
        if _lopsidedness(skin, axis) < most:
            found.append(
                (threefold, RoundFace(axis.point, axis.direction, None, skin.corners, abs(centre) * is_noise))
            )
    best = [face for threefold, face in found if threefold] or [face for _, face in found]
    return best[0] if len(best) == 1 else None

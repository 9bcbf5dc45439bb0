"""The axis of a scanned part. No few of its points show that, so it is fitted to every turned face at once.

The surface is cut into narrow rings. On a cylinder a ring's run-out says where the axis passes, and on a flat
face it says how the axis leans. One line is then fitted to all the rings that are round.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cadbal.arrays import Array, groups, norm
from cadbal.geometry.axis import Axis, across
from cadbal.geometry.mesh import thresholds
from cadbal.geometry.model import Skin, area_vectors


class FittedAxis(NamedTuple):
    """`shift` is how far it may lie from the true one at `position`, in mm, and `tilt` is in radians."""

    axis: Axis
    position: float
    shift: float
    tilt: float
    turned: float = 0.0  # the share of a scan that is round about it


class _Ring(NamedTuple):
    """Its `runout` is `terms` times the axis's offset and its lean. `noise` is that of each point."""

    terms: tuple[float, float]
    runout: complex
    error: float
    noise: float
    is_seat: bool
    points: int


def _runout(values: Array, along: Array, turns: Array) -> tuple[complex, float, float] | None:
    """The first harmonic, its error and the noise. Holes and keyways stand out, and are left out."""
    terms = np.column_stack([turns.real, turns.imag, np.ones(len(along)), along - along.mean()])
    kept = np.ones(len(along), bool)
    for _ in range(4):
        if len(np.unique(np.angle(turns[kept]) // (np.pi / 6))) < thresholds.FEWEST_SECTORS:
            return None
        fit = np.linalg.lstsq(terms[kept], values[kept], rcond=1e-6)[0]
        misses = np.abs(values - terms @ fit)
        noise = 1.48 * float(np.median(misses))
        kept = misses <= thresholds.STRAY_POINT * noise
    return complex(*fit[:2]), noise * np.sqrt(2 / len(values[kept])), noise


def _rings(points: Array, normals: Array) -> Iterator[_Ring]:
    """In the axis's frame."""
    arms, height = across(points), points[:, 2]
    radii, size = np.abs(arms), max(np.ptp(height), np.abs(arms).max())
    turns, width = arms / np.maximum(radii, 1e-300), size / thresholds.RINGS_ALONG
    is_round = np.abs((across(normals) * turns.conj()).real) > thresholds.FACING
    is_flat = np.abs(normals[:, 2]) > thresholds.FACING
    for chosen, values, along in ((is_round, radii, height), (is_flat, height, radii)):
        rows = np.flatnonzero(chosen & (radii > width))
        rows = rows[np.lexsort((values[rows], along[rows] // width))]
        is_new = (np.diff(along[rows] // width, prepend=-np.inf) != 0) | (
            np.diff(values[rows], prepend=0) > width / 2
        )
        for ring in (rows[own] for own in groups(np.cumsum(is_new)) if len(own) >= thresholds.FEWEST_SCANNED):
            if found := _runout(values[ring], along[ring], turns[ring]):
                radius, at = float(radii[ring].mean()), float(height[ring].mean())
                is_slim = radius < thresholds.SEAT_RADIUS * radii.max()
                yield _Ring(
                    (1.0, at) if chosen is is_round else (0.0, -radius),
                    *found,
                    chosen is is_flat or is_slim,
                    len(ring),
                )


def _line(rings: list[_Ring]) -> tuple[Array, Array] | None:
    """The offset and the lean, each as x + iy, and their covariance. Rings that lie off it are left out."""
    terms, runouts, errors = (np.array([own[key] for own in rings]) for key in range(3))
    kept = np.ones(len(rings), bool)
    for _ in range(5):
        if (
            kept.sum() < thresholds.FEWEST_RINGS
            or np.linalg.matrix_rank(weighted := terms[kept] / errors[kept, None]) < 2
        ):
            return None
        fit = np.linalg.lstsq(weighted, runouts[kept] / errors[kept], rcond=None)[0]
        misses = np.abs(runouts - terms @ fit) / errors
        scatter = max(float(np.median(misses)) / 1.18, 1.0)  # a scanner errs alike over whole patches
        kept = misses <= thresholds.STRAY_POINT * scatter
    return fit, np.linalg.inv(weighted.T @ weighted) * scatter**2


def _best_line(rings: list[_Ring]) -> tuple[Array, Array] | None:
    """A rim is evidence only if it agrees with the seats. Otherwise its run-out is the part's unbalance."""
    whole, seats = _line(rings), _line([own for own in rings if own.is_seat])
    if whole is None or seats is None:
        return whole
    return (
        whole
        if (np.abs(whole[0] - seats[0]) <= thresholds.STRAY_POINT * np.sqrt(np.diag(seats[1]))).all()
        else seats
    )


def _rough_axis(points: Array, normals: Array) -> Axis:
    """The line that most normals meet, as all of a turned face's do.

    A turn about it slides the surface in itself, so it is the motion that moves the points least along their
    normals. Holes, keyways and blades count for less in each pass.
    """
    centre, size = points.mean(0), points.std()
    rows, weights = np.hstack([np.cross((points - centre) / size, normals), normals]), np.ones(len(points))
    for _ in range(5):
        motion = np.linalg.eigh((rows.T * weights) @ rows)[1][:, 0]
        misses = np.abs(rows @ motion)
        weights = 1 / (1 + (misses / max(2 * float(np.median(misses)), 1e-12)) ** 2)
    if (turn := float(np.linalg.norm(motion[:3]))) < thresholds.LEAST_TURN:  # a prism slides along itself
        return Axis.standard(centre, motion[3:] / np.linalg.norm(motion[3:]))
    return Axis.standard(centre + size * np.cross(motion[:3], motion[3:]) / turn**2, motion[:3] / turn)


def _refined(points: Array, normals: Array, axis: Axis) -> FittedAxis | None:
    size = float(np.ptp(points, axis=0).max())
    for _ in range(3):
        rings = list(_rings(axis.local(points), normals @ axis.to_model[:3, :3]))
        least = float(np.quantile([own.noise for own in rings] or [0.0], 0.1))
        # Rougher ones are not round, and smoother ones are patches that were filled in and not measured.
        rings = [
            own
            for own in rings
            if least / thresholds.STRAY_POINT < own.noise < thresholds.STRAY_POINT * least
        ]
        is_noisy = thresholds.LEAST_NOISE * size <= least <= thresholds.MOST_NOISE * size
        if not is_noisy or (line := _best_line(rings)) is None:
            return None
        (offset, lean), covariance = line
        middle = -covariance[0, 1] / covariance[1, 1]  # where the offset is known best
        point = axis.place(offset + lean * middle, middle)
        direction = axis.to_model[:3, :3] @ np.array([lean.real, lean.imag, 1.0]) / np.hypot(abs(lean), 1)
        axis = Axis.standard(point, direction)
    shift, tilt = np.sqrt([covariance[0, 0] + covariance[0, 1] * middle, covariance[1, 1]])
    turned = sum(own.points for own in rings if abs(own.runout) < size / thresholds.RINGS_ALONG) / len(points)
    margin = thresholds.FIT_MARGIN
    return FittedAxis(axis, float(axis.local(point)[2]), margin * shift, margin * tilt, turned)


def scanned_axis(skin: Skin, recognised: Axis | None) -> FittedAxis | None:
    """None unless the mesh is dense and noisy, as only a scan is.

    A part that is mostly round about one line turns about that. Otherwise the `recognised` one is refined.
    """
    if len(skin.vertices) < thresholds.FEWEST_RINGS * thresholds.FEWEST_SCANNED:
        return None
    triangles = skin.triangles.ravel()
    vectors = np.repeat(area_vectors(skin.corners), 3, axis=0)
    sums = np.column_stack([np.bincount(triangles, own, len(skin.vertices)) for own in vectors.T])
    some = slice(None, None, 1 + len(sums) // thresholds.MOST_SCANNED)
    points, normals = skin.vertices[some], sums[some] / np.maximum(norm(sums[some]), 1e-300)[:, None]
    refined = _refined(points, normals, recognised) if recognised else None
    if refined and refined.turned >= thresholds.MOSTLY_TURNED:
        return refined
    own = _refined(points, normals, _rough_axis(points, normals))
    return own if own and own.turned >= thresholds.MOSTLY_TURNED else refined

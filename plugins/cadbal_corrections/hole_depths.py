"""How deep a hole can go at each angle, given the metal that is really there."""

from dataclasses import dataclass

import numpy as np

from cadbal.sdk.corrections import Array, Cloud, FaceMap, RimMap, clear_run, expand, least_in
from cadbal_corrections import thresholds

DEGREES = np.arange(360)
_COLUMNS = 720


@dataclass(frozen=True, eq=False)
class HoleRing:
    """Holes of one size round the part.

    `entry` is the radius and `deepest` the depth at each whole degree.
    """

    diameter: float
    entry: Array
    deepest: Array
    radial: bool


def _least_by_degree(angle: Array, reach: Array, values: Array) -> Array:
    """For each whole degree, the least value among the points whose reach, in degrees, comes near it."""
    first, last = np.round(angle - reach).astype(int), np.round(angle + reach).astype(int)
    point, step = expand(last - first + 1)
    return least_in((first[point] + step) % 360, values[point], 360)


def _padded(radius: float, spacing: float) -> float:
    """A true wall may lie between the cloud's points, or behind a facet."""
    return float(np.hypot(radius, thresholds.POINT_GAP * spacing) + thresholds.FACET_SAG * spacing)


class _Distances:
    """How far from a face the nearest point is, in each cell of a fine polar grid and in runs of cells."""

    def __init__(self, points: Cloud, position: float) -> None:
        self.step = points.spacing / 2
        rings = (points.radius / self.step).astype(int)
        distance = np.abs(points.z - position) - 0.5 * points.spacing * (
            np.abs(points.normal_z) < thresholds.LEVEL_NORMAL
        )
        cells = rings * _COLUMNS + np.round(points.angle * _COLUMNS / 360).astype(int) % _COLUMNS
        runs = [
            least_in(cells, distance, (rings.max(initial=0) + 1) * _COLUMNS)
            .astype(np.float32)
            .reshape(-1, _COLUMNS)
        ]
        while 2 ** len(runs) <= _COLUMNS:  # each table holds the least of twice as many columns as the last
            runs.append(np.minimum(runs[-1], np.roll(runs[-1], -(2 ** (len(runs) - 1)), axis=1)))
        self.runs = np.array(runs)

    def least(self, radius: float, reach: float) -> Array:
        """Within `reach` of the point at this radius, at each whole degree."""
        rings = np.arange(
            max(int((radius - reach) / self.step), 0),
            min(int((radius + reach) / self.step) + 1, self.runs.shape[1]),
        )
        r = np.clip(radius, rings * self.step + 1e-9, (rings + 1) * self.step)
        half = np.arccos(np.clip((r**2 + radius**2 - reach**2) / (2 * r * radius), -1, 1))
        # A hole may be made half a degree from where it was tried.
        half = np.minimum(np.round(half * _COLUMNS / (2 * np.pi)).astype(int) + 1, _COLUMNS // 2 - 1)[:, None]
        table, middles = np.log2(2 * half + 1).astype(int), DEGREES * (_COLUMNS // 360)
        ends = (middles - half) % _COLUMNS, (middles + half + 1 - 2**table) % _COLUMNS
        return (
            np.minimum(*(self.runs[table, rings[:, None], end] for end in ends))
            .min(0, initial=np.inf)
            .astype(float)
        )


class AxialProbe:
    """Holes into a flat face."""

    def __init__(self, face: FaceMap, greatest_depth: float) -> None:
        cloud = face.around.cloud
        near = np.abs(cloud.z - face.position) < greatest_depth
        self.face = face
        self.flat, self.behind, self.in_front = (
            _Distances(cloud[chosen], face.position)
            for chosen in (face.on_face, face.ahead(-face.side) & near, face.ahead(face.side) & near)
        )

    def ring(self, radius: float, diameter: float, wall: float, access: float) -> HoleRing:
        """`access` is the clear length that the tool needs in front of the face."""
        face, spacing = self.face, self.face.around.cloud.spacing
        metal = self.behind.least(radius, _padded(diameter / 2 + wall, spacing))
        seated = np.isfinite(self.flat.least(radius, max(diameter / 2, spacing)))
        free = self.in_front.least(radius, _padded(diameter / 2, spacing)) >= access
        if not (seated & free & (metal > spacing)).any():
            return HoleRing(diameter, np.full(360, radius), np.zeros(360), False)
        centres = radius * np.exp(1j * np.radians(DEGREES))
        allowed = clear_run(
            face.around.no_cutting,
            centres,
            face.position,
            -face.side,
            diameter / 2 + wall + thresholds.HALF_DEGREE * radius,
        )
        deepest = np.where(
            seated & free & (metal > spacing), np.minimum(np.round(metal, 4), allowed) - wall, 0
        )
        return HoleRing(diameter, np.full(360, radius), np.maximum(deepest, 0), False)


def radial_ring(rim: RimMap, diameter: float, wall: float) -> HoleRing:
    """Holes towards the axis, from the middle of a rim."""
    around = rim.around
    reach = _padded(diameter / 2 + wall, around.cloud.spacing)
    points = around.cloud[np.abs(around.cloud.z - rim.position) < reach]
    aside = np.sqrt(reach**2 - (points.z - rim.position) ** 2)
    half = np.degrees(np.arcsin(np.minimum(aside / np.maximum(points.radius, 1e-9), 1)))
    facing = points.outwardness > thresholds.DRILL_SLOPE

    def farthest(chosen: Array, spread: Array) -> Array:
        return np.maximum(-_least_by_degree(points.angle[chosen], spread[chosen], -points.radius[chosen]), 0)

    central = facing & (
        np.abs(points.z - rim.position) < max(around.cloud.spacing, thresholds.DRILL_TIP * diameter)
    )
    entry = farthest(central, np.degrees(around.cloud.spacing / np.maximum(points.radius, 1e-9)))
    floor = np.maximum(
        farthest(~facing, half) + wall + 0.5 * around.cloud.spacing, thresholds.RADIAL_FLOOR * entry
    )
    radii = np.linspace(0, 1, 80)[:, None] * entry
    for zone in around.no_cutting:
        if zone.overlaps(rim.position - diameter / 2 - wall, rim.position + diameter / 2 + wall):
            inside = zone.covers(radii * np.exp(1j * np.radians(DEGREES)), diameter / 2 + wall)
            floor = np.maximum(floor, np.where(inside, radii + entry / 79, 0).max(0))
    level = farthest(facing, half) < entry + thresholds.LEVEL_ENTRY * diameter
    return HoleRing(diameter, entry, np.where(level, np.maximum(entry - floor, 0), 0), True)

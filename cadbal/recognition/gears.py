"""Toothed wheels, and the pairs of them that mesh."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import numpy as np

from cadbal.arrays import cross, norm
from cadbal.geometry.axis import Axis, transformed
from cadbal.geometry.model import Shape, Skin, original
from cadbal.geometry.sections import section_edges
from cadbal.geometry.sweep import sweep
from cadbal.recognition import thresholds
from cadbal.recognition.pieces import skin_about
from cadbal.recognition.solids import Solids


@dataclass(frozen=True, eq=False)
class Wheel:
    """A rim of one body, whose middle is the origin of its `axis`. A smooth one has no `teeth`."""

    body: int
    axis: Axis
    width: float
    root: float
    tip: float
    teeth: int = 0

    @property
    def is_inner(self) -> bool:
        """Whether its teeth point inwards."""
        return self.tip < self.root

    def beside(self, other: "Wheel") -> float | None:
        """The distance between their axes, if they are parallel and the two lie in one plane."""
        step = other.axis.point - self.axis.point
        is_parallel = norm(cross(self.axis.direction, other.axis.direction)) < thresholds.MATED_TILT
        overlap = (self.width + other.width) / 2 - abs(step @ self.axis.direction)
        is_level = overlap > thresholds.SHORTEST_FIT * min(self.width, other.width)
        return float(norm(cross(step, self.axis.direction))) if is_parallel and is_level else None


@dataclass(frozen=True, eq=False)
class Drive:
    """Two wheels that turn each other: as `kind` says, or "angle" for gears whose axes are not parallel."""

    kind: Literal["gear", "inner gear", "belt", "angle"]
    wheels: tuple[Wheel, Wheel]
    radii: tuple[float, float]
    belt: tuple[int, ...] = ()  # its bodies


def count_teeth(skin: Skin, position: float, radius: float) -> int:
    """How many even teeth a circle about the z axis cuts, or 0."""
    _, p, q = section_edges(skin, np.array([position]))
    rising = (np.abs(p) < radius) & (np.abs(q) >= radius)
    if rising.sum() < thresholds.FEWEST_TEETH:
        return 0
    p, q = p[rising], q[rising]
    angles = np.sort(np.angle(p + (q - p) * (radius - np.abs(p)) / (np.abs(q) - np.abs(p))))
    pitches = np.diff(angles, append=angles[0] + 2 * np.pi)
    return len(angles) * bool(np.ptp(pitches) < thresholds.EVEN_TEETH * pitches.mean())


def _toothed_rims(skin: Skin) -> Iterator[tuple[float, float, float, float, int]]:
    """The start, end, root, tip and number of each row of teeth. Slices of one helical row are joined."""
    rings, rows = sweep(skin), list[list[float]]()
    for index in np.flatnonzero(~rings.whole & (rings.inner > thresholds.TOOTH_ROOT * rings.outer)):
        start, end, inner, outer = (own[index] for own in (rings.low, rings.high, rings.inner, rings.outer))
        there = (rings.low < (middle := (start + end) / 2)) & (middle < rings.high)
        is_outer, is_inner = outer >= rings.outer[there].max(), inner <= rings.inner[there].min()
        if (is_outer or is_inner) and (
            teeth := count_teeth(skin, middle + (end - start) / 77, (inner + outer) / 2)
        ):
            if rows and rows[-1][4] == teeth and np.isclose(rows[-1][1], start):
                rows[-1][1] = end
            else:
                rows.append([start, end, *((inner, outer) if is_outer else (outer, inner)), teeth])
    yield from ((start, end, root, tip, int(teeth)) for start, end, root, tip, teeth in rows)


def toothed_wheels(solids: Solids, numbers: Collection[int]) -> list[Wheel]:
    """Each solid is searched once, about the lines that it could turn about."""
    known, found = dict[Shape, tuple[list[Wheel], np.ndarray]](), []
    for number in numbers:
        shape, placement = original(solids.bodies[number].shape)
        if shape not in known:
            rims = (
                Wheel(
                    number,
                    replace(axis, point=axis.place(0j, (start + end) / 2)),
                    end - start,
                    root,
                    tip,
                    teeth,
                )
                for axis, _ in solids.own_lines(number)
                for start, end, root, tip, teeth in _toothed_rims(skin_about(solids.bodies[number], axis))
            )
            known[shape] = list(rims), np.linalg.inv(placement)
        move = placement @ known[shape][1]
        for own in known[shape][0]:
            axis = Axis.through(transformed(own.axis.point, move), move[:3, :3] @ own.axis.direction)
            found.append(replace(own, body=number, axis=axis))
    return found


def _meshing(first: Wheel, second: Wheel, distance: float) -> Drive | None:
    """Their pitch circles, which the teeth and the distance give, must lie about where the teeth are."""
    if second.is_inner:
        first, second = second, first
    teeth = first.teeth + second.teeth * (-1 if first.is_inner else 1)
    if second.is_inner or teeth <= 0:
        return None
    radii = distance * first.teeth / teeth, distance * second.teeth / teeth
    overlap = distance + second.tip - first.tip if first.is_inner else first.tip + second.tip - distance
    is_near = all(
        abs(radius - (own.tip + own.root) / 2) < abs(own.tip - own.root)
        for own, radius in zip((first, second), radii)
    )
    return (
        Drive("inner gear" if first.is_inner else "gear", (first, second), radii)
        if overlap > 0 and is_near
        else None
    )


def _meet_at_an_angle(first: Wheel, second: Wheel) -> bool:
    """Whether the two rings of teeth come within a tooth's depth of each other."""
    if (
        norm(cross(first.axis.direction, second.axis.direction)) < thresholds.MATED_TILT
        or first.is_inner
        or second.is_inner
    ):
        return False
    ring = first.axis.places(
        (first.root + first.tip) / 2 * np.exp(1j * np.radians(np.arange(360))), np.zeros(1)
    )
    local = second.axis.local(ring)
    gaps = np.hypot(np.hypot(local[:, 0], local[:, 1]) - (second.root + second.tip) / 2, local[:, 2])
    pitches = [(own.root + own.tip) / own.teeth for own in (first, second)]
    return bool(
        gaps.min() < first.tip - first.root and np.isclose(pitches[0], pitches[1], thresholds.EVEN_TEETH)
    )


def find_meshes(wheels: Collection[Wheel]) -> list[Drive]:
    """One for each pair of bodies."""
    found: dict[tuple[int, int], Drive] = {}
    for first, second in combinations(wheels, 2):
        if first.body == second.body or norm(first.axis.point - second.axis.point) > 2 * (
            first.tip + second.tip
        ):
            continue
        if (distance := first.beside(second)) is not None:
            drive = _meshing(first, second, distance)
        else:
            drive = (
                Drive("angle", (first, second), (first.teeth, second.teeth))
                if _meet_at_an_angle(first, second)
                else None
            )
        if drive:
            found.setdefault((first.body, second.body), drive)
    return list(found.values())


def planets(meshes: Collection[Drive]) -> set[int]:
    """The wheels that mesh inside one gear, and outside another on the same axis."""
    found = set()
    for ring, planet in (own.wheels for own in meshes if own.kind == "inner gear"):
        for pair in (own.wheels for own in meshes if own.kind == "gear"):
            for own, sun in (pair, pair[::-1]):
                apart = norm(cross(sun.axis.point - ring.axis.point, ring.axis.direction))
                if own.body == planet.body and apart < thresholds.IN_LINE * sun.tip:
                    found.add(planet.body)
    return found

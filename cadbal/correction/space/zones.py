"""Zones in which nothing may be added, or nothing cut."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array
from cadbal.correction import thresholds
from cadbal.correction.space.cloud import Cloud
from cadbal.recognition.features import Features
from cadbal.recognition.lines import Cylinder


@dataclass(frozen=True)
class Zone:
    """A ring, or an arc of one, about `centre` and between two positions."""

    name: str
    start: float
    end: float
    inner: float = 0.0
    outer: float = np.inf
    centre: complex = 0j
    arc: tuple[float, float] | None = None  # a first angle and a width
    is_bearing: bool = False

    def covers(self, across: Array, margin: Array | float) -> Array:
        """Whether discs of radius `margin` about these points reach into the zone's outline."""
        arm = across - self.centre
        radius = np.abs(arm)
        within = (radius + margin > self.inner) & (radius - margin < self.outer)
        if self.arc is None:
            return within
        slack = np.degrees(np.arcsin(np.minimum(margin / np.maximum(radius, 1e-12), 1))) + 90 * (
            radius < margin
        )
        return within & ((np.degrees(np.angle(arm)) - self.arc[0] + slack) % 360 <= self.arc[1] + 2 * slack)

    def overlaps(self, start: float, end: float) -> bool:
        """Along the axis. To touch at an end is not to overlap."""
        return min(self.end, end) - max(self.start, start) > 1e-4


def clear_run(
    zones: Sequence[Zone], across: Array, start: float, direction: int, margin: Array | float
) -> Array:
    """How far one can go along the axis from each point before entering a zone."""
    run = np.full(across.shape, np.inf)
    for zone in zones:
        near, far = sorted((direction * (zone.start - start), direction * (zone.end - start)))
        if far > 1e-4:
            run = np.where(zone.covers(across, margin), np.minimum(run, max(near, 0.0)), run)
    return run


def _bearing_zones(features: Features, bearings: Sequence[float], given: bool) -> list[Zone]:
    """Where the bearings were only guessed, what is kept free is the middle of their journal."""
    zones = []
    for at in bearings:
        seat = next((j for j in features.journals if j.start <= at <= j.end), None)
        half = (
            min(seat.length * thresholds.BEARING_HALF_WIDTH, seat.radius)
            if seat
            else thresholds.BARE_BEARING_HALF_WIDTH * features.radius
        )
        middle = seat.middle if seat and not given and features.webs else at
        zones.append(Zone(f"the bearing at {at:g} mm", middle - half, middle + half, is_bearing=True))
    return zones


def rod_paths(features: Features, has_rods: bool) -> list[Cylinder]:
    """The pins that carry rods. With no engine, a stub that stands free at one end may be only a boss."""
    pins = [pin.cylinder for pin in features.pins if pin.cylinder.convex]
    return [pin for pin in pins if has_rods or (features.journals and pin.shoulders == 2)]


def no_adding(features: Features, bearings: Sequence[float], given: bool, has_rods: bool) -> list[Zone]:
    """Bearings, the mains between webs, and the paths of the rods."""
    zones = _bearing_zones(features, bearings, given)
    if pins := rod_paths(features, has_rods):
        zones += [
            Zone(f"the rod's path at the crankpin at {pin.middle:g} mm", pin.start, pin.end) for pin in pins
        ]
        inner = [j for j in features.journals if pins[0].middle < j.middle < pins[-1].middle]
        zones += [Zone(f"the main journal at {j.middle:g} mm", j.start, j.end) for j in inner]
    return zones


def no_cutting(features: Features, bearings: Sequence[float]) -> list[Zone]:
    """Bearings, journals, bores, and each pin or main with the metal that carries it through its webs."""
    zones = _bearing_zones(features, bearings, True)
    seats = [
        ("journal", j, 0j) for j in features.journals if j.radius < thresholds.SLIM_SEAT * features.radius
    ]
    seats += [
        ("bore", bore, 0j) for bore in features.bores if bore.radius < thresholds.SLIM_BORE * features.radius
    ]
    seats += [("crankpin", pin.cylinder, pin.centre) for pin in features.pins]
    for name, seat, centre in seats:
        start = next((low for low, high in features.webs if high == seat.start), seat.start)
        end = next((high for low, high in features.webs if low == seat.end), seat.end)
        zones.append(Zone(f"the {name} at {seat.middle:g} mm", start, end, 0.0, seat.radius, centre))
    return zones


def swept_envelope(housing: Cloud, start: float, end: float, clearance: float) -> list[Zone]:
    """Where a turning part would strike a housing: beyond its least radius at each position."""
    edges = np.linspace(start, end, 161)
    slot = np.searchsorted(edges, housing.z) - 1
    least = np.full(len(edges) + 1, np.inf)
    np.minimum.at(least, slot + 1, housing.radius)
    reach = clearance + housing.spacing / 2
    return [
        Zone("the envelope", low - reach, high + reach, max(radius - clearance, 0.0))
        for low, high, radius in zip(edges, edges[1:], least[1:])
        if np.isfinite(radius)
    ]

"""Zones in which nothing may be added, or nothing cut."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array

_STEPS = 48  # along a ray, in search of a zone that is not a plain ring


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
    joins: tuple[complex, float] | None = None  # a second disc; the zone is both, and all between them
    outline_only: bool = False  # work along the axis may enter it

    def covers(self, across: Array, margin: Array | float) -> Array:
        """Whether discs of radius `margin` about these points reach into the zone's outline."""
        arm, outer = across - self.centre, self.outer
        if self.joins:
            span = self.joins[0] - self.centre
            slope = np.clip((self.joins[1] - outer) / abs(span), -0.999, 0.999)
            local = arm / span
            part = np.clip(local.real + np.abs(local.imag) * slope / np.sqrt(1 - slope**2), 0, 1)
            arm, outer = arm - part * span, outer + part * (self.joins[1] - outer)
        radius = np.abs(arm)
        within = ((radius + margin > self.inner) | (self.inner <= 0)) & (radius - margin < outer)
        if self.arc is None:
            return within
        slack = np.degrees(np.arcsin(np.clip(margin / np.maximum(radius, 1e-12), -1, 1))) + 90 * (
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
        if far > 1e-4 and not zone.outline_only and near < run.max(initial=0):
            run = np.where(zone.covers(across, margin), np.minimum(run, max(near, 0.0)), run)
    return run


def radial_run(
    zones: Sequence[Zone], outline: Array, start: float, end: float, to: float, margin: float
) -> Array:
    """How far each ray gets from `outline` towards the radius `to`, outside the zones in this stretch."""
    turns = np.exp(2j * np.pi * (np.arange(len(outline)) + 0.5) / len(outline))
    outward, share = to > outline, np.ones(len(outline))
    steps, way = np.linspace(0, 1, _STEPS + 1)[:, None], np.where(to == outline, 1e-9, to - outline)
    for zone in (zone for zone in zones if zone.overlaps(start, end)):
        if zone.centre or zone.arc or zone.joins:
            inside = zone.covers((outline + steps * way) * turns, margin)
            share = np.minimum(share, np.where(inside.any(0), (inside.argmax(0) - 1) / _STEPS, 1))
        else:  # a ring about the axis is met at a radius that is known exactly
            inner, outer = zone.inner - margin, zone.outer + margin
            ahead = np.where(outward, outer > outline, inner < outline)
            share = np.minimum(share, np.where(ahead, (np.where(outward, inner, outer) - outline) / way, 1))
    return outline + np.maximum(share, 0) * (to - outline)

"""Belts and chains between two shafts, and smooth wheels that roll on each other."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np

from cadbal.geometry.axis import Axis
from cadbal.recognition import thresholds
from cadbal.recognition.gears import Drive, Wheel
from cadbal.recognition.pieces import Piece
from cadbal.recognition.solids import is_parallel
from cadbal.recognition.touching import Touching

_ALONG = np.linspace(0.3, 0.7, 9)[:, None, None]  # of a strand, clear of both pulleys
_LEVELS = np.linspace(-0.45, 0.45, 9)  # of a wheel's width
_MOST_TEETH = 200


def rims(pieces: Sequence[Piece], axis: Axis, toothed: Collection[Wheel]) -> list[Wheel]:
    """The widest places of a shaft's round bodies. A pulley's groove is one with its flanges."""
    found = [
        own
        for own in toothed
        if not own.is_inner
        and is_parallel(own.axis, axis)
        and any(own.body in p.numbers and p.offset < thresholds.LOPSIDED for p in pieces)
    ]
    for piece in (
        own for own in pieces if len(own.numbers) == 1 and all(own.numbers[0] != w.body for w in found)
    ):
        rings = piece.sweep
        wide = rings.whole & (rings.outer > thresholds.GROOVE_ROOT * piece.reach)
        if wide.any() and piece.offset < thresholds.LOPSIDED:
            start, end = rings.low[wide].min(), rings.high[wide].max()
            middle = replace(axis, point=axis.place(0j, (start + end) / 2))
            found.append(Wheel(piece.numbers[0], middle, end - start, *[rings.outer[wide].max()] * 2))
    return found


def _wrapped(
    touching: Touching, wheel: Wheel, other: Wheel, moving: Collection[int]
) -> tuple[float, float] | None:
    """The least and the greatest radius of what lies thinly against a wheel's far side."""
    near = [n for n in touching.solids.meeting(*touching.solids.box(wheel.body)) if n not in moving]
    near = [
        n
        for n in near
        if touching.solids.volume(n) / touching.surface(n).area < thresholds.THICKEST_BELT * wheel.tip
    ]
    if not (
        near := [
            n
            for n, at in zip(near, wheel.axis.across(touching.solids.centres[near]))
            if abs(at) > thresholds.BELT_ROOT * wheel.tip
        ]
    ):
        return None
    step = wheel.axis.local(other.axis.point)
    ways = -np.exp(1j * (np.arctan2(step[1], step[0]) + np.linspace(-0.4, 0.4, 5)))[:, None]
    radii = wheel.tip * np.linspace(thresholds.BELT_ROOT, 1.5, 1200)
    points = wheel.axis.places(ways * radii, wheel.width * _LEVELS[:, None, None])
    found = {number: own for number in near if (own := touching.contains(number, points)).any()}
    spans = [radii[own.any((0, 1))][[0, -1]] for own in found.values()]
    spans = [
        own
        for own in spans
        if own[0] < wheel.tip * (1 + thresholds.CLEARANCE) and own[1] < radii[-1] and own[0] > radii[0]
    ]
    return (min(own[0] for own in spans), max(own[1] for own in spans)) if spans else None


def _belt(touching: Touching, first: Wheel, second: Wheel, moving: Collection[int]) -> Drive | None:
    """Metal must wrap both wheels, and run along one of the tangents between them."""
    if not (
        (on_first := _wrapped(touching, first, second, moving))
        and (on_second := _wrapped(touching, second, first, moving))
    ):
        return None
    step = first.axis.local(second.axis.point)
    span, (near, far) = complex(*step[:2]), (np.linspace(*own, 15) for own in (on_first, on_second))
    sine = (near.mean() - far.mean()) / abs(span)
    normals = span / abs(span) * (sine + 1j * np.sqrt(1 - sine**2) * np.array([[1], [-1]]))
    places = (1 - _ALONG) * near * normals + _ALONG * (span + far * normals)
    heights = _ALONG * step[2] + min(first.width, second.width) * _LEVELS[:, None, None, None]
    found = {
        n: own for n, own in touching.holders(first.axis.places(places, heights)).items() if n not in moving
    }
    if not found or np.any([*found.values()], axis=0).any((0, 3)).mean(0).max() < thresholds.WHOLE_STRAND:
        return None
    inside = first.axis.places(
        _ALONG.ravel() * span, _ALONG.ravel() * step[2] + heights[:, 4, 0] - step[2] / 2
    )
    if any(touching.contains(number, inside).any() for number in found):
        return None  # a plate or a bracket, and no loop
    radii = float(near.mean()), float(far.mean())
    radii = (
        (radii[0], radii[0] * second.teeth / first.teeth)
        if first.teeth and second.teeth
        else _nearest_ratio(*radii)
    )
    return Drive("belt", (first, second), radii, tuple(sorted(found)))


def _nearest_ratio(first: float, second: float) -> tuple[float, float]:
    """Radii that are only measured get the simplest ratio that is as near as they are known."""
    ratios = (Fraction(first / second).limit_denominator(most) for most in range(1, _MOST_TEETH))
    ratio = next(
        (own for own in ratios if abs(own * second / first - 1) < thresholds.SAME_RATIO), first / second
    )
    return first, first / float(ratio)


def drives_between(
    touching: Touching, first: Sequence[Wheel], second: Sequence[Wheel], moving: Collection[int]
) -> Iterator[Drive]:
    """From the rims of two shafts. The `moving` bodies are no belts."""
    belts: set[int] = set()
    # A ring inside a pulley lies under the same belt, so the pulley is tried first.
    for a, b in sorted(
        product(first, second),
        key=lambda pair: (-sum(bool(w.teeth) for w in pair), -pair[0].tip - pair[1].tip),
    ):
        if not (distance := a.beside(b)):
            continue
        if not (a.teeth or b.teeth) and abs(distance / (a.tip + b.tip) - 1) < thresholds.TOUCHING:
            yield Drive("gear", (a, b), _nearest_ratio(a.tip, b.tip))
        elif distance > a.tip + b.tip and (belt := _belt(touching, a, b, {*moving, *belts})):
            belts.update(belt.belt)
            yield belt

"""Signs that what turns is not one rotor. They have no single opposite, so the user must confirm it."""

from collections.abc import Iterator, Sequence

import numpy as np

from cadbal.dynamics.moments import Moments
from cadbal.recognition import thresholds
from cadbal.recognition.features import Features
from cadbal.recognition.joints import Hold
from cadbal.recognition.names import suggested_by
from cadbal.recognition.outline import Outline
from cadbal.recognition.pieces import Piece
from cadbal.recognition.shafts import Shaft


def _orbits(shaft: Shaft, index: int) -> bool:
    """Whether a piece is a large wheel on a line of its own, inside a ring that is not on the shaft."""
    parts, volume = shaft.parts, Moments(shaft.parts.pieces[index].matrices[0])
    spreads, throw = np.linalg.eigvalsh(volume.inertia[:2, :2]), abs(volume.unbalance) / volume.mass
    radius, at = np.sqrt(2 * volume.inertia[2, 2] / volume.mass), volume.centre[2]
    if np.ptp(spreads) > thresholds.BALL_ROUNDNESS * spreads[1] or throw < thresholds.CENTRED * radius:
        return False
    rings = (parts.pieces[i] for i in set(shaft.turning) - parts.on_shaft - {index, parts.shaft})
    bores = (
        ring.sweep.inner[(ring.sweep.low <= at) & (at < ring.sweep.high)].min(initial=np.inf)
        for ring in rings
        if ring.encircles
    )
    return any(throw + radius / 2 < bore < radius / thresholds.SMALLEST_GEAR for bore in bores)


def _objections(shaft: Shaft, turning: list[int]) -> Iterator[tuple[object, str]]:
    """Each sign that what turns is not one rotor, with its clause."""
    parts, sides, outline = shaft.parts, shaft.found.evident, shaft.parts.outline(shaft.turning)
    pieces = [parts.pieces[index] for index in turning]
    strays = [piece for piece in pieces if not piece.encircles and piece.offset > thresholds.LOPSIDED]
    large = [
        p
        for p in strays
        if len(p.bodies) < thresholds.FEWEST_BALLS
        and p.volume.mass > thresholds.LEAST_MEMBER * outline.volume
    ]
    yield (
        len(large) > 2
        and Outline(large).offset > thresholds.LOPSIDED
        and sum(piece.volume.mass for piece in large) > thresholds.MOST_STRAY * outline.volume,
        "it holds several large, unlike bodies that lie to one side",
    )
    yield (
        sum(piece.volume.mass for piece in large) > outline.volume / 2 and len(large) > 1,
        "most of it is bodies that lie to one side, as the halves of a casing do",
    )
    yield (
        any(_orbits(shaft, index) for index in turning),
        "it holds wheels that roll inside a ring, as in a planetary or a cycloidal drive",
    )
    named = [parts.pieces[index] for index in turning if parts.hints[index] == "bearing"]
    yield (
        sum(len(p.bodies) for p in named if not p.encircles or p.offset > thresholds.CENTRED) > 2,
        "it holds bearings that lie off its axis, so its parts move against each other",
    )
    seat = min((support.radius for support in shaft.supports), default=0)
    if len(shaft.supports) == 1 and not parts.bearings:  # a case that was taken for a bush
        seat = max([seat, *(parts.pieces[index].reach for index in shaft.bearing_parts)])
    yield (
        seat > thresholds.RIM_RADIUS * outline.round_reach and len(pieces) > thresholds.MOST_IN_CARTRIDGE,
        "it is held only by its outside, as a motor or a gearbox is in its mount",
    )
    touches = any(j.touches and sides[j.inner].turns != sides[j.outer].turns for j in parts.joints)
    yield (
        parts.bearings and touches and outline.reach < max(bearing.box[3] for bearing in parts.bearings),
        "it is no wider than its bearings and touches the frame, so it may be a fixed axle",
    )
    tight = [
        j
        for j in parts.joints_of(shaft.turning)
        if j.hold is Hold.FIT and j.gap < thresholds.EXACT * parts.scale
    ]
    beyond = [
        j.outer
        for j in tight
        if j.inner == parts.shaft and j.outer in parts.wheels - set(shaft.bearing_parts)
    ]
    others = [
        own.middle
        for own in shaft.supports
        if not any(parts.pieces[i].start <= own.middle <= parts.pieces[i].end for i in beyond)
    ]
    yield (
        len(others) > 1
        and any(
            not min(others) < parts.pieces[i].start < max(others)
            and any(j.is_firm_lock for j in parts.joints_of([i]))
            for i in beyond
        ),
        "a wheel on the end of its shaft seems to be held by other parts, which it may drive",
    )
    whole = sum(piece.volume.mass for piece in parts.pieces)
    yield (
        len(shaft.own) == 1
        and not (shaft.supports or shaft.is_bare)
        and pieces[0].roundness > thresholds.TURNED
        and not pieces[0].bore
        and outline.volume < thresholds.LONE_BODY * whole,
        "it is one small body with no bearing and nothing on it",
    )
    yield (
        len(pieces) == len(parts.pieces) > 2
        and all(suggested_by(p.bodies[0].name) == "stationary" for p in pieces),
        "its name is that of a motor or a housing, yet nothing in it was found to stand still",
    )


def implausible(shaft: Shaft) -> str | None:
    """Why what turns does not look like one rotor, as a clause; or None where it does."""
    turning = [i for i in shaft.turning if i not in shaft.found.stated and i not in shaft.found.known]
    return next((why for shows, why in _objections(shaft, turning) if shows), None) if turning else None


def is_casing(pieces: Sequence[Piece], features: Features) -> bool:
    """Whether a part has a foot, no journal, and a round chamber that fills most of it."""
    if features.journals or not features.bores:
        return False
    outline = Outline(pieces)
    foot = outline.foot(outline.reach / thresholds.LONG_ARM)
    return foot is not None and max(own.radius for own in features.bores) > thresholds.CHAMBER * abs(foot)

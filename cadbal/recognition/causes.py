"""What causes the unbalance: the bodies and features that nothing cancels.

The unbalance is the flux of a field that points round the axis. No surface of revolution takes any of that
flux, so it falls entirely to the holes, bosses, slots and blades, each for itself.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from cadbal.arrays import Array, alike, components, groups, norm
from cadbal.geometry.axis import Axis, across
from cadbal.geometry.model import Body, Skin, area_vectors, gauss_points
from cadbal.phrases import Phrase
from cadbal.recognition import thresholds
from cadbal.recognition.pieces import Piece, skin_about
from cadbal.units import angle_of

_MOST_TRIANGLES = 400_000  # a finer body is not taken apart, since that would double the time
_MOST_HALVES = 500  # each is compared with every other


@dataclass(frozen=True)
class Cause:
    """`unbalance` is in kg·mm. `what` is a phrase that names the thing, with its place."""

    what: str
    body: int | None
    unbalance: complex
    position: float
    ring: str = ""  # from which one member is missing
    single: bool = False  # it is one body or one feature
    kind: Literal["model", "mass", "bobweight"] = "model"


@dataclass(frozen=True)
class _Feature:
    unbalance: complex
    centre: complex
    position: float
    area: float
    noun: "_Noun | None"


def _degrees(vector: complex) -> str:
    return f"{round(angle_of(vector), 1) % 360:g}°"


def _gaps(places: Array) -> list[complex]:
    """The empty places in an even ring, if that is what these points x + iy are."""
    turns = np.sort(np.angle(places))
    steps = np.diff(turns, append=turns[0] + 2 * np.pi)
    count = round(2 * np.pi / max(steps.min(), 1e-3))
    spans = steps * count / (2 * np.pi)
    if np.abs(spans - spans.round()).max() > thresholds.EVEN_RING or not len(places) > max(1, count * 0.6):
        return []
    return [
        np.exp(1j * (turn + 2 * np.pi * k / count))
        for turn, span in zip(turns, spans)
        for k in range(1, round(span))
    ]


class _Noun(NamedTuple):
    """What one thing is called, and several."""

    one: str
    many: str
    is_round: bool = False

    @classmethod
    def regular(cls, one: str) -> "_Noun":
        return cls(one, one + ("es" if one.endswith("s") else "s"))


_FLAT, _PROJECTION, _CUT_OUT = map(_Noun.regular, ("flat", "projection", "cut-out"))
_BLADE_OR_TOOTH = _Noun("blade or tooth", "blades or teeth")


def _ring_with_gap(noun: _Noun | None, places: Array) -> str:
    """As "6 blades", where these are an even ring less one. Otherwise nothing."""
    return f"{len(places) + 1} " + noun.many if noun and len(places) > 1 and len(_gaps(places)) == 1 else ""


def _of_like(noun: _Noun, places: Array, position: float, one: str = "") -> str:
    """Names like things in one ring: the one that stands alone, those that are missing, or all of them."""
    radius = Phrase(
        "R{radius:.4g (mm)}, position {position:g (mm)}",
        radius=np.abs(places).mean(),
        position=round(position, 2),
    )
    if len(places) == 1:
        return (one or "the " + noun.one) + f" at {_degrees(places[0])}, " + radius
    if gaps := _gaps(places):
        missing = "a " + noun.one + " is" if len(gaps) == 1 else f"{len(gaps)} " + noun.many + " are"
        return (
            missing
            + f" missing at {', '.join(map(_degrees, gaps))}, of {len(gaps) + len(places)} at "
            + radius
        )
    return f"the {len(places)} " + noun.many + " at " + radius + ", which do not cancel"


def _faces(skin: Skin, is_mesh: bool) -> Array:
    """A label for each triangle. A B-rep's faces share no vertices, and a mesh's triangles stand alone."""
    if is_mesh:
        return np.arange(len(skin.triangles))
    a, b, c = skin.triangles.T
    return np.unique(components(len(skin.vertices), np.r_[a, a], np.r_[b, c])[a], return_inverse=True)[1]


def _noun(corners: Array, vectors: Array, adds: bool) -> _Noun:
    """By its shape: round or not, and metal or the lack of it."""
    areas = norm(vectors)
    if norm(vectors.sum(0)) > thresholds.SQUARE_TO_AXIS * areas.sum():
        return _FLAT
    middle = np.average(corners.mean(1), axis=0, weights=areas)
    along = np.linalg.eigh((vectors.T / np.maximum(areas, 1e-300)) @ vectors)[1][:, 0]
    arms = across(Axis.through(middle, along).local(corners))
    radii, chords = np.abs(arms), np.abs(arms.mean(1))  # a rectangle's corners lie on a circle too
    if min(np.quantile(radii, 0.1), np.quantile(chords, 0.1)) > thresholds.ROUND_FEATURE * radii.max():
        size = Phrase("Ø{diameter:.3g (mm)} ", diameter=2 * np.median(radii))
        return _Noun(size + ("boss" if adds else "hole"), size + ("bosses" if adds else "holes"), True)
    return _PROJECTION if adds else _CUT_OUT


def _whole_holes(parts: list[Array], corners: Array, vectors: Array) -> list[Array]:
    """A mesh's round hole or boss falls into halves, since the facets between them face the axis squarely."""
    if not 1 < len(parts) <= _MOST_HALVES:
        return parts
    nets = np.array([vectors[own].sum(0) for own in parts])
    centres = np.array([np.average(corners[own].mean(1), 0, norm(vectors[own]) + 1e-300) for own in parts])
    gaps = norm(centres[:, None] - centres) + np.diag(np.full(len(parts), np.inf))
    gaps[norm(nets[:, None] + nets) > thresholds.LIKE_HALVES * norm(nets)] = np.inf
    whole = dict(enumerate(parts))
    for a, b in enumerate(gaps.argmin(1).tolist()):
        if a < b and gaps[b].argmin() == a and np.isfinite(gaps[a, b]):
            both = np.r_[parts[a], parts[b]]
            if _noun(corners[both], vectors[both], False).is_round:
                whole[a] = both
                del whole[b]
    return list(whole.values())


def _features(skin: Skin, is_mesh: bool) -> Iterator[_Feature]:
    """For unit density: each connected set of faces that are not surfaces of revolution."""
    corners = skin.corners
    vectors, arms, middles = area_vectors(corners), across(gauss_points(corners)), across(corners.mean(1))
    areas, turning = norm(vectors), (arms.conj() * across(vectors)[:, None]).imag
    unbalances = -1j * (arms * turning).mean(1)
    face = _faces(skin, is_mesh)
    skew, weight = np.bincount(face, np.abs(turning.mean(1))), np.bincount(face, areas * np.abs(middles))
    net = np.abs(np.bincount(face, unbalances.real) + 1j * np.bincount(face, unbalances.imag))
    scale = np.bincount(face, areas * np.abs(middles) ** 2)
    off = (skew > thresholds.SKEW_FACE * weight) | (not is_mesh and net > thresholds.OFF_CENTRE_FACE * scale)
    if not is_mesh:  # a flat face along the axis joins a slot's two walls, though it faces the axis squarely
        sideways = np.bincount(face, vectors[:, 0]) + 1j * np.bincount(face, vectors[:, 1])
        off |= np.abs(sideways) > thresholds.SQUARE_TO_AXIS * np.bincount(face, areas)
    chosen = np.flatnonzero(off[face])
    if not len(chosen):
        return
    places = np.round(corners[chosen].reshape(-1, 3) / (thresholds.FLAT * np.ptp(corners)) + 0.123)
    a, b, c = np.unique(places, axis=0, return_inverse=True)[1].reshape(-1, 3).T
    parts = [chosen[members] for members in groups(components(len(places), np.r_[a, a], np.r_[b, c])[a])]
    for own in _whole_holes(parts, corners, vectors) if is_mesh else parts:
        if (area := float(areas[own].sum())) > 0:
            centre, unbalance = complex(areas[own] @ middles[own] / area), complex(unbalances[own].sum())
            position = float(corners[own, :, 2].min() + corners[own, :, 2].max()) / 2
            surrounds = abs(centre) < thresholds.MOST_OFFSET * np.abs(middles[own]).mean()
            noun = (
                None
                if surrounds
                else _noun(corners[own], vectors[own], (unbalance * centre.conjugate()).real > 0)
            )
            yield _Feature(unbalance, centre, position, area, noun)


def _within(number: int, body: Body, axis: Axis, is_mesh: bool, name: str) -> list[Cause]:
    """One body's features, and what they leave unexplained."""
    moments, density = body.moments.moved(axis.from_model), body.density or 0.0
    skin = skin_about(body, axis)
    features = list(_features(skin, is_mesh)) if len(skin.triangles) < _MOST_TRIANGLES else []
    marks = np.array([(np.sqrt(f.area), abs(f.centre), f.position) for f in features]).reshape(-1, 3)
    found, of = [], f" in {name}" * bool(name)
    for members in alike(marks, thresholds.LIKE_FEATURES * marks[:, :1]):
        own = [features[index] for index in members]
        total, first = density * sum(feature.unbalance for feature in own), own[0]
        if len(own) == 2 and abs(own[0].centre - own[1].centre) < abs(first.centre) and first.noun is _FLAT:
            centre = (own[0].centre + own[1].centre) / 2  # two walls of one thing
            noun: _Noun | None = _PROJECTION if (total * centre.conjugate()).real > 0 else _CUT_OUT
            own = [first := replace(first, unbalance=total / density, centre=centre, noun=noun)]
        if abs(total) > thresholds.CANCELLED * density * abs(first.unbalance):
            noun = _BLADE_OR_TOOTH if first.noun is _PROJECTION and len(own) > 2 else first.noun
            outline = Phrase("the outline at position {position:g (mm)}", position=round(first.position, 2))
            places = np.array([feature.centre for feature in own])
            what = _of_like(noun, places, first.position) if noun else outline
            found.append(
                Cause(what + of, number, total, first.position, _ring_with_gap(noun, places), len(own) == 1)
            )
    left = moments.unbalance - sum(cause.unbalance for cause in found)
    sizes = sum(abs(cause.unbalance) for cause in found)
    if abs(left) < thresholds.FACETS_MISS * sizes:
        # Facets make each feature a little too small or too large, but do not turn it.
        vectors = np.array([(cause.unbalance.real, cause.unbalance.imag) for cause in found]).T
        growths = np.linalg.lstsq(vectors, [left.real, left.imag], rcond=thresholds.FACETS_MISS)[0]
        return [replace(c, unbalance=c.unbalance * (1 + growth)) for c, growth in zip(found, growths)]
    rest = f"the rest of {name or 'the part'}" if found else name or "the part as a whole"
    return [*found, Cause(f"{rest}, which lies off centre", number, left, float(moments.centre[2]))]


def _kind_of(piece: Piece) -> _Noun:
    """What the bodies of a ring are called: by their name, less its number, unless that says nothing."""
    name = piece.bodies[0].name.rstrip("0123456789-_ .:<>()")
    if name.lower() not in ("", "part", "body", "solid", "component"):
        is_word = name.isalpha() and name.islower()
        return _Noun.regular(name) if is_word else _Noun(f"body named '{name}'", f"bodies named '{name}'")
    shape = piece.bodies[0].shape.moments
    spreads = np.sqrt(np.abs(np.trace(shape.inertia) / 2 - np.linalg.eigvalsh(shape.inertia)))
    return (
        _Noun.regular("blade")
        if spreads[2] < thresholds.BLADE_THICKNESS * spreads[1]
        else _Noun("body", "bodies")
    )


def _with_odd_members(causes: list[Cause]) -> list[Cause]:
    """What stands in a ring's gap, and nearly makes up for it, is a member that is drilled or chipped."""
    for gap in [cause for cause in causes if cause.ring]:
        near = [
            c
            for c in causes
            if c.single and abs(c.unbalance + gap.unbalance) < thresholds.ODD_MEMBER * abs(gap.unbalance)
        ]
        if near:
            odd = min(near, key=lambda cause: abs(cause.position - gap.position))
            what = odd.what + ", which is the odd one of " + gap.ring
            causes = [c for c in causes if c not in (gap, odd)] + [
                Cause(what, odd.body, odd.unbalance + gap.unbalance, odd.position)
            ]
    return causes


def find_causes(pieces: Sequence[Piece], axis: Axis, is_mesh: bool, least: float) -> list[Cause]:
    """Those whose unbalance is above `least`, or whose body's couple shows them."""
    found: list[Cause] = []
    for piece in pieces:
        densities = np.array([body.density or 0.0 for body in piece.bodies])
        number, body = piece.numbers[0], piece.bodies[0]
        name = f"'{body.name}' (body {number + 1})"
        if (len(pieces) == 1 and len(piece.bodies) == 1) or (len(piece.bodies) == 1 and piece.encircles):
            moments = body.moments.moved(axis.from_model)
            if abs(moments.unbalance) + abs(moments.couple(moments.centre[2])) / moments.gyration > least:
                found += _within(number, body, axis, is_mesh, name * (len(pieces) > 1))
            continue
        places = across(piece.matrices[:, :3, 3]) / piece.matrices[:, 3, 3]
        total, position = complex(densities @ across(piece.matrices[:, :3, 3])), float(piece.volume.centre[2])
        if np.ptp(densities) > 1e-6 * densities.max():
            found.append(
                Cause(f"the unlike densities of {name} and the bodies like it", number, total, position)
            )
        else:
            what, ring = (
                _of_like(kind := _kind_of(piece), places, position, name),
                _ring_with_gap(kind, places),
            )
            found.append(Cause(what, number, total, position, ring, len(places) == 1))
    return [cause for cause in _with_odd_members(found) if abs(cause.unbalance) > least]

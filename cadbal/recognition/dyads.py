"""Dyads: the pairs of links that one moving pin can drive, each closing a loop with the frame.

A rod and its piston are one. So are a block and its yoke, and a coupler and its rocker.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from cadbal.arrays import Array, norm
from cadbal.geometry.axis import across
from cadbal.geometry.model import area_vectors
from cadbal.recognition import thresholds, weights
from cadbal.recognition.couplings import NOTHING, Coupling, Couplings, Unit
from cadbal.recognition.hinges import Hinge

_ROUND_THE_PIN = np.exp(2j * np.pi * np.arange(72) / 72)


@dataclass(frozen=True, eq=False)
class Dyad:
    """`first` hangs on the `pin`, and `middle` joins it to `second`, which `outer` joins to the frame.

    A link that only orbits has no second. Where a pin runs in a slot or under a follower, the first link has
    no bodies. `cue` names its kind among the weights, and `stoutness` counts against it.
    """

    cue: str
    pin: Coupling
    first: Unit
    middle: Coupling | None = None
    second: Unit = NOTHING
    outer: Coupling | None = None
    stoutness: float = 0.0

    @property
    def bodies(self) -> Unit:
        """Of both its links."""
        return self.first | self.second

    @property
    def weight(self) -> float:
        """How likely it is by its shapes alone."""
        return weights.DYADS[self.cue] - weights.STOUT_ROD * self.stoutness

    def reaches(self, path: Array) -> bool:
        """Whether its links can meet, wherever on this path its pin is. It spares most of them a turn."""
        middle, outer = self.middle, self.outer
        if not (middle and outer) or middle.along or not outer.other:
            return True
        first = abs(middle.at - self.pin.at)
        if outer.along:
            return bool(np.abs(((path - middle.at) / outer.along).imag).max() < first)
        second, spans = abs(outer.at - middle.at), np.abs(path - outer.at)
        slack = thresholds.FLAT * (first + second)
        return bool(abs(first - second) - slack < spans.min() and spans.max() < first + second + slack)


class Dyads:
    """What could hang on each hinge or ride on each cam, whichever link carries that."""

    def __init__(self, found: Couplings) -> None:
        self.found = found
        self.hanging, self.following = cache(self._hanging), cache(self._following)
        self._frame_joints = cache(self._joints_with_frame)

    def _largest(self, ways: list[Coupling]) -> list[Coupling]:
        return sorted(ways, key=lambda own: -self.found.volume(own.other))[: thresholds.MOST_PARTNERS]

    def _joints_with_frame(self, unit: Unit) -> list[Coupling]:
        pins = (own for own in self.found.pins(unit) if self.found.tread(own.other, own.at) is None)
        return self._largest([*self.found.slides(unit), *pins])

    def _closed(self, dyad: Dyad, cues: tuple[str, str]) -> Iterator[Dyad]:
        """With each joint between its second link and the frame. `cues` are for a pin and a slide."""
        middle = dyad.middle
        assert middle
        for outer in (own for own in self._frame_joints(dyad.second) if not own.other & dyad.first):
            if outer.along is None:
                is_apart = outer.hinge not in (middle.hinge, dyad.pin.hinge)
            else:
                pushed = 1j * middle.along if middle.along else middle.at - dyad.pin.at
                is_apart = abs((pushed / outer.along).real) > thresholds.ROD_LEAN * abs(pushed)
            if is_apart:
                yield replace(
                    dyad,
                    cue=cues[bool(outer.along)],
                    outer=outer,
                    stoutness=dyad.stoutness + weights.ONE_SIDED * outer.is_one_sided,
                )

    def _rod(self, pin: Coupling, first: Unit, middle: Coupling) -> Dyad:
        """A rod's eyes lie at its ends, and a plate's holes anywhere."""
        reach = np.abs(self.found.outline(first) - (pin.at + middle.at) / 2).max()
        stoutness = max(np.log2(reach / (abs(middle.at - pin.at) or thresholds.FLAT)), 0)
        return Dyad("bare rod", pin, first, middle, middle.other, stoutness=float(stoutness))

    def _with_pin(self, pin: Coupling, first: Unit) -> Iterator[Dyad]:
        """A rod or a coupler, with what is on its other end."""
        found = self.found
        for middle in self._largest([own for own in found.pins(first) if own.hinge is not pin.hinge]):
            if replace(rod := self._rod(pin, first, middle), cue="rocker").weight > 0:
                skirt = found.skirt(rod.second, middle, (middle.at - pin.at) / abs(middle.at - pin.at))
                yield from self._closed(rod, ("rocker", "piston" if skirt else "slider"))
                if skirt:
                    yield replace(rod, cue="free piston", outer=skirt)
                elif len(found.hinges_of(rod.second)) == 1 and found.tread(rod.second, middle.at) is None:
                    yield rod

    def _bare_rod(self, pin: Coupling, first: Unit) -> Iterator[Dyad]:
        """A slim body whose other eye, at its far end, holds nothing."""
        found, rows = self.found, self.found.rows(first)
        rows = rows[found.is_parallel[rows] & (found.barrels.cover[rows] > thresholds.CLOSED_EYE)]
        if len(np.unique(found.places[rows].round(2))) > thresholds.MOST_EYES:
            return
        spans = np.abs(found.places[rows] - pin.at)
        for row in rows[np.lexsort((found.barrels.radius[rows], -spans.round(3)))][:1].tolist():
            span = found.places[row] - pin.at
            if (
                np.ptp((found.outline(first) * span.conjugate()).imag)
                < thresholds.WIDEST_ROD * abs(span) ** 2
            ):
                yield self._rod(
                    pin, first, Coupling(NOTHING, found.places[row], found.positions[row], row=row)
                )

    def _sliding(self, dyad: Dyad, cues: tuple[str, str]) -> Iterator[Dyad]:
        for second in (own for own in self.found.screwed_on(dyad.second) if not own & dyad.first):
            yield from self._closed(replace(dyad, second=second), cues)

    def _hanging(self, hinge: Hinge, first: Unit) -> list[Dyad]:
        found, pin = self.found, self.found.eye(first, hinge)
        dyads = [own for unit in found.screwed_on(first) for own in self._with_pin(pin, unit)]
        tread = found.tread(first, pin.at)
        if tread is not None and (rolling := [own for own in self.following(tread) if own.second != first]):
            is_pin = hinge.is_drawn and found.barrels.body[hinge.pin] in first  # and so part of the crank
            dyads += [replace(own, pin=pin, first=NOTHING if is_pin else first) for own in rolling]
        else:  # a block in a yoke or in a slotted lever, or a piston in a cylinder that rocks
            for middle in self._largest(found.slides(first)):
                dyads += self._sliding(Dyad("", pin, first, middle, middle.other), ("lever", "yoke"))
        return [*dyads, *self._bare_rod(pin, first), Dyad("orbit", pin, first)]

    def _touched(self, row: int, number: int, normal: complex) -> Coupling | None:
        """The round tip or the flat face with which a body follows a round face."""
        found, unit = self.found, self.found.unit_of[number]
        at, radius, position = found.places[row], found.barrels.radius[row], float(found.positions[row])
        tips = found.rows(unit)[(found.is_parallel & found.barrels.convex)[found.rows(unit)]]
        gaps = np.abs(np.abs(found.places[tips] - at) - found.barrels.radius[tips] - radius)
        if gaps.min(initial=np.inf) < thresholds.FOLLOWER_GAP * radius:
            tip = found.places[tips[gaps.argmin()]]
            if found.tread(unit, tip) is not None:  # a roller goes with what carries it
                unit = unit.union(*(own.other for own in found.pins(unit)))
            return Coupling(unit, tip, position)
        corners = found.axis.local(found.solids.bodies[number].shape.skin.corners)
        areas = norm(vectors := area_vectors(corners))
        normals = across(vectors) / np.maximum(areas, 1e-300)
        distances = ((at - across(corners[:, 0])) * normals.conj()).real
        touches = np.abs((normals / normal).real) > np.cos(thresholds.WIDEST_TOUCH)
        touches &= np.abs(distances / radius - 1) < thresholds.FOLLOWER_GAP
        return (
            Coupling(unit, at, position, 1j * normals[np.argmax(areas * touches)]) if touches.any() else None
        )

    def _following(self, row: int) -> list[Dyad]:
        """What a round face pushes along: a slot's two sides, or one flat or round tip."""
        found, dyads = self.found, list[Dyad]()
        pin = Coupling(NOTHING, found.places[row], float(found.positions[row]), row=row)
        ring = pin.at + found.barrels.radius[row] * (1 + thresholds.FOLLOWER_GAP) * _ROUND_THE_PIN
        heights = pin.position + found.barrels.length[row] * np.linspace(-0.4, 0.4, 5)[:, None]
        for number, inside in found.touching.holders(found.axis.places(ring, heights)).items():
            # Where a shoulder or a web goes all round the pin, nothing follows it.
            normals = np.sqrt((inside * _ROUND_THE_PIN**2).sum(1) / np.maximum(inside.sum(1), 1))
            normal = normals[np.abs(normals).argmax()]
            if abs(normal) > np.cos(thresholds.WIDEST_TOUCH) and (
                middle := self._touched(row, number, normal / abs(normal))
            ):
                dyads += self._sliding(Dyad("", pin, NOTHING, middle, middle.other), ("follower", "follower"))
        return dyads

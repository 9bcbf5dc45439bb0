"""Journals, bores, crankpins, webs and steps, once the axis is known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.arrays import groups, norm
from cadbal.geometry.axis import Axis, across
from cadbal.geometry.model import Skin, area_vectors
from cadbal.recognition import thresholds
from cadbal.recognition.lines import Cylinder, RoundLine


@dataclass(frozen=True)
class Pin:
    """A cylinder parallel to the axis and off it: a crankpin, or a hole."""

    cylinder: Cylinder
    centre: complex


@dataclass(frozen=True)
class Level:
    """Flat faces across the axis, at one position, looking along it (+1) or back (−1)."""

    position: float
    side: int
    area: float


@dataclass(frozen=True)
class Features:
    """What a part shows about its axis. It lies between `start` and `end`, and within `radius`."""

    start: float
    end: float
    radius: float
    journals: tuple[Cylinder, ...] = ()
    bores: tuple[Cylinder, ...] = ()
    pins: tuple[Pin, ...] = ()
    holes: tuple[Pin, ...] = ()
    webs: tuple[tuple[float, float], ...] = ()
    levels: tuple[Level, ...] = ()
    open_bores: tuple[Cylinder, ...] = ()  # those that no other body of the rotor fills
    tapers: tuple[Cylinder, ...] = ()  # those on the outside

    @property
    def steps(self) -> list[float]:
        """The ends, and the positions at which the section changes markedly."""
        largest = sorted(self.levels, key=lambda level: -level.area)[: thresholds.MOST_STEPS]
        marked = [
            level.position for level in largest if level.area > thresholds.MARKED_STEP * largest[0].area
        ]
        close = thresholds.SAME_STEP * (self.end - self.start)
        steps = [self.start]
        for position in sorted(marked):
            if steps[-1] + close < position < self.end - close:
                steps.append(position)
        return [*steps, self.end]

    @property
    def throws(self) -> list[tuple[float, float]]:
        """Each pin with its webs. A web between two pins is shared between them."""
        pins = [pin.cylinder for pin in self.pins]
        starts, ends = {pin.start for pin in pins}, {pin.end for pin in pins}
        return [
            (
                next(((a + b) / 2 if a in ends else a for a, b in self.webs if b == pin.start), pin.start),
                next(((a + b) / 2 if b in starts else b for a, b in self.webs if a == pin.end), pin.end),
            )
            for pin in pins
        ]


def _levels(skin: Skin, size: float) -> tuple[Level, ...]:
    low, high = skin.ranges(skin.vertices[:, 2])
    corners = skin.vertices[skin.triangles[high - low < thresholds.FLAT * size]]
    vectors, position = area_vectors(corners), corners[..., 2].mean(1)
    found = []
    for side in (-1, 1):
        flat = np.flatnonzero(side * vectors[:, 2] > thresholds.SQUARE_TO_AXIS * norm(vectors))
        flat = flat[np.argsort(position[flat])]
        for members in groups(np.cumsum(np.diff(position[flat], prepend=-np.inf) > thresholds.FLAT * size)):
            areas = np.abs(vectors[flat[members], 2])
            found.append(
                Level(float(areas @ position[flat[members]] / areas.sum()), side, float(areas.sum()))
            )
    return tuple(sorted(found, key=lambda level: level.position))


def _webs(
    pins: Sequence[Pin], journals: Sequence[Cylinder], start: float, end: float
) -> list[tuple[float, float]]:
    """The stretches between each pin and the next pin or journal, or the end of the part."""
    seats = [pin.cylinder for pin in pins] + list(journals)
    found = set()
    for pin in (pin.cylinder for pin in pins if pin.cylinder.convex):
        below = max((s.end for s in seats if s.middle < pin.start), default=start)
        above = min((s.start for s in seats if s.middle > pin.end), default=end)
        found |= {
            (low, high)
            for low, high in ((below, pin.start), (pin.end, above))
            if high - low > thresholds.THINNEST_WEB * pin.radius
        }
    return sorted(found)


def _pin_bore(holes: Sequence[Pin], journals: Sequence[Cylinder], skin: Skin) -> list[Pin]:
    """The one hole in an arm at the end of a shaft, where the crankpin is a separate part."""
    if len({round(abs(hole.centre), 3) + 1j * round(np.angle(hole.centre), 3) for hole in holes}) != 1:
        return []
    hole = max(holes, key=lambda pin: pin.cylinder.length)
    sides = {journal.middle > hole.cylinder.middle for journal in journals}
    low, high = skin.ranges(skin.vertices[:, 2])
    near = skin.vertices[abs(skin.vertices[:, 2] - hole.cylinder.middle) <= hole.cylinder.length * 0.501]
    past = skin.triangles[(low < hole.cylinder.start) & (high > hole.cylinder.end)]  # as round a closed void
    local = np.concatenate([near, skin.vertices[past.ravel()]])
    behind = (
        -(across(local) * hole.centre.conjugate()).real.min() / abs(hole.centre) if len(local) else np.inf
    )
    return [hole] if len(sides) == 1 and behind < abs(hole.centre) else []


def find_features(lines: Sequence[RoundLine], skin: Skin, axis: Axis) -> Features:
    """Sort the cylinders that are parallel to the axis. `skin` is in the model's coordinates."""
    local = skin.moved(axis.from_model)
    start, end = float(local.vertices[:, 2].min()), float(local.vertices[:, 2].max())
    radius = float(np.abs(across(local.vertices)).max())
    journals: list[Cylinder] = []
    bores: list[Cylinder] = []
    shafts: list[Cylinder] = []
    tapers: list[Cylinder] = []
    pins: list[Pin] = []
    holes: list[Pin] = []
    for line in lines:
        if (centre := line.offset(axis)) is None:
            continue
        central = abs(centre) < thresholds.ON_AXIS * radius
        for hole in (line.placed(hole, axis) for hole in line.holes):
            if central:
                bores.append(hole)
            else:
                holes.append(Pin(hole, centre))
        if central:
            journals += [line.placed(journal, axis) for journal in line.journals]
            shafts += [line.placed(cylinder, axis) for cylinder in line.cylinders if cylinder.convex]
            for taper in line.tapers:
                (tapers if taper.convex else bores).append(line.placed(taper, axis))
            # A coaxial rim is round, though its facets' corners may miss its farthest point.
            radius = max([radius, *(c.radius for c in line.cylinders if c.convex and abs(centre) < 1e-9)])
        else:
            pins += [
                Pin(line.placed(seat, axis), centre)
                for seat in line.seats
                if seat.shoulders
                and abs(centre) > thresholds.LEAST_THROW * seat.radius
                and seat.length > thresholds.SHORTEST_PIN * seat.radius
            ]
    if pins:
        # Collars and washers beside a pin are short and thick; a spigot on its end has a pin for a shoulder.
        pins = [pin for pin in pins if not any(_belongs_to(pin, other) for other in pins)]
    bores.sort(key=lambda bore: bore.start)
    journals.sort(key=lambda journal: journal.start)
    pins = sorted(pins or _pin_bore(holes, journals, local), key=lambda pin: pin.cylinder.start)
    return Features(
        start,
        end,
        radius,
        tuple(journals),
        tuple(bores),
        tuple(pins),
        tuple(holes),
        tuple(_webs(pins, journals, start, end)),
        _levels(local, max(radius, end - start)),
        tuple(bore for bore in bores if not any(_fills(shaft, bore) for shaft in shafts + tapers)),
        tuple(tapers),
    )


def _fills(shaft: Cylinder, bore: Cylinder) -> bool:
    fits = -thresholds.CLEARANCE < shaft.radius / bore.radius - 1 < thresholds.INTERFERENCE
    return fits and min(shaft.end, bore.end) - max(shaft.start, bore.start) > bore.length / 2


def _belongs_to(pin: Pin, other: Pin) -> bool:
    own, main = pin.cylinder, other.cylinder
    gap = max(own.start - main.end, main.start - own.end)
    if (
        abs(pin.centre - other.centre) > thresholds.SAME_PIN_OFFSET * main.radius
        or gap > thresholds.STEP_GAP * main.radius
    ):
        return False
    return (main.shoulders, main.length) > (own.shoulders, own.length)

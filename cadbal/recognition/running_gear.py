"""The dyads of a train that are an engine's cylinders: each a rod, and a piston that slides in the frame."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadbal.arrays import Array, norm
from cadbal.dynamics.mechanism import MAIN
from cadbal.geometry.axis import Axis, across
from cadbal.recognition import thresholds
from cadbal.recognition.trains import Stage, Train

_CUES = ("piston", "free piston", "slider", "bare rod")


@dataclass(frozen=True, eq=False)
class RunningGear:
    """One cylinder's moving parts, by their bodies' indices. Points and `slide` are the model's."""

    rod: tuple[int, ...]  # the rod itself, then its cap, shells and bolts
    piston: tuple[int, ...]  # the piston itself, then its pin and rings; none where the rod's end is bare
    crankpin: Array  # on the pin's own line, in the rod's plane
    big_end: Array
    small_end: Array
    slide: Array | None
    bore: float | None = None
    capped: bool = True
    guided: bool = True  # the piston stands in a bore that is modelled
    articulated: bool = False  # it hangs on a master rod, and not on the crankpin
    names: tuple[str, str] | None = None  # of its two links

    def to_bottom(self, axis: Axis) -> Array:
        """The shift that takes its piston to bottom dead centre."""
        pin, wrist = across(axis.local(np.array([self.big_end, self.small_end])))
        slide = axis.place(wrist / abs(wrist), 0) - axis.point if self.slide is None else self.slide
        along, nearest = wrist / across(axis.local(axis.point + slide)), abs(wrist - pin) - abs(pin)
        return slide * (np.sqrt(max(nearest**2 - along.imag**2, 0)) - along.real)


def master_of(gear: RunningGear, every: Sequence[RunningGear]) -> int:
    """The index of the rod that runs on the crankpin for this one: itself, unless it is a link."""
    on_pins = [
        index for index, own in enumerate(every) if own is gear or (gear.articulated and not own.articulated)
    ]
    return min(on_pins, key=lambda i: (every[i].articulated, norm(every[i].big_end - gear.big_end)))


def cylinders_of(train: Train) -> list[Stage]:
    """Those on the crank that drive nothing but link rods of the same kind, with those."""
    found = []
    for stage in (own for own in train.stages if own.carrier == MAIN and own.dyad.cue in _CUES):
        driven = [own for own in train.stages if own.carrier in stage.links]
        are_links = all(own.carrier == stage.links[0] and own.dyad.cue in _CUES for own in driven)
        if are_links and not any(own.carrier in link.links for own in train.stages for link in driven):
            found += [stage, *driven]
    return found


def running_gear(train: Train, stage: Stage, rod: tuple[int, ...], piston: tuple[int, ...]) -> RunningGear:
    """`rod` and `piston` are the bodies of the stage's two links."""
    found, dyad, barrels = train.found, stage.dyad, train.found.barrels
    pin, middle, outer = dyad.pin, dyad.middle, dyad.outer
    assert middle and outer and outer.along and pin.row is not None and middle.row is not None
    along = outer.along * np.sign(((middle.at - pin.at) / outer.along).real)
    skirt = found.skirt(frozenset(piston), middle, along) if piston else None
    bores = np.flatnonzero(barrels.coaxial(pin.row) & ~barrels.convex & np.isin(barrels.body, rod))
    bores = bores[np.abs(barrels.radius[bores] / barrels.radius[pin.row] - 1) < thresholds.CLEARANCE]
    cover = sum(barrels.cover[bores[barrels.body[bores] == number]].max(initial=0) for number in rod)
    return RunningGear(
        rod,
        piston,
        found.axis.place(pin.at, pin.position),
        found.axis.place(found.places[pin.row], pin.position),
        found.axis.place(found.places[middle.row], middle.position),
        None if dyad.cue == "bare rod" else found.axis.place(along, 0) - found.axis.point,
        2 * float(barrels.radius[skirt.row]) if skirt else None,
        capped=bool(cover > thresholds.CLOSED_EYE or barrels.convex[pin.row]),
        guided=bool(outer.other),
        articulated=stage.carrier != MAIN,
    )

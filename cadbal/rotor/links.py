"""The other links of a rotor's machine: as a mechanism with masses, and as what the rotor carries round."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.dynamics.kinematics import path_of, turns_fully
from cadbal.dynamics.kinetics import Kinetics
from cadbal.dynamics.mechanism import FRAME, MAIN, Link, Mechanism, Pin, renumbered
from cadbal.dynamics.moments import Moments
from cadbal.dynamics.periods import driving_shafts, lowest_orders, shafts
from cadbal.errors import CadbalError
from cadbal.notes import Notes
from cadbal.recognition.links import Linkwork
from cadbal.rotor.alignment import AlignedPart
from cadbal.units import centrifugal

_PLAY = 1e-4  # of the machine's size, by which typed joints that are redundant may disagree
_ROUNDING = 1e-6  # of a carried mass


def drawn_mechanism(aligned: AlignedPart, links: Sequence[int]) -> Mechanism:
    """Of the frame, the rotor and these further links. The rotor has no mass in it."""
    work, bodies, axis = aligned.machine.linkwork, aligned.part.model.bodies, aligned.axis
    assert work
    kept, names = [FRAME, MAIN, *links], work.names
    numbers = [kept.index(n) if n in kept else -1 for n in range(len(work.links))]
    joints = [
        renumbered(own, numbers) for own in work.joints_on(axis)[1:] if {own.first, own.second} <= set(kept)
    ]
    weighed = [
        Link(
            names[n],
            Moments.total(bodies[index].moments for index in own.bodies).moved(axis.from_model),
            own.bearings_on(axis),
        )
        for n in links
        for own in [work.links[n]]
    ]
    size = max((abs(own.at) for own in joints if isinstance(own, Pin)), default=0.0)
    return replace(Mechanism.shaft().extended(weighed, joints), play=_PLAY * size)


def further_links(work: Linkwork) -> list[int]:
    """The numbers of those that the rotor drives, but for its cylinders, which the engine stands for."""
    joined = {end for own in work.joints for end in (own.first, own.second)}
    return [n for n in work.driven[1:] if n in joined and n not in work.gear and n - 1 not in work.gear]


def other_links(aligned: AlignedPart) -> Mechanism:
    """It is refused if its joints lock it, or leave it loose."""
    if (work := aligned.machine.linkwork) is None or not (links := further_links(work)):
        return Mechanism.shaft()
    mechanism = drawn_mechanism(aligned, links)
    if loose := path_of(mechanism).loose_links():
        raise CadbalError(
            "The joints leave some of these links free to move by themselves: {links}. Give each [[joint]].",
            code="links-loose",
            links=", ".join(mechanism.links[n].name for n in loose),
        )
    if not (
        turns_fully(mechanism) and turns_fully(mechanism, float(1 / min(lowest_orders(mechanism).values())))
    ):
        raise CadbalError(
            "The machine locks when its shaft has turned by {angle:.0f}°. Check each [[joint]] and ratio.",
            code="machine-locks",
            angle=np.degrees(path_of(mechanism).reach(0, 2e3 * np.pi)[1]),
        )
    return mechanism


@dataclass(frozen=True, eq=False)
class Carried:
    """What the links on one of the rotor's pins amount to, as masses at that pin's radius."""

    links: Sequence[str]
    rotating: float
    reciprocating: float
    moments: Moments  # of the rotating mass with half of the reciprocating


def carried_masses(mechanism: Mechanism, shaft: int = MAIN) -> list[Carried]:
    """The part of each loop's shaking that turns with a shaft, which counterweights can cancel."""
    steady, found = shafts(mechanism), []
    loops = [
        link for link, drivers in driving_shafts(mechanism).items() if shaft in drivers and link not in steady
    ]
    if not loops:
        return []
    ratio, pivot = float(steady[shaft]), mechanism.pivot(shaft)
    assert pivot
    angles = np.arange(360.0) / abs(ratio)
    loads, turning = Kinetics(mechanism, 1.0, angles).inertia, np.exp(1j * ratio * np.radians(angles))
    pull = centrifugal(1.0, ratio)
    for pin in (own for own in mechanism.joints if isinstance(own, Pin) and shaft in (own.first, own.second)):
        if not (links := _hanging_on(mechanism, pin.first + pin.second - shaft, loops)):
            continue
        loops = [link for link in loops if link not in links]
        share = _share(mechanism, pin, links, steady)
        force, couple = (share * own[:, links].sum(1) / pull for own in (loads.force, loads.couple))
        direct, reverse, tilt = (force / turning).mean(), (force * turning).mean(), (couple / turning).mean()
        if (mass := abs(direct / (pin.at - pivot.at))) > 0:
            position, swinging = (tilt / direct).real, abs(reverse / (pin.at - pivot.at))
            skew = Moments.massless(rest := tilt - position * direct, 1.0) + Moments.massless(-rest, 0.0)
            names, swinging = (
                [mechanism.links[n].name for n in links],
                swinging * (swinging > _ROUNDING * mass),
            )
            found.append(
                Carried(
                    names, mass - swinging, 2 * swinging, Moments.point(mass, direct / mass, position) + skew
                )
            )
    return found


def _share(mechanism: Mechanism, pin: Pin, links: Sequence[int], steady: Collection[int]) -> float:
    """A coupling rod rests on the pins of several shafts, as a beam does on its supports."""
    every = [
        own
        for own in mechanism.joints
        if isinstance(own, Pin) and all({own.first, own.second} & set(ends) for ends in (links, steady))
    ]
    if len(every) < 2 or len(links) > 1 or not (rod := mechanism.links[links[0]].moments).mass:
        return 1.0
    places = np.array([own.at for own in every]) - rod.unbalance / rod.mass
    along = (places * np.conj(every[1].at - every[0].at)).real
    return float(np.linalg.lstsq([np.ones(len(every)), along], [1, 0], rcond=None)[0][every.index(pin)])


def _hanging_on(mechanism: Mechanism, first: int, loops: Sequence[int]) -> list[int]:
    found = [first] if first in loops else []
    for link in found:
        ends = (own.first + own.second - link for own in mechanism.joints if link in (own.first, own.second))
        found += [end for end in dict.fromkeys(ends) if end in loops and end not in found]
    return found


def say_carried(carried: Sequence[Carried], notes: Notes) -> None:
    """Each as a bobweight."""
    for own in carried:
        notes.assume(
            "The rotor is judged with {mass:.4g kg} on its pin at {position:.6g mm}, for {links}: "
            "{rotating:.4g kg} that goes round, and half of {reciprocating:.4g kg} that goes to and fro.",
            code="carried-mass",
            decisive=True,
            mass=own.moments.mass,
            position=float(own.moments.centre[2]),
            links=", ".join(own.links),
            rotating=own.rotating,
            reciprocating=own.reciprocating,
        )

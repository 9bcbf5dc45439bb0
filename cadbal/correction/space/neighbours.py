"""The room that the rest of a machine leaves for weights, over a whole turn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadbal.correction import thresholds
from cadbal.correction.space.cloud import Cloud
from cadbal.correction.space.places import Place
from cadbal.correction.space.zones import Zone
from cadbal.dynamics.kinematics import motion_of
from cadbal.dynamics.mechanism import MAIN, Pin
from cadbal.dynamics.periods import lowest_orders
from cadbal.geometry.axis import Axis, across, translation
from cadbal.geometry.mesh.coarser import coarser
from cadbal.geometry.model import Body, Skin
from cadbal.geometry.sweep import sweep
from cadbal.recognition.machine import Machine, label
from cadbal.recognition.pieces import pieces_about, skin_about
from cadbal.recognition.running_gear import master_of
from cadbal.rotor.alignment import AlignedPart
from cadbal.rotor.links import drawn_mechanism, further_links

_POSES, _MOST_TRIANGLES = np.arange(0.0, 360, 10), 5000


@dataclass(frozen=True)
class Reach:
    """No weight passes these positions or this radius, and each keeps `clearance` from its neighbours."""

    start: float
    end: float
    radius: float
    clearance: float

    def zones(self, what: str, skin: Skin, centre: complex = 0j) -> list[Zone]:
        """The rings that a body sweeps when it turns, as the rotor sees it, about `centre`."""
        height, gap = skin.vertices[:, 2], self.clearance
        start, end = max(height.min(), self.start - gap), min(height.max(), self.end + gap)
        if end <= start:
            return []
        # Slices no thicker than the clearance miss nothing that it does not make up for.
        count = int(np.clip((end - start) / max(gap, 1e-3), *thresholds.NEIGHBOUR_SLICES))
        rings = sweep(
            skin.moved(translation([-centre.real, -centre.imag, 0])), np.linspace(start, end, count + 1)
        )
        more = gap + (end - start) / count * (end - start > count * gap)
        return [
            Zone(
                what, max(low - more, height.min() - gap), min(high + more, height.max() + gap), *ring, centre
            )
            for low, high, inner, outer in zip(rings.low, rings.high, rings.inner, rings.outer)
            for ring in [(max(inner - gap, 0.0), outer + gap)]
            if ring[0] < self.radius + abs(centre)
        ]


def standing(machine: Machine, bodies: Sequence[Body], axis: Axis, reach: Reach) -> Iterator[Place]:
    """The bodies that do not turn with the rotor. A face that runs so near one is not cut either."""
    work = machine.linkwork
    moving = {n for link in work.driven for n in work.links[link].bodies} if work else set()
    still = [
        n
        for n, own in sorted(machine.roles.items())
        if own.role not in ("rotor", "excluded") and n not in moving
    ]
    for piece in pieces_about(bodies, still, axis) if still else ():
        what = label(bodies, piece.numbers[0]) + " and its like" * (len(piece.numbers) > 1)
        if zones := reach.zones(what, skin_about(piece.bodies[0], axis)):
            yield Place("body", what, "clearance", zones, zones, name=f"body-{piece.numbers[0] + 1}")


def running_gear(machine: Machine, bodies: Sequence[Body], axis: Axis, reach: Reach) -> Iterator[Place]:
    """Seen from the crank, a rod turns once round its pin, and a piston comes nearest at its bottom."""
    for gear in machine.gear:
        what = f"the path of {label(bodies, gear.rod[0])}"
        pin = complex(across(axis.local(machine.gear[master_of(gear, machine.gear)].big_end)))
        zones = [zone for n in gear.rod for zone in reach.zones(what, skin_about(bodies[n], axis), pin)]
        yield Place("rod", what, "clearance", zones)
        if gear.piston:
            what = f"the skirt of {label(bodies, gear.piston[0])}"
            frame = axis.from_model @ translation(gear.to_bottom(axis))
            zones = [z for n in gear.piston for z in reach.zones(what, bodies[n].shape.skin.moved(frame))]
            yield Place("piston", what, "clearance", [replace(zone, outer=np.inf) for zone in zones])


def other_links(aligned: AlignedPart, reach: Reach) -> Iterator[Place]:
    """A link on one of the rotor's pins turns round that pin. Any other takes the room of all its poses."""
    work, bodies = aligned.machine.linkwork, aligned.part.model.bodies
    if work is None or not (links := further_links(work)):
        return
    mechanism = drawn_mechanism(aligned, links)
    pins = {own.second: own.at for own in mechanism.joints if isinstance(own, Pin) and own.first == MAIN}
    for number, (link, lowest) in enumerate(
        zip(links, list(lowest_orders(mechanism).values())[1:]), MAIN + 1
    ):
        if members := work.links[link].bodies:
            what, skin = (
                f"the path of {label(bodies, members[0])}",
                Skin.joined([skin_about(bodies[n], aligned.axis) for n in members]),
            )
            if number in pins:
                zones = reach.zones(what, skin, pins[number])
            else:
                skin, poses = (
                    coarser(skin, _MOST_TRIANGLES),
                    motion_of(mechanism, _POSES / float(lowest)).transforms(number),
                )
                zones = [
                    replace(own, outer=np.inf)
                    for own in reach.zones(what, Skin.joined([skin.moved(pose) for pose in poses]))
                ]
            yield Place("rod", what, "clearance", zones)


def swept_envelope(housing: Cloud, reach: Reach) -> list[Zone]:
    """Where a turning part would strike a housing: beyond its least radius at each position."""
    edges = np.linspace(reach.start, reach.end, 161)
    slot = np.searchsorted(edges, housing.z) - 1
    least = np.full(len(edges) + 1, np.inf)
    np.minimum.at(least, slot + 1, housing.radius)
    more = reach.clearance + housing.spacing / 2
    return [
        Zone("the envelope", low - more, high + more, max(radius - reach.clearance, 0.0))
        for low, high, radius in zip(edges, edges[1:], least[1:])
        if np.isfinite(radius)
    ]


def case_radius(zones: Sequence[Zone], webs: Sequence[tuple[float, float]], radius: float) -> float | None:
    """How far a crankcase lets every web grow beyond this `radius`; None where a web has none round it."""
    beside = [[z.inner for z in zones if z.overlaps(*web) and z.inner > radius] for web in webs]
    return min(map(min, beside)) if webs and all(beside) else None

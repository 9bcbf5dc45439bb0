"""Every shaft of an assembly: those that its cranks and gears show, and those that show by themselves."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cadbal.arrays import cross, norm
from cadbal.dynamics.mechanism import FRAME, MAIN
from cadbal.geometry.axis import Axis
from cadbal.recognition import thresholds
from cadbal.recognition.arrangement import Side
from cadbal.recognition.belts import drives_between, rims
from cadbal.recognition.gears import Drive, Wheel, find_meshes, planets, toothed_wheels
from cadbal.recognition.hinges import Hinges
from cadbal.recognition.loops import Reading, find_trains
from cadbal.recognition.pieces import pieces_about
from cadbal.recognition.shafts import Shaft, find_shafts, likely_axes, read_about
from cadbal.recognition.solids import Solids, is_parallel
from cadbal.recognition.touching import Touching
from cadbal.recognition.trains import Train


@dataclass(frozen=True, eq=False)
class Layout:
    """`shafts` are the likeliest first. Those that are `proven` carry a crank, a gear or a belt."""

    hinges: Hinges
    shafts: list[Shaft]
    readings: Mapping[Shaft, Sequence[Reading]]
    proven: set[Shaft]
    drives: list[Drive]
    planets: set[int]
    rest: list[int]  # the bodies that are on no floating link

    def trains(self, shaft: Shaft) -> list[Train]:
        """Those whose crank it is."""
        return [own.train for own in self.readings.get(shaft, ())]


def _same_line(a: Axis, b: Axis, size: float) -> bool:
    apart = norm(cross(a.point - b.point, b.direction))
    return bool(
        norm(cross(a.direction, b.direction)) < thresholds.MATED_TILT and apart < thresholds.SAME_SHAFT * size
    )


def _in_the_way(train: Train) -> Iterator[int]:
    """What reaches all round a link that orbits, or lies where another link would strike it if it turned."""
    found = train.found
    for stage in train.stages:
        dyad, own = stage.dyad, train.bodies[stage.links[0]]
        if not (dyad.middle and dyad.outer):
            reach = np.abs(found.outline(own) - train.pivot).max()
            touched = {other for number in own for other in found.touching.of(number)} - train.bodies[MAIN]
            yield from (
                n for n in touched if np.abs(found.outline(frozenset([n])) - train.pivot).max() > reach
            )


def _shown_by(trains: Sequence[Train]) -> dict[int, Side]:
    known = {
        n: Side(False, "it would strike a link if it turned") for train in trains for n in _in_the_way(train)
    }
    known |= {n: Side(False, "it carries or guides a link") for train in trains for n in train.bodies[FRAME]}
    return known | {n: Side(True, "it carries a crankpin") for train in trains for n in train.bodies[MAIN]}


def _link_places(trains: Sequence[Train], axis: Axis) -> list[tuple[float, float]]:
    """The position and the radius of each rod's middle, which nothing that turns can pass."""
    rods = [
        (train, own.dyad) for train in trains for own in train.stages if own.dyad.middle and own.dyad.first
    ]
    ends = [
        axis.local(
            np.array(
                [train.found.axis.place(own.at, dyad.pin.position) for own in (dyad.pin, dyad.middle) if own]
            )
        )
        for train, dyad in rods
        if dyad.middle and not dyad.middle.along and dyad.cue != "follower"
    ]
    return [(float(own[0, 2]), float(np.hypot(own[:, 0], own[:, 1]).mean())) for own in ends]


def _on_own_line(hinges: Hinges, wheel: Wheel) -> set[int]:
    """A wheel, with the shaft in it and what else lies evenly round that."""
    solids, touching = hinges.solids, hinges.touching

    def is_in_line(number: int) -> bool:
        return any(_same_line(axis, wheel.axis, wheel.tip) for axis, _ in solids.own_lines(number)[:1])

    def bore(number: int) -> float:
        return float(np.abs(wheel.axis.across(touching.surface(number).points)).min())

    held = {*touching.of(wheel.body), *(number for own in hinges.of(wheel.body) for number in own.fitted)}
    shaft = min((n for n in held | {wheel.body} if n == wheel.body or is_in_line(n)), key=bore)
    rollers = {number for own in hinges.of(shaft) for number in own.rollers}
    centred = (
        n
        for n in touching.of(shaft)
        if abs(wheel.axis.across(solids.centres[[n]])[0]) < thresholds.IN_LINE * wheel.tip
    )
    return {wheel.body, shaft, *rollers, *filter(is_in_line, centred)}


def _cranks_by_axis(readings: Sequence[Reading]) -> list[list[Reading]]:
    sets: list[list[Reading]] = []
    for own in readings:
        size = np.abs(own.train.found.outline(own.train.bodies[MAIN]) - own.train.pivot).max()
        same = next((other for other in sets if _same_line(other[0].train.axis, own.train.axis, size)), None)
        sets.append([own]) if same is None else same.append(own)
    return sets


def _belts(touching: Touching, numbers: Sequence[int], wheels: Sequence[Wheel]) -> Iterator[Drive]:
    solids = touching.solids
    lines = [(axis, sorted(own)) for axis, own in likely_axes(solids, numbers)]
    lines = [(axis, own) for axis, own in lines if sum(is_parallel(axis, other) for other, _ in lines) > 1]
    on_lines = [rims(pieces_about(solids.bodies, own, axis), axis, wheels) for axis, own in lines]
    apart = {*(set(solids.numbers) - set(numbers)), *(wheel.body for own in on_lines for wheel in own)}
    for first, second in combinations(on_lines, 2):
        yield from drives_between(touching, first, second, apart)


def find_layout(
    solids: Solids, stated: Mapping[int, str], sides: Mapping[int, Side], apart: set[int]
) -> Layout:
    """`stated` are the job's roles, and `sides` those of them that say whether a body turns.

    The bodies that are set `apart` are on no shaft.
    """
    touching = Touching(solids)
    hinges = Hinges(touching)
    cranks = _cranks_by_axis(find_trains(hinges, stated))
    if not cranks and (still := {n for n, role in stated.items() if role == "stationary"}):
        # A link that the job leaves out would else tie the frame to its crankpin.
        apart = apart | {n for own in find_trains(hinges, {}) for n in own.train.floating & still}
    floating = apart | {
        n for own in cranks for reading in own for n in reading.train.floating if n not in sides
    }
    rest = [n for n in solids.numbers if n not in floating]
    wheels = toothed_wheels(solids, rest)
    meshes = find_meshes(wheels)
    orbiting = planets(meshes)
    drives = [*meshes, *_belts(touching, rest, wheels)]
    drives = [
        own
        for own in drives
        if not any(w.body in orbiting or stated.get(w.body) == "stationary" for w in own.wheels)
    ]
    rest = [n for n in rest if n in sides or not any(n in own.belt for own in drives)]
    geared = {
        wheel: _on_own_line(hinges, wheel)
        for own in drives
        for wheel in own.wheels
        if wheel.teeth or own.belt
    }
    shafts, readings = list[Shaft](), dict[Shaft, Sequence[Reading]]()

    def read(axis: Axis, known: dict[int, Side], rods: Sequence[tuple[float, float]] = ()) -> Shaft | None:
        # Two shafts may lie in one line, as in a gearbox, but a crank's halves and its gears are one.
        here = [own for wheel, own in geared.items() if _same_line(wheel.axis, axis, wheel.tip)]
        spindles = set().union(*(own for own in here if len(known) > 1 or own & set(known)))
        others = set().union(*geared.values(), *(own.own for own in shafts)) - spindles
        numbers = [n for n in rest if n in known or n not in others]
        if shaft := read_about(solids, numbers, axis, () if len(known) > 1 else spindles, sides, known, rods):
            shafts.append(shaft)
        return shaft

    for own in cranks:
        trains = [reading.train for reading in own]
        if shaft := read(trains[0].axis, _shown_by(trains), _link_places(trains, trains[0].axis)):
            readings[shaft] = own
    for wheel in sorted(geared, key=lambda wheel: wheel.body):
        if not any(wheel.body in own.own for own in shafts):
            read(
                Axis.standard(wheel.axis.point, wheel.axis.direction),
                {wheel.body: Side(True, "it is a gear in mesh, or a pulley under a belt")},
            )
    proven, taken = set(shafts), {n for own in shafts for n in (*own.own, *own.in_bearings)}
    taken |= {
        n
        for own in shafts
        for piece in own.parts.pieces
        if piece.sweep.whole.any()
        for n in piece.numbers
        if own not in readings
    }
    free = [number for number in rest if number not in taken]
    frame = {number for own in cranks for reading in own for number in reading.train.bodies[FRAME]}
    shafts += [own for own in (find_shafts(solids, free, sides) if free else ()) if not own.own & frame]
    shafts.sort(
        key=lambda own: (own not in readings, own not in readings and -round(np.log(own.score + 1e-300), 2))
    )
    return Layout(hinges, shafts, readings, proven, drives, orbiting, rest)

"""What a running machine puts on its frame, as forces on fixed points: bearings, walls, guides and heads."""

from collections.abc import Iterator, Sequence

import numpy as np

from cadbal.arrays import Array
from cadbal.dynamics.engine import big_end_joint
from cadbal.dynamics.kinetics import JointLoad, Kinetics
from cadbal.dynamics.mechanism import FRAME, MAIN, Joint, Mesh, Pin, Slide
from cadbal.dynamics.shaft import bearing_influence
from cadbal.fea.reference import PointLoad
from cadbal.rotor.rotor import Rotor
from cadbal.rotor.running import Running

_NOISE = 1e-6  # of the greatest force


def bearing_name(rotor: Rotor, number: int) -> str:
    """Of one of the main shaft's supports."""
    return f"{'BEARING' if rotor.bearings else 'SUPPORT'}_{number}"


def _pair(
    name: str, ends: Sequence[complex], position: float, force: Array, moment: Array
) -> list[PointLoad]:
    """A force on the first of two points, with a moment about it, as two forces."""
    across = 1j * moment / np.conj(ends[1] - ends[0])
    return [
        PointLoad(name.format(n), at, position, own)
        for n, at, own in zip((1, 2), ends, (force - across, across))
    ]


def _on_shaft(name: str, joint: Pin, load: JointLoad, bearings: Sequence[float]) -> Iterator[PointLoad]:
    ends = bearings[0], bearings[-1]
    shares = bearing_influence(ends, np.array([joint.position, joint.position + 1]))
    for number, (at, (share, beyond)) in enumerate(zip(ends, shares), 1):
        yield PointLoad(
            f"{name}_{number}", joint.at, at, -share * load.force - (beyond - share) * load.couple
        )


def _on_guide(name: str, joint: Slide, load: JointLoad, travel: Array) -> list[PointLoad]:
    """The thrust is shared between the two ends of the travel, so that its moment is right too."""
    way = joint.along / abs(joint.along)
    heights = ((travel - joint.at) / way).real
    ends = joint.at + way * heights.min(), joint.at + way * max(heights.max(), heights.min() + 1)
    moment = load.moment + ((load.point - ends[0]).conj() * load.force).imag
    return _pair(name, ends, joint.position, -load.force, -moment)


def _at_joints(running: Running, kinetics: Kinetics) -> Iterator[PointLoad]:
    machine, rotor, counts = running.machine, running.rotor, dict[type[Joint], int]()
    engine, links = machine.engine, kinetics.mechanism.links
    has_gas = links[MAIN] is machine.mechanism.links[MAIN]
    for number, (joint, load) in enumerate(zip(kinetics.mechanism.joints, kinetics.joints)):
        if joint.first != FRAME or joint.second == MAIN:
            continue
        count = counts[type(joint)] = counts.get(type(joint), 0) + 1
        if isinstance(joint, Pin):
            own = links[joint.second].bearings
            name = f"SHAFT_{count + 1}_{'BEARING' if own[1:] else 'SUPPORT'}"
            yield from _on_shaft(name, joint, load, own if own[1:] else rotor.supports)
        elif isinstance(joint, Mesh):
            yield PointLoad(f"RING_{count}", joint.at, joint.position, -load.force)
        elif isinstance(joint, Slide):
            travel = machine.kinetics.motion.point(joint.second, joint.at)[0]
            low, high = _on_guide(f"GUIDE_{count}_{{}}", joint, load, travel)
            if engine and number < big_end_joint(len(engine.cylinders)):
                yield PointLoad(f"WALL_{count}_BOTTOM", low.across, low.position, low.force)
                yield PointLoad(f"WALL_{count}_TOP", high.across, high.position, high.force)
                if engine.gas:
                    gas = engine.gas_force(count - 1, kinetics.angles) * has_gas
                    yield PointLoad(f"HEAD_{count}", high.across, high.position, gas * joint.along)
            else:
                yield from (low, high)


def _with_rest(running: Running, kinetics: Kinetics) -> tuple[list[PointLoad], list[PointLoad]]:
    """The forces at the joints, and two pairs for the moments that those leave out."""
    rotor, ends = running.rotor, (running.rotor.supports[0], running.rotor.supports[-1])
    on_bearings = zip(rotor.supports, running.bearing_loads(kinetics))
    loads = [PointLoad(bearing_name(rotor, n), 0j, at, force) for n, (at, force) in enumerate(on_bearings, 1)]
    loads += _at_joints(running, kinetics)
    roll = running.machine.shaking_of(kinetics).roll - sum(
        (np.conj(own.across) * own.force).imag for own in loads
    )
    tilt = kinetics.inertia.couple.sum(1) - sum(own.position * own.force for own in loads)
    span = ends[1] - ends[0]
    return loads, [
        *_pair("DRIVE_{}", (-span / 2, span / 2), sum(ends) / 2, 0j * roll, roll),
        PointLoad("TILT_1", 0j, ends[0], -tilt / span),
        PointLoad("TILT_2", 0j, ends[1], tilt / span),
    ]


def frame_loads(running: Running, cycles: Sequence[Kinetics]) -> list[list[PointLoad]]:
    """For each of these, on the same points. A list's forces have the shaking's force and moments."""
    found = [_with_rest(running, kinetics) for kinetics in cycles]
    most = max(np.abs(own.force).max() for loads, _ in found for own in loads)
    needed = {own.name for _, rest in found for own in rest if np.abs(own.force).max() > _NOISE * most}
    return [[*loads, *(own for own in rest if own.name in needed)] for loads, rest in found]

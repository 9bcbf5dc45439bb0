"""Mechanisms with seeded sizes and masses, and the same ones run in Exudyn."""

import cmath

import numpy as np

from cadbal.dynamics.mechanism import FRAME, MAIN, Drive, Link, Mechanism, Mesh, Pin, Slide
from cadbal.dynamics.moments import Moments
from tests.support import module, omega


def meeting(a, ra, b, rb):
    """Where the circles about a and b meet, to the left of the line from a to b."""
    d = abs(b - a)
    along = (ra**2 - rb**2 + d**2) / (2 * d)
    return a + (b - a) / d * (along + 1j * (ra**2 - along**2) ** 0.5)


def four_bar(pin):
    wrist = meeting(pin, 130, 125, 80)
    return [Pin(MAIN, 2, pin), Pin(2, 3, wrist), Pin(FRAME, 3, 125)]


def slider_crank(pin):
    wrist = pin + cmath.rect(140, 1.1)
    return [Pin(MAIN, 2, pin), Pin(2, 3, wrist), Slide(FRAME, 3, wrist, wrist - 9)]


def scotch_yoke(pin):
    return [Pin(MAIN, 2, pin), Slide(3, 2, pin, 0.2 + 1j), Slide(FRAME, 3, 70 + 5j, 1)]


def shaper(pin):
    """A block in a slotted lever, which drives a ram through a link."""
    top = -90j + 200 * (pin + 90j) / abs(pin + 90j)
    ram = top + 120 + 10j
    lever = [Pin(MAIN, 2, pin), Slide(3, 2, pin, pin + 90j), Pin(FRAME, 3, -90j)]
    return [*lever, Pin(3, 4, top), Pin(4, 5, ram), Slide(FRAME, 5, ram, 1)]


def triad(pin):
    """A plate on three links, whose loops cannot be closed one at a time."""
    a, b, c = 160 + 10j, 230 + 90j, 260 - 30j
    plate = [Pin(MAIN, 2, pin / 3), Pin(2, 3, a), Pin(3, 4, b), Pin(3, 5, c)]
    return [*plate, Pin(FRAME, 4, 400 + 110j), Pin(FRAME, 5, 270 - 200j)]


def geared_four_bar(pin):
    """The main shaft drives the crank at half speed, against its own turning."""
    wrist = meeting(pin - 90, 130, 35, 80)
    gears = [Pin(FRAME, 2, -90), Mesh(MAIN, 2, 0j, -90, (30, 60), "belt"), Pin(2, 3, pin - 90)]
    return [*gears, Pin(3, 4, wrist), Pin(FRAME, 4, 35)]


def weighed(joints, seed):
    """Each link gets two lumps near its joints, anywhere along the axis."""
    random, count = np.random.default_rng(seed), 1 + max(max(own.first, own.second) for own in joints)
    joints, links = (Pin(FRAME, MAIN, 0j), *joints), [Link("frame")]
    for number in range(MAIN, count):
        near = next(
            own.at for own in joints if number in (own.first, own.second) and not isinstance(own, Drive)
        )
        lumps = [
            Moments.point(
                random.uniform(0.1, 1), near + complex(*random.normal(0, 30, 2)), random.normal(0, 40)
            )
            for _ in range(2)
        ]
        links.append(Link(f"link {number}", Moments.total(lumps)))
    return Mechanism(tuple(links), joints)


def in_exudyn(mechanism, rpm, rates, degrees, push=None):
    """Integrated in time, in SI. Gives each joint's force on its second link, and the drive's torque.

    `rates` (links, 3) only start it, at the links' centres. `push` is (link, point, force), and steady.
    """
    exudyn = module("exudyn")
    from exudyn import itemInterface as items

    system = (container := exudyn.SystemContainer()).AddSystem()
    ground = system.AddNode(items.NodePointGround())
    bodies, nodes, centres = [system.AddObject(items.ObjectGround())], [ground], [0j]
    for link, rate in list(zip(mechanism.links, rates))[1:]:
        x, y, _ = link.moments.centre / 1e3
        start = list(rate * omega(rpm) * [1e-3, 1e-3, 1])
        nodes.append(
            system.AddNode(items.NodeRigidBody2D(referenceCoordinates=[x, y, 0], initialVelocities=start))
        )
        body = items.ObjectRigidBody2D("", link.moments.mass, link.moments.inertia[2, 2] / 1e6)
        body.nodeNumber = nodes[-1]
        bodies.append(system.AddObject(body))
        centres.append(complex(x, y))

    def marker(link, at):
        local = at / 1e3 - centres[link]
        return system.AddMarker(
            items.MarkerBodyRigid(bodyNumber=bodies[link], localPosition=[local.real, local.imag, 0])
        )

    def angle(link):
        return system.AddMarker(items.MarkerNodeCoordinate(nodeNumber=nodes[link], coordinate=2 * bool(link)))

    made = []
    for joint in mechanism.joints:
        ends = [marker(joint.first, joint.at), marker(joint.second, joint.at)]
        if isinstance(joint, Pin):
            made.append(items.ObjectJointRevolute2D(markerNumbers=ends))
        elif isinstance(joint, Slide):
            way = joint.along / abs(joint.along)
            made.append(
                items.ObjectJointPrismatic2D("", ends, [way.real, way.imag, 0], [-way.imag, way.real, 0])
            )
        else:
            pair = [angle(joint.first), angle(joint.second)]
            made.append(items.ObjectConnectorCoordinate(markerNumbers=pair, factorValue1=1 / joint.ratio))
    drive = items.ObjectConnectorCoordinate(
        markerNumbers=[angle(FRAME), angle(MAIN)], offset=omega(rpm), velocityLevel=True
    )
    objects = [system.AddObject(own) for own in (*made, drive)]
    if push:
        load = items.LoadForceVector(
            markerNumber=marker(*push[:2]), loadVector=[push[2].real, push[2].imag, 0]
        )
        system.AddLoad(load)
    system.Assemble()
    settings, each = exudyn.SimulationSettings(), 40
    steps = settings.timeIntegration
    steps.numberOfSteps, steps.endTime, steps.verboseMode = each * max(degrees), max(degrees) / (6 * rpm), 0
    steps.generalizedAlpha.spectralRadius = 0.6
    steps.newton.relativeTolerance = 1e-10
    settings.solutionSettings.writeSolutionToFile = False
    rows = []

    def record(system, time):
        data = system.systemData
        rows.append((data.GetAECoordinates().copy(), data.GetODE2Coordinates().copy()))
        return True

    system.SetPostStepUserFunction(record)
    exudyn.SolveDynamic(system, settings)
    multipliers, places = (
        np.array(own)[-each * max(degrees) :][each * np.array(degrees) - 1] for own in zip(*rows)
    )
    forces = []
    for joint, number in zip(mechanism.joints, objects):
        own = multipliers[:, system.systemData.GetObjectLTGAE(number)]
        if isinstance(joint, Slide):
            normal = 1j * joint.along / abs(joint.along) * np.exp(1j * places[:, 3 * joint.second - 1])
            forces.append(-own[:, 0] * normal)
        else:
            forces.append(-own[:, 0] - 1j * own[:, 1] if isinstance(joint, Pin) else None)
    del container
    return forces, multipliers[:, -1]

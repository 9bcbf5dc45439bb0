"""Machines that are more than one shaft with rods and pistons, and their true shaking forces.

A machine is a list of (solid, pose). A pose takes the main shaft's angle.
It gives the solid's turn about Z and its shift as a complex number.
The main shaft is the Z axis, and it comes first.
"""

import cadquery as cq
import numpy as np

from tests.dynamics.mechanisms import meeting

W = cq.Workplane
STEEL = 7.85e-6  # kg/mm³


def disc(radius, start, end, x=0.0, y=0.0):
    return W().workplane(offset=start).center(x, y).circle(radius).extrude(end - start)


def box(x0, x1, y0, y1, z0, z1):
    return W().box(x1 - x0, y1 - y0, z1 - z0, centered=False).translate((x0, y0, z0))


def bar(radius, start, end, y=0.0, z=0.0):
    """A round bar along X."""
    return W("YZ").workplane(offset=start).center(y, z).circle(radius).extrude(end - start)


def arm(length, width, start, end):
    return (
        W().workplane(offset=start).center(length / 2, 0).slot2D(length + width, width).extrude(end - start)
    )


def gear(teeth, pitch_radius, start, end, bore, phase=0.0):
    """Straight flanks with much backlash. A tooth points at `phase` pitches from +X."""
    module, pitch = 2 * pitch_radius / teeth, 2 * np.pi / teeth
    flank = ((-1.25, -0.30), (0.9, -0.09), (0.9, 0.09), (-1.25, 0.30))
    points = [
        (pitch_radius + module * h) * np.exp(1j * pitch * (n + phase + a))
        for n in range(teeth)
        for h, a in flank
    ]
    wheel = (
        W().workplane(offset=start).polyline([(p.real, p.imag) for p in points]).close().extrude(end - start)
    )
    return wheel.cut(disc(bore, start, end))


def still(angle):
    return 0.0, 0j


def turning(ratio=1.0, centre=0j):
    return lambda angle: (ratio * angle, centre)


def scotch_yoke(throw=25.0):
    """A pump: a block on the crankpin slides in a yoke, whose two plungers run in the frame."""
    crank = disc(10, -60, 0).union(disc(throw + 20, 0, 12)).union(disc(6, 12, 29, throw))
    block = box(-10, 10, -10, 10, 14, 28).cut(disc(6, 14, 28))
    yoke = box(-20, 20, -throw - 22, throw + 22, 14, 28).union(bar(6, -2 * throw - 75, 2 * throw + 75, z=21))
    yoke = yoke.cut(box(-10, 10, -throw - 12, throw + 12, 0, 40))
    edge = throw + 30
    frame = box(-edge - 35, edge + 35, -70, 70, -45, -3).cut(disc(10, -50, 0))
    for x in (edge, -edge - 35):
        frame = frame.union(box(x, x + 35, -18, 18, -3, 38).cut(bar(6, x, x + 35, z=21)))
    return [
        (crank, turning()),
        (frame, still),
        (block, lambda a: (0.0, throw * np.exp(1j * a))),
        (yoke, lambda a: (0.0, throw * np.cos(a) + 0j)),
    ]


def four_bar(throw=30.0, coupler=130.0, rocker=80.0, ground=125.0):
    """A crank and a rocker, each on its own shaft in the frame."""
    crank = disc(10, -70, 0).union(arm(throw, 30, 0, 12)).union(disc(6, 12, 27, throw))
    lever = disc(10, -45, 0).union(arm(rocker, 28, 0, 12)).union(disc(6, 12, 27, rocker))
    link = arm(coupler, 24, 14, 26).cut(disc(6, 0, 30)).cut(disc(6, 0, 30, coupler))
    frame = box(-50, ground + 45, -45, 45, -42, -3).cut(disc(10, -50, 0)).cut(disc(10, -50, 0, ground))

    def pins(angle):
        first = throw * np.exp(1j * angle)
        return first, meeting(first, coupler, ground + 0j, rocker)

    return [
        (crank, turning()),
        (frame, still),
        (link, lambda a: (np.angle(pins(a)[1] - pins(a)[0]), pins(a)[0])),
        (lever, lambda a: (np.angle(pins(a)[1] - ground), ground + 0j)),
    ]


def balance_shaft(throw=30.0, rod=115.0, teeth=(36, 36), weight=26.0):
    """A single along +X. Its crank drives one balance shaft through gears, against its own turning."""
    span = 108.0
    pitch = [span * n / sum(teeth) for n in teeth]
    crank = disc(15, -60, -26).union(disc(15, 26, 85)).union(disc(16, -12, 12, throw))
    for z in (-26, 12):
        web = arm(throw, 44, z, z + 14).union(disc(58, z, z + 14).intersect(box(-60, 0, -60, 60, z, z + 14)))
        crank = crank.union(web)
    link = disc(23, -11, 11).union(box(0, rod, -7, 7, -6, 6)).union(disc(14, -9, 9, rod))
    link = link.cut(disc(16, -20, 20)).cut(disc(9, -20, 20, rod))
    piston = bar(32, -18, 26).cut(box(-18, 17, -24, 24, -10, 10)).cut(disc(9, -40, 40))
    mass = disc(weight, -24, 24).intersect(box(-60, 0, -60, 60, -24, 24))
    shaft = disc(10, -55, 78).union(mass)
    top = throw + rod + 32
    case = (
        box(-80, top, -span - 50, 80, -52, 52)
        .cut(box(-70, 62, -span - 40, 70, -29, 29))
        .cut(bar(32, 0, top + 1))
    )
    case = case.cut(box(0, 100, -30, 30, -13, 13)).cut(disc(15, -60, 60)).cut(disc(10, -60, 60, 0, -span))

    def wrist(angle):
        return throw * np.cos(angle) + np.sqrt(rod**2 - (throw * np.sin(angle)) ** 2) + 0j

    def swing(angle):
        pin = throw * np.exp(1j * angle)
        return np.angle(wrist(angle) - pin), pin

    driven = turning(-teeth[0] / teeth[1], -1j * span)
    return [
        (crank, turning()),
        (case, still),
        (link, swing),
        (piston, lambda a: (0.0, wrist(a))),
        (disc(9, -29, 29), lambda a: (0.0, wrist(a))),
        (shaft, driven),
        (gear(teeth[0], pitch[0], 60, 74, 15, -teeth[0] / 4), turning()),
        (gear(teeth[1], pitch[1], 60, 74, 10, teeth[1] / 4 + 0.5), driven),
    ]


def scroll(throw=5.0):
    """A scroll compressor's moving half. The plate orbits, and an Oldham ring keeps it from turning."""
    shaft = (
        disc(14, -130, -24).union(disc(22, -24, -14)).union(disc(9, -14, 8, throw)).union(disc(38, -122, -80))
    )
    turns = np.linspace(2.5, 17, 120)
    sides = [2.6 * (1 - 1j * (turns + wall)) * np.exp(1j * turns) for wall in (0, 1.1)]
    outline = [(p.real, p.imag) for p in np.r_[sides[0], sides[1][::-1]]]
    plate = disc(62, 8.5, 18).union(disc(16, -12, 8.5).cut(disc(9, -12, 8.5)))
    plate = plate.union(W().workplane(offset=18).polyline(outline).close().extrude(25))
    ring = disc(56, 1, 7.5).cut(disc(46, 1, 7.5))
    frame = disc(85, -70, 0).cut(disc(34, -26, 0)).cut(disc(14, -70, 0))
    for sign in (1, -1):
        near, far = sorted((sign * 47, sign * 55))
        ring = ring.union(box(near, far, -4, 4, -5, 1)).union(box(-4, 4, near, far, 7.5, 13))
        frame = frame.cut(box(near - throw - 2, far + throw + 2, -4, 4, -6, 0))
        plate = plate.cut(box(-4, 4, *sorted((sign * (45 - throw), sign * 70)), 8.5, 14))
    return [
        (shaft, turning()),
        (frame, still),
        (plate, lambda a: (0.0, throw * np.exp(1j * a))),
        (ring, lambda a: (0.0, throw * np.cos(a) + 0j)),
    ]


def vibrator(teeth=30, radius=34.0):
    """Two eccentric shafts, geared to turn against each other, so that they shake along X alone."""
    shaft = disc(10, -60, 75).union(disc(radius, -20, 20).intersect(box(0, 60, -60, 60, -20, 20)))
    case = box(-55, 55, -135, 55, -45, 45).cut(box(-45, 45, -125, 45, -25, 25))
    case = case.cut(disc(10, -50, 50)).cut(disc(10, -50, 50, 0, -80))
    other = turning(-1.0, -80j)
    return [
        (shaft, turning()),
        (case, still),
        (shaft.intersect(box(-60, 60, -60, 60, -46, 66)), other),
        (gear(teeth, 40, 52, 64, 10, -teeth / 4), turning()),
        (gear(teeth, 40, 52, 64, 10, teeth / 4 + 0.5), other),
    ]


def placed(machine, degrees):
    poses = [pose(np.radians(degrees)) for _, pose in machine]
    return [
        solid.val().moved(cq.Location((shift.real, shift.imag, 0), (0, 0, 1), np.degrees(turn)))
        for (solid, _), (turn, shift) in zip(machine, poses)
    ]


def assembly(machine, degrees=37.0):
    whole = cq.Assembly(name="machine")
    for number, solid in enumerate(placed(machine, degrees), 1):
        whole.add(solid, name=f"Part{number}")
    return whole


def shaking(machine, rpm, orders=(1, 2, 3, 4)):
    """The greatest force of each order in N, from the path of the whole machine's centre of mass."""
    angles = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    moment = np.zeros(len(angles), complex)
    for solid, pose in machine:
        centre, mass = complex(*solid.val().Center().toTuple()[:2]), solid.val().Volume() * STEEL
        moment += [mass * (shift + centre * np.exp(1j * turn)) / 1e3 for turn, shift in map(pose, angles)]
    parts = abs(np.fft.fft(moment)) / len(angles)
    return {k: (parts[k] + parts[-k]) * (k * rpm * np.pi / 30) ** 2 for k in orders}

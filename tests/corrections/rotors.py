"""Rotors whose working faces are known, about Z. Each is made heavy on one side by the test, or by a flaw."""

import cadquery as cq
import numpy as np

from tests.parts import cylinder
from tests.support import polar

W = cq.Workplane
LIGHT = {"rod_length": 150, "reciprocating_mass": "420 g", "rotating_mass": "330 g", "balance_factor": 0.6}
HEAVY = LIGHT | {"reciprocating_mass": "700 g", "rotating_mass": "600 g"}


def prism(points, start, end):
    return W().workplane(offset=start).polyline(points).close().extrude(end - start).val()


def revolved(points):
    return W("XZ").polyline(points).close().revolve(360, (0, 0), (0, 1)).val()


def turned(shape, angle):
    return shape.rotate((0, 0, 0), (0, 0, 1), angle)


def ring_of(shape, count, first=0):
    return [turned(shape, first + 360 * k / count) for k in range(count)]


def one(shape):
    (solid,) = shape.clean().Solids()
    return solid


def heavy_spot(grams, radius, angle, position):
    """A job's table that unbalances a rotor without changing its shape."""
    return {"mass": [{"mass": f"{grams} g", "radius": radius, "angle": angle, "position": position}]}


def tooth_disc(r=90.0, thickness=6.0):
    tooth = prism(
        [(0.8 * r, -0.2 * r), (1.3 * r, -0.04 * r), (1.25 * r, 0.17 * r), (0.75 * r, 0.4 * r)], 0, thickness
    )
    bolts = ring_of(cylinder(0.03 * r, 0, thickness, 0.25 * r), 6)
    return one(cylinder(r, 0, thickness).fuse(tooth).cut(cylinder(0.11 * r, 0, thickness), *bolts))


def chopper():
    return one(cylinder(60, 0, 2).cut(cylinder(4, 0, 2), prism([(39, -2), (51, -2), (51, 2), (39, 2)], 0, 2)))


def gear(teeth=30):
    """Its teeth lie between R55 and R63."""
    tooth = prism([(53, -3.6), (63, -1.5), (63, 1.5), (53, 3.6)], 0, 20)
    return one(cylinder(55, 0, 20).fuse(*ring_of(tooth, teeth)).cut(cylinder(10, 0, 20)))


def pulley():
    """Two V-grooves, whose floors are at R58."""
    rim = [(70, 0), (70, 3), (58, 7), (58, 11), (70, 15), (70, 19), (58, 23), (58, 27), (70, 31), (70, 34)]
    return revolved([(12, 0), *rim, (12, 34)])


def spoked_wheel():
    """Five spokes between R25 and R80."""
    spokes = ring_of(prism([(20, -6), (85, -6), (85, 6), (20, 6)], 5, 20), 5)
    rim = cylinder(100, 0, 25).cut(cylinder(80, 0, 25))
    return one(cylinder(25, 0, 25).fuse(rim, *spokes).cut(cylinder(10, 0, 25)))


def brake_disc():
    """Its friction ring lies between 0 and 14, outside R80."""
    body = revolved([(30, 40), (80, 40), (80, 14), (140, 14), (140, 0), (73, 0), (73, 33), (30, 33)])
    return one(body.cut(*ring_of(cylinder(6.5, 30, 45, 52), 5)))


def flywheel(with_cover=True):
    """The clutch runs on the face at 30, and its cover is bolted on at R135."""
    body = revolved([(18, 0), (150, 0), (150, 30), (70, 30), (70, 14), (18, 14)])
    return one(
        body.cut(
            *ring_of(cylinder(5.5, 0, 30, 36), 6), *ring_of(cylinder(4, 15, 30, 135), 6, 30) * with_cover
        )
    )


def fan():
    """Sheet metal: a back plate from 0 to 2, with blades in front of it outside R70."""
    blades = ring_of(prism([(70, -0.75), (130, -0.75), (130, 0.75), (70, 0.75)], 2, 45), 9)
    return one(cylinder(130, 0, 2).fuse(cylinder(18, -12, 14), *blades).cut(cylinder(8, -12, 14)))


def cam():
    """Two round lobes between its journals."""
    lobes = cylinder(15, 40, 55, 5), cylinder(15, 85, 100, 0, 5)
    return one(cylinder(8, 0, 140).fuse(cylinder(10, 0, 20), cylinder(10, 120, 140), *lobes))


def crank(weight=74.0, throw=40.0):
    """One throw at 0°. Its webs lie between ±20 and ±38, and its main journals beyond them."""
    arm = prism([(throw, -24), (throw, 24), (0, 34), (0, -34)], 20, 38)
    fan = cylinder(weight, 20, 38).intersect(prism([(12, 0), (-120, 230), (-120, -230)], 20, 38))
    half = arm.fuse(
        cylinder(24, 20, 38, throw), cylinder(34, 20, 38), fan, cylinder(22, 38, 62), cylinder(15, 62, 92)
    )
    return one(half.fuse(half.mirror("XY"), cylinder(18, -20, 20, throw)))


def throws(angles, weights):
    """With a main journal beside each web. `weights` are the radii of each throw's counterweights, or 0."""
    shaft, z = [cylinder(26, 0, 28)], 28
    for angle, pair in zip(angles, weights):
        for start, radius in zip((z, z + 44), pair):
            end = start + 18
            arm = prism([(0, 32), (40, 28), (40, -28), (0, -32)], start, end)
            web = arm.fuse(cylinder(32, start, end), cylinder(28, start, end, 40))
            if radius:
                tip = polar(radius, 110)
                fan = cq.Workplane(origin=(0, 0, start)).moveTo(0, 31).lineTo(tip.real, tip.imag)
                fan = fan.threePointArc((-radius, 0), (tip.real, -tip.imag)).lineTo(0, -31)
                web = web.fuse(fan.close().extrude(18).val())
            shaft.append(turned(web, angle))
        shaft += [turned(cylinder(22, z + 18, z + 44, 40), angle), cylinder(26, z + 62, z + 90)]
        z += 90
    return one(shaft[0].fuse(*shaft[1:]))


def changed(before, result):
    """The metal that was added to a part and that was cut from it, found by booleans on the written model."""
    written = [child.obj for child in result.assembly.children]
    added = [solid for body in written for solid in body.cut(before).Solids()]
    removed = before.cut(*written).Solids()
    return [solid for solid in added if solid.Volume() > 1e-3], [
        solid for solid in removed if solid.Volume() > 1e-3
    ]


def extent(solids):
    """The least and the greatest radius, and the first and the last position, of some solids."""
    points = np.array(
        [point.toTuple() for solid in solids for point in solid.copy().tessellate(0.01, 0.05)[0]]
    )
    radii = np.hypot(points[:, 0], points[:, 1])
    return radii.min(), radii.max(), points[:, 2].min(), points[:, 2].max()


def at(radius, angle):
    centre = polar(radius, angle)
    return centre.real, centre.imag

"""A single-cylinder crank whose counterweights are drawn by their radius. It opens in CQ-editor."""

import math

import cadquery as cq

web_radius = 44.0  # of the counterweights
web_angle = 150.0  # that they span
web_thickness = 18.0
throw = 30.0
main_diameter, main_width = 30.0, 22.0
pin_diameter, pin_width, pin_bore = 30.0, 22.0, 14.0


def rod(diameter: float, start: float, length: float, x: float = 0) -> cq.Workplane:
    return cq.Workplane("XY", origin=(x, 0, start)).circle(diameter / 2).extrude(length)


def web(start: float) -> cq.Workplane:
    boss, half = pin_diameter / 2 + 5, math.radians(web_angle / 2)
    x, y = -web_radius * math.cos(half), web_radius * math.sin(half)
    return (
        cq.Workplane("XY", origin=(0, 0, start))
        .moveTo(0, -boss)
        .lineTo(throw, -boss)
        .threePointArc((throw + boss, 0), (throw, boss))
        .lineTo(0, boss)
        .lineTo(x, y)
        .threePointArc((-web_radius, 0), (x, -y))
        .close()
        .extrude(web_thickness)
    )


face = pin_width / 2 + web_thickness
result = (
    web(-face)
    .union(web(pin_width / 2))
    .union(rod(pin_diameter, -pin_width / 2, pin_width, throw))
    .cut(rod(pin_bore, -face, 2 * face, throw))
    .union(rod(main_diameter, face, main_width))
    .union(rod(main_diameter, -face - main_width, main_width))
    .union(rod(0.7 * main_diameter, face + main_width, 40))
)

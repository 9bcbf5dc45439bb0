"""Small machines that are each drawn as some public model is. Each gives its bodies by name."""

import math

import cadquery as cq


def rod(diameter, start, end, x=0, y=0):
    return cq.Workplane("XY").workplane(offset=start).center(x, y).circle(diameter / 2).extrude(end - start)


def ring(outer, inner, start, end, x=0, y=0):
    return rod(outer, start, end, x, y).cut(rod(inner, start, end, x, y))


def box(x0, x1, y0, y1, z0, z1):
    return cq.Workplane("XY").box(x1 - x0, y1 - y0, z1 - z0, centered=False).translate((x0, y0, z0))


def turned(body, degrees):
    return body.rotate((0, 0, 0), (0, 0, 1), degrees)


def polar(radius, degrees):
    return radius * math.cos(math.radians(degrees)), radius * math.sin(math.radians(degrees))


def link(a, b, start, width=50, hole=25, thick=25):
    middle = ((a[0] + b[0]) / 2, (a[1] + b[1]) / 2)
    angle = math.degrees(math.atan2(b[1] - a[1], b[0] - a[0]))
    bar = (
        cq.Workplane("XY")
        .workplane(offset=start)
        .center(*middle)
        .slot2D(math.dist(a, b) + width, width, angle)
    )
    return (
        bar.extrude(thick).cut(rod(hole, start, start + thick, *a)).cut(rod(hole, start, start + thick, *b))
    )


def four_bar():
    o2, o4, a, b = (-200, 0), (200, 0), (-215, 99), (124, 185)
    bodies = {"b1": link(o2, a, 35), "b2": link(a, b, 70), "b3": link(o4, b, 35), "b4": link(o2, o4, 0)}
    pins = ((b, 35), (a, 35), (o4, 0), (o2, 0))
    return bodies | {f"p{i}": rod(25, z, z + 60, *at) for i, (at, z) in enumerate(pins)}


def spoked_flywheel():
    spoke = cq.Workplane("YZ").center(0, 7).circle(0.75).extrude(13)
    post = box(-2, 2, -16, 2, -1, 3).cut(rod(1.5, -1, 3)).union(box(-20, 20, -17, -16, -15, 15))
    bodies = {
        "frame": post,
        "shaft": rod(1.5, -6, 12.5),
        "hub": ring(7, 1.5, 3, 11),
        "rim": ring(28, 24, 4, 9.5),
    }
    return bodies | {f"b{i}": turned(spoke, 45 * i) for i in range(8)}


def wheel_with_bearings_in_its_hub():
    wheel = ring(234, 15, 0, 12).union(ring(114, 15, 12, 62)).cut(rod(22, 0, 7)).cut(rod(22, 55, 62))
    wheel = wheel.cut(rod(16, 0, 8, 45, 0)).cut(rod(16, 54, 62, -45, 0))
    post = box(-40, 40, -200, 25, 63.5, 95).cut(rod(8.3, 63.5, 95))
    return {
        "b1": wheel,
        "b2": ring(22, 15, 0, 7),
        "b3": ring(22, 15, 55, 62),
        "b4": post,
        "b5": box(-80, 80, -212, -200, -20, 140),
    }


def wheel_on_flanged_bearings():
    def unit(z0, z1, flange):
        return ring(50, 21, z0, z1).union(
            box(-43, 43, -43, 43, flange, flange + 12).cut(rod(21, flange, flange + 12))
        )

    mast = box(-12.5, 12.5, -425, 20, 55, 80).cut(rod(20, 55, 80))
    plate = box(-60, 60, -425, -138, -59, -53).cut(rod(24, -59, -53, 0, -196))
    drive = rod(62, -144, -59, 0, -196).union(rod(8, -181, -144, 0, -196)).union(rod(15, -59, -34, 0, -196))
    return {
        "wheel": ring(500, 30, 0, 12),
        "unit1": unit(-36, 0, -12),
        "unit2": unit(12, 48, 12),
        "axle": rod(20, -60, 80),
        "mast": mast,
        "foot": box(-12.5, 12.5, -450, -425, -84, 80),
        "plate": plate,
        "drive": drive,
    }


def fan_on_a_pin(corner_cut=True):
    frame = box(-12.5, 12.5, -12.5, 12.5, 0, 6.75).cut(rod(24, 0, 6.75))
    frame = frame.cut(turned(box(14, 20, -9, 9, 0, 6.75), 135) if corner_cut else rod(2.5, 0, 6.75, -10, 10))
    frame = frame.union(rod(13.5, 0, 1)).union(rod(1, 1, 6))
    rotor = ring(15, 13, 2.75, 5.75).union(rod(15, 5.75, 6.75))
    for i in range(3):
        frame = frame.union(turned(box(6, 12.2, -0.8, 0.8, 0, 1), 120 * i))
    for i in range(5):
        rotor = rotor.union(turned(box(7, 11.3, -2, 2, 5, 5.5), 72 * i))
    for x, y in ((10, 10), (10, -10), (-10, -10)):
        frame = frame.cut(rod(2.5, 0, 6.75, x, y))
    return {"Fan Base": frame, "Fan Rotor": rotor}


def round_motor_shell(foot=False):
    shell = (
        ring(60, 50, 6, 67)
        .union(ring(60, 9.83, 0, 6))
        .union(box(-4, 4, 28, 38, 63, 67))
        .union(box(-4, 4, -38, -28, 63, 67))
    )
    shell = shell.cut(turned(box(26, 31, -3, 3, 0, 67), 140))
    if foot:
        shell = shell.union(box(-40, 40, -45, -29, 0, 60))
    cap = ring(60, 50, 95, 112).union(ring(60, 7, 112, 120)).union(ring(60, 9.83, 120, 123.2))
    return {
        "shell": shell,
        "cap": cap,
        "shaft": rod(6.35, 0, 150),
        "core": ring(38, 6.35, 62, 93),
        "bearing1": ring(9.52, 6.35, 0, 3.2),
        "bearing2": ring(9.52, 6.35, 120, 123.2),
    }


def motor_with_empty_seats():
    def lugs(z):
        return box(-28, 28, -4, 4, z, z + 4).cut(rod(36, z, z + 4))

    return {
        "shaft": rod(2.95, 0, 152),
        "core": ring(20, 2.95, 25, 56),
        "stator1": ring(42, 34, 4.5, 36).union(ring(42, 5.2, 2.5, 4.5)).union(lugs(32)),
        "stator2": ring(42, 34, 105, 110).union(ring(42, 5.2, 110, 112)).union(lugs(105)),
    }


def hubless_blades():
    def along_x(outer, start, end):
        return cq.Workplane("YZ").workplane(offset=start).circle(outer / 2).extrude(end - start)

    blade = cq.Workplane("YZ").workplane(offset=100).ellipse(35, 8).workplane(offset=580).ellipse(8, 2).loft()
    parts = {
        "insert": along_x(32, 24, 64),
        "socket": along_x(40, 24, 100).cut(along_x(32, 24, 64)),
        "blade": blade,
        "foot": box(12, 24, -20, 20, -20, 20),
    }
    return {f"{name}{i}": turned(body, 120 * i) for i in range(3) for name, body in parts.items()}


def fused_blower():
    case = box(-20, 20, -20, 20, 0, 9).cut(rod(37.6, 1, 8)).cut(box(-21, 0, -14, 14, 1, 8)).cut(rod(30, 8, 9))
    case = case.union(rod(20, 1, 8)).union(rod(27, 8, 11, 0, 4))
    for x in (-17.5, 17.5):
        for y in (-17.5, 17.5):
            case = case.cut(rod(2.5, 0, 9, x, y))
    for i in range(11):
        case = case.union(turned(box(9, 15, -0.4, 0.4, 1, 7), 360 / 11 * i))
    return {"part": case}


def slotted_cam():
    outline = [
        polar(120 + 45 * math.cos(math.radians(a)) + 10 * math.sin(math.radians(2 * a)), a)
        for a in range(0, 360, 20)
    ]
    cam = cq.Workplane("XY").spline(outline, periodic=True, makeWire=True).extrude(5)
    cam = cam.cut(rod(8, 0, 5)).cut(box(-200, 0, -4, 4, 0, 5))
    for angle in (0, 120, 240):
        cam = cam.cut(rod(4, 0, 5, *polar(25, angle)))
    return {"part": cam}


def double_timing_pulley():
    body = ring(15.5, 8, 0, 1).union(ring(15.5, 8, 10, 16.5)).union(ring(15.5, 8, 25.5, 26.5))
    for start in (1, 16.5):
        track = ring(12.43, 8, start, start + 9)
        for i in range(20):
            track = track.cut(turned(box(5.45, 7, -0.4, 0.4, start, start + 9), 18 * i))
        body = body.union(track)

    def radial(diameter, start, end):
        return (
            cq.Workplane("YZ")
            .workplane(offset=start)
            .center(0, 13.25)
            .circle(diameter / 2)
            .extrude(end - start)
        )

    return {"b1": body.cut(radial(3.3, 0, 9)), "b2": radial(3.3, 6, 8.2)}

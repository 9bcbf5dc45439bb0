"""Small machines whose roles are known from how they are built."""

import cmath
import functools
import math
from itertools import product

import cadquery as cq

from sample_models import crankshafts, machines
from sample_models.machines import ball_bearing, block, pillow_block, placed, ring

fan, v_twin = functools.cache(machines.fan), functools.cache(machines.v_twin)


def roles(result):
    return {body["name"]: body["role"] for body in result["machine"]["bodies"]}


def turning(result):
    return {name for name, role in roles(result).items() if role == "rotor"}


def bearings(result):
    return [bearing["position_mm"] for bearing in result["before"]["bearings"]]


def holed_disc(start=90, end=110, bore=10):
    return ring(60, bore, start, end).cut(ring(4, 0, start, end, 40))


def on_supports(kind):
    """A shaft and a disc, carried at 30 and 170 mm."""
    bodies = {"shaft": ring(10, 0, 0, 200), "disc": holed_disc()}
    for name, at in (("a", 30), ("b", 170)):
        ends = at - 7, at + 7
        bodies |= {
            "balls": lambda: ball_bearing(name, at),  # noqa: B023
            "two rings": lambda: {f"{name} 1": ring(13, 10, *ends), f"{name} 2": ring(23.5, 20, *ends)},  # noqa: B023
            "one ring": lambda: {f"{name} 1": ring(23.5, 10, *ends)},  # noqa: B023
        }.get(kind.removesuffix(" alone"), dict)()
        if not kind.endswith("alone"):
            bodies[f"{name} block"] = pillow_block(at, 10.04 if kind == "plain" else 23.5)
    return bodies


def motor():
    """All round, and running in the plain bores of its end bells."""
    return {
        "shaft": ring(8, 0, 0, 160),
        "core": ring(30, 8, 50, 110).cut(ring(3, 0, 50, 110, 20)),
        "laminations": ring(50, 30.4, 50, 110),
        "shell": ring(55, 50, 30, 130),
        "bell 1": ring(55, 8.02, 20, 30),
        "bell 2": ring(55, 8.02, 130, 140),
    }


def gear(teeth, root, start, end, at, turn=0):
    tooth = block((root - 1, root + 4), (-1, 1), (start, end))
    whole = ring(root, 8, start, end).fuse(*(placed(tooth, turn + 360 * k / teeth) for k in range(teeth)))
    return placed(whole, 0, at)


def gearbox():
    case = block((-60, 110), (-60, 60), (10, 90)).cut(block((-55, 105), (-55, 55), (25, 75)))
    return {
        "case": case.cut(ring(8.02, 0, 0, 100), ring(8.02, 0, 0, 100, 65)),
        "slow": ring(8, 0, 0, 100),
        "wheel": gear(12, 40, 40, 60, 0j),
        "fast": ring(8, 0, 0, 100, 65),
        "pinion": gear(6, 20, 40, 60, 65, 30),
    }


def idler():
    """A pulley on two bearings, on an axle that is pressed into a bracket."""
    bracket = block((-60, 60), (-80, 30), (0, 15)).cut(ring(10, 0, 0, 15))
    bodies = {"bracket": bracket, "axle": ring(10, 0, 0, 80), "pulley": holed_disc(25, 75, 23.5)}
    return bodies | ball_bearing("a", 33) | ball_bearing("b", 67)


def bladed(stages=1, count=12, missing=(3,)):
    """Instances of one blade on a drum. The first stage lacks those that are `missing`."""
    blade, bodies = block((50, 90), (-1, 1), (0, 10)), {"drum": ring(15, 0, -60, 60 + 20 * stages)}
    disc = ring(50, 15, 0, 10)
    for stage in range(stages):
        bodies[f"disc {stage}"] = placed(disc, 0, 0j, 20 * stage)
        kept = [k for k in range(count) if stage or k not in missing]
        bodies |= {f"blade {stage} {k}": placed(blade, 360 * k / count, 0j, 20 * stage) for k in kept}
    return bodies


def keyseat(start=10, end=50, radius=15, width=8, depth=4):
    """The cutter for a round-ended keyseat at 0°."""
    sketch = cq.Workplane("YZ", origin=(radius - depth, 0, (start + end) / 2)).slot2D(end - start, width, 90)
    return sketch.extrude(20).val()


def ducted_fan(gap):
    """Five blades of six on a hub, with their tips close to a duct that stands on the pillow blocks."""
    blade = block((30, 130), (-1, 1), (0, 15)).intersect(ring(120 - gap, 40, 0, 15))
    blades = {f"blade {k}": placed(blade, 60 * k) for k in range(5)}
    duct = {
        "duct": ring(124, 120, -10, 190),
        "shelf": block((-60, 60), (-110, -40), (20, 180)).intersect(ring(120, 0, 0, 200)),
    }
    return on_supports("balls") | {"disc": ring(40, 10, 0, 15)} | blades | duct


def shielded_motor(balls):
    """Its round end shields only butt against the frame, and its air gap is 0.3 mm."""
    bodies = {
        "shaft": ring(10, 0, 0, 200),
        "disc": ring(39.7, 10, 60, 140).cut(ring(4, 0, 60, 140, 25)),
        "stator": ring(65, 40, 60, 140),
        "frame": ring(72, 65, 37, 163).fuse(block((-60, 60), (-90, -68), (50, 150))),
    }
    for name, at in (("a", 30), ("b", 170)):
        bodies[f"{name} shield"] = ring(72, 23.5, at - 7, at + 7)
        bodies |= ball_bearing(name, at) if balls else {name: ring(23.5, 10, at - 7, at + 7)}
    return bodies


def capped():
    """A cap lies against each block, with a running gap round the shaft."""
    caps = {"a cap": ring(30, 10.5, 12, 20), "b cap": ring(30, 10.5, 180, 188)}
    return on_supports("balls") | caps


def sealed():
    """Two bushes in one housing, and a narrow seal beyond them."""
    housing = block((-40, 40), (-50, 40), (0, 200)).cut(ring(14, 0, 0, 200), ring(30, 0, 45, 155))
    rings = {"a": ring(14, 10.03, 18, 42), "b": ring(14, 10.03, 158, 182), "seal": ring(14, 10, 194, 200)}
    return {"shaft": ring(10, 0, 10, 240), "disc": holed_disc(220, 240), "housing": housing} | rings


def cartridge():
    """All round: an overhung disc on a spindle, on two plain rings in a flanged quill."""
    rings = {name: ring(20, 10, at - 6, at + 6) for name, at in (("a", 30), ("b", 170))}
    quill = ring(28, 20, 24, 176).fuse(ring(45, 20, 24, 36))
    return {"shaft": ring(10, 0, 0, 220), "disc": holed_disc(200, 220), "quill": quill} | rings


def axle_with_flats():
    """A roller on two ball bearings. Its axle's flats sit in two brackets."""
    ends = (0, 10), (190, 200)
    axle = ring(10, 0, 0, 200).cut(*(block((7, 20), (-20, 20), end) for end in ends))
    brackets = {f"bracket {k}": block((-90, 15), (-30, 30), end).cut(axle) for k, end in enumerate(ends)}
    roller = {
        "axle": axle,
        "disc": holed_disc(23, 177, 23.5),
        "frame": block((-100, -90), (-30, 30), (0, 200)),
    }
    return roller | brackets | ball_bearing("a", 30) | ball_bearing("b", 170)


def brushed_motor():
    """One bearing is drawn in full and one as a ring, and a brush leans on a slip ring."""
    bodies = {name: body for name, body in shielded_motor(False).items() if name != "a"} | ball_bearing(
        "a", 30
    )
    brush = block((10, 30), (-3, 3), (43, 50)).cut(ring(15, 0, 40, 54))
    holder = block((18, 36), (-8, 8), (37, 54)).cut(brush)
    return bodies | {"slip ring": ring(15, 10, 42, 51), "brush": brush, "holder": holder}


def split_pump():
    """A conical impeller in a case of two halves, with packing that touches the shaft."""

    def turned(*points):
        return cq.Workplane("XZ").polyline(points).close().revolve(360, (0, 0, 0), (0, 1, 0)).findSolid()

    case = turned((16, 40), (70, 40), (70, 160), (16, 160), (16, 135), (62, 103), (62, 97), (16, 65))
    upper = block((-99, 99), (0, 99), (0, 200))
    halves = {
        "upper": case.intersect(upper),
        "lower": case.cut(upper).fuse(block((-30, 30), (-75, -40), (20, 180)).cut(ring(62, 0, 40, 160))),
    }
    impeller = turned((10, 72), (13, 72), (55, 99), (55, 101), (13, 128), (10, 128)).cut(
        ring(4, 0, 0, 200, 30)
    )
    packing = {f"packing {at}": ring(16, 10, at, at + 8) for at in (42, 50, 142, 150)}
    return on_supports("balls") | {"disc": impeller} | halves | packing


def hub_motor():
    """The stator is on the axle, whose flats sit in a fork."""
    ends = (-20, -12), (212, 220)
    axle = ring(10, 0, -30, 230).cut(*(block((7, 20), (-20, 20), end) for end in ends))
    fork = {f"leg {k}": block((-15, 15), (-15, 250), end).cut(axle) for k, end in enumerate(ends)}
    covers = {f"cover {at}": ring(90, 23.5, at - 7, at + 7) for at in (30, 170)}
    shell = {"disc": ring(90, 80, 37, 163).cut(ring(3, 0, 37, 163, 85)), "stator": ring(79, 10, 60, 140)}
    return {"axle": axle} | fork | covers | shell | ball_bearing("a", 30) | ball_bearing("b", 170)


def v8_in_its_block(shaft=20):
    """The sample crank, with eight rods and pistons, in a block with five main bearings and their caps."""
    case = block((-190, 190), (-95, 190), (0, 490))
    bays = [(26 + 116 * k, 116 * (k + 1)) for k in range(4)]
    case = case.cut(ring(31.03, 0, -1, 491), *(block((-92, 92), (-96, 92), bay) for bay in bays))
    bodies = {"crank": placed(crankshafts.cross_plane_v8().val(), shaft)}
    whole = ring(34, 0, -11, 11).fuse(block((0, 150), (-9, 9), (-5, 5)), ring(12, 0, -8.5, 8.5, 150))
    whole = whole.cut(ring(26.02, 0, -12, 12), ring(8.01, 0, -9, 9, 150)).clean()
    below, piston = block((-50, 0), (-50, 50), (-20, 20)), machines.piston(32)
    rod = {"rod": whole.cut(below), "cap": whole.intersect(below)}
    for number, (throw, (bank, side)) in enumerate(product(range(4), ((45, -11.5), (135, 11.5))), 1):
        pin, along = (
            cmath.rect(42, math.radians(shaft + (0, 90, 270, 180)[throw])),
            cmath.rect(1, math.radians(bank)),
        )
        small = ((pin / along).real + math.sqrt(150**2 - (pin / along).imag ** 2)) * along
        position, lean = 71 + 116 * throw + side, math.degrees(cmath.phase(small - pin))
        case = case.cut(placed(cq.Solid.makeCylinder(32.02, 300, (60, 0, 0), (1, 0, 0)), bank, 0j, position))
        bodies |= {f"{name} {number}": placed(own, lean, pin, position) for name, own in rod.items()}
        bodies |= {f"{name} {number}": placed(own, bank, small, position) for name, own in piston.items()}
    caps = {f"main cap {k}": block((-60, 60), (-95, 0), (116 * k, 116 * k + 26)) for k in range(5)}
    return bodies | {"block": case.cut(*caps.values())} | {n: case.intersect(own) for n, own in caps.items()}


def belted():
    """A belt runs from the disc to a pulley that is not drawn."""
    outline = [
        cq.Workplane(origin=(-150, 0, 94)).slot2D(300 + size, size).extrude(12).findSolid()
        for size in (128, 120)
    ]
    return on_supports("balls") | {"belt": outline[0].cut(outline[1])}


def ring_section_pump():
    """Round stage casings, clamped between two end plates, with 0.12 mm over each impeller's neck."""
    bodies = on_supports("balls") | {"disc": holed_disc(90, 100).fuse(ring(25, 10, 100, 115))}
    stage = ring(80, 65, 40, 160).fuse(
        ring(80, 25.12, 103, 115), ring(80, 30, 40, 45), ring(80, 30, 155, 160)
    )
    return bodies | {"stage": stage}


def rings_in_round_housings():
    """Bearings drawn as rings, in round housings that lie in a case of two halves."""
    bodies = {name: body for name, body in split_pump().items() if not name.startswith(("a ", "b "))}
    for name, at in (("a", 30), ("b", 170)):
        bodies |= {name: ring(23.5, 10, at - 7, at + 7), f"{name} housing": ring(40, 23.5, at - 10, at + 10)}
    return bodies


def radial(shaft=0):
    """Three cylinders: a master rod, and two links in slots of its big end. Also the knuckles' places."""
    pin, knuckles = cmath.rect(35, math.radians(shaft)), [cmath.rect(40, math.radians(a)) for a in (120, 240)]

    def wrist(big, bank, length):
        along = cmath.rect(1, math.radians(bank))
        return ((big / along).real + math.sqrt(length**2 - (big / along).imag ** 2)) * along

    def rod(length, big, bore):
        whole = block((0, length), (-6, 6), (-4, 4)).fuse(big, ring(12, 0, -8.5, 8.5, length))
        return whole.cut(ring(bore, 0, -20, 20), ring(8.01, 0, -9, 9, length)).clean()

    flanges = ring(52, 0, -14, 14).cut(ring(53, 24, -6.5, 6.5), *(ring(6, 0, -15, 15, at) for at in knuckles))
    smalls = [wrist(pin, 0, 170)]
    way = (smalls[0] - pin) / 170
    bodies = {"crank": placed(machines._crank(35), shaft)}
    bodies["rod 1"] = placed(rod(170, flanges, 16.02), math.degrees(cmath.phase(way)), pin)
    for number, knuckle in enumerate(knuckles, 2):
        smalls.append(wrist(big := pin + knuckle * way, 120 * (number - 1), 130))
        lean = math.degrees(cmath.phase(smalls[-1] - big))
        bodies[f"rod {number}"] = placed(rod(130, ring(10, 0, -6, 6), 6.01), lean, big)
        bodies[f"knuckle {number}"] = ring(6, 0, -14, 14, big)
    for number, small in enumerate(smalls, 1):
        piston = machines.piston(32).items()
        bodies |= {f"{name} {number}": placed(shape, 120 * (number - 1), small) for name, shape in piston}
    return bodies, knuckles

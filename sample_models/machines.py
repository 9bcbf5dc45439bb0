"""Whole machines along Z, each as its bodies by name."""

import cmath
import math

import cadquery as cq

Bodies = dict[str, cq.Shape]


def ring(outer: float, inner: float, start: float, end: float, at: complex = 0j) -> cq.Shape:
    """Between two radii and two positions."""
    sketch = cq.Workplane(origin=(at.real, at.imag, start)).circle(outer)
    return (sketch.circle(inner) if inner else sketch).extrude(end - start).findSolid()


def block(x: tuple[float, float], y: tuple[float, float], z: tuple[float, float]) -> cq.Shape:
    """Between these coordinates."""
    return cq.Solid.makeBox(x[1] - x[0], y[1] - y[0], z[1] - z[0], (x[0], y[0], z[0]))


def placed(shape: cq.Shape, degrees: float, at: complex = 0j, position: float = 0.0) -> cq.Shape:
    """An instance, turned about Z and then moved."""
    return shape.moved(cq.Location((at.real, at.imag, position), (0, 0, 1), degrees))


def ball_bearing(name: str, middle: float) -> Bodies:
    """20 × 47 × 14 mm, with seven balls."""
    ball = cq.Solid.makeSphere(3.5, angleDegrees1=-90)
    balls = {
        f"{name} ball {k + 1}": placed(ball, 0, cmath.rect(16.75, k * math.tau / 7), middle) for k in range(7)
    }
    ends = middle - 7, middle + 7
    return {f"{name} inner": ring(13.25, 10, *ends), f"{name} outer": ring(23.5, 20.25, *ends)} | balls


def pillow_block(middle: float, bore: float = 23.5) -> cq.Shape:
    """With its foot at y = −40."""
    width = middle - 10, middle + 10
    body = ring(32, 0, *width).fuse(block((-32, 32), (-40, 0), width), block((-60, 60), (-40, -28), width))
    return body.cut(ring(bore, 0, *width)).clean()


def fan() -> Bodies:
    """An overhung wheel on two pillow blocks. One Ø14 boss, 5 mm high at (0, 60), unbalances it."""
    blades = [placed(block((75, 120), (-1, 1), (234, 270)), 45 * k) for k in range(8)]
    wheel = ring(120, 10, 230, 234).fuse(ring(22, 10, 220, 260), ring(7, 0, 234, 239, 60j), *blades).clean()
    bodies = {"shaft": ring(10, 0, 0, 260), "wheel": wheel}
    for name, middle in (("rear", 40), ("front", 170)):
        bodies |= ball_bearing(name, middle) | {f"{name} block": pillow_block(middle)}
    return bodies


def _impeller() -> cq.Shape:
    vane = (
        cq.Workplane(origin=(0, 0, 232))
        .moveTo(28, 0)
        .threePointArc((50, 16), (55, 53))
        .lineTo(51, 54)
        .threePointArc((46, 18), (27, 4))
        .close()
        .extrude(18)
        .findSolid()
    )
    pad = cq.Workplane(origin=(-25, 45, 217)).slot2D(24, 12, 25).extrude(3).findSolid()
    vanes = [placed(vane, 60 * k) for k in range(6)]
    return ring(80, 10, 220, 232).fuse(ring(18, 10, 205, 245), pad, *vanes).clean()


def pump() -> Bodies:
    """An end-suction pump. A casting pad behind its impeller, and a hole in its coupling, unbalance it."""
    coupling = ring(45, 10, 0, 14).fuse(ring(20, 10, 14, 40)).cut(ring(4, 0, 0, 14, 28 - 12j)).clean()
    frame = ring(34, 0, 60, 170).fuse(block((-12, 12), (-105, 0), (85, 145)), ring(50, 0, 170, 195))
    frame = frame.fuse(block((-60, 60), (-117, -105), (70, 160)))
    frame = frame.cut(ring(23.5, 0, 60, 170), ring(16, 0, 170, 195)).clean()
    outlet = cq.Solid.makeCylinder(22, 130, (-70, 0, 232), (0, 1, 0))
    casing = ring(98, 0, 195, 262).fuse(ring(42, 0, 262, 300), ring(60, 0, 300, 310), outlet)
    casing = casing.fuse(cq.Solid.makeCylinder(36, 10, (-70, 130, 232), (0, 1, 0)))
    bore = cq.Solid.makeCylinder(15, 140, (-70, 0, 232), (0, 1, 0))
    casing = casing.cut(ring(16, 0, 195, 202), ring(90, 0, 202, 254), ring(34, 0, 254, 310), bore).clean()
    bodies = {"shaft": ring(10, 0, 0, 245), "impeller": _impeller(), "coupling": coupling}
    return bodies | ball_bearing("rear", 70) | ball_bearing("front", 160) | {"frame": frame, "casing": casing}


def _crank(throw: float) -> cq.Shape:
    cheek = ring(28, 0, 18, 32).fuse(ring(21, 0, 18, 32, throw), block((0, throw), (-21, 21), (18, 32)))
    weight = ring(62, 0, 18, 32).intersect(block((-70, -8), (-70, 70), (18, 32)))
    half = cheek.fuse(weight, ring(17.5, 0, 32, 85))
    return half.fuse(half.mirror("XY"), ring(16, 0, -18, 18, throw)).clean()


def _rod(length: float) -> Bodies:
    """Along X from its big end, with its cap and two bolts."""
    bolts = [cq.Solid.makeCylinder(3, 28, (-14, side * 22, 0), (1, 0, 0)) for side in (-1, 1)]
    ends = ring(21, 0, -8.5, 8.5), block((-14, 14), (-28, 28), (-8.5, 8.5)), ring(12, 0, -8.5, 8.5, length)
    whole = block((0, length), (-7, 7), (-4, 4)).fuse(*ends)
    whole = whole.cut(ring(16.02, 0, -9, 9), ring(8.01, 0, -9, 9, length), *bolts).clean()
    below = block((-50, 0), (-50, 50), (-20, 20))
    return {"rod": whole.cut(below), "cap": whole.intersect(below), "bolt A": bolts[0], "bolt B": bolts[1]}


def piston(radius: float) -> Bodies:
    """About its pin, with its crown towards +X."""

    def along_x(size: float, start: float, end: float) -> cq.Shape:
        return cq.Solid.makeCylinder(size, end - start, (start, 0, 0), (1, 0, 0))

    groove = along_x(radius, 20, 22).cut(along_x(radius - 2.5, 20, 22))
    bosses = ring(12, 0, 9, radius - 3), ring(12, 0, 3 - radius, -9)
    piston = along_x(radius, -18, 28).cut(along_x(radius - 4, -18, 18), groove).fuse(*bosses)
    return {"piston": piston.cut(ring(8.01, 0, -50, 50)).clean(), "pin": ring(8, 5, -26, 26), "ring": groove}


def v_twin(
    banks: tuple[float, ...] = (45, 135),
    shaft: float = 20,
    offset: float = 0,
    lengths: tuple[float, ...] = (130, 130),
) -> Bodies:
    """A crank of 35 mm throw in its case, at this `shaft` angle, with two cylinders of 64 mm bore."""
    pin = cmath.rect(35, math.radians(shaft))
    case, gear = ring(96, 17.53, -60, 60).cut(ring(90, 0, -35, 35)), {}
    for number, (bank, length, position) in enumerate(zip(banks, lengths, (-9, 9)), 1):
        along = cmath.rect(1, math.radians(bank))
        big = pin / along
        small = complex(big.real + math.sqrt(length**2 - (big.imag - offset) ** 2), offset) * along
        lean = math.degrees(cmath.phase(small - pin))
        gear |= {f"{name} {number}": placed(s, lean, pin, position) for name, s in _rod(length).items()}
        gear |= {f"{name} {number}": placed(s, bank, small, position) for name, s in piston(32).items()}
        mouth = cq.Solid.makeCylinder(33, 60, (60, offset, 0), (1, 0, 0))
        case = case.cut(placed(mouth, bank, 0j, position))
    return {"crank": placed(_crank(35), shaft), "crankcase": case} | gear


def assembly(bodies: Bodies, name: str = "machine") -> cq.Assembly:
    """With instances kept as instances."""
    whole = cq.Assembly(name=name)
    for key, shape in bodies.items():
        whole.add(shape, name=key)
    return whole

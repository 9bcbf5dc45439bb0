"""A seeded generator of machines, drawn in the many ways that people draw them, each with its true answer.

The main shaft is the Z axis, between two walls. A loop hangs on its front end,
and a second shaft is driven from its back.
Each body has a pose: from the main shaft's angle to its turn and its shift.
"""

import cmath
import math
import random
from dataclasses import dataclass, field

import cadquery as cq
import numpy as np

import cadbal
from sample_models.machines import block, placed, ring
from tests.dynamics.mechanisms import meeting
from tests.support import STEEL, omega

RPM = 3000
LOOPS = (None, None, "piston", "slider", "yoke", "four-bar", "lever", "orbit")
DRIVES = (None, None, "gears", "inner gears", "belt", "toothed belt")
BEARINGS = ("plain", "bush", "one ring", "two rings", "balls")
HUBS = ("pressed", "loose", "keyed", "set screw", "bolted")
FRAMES = ("one piece", "blocks", "bolted blocks", "plates")


def still(angle):
    return 0.0, 0j


def turning(ratio=1.0, centre=0j):
    return lambda angle: (ratio * angle, centre)


def bar(radius, start, end, y=0.0, z=0.0):
    """Along X."""
    return cq.Solid.makeCylinder(radius, end - start, (start, y, z), (1, 0, 0))


def arm(length, width, start, end):
    sketch = cq.Workplane(origin=(length / 2, 0, start)).slot2D(length + width, width)
    return sketch.extrude(end - start).findSolid()


def toothed(teeth, pitch_radius, start, end, phase=0.0, depth=1.0):
    """A tooth points at `phase` pitches from +X, or a gap if `depth` < 0."""
    module, pitch = 2 * pitch_radius / teeth * depth, 2 * math.pi / teeth
    flank = ((-1.25, -0.30), (0.9, -0.09), (0.9, 0.09), (-1.25, 0.30))
    points = [
        cmath.rect(pitch_radius + module * h, pitch * (n + phase + a)) for n in range(teeth) for h, a in flank
    ]
    sketch = cq.Workplane(origin=(0, 0, start)).polyline([(p.real, p.imag) for p in points]).close()
    return sketch.extrude(end - start).findSolid()


def band(first, second, span, start, end):
    """Round a circle at the origin, and one at -i·span."""
    normal = cmath.rect(1, math.asin((second - first) / span))
    corners = [first * normal, -1j * span + second * normal]
    corners += [-own.conjugate() for own in corners[::-1]]
    between = cq.Workplane(origin=(0, 0, start)).polyline([(p.real, p.imag) for p in corners]).close()
    return (
        between.extrude(end - start)
        .findSolid()
        .fuse(ring(first, 0, start, end), ring(second, 0, start, end, -1j * span))
        .clean()
    )


@dataclass
class Machine:
    """`bodies` are (solid, pose, role). A role of None may be any, as a pin's or a bearing ring's."""

    random: random.Random
    choices: dict
    bodies: list = field(default_factory=list)
    holes: list = field(default_factory=list)  # through the frame
    walls: list = field(default_factory=list)  # further parts of the frame, in front

    def __post_init__(self):
        self.radius, self.width = self.random.choice([6, 8, 10, 12.5]), self.random.choice([12, 14, 16])
        self.span, self.play = self.random.uniform(90, 170), self.random.choice([0, 0, 0.01, 0.03])
        self.bearings, self.below = [self.width / 2, self.span + self.width / 2], 0.0
        self.back, self.throw = self.span + self.width, self.random.uniform(16, 28)
        self.shaft = ring(self.radius, 0, -6, self.back + 32)

    def add(self, solid, pose, role):
        self.bodies.append((solid, pose, role))

    def carry(self, centre):
        """A bearing in each wall."""
        kind, r, half = self.choices["bearings"], self.radius, self.width / 2
        outer = {"plain": r + self.play, "bush": 1.3 * r}.get(kind, r + self.width)
        for at in self.bearings:
            ends, section = (at - half, at + half), outer - r
            self.holes.append(ring(outer, 0, at - half - 0.01, at + half + 0.01, centre))
            if kind in ("bush", "one ring"):
                self.add(ring(outer, r + self.play * (kind == "bush"), *ends, centre), still, None)
            elif kind != "plain":
                self.add(ring(r + 0.25 * section, r, *ends, centre), still, None)
                self.add(ring(outer, r + 0.75 * section, *ends, centre), still, None)
            if kind == "balls":
                ball = cq.Solid.makeSphere(0.25 * section, angleDegrees1=-90)
                for k in range(7):
                    self.add(
                        placed(ball, 0, centre + cmath.rect(r + section / 2, k * math.tau / 7), at),
                        still,
                        None,
                    )

    def wheel(self):
        """With a stray hole, between the walls."""
        kind, r, size = self.choices["hub"], self.radius, self.random.uniform(38, 55)
        start = self.random.uniform(self.width + 12, self.span - 40)
        bore = r + {"pressed": -0.01, "loose": 0.06}.get(kind, 0)
        disc = ring(size, bore, start, start + 12).cut(
            ring(3, 0, 0, 999, cmath.rect(0.8 * size, self.random.uniform(0, 6)))
        )
        hub = ring(r + 14, bore, start + 12, start + 28)
        if kind == "keyed":
            key = block((r - 2.5, r + 2.5), (-r / 4, r / 4), (start, start + 28))
            self.shaft, disc, hub = (own.cut(key) for own in (self.shaft, disc, hub))
            self.add(key, turning(), "rotor")
        if kind == "set screw":
            hub = hub.cut(bar(2.1, 0, 99, z=start + 20))
            self.add(bar(2.5, r, r + 12, z=start + 20), turning(), "rotor")
        if kind == "bolted":
            for at in (cmath.rect(r + 8, k * math.tau / 3) for k in range(3)):
                disc, hub = (own.cut(ring(2.2, 0, 0, 999, at)) for own in (disc, hub))
                self.add(
                    ring(2, 0, start, start + 28, at).fuse(ring(3.5, 0, start - 3, start, at)),
                    turning(),
                    "rotor",
                )
            self.add(hub, turning(), "rotor")
        self.add(disc if kind == "bolted" else disc.fuse(hub).clean(), turning(), "rotor")

    def crank(self):
        """The web lies from -14 to -2, and its pin runs on to -30."""
        throw, r = self.throw, self.radius
        web = ring(throw + 12, 0, -14, -2) if self.random.random() < 0.5 else arm(throw, 2 * r + 12, -14, -2)
        if self.choices["built up"]:
            self.shaft = self.shaft.fuse(ring(r, 0, -14, 0)).clean()
            self.add(web.cut(ring(r, 0, -20, 0), ring(5, 0, -20, 0, throw)), turning(), "rotor")
            self.add(ring(5, 0, -30, -2, throw), turning(), "rotor")
        else:
            self.shaft = self.shaft.fuse(web, ring(5, 0, -30, -13, throw)).clean()

    def rod(self, length, pose, role):
        """From -28 to -16, with a bush or a cap at its big end."""
        style, bore = self.choices["rod"], 5 + self.play
        rod = block((0, length), (-5, 5), (-28, -16)).fuse(
            ring(11, 0, -28, -16), ring(8, 0, -28, -16, length)
        )
        rod = rod.cut(ring(4 + self.play, 0, -30, 0, length))
        if style == "bush":
            self.add(ring(7, bore, -28, -16), pose, role)
        if style == "cap":
            rod = rod.fuse(block((-8, 8), (-15, 15), (-28, -16))).cut(
                *(bar(2.1, -12, 12, y, -22) for y in (-12, 12))
            )
            for y in (-12, 12):
                self.add(bar(2, -8, 8, y, -22).fuse(bar(3, -11, -8, y, -22)), pose, role)
            cap = rod.intersect(block((-20, 0), (-20, 20), (-30, 0)))
            rod = rod.cut(cap)
            self.add(
                cap.cut(ring(bore, 0, -30, 0), *(bar(3, -12, -8, y, -22) for y in (-12, 12))).clean(),
                pose,
                role,
            )
        self.add(rod.cut(ring(7 if style == "bush" else bore, 0, -30, 0)).clean(), pose, role)

    def pin(self, angle):
        return cmath.rect(self.throw, angle)

    def slider_crank(self, is_round):
        length, offset = self.throw * self.random.uniform(3.8, 5), self.random.choice([0, 0, 4])

        def wrist(angle):
            return complex(
                self.pin(angle).real + math.sqrt(length**2 - (self.pin(angle).imag - offset) ** 2), offset
            )

        def sliding(angle):
            return 0.0, wrist(angle)

        self.rod(length, lambda a: (cmath.phase(wrist(a) - self.pin(a)), self.pin(a)), "rod")
        near, far = length - self.throw - 8, length + self.throw + 26

        def shape(more, start, end, y=0):
            if is_round:
                return bar(19 + more, start, end, y, -22)
            return block((start, end), (y - 19 - more, y + 19 + more), (-38 - more, -6 + more))

        piston = shape(0, -10, 22).cut(block((-11, 11), (-20, 20), (-28.5, -15.5)), ring(4, 0, -50, 0))
        self.add(piston.clean(), sliding, "piston")
        if self.random.random() < 0.85:
            self.add(ring(4, 0, -37, -7), sliding, "piston")
        guide = block((near, far), (-30, 30), (-48, 0)).cut(shape(self.play, near, far, offset))
        self.walls.append(guide.cut(block((near, near + 14), (-31, 31), (-29, -15))))

    def yoke(self):
        throw, edge = self.throw, self.throw + 46
        if self.choices["rod"] != "plain":
            self.add(
                block((-9, 9), (-9, 9), (-28, -16)).cut(ring(5, 0, -30, 0)),
                lambda a: (0.0, self.pin(a)),
                "moving",
            )
        half, reach = 9 if self.choices["rod"] != "plain" else 5, throw + edge + 34

        def sliding(angle):
            return 0.0, complex(self.pin(angle).real)

        yoke = block((-20, 20), (-throw - 18, throw + 18), (-28, -16))
        yoke = yoke.cut(block((-half - self.play, half + self.play), (-throw - 10, throw + 10), (-30, 0)))
        for start, end in ((12, reach), (-reach, -12)):
            plunger = bar(4, start, end, z=-22)
            if self.choices["built up"]:
                self.add(plunger, sliding, "moving")
            yoke = yoke.cut(plunger) if self.choices["built up"] else yoke.fuse(plunger)
        self.add(yoke.clean(), sliding, "moving")
        for x in (edge, -edge - 24):
            self.walls.append(
                block((x, x + 24), (-12, 12), (-32, 0)).cut(bar(4 + self.play, x, x + 24, z=-22))
            )

    def pivot(self, at, lever, pose):
        """On a stub of its own in the front wall."""
        self.holes.append(ring(6 + self.play, 0, -1, self.width + 1, at))
        stub = ring(6, 0, -14, self.width)
        if self.choices["built up"]:
            self.add(stub, pose, None)
        self.add((lever.cut(stub) if self.choices["built up"] else lever.fuse(stub)).clean(), pose, "moving")

    def four_bar(self):
        ground, coupler, rocker = (
            self.throw * self.random.uniform(*own) for own in ((5, 5.6), (4.8, 5.4), (2.4, 3))
        )

        def wrist(angle):
            return meeting(self.pin(angle), coupler, ground + 0j, rocker)

        self.rod(coupler, lambda a: (cmath.phase(wrist(a) - self.pin(a)), self.pin(a)), "moving")
        lever = arm(rocker, 20, -14, -2).fuse(ring(4, 0, -30, -13, rocker))
        self.pivot(ground, lever, lambda a: (cmath.phase(wrist(a) - ground), ground + 0j))

    def lever(self):
        """A block in the slot of a lever."""
        ground = self.throw * self.random.uniform(2.2, 3) + 22

        def swing(angle):
            return cmath.phase(ground - self.pin(angle))

        self.add(
            block((-8, 8), (-7, 7), (-28, -16)).cut(ring(5, 0, -30, 0)),
            lambda a: (swing(a), self.pin(a)),
            "moving",
        )
        far, near = -ground - self.throw - 10, self.throw + 10 - ground
        lever = block((far - 8, 10), (-13, 13), (-28, -16)).cut(
            block((far, near), (-7 - self.play, 7 + self.play), (-30, 0))
        )
        self.pivot(ground, lever.fuse(ring(10, 0, -17, -2)), lambda a: (swing(a), ground + 0j))

    def orbit(self):
        """A plate on an eccentric, with a lug between two pegs that keep it from turning."""
        throw = self.random.uniform(2, 4)
        self.shaft = self.shaft.fuse(ring(self.radius + 6, 0, -22, -2, throw)).clean()
        plate = (
            ring(45, 0, -20, -4)
            .fuse(block((40, 62), (-5, 5), (-20, -4)))
            .cut(ring(self.radius + 6 + self.play, 0, -30, 0))
        )
        self.add(plate.clean(), lambda a: (0.0, cmath.rect(throw, a)), "moving")
        self.walls += [
            block((54, 60), (way * 8 + way * throw - 3, way * 8 + way * throw + 3), (-20, 0))
            for way in (1, -1)
        ]

    def second_shaft(self):
        kind, ends, r = self.choices["drive"], (self.back + 8, self.back + 20), self.radius
        first, second = self.random.choice([(30, 30), (40, 20), (24, 48), (36, 24), (25, 31)])
        span, ratio = 112.0, first / second
        if kind == "gears":
            pitch, ratio = span / (first + second), -ratio
            wheels = [
                toothed(first, first * pitch, *ends, -first / 4),
                toothed(second, second * pitch, *ends, second / 4 + 0.5),
            ]
        elif kind == "inner gears":
            span, first, second = 100.0, 72, 18
            pitch, ratio = span / (first - second), first / second
            rim = ring(first * pitch + 12, 0, ends[0], ends[1] + 10).cut(
                toothed(first, first * pitch, ends[0] - 1, ends[1] + 2, 0.5 - first / 4, -1)
            )
            wheels = [rim, toothed(second, second * pitch, *ends, 0.5 - second / 4)]
        else:
            sizes, span = [1.1 * first, 1.1 * second], 130.0
            belt = band(*(own + 1.5 for own in sizes), span, *ends).cut(
                band(*(own - 1.5 for own in sizes), span, *ends)
            )
            self.add(belt, still, "still")
            wheels = [ring(size - 1.5, 0, *ends) for size in sizes]
            if kind == "toothed belt":
                wheels = [
                    toothed(n, size - 2.4, *ends, depth=0.45) for n, size in zip((first, second), sizes)
                ]
        self.add(wheels[0].cut(ring(r, 0, 0, 999)), turning(), "rotor")
        other, self.below, middle = turning(ratio, -1j * span), span, self.span / 2
        self.add(wheels[1].cut(ring(r, 0, 0, 999)), other, "moving")
        weight = ring(30, 0, middle - 10, middle + 20).intersect(block((-r - 4, 99), (-99, 99), (0, 999)))
        shaft = ring(r, 0, 0, ends[1])
        if self.choices["built up"]:
            self.add(weight.cut(shaft), other, "moving")
        self.add(shaft if self.choices["built up"] else shaft.fuse(weight).clean(), other, "moving")
        self.carry(-1j * span)

    def frame(self):
        kind, floor, wide = self.choices["frame"], -self.below - 62, 200 if self.choices["loop"] else 45
        walls = [
            block((-min(wide, 110), wide), (floor, 38), (at - self.width / 2, at + self.width / 2)).cut(
                *self.holes
            )
            for at in self.bearings
        ]
        base = block((-60, 60), (floor - 12, floor), (-10 * (kind != "plates"), self.back))
        if kind == "one piece":
            parts = [base.fuse(*walls, *self.walls).clean()]
        elif kind == "plates":  # tied by four pillars
            places = [complex(x, y) for x in (-38, 38) for y in (floor + 8, floor + 20)]
            parts = [*walls, *self.walls, *(ring(4, 0, self.width, self.span, at) for at in places)]
        else:
            bolts = [
                cq.Solid.makeCylinder(3, 26, (x, floor - 12, at), (0, 1, 0))
                for at in self.bearings
                for x in (-30, 30)
                if kind == "bolted blocks"
            ]
            parts = [*(own.cut(*bolts) if bolts else own for own in (base, *walls)), *self.walls, *bolts]
        for part in parts:
            self.add(part, still, "still")

    def drawn(self):
        """At some shaft angle, in some pose and order, with no names. Also the pose."""
        angle = self.random.choice(
            [0, math.pi / 2, self.random.uniform(0, math.tau), self.random.uniform(0, math.tau)]
        )
        shift, about = (tuple(self.random.uniform(-size, size) for _ in "xyz") for size in (500, 1))
        pose = cq.Location(shift, about, self.random.choice([0, self.random.uniform(10, 170)]))
        self.random.shuffle(self.bodies)
        whole = cq.Assembly()
        for number, (solid, own, _) in enumerate(self.bodies, 1):
            turn, at = own(angle)
            whole.add(placed(solid, math.degrees(turn), at).moved(pose), name=f"Part{number}")
        return whole, pose

    def force(self, order):
        """The greatest of one order, from the path of the whole machine's centre of mass."""
        angles = np.linspace(0, math.tau * 93, 93 * 64, endpoint=False)  # whole cycles, for every ratio
        angles, moment = np.r_[angles, angles + math.tau * 93], 0j
        for solid, pose, _ in (own for own in self.bodies if own[1] is not still):
            turns, shifts = np.array([pose(angle) for angle in angles]).T
            moment += (
                solid.Volume()
                * STEEL
                / 1e6
                * (shifts + complex(*solid.Center().toTuple()[:2]) * np.exp(1j * turns))
            )
        return [
            sum(abs((moment * np.exp(1j * way * k * angles)).mean()) for way in (1, -1))
            * (k * omega(RPM)) ** 2
            for k in order
        ]


def generate(seed, **fixed):
    """`fixed` are choices that are not left to chance."""
    chance = random.Random(seed)
    options = {"loop": LOOPS, "drive": DRIVES, "bearings": BEARINGS, "hub": HUBS, "frame": FRAMES}
    options |= {"rod": ("plain", "bush", "cap"), "built up": (False, True)}
    machine = Machine(chance, {key: chance.choice(own) for key, own in options.items()} | fixed)
    machine.wheel()
    machine.carry(0j)
    if loop := machine.choices["loop"]:
        if loop != "orbit":
            machine.crank()
        loops = {"piston": lambda: machine.slider_crank(True), "slider": lambda: machine.slider_crank(False)}
        loops.get(loop, getattr(machine, loop.replace("-", "_"), None))()
    if machine.choices["drive"]:
        machine.second_shaft()
    machine.add(machine.shaft, turning(), "rotor")
    machine.frame()
    return machine


def outcome(machine):
    """As "right", "asked", "refused" or "wrong", with the reason.

    With no crank, either shaft of two may be taken as the main one, and so the one in front is named.
    """
    whole, pose = machine.drawn()
    number = next(n for n, own in enumerate(machine.bodies, 1) if own[0] is machine.shaft)
    named = {"shaft": number} if machine.choices["drive"] and not machine.choices["loop"] else {}
    try:
        result = cadbal.shake(whole, material="steel", rpm=RPM, **named)
    except cadbal.CadbalError as error:
        return "refused", error.code
    if result.question:
        return "asked", result.findings[0].code
    for (_, _, wanted), found in zip(machine.bodies, result.machine.bodies):
        role = {
            "stationary": "still",
            "rotor": "rotor",
            "rod": "rod",
            "piston": "piston",
            "bearing": None,
        }.get(found.role, "moving")
        if wanted and role != wanted:
            return "wrong", f"body {found.number} is {found.role}, not {wanted}: {found.why}"
    places = [cq.Vertex.makeVertex(0, 0, at).moved(pose).toTuple() for at in machine.bearings]
    wanted = np.sort((np.array(places) - result.axis.point_mm) @ result.axis.direction)
    if len(result.bearings_mm) != 2 or not np.allclose(result.bearings_mm, wanted, atol=0.1):
        return "wrong", f"bearings at {result.bearings_mm}, not {wanted}"
    ratios = {
        abs(pose(1.0)[0]) for _, pose, role in machine.bodies if role == "moving" and pose(0.0)[1].imag < -90
    }
    orders, slip = (
        sorted({1, 2, *ratios}),
        5e-3 if machine.choices["drive"] == "belt" else 1e-9,
    )  # with no teeth
    found = [
        sum(own.force_max_N for own in result.orders if abs(own.order / order - 1) < slip) for order in orders
    ]
    true = machine.force(orders)
    if not np.allclose(found, true, rtol=2 * slip, atol=1e-4 * max(true)):
        return "wrong", f"orders {orders} have {found}, not {true}"
    return "right", ""

"""Parametric parts whose balanced values are known in closed form."""

import math
import re

from scipy.optimize import brentq

from sample_models.machines import ring
from tests.support import SAMPLES, STEEL, polar

ROTOR = {"material": "steel", "rpm": 3000, "grade": 2.5}
HOLE = {"d": (4, 20), "angle": (0, 360)}
BALANCING_D = 12 * math.sqrt(35 / 40)  # at R40 and 230°
CRANK = SAMPLES / "crank_web.py"
CRANK_JOB = SAMPLES / "crank-web.toml"


def wheel(d=8, angle=10, r=40):
    """Ø120 × 12, with a Ø12 hole at R35 and 50°, and a hole to balance it."""
    return ring(60, 10, 0, 12).cut(ring(6, 0, 0, 12, polar(35, 50)), ring(d / 2, 0, 0, 12, polar(r, angle)))


def hole_unbalance(d, r):
    return STEEL * math.pi * d**2 / 4 * 12 * r


def two_wheels(d1=6, a1=0, d2=6, a2=0):
    """Balanced by Ø9 and Ø11 times √(25/40), at 250° and 20°."""
    shaft = ring(10, 0, -40, 160).fuse(ring(50, 0, 0, 15), ring(50, 0, 100, 115))
    holes = ((9, 0, 25, 70), (11, 100, 25, 200), (d1, 0, 40, a1), (d2, 100, 40, a2))
    return shaft.cut(*(ring(d / 2, 0, z, z + 15, polar(r, a)) for d, z, r, a in holes)).clean()


def crank(web_radius=44.0, web_angle=150.0):
    """The sample's script, run with these values."""
    text = re.sub(r"(?m)^web_(radius|angle) = .*", "", CRANK.read_text())
    space = {"web_radius": web_radius, "web_angle": web_angle}
    exec(text, space)
    return space["result"]


def crank_factor(radius, angle=150, thickness=18):
    """Of the sample crank, from the first moments of its web's outline."""
    half = math.radians(angle / 2)
    segment = -2 / 3 * (radius * math.sin(half)) ** 3
    depth, chord = radius * math.cos(half), 2 * radius * math.sin(half)
    trapezium = -(depth**2) * (40 + 2 * chord) / 6
    cheek = 30 * 40 * 15 + math.pi * 20**2 / 2 * 30 + 2 / 3 * 20**3
    pin = math.pi * (15**2 * 22 - 7**2 * (22 + 2 * thickness)) * 30
    unbalance = STEEL * (2 * thickness * (segment + trapezium + cheek) + pin)
    return (-unbalance / 30 - 159) / 286


def crank_radius(factor=0.55, angle=150):
    return brentq(lambda radius: crank_factor(radius, angle) - factor, 30, 90)

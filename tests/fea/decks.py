"""A shaft and an eccentric disc of bricks that share no nodes, in each solver's own words."""

import math

import numpy as np

from tests.fea.engine import SQUARED

AROUND = 12
SECTION = AROUND / 2 * math.sin(2 * math.pi / AROUND)  # a polygon's area over its radius squared
DISC_FORCE = 7.85e-3 * SECTION * 40**2 * 20 * 2 * SQUARED  # its rim is 2 mm off the axis, towards +x
LUMP = {"mass": 0.1, "radius": 15, "angle": 90, "position": 30}
LUMP_FORCE = 1500j * SQUARED


def ring(first, inner, outer, heights, shift=0.0):
    """Nodes and bricks by their numbers. A brick's face S6 is on the bore, and S4 on the rim."""
    turns = np.exp(2j * np.pi * np.arange(AROUND) / AROUND)
    places = [
        (p.real, p.imag, z) for z in heights for turn in turns for p in (inner * turn, outer * turn + shift)
    ]

    def node(level, k, side):
        return first + 2 * (level * AROUND + k % AROUND) + side

    bricks = [
        [node(level + up, k + on, side) for up in (0, 1) for on, side in ((0, 0), (0, 1), (1, 1), (1, 0))]
        for level in range(len(heights) - 1)
        for k in range(AROUND)
    ]
    return dict(enumerate(places, first)), dict(enumerate(bricks, first))


def bodies(bore=15):
    return {"SHAFT": ring(1, 5, 15, range(0, 101, 10)), "DISC": ring(1001, bore, 40, (40, 50, 60), 2)}


ENDS = [*range(1, 2 * AROUND + 1), *range(20 * AROUND + 1, 22 * AROUND + 1)]
PAIRS = [
    (1001 + 2 * k, 8 * AROUND + 2 + 2 * k) for k in range(3 * AROUND)
]  # the bore's nodes, and the seat's
SURFACES = "*SURFACE,NAME=BORE\nDISC,S6\n*SURFACE,NAME=SEAT\nSHAFT,S4\n"
TIE = SURFACES + "*TIE,NAME=FIT\nBORE,SEAT\n"


def abaqus(more=TIE, modulus=210e3, density=7.85e-9, length=1.0, bore=15):
    lines = []
    for name, (nodes, bricks) in bodies(bore).items():
        lines += [
            "*NODE,NSET=NALL",
            *(f"{n}," + ",".join(f"{x / length:.12e}" for x in at) for n, at in nodes.items()),
        ]
        lines += [
            f"*ELEMENT,TYPE=C3D8,ELSET={name}",
            *(",".join(map(str, [n, *own])) for n, own in bricks.items()),
        ]
    lines += ["*MATERIAL,NAME=M", "*ELASTIC", f"{modulus:e},0.3", "*DENSITY", f"{density:e}"]
    lines += [f"*SOLID SECTION,ELSET={name},MATERIAL=M" for name in bodies()]
    return "\n".join([*lines, "*NSET,NSET=ENDS", *map(str, ENDS), more + "*BOUNDARY", "ENDS,1,3", ""])


def nastran(more="", system=""):
    """`system` is the displacement system of every grid that is not held."""
    lines = ["MAT1,1,210000.,,0.3,7.85-9", "CORD2C,5,,-70.,0.,0.,-70.,1.,1.", ",0.,0.,0."]
    for number, (nodes, bricks) in enumerate(bodies().values(), 1):
        lines += [f"PSOLID,{number},1,,2,,FULL"]
        for n, at in nodes.items():
            lines += [
                f"GRID,{n},," + ",".join(f"{x:.4f}" for x in at) + f",{'' if n in ENDS else system},456"
            ]
        for n, own in bricks.items():
            lines += [",".join(map(str, ["CHEXA", n, number, *own[:6]])), f",{own[6]},{own[7]}"]
    return "\n".join([*lines, *(f"SPC1,1,123,{n}" for n in ENDS), more, ""])


def ansys(more="", angles=()):
    lines = [
        "/PREP7",
        "ET,1,185",
        "MP,DENS,1,7.85e-9",
        "MP,DENS,2,7.85e-9",
        "NBLOCK,6,SOLID",
        "(1i9,6e21.13)",
    ]
    lines += [
        f"{n:9}" + "".join(f"{x:21.13E}" for x in (*at, *angles))
        for nodes, _ in bodies().values()
        for n, at in nodes.items()
    ]
    lines += ["-1", "EBLOCK,19,SOLID", "(19i9)"]
    for material, (_, bricks) in enumerate(bodies().values(), 1):
        lines += [
            "".join(f"{k:9}" for k in (material, 1, 1, 1, 0, 0, 0, 0, 8, 0, n, *own))
            for n, own in bricks.items()
        ]
    return "\n".join([*lines, "-1", more, ""])

"""cadbal against the scripts that it replaces, each pair measured in one run.

python -m tests.benchmarks.run [--crank FILE] [--propeller FILE] [--engine FILE] [NAME ...]
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.support import MODELS, SAMPLES

CADBAL = str(Path(sys.executable).with_name("cadbal"))
MACHINES = MODELS.parent / "trials" / "machines"
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}  # as the commands set it
# Run from a small process of its own, since a child's peak memory starts at that of its parent.
TIMER = """
import json, resource, subprocess, sys, time
began = time.perf_counter()
output = subprocess.run(sys.argv[1:], capture_output=True, text=True).stdout
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
print(json.dumps([time.perf_counter() - began, peak, output]))
"""


def process(*command, repeats=5):
    """The median seconds, the peak MiB, and the output."""
    runs = [
        json.loads(subprocess.check_output([sys.executable, "-c", TIMER, *map(str, command)]))
        for _ in range(repeats)
    ]
    return statistics.median(run[0] for run in runs), max(run[1] for run in runs), runs[0][2]


def python(script, **more):
    return process(sys.executable, "-c", script, **more)


def timed(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def row(work, ours, theirs, target, accuracy=""):
    print(
        f"| {work} | {ours:.3g} s | {theirs:.3g} s | {ours / theirs:.3g} | {target} | {accuracy} |",
        flush=True,
    )


def slabs(options, folder):
    import cadquery as cq

    import cadbal
    from cadbal.geometry.axis import Axis
    from cadbal.geometry.brep.shape import BrepShape
    from cadbal.geometry.model import Body
    from cadbal.geometry.slabs import slab_moments

    found = cadbal.inspect(options.crank, slabs=200)
    axis = Axis.through(*(found["axis"][key] for key in ("point_mm", "direction", "zero")))
    edges = np.array([slab["from_mm"] for slab in found["slabs"]] + [found["slabs"][-1]["to_mm"]])
    solid = cq.importers.importStep(str(options.crank)).val().Solids()[0]
    reach, along = solid.BoundingBox().DiagonalLength, tuple(axis.direction)

    def by_flux():
        return [
            slab.mass
            for slab in slab_moments([Body("", BrepShape(solid.copy().wrapped), 1.0)], axis, edges[1:-1])
        ]

    def by_intersection():
        return [
            solid.intersect(
                cq.Solid.makeCylinder(reach, edges[1] - edges[0], tuple(axis.place(0j, at)), along)
            ).Volume()
            for at in edges[:-1]
        ]

    def by_splitter():
        pieces = solid.split(
            *[cq.Face.makePlane(reach, reach, tuple(axis.place(0j, at)), along) for at in edges[1:-1]]
        ).Solids()
        slots = np.searchsorted(
            edges[1:-1], [axis.local(np.array(piece.Center().toTuple()))[2] for piece in pieces]
        )
        return np.bincount(slots, [piece.Volume() for piece in pieces], 200)

    ours, seconds = min((timed(by_flux) for _ in range(3)), key=lambda run: run[1])
    for name, peer, target in (
        ("one intersection a slab", by_intersection, "≤ 0.033"),
        ("one splitter call", by_splitter, "≤ 0.25"),
    ):
        theirs, their_seconds = timed(peer)
        row(
            f"200 slabs in process; {name}",
            seconds,
            their_seconds,
            target,
            f"slabs differ by {np.abs(np.subtract(ours, theirs)).max() / max(ours):.0e} of the largest",
        )


def inspect(options, folder):
    ours = process(CADBAL, "inspect", options.crank, "--slabs", 200)
    theirs = python(
        "import cadquery as cq; "
        f"print(*cq.importers.importStep({str(options.crank)!r}).val().Center().toTuple())"
    )
    model = json.loads(process(CADBAL, "inspect", options.crank, "--json", repeats=1)[2])["model"]
    apart = np.linalg.norm(np.array(theirs[2].split(), float) - model["centre_of_mass_mm"])
    row(
        "`inspect --slabs 200`; CadQuery's `Center()`",
        ours[0],
        theirs[0],
        "≤ 0.5",
        f"centres {apart:.0e} mm apart",
    )


def eccentric_stl(path, triangles):
    """A shaft with an eccentric drum, ring by ring. Gives its exact unbalance in g·mm, in steel."""
    around = int(np.sqrt(triangles / 2))
    z = np.linspace(0, 200, around)
    drum = (z > 60) & (z < 140)
    rings = (
        np.where(drum, 40, 12)[:, None] * np.exp(2j * np.pi * np.arange(around) / around) + 2 * drum[:, None]
    )
    first, last = np.flatnonzero(drum)[[0, -1]]
    z[first - 1], z[last + 1] = z[first], z[last]
    rings, z = np.vstack([0 * rings[0], rings, 0 * rings[0]]), np.r_[0, z, 200]
    grid = np.stack([rings.real, rings.imag, np.broadcast_to(z[:, None], rings.shape)], axis=-1).astype("f4")
    a, b, c, d = grid[:-1], np.roll(grid[:-1], -1, 1), np.roll(grid[1:], -1, 1), grid[1:]
    corners = np.concatenate(
        [np.stack([a, b, c], 2)[1:].reshape(-1, 3, 3), np.stack([a, c, d], 2)[:-1].reshape(-1, 3, 3)]
    )
    records = np.zeros(len(corners), [("normal", "f4", 3), ("corners", "f4", (3, 3)), ("spare", "u2")])
    records["corners"] = corners
    path.write_bytes(bytes(80) + len(records).to_bytes(4, "little") + records.tobytes())
    return 7.85e-3 * np.pi * 1600 * (z[last + 1] - z[first + 1]) * 2


def stl(options, folder):
    runs = []
    for count, repeats in ((10**6, 5), (10**7, 1)):
        exact = eccentric_stl(path := folder / f"{count}.stl", count)
        seconds, memory, output = process(
            CADBAL, "inspect", path, "--slabs", 200, "--axis", "z", "--json", repeats=repeats
        )
        runs.append(
            (
                seconds,
                f"{memory:.0f} MiB",
                f"unbalance off by {abs(json.loads(output)['before']['unbalance_g_mm'] / exact - 1):.0e}",
            )
        )
    theirs = python(f"import trimesh; print(trimesh.load({str(folder / '1000000.stl')!r}).mass_properties)")
    row(
        "1M-triangle STL; trimesh's `mass_properties`",
        runs[0][0],
        theirs[0],
        "≤ 0.5",
        f"{runs[0][1]} against {theirs[1]:.0f}; {runs[0][2]}",
    )
    row("10M triangles; itself at 1M", runs[1][0], runs[0][0], "≤ 12", "; ".join(runs[1][1:]))


def propeller(options, folder):
    ours, plain = (
        process(CADBAL, "check", path, "--json")
        for path in (options.propeller, SAMPLES / "single-crank.step")
    )
    row(
        "`check` on the propeller; on a plain crank",
        ours[0],
        plain[0],
        "≤ 3",
        f"centre {json.loads(ours[2])['before']['eccentricity_um']:.0e} µm off its axis",
    )


def v8(options, folder):
    seconds, _, output = process(
        CADBAL, "balance", SAMPLES / "v8.toml", "-o", folder / "v8", "--json", repeats=3
    )
    result = json.loads(output)
    left = result["orders"][0]["couple_max_Nm"] / result["orders_without_counterweights"][0]["couple_max_Nm"]
    row(
        "`balance` on the V8; `import cadquery`",
        seconds,
        python("import cadquery")[0],
        "≤ 6",
        f"{left:.3%} of the couple is left",
    )


def methods(options, folder):
    theirs = python("import cadquery")[0]
    asked = ("--material", "steel", "--rpm", 3000, "--grade", 6.3, "--json")
    tight = ("--max-radius", 30)
    for method, more in (
        *((own, ()) for own in ("auto", "sector", "drill", "mill", "plug")),
        ("auto", tight),
    ):
        out = folder / f"{method}{len(more)}"
        seconds, memory, output = process(
            CADBAL, "balance", options.crank, "-o", out, "--method", method, *asked, *more, repeats=3
        )
        found = f"{json.loads(output).get('status', 'refused')}, {memory:.0f} MiB"
        name = f"`{method}` on the crank" + ", within R30" * bool(more)
        row(f"{name}; `import cadquery`", seconds, theirs, "≤ 4", found)


def start(options, folder):
    numpy = python("import numpy", repeats=15)[0]
    row("`--help`; `import numpy`", process(CADBAL, "--help", repeats=15)[0], numpy, "≤ 2")
    row(
        "a job of lumped masses; `import numpy`",
        process(CADBAL, "balance", SAMPLES / "lumped.toml", repeats=15)[0],
        numpy,
        "≤ 4",
    )


def many(options, folder):
    (folder / "vault").mkdir()
    for number in range(100):
        shutil.copy(
            SAMPLES / ("v8.step", "pump-rotor.step", "inline-4.step")[number % 3],
            folder / f"vault/{number}.step",
        )
    two, one = (
        process(CADBAL, "check", folder / "vault", "--workers", workers, "--json", repeats=1)
        for workers in (2, 1)
    )
    row(
        "100 parts on two workers; on one",
        two[0],
        one[0],
        "≤ 0.556",
        "the same results" if two[2] == one[2] else "DIFFERENT results",
    )


def read_by_cadquery(path, **more):
    return python(
        f"import cadquery as cq; print(cq.importers.importStep({str(path)!r}).val().Center())", **more
    )


def instances(options, folder):
    small, large = (MACHINES / f"bladed-rotor{size}.step" for size in ("", "-1200"))
    few, most = (process(CADBAL, "check", path, "--json", repeats=3) for path in (small, large))
    cause = json.loads(most[2])["causes"][0]["what"].partition(",")[0]
    row(
        "`check` on 120 instances; CadQuery's `Center()`",
        few[0],
        read_by_cadquery(small, repeats=3)[0],
        "≤ 1",
    )
    # `check` works in a grandchild, whose memory the timer cannot see.
    memory = process(CADBAL, "inspect", large, "--json", repeats=1)[1]
    row("1,200 instances; itself on 120", most[0], few[0], "≤ 3", f"{memory:.0f} MiB for `inspect`; {cause}")


def roles(options, folder):
    from cadbal.geometry.formats import read_model
    from cadbal.notes import Notes
    from cadbal.recognition.machine import find_machine
    from sample_models.machines import assembly
    from tests.machines.builders import v8_in_its_block

    read_model(SAMPLES / "rod.step", None, Notes())  # so that loading the kernel is not counted
    assembly(v8_in_its_block()).export(str(folder / "v8.step"))
    for name, path in (("an engine's", options.engine), ("a V8's", folder / "v8.step")):
        model, reading = timed(lambda path=path: read_model(path, None, Notes()))
        machine, seconds = timed(lambda own=model.bodies: find_machine(own, range(len(own)), {}, [], None))
        found = f"{len(machine.gear)} cylinders in {len(model.bodies)} bodies"
        row(f"{name} mechanism in process, triangles included; reading it", seconds, reading, "≤ 1", found)


def grooves(options, folder):
    subprocess.run([sys.executable, MACHINES / "small_parts.py", folder, "grooved_journal"], check=True)
    path = folder / "grooved_journal.step"
    ours = process(CADBAL, "check", path, "--json", repeats=3)
    off = json.loads(ours[2])["before"]["eccentricity_um"]
    theirs = python(f"import cadquery as cq; cq.importers.importStep({str(path)!r})", repeats=3)
    row(
        "`check` on a journal with 112 grooves; CadQuery reading it",
        ours[0],
        theirs[0],
        "≤ 3",
        f"centre {off:.0e} µm off its axis",
    )


STEP_TIMER = """
import json, sys, time
began = time.perf_counter()
import cadbal, cadbal.commands.check as command
name, source, options = sys.argv[1:]
step = getattr(command, name)
def timed(*arguments):
    start = time.perf_counter()
    step(*arguments)
    print(time.perf_counter() - start)
setattr(command, name, timed)
cadbal.check(source, rpm=3000, grade=6.3, **json.loads(options))
print(time.perf_counter() - began)
"""


def step_of_check(name, source, **options):
    """The median seconds of one step, and of all the rest, in a new process."""
    command = [sys.executable, "-c", STEP_TIMER, name, source, json.dumps(options)]
    runs = [subprocess.check_output(command, env=os.environ | ONE_THREAD).split() for _ in range(5)]
    own, whole = np.median(np.array(runs, float), axis=0)
    return own, whole - own


def scatter(options, folder):
    source = {"runout": 0.02, "face_runout": 0.05, "fit": "25 H7/g6", "density_gradient": "0.1%"}
    for name, room in (
        ("100,000 made pumps, with four errors", False),
        ("the same, with the search for room", True),
    ):
        job = {"scatter": {"source": [source], "room": room}}
        times = step_of_check("describe_scatter", SAMPLES / "pump-rotor.step", job=job)
        row(f"{name}; the rest of `check`", *times, "under 1 s")


def beam(options, folder):
    eccentric_stl(folder / "beam.stl", 10**6)
    for name, path, unit in (
        ("the pump", SAMPLES / "pump-rotor.step", None),
        ("1,200 blades", MACHINES / "bladed-rotor-1200.step", None),
        ("1M triangles", folder / "beam.stl", "mm"),
    ):
        times = step_of_check("describe_flexibility", path, unit=unit)
        row(f"the critical speeds of {name}; the rest of `check`", *times, "≤ 0.1")


if __name__ == "__main__":
    every = {
        work.__name__: work
        for work in (
            slabs,
            inspect,
            stl,
            propeller,
            v8,
            methods,
            start,
            many,
            instances,
            roles,
            grooves,
            scatter,
            beam,
        )
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(every))
    parser.add_argument("--crank", type=Path, default=SAMPLES / "inline-4.step")
    parser.add_argument("--propeller", type=Path, default=MODELS / "propeller-1045.step")
    parser.add_argument("--engine", type=Path, default=SAMPLES / "v-twin.step")
    arguments = parser.parse_args()
    print("| work; peer | cadbal | peer | ratio | target | accuracy |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.names or every:
            every[name](arguments, Path(scratch))

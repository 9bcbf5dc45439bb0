"""Running CalculiX on a whole deck, and reading its reactions and stresses."""

import re
import shutil
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cadbal.arrays import Array
from cadbal.errors import CadbalError
from cadbal.fea import thresholds
from cadbal.fea.exporters import EXPORTERS
from cadbal.fea.model import LoadModel
from cadbal.phrases import Phrase
from cadbal.processes import run_program
from cadbal.scratch import scratch_folder

_MOST_SECONDS = 3600
_NAMES = ("ccx", "ccx_static", "ccx_dynamic", *(f"ccx_2.{minor}" for minor in range(30, 16, -1)))


@dataclass(frozen=True, eq=False)
class Solved:
    """`reactions` are on the rotor, in N and the model's frame. `stresses` are von Mises, in MPa, by node."""

    solver: str
    reactions: dict[str, Array]
    node_ids: Array
    stresses: Array


def find_calculix() -> str:
    """The solver's path, under any of the names that it is installed by."""
    if (found := next(filter(None, map(shutil.which, _NAMES)), None)) is None:
        raise CadbalError(
            Phrase(
                "{loads.solve} needs CalculiX, and no ccx is on the PATH. Install it (on Debian it is "
                "calculix-ccx), or leave {loads.solve} out and run the deck elsewhere."
            ),
            code="no-solver",
        )
    return str(Path(found).absolute())


def _number(text: str) -> float:
    return float(re.sub(r"(?<=\d)([-+])", r"E\1", text))  # Fortran drops the E before three digits


def _stresses(results: Path) -> tuple[Array, Array]:
    """From the fixed columns of the first STRESS block."""
    ids, rows, within = [], [], False
    with results.open(errors="replace") as lines:
        for line in lines:
            within = within or line.startswith(" -4  STRESS")
            if within and line.startswith(" -1"):
                ids.append(int(line[3:13]))
                width = (len(line.rstrip()) - 13) // 6
                rows.append([float(line[13 + k * width : 13 + (k + 1) * width]) for k in range(6)])
            elif within and line.startswith(" -3"):
                break
    normal, shear = np.split(np.array(rows).reshape(-1, 6), 2, axis=1)
    squares = ((normal - np.roll(normal, 1, axis=1)) ** 2).sum(1) / 2 + 3 * (shear**2).sum(1)
    return np.array(ids), np.sqrt(squares)


def solve(loads: LoadModel) -> Solved:
    """The first case, which must be static and on a mesh."""
    case, units = loads.cases[0], loads.units
    assert case.mesh
    if len(case.mesh.node_ids) > thresholds.MOST_SOLVED_NODES:
        raise CadbalError(
            "The mesh has {count:,} nodes, and {loads.solve} takes up to {most_solved_nodes:,}. Raise "
            "loads.element_size, or leave {loads.solve} out.",
            code="over-limit",
            count=len(case.mesh.node_ids),
            most_solved_nodes=thresholds.MOST_SOLVED_NODES,
        )
    with scratch_folder() as folder:
        deck, *_ = EXPORTERS.load("calculix").write(replace(loads, cases=[case]), Path(folder))
        try:
            log = run_program([find_calculix(), deck.stem], Path(folder), _MOST_SECONDS)
        except subprocess.TimeoutExpired:
            raise CadbalError(
                f"CalculiX did not finish in {_MOST_SECONDS} s. Raise loads.element_size.", code="timed-out"
            ) from None
        if "*ERROR" in log or "Job finished" not in log:
            reason = re.search(r"\*ERROR(.*\n.*)", log)
            words = " ".join(reason[1].split()) if reason else "it crashed, or ran out of memory"
            raise CadbalError(
                "CalculiX could not solve the deck: {words}. Try another loads.element_size, or leave "
                "{loads.solve} out to get the deck.",
                code="solver-failed",
                words=words,
            )
        totals = re.findall(
            r"for set (\w+) and time\s+\S+\s+(\S+)\s+(\S+)\s+(\S+)", deck.with_suffix(".dat").read_text()
        )
        ids, stresses = _stresses(deck.with_suffix(".frd"))
    reactions = {name: np.array(list(map(_number, force))) / units.force for name, *force in totals}
    if (
        not len(ids)
        or not np.isfinite(stresses).all()
        or any(n.name not in reactions for n in case.mesh.supports)
    ):
        raise CadbalError(
            Phrase("CalculiX gave no stresses or no reactions. Leave {loads.solve} out to get the deck."),
            code="solver-failed",
        )
    version = re.search(r"CalculiX Version ([\d.]*\d)", log)
    name = f"CalculiX {version[1]}" if version else "CalculiX"
    return Solved(name, reactions, ids, stresses * units.length**2 / units.force)

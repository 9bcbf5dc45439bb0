"""Second-order tetrahedra from gmsh, in a process of its own: it has its own OCCT, and can crash."""

import importlib.util
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cadbal.arrays import norm
from cadbal.errors import CadbalError
from cadbal.fea import thresholds
from cadbal.fea.child import run_child, scratch_folder
from cadbal.geometry.element_mesh import Block, ElementMesh, ElementSet
from cadbal.geometry.formats import write_model
from cadbal.geometry.model import Body, Model, area_vectors, original
from cadbal.units import significant

_MOST_SECONDS = 900


def _sizes(bodies: Sequence[Body], size: float) -> list[float]:
    """Those to try in turn. The elements are counted first, since gmsh would set about making any number."""
    volume = sum(body.shape.moments.mass for body in bodies)
    area = sum(norm(area_vectors(original(body.shape)[0].skin.corners)).sum() for body in bodies)

    def elements(side: float) -> float:
        side = max(side, 1e-30)
        return thresholds.ELEMENTS_A_CUBE * volume / side**3 + thresholds.ELEMENTS_A_SQUARE * area / side**2

    if elements(size) > thresholds.MOST_ELEMENTS:
        least = next(
            own for own in size * 1.05 ** np.arange(10_000) if elements(own) < thresholds.MOST_ELEMENTS
        )
        hint = f' A plain number is in mm: for metres, write "{size:g} m".' * (100 * size < least)
        raise CadbalError(
            f"Elements of {size:g} mm would number about {significant(elements(size), 2):,.0f}, and the "
            f"limit is {thresholds.MOST_ELEMENTS:,}. Give a loads.element_size of "
            f"{1.05 * least:.2g} or more.{hint}"
        )
    return [size * finer for finer in thresholds.FINER if elements(size * finer) <= thresholds.MOST_ELEMENTS]


def mesh_bodies(bodies: Sequence[Body], size: float) -> ElementMesh:
    """A set of elements for each body. They share no nodes, so a gap or an overlap makes no slivers."""
    if importlib.util.find_spec("gmsh") is None:
        raise CadbalError(
            '--mesh auto needs gmsh. Install cadbal with its "mesh" extra, or give a mesh file.'
        )
    sizes = ",".join(map(str, _sizes(bodies, size)))
    with scratch_folder() as name:
        folder, files = Path(name), [f"{index}.step" for index in range(len(bodies))]
        for body, file in zip(bodies, files):
            write_model(Model((Body("body", body.shape),), "cad"), folder / file)
        output, script = folder / "mesh.npz", Path(__file__).with_name("run_gmsh.py")
        try:
            log = run_child([sys.executable, "-P", script, output, sizes, *files], folder, _MOST_SECONDS)
        except subprocess.TimeoutExpired:
            raise CadbalError(
                f"gmsh did not finish in {_MOST_SECONDS} s. Raise loads.element_size."
            ) from None
        if not output.is_file():
            begun = re.findall(r"^body (\d+)$", log, re.MULTILINE)
            last = (log.strip().splitlines() or ["body 0"])[-1]
            what = f"'{bodies[int(begun[-1])].name}'" if begun else "the model"
            raise CadbalError(
                f"gmsh could not mesh {what}: {'it crashed' if last.startswith('body ') else last}. Try "
                "another loads.element_size, or give a mesh file."
            )
        with np.load(output) as saved:
            points, tetrahedra, owners = saved["points"], saved["tetrahedra"], saved["owners"]
    sets = [
        ElementSet(body.name, [Block(members + 1, tetrahedra[members])], body.density, body.material)
        for index, body in enumerate(bodies)
        for members in [np.flatnonzero(owners == index)]
    ]
    return ElementMesh(points, np.arange(1, len(points) + 1), sets)

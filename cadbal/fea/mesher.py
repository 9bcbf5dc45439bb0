"""Second-order tetrahedra from gmsh, in a process of its own: it has its own OCCT, and can crash."""

import importlib.util
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cadbal.errors import CadbalError
from cadbal.geometry.element_mesh import Block, ElementMesh, ElementSet
from cadbal.geometry.formats import write_model
from cadbal.geometry.model import Body, Model

_MOST_SECONDS = 900


def mesh_bodies(bodies: Sequence[Body], size: float) -> ElementMesh:
    """One conforming mesh, with a set of elements for each body."""
    if importlib.util.find_spec("gmsh") is None:
        raise CadbalError(
            '--mesh auto needs gmsh. Install cadbal with its "mesh" extra, or give a mesh file.'
        )
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{index}.step") for index in range(len(bodies))]
        for body, file in zip(bodies, files):
            write_model(Model((Body("body", body.shape),), "cad"), file)
        output = Path(folder, "mesh.npz")
        script = Path(__file__).with_name("run_gmsh.py")
        try:
            done = subprocess.run(
                [sys.executable, "-P", script, output, str(size), *files],
                capture_output=True,
                text=True,
                timeout=_MOST_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise CadbalError(
                f"gmsh did not finish in {_MOST_SECONDS} s. Raise loads.element_size."
            ) from None
        if not output.is_file():
            reason = (done.stderr.strip().splitlines() or ["it crashed"])[-1]
            raise CadbalError(
                f"gmsh could not mesh the model: {reason}. Try another loads.element_size, or give a "
                "mesh file."
            )
        with np.load(output) as saved:
            points, tetrahedra, owners = saved["points"], saved["tetrahedra"], saved["owners"]
    sets = [
        ElementSet(body.name, [Block(members + 1, tetrahedra[members])], body.density, body.material)
        for index, body in enumerate(bodies)
        if len(members := np.flatnonzero(owners == index))
    ]
    return ElementMesh(points, np.arange(1, len(points) + 1), sets)

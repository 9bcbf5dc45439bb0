"""Second-order tetrahedra from gmsh, in a process of its own: it has its own OCCT, and can crash."""

import importlib.util
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from cadbal.arrays import Array, norm
from cadbal.errors import CadbalError
from cadbal.fea import thresholds
from cadbal.fea.unfolding import unfolded
from cadbal.geometry.axis import transformed
from cadbal.geometry.cells import FAMILIES
from cadbal.geometry.element_mesh import Block, ElementMesh, ElementSet
from cadbal.geometry.formats import write_model
from cadbal.geometry.model import Body, Model, Shape, area_vectors, original
from cadbal.phrases import Phrase
from cadbal.processes import run_program
from cadbal.scratch import scratch_folder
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
        hint = f' A plain number is in mm: for metres, write "{size:g} m".' * bool(100 * size < least)
        raise CadbalError(
            "Elements of {size:g mm} would number about {elements:,.0f}, and the limit is "
            "{most_elements:,}. Give a loads.element_size of {least:.2g} or more.{hint}",
            code="over-limit",
            size=size,
            elements=significant(elements(size), 2),
            most_elements=thresholds.MOST_ELEMENTS,
            least=1.05 * least,
            hint=hint,
        )
    return [size * finer for finer in thresholds.FINER if elements(size * finer) <= thresholds.MOST_ELEMENTS]


def _run_gmsh(names: Mapping[Shape, str], sizes: Sequence[float]) -> dict[Shape, tuple[Array, Array]]:
    """Each shape's points and tetrahedra."""
    with scratch_folder() as name:
        folder, files = Path(name), [f"{index}.step" for index in range(len(names))]
        for shape, file in zip(names, files):
            write_model(Model((Body("body", shape),), "cad"), folder / file)
        output, script = folder / "mesh.npz", Path(__file__).with_name("run_gmsh.py")
        command: list[str | Path] = [sys.executable, "-P", script, output, ",".join(map(str, sizes)), *files]
        try:
            log = run_program(command, folder, _MOST_SECONDS)
        except subprocess.TimeoutExpired:
            raise CadbalError(
                f"gmsh did not finish in {_MOST_SECONDS} s. Raise loads.element_size.", code="timed-out"
            ) from None
        if not output.is_file():
            begun = re.findall(r"^body (\d+)$", log, re.MULTILINE)
            last = (log.strip().splitlines() or ["body 0"])[-1].strip()
            what = f"'{list(names.values())[int(begun[-1])]}'" if begun else "the model"
            raise CadbalError(
                f"gmsh could not mesh {what}: {'it crashed' if last.startswith('body ') else last}. Try "
                "another loads.element_size, or give a mesh file.",
                code="mesher-failed",
            )
        with np.load(output) as saved:
            arrays = [saved[f"arr_{index}"] for index in range(2 * len(names))]
    return {shape: (unfolded(*own), own[1]) for shape, own in zip(names, zip(arrays[::2], arrays[1::2]))}


def mesh_bodies(bodies: Sequence[Body], size: float) -> ElementMesh:
    """A set of elements for each body. They share no nodes, so a gap or an overlap makes no slivers."""
    if importlib.util.find_spec("gmsh") is None:
        raise CadbalError(
            Phrase(
                '{loads.mesh=auto} needs gmsh. Install cadbal with its "mesh" extra, or give a mesh file.'
            ),
            code="missing-extra",
        )
    meshes = _run_gmsh({original(body.shape)[0]: body.name for body in bodies}, _sizes(bodies, size))
    if (count := sum(len(meshes[original(b.shape)[0]][1]) for b in bodies)) > thresholds.MOST_ELEMENTS:
        raise CadbalError(
            f"The model's small features need {count:,} elements, and the limit is "
            f"{thresholds.MOST_ELEMENTS:,}. Raise loads.element_size, or simplify its threads and fillets.",
            code="over-limit",
        )
    points, sets, nodes, elements = [], [], 0, 0
    for body in bodies:
        shape, placement = original(body.shape)
        own, tetrahedra = meshes[shape]
        if np.linalg.det(placement) < 0:
            tetrahedra = tetrahedra[:, FAMILIES["tetra"].mirrored(True)]
        block = Block(elements + 1 + np.arange(len(tetrahedra)), nodes + tetrahedra)
        points.append(transformed(own, placement))
        sets.append(ElementSet(body.name, [block], body.density, body.material))
        nodes, elements = nodes + len(own), elements + len(tetrahedra)
    return ElementMesh(np.concatenate(points), np.arange(1, nodes + 1), sets)

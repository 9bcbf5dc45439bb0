"""Run as a script: OUTPUT.npz SIZE,SIZE... BODY.step... It imports nothing of cadbal's."""

import sys

import gmsh
import numpy as np

_TET10 = 11
_TO_VTK = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]  # gmsh has the last two nodes the other way round


def _generate(size: float) -> bool:
    """Whether a mesh came out. Facets that cross on a thin wall stop gmsh, and finer ones may not."""
    options = {
        "MeshSizeMax": size,
        "MeshSizeMin": size / 5,
        "MeshSizeFromCurvature": 10,
        "MeshSizeExtendFromBoundary": 0,
        "ElementOrder": 2,
    }
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.mesh.clear()
    try:
        gmsh.model.mesh.generate(3)
    except Exception as error:  # gmsh raises the bare class
        print(error, flush=True)
        return False
    return bool(len(gmsh.model.mesh.getElementsByType(_TET10)[0]))


def _mesh(file: str, sizes: list[float]) -> tuple[np.ndarray, np.ndarray]:
    gmsh.clear()
    gmsh.model.occ.importShapes(file)
    gmsh.model.occ.synchronize()
    if not any(map(_generate, sizes)):
        sys.exit(1)
    used, tetrahedra = np.unique(gmsh.model.mesh.getElementsByType(_TET10)[1], return_inverse=True)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    order = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[order[np.searchsorted(tags, used, sorter=order)]]
    return points, tetrahedra.reshape(-1, 10)[:, _TO_VTK]


def main(output: str, sizes: str, *files: str) -> None:
    """Save each file's points and its tetrahedra (n, 10) in VTK's order, at the first size that works."""
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    arrays: list[np.ndarray] = []
    for index, file in enumerate(files):
        print(f"body {index}", flush=True)
        arrays += _mesh(file, [float(size) for size in sizes.split(",")])
    np.savez(output, *arrays)


if __name__ == "__main__":
    main(*sys.argv[1:])

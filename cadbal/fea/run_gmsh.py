"""Run as a script: OUTPUT.npz SIZE,SIZE... BODY.step... It imports nothing of cadbal's."""

import sys

import gmsh
import numpy as np

_TET10 = 11
_TO_VTK = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]  # gmsh has the last two nodes the other way round
_LEAST_JACOBIAN = 0.01  # scaled; a solver's own rounding can turn a flatter element inside out


def _generate(size: float) -> bool:
    """Whether a mesh came out with no element turned inside out by its curved sides."""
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
    gmsh.model.mesh.generate(3)
    for remedy in (None, "HighOrderElastic", "HighOrder"):
        if remedy:
            try:
                gmsh.model.mesh.optimize(remedy)
            except Exception:  # gmsh raises the bare class when it falls short of its own target
                continue
        elements = gmsh.model.mesh.getElementsByType(_TET10)[0]
        if len(elements) and gmsh.model.mesh.getElementQualities(elements, "minSJ").min() > _LEAST_JACOBIAN:
            return True
    return False


def _mesh(file: str, sizes: list[float]) -> tuple[np.ndarray, np.ndarray]:
    gmsh.clear()
    gmsh.model.occ.importShapes(file)
    gmsh.model.occ.synchronize()
    if not any(map(_generate, sizes)):
        sys.exit("no mesh came out, or some curved elements stay inside out")
    used, tetrahedra = np.unique(gmsh.model.mesh.getElementsByType(_TET10)[1], return_inverse=True)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    order = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[order[np.searchsorted(tags, used, sorter=order)]]
    return points, tetrahedra.reshape(-1, 10)[:, _TO_VTK]


def main(output: str, sizes: str, *files: str) -> None:
    """Save `points` in mm, `tetrahedra` (n, 10) in VTK's order, and `owners`: each one's index in `files`.

    Each file is meshed by itself, at the first size that leaves no element inside out.
    """
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    points, blocks = list[np.ndarray](), []
    for index, file in enumerate(files):
        print(f"body {index}", flush=True)
        own, tetrahedra = _mesh(file, [float(size) for size in sizes.split(",")])
        blocks.append(tetrahedra + sum(map(len, points)))
        points.append(own)
    owners = np.repeat(np.arange(len(files)), [len(block) for block in blocks])
    np.savez(output, points=np.concatenate(points), tetrahedra=np.concatenate(blocks), owners=owners)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Run as a script: OUTPUT.npz SIZE BODY.step... It imports nothing of cadbal's."""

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


def main(output: str, size: str, *files: str) -> None:
    """Save `points` in mm, `tetrahedra` (n, 10) in VTK's order, and `owners`: each one's index in `files`.

    Only each file's first solid is meshed. Nothing is saved if elements stay inside out at finer sizes.
    """
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    volumes = [next(item for item in gmsh.model.occ.importShapes(file) if item[0] == 3) for file in files]
    pieces = gmsh.model.occ.fragment(volumes[:1], volumes[1:])[1] if len(volumes) > 1 else [volumes]
    gmsh.model.occ.synchronize()
    if not any(_generate(float(size) * finer) for finer in (1, 0.7, 0.45)):
        sys.exit("some curved elements stay inside out")
    owner_of = {tag: index for index, own in enumerate(pieces) for _, tag in own}
    blocks = {tag: gmsh.model.mesh.getElementsByType(_TET10, tag)[1].reshape(-1, 10) for tag in owner_of}
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    used, tetrahedra = np.unique(np.concatenate(list(blocks.values())), return_inverse=True)
    order = np.argsort(tags)
    np.savez(
        output,
        points=coordinates.reshape(-1, 3)[order[np.searchsorted(tags, used, sorter=order)]],
        tetrahedra=tetrahedra.reshape(-1, 10)[:, _TO_VTK],
        owners=np.repeat(list(owner_of.values()), [len(block) for block in blocks.values()]),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])

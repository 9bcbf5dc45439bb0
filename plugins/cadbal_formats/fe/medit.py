"""Medit's .mesh. meshio reads it in single precision, and only in first order."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from cadbal.sdk.formats import MOST_MODEL_BYTES, Doubt, Notes, read_text
from cadbal_formats.fe.left_out import say_cut_short

MeshioMesh = Any  # meshio ships no type information

# Each has its number of corners. Gmsh 4 writes second-order bricks under the same keyword.
_KINDS = {
    "Triangles": ("triangle", 3),
    "Quadrilaterals": ("quad", 4),
    "Tetrahedra": ("tetra", 4),
    "Pyramids": ("pyramid", 5),
    "Prisms": ("wedge", 6),
    "Pentahedra": ("wedge", 6),
    "Hexahedra": ("hexahedron", 8),
    "Hexaedra": ("hexahedron", 8),
}


def read_medit(path: Path, notes: Notes) -> MeshioMesh:
    """The vertices and cells, with each cell's reference. Raises ValueError or KeyError if it is damaged."""
    import meshio

    text = read_text(path, notes, MOST_MODEL_BYTES)
    _, *pieces = re.split(r"(?<!\S)([A-Z][A-Za-z]\w*)", re.sub(r"#.*", "", text))
    if "End" not in pieces:
        say_cut_short("it has no End", notes)
    tables: dict[str, list[Any]] = {}
    for keyword, numbers in zip(pieces[::2], pieces[1::2]):
        if (kind := re.sub(r"[PQ]\d$", "", keyword)) in (*_KINDS, "Vertices"):
            count, *values = numbers.split()
            if int(count):
                tables.setdefault(kind, []).append(np.array(values, float).reshape(int(count), -1))
    (vertices,) = tables.pop("Vertices")
    cells, references = [], []
    for kind, table in ((kind, table) for kind, own in tables.items() for table in own):
        (name, corners), count = _KINDS[kind], table.shape[1] - 1
        cells.append((name if count == corners else f"{name}{count}", table[:, :-1].astype(np.int64) - 1))
        references.append(table[:, -1])
    is_gmshs = text.startswith(" MeshVersionFormatted")  # indented as only Gmsh does
    may_lack_prisms = "Hexahedra" in tables and "Prisms" not in tables
    may_lack_pyramids = "Tetrahedra" in tables and tables.keys() & {"Hexahedra", "Prisms"}
    if is_gmshs and (may_lack_prisms or may_lack_pyramids):
        notes.warn(
            "Gmsh leaves pyramids out of .mesh files, and before version 5 prisms too. If the mesh had any, "
            "their mass is missing: save it as .msh.",
            code="prisms-may-be-missing",
            doubt=Doubt("Is the mesh whole?", as_taken="It is"),
        )
    return meshio.Mesh(vertices[:, :-1], cells, cell_data={"medit:ref": references})

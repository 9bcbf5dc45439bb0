"""Wavefront OBJ, read directly: trimesh counts negative indices from the end of the file."""

import re
from array import array
from pathlib import Path

import numpy as np

from cadbal.sdk.formats import MOST_MODEL_BYTES, CadbalError, Notes, read_text
from cadbal_formats.surface.pieces import Piece, triangulated


def obj_pieces(path: Path, notes: Notes) -> list[Piece]:
    """One for each object and material. Refuses free-form surfaces, which would be missed."""
    text = re.sub(r"\\[ \t]*\n", " ", read_text(path, notes, MOST_MODEL_BYTES))
    coordinates, name, material = array("d"), path.stem, ""
    polygons: dict[tuple[str, str], dict[int, array[int]]] = {}
    try:
        for line in text.split("\n"):
            keyword, *words = line.partition("#")[0].split() or [""]
            if keyword == "v":
                x, y, z = map(float, words[:3])
                coordinates.extend((x, y, z))
            elif keyword == "f" and len(words) > 2:
                so_far = len(coordinates) // 3
                numbers = [int(word.partition("/")[0]) for word in words]
                own = polygons.setdefault((name, material), {}).setdefault(len(words), array("q"))
                own.extend([number + so_far if number < 0 else number - 1 for number in numbers])
            elif keyword == "o":
                name = line.strip()[1:].strip() or path.stem
            elif keyword == "usemtl":
                material = " ".join(words)
            elif keyword == "surf":
                raise CadbalError(
                    "it has free-form surfaces. Export it with polygons only, or as STEP.", code="unsupported"
                )
    except (ValueError, OverflowError):
        raise CadbalError(
            f"the OBJ file is damaged or cut short, at '{line.strip()[:60]}'.", code="damaged-file"
        ) from None
    points, pieces = np.array(coordinates).reshape(-1, 3), []
    if not np.isfinite(points).all():
        raise CadbalError("the mesh has coordinates that are not numbers.", code="not-finite")
    objects = {name: number for number, (name, _) in enumerate(polygons)}
    for (name, _), by_count in reversed(polygons.items()):  # last first, as stored jobs number the bodies
        tables = [np.array(own).reshape(-1, count) for count, own in by_count.items()]
        if not all(0 <= table.min() <= table.max() < len(points) for table in tables):
            raise CadbalError(
                f"the mesh of '{name}' refers to vertices that it does not have.", code="undefined-node"
            )
        triangles = np.concatenate([own for table in tables for own in triangulated(points, table)])
        used, triangles = np.unique(triangles, return_inverse=True)
        pieces.append(Piece(name, points[used], triangles.reshape(-1, 3), objects[name]))
    return pieces

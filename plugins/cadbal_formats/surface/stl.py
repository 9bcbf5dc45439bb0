"""Binary STL, read directly: it is one array, and trimesh takes a cut-off file for an empty mesh."""

from pathlib import Path

import numpy as np

from cadbal.sdk.formats import Array, CadbalError, Skin, unit

_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def binary_corners(path: Path) -> Array | None:
    """The triangles' corners (3n, 3), or None for an ASCII file.

    Binary headers may begin with "solid" too.
    """
    with path.open("rb") as file:
        head = file.read(4096)
    count, size = int.from_bytes(head[80:84], "little"), path.stat().st_size
    whole = 84 + count * _RECORD.itemsize
    if size != whole and b"facet" in head.replace(b"\0", b"").lower()[80 * (b"\n" not in head[:80]) :]:
        return None
    if not count or not whole <= size < whole + 50:
        raise CadbalError(
            f"this is not a whole STL file: its header promises {count} triangles, "
            f"but there is room for {max(size - 84, 0) // _RECORD.itemsize}.",
            code="cut-short",
        )
    # As bytes, since NumPy copies unaligned numbers one at a time.
    records = np.memmap(path, np.uint8, "r", 84, (count, _RECORD.itemsize))
    return np.array(records[:, 12:48]).view("<f4").reshape(-1, 3)


def write_stl(skin: Skin, path: Path) -> None:
    """In binary, unless single precision would merge vertices and so open the mesh."""
    corners = skin.corners
    normals = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    if len(np.unique(skin.vertices.astype("f4"), axis=0)) == len(np.unique(skin.vertices, axis=0)):
        records = np.zeros(len(corners), _RECORD)
        records["normal"], records["corners"] = normals, corners
        path.write_bytes(
            b"cadbal, millimetres".ljust(80) + len(records).to_bytes(4, "little") + records.tobytes()
        )
        return
    facet = (
        "facet normal %.6g %.6g %.6g\nouter loop\n" + "vertex %.17g %.17g %.17g\n" * 3 + "endloop\nendfacet"
    )
    rows = np.hstack([normals, corners.reshape(-1, 9)])
    np.savetxt(path, rows, facet, header="solid balanced", footer="endsolid balanced", comments="")

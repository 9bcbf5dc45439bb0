"""The entities of a Gmsh mesh in format 4.2. meshio takes them for those of 4.1, and loses its place."""

from typing import Any, BinaryIO

import numpy as np

from cadbal.sdk.formats import Array

ByDimension = list[dict[int, Any]]


def read_entities(file: BinaryIO, is_ascii: bool, size_bytes: int) -> tuple[ByDimension, ByDimension]:
    """The physical tags and the boundary of each, by its tag, as meshio's own function gives them."""

    def numbers(kind: str, count: int) -> Array:
        return np.fromfile(file, kind, count, sep=" " if is_ascii else "")

    def counted(width: int = 1) -> Array:
        return numbers("i4", width * int(numbers(f"u{size_bytes}", 1)[0]))

    physical: ByDimension = [{}, {}, {}, {}]
    boundaries: ByDimension = [{}, {}, {}, {}]
    for dimension, count in enumerate(numbers(f"u{size_bytes}", 4)):
        for _ in range(count):
            (tag,) = numbers("i4", 1)
            numbers("f8", 6 if dimension else 3)  # its box
            physical[dimension][tag] = counted().tolist()
            if dimension:
                boundaries[dimension][tag] = counted()
                counted(2)  # new in 4.2: the dimension and the tag of each entity that is embedded in it
    if next(line for line in file if line.strip()).strip() != b"$EndEntities":
        raise ValueError("its entities run on past their count")
    return physical, boundaries

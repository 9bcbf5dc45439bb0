"""Writing the corrected model, in a format that can hold it."""

import glob
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from cadbal.arrays import Array
from cadbal.geometry.formats import read_model, write_model
from cadbal.geometry.model import Body, Model
from cadbal.geometry.part import Part
from cadbal.notes import Notes
from cadbal.units import KG_M3


@dataclass(frozen=True)
class WrittenModel:
    """`keys` are the job's [model] keys that say what the file itself cannot."""

    path: Path
    keys: Mapping[str, object]


def _place_and_size(body: Body) -> Array:
    return body.shape.moments.matrix[3] / body.shape.moments.mass ** (2 / 3)


def _write_step(part: Part, turning: Sequence[Body], path: Path) -> WrittenModel:
    bodies = dict(enumerate(part.model.bodies)) | dict(zip(part.chosen, turning))
    write_model(replace(part.model, bodies=(*bodies.values(), *turning[len(part.chosen) :])), path)
    if not part.left_out:
        return WrittenModel(path, {})
    # Bodies may come back in another order, so those left out are found again.
    again = [_place_and_size(body) for body in read_model(path, None, Notes()).bodies]
    numbers = [
        1 + min(range(len(again)), key=lambda index: abs(again[index] - _place_and_size(body)).max())
        for body in part.left_out.values()
    ]
    return WrittenModel(path, {"exclude": sorted(numbers)})


def write_corrected(part: Part, turning: Sequence[Body], folder: Path) -> WrittenModel:
    """`turning` are the part's own bodies as corrected, in their order, and then the added ones."""
    if part.model.kind == "cad":
        return _write_step(part, turning, folder / "balanced.step")
    densities = [(body.density or 0.0) * KG_M3 for body in turning]
    if len(set(densities)) == 1 and len(turning) == len(part.chosen):
        written = WrittenModel(folder / "balanced.stl", {"unit": "mm", "density": densities[0]})
    else:  # STL has no bodies, so it cannot hold two materials
        turning = [replace(body, name=f"{number} {body.name}") for number, body in enumerate(turning, 1)]
        materials = {glob.escape(body.name): density for body, density in zip(turning, densities)}
        written = WrittenModel(folder / "balanced.3mf", {"materials": materials})
    write_model(Model(tuple(turning), "surface-mesh"), written.path)
    return written

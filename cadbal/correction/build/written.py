"""Writing the corrected model, in a format that can hold it."""

import glob
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cadbal.arrays import Array
from cadbal.geometry.formats import read_model, write_model
from cadbal.geometry.model import Body
from cadbal.notes import Notes
from cadbal.rotor.alignment import AlignedPart
from cadbal.units import KG_M3

_ALL_TURN: dict[str, object] = {"roles": {"*": "rotor"}}


@dataclass(frozen=True)
class WrittenModel:
    """`keys` are the job's [model] keys that say what the file itself cannot.

    `numbers` has the number in the file of each body that does not turn, by its index in the first model.
    """

    path: Path
    keys: Mapping[str, object]
    numbers: Mapping[int, int]


def _place_and_size(body: Body) -> Array:
    return body.shape.moments.matrix[3] / body.shape.moments.mass ** (2 / 3)


def _numbers(aligned: AlignedPart, path: Path) -> dict[int, int]:
    """Bodies may come back in another order, so those that do not turn are found again."""
    if not (left_out := aligned.part.left_out):
        return {}
    again, numbers = np.array([_place_and_size(body) for body in read_model(path, None, Notes()).bodies]), {}
    for index, body in left_out.items():
        match = int(np.abs(again - _place_and_size(body)).max(1).argmin())
        numbers[index], again[match] = match + 1, np.inf
    return numbers


def _role_keys(aligned: AlignedPart, numbers: Mapping[int, int], turning: int) -> dict[str, object]:
    if not numbers:
        return _ALL_TURN if turning > 1 else {}
    roles = {number: aligned.machine.roles[index].role for index, number in numbers.items()}
    stated = {str(number): roles[number] for number in sorted(roles) if roles[number] != "excluded"}
    keys: dict[str, object] = {"exclude": sorted(number for number in roles if roles[number] == "excluded")}
    keys["roles"] = {"*": "rotor"} | stated
    return {key: value for key, value in keys.items() if value}


def write_corrected(aligned: AlignedPart, turning: Sequence[Body], folder: Path) -> WrittenModel:
    """`turning` are the part's own bodies as corrected, in their order, and then the added ones."""
    part, path, keys = aligned.part, folder / "balanced.step", dict[str, object]()
    own = dict(enumerate(part.model.bodies)) | dict(zip(part.chosen, turning))
    model = replace(part.model, bodies=(*own.values(), *turning[len(part.chosen) :]))
    if model.kind != "cad":
        densities = [(body.density or 0.0) * KG_M3 for body in model.bodies]
        if len(set(densities)) == 1 and len(model.bodies) == len(part.chosen):
            path, keys = folder / "balanced.stl", {"unit": "mm", "density": densities[0]}
        else:  # STL has no bodies, so it can hold neither two materials nor two roles
            named = tuple(replace(body, name=f"{n} {body.name}") for n, body in enumerate(model.bodies, 1))
            materials = {glob.escape(body.name): at for body, at in zip(named, densities) if at}
            model, path, keys = (
                replace(model, bodies=named),
                folder / "balanced.3mf",
                {"materials": materials},
            )
    write_model(model, path)
    numbers, count = _numbers(aligned, path), len(part.chosen if model.kind == "cad" else turning)
    return WrittenModel(path, keys | _role_keys(aligned, numbers, count), numbers)

"""Writing the corrected model with a job that checks it, and reading both back."""

import copy
import glob
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from cadbal.errors import CadbalError
from cadbal.geometry.formats import FORMATS, write_model
from cadbal.geometry.model import Body, Model
from cadbal.job.request import Request, make_request
from cadbal.notes import Notes
from cadbal.result import plain
from cadbal.units import KG_M3
from cadbal.workflow.output import relative
from cadbal.workflow.rotor import Rotor, load_rotor


def _model_to_write(rotor: Rotor, turning: list[Body]) -> tuple[Model, str, dict[str, Any]]:
    """The model, its file's extension, and the [model] keys that say what the file itself cannot."""
    assert rotor.aligned
    part = rotor.aligned.part
    if part.model.kind == "cad":
        bodies = list(part.model.bodies)
        for index, body in zip(part.chosen, turning):
            bodies[index] = body
        return replace(part.model, bodies=(*bodies, *turning[len(part.chosen) :])), "step", {}
    densities = {body.density for body in turning}
    if len(densities) == 1 and len(turning) == len(part.chosen):
        return (
            Model(tuple(turning), "surface-mesh"),
            "stl",
            {"unit": "mm", "density": (densities.pop() or 0.0) * KG_M3},
        )
    # STL has no bodies, so it cannot hold two materials.
    named = [replace(body, name=f"{number} {body.name}") for number, body in enumerate(turning, 1)]
    materials = {glob.escape(body.name): (body.density or 0.0) * KG_M3 for body in named}
    return Model(tuple(named), "surface-mesh"), "3mf", {"materials": materials}


def _checking_tables(request: Request, rotor: Rotor, folder: Path | None) -> dict[str, Any]:
    """The job again, with all that was recognised written out. With no folder, its paths are absolute."""
    tables = copy.deepcopy(
        {key: request.tables[key] for key in ("rotor", "mass", "engine") if key in request.tables}
    )
    axis = rotor.axis
    tables.setdefault("rotor", {}).update(
        axis={"point": axis.point, "direction": axis.direction, "zero": axis.zero}, bearings=rotor.bearings
    )
    if rotor.setup and (engine := request.job.engine):
        own, cylinders = tables["engine"], rotor.setup.engine.cylinders
        own.pop("cylinders", None)
        own["balance_factor"] = rotor.setup.balance_factor
        own["cylinder"] = [
            given
            | {key: getattr(c, key) for key in ("position", "crank_angle", "bank_angle", "crank_radius")}
            for given, c in zip(own.get("cylinder") or [{}] * len(cylinders), cylinders)
        ]
        for key in ("piston", "rod", "gas"):
            if (table := getattr(engine, key)) and table.file:
                own[key]["file"] = relative(table.file, folder) if folder else str(table.file.resolve())
    return plain(tables)


def write_and_read_back(
    request: Request, rotor: Rotor, turning: list[Body], scratch: Path, folder: Path | None, notes: Notes
) -> tuple[Rotor, dict[str, Any]]:
    """The rotor as `cadbal check` finds it in the written files, and those files."""
    assert rotor.aligned
    notes.progress("Writing the model")
    model, extension, keys = _model_to_write(rotor, turning)
    path, writer = scratch / f"balanced.{extension}", FORMATS.load(extension)
    write_model(model, path)
    notes.progress("Measuring the written model")
    if len(rotor.aligned.part.chosen) < len(rotor.aligned.part.model.bodies) and extension == "step":
        # Bodies may come back in another order, so those left out are found again by place and size.
        def mark(body: Body) -> Any:
            return body.shape.moments.matrix[3] / body.shape.moments.mass ** (2 / 3)

        again = writer.read(path, None, Notes()).bodies
        idle = [
            body
            for i, body in enumerate(rotor.aligned.part.model.bodies)
            if i not in rotor.aligned.part.chosen
        ]
        keys["exclude"] = sorted(
            1 + min(range(len(again)), key=lambda i: abs(mark(again[i]) - mark(body)).max()) for body in idle
        )
    checking = make_request(
        {"model": {"file": str(path), **keys}} | _checking_tables(request, rotor, None), {}, Notes()
    )
    checked = load_rotor(checking, Notes())
    assert checked.aligned
    expected = sum(body.moments.mass for body in turning)
    if abs(checked.aligned.moments.mass / expected - 1) > 1e-4:
        raise CadbalError(
            f"The written model weighs {checked.aligned.moments.mass:.6g} kg when it is read back, "
            f"not {expected:.6g} kg. "
            "It cannot be trusted, so nothing was written. Heal the model in CAD and export it again."
        )
    if len(checked.aligned.overlapping) > len(rotor.aligned.overlapping):
        raise CadbalError(
            "The corrections run into the part or into each other. Give planes that are farther apart."
        )
    tables = {"model": {"file": path.name, **keys}} | _checking_tables(request, rotor, folder)
    (scratch / "balanced.toml").write_text(
        f"# `cadbal check` on this job repeats the verdict.\n\n{tomli_w.dumps(tables)}", "utf-8"
    )
    return replace(checked, job=request.job), {"model": path.name, "job": "balanced.toml"}

"""What the workshop gets: the operations, the parts to be made, and how much their tolerances matter."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cadbal.correction.build.modeller import CORRECTION_COLOUR, Effect
from cadbal.correction.operation import Operation
from cadbal.dynamics.moments import Moments
from cadbal.geometry.brep.profile import write_profile
from cadbal.geometry.brep.shape import BrepShape
from cadbal.geometry.brep.topology import moved
from cadbal.geometry.formats import write_model
from cadbal.geometry.mesh.shape import MeshShape
from cadbal.geometry.mesh.topology import knitted
from cadbal.geometry.model import Body, Model, Skin
from cadbal.notes import Notes
from cadbal.output.csv_file import write_csv
from cadbal.units import G_MM, angle_of, centrifugal
from cadbal.workflow.correcting import Solution, named_operations
from cadbal.workflow.rotor import Rotor

if TYPE_CHECKING:
    from cadbal.result_format import CorrectionData, ResultData

_DIRECTIONS = {1: "axial +", -1: "axial -", 0: "radial"}
_COLUMNS = (
    "name",
    "position_mm",
    "angle_deg",
    "radius_mm",
    "diameter_mm",
    "depth_mm",
    "mass_kg",
    "direction",
    "inner_radius_mm",
    "span_deg",
    "width_mm",
    "material",
    "added_kg",
    "removed_kg",
    "fastening_force_N",
    "note",
)


def _operation_entry(name: str, operation: Operation, effect: Effect, rpm: float | None) -> dict[str, Any]:
    return {
        "name": name,
        "kind": operation.kind,
        "position_mm": round(operation.position, 4),
        "direction": _DIRECTIONS[operation.direction],
        "angle_deg": operation.angle,
        "radius_mm": operation.radius,
        "inner_radius_mm": operation.inner_radius,
        "diameter_mm": operation.diameter,
        "depth_mm": operation.depth,
        "span_deg": operation.span,
        "width_mm": operation.width,
        "material": operation.material.name if operation.material else None,
        "mass_kg": effect.added.mass or effect.removed.mass,
        "added_kg": effect.added.mass,
        "removed_kg": effect.removed.mass,
        "fastening_force_N": centrifugal(abs(effect.added.unbalance), rpm)
        if rpm and operation.material
        else None,
        "note": operation.note,
    }


def correction_sections(solution: Solution, rpm: float | None) -> list[CorrectionData]:
    names = iter(name for name, _ in named_operations(solution.corrections))
    return [
        {
            "position_mm": correction.position,
            "method": correction.candidate.method,
            "unbalance_g_mm": abs(correction.net.unbalance) * G_MM,
            "angle_deg": angle_of(correction.net.unbalance),
            "mass_kg": abs(correction.net.mass),
            "mass_change_kg": correction.net.mass,
            "centre_mm": correction.centre,
            "operations": [
                _operation_entry(next(names), op, effect, rpm)
                for op, effect in zip(correction.design.operations, correction.effects)
            ],
        }
        for correction in solution.corrections
    ]


def workshop_section(solution: Solution, after: Rotor, reached: Moments, notes: Notes) -> dict[str, Any]:
    """The worst case, in which every operation errs to its limit and all the errors line up."""
    shop, target = after.job.workshop, solution.target
    worst = np.abs(target.residual(reached))
    for correction in solution.corrections:
        for operation, effect in zip(correction.design.operations, correction.effects):
            size = abs(effect.net.unbalance)
            along = size * shop.depth_tolerance / max(operation.depth, shop.depth_tolerance, 1e-9)
            along += shop.density_tolerance * (abs(effect.added.unbalance) + abs(effect.removed.unbalance))
            lever = np.abs(target.influence(np.array([correction.centre]))[:, 0])
            worst = worst + lever * np.hypot(along, size * np.radians(shop.angle_tolerance))
    readings = after.judgement.bearings if target.references else (after.judgement.static,)
    limits = [reading.permissible for reading in readings if reading.permissible is not None]
    within = bool((worst <= limits).all()) if len(limits) == len(worst) else None
    if within is False and after.judgement.verdict == "pass":
        notes.assume(
            f"Made to the workshop's tolerances, up to {worst.max() * G_MM:.4g} g·mm may remain, which "
            "is over the limit: expect to trim it on a balancing machine."
        )
    return {
        "length_step_mm": solution.steps.length,
        "angle_step_deg": solution.steps.angle,
        "depth_tolerance_mm": shop.depth_tolerance,
        "angle_tolerance_deg": shop.angle_tolerance,
        "density_tolerance": shop.density_tolerance,
        "worst_residual_g_mm": worst.max() * G_MM,
        "within_tolerance": within,
    }


def removed_skins(solution: Solution) -> list[Skin]:
    return [
        skin
        for _, op in named_operations(solution.corrections)
        if op.cut is not None and not op.material
        for skin in solution.modeller.removed(op)
    ]


def write_for_workshop(
    name: str, after: Rotor, solution: Solution, data: ResultData, scratch: Path, notes: Notes
) -> dict[str, str]:
    from cadbal.output.drawing import write_drawing

    notes.progress("Writing the parts and the drawing")
    files, axis = {"operations": "operations.csv", "drawing": "drawing.pdf"}, after.axis
    for label, operation in named_operations(solution.corrections):
        if operation.material and operation.kind != "screw":
            piece, material = solution.modeller.piece(operation), operation.material
            shape = BrepShape(moved(piece, axis.to_model))
            body = Body(label, shape, material.density, "job", material.name, CORRECTION_COLOUR)
            write_model(Model((body,), "cad"), scratch / f"{label}.step")
            skin = shape.fine_skin()
            meshed = Body(label, MeshShape(knitted(skin), 0.0))
            write_model(Model((meshed,), "surface-mesh"), scratch / f"{label}.stl")
            write_profile(piece, scratch / f"{label}.dxf")
            files[label] = f"{label}.step"
    rows = [
        [number, *(operation[key] for key in _COLUMNS)]
        for number, correction in enumerate(data["corrections"], 1)
        for operation in correction["operations"]
    ]
    write_csv(scratch / files["operations"], ["plane", *_COLUMNS], rows)
    skins = [body.shape.skin.moved(axis.from_model) for body in solution.bodies]
    write_drawing(
        scratch / files["drawing"],
        Path(name).name,
        data,
        skins,
        [body.correction for body in solution.bodies],
    )
    return files

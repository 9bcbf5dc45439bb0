"""Balancing a job that has no model: each correction is a mass at its plane's radius."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cadbal.dynamics.moments import Moments
from cadbal.dynamics.planes import exact_corrections, limited_plane, nearest_corrections
from cadbal.errors import CadbalError
from cadbal.job.corrections import PlaneTable
from cadbal.job.request import Request
from cadbal.notes import Notes
from cadbal.units import G_MM, angle_of, centrifugal, polar
from cadbal.workflow.examine import described
from cadbal.workflow.goal import balance_target, shortfall, warn_if_fighting
from cadbal.workflow.methods import method_of, with_defaults
from cadbal.workflow.rotor import Rotor
from cadbal.workflow.sections import explain_verdict, rotor_sections, state_section

if TYPE_CHECKING:
    from cadbal.result_format import CorrectionData, ResultData


def point_masses(request: Request, table: PlaneTable, number: int, correction: complex) -> list[Moments]:
    """One mass or, where the method can say so without a model, those that it would use."""
    radius = table.radius or 1.0
    weights = [(abs(correction) / radius, angle_of(correction))]
    if table.model_extra or table.method not in (None, "sector"):
        _, method, settings = method_of(table, f"plane {number}", request)
        weights = method.split(correction, settings) if hasattr(method, "split") else weights
    return [Moments.point(mass, polar(radius, angle), table.position) for mass, angle in weights]


def lumped_correction(table: PlaneTable, masses: list[Moments], rpm: float | None) -> CorrectionData:
    net = Moments.total(masses)
    operations: list[dict[str, Any]] = [
        {
            "kind": "mass",
            "position_mm": table.position,
            "angle_deg": angle_of(mass.unbalance),
            "radius_mm": table.radius,
            "added_kg": mass.mass,
            "removed_kg": 0.0,
            "fastening_force_N": centrifugal(abs(mass.unbalance), rpm) if rpm else None,
        }
        for mass in masses
        if mass.mass
    ]
    return {
        "position_mm": table.position,
        "method": table.method or "mass",
        "unbalance_g_mm": abs(net.unbalance) * G_MM,
        "angle_deg": angle_of(net.unbalance),
        "mass_kg": net.mass,
        "mass_change_kg": net.mass,
        "centre_mm": table.position,
        "radius_mm": table.radius or 0.0,
        "operations": operations,
    }


def balance_lumped(request: Request, rotor: Rotor, notes: Notes) -> tuple[ResultData, Rotor]:
    job = request.job
    tables = [with_defaults(plane, job.correction) for plane in job.plane]
    if not tables:
        raise CadbalError(
            f"{request.name}: with no model, say where to correct: add [[plane]] with a position and a "
            "radius."
        )
    for number, table in enumerate(tables, 1):
        if table.radius is None:
            raise CadbalError(
                f"{request.name}: plane {number}: with no model, a plane needs the radius at which its "
                "mass sits."
            )
    planes = [limited_plane(table, table.position, table.radius or 1.0) for table in tables]
    positions = [table.position for table in tables]
    target = balance_target(rotor, positions, max(positions) > min(positions))
    if len(planes) > 1 and target.references is None:
        notes.warn("The planes lie at one position, so only the static unbalance can be corrected.")
    exact = exact_corrections(target, planes)
    corrections = nearest_corrections(target, planes) if exact is None else exact
    added = [
        point_masses(request, table, n, complex(c))
        for n, (table, c) in enumerate(zip(tables, corrections), 1)
    ]
    after = replace(
        rotor, masses=[*rotor.masses, *(mass for masses in added for mass in masses if mass.mass)]
    )
    warn_if_fighting(target, np.asarray(corrections), notes)
    explain_verdict(after, notes)
    if len(planes) == 1:
        notes.assume("One plane corrects the static unbalance only; the couple that remains is reported.")
    data = rotor_sections(rotor) | described(after, notes, rotor)
    data["corrections"] = [
        lumped_correction(table, masses, job.rotor.rpm) for table, masses in zip(tables, added)
    ]
    data["after"], data["status"] = state_section(after), after.judgement.verdict
    if exact is None:
        data["shortfall"] = shortfall(
            target, after.moments, planes, corrections, ["its limits"] * len(planes), notes
        )
        data["status"] = data["status"] or "fail"
    return data, after

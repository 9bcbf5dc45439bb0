"""Balancing a model: from the solution to the written files and the result."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cadbal.correction.solve.plan import AIM
from cadbal.correction.solve.trim import remaining
from cadbal.dynamics.tolerance import judge
from cadbal.geometry.model import Body, Skin
from cadbal.job.request import Request
from cadbal.notes import Notes
from cadbal.workflow.correcting import Solution, find_solution
from cadbal.workflow.examine import described, turning_bodies
from cadbal.workflow.goal import shapes_the_crank, shortfall, warn_if_fighting
from cadbal.workflow.manufacture import (
    correction_sections,
    removed_skins,
    workshop_section,
    write_for_workshop,
)
from cadbal.workflow.planning import as_surface_mesh
from cadbal.workflow.rotor import Rotor
from cadbal.workflow.sections import explain_verdict, rotor_sections, slab_sections, state_section
from cadbal.workflow.written import write_and_read_back

if TYPE_CHECKING:
    from cadbal.result_format import ResultData


@dataclass(frozen=True, eq=False)
class Outcome:
    data: ResultData
    after: Rotor
    files: dict[str, Any]
    bodies: list[Body]
    removed: list[Skin]


def _needs_nothing(rotor: Rotor) -> bool:
    """Within tolerance or, with none, balanced as far as can be measured. Two given planes are judged too."""
    assert rotor.features
    planes = [plane.position for plane in rotor.job.plane]
    at = rotor.bearings or (planes if planes and max(planes) > min(planes) else ())
    judgement = judge(rotor.moments, at, rotor.tolerance)
    noise = 1e-7 * rotor.moments.mass * rotor.features.radius
    unmeasurable = all(
        abs(reading.unbalance) <= reading.uncertainty + noise for reading in judgement.decisive
    )
    passes = judgement.verdict == "pass" and rotor.job.correction.aim != "least-residual"
    return not shapes_the_crank(rotor) and (passes or unmeasurable)


def _say_choices(rotor: Rotor, solution: Solution, notes: Notes) -> None:
    assert rotor.features
    job, corrections = rotor.job, solution.corrections
    if not job.plane and corrections:
        notes.assume(
            f"The planes were chosen at {', '.join(f'{c.position:.5g}' for c in corrections)} mm. Set "
            "them with --plane."
        )
    for correction in corrections if job.plane else ():
        at = correction.design.operations[0].position
        if (away := abs(at - correction.position)) > 1e-3:
            tell = notes.warn if away > 0.3 * rotor.features.radius else notes.assume
            tell(
                f"The plane at {correction.position:g} mm is corrected at {at:.6g} mm, the nearest "
                "place that can carry it."
            )
    adding = [op for c in corrections for op in c.design.operations if op.material and op.cut is None]
    if adding and not (job.correction.max_radius or job.correction.envelope):
        notes.assume(
            f"Weights stay within the part's own radius, {rotor.features.radius:.5g} mm. Change that "
            "with --max-radius."
        )
    if len(solution.plan.candidates) == 1 and (job.plane or not rotor.bearings):
        notes.assume("One plane corrects the static unbalance only; the couple that remains is reported.")
    if solution.steps.angle != job.workshop.angle_step:
        notes.assume(
            f"The weights are dimensioned to {solution.steps.length:g} mm and "
            f"{solution.steps.angle:g}°, since coarser steps would leave over 0.1%."
        )
    for op in adding:
        half = (op.width or 0) / 2
        low, high = sorted((op.position - half, op.position + op.direction * op.depth + half))
        for pin in (
            pin.cylinder for pin in rotor.features.pins if rotor.features.journals and pin.cylinder.convex
        ):
            if min(high, pin.end) - max(low, pin.start) > 1e-3:
                notes.warn(
                    f"A weight stands beside the stub at {pin.middle:.5g} mm. If a rod runs there, "
                    "give the job an [engine]."
                )
        for journal in (
            j for j in rotor.features.journals if any(j.start <= at <= j.end for at in rotor.bearings)
        ):
            if (covered := min(high, journal.end) - max(low, journal.start)) > 1e-3 and rotor.features.webs:
                notes.warn(
                    f"A weight overhangs {covered:.3g} mm of the {journal.length:.4g} mm journal at "
                    f"{journal.middle:.5g} mm. Check it against the bearing's housing."
                )
    warn_if_fighting(solution.target, np.array([c.net.unbalance for c in corrections]), notes)


def _judge_outcome(solution: Solution, reached: Any, data: ResultData, notes: Notes) -> None:
    target, plan = solution.target, solution.plan
    left = remaining(target, reached)
    discrete = any(getattr(c.candidate.site, "discrete", False) for c in solution.corrections)
    if left > AIM and (not plan.reachable or (left > 20 * AIM and not discrete)):
        candidates = plan.candidates
        data["shortfall"] = shortfall(
            target,
            reached,
            [p.plane for p in candidates],
            plan.corrections,
            [p.site.limit for p in candidates],
            notes,
        )
        data["status"] = data["status"] or "fail"
    elif left > AIM:
        cause = (
            "the stock sizes"
            if discrete
            else f"steps of {solution.steps.length:g} mm and {solution.steps.angle:g}°"
        )
        notes.assume(f"{left:.2%} of the initial unbalance remains, which is as near as {cause} come.")


def balance_model(
    request: Request,
    rotor: Rotor,
    scratch: Path,
    folder: Path | None,
    notes: Notes,
    wanted: list[complex] | None = None,
) -> Outcome:
    """`wanted` gives each plane's correction, where that was measured on the machine."""
    data = rotor_sections(rotor) | slab_sections(rotor)
    faceted = as_surface_mesh(rotor, notes)
    solution = (
        None if wanted is None and _needs_nothing(rotor) else find_solution(request, faceted, notes, wanted)
    )
    if solution is None:
        notes.assume("The part needs no correction, so none was made.")
    bodies = solution.bodies if solution else turning_bodies(faceted)
    after, files = write_and_read_back(request, faceted, bodies, scratch, folder, notes)
    data["corrections"] = correction_sections(solution, rotor.job.rotor.rpm) if solution else []
    if wanted is None:
        data["after"], data["status"] = state_section(after), after.judgement.verdict
        explain_verdict(after, notes)
        data |= described(after, notes, rotor)
    else:
        data["status"] = None
        del data["before"], files["job"]
        (scratch / "balanced.toml").unlink()
    if solution is None:
        return Outcome(data, after, files, bodies, [])
    _say_choices(rotor, solution, notes)
    reached = (
        after.moments if wanted is None else solution.target.rotor + after.moments + faceted.moments * -1
    )
    _judge_outcome(solution, reached, data, notes)
    if (
        data["status"] == "fail"
        and solution.target.references is None
        and after.bearings
        and "shortfall" not in data
    ):
        notes.warn("The couple that one plane leaves is out of tolerance. Add a second plane.")
    data["workshop"] = workshop_section(solution, after, reached, notes)
    if folder and solution.corrections:
        files |= write_for_workshop(request.name, after, solution, data, scratch, notes)
    return Outcome(data, after, files, bodies, removed_skins(solution) if folder else [])

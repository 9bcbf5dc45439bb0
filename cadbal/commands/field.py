"""`cadbal field`: corrections from measured vibration."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cadbal.commands.run import Run
from cadbal.correction.solve.lumped import lumps_for
from cadbal.correction.solve.measured import field_shortfall, in_planes, plan_weights
from cadbal.errors import CadbalError
from cadbal.findings import Finding
from cadbal.job.field_runs import coefficients_text, measurements_of
from cadbal.output.files import MEASUREMENTS
from cadbal.result import Result
from cadbal.results.corrections import PlaneCorrection, Shortfall
from cadbal.results.describe import describe_rotor
from cadbal.results.field import FieldBalancing, TwoAnswers
from cadbal.rotor.verdict import verdict

if TYPE_CHECKING:
    from cadbal.geometry.model import Body


def field(run: Run) -> Result:
    """The vibration is predicted from the weights as they are fitted, and not from the ideal ones."""
    document, notes, has_model = run.document, run.notes, run.request.has_model
    if (table := run.job.field) is None:
        raise CadbalError(
            f"{run.name}: `cadbal field` needs a job with a [field] table.", code="needs-field-table"
        )
    measured = measurements_of(table, notes)
    if measured.influence.other is not None:  # no metal is moved on a guess
        document.two_answers, document.corrections = TwoAnswers.of(measured), []
        notes.ask(Finding("two-answers", "question", document.two_answers.question))
        return run.finish()
    plan = plan_weights(measured, table.max_mass, run.corrections(), has_model, notes)
    spec, wanted = plan.spec, plan.weights * plan.levers
    bodies: list[Body] = []
    if has_model:
        from cadbal.commands.correcting import correct_model, draft_corrections

        describe_rotor(document, rotor := run.rotor(to_be_balanced=True))
        if question := verdict(rotor, notes.findings, "figures").question:
            notes.ask(question)
            return run.finish(rotor.bodies)
        corrected = correct_model(run, rotor, spec, wanted.tolist())
        assert corrected
        solution, after, bodies = corrected
        made = (
            [(spec.planes.index(c.candidate.spec), c.net) for c in solution.corrections] if solution else []
        )
        fitted = in_planes(made, spec.positions) / plan.levers
    else:
        masses = lumps_for(plan.lumped, wanted, spec.table.mass_limit)
        document.corrections = PlaneCorrection.lumped(plan.lumped, masses, run.job.rotor.rpm)
        fitted = np.array([sum((lump.unbalance for lump in own), 0j) for own in masses]) / plan.levers
    document.field = FieldBalancing.of(measured, plan.weights, fitted)
    may_say = not document.shortfall or plan.is_held_by_own_limit
    if may_say and (missing := field_shortfall(plan, fitted, spec.table.mass_limit, notes)):
        # [field]'s own max_mass asks for the best within it, and to get that is no failure.
        document.shortfall, document.status = (
            Shortfall.of(missing),
            None if plan.is_as_asked(fitted) else "fail",
        )
    if has_model:
        draft_corrections(run, solution, after)
    if run.folder and measured.phased and not table.coefficients:
        run.files["coefficients"] = MEASUREMENTS
        (run.scratch / MEASUREMENTS).write_text(coefficients_text(measured, plan.radii, table.phase), "utf-8")
    return run.finish(bodies, with_report=has_model, supersede=has_model)

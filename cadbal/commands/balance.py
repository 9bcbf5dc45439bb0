"""`cadbal balance`: solve, make the geometry, write it, read it back, and judge what was written."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cadbal.analyses.catalogue import analyse
from cadbal.commands.exporting import draft_loads, require_exporters
from cadbal.commands.judging import judge_as_drawn, judge_corrected
from cadbal.commands.run import Run
from cadbal.correction.solve.lumped import balance_lumped
from cadbal.errors import CadbalError
from cadbal.result import Result
from cadbal.results.corrections import PlaneCorrection, Shortfall
from cadbal.results.describe_running import describe_running
from cadbal.results.locomotive import LocomotiveBalance
from cadbal.results.unbalance import PointMass

if TYPE_CHECKING:
    from cadbal.geometry.model import Body
    from cadbal.job.machines import LocomotiveTable


def _not_corrected(run: Run) -> None:
    run.notes.warn("No correction is given, since it depends on the answer.", code="not-corrected")


def _model(run: Run) -> Sequence[Body]:
    from cadbal.commands.correcting import correct_model, draft_corrections

    spec, rotor = run.corrections(), run.rotor(to_be_balanced=True)
    judge_as_drawn(run, rotor, "correction")
    # Metal must not be cut on a guess.
    if run.notes.question or not (corrected := correct_model(run, rotor, spec)):
        _not_corrected(run)
        return rotor.bodies
    solution, after, bodies = corrected
    analyse(run.study(rotor, after, bodies), for_verdict=False)
    draft_corrections(run, solution, after)
    effects = [own for correction in solution.corrections for own in correction.effects] if solution else []
    draft_loads(run, after, rotor, [part for own in effects for part in (own.added, own.removed * -1)])
    return bodies


def _masses(run: Run) -> None:
    document, rotor = run.document, run.rotor(to_be_balanced=True)
    judge_as_drawn(run, rotor, "correction")
    solution = balance_lumped(rotor, run.corrections(), run.name, run.notes)
    if not judge_corrected(run, rotor, solution.after, ()):
        _not_corrected(run)
        return
    describe_running(document, solution.after, run.notes, bare=rotor)
    document.corrections = PlaneCorrection.lumped(solution.planes, solution.masses, rotor.rpm)
    analyse(run.study(rotor, solution.after), for_verdict=False)
    if solution.missing:
        document.shortfall, document.status = Shortfall.of(solution.missing), document.status or "fail"
    draft_loads(run, solution.after)


def _unknowns(run: Run) -> None:
    from cadbal.rotor.unknowns import find_unknowns

    job, document = run.job, run.document
    if run.request.has_model or (job.engine and job.mass):
        raise CadbalError(
            f'{run.name}: unknowns ("?") are for [[mass]] entries alone, or for an [engine] alone.',
            code="unknowns-mixed",
        )
    found = find_unknowns(job.mass, job.engine, run.notes)
    document.status = "inconclusive" if found is None else None if found else "fail"
    document.solution_count = "infinite" if found is None else len(found)
    document.solutions = [
        [PointMass(mass_kg=m, radius_mm=r, angle_deg=angle, position_mm=at) for m, r, angle, at in solution]
        for solution in found or ()
    ]


def _locomotive(run: Run, table: LocomotiveTable) -> None:
    from cadbal.job.mechanisms import locomotive_of

    locomotive, run.document.rpm = locomotive_of(table, run.job.rotor.rpm, run.notes)
    run.document.locomotive = found = LocomotiveBalance.of(locomotive, run.document.rpm)
    run.document.corrections = [wheel.correction() for wheel in found.wheels]


def balance(run: Run) -> Result:
    """With no folder, a model is still written and read back, in the scratch folder."""
    job, bodies = run.job, []
    require_exporters(run)
    if job.has_unknowns:
        _unknowns(run)
    elif run.request.has_model:
        bodies = list(_model(run))
    elif job.locomotive:
        _locomotive(run, job.locomotive)
    elif job.linkage:
        from cadbal.commands.shake import describe_linkage

        describe_linkage(run, job.linkage)
        if job.loads.model_fields_set:
            run.notes.warn(
                "[loads] has no effect: a linkage's loads come from `cadbal loads`.", code="unused-key"
            )
    else:
        _masses(run)
    return run.finish(bodies, with_report=True, supersede=True)

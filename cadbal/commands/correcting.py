"""The step that `balance` and `field` share: correcting a model, and measuring what was written."""

from collections.abc import Sequence
from dataclasses import replace

import tomli_w

from cadbal.commands.judging import judge_corrected
from cadbal.commands.loading import load_rotor
from cadbal.commands.run import Run
from cadbal.correction.build.written import write_corrected
from cadbal.correction.datum import find_datum
from cadbal.correction.remarks import all_missing, as_made, say_choices, still_missing
from cadbal.correction.review.whole import Review
from cadbal.correction.solve.candidates import refuse_impossible_planes
from cadbal.correction.solve.choice import Choice, choose_for_any_bearings
from cadbal.correction.solve.goal import Goal
from cadbal.correction.solve.shortfall import Missing
from cadbal.correction.solve.solution import Solution
from cadbal.correction.solve.survey import survey
from cadbal.correction.solve.target import needs_nothing
from cadbal.correction.space.anatomy import Anatomy
from cadbal.correction.space.workpiece import Workpiece
from cadbal.correction.spec import CorrectionSpec
from cadbal.dynamics.moments import Moments
from cadbal.errors import Untriangulated
from cadbal.geometry.model import Body
from cadbal.job.request import make_request
from cadbal.notes import Notes
from cadbal.output.checking_job import checking_job
from cadbal.output.picture import Picture
from cadbal.results.corrections import PlaneCorrection, Shortfall, Workshop
from cadbal.results.describe import (
    describe_slabs,
)
from cadbal.results.describe_running import describe_running
from cadbal.results.review import Alternative, DrawingDatum, ProtectedPlace, ReviewCheck
from cadbal.rotor.alignment import as_surface_mesh
from cadbal.rotor.rotor import Rotor


def write_and_read_back(run: Run, rotor: Rotor, bodies: Sequence[Body], with_job: bool = True) -> Rotor:
    """The rotor as `cadbal check` finds it in the written model."""
    assert rotor.aligned
    run.notes.progress("Writing the model")
    written = write_corrected(rotor.aligned, bodies, run.scratch)
    run.files["model"] = written.path.name
    run.notes.progress("Measuring the written model")
    checking = make_request(checking_job(written, rotor, run.request.tables, None), {}, Notes())
    after = replace(load_rotor(checking, Notes()), bearings_given=rotor.bearings_given)
    if with_job and run.folder:
        text = tomli_w.dumps(checking_job(written, rotor, run.request.tables, run.folder))
        run.files["job"] = "balanced.toml"
        (run.scratch / "balanced.toml").write_text(
            f"# `cadbal check` on this job repeats the verdict.\n\n{text}", "utf-8"
        )
    return after


def _fall_short(run: Run, missing: Missing, spec: CorrectionSpec) -> None:
    """What is left may be within the tolerance, but a counterweight_rate is met or it is not."""
    run.document.shortfall = Shortfall.of(missing)
    if not run.document.status or spec.table.counterweight_rate is not None:
        run.document.status = "fail"


def _describe_solution(run: Run, choice: Choice, solution: Solution, after: Rotor, reached: Moments) -> None:
    document, notes, rotor, spec = run.document, run.notes, solution.goal.rotor, solution.spec
    datum = find_datum(rotor, solution.workpiece.anatomy)
    document.datum = DrawingDatum.of(datum)
    document.corrections = PlaneCorrection.built(solution, datum.angle)
    say_choices(solution, rotor, spec, notes)
    if missing := still_missing(solution, reached, document.status == "fail", choice.remedies, notes):
        _fall_short(run, missing, spec)
    worst, within = as_made(solution, reached, after, spec.workshop, notes)
    document.workshop = Workshop.of(solution.steps, spec.workshop, worst, within)


def _describe_places(run: Run, workpiece: Workpiece) -> None:
    run.document.protected = [ProtectedPlace.of(place, workpiece.features) for place in workpiece.places]
    run.picture = Picture(places=workpiece.guarded, cloud=workpiece.anatomy.cloud)
    for place in (place for place in workpiece.places if place.released):
        run.notes.assume(
            "The job releases {place}, so it is not protected.", code="place-released", place=place.described
        )


def _describe_review(run: Run, review: Review) -> None:
    run.document.review = [ReviewCheck.of(check) for check in review.checks]
    run.picture = replace(run.picture, changes=review.changes)
    for fault in review.faults:
        run.notes.warn("The review fails: {fault}", code="review-fails", fault=fault)
        run.document.status = "fail"


def _choose(
    run: Run, original: Rotor, rotor: Rotor, spec: CorrectionSpec, measured: Sequence[complex] | None
) -> Choice | None:
    """None where the part needs nothing.

    `rotor` is the `original` as it can be worked on, which for an FE mesh is its surface.
    """
    assert rotor.features
    notes = run.notes
    if needs_nothing(original, spec) if measured is None else not any(measured):
        return None
    notes.progress("Finding the protected places")
    workpiece = survey(rotor, Anatomy.of(rotor), spec, notes)
    refuse_impossible_planes(spec.positions, workpiece)
    _describe_places(run, workpiece)
    notes.progress("Fitting the corrections")
    return choose_for_any_bearings(Goal.of(rotor, spec, workpiece, measured), spec, workpiece, notes)


def correct_model(
    run: Run, original: Rotor, spec: CorrectionSpec, measured: Sequence[complex] | None = None
) -> tuple[Solution | None, Rotor, list[Body]] | None:
    """The solution, the written rotor and its bodies, or None if its verdict depends on a question.

    `measured` corrections get no verdict.
    """
    document, notes, rotor = run.document, run.notes, original
    uncorrected = list(notes.findings)
    try:
        describe_slabs(document, original)
    except Untriangulated as error:  # no correction depends on the slabs
        notes.warn("{error} The slabs are left out.", code="slabs-left-out", error=error.text)
    if original.aligned and (meshed := as_surface_mesh(original.aligned)):
        what = "FE mesh" if original.aligned.part.model.kind == "fe-mesh" else "model, with its true solids,"
        notes.assume(
            "The {what} is corrected and written as a surface mesh.", code="written-as-mesh", what=what
        )
        rotor = replace(original, aligned=meshed)

    choice = _choose(run, original, rotor, spec, measured)
    solution = choice.solution if choice else None
    bodies = solution.bodies if solution else rotor.bodies
    after = write_and_read_back(run, rotor, bodies, with_job=measured is None)
    assert after.aligned and rotor.aligned
    review = (solution.review if solution else Review.of_nothing()).of_written(after.aligned, rotor.aligned)
    if measured is None:
        findings, notes.findings = notes.findings, uncorrected  # those of a correction go if it does
        if not judge_corrected(run, original, after, bodies):
            return None
        notes.add(*findings)
        describe_running(document, after, notes, bare=original)
    document.corrections = []
    if choice and choice.runners_up:
        document.alternatives = [Alternative.of(other) for other in choice.runners_up]
    if choice and solution:
        reached = (
            after.moments if measured is None else solution.target.rotor + after.moments + rotor.moments * -1
        )
        _describe_solution(run, choice, solution, after, reached)
    elif choice:
        _fall_short(run, all_missing(rotor, spec, choice.remedies, notes), spec)
    else:
        notes.assume("The part needs no correction, so none was made.", code="needs-no-correction")
    _describe_review(run, review)
    return solution, after, bodies


def draft_corrections(run: Run, solution: Solution | None, rotor: Rotor) -> None:
    """The parts and the drawing, which shows the result's status and so comes after that is final."""
    if run.folder and solution and solution.corrections:
        from cadbal.output.workshop import draft_for_workshop

        run.notes.progress("Writing the parts and the drawing")
        run.files |= draft_for_workshop(solution, rotor.axis, run.document, run.scratch)

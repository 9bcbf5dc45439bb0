"""`cadbal tune`: rebuild a design with other values of its own parameters, until it is in balance."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from cadbal.analyses.catalogue import analyse
from cadbal.arrays import Array
from cadbal.commands.correcting import write_and_read_back
from cadbal.commands.judging import judge_as_drawn, judge_corrected
from cadbal.commands.loading import doubt_model, load_rotor
from cadbal.commands.run import Run
from cadbal.errors import CadbalError
from cadbal.findings import Finding
from cadbal.geometry.model import Model
from cadbal.job.materials import Material
from cadbal.job.tuning import Least, Parameter
from cadbal.notes import Notes
from cadbal.output.wording import Wording
from cadbal.phrases import phrase_of
from cadbal.result import Result
from cadbal.results.describe import (
    describe_rotor,
)
from cadbal.results.describe_running import describe_running
from cadbal.results.tuning import TriedValues, TunedParameter, Tuning
from cadbal.rotor.rotor import Rotor
from cadbal.tuning import thresholds
from cadbal.tuning.design import Build, Design, FunctionDesign
from cadbal.tuning.rebuilds import Rebuild, Rebuilds, factor_of
from cadbal.tuning.remarks import say_if_cut_short, say_of_parameters, shortfall, strayed
from cadbal.tuning.script import ScriptDesign
from cadbal.tuning.search import Search
from cadbal.tuning.side_effects import say_of_part
from cadbal.tuning.trials import Reading, Trials, Values
from cadbal.tuning.variables import Variable
from cadbal.units import G_MM, angle_of


@dataclass(frozen=True)
class Wanted:
    """`values` replace the design's own. `progress` is given a line for each rebuild."""

    parameters: Sequence[Parameter]
    least: Least = "change"
    values: Mapping[str, object] = field(default_factory=dict)
    progress: Callable[[str], object] | None = None


def design_of(source: object, part: str | None, notes: Notes) -> AbstractContextManager[Design]:
    """A function, or the path of a script."""
    if isinstance(source, str | os.PathLike):
        return closing(ScriptDesign(Path(source), part, notes))
    if not callable(source):
        raise CadbalError(
            f"tune needs a function that builds the part, or a script, and not a {type(source).__name__}.",
            code="not-a-design",
        )
    return nullcontext(FunctionDesign(source))


def _load(run: Run, model: Model, first: Rotor | None, notes: Notes) -> Rotor:
    job = run.job
    if first and first.aligned and (job.model.mass or job.model.masses):
        # A weighed mass is that of the part as it was, so it is the density that stays.
        bodies = enumerate(first.aligned.part.model.bodies, 1)
        kept = {
            str(n): Material(b.material, b.density or 0.0) for n, b in bodies if b.density_source == "weighed"
        }
        keys = {"mass": None, "masses": {}, "materials": job.model.materials | kept}
        job = job.model_copy(update={"model": job.model.model_copy(update=keys)})
        run.notes.assume(
            "The weighed mass is taken as that of the design before it was tuned.",
            code="weighed-before-tuning",
        )
    return load_rotor(replace(run.request, job=job, shape=model), notes, True, like=first)


def _tried(rebuild: Rebuild) -> TriedValues:
    planes = rebuild.rotor.judgement.decisive if rebuild.rotor else ()
    worst = max((abs(plane.unbalance) * G_MM for plane in planes), default=None)
    return TriedValues(values=dict(rebuild.values), unbalance_g_mm=worst, failure=rebuild.failure)


def _report(run: Run, wanted: Wanted, number: int, rebuild: Rebuild) -> None:
    if wanted.progress:
        found = rebuild.failure or Wording(run.display).amount(_tried(rebuild).unbalance_g_mm, "g·mm")
        factor = rebuild.rotor and factor_of(rebuild.rotor)
        more = "" if factor is None else f", balance factor {factor:.3f}"
        wanted.progress(f"Rebuild {number}: {rebuild}: {'not used: ' * bool(rebuild.failure)}{found}{more}")


def _parameters(trials: Trials, best: Values, limits: Array) -> list[TunedParameter]:
    return [
        TunedParameter(
            name=variable.parameter.name,
            unit=variable.parameter.unit if variable.unit == "mm" else variable.unit,
            start=start,
            value=value,
            low=variable.parameter.low,
            high=variable.parameter.high,
            step=variable.step,
            bound=variable.bound_at(value),
            effect_g_mm=abs(effect) * G_MM if variable.stuck is None else None,
            effect_angle_deg=angle_of(effect) if variable.stuck is None else None,
            worst_plane_effect_g_mm=(shares * limits).max() * G_MM if variable.stuck is None else None,
            effect_kg=mass if variable.stuck is None else None,
        )
        for variable, start, value, (effect, mass, shares) in zip(
            trials.variables, trials.drawn, best, trials.effects(best)
        )
    ]


def _describe(run: Run, first: Rotor, best: Rebuild) -> Rotor:
    """The tuned part is the result's model. With a folder, it is what was written that is judged."""
    assert best.rotor and best.rotor.aligned and first.aligned
    document, notes = run.document, run.notes
    aligned = replace(best.rotor.aligned, evidence=first.aligned.evidence)
    tuned = replace(best.rotor, aligned=aligned, held_by=first.held_by, bearings_given=first.bearings_given)
    notes.take(best.notes, "warning")
    doubt_model(run.request, tuned, notes)
    say_of_part(first, tuned, run.job.correction.max_radius, notes)
    describe_rotor(document, tuned)
    analyse(run.study(tuned), for_verdict=True)
    if judge_corrected(
        run, first, write_and_read_back(run, tuned, tuned.bodies) if run.folder else tuned, tuned.bodies
    ):
        describe_running(document, tuned, notes, bare=first)
        analyse(run.study(tuned), for_verdict=False)
    return tuned


def _not_tuned(run: Run, rebuilds: Rebuilds) -> Result:
    assert rebuilds.first.rotor
    run.notes.warn("No values are given, since they depend on the answer.", code="not-tuned")
    describe_rotor(run.document, rebuilds.first.rotor)
    run.document.evaluations = len(rebuilds.log)
    return run.finish(rebuilds.first.rotor.bodies, with_report=True, supersede=True)


def tune(run: Run, design: Design, wanted: Wanted, keep: Build | None = None) -> Result:
    """Every rebuild has values that can be drawn, so the answer is a part that was built and measured.

    `keep` sets new values in the design for good, and it is then that part which is judged.
    """
    document, notes, spec = run.document, run.notes, run.corrections()
    # Steps that are round in inches suit only a parameter that is known to be in millimetres.
    variables = [Variable(own, spec.workshop if own.unit else run.job.workshop) for own in wanted.parameters]
    rebuilds = Rebuilds(
        design, variables, wanted.values, partial(_load, run), spec, notes, partial(_report, run, wanted)
    )
    drawn = rebuilds.begin()
    first = rebuilds.first
    assert first.rotor
    earlier = list(notes.findings)
    notes.take(first.notes)
    doubt_model(run.request, first.rotor, notes)
    judge_as_drawn(run, first.rotor, "correction")
    if notes.question:
        return _not_tuned(run, rebuilds)

    # What was found on the first part may not hold for the tuned one. What was assumed still does.
    notes.findings = earlier + [own for own in first.notes.findings if own.severity == "assumption"]
    trials = Trials(variables, drawn, {values: rebuilds.reading(values) for values in rebuilds.log})
    search = Search(trials, rebuilds.reading, wanted.least)
    best = search.run()
    stray = rebuilds.settle(best, keep) if keep and best != drawn else 0.0
    tuned, found = _describe(run, first.rotor, rebuilds.log[best]), rebuilds.reading(best)
    assert isinstance(found, Reading)
    if notes.question:
        return _not_tuned(run, rebuilds)
    is_reached = document.status == "pass" if tuned.tolerance.name else found.usage <= 1
    limit = None
    if stray and not is_reached and trials.built[best].usage <= 1:
        limit = strayed(stray)
    elif not is_reached:
        limit = shortfall(trials, rebuilds, best, search.ran_out)
    elif stray > thresholds.SAME_PART:
        notes.warn(strayed(stray), code="tuned-part-differs")
    if limit:
        notes.findings.insert(0, Finding("out-of-reach", "warning", phrase_of(limit)))
        document.status = "fail"
    else:
        say_if_cut_short(trials, rebuilds, best, wanted.least, notes)
    say_of_parameters(trials, notes)
    if first is not rebuilds.log[drawn]:
        notes.warn(
            "The design fails as it stands, so `before` is for {first}: {failure}.",
            code="first-design-fails",
            first=first,
            failure=rebuilds.log[drawn].failure,
        )
    document.parameters, document.evaluations = dict(rebuilds.log[best].values), len(rebuilds.log)
    document.tuning = Tuning(
        minimised=wanted.least,
        reached=is_reached,
        limit=limit,
        start_balance_factor=factor_of(first.rotor),
        parameters=_parameters(trials, best, rebuilds.limits),
        rebuilds=[_tried(own) for own in rebuilds.log.values()],
    )
    return run.finish(tuned.bodies, with_report=True, supersede=True)

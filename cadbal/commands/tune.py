"""`cadbal tune`: rebuild a design with other values of its own parameters, until it is in balance."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from cadbal.arrays import Array
from cadbal.commands.correcting import write_and_read_back
from cadbal.commands.loading import load_rotor
from cadbal.commands.made_parts import describe_flexibility, describe_scatter
from cadbal.commands.run import Run
from cadbal.errors import CadbalError
from cadbal.geometry.model import Model
from cadbal.job.materials import Material
from cadbal.job.tuning import Least, Parameter
from cadbal.notes import Notes
from cadbal.output.shown import Shown
from cadbal.result import Result
from cadbal.results.describe import (
    describe_after,
    describe_before,
    describe_plane_limits,
    describe_rotor,
)
from cadbal.results.tuning import TriedValues, TunedParameter, Tuning
from cadbal.results.unbalance import RotorState
from cadbal.rotor.bobweights import ask_for_bobweights
from cadbal.rotor.doubts import raise_doubts
from cadbal.rotor.rotor import Rotor
from cadbal.tuning import thresholds
from cadbal.tuning.design import Build, Design, FunctionDesign
from cadbal.tuning.dials import Dial
from cadbal.tuning.findings import say_if_cut_short, say_of_parameters, shortfall, strayed
from cadbal.tuning.rebuilds import Rebuild, Rebuilds, factor_of
from cadbal.tuning.script import ScriptDesign
from cadbal.tuning.search import Search
from cadbal.tuning.side_effects import say_of_part
from cadbal.tuning.trials import Reading, Trials, Values
from cadbal.units import G_MM, angle_of

_NO_RODS = (
    "This may be a crank. If a rod runs on its pin, these values are wrong, since no bobweight is counted: "
    "give the rod and the piston under [engine] in a job."
)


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
            f"tune needs a function that builds the part, or a script, and not a {type(source).__name__}."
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
        run.notes.assume("The weighed mass is taken as that of the design before it was tuned.")
    return load_rotor(replace(run.request, job=job, shape=model), notes, True, like=first)


def _tried(rebuild: Rebuild) -> TriedValues:
    planes = rebuild.rotor.judgement.decisive if rebuild.rotor else ()
    worst = max((abs(plane.unbalance) * G_MM for plane in planes), default=None)
    return TriedValues(values=dict(rebuild.values), unbalance_g_mm=worst, failure=rebuild.failure)


def _report(run: Run, wanted: Wanted, number: int, rebuild: Rebuild) -> None:
    if wanted.progress:
        found = rebuild.failure or Shown(run.display).amount(_tried(rebuild).unbalance_g_mm, "g·mm")
        factor = rebuild.rotor and factor_of(rebuild.rotor)
        more = "" if factor is None else f", balance factor {factor:.3f}"
        wanted.progress(f"Rebuild {number}: {rebuild}: {'not used: ' * bool(rebuild.failure)}{found}{more}")


def _ask(run: Run, rebuilds: Rebuilds) -> None:
    """What the values would depend on."""
    assert rebuilds.guards
    first, anatomy = rebuilds.guards.first, rebuilds.guards.anatomy
    raise_doubts(first, run.notes, "unbalance")
    if anatomy.rod_paths and anatomy.webs:
        ask_for_bobweights(first, True, run.notes)
    elif anatomy.webs and anatomy.features.pins and not (first.engine or first.masses):
        run.notes.warn(_NO_RODS)


def _parameters(trials: Trials, best: Values, limits: Array) -> list[TunedParameter]:
    return [
        TunedParameter(
            name=dial.parameter.name,
            unit=dial.parameter.unit if dial.unit == "mm" else dial.unit,
            start=start,
            value=value,
            low=dial.parameter.low,
            high=dial.parameter.high,
            step=dial.step,
            bound=dial.bound_at(value),
            effect_g_mm=abs(effect) * G_MM if dial.stuck is None else None,
            effect_angle_deg=angle_of(effect) if dial.stuck is None else None,
            worst_plane_effect_g_mm=(shares * limits).max() * G_MM if dial.stuck is None else None,
            effect_kg=mass if dial.stuck is None else None,
        )
        for dial, start, value, (effect, mass, shares) in zip(
            trials.dials, trials.drawn, best, trials.effects(best)
        )
    ]


def _describe(run: Run, first: Rotor, best: Rebuild) -> Rotor:
    """The tuned part is the result's model. With a folder, it is what was written that is judged."""
    assert best.rotor and best.rotor.aligned and first.aligned
    document, notes = run.document, run.notes
    aligned = replace(best.rotor.aligned, evidence=first.aligned.evidence)
    tuned = replace(best.rotor, aligned=aligned, held_by=first.held_by, bearings_given=first.bearings_given)
    for warning in best.notes.warnings:
        notes.warn(warning)
    raise_doubts(tuned, notes, "verdict")
    say_of_part(first, tuned, run.job.correction.max_radius, notes)
    describe_rotor(document, tuned)
    document.before = RotorState.of(first.moments, first.judgement, first.rpm)
    describe_after(
        document, write_and_read_back(run, tuned, tuned.bodies) if run.folder else tuned, first, notes
    )
    describe_plane_limits(document, tuned, run.job.planes, notes)
    describe_flexibility(run, tuned)
    describe_scatter(run, tuned)
    return tuned


def tune(run: Run, design: Design, wanted: Wanted, keep: Build | None = None) -> Result:
    """Every rebuild has values that can be drawn, so the answer is a part that was built and measured.

    `keep` sets new values in the design for good, and it is then that part which is judged.
    """
    document, notes, spec = run.document, run.notes, run.corrections()
    # Steps that are round in inches suit only a parameter that is known to be in millimetres.
    dials = [Dial(own, spec.workshop if own.unit else run.job.workshop) for own in wanted.parameters]
    rebuilds = Rebuilds(
        design, dials, wanted.values, partial(_load, run), spec, notes, partial(_report, run, wanted)
    )
    drawn = rebuilds.begin()
    first = rebuilds.first
    assert first.rotor
    notes.take_assumptions(first.notes)
    _ask(run, rebuilds)
    if notes.question:
        for warning in first.notes.warnings:
            notes.warn(warning)
        notes.warn("Nothing was tuned, since the values depend on the answer.")
        describe_before(document, first.rotor)
        document.evaluations = len(rebuilds.log)
        return run.finish(first.rotor.bodies, with_report=True, supersede=True)

    trials = Trials(dials, drawn, {values: rebuilds.reading(values) for values in rebuilds.log})
    search = Search(trials, rebuilds.reading, wanted.least)
    best = search.run()
    stray = rebuilds.settle(best, keep) if keep and best != drawn else 0.0
    tuned, found = _describe(run, first.rotor, rebuilds.log[best]), rebuilds.reading(best)
    assert isinstance(found, Reading)
    is_reached = document.status != "fail" if tuned.tolerance.name else found.usage <= 1
    limit = None
    if stray and not is_reached and trials.built[best].usage <= 1:
        limit = strayed(stray)
    elif not is_reached:
        limit = shortfall(trials, rebuilds, best, search.ran_out)
    elif stray > thresholds.SAME_PART:
        notes.warn(strayed(stray))
    if limit:
        notes.warnings.insert(0, limit)
        document.status = "fail"
    else:
        say_if_cut_short(trials, rebuilds, best, wanted.least, notes)
    say_of_parameters(trials, notes)
    if first is not rebuilds.log[drawn]:
        notes.warn(
            f"The design fails as it stands, so `before` is for {first}: {rebuilds.log[drawn].failure}."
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

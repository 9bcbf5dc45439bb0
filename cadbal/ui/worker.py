"""The child process that runs the page's commands. It can be ended at any moment, and may crash."""

import gc
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import cadbal.geometry.brep.shape  # noqa: F401, so that the CAD kernel loads while a file is being chosen
from cadbal.commands.balance import balance
from cadbal.commands.check import check
from cadbal.commands.run import Run
from cadbal.commands.shake import shaking_by_factor
from cadbal.errors import CadbalError, as_refusal
from cadbal.geometry.formats import read_model
from cadbal.job.fields import Tables
from cadbal.notes import Notes, confined_to, digest
from cadbal.output.scene import scene
from cadbal.output.stage import axis_of
from cadbal.output.wording import Wording
from cadbal.processes import serve
from cadbal.recognition.spin_axis import NoAxisError
from cadbal.results.document import Sections
from cadbal.results.section import Json
from cadbal.ui import answers, shaking_plot
from cadbal.ui.conflicts import tied_to_export, unused_role
from cadbal.ui.faces import ClickedFace
from cadbal.ui.machine_view import IN_QUESTION, MachineView
from cadbal.ui.settings import by_name, job_of, job_text, may_change_shaft, only_in_job, replaced_by
from cadbal.ui.worker_queue import PageTask


@dataclass(frozen=True)
class PageJob:
    """The `tables` are the open job, as it is `written`, with the settings that have `replaced` some keys."""

    tables: Tables
    written: Tables = field(default_factory=dict)
    replaced: Collection[str] = ()


def _run(command: str, job: PageJob, notes: Notes, folder: Path | None = None) -> Run:
    run = Run(command, job.tables["model"]["file"], {"job": job.tables}, notes, folder)
    run.request = replace(run.request, written=job.written, overridden=job.replaced)
    return run


@dataclass(frozen=True, eq=False)
class _Checked:
    """A refusal still has a `view` if its model was read, so that a click can put it right."""

    run: Run
    result: Sections
    view: MachineView
    view_key: str
    refusal: CadbalError | None


def _check(job: PageJob, notes: Notes) -> _Checked:
    run, refusal = _run("check", job, notes), None
    table = run.job.model
    assert table.file
    model = read_model(table.file, table.unit, notes)
    result: Sections
    try:
        result = check(run)
    except CadbalError as error:
        result, refusal = run.document, error
        if not isinstance(error, NoAxisError):  # the machine may be known, and only the rest refused
            rotor = {
                key: value for key, value in job.tables.get("rotor", {}).items() if key in ("axis", "shaft")
            }
            with suppress(CadbalError):
                result = check(_run("check", PageJob({"model": job.tables["model"], "rotor": rotor}), notes))
    asked = answers.in_question(result)
    known = [body.role for body in result.machine.bodies] if result.machine else ["model"] * len(model.bodies)
    roles = [IN_QUESTION if number in asked else role for number, role in enumerate(known, 1)]
    axis = axis_of(result)
    inputs = (list(notes.digests.values()), table.unit, roles, axis.as_table())
    view = notes.remembered("drawing", inputs, lambda _: MachineView(model, roles, axis))
    return _Checked(run, result, view, hashlib.sha256(repr(inputs).encode()).hexdigest(), refusal)


def _refused(error: CadbalError) -> Json:
    if error.code == "shaft-does-not-turn":
        return {
            "hint": "The body that you chose as the shaft is set not to turn. Remove one of those choices."
        }
    if error.code == "engine-incomplete":
        return {"hint": "An engine needs the rod's length and the reciprocating mass. Type them on the left."}
    said = Wording(controls=answers.page_controls()).say(error.text)
    if not isinstance(error, NoAxisError):
        return {"error": answers.with_help(error.text, said)}
    question = f"{said} Choose one here, or click a round face of the shaft or the bore."
    return {"question": question, "answers": answers.buttons(error.text)}


def _look(task: PageTask, job: PageJob, notes: Notes) -> Json:
    """The verdict, and the machine. Its meshes are left out where the page has `drawn` them already."""
    found = _check(job, notes)
    result, parsed = found.result, found.run.job
    bearings = result.bearings_mm if parsed.rotor.bearings is None else parsed.rotor.bearings
    planes, engine = [plane.position for plane in parsed.plane], result.engine
    names = [body.name for body in found.view.model.bodies]
    settings = task.asked.settings
    refusal = unused_role(settings, result) or found.refusal
    return (_refused(refusal) if refusal else {"reading": answers.reading(result)}) | {
        "view_key": found.view_key,
        "meshes": None if task.asked.drawn == found.view_key else found.view.meshes(),
        "marks": found.view.marks(result, bearings, planes, parsed.keep_out),
        "axis": str(axis_of(result)) if result.axis else None,
        "bodies": names,
        "digest": " ".join(own for path, own in notes.digests.items() if path == parsed.model.file),
        "running_gear": answers.running_gear(result),
        "bearings": [round(own, 3) for own in bearings],
        "planes": planes,
        "is_crank": bool(engine or result.crankpins),
        "factors": engine and {"asked": engine.balance_factor, "existing": engine.existing_balance_factor},
        "rpm": result.rpm,
        "tables": job.tables,
        "in_job": only_in_job(job.tables, by_name(settings, names)),
        "tied_to_export": tied_to_export(found.run.request),
        "job": job_text(job.tables),
    }


def _pick(task: PageTask, job: PageJob, notes: Notes) -> Json:
    """A clicked triangle's body and face, or a body that was chosen by its number."""
    found, asked = _check(job, notes), task.asked
    view, result, bodies = found.view, found.result, found.view.model.bodies
    if asked.drawn != found.view_key or (asked.body and asked.body > len(bodies)):
        raise CadbalError(
            "The model has changed since it was drawn. Change any setting to draw it again.",
            code="view-outdated",
        )
    index, triangle = (asked.body - 1, None) if asked.body else view.origin(asked.role, asked.triangle)
    role = result.machine.bodies[index] if result.machine else None
    weighed = (
        next((own for own in result.model.bodies if own.number == index + 1), None) if result.model else None
    )
    wording, others = answers.page_wording(result), result.machine.other_shafts if result.machine else []
    reply = {
        "number": index + 1,
        "name": bodies[index].name,
        "alike": [own + 1 for own in view.copies(index)],
        "role": role and role.role,
        "shaft": next((own.shaft for own in others if index + 1 in own.bodies), index + 1),
        "why": role and wording.say(role.why),
        "material": weighed and (weighed.material or wording.amount(weighed.density_kg_m3, "kg/m³")),
        "mass": weighed and wording.mass(weighed.mass_kg),
    }
    if triangle is None:
        return reply | {"highlight": view.highlight(bodies[index].shape.skin.corners), "uses": {}}
    face = ClickedFace.at(bodies[index], triangle, view.axis, view.model.kind == "cad")
    return reply | {
        "highlight": view.highlight(face.in_model),
        "face": face.in_words(wording) if result.axis else "",
        "uses": face.uses(bool(result.axis), bool(weighed)),
    }


def _shake(task: PageTask, job: PageJob, notes: Notes) -> Json:
    wording = Wording.of(_check(job, notes).result)
    cycles = shaking_by_factor(_run("shake", job, notes), shaking_plot.FACTORS, shaking_plot.STEP)
    return {"plots": shaking_plot.shaking_plots(cycles, wording)}


def _inputs(task: PageTask, notes: Notes) -> Iterator[tuple[str, str]]:
    """Each file that was read in the source's folder: its name there, and where it is kept as it was."""
    assert task.folder
    for number, (path, known) in enumerate(notes.digests.items()):
        if (kept := path.resolve()).is_relative_to(home := Path.cwd().resolve()):
            name = kept.relative_to(home).as_posix()
            if not task.source.is_copy:  # the user's own file may be exported again before the download
                kept = Path(shutil.copyfile(kept, task.folder / f".input-{number}"))
                if digest(kept) != known:
                    raise CadbalError(
                        f"{name} changed while it was being balanced. Balance it again.",
                        code="changed-while-running",
                    )
            yield name, str(kept)


def _balance(task: PageTask, job: PageJob, notes: Notes) -> Json:
    """Just as `cadbal balance` on the job that goes with its files."""
    assert task.folder
    with _run("balance", job, notes, task.folder) as run:
        result = balance(run)
    (task.folder / "job.toml").write_text(job_text(job.tables), "utf-8")
    return {
        "reading": answers.reading(result),
        "comparison": answers.comparison(result),
        "scene": scene(result, result.bodies, run.picture) if result.corrections else None,
        "files": ["job.toml", *result.outputs],
        "inputs": dict(_inputs(task, notes)),
    }


_COMMANDS = {"look": _look, "pick": _pick, "shake": _shake, "balance": _balance}


class _Desk:
    """It remembers the model that it last read, and what it recognised there."""

    def __init__(self) -> None:
        self._source: Path | None = None
        self._memory: dict = {}

    def _named(self, task: PageTask, say: Callable[[object], None]) -> Tables:
        """The order's settings, with its bodies by name."""
        settings, notes = task.asked.settings, Notes(say, memory=self._memory)
        if not (may_change_shaft(settings) or "materials" in settings.get("model", ())):
            return settings
        table = _run("check", PageJob(job_of(task.source.path, settings, notes)), notes).job.model
        assert table.file
        return by_name(settings, [body.name for body in read_model(table.file, table.unit, notes).bodies])

    def __call__(self, task: PageTask, say: Callable[[object], None]) -> Json:
        source = task.source
        if source.path != self._source:
            self._source, self._memory = source.path, {}
        # What is to be made is worked out afresh, so that the job repeats it to the last digit.
        notes = Notes(say, memory=None if task.command == "balance" else self._memory)
        try:
            os.chdir(source.path.parent)  # so that messages and jobs have plain names
            with confined_to([Path(), Path(tempfile.gettempdir())] if source.is_copy else None):
                tables = job_of(source.path, self._named(task, say), notes)
                job = PageJob(tables, job_of(source.path, {}, Notes()), replaced_by(task.asked.settings))
                return _COMMANDS[task.command](task, job, notes)
        except Exception as error:  # whatever goes wrong costs only this order
            if os.environ.get("CADBAL_DEBUG") and not isinstance(error, CadbalError):
                raise
            return _refused(as_refusal(error))


if __name__ == "__main__":
    gc.freeze()  # collecting among the libraries' own objects only costs time
    serve(_Desk())

"""The commands that change nothing: inspect, check, shake and loads."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from cadbal.errors import CadbalError
from cadbal.fea.exporters import EXPORTERS
from cadbal.job.request import Request
from cadbal.notes import Notes
from cadbal.result import Result
from cadbal.workflow.finish import finish, publish
from cadbal.workflow.output import staged
from cadbal.workflow.rotor import Rotor, assemble, given_axis, load_rotor
from cadbal.workflow.sections import explain_verdict, model_section, rotor_sections, slab_sections

if TYPE_CHECKING:
    from cadbal.geometry.model import Body
    from cadbal.result_format import ResultData


def turning_bodies(rotor: Rotor) -> list[Body]:
    return rotor.aligned.part.bodies if rotor.aligned else []


def described(rotor: Rotor, notes: Notes, bare: Rotor | None = None, detailed: bool = False) -> ResultData:
    """The engine's sections, where there is one."""
    if rotor.setup is None:
        return {}
    from cadbal.workflow.engine_sections import engine_sections

    return engine_sections(rotor, notes, bare, detailed)


def inspect(request: Request, notes: Notes) -> Result:
    aligned = None
    if request.has_model:
        from cadbal.recognition.spin_axis import NoAxisError
        from cadbal.workflow.bodies import load_part
        from cadbal.workflow.placement import place

        part = load_part(request.job.model, request.shape, notes)
        try:
            aligned = place(part, given_axis(request.job), request.name, notes)
        except NoAxisError as error:
            if len(part.bodies) > 1:
                from cadbal.workflow.assembly import overlap_error, part_contacts

                overlap_error(part, part_contacts(part, notes), notes)
            notes.warn(str(error))
            return finish(
                "inspect", request, {"model": model_section(part), "axis": None}, notes, part.bodies
            )
    rotor = assemble(request, aligned, notes)
    explain_verdict(rotor, notes)
    data = rotor_sections(rotor) | slab_sections(rotor) | described(rotor, notes)
    return finish("inspect", request, data, notes, turning_bodies(rotor))


def check(request: Request, notes: Notes, with_slabs: bool = False) -> Result:
    rotor = load_rotor(request, notes)
    explain_verdict(rotor, notes)
    if rotor.tolerance.name is None:
        notes.warn("No tolerance was given, so there is no verdict. Give --rpm and --grade, or --limit.")
    data = rotor_sections(rotor) | (slab_sections(rotor) if with_slabs or request.job.rotor.slabs else {})
    return finish("check", request, data, notes, turning_bodies(rotor))


def shake(request: Request, notes: Notes, rank: bool = False, folder: Path | None = None) -> Result:
    from cadbal.workflow.shaking import shaken

    data, rotor = shaken(request, notes, rank)
    if folder and rotor is None and not request.job.linkage:
        raise CadbalError("Motion of the ground makes no loads to export. Leave out -o.")
    result = finish("shake", request, data, notes, turning_bodies(rotor) if rotor else ())
    return result if folder is None else _with_loads(result, request, rotor, notes, folder)


def _with_loads(result: Result, request: Request, rotor: Rotor | None, notes: Notes, folder: Path) -> Result:
    from cadbal.workflow.load_cases import build_loads, export

    with staged(folder, notes.files) as scratch:
        if rotor is None:
            from cadbal.workflow.linkage import linkage_loads

            model, mesh = linkage_loads(request.job), None
        else:
            model, mesh = build_loads(rotor, request.job.loads, notes)
        notes.progress("Writing the loads")
        files = export(model, request.job.loads.formats, scratch)
        data: ResultData = {**result.data, "warnings": notes.warnings, "assumptions": notes.assumptions}
        result = finish(
            data["command"], request, data | {"mesh": mesh} if mesh else data, notes, result.bodies
        )
        return publish(result, scratch, files, report=False)


def loads(request: Request, notes: Notes, folder: Path) -> Result:
    for name in request.job.loads.formats:
        EXPORTERS.load(name)
    if request.job.linkage:
        return shake(request, notes, folder=folder)
    if request.job.rotor.rpm is None:
        raise CadbalError("Loads need a speed: give --rpm, or rpm under [rotor].")
    rotor = load_rotor(request, notes)
    # Exporting an unbalanced part's loads is no failure, so its verdict stays inside `before`.
    data = rotor_sections(rotor) | described(rotor, notes) | {"status": None}
    result = finish("loads", request, data, notes, turning_bodies(rotor))
    return _with_loads(result, request, rotor, notes, folder)

"""The main job: solve, make the geometry, write it, read it back, and judge what was written."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from cadbal.fea.exporters import EXPORTERS
from cadbal.job.request import Request
from cadbal.notes import Notes
from cadbal.result import Result
from cadbal.workflow.finish import finish, publish
from cadbal.workflow.output import staged
from cadbal.workflow.rotor import Rotor, load_rotor

if TYPE_CHECKING:
    from cadbal.result_format import ResultData


def _export_loads(
    rotor: Rotor, request: Request, data: ResultData, scratch: Path, notes: Notes
) -> dict[str, Any]:
    if request.job.rotor.rpm is None:
        notes.assume("No speed was given, so no loads were exported.")
        return {}
    from cadbal.workflow.load_cases import build_loads, export

    notes.progress("Writing the loads")
    model, mesh = build_loads(rotor, request.job.loads, notes)
    if mesh:
        data["mesh"] = mesh
    return export(model, request.job.loads.formats, scratch)


def _without_model(request: Request, notes: Notes) -> tuple[ResultData, Rotor | None]:
    job = request.job
    if job.locomotive:
        from cadbal.workflow.locomotive import locomotive_sections

        return locomotive_sections(job.locomotive, job.rotor.rpm, notes), None
    if job.linkage:
        from cadbal.workflow.linkage import linkage_sections

        return linkage_sections(job, notes), None
    if job.has_unknowns:
        from cadbal.workflow.unknowns import unknown_sections

        return unknown_sections(request, notes), None
    from cadbal.workflow.lumped import balance_lumped

    return balance_lumped(request, load_rotor(request, notes), notes)


def balance(request: Request, notes: Notes, folder: Path | None) -> Result:
    """With no `folder`, a model is still written and read back, in a scratch folder."""
    if not request.has_model or request.job.has_unknowns:
        data, after = _without_model(request, notes)
        if folder is None:
            return finish("balance", request, data, notes)
        with staged(folder, notes.files, replace_earlier=True) as scratch:
            files = _export_loads(after, request, data, scratch, notes) if after else {}
            return publish(finish("balance", request, data, notes), scratch, files, report=True)
    from cadbal.workflow.corrected import balance_model

    for name in request.job.loads.formats:
        EXPORTERS.load(name)
    with staged(folder, notes.files, replace_earlier=True) as scratch:
        outcome = balance_model(request, load_rotor(request, notes), scratch, folder, notes)
        files = outcome.files | (
            _export_loads(outcome.after, request, outcome.data, scratch, notes) if folder else {}
        )
        result = finish("balance", request, outcome.data, notes, outcome.bodies)
        notes.progress("Writing the report")
        return publish(result, scratch, files, True, outcome.removed) if folder else result

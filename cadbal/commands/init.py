"""`cadbal init`: a commented job, filled in with what was recognised."""

import os
import textwrap
from pathlib import Path

from cadbal.commands.loading import doubt_model, load_rotor
from cadbal.errors import CadbalError
from cadbal.job.request import Options, is_job, make_request
from cadbal.notes import Notes
from cadbal.output.files import Delivery
from cadbal.output.link_lines import link_lines
from cadbal.output.starter_job import (
    correction_lines,
    engine_lines,
    model_lines,
    modelled_engine_lines,
    role_lines,
    rotor_lines,
)
from cadbal.recognition.spin_axis import NoAxisError
from cadbal.rotor.verdict import verdict


def init(
    model: Path, options: Options, output: Path | None, piston: Path | None, rod: Path | None, notes: Notes
) -> Path:
    """Write the job beside the model, or else to `output`, and give its path. It replaces no file."""
    target = (
        output / f"{model.stem}.toml" if output and output.is_dir() else output or model.with_suffix(".toml")
    )
    if is_job(model):
        raise CadbalError(f"{model}: init takes a model, not a job.", code="needs-model")
    if os.path.lexists(target):
        raise CadbalError(
            f"{target} exists already. Delete it, or name another file with -o.", code="job-exists"
        )
    request = make_request(model, options, notes)
    job = request.job
    given, folder = request.tables["model"], target.parent
    try:
        rotor = load_rotor(request, notes)
    except NoAxisError as error:
        if error.part is None:
            raise
        notes.warn(error.text, code=error.code)
        lines = [*model_lines(error.part, given, folder), *rotor_lines(job.rotor, None)]
        lines += [f"# {line}" for line in textwrap.wrap(str(error), 108)]
        aligned = None
    else:
        aligned = rotor.aligned
        assert aligned
        doubt_model(request, rotor, notes)
        notes.withdraw("no-rods")  # the job offers an engine
        if question := verdict(rotor, notes.findings, "loads").question:
            notes.ask(question)
        lines = [*model_lines(aligned.part, given, folder), *role_lines(aligned, given)]
        lines += [*rotor_lines(job.rotor, rotor), *correction_lines(aligned.features), *link_lines(aligned)]
    if aligned and rotor.engine:
        lines += ["", *modelled_engine_lines(rotor.engine, piston, rod, folder)]
    elif aligned and aligned.features.pins and (piston or rod or not rotor.carried):
        lines += ["", *engine_lines(aligned.features.pins, piston, rod, folder, notes)]
    elif piston or rod:
        notes.warn(
            "No crankpin was recognised, so the piston and the rod were left out.", code="parts-left-out"
        )
    delivery = Delivery(notes)
    delivery.claim_file(target)
    delivery.deliver({target: "\n".join([*lines, ""]).encode()})
    return target

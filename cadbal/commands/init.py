"""`cadbal init`: a commented job, filled in with what was recognised."""

import os
from pathlib import Path

from cadbal.errors import CadbalError
from cadbal.geometry.part import load_part
from cadbal.job.request import Options, is_job, make_request
from cadbal.notes import Notes
from cadbal.output.files import Delivery
from cadbal.output.starter_job import correction_lines, engine_lines, model_lines, rotor_lines
from cadbal.recognition.features import Pin
from cadbal.recognition.spin_axis import NoAxisError
from cadbal.rotor.alignment import align
from cadbal.rotor.assemble import assemble, given_axis


def init(
    model: Path, options: Options, output: Path | None, piston: Path | None, rod: Path | None, notes: Notes
) -> Path:
    """Write the job beside the model, or else to `output`, and give its path. It replaces no file."""
    target = (
        output / f"{model.stem}.toml" if output and output.is_dir() else output or model.with_suffix(".toml")
    )
    if is_job(model):
        raise CadbalError(f"{model}: init takes a model, not a job.")
    if os.path.lexists(target):
        raise CadbalError(f"{target} exists already. Delete it, or name another file with -o.")
    request = make_request(model, options, notes)
    job = request.job
    pins: tuple[Pin, ...] = ()
    part = load_part(job.model, None, notes)
    lines = model_lines(part, request.tables["model"], target.parent)
    try:
        aligned = align(part, given_axis(job.rotor), request.name, notes)
    except NoAxisError as error:
        notes.warn(str(error))
        lines += [*rotor_lines(job.rotor, None), *(f"# {line.strip()}" for line in str(error).splitlines())]
    else:
        lines += rotor_lines(job.rotor, assemble(aligned, job.rotor, job.mass, job.engine, Notes()))
        lines += correction_lines(aligned.features)
        pins = aligned.features.pins
    if pins:
        lines += ["", *engine_lines(pins, piston, rod, target.parent, notes)]
    elif piston or rod:
        notes.warn("No crankpin was recognised, so the piston and the rod were left out.")
    delivery = Delivery(notes)
    delivery.claim_file(target)
    delivery.deliver({target: "\n".join([*lines, ""]).encode()})
    return target

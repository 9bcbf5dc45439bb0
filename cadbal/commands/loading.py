"""The step that takes a request as far as its rotor."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cadbal.errors import CadbalError
from cadbal.job.request import Request
from cadbal.job.sense import ModelSize, warn_of_absurd_rotor
from cadbal.notes import Notes
from cadbal.rotor.assemble import assemble, given_axis
from cadbal.rotor.rotor import Rotor

if TYPE_CHECKING:
    from cadbal.rotor.alignment import AlignedPart


def _aligned(request: Request, notes: Notes, like: Rotor | None = None) -> AlignedPart:
    from cadbal.rotor.alignment import align
    from cadbal.rotor.loading import load_machine

    job, axis = request.job, given_axis(request.job.rotor)
    part, machine = load_machine(
        job.model, job.link, job.joint, request.shape, job.rotor.shaft, axis, request.name, notes
    )
    return align(part, machine, like.axis if like else axis, request.name, notes)


def load_rotor(
    request: Request, notes: Notes, to_be_balanced: bool = False, like: Rotor | None = None
) -> Rotor:
    """Read and align the model, if there is one, and join it with the job's masses and engine.

    It takes the axis and the bearings of the rotor that it is `like`.
    """
    job, name, aligned, size = request.job, request.name, None, ModelSize()
    if request.has_model:
        inputs = (job.model, request.shape, job.rotor.shaft, job.rotor.axis, job.link, job.joint, name, like)
        aligned = notes.remembered("aligning", inputs, lambda own: _aligned(request, own, like))
        features = aligned.features
        size = ModelSize(aligned.moments.mass, features.radius, features.end - features.start)
    elif not (job.mass or job.engine):
        tables = (
            ("field", "field", job.field),
            ("locomotive", "balance", job.locomotive),
            ("linkage", "shake", job.linkage),
        )
        for key, command, _ in (entry for entry in tables if entry[2]):
            raise CadbalError(
                f"{name}: a job with a [{key}] table is run with `cadbal {command}`.", code="other-command"
            )
        raise CadbalError(
            f"{name}: there is nothing to balance. Give a [model], [[mass]] entries or an [engine].",
            code="nothing-to-balance",
        )
    if aligned or not job.engine:  # an engine has sizes of its own to be judged by
        warn_of_absurd_rotor(job.rotor, job.mass, job.planes, size, notes)
    table = job.rotor.model_copy(update={"bearings": list(like.bearings)}) if like else job.rotor
    return assemble(aligned, table, job.mass, job.engine, notes, to_be_balanced)


def doubt_model(request: Request, rotor: Rotor, notes: Notes) -> None:
    """What may be wrong in the way that a model was read as this rotor."""
    if aligned := rotor.aligned:
        from cadbal.commands.other_shaft import doubt_other_shaft
        from cadbal.rotor.bobweights import doubt_bobweights
        from cadbal.rotor.link_doubts import doubt_links
        from cadbal.rotor.role_doubts import doubt_roles
        from cadbal.rotor.sector import doubt_sector

        doubt_other_shaft(request, aligned, _aligned, notes)
        doubt_sector(aligned, notes)
        doubt_roles(rotor, aligned, notes)
        doubt_links(rotor, aligned, request.tables.get("link", []), notes)
        doubt_bobweights(rotor, aligned.features, notes)

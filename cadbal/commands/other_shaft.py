"""A job whose positions or weighed mass were written for another shaft than the one that is now chosen."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cadbal.errors import CadbalError
from cadbal.findings import EVERY_PURPOSE, Doubt
from cadbal.job.fields import validated
from cadbal.job.keys import OfOneShaft
from cadbal.job.request import Request, value_at
from cadbal.job.rotor import MachineTable, RotorTable
from cadbal.job.schema import keys_marked
from cadbal.notes import Notes
from cadbal.phrases import listed
from cadbal.rotor.alignment import AlignedPart

CHOOSE_THE_SHAFT = ("rotor.shaft", "rotor.axis", "model.roles", "model.include")
_SAME_LINE, _SAME_DIRECTION = 1.0, 0.02  # mm and radians: a face of the same shaft lies within these


def kept_for_one_shaft(request: Request) -> list[OfOneShaft]:
    """Those of the job's own keys that hold for one shaft alone, and that no option has replaced."""
    marks = keys_marked(OfOneShaft).items()
    return [own for key, own in marks if value_at(request.written, key) and key not in request.overridden]


def doubt_other_shaft(
    request: Request, aligned: AlignedPart, align: Callable[[Request, Notes], AlignedPart], notes: Notes
) -> None:
    """`aligned` is the part that the options chose, and `align` finds the one that the job alone would."""
    if all(value_at(request.written, key) == value_at(request.tables, key) for key in CHOOSE_THE_SHAFT):
        return
    # A choice of bodies is overtaken by a later one, but not by an axis that is not theirs.
    is_foreign = any(own.code == "other-axis" for own in notes.findings)
    if not (kept := [own for own in kept_for_one_shaft(request) if own.kind != "choice" or is_foreign]):
        return
    choice = {key: value for key in ("shaft", "axis") if (value := value_at(request.written, f"rotor.{key}"))}
    model = request.written.get("model", {})
    model = {key: value for key, value in model.items() if key != "mass"}

    def own_part(_: Notes) -> AlignedPart | None:
        tables = {
            "model": validated(MachineTable, model, request.name, request.folder).model_copy(
                update={"unit": request.job.model.unit}
            ),
            "rotor": validated(RotorTable, choice, request.name, request.folder),
        }
        with suppress(CadbalError):
            return align(replace(request, job=request.job.model_copy(update=tables)), Notes())
        return None

    if (own := notes.remembered("the job's own rotor", (aligned, model, choice), own_part)) is None:
        return
    is_moved = (
        np.linalg.norm(own.axis.point - aligned.axis.point) >= _SAME_LINE
        or np.linalg.norm(own.axis.direction - aligned.axis.direction) >= _SAME_DIRECTION
    )
    # The same rotor weighs the same about any axis.
    if not set(own.part.chosen).isdisjoint(aligned.part.chosen):
        kept = [mark for mark in kept if mark.kind != "mass" and is_moved]
    if kept:
        notes.warn(
            "The job gives its {keys} for its own shaft or axis, and another is chosen. Give this one a job "
            "of its own.",
            code="settings-of-other-shaft",
            doubt=Doubt(
                "Do the job's settings hold for this shaft?", as_taken="They do", matters_to=EVERY_PURPOSE
            ),
            keys=listed(mark.words for mark in kept),
        )

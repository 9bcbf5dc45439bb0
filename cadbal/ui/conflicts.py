"""Choices on the page that conflict with the model or the open job. Any verdict on them would mislead."""

from cadbal.commands.other_shaft import kept_for_one_shaft
from cadbal.errors import CadbalError
from cadbal.job.fields import Tables
from cadbal.job.keys import NamesBodies
from cadbal.job.request import Request, value_at
from cadbal.job.schema import keys_marked
from cadbal.results.document import Sections


def unused_role(settings: Tables, result: Sections) -> CadbalError | None:
    """For a role that was clicked, and that the result does not have."""
    chosen = settings.get("model", {}).get("roles", {})
    for body in result.machine.bodies if result.machine else ():
        if (role := chosen.get(str(body.number), body.role)) != body.role:
            return CadbalError(
                f"You gave '{body.name}' (body {body.number}) the role {role}, but that conflicts with the "
                "model, the job or the chosen shaft, and is not used. Remove one of your choices on the "
                "left.",
                code="role-not-used",
            )
    return None


def tied_to_export(request: Request) -> list[str]:
    """In words, what in the job would not follow if the model's faces moved or its bodies were renumbered."""
    values = [value_at(request.written, key) for key in keys_marked(NamesBodies)]
    bodies = [body for own in values for body in (own if isinstance(own, dict | list) else [own])]
    placed = [own.words for own in kept_for_one_shaft(request) if own.kind == "position"]
    return [*placed, "body numbers"] if any(str(body).isdecimal() for body in bodies) else placed

"""`cadbal serve`: one process that stays alive for a CAD program, and trades lines of JSON with it.

It answers each order with any `progress`, `rebuilt`, `rebuild` and `keep` lines, and then its `result`.
"""

import json
import os
import sys
from collections.abc import Mapping

from cadbal.commands.hosted import HostOrder, run_hosted
from cadbal.commands.plugins import plugins
from cadbal.correction.method import METHODS
from cadbal.errors import as_refusal
from cadbal.job.materials import MATERIALS
from cadbal.notes import Notes
from cadbal.output.controls import Fields
from cadbal.output.wording import Wording
from cadbal.processes import answer_descriptor
from cadbal.results.document import error_document
from cadbal.results.section import Json


def _choices() -> Json:
    methods = {own.name: own.description for own in plugins([METHODS]) if not own.error}
    return {
        "methods": {"auto": "the simplest way that suits the part"} | methods,
        "materials": list(dict.fromkeys(own.name for own in MATERIALS.values())),
    }


def serve() -> None:
    """Until the input ends."""
    answers = os.fdopen(answer_descriptor(), "w", encoding="ascii")

    def say(**message: object) -> None:
        print(json.dumps(message), file=answers, flush=True)

    def ask(verb: str, values: Mapping[str, object]) -> Json:
        say(**{verb: values})
        reply: Json = json.loads(sys.stdin.readline() or sys.exit())
        return reply

    say(choices=_choices())
    for line in sys.stdin:
        word = Wording().say
        try:
            order, notes = HostOrder.model_validate_json(line), Notes(lambda text: say(progress=text))
            word = Wording(controls=Fields(order.fields)).say
            result, corrected = run_hosted(order, ask, notes, lambda text: say(rebuilt=text))
            say(
                result=result.document.as_json(word),
                corrected=corrected and corrected.model_dump(mode="json"),
            )
        except Exception as error:  # whatever goes wrong costs only this order
            say(result=error_document("serve", "", as_refusal(error)).as_json(word))

"""`cadbal serve`: one process that stays alive for a CAD program, and trades lines of JSON with it.

It answers each order with any number of `progress`, `rebuild` and `keep` lines, and then its `result`.
"""

import json
import os
import sys
from collections.abc import Mapping

from cadbal.commands.hosted import HostOrder, run_hosted
from cadbal.commands.plugins import plugins
from cadbal.correction.method import METHODS
from cadbal.errors import describe_failure
from cadbal.job.materials import MATERIALS
from cadbal.notes import Notes
from cadbal.results.document import error_document
from cadbal.results.section import Json
from cadbal.workers import answer_descriptor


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
        try:
            notes = Notes(on_progress=lambda text: say(progress=text))
            result, corrected = run_hosted(HostOrder.model_validate_json(line), ask, notes)
            say(result=result.data, corrected=corrected and corrected.model_dump(mode="json"))
        except Exception as error:  # whatever goes wrong costs only this order
            say(result=error_document("serve", "", describe_failure(error)))

"""A child process that checks one part for each task that it is sent."""

import gc
import os
import traceback

from cadbal.batch.task import Answer, Task, failed
from cadbal.commands.check import check
from cadbal.commands.run import Run
from cadbal.errors import as_refusal
from cadbal.notes import Notes
from cadbal.presentation.report import render_report
from cadbal.processes import serve
from cadbal.results.section import with_parts


def _check(task: Task) -> Answer:
    notes = Notes()
    try:
        os.chdir(task["folder"])
        result = check(Run("check", task["input"], task["options"], notes), with_slabs=task["wants_report"])
        answer = Answer(
            result=result.document.as_json(with_parts),
            files={str(path): known for path, known in notes.digests.items()},
        )
        if task["wants_report"]:
            answer["report"] = render_report(result)
    except Exception as error:  # whatever goes wrong costs only this part's row
        answer = failed(task, as_refusal(error))
        answer["traceback"] = traceback.format_exc()
    return answer


if __name__ == "__main__":
    gc.set_threshold(200_000, 50, 100)  # as in the command itself: collecting so often only costs time
    serve(lambda task, _: _check(task))

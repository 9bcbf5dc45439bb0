"""A child process that checks one part for each line that it is sent."""

import faulthandler
import gc
import json
import os
import sys
import threading
import time
import traceback
from typing import TextIO

from cadbal.batch.task import Answer, Task, failed
from cadbal.commands.check import check
from cadbal.commands.run import Run
from cadbal.errors import describe_failure
from cadbal.notes import Notes
from cadbal.output.report import render_report


def _check(task: Task) -> Answer:
    notes = Notes()
    try:
        os.chdir(task["folder"])
        result = check(Run("check", task["input"], task["options"], notes), with_slabs=task["wants_report"])
        answer = Answer(result=result.data, files={str(path): known for path, known in notes.digests.items()})
        if task["wants_report"]:
            answer["report"] = render_report(result)
    except Exception as error:  # whatever goes wrong costs only this part's row
        answer = failed(task, describe_failure(error))
        answer["traceback"] = traceback.format_exc()
    return answer


def _follow_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def answer_stream() -> TextIO:
    """Libraries print to standard output, so the answers go out by a copy of it."""
    answers = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)
    return answers


def serve() -> None:
    """Answer until the input ends, or the parent does."""
    answers = answer_stream()
    faulthandler.enable()  # seen only with CADBAL_DEBUG
    gc.set_threshold(200_000, 50, 100)  # as in the command itself: collecting so often only costs time
    threading.Thread(target=_follow_parent, args=(os.getppid(),), daemon=True).start()
    for line in sys.stdin:
        print(json.dumps(_check(json.loads(line))), file=answers, flush=True)
    os._exit(0)


if __name__ == "__main__":
    serve()

"""A child process that checks one part for each line that it is sent."""

import gc
import json
import os
import sys
import threading
import time
from typing import Any

from cadbal.errors import describe_failure
from cadbal.notes import Notes, digest


def error_result(name: str, message: str, command: str = "check") -> dict[str, Any]:
    return {
        "schema": 1,
        "command": command,
        "input": name,
        "status": "error",
        "error": message,
        "warnings": [],
    }


def _check(task: dict[str, Any]) -> dict[str, Any]:
    from cadbal.job.request import make_request
    from cadbal.workflow.examine import check

    notes = Notes()
    try:
        os.chdir(task["folder"])
        result = check(make_request(task["input"], task["options"], notes), notes)
        return {"result": result.data, "files": {str(path): digest(path) for path in notes.files}}
    except Exception as error:  # whatever goes wrong costs only this part's row
        return {"result": error_result(task["input"], describe_failure(error))}


def _follow_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def serve() -> None:
    # Libraries print to standard output, so the answers go out by a copy of it.
    answers = os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)
    gc.set_threshold(200_000, 50, 100)  # as in the command itself: collecting so often only costs time
    threading.Thread(target=_follow_parent, args=(os.getppid(),), daemon=True).start()
    for line in sys.stdin:
        print(json.dumps(_check(json.loads(line))), file=answers, flush=True)
    os._exit(0)


if __name__ == "__main__":
    serve()

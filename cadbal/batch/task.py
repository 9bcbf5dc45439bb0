"""What a child process is sent, and what it answers. Both are plain data."""

from typing import NotRequired, TypedDict

from cadbal.job.request import Options
from cadbal.results.document import error_document
from cadbal.results.section import Json


class Task(TypedDict):
    """One part to check, from the working `folder`, within `timeout` seconds."""

    input: str
    options: Options
    folder: str
    timeout: float
    wants_report: bool


class Answer(TypedDict):
    """`files` has the digest of each file that was read, as it was at that moment."""

    result: Json
    files: dict[str, str]
    report: NotRequired[str]
    traceback: NotRequired[str]


def failed(task: Task, message: str) -> Answer:
    """The answer for a part that gave no result."""
    return {"result": error_document("check", task["input"], message), "files": {}}

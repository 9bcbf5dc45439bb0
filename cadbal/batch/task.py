"""What a child process is sent, and what it answers. Both are plain data."""

from typing import NotRequired, TypedDict

from cadbal.errors import CadbalError
from cadbal.job.request import Options
from cadbal.result import Result
from cadbal.results.document import Document, error_document
from cadbal.results.section import Json, with_parts


class Task(TypedDict):
    """One part to check, from the working `folder`, within `timeout` seconds."""

    input: str
    options: Options
    folder: str
    timeout: float
    wants_report: bool


class Answer(TypedDict):
    """`result` keeps its phrases' parts. `files` has the digest of each file as it was when it was read."""

    result: Json
    files: dict[str, str]
    report: NotRequired[str]
    traceback: NotRequired[str]


def failed(task: Task, error: CadbalError) -> Answer:
    """The answer for a part that gave no result."""
    return {"result": error_document("check", task["input"], error).as_json(with_parts), "files": {}}


def result_of(answer: Answer) -> Result:
    """With its phrases, so that it can be worded for the terminal."""
    return Result.of(Document.model_validate(answer["result"]))

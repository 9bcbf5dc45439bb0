"""The last steps of every command: the result's common keys, its report, and result.json."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cadbal import __version__
from cadbal.job.request import Request
from cadbal.notes import Notes, digest
from cadbal.result import Result, plain

if TYPE_CHECKING:
    from cadbal.geometry.model import Body
    from cadbal.result_format import ResultData


def finish(
    command: str, request: Request, data: ResultData, notes: Notes, bodies: Sequence[Body] = ()
) -> Result:
    head: ResultData = {
        "schema": 1,
        "cadbal_version": __version__,
        "command": command,
        "input": request.name,
        "status": data.get("status"),
        "warnings": notes.warnings,
        "assumptions": notes.assumptions,
        "sha256": {path.name: digest(path) for path in dict.fromkeys(notes.files) if path.is_file()},
    }
    return Result(plain(head | data), tuple(bodies))


def publish(
    result: Result, scratch: Path, files: dict[str, Any], report: bool, removed: Sequence[Any] = ()
) -> Result:
    """Add the report and result.json to the files in `scratch`."""
    files = {key: name for key, name in files.items() if isinstance(name, str)}
    files |= {"report": "report.html"} if report else {}
    files["result"] = "result.json"
    outputs = sorted({*files.values(), *(path.name for path in scratch.iterdir())})
    result = Result({**result.data, "files": files, "outputs": outputs}, result.bodies)
    if report:
        from cadbal.output.report import render_report

        (scratch / "report.html").write_text(render_report(result, removed), "utf-8")
    (scratch / "result.json").write_text(result.to_json(), "utf-8")
    return result

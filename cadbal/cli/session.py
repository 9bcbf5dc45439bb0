"""What every command does round its work: progress, errors, printing and the exit status."""

import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from cadbal.errors import describe_failure
from cadbal.notes import Notes

if TYPE_CHECKING:
    from rich.console import Console

    from cadbal.job.request import Request
    from cadbal.result import Result


def console() -> "Console":
    from rich.console import Console

    return Console(highlight=False, width=None if sys.stdout.isatty() or "COLUMNS" in os.environ else 120)


def exit_status(results: Sequence[Mapping[str, Any]]) -> int:
    if any(result["status"] == "error" for result in results):
        return 2
    return int(
        any(r["status"] in ("fail", "inconclusive") or r.get("baseline", {}).get("worse") for r in results)
    )


def complain(message: str) -> None:
    from cadbal.output.tables import printable

    print(f"Error: {printable(message)}", file=sys.stderr)


@contextmanager
def guarded(command: str, source: str, as_json: bool, spinning: bool = True) -> Iterator[Notes]:
    """Shows progress, keeps libraries off standard output, and turns a failure into one message and status
    2.
    """
    notes, spinner = Notes(), None
    if spinning and sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        spinner = Console(stderr=True).status("Starting")
        notes.on_progress = lambda text: spinner.update(Text(text))
        spinner.start()
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        try:
            yield notes
        finally:
            if spinner:
                spinner.stop()
            sys.stdout.flush()
            os.dup2(kept, 1)
            os.close(kept)
    except Exception as error:
        if os.environ.get("CADBAL_DEBUG"):
            raise
        from cadbal.batch.worker import error_result

        complain(message := describe_failure(error))
        if as_json:
            print(json.dumps(error_result(source, message, command), indent=2))
        raise typer.Exit(2) from None


def present(data: Mapping[str, Any], as_json: bool, folder: Path | None = None) -> None:
    if as_json:
        print(json.dumps(data, indent=2))
    elif data["status"] != "error":
        from cadbal.output.terminal import show

        show(console(), data, folder)
    if data["status"] == "error":
        complain(data["error"])


def write_report(result: "Result", path: Path | None, notes: Notes) -> None:
    if path:
        from cadbal.output.report import render_report
        from cadbal.workflow.output import write_file

        write_file(path, render_report(result), notes.files)


def run(
    command: str,
    source: str,
    options: Any,
    work: Callable[["Request", Notes], "Result"],
    as_json: bool,
    report: Path | None = None,
    folder: Path | None = None,
) -> None:
    with guarded(command, source, as_json) as notes:
        from cadbal.job.request import make_request

        result = work(make_request(source, options, notes), notes)
        write_report(result, report, notes)
    present(result.data, as_json, folder)
    raise typer.Exit(exit_status([result]))

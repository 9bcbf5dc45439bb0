"""What every command does round its work: progress, errors, printing and the exit status."""

import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from cadbal.cli.progress import showing_progress
from cadbal.errors import CadbalError, as_refusal
from cadbal.notes import Notes

if TYPE_CHECKING:
    from rich.console import Console

    from cadbal.commands.run import Run
    from cadbal.job.request import Options
    from cadbal.result import Result


def console() -> "Console":
    """As wide as the terminal, or 120 columns in a pipe."""
    from rich.console import Console

    return Console(highlight=False, width=None if sys.stdout.isatty() or "COLUMNS" in os.environ else 120)


def exit_status(results: Sequence["Result"]) -> int:
    """2 if any had an error; else 1 if any failed, is in doubt or is worse than before."""
    if any(result.status == "error" for result in results):
        return 2
    return int(
        any(r.status in ("fail", "inconclusive") or (r.baseline and r.baseline.worse) for r in results)
    )


def complain(error: str) -> None:
    """On standard error, where it cannot spoil a JSON document."""
    print(f"Error: {in_words(error)}", file=sys.stderr)


def in_words(text: str) -> str:
    """A finding's text for the terminal, outside any result."""
    from cadbal.output.text import printable
    from cadbal.output.wording import Wording

    return printable(Wording().say(text))


def warnings_in(notes: Notes) -> list[str]:
    """As lines to print, for a command that gives no result."""
    return [f"Warning: {in_words(own.text)}" for own in notes.findings if own.severity != "assumption"]


def fail(command: str, source: str, error: CadbalError, as_json: bool) -> None:
    """Say that there is no result and, with --json, print the document that stands for one."""
    complain(error.text)
    if as_json:
        from cadbal.results.document import error_document

        print(json.dumps(error_document(command, source, error).as_json(), indent=2))


@contextmanager
def guarded(command: str, source: str, as_json: bool, spinning: bool = True) -> Iterator[Notes]:
    """Show progress, keep libraries off standard output, and turn a failure into a message and status 2."""
    notes = Notes()
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        try:
            with showing_progress(notes, spinning):
                yield notes
        finally:
            sys.stdout.flush()
            os.dup2(kept, 1)
            os.close(kept)
    except Exception as error:
        if os.environ.get("CADBAL_DEBUG"):
            raise
        fail(command, source, as_refusal(error), as_json)
        raise typer.Exit(2) from None


def present(result: "Result", as_json: bool, folder: Path | None = None) -> None:
    """Print it, as JSON or as tables. `folder` is where its files went."""
    if as_json:
        print(result.to_json())
    elif not result.error:
        from cadbal.presentation.terminal import show

        show(console(), result, folder)
    if result.error:
        complain(result.error)


def execute(
    command: str,
    work: Callable[["Run"], "Result"],
    source: str | Mapping[str, object],
    options: "Options",
    as_json: bool,
    folder: Path | None = None,
    report: Path | None = None,
) -> None:
    """Run one command on one input, print its result, and exit with its status."""
    from cadbal.commands.run import Run

    with (
        guarded(command, source if isinstance(source, str) else "", as_json) as notes,
        Run(command, source, options, notes, folder, report) as run,
    ):
        result = work(run)
    present(result, as_json, folder)
    raise typer.Exit(exit_status([result]))

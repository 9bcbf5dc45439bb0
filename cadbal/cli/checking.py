"""The work of `cadbal check`: many parts at once, and the files that sum them up."""

import itertools
import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from cadbal.batch.baseline import compared, read_baseline
from cadbal.batch.inputs import gather, is_pattern
from cadbal.batch.run import Batch
from cadbal.batch.task import result_of
from cadbal.cli.session import complain, console, exit_status, guarded, present, warnings_in
from cadbal.errors import CadbalError
from cadbal.job.request import Options
from cadbal.notes import Notes
from cadbal.output import many
from cadbal.output.files import Delivery, sealed
from cadbal.presentation.terminal import show_table


@contextmanager
def _progress_bar(count: int, notes: Notes) -> Iterator[Callable[[], None]]:
    if count < 2 or not sys.stderr.isatty():
        done = itertools.count(1)
        yield lambda: notes.progress(f"Checked {next(done)} of {count}")
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = [*Progress.get_default_columns(), MofNCompleteColumn()]
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Checking", total=count)
        yield lambda: bar.advance(task)


def check_inputs(
    given: Sequence[str],
    options: Options,
    batch: Batch,
    report: Path | None,
    junit: Path | None,
    markdown: Path | None,
    baseline: Path | None,
    as_json: bool,
) -> int:
    """Check, write and print, and give the exit status."""
    single = len(given) == 1 and not is_pattern(given[0]) and not Path(given[0]).is_dir()
    with guarded("check", given[0], as_json, spinning=single) as notes:
        inputs, earlier = gather(given), read_baseline(baseline, notes) if baseline else None
        if report and not single:
            raise CadbalError(
                "--report is for one part. For many, use --markdown or --junit.", code="report-needs-one-part"
            )
        notes.files += [Path(name) for name, _ in inputs]
        delivery = Delivery(notes)
        for path in filter(None, (report, junit, markdown)):
            delivery.claim_file(path)
        notes.progress("Checking")
        with _progress_bar(len(inputs), notes) as advance:
            answers = batch.check(inputs, options, report is not None, advance)
        for answer in answers if os.environ.get("CADBAL_DEBUG") else ():
            print(answer.get("traceback", ""), end="", file=sys.stderr)
        results = [result_of(answer) for answer in answers]
        if earlier is not None:
            results = [compared(result, earlier, len(results) == len(earlier) == 1) for result in results]
        texts = {junit: many.junit(results), markdown: many.markdown(results)}
        if report:
            from cadbal.presentation.report import render_report

            # An error gets its page too, so that an earlier verdict is not left standing.
            texts[report] = answers[0].get("report") or render_report(results[0])
        delivery.deliver({path: sealed(text) for path, text in texts.items() if path})
    for warning in warnings_in(notes):
        print(warning, file=sys.stderr)
    if single:
        present(results[0], as_json)
    elif as_json:
        print(json.dumps({"schema": 1, "results": [result.data for result in results]}, indent=2))
    else:
        show_table(console(), many.summary_table(results))
        print(f"\n{many.tally(results)}")
    if all(error for _, error in inputs):
        complain(results[0].error or "")
    return exit_status(results)

"""The work of `cadbal check`."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cadbal.batch.baseline import compare, read_baseline
from cadbal.batch.inputs import gather, is_pattern
from cadbal.batch.run import Batch
from cadbal.cli.session import complain, console, exit_status, guarded, present, write_report
from cadbal.errors import CadbalError
from cadbal.notes import Notes
from cadbal.output import many
from cadbal.workflow.output import write_file


@contextmanager
def _progress_bar(count: int) -> Iterator[Callable[[], None]]:
    if count < 2 or not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    with Progress(
        *Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True), transient=True
    ) as bar:
        task = bar.add_task("Checking", total=count)
        yield lambda: bar.advance(task)


def _with_report(source: str, options: Any, report: Path, notes: Notes) -> dict[str, Any]:
    from cadbal.job.request import make_request
    from cadbal.workflow.examine import check

    result = check(make_request(source, options, notes), notes, with_slabs=True)
    write_report(result, report, notes)
    return dict(result)


def check_inputs(
    given: Sequence[str],
    options: Mapping[str, Any],
    batch: Batch,
    outputs: Mapping[str, Path | None],
    baseline: Path | None,
    as_json: bool,
) -> int:
    single = len(given) == 1 and not is_pattern(given[0]) and not Path(given[0]).is_dir()
    with guarded("check", given[0], as_json, spinning=single) as notes:
        inputs, earlier = gather(given), read_baseline(baseline) if baseline else None
        if outputs["report"] and not single:
            raise CadbalError("--report is for one part. For many, use --markdown or --junit.")
        if report := outputs["report"]:
            results = [_with_report(given[0], options, report, notes)]
        else:
            notes.progress("Checking")
            with _progress_bar(len(inputs)) as advance:
                results = batch.check(inputs, options, advance)
        if earlier is not None:
            compare(results, earlier)
        sources = [*(Path(name) for name, _ in inputs), *([baseline] if baseline else [])]
        for path, render in ((outputs["junit"], many.junit), (outputs["markdown"], many.markdown)):
            if path:
                write_file(path, render(results), sources)
    if single:
        present(results[0], as_json)
    elif as_json:
        print(json.dumps({"schema": 1, "results": results}, indent=2))
    else:
        from cadbal.output.terminal import show_table

        show_table(console(), many.summary_table(results))
        print(f"\n{many.tally(results)}")
    if all(error for _, error in inputs):
        complain(inputs[0][1] or "")
    return exit_status(results)

"""The commands. Each imports its work only when it runs, so that --help is instant."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from cadbal import __version__
from cadbal.cli.flags import CORRECTION, EXPORT, ROTOR, AsJson, Report, with_flags
from cadbal.cli.session import console, guarded, run
from cadbal.errors import CadbalError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

Input = Annotated[str, Argument(metavar="INPUT", help="A model or a .toml job.")]
Output = Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="The folder for the files.")]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"cadbal {__version__}")
        raise typer.Exit


@app.callback()
def cadbal(
    version: Annotated[
        bool, Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Balance rotors and crankshafts from their CAD models, and export their loads for FEA.

    \b
    cadbal balance rotor.step --material steel --rpm 3000 --grade 2.5 -o out

    Exit status: 0 done and not out of tolerance; 1 fail or inconclusive; 2 bad input.
    """


@app.command()
@with_flags(*ROTOR)
def inspect(source: Input, report: Report = None, as_json: AsJson = False, *, options: Any) -> None:
    """Show bodies, mass properties, the axis, crankpins and slabs."""
    from cadbal.workflow import examine

    run("inspect", source, options, examine.inspect, as_json, report)


@app.command()
@with_flags(*ROTOR)
def check(
    sources: Annotated[list[str], Argument(metavar="INPUT...", help="Models, jobs, folders or globs.")],
    report: Report = None,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Also write JUnit XML.")] = None,
    markdown: Annotated[Path | None, Option(metavar="FILE", help="Also write a Markdown table.")] = None,
    baseline: Annotated[
        Path | None,
        Option(metavar="FILE", help="Fail any part that is worse than in this earlier JSON result."),
    ] = None,
    cache: Annotated[
        Path | None, Option(metavar="DIR", help="Keep results here, and skip unchanged parts.")
    ] = None,
    workers: Annotated[
        int | None, Option(min=1, metavar="N", help="Processes to run. By default, one a core.")
    ] = None,
    timeout: Annotated[
        float, Option(min=0.001, max=1e6, metavar="SECONDS", help="The time limit for each part.")
    ] = 300,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    as_json: AsJson = False,
    *,
    options: Any,
) -> None:
    """Give the verdict, for one part or thousands."""
    from cadbal.batch.run import Batch
    from cadbal.cli.checking import check_inputs

    outputs = {"report": report, "junit": junit, "markdown": markdown}
    raise typer.Exit(
        check_inputs(sources, options, Batch(timeout, workers, scheduler, cache), outputs, baseline, as_json)
    )


@app.command()
@with_flags(*ROTOR, *CORRECTION, *EXPORT)
def balance(source: Input, output: Output = None, as_json: AsJson = False, *, options: Any) -> None:
    """Correct a part, verify it, and write its files."""
    from cadbal.workflow.balance import balance

    def work(request: Any, notes: Any) -> Any:
        if output is None and request.has_model:
            notes.warn("Nothing was written. Give -o DIR for the model, the drawing and the loads.")
        return balance(request, notes, output)

    run("balance", source, options, work, as_json, folder=output)


@app.command()
@with_flags(*ROTOR, *EXPORT)
def loads(
    source: Input,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder for the files.")],
    report: Report = None,
    as_json: AsJson = False,
    *,
    options: Any,
) -> None:
    """Export FEA loads for the model as it is."""
    from cadbal.workflow import examine

    run(
        "loads",
        source,
        options,
        lambda request, notes: examine.loads(request, notes, output),
        as_json,
        report,
        output,
    )


@app.command()
@with_flags(*ROTOR, "formats", "units", "id_offset")
def shake(
    source: Input,
    rank: Annotated[bool, Option("--rank", help="Rank the firing orders and crank arrangements.")] = False,
    output: Output = None,
    report: Report = None,
    as_json: AsJson = False,
    *,
    options: Any,
) -> None:
    """Give the shaking forces of an engine or a linkage, by order."""
    from cadbal.workflow import examine

    run(
        "shake",
        source,
        options,
        lambda request, notes: examine.shake(request, notes, rank, output),
        as_json,
        report,
        output,
    )


@app.command()
@with_flags("material", "density", "rpm", "method")
def field(
    source: Input, output: Output = None, report: Report = None, as_json: AsJson = False, *, options: Any
) -> None:
    """Find corrections from measured vibration."""
    from cadbal.workflow.field import field

    run(
        "field",
        source,
        options,
        lambda request, notes: field(request, notes, output),
        as_json,
        report,
        output,
    )


@app.command()
@with_flags("material", "density", "unit", "include", "axis", "bearings", "rpm", "grade")
def init(
    model: Annotated[Path, Argument(metavar="MODEL", help="A CAD or mesh file.")],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="By default, the model's name with .toml.")
    ] = None,
    piston: Annotated[Path | None, Option(metavar="FILE", help="The piston's model.")] = None,
    rod: Annotated[Path | None, Option(metavar="FILE", help="The connecting rod's model.")] = None,
    as_json: AsJson = False,
    *,
    options: Any,
) -> None:
    """Write a commented job, filled in with what is recognised."""
    from cadbal.job.request import is_job, make_request
    from cadbal.output.tables import printable
    from cadbal.workflow.init import job_text
    from cadbal.workflow.output import write_file

    with guarded("init", str(model), as_json) as notes:
        target = (
            output / f"{model.stem}.toml"
            if output and output.is_dir()
            else output or model.with_suffix(".toml")
        )
        if is_job(model):
            raise CadbalError(f"{model}: init takes a model, not a job.")
        if target.exists():
            raise CadbalError(f"{target} exists already. Delete it, or name another file with -o.")
        write_file(
            target,
            job_text(make_request(model, options, notes), piston, rod, target.parent, notes),
            notes.files,
        )
    if as_json:
        print(
            json.dumps(
                {"schema": 1, "status": None, "warnings": notes.warnings, "files": {"job": str(target)}},
                indent=2,
            )
        )
    else:
        print(
            printable(
                "\n".join(
                    [
                        *(f"Warning: {line}" for line in notes.warnings),
                        f"Wrote {target}. Check it, then run: cadbal balance {target} -o out",
                    ]
                )
            )
        )


@app.command()
def plugins(as_json: AsJson = False) -> None:
    """List what is installed, and what failed to load."""
    from dataclasses import asdict

    from cadbal.commands.plugins import plugins as survey
    from cadbal.output.tables import Table
    from cadbal.output.terminal import show_table

    with guarded("plugins", "", as_json):
        found = survey()
    if as_json:
        problems = [plugin.error for plugin in found if plugin.error]
        print(
            json.dumps(
                {"schema": 1, "warnings": problems, "plugins": [asdict(plugin) for plugin in found]}, indent=2
            )
        )
        return
    for group in dict.fromkeys(plugin.group for plugin in found):
        rows = [[p.name, p.package, p.error or p.description] for p in found if p.group == group]
        show_table(console(), Table(f"cadbal.{group}", ["name", "package", ""], rows))


@app.command()
def schema(kind: Annotated[str, Argument(metavar="job|result")]) -> None:
    """Print the JSON Schema of a job or a result."""
    from cadbal.workflow.schemas import json_schema

    with guarded("schema", kind, False):
        text = json.dumps(json_schema(kind), indent=2)
    print(text)

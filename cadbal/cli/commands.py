"""The commands. Each imports its work only when it runs, so that --help is instant."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from cadbal.cli.flags import CORRECTION, EXPORT, ROTOR, AsJson, Report, flags_named, with_flags
from cadbal.cli.session import console, execute, exit_status, guarded, present, warnings_in
from cadbal.version import __version__

if TYPE_CHECKING:
    from cadbal.commands.run import Run
    from cadbal.job.request import Options
    from cadbal.result import Result

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

Input = Annotated[str, Argument(metavar="INPUT", help="A model or a .toml job.")]
Output = Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="The folder for the files.")]


Command = Callable[..., None]
_FLAGS_OF: dict[Command, tuple[Sequence[str], Sequence[str]]] = {}


def _takes(*names: str, without: Sequence[str] = ()) -> Callable[[Command], Command]:
    """Register a command with the flags of these keys and tables."""

    def register(command: Command) -> Command:
        _FLAGS_OF[command] = names, without
        return app.command()(with_flags(command, ()))

    return register


def application(words: Sequence[str]) -> typer.Typer:
    """Only the command that the `words` name gets its flags, since the job's tables take time to load."""
    for registered in app.registered_commands:
        command = getattr(registered.callback, "__wrapped__", None)
        if command and command.__name__ in words:
            names, without = _FLAGS_OF[command]
            registered.callback = with_flags(
                command, [own for own in flags_named(names) if own.keyword not in without]
            )
    return app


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


@_takes(*ROTOR)
def inspect(source: Input, report: Report = None, as_json: AsJson = False, *, options: "Options") -> None:
    """Show bodies, mass properties, the axis, crankpins and slabs."""
    from cadbal.commands.inspect import inspect

    execute("inspect", inspect, source, options, as_json, report=report)


@_takes(*ROTOR, "planes")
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
    options: "Options",
) -> None:
    """Give the verdict, for one part or thousands."""
    from cadbal.batch.run import Batch
    from cadbal.cli.checking import check_inputs

    batch = Batch(timeout, workers, scheduler, cache)
    raise typer.Exit(check_inputs(sources, options, batch, report, junit, markdown, baseline, as_json))


@_takes(*ROTOR, *CORRECTION, *EXPORT)
def balance(source: Input, output: Output = None, as_json: AsJson = False, *, options: "Options") -> None:
    """Correct a part, verify it, and write its files."""
    from cadbal.commands.balance import balance

    def work(run: "Run") -> "Result":
        if output is None and (run.request.has_model or "loads" in run.request.tables):
            run.notes.warn(
                "Nothing was written. Give -o DIR for the model, the drawing and the loads.",
                code="nothing-written",
            )
        return balance(run)

    execute("balance", work, source, options, as_json, output)


@_takes(*ROTOR, "max_radius", without=("unit", "slabs"))
def tune(
    script: Annotated[str, Argument(metavar="SCRIPT", help="A CadQuery or build123d script, which is run.")],
    vary: Annotated[
        list[str] | None, Option(metavar="NAME=LOW:HIGH", help="A parameter and its range. Repeatable.")
    ] = None,
    steps: Annotated[
        list[str] | None,
        Option("--step", metavar="[NAME=]STEP", help="Round to this. By default, 0.01 mm or 0.1°."),
    ] = None,
    values: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="Use this in place of the script's value. Repeatable."),
    ] = None,
    minimise: Annotated[
        str,
        Option(
            "--minimise",
            "--minimize",
            metavar="WHAT",
            help="With parameters to spare: change, mass or inertia.",
        ),
    ] = "change",
    part: Annotated[
        str | None, Option(metavar="NAME", help="The script's variable that holds the part.")
    ] = None,
    output: Output = None,
    report: Report = None,
    as_json: AsJson = False,
    *,
    options: "Options",
) -> None:
    """Find the values of a script's own parameters that balance its part."""
    from cadbal.cli.tuning import wanted_of
    from cadbal.commands.run import Run
    from cadbal.commands.tune import design_of, tune
    from cadbal.job.request import Live

    with guarded("tune", script, as_json) as notes:
        wanted = wanted_of(vary or (), steps or (), values or (), minimise)
        with (
            design_of(script, part, notes) as design,
            Run("tune", Live(design, design.name), options, notes, output, report) as run,
        ):
            result = tune(run, design, wanted)
    present(result, as_json, output)
    raise typer.Exit(exit_status([result]))


@_takes(*ROTOR, *EXPORT)
def loads(
    source: Input,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder for the files.")],
    report: Report = None,
    as_json: AsJson = False,
    *,
    options: "Options",
) -> None:
    """Export FEA loads for the model as it is."""
    from cadbal.commands.loads import loads

    execute("loads", loads, source, options, as_json, output, report)


@_takes(*ROTOR, "formats", "units", "id_offset", "speeds")
def shake(
    source: Input,
    rank: Annotated[bool, Option("--rank", help="Rank the firing orders and crank arrangements.")] = False,
    output: Output = None,
    report: Report = None,
    as_json: AsJson = False,
    *,
    options: "Options",
) -> None:
    """Give the shaking forces of an engine or a linkage, by order."""
    from cadbal.commands.shake import shake

    def work(run: "Run") -> "Result":
        if output is None and options.keys() & {flag.keyword for flag in flags_named(EXPORT)}:
            run.notes.warn("Nothing was written. Give -o DIR for the loads.", code="nothing-written")
        return shake(run, rank)

    execute("shake", work, source, options, as_json, output, report)


@_takes("material", "density", "rpm", "accept", "method", "display")
def field(
    source: Input,
    output: Output = None,
    report: Report = None,
    as_json: AsJson = False,
    *,
    options: "Options",
) -> None:
    """Find corrections from measured vibration."""
    from cadbal.commands.field import field

    execute("field", field, source, options, as_json, output, report)


@_takes("rpm", "grade", "limit", "standard", "bearings", "display")
def tolerance(
    mass: Annotated[str, Option(metavar="KG", help="The whole rotor's mass.")],
    planes: Annotated[
        list[str] | None, Option("--plane", metavar="Z", help="A correction plane. Up to two.")
    ] = None,
    radii: Annotated[
        list[str] | None, Option("--radius", metavar="R", help="At which it is corrected. One, or one each.")
    ] = None,
    centre: Annotated[
        str | None, Option("--centre", "--center", metavar="Z", help="The centre of mass's position.")
    ] = None,
    as_json: AsJson = False,
    *,
    options: "Options",
) -> None:
    """Give the permissible unbalance from a mass and a speed."""
    from cadbal.commands.tolerance import tolerance, tolerance_job

    with guarded("tolerance", "", as_json):
        job = tolerance_job(mass, planes or (), radii or (), centre)
    execute("tolerance", tolerance, job, options, as_json)


@_takes("material", "density", "unit", "include", "axis", "bearings", "rpm", "grade")
def init(
    model: Annotated[Path, Argument(metavar="MODEL", help="A CAD or mesh file.")],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="By default, the model's name with .toml.")
    ] = None,
    piston: Annotated[Path | None, Option(metavar="FILE", help="The piston's model.")] = None,
    rod: Annotated[Path | None, Option(metavar="FILE", help="The connecting rod's model.")] = None,
    as_json: AsJson = False,
    *,
    options: "Options",
) -> None:
    """Write a commented job, filled in with what is recognised."""
    from cadbal.commands.init import init
    from cadbal.output.text import printable
    from cadbal.results.document import Document

    with guarded("init", str(model), as_json) as notes:
        job = init(model, options, output, piston, rod, notes)
    if as_json:
        document = Document.begin("init", str(model))
        document.files = {"job": str(job)}
        document.report(notes.findings)
        print(json.dumps(document.as_json(), indent=2))
    else:
        done = f"Wrote {job}. Check it, then run: cadbal balance {job} -o out"
        print(*warnings_in(notes), printable(done), sep="\n")


@app.command()
def ui(
    model: Annotated[Path | None, Argument(metavar="[MODEL]", help="A model or a job to open.")] = None,
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="By default, any free port.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the page's address.")] = False,
) -> None:
    """Do the whole job on a page in your browser, on this computer alone."""
    from cadbal.ui.server import listen, serve

    with guarded("ui", str(model or ""), False):
        listener = listen(port, model)
    serve(listener, model, not no_browser)


@app.command()
def plugins(as_json: AsJson = False) -> None:
    """List what is installed, and what failed to load."""
    from dataclasses import asdict

    from cadbal.commands.plugins import plugins as survey
    from cadbal.output.text import Table
    from cadbal.presentation.terminal import show_table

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
def freecad(
    mod: Annotated[
        Path | None, Option(metavar="DIR", help="FreeCAD's Mod folder. By default, it is looked for.")
    ] = None,
) -> None:
    """Install the FreeCAD add-on, and tell it where cadbal is."""
    from cadbal.commands.freecad import install
    from cadbal.output.text import printable

    with guarded("freecad", "", False) as notes:
        folders = install(mod, notes)
    lines = [*warnings_in(notes), *(f"Installed in {own}" for own in folders)]
    print(printable("\n".join([*lines, "Restart FreeCAD, and choose the cadbal workbench."])))


@app.command(hidden=True)
def serve() -> None:
    """Answer the FreeCAD add-on, on standard input and output."""
    from cadbal.cli.serving import serve

    serve()


@app.command()
def schema(kind: Annotated[str, Argument(metavar="job|result")]) -> None:
    """Print the JSON Schema of a job or a result."""
    from cadbal.commands.schema import json_schema

    with guarded("schema", kind, False):
        text = json.dumps(json_schema(kind), indent=2)
    print(text)

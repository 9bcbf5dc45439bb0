"""The flags that override a job, declared once and attached to each command that takes them."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Option

# option name: its type, flag, metavar and help
_FLAGS: dict[str, tuple[type, str, str, str]] = {
    "job": (Path, "--job", "FILE", "Take the other settings from this job."),
    "material": (str, "--material", "NAME", "The material of every body, such as steel or aluminium."),
    "density": (str, "--density", "KG/M3", "The density of every body."),
    "unit": (str, "--unit", "UNIT", "The unit of a file that declares none, such as mm, m or in."),
    "include": (
        list[str],
        "--include",
        "N_OR_NAME",
        "A body that turns, by number, name or glob. Repeatable.",
    ),
    "shaft": (str, "--shaft", "N_OR_NAME", "A body on the shaft to judge, where the machine has several."),
    "axis": (str, "--axis", "x|y|z", "Spin about this axis of the model, through its origin."),
    "bearings": (tuple[str, str], "--bearings", "A B", "The bearings' positions along the axis."),
    "rpm": (str, "--rpm", "RPM", "The highest service speed."),
    "grade": (str, "--grade", "G", "The ISO 21940-11 grade, such as 6.3 or G2.5."),
    "limit": (str, "--limit", "G·MM", "The permissible unbalance of the whole rotor, in place of a grade."),
    "slabs": (int, "--slabs", "N", "Report N equal slabs. By default they follow the part's steps."),
    "planes": (list[str], "--plane", "Z", "A correction plane. Repeatable. By default cadbal chooses."),
    "method": (str, "--method", "NAME", "auto, reshape, sector, drill, mill, plug or weights."),
    "max_radius": (str, "--max-radius", "R", "How far out weights may reach. By default, the part's radius."),
    "release": (list[str], "--release", "NAME", "A protected place that may be worked. Repeatable."),
    "formats": (list[str], "--format", "NAME", "calculix, abaqus, nastran, ansys, vtu or csv. Repeatable."),
    "units": (str, "--units", "SYSTEM", "The loads' units: mm-t-s, si or in-lbf-s."),
    "mesh": (str, "--mesh", "auto|FILE", "Put the loads on a mesh: gmsh's, or your own."),
    "solve": (bool, "--solve", "", "Run the spin deck in CalculiX, for its reactions and its stress."),
    "id_offset": (int, "--id-offset", "N", "Number the reference nodes from N + 1."),
    "angles": (
        list[str],
        "--angle",
        "DEG",
        "A shaft angle for the crank case, or worst, or cycle. Repeatable.",
    ),
}
ROTOR = (
    "job",
    "material",
    "density",
    "unit",
    "include",
    "shaft",
    "axis",
    "bearings",
    "rpm",
    "grade",
    "limit",
    "slabs",
)
CORRECTION = ("planes", "method", "max_radius", "release")
EXPORT = ("formats", "units", "mesh", "id_offset", "angles", "solve")

AsJson = Annotated[bool, Option("--json", help="Print the result as one JSON document.")]
Report = Annotated[Path | None, Option("--report", metavar="FILE", help="Also write an HTML report.")]


def with_flags(*names: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these flags. It receives those that were set as its `options`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**values: object) -> None:
            given = {name: values.pop(name) for name in names}
            options = {
                name: str(value) if isinstance(value, Path) else value
                for name, value in given.items()
                if value not in (None, [], (), (None, None))
            }
            for word in ("worst", "cycle"):
                if options.get("angles") == [word]:
                    options["angles"] = word
            command(options=options, **values)

        own = [
            parameter
            for name, parameter in inspect.signature(command).parameters.items()
            if name != "options"
        ]
        flags = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=Annotated[kind | None, Option(flag, metavar=metavar, help=text)],
            )
            for name in names
            for kind, flag, metavar, text in [_FLAGS[name]]
        ]
        run.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *flags)}
        return run

    return decorate

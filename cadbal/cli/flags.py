"""Attaching the flags of job keys to the commands that take them."""

import functools
import inspect
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from cadbal.job.keys import Flag

# As names of flags, these stand for all the flags of their tables.
ROTOR = ("job", "model", "rotor", "display")
CORRECTION = ("plane", "correction")
EXPORT = ("loads",)

AsJson = Annotated[bool, Option("--json", help="Print the result as one JSON document.")]
Report = Annotated[Path | None, Option("--report", metavar="FILE", help="Also write an HTML report.")]


def _is_position(word: str) -> bool:
    """A number with perhaps a unit, and not the input that may follow the last one."""
    return bool(re.fullmatch(r"[-+−]?[\d.][\d.,/ eE+-]*[a-zA-Z\"']{0,6},?", word)) and not (
        Path(word).exists() or re.search(r"\.[a-zA-Z]", word)
    )


def with_bearings_spread(words: Sequence[str]) -> list[str]:
    """`--bearings A B C` as the flag three times, since the parser wants a fixed count of values."""
    spread, taken = list[str](), None
    for index, word in enumerate(words):
        if word == "--":
            return [*spread, *words[index:]]
        if word == "--bearings" or word.startswith("--bearings="):
            spread = [earlier for earlier in spread if not earlier.startswith("--bearings=")]
            taken, word = 0, word.partition("=")[2]
            if not word:
                spread += ["--bearings"] * (index == len(words) - 1)
                continue
        if taken is not None and (not taken or _is_position(word) or (taken < 2 and word.isdecimal())):
            listed = word.split(",") if word.count(",") > 1 else [word.rstrip(",")]
            spread, taken = [*spread, *(f"--bearings={one}" for one in listed)], taken + len(listed)
        else:
            spread, taken = [*spread, word], None
    return spread


def flags_named(names: Collection[str]) -> list["Flag"]:
    """Those whose keywords or tables are among the `names`."""
    from cadbal.job.keys import Flag
    from cadbal.job.schema import flags

    job = Flag("FILE", "Take the other settings from this job.", name="--job", keyword="job")
    every = {"job": job} | flags()
    return [flag for key, flag in every.items() if flag.keyword in names or key.partition(".")[0] in names]


def with_flags(command: Callable[..., None], flags: Sequence["Flag"]) -> Callable[..., None]:
    """The command with these flags. It receives those that were set as its `options`."""

    @functools.wraps(command)
    def run(**values: object) -> None:
        given = {flag.keyword: values.pop(flag.keyword) for flag in flags}
        options = {name: value for name, value in given.items() if value not in (None, [], (), (None, None))}
        for word in ("worst", "cycle"):
            if options.get("angles") == [word]:
                options["angles"] = word
        command(options=options, **values)

    own = [
        parameter for name, parameter in inspect.signature(command).parameters.items() if name != "options"
    ]
    own += [
        inspect.Parameter(
            flag.keyword,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[flag.kind | None, Option(flag.name, metavar=flag.metavar, help=flag.help)],
        )
        for flag in flags
    ]
    run.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in own}
    return run

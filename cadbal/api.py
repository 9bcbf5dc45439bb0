"""The Python interface. Each function takes a path, a job as a mapping, or a CadQuery or build123d object."""

import os
from pathlib import Path
from typing import Any, Unpack

from cadbal.errors import CadbalError
from cadbal.job.request import Options, make_request
from cadbal.notes import Notes
from cadbal.result import Result
from cadbal.workflow import examine

Folder = str | os.PathLike[str]


def inspect(source: Any, **options: Unpack[Options]) -> Result:
    """Bodies, mass properties, the axis, journals, crankpins and slabs."""
    notes = Notes()
    return examine.inspect(make_request(source, options, notes), notes)


def check(source: Any, **options: Unpack[Options]) -> Result:
    """The verdict on a part as it is."""
    notes = Notes()
    return examine.check(make_request(source, options, notes), notes)


def balance(source: Any, output: Folder | None = None, **options: Unpack[Options]) -> Result:
    """Correct a part and verify it. Files are kept only where `output` names a folder."""
    from cadbal.workflow.balance import balance

    notes = Notes()
    return balance(make_request(source, options, notes), notes, None if output is None else Path(output))


def loads(source: Any, output: Folder, **options: Unpack[Options]) -> Result:
    """Export FEA loads for a part as it is."""
    notes = Notes()
    return examine.loads(make_request(source, options, notes), notes, Path(output))


def shake(
    source: Any, output: Folder | None = None, *, rank: bool = False, **options: Unpack[Options]
) -> Result:
    """Shaking forces and couples by order. `rank` compares the crank's possible arrangements."""
    notes = Notes()
    return examine.shake(
        make_request(source, options, notes), notes, rank, None if output is None else Path(output)
    )


def field(source: Any, output: Folder | None = None, **options: Unpack[Options]) -> Result:
    """Corrections from measured vibration."""
    from cadbal.workflow.field import field

    notes = Notes()
    return field(make_request(source, options, notes), notes, None if output is None else Path(output))


def assert_balanced(source: Any, **options: Unpack[Options]) -> Result:
    """For a design's own tests: raise AssertionError, with the figures, unless the part passes."""
    __tracebackhide__ = True
    from cadbal.output.tables import tables, verdict

    result = check(source, **options)
    if result.status is None:
        raise CadbalError("assert_balanced needs a tolerance: give rpm and grade, or limit.")
    if result.status != "pass":
        table = tables(result, False)[0]
        rows = [
            "  ".join(f"{text:>22}" for text in row)
            for row in ([table.title, *table.columns[1:]], *table.rows)
        ]
        raise AssertionError("\n".join([": ".join(verdict(result)), *rows, *result.warnings]))
    return result

"""The Python interface. Each function takes a path, a job as a mapping, or a CadQuery or build123d object."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Unpack

from cadbal.commands.balance import balance as _balance
from cadbal.commands.check import check as _check
from cadbal.commands.field import field as _field
from cadbal.commands.inspect import inspect as _inspect
from cadbal.commands.loads import loads as _loads
from cadbal.commands.run import Run
from cadbal.commands.shake import shake as _shake
from cadbal.commands.tolerance import tolerance as _tolerance
from cadbal.commands.tolerance import tolerance_job
from cadbal.errors import CadbalError
from cadbal.job.request import Live, Options, Quantity
from cadbal.job.tuning import least_of, parameters_of
from cadbal.notes import Notes
from cadbal.output.brief import verdict
from cadbal.output.rotor_tables import unbalance_table
from cadbal.output.wording import Wording
from cadbal.result import Result

Folder = str | os.PathLike[str]


def inspect(source: object, **options: Unpack[Options]) -> Result:
    """Bodies, mass properties, the axis, journals, crankpins and slabs."""
    return _inspect(Run("inspect", source, options))


def check(source: object, **options: Unpack[Options]) -> Result:
    """The verdict on a part as it is."""
    return _check(Run("check", source, options))


def balance(source: object, output: Folder | None = None, **options: Unpack[Options]) -> Result:
    """Correct a part and verify it. Files are kept only where `output` names a folder."""
    with Run("balance", source, options, folder=output) as run:
        return _balance(run)


def tune(
    design: Callable[..., object] | str | os.PathLike[str],
    vary: Mapping[str, Sequence[Quantity] | str],
    output: Folder | None = None,
    *,
    step: Quantity | Mapping[str, Quantity] | None = None,
    values: Mapping[str, object] | None = None,
    minimise: str = "change",
    part: str | None = None,
    progress: Callable[[str], object] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Find the values that balance a CadQuery or build123d function, or a script, within the ranges `vary`.

    `values` replace the design's own, and `part` names a script's variable. With parameters to spare it will
    `minimise` the "change", the "mass" or the "inertia". `progress` is given a line for each rebuild.
    """
    from cadbal.commands.tune import Wanted, design_of
    from cadbal.commands.tune import tune as _tune

    wanted, notes = Wanted(parameters_of(vary, step), least_of(minimise), values or {}, progress), Notes()
    with (
        design_of(design, part, notes) as built,
        Run("tune", Live(built, built.name), options, notes, output) as run,
    ):
        return _tune(run, built, wanted)


def loads(source: object, output: Folder, **options: Unpack[Options]) -> Result:
    """Export FEA loads for a part as it is."""
    with Run("loads", source, options, folder=output) as run:
        return _loads(run)


def shake(
    source: object, output: Folder | None = None, *, rank: bool = False, **options: Unpack[Options]
) -> Result:
    """Shaking forces and couples by order. `rank` compares the crank's possible arrangements."""
    with Run("shake", source, options, folder=output) as run:
        return _shake(run, rank)


def field(source: object, output: Folder | None = None, **options: Unpack[Options]) -> Result:
    """Corrections from measured vibration."""
    with Run("field", source, options, folder=output) as run:
        return _field(run)


def tolerance(
    mass: Quantity,
    *,
    radius: Quantity | Sequence[Quantity] = (),
    centre: Quantity | None = None,
    **options: Unpack[Options],
) -> Result:
    """The permissible unbalance of a rotor of this mass. `radius` is that of its planes, or one for each."""
    radii = [radius] if isinstance(radius, str | int | float) else radius
    job = tolerance_job(mass, options.pop("planes", None) or (), radii, centre)
    return _tolerance(Run("tolerance", job, options))


def assert_balanced(source: object, **options: Unpack[Options]) -> Result:
    """For a design's own tests: raise AssertionError, with the figures, unless the part passes."""
    __tracebackhide__ = True
    result = check(source, **options)
    if result.status is None:
        raise CadbalError(
            "assert_balanced needs a tolerance: give rpm and grade, or limit.", code="needs-tolerance"
        )
    if result.status != "pass":
        wording = Wording.of(result)
        (table,) = unbalance_table(result, wording)
        rows = [
            "  ".join(f"{text:>22}" for text in row)
            for row in ([table.title, *table.columns[1:]], *table.rows)
        ]
        raise AssertionError("\n".join([": ".join(verdict(result, wording)), *rows, *result.warnings]))
    return result

"""Every analysis, in the order in which a result is shown."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from cadbal.analyses import made_parts
from cadbal.analyses.study import Analysis, Study
from cadbal.output import machine_tables, made_tables, plots, rotor_tables, tuning_tables
from cadbal.output.text import Table
from cadbal.results.describe import plane_limits_of


def _in_two_lengths(tables: Callable[..., Iterable[Table]]) -> dict[str, Any]:
    return {"tables": partial(tables, full=False), "details": partial(tables, full=True)}


ANALYSES = (
    Analysis("tuning", tables=tuning_tables.parameter_tables),
    Analysis("before", tables=rotor_tables.unbalance_table, plots=plots.unbalance_plots),
    Analysis("machine", **_in_two_lengths(machine_tables.mechanism_tables)),
    Analysis("corrections", tables=rotor_tables.operations_table),
    Analysis("grade_limits", tables=made_tables.grades_table),
    Analysis(
        "plane_limits",
        applies=lambda study: study.is_judged,
        work=lambda study: plane_limits_of(study.document, study.rotor, study.job.planes, study.notes),
        tables=made_tables.limit_tables,
    ),
    Analysis("causes", **_in_two_lengths(rotor_tables.causes_table)),
    Analysis("review", **_in_two_lengths(rotor_tables.review_tables)),
    Analysis("whole_runout_mm", applies=lambda study: study.is_judged, work=made_parts.runout_of),
    Analysis(
        "scatter",
        applies=lambda study: study.is_judged and study.job.scatter,
        work=made_parts.scatter_of,
        tables=made_tables.scatter_tables,
    ),
    Analysis(
        "flexibility",
        applies=made_parts.needs_flexibility,
        work=made_parts.flexibility_of,
        bears_on_verdict=True,
        details=made_tables.critical_speeds_table,
    ),
    Analysis("solution_count", tables=machine_tables.solution_tables),
    Analysis("orders", **_in_two_lengths(machine_tables.shaking_tables), plots=plots.shaking_plots),
    Analysis("field", tables=machine_tables.field_tables),
    Analysis("locomotive", "Locomotive"),
    Analysis("linkage", "Linkage"),
    Analysis("mounts", "On its mounts", plots=plots.mounts_plots),
    Analysis("mesh", "FE mesh"),
    Analysis("solved", tables=machine_tables.solved_tables),
    Analysis("baseline", "Against the earlier result"),
    Analysis("evaluations", details=tuning_tables.rebuilds_table),
    Analysis("workshop", details=made_tables.workshop_table),
    Analysis("model", **_in_two_lengths(rotor_tables.part_tables)),
)


def analyse(study: Study, for_verdict: bool) -> None:
    """Fill in the sections of those that apply: either those that bear on the verdict, or the rest."""
    for own in ANALYSES:
        is_due = own.bears_on_verdict == for_verdict and own.applies(study)
        if own.work and is_due and (section := own.work(study)) is not None:
            setattr(study.document, own.section, section)

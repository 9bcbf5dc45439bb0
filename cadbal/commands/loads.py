"""`cadbal loads`: FEA loads for the model as it is."""

from cadbal.commands.exporting import draft_loads, require_exporters
from cadbal.commands.judging import judge_as_drawn
from cadbal.commands.run import Run
from cadbal.commands.shake import shake
from cadbal.result import Result
from cadbal.results.describe_running import describe_running


def loads(run: Run) -> Result:
    """Exporting an unbalanced part's loads is no failure, so its verdict stays inside `before`."""
    require_exporters(run)
    if run.job.linkage:
        run.document.command = "shake"
        return shake(run)
    run.job.rotor.speed("Loads")
    rotor = run.rotor()
    judge_as_drawn(run, rotor, "loads")
    describe_running(run.document, rotor, run.notes)
    draft_loads(run, rotor)
    return run.finish(rotor.bodies)

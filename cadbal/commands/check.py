"""`cadbal check`, on one part. `batch` runs it on many."""

from cadbal.analyses.catalogue import analyse
from cadbal.commands.judging import judge_as_drawn, judge_other_shafts
from cadbal.commands.run import Run
from cadbal.phrases import Phrase
from cadbal.result import Result
from cadbal.results.describe import (
    describe_card,
    describe_slabs,
)


def check(run: Run, with_slabs: bool = False) -> Result:
    """The verdict on the part as it is. Slabs take time, so they come only on request."""
    rotor = run.rotor()
    judge_as_drawn(run, rotor, "verdict")
    judge_other_shafts(run, rotor)
    if rotor.tolerance.name is None:
        run.notes.warn(
            Phrase(
                "No tolerance was given, so there is no verdict. Give {rotor.rpm rotor.grade}, or "
                "{rotor.limit}."
            ),
            code="no-tolerance",
        )
    analyse(run.study(rotor), for_verdict=False)
    describe_card(run.document, rotor)
    if with_slabs or rotor.slab_count:
        describe_slabs(run.document, rotor)
    return run.finish(rotor.bodies)

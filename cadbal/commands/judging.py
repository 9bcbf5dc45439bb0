"""The step that every command shares: putting a rotor's verdict, or its question, into the result."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cadbal.analyses.catalogue import analyse
from cadbal.commands.run import Run
from cadbal.findings import Finding, Purpose
from cadbal.phrases import Remedy
from cadbal.results.describe import describe_before
from cadbal.results.unbalance import RotorState
from cadbal.rotor.doubts import own_doubts
from cadbal.rotor.remarks import say_conventions
from cadbal.rotor.rotor import Rotor
from cadbal.rotor.verdict import verdict

if TYPE_CHECKING:
    from cadbal.geometry.model import Body


def _ask(run: Run, rotor: Rotor, findings: Sequence[Finding], purpose: Purpose) -> None:
    found = verdict(rotor, findings, purpose)
    if found.question:
        run.notes.ask(found.question)
    if purpose == "verdict":
        say_conventions(rotor, run.notes)
    run.document.status = "inconclusive" if run.notes.question else found.status


def judge_as_drawn(run: Run, rotor: Rotor, purpose: Purpose) -> None:
    """Describe it, with its verdict, and ask whatever could change what it is wanted for."""
    analyse(run.study(rotor), for_verdict=True)
    # Only the corrected rotor shows whether its own doubts matter to a correction.
    standing, own = list(run.notes.findings), own_doubts(rotor, rotor.bodies, rotor)
    describe_before(run.document, rotor, standing + own)
    if (
        purpose == "correction"
        and rotor.tolerance.name
        and (asked := verdict(rotor, standing + own).question)
    ):
        run.notes.ask(asked)
    _ask(run, rotor, standing if purpose == "correction" else standing + own, purpose)


def judge_other_shafts(run: Run, rotor: Rotor) -> None:
    """Give each a line of its own. The result's status stays that of the judged shaft."""
    if (machine := run.document.machine) and machine.other_shafts:
        from cadbal.rotor.other_shafts import other_shafts

        for line, shaft in zip(machine.other_shafts, other_shafts(rotor, run.job.rotor)):
            line.add_judgement(shaft)
            if line.status == "fail":
                run.notes.warn(
                    "The shaft '{name}' (body {number}) is at {times:.3g} times its own limit, "
                    "which this verdict does not cover. "
                    "If it is unbalanced on purpose, give {remedy}.",
                    code="other-shaft-fails",
                    bodies=line.bodies,
                    name=machine.bodies[line.shaft - 1].name,
                    number=line.shaft,
                    times=line.times_limit,
                    remedy=Remedy({"link": [{"bodies": [line.shaft], "target": None}]}),
                )


def judge_corrected(run: Run, drawn: Rotor, rotor: Rotor, bodies: Sequence[Body]) -> bool:
    """Whether it has a sure answer. If not, nothing that could be made is left in the result or its files."""
    findings = [*run.notes.findings, *own_doubts(rotor, bodies, drawn, len(run.job.planes) == 1)]
    _ask(run, rotor, findings, "verdict" if rotor.tolerance.name else "correction")
    if run.notes.question:
        run.discard_drafts()
    else:
        run.document.after = RotorState.of(rotor, run.document.status)
    return not run.notes.question

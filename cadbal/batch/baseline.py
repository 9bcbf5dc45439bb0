"""Comparing results with earlier ones, to catch the revision that made a part worse."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from cadbal.errors import CadbalError
from cadbal.findings import Finding
from cadbal.job.text import read_text
from cadbal.notes import Notes
from cadbal.phrases import Phrase
from cadbal.result import Result
from cadbal.results.unbalance import Baseline, BearingUnbalance, Unbalance

_NOTICEABLE = 0.02  # of the earlier figure, or of the limit if that is greater


def read_baseline(path: Path, notes: Notes) -> list[Result]:
    """One result or many, as `--json` printed them."""
    with suppress(ValueError, KeyError, TypeError, AttributeError):
        document = json.loads(read_text(path, notes, 2**30))
        results = [Result(data) for data in document.get("results", [document])]
        if document["schema"] == 1 and all(result.input for result in results):
            return results
    raise CadbalError(
        f"{path}: this is not a result of cadbal's. Make one with `cadbal check --json`.", code="not-a-result"
    )


def _planes(result: Result) -> list[Unbalance]:
    state = result.after or result.before
    return [state, *state.bearings] if state else []


def _growth(new: Unbalance, old: Unbalance) -> float:
    slack = _NOTICEABLE * max(old.unbalance_g_mm, new.permissible_g_mm or 0) + 1e-6
    return new.unbalance_g_mm - old.unbalance_g_mm - new.uncertainty_g_mm - old.uncertainty_g_mm - slack


def _comparison(now: Result, earlier: Result) -> Baseline:
    new, old = max(zip(_planes(now), _planes(earlier)), key=lambda pair: _growth(*pair))
    worse = _growth(new, old) > 0 or (earlier.status == "pass" and now.status in ("fail", "inconclusive"))
    where = (
        Phrase("at the bearing at {position:g mm}", position=new.position_mm)
        if isinstance(new, BearingUnbalance)
        else "static"
    )
    figures = Phrase(
        "{earlier:.4g (g·mm)} → {now:.4g g·mm} {where}",
        earlier=old.unbalance_g_mm,
        now=new.unbalance_g_mm,
        where=where,
    )
    return Baseline(
        worse=worse,
        earlier_status=earlier.status,
        earlier_g_mm=old.unbalance_g_mm,
        now_g_mm=new.unbalance_g_mm,
        message=("Worse" if worse else "No worse") + " than before: " + figures + ".",
    )


def compared(result: Result, earlier: Sequence[Result], alone: bool) -> Result:
    """With its `baseline`. It is matched by path, else by a unique file name, or if each side is `alone`."""
    if not _planes(result):
        return result
    path = PureWindowsPath(result.input)
    same = [old for old in earlier if PureWindowsPath(old.input) == path][:1]
    same = same or [old for old in earlier if PureWindowsPath(old.input).name == path.name or alone]
    document = result.document.model_copy()
    if len(same) == 1 and _planes(same[0]):
        document.baseline = _comparison(result, same[0])
    else:
        document.report(
            [Finding("no-baseline", "warning", Phrase("The earlier result has no figures for this part."))]
        )
    return Result.of(document)

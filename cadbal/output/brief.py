"""What a reader needs first: the verdict, its cause, what to do, and what could overturn it.

The terminal, the report and the page all open with this.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from cadbal.output.wording import MOST_IN_GRAMS, Wording, number
from cadbal.phrases import Phrase
from cadbal.results.corrections import WorkshopOperation
from cadbal.results.document import Sections
from cadbal.results.scatter import rate_in_words
from cadbal.results.unbalance import RotorState
from cadbal.units import significant

_JUDGING = ("check", "balance", "tune")
_NO_MASS = 1e-12  # kg
_FINEST_GRADE = 0.01  # mm/s; a fortieth of the standard's finest
_MOST_CAUSES = 2
_MAIN_SHARE = 0.5  # of all the causes: those that are named must make at least this


@dataclass(frozen=True)
class Verdict:
    """The `word` is about the `subject`, and the `line` explains it."""

    word: str
    subject: str
    line: str


@dataclass(frozen=True)
class Brief:
    """In the reader's units. A corrected part has two `verdicts`: the input's, and then its own."""

    verdicts: list[Verdict]
    cause: str
    action: str
    warnings: list[str]
    decisive: list[str]
    other_assumptions: list[str]


def _standing(result: Sections, state: RotorState | None) -> Iterator[str]:
    if result.tolerance:
        yield "against " + result.tolerance + (f" at {result.rpm:g} rpm" if result.rpm else "")
    if state and (share := state.utilisation) is not None:
        yield (
            f"{number(share, figures=3 if share > 1.1 else 4)} times the limit"
            if share > 1
            else f"{share:.1%} of the limit"
        )
    if state and (grade := state.grade_mm_s) is not None and (result.status or result.model):
        reached = number(significant(grade, 3))
        yield f"reaches G{reached}" if grade >= _FINEST_GRADE else f"better than G{_FINEST_GRADE}"
        if not state.bearings:
            yield "static unbalance only"


def verdict(result: Sections, wording: Wording) -> tuple[str, str]:
    """The result's own status as a word, and the line that explains it."""
    state = None if result.command == "shake" else result.after or result.before
    if result.command == "tolerance":
        return "DONE", f"at {result.rpm:g} rpm" if result.rpm else ""
    if result.question:
        return "INCONCLUSIVE", "the answer depends on the question below"
    parts = list(_standing(result, state))
    if (result.shortfall and result.status != "pass") or (result.tuning and not result.tuning.reached):
        parts.append("the target is out of reach")
    if failed := [check.check for check in result.review if not check.ok]:
        parts.append(f"the review fails: {', '.join(failed)}")
    if result.status == "pass" and result.workshop and result.workshop.within_tolerance is False:
        parts.append("workshop tolerances can use up the limit, so trim the made part on a balancing machine")
    if (flexibility := result.flexibility) and flexibility.speed_ratio and not flexibility.rigid:
        word = "not rigid" if flexibility.rigid is False else "perhaps not rigid"
        parts.append(f"{word}, at {flexibility.speed_ratio:.0%} of its first bending speed")
    if result.scatter and result.scatter.pass_rate is not None:
        parts.append(f"{rate_in_words(result.scatter.pass_rate)} of made parts pass")
    if result.status is None and result.command in _JUDGING and state:
        parts.append("no tolerance was given")
    if result.tuning:
        parts.append(f"with the values below, found in {result.evaluations} rebuilds")
        parts += ["read the warnings before you use them"] * bool(result.warnings and result.tuning.reached)
    return (result.status or "done").upper(), wording.say(Phrase.joined("; ", parts))


def _operations(result: Sections) -> list[WorkshopOperation]:
    return [
        op
        for correction in result.corrections
        for op in correction.operations
        if op.mass_kg is None or op.mass_kg > _NO_MASS
    ]


def _is_retuned(result: Sections) -> bool:
    return bool(result.tuning and any(own.value != own.start for own in result.tuning.parameters))


def _verdicts(result: Sections, wording: Wording) -> list[Verdict]:
    word, line = verdict(result, wording)
    before = result.before
    if result.error or not (before and result.after and (_operations(result) or _is_retuned(result))):
        return [Verdict(word, result.input, wording.say(result.error or line))]
    written = (result.files or {}).get("model")
    subject = ("tuned" if result.tuning else "corrected") + (f", as {written}" if written else "")
    if before.status is None:
        return [Verdict(word, f"{result.input}, {subject}", line)]
    standing = wording.say(Phrase.joined("; ", _standing(result, before)))
    return [
        Verdict(before.status.upper(), f"{result.input}, as it is", standing),
        Verdict(word, subject, line),
    ]


def _cause(result: Sections, wording: Wording) -> str:
    if not (result.causes and result.before) or result.before.status == "pass" or result.command == "shake":
        return ""
    causes = result.causes[:_MOST_CAUSES]
    # Some are things and some are statements, such as "a blade is missing", so each stands by itself.
    sizes = [
        f"{wording.amount(own.unbalance_g_mm, 'g·mm')} at {round(own.angle_deg, 1) % 360:g}°"
        for own in causes
    ]
    things = [wording.say(own.what) for own in causes]
    named = [f"{what[0].upper()}{what[1:]}: {size}." for what, size in zip(things, sizes)]
    if result.engine and any(own.kind == "bobweight" for own in result.causes):
        return "The crank's own metal does not cancel the bobweights that stand for its rods and pistons."
    if sum(own.share for own in causes) < _MAIN_SHARE:
        return f"There are several, and none stands out. This is the largest. {named[0]}"
    return " ".join(named) + " There are smaller causes too." * (len(result.causes) > len(causes))


def work_in_words(result: Sections, wording: Wording) -> str:
    """Such as "2 holes, which remove 7.8 g". It is empty where there is nothing to make."""
    if not (operations := _operations(result)):
        return ""
    kinds = Counter("weight" if op.kind == "mass" else op.kind.replace("-", " ") for op in operations)
    listed = " and ".join(f"{count} {kind}{'s' * (count > 1)}" for kind, count in kinds.items())
    masses = {"remove": sum(op.removed_kg for op in operations), "add": sum(op.added_kg for op in operations)}
    changes = [
        f"{verb}{'s' * (len(operations) == 1)} {wording.mass(mass, MOST_IN_GRAMS)}"
        for verb, mass in masses.items()
        if mass
    ]
    return f"{listed}, which {' and '.join(changes)}" if changes else listed


def _action(result: Sections, wording: Wording, to_balance: str) -> str:
    """A question and a shortfall say for themselves what to do."""
    work, before = work_in_words(result, wording), result.before
    if result.question:
        return wording.say(result.question)
    if before is None or result.command not in (*_JUDGING, "inspect"):
        return ""
    if not all(check.ok for check in result.review):
        return "Do not make this correction. The warnings say what the review found."
    if result.shortfall and result.status != "pass":
        return wording.say(result.shortfall.message)
    if work and result.status != "fail":
        drawing = (result.files or {}).get("drawing")
        added = [op for op in _operations(result) if op.added_kg]
        grown = " The added metal is one piece with the part." * (
            bool(added) and all(op.one_piece for op in added)
        )
        return f"Make {work}.{grown}" + f" Give {drawing} to the workshop." * bool(drawing)
    if work:
        return "This correction is not enough, so do not make it yet. The warnings say what it lacks."
    if _is_retuned(result) and result.status != "fail":
        return "Set the parameters to the values below."
    if result.status == "fail" and result.command in ("check", "inspect"):
        return f"Remove the cause in the design, or {to_balance} to find a correction."
    return "Nothing: it is within its limit as drawn." if result.status == "pass" else ""


def _bobweights(result: Sections, wording: Wording) -> list[str]:
    """A crank is balanced only for the bobweights that it was judged with."""
    if not (result.engine and result.model and result.status in ("pass", "fail")):
        return []
    masses = " or ".join(
        dict.fromkeys(wording.mass(own.mass_kg, MOST_IN_GRAMS) for own in result.engine.bobweights)
    )
    factor = f"{significant(100 * result.engine.balance_factor, 3):g}%"
    return [
        f"The verdict is for a bobweight of {masses} on each crankpin, which is a balance factor of {factor}."
    ]


def brief(result: Sections, wording: Wording, to_balance: str = "run `cadbal balance`") -> Brief:
    """Each of the result's findings stands in it once. `to_balance` is how its reader does so."""
    action = _action(result, wording, to_balance)
    said = (
        result.shortfall.message
        if result.shortfall and result.status != "pass" and all(own.ok for own in result.review)
        else None
    )
    assumed = [own for own in result.findings if own.severity == "assumption"]
    return Brief(
        _verdicts(result, wording),
        _cause(result, wording),
        action,
        [wording.say(own.text) for own in result.findings if own.severity == "warning" and own.text != said],
        [*_bobweights(result, wording), *(wording.say(own.text) for own in assumed if own.decisive)],
        [wording.say(own.text) for own in assumed if not own.decisive],
    )

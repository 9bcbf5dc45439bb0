"""Results as the page shows them: every sentence and figure is made here, and none in the browser."""

from dataclasses import asdict
from functools import cache

from cadbal.job.keys import Label
from cadbal.job.schema import keys_marked
from cadbal.output.brief import brief, work_in_words
from cadbal.output.controls import Fields
from cadbal.output.plots import BASE_LAYOUT
from cadbal.output.wording import Wording
from cadbal.phrases import listed, phrase_of
from cadbal.presentation.view import View
from cadbal.results.document import Sections
from cadbal.results.findings import JobChange
from cadbal.results.section import Json

_HOW_TO_USE_A_JOB = "The page has no field for {}, so save the job, add that there, and open the job."


@cache
def page_controls() -> Fields:
    """The keys that the page can set, with the names of their controls."""
    return Fields({key: own.text for key, own in keys_marked(Label).items()}, has_buttons=True)


def page_wording(result: Sections) -> Wording:
    """In the result's units."""
    return Wording.of(result, page_controls())


def in_question(result: Sections) -> list[int]:
    """The numbers of the bodies whose roles the question's answers set."""
    roles = (own.keys.get("model", {}).get("roles") or () for own in _answers(result))
    return sorted({int(number) for own in roles for number in own})


def _answers(result: Sections) -> list[JobChange]:
    return [own for finding in result.findings if finding.severity == "question" for own in finding.remedies]


def buttons(text: str | None) -> list[Json]:
    """For the answers to a question. Each sets its `keys` in the page's settings."""
    answers = (own for own in phrase_of(text or "").remedies if own.label and page_controls().is_button(own))
    return [{"label": own.label, "keys": own.tables} for own in answers]


def with_help(text: str, said: str) -> str:
    """What was `said` of a text, and how to follow any of its advice for which the page has no control."""
    remedies, labels = phrase_of(text).remedies, page_controls().labels
    lacking = {key.rpartition(".")[2]: None for own in remedies for key in own.keys if key not in labels}
    return f"{said} {_HOW_TO_USE_A_JOB.format(listed(lacking, 'or'))}" if lacking else said


def reading(result: Sections) -> Json:
    """The brief, the tables and the plots."""
    view = View(result, page_wording(result))
    first = asdict(brief(result, view.wording, "press Balance"))
    if advice := result.question or (result.shortfall and result.shortfall.message):
        first["action"] = with_help(advice, first["action"])
    if result.tolerance is None and result.command == "check" and not result.question:
        first["verdicts"][0] |= {"word": "NEXT", "line": "Type the speed and the grade, or a limit."}
    return first | {
        "is_question": bool(result.question),
        "answers": buttons(result.question),
        "in_question": in_question(result),
        "tables": [asdict(own) | {"numeric": own.numeric} for own in view.tables if own.place != "report"],
        "plots": [plot | {"layout": BASE_LAYOUT | plot["layout"]} for plot in view.plots],
    }


def running_gear(result: Sections) -> Json:
    """What stands in the engine's empty fields: the first cylinder's figures, and every bank's angle."""
    if result.engine is None:
        return {}
    wording, first = Wording(), result.engine.cylinders[0]
    banks = dict.fromkeys(f"{own.bank_angle_deg:.4g}" for own in result.engine.cylinders)
    return {
        "reciprocating_mass": wording.mass(first.reciprocating_mass_kg),
        "rotating_mass": wording.mass(first.rotating_mass_kg),
        "rod_length": wording.size(first.rod_length_mm, 2),
        "bank_angles": " ".join(banks),
    }


def comparison(result: Sections) -> Json:
    """This correction's row among the ways, and the others that would be sound."""
    wording, state = page_wording(result), result.after
    used = state.utilisation if state and result.corrections else None
    return {
        "word": (result.status or "done").upper(),
        "method": ", ".join(dict.fromkeys(own.method for own in result.corrections)),
        "work": work_in_words(result, wording) or "nothing was made",
        "left": "" if used is None else f"what remains is {used:.1%} of the limit",
        "others": [
            {
                "what": wording.say(own.what),
                "summary": wording.say(own.summary),
                "keys": {"method": own.method, **own.keys},
            }
            for own in result.alternatives
            if own.suffices and result.status != "fail"
        ],
    }

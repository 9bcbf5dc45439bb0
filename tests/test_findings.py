"""Findings are data: every one has a code, and each front end words it for its own reader."""

import ast
import json
import pickle
import re
import shutil

import pytest

import cadbal
from cadbal.job.display import Display
from cadbal.job.request import Options
from cadbal.job.schema import Job, flags
from cadbal.output.controls import Fields
from cadbal.output.wording import Wording
from cadbal.phrases import Answers, Phrase, Remedy
from cadbal.results.document import Document
from cadbal.results.section import with_parts
from cadbal.ui.answers import page_controls
from tests.manual.finding_codes import calls, fields, sites, template
from tests.manual.job_keys import table_in
from tests.support import SAMPLES, cli, findings

INCHES = Wording(Display(True, "oz", "oz·in"))


def is_job_key(path):
    from cadbal.correction.method import METHODS

    name, *rest = path.split(".")
    keys = table_in(Job.model_fields[name]).model_fields
    methods = ("drill", "mill", "sector", "weights") if name == "correction" else ()
    return rest[0] in keys or any(rest[0] in METHODS.load(own).settings.model_fields for own in methods)


def test_every_template_has_its_values_and_names_real_keys():
    checked = 0
    for where, call, _ in calls():
        if found := template(call):
            text, given = found
            assert isinstance(text, ast.Constant), (
                f"{where}: a user's braces would break a template that is not literal"
            )
            keys = [
                own.partition("=")[0] for name in fields(text.value) if "." in name for own in name.split()
            ]
            assert {name for name in fields(text.value) if "." not in name} == given, where
            assert all(map(is_job_key, keys)), where
            checked += 1
        elif call.args and isinstance(text := call.args[0], ast.Constant) and isinstance(text.value, str):
            assert not re.search(r"\{(rotor|model|loads|engine|correction|plane)\.", text.value), where
    assert checked > 300


def test_every_note_and_refusal_has_a_code():
    for where, call, _ in calls():
        name = ast.unparse(call.func)
        if name.endswith((".warn", ".assume", "CadbalError", "NoAxisError")):
            assert "code" in {own.arg for own in call.keywords}, where
    assert all(re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", own.code) for own in sites())


@pytest.mark.parametrize(
    ("phrase", "metric", "inch"),
    [
        (Phrase("from {a:g (mm)} to {b:g mm}", a=25.4, b=50.8), "from 25.4 to 50.8 mm", "from 1 to 2 in"),
        (Phrase("at {at:g mm}", at=[-12.7, 254]), "at -12.7, 254 mm", "at -0.5, 10 in"),
        (Phrase("Ø{d:(mm)}", d=19.05), "Ø19.05", "Ø0.75"),
        (Phrase("{u:.5g g·mm}", u=720.0779), "720.08 g·mm", "1 oz·in"),
        (Phrase("{m:g g} at {angle:g}°", m=28.3495, angle=90), "28.3495 g at 90°", "1 oz at 90°"),
        (
            Phrase("'{name}', {m:.4g kg}", name="R25.4 {x} 5 mm", m=4.5359),
            "'R25.4 {x} 5 mm', 4.536 kg",
            "'R25.4 {x} 5 mm', 10 lb",
        ),
    ],
)
def test_figures_are_converted_and_names_are_not(phrase, metric, inch):
    longer = pickle.loads(pickle.dumps("It is " + Phrase("{inner}", inner=phrase) + "."))
    assert (longer, INCHES.say(longer)) == (f"It is {metric}.", f"It is {inch}.")


def test_each_front_end_words_a_remedy_for_its_own_controls():
    advice = Phrase("Give {rotor.bearings}, {correction.method=auto} or {rotor.modulus}.")
    assert (
        advice
        == 'Give `bearings` under [rotor], `method = "auto"` under [correction] or `modulus` under [rotor].'
    )
    assert Wording().say(advice) == "Give --bearings, --method auto or `modulus` under [rotor]."
    assert (
        Wording(controls=page_controls()).say(advice)
        == "Give “Bearings”, “Method” as auto or `modulus` under [rotor] in a job file."
    )
    question = Phrase("Which?{answers}", answers=Answers((Remedy({"rotor.accept": ["a:b c"]}, "This"),)))
    assert Wording().say(question) == "Which? This: --accept 'a:b c'."
    assert Wording(controls=page_controls()).say(question) == "Which?"
    assert (
        Wording(controls=Fields({"rotor.accept": "Accepted"})).say(question)
        == "Which? This: “Accepted” as a:b c."
    )


def test_a_result_lists_its_findings_and_the_same_in_words():
    result = cadbal.check(SAMPLES / "pump-rotor.step", rpm=3000, grade=2.5, display="inch")
    (bearings,) = findings(result, "bearings-found")
    assert bearings["values"]["positions_mm"] == result["bearings_mm"] and bearings["decisive"]
    assert bearings["remedies"] == [{"label": "", "keys": {"rotor": {"bearings": None}}}]
    assert [own["text"] for own in result["findings"]] == result["warnings"] + result["assumptions"]
    assert cadbal.Result(json.loads(result.to_json())) == result
    sent = Document.model_validate(json.loads(json.dumps(result.document.as_json(with_parts))))
    assert sent.as_json() == result.data
    assert [INCHES.say(own.text) for own in sent.findings] == [
        INCHES.say(own.text) for own in result.findings
    ]


def test_an_error_is_a_finding_that_names_its_file_as_it_is(tmp_path):
    shutil.copy(SAMPLES / "pump-rotor.step", tmp_path)
    (tmp_path / "automotive.toml").write_text(
        '[model]\nfile = "pump-rotor.step"\n[correction]\nmethod = "auto"\nmax_depth = -1\n'
    )
    done = cli("balance", "automotive.toml", "--json", cwd=tmp_path)
    (error,) = json.loads(done.stdout)["findings"]
    assert (error["severity"], error["code"], error["values"]["key"]) == (
        "error",
        "not-positive",
        "max_depth",
    )
    assert error["text"].startswith("automotive.toml") and done.returncode == 2


def test_the_python_keywords_are_the_flags():
    assert set(Options.__annotations__) == {"job", *(flag.keyword for flag in flags().values())}

"""The reference of findings' codes, from the places in the source that report them."""

import ast
import string
from typing import NamedTuple

from cadbal import errors
from cadbal.correction.solve.candidates import NoPlace
from tests.support import ROOT

HEAD = """# Every finding's code

This page is generated from the program. [Findings and questions](../findings.md) explains
how to use the codes. A word in braces stands for a figure or a name. A code may have several
sentences, of which one is shown here.
"""
KINDS = {
    "doubt": (
        "Doubts",
        "Each is judged in every way that it may be, and becomes the question if the answer turns on it.",
    ),
    "warning": ("Warnings", "None of these can overturn a verdict."),
    "assumption": ("Assumptions", "These are defaults and conventions."),
    "error": ("Errors", "There is no result, and the exit status is 2."),
}
OWN_ARGUMENTS = {"code", "bodies", "doubt", "decisive"}


class Site(NamedTuple):
    where: str
    kind: str
    code: str
    text: str


def calls():
    for folder in ("cadbal", "plugins"):
        for path in sorted((ROOT / folder).rglob("*.py")):
            for scope in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(scope, ast.FunctionDef):
                    for node in ast.walk(scope):
                        if isinstance(node, ast.Call):
                            yield f"{path.relative_to(ROOT)}:{node.lineno}", node, scope


def template(call):
    """The literal text of a call that fills one in, with the names of its values."""
    given = {own.arg for own in call.keywords} - OWN_ARGUMENTS
    name = ast.unparse(call.func)
    is_phrase = name == "Phrase" or (
        given and "code" in {own.arg for own in call.keywords} and "absurd" not in name
    )
    return (call.args[0], given) if is_phrase and call.args and None not in given else None


def fields(text):
    return [name for _, name, _, _ in string.Formatter().parse(text) if name is not None]


def sentence(node, scope):
    """As far as the source shows it."""
    if isinstance(node, ast.Constant):
        return "".join(text + (f"{{{name}}}" if name else "") for text, name, _, _ in parsed(str(node.value)))
    if isinstance(node, ast.JoinedStr):
        return "".join(own.value if isinstance(own, ast.Constant) else "{…}" for own in node.values)
    if isinstance(node, ast.BinOp):
        return sentence(node.left, scope) + sentence(node.right, scope)
    if isinstance(node, ast.Call) and ast.unparse(node.func) == "Phrase":
        return sentence(node.args[0], scope)
    if isinstance(node, ast.Name) and scope:
        assigned = [
            own for own in ast.walk(scope) if isinstance(own, ast.Assign) and own.lineno < node.lineno
        ]
        earlier = [own for own in assigned if ast.unparse(own.targets[0]) == node.id]
        return sentence(max(earlier, key=lambda own: own.lineno).value, None) if earlier else "{…}"
    return "{…}"


def parsed(text):
    try:
        return list(string.Formatter().parse(text))
    except ValueError:
        return [(text, None, None, None)]


def sites():
    for where, call, scope in calls():
        name, keywords = ast.unparse(call.func), {own.arg: own.value for own in call.keywords}
        if name in ("Finding", "finding"):
            code, text = (
                call.args[0],
                call.args[2 if name == "Finding" else 1] if len(call.args) > 1 else None,
            )
            is_doubt = (
                "doubt" in keywords
                or (name == "finding" and len(call.args) > 2)
                or "question" in ast.unparse(call)
            )
        else:
            code, text = keywords.get("code"), call.args[0] if call.args else None
            is_doubt = "doubt" in keywords or "absurd" in name
        if isinstance(code, ast.Constant):
            is_error = name[0].isupper() and name != "Finding"
            is_assumed = "warn" not in name and (
                name.endswith(("assume", "say_reading")) or "severity" in keywords
            )
            kind = "error" if is_error else "doubt" if is_doubt else "assumption" if is_assumed else "warning"
            yield Site(where, kind, code.value, sentence(text, scope))
    for own in (errors.CadbalError, errors.BadValue, errors.UnsoundGeometry, errors.Untriangulated, NoPlace):
        yield Site("cadbal/errors.py", "error", own.code, own.__doc__.partition(". ")[0] + ".")
    yield Site("cadbal/notes.py", "warning", "plugin", "A plugin's own finding, to which it gave no code.")


def finding_codes():
    every, text = sorted(set(sites())), HEAD
    doubts = {own.code for own in every if own.kind == "doubt"}
    for kind, (title, meaning) in KINDS.items():
        text += f"\n## {title}\n\n{meaning}\n\n| code | says |\n|---|---|\n"
        own = [
            site
            for site in every
            if site.kind == kind and (kind in ("doubt", "error") or site.code not in doubts)
        ]
        for code in sorted({site.code for site in own}):
            said = max(
                (site.text for site in own if site.code == code),
                key=lambda text: ("{…}" not in text, len(text), text),
            )
            plain = " ".join(said.split()).replace("|", "\\|").replace("[", "\\[").replace("*", "\\*")
            text += f"| `{code}` | {plain} |\n"
    return text

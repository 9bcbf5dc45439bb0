"""The process that runs a user's script, so that a crash of the CAD kernel costs only that rebuild."""

import ast
import signal
import traceback
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NotRequired, TypedDict
from unittest.mock import MagicMock

from cadbal.errors import CadbalError, as_refusal, did_you_mean
from cadbal.geometry.brep.live import StoredParts, has_solid
from cadbal.notes import Notes
from cadbal.processes import serve
from cadbal.tuning.design import RebuildFailed, in_words, is_number, refusal_fails
from cadbal.tuning.quiet import QuietRun
from cadbal.tuning.script_files import FileKeeper

_VALUE = "__cadbal_value__"
_USUAL_NAMES = ("result", "assembly", "assy", "part")


class RebuildTask(TypedDict):
    """One rebuild. `names` are the parameters, `imports` is Python's path, and the part goes to `file`."""

    name: str
    script: Path
    text: str
    names: list[str]
    values: Mapping[str, object]
    part: str | None
    imports: list[str]
    file: Path


class Outcome(TypedDict):
    """It has the `parts`, or an `error` to raise. `part` is the variable that was taken.

    `written` has the files that Python opened to write.

    Ahead of it comes a pair for each parameter, with its name and the script's own value.
    """

    notes: Notes
    part: NotRequired[str | None]
    parts: NotRequired[StoredParts]
    error: NotRequired[CadbalError | RebuildFailed]


def assignments(module: ast.Module) -> Iterator[tuple[ast.stmt, str]]:
    """Each name that is set at the top level, with its statement."""
    for statement in module.body:
        targets = statement.targets if isinstance(statement, ast.Assign) else []
        if isinstance(statement, ast.AnnAssign) and statement.value:
            targets = [statement.target]
        for target in targets:
            for name in target.elts if isinstance(target, ast.Tuple | ast.List) else [target]:
                if isinstance(name, ast.Name):
                    yield statement, name.id


def _source(order: RebuildTask) -> ast.Module:
    """Each parameter is set again, straight after the script has set it."""
    module = ast.parse(order["text"])
    for statement, name in [own for own in assignments(module) if own[1] in order["names"]]:
        again = ast.parse(f"{name} = {_VALUE}({name!r}, {name})").body[0]
        module.body.insert(module.body.index(statement) + 1, again)
    return module


def _run(order: RebuildTask, notes: Notes, say: Callable[[object], None]) -> QuietRun:
    def value(name: str, own: Any) -> object:
        kind = int if isinstance(own, int) else float  # the parent may not know the value's own class
        say((name, kind(own) if is_number(own) else str(own)))
        return order["values"].get(name, own)

    run = QuietRun(order["script"], order["imports"], notes)
    name = "__cq_main__" if "__cq_main__" in order["text"] else "__main__"
    vars(run.main).update({_VALUE: value, "__name__": name})
    try:
        run.run(_source(order))
    except (Exception, SystemExit) as error:  # the user's own code
        if not isinstance(error, SystemExit) or error.code:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f"line {own.lineno}: " for own in frames if own.filename == str(order["script"])]
            reason = "".join([*lines[-1:], in_words(error)])
            if isinstance(error, ImportError):
                raise CadbalError(
                    f"{order['name']}: {reason}. Install it beside cadbal.", code="missing-module"
                ) from None
            raise RebuildFailed(reason) from None
    return run


def _is_solid(value: object) -> bool:
    return not isinstance(value, MagicMock | type) and has_solid(value)


def _shown(run: QuietRun) -> list[object]:
    distinct = {id(item): (item, name) for item, name in run.shown if _is_solid(item)}.values()
    return [{name: item} if isinstance(name, str) else item for item, name in distinct]


def _variable(order: RebuildTask, space: Mapping[str, object], notes: Notes) -> str:
    """The name of the one that holds the part."""
    if (part := order["part"]) is not None and part in space:
        return part
    solids = {name: own for name, own in space.items() if not name.startswith("_") and _is_solid(own)}
    if part is not None:
        raise CadbalError(
            "{order} has no variable '{part}'. {hint}",
            code="unknown-variable",
            order=order["name"],
            part=part,
            hint=did_you_mean(part, solids),
        )
    usual = [name for name in _USUAL_NAMES if name in solids or (name == "result" and name in space)]
    if not usual and len({id(own) for own in solids.values()}) != 1:
        raise CadbalError(
            f"{order['name']}: which is the part? Show it, name it `result`, or give --part"
            + (f" with one of {', '.join(solids)}." if solids else ". The script leaves no solid."),
            code="which-part",
        )
    part = (usual or list(solids))[0]
    notes.assume("The part is the script's `{part}`. --part names another.", code="part-chosen", part=part)
    return part


def _rebuild(keeper: FileKeeper, order: RebuildTask, say: Callable[[object], None]) -> Outcome:
    outcome = Outcome(notes=(notes := Notes()))
    keeper.begin(order["file"].parent, say)
    try:
        run = _run(order, notes, say)
        if run.shown and not order["part"]:
            item: object = _shown(run)
        else:
            outcome["part"] = part = _variable(order, vars(run.main), notes)
            item = vars(run.main)[part]
        with refusal_fails():
            outcome["parts"] = StoredParts.of(item, order["file"])
    except (CadbalError, RebuildFailed) as error:
        outcome["error"] = error
    except Exception as error:  # a fault of cadbal's own must not pass for a crash of the script
        outcome["error"] = as_refusal(error)
    return outcome


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then ends this

    serve(partial(_rebuild, FileKeeper()))

"""A script with top-level parameters, as CQ-editor runs one. It is changed in memory, and never on disk."""

import ast
import traceback
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from unittest.mock import MagicMock

from cadbal.errors import CadbalError, did_you_mean
from cadbal.geometry.brep.bodies import has_solid
from cadbal.job.text import read_text
from cadbal.notes import Notes
from cadbal.tuning.design import RebuildFailed, in_words
from cadbal.tuning.quiet import QuietRun

_MOST_BYTES = 5 * 2**20
_VALUE = "__cadbal_value__"
_USUAL_NAMES = ("result", "assembly", "assy", "part")


def _assignments(module: ast.Module) -> Iterator[tuple[ast.stmt, str]]:
    for statement in module.body:
        targets = statement.targets if isinstance(statement, ast.Assign) else []
        if isinstance(statement, ast.AnnAssign) and statement.value:
            targets = [statement.target]
        for target in targets:
            for name in target.elts if isinstance(target, ast.Tuple | ast.List) else [target]:
                if isinstance(name, ast.Name):
                    yield statement, name.id


def _is_solid(value: object) -> bool:
    return not isinstance(value, MagicMock | type) and has_solid(value)


class ScriptDesign:
    """The part is the variable `part` names, or else what the script shows, or else its `result`."""

    def __init__(self, path: Path, part: str | None, notes: Notes) -> None:
        if path.suffix.lower() != ".py":
            raise CadbalError(
                f"{path}: `tune` needs a CadQuery or build123d script, as a .py file. A model file has no "
                "parameters, so correct it with `cadbal balance`."
            )
        self.name, self._path, self._part, self._notes = str(path), path.resolve(), part, notes
        self.drawn: dict[str, object] = {}
        self._text = read_text(path, notes, _MOST_BYTES)
        try:
            compile(self._text, self.name, "exec")
        except (SyntaxError, ValueError, RecursionError) as error:
            line = f"line {error.lineno}: " if isinstance(error, SyntaxError) and error.lineno else ""
            raise CadbalError(f"{self.name}: {line}{getattr(error, 'msg', error)}.") from None
        self._names: Collection[str] = ()

    def needs(self, names: Collection[str]) -> Collection[str]:
        self._names, assigned = names, list(_assignments(ast.parse(self._text)))
        counts = Counter(name for _, name in assigned)
        for name in names:
            if not counts[name]:
                plain = [own for node, own in assigned if not isinstance(getattr(node, "value", 0), ast.Call)]
                near = did_you_mean(name, plain) if plain else ""
                raise CadbalError(
                    f"{self.name} does not set '{name}' at its top level, as in `{name} = 70`. {near}"
                )
            if counts[name] > 1:
                raise CadbalError(f"{self.name} sets '{name}' {counts[name]} times. A parameter is set once.")
        for statement, name in assigned:
            # In a = b = 5, the other name would keep the old value.
            if name in names and isinstance(statement, ast.Assign) and len(statement.targets) > 1:
                raise CadbalError(
                    f"{self.name}: give '{name}' a line of its own, in place of line {statement.lineno}."
                )
        return ()

    def _source(self) -> ast.Module:
        """Each parameter is set again, straight after the script has set it."""
        module = ast.parse(self._text)
        for statement, name in [own for own in _assignments(module) if own[1] in self._names]:
            again = ast.parse(f"{name} = {_VALUE}({name!r}, {name})").body[0]
            module.body.insert(module.body.index(statement) + 1, again)
        return module

    def build(self, values: Mapping[str, object]) -> object:
        def value(name: str, own: object) -> object:
            self.drawn.setdefault(name, own)
            return values.get(name, own)

        run = QuietRun(self._path, self._notes)
        space = vars(run.main)
        space |= {_VALUE: value, "__name__": "__cq_main__" if "__cq_main__" in self._text else "__main__"}
        try:
            run.run(self._source())
        except (Exception, SystemExit) as error:  # the user's own code
            if not isinstance(error, SystemExit) or error.code:
                frames = traceback.extract_tb(error.__traceback__)
                lines = [f"line {own.lineno}: " for own in frames if own.filename == str(self._path)]
                reason = "".join([*lines[-1:], in_words(error)])
                if isinstance(error, ImportError):
                    raise CadbalError(f"{self.name}: {reason}. Install it beside cadbal.") from None
                raise RebuildFailed(reason) from error
        return self._chosen(space, [own for own in run.shown if _is_solid(own[0])], bool(run.shown))

    def _chosen(self, space: Mapping[str, object], shown: list[tuple[object, object]], shows: bool) -> object:
        if shows and not self._part:
            distinct = {id(item): (item, name) for item, name in shown}.values()
            return [{name: item} if isinstance(name, str) else item for item, name in distinct]
        solids = {name: own for name, own in space.items() if not name.startswith("_") and _is_solid(own)}
        if self._part is None:
            usual = [name for name in _USUAL_NAMES if name in solids or (name == "result" and name in space)]
            if not usual and len({id(own) for own in solids.values()}) != 1:
                raise CadbalError(
                    f"{self.name}: which is the part? Show it, name it `result`, or give --part"
                    + (f" with one of {', '.join(solids)}." if solids else ". The script leaves no solid.")
                )
            self._part = (usual or list(solids))[0]
            self._notes.assume(f"The part is the script's `{self._part}`. --part names another.")
        if self._part not in space:
            raise CadbalError(
                f"{self.name} has no variable '{self._part}'. {did_you_mean(self._part, solids)}"
            )
        return space[self._part]

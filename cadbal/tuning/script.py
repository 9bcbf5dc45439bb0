"""A script with top-level parameters, as CQ-editor runs one. It is changed in memory, and never on disk."""

import ast
import re
import sys
import traceback
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from typing import Any
from unittest.mock import MagicMock

from cadbal.errors import CadbalError, did_you_mean
from cadbal.job.text import read_text
from cadbal.notes import Notes
from cadbal.tuning.design import RebuildFailed, in_words

_MOST_BYTES = 5 * 2**20
_VALUE, _SHOW = "__cadbal_value__", "__cadbal_show__"
_SHOWING = ("show_object", "show")
_EXPORTING = re.compile(r"export(_\w+|[A-Z]\w*)?|save")
_WRITERS = re.compile(r"Mesher|Export[A-Z]\w*|\w+_Writer")  # build123d's and OCP's, which `write`
_VIEWERS = re.compile(r"(ocp_vscode|yacv_server|jupyter_cadquery|cq_server|cadquery\.vis)\b")
# What CQ-editor gives a script, and what `import *` would bring from a viewer.
_IDLE = ("debug", "log", "rand_color", "show", "show_object", "show_all", "show_clear", "reset_show")
_IDLE_SETTINGS = ("set_port", "set_defaults", "Camera", "Collapse")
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


def _called(node: ast.AST) -> str:
    """The name of the function or the method, where it is a call."""
    called = node.func if isinstance(node, ast.Call) else None
    return str(getattr(called, "id", None) or getattr(called, "attr", ""))


class _Quiet(ast.NodeTransformer):
    """A rebuild must open no viewer, and must not write a trial part over the user's own exports."""

    def __init__(self, module: ast.Module) -> None:
        self.skipped: list[int] = []
        self._own = {node.name for node in ast.walk(module) if isinstance(node, ast.FunctionDef)}
        self._writers = {
            ast.unparse(target)
            for node in ast.walk(module)
            if isinstance(node, ast.Assign) and _WRITERS.fullmatch(_called(node.value))
            for target in node.targets
        }

    def _writes(self, call: ast.Call) -> bool:
        owner = call.func.value if isinstance(call.func, ast.Attribute) else call
        is_writer = ast.unparse(owner) in self._writers or _WRITERS.fullmatch(_called(owner))
        return bool(_called(call).lower() == "write" and is_writer)

    def visit_Call(self, call: ast.Call) -> ast.AST:
        self.generic_visit(call)
        called, name = call.func, _called(call)
        if isinstance(called, ast.Name) and name in _SHOWING:
            call.func = ast.Name(_SHOW, ast.Load())
        elif (_EXPORTING.fullmatch(name) and name not in self._own) or self._writes(call):
            self.skipped.append(call.lineno)
            # A method such as Workplane.export gives back its own object.
            return called.value if isinstance(called, ast.Attribute) else ast.Constant(None)
        return call

    def _idle(self, node: ast.Import | ast.ImportFrom, names: list[ast.alias]) -> list[ast.stmt]:
        bound = [own.asname or own.name.partition(".")[0] for own in names if own.name != "*"]
        return [ast.copy_location(ast.parse(f"{' = '.join([*bound, '_'])} = __cadbal_idle__").body[0], node)]

    def visit_ImportFrom(self, node: ast.ImportFrom) -> object:
        return self._idle(node, node.names) if _VIEWERS.match(node.module or "") else node

    def visit_Import(self, node: ast.Import) -> object:
        return (
            self._idle(node, node.names)
            if all(_VIEWERS.fullmatch(own.name) and "." not in own.name for own in node.names)
            else node
        )


def _stamps(folder: Path) -> set[tuple[str, int]]:
    """When each file in it was last written."""
    with suppress(OSError):
        return {(own.name, own.stat().st_mtime_ns) for own in folder.iterdir() if own.is_file()}
    return set()


def _is_solid(value: object) -> bool:
    from cadbal.geometry.brep.bodies import has_solid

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
        self._compiled(())

    def _compiled(self, names: Collection[str]) -> None:
        try:
            module = ast.parse(self._text, self.name)
            assigned = list(_assignments(module))
            self._counts = Counter(name for _, name in assigned)
            for statement, name in (own for own in assigned if own[1] in names):
                after = ast.parse(f"{name} = {_VALUE}({name!r}, {name})").body[0]
                module.body.insert(module.body.index(statement) + 1, after)
                statement_targets = statement.targets if isinstance(statement, ast.Assign) else []
                if len(statement_targets) > 1:  # in a = b = 5, the other name would keep the old value
                    raise CadbalError(
                        f"{self.name}: give '{name}' a line of its own, in place of line {statement.lineno}."
                    )
            quiet = _Quiet(module)
            self._code = compile(ast.fix_missing_locations(quiet.visit(module)), str(self._path), "exec")
        except (SyntaxError, ValueError, RecursionError) as error:
            line = f"line {error.lineno}: " if isinstance(error, SyntaxError) and error.lineno else ""
            raise CadbalError(f"{self.name}: {line}{getattr(error, 'msg', error)}.") from None
        if quiet.skipped:
            lines = ", ".join(map(str, sorted(set(quiet.skipped))))
            self._notes.assume(f"The script's exports were not run (line {lines}).")

    def needs(self, names: Collection[str]) -> Collection[str]:
        for name in names:
            if not self._counts[name]:
                raise CadbalError(
                    f"{self.name} does not set '{name}' at its top level, as in `{name} = 70`. "
                    + did_you_mean(name, self._counts) * bool(self._counts)
                )
            if self._counts[name] > 1:
                raise CadbalError(
                    f"{self.name} sets '{name}' {self._counts[name]} times. A parameter is set once."
                )
        self._compiled(names)
        return ()

    @contextmanager
    def _as_main(self) -> Iterator[None]:
        """In its own folder, beside the files that it reads and imports."""
        folder, kept = self._path.parent, (sys.argv, sys.path)
        sys.argv, sys.path, before = [str(self._path)], [str(folder), *sys.path], _stamps(folder)
        try:
            with chdir(folder):
                yield
        finally:
            sys.argv, sys.path = kept
            for name, _ in sorted(_stamps(folder) - before):
                self._notes.warn(
                    f"{name} was written while the script ran, and may hold a trial's values. Run the "
                    "script again once you have set the tuned ones."
                )

    def build(self, values: Mapping[str, object]) -> object:
        shown: list[tuple[object, object]] = []

        def value(name: str, own: object) -> object:
            self.drawn.setdefault(name, own)
            return values.get(name, own)

        def show(*items: object, name: object = None, names: Any = (), **_: object) -> None:
            if len(items) > 1 and isinstance(items[1], str):  # show_object(part, "name", options)
                items, name = items[:1], items[1]
            shown.extend(zip(items, [*(names or ()), *[name] * len(items)]))

        idle = MagicMock()
        space: dict[str, object] = dict.fromkeys([*_IDLE, *_IDLE_SETTINGS, "__cadbal_idle__"], idle)
        space |= {_VALUE: value, _SHOW: show, "__file__": str(self._path)}
        space["__name__"] = "__cq_main__" if "__cq_main__" in self._text else "__main__"
        try:
            with self._as_main():
                exec(self._code, space)
        except (Exception, SystemExit) as error:  # the user's own code
            if not isinstance(error, SystemExit) or error.code:
                frames = traceback.extract_tb(error.__traceback__)
                line = [frame.lineno for frame in frames if frame.filename == str(self._path)][-1]
                if isinstance(error, ImportError):
                    raise CadbalError(
                        f"{self.name}: line {line}: {in_words(error)}. Install it beside cadbal."
                    ) from None
                raise RebuildFailed(f"line {line}: {in_words(error)}") from error
        return self._chosen(space, [(item, name) for item, name in shown if _is_solid(item)], bool(shown))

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

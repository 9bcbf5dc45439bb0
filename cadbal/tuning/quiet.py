"""Running a user's script, and the modules beside it, with no viewer and no exports."""

import ast
import builtins
import inspect
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest.mock import MagicMock

from cadbal.notes import Notes

_SHOW = "__cadbal_show__"
_MUTED = "__cadbal_muted__"
_LIBRARIES = ("cadquery", "build123d")
_SHOWING = ("show_object", "show")
_EXPORTING = re.compile(r"export(_\w+|[A-Z]\w*)?|save")
_WRITERS = re.compile(r"Mesher|Export[A-Z]\w*|\w+_Writer")  # build123d's and OCP's, which `write`
_VIEWERS = re.compile(r"(ocp_vscode|yacv_server|jupyter_cadquery|cq_server|cadquery\.vis)\b")
# What CQ-editor gives a script, and what `import *` would bring from a viewer.
_IDLE = ("debug", "log", "rand_color", "show", "show_object", "show_all", "show_clear", "reset_show")
_IDLE_SETTINGS = ("set_port", "set_defaults", "Camera", "Collapse")


def _called(node: ast.AST) -> str:
    """The name of the function or the method, where it is a call."""
    called = node.func if isinstance(node, ast.Call) else None
    return str(getattr(called, "id", None) or getattr(called, "attr", ""))


def _muted(value: object) -> object:
    """A library's own export becomes idle. A flag of the same name stays as it is."""
    library = str(getattr(value, "__module__", "")).partition(".")[0]
    is_export = inspect.isroutine(value) and library in _LIBRARIES
    return (lambda *_, **__: getattr(value, "__self__", None)) if is_export else value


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
        name, writes, called = _called(call), self._writes(call), call.func
        self.generic_visit(call)
        if isinstance(called, ast.Name) and name in _SHOWING:
            call.func = ast.Name(_SHOW, ast.Load())
        elif (_EXPORTING.fullmatch(name) and name not in self._own) or writes:
            self.skipped.append(call.lineno)
            # A method such as Workplane.export gives back its own object.
            return called.value if isinstance(called, ast.Attribute) else ast.Constant(None)
        return call

    def _handed_on(self, node: ast.expr, name: str) -> ast.AST:
        """An export may be given another name, or passed to a function, and be called only then."""
        if not (_EXPORTING.fullmatch(name) and isinstance(getattr(node, "ctx", None), ast.Load)):
            return node
        return ast.Call(ast.Name(_MUTED, ast.Load()), [node], [])

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        return self._handed_on(node, node.attr)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return self._handed_on(node, node.id)

    def _idle(self, node: ast.Import | ast.ImportFrom, names: list[ast.alias]) -> list[ast.stmt]:
        bound = [own.asname or own.name.partition(".")[0] for own in names if own.name != "*"]
        return [ast.copy_location(ast.parse(f"{' = '.join([*bound, '_'])} = __cadbal_idle__").body[0], node)]

    def visit_ImportFrom(self, node: ast.ImportFrom) -> object:
        if _VIEWERS.match(node.module or ""):
            return self._idle(node, node.names)
        renamed = [own.asname for own in node.names if own.asname and _EXPORTING.fullmatch(own.name)]
        return [
            node,
            *(ast.copy_location(ast.parse(f"{own} = {_MUTED}({own})").body[0], node) for own in renamed),
        ]

    def visit_Import(self, node: ast.Import) -> object:
        return (
            self._idle(node, node.names)
            if all(_VIEWERS.fullmatch(own.name) and "." not in own.name for own in node.names)
            else node
        )


class QuietRun:
    """One run. `shown` gets each thing that is shown, with its name if it has one.

    It is also the importer of the modules in the script's folder, which are read afresh for each run.
    """

    def __init__(self, script: Path, imports: Sequence[str], notes: Notes) -> None:
        self._script, self._imports, self._notes = script, imports, notes
        self.shown: list[tuple[object, object]] = []
        self._imported: list[str] = []
        idle = dict.fromkeys([*_IDLE, *_IDLE_SETTINGS, "__cadbal_idle__"], MagicMock())
        self._builtins = vars(builtins) | idle | {_SHOW: self._show, _MUTED: _muted}
        self.main = ModuleType("__main__")
        vars(self.main).update(idle, __file__=str(script))  # scripts look for show_object in locals()

    def _show(self, *items: object, name: object = None, names: Any = (), **_: object) -> None:
        if len(items) > 1 and isinstance(items[1], str):  # show_object(part, "name", options)
            items, name = items[:1], items[1]
        self.shown += zip(items, [*(names or ()), *[name] * len(items)])

    def _execute(self, source: ast.Module, file: Path, module: ModuleType) -> None:
        quiet = _Quiet(source)
        code = compile(ast.fix_missing_locations(quiet.visit(source)), str(file), "exec")
        if quiet.skipped:
            lines = ", ".join(map(str, sorted(set(quiet.skipped))))
            self._notes.assume(
                "The exports were not run in {name}, line {lines}.",
                code="exports-skipped",
                name=file.name,
                lines=lines,
            )
        vars(module)["__builtins__"] = self._builtins
        exec(code, vars(module))

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        """For Python's import system."""
        if path is not None and name.partition(".")[0] not in self._imported:
            return None
        spec = PathFinder.find_spec(name, path or [str(self._script.parent)])
        if spec and spec.loader is None and path is None and not PathFinder.find_spec(name, sys.path[1:]):
            self._imported.append(name)  # a plain folder of modules
        if spec is None or not isinstance(spec.loader, SourceFileLoader) or name == "cadbal":
            return None
        self._imported.append(name)
        spec.loader = self  # type: ignore[assignment]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        """For Python's import system, which then makes a plain one."""

    def exec_module(self, module: ModuleType) -> None:
        """For Python's import system. What a module shows while it is imported is not the script's part."""
        file, count = Path(module.__file__ or ""), len(self.shown)
        self._execute(ast.parse(file.read_bytes(), str(file)), file, module)
        del self.shown[count:]

    @contextmanager
    def _as_main(self) -> Iterator[None]:
        folder, kept = self._script.parent, (sys.argv, sys.path, sys.meta_path, sys.modules["__main__"])
        sys.argv, sys.path = [str(self._script)], [str(folder), *self._imports]
        sys.meta_path, sys.modules["__main__"] = [self, *sys.meta_path], self.main
        try:
            with chdir(folder):
                yield
        finally:
            sys.argv, sys.path, sys.meta_path, sys.modules["__main__"] = kept
            for name in self._imported:
                sys.modules.pop(name, None)

    def run(self, source: ast.Module) -> None:
        """In its own folder, beside the files that it reads."""
        with self._as_main():
            self._execute(source, self._script, self.main)

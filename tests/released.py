"""The public surface, as data: each name with its members, and each function with its parameters."""

import importlib
import inspect

MODULES = ["cadbal", *(f"cadbal.sdk.{name}" for name in ("cad", "corrections", "exporters", "formats"))]


def _members(thing):
    if inspect.isfunction(thing):
        return [f"{n}:{name}" for n, name in enumerate(inspect.signature(thing).parameters)]
    if not (inspect.isclass(thing) and thing.__module__.startswith("cadbal")):
        return []
    own = [base for base in thing.__mro__ if base.__module__.startswith("cadbal")]
    names = {name for base in own for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def surface():
    modules = map(importlib.import_module, MODULES)
    return {f"{m.__name__}.{name}": _members(getattr(m, name)) for m in modules for name in m.__all__}

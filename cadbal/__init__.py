"""Balance rotors and crankshafts from their CAD models."""

from importlib import import_module
from typing import TYPE_CHECKING

from cadbal.version import __version__ as __version__

if TYPE_CHECKING:
    from cadbal.api import assert_balanced, balance, check, field, inspect, loads, shake, tolerance, tune
    from cadbal.errors import CadbalError
    from cadbal.result import Result

__all__ = [
    "CadbalError",
    "Result",
    "assert_balanced",
    "balance",
    "check",
    "field",
    "inspect",
    "loads",
    "shake",
    "tolerance",
    "tune",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'cadbal' has no attribute '{name}'")
    return getattr(
        import_module({"CadbalError": "cadbal.errors", "Result": "cadbal.result"}.get(name, "cadbal.api")),
        name,
    )


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

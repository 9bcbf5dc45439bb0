"""A plane's correction method and its settings."""

from typing import Any

from cadbal.correction.method import METHODS
from cadbal.job.corrections import CorrectionTable, PlaneTable
from cadbal.job.fields import validated
from cadbal.job.request import Request

_SHARED = ("method", "radius", "max_mass", "max_unbalance", "angles")


def with_defaults(plane: PlaneTable, defaults: CorrectionTable) -> PlaneTable:
    """The plane with [correction]'s keys filled in.

    A method's own keys pass only to planes of that method.
    """
    shared = {key: getattr(defaults, key) for key in _SHARED if getattr(plane, key) is None}
    same = (plane.method or defaults.method or "sector") == (defaults.method or "sector")
    own = {
        key: value
        for key, value in (defaults.model_extra or {}).items()
        if same and key not in (plane.model_extra or {})
    }
    return plane.model_copy(update=shared | own)


def method_of(table: PlaneTable | CorrectionTable, label: str, request: Request) -> tuple[str, Any, Any]:
    """The method's name, the plugin, and its validated settings."""
    name = (table.method or "sector").lower()
    method = METHODS.load(name)
    keys = dict(table.model_extra or {}) | ({"radius": table.radius} if table.radius else {})
    source = f"{request.job_file or request.name}: {label} ({name})"
    return name, method, validated(method.settings, keys, source, request.folder, type(table).model_fields)

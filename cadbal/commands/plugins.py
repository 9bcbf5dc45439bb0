"""`cadbal plugins`: what is installed, and what failed to load."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cadbal.correction.method import METHODS
from cadbal.fea.exporters import EXPORTERS
from cadbal.geometry.formats import FORMATS
from cadbal.registry import PluginGroup, PluginUnavailable, installed, package_of


@dataclass(frozen=True)
class PluginStatus:
    """A plugin has either its `description` or the `error` that stopped it from loading."""

    group: str
    name: str
    package: str
    description: str
    error: str | None


def plugins(groups: Sequence[PluginGroup[Any]] = (FORMATS, METHODS, EXPORTERS)) -> list[PluginStatus]:
    """Load every plugin of these groups, and say how each fared."""
    found = []
    for group in groups:
        for name, entry in sorted(installed(group.name).items()):
            try:
                description, error = group.load(name).description, None
            except PluginUnavailable as failure:
                description, error = "", str(failure)
            found.append(PluginStatus(group.name, name, package_of(entry), description, error))
    return found

"""Finding and loading plugins. One that fails stops only the work that needs it."""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Generic, TypeVar

from typing_extensions import get_protocol_members

from cadbal.errors import CadbalError, did_you_mean

Plugin = TypeVar("Plugin")


class PluginUnavailable(CadbalError):
    """A plugin is not installed, or failed to load."""


@cache
def installed(group: str) -> dict[str, EntryPoint]:
    """By name. A built-in keeps its name against any other package, so that results do not shift."""
    found = sorted(entry_points(group=f"cadbal.{group}"), key=lambda entry: package_of(entry) == "cadbal")
    return {entry.name.lower(): entry for entry in found}


def package_of(entry: EntryPoint) -> str:
    """The name under which pip knows it."""
    return entry.dist.name if entry.dist else entry.module


@dataclass(frozen=True)
class PluginGroup(Generic[Plugin]):
    """The entry points in `cadbal.<name>`. `noun` is what messages call one of them."""

    name: str
    noun: str
    protocol: type
    also: tuple[str, ...] = ()  # names that cadbal takes itself

    def load(self, name: str) -> Plugin:
        """Import a plugin, and refuse one that lacks any member of the protocol."""
        entries = installed(self.name)
        if (entry := entries.get(name.lower())) is None:
            raise PluginUnavailable(
                "Unknown {noun} '{name}'. {hint}",
                code="unknown-plugin",
                noun=self.noun,
                name=name,
                hint=did_you_mean(name, [*entries, *self.also]),
            )
        failed = f"The plugin '{name}' from {package_of(entry)} failed to load"
        try:
            plugin: Plugin = entry.load()
        except (Exception, SystemExit) as error:  # another package's import can fail in any way
            raise PluginUnavailable(
                f"{failed}: {type(error).__name__}: {error}", code="plugin-failed"
            ) from error
        if missing := sorted(m for m in get_protocol_members(self.protocol) if not hasattr(plugin, m)):
            raise PluginUnavailable(f"{failed}: it lacks {', '.join(missing)}.", code="plugin-failed")
        return plugin

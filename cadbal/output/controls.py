"""How each front end sets a job key: by a flag, or by a field or a button."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from cadbal.job.schema import flags
from cadbal.phrases import Remedy, as_toml


class Controls(Protocol):
    """A value of None is one that the user is to fill in."""

    def has(self, key: str, value: object) -> bool:
        """Whether it can set that key to that value. If not, it takes a job."""

    def name(self, key: str, value: object) -> str:
        """As a noun."""

    def is_button(self, answer: Remedy) -> bool:
        """Whether one click gives this answer."""


def _flag_key(key: str) -> str:
    """The flag for a list of tables gives their positions."""
    return key.removesuffix(".position")


class Flags:
    """The command line's."""

    def has(self, key: str, value: object) -> bool:
        is_word = isinstance(value, str | int | float)
        is_list = key == "rotor.accept" or (key == "rotor.bearings" and value != [])
        return _flag_key(key) in flags() and (value is None or is_word or is_list)

    def name(self, key: str, value: object) -> str:
        flag = flags()[_flag_key(key)].name
        if value is None:
            return flag
        words = [
            shlex.quote(own) if isinstance(own, str) else as_toml(own)
            for own in (value if isinstance(value, list) else [value])
        ]
        return f"{flag} " + (f" {flag} " if key == "rotor.accept" else " ").join(words)

    def is_button(self, answer: Remedy) -> bool:
        return False


@dataclass(frozen=True)
class Fields:
    """Those of a form, as `labels` by their dotted keys."""

    labels: Mapping[str, str]
    has_buttons: bool = False

    def has(self, key: str, value: object) -> bool:
        return key in self.labels

    def name(self, key: str, value: object) -> str:
        label = f"“{self.labels[key]}”"
        words = [
            own if isinstance(own, str) else as_toml(own)
            for own in (value if isinstance(value, list) else [value])
        ]
        return label if value is None else f"{label} as {', '.join(words) or 'none'}"

    def is_button(self, answer: Remedy) -> bool:
        return self.has_buttons and answer.is_complete and all(key in self.labels for key in answer.keys)

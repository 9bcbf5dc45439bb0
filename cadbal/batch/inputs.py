"""From files, folders and globs to the list of things to check."""

import glob
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path

from cadbal import registry
from cadbal.errors import CadbalError
from cadbal.job.text import beside, read_text
from cadbal.notes import Notes

_SHARED = (".dat", ".fem")  # solvers write their results under these too


def _named_files(value: object, folder: Path) -> Iterator[Path]:
    for key, item in value.items() if isinstance(value, dict) else ():
        if key in ("file", "envelope", "mesh") and isinstance(item, str):
            yield beside(folder, item).resolve()
        yield from _named_files(item, folder)


def _is_model(path: Path) -> bool:
    from cadbal.geometry.formats import FORMATS, SharedExtension

    try:
        reader = FORMATS.load(path.suffix[1:])
        return not isinstance(reader, SharedExtension) or reader.recognises(path)
    except (CadbalError, OSError):
        return True  # its own row will say what is wrong


def _in_folder(folder: Path) -> list[Path]:
    """Its jobs, and the models that none of those jobs names. Hidden files and other TOML are passed over."""
    files = [
        p
        for p in sorted(folder.rglob("*"))
        if p.is_file() and not any(part.startswith(".") for part in p.relative_to(folder).parts)
    ]
    skipped: set[Path] = set()
    for path in (path for path in files if path.suffix.lower() == ".toml"):
        try:
            tables = tomllib.loads(read_text(path, Notes()))
            skipped.update(_named_files(tables, path.parent))
        except (CadbalError, ValueError, OSError):
            continue  # a broken job gets a row of its own
        if not tables.keys() & {"model", "mass", "engine"} or "field" in tables:
            skipped.add(path.resolve())
    known = {"toml", *registry.installed("formats")}
    files = [path for path in files if path.suffix.lower()[1:] in known and path.resolve() not in skipped]
    return [path for path in files if path.suffix.lower() not in _SHARED or _is_model(path)]


def is_pattern(text: str) -> bool:
    """A file that really has such signs in its name is no pattern."""
    return any(sign in text for sign in "*?[") and not Path(text).exists()


def gather(given: Sequence[str]) -> list[tuple[str, CadbalError | None]]:
    """Each input in order, with the error where a folder or a glob holds nothing."""
    found: list[tuple[str, CadbalError | None]] = []
    for text in given:
        matches = (
            [Path(match) for match in sorted(glob.glob(text, recursive=True))]
            if is_pattern(text)
            else [Path(text)]
        )
        paths = [path for match in matches for path in (_in_folder(match) if match.is_dir() else [match])]
        found += [(str(path), None) for path in dict.fromkeys(paths)] or [
            (text, CadbalError(f"{text}: no model or job was found.", code="nothing-found"))
        ]
    return found

"""Reading text files as people, Windows and spreadsheets save them."""

import codecs
import os
import re
from pathlib import Path

from cadbal.errors import CadbalError
from cadbal.notes import Notes

MOST_TEXT_BYTES = 50 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_file(path: Path, most_bytes: int) -> None:
    """Refuse what is missing, empty or too large, before any of it is read."""
    if not path.is_file():
        raise CadbalError(
            f"{path}: {'that is not a file' if path.exists() else 'no such file'}.", code="no-such-file"
        )
    size = path.stat().st_size
    if not size:
        raise CadbalError(f"{path}: the file is empty.", code="empty-file")
    if size > most_bytes:
        raise CadbalError(
            f"{path}: {size / 2**20:.0f} MiB is over the limit of {most_bytes // 2**20} MiB.",
            code="over-limit",
        )


def read_text(path: Path, notes: Notes, most_bytes: int = MOST_TEXT_BYTES) -> str:
    """The file's text with plain line ends, whatever its byte-order mark or encoding."""
    require_file(path, most_bytes)
    with notes.reading(path):
        raw = path.read_bytes()
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and raw[:400].count(0) > len(raw[:400]) // 4:
        encoding = "utf-16-le" if raw[1:400:2].count(0) > raw[:400:2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise CadbalError(
                f"{path}: the file is not valid {encoding}. Save it as UTF-8.", code="bad-encoding"
            ) from None
        notes.assume("{name} is not UTF-8, and was read as Windows-1252.", code="not-utf-8", name=path.name)
        text = raw.decode("cp1252", errors="replace")
    return re.sub(r"\r+\n?", "\n", text.replace("\xa0", " ").replace("\ufeff", "")).rstrip("\x1a")


def beside(folder: Path, written: str) -> Path:
    """A path as written in a job or a deck, perhaps on Windows, where case does not matter."""
    path = folder / Path(written.strip().replace("\\", "/")).expanduser()
    if path.exists():
        return path
    if re.match(r"[A-Za-z]:[\\/]", written) and not Path(written).is_absolute():
        raise CadbalError(
            f"{written}: there is no such drive here. Write the path relative to {folder}.",
            code="no-such-drive",
        )
    found = Path(path.anchor)
    for part in path.relative_to(path.anchor).parts:
        alike = [p for p in found.iterdir() if p.name.lower() == part.lower()] if found.is_dir() else []
        found = alike[0] if len(alike) == 1 else found / part
    return found if found.exists() else path


def relative(path: Path, folder: Path) -> str:
    """A path as a job in `folder` would write it. Files that share no folder are never moved together."""
    path, folder = path.resolve(), folder.resolve()
    return (Path(os.path.relpath(path, folder)) if path.parts[:2] == folder.parts[:2] else path).as_posix()

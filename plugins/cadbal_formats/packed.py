"""Packed files. The limit on a model's size applies to what they unpack to."""

import gzip
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cadbal.sdk.formats import MOST_MODEL_BYTES, CadbalError

_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)


def _refuse_beyond(size: int, words: str = "") -> None:
    if size > MOST_MODEL_BYTES:
        raise CadbalError(
            f"it unpacks to {words}{size / 2**20:.0f} MiB, which is over the limit of "
            f"{MOST_MODEL_BYTES // 2**20} MiB.",
            code="over-limit",
        )


@contextmanager
def _intact() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise CadbalError(
            f"it is damaged or cut short, and cannot be unpacked ({error}).", code="damaged-file"
        ) from None


@contextmanager
def zip_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """Python reads no more of a member than its directory states, so that sum bounds the whole."""
    with _intact(), zipfile.ZipFile(path) as archive:
        _refuse_beyond(sum(member.file_size for member in archive.infolist()))
        yield archive


def _gzip_size(path: Path) -> None:
    """The trailer gives the size only up to 4 GiB, and only of the last member, so the rest is counted."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4, 0))
        stated = int.from_bytes(file.read(), "little")
    if stated < 1032 * path.stat().st_size:  # deflate packs no tighter, so more is a file that is cut short
        _refuse_beyond(stated)
    with _intact(), gzip.open(path) as stream:
        while stream.read(2**24):
            _refuse_beyond(stream.tell(), "at least ")


def unpack(path: Path, folder: Path, suffixes: tuple[str, ...]) -> Path:
    """The one file inside a zip or gzip file, put into `folder`. One that is not packed gives itself."""
    with path.open("rb") as file:
        mark = file.read(2)
    if mark not in (b"PK", b"\x1f\x8b"):
        return path
    with (target := folder / f"{path.stem}{suffixes[0]}").open("wb") as unpacked:
        if mark != b"PK":
            _gzip_size(path)
            with gzip.open(path) as stream:
                shutil.copyfileobj(stream, unpacked)
            return target
        with zip_archive(path) as archive:
            names = [n for n in archive.namelist() if not n.endswith("/") and not n.startswith("__MACOSX")]
            names = [name for name in names if name.lower().endswith(suffixes)] or names
            if len(names) != 1:
                raise CadbalError(
                    f"it holds {len(names)} files. Unpack it, and give the assembly's own file.",
                    code="several-files",
                )
            with archive.open(names[0]) as member:
                shutil.copyfileobj(member, unpacked)
    return target

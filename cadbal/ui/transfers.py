"""Files on their way from the browser, and back to it."""

import asyncio
import secrets
import shutil
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from aiohttp import BodyPartReader, web

from cadbal.errors import CadbalError
from cadbal.output.files import RECORD
from cadbal.ui.sources import Source, stored_name

MOST_UPLOAD_BYTES, MOST_UPLOAD_FILES = 500 * 2**20, 200
TOO_LARGE = (
    f"An upload may hold {MOST_UPLOAD_BYTES // 2**20} MiB, in up to {MOST_UPLOAD_FILES} files. "
    "For a larger model, start the page with `cadbal ui MODEL`."
)
_JOB = "job.toml"
# The report runs its own scripts, as a stranger to the page and its server.
_REPORT_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'unsafe-inline'; img-src data: blob:"
)


async def receive(request: web.Request, folder: Path) -> list[Path]:
    """The files of a form, saved in `folder`. If any is refused, none is kept."""
    files: list[Path] = []
    size = 0
    try:
        if (request.content_length or 0) > MOST_UPLOAD_BYTES:
            raise web.HTTPRequestEntityTooLarge(
                MOST_UPLOAD_BYTES, request.content_length or 0, text=TOO_LARGE
            )
        if request.content_type != "multipart/form-data":
            raise CadbalError("Files must be sent as a form.", code="bad-upload")
        async for part in await request.multipart():
            if not isinstance(part, BodyPartReader):
                raise CadbalError("Files must be sent as a form.", code="bad-upload")
            # Browsers escape a file's name each in their own way, so the page does it itself.
            files.append(folder / stored_name(unquote(part.filename or "")))
            if files[-1].exists():
                raise CadbalError(f"Two of the files are named {files[-1].name}.", code="named-twice")
            with files[-1].open("wb") as file:
                while chunk := await part.read_chunk(2**20):
                    size += file.write(chunk)
                    if size > MOST_UPLOAD_BYTES:
                        break
            if size > MOST_UPLOAD_BYTES or len(files) > MOST_UPLOAD_FILES:
                raise web.HTTPRequestEntityTooLarge(MOST_UPLOAD_BYTES, size, text=TOO_LARGE)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return files


@dataclass(frozen=True)
class Made:
    """What one balancing wrote in its `folder`, and where the `inputs` that it read are kept."""

    source: Source
    folder: Path
    files: Sequence[str]
    inputs: Mapping[str, str]

    @property
    def archive(self) -> str:
        """The name of the one file that holds all the others."""
        return f"{self.source.path.stem}-balanced.zip"

    def _pack(self) -> None:
        """Laid out as the job expects, so that it runs where it is unpacked."""
        members = {name: Path(kept) for name, kept in self.inputs.items()}
        members |= {f"out/{name}": self.folder / name for name in (*self.files, RECORD) if name != _JOB}
        draft = self.folder / f".{secrets.token_hex(4)}"  # two clicks may pack it at once
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for name, path in (members | {_JOB: self.folder / _JOB}).items():
                archive.write(path, name)
        draft.replace(self.folder / self.archive)

    async def send(self, name: str) -> web.FileResponse:
        """The report opens in the browser, and any other file is saved."""
        if name not in (*self.files, self.archive):
            raise web.HTTPNotFound(text="No such file was made.")
        if name == self.archive and not (self.folder / name).exists():
            await asyncio.to_thread(self._pack)
        way = "inline" if name == "report.html" else "attachment"
        headers = {"Content-Disposition": f"{way}; filename*=UTF-8''{quote(Path(name).name)}"}
        return web.FileResponse(
            self.folder / name, headers=headers | {"Content-Security-Policy": _REPORT_POLICY}
        )

"""The page's server. It hands each order to a worker, and passes back its progress and its reply."""

import json
import os
import socket
import threading
import webbrowser
from collections.abc import Awaitable, Callable
from pathlib import Path

from aiohttp import web

from cadbal.errors import CadbalError, as_refusal
from cadbal.geometry.formats import MOST_MODEL_BYTES
from cadbal.job.materials import MATERIALS
from cadbal.job.text import require_file
from cadbal.presentation.report import STYLE, plotly_script
from cadbal.registry import installed
from cadbal.results.section import Json
from cadbal.scratch import scratch_folder
from cadbal.ui import transfers
from cadbal.ui.answers import page_controls
from cadbal.ui.guard import Gate, add_headers, own_page_only
from cadbal.ui.settings import refuse_foreign
from cadbal.ui.sources import Sources
from cadbal.ui.worker_queue import Asked, PageTask, WorkerQueue

_STATIC = Path(__file__).with_name("static")
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}  # Windows may guess others


@web.middleware
async def _refusing(
    request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
) -> web.StreamResponse:
    try:
        return await handler(request)
    except (CadbalError, OSError) as error:
        raise web.HTTPBadRequest(text=str(as_refusal(error))) from None
    except ValueError:
        raise web.HTTPBadRequest(text="cadbal cannot read what was sent. Reload the page.") from None


class Workbench:
    """All that one `cadbal ui` holds. Balancing has its own worker, so that clicks are still answered."""

    def __init__(self, home: Path, given: Path | None) -> None:
        self._sources, self._made = Sources(home, given), dict[str, transfers.Made]()
        self._queues = {name: WorkerQueue(home / name) for name in ("look", "balance")}
        self._files = {
            path.name: path for path in (*_STATIC.iterdir(), Path(str(STYLE)), Path(str(plotly_script())))
        }

    async def _static(self, request: web.Request) -> web.FileResponse:
        if (path := self._files.get(request.match_info.get("name", "index.html"))) is None:
            raise web.HTTPNotFound
        return web.FileResponse(path, headers={"Content-Type": f"{_TYPES[path.suffix]}; charset=utf-8"})

    async def _choices(self, request: web.Request) -> web.Response:
        return web.json_response(
            {
                "given": self._sources.given,
                "samples": self._sources.samples,
                "materials": list(dict.fromkeys(own.name for own in MATERIALS.values())),
                "methods": ["auto", *sorted(installed("corrections"))],
                "most_bytes": transfers.MOST_UPLOAD_BYTES,
                "too_large": transfers.TOO_LARGE,
                "labels": page_controls().labels,
            }
        )

    async def _upload(self, request: web.Request) -> web.Response:
        return web.json_response(
            self._sources.uploaded(await transfers.receive(request, self._sources.new_folder()))
        )

    async def _command(self, request: web.Request) -> web.StreamResponse:
        """A line of JSON for each step of progress, and then one for the reply."""
        command, asked = request.match_info["command"], Asked.model_validate_json(await request.read())
        refuse_foreign(asked.settings)
        source, queue = self._sources[asked.source], self._queues.get(command, self._queues["look"])
        folder = self._sources.new_folder(source) if command == "balance" else None
        response = web.StreamResponse(headers={"Content-Type": "application/x-ndjson"})
        await response.prepare(request)

        async def say(message: Json) -> None:
            try:
                await response.write(json.dumps(message, default=str).encode() + b"\n")
            except ConnectionError:  # the page was closed, so nobody waits for the work
                if "progress" in message:
                    queue.cancel()

        reply = await queue.run(
            PageTask(command, source, asked, folder), lambda step: say({"progress": step})
        )
        if folder and "files" in reply:
            made = self._made[folder.name] = transfers.Made(
                source, folder, reply["files"], reply.pop("inputs")
            )
            reply |= {"folder": f"made/{folder.name}/", "archive": made.archive}
        await say(reply)
        return response

    async def _cancel(self, request: web.Request) -> web.Response:
        self._queues[request.match_info["queue"]].cancel()
        return web.Response(status=204)

    async def _download(self, request: web.Request) -> web.FileResponse:
        if (made := self._made.get(request.match_info["folder"])) is None:
            raise web.HTTPNotFound(text="No such file was made.")
        return await made.send(request.match_info["name"])

    async def _close(self, app: web.Application) -> None:
        for queue in self._queues.values():
            queue.close()

    def application(self, gate: Gate) -> web.Application:
        """With a worker that is already loading the CAD kernel."""
        app = web.Application(middlewares=[own_page_only, gate.token_only, _refusing])
        app.add_routes(
            [
                web.get("/", self._static),
                web.get("/static/{name}", self._static),
                web.get("/api/choices", self._choices),
                web.post("/api/upload", self._upload),
                web.post("/api/{command:look|pick|shake|balance}", self._command),
                web.post("/api/cancel/{queue:look|balance}", self._cancel),
                web.get("/made/{folder}/{name:.+}", self._download),
            ]
        )
        app.on_response_prepare.append(add_headers)
        app.on_shutdown.append(self._close)
        self._queues["look"].start()
        return app


def listen(port: int, model: Path | None) -> socket.socket:
    """On this computer's own address alone. A missing model is refused here, and not on the page."""
    if model:
        require_file(model, MOST_MODEL_BYTES)
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        why = os.strerror(error.errno) if error.errno else error
        raise CadbalError(
            f"Port {port} cannot be used: {why}. Give another --port, or none.", code="port-in-use"
        ) from None


def serve(listener: socket.socket, model: Path | None, opens_browser: bool) -> None:
    """Until Ctrl-C. Uploads and results are kept in a temporary folder, which goes with the server."""
    address = f"http://127.0.0.1:{listener.getsockname()[1]}/?token="
    with scratch_folder() as home:
        app = Workbench(Path(home), model).application(gate := Gate())
        print(
            f"cadbal is at {address}{gate.token}\nDownload what you want to keep, and then stop it with "
            "Ctrl-C.",
            flush=True,
        )
        if opens_browser:
            threading.Thread(
                target=webbrowser.open, args=(address + gate.token_for_once(),), daemon=True
            ).start()
        web.run_app(app, sock=listener, print=None, access_log=None, shutdown_timeout=0.3)

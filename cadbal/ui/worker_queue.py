"""One worker process, and the orders that wait for it."""

import asyncio
import os
import shutil
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, PositiveInt

from cadbal.errors import crash
from cadbal.processes import Worker, WorkerEnded
from cadbal.results.section import Json
from cadbal.ui.sources import Source

CANCELLED = {"cancelled": True}


class Asked(BaseModel):
    """What the page sends. `drawn` is the key of the meshes that it shows, and the rest is for a click."""

    model_config = ConfigDict(extra="forbid")

    source: str
    settings: dict[str, Any] = {}
    drawn: str = ""
    role: str = ""
    triangle: int = 0
    body: PositiveInt | None = None


@dataclass(frozen=True)
class PageTask:
    """`folder` is for the files that the command writes."""

    command: str
    source: Source
    asked: Asked
    folder: Path | None = None


class WorkerQueue:
    """Its worker keeps its temporary files in `scratch`, which is emptied whenever one is ended."""

    def __init__(self, scratch: Path) -> None:
        self._scratch, self._turn = scratch, asyncio.Lock()
        self._worker: Worker | None = None
        self._cancellations = 0

    def start(self) -> Worker:
        """Unless it is running."""
        if self._worker is None:
            shutil.rmtree(self._scratch, ignore_errors=True)
            self._scratch.mkdir(exist_ok=True)
            environment = {"TMPDIR": str(self._scratch)}
            self._worker = Worker("cadbal.ui.worker", environment, "CADBAL_DEBUG" in os.environ)
        return self._worker

    def cancel(self) -> None:
        """End the order that is running, and those that wait. The kernel cannot be asked, so it is killed."""
        self._cancellations += 1
        if self._worker and self._turn.locked():
            self._worker.process.kill()

    def close(self) -> None:
        """End the worker, busy or not."""
        self.cancel()
        if self._worker:
            self._worker.process.kill()
            self._worker.process.wait()

    async def run(self, task: PageTask, progress: Callable[[str], Awaitable[None]]) -> Json:
        """The worker's reply. `progress` is given each step as it begins."""
        began = self._cancellations
        async with self._turn:
            if began != self._cancellations:
                return CANCELLED
            if self._worker and self._worker.process.poll() is not None:
                self._worker = None
            worker, ending = self.start(), ""
            try:
                await asyncio.to_thread(worker.send, task)
                while isinstance(message := await asyncio.to_thread(worker.receive), str):
                    await progress(message)
            except WorkerEnded as ended:
                ending = str(ended)
            if not ending and began == self._cancellations:
                return message
            worker.dismiss()
            self._worker = None
            self.start()
            is_cancelled = began != self._cancellations
            return CANCELLED if is_cancelled else {"error": crash(task.source.path.name, ending).text}

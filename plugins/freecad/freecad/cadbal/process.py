"""The one cadbal process, which stays alive so that only the first run waits for its CAD kernel to load."""

import json
import os
import queue
import shutil
import signal
import subprocess
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from freecad.cadbal.errors import BalanceError

Message = dict[str, Any]
_INSTALLED = Path(__file__).with_name("command.json")  # written by `cadbal freecad`
# FreeCAD's own Python and libraries must not leak into cadbal's.
_LEAKS = ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")


def _words(command: str) -> list[str]:
    """The plain name stands for the cadbal that installed the add-on, if there is one."""
    if command in ("", "cadbal") and _INSTALLED.exists():
        words: list[str] = json.loads(_INSTALLED.read_text("utf-8"))
        if Path(words[0]).exists():
            return words
    if found := shutil.which(command or "cadbal"):
        return [found]
    raise BalanceError(
        f"The command '{command or 'cadbal'}' was not found. Run `cadbal freecad`, or give its full path."
    )


class Process:
    """`choices` are the methods and the materials that it has, once it has said so."""

    _running: "Process | None" = None

    def __init__(self, words: list[str]) -> None:
        self.words, self.choices, self._owes_answer = words, Message(), False
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the process
        self._lines, self._unsent = queue.Queue[bytes](), queue.Queue[bytes]()
        self.child = subprocess.Popen(
            [*words, "serve"],
            env={key: value for key, value in os.environ.items() if key not in _LEAKS},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        for work in (self._read, self._write):
            threading.Thread(target=work, daemon=True).start()

    @classmethod
    def of(cls, command: str) -> "Process":
        """The one that is running, unless it has ended or is another command."""
        words, own = _words(command), cls._running
        if own is None or own.child.poll() is not None or own.words != words:
            if own:
                own.stop()
            own = cls._running = cls(words)
        return own

    @classmethod
    def for_order(cls, command: str) -> "Process":
        """One whose last order was given up is stopped, or its answer would be taken for the new one's."""
        if cls._running and cls._running._owes_answer:
            cls._running.stop()
        own = cls.of(command)
        own._owes_answer = True
        return own

    def _read(self) -> None:
        for line in self.child.stdout or ():
            if line.startswith(b'{"choices"'):
                self.choices = json.loads(line)["choices"]
            elif line.startswith(b"{"):
                self._lines.put(line)
        self._lines.put(b"")

    def _write(self) -> None:
        """In a thread that is deaf to SIGPIPE, which would end FreeCAD itself if cadbal had stopped."""
        if hasattr(signal, "pthread_sigmask"):
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGPIPE])
        assert self.child.stdin
        with suppress(OSError), self.child.stdin as pipe:
            for line in iter(self._unsent.get, b""):
                pipe.write(line)
                pipe.flush()

    def send(self, message: Message) -> None:
        """If it has ended, `receive` says why."""
        self._unsent.put(json.dumps(message).encode() + b"\n")

    def receive(self, wait: bool) -> Message | None:
        """None where nothing has come yet."""
        try:
            line = self._lines.get(wait)
        except queue.Empty:
            return None
        if line:
            message: Message = json.loads(line)
            self._owes_answer &= "result" not in message
            return message
        self.child.wait()
        self._errors.seek(0)
        last = self._errors.read().decode("utf-8", "replace").strip().splitlines()[-1:]
        raise BalanceError(f"cadbal stopped without an answer. {' '.join(last)}")

    def stop(self) -> None:
        """At once, though a delivery of files that has begun is finished."""
        self._unsent.put(b"")
        self.child.terminate()
        self.child.wait()

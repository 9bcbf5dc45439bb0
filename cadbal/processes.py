"""Child processes: a fork for a command, workers that answer orders, and other programs. All end with cadbal.

Run as a script, this is a keeper: it starts its arguments as a program, which knows no lifeline of its own.
"""

import faulthandler
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

# In a worker's environment where the others keep every core busy, so that threads only get in the way.
CORES_ARE_BUSY = "CADBAL_CORES_ARE_BUSY"
_PR_SET_PDEATHSIG = 1


def _terminate() -> None:
    os.kill(os.getpid(), signal.SIGTERM)  # which waits for a delivery of files that has begun


def _end_with_parent(lifeline: Callable[[], object], end: Callable[[], None] = _terminate) -> None:
    """`lifeline` reads a pipe that only the parent holds, and so returns when the parent is gone."""

    def watch() -> None:
        lifeline()
        end()

    threading.Thread(target=watch, daemon=True).start()
    if sys.platform == "linux" and end is _terminate:  # no thread runs during a call of the CAD kernel
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def fork(work: Callable[[], None]) -> int:
    """The id of a copy of this process, which does the `work` and exits."""
    lifeline, held = os.pipe()
    if not (child := os.fork()):
        os.close(held)
        _end_with_parent(lambda: os.read(lifeline, 1))
        work()
        sys.exit(0)
    return child


class WorkerEnded(Exception):
    """It crashed, or was killed. The message is the signal or the exit status."""


class Worker:
    """Runs a `module` that calls `serve`. What it prints is lost, unless it `is_heard` on standard error."""

    def __init__(self, module: str, environment: Mapping[str, str], is_heard: bool) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if is_heard else subprocess.DEVNULL,
            env=os.environ | environment,
        )

    def send(self, order: object) -> None:
        """If it has ended, `receive` says how."""
        assert self.process.stdin
        with suppress(OSError):
            # As bytes, which its lifeline only passes on.
            pickle.dump(pickle.dumps(order), self.process.stdin)
            self.process.stdin.flush()

    def receive(self) -> Any:
        """Its next message. Raises WorkerEnded."""
        assert self.process.stdout
        try:
            return pickle.load(self.process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.dismiss()
        status = self.process.returncode
        raise WorkerEnded(signal.Signals(-status).name if status < 0 else f"exit status {status}")

    def dismiss(self) -> None:
        """At once, whatever it is doing."""
        self.process.kill()
        with suppress(OSError, ValueError), self.process:
            pass


def answer_descriptor() -> int:
    """Libraries print to standard output, so the answers go out by a copy of it."""
    answers = os.dup(1)
    os.dup2(2, 1)
    return answers


def serve(work: Callable[[Any, Callable[[object], None]], object]) -> NoReturn:
    """Answer until the parent ends. `work` may send messages ahead of its answer."""
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(answer_descriptor(), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # so that nothing else reads the orders, or waits for one
    if os.environ.get("CADBAL_DEBUG"):
        faulthandler.enable()
    waiting: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def take_orders() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                waiting.put(pickle.load(orders))

    _end_with_parent(take_orders)

    def say(message: object) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    while True:
        say(work(pickle.loads(waiting.get()), say))


def run_program(command: Sequence[str | Path], folder: Path, seconds: float) -> str:
    """All that it printed, having run in `folder`. Raises TimeoutExpired once it has been stopped."""
    with (log := folder / "child.log").open("wb") as output:
        keeper = [sys.executable, "-P", __file__, *command]
        with subprocess.Popen(
            keeper, cwd=folder, stdin=subprocess.PIPE, stdout=output, stderr=output
        ) as child:
            child.wait(seconds)
    return log.read_text(errors="replace")


if __name__ == "__main__":
    _program = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL)
    _end_with_parent(lambda: os.read(0, 1), _program.kill)
    try:
        _program.wait()
    finally:
        _program.kill()

"""Each command runs in a child process, so that a crash of the CAD kernel still ends in a message."""

import contextlib
import os
import signal
import sys
from collections.abc import Callable

from cadbal.processes import fork

_SUPERVISED = "CADBAL_SUPERVISED"
_STOPPED = ("SIGINT", "SIGTERM", "SIGHUP", "SIGPIPE")  # somebody meant these
_GRACE = 1  # seconds for which a child may tidy up after Ctrl-C
_SHOW_CURSOR = "\n\x1b[?25h"  # the spinner hid it
_WINDOWS_FAULT, _WINDOWS_CTRL_C = 0xC0000000, 0xC000013A


def _forked(work: Callable[[], None]) -> tuple[int, int]:
    child, interrupted = fork(work), []

    def interrupt(number: int, _: object) -> None:
        # The terminal sends Ctrl-C to both, and a program that signals the parent alone means the child.
        if not os.isatty(2):
            os.kill(child, number)
        # Python cannot stop inside a long call of the CAD kernel, so the child is ended if it lingers.
        interrupted.append(signal.alarm(_GRACE))

    signal.signal(signal.SIGINT, interrupt)
    signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGTERM))
    for stop in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, lambda number, _: os.kill(child, number))
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    signal.alarm(0)
    if interrupted and status == -signal.SIGTERM:
        print(_SHOW_CURSOR * os.isatty(2), end="", file=sys.stderr)
        status = -signal.SIGINT
    return child, status


def _spawned() -> tuple[int, int]:
    import subprocess

    child = subprocess.Popen(
        [sys.executable, "-P", "-m", "cadbal", *sys.argv[1:]], env=os.environ | {_SUPERVISED: "1"}
    )
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    return child.pid, child.wait()


def _clear_scratch(child: int) -> None:
    import shutil
    import tempfile
    from pathlib import Path

    from cadbal.scratch import scratch_prefix

    for scratch in Path(tempfile.gettempdir()).glob(f"{scratch_prefix(child)}*"):
        shutil.rmtree(scratch, ignore_errors=True)


def _report_crash(cause: str) -> None:
    from cadbal.cli.session import fail
    from cadbal.errors import crash

    command, *arguments = sys.argv[1:]
    source = next(filter(os.path.isfile, arguments), "")
    fail(command, source, crash(source or command, cause), "--json" in arguments)


def supervise(work: Callable[[], None]) -> None:
    """Run `work` and exit as it does, or else with status 2 if it crashes. Under a debugger it runs here."""
    if os.environ.pop(_SUPERVISED, None) or sys.gettrace() or sys.getprofile():
        return work()
    # A fork costs nothing, but only on Linux is it safe with the system's own libraries.
    child, status = _forked(work) if sys.platform == "linux" else _spawned()
    if status < 0 or status >= _WINDOWS_FAULT:
        _clear_scratch(child)
        cause = signal.Signals(-status).name if status < 0 else f"status {status:#x}"
        if cause in _STOPPED or status == _WINDOWS_CTRL_C:
            sys.exit(128 - status if status < 0 else 130)
        with contextlib.suppress(OSError):
            _report_crash(cause)
        status = 2
    sys.exit(status)

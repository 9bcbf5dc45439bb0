"""The command line."""

import contextlib
import faulthandler
import gc
import io
import os
import sys

from cadbal.cli.signs import PLAIN_SIGNS
from cadbal.cli.supervisor import supervise


def _run() -> None:
    if os.environ.get("CADBAL_DEBUG"):
        faulthandler.enable()
    # A run is short and makes few cycles: collecting them, and unloading the CAD kernel, only cost time.
    gc.set_threshold(200_000, 50, 100)
    from cadbal.cli.commands import application
    from cadbal.cli.flags import with_bearings_spread

    try:
        application(sys.argv[1:])(with_bearings_spread(sys.argv[1:]), prog_name="cadbal")
    except SystemExit as end:
        if "OCP" not in sys.modules or sys.gettrace() or sys.getprofile():
            gc.freeze()  # or Python would search all the modules for cycles as it ends
            raise
        with contextlib.suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(end.code if isinstance(end.code, int) else 0)


def main() -> None:
    """The `cadbal` command."""
    # Small matrices gain nothing from threads, and starting them costs more than many runs take.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=PLAIN_SIGNS)
    supervise(_run)

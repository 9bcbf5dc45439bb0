"""Running a mesher or a solver so that it ends when cadbal does, even if cadbal is killed.

Run as a script, this is the keeper: it starts its arguments, and kills them when its own input closes.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path


def run_child(command: Sequence[str | Path], folder: Path, seconds: float) -> str:
    """All that it printed, having run in `folder`. Raises TimeoutExpired once it has been stopped."""
    with (log := folder / "child.log").open("wb") as output:
        keeper = [sys.executable, "-P", __file__, *command]
        with subprocess.Popen(
            keeper, cwd=folder, stdin=subprocess.PIPE, stdout=output, stderr=output
        ) as child:
            child.wait(seconds)
    return log.read_text(errors="replace")


def _keep(command: Sequence[str]) -> None:
    child = subprocess.Popen(command, stdin=subprocess.DEVNULL)

    def end_with_parent() -> None:
        os.read(0, 1)
        child.kill()

    threading.Thread(target=end_with_parent, daemon=True).start()
    try:
        child.wait()
    finally:
        child.kill()


if __name__ == "__main__":
    _keep(sys.argv[1:])

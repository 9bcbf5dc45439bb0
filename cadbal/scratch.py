"""Temporary folders. Each bears its process's id, so that it can be cleared away after a crash."""

import os
import tempfile


def scratch_prefix(process: int) -> str:
    """How the names of that process's folders begin."""
    return f"cadbal-{process}-"


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """For the length of a `with` block."""
    return tempfile.TemporaryDirectory(prefix=scratch_prefix(os.getpid()), ignore_cleanup_errors=True)

"""Reading in a process of its own, for libraries that hang or abort on a damaged file."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path


def run_child(module: str, data: bytes, timeout_s: float) -> subprocess.CompletedProcess[bytes] | None:
    """Calls a module's `answer()` with data on standard input. None if that takes too long."""
    paths = [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH", "")]
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", f"import {module} as child; child.answer()"],
            input=data,
            capture_output=True,
            timeout=timeout_s,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))},
        )
    except subprocess.TimeoutExpired:
        return None
    if b"ModuleNotFoundError" in done.stderr:  # the installation is at fault, not the file
        raise RuntimeError(done.stderr.decode(errors="replace"))
    return done


def limit_memory(limit: str, most_bytes: int) -> None:
    """In the child: sets a limit of the `resource` module where the system has it, and forbids core files."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(getattr(resource, limit), (most_bytes, most_bytes))

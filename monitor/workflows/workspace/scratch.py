"""Temporary folders. One that a killed process left behind goes when the next is made beside it."""

import shutil
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from monitor.store.errors import LockBusyError, no_room_named
from monitor.store.lock import file_lock

_PREFIX = ".windmon-scratch-"
_STARTING_S = 3600  # a folder that never got its lock is left alone for so long


@contextmanager
def scratch(parent: Path | None = None) -> Iterator[Path]:
    """An empty folder, by default among the system's temporary files. Its maker holds a lock beside it."""
    sweep(parent)
    with no_room_named():
        top = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
        try:
            with file_lock(top / "lock"):
                (top / "files").mkdir()
                yield top / "files"
        finally:
            shutil.rmtree(top, ignore_errors=True)


def sweep(parent: Path | None = None) -> None:
    for top in Path(parent or tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError, sqlite3.Error, LockBusyError):
            if not top.is_symlink() and ((top / "files").exists() or time.time() - top.stat().st_mtime > _STARTING_S):
                with file_lock(top / "lock"):
                    pass
                shutil.rmtree(top)

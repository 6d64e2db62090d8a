"""Failures of the store that are no fault of the input."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class StoreError(Exception):
    """The database is full, gone or busy. What was stored before stands, and the same work can be done again."""


class LockBusyError(StoreError):
    """Another run holds the lock."""

    def __init__(self, message: str = "Another run is in progress. Try again when it has ended.") -> None:
        super().__init__(message)


def reason(error: Exception) -> str:
    """The driver's own words, without the statement."""
    return str(getattr(error, "orig", error)).strip().partition("\n")[0]


def is_damage(error: Exception) -> bool:
    """By SQLite's codes for a corrupt file and for one that is no database, and PostgreSQL's for corrupt data."""
    cause = getattr(error, "orig", error)
    code = getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None) or ""
    return code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "XX001", "XX002")) or "not decode" in reason(error)


@contextmanager
def no_room_named() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        raise StoreError(
            f"A disk is full ({error.strerror}). Nothing is half stored. Make room, then try again."
        ) from None

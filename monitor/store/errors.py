"""Failures of the store that are no fault of the input."""


class StoreError(Exception):
    """The database is full, gone or busy. What was stored before stands, and the same work can be done again."""


class LockBusyError(StoreError):
    """Another run holds the lock."""

    def __init__(self, message: str = "Another run is in progress. Try again when it has ended.") -> None:
        super().__init__(message)

"""One state of a database, held for many threads while the database moves on."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NoReturn

from sqlalchemy import Connection, func, select, union
from sqlalchemy.exc import DBAPIError

from monitor.store import stamps
from monitor.store.database import Database, failures_named
from monitor.store.errors import StoreError
from monitor.store.tables import change_sets, issued

_SEATS = 8  # readers at one time; each is an open transaction


class Snapshot(Database):
    """Nothing can be stored in it. Once it is closed, or has lost a connection, it refuses to be read."""

    read_only = True

    def __init__(self, present: Database) -> None:
        self.engine, self._present, self.closed = present.engine, present, False
        self._lock, self._seats, self._own = threading.Lock(), threading.Semaphore(_SEATS), threading.local()
        self._idle: list[tuple[Connection, ExitStack]] = []
        try:
            with present.writing():  # writers take turns, so all the transactions begin in one state
                for _ in range(_SEATS):
                    connection = (stack := ExitStack()).enter_context(present.reading())
                    self._idle.append((connection, stack))
                    self._definitions = stamps.of_definitions(connection)  # a transaction begins with its first query
                self._last = {each: connection.scalar(select(func.max(each.c.id))) for each in (change_sets, issued)}
        except BaseException:
            self.close()
            raise

    def writers_since(self) -> set[str] | None:
        """Who has changed data or issued a document since. None if a definition has changed."""
        later = (select(table.c.who).where(table.c.id > (last or 0)) for table, last in self._last.items())
        with self._present.reading() as connection:
            same = stamps.of_definitions(connection) == self._definitions
            return set(connection.scalars(union(*later))) if same else None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        if held := getattr(self._own, "connection", None):  # waiting for a second seat could block every thread
            yield held
            return
        with self._seats, failures_named():
            with self._lock:
                if self.closed:
                    raise StoreError("This state of the database is no longer held.")
                seat = self._idle.pop()
            self._own.connection = seat[0]
            try:
                yield seat[0]
            except DBAPIError:
                self.closed = True
                raise
            finally:
                self._own.connection = None
                with self._lock:
                    self._idle.append(seat)
                if self.closed:
                    self.close()

    def writing(self) -> NoReturn:
        raise StoreError("Nothing can be stored in an earlier state of the database.")

    def close(self) -> None:
        """A connection that is in use is closed when it comes back."""
        with self._lock:
            self.closed, idle, self._idle = True, self._idle, []
        for _, stack in idle:
            with suppress(StoreError):
                stack.close()

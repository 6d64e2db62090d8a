"""Runs: those asked for, the one in progress and those that ended, with their logs."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any, Literal, TypeAlias

from sqlalchemy import ColumnElement, Connection, delete, insert, select, update

from monitor.store.changes import Author
from monitor.store.tables import run_log, runs

State: TypeAlias = Literal["requested", "running", "done", "failed", "interrupted"]
Level: TypeAlias = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Run:
    id: int
    state: State  # "failed" if any part was refused or failed; the other parts were done
    who: str
    step: str  # what it is doing
    done: int  # of that step's total
    total: int
    summary: str  # once it has ended
    quiet: bool  # the schedule started it, and it found nothing new
    requested_at: datetime
    started_at: datetime | None
    ended_at: datetime | None

    @property
    def ended(self) -> bool:
        return self.state not in ("requested", "running")


@dataclass(frozen=True)
class LogLine:
    at: datetime
    level: Level
    message: str


def request(connection: Connection, author: Author) -> int:
    """The id of the run that waits to start, which is added if there is none."""
    waiting = latest(connection, "requested")
    if waiting:
        return waiting.id
    row = {"state": "requested", "who": author.who, "requested_at": author.at, "step": "Waiting to start"}
    blank = {"done": 0, "total": 0, "summary": "", "quiet": False}
    return int(connection.execute(insert(runs).returning(runs.c.id), row | blank).scalar_one())


def start(connection: Connection, author: Author) -> int:
    """Starts the requested run, or a new one. The caller holds the run lock, so any other that is running died."""
    died = {"state": "interrupted", "ended_at": author.at, "summary": "It was cut short. The next run took over."}
    connection.execute(update(runs).where(runs.c.state == "running").values(died))
    run_id = request(connection, author)
    change(connection, run_id, state="running", started_at=author.at, step="Starting")
    return run_id


def change(connection: Connection, run_id: int, **values: Any) -> None:
    connection.execute(update(runs).where(runs.c.id == run_id).values(values))


def load(connection: Connection, run_id: int) -> Run | None:
    row = connection.execute(select(runs).where(runs.c.id == run_id)).mappings().first()
    return None if row is None else Run(**row)


def recent(connection: Connection, limit: int, *states: State) -> list[Run]:
    """Runs in those states, or in any, newest first."""
    query = select(runs).order_by(runs.c.id.desc()).limit(limit)
    rows = connection.execute(query.where(runs.c.state.in_(states)) if states else query)
    return [Run(**row) for row in rows.mappings()]


def latest(connection: Connection, *states: State) -> Run | None:
    return next(iter(recent(connection, 1, *states)), None)


def add_lines(connection: Connection, run_id: int, lines: Iterable[LogLine]) -> None:
    for line in lines:
        connection.execute(insert(run_log), {**asdict(line), "run_id": run_id})


def log_of(connection: Connection, run_id: int) -> list[LogLine]:
    query = select(run_log.c.at, run_log.c.level, run_log.c.message).where(run_log.c.run_id == run_id)
    return [LogLine(**row) for row in connection.execute(query.order_by(run_log.c.id)).mappings()]


def forget_quiet(connection: Connection, before_id: int) -> None:
    """Drops earlier runs that found nothing new: there are a hundred a day."""
    dull: ColumnElement[bool] = runs.c.quiet & (runs.c.id < before_id)
    connection.execute(delete(run_log).where(run_log.c.run_id.in_(select(runs.c.id).where(dull))))
    connection.execute(delete(runs).where(dull))

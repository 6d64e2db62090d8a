"""What has been fetched for a station, so that only what is missing is asked for, and a broken run resumes."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from pydantic import BaseModel, Field
from sqlalchemy import Connection

from monitor.store import facts
from monitor.workflows.changes.change_set import Writing

DAILY = timedelta(hours=20)  # so that a daily job is never a moment too early


class Held(BaseModel):
    """One chunk."""

    open_from: date | None  # the first day that is not final; None once all are
    due: datetime  # when to ask for those days again


class Ledger(BaseModel):
    asked: str = ""  # the keys of the definition that say what to fetch
    source: str = ""
    origin: str = ""  # the grid cell or station that serves it
    chunks: dict[str, Held] = Field(default_factory=dict)
    newest: date | None = None  # with wind
    attempt: str = ""  # a short hash of all that the last attempt was made with
    rest_until: datetime | None = None
    refused: str | list[str] | None = None  # why the last attempt ended early, as a packed message


def load_ledger(connection: Connection, station: str) -> Ledger:
    stored = facts.latest(connection, "fetched", station)
    return Ledger.model_validate(stored.body if stored else {})


def save_ledger(connection: Connection, station: str, ledger: Ledger, now: datetime) -> None:
    facts.add(connection, "fetched", station, ledger.model_dump(mode="json"), now)


@dataclass(frozen=True)
class LedgerEdit:
    """It stays when its set is undone, so that the next run does not fetch the same again."""

    station: str
    ledger: Ledger

    def write(self, writing: Writing) -> None:
        save_ledger(writing.connection, self.station, self.ledger, writing.author.at)

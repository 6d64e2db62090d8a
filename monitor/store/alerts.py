"""Alerts: each is open from when its condition starts until it clears."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, insert, select, update

from monitor.store.tables import alerts


@dataclass(frozen=True)
class Alert:
    id: int
    kind: str
    subject: str  # "farm", "station", "index" and so on
    name: str
    message: str  # as of the last run at which it held
    started_at: datetime
    cleared_at: datetime | None


def start(connection: Connection, kind: str, subject: str, name: str, message: str, at: datetime) -> Alert:
    row = {"kind": kind, "subject": subject, "name": name, "message": message, "started_at": at}
    return Alert(**connection.execute(insert(alerts).returning(alerts), row).mappings().one())


def reword(connection: Connection, alert: Alert, message: str) -> None:
    connection.execute(update(alerts).where(alerts.c.id == alert.id).values(message=message))


def clear(connection: Connection, alert: Alert, at: datetime) -> Alert:
    query = update(alerts).where(alerts.c.id == alert.id).values(cleared_at=at).returning(alerts)
    return Alert(**connection.execute(query).mappings().one())


def find(connection: Connection, only_open: bool = False) -> list[Alert]:
    """Oldest first."""
    query = select(alerts).order_by(alerts.c.id)
    rows = connection.execute(query.where(alerts.c.cleared_at.is_(None)) if only_open else query)
    return [Alert(**row) for row in rows.mappings()]

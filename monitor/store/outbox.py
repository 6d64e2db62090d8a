"""Messages that wait to be sent, and those that were."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, Select, func, insert, select, update

from monitor.store.tables import outbox

NEVER = datetime(9000, 1, 1, tzinfo=UTC)  # the next attempt of a message that was refused for good


@dataclass(frozen=True)
class Letter:
    """What is said, to whomever."""

    subject: str
    text: str
    event: dict[str, Any]  # the same for a program to read
    issued_id: int | None = None  # the report to attach


@dataclass(frozen=True)
class Message:
    id: int
    message_id: str  # the same in every attempt, so that a receiver can drop a repeat
    recipient: str
    subject: str
    text: str
    event: dict[str, Any]
    issued_id: int | None
    created_at: datetime
    attempts: int
    next_at: datetime | None
    sent_at: datetime | None
    error: str | None  # of the last attempt

    @property
    def refused(self) -> bool:
        """It waits for somebody to cancel it or to send it again."""
        return self.next_at == NEVER


def add(connection: Connection, message_id: str, recipient: str, letter: Letter, at: datetime) -> None:
    row = {**vars(letter), "event": json.dumps(letter.event), "message_id": message_id, "recipient": recipient}
    connection.execute(insert(outbox), {**row, "created_at": at, "next_at": at, "attempts": 0})


def waiting(connection: Connection) -> list[Message]:
    """Oldest first."""
    return _messages(connection, select(outbox).where(outbox.c.next_at.is_not(None)))


def everything(connection: Connection) -> list[Message]:
    """Oldest first."""
    return _messages(connection, select(outbox))


def sent_count(connection: Connection) -> int:
    return connection.scalar(select(func.count(outbox.c.sent_at))) or 0


def mark_sent(connection: Connection, message: Message, at: datetime) -> None:
    values = {"attempts": message.attempts + 1, "sent_at": at, "next_at": None, "error": None}
    connection.execute(update(outbox).where(outbox.c.id == message.id).values(values))


def mark_failed(connection: Connection, message: Message, error: str, next_at: datetime) -> None:
    values = {"attempts": message.attempts + 1, "next_at": next_at, "error": error}
    connection.execute(update(outbox).where(outbox.c.id == message.id, outbox.c.next_at.is_not(None)).values(values))


def retry(connection: Connection, message: Message, at: datetime) -> None:
    connection.execute(update(outbox).where(outbox.c.id == message.id).values(next_at=at))


def cancel(connection: Connection, message: Message, note: str) -> None:
    connection.execute(update(outbox).where(outbox.c.id == message.id).values(next_at=None, error=note))


def _messages(connection: Connection, query: Select[Any]) -> list[Message]:
    rows = connection.execute(query.order_by(outbox.c.id)).mappings()
    return [Message(**{**row, "event": json.loads(row["event"])}) for row in rows]

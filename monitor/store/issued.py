"""Issued settlements and reports. Nothing here changes or deletes one."""

import hashlib
import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, insert, select

from monitor.store.changes import Author
from monitor.store.tables import issued

SETTLEMENT = "settlement"  # the kind of an issue


@dataclass(frozen=True)
class Issued:
    id: int
    kind: str
    name: str
    period: str
    issue: int  # 1, then 2 for its first correction
    who: str
    at: datetime
    sha256: str
    details: dict[str, Any]


def add(
    connection: Connection, author: Author, kind: str, name: str, period: str, data: bytes, details: dict[str, Any]
) -> Issued:
    """Stores the next issue for a period."""
    row = {
        "kind": kind,
        "name": name,
        "period": period,
        "issue": len(find(connection, kind, name, period)) + 1,
        "who": author.who,
        "at": author.at,
        "sha256": hashlib.sha256(data).hexdigest(),
        "details": json.dumps(details),
        "data": data,
    }
    connection.execute(insert(issued), row)
    return find(connection, kind, name, period)[-1]


def find(connection: Connection, kind: str, name: str | None = None, period: str | None = None) -> list[Issued]:
    """Issues without their content, oldest first."""
    query = select(*(column for column in issued.c if column.name != "data")).where(issued.c.kind == kind)
    if name is not None:
        query = query.where(issued.c.name == name)
    if period is not None:
        query = query.where(issued.c.period == period)
    rows = connection.execute(query.order_by(issued.c.id)).mappings()
    return [Issued(**{**row, "details": json.loads(row["details"])}) for row in rows]


def content(connection: Connection, issued_id: int) -> bytes:
    """The document as it was issued."""
    return bytes(connection.execute(select(issued.c.data).where(issued.c.id == issued_id)).scalar_one())

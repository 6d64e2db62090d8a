"""Checksums of stored figures. A database does not notice a flipped bit inside a value."""

import zlib
from typing import Any

from sqlalchemy import BigInteger, Column
from sqlalchemy.engine.default import DefaultExecutionContext

from monitor.errors import InputError
from monitor.messages import with_remedy


def checksum_column(*covered: str) -> Column[int]:
    """Fills itself on insert. A name is never covered, as a rename changes it."""

    def of_row(context: DefaultExecutionContext) -> int:
        row = context.get_current_parameters()  # type: ignore[no-untyped-call]
        return checksum(*map(row.get, covered))

    return Column("crc32", BigInteger, default=of_row, info={"covers": covered})


def checksum(*values: Any) -> int:
    """Stored rows hold its results, so it must never change. Adding 0.0 drops the sign of a zero, as SQLite does."""
    if len(values) == 1:
        return zlib.crc32(values[0] if isinstance(values[0], bytes) else str(values[0]).encode())
    return zlib.crc32(ascii([float(v) + 0.0 if isinstance(v, float | int) else v and str(v) for v in values]).encode())


def require_sound(stored: int | None, what: str, *values: Any) -> None:
    if stored is not None and stored != checksum(*values):
        raise damaged(f"{what} is not as it was stored")


def damaged(fault: str) -> InputError:
    return InputError(
        with_remedy(
            "store.damaged",
            f"The database is damaged: {fault}.",
            "Keep a copy of the workspace, then run: windmon restore BACKUP --overwrite",
            "Ask whoever runs this service to restore a backup.",
        )
    )

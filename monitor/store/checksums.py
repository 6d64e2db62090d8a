"""Checksums of stored figures. A database does not notice a flipped bit inside a value."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import BigInteger, Column
from sqlalchemy.engine.default import DefaultExecutionContext

from monitor.errors import InputError
from monitor.messages import with_remedy


def checksum_column(*covered: str) -> Column[int]:
    """Fills itself on insert. A name is never covered, as a rename changes it."""

    def of_row(context: DefaultExecutionContext) -> int:
        return checksum(covered_of(context.get_current_parameters(), covered))  # type: ignore[no-untyped-call]

    return Column("crc32", BigInteger, default=of_row, info={"covers": covered})


def covered_of(row: Mapping[Any, Any], covered: Sequence[str]) -> Any:
    return {name: row.get(name) for name in covered} if len(covered) > 1 else row.get(covered[0])


def checksum(value: Any) -> int:
    """Stored rows hold its results, so it must never change.

    Of several columns the empty ones are left out, so that a table can gain one. Adding 0.0 drops the sign of a zero,
    as SQLite does.
    """
    if isinstance(value, dict):
        given = ((key, str(v) if isinstance(v, str) else float(v) + 0.0) for key, v in value.items() if v is not None)
        value = ascii(sorted(given))
    return zlib.crc32(value if isinstance(value, bytes) else str(value).encode())


def require_sound(stored: int | None, what: str, value: Any) -> None:
    if stored is not None and stored != checksum(value):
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

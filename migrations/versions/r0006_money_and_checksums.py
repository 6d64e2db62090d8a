"""Stored figures get checksums."""

import zlib
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_FIGURES = "mwh availability downtime_mwh curtailed_grid_mwh curtailed_market_mwh curtailed_permit_mwh coverage"
_COVERED = {
    "definitions": ["body"],
    "blobs": ["data"],
    "blob_steps": ["data"],
    "index_versions": ["basis"],
    "production": ["meter", "month", *_FIGURES.split(), "turbine_mwh"],
}


def upgrade() -> None:
    op.execute("DELETE FROM derived")
    op.add_column("derived", sa.Column("crc32", sa.BigInteger))
    connection = op.get_bind()
    for table, covered in _COVERED.items():
        op.add_column(table, sa.Column("crc32", sa.BigInteger))
        query = sa.text(f"SELECT id, {', '.join(covered)} FROM {table}").execution_options(yield_per=100)
        rows = ((number, dict(zip(covered, values, strict=True))) for number, *values in connection.execute(query))
        if sums := [{"id": number, "crc": _checksum(row if len(row) > 1 else row[covered[0]])} for number, row in rows]:
            connection.execute(sa.text(f"UPDATE {table} SET crc32 = :crc WHERE id = :id"), sums)


def _checksum(value: Any) -> int:
    if isinstance(value, dict):
        given = ((key, v if isinstance(v, str) else float(v) + 0.0) for key, v in value.items() if v is not None)
        value = ascii(sorted(given))
    return zlib.crc32(value if isinstance(value, bytes) else str(value).encode())

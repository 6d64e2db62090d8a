"""The tables. Rows of data and definitions are only added: the newest counts, and older ones are its revisions."""

from datetime import UTC, datetime

from sqlalchemy import (
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
    false,
)

from monitor.series import PRODUCTION_COLUMNS
from monitor.store.checksums import checksum_column

LARGEST_ID = 2**31 - 1  # PostgreSQL refuses to look for a larger one


class UtcTime(TypeDecorator[datetime]):
    """A time with a zone, kept as plain UTC because SQLite drops offsets."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, _dialect: Dialect) -> datetime | None:
        return None if value is None else value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, _dialect: Dialect) -> datetime | None:
        return None if value is None else value.replace(tzinfo=UTC)


metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s",
    }
)


def _texts(*names: str) -> list[Column[str]]:
    return [Column(name, Text, nullable=False) for name in names]


def _id() -> Column[int]:
    return Column("id", Integer, primary_key=True)


def _change() -> Column[int]:
    return Column("change_id", Integer, ForeignKey("changes.id"), nullable=False)


# One action by one person or job.
change_sets = Table(
    "change_sets",
    metadata,
    _id(),
    Column("at", UtcTime, nullable=False),
    *_texts("who", "summary"),
    Column("last_fact", Integer),
)

# What a set did to one thing. Every other row of data points at one of these, and counts while it does: see changes.py.
changes = Table(
    "changes",
    metadata,
    _id(),
    Column("at", UtcTime, nullable=False),
    *_texts("who", "kind", "name", "summary"),
    *(Column(name, Integer) for name in ("set_id", "reverses", "removed_by")),
    Column("stands_at", Integer),  # of an undo: the newest set that still counts for this thing
    *(Column(name, Text) for name in ("action", "details")),
    Column("undone", Boolean, nullable=False, server_default=false()),
    Index("ix_changes", "kind", "name"),
    *(Index(f"ix_changes_{name}", name) for name in ("set_id", "action", "undone", "removed_by")),
)

definitions = Table(
    "definitions",
    metadata,
    _id(),
    *_texts("kind", "name", "origin", "body"),
    _change(),
    checksum_column("body"),
    Index("ix_definitions", "kind", "name"),
    Index("ix_definitions_change", "change_id"),
)

# Each file or service reply that was taken in.
sources = Table(
    "sources",
    metadata,
    _id(),
    *_texts("kind", "name", "place", "sha256", "options", "details"),
    _change(),
    Index("ix_sources", "kind", "name"),
    Index("ix_sources_change", "change_id"),
)

# Series as Parquet, in parts such as years: weather, fleets, published indices, turbine data and money.
blobs = Table(
    "blobs",
    metadata,
    _id(),
    *_texts("kind", "name"),
    Column("part", Integer, nullable=False),
    Column("data", LargeBinary, nullable=False),
    _change(),
    checksum_column("data"),
    Index("ix_blobs", "kind", "name", "part"),
    Index("ix_blobs_change", "change_id"),
)

# The cells that a change touched in a blob, as they were: see steps.py.
blob_steps = Table(
    "blob_steps",
    metadata,
    _id(),
    *_texts("kind", "name"),
    Column("part", Integer, nullable=False),
    Column("data", LargeBinary, nullable=False),
    _change(),
    checksum_column("data"),
    Index("ix_blob_steps_change", "change_id"),
)

production = Table(
    "production",
    metadata,
    _id(),
    *_texts("farm", "meter", "month"),
    *(Column(name, Double) for name in PRODUCTION_COLUMNS),
    Column("turbine_mwh", Text),
    _change(),
    checksum_column("meter", "month", *PRODUCTION_COLUMNS, "turbine_mwh"),
    Index("ix_production", "farm", "meter", "month"),
    Index("ix_production_change", "change_id"),
)

index_versions = Table(
    "index_versions",
    metadata,
    _id(),
    *_texts("name", "fingerprint", "definition", "basis"),
    Column("version", Integer, nullable=False),
    _change(),
    checksum_column("basis"),
    UniqueConstraint("name", "version"),
)

# What was worked out or remembered once, and cannot be rebuilt. facts.py lists the kinds.
facts = Table(
    "facts",
    metadata,
    _id(),
    *_texts("kind", "name", "body"),
    Column("at", UtcTime, nullable=False),
    Column("change_id", Integer),  # if a change wrote it, it counts while that does
    Column("dropped_by", Integer),  # it does not count while this change stands
    Index("ix_facts", "name", "kind"),
)

# The cache: results, each with a fingerprint of what it read. Emptying it changes nothing.
derived = Table(
    "derived",
    metadata,
    Column("kind", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    *_texts("fingerprint", "body"),
    Column("at", UtcTime, nullable=False),
    checksum_column("body"),
)

# Settlements and reports, which never change. A correction is the next issue of the same period.
issued = Table(
    "issued",
    metadata,
    _id(),
    *_texts("kind", "name", "period", "who", "sha256", "details"),
    Column("issue", Integer, nullable=False),
    Column("at", UtcTime, nullable=False),
    Column("data", LargeBinary, nullable=False),
    UniqueConstraint("kind", "name", "period", "issue"),
)

# An issued report in each of its formats.
report_files = Table(
    "report_files",
    metadata,
    Column("issued_id", Integer, ForeignKey("issued.id"), primary_key=True),
    Column("ending", Text, primary_key=True),
    *_texts("file_name", "sha256"),
    Column("data", LargeBinary, nullable=False),
)

# Reports that are due and cannot go out yet: they wait for data or for a person.
pending_reports = Table(
    "pending_reports",
    metadata,
    Column("kind", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("month", Text, primary_key=True),
    *_texts("state", "reason", "mark"),
    Column("commentary", Text),
    Column("approved_by", Text),
)

runs = Table(
    "runs",
    metadata,
    _id(),
    *_texts("state", "who", "step", "summary"),
    Column("done", Integer, nullable=False),
    Column("total", Integer, nullable=False),
    Column("quiet", Boolean, nullable=False),
    Column("requested_at", UtcTime, nullable=False),
    Column("started_at", UtcTime),
    Column("ended_at", UtcTime),
    Index("ix_runs", "state"),
)

run_log = Table(
    "run_log",
    metadata,
    _id(),
    Column("run_id", Integer, ForeignKey("runs.id"), nullable=False),
    Column("at", UtcTime, nullable=False),
    *_texts("level", "message"),
    Index("ix_run_log", "run_id"),
)

alerts = Table(
    "alerts",
    metadata,
    _id(),
    *_texts("kind", "subject", "name", "message"),
    Column("started_at", UtcTime, nullable=False),
    Column("cleared_at", UtcTime),
)

# One row for each message and recipient. It is written in the transaction that issues the report or raises the alert.
outbox = Table(
    "outbox",
    metadata,
    _id(),
    *_texts("message_id", "recipient", "subject", "text", "event"),
    Column("issued_id", Integer, ForeignKey("issued.id")),
    Column("created_at", UtcTime, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("next_at", UtcTime),  # none once it is sent or cancelled
    Column("sent_at", UtcTime),
    Column("error", Text),
    UniqueConstraint("message_id"),
)

"""Runs and their logs, reports' files, alerts and the outbox."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, nullable=False) for name in names]


def _numbered(table: str, *items: sa.schema.SchemaItem) -> None:
    op.create_table(table, sa.Column("id", sa.Integer), *items, sa.PrimaryKeyConstraint("id", name=f"pk_{table}"))


def upgrade() -> None:
    op.create_table(
        "report_files",
        sa.Column("issued_id", sa.Integer, sa.ForeignKey("issued.id", name="fk_report_files_issued_id")),
        *_texts("ending", "file_name", "sha256"),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("issued_id", "ending", name="pk_report_files"),
    )
    op.create_table(
        "pending_reports",
        *_texts("kind", "name", "month", "state", "reason", "mark"),
        sa.Column("commentary", sa.Text),
        sa.Column("approved_by", sa.Text),
        sa.PrimaryKeyConstraint("kind", "name", "month", name="pk_pending_reports"),
    )
    _numbered(
        "runs",
        *_texts("state", "who", "step", "summary"),
        sa.Column("done", sa.Integer, nullable=False),
        sa.Column("total", sa.Integer, nullable=False),
        sa.Column("quiet", sa.Boolean, nullable=False),
        sa.Column("requested_at", sa.DateTime, nullable=False),
        sa.Column("started_at", sa.DateTime),
        sa.Column("ended_at", sa.DateTime),
    )
    op.create_index("ix_runs", "runs", ["state"])
    _numbered(
        "run_log",
        sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id", name="fk_run_log_run_id"), nullable=False),
        sa.Column("at", sa.DateTime, nullable=False),
        *_texts("level", "message"),
    )
    op.create_index("ix_run_log", "run_log", ["run_id"])
    _numbered(
        "alerts",
        *_texts("kind", "subject", "name", "message"),
        sa.Column("started_at", sa.DateTime, nullable=False),
        sa.Column("cleared_at", sa.DateTime),
    )
    _numbered(
        "outbox",
        *_texts("message_id", "recipient", "subject", "text", "event"),
        sa.Column("issued_id", sa.Integer, sa.ForeignKey("issued.id", name="fk_outbox_issued_id")),
        sa.Column("created_at", sa.DateTime, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("next_at", sa.DateTime),
        sa.Column("sent_at", sa.DateTime),
        sa.Column("error", sa.Text),
        sa.UniqueConstraint("message_id", name="uq_outbox"),
    )

"""Definitions, data with their revisions, index versions and issued documents."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, nullable=False) for name in names]


def _numbered(table: str, *items: sa.schema.SchemaItem) -> None:
    op.create_table(table, sa.Column("id", sa.Integer), *items, sa.PrimaryKeyConstraint("id", name=f"pk_{table}"))


def _revised(table: str, *items: sa.schema.SchemaItem) -> None:
    change = sa.ForeignKey("changes.id", name=f"fk_{table}_change_id")
    _numbered(table, *items, sa.Column("change_id", sa.Integer, change, nullable=False))


def upgrade() -> None:
    _numbered("changes", sa.Column("at", sa.DateTime, nullable=False), *_texts("who", "kind", "name", "summary"))
    _revised("definitions", *_texts("kind", "name", "origin", "body"))
    _revised("sources", *_texts("kind", "name", "place", "sha256", "options", "details"))
    for table in ("changes", "definitions", "sources"):
        op.create_index(f"ix_{table}", table, ["kind", "name"])

    _revised(
        "blobs",
        *_texts("kind", "name"),
        sa.Column("part", sa.Integer, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
    op.create_index("ix_blobs", "blobs", ["kind", "name", "part"])

    figures = (
        "mwh", "availability", "downtime_mwh", "curtailed_grid_mwh", "curtailed_market_mwh", "curtailed_permit_mwh",
        "coverage",
    )  # fmt: skip
    _revised(
        "production",
        *_texts("farm", "meter", "month"),
        *(sa.Column(name, sa.Double) for name in figures),
        sa.Column("turbine_mwh", sa.Text),
    )
    op.create_index("ix_production", "production", ["farm", "meter", "month"])

    _revised(
        "index_versions",
        *_texts("name", "fingerprint", "definition", "basis"),
        sa.Column("version", sa.Integer, nullable=False),
        sa.UniqueConstraint("name", "version", name="uq_index_versions"),
    )
    op.create_table(
        "derived",
        *_texts("kind", "name", "fingerprint", "body"),
        sa.Column("at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("kind", "name", name="pk_derived"),
    )
    _numbered(
        "issued",
        *_texts("kind", "name", "period", "who", "sha256", "details"),
        sa.Column("issue", sa.Integer, nullable=False),
        sa.Column("at", sa.DateTime, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.UniqueConstraint("kind", "name", "period", "issue", name="uq_issued"),
    )

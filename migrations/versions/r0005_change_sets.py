"""Changes are joined into sets, which can be undone. Each earlier change becomes a set of its own."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "change_sets",
        sa.Column("id", sa.Integer),
        sa.Column("at", sa.DateTime, nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("who", "summary")),
        sa.Column("last_fact", sa.Integer),
        sa.PrimaryKeyConstraint("id", name="pk_change_sets"),
    )
    op.create_table(
        "blob_steps",
        sa.Column("id", sa.Integer),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("kind", "name")),
        sa.Column("part", sa.Integer, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.Column("change_id", sa.Integer, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_blob_steps"),
        sa.ForeignKeyConstraint(["change_id"], ["changes.id"], name="fk_blob_steps_change_id"),
    )
    for name in ("set_id", "reverses", "removed_by", "stands_at"):
        op.add_column("changes", sa.Column(name, sa.Integer))
    for name in ("action", "details"):
        op.add_column("changes", sa.Column(name, sa.Text))
    op.add_column("changes", sa.Column("undone", sa.Boolean, nullable=False, server_default=sa.false()))
    for name in ("change_id", "dropped_by"):
        op.add_column("facts", sa.Column(name, sa.Integer))
    for column in ("set_id", "action", "undone", "removed_by"):
        op.create_index(f"ix_changes_{column}", "changes", [column])
    for table in ("definitions", "sources", "blobs", "blob_steps", "production"):
        op.create_index(f"ix_{table}_change", table, ["change_id"])

    op.execute(
        "INSERT INTO change_sets (id, at, who, summary) "
        "SELECT id, at, who, kind || ' ' || name || ': ' || summary FROM changes"
    )
    op.execute("UPDATE changes SET set_id = id")
    for action, rows in (
        ("defined", "SELECT change_id FROM definitions"),
        ("created", "SELECT min(change_id) FROM definitions GROUP BY kind, name"),
        ("frozen", "SELECT change_id FROM index_versions"),
    ):
        op.execute(f"UPDATE changes SET action = '{action}' WHERE id IN ({rows})")
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            "SELECT setval(pg_get_serial_sequence('change_sets', 'id'), coalesce(max(id), 0) + 1, false) "
            "FROM change_sets"
        )

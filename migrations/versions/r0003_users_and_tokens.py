"""Users, and the tokens of their sessions and of the API."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, nullable=False) for name in names]


def upgrade() -> None:
    op.create_table(
        "users", *_texts("name", "role", "farms", "password_hash"), sa.PrimaryKeyConstraint("name", name="pk_users")
    )
    op.create_table(
        "tokens",
        sa.Column("id", sa.Integer),
        sa.Column("user_name", sa.Text, sa.ForeignKey("users.name", name="fk_tokens_user_name"), nullable=False),
        *_texts("sha256", "purpose", "label"),
        sa.Column("created", sa.DateTime, nullable=False),
        sa.Column("expires", sa.DateTime),
        sa.PrimaryKeyConstraint("id", name="pk_tokens"),
        sa.UniqueConstraint("sha256", name="uq_tokens"),
        sqlite_autoincrement=True,
    )

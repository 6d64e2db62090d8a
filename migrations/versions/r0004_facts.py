"""Facts leave the cache for a table of their own, with revisions."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

# By the cache's kind: the fact's kind, and what goes before its name.
_MOVED = {
    "expectation": ("expectation", ""),
    "terrain": ("terrain", ""),
    "station-fetch": ("fetched", ""),
    **{f"{owner}-read-options": ("read-options", f"{owner} ") for owner in ("station", "fleet", "index", "farm")},
    **{f"{kind}-start": ("first-owed", f"{kind} ") for kind in ("farm-report", "portfolio-report")},
    **{f"{kind}-today": ("judged", f"{kind} ") for kind in ("farm-report", "portfolio-report")},
}


def upgrade() -> None:
    facts = op.create_table(
        "facts",
        sa.Column("id", sa.Integer),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("kind", "name", "body")),
        sa.Column("at", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_facts"),
    )
    op.create_index("ix_facts", "facts", ["name", "kind"])
    connection = op.get_bind()
    texts = (sa.column(name, sa.Text) for name in ("kind", "name", "fingerprint", "body"))
    derived = sa.table("derived", *texts, sa.column("at", sa.DateTime))
    last_change = connection.scalar(sa.text("SELECT max(id) FROM changes"))
    for row in connection.execute(sa.select(derived).where(derived.c.kind.in_(_MOVED)).order_by(derived.c.at)).all():
        (kind, prefix), body = _MOVED[row.kind], json.loads(row.body)
        if kind == "expectation":  # the guarantees entered so far show this figure, and will be pinned to it
            body |= {"basis": row.fingerprint, "shown_until_change": last_change}
        connection.execute(facts.insert().values(kind=kind, name=prefix + row.name, body=json.dumps(body), at=row.at))
    connection.execute(derived.delete())

"""Users and their tokens. Passwords and tokens are kept only as hashes."""

import json
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Literal, TypeAlias

from sqlalchemy import Column, Connection, ForeignKey, Integer, Table, Text, delete, insert, select, update

from monitor.store.tables import UtcTime, metadata

Role: TypeAlias = Literal["viewer", "operator", "admin"]
Purpose: TypeAlias = Literal["session", "api"]

users = Table(
    "users",
    metadata,
    Column("name", Text, primary_key=True),
    Column("role", Text, nullable=False),
    Column("farms", Text, nullable=False),
    Column("password_hash", Text, nullable=False),
)

tokens = Table(
    "tokens",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("sha256", Text, nullable=False, unique=True),
    Column("user_name", Text, ForeignKey("users.name"), nullable=False),
    Column("purpose", Text, nullable=False),
    Column("label", Text, nullable=False),
    Column("created", UtcTime, nullable=False),
    Column("expires", UtcTime),
    sqlite_autoincrement=True,  # a revoked token's number is never given to another
)


@dataclass(frozen=True)
class User:
    name: str
    role: Role
    farms: tuple[str, ...] = ()  # all that a viewer may see


@dataclass(frozen=True)
class Token:
    id: int
    user_name: str
    label: str
    created: datetime
    expires: datetime | None


def any_user(connection: Connection) -> bool:
    return connection.scalar(select(users.c.name).limit(1)) is not None


def load_all(connection: Connection) -> dict[str, User]:
    rows = connection.execute(select(users.c.name, users.c.role, users.c.farms))
    return {name: User(name, role, tuple(json.loads(farms))) for name, role, farms in sorted(rows)}


def password_hash(connection: Connection, name: str) -> str | None:
    found: str | None = connection.scalar(select(users.c.password_hash).where(users.c.name == name))
    return found


def add(connection: Connection, user: User, hashed: str) -> None:
    connection.execute(insert(users), {**asdict(user), "farms": json.dumps(user.farms), "password_hash": hashed})


def set_rights(connection: Connection, user: User) -> None:
    connection.execute(
        update(users).where(users.c.name == user.name), {"role": user.role, "farms": json.dumps(user.farms)}
    )


def set_password(connection: Connection, name: str, hashed: str, kept_sha256: str) -> None:
    """Also ends all of the user's sessions and tokens but one."""
    connection.execute(update(users).where(users.c.name == name), {"password_hash": hashed})
    connection.execute(delete(tokens).where(tokens.c.user_name == name, tokens.c.sha256 != kept_sha256))


def remove(connection: Connection, name: str) -> None:
    connection.execute(delete(tokens).where(tokens.c.user_name == name))
    connection.execute(delete(users).where(users.c.name == name))


def add_token(
    connection: Connection,
    sha256: str,
    name: str,
    purpose: Purpose,
    label: str,
    now: datetime,
    expires: datetime | None,
) -> None:
    """Also clears away the tokens that have expired."""
    connection.execute(delete(tokens).where(tokens.c.expires < now))
    row = {"sha256": sha256, "user_name": name, "purpose": purpose, "label": label, "created": now, "expires": expires}
    connection.execute(insert(tokens), row)


def holder(connection: Connection, sha256: str, purpose: Purpose, now: datetime) -> User | None:
    """The user whose token this is, while it lasts."""
    query = select(users.c.name, users.c.role, users.c.farms, tokens.c.expires).select_from(tokens.join(users))
    row = connection.execute(query.where(tokens.c.sha256 == sha256, tokens.c.purpose == purpose)).first()
    if row is None or (row.expires is not None and row.expires <= now):
        return None
    return User(row.name, row.role, tuple(json.loads(row.farms)))


def api_tokens(connection: Connection) -> list[Token]:
    query = select(tokens.c.id, tokens.c.user_name, tokens.c.label, tokens.c.created, tokens.c.expires)
    return [Token(*row) for row in connection.execute(query.where(tokens.c.purpose == "api").order_by(tokens.c.id))]


def remove_token(connection: Connection, number: int) -> None:
    connection.execute(delete(tokens).where(tokens.c.id == number))


def end_session(connection: Connection, sha256: str) -> None:
    connection.execute(delete(tokens).where(tokens.c.sha256 == sha256, tokens.c.purpose == "session"))

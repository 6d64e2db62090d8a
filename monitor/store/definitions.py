"""Stored definitions and their revisions."""

import json
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any, Literal, TypeAlias, cast

from sqlalchemy import Connection, bindparam, func, insert, select

from monitor.errors import InputError
from monitor.messages import Message, joined, with_remedy
from monitor.portfolio.base import D, Definition
from monitor.portfolio.portfolio import MODELS, Kind
from monitor.portfolio.stored_form import from_stored, stored_form, written_form
from monitor.store.changes import Change, counted_before, counts, history, standing
from monitor.store.checksums import require_sound
from monitor.store.tables import changes, definitions
from monitor.wording import choices

Origin: TypeAlias = Literal["file", "page"]

_KINDS: dict[type[Definition], Kind] = {model: kind for kind, model in MODELS.items()}
_CURRENT = (
    select(definitions.c.body, definitions.c.crc32)
    .where(definitions.c.kind == bindparam("kind"), definitions.c.name == bindparam("name"), counts(definitions))
    .order_by(definitions.c.id.desc())
    .limit(1)
)


@dataclass(frozen=True)
class Revision:
    body: dict[str, Any]  # as a user would write it
    origin: Origin
    who: str
    at: datetime
    change_id: int


def add(connection: Connection, name: str, definition: Definition, origin: Origin, change_id: int) -> None:
    row = {"kind": kind_of(type(definition)), "name": name, "body": json.dumps(stored_form(definition))}
    connection.execute(insert(definitions), {**row, "origin": origin, "change_id": change_id})


def kind_of(model: type[Definition]) -> Kind:
    return _KINDS[model]


def names(connection: Connection, kind: Kind) -> list[str]:
    query = select(definitions.c.name).where(definitions.c.kind == kind, counts(definitions))
    return sorted(connection.scalars(query.distinct()))


def load(connection: Connection, model: type[D], name: str) -> D:
    """The current Station, Fleet, Index or Farm of that name. An unknown name is refused."""
    kind = _KINDS[model]
    row = connection.execute(_CURRENT, {"kind": kind, "name": name}).first() if name.isprintable() else None
    if row is None:
        raise InputError(joined(f'There is no {kind} named "{name}". ', _absence(connection, kind, name)))
    return cast(D, _parsed(cast(Any, model), name, *row))


def load_all(connection: Connection, model: type[D]) -> dict[str, D]:
    """Every current definition of a kind, by name."""
    kind = _KINDS[model]
    latest = select(func.max(definitions.c.id)).where(definitions.c.kind == kind, counts(definitions))
    latest = latest.group_by(definitions.c.name)
    query = select(definitions.c.name, definitions.c.body, definitions.c.crc32).where(definitions.c.id.in_(latest))
    return {row.name: cast(D, _parsed(cast(Any, model), *row)) for row in sorted(connection.execute(query))}


def revisions(connection: Connection, kind: Kind, name: str) -> list[Revision]:
    """Oldest first, without those that were undone; empty for an unknown name."""
    query = (
        select(definitions.c.body, definitions.c.origin, changes.c.who, changes.c.at, changes.c.id)
        .join(changes)
        .where(definitions.c.kind == kind, definitions.c.name == name, counts(definitions))
        .order_by(definitions.c.id)
    )
    rows = connection.execute(query)
    return [Revision(written_form(_parsed(cast(Any, MODELS[kind]), name, body)), *rest) for body, *rest in rows]


def around(connection: Connection, change: Change) -> tuple[dict[str, Any], dict[str, Any]]:
    """The definition just before a change and as that stored it, as a user would write them; {} for none."""
    own = (definitions.c.kind == change.kind, definitions.c.name == change.name, definitions.c.change_id <= change.id)
    rows = connection.execute(
        select(definitions.c.change_id, definitions.c.body).where(*own).order_by(definitions.c.id)
    )
    counted, bodies = counted_before(history(connection, *change.subject), change.id), ["", ""]
    for change_id, body in rows:
        if change_id == change.id or change_id in counted:
            bodies[change_id == change.id] = body
    model = cast(Any, MODELS[cast(Kind, change.kind)])
    before, after = (written_form(_parsed(model, change.name, body)) if body else {} for body in bodies)
    return before, after


def bodies_before(connection: Connection, removal: Change) -> list[dict[str, Any]]:
    """Every revision that a removal took away, as a user would write it."""
    query = select(definitions.c.body).join(changes).where(changes.c.removed_by == removal.id, ~changes.c.undone)
    model = cast(Any, MODELS[cast(Kind, removal.kind)])
    return [written_form(_parsed(model, removal.name, body)) for body in connection.scalars(query)]


def _absence(connection: Connection, kind: Kind, name: str) -> str:
    """Why there is none of that name, or which there are."""
    if name.isprintable():
        for each in standing(connection, "renamed", kind):
            if each.details.get("old") == name:
                return f'It is now called "{each.name}".'
        for each in standing(connection, "removed", kind, name):
            remedies = (
                f"To bring it back, run: windmon undo {each.set_id}",
                "To bring it back, undo that under History.",
            )
            return with_remedy("name.removed", f"It was removed on {each.at:%Y-%m-%d}.", *remedies)
    define = Message("name.unknown", "Define it in a portfolio file and run: windmon apply FILE", "Add it first.")
    return choices(name, names(connection, kind), define)


@lru_cache(maxsize=4096)
def _parsed(model: type[Definition], name: str, body: str, crc32: int | None = None) -> Definition:
    require_sound(crc32, f"{_KINDS[model]} {name}", body)
    return from_stored(model, json.loads(body), f"{_KINDS[model]} {name}")

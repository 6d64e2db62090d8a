"""Taking a change back, and finding the later changes that stand in the way.

A change, its undo, the undo of that and so on form a chain. The last of a chain counts, and before it every second.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from sqlalchemy import Column, Connection, func, select, update

from monitor.store import blobs, steps, tables
from monitor.store.changes import Change, find
from monitor.store.tables import changes

# Each row of these holds a whole state, made from the one before. Two changes collide where the keys are the same.
_KEYS: Mapping[str, Sequence[Column[Any]]] = {
    "definition": (tables.definitions.c.kind,),
    "month": (tables.production.c.meter, tables.production.c.month),
    "version": (tables.index_versions.c.name,),
    "fact": (tables.facts.c.kind,),
    "blob": (tables.blobs.c.kind, tables.blobs.c.name, tables.blobs.c.part),
    "cells": (tables.blob_steps.c.kind, tables.blob_steps.c.name, tables.blob_steps.c.part),
}
Chain = list[Change]  # oldest first


def chains(connection: Connection, kind: str, name: str) -> dict[int, Chain]:
    """All of one thing's changes, by the first of their chain."""
    found: dict[int, Chain] = defaultdict(list)
    for each in find(connection, changes.c.kind == kind, changes.c.name == name)[::-1]:
        found[each.origin].append(each)
    return dict(found)


def in_the_way(connection: Connection, chain: Chain, others: Iterable[Chain]) -> list[Change]:
    """Of other chains of the same thing, the last change of those that have since touched what this one did."""
    first, since = chain[0], chain[-1].id
    later = [each for each in others if sum(change.id > since for change in each) % 2]
    if not later:
        return []
    touched = _touched(connection, [first.id, *(each[0].id for each in later)])
    return [each[-1] for each in later if _collide(connection, first, each[0], touched)]


def is_reversible(connection: Connection, change: Change, others: Iterable[Chain]) -> bool:
    """Before there were change sets, a series that merely grew replaced the one before it, which is gone.

    Such a change can be undone only if nothing else had been stored, or what had been is still there.
    """
    if change.action or change.kind == "farm":
        return True
    data = {each[0].id for each in others if each[0].id <= change.id and not each[0].action}
    touched = _touched(connection, data)
    own = {key for key in touched[change.id] if key[0] == "blob"}
    if not own:  # it stored nothing, or a later change has replaced what it did
        return False
    earlier = sorted(data - {change.id})
    return not earlier or own <= touched[earlier[-1]]


def reverse(connection: Connection, chain: Chain, change_id: int) -> None:
    """Makes a recorded change the next of the chain."""
    first, last = chain[0], chain[-1]
    blobs.step_back(connection, last.id, change_id)
    details = json.dumps(first.details) if first.details else None
    connection.execute(update(changes).where(changes.c.id == change_id), {"reverses": first.id, "details": details})
    for back, each in enumerate(reversed(chain)):
        connection.execute(update(changes).where(changes.c.id == each.id), {"undone": back % 2 == 0})
    if first.action == "removed" and len(chain) % 2:
        connection.execute(update(changes).where(changes.c.removed_by == first.id), {"removed_by": None})
    elif first.action == "removed":
        hide(connection, first.kind, first.name, first.id)


def hide(connection: Connection, kind: str, name: str, removal: int) -> None:
    """From now on, nothing that was stored for this thing counts."""
    own = (changes.c.kind == kind, changes.c.name == name, changes.c.removed_by.is_(None))
    not_a_removal = changes.c.action.is_distinct_from("removed")
    connection.execute(update(changes).where(*own, not_a_removal), {"removed_by": removal})


def note_standing(connection: Connection, kind: str, name: str) -> None:
    """After an undo, results name the newest set that still counts, as they did before."""
    own = (changes.c.kind == kind, changes.c.name == name)
    counting = (changes.c.reverses.is_(None), ~changes.c.undone)
    newest = connection.scalar(select(func.max(changes.c.id)).where(*own))
    stands_at = connection.scalar(select(func.max(changes.c.set_id)).where(*own, *counting))
    connection.execute(update(changes).where(changes.c.id == newest), {"stands_at": stands_at})


def _touched(connection: Connection, ids: Collection[int]) -> dict[int, set[tuple[Any, ...]]]:
    found: dict[int, set[tuple[Any, ...]]] = defaultdict(set)
    for what, columns in _KEYS.items():
        change_id = columns[0].table.c.change_id
        for number, *key in connection.execute(select(change_id, *columns).where(change_id.in_(ids))):
            found[number].add((what, *key))
    return found


def _collide(connection: Connection, one: Change, other: Change, touched: Mapping[int, set[tuple[Any, ...]]]) -> bool:
    if any(each.action == "renamed" and not each.details for each in (one, other)):
        return False  # it only followed another's new name
    if {one.action, other.action} & {"created", "removed"} or one.action == other.action == "renamed":
        return True
    cells = [{key[1:] for key in touched[each.id] if key[0] == "cells"} for each in (one, other)]
    by_cell = cells[0] & cells[1]
    whole = [
        {("blob", *key[1:]) if key[0] == "cells" else key for key in touched[each.id] if key[1:] not in by_cell}
        for each in (one, other)
    ]
    if whole[0] & whole[1]:
        return True
    if not by_cell:
        return False
    theirs = {(kind, name, part): step for kind, name, part, step in blobs.steps_of(connection, other.id)}
    return any(
        steps.overlap(step, theirs[kind, name, part])
        for kind, name, part, step in blobs.steps_of(connection, one.id)
        if (kind, name, part) in by_cell
    )

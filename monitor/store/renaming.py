"""Giving all that is stored under one name another, and the names that things have had."""

import hashlib
import json
from dataclasses import replace
from typing import Any

from sqlalchemy import Column, Connection, select, update

from monitor.portfolio.portfolio import Kind
from monitor.portfolio.references import with_names
from monitor.store import accounts, changes, definitions, facts, tables
from monitor.store.checksums import checksum, require_sound
from monitor.store.issued import SETTLEMENT
from monitor.store.reports import FARM_REPORT


def former_names(connection: Connection) -> dict[tuple[str, str], list[str]]:
    """By the kind and name of each thing that was renamed, the first name first."""
    found: dict[tuple[str, str], list[str]] = {}
    for each in changes.standing(connection, "renamed")[::-1]:
        if each.details:
            found.setdefault(each.subject, []).append(each.details["old"])
    return found


def present_names(connection: Connection) -> dict[tuple[str, str], str]:
    """By kind and former name. Where something else now has that name, the caller should prefer it."""
    renames = (each for each in changes.standing(connection, "renamed")[::-1] if each.details)
    return {(each.kind, each.details["old"]): each.name for each in renames}


def present_name(connection: Connection, kind: Kind, name: str) -> str:
    """The name, unless it is only the former name of something."""
    present = present_names(connection).get((kind, name))
    return name if present is None or name in definitions.names(connection, kind) else present


def unclaimed_names(connection: Connection, kind: Kind) -> dict[str, list[str]]:
    """By present name, the former ones that still mean it."""
    found: dict[str, list[str]] = {}
    present = {old: name for (its_kind, old), name in present_names(connection).items() if its_kind == kind}
    taken = set(definitions.names(connection, kind)) if present else set()
    for old, name in present.items():
        if old not in taken and name in taken:
            found.setdefault(name, []).append(old)
    return found


def move(connection: Connection, kind: Kind, old: str, new: str) -> list[tuple[Kind, str]]:
    """Nothing may be stored under the new name. Returns the other definitions that named the old one.

    Earlier revisions follow too, so that any of them can come back by an undo.
    """
    own = select(tables.changes.c.id).where(tables.changes.c.kind == kind, tables.changes.c.name == old)
    for table in tables.metadata.sorted_tables:
        if "change_id" in table.c and table is not tables.facts:
            column = table.c.farm if "farm" in table.c else table.c.name
            connection.execute(update(table).where(column == old, table.c.change_id.in_(own)), {column.name: new})
    for fact in facts.of_thing(connection, kind, old, every=True):
        before, _, after = fact.name.partition(old) if fact.kind == "expectation" else fact.name.rpartition(old)
        connection.execute(update(tables.facts).where(tables.facts.c.id == fact.id), {"name": before + new + after})
    labelled: list[tuple[Column[Any], str]] = [(tables.changes.c.kind, kind), (tables.alerts.c.subject, kind)]
    if kind == "farm":
        labelled += [(table.c.kind, SETTLEMENT) for table in (tables.changes, tables.issued)]
        labelled += [(table.c.kind, FARM_REPORT) for table in (tables.issued, tables.pending_reports)]
        for user in accounts.load_all(connection).values():
            if old in user.farms:
                farms = tuple(new if each == old else each for each in user.farms)
                accounts.set_rights(connection, replace(user, farms=farms))
    for column, label in labelled:
        connection.execute(update(column.table).where(column == label, column.table.c.name == old), {"name": new})
    return [] if kind == "farm" else _follow(connection, kind, old, new)


def _follow(connection: Connection, kind: Kind, old: str, new: str) -> list[tuple[Kind, str]]:
    def name_of(its_kind: Kind, name: str) -> str:
        return new if (its_kind, name) == (kind, old) else name

    def rekeyed(its_kind: Kind, by_name: dict[str, Any]) -> dict[str, Any]:
        return {name_of(its_kind, name): value for name, value in by_name.items()}

    followers = []
    table = tables.definitions
    for row in connection.execute(select(table).where(table.c.kind.in_(("farm", "index")))).all():
        if (body := with_names(before := json.loads(row.body), name_of)) != before:
            require_sound(row.crc32, f"{row.kind} {row.name}", row.body)
            text = json.dumps(body)
            connection.execute(update(table).where(table.c.id == row.id), {"body": text, "crc32": checksum(text)})
            followers.append((row.kind, row.name))
    table = tables.index_versions
    for row in connection.execute(select(table)).all():
        before = json.loads(row.definition)
        if (index := with_names(before["index"], name_of)) == before["index"]:
            continue
        require_sound(row.crc32, f"a version of index {row.name}", row.basis)
        index |= {"stations": sorted(index["stations"])} if "stations" in index else {}
        identity, basis = {"index": index, "stations": rekeyed("station", before["stations"])}, json.loads(row.basis)
        if wind := basis["method"].get("wind"):
            wind["members"] = rekeyed("station", wind["members"])
        digest = hashlib.sha256(json.dumps([identity], sort_keys=True).encode()).hexdigest()
        values = {"definition": json.dumps(identity), "fingerprint": digest, "basis": json.dumps(basis)}
        connection.execute(update(table).where(table.c.id == row.id), values | {"crc32": checksum(values["basis"])})
    table = tables.facts
    for row in connection.execute(select(table).where(table.c.kind == "pin")).all() if kind == "index" else ():
        if old in (pin := json.loads(row.body))["versions"]:
            body = pin | {"versions": rekeyed("index", pin["versions"])}
            connection.execute(update(table).where(table.c.id == row.id), {"body": json.dumps(body)})
    return list(dict.fromkeys(followers))

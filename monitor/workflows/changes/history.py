"""The history of a workspace, or of one farm, station, index or fleet."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.portfolio.portfolio import MODELS, Kind
from monitor.store import blobs, changes, renaming, sources
from monitor.store.changes import Change, StoredSet
from monitor.store.issued import SETTLEMENT
from monitor.wording import choices
from monitor.workflows.changes.differences import Difference, differences
from monitor.workflows.changes.undo import stored_set
from monitor.workflows.workspace.workspace import Workspace

_MOST_DETAILED = 20  # changes of one set, in a list of sets
_MOST_YEARS = 2  # of weather in one change, likewise


@dataclass(frozen=True)
class Changed:
    """What a set did to one thing."""

    kind: str
    name: str
    summary: str
    file: str | None
    differences: tuple[Difference, ...] | None  # None in a list, for a set that touched many things or years


@dataclass(frozen=True)
class Entry:
    """A change set."""

    id: int
    when: datetime
    who: str
    summary: str
    undone: bool
    undone_by: int | None
    can_be_undone: bool  # by its kind; a later set may still stand in the way
    changes: tuple[Changed, ...]


@dataclass(frozen=True)
class History:
    entries: tuple[Entry, ...]  # newest first
    total: int
    warnings: tuple[str, ...] = ()


def history(
    workspace: Workspace,
    name: str | None = None,
    kind: Kind | None = None,
    *,
    limit: int | None = None,
    offset: int = 0,
    with_users: bool = True,
) -> History:
    """With a name, only what was done to the things that have or had it."""
    with workspace.reading() as connection:
        kinds = [*([kind] if kind else MODELS), *[SETTLEMENT] * (kind in (None, "farm"))]
        if name is None:
            subjects = None
            kinds += ["user"] * (with_users and kind is None)
        else:
            subjects = _named(connection, name, kinds)
        found, total = changes.newest_sets(connection, kinds, subjects, limit, offset)
        by_set = defaultdict(list)
        for each in changes.of_sets(connection, [each.id for each in found], subjects):
            by_set[each.set_id].append(each)
        return History(
            tuple(_entry(connection, each, by_set[each.id]) for each in found),
            total,
        )


def entry(workspace: Workspace, number: int, with_users: bool = True) -> Entry:
    """One set in full."""
    with workspace.reading() as connection:
        stored, own = stored_set(connection, number), changes.of_sets(connection, [number])
        if own[0].kind == "user" and not with_users:
            raise InputError(f"Change {number} is of a user or of the settings, which only an admin sees.")
        return _entry(connection, stored, own, whole=True)


def _named(connection: Connection, name: str, kinds: Sequence[str]) -> list[tuple[str, str]]:
    known = changes.subjects(connection, kinds)
    found = [each for each in known if each[1] == name]
    if not found:
        present = renaming.present_names(connection)
        names = {present[kind, name] for kind in kinds if (kind, name) in present}
        found = [each for each in known if each[1] in names]
    if not found:
        remedy = choices(name, sorted({each[1] for each in known}), "Nothing is defined yet.")
        raise InputError(f'No farm, station, index or fleet is named "{name}". {remedy}')
    return found


def _entry(connection: Connection, stored: StoredSet, own: Sequence[Change], whole: bool = False) -> Entry:
    brief = len(own) <= _MOST_DETAILED
    done = [
        Changed(
            each.kind,
            each.name,
            each.summary,
            next(iter(sources.places(connection, each.origin)), None) if whole or brief else None,
            tuple(differences(connection, each)) if whole or (brief and _is_small(connection, each)) else None,
        )
        for each in own
    ]
    # Not by what it took along: that may have come back with another set.
    undone = all(each.undone for each in own if each.action != "frozen" or len(own) == 1)
    undone_by = changes.last_reversal(connection, next(each for each in own if each.undone)) if undone else None
    reversible = own[0].kind in MODELS and not undone
    summary = _with_exclusions(stored.summary, own, done)
    return Entry(stored.id, stored.at, stored.who, summary, undone, undone_by, reversible, tuple(done))


def _is_small(connection: Connection, change: Change) -> bool:
    return change.kind != "station" or blobs.step_count(connection, change.id) <= _MOST_YEARS


def _with_exclusions(summary: str, own: Sequence[Change], done: Sequence[Changed]) -> str:
    """An exclusion moves a farm's figures as no other key does, so it is not left to the details."""
    said = [
        f"{changed.name} {each.what} ({each.after})"
        for change, changed in zip(own, done, strict=True)
        if change.kind == "farm" and change.action in ("created", "defined") and not change.reverses
        for each in changed.differences or ()
        if each.what.startswith("excluded ") and each.after and f"({each.after})" not in summary
    ]
    return f"{summary}: {'; '.join(said)}" if said else summary

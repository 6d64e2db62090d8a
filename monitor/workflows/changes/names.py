"""Renaming and removing farms, stations, indices and fleets."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import count
from typing import cast

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.portfolio.farm import Farm
from monitor.portfolio.portfolio import MAX_NAME_LENGTH, MODELS, Kind, checked_name
from monitor.store import accounts, changes, definitions, facts, issued, renaming, reports, reversing
from monitor.store.changes import Change
from monitor.wording import counted, some_of
from monitor.workflows.changes.change_set import ChangeSet, Done, Writing
from monitor.workflows.changes.links import users_of


def plan_rename(kind: Kind, old: str, new: str) -> ChangeSet:
    try:
        checked_name(new)
    except ValueError as error:
        raise InputError(f"{new!r:.60} will not do: {error}. Choose another.") from None
    return ChangeSet(f"{kind.capitalize()} {old} renamed to {new}", (RenameEdit(kind, old, new),))


def plan_removal(kind: Kind, name: str) -> ChangeSet:
    return ChangeSet(f"{kind.capitalize()} {name} removed", (RemoveEdit(kind, name),))


@dataclass(frozen=True)
class RenameEdit:
    kind: Kind
    old: str
    new: str

    def write(self, writing: Writing) -> Done:
        connection, kind, old, new = writing.connection, self.kind, self.old, self.new
        title = getattr(definitions.load(connection, MODELS[kind], old), "title", None)
        if new in definitions.names(connection, kind):
            raise InputError(
                f'The name "{new}" belongs to {"this" if new == old else "another"} {kind}. Choose another.'
            )
        details = {"old": old, "new": new}
        if _is_used(connection, kind, new):  # by one that was removed, which keeps its history under another
            spare = (f"{new[: MAX_NAME_LENGTH - 20]} (removed{f' {n}' * (n > 1)})" for n in count(1))
            details["aside"] = next(each for each in spare if not _is_used(connection, kind, each))
            renaming.move(connection, kind, new, details["aside"])
        followers = renaming.move(connection, kind, old, new)
        writing.change(kind, new, f"renamed from {old}", "renamed", details)()
        notes = [f"Links, the inbox and portfolio files that say {old} now lead to {new}."]
        if title:
            notes.append(f'Pages and reports still show its title, "{title}". That is one of its settings.')
        if followers := _touch(writing, followers, f"{kind} {old} is now called {new}"):
            notes.append(f"The new name now stands in {some_of([' '.join(each) for each in followers])}.")
        return Done(f"{kind.capitalize()} {old} is now called {new}.", tuple(notes))


def rename_back(writing: Writing, rename: Change, forward: bool) -> None:
    """Undoes a rename, or with `forward` does it again."""
    connection, kind, aside = writing.connection, cast(Kind, rename.kind), rename.details.get("aside")
    old, new = rename.details["old"], rename.details["new"]
    moves = [(new, aside), (old, new)] if forward else [(new, old), (aside, new)]
    for source, target in ((one, other) for one, other in moves if one and other):
        if taken := changes.history(connection, kind, target, 1):
            raise InputError(
                f'The name "{target}" has since been given to another {kind}, which change {taken[0].set_id} is about. '
                f"Rename that one first, or rename {rename.name} anew."
            )
        followers = renaming.move(connection, kind, source, target)
        assert writing.number is not None
        touched = {each.subject for each in changes.of_sets(connection, [writing.number])}
        _touch(writing, [each for each in followers if each not in touched], f"{kind} {source} is now called {target}")


@dataclass(frozen=True)
class RemoveEdit:
    kind: Kind
    name: str

    def write(self, writing: Writing) -> Done:
        connection, kind, name = writing.connection, self.kind, self.name
        definition, users = definitions.load(connection, MODELS[kind], name), users_of(connection)
        if needing := [" ".join(each) for each in users.get((kind, name), ())]:
            raise InputError(
                f"{kind.capitalize()} {name} cannot be removed: {some_of(needing, 20)} "
                f"{'depends' if len(needing) == 1 else 'depend'} on it, by definition or by a guarantee's pin. "
                f"Give {'that' if len(needing) == 1 else 'those'} another {kind}, or remove them first."
            )
        notes = list(_losses(connection, name, definition)) if isinstance(definition, Farm) else []
        if unused := [" ".join(needed) for needed, its in users.items() if its == [(kind, name)]]:
            notes.append(f"Nothing else uses {some_of(unused)}, which {'stays' if len(unused) == 1 else 'stay'}.")
        change_id = writing.change(kind, name, "removed", "removed")()
        forget(connection, kind, name, change_id)
        reversing.hide(connection, kind, name, change_id)
        return Done(f"{kind.capitalize()} {name} is removed, with its data.", tuple(notes))


def forget(connection: Connection, kind: Kind, name: str, change_id: int) -> None:
    """For a thing that goes: its facts are put by for as long as the change stands, and no report of it waits."""
    facts.drop(connection, [each.id for each in facts.of_thing(connection, kind, name)], change_id)
    for waiting in reports.pending(connection, reports.FARM_REPORT, name) if kind == "farm" else ():
        reports.drop_pending(connection, waiting.kind, name, waiting.month)


def close_to_viewers(connection: Connection, farms: Set[str]) -> None:
    """A new farm is not shared with those who could see a removed one of the same name."""
    for user in accounts.load_all(connection).values():
        if not farms.isdisjoint(user.farms):
            accounts.set_rights(
                connection, replace(user, farms=tuple(each for each in user.farms if each not in farms))
            )


def documents_of(connection: Connection, farms: Sequence[str], since: datetime | None = None) -> Iterator[str]:
    """Warns of the settlements and reports that may rest on figures that are gone now."""
    wanted = set(farms)

    def having(kind: str) -> list[str]:
        found = (each for each in issued.find(connection, kind) if since is None or each.at >= since)
        return sorted({each.name for each in found} & wanted)

    if settled := having(issued.SETTLEMENT):
        text = f"The settlements of {some_of(settled)} stand as they were issued."
        command = "See whether one needs a correction with: windmon show guarantee FARM, or show warranty"
        yield with_remedy(
            "changes.settled", text, command, "See under Guarantee or Warranty whether one needs a correction."
        )
    if reported := having(reports.FARM_REPORT):
        yield f"The reports of {some_of(reported)} stand as they were issued. The next run corrects those that moved."


def _losses(connection: Connection, name: str, farm: Farm) -> Iterator[str]:
    for kind, terms in (("guarantee", farm.guarantee), ("warranty", farm.warranty)):
        if terms:
            yield f"Its {kind} from {terms.start} goes with it."
    kinds = {issued.SETTLEMENT: "settlement", reports.FARM_REPORT: "report"}
    if documents := [
        counted(n, noun) for kind, noun in kinds.items() if (n := len(issued.find(connection, kind, name)))
    ]:
        yield f"What was issued stays in the archive: {' and '.join(documents)}."
    if viewers := [user.name for user in accounts.load_all(connection).values() if name in user.farms]:
        yield f"It was shared with {some_of(viewers)}."
    if documents or farm.guarantee or farm.warranty:
        yield "A farm that was sold is better retired: it then still counts in the months that it was yours."


def _is_used(connection: Connection, kind: Kind, name: str) -> bool:
    return bool(changes.history(connection, kind, name, 1))


def _touch(writing: Writing, followers: Sequence[tuple[Kind, str]], summary: str) -> list[tuple[Kind, str]]:
    """Records a change for those that are there, as their results are stale."""
    there = {(kind, name) for kind in ("farm", "index") for name in definitions.names(writing.connection, kind)}
    for kind, name in (present := [each for each in followers if each in there]):
        writing.change(kind, name, summary, "renamed")()
    return present

"""Undoing a change set. That adds a set, and erases nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import cast

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.portfolio.farm import Farm
from monitor.portfolio.portfolio import MODELS, Kind
from monitor.store import changes, definitions, facts, reversing, sources, versions
from monitor.store.changes import Change, StoredSet
from monitor.store.issued import SETTLEMENT
from monitor.store.reversing import Chain
from monitor.store.tables import LARGEST_ID
from monitor.wording import some_of
from monitor.workflows.changes.change_set import ChangeSet, Done, Writing
from monitor.workflows.changes.consequences import pins_made_from, versions_made_from
from monitor.workflows.changes.links import resting_on, users_of
from monitor.workflows.changes.names import documents_of, forget, rename_back
from monitor.workflows.workspace.provenance import file_name, matches_pattern
from monitor.workflows.workspace.workspace import Workspace


def plan_undo(workspace: Workspace, number: int) -> ChangeSet:
    with workspace.reading() as connection:
        return ChangeSet(f"Undo of {number}: {stored_set(connection, number).summary}", (UndoEdit(number),))


def stored_set(connection: Connection, number: int) -> StoredSet:
    stored = changes.load_set(connection, number) if 0 < number <= LARGEST_ID else None
    if stored is None:
        raise InputError(
            with_remedy("undo.unknown", f"There is no change {number}.", "List them with: windmon history", "")
        )
    return stored


@dataclass(frozen=True)
class UndoEdit:
    number: int

    def write(self, writing: Writing) -> Done:
        connection = writing.connection
        chains_of = cache(lambda subject: reversing.chains(connection, *subject))
        stored, own = stored_set(connection, self.number), changes.of_sets(connection, [self.number])
        asked = [chains_of(each.subject)[each.origin] for each in own if not each.undone]
        _refuse_unless_undoable(self.number, own, asked)
        users = users_of(connection)
        frozen = [each for each in versions_made_from(connection, users, asked) if each.set_id != self.number]
        frozen = [each for each in frozen if all(each.id != chain[0].id for chain in asked)]
        chains = asked + [chains_of(each.subject)[each.id] for each in frozen if each.action == "frozen"]

        blocking, ours = [each for each in frozen if each.action == "rebased"], {chain[0].id for chain in chains}
        for chain in chains:
            others = [each for origin, each in chains_of(chain[0].subject).items() if origin not in ours]
            blocking += reversing.in_the_way(connection, chain, others)
        if blocking:
            raise _blocked(connection, self.number, own, blocking)
        if stored.last_fact is None:
            _refuse_unless_kept(connection, self.number, own[0], list(chains_of(own[0].subject).values()))

        stale, warnings = (
            list(pins_made_from(connection, users, chains)),
            [*_defined_files(connection, asked), *_fetched_elsewhere(connection, asked)],
        )
        recorded = [_reverse(writing, chain) for chain in sorted(chains, key=lambda chain: -chain[-1].id)]
        facts.drop(connection, stale, recorded[0])
        for chain in chains:
            if chain[0].action == "renamed" and chain[0].details:
                rename_back(writing, chain[0], forward=len(chain) % 2 == 0)
        assert writing.number is not None
        subjects = list(dict.fromkeys(each.subject for each in changes.of_sets(connection, [writing.number])))
        for subject in subjects:
            reversing.note_standing(connection, *subject)
        _refuse_what_is_needed(connection, self.number, own, chains)

        answer = f"Undid change {self.number}: {stored.summary}."
        notes = [f"Index {each.name} rested on it, so this is undone too: {each.summary}." for each in frozen]
        if frozen:
            notes.append("The next run freezes the index anew, if it has ten years.")
        if any(chain[0].action != "renamed" for chain in chains):
            farms = [name for kind, name in resting_on(users, subjects) if kind == "farm"]
            warnings += documents_of(connection, farms, since=stored.at)
        return Done(answer, tuple(notes), tuple(warnings))


def _reverse(writing: Writing, chain: Chain) -> int:
    first, taken_back = chain[0], len(chain) % 2 == 1
    summary = f"{'undone' if taken_back else 'done again'}: {first.summary}"
    change_id = writing.change(first.kind, first.name, summary, first.action)()
    reversing.reverse(writing.connection, chain, change_id)
    if first.action == ("created" if taken_back else "removed"):
        forget(writing.connection, cast(Kind, first.kind), first.name, change_id)
    return change_id


def _refuse_unless_undoable(number: int, own: Sequence[Change], asked: Sequence[Chain]) -> None:
    if own[0].kind == SETTLEMENT:
        text = f"Change {number} issued a settlement, and what is issued is never undone."
        mend = "Mend the figures, then issue a correction"
        command = f"{mend}: windmon settle {own[0].name} --year N --correct, with --warranty for a warranty's"
        raise InputError(with_remedy("undo.issued", text, command, f"{mend} under Guarantee or Warranty."))
    if own[0].kind not in MODELS:
        text = f"Change {number} is of a user or of the settings, and cannot be undone."
        remedies = "Change it back in settings.toml, or with: windmon users", "Change it under Users or Settings."
        raise InputError(with_remedy("undo.user", text, *remedies))
    if not asked:
        text = f"Change {number} is undone already."
        raise InputError(with_remedy("undo.twice", text, "To bring it back, undo its undo: see windmon history", ""))


def _refuse_unless_kept(connection: Connection, number: int, change: Change, chains: Sequence[Chain]) -> None:
    if not reversing.is_reversible(connection, change, chains):
        text = f"Change {number} was stored by an earlier release, which did not keep what it was laid over."
        command = f"Remove those months instead: windmon remove met {change.name} --from MONTH --to MONTH"
        remedies = (
            (command, "Remove those months instead.") if change.kind == "station" else ("Import the right file.",)
        )
        raise InputError(with_remedy("undo.older", text, *remedies))


def _blocked(connection: Connection, number: int, own: Sequence[Change], blocking: Sequence[Change]) -> InputError:
    numbers = sorted({each.set_id for each in blocking}, reverse=True)
    newest = stored_set(connection, numbers[0])
    text = (
        f"Change {number} cannot be undone, as change {newest.id} came later and rests on it "
        f"({newest.summary}; by {newest.who}, {newest.at:%Y-%m-%d %H:%M} UTC)."
    )
    if len(numbers) > 1:
        text += f" So {'does change' if len(numbers) == 2 else 'do changes'} {some_of([*map(str, numbers[1:])])}."
    command, page = f"Undo that first: windmon undo {newest.id}", "Undo that first."
    created = [each for each in own if each.action == "created" and not each.reverses]
    if len(created) == 1:
        command = f"To be rid of it all, run: windmon remove {created[0].kind} {created[0].name}. Or {command.lower()}"
    return InputError(with_remedy("undo.blocked", text, command, page))


def _refuse_what_is_needed(connection: Connection, number: int, own: Sequence[Change], chains: Sequence[Chain]) -> None:
    """Afterwards, all that a definition names must be there."""
    if not any(chain[0].action for chain in chains):
        return
    there = {(kind, name) for kind in MODELS for name in definitions.names(connection, kind)}
    ours = {chain[0].subject for chain in chains}
    lacking = [
        (needed, user)
        for needed, users in users_of(connection).items()
        for user in users
        if needed not in there and (needed in ours or user in ours)
    ]
    for name, farm in definitions.load_all(connection, Farm).items():
        index, version = (
            (farm.guarantee.index or farm.index, farm.guarantee.index_version) if farm.guarantee else ("", 0)
        )
        if version and ("index", index) in ours and not versions.load(connection, index, version):
            lacking.append((("index", index), ("farm", name)))
    for needed, user in lacking:
        cause = user if needed in ours else needed
        newest = next(each for each in changes.history(connection, *cause) if each.action or each.id == own[0].id)
        raise _blocked(connection, number, own, [newest])


def _fetched_elsewhere(connection: Connection, asked: Sequence[Chain]) -> Iterator[str]:
    for first in (chain[0] for chain in asked if (chain[0].kind, chain[0].action) == ("station", "defined")):
        before, after = definitions.around(connection, first)
        moved = any(before.get(key) != after.get(key) for key in ("latitude", "longitude", "source_id"))
        if moved and after.get("source") and not changes.history(connection, *first.subject, 1)[0].action:
            yield f"Station {first.name} holds weather that was fetched for its other place, until the next run."


def _defined_files(connection: Connection, asked: Sequence[Chain]) -> Iterator[str]:
    for first in (chain[0] for chain in asked if len(chain) % 2 and not chain[0].action):
        patterns = getattr(definitions.load(connection, MODELS[cast(Kind, first.kind)], first.name), "files", ())
        for place in sources.places(connection, first.id) if patterns else ():
            if any(matches_pattern(place, pattern) for pattern in patterns):
                yield (
                    f"The definition of {first.name} names {file_name(place)}. Runs leave that file alone until it "
                    "changes, and then take all of it: correct it, or move it away."
                )

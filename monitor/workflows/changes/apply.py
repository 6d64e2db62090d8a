"""Creating and updating definitions, from a portfolio file or from a page."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.portfolio.base import Definition
from monitor.portfolio.portfolio import SECTIONS, Kind, Portfolio, depends_on
from monitor.portfolio.stored_form import written_form
from monitor.store import definitions
from monitor.store.definitions import Origin
from monitor.wording import choices, some_of
from monitor.workflows.changes.change_set import ChangeSet, Writing
from monitor.workflows.changes.former import up_to_date
from monitor.workflows.changes.names import close_to_viewers
from monitor.workflows.changes.page_conflicts import stamp_of, undone_keys
from monitor.workflows.workspace.provenance import file_name


@dataclass(frozen=True)
class Applied:
    kind: Kind
    name: str
    action: str  # "created", "updated", "unchanged", or "kept" where a newer edit on a page stands
    keys: tuple[str, ...]  # those that differ


@dataclass(frozen=True)
class ApplyResult:
    definitions: tuple[Applied, ...]
    warnings: tuple[str, ...]
    change: int | None = None  # the number of the change set


@dataclass(frozen=True)
class DefinitionsEdit:
    """Nothing is deleted. A file does not undo an edit made on a page since it was last applied, unless `overwrite`."""

    portfolio: Portfolio
    where: str
    origin: Origin
    overwrite: bool = False
    seen: frozenset[str] = frozenset()  # the stamps of the stored definitions that the file was exported from

    def write(self, writing: Writing) -> ApplyResult:
        portfolio, warnings = self.portfolio, list[str]()
        if self.origin == "file" and not self.overwrite:
            portfolio, warnings = up_to_date(writing.connection, portfolio, self.where)
        _check_names(writing.connection, portfolio, self.where)
        applied = [_apply(writing, self, *entry) for entry in portfolio.entries()]
        close_to_viewers(
            writing.connection, {each.name for each in applied if (each.kind, each.action) == ("farm", "created")}
        )
        warnings += [
            f"{each.kind.capitalize()} {each.name} was edited on a page ({', '.join(each.keys)}), and that edit "
            "stands. Copy it into the file, or pass --overwrite to undo it."
            for each in applied
            if each.action == "kept"
        ]
        return ApplyResult(tuple(applied), tuple(warnings))


def plan_definitions(
    portfolio: Portfolio, where: str, origin: Origin, overwrite: bool = False, seen: frozenset[str] = frozenset()
) -> ChangeSet:
    if not (names := [f"{kind} {name}" for kind, name, _ in portfolio.entries()]):
        raise InputError(f"{where}: defines nothing. Add a table such as [stations.NAME] or [farms.NAME].")
    summary = f"Definitions from {file_name(where)}" if origin == "file" else f"Edit of {some_of(names)}"
    return ChangeSet(summary, (DefinitionsEdit(portfolio, where, origin, overwrite, seen),))


def _apply(writing: Writing, edit: DefinitionsEdit, kind: Kind, name: str, definition: Definition) -> Applied:
    connection, where, origin, overwrite = writing.connection, edit.where, edit.origin, edit.overwrite
    body, history = written_form(definition), definitions.revisions(connection, kind, name)
    current = history[-1] if history else None
    keys = _differing(current.body, body) if current else ()
    caught_up = current is not None and current.origin == "page" and origin == "file"
    if current and not keys and not caught_up:
        return Applied(kind, name, "unchanged", ())
    if current and keys and caught_up and not overwrite:
        from_file = [each.body for each in history if each.origin == "file"]
        if from_file and from_file[-1] == body:
            return Applied(kind, name, "kept", keys)
        if stamp_of(kind, name, current.body) not in edit.seen and (undone := undone_keys(history, body)):
            raise InputError(
                f"{where}, {SECTIONS[kind]}.{name}: {current.who} edited this on a page on {current.at:%Y-%m-%d}, and "
                f"the file differs in {', '.join(undone)}. Copy that edit into the file, or pass --overwrite to undo "
                "it."
            )
    action = "created" if current is None else "updated" if keys else "unchanged"
    summary = f"definition {action}{': ' + ', '.join(keys) if keys else ''} ({file_name(where)})"
    change_id = writing.change(kind, name, summary, "defined" if current else "created")()
    definitions.add(connection, name, definition, origin, change_id)
    return Applied(kind, name, action, keys)


def _differing(one: dict[str, Any], other: dict[str, Any]) -> tuple[str, ...]:
    return tuple(key for key in {**one, **other} if one.get(key) != other.get(key))


def _check_names(connection: Connection, portfolio: Portfolio, where: str) -> None:
    known = {kind: {*definitions.names(connection, kind), *getattr(portfolio, key)} for kind, key in SECTIONS.items()}
    for kind, name, definition in portfolio.entries():
        for key, other_kind, other in depends_on(definition):
            if other not in known[other_kind]:
                remedy = choices(other, sorted(known[other_kind]), f"Define it as [{SECTIONS[other_kind]}.{other}].")
                raise InputError(
                    f'{where}, {SECTIONS[kind]}.{name}.{key}: there is no {other_kind} "{other}". {remedy}'
                )

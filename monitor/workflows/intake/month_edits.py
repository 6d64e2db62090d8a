"""Typing, correcting, excluding and noting one month of a farm, and the record of what was changed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from monitor.errors import InputError
from monitor.months import as_months, month_words
from monitor.performance.bases import on_months
from monitor.plain import present
from monitor.portfolio.farm import Farm
from monitor.series import PRODUCTION_COLUMNS, Meter, Production
from monitor.store import changes, production
from monitor.store.changes import Change
from monitor.store.production import MonthRevision
from monitor.workflows.changes.apply import DefinitionsEdit
from monitor.workflows.changes.change_set import ChangeSet, Edit
from monitor.workflows.farms.farms import meter_of
from monitor.workflows.intake.page_edits import FORM, Body, changed_meanwhile, checked, editing, stored, submitted
from monitor.workflows.intake.saving import ProductionEdit
from monitor.workflows.intake.sense import refuse_unless_over
from monitor.workflows.workspace.moment import Moment
from monitor.workflows.workspace.provenance import fingerprint
from monitor.workflows.workspace.reader import reader
from monitor.workflows.workspace.workspace import Workspace

TYPED = tuple(name for name in PRODUCTION_COLUMNS if name != "coverage")
SHOWN_DECIMALS = 4


@dataclass(frozen=True)
class MonthEntry:
    """All that can be typed about a month. A figure that is None is missing."""

    month: str
    figures: Mapping[str, float | None]  # by the names in TYPED
    excluded: str | None = None  # the reason
    note: str | None = None


@dataclass(frozen=True)
class Revised:
    revision: MonthRevision
    before_mwh: float | None


def month_entry(workspace: Workspace, name: str, month: str) -> tuple[MonthEntry, Meter]:
    """A month as it is stored, at the metering point that the farm is judged on."""
    with reader(workspace) as read:
        farm, by_meter = read.definition(Farm, name), read.production(name)
        meter = meter_of(read, name, farm, set(by_meter))
    own = on_months(by_meter.get(meter) or Production(as_months([]), {}), as_months([month]))
    figures = {key: present(own.column(key)[0]) for key in TYPED}
    return MonthEntry(month, figures, farm.rules().excluded.get(month), farm.notes.get(month)), meter


def mark_of(entry: MonthEntry, meter: Meter) -> str:
    """What a form has shown of a month, in short."""
    return fingerprint(dict(entry.figures), entry.excluded, entry.note, meter)[:16]


def save_month(workspace: Workspace, name: str, entry: MonthEntry, shown: str | None = None, ask: bool = False) -> bool:
    """Stores all of the entry or none, and says whether anything changed. With `shown`, only over that state."""
    with editing:
        if shown not in (None, mark_of(*month_entry(workspace, name, entry.month))):
            raise changed_meanwhile(month_words(entry.month))
        return submitted(workspace, plan_month(workspace, name, entry), ask).number is not None


def plan_month(workspace: Workspace, name: str, entry: MonthEntry) -> ChangeSet:
    before, _ = month_entry(workspace, name, entry.month)
    figures = {key: _unless_rounded(entry.figures.get(key), before.figures[key]) for key in TYPED}
    marked = checked(workspace, {("farm", name): _marked(stored(workspace, "farm", name).body, before, entry)}, FORM)
    edits: list[Edit] = []
    said = []
    if figures != before.figures:
        _check(workspace, marked.farms[name], entry.month, figures, before)
        series = Production(as_months([entry.month]), {key: np.array([value], float) for key, value in figures.items()})
        edits.append(ProductionEdit(name, (series,), f"a form, for {entry.month}"))
        said.append("figures typed")
    if (entry.excluded, entry.note) != (before.excluded, before.note):
        edits.append(DefinitionsEdit(marked, FORM, "page"))
    if entry.excluded != before.excluded:
        said.append(f"excluded ({entry.excluded})" if entry.excluded else "no longer excluded")
    if entry.note != before.note:
        said.append("note written" if entry.note else "note removed")
    return ChangeSet(f"{month_words(entry.month)} of {name}: {', '.join(said)}", tuple(edits))


def next_month(workspace: Workspace, last_month: str | None) -> str:
    """The month that is most likely to be typed: the one after the farm's last, but not one that still runs."""
    latest = np.datetime64(Moment(workspace.clock()).last_month)
    return str(min(np.datetime64(last_month) + 1, latest) if last_month else latest)


def month_revisions(workspace: Workspace, name: str) -> list[Revised]:
    """Every figure that the farm's months have had, newest first."""
    with workspace.reading() as connection:
        revisions = production.revisions(connection, name)
    latest: dict[tuple[str, str], float | None] = {}
    found = []
    for each in revisions:
        found.append(Revised(each, latest.get((each.meter, each.month))))
        latest[each.meter, each.month] = each.figures["mwh"]
    return found[::-1]


def recent_changes(workspace: Workspace, kind: str) -> list[Change]:
    """The record of changes, newest first."""
    with workspace.reading() as connection:
        return changes.history(connection, kind, limit=500)


def _unless_rounded(typed: float | None, before: float | None) -> float | None:
    """A form shows a figure rounded; sending that back is no correction."""
    if typed is not None and before is not None and abs(typed - round(before, SHOWN_DECIMALS)) < 1e-9:
        return before
    return typed


def _check(
    workspace: Workspace, farm: Farm, month: str, figures: Mapping[str, float | None], before: MonthEntry
) -> None:
    words, mwh = month_words(month), figures["mwh"]
    refuse_unless_over(month, workspace.clock(), farm.timezone)
    if mwh is None:
        remedy = (
            "Type the production too."
            if before.figures["mwh"] is None
            else "To leave it out, give a reason to exclude it."
        )
        raise InputError(f"{words} cannot be stored without its production. {remedy}")
    for key, value in figures.items():
        if key != "mwh" and value is not None and (value < 0 or (key == "availability" and value > 1)):
            raise InputError("Losses cannot be negative, and availability lies from 0 to 100 %. Check the figures.")
    if mwh > 0 and figures["availability"] == 0:
        raise InputError(f"{words} has production, but an availability of 0 %. If it is not known, leave it empty.")


def _marked(body: Body, before: MonthEntry, entry: MonthEntry) -> Body:
    """The definition with the month's note and exclusion. A span of excluded months is split around it."""
    notes = {**body.get("notes", {}), entry.month: entry.note}
    marked = {**body, "notes": {month: note for month, note in sorted(notes.items()) if note}}
    if entry.excluded == before.excluded:
        return marked
    month = np.datetime64(entry.month)
    spans = [{"month": entry.month, "reason": entry.excluded}] if entry.excluded else []
    for span in body.get("exclude", ()):
        first, last = span["month"], span.get("to") or span["month"]
        if not first <= entry.month <= last:
            spans.append(span)
            continue
        parts = (first, str(month - 1)), (str(month + 1), last)
        spans += [{**span, "month": start, "to": end} for start, end in parts if start <= end]
    return marked | {"exclude": sorted(spans, key=lambda span: span["month"])}

"""Files that are read again: what was removed stays out, and what has vanished from them is told."""

from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from monitor.arrays import MonthArray
from monitor.messages import with_remedy
from monitor.periods import all_months
from monitor.series import FleetProduction, Monthly
from monitor.store import production, weather
from monitor.store.sources import Source
from monitor.wording import month_spans
from monitor.workflows.changes.change_set import Edit
from monitor.workflows.intake.saving import ProductionEdit, TableEdit, WeatherEdit
from monitor.workflows.workspace.provenance import file_name


def without_removed(connection: Connection, edit: Edit) -> Edit:
    """A figure that someone removed does not come back unless it has changed."""
    before: ProductionEdit | WeatherEdit
    if isinstance(edit, ProductionEdit):
        series = tuple(production.without_removed(connection, edit.name, each) for each in edit.series)
        edit, before = replace(edit, series=series), edit
    elif isinstance(edit, WeatherEdit):
        records = weather.without_removed(connection, edit.name, edit.reading.weather)
        if records is edit.reading.weather:
            return edit
        edit, before = replace(edit, reading=replace(edit.reading, weather=records)), edit
    else:
        return edit
    if not len(gone := np.setdiff1d(_months(before), _months(edit))):
        return edit
    text = f"{file_name(edit.file)}: its figures for {month_spans(gone.astype(str))} were removed, and stay out."
    return _warned(edit, with_remedy("import.removed", text, "To take them again, import it with --again.", ""))


def with_months_noted(edit: Edit, last: Source | None) -> Edit:
    """The file's months go with its source. With the `last` import from its place, those that it has lost are told."""
    if not isinstance(edit, ProductionEdit | WeatherEdit | TableEdit) or edit.source is None:
        return edit
    months = _months(edit).astype(str).tolist()
    noted = replace(edit, source=replace(edit.source, details={"months": months}))
    if not (lost := sorted(set(last.details.get("months", ()) if last else ()) - set(months))):
        return noted
    text = f"{file_name(edit.file)} no longer has {month_spans(lost)}. The figures stored for {edit.name} stay."
    if isinstance(edit, TableEdit):
        return _warned(noted, with_remedy("import.vanished", text, "If they were wrong, undo their import."))
    command = f"windmon remove {'met' if isinstance(edit, WeatherEdit) else 'production'} {edit.name}"
    command = f"If they should go, run: {command} --from {lost[0]} --to {_end_of_run(lost)}"
    return _warned(noted, with_remedy("import.vanished", text, command, "If they should go, remove those months."))


def _end_of_run(months: list[str]) -> str:
    steps = np.diff(np.array(months, dtype="datetime64[M]")).astype(int)
    return months[int(np.argmax(np.append(steps, 2) > 1))]


def _months(edit: ProductionEdit | WeatherEdit | TableEdit) -> MonthArray:
    if isinstance(edit, ProductionEdit):
        given = np.concatenate([each.months[~np.isnan(each.column("mwh"))] for each in edit.series])
        return all_months(given, [name for each in edit.series for name in each.periods])
    if isinstance(edit, WeatherEdit):
        return np.unique(edit.reading.weather.time.astype("datetime64[M]"))
    if isinstance(edit.table, FleetProduction):
        return all_months(edit.table.months[~np.isnan(edit.table.mwh).all(axis=0)], edit.table.periods)
    if isinstance(edit.table, Monthly):
        return all_months(edit.table.months[~np.isnan(edit.table.values)], edit.table.periods)
    return np.array([], dtype="datetime64[M]")


def _warned(edit: ProductionEdit | WeatherEdit | TableEdit, warning: str) -> Edit:
    return replace(edit, warnings=(warning, *edit.warnings))

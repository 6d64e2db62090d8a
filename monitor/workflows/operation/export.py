"""Everything in a workspace as plain files: TOML, CSV, JSON, and the documents as they were issued."""

import csv
import json
import shutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.periods import HALF_YEAR, QUARTER, YEAR, length_of
from monitor.plain import csv_cell, to_plain
from monitor.portfolio.farm import Farm
from monitor.portfolio.portfolio import MODELS, SECTIONS
from monitor.portfolio.stored_form import written_form
from monitor.series import PRODUCTION_COLUMNS
from monitor.store import (
    alerts,
    changes,
    definitions,
    facts,
    issued,
    money,
    monthly,
    outbox,
    production,
    runs,
    scada,
    versions,
    weather,
)
from monitor.store.errors import StoreError
from monitor.store.issued import SETTLEMENT
from monitor.store.money import TimedKind
from monitor.wording import counted
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.guarantees.guarantees import guarantee_result
from monitor.workflows.guarantees.warranties import warranty_result
from monitor.workflows.indices.indices import index_result
from monitor.workflows.intake.template import without_nulls
from monitor.workflows.reports.archive import copy_reports
from monitor.workflows.runs.progress import Progress, silent
from monitor.workflows.workspace.files import copy_attachments, safe_name, write_whole
from monitor.workflows.workspace.scratch import scratch, sweep
from monitor.workflows.workspace.settings_file import SETTINGS_FILE
from monitor.workflows.workspace.workspace import Workspace

_ALL_RUNS = 10**9


@dataclass(frozen=True)
class Exported:
    answer: str
    folder: str
    files: int
    warnings: tuple[str, ...]


def export(workspace: Workspace, folder: Path, progress: Progress = silent) -> Exported:
    """Fills a new or empty folder. Accounts and their passwords are left out."""
    sweep(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: is not an empty folder. Name a new one.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made ({error.strerror}). Name another folder.") from None
    try:
        with scratch(folder) as top:
            with workspace.reading() as connection:
                _definitions(connection, top)
                _data(connection, top, progress)
                _records(connection, top)
            warnings = _results(workspace, top, progress)
            copy_reports(workspace, top / "reports")
            copy_attachments(workspace.home, top)
            shutil.copyfile(workspace.home / SETTINGS_FILE, top / SETTINGS_FILE)
            for part in list(top.iterdir()):
                part.rename(folder / part.name)
    except OSError as error:
        raise StoreError(f"{folder}: cannot be filled ({error.strerror}). Nothing was exported.") from None
    count = sum(path.is_file() for path in folder.rglob("*"))
    return Exported(f"Wrote {counted(count, 'file')} to {folder}.", str(folder), count, tuple(warnings))


def _definitions(connection: Connection, top: Path) -> None:
    portfolio, history = {}, {}
    for kind, model in MODELS.items():
        current = definitions.load_all(connection, model)
        portfolio[SECTIONS[kind]] = {name: without_nulls(written_form(each)) for name, each in current.items()}
        history[SECTIONS[kind]] = {name: definitions.revisions(connection, kind, name) for name in current}
    write_whole(top / "portfolio.toml", tomli_w.dumps({key: each for key, each in portfolio.items() if each}).encode())
    _json(top / "history" / "definitions.json", history)


def _turbine_data(connection: Connection, name: str, folder: Path) -> None:
    """A file for each turbine and year, in the form that `import scada` and `import events` read."""

    def stamps(seconds: Any) -> Any:
        return np.datetime_as_string(seconds.astype("datetime64[s]"), timezone="UTC")

    parts = scada.parts(connection, name)
    for (turbine, year), own in groupby(parts.records, lambda each: (each.turbine, 1970 + each.number // 12)):
        records = scada.load_records(connection, list(own))[turbine]
        columns = {"time": stamps(records.start), "turbine": np.full(len(records.start), turbine), **records.columns}
        _columns(folder / f"records.{safe_name(turbine)}.{year}.csv", columns)
    for turbine, log in scada.load_logs(connection, parts.logs).items():
        log = log.closed()
        times = {"turbine": np.full(len(log.start), turbine), "start": stamps(log.start), "end": stamps(log.end)}
        _columns(
            folder / f"events.{safe_name(turbine)}.csv",
            times | {"code": log.code, "message": log.message, "cause": log.cause},
        )


def _money(connection: Connection, name: str, top: Path) -> None:
    """In the forms that `import money` and `import production` read."""
    if given := money.load_months(connection, name):
        columns = {"month": next(iter(given.values())).months} | {key: each.values for key, each in given.items()}
        _columns(top / "money" / f"{safe_name(name)}.csv", columns)
    kinds: dict[TimedKind, str] = {"prices": "price_per_mwh", "output": "power_mw"}
    for kind, heading in kinds.items():
        timed = money.load_timed(connection, kind, name)
        stamps = np.datetime_as_string(timed.start.astype("datetime64[s]"), timezone="UTC")
        _columns(top / "money" / f"{safe_name(name)}.{kind}.csv", {"time": stamps, heading: timed.values})


def _data(connection: Connection, top: Path, progress: Progress) -> None:
    stations = definitions.names(connection, "station")
    for done, name in enumerate(stations):
        progress(f"Exporting {name}", done, len(stations))
        records = weather.load(connection, name)
        flags = {} if records.preliminary is None else {"preliminary": records.preliminary}
        times = np.datetime_as_string(records.time, timezone="UTC")
        _columns(top / "weather" / f"{safe_name(name)}.csv", {"time": times, **records.columns, **flags})
    for name in definitions.names(connection, "farm"):
        for meter, series in production.load(connection, name).items():
            figures = {"production_mwh" if key == "mwh" else key: each for key, each in series.columns.items()}
            stem = f"{safe_name(name)}.{meter}"
            if figures or not series.periods:
                _columns(top / "production" / f"{stem}.csv", {"month": series.months, **figures})
            given = [key for key in PRODUCTION_COLUMNS if any(key in each for each in series.periods.values())]
            by_period = [
                {"period": period} | {"production_mwh" if key == "mwh" else key: own.get(key) for key in given}
                for period, own in series.periods.items()
            ]
            _periods(top / "production", stem, by_period)
            if series.turbine_mwh:
                _by_unit(top / "production" / f"{stem}.by-turbine.csv", "turbine", series.months, series.turbine_mwh)
        rows = [
            {
                "month": each.month,
                "meter": each.meter,
                **each.figures,
                "who": each.who,
                "at": each.at,
                "from": each.summary,
            }
            for each in production.revisions(connection, name)
        ]
        _rows(top / "history" / "production" / f"{safe_name(name)}.csv", rows)
        _turbine_data(connection, name, top / "turbines" / safe_name(name))
        _money(connection, name, top)
    for name in definitions.names(connection, "fleet"):
        fleet, units = monthly.load_fleet(connection, name), monthly.load_units(connection, name)
        _by_unit(
            top / "fleets" / f"{safe_name(name)}.csv",
            "unit",
            fleet.months,
            dict(zip(fleet.units, fleet.mwh, strict=True)),
        )
        _periods(
            top / "fleets",
            safe_name(name),
            [
                {"unit": unit, "period": period, "production_mwh": mwh}
                for period, every in fleet.periods.items()
                for unit, mwh in zip(fleet.units, every.tolist(), strict=True)
                if mwh == mwh
            ],
        )
        if units:
            facts = {field.name: getattr(units, field.name) for field in fields(units) if field.name != "units"}
            _columns(top / "fleets" / f"{safe_name(name)}.units.csv", {"unit": np.array(units.units), **facts})
    for name in definitions.names(connection, "index"):
        printed = monthly.load_published(connection, name)
        _columns(top / "published" / f"{safe_name(name)}.csv", {"month": printed.months, "index": printed.values})
        _periods(
            top / "published",
            safe_name(name),
            [{"period": key, "index": value} for key, value in printed.periods.items()],
        )
        for number in range(1, versions.latest_number(connection, name) + 1):
            _json(
                top / "history" / "indices" / f"{safe_name(name)}.{number}.json",
                versions.load(connection, name, number),
            )


def _records(connection: Connection, top: Path) -> None:
    every_run = runs.recent(connection, _ALL_RUNS)[::-1]
    _rows(top / "history" / "changes.csv", changes.history(connection)[::-1])
    _rows(top / "history" / "alerts.csv", alerts.find(connection))
    _json(top / "history" / "facts.json", facts.history(connection))
    _json(top / "history" / "messages.json", outbox.everything(connection))
    _json(top / "history" / "runs.json", [{**vars(run), "log": runs.log_of(connection, run.id)} for run in every_run])
    for each in issued.find(connection, SETTLEMENT):
        file = f"{safe_name(each.name)}-{each.period.replace('/', '-year-')}-issue-{each.issue}.json"
        write_whole(top / "settlements" / file, issued.content(connection, each.id))


def _results(workspace: Workspace, top: Path, progress: Progress) -> list[str]:
    with workspace.reading() as connection:
        indices, farms = definitions.names(connection, "index"), definitions.load_all(connection, Farm)
    wanted: list[tuple[str, str, Callable[[Workspace, str], Any]]] = [
        *(("indices", name, index_result) for name in indices),
        *(("farms", name, farm_result) for name in farms),
        *(("guarantees", name, guarantee_result) for name, farm in farms.items() if farm.guarantee),
        *(("warranties", name, warranty_result) for name, farm in farms.items() if farm.warranty),
    ]
    warnings = []
    for done, (section, name, result_of) in enumerate(wanted):
        progress(f"Exporting {name}", done, len(wanted))
        try:
            result = result_of(workspace, name)
        except InputError as refusal:
            warnings.append(f"No result for {name}: {refusal}")
            continue
        _json(top / "results" / section / f"{safe_name(name)}.json", result)
        _rows(top / "results" / section / f"{safe_name(name)}.csv", result.months)
        if section == "farms":
            _rows(top / "results" / section / f"{safe_name(name)}.periods.csv", result.periods)
    return warnings


def _json(path: Path, value: Any) -> None:
    write_whole(path, (json.dumps(to_plain(value), indent=2) + "\n").encode())


def _rows(path: Path, items: Iterable[Any]) -> None:
    if rows := to_plain(list(items)):
        _csv(path, rows[0], (map(csv_cell, row.values()) for row in rows))


def _periods(folder: Path, stem: str, rows: list[dict[str, Any]]) -> None:
    """Quarters and years go into a file for each length, as beside finer figures they would be read as totals."""
    for length, word in ((QUARTER, "quarters"), (HALF_YEAR, "half-years"), (YEAR, "years")):
        _rows(folder / f"{stem}.{word}.csv", [row for row in rows if length_of(row["period"]) == length])


def _by_unit(path: Path, heading: str, months: Any, mwh: Mapping[str, Any]) -> None:
    rows = (
        (csv_cell(unit), month, value)
        for unit, values in mwh.items()
        for month, value in zip(months.astype(str).tolist(), _cells(values), strict=True)
        if value is not None
    )
    if mwh:
        _csv(path, (heading, "month", "production_mwh"), rows)


def _columns(path: Path, columns: Mapping[str, Any]) -> None:
    if len(next(iter(columns.values()))):
        _csv(path, columns, zip(*map(_cells, columns.values()), strict=True))


def _cells(values: Any) -> list[Any]:
    """A missing number becomes an empty cell."""
    if values.dtype.kind == "f":
        return [None if value != value else value for value in values.tolist()]
    return [csv_cell(value) for value in values.astype(str).tolist()]


def _csv(path: Path, headings: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(headings)
        writer.writerows(rows)

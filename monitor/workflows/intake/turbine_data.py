"""The edits that store turbines' records and status logs. Records also give the months of the `turbines` meter."""

import tempfile
import weakref
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from monitor.arrays import FloatArray, zeroed
from monitor.errors import InputError
from monitor.merging import Counts
from monitor.months import HOUR_S, month_hours, month_starts
from monitor.performance.bases import on_months
from monitor.portfolio.farm import Farm
from monitor.portfolio.table_options import TableOptions
from monitor.readers.tables.words import spelling_key
from monitor.scada.log import Log
from monitor.scada.records import Records
from monitor.series import Production
from monitor.store import definitions, production, scada
from monitor.store.sources import Source
from monitor.wording import counted, month_spans, some_of
from monitor.workflows.changes.change_set import Writing
from monitor.workflows.farms.farm_inputs import farm_hints
from monitor.workflows.intake.saving import Imported, noted
from monitor.workflows.scada.analysed import ONLY_TURBINE
from monitor.workflows.workspace.provenance import file_name
from monitor.workflows.yields.turbines import turbine_facts


class Waiting:
    """Records by turbine and month of UTC, on disk until they are stored."""

    def __init__(self) -> None:
        self._disk = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._disk.close)
        self._parts: list[tuple[str, int, int, dict[str, Any]]] = []

    def add(self, turbine: str, records: Records) -> None:
        first, last = records.middle[[0, -1]].astype("datetime64[s]").astype("datetime64[M]")
        months = np.arange(first, last + 2)
        edges = np.searchsorted(records.middle, months.astype("datetime64[s]").astype(np.int64)).tolist()
        for month, low, high in zip(months.astype(int).tolist(), edges, edges[1:], strict=False):
            if high > low:
                arrays = {"start": records.start, "seconds": records.seconds, **records.columns}
                self._parts.append((turbine, month, high - low, {name: each.dtype for name, each in arrays.items()}))
                for each in arrays.values():
                    self._disk.write(np.ascontiguousarray(each[low:high]).data)

    def __iter__(self) -> Iterator[tuple[str, int, Records]]:
        self._disk.seek(0)
        for turbine, month, count, types in self._parts:
            arrays = {name: np.frombuffer(self._disk.read(count * kind.itemsize), kind) for name, kind in types.items()}
            yield turbine, month, Records(arrays.pop("start"), arrays.pop("seconds"), arrays)


@dataclass(frozen=True)
class RecordsEdit:
    """All the files of one import, since a turbine's records may lie in several."""

    name: str
    records: Waiting
    file: str
    sources: tuple[Source, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def write(self, writing: Writing) -> Imported:
        connection, name = writing.connection, self.name
        farm = definitions.load(connection, Farm, name)
        change = noted(writing, "farm", name, f"turbine records from {file_name(self.file)}", *self.sources)
        stored = {(each.turbine, each.number): each for each in scada.parts(connection, name).records}
        known = {spelling_key(turbine): turbine for turbine, _ in stored}
        sums, total = {}, Counts()
        for given, month, new in self.records:
            turbine = self._named(given, known)
            merged, counts = scada.save_records(
                connection, name, turbine, month, new, stored.get((turbine, month)), change
            )
            sums[turbine, month], total = _by_month(merged, month, farm.timezone), total + counts
        touched = sorted(
            {month + step - 1 for (_, month), own in sums.items() for step in np.flatnonzero(own[2]).tolist()}
        )
        reach = {month + step for month in touched for step in ((0,) if farm.timezone == "UTC" else (-1, 0, 1))}
        for key, part in stored.items():
            if key not in sums and key[1] in reach:
                sums[key] = _by_month(scada.load_records(connection, [part])[key[0]], key[1], farm.timezone)
        summed = _production(farm, touched, sums, {*stored, *sums})
        summed, kept = _without_stated(summed, production.load(connection, name).get("turbines"))
        months = production.save(connection, name, "turbines", summed, change)
        count, most = len(known), max(turbine_facts(period.turbines).count for period in farm.periods())
        warnings = [
            f"The farm is defined with {counted(most, 'turbine')}, but has records of {count}: "
            f"{some_of(sorted(known.values()))}."
        ]
        return Imported(
            "scada", name, self.file, **vars(total), months=tuple(months), notes=(*self.notes, *kept),
            warnings=(*self.warnings, *warnings[: most not in (0, count)]),
        )  # fmt: skip

    def _named(self, given: str, known: dict[str, str]) -> str:
        if not given and len(known) > 1:
            raise InputError(
                f"{self.file}: names no turbine, and the farm has {some_of(sorted(known.values()))}. Add a column "
                '"turbine", or put the name in that of the file.'
            )
        given = given or next(iter(known.values()), ONLY_TURBINE)
        return known.setdefault(spelling_key(given), given)


@dataclass(frozen=True)
class EventsEdit:
    name: str
    logs: Mapping[str, Log]
    file: str
    sources: tuple[Source, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def write(self, writing: Writing) -> Imported:
        connection, name = writing.connection, self.name
        definitions.load(connection, Farm, name)  # it may have been removed meanwhile
        change = noted(writing, "farm", name, f"status log from {file_name(self.file)}", *self.sources)
        known = {spelling_key(each.turbine): each.turbine for each in scada.parts(connection, name).logs}
        total = Counts()
        for given, log in self.logs.items():
            turbine = known.setdefault(spelling_key(given or "unnamed"), given or "unnamed")
            total += scada.save_log(connection, name, turbine, log, change)
        return Imported("events", name, self.file, **vars(total), notes=self.notes, warnings=self.warnings)


def check_size(path: Path, of_records: bool) -> None:
    """Refuses a file that is over the limit before its digest is taken."""
    from monitor.readers.documents import MAX_FILE_BYTES
    from monitor.readers.scada.streams import MAX_BYTES

    most = MAX_BYTES if of_records else MAX_FILE_BYTES
    if path.is_file() and path.stat().st_size > most:
        raise InputError(f"{path}: is over {most // 10**6:,} MB, the limit. Split it, by year say.")


def plan_records(
    name: str, farm: Farm, paths: Sequence[Path], options: TableOptions, file: str, sources: tuple[Source, ...]
) -> RecordsEdit:
    from monitor.readers.scada.records import read_scada

    waiting = Waiting()
    with read_scada(paths, options, farm_hints(name, farm)) as reading:
        for turbine, records in reading.turbines():
            waiting.add(turbine, records)
    turbines = [each for each in reading.names.values() if each]
    notes = [f"The records are of {counted(len(turbines), 'turbine')}: {some_of(sorted(turbines))}."] * bool(turbines)
    return RecordsEdit(name, waiting, file, sources, (*notes, *reading.remarks.notes), tuple(reading.remarks.warnings))


def plan_events(
    name: str, _farm: Farm, paths: Sequence[Path], options: TableOptions, file: str, sources: tuple[Source, ...]
) -> EventsEdit:
    from monitor.readers.scada.events import read_events

    reading = read_events(paths, options)
    return EventsEdit(name, reading.logs, file, sources, reading.notes, reading.warnings)


def _by_month(records: Records, month: int, timezone: str) -> FloatArray:
    """MWh, hours with a power, and records: in the farm's month before that of UTC, in it, and in the one after."""
    edges = month_starts(np.array([month, month + 1], dtype="datetime64[M]"), timezone).astype(np.int64)
    which, power = np.searchsorted(edges, records.middle, "right"), records.columns["power_kw"]
    hours = records.seconds / HOUR_S
    return np.array(
        [np.bincount(which, each, 3) for each in (zeroed(power) * hours / 1000, ~np.isnan(power) * hours, hours)]
    )


def _production(
    farm: Farm, touched: list[int], sums: Mapping[tuple[str, int], FloatArray], parts: set[tuple[str, int]]
) -> Production:
    months, turbines = np.array(touched, dtype="datetime64[M]"), sorted({turbine for turbine, _ in sums})
    columns = {month: at for at, month in enumerate(touched)}
    mwh, hours = np.zeros((2, len(turbines), len(months)))
    for (turbine, month), own in sums.items():
        for step in range(3):
            if (at := columns.get(month + step - 1)) is not None:
                mwh[turbines.index(turbine), at] += own[0, step]
                hours[turbines.index(turbine), at] += own[1, step]
    periods = farm.periods()
    defined = [turbine_facts(period.turbines).count for period in periods]
    counts = [
        max(
            defined[sum((period.start or "") <= str(name) for period in periods) - 1],
            len({turbine for turbine, part in parts if month - 12 <= part <= month}),
            1,
        )
        for name, month in zip(months, touched, strict=True)
    ]
    has_any = hours.sum(axis=0) > 0
    figures = {
        "mwh": np.where(has_any, mwh.sum(axis=0), np.nan).round(9),
        "coverage": np.minimum(hours.sum(axis=0) / month_hours(months, farm.timezone) / counts, 1).round(9),
    }
    return Production(
        months, figures, "turbines", dict(zip(turbines, np.where(hours > 0, mwh, np.nan).round(9), strict=True))
    )


def _without_stated(summed: Production, stored: Production | None) -> tuple[Production, list[str]]:
    """A monthly figure that the user has stated wins."""
    if stored is None:
        return summed, []
    before = on_months(stored, summed.months)
    is_stated = ~np.isnan(before.column("mwh")) & np.isnan(before.column("coverage"))
    notes = [f"The stated production of {month_spans(summed.months[is_stated].astype(str))} is kept."]

    def as_stored(new: Mapping[str, FloatArray], old: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
        """Another order of summing is no revision."""
        pairs = {key: (values, old.get(key, values)) for key, values in new.items()}
        return {key: np.where(np.isclose(own, was, rtol=1e-9), was, own) for key, (own, was) in pairs.items()}

    columns, turbines = as_stored(summed.columns, before.columns), as_stored(summed.turbine_mwh, before.turbine_mwh)
    summed = replace(summed, columns=columns, turbine_mwh=turbines)
    return on_months(summed, summed.months[~is_stated]), notes[: int(is_stated.any())]

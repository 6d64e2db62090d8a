"""The check of sense: what a planned set offers, held against what the workspace knows."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from monitor.doubts import Doubt
from monitor.errors import InputError, refusals_about
from monitor.index.sense import Place, index_doubts, place_doubts, refuse_future_weather, weather_doubts
from monitor.messages import joined
from monitor.months import MONTHS_PER_YEAR, as_months, month_words
from monitor.performance.bases import on_months
from monitor.performance.sense import Known, expectation_doubts, production_doubts, refuse_future, refuse_impossible
from monitor.period_series import shared_production
from monitor.portfolio.farm import Farm, FarmPeriod
from monitor.portfolio.station import Station
from monitor.series import PRODUCTION_COLUMNS, FleetUnits, Meter, Monthly, Production
from monitor.workflows.changes.apply import DefinitionsEdit
from monitor.workflows.changes.change_set import ChangeSet
from monitor.workflows.farms.farms import meter_of
from monitor.workflows.indices.indices import index_result
from monitor.workflows.intake.fetch_ledger import LedgerEdit
from monitor.workflows.intake.saving import ProductionEdit, TableEdit, WeatherEdit
from monitor.workflows.stations.station_data import said_in_files
from monitor.workflows.workspace.moment import month_at
from monitor.workflows.workspace.provenance import file_name
from monitor.workflows.workspace.reader import Reader
from monitor.workflows.yields.turbines import turbine_facts

_CLIMATE_YEARS = 10
_FIRST_ZONE = "Etc/GMT-14"  # where a month begins first
_SAMPLE = 3  # of a file's figures, looked for among the other farms'


@dataclass(frozen=True)
class Flag:
    """Something unlikely in a planned set."""

    kind: str  # and name, of the farm, station, index or fleet
    name: str
    message: str
    slip: bool = True  # False if the figures may well be right, and merely bad


def flags_of(read: Reader, planned: ChangeSet, now: datetime) -> Iterator[Flag]:
    """Refuses the impossible and flags the unlikely. `read` sees the workspace as it is before the set."""
    if any(isinstance(edit, LedgerEdit) for edit in planned.edits):
        return  # nobody picks the wrong file for a service, and its weather of a new place is meant to replace the old
    farms = [edit for edit in planned.edits if isinstance(edit, ProductionEdit)]
    others = _Others(read, farms) if farms else None
    for edit in planned.edits:
        if isinstance(edit, ProductionEdit) and others:
            with refusals_about(_where(edit)):
                doubts = _of_production(read, edit, others, now)
            yield from _flags("farm", edit, doubts)
        elif isinstance(edit, DefinitionsEdit):
            yield from _of_expectations(read, edit)
        elif isinstance(edit, WeatherEdit):
            with refusals_about(_where(edit)):
                doubts = _of_weather(read, edit, now)
            yield from _flags("station", edit, doubts)
        elif isinstance(edit, TableEdit) and not isinstance(table := edit.table, FleetUnits):
            known = ~np.isnan(table.values) if isinstance(table, Monthly) else ~np.isnan(table.mwh).all(axis=0)
            with refusals_about(_where(edit)):
                refuse_future(table.months[known], month_at(now, _FIRST_ZONE))
            if isinstance(table, Monthly):
                yield from _flags("index", edit, index_doubts(table, read.published(edit.name)))


def refuse_unless_over(month: str, now: datetime, zone: str = _FIRST_ZONE) -> None:
    """For production that is typed or sent. A file may hold the running month, and gets a flag."""
    if month >= month_at(now, zone):
        raise InputError(f"{month_words(month)} is not over yet, and would count as a poor month. Give it when it is.")


def refuse_repeats(months: Sequence[str]) -> None:
    if len(set(months)) < len(months):
        raise InputError(f"months: {max(months, key=months.count)} is given twice. Send each month once.")


def _where(edit: ProductionEdit | WeatherEdit | TableEdit) -> str:
    return f"{file_name(edit.file)}, for {edit.name}" if edit.source else edit.name


def _flags(kind: str, edit: ProductionEdit | WeatherEdit | TableEdit, doubts: Sequence[Doubt]) -> list[Flag]:
    return [Flag(kind, edit.name, joined(f"{_where(edit)}: ", each.text), each.slip) for each in doubts]


class _Others:
    """The farms that hold figures of a set, found by one query for all of it."""

    def __init__(self, read: Reader, edits: Sequence[ProductionEdit]) -> None:
        self._read = read
        self._holders = read.farms_holding({mwh for edit in edits for each in edit.series for _, mwh in _sample(each)})
        self.count = len(read.names("farm"))

    def of(self, name: str, offered: Production) -> dict[str, Monthly]:
        """A few of them: farms with a made-up or shared figure may be many."""
        found = sorted({each for key in _sample(offered) for each in self._holders.get(key, ()) if each[0] != name})
        series = {other: self._read.production(other).get(meter) for other, meter in found[:_SAMPLE]}
        return {other: Monthly(each.months, each.column("mwh")) for other, each in series.items() if each}


def _sample(production: Production) -> list[tuple[str, float]]:
    mwh = production.column("mwh")
    rows = np.flatnonzero(mwh > 0)
    rows = np.unique(rows[np.linspace(0, len(rows) - 1, min(_SAMPLE, len(rows)), dtype=int)])
    return list(zip(production.months[rows].astype(str).tolist(), mwh[rows].tolist(), strict=True))


def _of_production(read: Reader, edit: ProductionEdit, others: _Others, now: datetime) -> list[Doubt]:
    farm, by_meter = read.definition(Farm, edit.name), read.production(edit.name)
    running, periods = month_at(now, farm.timezone), farm.periods()
    # A model's figure is left out: working it out would store it, before the weather that it needs may be whole.
    expected = {each.start or "": (each.expected and each.expected.mwh) or math.nan for each in periods}
    capacity = {each.start or "": _capacity_kw(each) for each in periods}
    most_kw = None if np.isnan(list(capacity.values())).any() else max(capacity.values())
    doubts: list[Doubt] = []
    for meter in dict.fromkeys(each.meter for each in edit.series):
        parts = [each for each in edit.series if each.meter == meter]
        offered = _as_one([shared_production(each)[0] for each in parts])
        refuse_impossible(offered, most_kw, running)
        history = _history(by_meter, meter or meter_of(read, edit.name, farm, set(by_meter)))
        stored, coarse = shared_production(history)[0], any(each.periods for each in (history, *parts))
        # A first load of a year or more is near enough to normal wind, and need not wait for an index to be computed.
        by_wind = not coarse and (len(stored.months) > 0 or len(offered.months) < MONTHS_PER_YEAR)
        index = _index(read, farm) if by_wind else None
        known = Known(stored, expected, capacity, index, others.of(edit.name, offered), others.count, coarse)
        doubts = doubts or production_doubts(offered, known, running)  # both meters of a file share its slip
    return doubts


def _of_expectations(read: Reader, edit: DefinitionsEdit) -> Iterator[Flag]:
    """A guarantee is pinned to the figure at once, so a slip in it is costly."""
    known = read.definitions(Farm)
    for name, farm in edit.portfolio.farms.items():
        before = _expectations(known[name]) if name in known else {}
        for key, (mwh, period, end) in _expectations(farm).items():
            if key in before and before[key][0] == mwh:
                continue
            by_meter = read.production(name)
            made = shared_production(_history(by_meter, meter_of(read, name, farm, set(by_meter))))[0]
            months = made.months[(made.months >= np.datetime64(period.start or "1900-01")) & (made.months < end)]
            for doubt in expectation_doubts(mwh, on_months(made, months), _capacity_kw(period)):
                yield Flag("farm", name, joined(f"{name}: ", doubt.text))


def _expectations(farm: Farm) -> dict[str, tuple[float, FarmPeriod, np.datetime64]]:
    """Each figure that is stated for the whole farm, with the period that it is for and the month after that."""
    periods, terms = farm.periods(), farm.guarantee
    ends = as_months([*(change.start for change in farm.changes), "2200-01"])
    stated = [farm.expected, *(change.expected for change in farm.changes)]
    found = {
        period.start or "": (each.mwh, period, end)
        for each, period, end in zip(stated, periods, ends, strict=True)
        if each and each.mwh
    }
    if terms and terms.expected_mwh and not terms.turbines:
        at = int(np.searchsorted(ends[:-1], np.datetime64(terms.start), side="right"))
        found["guarantee"] = terms.expected_mwh, periods[at], ends[at]
    return found


def _as_one(parts: Sequence[Production]) -> Production:
    """The months that have any figure."""
    months = np.concatenate([each.months for each in parts])
    columns = {key: np.concatenate([each.column(key) for each in parts]) for key in PRODUCTION_COLUMNS}
    given = ~np.isnan([values for key, values in columns.items() if key != "coverage"]).all(axis=0)
    return on_months(Production(months, columns), np.unique(months[given]))


def _history(by_meter: dict[Meter, Production], meter: Meter) -> Production:
    """The first figures of one metering point are held against those of the other."""
    return by_meter.get(meter) or next(iter(by_meter.values()), Production(as_months([]), {}))


def _capacity_kw(period: FarmPeriod) -> float:
    with suppress(InputError):  # the farm's result says what is wrong with its turbines
        return turbine_facts(period.turbines).capacity_kw or math.nan
    return math.nan


def _index(read: Reader, farm: Farm) -> Monthly | None:
    with suppress(InputError):  # it has no data yet
        return index_result(read, farm.index).monthly
    return None


def _of_weather(read: Reader, edit: WeatherEdit, now: datetime) -> list[Doubt]:
    reading, offered = edit.reading, edit.reading.weather
    if not reading.dated or not len(offered.time):
        return []
    refuse_future_weather(offered, np.datetime64(now.astimezone(UTC).replace(tzinfo=None), "s"))
    station = read.definition(Station, edit.name)
    station = station.model_copy(
        update=said_in_files(station, [each.details for each in read.sources("station", edit.name)])
    )
    moves = (_place(each.latitude, each.longitude) for each in station.changes)
    places = [_place(station.latitude, station.longitude), *moves]
    far = [place_doubts(_place(reading.latitude, reading.longitude), place) for place in places if place]
    if far and all(far):
        return far[0]
    first, last = (int(str(each)[:4]) for each in offered.time[[0, -1]])
    stored = read.weather(edit.name, (first - _CLIMATE_YEARS, last + _CLIMATE_YEARS))
    return weather_doubts(offered, stored, same_mast=not station.changes and not station.corrections)


def _place(latitude: float | None, longitude: float | None) -> Place | None:
    return None if latitude is None or longitude is None else (latitude, longitude)

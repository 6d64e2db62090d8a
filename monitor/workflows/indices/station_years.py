"""A station's months on a frozen basis. Each year's sums are kept, so that a new month loads only the last years.

Quality control, gaps and time zones reach across New Year, so a year's sums also rest on the years beside it.
"""

from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import FloatArray, IntArray, MonthArray
from monitor.index.matching import SPEEDS_MS, WindHours
from monitor.index.quality import LeftOut, left_out_warnings
from monitor.index.station import IndexSettings, StationBasis, hub_wind, wind_records
from monitor.index.wind import StationMonths, station_months
from monitor.months import as_months, month_range, month_starts, year_of
from monitor.portfolio.station import Station
from monitor.series import MONTHLY_SPEED, Monthly
from monitor.workflows.stations.station_data import StationData
from monitor.workflows.stations.stations import station_data, station_without_weather
from monitor.workflows.workspace.kept import by_inputs
from monitor.workflows.workspace.provenance import value_digest
from monitor.workflows.workspace.reader import Reader

_A_YEARS_RECORDS = 1400  # at least, at four a day


@dataclass(frozen=True)
class StationYear:
    """The months that have a record."""

    months: MonthArray
    energy: FloatArray
    coverage: FloatArray
    hours: FloatArray  # of WindHours, row after row
    preliminary: MonthArray
    left_out: dict[int, IntArray]
    needs_all: bool  # it has monthly means, or a sensor failed throughout: both are judged on the whole record


def summed_station(
    read: Reader, name: str, station: Station, basis: StationBasis, settings: IndexSettings
) -> tuple[StationData, StationMonths | None]:
    """The same as from all its records at once. The station comes without its weather, unless all was needed."""
    stamps, version = read.weather_years(name), value_digest((basis, settings))[:16]
    years = sorted({year + step for year in stamps for step in (-1, 0, 1)})
    defined = station.model_dump_json()
    inputs = {(name, version, year): (defined, *(stamps.get(year + step) for step in (-1, 0, 1))) for year in years}

    def months_of(data: StationData) -> StationMonths | None:
        records = wind_records(data.weather, settings.timezone)
        return station_months(hub_wind(records, basis, settings), settings) if records else None

    def compute(keys: list[tuple[str, str, int]]) -> list[StationYear]:
        data = station_data(read, name, station, (keys[0][2] - 1, keys[-1][2] + 1))
        summed = months_of(data)
        return [_cut(data, summed, year, settings.timezone) for *_, year in keys]

    parts = by_inputs(read, StationYear, inputs, compute)
    if not parts or any(part.needs_all for part in parts):
        data = station_data(read, name, station)
        return data, months_of(data)
    checks = sorted({check for part in parts for check in part.left_out})
    left_out: LeftOut = {
        check: np.concatenate([part.left_out[check] for part in parts if check in part.left_out]) for check in checks
    }
    data = station_without_weather(read, name, station)
    return replace(data, warnings=(*data.warnings, *left_out_warnings(left_out))), _joined(parts)


def _cut(data: StationData, summed: StationMonths | None, year: int, timezone: str) -> StationYear:
    start, end = month_starts(as_months([f"{year:04}-01", f"{year + 1:04}-01"]), timezone).astype(np.int64)
    left_out = {check: own for check, at in data.left_out.items() if len(own := at[(at >= start) & (at < end)])}
    none, nothing = as_months([]), np.array([])
    part = StationYear(none, nothing, nothing, nothing, none, left_out, False)
    if summed:
        rows = (year_of(summed.energy.months) == year) & (summed.coverage.values > 0)
        sums = summed.energy.values[rows], summed.coverage.values[rows], summed.wind.hours[rows].ravel()
        preliminary = summed.preliminary[year_of(summed.preliminary) == year]
        part = StationYear(summed.energy.months[rows], *sums, preliminary, left_out, False)
    failed = len(part.months) <= 2 and sum(map(len, left_out.values())) >= _A_YEARS_RECORDS
    return replace(part, needs_all=failed or MONTHLY_SPEED in data.weather.columns)


def _joined(parts: list[StationYear]) -> StationMonths | None:
    def column(key: str) -> FloatArray:
        return np.concatenate([getattr(part, key) for part in parts])

    if not len(recorded := np.concatenate([part.months for part in parts])):
        return None
    months, rows = month_range(recorded[0], recorded[-1]), (recorded - recorded[0]).astype(np.int64)
    energy, coverage = np.full(len(months), np.nan), np.zeros(len(months))
    hours = np.full((len(months), len(SPEEDS_MS)), np.nan)
    energy[rows], coverage[rows] = column("energy"), column("coverage")
    hours[rows] = column("hours").reshape(len(rows), -1)
    preliminary = np.concatenate([part.preliminary for part in parts])
    return StationMonths(Monthly(months, energy), Monthly(months, coverage), preliminary, WindHours(months, hours))

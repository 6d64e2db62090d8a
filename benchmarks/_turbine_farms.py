"""La Haute Borne's and Kelmarsh's records in memory, and faults to plant in them."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from benchmarks.measuring import DATA
from monitor.portfolio.farm import Farm
from monitor.portfolio.station import Station
from monitor.portfolio.table_options import TableOptions
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.farm_hints import FarmHints
from monitor.readers.scada.events import read_events
from monitor.readers.scada.records import read_scada
from monitor.readers.weather import read_weather
from monitor.scada.log import Log
from monitor.scada.records import Outside, Records
from monitor.workflows.scada.analysed import Analysed, Material, analyse, outside_of
from monitor.workflows.stations.station_data import prepared

HAUTE_BORNE_RECORDS = DATA / "la-haute-borne" / "la-haute-borne-data-2014-2015.csv.gz"
HAUTE_BORNE_WEATHER = DATA / "la-haute-borne" / "era5_wind_la_haute_borne.csv.gz"
_FARM = Farm(index="weather")

Span = tuple[str, str]


@dataclass(frozen=True)
class RealFarm:
    records: dict[str, Records]
    outside: Outside
    logs: dict[str, Log]

    def analysed(self) -> Analysed:
        spans = {name: (int(each.middle[0]), int(each.middle[-1])) for name, each in self.records.items()}
        return analyse("farm", _FARM, Material(spans, lambda _month: self.records, self.logs, self.outside))

    def planted(
        self, turbines: Collection[str], spans: Sequence[Span], change: Callable, signal: str = "power_kw"
    ) -> "RealFarm":
        """With one signal changed wherever it has a value."""
        records = dict(self.records)
        for name in turbines:
            own = records[name]
            values = own.column(signal).copy()
            at = _within(own, spans) & ~np.isnan(values)
            values[at] = change(values[at])
            records[name] = replace(own, columns={**own.columns, signal: values})
        return replace(self, records=records)

    def mwh(self, span: Span = ("1900", "2100")) -> float:
        """Without what idle turbines draw."""
        return sum(
            float(np.nansum((np.maximum(each.columns["power_kw"], 0) * each.seconds)[_within(each, [span])])) / 3.6e6
            for each in self.records.values()
        )


def seconds(time: str) -> int:
    return int(np.datetime64(time, "s").astype(int))


@cache
def haute_borne() -> RealFarm:
    return RealFarm(_records(HAUTE_BORNE_RECORDS), _weather(HAUTE_BORNE_WEATHER), {})


@cache
def kelmarsh() -> RealFarm:
    folder = DATA / "kelmarsh"
    logs = read_events([folder / "status.csv.gz"], TableOptions()).logs
    return RealFarm(_records(folder / "hourly-power.csv.gz"), _weather(folder / "weather-era5.csv.gz"), logs)


def _within(records: Records, spans: Sequence[Span]) -> np.ndarray:
    return np.any([(records.start >= seconds(start)) & (records.start < seconds(end)) for start, end in spans], axis=0)


def _records(path) -> dict[str, Records]:
    with read_scada([path], TableOptions(), FarmHints()) as reading:
        return dict(reading.turbines())


def _weather(path) -> Outside:
    weather = read_weather(path, WeatherOptions(timezone="UTC"), 100).weather
    return outside_of(prepared("weather", Station(height_m=100), weather, [], ()), _FARM)

"""One farm at once, from files or series, with no workspace."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from monitor.errors import InputError, refusals_about
from monitor.index.matching import IndexWinds
from monitor.index.series import published_index
from monitor.merging import overlay_weather
from monitor.portfolio.farm import Farm
from monitor.portfolio.index import Index
from monitor.portfolio.station import Station
from monitor.readers.production import read_production
from monitor.readers.published_index import read_index
from monitor.readers.weather import WeatherReading, read_weather, require_wind
from monitor.scada.records import NO_WEATHER
from monitor.series import Monthly, Production
from monitor.workflows.farms.assess import assess, assess_period
from monitor.workflows.farms.farm_inputs import FarmInputs, farm_hints, fuller_meter, judged_meter
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.indices.index_result import ComputedIndex, IndexResult, described
from monitor.workflows.indices.wind_index import compute_wind_index
from monitor.workflows.runs.progress import Progress
from monitor.workflows.scada.analysed import outside_of
from monitor.workflows.scada.availability import AvailabilityResult, availability
from monitor.workflows.scada.curves import CurvesResult, curves
from monitor.workflows.scada.monthly import TurbineMonths
from monitor.workflows.stations.station_data import StationData, prepared, reading_details, weather_digest
from monitor.workflows.workspace.provenance import Provenance, SourceFile, file_digest, software_version
from monitor.workflows.yields.expectation import stated_expectation
from monitor.workflows.yields.turbines import turbine_facts


@dataclass(frozen=True)
class LooseIndex:
    """An index that lives in no workspace."""

    result: IndexResult
    winds: IndexWinds | None = None
    notes: tuple[str, ...] = ()  # how it was read and made
    station: StationData | None = None


@dataclass(frozen=True)
class LooseProduction:
    """A farm's figures, from a file or a table."""

    series: tuple[Production, ...]
    sources: tuple[SourceFile, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    turbine_months: TurbineMonths | None = None


def with_turbine_data(
    name: str,
    farm: Farm,
    production: LooseProduction,
    index: LooseIndex,
    files: Sequence[Path],
    logs: Sequence[Path],
    first: str | None,
    last: str | None,
) -> tuple[LooseProduction, tuple[AvailabilityResult, CurvesResult]]:
    """The figures with the turbines' monthly sums, and what the turbines lost from first to last."""
    from monitor.workflows.scada.loose import turbine_data_from_files

    outside = outside_of(index.station, farm) if index.station else NO_WEATHER
    found = turbine_data_from_files(name, farm, farm_hints(None, farm), files, logs, outside)
    has_turbines = any((each.meter or farm.meter) == "turbines" for each in production.series)
    figures = LooseProduction(
        production.series if has_turbines else (*production.series, found.production),
        (*production.sources, *_sources([*files, *logs])),
        (*production.notes, *found.notes),
        (*production.warnings, *found.warnings),
        found.months,
    )
    return figures, (availability(found.analysed, first, last), curves(found.analysed, first, last))


def production_from_file(path: Path, farm: Farm) -> LooseProduction:
    reading = read_production(path, farm.read, farm_hints(None, farm))
    return LooseProduction(reading.series, _sources([path]), reading.notes, reading.warnings)


def index_from_weather_files(paths: Sequence[Path], station: Station, index: Index) -> LooseIndex:
    """A wind index from one station's files: its years, or its wind and its temperature."""
    options = station.read.at(station.latitude, station.longitude)
    readings = {str(path): read_weather(path, options, station.height_m) for path in paths}
    require_wind(list(readings.values()))
    return index_from_weather(readings, station, index, _sources(paths))


def index_from_place(station: Station, index: Index, progress: Progress) -> LooseIndex:
    """A wind index from the weather service's records for the station's place."""
    from monitor.workflows.stations.services import DEFAULT_SOURCE, weather_at  # only here is httpx worth loading

    if station.latitude is None or station.longitude is None:
        raise InputError("The weather service needs a place. Give --latitude and --longitude, or a file with --met.")
    first_year = index.reference[0] if index.reference else None
    reading = weather_at(
        station.latitude, station.longitude, height_m=station.height_m, first_year=first_year, progress=progress
    )
    source = SourceFile(reading.name, weather_digest(reading.weather))
    station = station.model_copy(update={"source": DEFAULT_SOURCE})
    return index_from_weather({reading.name: reading}, station, index, (source,))


def index_from_weather(
    readings: dict[str, WeatherReading], station: Station, index: Index, sources: tuple[SourceFile, ...] = ()
) -> LooseIndex:
    """A wind index from readings, by the names that messages give them."""
    names = ", ".join(readings)
    heights = sorted({reading.weather.height_m for reading in readings.values() if reading.weather.height_m})
    weather = next(iter(readings.values())).weather
    for name, reading in list(readings.items())[1:]:
        weather, counts = overlay_weather(weather, reading.weather)
        if counts.revised > len(reading.weather.time) / 2 or len(heights) > 1:
            raise InputError(
                f"{name}: differs from the other weather files in height or in the same hours, so it is another "
                "station. Check them one at a time, or give each a station in a portfolio file."
            )
    data = prepared(names, station, weather, [reading_details(each) for each in readings.values()], sources)
    with refusals_about(names):
        computed = compute_wind_index(index, lambda _name: data)
    made = (
        f"The index takes the wind from {data.station.height_m:g} m to {index.hub_height_m:g} m, through a generic "
        f"turbine of {index.specific_power_w_m2:.0f} W/m²."
    )
    notes = (*(note for each in readings.values() for note in each.notes), made, *data.credits)
    title = ", ".join(Path(name).name for name in readings)
    return LooseIndex(described(title, index, computed), computed.winds, notes, data)


def index_from_file(path: Path, index: Index) -> LooseIndex:
    """A published index."""
    reading = read_index(path, index.read)
    return index_as_printed(path.name, reading.index, index, _sources([path]), reading.warnings)


def index_as_printed(
    name: str, printed: Monthly, index: Index, sources: tuple[SourceFile, ...] = (), warnings: tuple[str, ...] = ()
) -> LooseIndex:
    series = published_index(printed, index.reference)
    return LooseIndex(
        described(name, index, ComputedIndex(series, index.reference, False, {}, None, sources, (), warnings))
    )


def loose_farm(name: str, farm: Farm, production: LooseProduction, index: LooseIndex) -> FarmInputs:
    """The inputs of a farm that lives in no workspace."""
    by_meter = {each.meter or farm.meter or "grid": each for each in production.series}
    meter = judged_meter(farm, set(by_meter), fuller_meter(by_meter))
    if meter not in by_meter:
        raise InputError(f'{name}: has no figures for meter = "{meter}". Choose the other metering point.')
    return FarmInputs(
        name=name,
        farm=farm.model_copy(update={"index": index.result.name}),
        production=replace(by_meter[meter], meter=meter),
        index=index.result,
        expected=tuple(map(stated_expectation, farm.periods())),
        turbines=tuple(turbine_facts(period.turbines) for period in farm.periods()),
        provenance=Provenance(software_version(), production.sources + index.result.provenance.sources),
        warnings=production.warnings,
        other_meter=next((series for other, series in by_meter.items() if other != meter), None),
        winds=index.winds,
        loose=True,
    ).with_turbine_data(production.turbine_months)


def check(inputs: FarmInputs, first: str | None = None, last: str | None = None) -> FarmResult:
    """The farm's result. Production that shares no month with the index is refused."""
    result = assess_period(inputs, assess(inputs), first, last)
    assert inputs.index is not None
    if result.months and np.isnan(inputs.index.monthly.at(inputs.months(first, last))).all():
        have = inputs.index.monthly.months[np.isfinite(inputs.index.monthly.values)]
        raise InputError(
            f"{inputs.name}: production runs from {result.first_month} to {result.last_month}, but the index from "
            f"{have[0]} to {have[-1]}, and they share no month. Give weather or an index for the same months."
        )
    return result


def _sources(paths: Sequence[Path]) -> tuple[SourceFile, ...]:
    return tuple(SourceFile(path.name, file_digest(path)) for path in paths)

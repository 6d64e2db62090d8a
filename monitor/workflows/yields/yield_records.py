"""The wind at each hub of a yield case, from the dated records of files or of a station."""

from collections.abc import Sequence
from functools import reduce
from pathlib import Path

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.energy.normal_year import normal_year
from monitor.energy.wind import Air, HubWind, Records, filled_directions
from monitor.energy.yield_range import wind_kind
from monitor.errors import InputError
from monitor.index.air import air_climate, hub_density
from monitor.index.records import timeline
from monitor.merging import overlay_weather
from monitor.messages import about, with_remedy
from monitor.months import MONTHS_PER_YEAR, year_of
from monitor.physics.density import LAPSE_RATE_K_M
from monitor.physics.profile import OPEN_LAND_SHEAR, power_law
from monitor.portfolio.station import Station
from monitor.portfolio.terrain import Site
from monitor.portfolio.yield_case import YieldCase
from monitor.readers.weather import on_one_year, read_weather, require_wind
from monitor.series import Weather
from monitor.workflows.stations.placements import placements
from monitor.workflows.stations.site_wind import weather_at_site
from monitor.workflows.stations.station_data import USUAL_HEIGHT_M, StationData, prepared, reading_details
from monitor.workflows.yields.shelter import shelter_warnings
from monitor.workflows.yields.yield_wind import PointWind, Profile, stated_air

_LONG_TERM_YEARS = 10


def read_records(paths: Sequence[Path], mast: Station) -> StationData:
    """The weather in files. Of several levels, the mast's height is taken, else the one nearest to 100 m."""
    options = mast.read.at(mast.latitude, mast.longitude)
    readings = [on_one_year(read_weather(path, options, mast.height_m)) for path in paths]
    require_wind(readings)
    name = paths[0].name if len(paths) == 1 else f"{paths[0].name} and {len(paths) - 1} more"
    heights = {each.weather.height_m for each in readings if "speed_ms" in each.weather.columns}
    if mast.height_m is None and (len(heights) > 1 or None in heights):
        raise InputError(
            with_remedy(
                "yield.height",
                f"{name}: give the one height of its wind,",
                "such as mast = { height_m = 10 }.",
                "under “Mast of the weather files”.",
            )
        )
    joined = reduce(lambda old, new: overlay_weather(old, new)[0], (each.weather for each in readings))
    return prepared(name, mast, joined, [reading_details(each) for each in readings], ())


def recorded_wind(
    case: YieldCase, source: StationData, heights_m: Sequence[float], site: Site | None, years: tuple[int, int] | None
) -> PointWind:
    """A normal year of the given years, or of all. With a site it goes through the terrain, else by the case's law."""
    typical = bool(about(source.warnings, "read.typical"))  # its stamps are of no real year
    years = None if typical else years
    weather, mast = _within(source.weather, years), source.station
    where = f"{source.name}, {years[0]} to {years[1]}" if years else source.name
    rows = np.isfinite(weather.column("speed_ms"))
    if not rows.any() and weather.with_wind.any():
        raise InputError(f"{where}: has only monthly means. For a yield, give records, or the mean as wind.mean_ms.")
    if not rows.any():
        raise InputError(f"{where}: has no wind speeds. Add weather, or choose other reference years.")
    line = timeline(weather.time[rows], "UTC")
    year = normal_year(line.months, line.month, line.seconds / 3600, where)
    rows[np.flatnonzero(rows)] = year.used
    first, last = year_of(year.months_used[[0, -1]]).tolist()
    warnings = [*source.warnings, *(() if typical else _length_warnings(source.name, len(year.months_used), years))]

    from_m = mast.height_m or USUAL_HEIGHT_M
    has_terrain = bool(mast.terrain or any(change.terrain for change in mast.changes))
    kind = wind_kind(from_m, has_terrain and site is not None, of_the_site=False)
    if kind == "low mast" and not has_terrain:
        warnings += shelter_warnings(source.name, from_m, weather)
    profile, hubs = Profile(case), {}
    for height_m in dict.fromkeys(heights_m):
        if site:
            moved = weather_at_site(weather, mast, site, height_m, source.name)
            speed, direction = moved.weather.column("speed_ms"), moved.weather.column("direction_deg")
            shear = OPEN_LAND_SHEAR
            warnings += moved.warnings
        else:
            speed, direction = _sheared(weather, mast, height_m, profile), weather.column("direction_deg")
            shear = profile.shear(from_m, height_m)
        measured = _air(case, mast, weather, rows, year.month, height_m, warnings)
        records = Records(speed[rows], filled_directions(direction[rows]), year.hours, year.month, weather.time[rows])
        hubs[height_m] = HubWind(records, stated_air(case, height_m, measured), shear, height_m / from_m)
    return PointWind(
        source.name,
        tuple(hubs[height] for height in heights_m),
        bool(np.isfinite(weather.column("direction_deg")[rows]).mean() > 0.5),
        (*warnings, *profile.warnings),
        None if typical else (first, last),
        0.0 if site else max(abs(height - from_m) for height in heights_m),
        kind,
    )


def _within(weather: Weather, years: tuple[int, int] | None) -> Weather:
    if years is None:
        return weather
    rows = slice(*np.searchsorted(weather.time, np.array([str(years[0]), str(years[1] + 1)], dtype="datetime64[s]")))
    return Weather(weather.time[rows], {name: each[rows] for name, each in weather.columns.items()}, weather.height_m)


def _sheared(weather: Weather, mast: Station, hub_height_m: float, profile: Profile) -> FloatArray:
    """Each record's speed at the hub, from the height that the anemometer had at the time."""
    factor = np.ones(len(weather.time))
    for placement in placements(mast, mast.height_m or USUAL_HEIGHT_M):
        shear = profile.shear(placement.height_m, hub_height_m)
        factor[placement.holds(weather.time)] = power_law(placement.height_m, hub_height_m, shear)
    return weather.column("speed_ms") * factor


def _length_warnings(name: str, months: int, reference: tuple[int, int] | None) -> list[str]:
    wanted = MONTHS_PER_YEAR * (reference[1] - reference[0] + 1) if reference else 0
    if months < 0.9 * wanted:
        return [f"{name} covers only {months} of the {wanted} months of the reference years, so its normal may differ."]
    if months < 0.9 * MONTHS_PER_YEAR * _LONG_TERM_YEARS:
        return [f"{name} gives {months} months of wind. Under {_LONG_TERM_YEARS} years are not a long-term normal."]
    return []


def _air(
    case: YieldCase,
    mast: Station,
    weather: Weather,
    rows: BoolArray,
    calendar: IntArray,
    hub_height_m: float,
    warnings: list[str],
) -> Air:
    """The air at the hub, worked out as the wind index does, and taken to the farm's elevation."""
    elevation_m = next((each for each in (mast.elevation_m, case.elevation_m) if each is not None), None)
    climate = air_climate(weather, (1900, 2199), elevation_m or 0.0, mast.monthly_temperatures_c)
    if elevation_m is None and climate.pressure_pa is None and case.pressure_kpa is None:
        warnings.append("The weather has no pressure at the site, so sea level is assumed. Give elevation_m.")
    if climate.temperature_source == "elevation" and case.temperature_c is None:
        warnings.append("The weather has no temperatures, so the standard atmosphere is assumed. Give temperature_c.")
    above_m = hub_height_m + (0.0 if case.elevation_m is None else case.elevation_m - (elevation_m or 0.0))
    density = hub_density(weather, rows, calendar, elevation_m or 0.0, above_m, climate)
    return Air.of_density(density, np.array(climate.temperature_c)[calendar] - LAPSE_RATE_K_M * above_m)

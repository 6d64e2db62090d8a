"""The wind at a farm's own site and hub height, from a distant mast."""

from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.index.records import MAX_STEP_S
from monitor.portfolio.station import Station
from monitor.portfolio.terrain import Site, Terrain
from monitor.series import Weather
from monitor.terrain.histogram import WindHistogram, binned
from monitor.terrain.neutralise import Mast
from monitor.terrain.stability import Stability
from monitor.terrain.transfer import joined, to_neutral, to_site
from monitor.workflows.stations.placements import Placement, placements
from monitor.workflows.stations.station_data import prepared
from monitor.workflows.stations.surveys import SurveyedPeriod, masts_of, period_warnings, surveyed_periods

_SAME_CLIMATE_KM = 100.0
_KM_PER_DEGREE = 111.2
_SITE_BIN_MS = 0.25  # a second binning in whole m/s would widen the distribution, and add energy


@dataclass(frozen=True)
class SiteWeather:
    weather: Weather
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class SiteHistogram:
    histogram: WindHistogram
    warnings: tuple[str, ...]


def weather_at_site(weather: Weather, mast: Station, site: Site, hub_height_m: float, where: str) -> SiteWeather:
    """The mast's records with the speed and direction of the site. A missing speed stays missing."""
    height_m = mast.height_m or weather.height_m
    if height_m is None:
        raise InputError(f"{where}, mast: the weather does not say at what height it was measured. Add height_m.")
    if mast.exclude or mast.corrections:
        weather = prepared(where, mast, weather, (), ()).weather
    periods = surveyed_periods(placements(mast, height_m), f"{where}, mast", weather)
    hub, warnings = _hub(site, hub_height_m, periods, where)

    speed, direction, seconds = weather.column("speed_ms"), weather.column("direction_deg"), record_seconds(weather)
    rows = [np.flatnonzero(each.placement.holds(weather.time) & np.isfinite(speed)) for each in periods]
    neutral = [
        to_neutral(speed[own], direction[own], seconds[own], each, Stability())
        for own, each in zip(rows, masts_of(periods, f"{where}, mast"), strict=True)
    ]
    known = np.concatenate(rows)
    speed, direction = np.full((2, len(weather.time)), np.nan)
    speed[known], direction[known] = to_site(joined(neutral), hub, Stability())
    columns = {name: values for name, values in weather.columns.items() if name != "gust_ms"}
    columns |= {"speed_ms": speed, "direction_deg": direction}
    return SiteWeather(replace(weather, columns=columns, height_m=hub_height_m), warnings)


def histogram_at_site(
    histogram: WindHistogram, mast: Station, site: Site, hub_height_m: float, where: str
) -> SiteHistogram:
    """The mast's wind climate as it would be measured at the site."""
    if mast.changes or mast.exclude or mast.corrections or (mast.terrain and mast.terrain.from_gusts):
        raise InputError(
            f"{where}, mast: a .tab file has no dates and no gusts, so changes, exclude, corrections and from_gusts "
            "cannot apply. Remove them, or give the records themselves."
        )
    if mast.latitude is None:
        mast = mast.model_copy(update={"latitude": histogram.latitude, "longitude": histogram.longitude})
    periods = surveyed_periods(placements(mast, mast.height_m or histogram.height_m), f"{where}, mast")
    hub, warnings = _hub(site, hub_height_m, periods, where)
    neutral = to_neutral(*histogram.records(), masts_of(periods, f"{where}, mast")[0], Stability())
    moved = binned(*to_site(neutral, hub, Stability()), neutral.weight, hub_height_m, _SITE_BIN_MS)
    return SiteHistogram(replace(moved, latitude=site.latitude, longitude=site.longitude), warnings)


def record_seconds(weather: Weather) -> FloatArray:
    """How long each record counts: until the next, but before a gap no longer than is usual."""
    gaps = np.diff(weather.time).astype("timedelta64[s]").astype(np.float64)
    if not len(gaps):
        return np.ones(len(weather.time))
    usual = np.median(gaps)
    return np.append(np.where(gaps > MAX_STEP_S, usual, gaps), usual)


def _hub(site: Site, hub_height_m: float, periods: list[SurveyedPeriod], where: str) -> tuple[Mast, tuple[str, ...]]:
    placement = Placement(hub_height_m, site.latitude, site.longitude, site.terrain or Terrain())
    [hub] = surveyed_periods([placement], f"{where}, site")
    warnings = [f"Mast: {each}" for each in period_warnings(periods)]
    warnings += [f"Site: {each}" for each in period_warnings([hub])]
    here, there = hub.found, periods[-1].found
    if here.latitude is None:
        hub = replace(hub, found=replace(here, latitude=there.latitude))
    elif here.longitude is not None and there.latitude is not None and there.longitude is not None:
        east = ((here.longitude - there.longitude + 180) % 360 - 180) * np.cos(np.radians(here.latitude))
        apart_km = _KM_PER_DEGREE * np.hypot(east, here.latitude - there.latitude)
        if apart_km > _SAME_CLIMATE_KM:
            warnings.append(
                f"The site is {apart_km:,.0f} km from the mast. The method takes both to have the same wind aloft, "
                f"which is doubtful beyond {_SAME_CLIMATE_KM:g} km: prefer a nearer mast."
            )
    return masts_of([hub], f"{where}, site")[0], tuple(warnings)

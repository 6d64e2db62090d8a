"""A station's weather as the calculations see it: checked, with the user's exclusions and corrections."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from monitor.index.monthly_speeds import USUAL_WEIBULL_K, monthly_means
from monitor.index.quality import LeftOut, screen
from monitor.messages import packed, unpacked, with_remedy
from monitor.portfolio.station import Station
from monitor.series import MONTHLY_SPEED, Weather
from monitor.wording import counted
from monitor.workflows.workspace.provenance import SourceFile

if TYPE_CHECKING:
    from monitor.readers.weather import WeatherReading

_FACTS = ("height_m", "latitude", "longitude", "elevation_m")
USUAL_HEIGHT_M = 10.0


@dataclass(frozen=True)
class StationData:
    name: str
    station: Station  # with height_m always set, and its place filled in from its files
    weather: Weather
    flagged: Mapping[str, int]  # values left out, by reason
    sources: tuple[SourceFile, ...]
    credits: tuple[str, ...]
    warnings: tuple[str, ...]
    left_out: LeftOut = field(default_factory=dict)  # by quality control


def reading_details(reading: "WeatherReading") -> dict[str, Any]:
    """What a file or a service said of its station, as plain values."""
    return {
        "height_m": reading.weather.height_m,
        "latitude": reading.latitude,
        "longitude": reading.longitude,
        "elevation_m": reading.elevation_m,
        "credit": reading.credit,
        "warnings": [packed(each) for each in reading.warnings],
    }


def weather_digest(weather: Weather) -> str:
    """The SHA-256 of weather that came from no file."""
    parts = [weather.time, *(weather.columns[name] for name in sorted(weather.columns))]
    return hashlib.sha256(b"".join(part.tobytes() for part in parts)).hexdigest()


def said_in_files(station: Station, details: Sequence[Mapping[str, Any]]) -> dict[str, float]:
    """The height and the place that the files give, where the definition does not."""
    unstated = [key for key in _FACTS if getattr(station, key) is None]
    return {key: each[key] for each in details for key in unstated if each.get(key) is not None}


def described_station(
    name: str, station: Station, details: Sequence[Mapping[str, Any]], files: tuple[SourceFile, ...]
) -> StationData:
    """A station without its weather. `details` is what each file said of the station, oldest first."""
    station = station.model_copy(update=said_in_files(station, details))
    warnings = sorted({unpacked(warning) for each in details for warning in each.get("warnings", ())})
    if station.height_m is None:
        station = station.model_copy(update={"height_m": USUAL_HEIGHT_M})
        assumed = f"The height of the wind is not known, so {USUAL_HEIGHT_M:g} m is assumed."
        remedies = "State height_m (for check, --met-height-m).", "Give the station its height."
        warnings.append(with_remedy("station.height-assumed", assumed, *remedies))
    credits = tuple(sorted({each["credit"] for each in details if each.get("credit")}))
    return StationData(name, station, Weather(np.array([], "datetime64[s]"), {}), {}, files, credits, tuple(warnings))


def prepared(
    name: str, station: Station, raw: Weather, details: Sequence[Mapping[str, Any]], files: tuple[SourceFile, ...]
) -> StationData:
    """The same with its raw weather, checked."""
    data = described_station(name, station, details, files)
    if not len(raw.time):
        return replace(data, weather=raw, warnings=())
    screened, warnings = screen(raw), list(data.warnings)
    adjusted, excluded = _adjusted(screened.weather, data.station)
    if MONTHLY_SPEED in adjusted.columns:
        adjusted = replace(adjusted, weibull_k=data.station.weibull_k or USUAL_WEIBULL_K)
        warnings += _about_monthly_means(adjusted)
    warnings += screened.warnings
    flagged = screened.flagged | excluded
    return replace(data, weather=adjusted, flagged=flagged, warnings=tuple(warnings), left_out=screened.left_out)


def _about_monthly_means(weather: Weather) -> list[str]:
    months = monthly_means(weather).months
    if not len(months):
        return []
    text = (
        f"The wind of {counted(len(months), 'month')} is only a monthly mean speed, spread by a Weibull distribution "
        f"with k = {weather.weibull_k:g}."
    )
    remedy = "Hourly wind gives a sharper index; weibull_k sets another k."
    if not np.isnan(weather.column("speed_ms")).all():
        text += " The others have records, so the index may have a step where the two meet."
        remedy = "Give the means a station of their own, and name both in the index."
    return [with_remedy("weather.monthly_means", text, remedy)]


def _adjusted(checked: Weather, station: Station) -> tuple[Weather, dict[str, int]]:
    if not station.exclude and not station.corrections:
        return checked, {}
    columns = {name: values.copy() for name, values in checked.columns.items()}
    excluded: dict[str, int] = {}
    for period in station.exclude:
        first, end = np.searchsorted(checked.time, [np.datetime64(period.start), np.datetime64(period.end) + 1])
        if MONTHLY_SPEED in columns:  # a mean holds every day of its month
            columns[MONTHLY_SPEED][checked.time == np.datetime64(period.start, "M")] = np.nan
        reason = f"excluded: {period.reason}"
        excluded[reason] = excluded.get(reason, 0) + int(end - first)
        for values in columns.values():
            values[first:end] = np.nan
    for correction in station.corrections:
        for name in columns.keys() & {"speed_ms", "gust_ms", MONTHLY_SPEED}:
            columns[name][np.searchsorted(checked.time, np.datetime64(correction.start)) :] *= correction.factor
    return replace(checked, columns=columns), excluded

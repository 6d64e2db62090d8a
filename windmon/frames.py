"""Between pandas objects and the product's own series."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from monitor.arrays import FloatArray, MonthArray
from monitor.errors import InputError as InputError
from monitor.periods import check_spacing
from monitor.plain import to_plain
from monitor.series import MONTHLY_SPEED, PRODUCTION_COLUMNS, STATION_COLUMNS, Monthly, Production, Weather

_PRODUCTION_NAMES = {name: name for name in PRODUCTION_COLUMNS} | {
    "production_mwh": "mwh",
    "curtailed_mwh": "curtailed_grid_mwh",
}
_SHARES = ("availability", "coverage")
_WEATHER_LIMITS = {
    "temperature_c": (-70, 60),
    "pressure_pa": (4e4, 1.1e5),
    "sea_pressure_pa": (8e4, 1.1e5),
    "humidity": (0, 1),
}


def by_month(rows: Sequence[Any]) -> pd.DataFrame:
    """Result rows that have a `month`, as a frame with a monthly PeriodIndex. Missing numbers are NaN."""
    frame = pd.DataFrame(to_plain(rows)) if rows else pd.DataFrame({"month": []})
    frame.index = pd.PeriodIndex(frame.pop("month"), freq="M", name="month")
    empty = [name for name in frame if name not in ("reason", "note", "period") and frame[name].isna().all()]
    return frame.astype(dict.fromkeys(empty, float))


def weather_frame(weather: Weather) -> pd.DataFrame:
    frame = pd.DataFrame(dict(weather.columns), index=pd.DatetimeIndex(weather.time, tz="UTC", name="time"))
    frame.attrs["height_m"] = weather.height_m
    return frame


def production_frame(production: Production) -> pd.DataFrame:
    index = pd.PeriodIndex(production.months.astype(str), freq="M", name="month")
    return pd.DataFrame(dict(production.columns), index=index).rename(columns={"mwh": "production_mwh"})


def as_weather(frame: pd.DataFrame) -> Weather:
    """A frame with a DatetimeIndex and some of STATION_COLUMNS. Stamps with no zone are taken as UTC."""
    if not isinstance(frame.index, pd.DatetimeIndex) or frame.index.hasnans or frame.index.has_duplicates:
        raise InputError("weather: needs a DatetimeIndex that holds each time once. Use set_index, and drop repeats.")
    _known_columns("weather", frame, STATION_COLUMNS, MONTHLY_SPEED if MONTHLY_SPEED in frame else "speed_ms")
    utc = frame.index.tz_convert("UTC").tz_localize(None) if frame.index.tz else frame.index
    order = utc.argsort()
    if MONTHLY_SPEED in frame and utc.to_period("M").has_duplicates:
        raise InputError(f"weather: {MONTHLY_SPEED} needs one row for each month. Name finer records speed_ms.")
    columns = {str(name): _numbers("weather", frame[name])[order] for name in frame}
    for name, (low, high) in _WEATHER_LIMITS.items():
        read = columns[name][~np.isnan(columns[name])] if name in columns else np.array([])
        if len(read) and not low <= np.median(read) <= high:
            raise InputError(f"weather: {name} is typically {np.median(read):g}. Convert it to the unit in its name.")
    return Weather(utc[order].to_numpy().astype("datetime64[s]"), columns, frame.attrs.get("height_m"))


def as_production(data: "pd.DataFrame | pd.Series[Any]") -> Production:
    """Monthly MWh as a series, or a frame with production_mwh and optional columns."""
    frame = data.to_frame("production_mwh") if isinstance(data, pd.Series) else data
    frame = frame.set_index("month") if "month" in frame else frame
    _known_columns("production", frame, list(_PRODUCTION_NAMES), "mwh" if "mwh" in frame else "production_mwh")
    months = _months("production", frame.index)
    order = months.argsort()
    columns = {_PRODUCTION_NAMES[str(name)]: _numbers("production", frame[name])[order] for name in frame}
    for name, values in columns.items():
        if name in _SHARES and (values > 1).any():
            raise InputError(f"production: {name} goes up to {np.nanmax(values):g}. Give it as a fraction of 1.")
        if name != "mwh" and (values < 0).any():
            raise InputError(f"production: {name} holds {np.nanmin(values):g}. It cannot be negative.")
    check_spacing("production", months[order])
    return Production(months[order], columns)


def as_monthly(what: str, series: "pd.Series[Any]") -> Monthly:
    """A series by month, with at least one value."""
    months, values = _months(what, series.index), _numbers(what, series)
    if np.isnan(values).all() or (values < 0).any():
        raise InputError(f"{what}: needs at least one value, and none below zero.")
    check_spacing(what, np.sort(months))
    return Monthly(np.sort(months), values[months.argsort()])


def _months(what: str, index: "pd.Index[Any]") -> MonthArray:
    texts = [str(label)[: len("2024-03")] for label in index]
    if not all(text[:4].isdecimal() and text[4:5] == "-" and "01" <= text[5:] <= "12" for text in texts):
        raise InputError(f'{what}: its index must be months: a PeriodIndex, dates, or texts such as "2024-03".')
    if len(set(texts)) < len(texts):
        raise InputError(f'{what}: a month occurs twice. Sum it to months first: resample("MS").sum(min_count=1).')
    return np.array(texts, dtype="datetime64[M]")


def _known_columns(what: str, frame: pd.DataFrame, known: Sequence[str], needed: str) -> None:
    unknown = [name for name in frame if name not in known]
    if unknown or needed not in frame or frame.columns.has_duplicates:
        problem = f'has the unknown column "{unknown[0]}"' if unknown else f"needs one column {needed}"
        raise InputError(f"{what}: {problem}. Rename or drop columns, to some of: {', '.join(known)}.")


def _numbers(what: str, column: "pd.Series[Any]") -> FloatArray:
    try:
        values = column.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{what}: {column.name} holds text. Convert it with pandas.to_numeric.") from None
    if np.isinf(values).any():
        raise InputError(f"{what}: {column.name} holds an infinite value. Use NaN for a missing one.")
    return values

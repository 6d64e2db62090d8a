"""Records that stand in for months of which only the mean speed is known.

A month's energy depends on how its speeds spread about their mean, which is taken from a Weibull distribution.
"""

from dataclasses import replace

import numpy as np

from monitor.arrays import FloatArray
from monitor.months import month_starts
from monitor.series import MONTHLY_SPEED, Monthly, Weather

RECORDS_PER_MONTH = 128  # under six hours apart, so that they leave no gap
USUAL_WEIBULL_K = 2.0


def monthly_means(weather: Weather) -> Monthly:
    """The stated means of the months that have no record of the speed."""
    if MONTHLY_SPEED not in weather.columns:
        return Monthly(np.array([], dtype="datetime64[M]"), np.array([]))
    months, means = weather.time.astype("datetime64[M]"), weather.columns[MONTHLY_SPEED]
    stated = ~np.isnan(means) & ~np.isin(months, months[~np.isnan(weather.column("speed_ms"))])
    return Monthly(months[stated], means[stated])


def with_spread_means(weather: Weather, timezone: str) -> Weather:
    """The weather with evenly spaced records, calmest first, for each month that has only a mean."""
    means = monthly_means(weather)
    if not len(means.months):
        return weather
    starts, ends = month_starts(means.months, timezone), month_starts(means.months + 1, timezone)
    time = (starts[:, None] + (ends - starts)[:, None] * np.arange(RECORDS_PER_MONTH) // RECORDS_PER_MONTH).ravel()
    speed = np.outer(means.values, _relative_speeds(weather.weibull_k or USUAL_WEIBULL_K)).ravel()
    others = {name: values for name, values in weather.columns.items() if name != MONTHLY_SPEED}
    read = np.any([np.zeros(len(weather.time), dtype=bool), *(~np.isnan(each) for each in others.values())], axis=0)
    stamps = np.union1d(weather.time[read], time)

    def placed(values: FloatArray) -> FloatArray:
        column = np.full(len(stamps), np.nan)
        column[np.searchsorted(stamps, weather.time[read])] = values[read]
        return column

    columns = {name: placed(weather.column(name)) for name in {*others, "speed_ms"}}
    columns["speed_ms"][np.searchsorted(stamps, time)] = speed
    preliminary = None if weather.preliminary is None else placed(weather.preliminary.astype(float)) == 1
    return replace(weather, time=stamps, columns=columns, preliminary=preliminary)


def _relative_speeds(weibull_k: float) -> FloatArray:
    """Equally likely speeds with a mean of 1."""
    shares = (np.arange(RECORDS_PER_MONTH) + 0.5) / RECORDS_PER_MONTH
    speeds = (-np.log1p(-shares)) ** (1 / weibull_k)
    return np.asarray(speeds / speeds.mean())

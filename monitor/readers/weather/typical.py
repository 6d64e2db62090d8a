"""Typical years: months picked from many years, which give a yield but say nothing of any real month."""

from dataclasses import replace

import numpy as np

from monitor.arrays import TimeArray
from monitor.months import DAY_S, calendar_month
from monitor.readers.weather.records import WeatherReading
from monitor.series import Weather

NAMED_TYPICAL = (
    r"(?<![a-z])(?:tmy[0-9x]?|iwec2?|cwec|typical (?:meteorological )?year|test ?referen[cz]e? ?(?:year|jahr))(?![a-z])"
)

_YEAR = np.datetime64("2001-01", "M")


def has_mixed_years(time: TimeArray, stamps_end: bool) -> bool:
    """Whether whole months, each calendar month once, come from years that lie apart."""
    if len(time) > 60 * 8784 or np.ptp(time) < np.timedelta64(366, "D"):
        return False
    days = np.unique((time - int(stamps_end)).astype("datetime64[D]"))
    months, counts = np.unique(days.astype("datetime64[M]"), return_counts=True)
    whole = months[counts > 1]  # a month's last stamp may be the next one's first
    are_distinct = 1 < len(whole) == len(set(calendar_month(whole)))
    return bool(are_distinct and np.ptp(whole).astype(int) >= 12 and counts[counts > 1].min() >= 28)


def on_one_year(reading: WeatherReading) -> WeatherReading:
    """A typical year's records laid on one year of 365 days, for a yield. Any other reading is returned as it is."""
    if not reading.typical:
        return reading
    weather = reading.weather
    months = weather.time.astype("datetime64[M]")
    into_year = (_YEAR + calendar_month(months)).astype("datetime64[s]") - _YEAR + (weather.time - months)
    seconds, rows = np.unique(into_year.astype(np.int64) % (365 * DAY_S), return_index=True)
    columns = {name: values[rows] for name, values in weather.columns.items()}
    return replace(
        reading, weather=Weather(_YEAR.astype("datetime64[s]") + seconds, columns, weather.height_m), dated=True
    )

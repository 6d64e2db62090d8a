"""Whether weather or index values that are offered make sense beside what is stored. Limits: docs/slips.md."""

import math
from typing import TypeAlias

import numpy as np

from monitor.arrays import BoolArray, TimeArray
from monitor.doubts import Doubt
from monitor.errors import InputError
from monitor.messages import Message
from monitor.months import calendar_month
from monitor.physics.globe import great_circle_km
from monitor.series import Monthly, Weather
from monitor.wording import counted, month_spans

Place: TypeAlias = tuple[float, float]  # latitude and longitude

FAR_KM = 75  # beyond the cell of any reanalysis
LEAST_DAYS = 7
LEAST_SHARED = 24
AT_ODDS = 0.15  # the root mean square of the differences, over the mean speed
# The mean of n months is far from the station's climate beyond a factor of exp(LASTING + SCATTER / sqrt(n)).
LASTING, SCATTER = 0.12, 0.45
_HIGHEST_MS = 75  # what lies above is a mark for no value
_UNITS = {"knots": 1.944, "mph": 2.237, "km/h": 3.6, "tenths of a m/s": 10.0}


def refuse_future_weather(offered: Weather, now: np.datetime64) -> None:
    if len(offered.time) and offered.time[-1] > now + np.timedelta64(1, "D"):
        text = f"Its records run to {str(offered.time[-1])[:10]}, which is in the future."
        raise InputError(Message("sense.future", f"{text} Check the year, and leave out forecasts."))


def place_doubts(offered: Place | None, station: Place | None) -> list[Doubt]:
    if offered is None or station is None:
        return []
    km = great_circle_km(*station, np.array(offered[:1]), np.array(offered[1:])).item()
    text = (
        f"The weather is of {offered[0]:.2f}, {offered[1]:.2f}, which is {km:,.0f} km from the station. It is probably "
        "another station's."
    )
    return [Doubt(Message("sense.other-place", text))] if km > FAR_KM else []


def weather_doubts(offered: Weather, stored: Weather, same_mast: bool = True) -> list[Doubt]:
    """The wind against the same hours where they are stored; the rest against the climate, unless the mast changed."""
    new, old = _has_wind(offered), _has_wind(stored)
    time, speed = offered.time[new], offered.column("speed_ms")[new]
    old_time, old_speed = stored.time[old], stored.column("speed_ms")[old]
    _, rows, old_rows = np.intersect1d(time, old_time, assume_unique=True, return_indices=True)
    if len(rows) >= LEAST_SHARED and old_speed[old_rows].mean() > 0:
        ours, theirs = old_speed[old_rows], speed[rows]
        if math.sqrt(np.mean((theirs - ours) ** 2)) > AT_ODDS * ours.mean():
            in_step = ours.std() > 0 and theirs.std() > 0 and np.corrcoef(ours, theirs)[0, 1] > 0.97
            cause = _cause(theirs.mean() / ours.mean(), 0.03) if in_step else "of another place, or on another clock"
            text = (
                f"The wind is at odds with {counted(len(rows), 'stored record')} that it would replace, from "
                f"{_days(time[rows])}: it differs by {np.abs(theirs - ours).mean():.1f} m/s on average. It is probably "
                f"{cause}."
            )
            return [Doubt(Message("sense.at-odds", text))]
    fresh = np.ones(len(time), dtype=bool)
    fresh[rows] = False
    time, speed = time[fresh], speed[fresh]
    days = len(np.unique(time.astype("datetime64[D]")))
    if not same_mast or days < LEAST_DAYS or len(np.unique(old_time.astype("datetime64[D]"))) < 360:
        return []
    old_month, month = (calendar_month(each.astype("datetime64[M]")) for each in (old_time, time))
    normals = np.bincount(old_month, old_speed, 12) / np.maximum(np.bincount(old_month, minlength=12), 1)
    usual = np.where(normals > 0, normals, old_speed.mean())[month].mean()
    limit = math.exp(LASTING + SCATTER / math.sqrt(days / 30))
    if usual / limit <= speed.mean() <= usual * limit or not usual:
        return []
    text = (
        f"The wind from {_days(time)} averages {speed.mean():.1f} m/s, where the station usually has {usual:.1f}. "
        f"It is probably {_cause(speed.mean() / usual, 0.12)}."
    )
    return [Doubt(Message("sense.other-climate", text))]


def index_doubts(offered: Monthly, stored: Monthly) -> list[Doubt]:
    """A published index whose stored months change by more than a new edition would move them."""
    moved = np.abs(offered.values - (before := stored.at(offered.months))) > AT_ODDS * before
    if moved.sum() < max(3, np.isfinite(before).sum() / 2):
        return []
    months = tuple(offered.months[moved].astype(str).tolist())
    text = (
        f"{counted(len(months), 'stored month')} ({month_spans(months, 3)}) would change by over "
        f"{100 * AT_ODDS:.0f} %. The values are probably of another index or region."
    )
    return [Doubt(Message("sense.rewritten", text), months)]


def _has_wind(weather: Weather) -> BoolArray:
    speed = weather.column("speed_ms")
    return (speed >= 0) & (speed <= _HIGHEST_MS)


def _cause(factor: float, tolerance: float) -> str:
    unit = min(_UNITS, key=lambda name: abs(factor / _UNITS[name] - 1))
    return (
        f"in {unit}" if abs(factor / _UNITS[unit] - 1) < tolerance else "of another place or height, or in another unit"
    )


def _days(time: TimeArray) -> str:
    return f"{str(time[0])[:10]} to {str(time[-1])[:10]}"

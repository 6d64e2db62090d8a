"""The series that readers and services give, the store keeps and the calculations take.

Every series is sorted, holds each stamp once, and marks a missing value with NaN.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray, TimeArray

Meter: TypeAlias = Literal["grid", "turbines"]
Cause: TypeAlias = Literal["grid", "market", "permit"]

WEATHER_COLUMNS = (
    "speed_ms",
    "direction_deg",  # where the wind comes from; NaN when calm, variable or missing
    "gust_ms",
    "temperature_c",
    "pressure_pa",  # at the station's elevation
    "sea_pressure_pa",  # reduced to sea level
    "humidity",  # relative, 0 to 1
)
MONTHLY_SPEED = "monthly_speed_ms"  # a whole month's mean, stamped with its first instant in UTC
STATION_COLUMNS = (*WEATHER_COLUMNS, MONTHLY_SPEED)

PRODUCTION_COLUMNS = (
    "mwh",
    "availability",  # 0 to 1
    "downtime_mwh",
    "curtailed_grid_mwh",  # also curtailment whose cause the file does not give
    "curtailed_market_mwh",
    "curtailed_permit_mwh",
    "coverage",  # the share of the month that short-interval data covered; NaN for a monthly figure
)

MONEY_COLUMNS = {  # with what each is called
    "price_per_mwh": "price",
    "revenue": "revenue",
    "operating_cost": "operating cost",
    "budget_price_per_mwh": "budget price",
}


@dataclass(frozen=True)
class Weather:
    """Weather records. Stamps are in UTC and mark the start of their interval."""

    time: TimeArray
    columns: Mapping[str, FloatArray]  # any of STATION_COLUMNS
    height_m: float | None = None  # of the wind, where the source says
    preliminary: BoolArray | None = None  # records that the source may still revise
    weibull_k: float | None = None  # how the speeds of a month spread about a stated mean

    def column(self, name: str) -> FloatArray:
        """A column, all NaN if the source lacks it."""
        return _column(self.columns, name, STATION_COLUMNS, len(self.time))

    def take(self, rows: BoolArray | slice) -> "Weather":
        columns = {name: values[rows] for name, values in self.columns.items()}
        flags = None if self.preliminary is None else self.preliminary[rows]
        return Weather(self.time[rows], columns, self.height_m, flags, self.weibull_k)

    @property
    def is_preliminary(self) -> BoolArray:
        """For every record, also where the source flags none."""
        return np.zeros(len(self.time), dtype=bool) if self.preliminary is None else self.preliminary

    @property
    def with_wind(self) -> BoolArray:
        """The records that have a speed, or a month's mean."""
        return ~(np.isnan(self.column("speed_ms")) & np.isnan(self.column(MONTHLY_SPEED)))


@dataclass(frozen=True)
class Production:
    """A farm's monthly figures at one metering point."""

    months: MonthArray
    columns: Mapping[str, FloatArray]  # any of PRODUCTION_COLUMNS
    meter: Meter | None = None  # where the source says
    turbine_mwh: Mapping[str, FloatArray] = field(default_factory=dict)  # by turbine name, if given
    # By name, such as "2019-Q1", the columns given for a whole period. `months` holds its months too.
    periods: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    def column(self, name: str) -> FloatArray:
        """A column, all NaN if the source lacks it."""
        return _column(self.columns, name, PRODUCTION_COLUMNS, len(self.months))


@dataclass(frozen=True)
class Monthly:
    """One number a month, such as an index."""

    months: MonthArray
    values: FloatArray
    periods: Mapping[str, float] = field(default_factory=dict)  # of a published index: quarters and years, as printed

    @property
    def last_month(self) -> np.datetime64 | None:
        """The last month that has a value."""
        known = self.months[np.isfinite(self.values)]
        return known[-1] if len(known) else None

    def at(self, months: MonthArray) -> FloatArray:
        """The values in the given months, NaN where there is none."""
        if not len(self.months):
            return np.full(len(months), np.nan)
        position = np.minimum(np.searchsorted(self.months, months), len(self.months) - 1)
        return np.where(self.months[position] == months, self.values[position], np.nan)


@dataclass(frozen=True)
class Spans:
    """Intervals in time order. Times are seconds since 1970 in UTC."""

    start: IntArray
    seconds: IntArray

    @property
    def end(self) -> IntArray:
        return self.start + self.seconds

    def meets(self, others: "Spans") -> BoolArray:
        """Which of these share time with any of the others."""
        return np.asarray(np.searchsorted(others.start, self.end) > np.searchsorted(others.end, self.start, "right"))


@dataclass(frozen=True)
class Timed(Spans):
    """A price or a power in each interval."""

    values: FloatArray

    def take(self, which: BoolArray | IntArray) -> "Timed":
        return Timed(self.start[which], self.seconds[which], self.values[which])

    def within(self, start: int, end: int) -> "Timed":
        """Intervals that reach beyond are cut."""
        own = self.take((self.end > start) & (self.start < end))
        first = np.maximum(own.start, start)
        return Timed(first, np.minimum(own.end, end) - first, own.values)

    @staticmethod
    def joined(parts: Sequence["Timed"]) -> "Timed":
        none = np.zeros(0, dtype=np.int64)
        start, seconds = (
            np.concatenate([none, *(getattr(each, key) for each in parts)]) for key in ("start", "seconds")
        )
        return Timed(start, seconds, np.concatenate([np.zeros(0), *(each.values for each in parts)]))


@dataclass(frozen=True)
class FleetProduction:
    """Monthly output of many turbines."""

    units: tuple[str, ...]
    months: MonthArray
    mwh: FloatArray  # a row per unit, a column per month
    periods: Mapping[str, FloatArray] = field(default_factory=dict)  # as in Production: each unit's MWh


@dataclass(frozen=True)
class FleetUnits:
    """Where a fleet's turbines stand and what they are."""

    units: tuple[str, ...]
    latitude: FloatArray
    longitude: FloatArray
    rated_kw: FloatArray
    rotor_m: FloatArray
    hub_height_m: FloatArray


def _column(columns: Mapping[str, FloatArray], name: str, known: tuple[str, ...], rows: int) -> FloatArray:
    if name not in known:
        raise KeyError(name)
    return columns[name] if name in columns else np.full(rows, np.nan)

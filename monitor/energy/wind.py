"""The wind at a hub, as the energy models take it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from monitor.arrays import FloatArray, IntArray, TimeArray
from monitor.physics.density import STANDARD_DENSITY, STANDARD_PRESSURE_PA, STANDARD_TEMPERATURE_C, ZERO_CELSIUS_K
from monitor.physics.weibull import Weibull, fit_maximum_likelihood

MONTH_HOURS = 24.0 * np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
YEAR_HOURS = 8760.0  # the year of RETScreen, SAM and the textbooks


@dataclass(frozen=True)
class Records:
    """Samples of the wind that together make up a normal year. They hold no NaN."""

    speed_ms: FloatArray
    direction_deg: FloatArray
    hours: FloatArray  # of a normal year that each stands for
    month: IntArray | None = None  # 0 for January; None for samples of a distribution
    time: TimeArray | None = None  # None in a typical year


@dataclass(frozen=True)
class Air:
    """Pressure and temperature at a hub: one value, or one for each record."""

    pressure_pa: FloatArray | float
    temperature_c: FloatArray | float

    @classmethod
    def of_density(cls, density: FloatArray, temperature_c: FloatArray | float) -> Self:
        """Dry air of that density and temperature."""
        return cls(STANDARD_PRESSURE_PA * density / cls(STANDARD_PRESSURE_PA, temperature_c).density, temperature_c)

    @property
    def density(self) -> FloatArray:
        warmth = (STANDARD_TEMPERATURE_C + ZERO_CELSIUS_K) / (self.temperature_c + ZERO_CELSIUS_K)
        return np.asarray(STANDARD_DENSITY * self.pressure_pa / STANDARD_PRESSURE_PA * warmth)


@dataclass(frozen=True)
class HubWind:
    """Measured records, or samples of a stated distribution, at one hub height."""

    records: Records
    air: Air | None  # None where nothing is known of it
    shear: float  # the exponent that leads from the given height to the hub
    height_ratio: float  # the hub's height over the given one; 1 between two given heights
    stated: Weibull | None = None
    monthly_ms: FloatArray | None = None

    @property
    def mean_ms(self) -> float:
        return self.stated.mean_ms if self.stated else self.mean_of(self.records.speed_ms)

    @cached_property
    def weibull(self) -> Weibull:
        """The stated distribution, else the one with the records' mean and their likeliest shape."""
        if self.stated:
            return self.stated
        return Weibull.from_mean(self.mean_ms, fit_maximum_likelihood(self.records.speed_ms, self.records.hours).shape)

    @property
    def density(self) -> FloatArray | None:
        """In each record."""
        return np.broadcast_to(self.air.density, self.records.hours.shape) if self.air else None

    def mean_of(self, values: FloatArray | float) -> float:
        """The mean over a normal year."""
        return float((values * self.records.hours).sum() / self.records.hours.sum())

    def varied(self, shape_change: float, shear_change: float) -> Self:
        """The wind with another shape factor at the same mean speed, and then with another shear."""
        shape = self.weibull.shape + shape_change
        factor = self.height_ratio**shear_change
        reshaped = self.records.speed_ms ** (self.weibull.shape / shape)
        speed = reshaped * factor * self.mean_of(self.records.speed_ms) / self.mean_of(reshaped)
        return replace(
            self,
            records=replace(self.records, speed_ms=speed),
            shear=self.shear + shear_change,
            stated=Weibull.from_mean(self.mean_ms * factor, shape) if self.stated else None,
            monthly_ms=None if self.monthly_ms is None else self.monthly_ms * factor,
        )


def sampled(weibull: Weibull, rose: Sequence[float] | None) -> Records:
    """Samples of a distribution in every second degree. The rose has equal sectors from north; by default it is even.

    The speeds are fixed multiples of the mean, so that the samples of different hub heights belong together.
    """
    edges = weibull.mean_ms * np.linspace(0, 5, 126)
    share = -np.diff(weibull.exceedance(edges))
    direction = np.arange(0.0, 360.0, 2.0) + 0.5
    sectors = np.array(rose or [1.0])
    frequency = sectors[np.round(direction * len(sectors) / 360).astype(np.int64) % len(sectors)]
    return Records(
        speed_ms=np.tile((edges[1:] + edges[:-1]) / 2, len(direction)),
        direction_deg=np.repeat(direction, len(share)),
        hours=YEAR_HOURS * np.outer(frequency / frequency.sum(), share / share.sum()).ravel(),
    )


def filled_directions(direction_deg: FloatArray) -> FloatArray:
    """A missing direction becomes the last known one. With none known, they are spread evenly round the compass."""
    known = np.flatnonzero(np.isfinite(direction_deg))
    if not len(known):
        return np.arange(len(direction_deg), dtype=np.float64) * 137 % 360
    latest = np.searchsorted(known, np.arange(len(direction_deg)), side="right") - 1
    return direction_deg[known[np.maximum(latest, 0)]]

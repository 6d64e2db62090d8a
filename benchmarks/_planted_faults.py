"""Simulated farms and stations with a known fault or none, and how often the product says so."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray
from monitor.index.breaks import Step
from monitor.index.homogeneity import homogeneity
from monitor.months import calendar_month, month_range
from monitor.performance.change import Change, performance_change
from monitor.performance.record import metered_record
from monitor.series import Monthly

MONTHS = month_range("2011-01", "2020-12")
SEASONS = np.cos(calendar_month(MONTHS) * np.pi / 6)
PERSISTENCE = 0.3
OUTAGE_CHANCE = 0.03


@dataclass(frozen=True)
class Rates:
    """Shares of the simulated series."""

    station_step_dated: float
    station_false_alarms: float
    ageing_found: float
    drop_found: float
    drop_dated: float
    farm_false_alarms: float


def planted_rates(series: int, farm_scatter: float = 0.03, station_scatter: float = 0.015, seed: int = 0) -> Rates:
    """Ten years each. A step falls anywhere in the middle six, and is dated if within three months."""
    rng = np.random.default_rng(seed)
    rows = []
    for _ in range(series):
        at = int(rng.integers(24, 96))
        after = np.arange(len(MONTHS)) >= at
        wind = 5 * (1 + 0.15 * SEASONS) * rng.lognormal(0, 0.12, len(MONTHS))
        own, *others = (wind * np.exp(_noise(rng, station_scatter)) for _ in range(4))
        references = {str(number): Monthly(MONTHS, speed) for number, speed in enumerate(others)}
        clean_station = homogeneity(Monthly(MONTHS, own), references)
        stepped = homogeneity(Monthly(MONTHS, own * np.where(after, 1.05, 1)), references)

        index = 100 * (wind / 5) ** 2
        outages = np.where(rng.random(len(MONTHS)) < OUTAGE_CHANCE, rng.uniform(0, 0.8, len(MONTHS)), 1)
        mwh = 10 * index**0.95 * (1 + 0.03 * SEASONS) * np.exp(_noise(rng, farm_scatter)) * outages
        clean = _change(mwh, index)
        aged = _change(mwh * 0.99 ** (np.arange(len(MONTHS)) / 12), index)
        dropped = _change(mwh * np.where(after, 0.94, 1), index)
        rows.append(
            (
                _dated(stepped.steps, at),
                bool(clean_station.steps or (clean_station.drift and clean_station.drift.clear)),
                bool(aged.ageing and aged.ageing.clear and aged.ageing.per_year < 0),
                any(step.size < 0 for step in dropped.steps),
                _dated(dropped.steps, at),
                bool(clean.steps or (clean.ageing and clean.ageing.clear)),
            )
        )
    return Rates(*np.mean(rows, axis=0).tolist())


def _noise(rng: np.random.Generator, scatter: float) -> FloatArray:
    """Heavy-tailed (Student's t with 5 degrees of freedom) and persistent."""
    memory = PERSISTENCE ** np.arange(20)
    shocks = rng.standard_t(5, len(MONTHS) + len(memory) - 1) * np.sqrt(3 / 5)
    return scatter * np.convolve(shocks, memory / np.linalg.norm(memory), "valid")


def _change(mwh: FloatArray, index: FloatArray) -> Change:
    return performance_change(metered_record(MONTHS, mwh), Monthly(MONTHS, index))


def _dated(steps: tuple[Step, ...], at: int) -> bool:
    return any(abs((np.datetime64(step.month) - MONTHS[at]).astype(int)) <= 3 for step in steps)

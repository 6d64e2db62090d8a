"""Reading weather: detection, checks and quality control, beside a plain pandas.read_csv of the same file."""

import tempfile
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Figure, print_figures
from monitor.index.quality import screen
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.weather import read_weather

HOURS_IN_20_YEARS = 175_320
# How a file is written, and how pandas is told to read it.
DIALECTS = {
    "ISO dates": ({}, {}),
    "day first, semicolons, decimal commas": (
        {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"},
        {"sep": ";", "decimal": ",", "dayfirst": True},
    ),
}


def measure() -> list[Figure]:
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder, "short.csv"), Path(folder, "long.csv")
        for name, (written, told) in DIALECTS.items():
            _simulated(HOURS_IN_20_YEARS, "h").to_csv(short, **written)
            ours, peer = _in_turns(partial(_read, short), partial(pd.read_csv, short, parse_dates=["time"], **told))
            figures.append(
                Figure(
                    f"Read and check 20 hourly years ({name})",
                    f"{ours:.3f} s of CPU, {ours / peer:.1f} × pandas",
                    "at most 2 × pandas",
                    f"pandas.read_csv with dates: {peer:.3f} s",
                )
            )
        _simulated(HOURS_IN_20_YEARS, "h").to_csv(short)
        _simulated(10 * HOURS_IN_20_YEARS, "10min").to_csv(long)
        once, tenfold = _in_turns(partial(_read, short), partial(_read, long))
        measured = f"{tenfold:.2f} s of CPU, {tenfold / once:.1f} × as long"
        figures.append(Figure("Ten times the rows (33 years of 10 minutes)", measured, "about 10 ×"))
    return figures


def _in_turns(*works: Callable[[], object]) -> list[float]:
    """The least CPU time of each. They take turns, so that a busy machine slows them alike."""
    rounds = [[timeit.timeit(work, number=1, timer=time.process_time) for work in works] for _ in range(7)]
    return [min(times) for times in zip(*rounds, strict=True)]


def _read(path: Path) -> None:
    screen(read_weather(path, WeatherOptions()).weather)


def _simulated(rows: int, step: str) -> pd.DataFrame:
    draw = np.random.default_rng(1)
    columns = {
        "speed_ms": (8 * draw.weibull(2, rows)).round(2),
        "direction_deg": draw.uniform(0, 360, rows).round(1),
        "temperature_c": draw.normal(10, 3, rows).round(1),
        "pressure_hpa": draw.normal(1005, 4, rows).round(1),
    }
    return pd.DataFrame(columns, pd.date_range("1990-01-01", periods=rows, freq=step, name="time"))


if __name__ == "__main__":
    print_figures(measure())

"""Simulated weather and small workspaces for the tests."""

import numpy as np
import pandas as pd


def simulated_weather(first_year=2001, years=10, seed=0, mean_ms=5.0):
    """Hourly, with windy winters and a few hours of persistence."""
    time = pd.date_range(f"{first_year}", f"{first_year + years}", freq="h", inclusive="left", tz="UTC", name="time")
    random = np.random.default_rng(seed)
    window = np.hanning(49) / np.sqrt((np.hanning(49) ** 2).sum())
    east, north = (np.convolve(random.standard_normal(len(time)), window, "same") for _ in range(2))
    winter = np.cos(2 * np.pi * time.day_of_year.to_numpy() / 365.25)
    return pd.DataFrame(
        {
            "speed_ms": (np.hypot(east, north) * mean_ms / 1.2533 * (1 + 0.15 * winter)).round(2),
            "direction_deg": (np.degrees(np.arctan2(east, north)) % 360).round(),
            "temperature_c": (9 - 8 * winter + random.normal(0, 0.5, len(time))).round(1),
        },
        index=time,
    )


def write_weather(path, frame):
    frame = frame.rename(columns={"speed_ms": "wind_speed_ms", "direction_deg": "wind_direction_deg"})
    frame.index = pd.Index(
        np.char.add(frame.index.tz_localize(None).to_numpy("datetime64[s]").astype(str), "Z"), name="time"
    )
    frame.to_csv(path)
    return path


def write_months(path, first="2020-01", **columns):
    count = len(next(iter(columns.values())))
    pd.DataFrame(columns, index=pd.period_range(first, periods=count, freq="M", name="month")).to_csv(path)
    return path

"""The demo's stations and their weather files."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from monitor.workflows.demo.climate import Region, local_speed


@dataclass(frozen=True)
class DemoStation:
    name: str
    latitude: float
    longitude: float
    roughness_m: tuple[float, ...]  # one, or twelve
    step_hours: int = 1
    first_year: int = 0  # counted from the start of the simulation


STATIONS = (
    DemoStation("airfield", 55.9, 8.7, (0.03,)),
    DemoStation("harbour", 56.3, 8.2, (0.05, 0.1, 0.1, 0.1, 0.1, 0.1, 0.05, 0.01, 0.002, 0.002, 0.002, 0.01), 3),
    DemoStation("village", 56.1, 9.2, (0.2,), first_year=6),
)


def write_station(station: DemoStation, region: Region, folder: Path, random: np.random.Generator) -> dict[str, Any]:
    """Writes the station's records, a five-week gap included, and returns its definition."""
    direction = (region.direction_deg + random.normal(0, 8, len(region.time))) % 360
    roughness = np.resize(station.roughness_m, 12)[np.round(direction / 30).astype(int) % 12]
    # A rule of thumb for how ground of another roughness slows the wind at 10 m.
    ratio = (roughness / 0.03) ** 0.07 * np.log(10 / roughness) / np.log(10 / 0.03)
    speed = local_speed(region, ratio, 0.1, random)
    hour, gap = np.arange(len(speed)), random.integers(len(speed) // 2, len(speed) - 20_000)
    kept = (hour % station.step_hours == 0) & (hour >= station.first_year * 8766) & ((hour < gap) | (hour > gap + 840))
    columns = {
        "time": pa.array(region.time[kept], pa.timestamp("s", "UTC")),
        "wind_speed_ms": speed[kept].round(1),
        "wind_direction_deg": direction[kept].round(),
        "temperature_c": region.temperature_c[kept].round(1),
        "pressure_hpa": region.pressure_hpa[kept].round(1),
    }
    file = f"simulated-{station.name}.csv"
    pyarrow.csv.write_csv(pa.table(columns), str(folder / file))
    return {
        "latitude": station.latitude,
        "longitude": station.longitude,
        "elevation_m": 20,
        "height_m": 10,
        "files": [file],
        "terrain": {"roughness_m": station.roughness_m if len(station.roughness_m) > 1 else station.roughness_m[0]},
    }

"""Simulated hourly records and a status log, which add up to one demo farm's monthly figures."""

import csv
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from monitor.arrays import FloatArray
from monitor.workflows.demo.climate import Region, local_speed
from monitor.workflows.demo.farms import POWER_KW, SPEED_MS, DemoFarm

MONTHS = 24
WORN_TURBINE, WEAR = "T03", 0.04  # in the last twelve months
ANEMOMETER_TURBINE, ANEMOMETER_ERROR = "T02", 0.04  # likewise

_OVER_THE_METER = 1.02
_STOPS = (
    ("3110", "Converter fault", "Forced outage"),
    ("20", "Manual stop on site", "Scheduled maintenance"),
    ("5510", "Low hydraulic pressure", "Forced outage"),
    ("700", "Stopped by remote command", ""),
)


def write_turbine_data(farm: DemoFarm, region: Region, folder: Path, random: np.random.Generator) -> dict[str, Any]:
    """For a farm whose production is written. Returns its `scada` table."""
    with (folder / f"simulated-{farm.name}.csv").open(newline="") as file:
        stated = list(csv.DictReader(file))[-MONTHS:]
    hours = region.time >= np.datetime64(stated[0]["month"])
    time, celsius = region.time[hours], region.temperature_c[hours]
    names = [f"T{number + 1:02}" for number in range(farm.turbines)]
    shape = len(names), len(time)
    speed = (1.1 + local_speed(region, 1.2, 0.1, random)[hours]) * random.normal(1, 0.04, shape)
    month = (time.astype("datetime64[M]") - np.datetime64(stated[0]["month"])).astype(int)
    health, reads = random.normal(1, 0.02, shape), np.ones(shape)
    health[names.index(WORN_TURBINE), month >= MONTHS - 12] *= 1 - WEAR
    reads[names.index(ANEMOMETER_TURBINE), month >= MONTHS - 12] += ANEMOMETER_ERROR
    density = np.cbrt(288.15 / (celsius + 273.15))

    def power_kw(at: Any, factor: float = 1.0) -> FloatArray:
        return np.asarray(np.interp(factor * speed[:, at] * density[at], SPEED_MS, POWER_KW, right=0) * health[:, at])

    log = [("turbine", "start", "end", "status", "code", "message", "iec_category")]
    for number, row in enumerate(stated):
        own = np.flatnonzero(month == number)
        down = (1 - float(row["availability"])) * len(own) * len(names)
        for third, share in enumerate(random.dirichlet([1, 1, 1])):
            length, turbine = min(max(round(share * down), 1), 200), random.integers(len(names))
            start = own[0] + 220 * third + random.integers(220 - length)
            health[turbine, start : start + length] = 0
            times = (f"{each}Z" for each in time[[start, start + length]].astype("datetime64[s]"))
            log.append((names[turbine], *times, "Stop", *_STOPS[random.integers(len(_STOPS))]))  # type: ignore[arg-type]
        # The month's wind is moved until the turbines make what the meter says.
        factors = np.linspace(0.7, 1.2, 11)
        made = np.maximum.accumulate([power_kw(own, factor).sum() / 1000 for factor in factors])
        speed[:, own] *= np.interp(float(row["production_mwh"]) * _OVER_THE_METER, made, factors)

    columns = {
        "time": pa.array(np.tile(time, len(names)), pa.timestamp("s", "UTC")),
        "turbine": np.repeat(names, len(time)),
        "power_kw": power_kw(slice(None)).round(1).ravel(),
        "wind_speed_ms": (speed * reads).round(2).ravel(),
        "wind_direction_deg": np.tile(region.direction_deg[hours].round(), len(names)),
        "temperature_c": np.tile(celsius.round(1), len(names)),
    }
    files = f"simulated-{farm.name}-records.csv", f"simulated-{farm.name}-log.csv"
    pyarrow.csv.write_csv(pa.table(columns), str(folder / files[0]))
    with (folder / files[1]).open("w", newline="") as file:
        csv.writer(file).writerows(log)
    return {"files": [files[0]], "logs": [files[1]]}

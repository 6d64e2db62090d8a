"""Final years kept on disk for commands that have no workspace, so that a service is not asked for them twice."""

import hashlib
import json
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from monitor.readers.weather import WeatherReading
from monitor.series import WEATHER_COLUMNS, Weather

_FACTS = ("format", "rows", "latitude", "longitude", "elevation_m", "credit", "name")


def cache_file(folder: Path, *identity: str) -> Path:
    return folder / f"{hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:32]}.npz"


def recalled(path: Path) -> WeatherReading | None:
    """The reading that was kept; None if there is none, or it is damaged."""
    try:
        with path.open("rb") as file, np.load(file) as kept:
            facts = json.loads(str(kept["facts"]))
            columns = {name: kept[name] for name in WEATHER_COLUMNS if name in kept}
            weather = Weather(kept["time"], columns, facts.pop("height_m"))
        return WeatherReading(weather, warnings=tuple(facts.pop("warnings")), **facts)
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        return None


def keep(path: Path, reading: WeatherReading) -> None:
    """Keeps a final reading, if the folder can be written."""
    facts = {name: getattr(reading, name) for name in (*_FACTS, "warnings")} | {"height_m": reading.weather.height_m}
    arrays = {"facts": np.array(json.dumps(facts)), "time": reading.weather.time, **reading.weather.columns}
    with suppress(OSError):  # one that is cut short fails its own checksum, and is fetched and written again
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            np.savez(file, allow_pickle=False, **arrays)

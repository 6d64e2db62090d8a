"""Settings that override what is detected in a weather file."""

import re
from typing import Annotated, Literal, Self, TypeAlias
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, Field

from monitor.portfolio.base import Definition, Latitude, Longitude, Text

Quantity: TypeAlias = Literal[
    "speed", "direction", "u", "v", "gust", "temperature", "pressure", "sea_pressure", "humidity"
]
DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]
Stamps: TypeAlias = Literal["start", "middle", "end"]


def fixed_offset_s(clock: str) -> int | None:
    """Seconds ahead of UTC for a clock written as "UTC", "UTC+1" or "-05:00"; None for anything else."""
    text = clock.strip().upper()
    if text in ("UTC", "GMT", "Z"):
        return 0
    match = re.fullmatch(r"(?:UTC|GMT)? ?([+-])([01]?[0-9])(?::?([0-5][0-9]))?", text)
    if not match or int(match[2]) > 14:
        return None
    return (-1 if match[1] == "-" else 1) * (int(match[2]) * 3600 + int(match[3] or 0) * 60)


def _clock(name: str) -> str:
    if fixed_offset_s(name) is None:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(
                f'"{name}" is not a time zone. Use a name such as "Europe/Paris", or "UTC+1" for a clock '
                "with no summer time"
            ) from None
    return name


class WeatherOptions(Definition):
    """The `read` table of a station."""

    timezone: Annotated[str, AfterValidator(_clock)] | None = None
    date_order: DateOrder | None = None
    stamps: Stamps | None = None  # the point of its interval that a stamp marks
    columns: dict[Quantity | Literal["time"], Text] = Field(default_factory=dict)  # a heading, or "none"
    units: dict[Quantity, Text] = Field(default_factory=dict)
    missing: tuple[float, ...] = ()  # further numbers that stand for no value
    station: Text | None = None  # which one, in a file of several
    sheet: Text | None = None
    latitude: Latitude | None = None  # which point, in a grid
    longitude: Longitude | None = None

    def at(self, latitude: float | None, longitude: float | None) -> Self:
        """The options with a place at which to read a grid, unless they have one."""
        if self.latitude is not None and self.longitude is not None:
            return self
        return self.model_copy(update={"latitude": latitude, "longitude": longitude})

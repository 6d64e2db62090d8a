"""What passes between the formats and the steps that all of them share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from monitor.arrays import BoolArray, FloatArray, IntArray, TimeArray
from monitor.errors import InputError
from monitor.messages import joined
from monitor.portfolio.weather_options import Quantity, Stamps, WeatherOptions
from monitor.series import Weather


class NotWeatherError(InputError):
    """No format knows the file, so it may be a table of another kind."""


@dataclass(frozen=True)
class WeatherReading:
    """A file's weather as read, before quality control."""

    weather: Weather
    format: str
    rows: int  # in the file, repeated stamps included
    notes: tuple[str, ...] = ()  # what was detected
    warnings: tuple[str, ...] = ()  # what was assumed or left out
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    credit: str | None = None
    name: str = ""  # of the file, as messages print it
    dated: bool = True  # False if the file has no stamps, so that those in `weather` only give the order
    typical: bool = False  # a typical year: its stamps are real, but it is no record of time, so not `dated`
    companion: bool = False  # of a format that comes beside a wind file, and never has wind


@dataclass(frozen=True)
class Request:
    """What the user asked for, and the remarks that reading one file gathers for them."""

    name: str
    options: WeatherOptions
    height_m: float | None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def warn(self, text: str) -> None:
        self.warnings.append(joined(f"{self.name}: ", text))


@dataclass(frozen=True)
class Channel:
    """A column or variable, as the file describes it."""

    label: str
    quantity: Quantity
    unit: str | None = None
    height_m: float | None = None
    position: int = 0  # among the file's columns
    missing: tuple[float, ...] = ()  # this format's own marks for no value
    certain: bool = True  # False if the label has words besides the known ones


@dataclass(frozen=True)
class Clock:
    """How far a file's stamps are ahead of UTC, and on whose word."""

    offset_s: int | IntArray
    reason: str
    from_label: bool = False  # anyone can type "UTC" over local time, so such stamps are checked
    is_asked: bool = False  # made from the zone that the user named


@dataclass(frozen=True)
class Records:
    """What a format found: stamps and numbers as they are written."""

    format: str
    time: TimeArray
    values: Mapping[Channel, FloatArray]  # one channel per quantity
    clock: Clock | None = None
    stamps: Stamps = "start"
    interval_s: int | None = None  # if the format fixes it
    reports: bool = False  # messages sent at any minute, some of them without wind
    preliminary: BoolArray | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    credit: str | None = None
    dated: bool = True
    typical: bool = False
    companion: bool = False


UTC_BY_FORMAT = Clock(0, "by the format's definition")

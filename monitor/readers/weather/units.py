"""Units and marks for missing values: every number of every format becomes SI here."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.portfolio.base import Remembered
from monitor.portfolio.weather_options import Quantity
from monitor.readers.remedies import advised, quantity_words
from monitor.readers.units import MS_PER_UNIT, PA_PER_UNIT, TENTHS, TO_CELSIUS, TO_DEGREES, known_unit
from monitor.readers.weather.records import Channel, NotWeatherError, Request


@dataclass(frozen=True)
class Kind:
    """A kind of quantity. Ranges are in the product's units."""

    units: dict[str, tuple[float, float]]  # factor and offset
    possible: tuple[float, float]  # for one value
    typical: tuple[float, float]  # for a file's median


_SPEEDS = {unit: (factor, 0.0) for unit, factor in MS_PER_UNIT.items()}
_PRESSURE = Kind({unit: (factor, 0.0) for unit, factor in PA_PER_UNIT.items()}, (45e3, 110e3), (50e3, 108e3))
_COMPONENT = Kind(_SPEEDS, (-90, 90), (-35, 35))
KINDS: dict[Quantity, Kind] = {
    "speed": Kind(_SPEEDS, (0, 90), (0, 35)),
    "gust": Kind(_SPEEDS, (0, 98), (0, 60)),
    "u": _COMPONENT,
    "v": _COMPONENT,
    "direction": Kind(TO_DEGREES, (0, 360), (-180, 360)),
    "temperature": Kind(TO_CELSIUS, (-90, 60), (-70, 46)),
    "pressure": _PRESSURE,
    "sea_pressure": _PRESSURE,
    "humidity": Kind({"%": (0.01, 0.0), "fraction": (1.0, 0.0)}, (0, 1.1), (0, 1.1)),
}

# A mark only where no such value is possible: 999 is a mark among speeds, and a pressure in hPa.
_MARKS = np.array(
    [
        sign * mark
        for sign in (1, -1)
        for mark in (99, 99.9, 99.99, 888, 990, 999, 999.9, 999.99, 1000, 6999, 7999, 8888, 9999, 9999.9, 32767, 99999)
    ]
    + [-32768, 65535, 999999, -999999, -99.999, -999.999]
)
_WINDIEST_MEAN_MS = 13.0
_LIKELY_SPEEDS = ("km/h", "kn", "mph", "m/s", "0.1 m/s")
_ENOUGH = 12_000


def to_si(channel: Channel, written: FloatArray, request: Request) -> FloatArray:
    """The values in the product's units, with NaN for marks. Values that cannot be in their unit are refused."""
    kind = KINDS[channel.quantity]
    absent = ~(np.abs(written) < 1e30)
    for mark in channel.missing + request.options.missing:
        absent |= written == mark
    if absent.any():
        written = np.where(absent, np.nan, written)
    if absent.all():
        return written
    some = thinned(written[~absent] if absent.any() else written)
    stated = request.options.units.get(channel.quantity, channel.unit)
    if isinstance(stated, Remembered):
        stated = channel.unit or stated
    unit = (
        _stated(channel, stated, request) if stated else _inferred(channel, some[~np.isin(some, _MARKS)], some, request)
    )
    factor, offset = kind.units[unit.removeprefix(TENTHS)]
    values = (written / 10 if unit.startswith(TENTHS) else written) * factor
    values += offset
    impossible = np.flatnonzero((values < kind.possible[0]) | (values > kind.possible[1]))
    values[impossible[np.isin(written[impossible], _MARKS)]] = np.nan
    present = thinned(values[~np.isnan(values)])
    if len(present) and not kind.typical[0] <= np.median(present) <= kind.typical[1]:
        raise InputError(
            _with_remedy(
                f'{request.name}, column "{channel.label}": a typical value is {np.nanmedian(written):g}, which is no '
                f"{_words(channel)} in {unit}.",
                channel,
            )
        )
    request.notes.append(
        f'{_words(channel).capitalize()}: "{channel.label}", in {unit}{"" if stated else " (assumed)"}.'
    )
    return values


def thinned(values: NDArray[Any]) -> NDArray[Any]:
    """Enough of a long series to tell what is typical of it."""
    return values[:: len(values) // _ENOUGH + 1]


def _stated(channel: Channel, text: str, request: Request) -> str:
    unit = known_unit(text)
    if channel.quantity == "temperature" and unit == "deg":
        unit = "°C"
    if channel.quantity == "direction" and unit in _SPEEDS:  # INMET heads every column of wind "(m/s)"
        unit = "deg"
    units = KINDS[channel.quantity].units
    if " or " in text:
        raise InputError(_with_remedy(f'{request.name}, column "{channel.label}": may be in {text}.', channel))
    if unit is None or unit.removeprefix(TENTHS) not in units:
        raise InputError(
            _with_remedy(
                f'{request.name}, column "{channel.label}": "{text}" is not one of the units of {_words(channel)} '
                f"({', '.join(units)}).",
                channel,
            )
        )
    return unit


def _inferred(channel: Channel, plain: FloatArray, written: FloatArray, request: Request) -> str:
    """The only unit that makes sense of the values; for wind, where several do, m/s."""
    kind = KINDS[channel.quantity]
    usual = next(iter(kind.units))
    if kind is _PRESSURE:
        median = np.median(plain) if len(plain) else np.nanmedian(written)
        fitting = (unit for unit in ("Pa", "hPa", "kPa", "inHg") if 50e3 <= median * PA_PER_UNIT[unit] <= 108e3)
        return next(fitting, "0.1 hPa" if 5000 <= median <= 10_800 else "hPa")
    if not len(plain):
        return usual
    low, median, high = np.percentile(plain, [1, 50, 99])
    if channel.quantity == "temperature":
        if low > 200 and high < 330:
            return "K"
        if high > 55 and (median > 35 or np.mean(plain > 55) > 0.1):
            raise InputError(
                _with_remedy(
                    f'{request.name}, column "{channel.label}": values up to {high:g} are not °C, and no unit is '
                    "given.",
                    channel,
                )
            )
    if channel.quantity == "humidity" and high <= 1.1:
        return "fraction"
    if channel.quantity == "direction" and len(plain) > 100 and 3 < high <= 36:
        request.warn(_with_remedy(f'"{channel.label}" stays under {high:.0f}, and is taken as degrees.', channel))
    if channel.quantity == "speed" and not channel.certain and median > kind.possible[1]:
        raise NotWeatherError(
            f'{request.name}, column "{channel.label}": a typical value is {median:g}, which is no wind speed. If it '
            "is wind power, give the file as production."
        )
    if channel.quantity == "speed" and median > _WINDIEST_MEAN_MS:
        text = f'"{channel.label}" has no unit, and its typical value of {median:g} is very high for m/s.'
        if len(plain) > 5000:
            raise InputError(_with_remedy(f"{request.name}: {text}", channel))
        request.warn(_with_remedy(text, channel))
    return usual


def _words(channel: Channel) -> str:
    return quantity_words(channel.quantity).lower()


def _with_remedy(problem: str, channel: Channel) -> str:
    quantity = channel.quantity
    likely = {"temperature": ("F", "K", "C"), "direction": ("deg", "rad"), "humidity": ("%", "fraction")}
    units = likely.get(quantity, ("hPa", "Pa", "kPa", "inHg") if KINDS[quantity] is _PRESSURE else _LIKELY_SPEEDS)
    fixes = (f"units.{quantity}", units), (f"columns.{quantity}", () if quantity == "speed" else "none")
    return advised(problem, "To give its unit, {}. To leave it out, {}.", *fixes)

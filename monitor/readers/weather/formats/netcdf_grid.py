"""Reanalysis grids and points in netCDF: ERA5 in the old and the new layout, and MERRA-2."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from monitor.arrays import BoolArray, FloatArray, TimeArray
from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.readers.dates import as_time
from monitor.readers.remedies import advised
from monitor.readers.weather.choice import choose
from monitor.readers.weather.formats.tidy import ERA5_CREDIT
from monitor.readers.weather.headings import channel_from
from monitor.readers.weather.records import UTC_BY_FORMAT, Channel, Records, Request
from monitor.readers.weather.source import MAX_ROWS, Source

SMALL_GRID_DEG = 1.0  # the few cells around one site
_MAX_CHUNK_VALUES = 50_000_000
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}
_FINAL = 1  # ERA5's expver; 5 is the preliminary ERA5T


@dataclass(frozen=True)
class _Variable:
    dimensions: Sequence[str]
    attributes: Mapping[str, Any]
    data: Any

    def text(self, name: str) -> str:
        value = self.attributes.get(name, "")
        return value.decode(errors="replace") if isinstance(value, bytes) else str(value)

    def numbers(self, at: Mapping[str, int] | None = None) -> FloatArray:
        """The values, unpacked, at one place along some dimensions."""
        index = tuple((at or {}).get(name, slice(None)) for name in self.dimensions)
        sizes = [size for size, each in zip(self.data.shape, index, strict=True) if isinstance(each, slice)]
        chunk = getattr(self.data, "chunks", None) or ()
        if np.prod(sizes, dtype=float) > MAX_ROWS or np.prod(chunk, dtype=float) > _MAX_CHUNK_VALUES:
            raise _TooLargeError
        stored = np.asarray(self.data[index] if index else self.data[...])
        marks = [np.ravel(self.attributes[key])[0] for key in ("_FillValue", "missing_value") if key in self.attributes]
        values = np.where(np.isin(stored, marks), np.nan, stored.astype(np.float64))
        scale, offset = (np.ravel(self.attributes.get(*each))[0] for each in (("scale_factor", 1), ("add_offset", 0)))
        return np.asarray(values * float(scale) + float(offset))


class _TooLargeError(Exception):
    pass


def read_grid(source: Source, request: Request) -> Records:
    """The series at one point of a netCDF file."""
    try:
        with np.errstate(all="ignore"), _opened(source) as variables:
            return _records(variables, request)
    except InputError:
        raise
    except (_TooLargeError, MemoryError):
        raise InputError(f"{source.name}: has over {MAX_ROWS:,} records, the limit. Download less at a time.") from None
    except Exception:  # the libraries raise errors of any kind on a damaged file
        raise damaged(source) from None


def damaged(source: Source) -> InputError:
    return InputError(f"{source.name}: is a damaged netCDF file, or not one of weather. Download it again.")


@contextmanager
def _opened(source: Source) -> Iterator[dict[str, _Variable]]:
    if source.data.startswith(b"CDF"):
        from scipy.io import netcdf_file

        with netcdf_file(io.BytesIO(source.data)) as classic:
            keys = ("units", "calendar", "scale_factor", "add_offset", "_FillValue", "missing_value")
            yield {
                name: _Variable(each.dimensions, {k: getattr(each, k) for k in keys if hasattr(each, k)}, each.data)
                for name, each in classic.variables.items()
            }
        return
    try:
        import h5netcdf
        import h5py
    except ImportError:
        raise InputError(
            with_remedy(
                "extra.netcdf",
                f"{source.name}: netCDF files need an extra.",
                "Install wind-monitor[netcdf].",
                "Ask whoever runs the server to install it.",
            )
        ) from None
    with h5py.File(io.BytesIO(source.data)) as stored:
        # HDF5 can point into other files on this machine, which an upload must not reach.
        links = [stored.get(name, getlink=True) for name in stored]
        if not all(isinstance(link, h5py.HardLink) for link in links) or any(
            getattr(each, "external", None) or getattr(each, "is_virtual", False) for each in stored.values()
        ):
            raise InputError(f"{source.name}: refers to other files. Save it as one netCDF file.")
    with h5netcdf.File(io.BytesIO(source.data), "r") as file:
        yield {name: _Variable(each.dimensions, each.attrs, each) for name, each in file.variables.items()}


def _records(variables: Mapping[str, _Variable], request: Request) -> Records:
    clock = next(variables[name] for name in ("valid_time", "time") if name in variables)
    if len(clock.dimensions) != 1:
        raise InputError(f"{request.name}: holds forecasts, not one series in time. Download the reanalysis.")
    time, along = _time(clock, request), clock.dimensions[0]
    point, latitude, longitude = _point(variables, request)
    labels = list(variables)
    channels = [
        Channel(name, found.quantity, variables[name].text("units") or None, found.height_m, position)
        for position, name in enumerate(labels)
        if along in variables[name].dimensions and (found := channel_from(name)) and found.certain
    ]
    values, preliminary = {}, np.zeros(len(time), bool)
    for channel in choose(channels, labels, request):
        values[channel], marked = _series(variables, channel.label, along, point, request)
        preliminary |= marked
    is_era5 = "expver" in variables or bool({"u10", "u100", "t2m"} & variables.keys())
    if preliminary.any():
        request.notes.append(f"Preliminary records (ERA5T), which may be revised: {np.count_nonzero(preliminary):,}.")
    return Records(
        "era5-netcdf" if is_era5 else "netcdf",
        time,
        values,
        UTC_BY_FORMAT,
        preliminary=preliminary,
        latitude=latitude,
        longitude=longitude,
        credit=ERA5_CREDIT if is_era5 else None,
    )


def _time(clock: _Variable, request: Request) -> TimeArray:
    pattern = (
        r"(second|minute|hour|day)s? since (\d{4})-(\d+)-(\d+)(?:[ T](\d+):(\d+)(?::[\d.]+)?)? ?(?:Z|UTC|\+0+:?0*)?"
    )
    match = re.fullmatch(pattern, clock.text("units").strip())
    if match and clock.text("calendar") in ("", "standard", "gregorian", "proleptic_gregorian"):
        year, month, day, hour, minute = (int(each or 0) for each in match.groups()[1:])
        epoch = np.datetime64(f"{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}", "s").astype(np.int64)
        time = as_time(clock.numbers() * _SECONDS[match[1]] + epoch)
        if not np.isnat(time).any():
            return time
    raise InputError(f'{request.name}: its times ("{clock.text("units"):.60}") are not dates in UTC. Export it as CSV.')


def _point(variables: Mapping[str, _Variable], request: Request) -> tuple[dict[str, int], float | None, float | None]:
    """The grid point to read: its place along each dimension, and its latitude and longitude."""
    axes = [variables.get(long, variables.get(short)) for long, short in (("latitude", "lat"), ("longitude", "lon"))]
    if axes[0] is None or axes[1] is None:
        return {}, None, None
    grids = [np.atleast_1d(axes[0].numbers()), (np.atleast_1d(axes[1].numbers()) + 180) % 360 - 180]
    wanted = [request.options.latitude, request.options.longitude]
    extent = " and ".join(
        f"{name} {grid.min():g} to {grid.max():g}"
        for name, grid in zip(("latitudes", "longitudes"), grids, strict=True)
    )
    several = any(len(grid) > 1 for grid in grids)
    if None in wanted and any(np.ptp(grid) > SMALL_GRID_DEG for grid in grids):
        raise InputError(
            advised(
                f"{request.name}: is a grid over {extent}.",
                "To say where, {} and {}.",
                ("latitude", None),
                ("longitude", None),
            )
        )
    point: dict[str, int] = {}
    place = []
    for axis, grid, degrees in zip((axes[0], axes[1]), grids, wanted, strict=True):
        distance = np.abs((grid - (grid.mean() if degrees is None else degrees) + 180) % 360 - 180)
        nearest = int(np.argmin(distance))
        if several and distance[nearest] > np.abs(np.diff(grid[:2])).max(initial=0.25):
            raise InputError(f"{request.name}: covers {extent}, not {wanted[0]}, {wanted[1]}. Check the place.")
        point |= dict.fromkeys(axis.dimensions, nearest)
        place.append(float(grid[nearest]))
    if several and None in wanted:
        request.warn(
            advised(
                f"is a grid over {extent}; {place[0]:g}, {place[1]:g} is read.",
                "To pick a point, {} and {}.",
                ("latitude", None),
                ("longitude", None),
            )
        )
    elif several:
        request.notes.append(f"The nearest grid point is {place[0]:g}, {place[1]:g}.")
    return point, place[0], place[1]


def _series(
    variables: Mapping[str, _Variable], name: str, along: str, point: Mapping[str, int], request: Request
) -> tuple[FloatArray, BoolArray]:
    """A variable in time, and which values are preliminary. A final value replaces a preliminary one."""
    variable = variables[name]
    sizes = dict(zip(variable.dimensions, variable.data.shape, strict=True))
    others = [each for each in sizes if each not in (along, "expver", *point)]
    if any(sizes[each] > 1 for each in others):
        raise InputError(f"{request.name}: {name} has several values along {', '.join(others)}. Download one level.")
    at = {**point, **dict.fromkeys(others, 0)}
    if "expver" not in sizes:
        values = variable.numbers(at)
        versions = variables["expver"].numbers() if "expver" in variables else np.array(_FINAL)
        return values, np.broadcast_to(versions != _FINAL, values.shape)
    values, preliminary = np.full(sizes[along], np.nan), np.zeros(sizes[along], bool)
    versions = variables["expver"].numbers()
    for position in np.argsort(versions).tolist():
        layer = variable.numbers({**at, "expver": position})
        taken = np.isnan(values) & ~np.isnan(layer)
        values[taken], preliminary[taken] = layer[taken], versions[position] != _FINAL
    return values, preliminary

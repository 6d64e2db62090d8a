"""NOAA's Global Historical Climatology Network hourly (GHCNh). Its columns are found by name."""

from dataclasses import replace

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.readers.weather.choice import choose
from monitor.readers.weather.records import UTC_BY_FORMAT, Channel, Records, Request
from monitor.readers.weather.rows import load_rows, named_channels
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import table_with

CREDIT = "NOAA National Centers for Environmental Information, GHCNh"
# A lower-case letter names a failed check. Reports taken over from ISD keep its codes for suspect and wrong values.
_BAD = r".*[a-z].*|[2367](\.0)?"
# Code 5 means "passed all checks" in most sources, but "removed" in these (Table 3 of GHCNh's documentation).
_REMOVED, _SOURCES_THAT_REMOVE = r"5(\.0)?", r"(22[0-3]|34[78])(\.0)?"
_CHANNELS = (
    Channel("wind_speed", "speed", "m/s"),
    Channel("wind_direction", "direction", "deg", missing=(0, 999)),
    Channel("wind_gust", "gust", "m/s"),
    Channel("temperature", "temperature", "°C"),
    Channel("station_level_pressure", "pressure", "hPa"),
    Channel("sea_level_pressure", "sea_pressure", "hPa"),
    Channel("relative_humidity", "humidity", "%"),
)


def read(source: Source, request: Request) -> Records | None:
    if table_with(source, "ghcn_id", "latitude", lines=2):
        raise InputError(
            with_remedy(
                "read.station_list",
                f"{source.name}: is GHCNh's list of stations, with no observations.",
                "Find a station with windmon stations --near, or download its GHCNh_ file.",
                "Download a station's GHCNh_ file.",
            )
        )
    table = table_with(source, "wind_speed_quality_code", "wind_speed")
    if table is None:
        return None
    chosen = choose(named_channels(table, _CHANNELS), table.labels, request)
    codes, sources = (
        {each: at for each in chosen if (at := table.position(f"{each.label.lower()}_{kind}_code")) is not None}
        for kind in ("quality", "source")
    )
    rows = load_rows(table, [*(channel.position for channel in chosen), *codes.values(), *sources.values()], request)
    flags = {channel: rows.matching(position, _BAD) for channel, position in codes.items()}
    for channel in codes.keys() & sources.keys():
        flags[channel] |= rows.matching(codes[channel], _REMOVED) & rows.matching(
            sources[channel], _SOURCES_THAT_REMOVE
        )
    return replace(
        rows.without_flagged(rows.records("ghcnh", chosen), flags),
        clock=UTC_BY_FORMAT,
        reports=True,
        latitude=table.first_number("latitude"),
        longitude=table.first_number("longitude"),
        elevation_m=table.first_number("elevation"),
        credit=CREDIT,
    )

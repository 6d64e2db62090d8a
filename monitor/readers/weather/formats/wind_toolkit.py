"""CSV files of NREL's WIND Toolkit."""

from dataclasses import replace

from monitor.readers.weather.headings import channels_from
from monitor.readers.weather.records import Clock, Records, Request
from monitor.readers.weather.rows import read_table
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import table_with

CREDIT = "National Renewable Energy Laboratory, WIND Toolkit"


def read(source: Source, request: Request) -> Records | None:
    table = table_with(source, "year", "month", "day", "hour") if source.search(r'^"?SiteID\b', lines=10) else None
    if table is None:
        return None

    def stated(name: str) -> float | None:
        match = source.search(rf'{name}"?[,;\t]"?(-?[0-9]{{1,3}}(?:\.[0-9]+)?)', table.start - 1)
        return float(match[1]) if match else None

    hours = stated("Data Timezone")  # not the site's, which the file also gives
    return replace(
        read_table("wind-toolkit", table, channels_from(table.labels), request),
        clock=None if hours is None or abs(hours) > 14 else Clock(int(hours * 3600), "as the file says"),
        latitude=stated("Latitude"),
        longitude=stated("Longitude"),
        credit=CREDIT,
    )

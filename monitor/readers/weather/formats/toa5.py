"""Campbell Scientific loggers' TOA5 files: a line about the logger, then names, units and statistics."""

from monitor.readers.remedies import advised
from monitor.readers.weather.formats.tidy import with_heading_rows
from monitor.readers.weather.headings import channels_from
from monitor.readers.weather.records import Records, Request
from monitor.readers.weather.rows import read_table
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import table_with


def read(source: Source, request: Request) -> Records | None:
    table = table_with(source, "timestamp") if source.search(r'^"?TOA5\b', lines=10) else None
    if table is None:
        return None
    table = with_heading_rows(table)
    if request.options.stamps is None:
        request.notes.append(
            advised("Stamps are kept as written.", "If the logger stamps the end, {}.", ("met.stamps", "end"))
        )
    return read_table("campbell-toa5", table, channels_from(table.labels), request)

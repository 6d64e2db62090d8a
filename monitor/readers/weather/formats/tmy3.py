"""NREL's typical meteorological years (TMY3): a line with the station, its clock and its place, then a table."""

from dataclasses import replace

from monitor.readers.weather.formats import tidy
from monitor.readers.weather.records import Records, Request
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import split, table_with


def read(source: Source, request: Request) -> Records | None:
    table = table_with(source, "date (mm/dd/yyyy)", "time (hh:mm)", "wspd (m/s)", lines=10)
    options = request.options.model_copy(update={"date_order": request.options.date_order or "mdy"})
    records = tidy.read(source, replace(request, options=options)) if table else None
    if table is None or records is None:
        return None
    sites = [split(line, table.delimiter) for line in source.head[: table.start - 1]]
    site = next((cells[3:7] for cells in sites if len(cells) > 6 and cells[0].isdigit()), [""] * 4)
    return tidy.at_stated_place(replace(records, format="tmy3", stamps="end", typical=True), *site)
